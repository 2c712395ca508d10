package report

import (
	"slices"
	"strings"

	"github.com/olekukonko/tablewriter/pkg/twwidth"

	"wearsim/report/internal/show"
)

// blockRows is how many rows are aligned together. It bounds the memory that a
// long table needs.
const blockRows = 10000

// spelt is a cell as people will see it.
type spelt struct {
	text string
	// pad is the room, in digits, that lines up its decimal point with the column's.
	pad    int
	indent bool
}

// blocks yields the table's rows, spelt for people, at most blockRows at a
// time. It yields at least once. A nil row is a space between groups.
func (t *Table) blocks(yield func([][]spelt) bool) {
	var block [][]spelt
	tails := make([]int, len(t.Columns))
	flush := func() bool {
		t.alignPoints(block, tails)
		return yield(block)
	}
	for cells := range t.rows {
		if len(block) == blockRows {
			if !flush() {
				return
			}
			block = block[:0]
		}
		var row []spelt
		if cells != nil {
			row = make([]spelt, len(t.Columns))
			for i, c := range cells[:min(len(cells), len(row))] {
				row[i] = spelt{text: c.forPeople(), indent: c.kind == subCell}
			}
		}
		block = append(block, row)
	}
	flush()
}

// alignPoints sets each cell's pad. tails holds, for each column, the longest
// text after a whole number so far.
func (t *Table) alignPoints(block [][]spelt, tails []int) {
	for i, column := range t.Columns {
		if !column.Numeric {
			continue
		}
		some := func(has func(string) bool) bool {
			return slices.ContainsFunc(block, func(row []spelt) bool { return row != nil && has(row[i].text) })
		}
		tail := tailWidth
		if some(func(s string) bool { return strings.Contains(s, " ± ") }) {
			tail = intervalWidth
		} else if some(isScientific) {
			tail = func(string) int { return -1 } // the points of 1200 and 1.5e9 have nothing in common
		}
		for _, row := range block {
			if row != nil {
				row[i].pad = tail(row[i].text)
				tails[i] = max(tails[i], row[i].pad)
			}
		}
		for _, row := range block {
			switch {
			case row == nil:
			case row[i].pad < 0:
				row[i].pad = 0
			default:
				row[i].pad = tails[i] - row[i].pad
			}
		}
	}
}

// tailWidth returns the width of what follows the first whole number in s, or
// −1 if there is none.
func tailWidth(s string) int {
	start := strings.IndexAny(s, "0123456789")
	if start < 0 {
		return -1
	}
	end := start
	for end < len(s) && s[end] >= '0' && s[end] <= '9' {
		end++
	}
	return width(s[end:])
}

func isScientific(s string) bool {
	i := strings.IndexByte(s, 'e')
	return i > 0 && s[i-1] >= '0' && s[i-1] <= '9'
}

// intervalWidth stands in for tailWidth in a column of "1.5 ± 0.2", which
// lines up at the sign.
func intervalWidth(s string) int {
	if i := strings.Index(s, " ± "); i >= 0 {
		return width(s[i:])
	}
	return min(tailWidth(s), 0)
}

// width returns the columns that clean text takes in a terminal, whatever the locale.
func width(s string) int {
	n := 0
	for _, r := range s {
		switch {
		case r <= '~' || r == '±':
			n++
		default:
			n += twwidth.WidthWithOptions(string(r), twwidth.Options{})
		}
	}
	return n
}

func (t *Table) headings() []string {
	names := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		names[i] = show.Clean(c.Name)
	}
	return names
}
