package sheet

import (
	"fmt"
	"math"
	"strings"

	"wearsim/scenarios/internal/measure"
	"wearsim/scenarios/internal/numeral"
	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/number"
)

// Rounded is a number together with how exactly it was written.
type Rounded struct {
	// Value is the number. Slack is half a unit in the last digit given, and
	// 0 for a fraction such as 1/3.
	Value, Slack float64
}

// ParseNumber is [number.Parse].
func ParseNumber(typed string) (float64, error) { return number.Parse(typed) }

// Column is one column of a table. Its methods take a row's index, from 0.
type Column struct {
	// Name is the one of the wanted names that matched.
	Name string
	// Header is the header as written, with any unit.
	Header string
	// Unit is what the header gives as a unit: "mm" for "Wear (mm)" or "wear_mm".
	Unit string
	// Mapped says that [Options.Map] chose the column.
	Mapped bool

	table    *Table
	want     string
	key      bool
	usual    bool // it matched a name of Want.Also, or stands beside a mapped column
	position int
	cells    []span   // nil if they are read on demand
	sources  []uint16 // each cell's position, if several columns were turned into this one
	codes    []value  // those of Options.Missing that occur in it
	marks    func() numeral.Marks
}

// Text returns a cell with no spaces around it. It allocates nothing: the
// string shares the file's memory, so clone one that outlives the table.
func (c *Column) Text(i int) string {
	if c.cells == nil {
		return c.table.scanner.cellAt(int(c.table.starts[i]), c.position)
	}
	at, data := c.cells[i], c.table.data
	if size := uint32(len(data)); at.end > size {
		return text.Trim(c.table.unescaped[at.start-size : at.end-size])
	}
	return text.Trim(data[at.start:at.end])
}

// Missing reports whether a cell is empty, or holds one of the marks that
// programs write for no value: NA, N/A, #N/A, NaN, null, a question mark or
// a dash. So does a code of [Options.Missing].
func (c *Column) Missing(i int) bool { return c.missing(c.Text(i)) }

func (c *Column) missing(cell string) bool {
	for _, code := range c.codes {
		if code.matches(cell) {
			return true
		}
	}
	return missing(cell)
}

func (c *Column) hasText() bool {
	for i := range c.table.Len() {
		if c.Text(i) != "" {
			return true
		}
	}
	return false
}

func missing(cell string) bool {
	if cell == "" {
		return true
	}
	if len(cell) > 4 || cell[len(cell)-1]-'0' < 10 {
		return false
	}
	for _, mark := range [...]string{"na", "n/a", "#n/a", "#nv", "n.a.", "<na>", "nan", "nat", "null", "?", "-", "--", "–", "—", "−"} {
		if len(cell) == len(mark) && strings.EqualFold(cell, mark) {
			return true
		}
	}
	return false
}

// Numbers reads the whole column. A missing cell gives NaN, which the caller
// must count or refuse; every other number is finite.
func (c *Column) Numbers() ([]float64, error) {
	xs := make([]float64, c.table.Len())
	for i := range xs {
		cell := c.Text(i)
		if c.missing(cell) {
			xs[i] = math.NaN()
			continue
		}
		if x, ok := numeral.Quick(cell, c.marks); ok {
			xs[i] = x
			continue
		}
		n, err := c.Rounded(i)
		if err != nil {
			return nil, err
		}
		xs[i] = n.Value
	}
	return xs, nil
}

// Rounded reads one number with its digits. A missing cell is an error.
func (c *Column) Rounded(i int) (Rounded, error) { return c.parse(i, c.Text(i)) }

// Quantity reads one number that may be followed by a unit, as in "0.35 mm" or
// "88%", and returns the two apart. A missing cell is an error.
func (c *Column) Quantity(i int) (x float64, unit string, err error) {
	cell := c.Text(i)
	if x, ok := numeral.Quick(cell, c.marks); ok {
		return x, "", nil
	}
	number, unit := measure.Cut(cell)
	if x, ok := numeral.Quick(number, c.marks); ok {
		return x, unit, nil
	}
	n, err := c.parse(i, number)
	return n.Value, unit, err
}

// Bool reads a decision: 1, true, yes or replace, against 0, false, no, keep,
// wait or continue. A missing cell is an error.
func (c *Column) Bool(i int) (bool, error) {
	cell := c.Text(i)
	switch text.Fold(cell) {
	case "true", "t", "yes", "y", "replace", "wahr", "vrai":
		return true, nil
	case "false", "f", "no", "n", "keep", "wait", "continue", "do nothing", "falsch", "faux":
		return false, nil
	}
	if n, err := numeral.Scan(cell, numeral.Lenient); err == nil && (n.Value == 0 || n.Value == 1) {
		return n.Value == 1, nil
	}
	return false, c.Errorf(i, "%s is no decision; write 1, true or replace, or else 0, false or keep", text.Quote(cell))
}

func (c *Column) parse(i int, cell string) (Rounded, error) {
	n, err := numeral.Scan(cell, numeral.Marks{})
	if err == nil {
		return Rounded(n), nil
	}
	if cell == text.NotComputed {
		return Rounded{}, c.Errorf(i, "this is %s; open the workbook in a spreadsheet, have it calculate, and save it", cell)
	}
	marks := numeral.Marks{}
	if numeral.Valid(cell) { // or else the pass over the column would be for nothing
		marks = c.marks()
	}
	if n, err = numeral.Parse(cell, marks); err != nil {
		return Rounded{}, c.Errorf(i, "%w", err)
	}
	return Rounded(n), nil
}

// Errorf returns an error that starts with the file's name, row i's number
// and the column's header.
func (c *Column) Errorf(i int, format string, args ...any) error {
	header := c.Header
	if c.sources != nil {
		header = c.table.Header[c.sources[i]]
	}
	return fmt.Errorf("%s, row %d, column %s: %w", c.table.File, c.table.Row(i), text.Quote(header), fmt.Errorf(format, args...))
}

// decideMarks asks this column what 1,234 means and, if it has no decimals or
// groups to tell by, the other columns.
func (c *Column) decideMarks() numeral.Marks {
	var e numeral.Evidence
	for i := range c.table.Len() {
		if cell := c.Text(i); !c.missing(cell) {
			if cell[len(cell)-1]-'0' >= 10 {
				cell, _ = measure.Cut(cell)
			}
			e.Add(cell)
		}
	}
	if e != (numeral.Evidence{}) {
		return e.Decide(c.table.dialect.delimiter, c.table.dialect.workbook)
	}
	for _, other := range c.table.columns {
		// Labels such as unit 1.2 say nothing against a decimal comma, so
		// only a column that is numbers throughout is asked.
		var found numeral.Evidence
		numbers := other != c && c.table.Column(other.want) == other
		for i := 0; numbers && i < c.table.Len(); i++ {
			numbers = found.Add(other.Text(i)) || other.Missing(i)
		}
		if numbers {
			e.Merge(found)
		}
	}
	return e.Decide(c.table.dialect.delimiter, c.table.dialect.workbook)
}
