package report

import (
	"iter"
	"math"
	"strconv"

	"wearsim/report/internal/render"
	"wearsim/report/internal/show"
)

// Table is a table in no particular format.
type Table struct {
	// Title may be empty.
	Title   string
	Columns []Column
	// Rows yields one cell for each column, or nil for a space between two
	// groups of rows. It is read once for each rendering, so it may compute its
	// rows as it goes, and it may reuse the slice.
	Rows iter.Seq[[]Cell]
	// Notes are footnotes, in whole sentences.
	Notes []string

	// narrow holds the same cells in narrower tables, for a terminal that this one does not fit.
	narrow []Table
}

// Column describes one column of a [Table].
type Column struct {
	// Name is the heading. In a document's Data it is the CSV and JSON field.
	Name string
	// Numeric aligns the cells at their decimal points.
	Numeric bool
}

// Cell is one value in a [Table]. The zero Cell is empty, and null in JSON.
type Cell struct {
	kind   cellKind
	text   string
	number float64
}

type cellKind uint8

const (
	emptyCell   cellKind = iota
	textCell             // text is the value
	subCell              // a textCell, indented under the one above
	numberCell           // number is the value; text, if any, is how people see it
	countCell            // text is an integer, which people see in groups
	literalCell          // text is a seed, true or false
)

// Text returns a cell of text, which no format will take for markup or a formula.
func Text(s string) Cell { return Cell{kind: textCell, text: s} }

// Number returns a cell that programs get at full precision, and people with
// six significant digits. Programs get an empty cell if x is not finite.
func Number(x float64) Cell { return Cell{kind: numberCell, number: x} }

// Integer returns a cell that holds a count.
func Integer(n int64) Cell { return Cell{kind: countCell, text: strconv.FormatInt(n, 10)} }

// Bool returns a cell that holds true or false.
func Bool(b bool) Cell { return Cell{kind: literalCell, text: strconv.FormatBool(b)} }

// optional is Number, or an empty cell for nil.
func optional(x *float64) Cell {
	if x == nil {
		return Cell{}
	}
	return Number(*x)
}

// shownAs is Number, with the spelling that people get.
func shownAs(x float64, text string) Cell { return Cell{kind: numberCell, number: x, text: text} }

func subheading(s string) Cell { return Cell{kind: subCell, text: s} }

func seedCell(seed uint64) Cell { return Cell{kind: literalCell, text: strconv.FormatUint(seed, 10)} }

// forPeople returns the cell's text, rounded.
func (c Cell) forPeople() string {
	switch {
	case c.kind == numberCell && c.text == "":
		return show.Number(c.number)
	case c.kind == countCell && len(c.text) > 3:
		n, _ := strconv.ParseInt(c.text, 10, 64)
		return show.Count(n)
	}
	return c.text
}

func (c Cell) asText() render.Cell {
	return render.Cell{Text: c.forPeople(), Indent: c.kind == subCell}
}

func (c Cell) asData() render.Cell {
	return render.Cell{Text: c.forPrograms(), Literal: c.kind != textCell && c.kind != subCell}
}

// forPrograms returns a number or a literal at full precision, or "" for null.
func (c Cell) forPrograms() string {
	if c.kind != numberCell {
		return c.text
	}
	switch size := math.Abs(c.number); {
	case math.IsNaN(size) || math.IsInf(size, 0):
		return ""
	case size == 0:
		return "0"
	case size < 1e-6 || size >= 1e21:
		return strconv.FormatFloat(c.number, 'e', -1, 64)
	}
	return strconv.FormatFloat(c.number, 'f', -1, 64)
}

// textColumns and numericColumns shorten the lists of columns.
func textColumns(names ...string) []Column { return columnsOf(names, false) }

func numericColumns(names ...string) []Column { return columnsOf(names, true) }

func columnsOf(names []string, numeric bool) []Column {
	columns := make([]Column, len(names))
	for i, name := range names {
		columns[i] = Column{Name: name, Numeric: numeric}
	}
	return columns
}

// rows is t.Rows, which may be nil.
func (t *Table) rows(yield func([]Cell) bool) {
	if t.Rows != nil {
		t.Rows(yield)
	}
}

// spelt returns the table as the renderers take it.
func (t *Table) spelt(spell func(Cell) render.Cell) render.Table {
	r := render.Table{Title: t.Title, Notes: t.Notes, Narrow: speltForPeople(t.narrow)}
	for _, c := range t.Columns {
		r.Columns = append(r.Columns, render.Column(c))
	}
	r.Rows = func(yield func([]render.Cell) bool) {
		row := []render.Cell{}
		t.rows(func(cells []Cell) bool {
			if row = row[:0]; cells == nil {
				return yield(nil)
			}
			for _, c := range cells {
				row = append(row, spell(c))
			}
			return yield(row)
		})
	}
	return r
}

func speltForPeople(tables []Table) (spelt []render.Table) {
	for i := range tables {
		spelt = append(spelt, tables[i].spelt(Cell.asText))
	}
	return spelt
}

// fitsLine reports whether a table fits a terminal.
func fitsLine(t *Table) bool { return render.FitsLine(new(t.spelt(Cell.asText))) }
