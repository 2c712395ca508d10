package sheet

import (
	"fmt"
	"math"
	"strings"

	"wearsim/scenarios/internal/text"
)

// Column is one column of a table. Its methods take a row's index, from 0.
type Column struct {
	// Name is the one of the wanted names that matched.
	Name string
	// Header is the header as written, with any unit.
	Header string

	table    *Table
	want     string
	position int
	cells    []span
	twins    []*Column // columns that matched a later name of the same Want
	marks    func() marks
}

// Text returns a cell with no spaces around it. It allocates nothing: the
// string shares the file's memory, so clone one that outlives the table.
func (c *Column) Text(i int) string {
	at, data := c.cells[i], c.table.data
	if size := uint32(len(data)); at.end > size {
		return text.Trim(c.table.unescaped[at.start-size : at.end-size])
	}
	return text.Trim(data[at.start:at.end])
}

// Missing reports whether a cell is empty, or holds one of the marks that
// programs write for no value: NA, N/A, #N/A, NaN, null, a question mark or
// a dash.
func (c *Column) Missing(i int) bool { return missing(c.Text(i)) }

func missing(cell string) bool {
	if cell == "" {
		return true
	}
	if len(cell) > 4 || isDigit(cell[len(cell)-1]) {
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
	xs := make([]float64, len(c.cells))
	for i := range xs {
		cell := c.Text(i)
		if n, mark, ok := short(cell); ok && (!twoReadings(unsigned(cell)) || c.marks().of(mark) == decimal) {
			xs[i] = n.Value
			continue
		}
		if x, ok := plain(cell); ok && !twoReadings(unsigned(cell)) {
			xs[i] = x
			continue
		}
		if missing(cell) {
			xs[i] = math.NaN()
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
func (c *Column) Rounded(i int) (Rounded, error) {
	cell := c.Text(i)
	n, err := scan(cell, marks{})
	if err == nil {
		return n, nil
	}
	if n, err = parse(cell, c.marks()); err != nil {
		return n, c.Errorf(i, "%w", err)
	}
	return n, nil
}

// Errorf returns an error that starts with the file's name, row i's number
// and the column's header.
func (c *Column) Errorf(i int, format string, args ...any) error {
	return fmt.Errorf("%s, row %d, column %s: %w", c.table.File, c.table.Row(i), text.Quote(c.Header), fmt.Errorf(format, args...))
}

// decideMarks asks this column what 1,234 means and, if it has no decimals or
// groups to tell by, the other columns.
func (c *Column) decideMarks() marks {
	var e evidence
	for i := range c.cells {
		e.add(c.Text(i))
	}
	if e != (evidence{}) {
		return e.decide(c.table.dialect)
	}
	for _, other := range c.table.columns {
		// Labels such as unit 1.2 say nothing against a decimal comma, so
		// only a column that is numbers throughout is asked.
		var found evidence
		numbers := other != c
		for i := 0; numbers && i < len(other.cells); i++ {
			numbers = found.add(other.Text(i))
		}
		if numbers {
			e.merge(found)
		}
	}
	return e.decide(c.table.dialect)
}
