package render

import (
	"slices"
	"strings"

	"github.com/olekukonko/tablewriter/pkg/twwidth"
)

// blockRows is how many rows are aligned together. It bounds the memory that a
// long table needs.
const blockRows = 10000

// spelt is a cell as people will see it.
type spelt struct {
	text string
	// tail is what follows the place at which the column lines up, and longest
	// is the column's longest tail. Both are empty in a cell that is not lined up.
	tail, longest string
	indent        bool
}

// pad returns the columns to leave after the text, where all characters are equally wide.
func (c spelt) pad() int { return Width(c.longest) - Width(c.tail) }

// filler returns text that is as wide as the room to leave, where a point or a
// space is narrower than a digit.
func (c spelt) filler() string {
	var marks string
	room := c.pad()
	for _, mark := range []string{".", ",", "%", "±", " "} {
		n := min(max(strings.Count(c.longest, mark)-strings.Count(c.tail, mark), 0), room)
		marks, room = marks+strings.Repeat(mark, n), room-n
	}
	return marks + strings.Repeat("0", room)
}

// blocks yields the table's rows, spelt for people, at most blockRows at a
// time. It yields at least once. A nil row is a space between groups.
func (t *Table) blocks(yield func([][]spelt) bool) {
	var block [][]spelt
	tails := make([]string, len(t.Columns))
	flush := func() bool {
		t.alignPoints(block, tails)
		return yield(block)
	}
	for cells := range t.Rows {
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
				row[i] = spelt{text: Clean(c.Text), indent: c.Indent}
			}
		}
		block = append(block, row)
	}
	flush()
}

// alignPoints sets the cells' tails. longest holds each column's longest so far.
func (t *Table) alignPoints(block [][]spelt, longest []string) {
	for i, column := range t.Columns {
		if !column.Numeric {
			continue
		}
		some := func(has func(string) bool) bool {
			return slices.ContainsFunc(block, func(row []spelt) bool { return row != nil && has(row[i].text) })
		}
		tailOf := afterWholeNumber
		if some(func(s string) bool { return strings.Contains(s, " ± ") }) {
			tailOf = fromPlusMinus
		} else if some(isScientific) {
			continue // the points of 1200 and 1.5e9 have nothing in common
		}
		// Among single numbers, a range would push all the others aside.
		isRange := func(s string) bool { return strings.Contains(s, " to ") }
		singles := some(isRange) && some(func(s string) bool { _, isNumber := afterWholeNumber(s); return isNumber && !isRange(s) })
		var numbers []*spelt
		for _, row := range block {
			if row == nil || singles && isRange(row[i].text) {
				continue
			}
			if tail, isNumber := tailOf(row[i].text); isNumber {
				row[i].tail, numbers = tail, append(numbers, &row[i])
				if Width(tail) > Width(longest[i]) {
					longest[i] = tail
				}
			}
		}
		for _, c := range numbers {
			c.longest = longest[i]
		}
	}
}

// afterWholeNumber returns what follows the first whole number in s, if there is one.
func afterWholeNumber(s string) (tail string, isNumber bool) {
	const digits = "0123456789"
	start := strings.IndexAny(s, digits)
	if start < 0 {
		return "", false
	}
	return strings.TrimLeft(s[start:], digits+","), true
}

func isScientific(s string) bool {
	i := strings.IndexByte(s, 'e')
	return i > 0 && s[i-1] >= '0' && s[i-1] <= '9'
}

// fromPlusMinus stands in for afterWholeNumber in a column of "1.5 ± 0.2",
// which lines up at the sign.
func fromPlusMinus(s string) (tail string, isNumber bool) {
	if i := strings.Index(s, " ± "); i >= 0 {
		return s[i:], true
	}
	_, isNumber = afterWholeNumber(s)
	return "", isNumber
}

// Width returns the columns that clean text takes in a terminal, whatever the locale.
func Width(s string) int {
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
		names[i] = Clean(c.Name)
	}
	return names
}
