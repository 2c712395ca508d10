package xlsx

import (
	"slices"
	"strconv"
	"strings"

	"wearsim/scenarios/internal/text"
)

const (
	maxRows    = 1 << 20
	maxColumns = 1 << 14
)

// Text returns sheet i with a tab between cells, and its row n on line n.
// Numbers have a decimal point, and dates are written like 2024-01-31 13:45:00.
// A cell that is merged over several rows stands in each that has other cells.
func (b *Book) Text(i int) (string, error) {
	if sheet, read := b.texts[i]; read {
		return sheet, nil
	}
	w, room := &writer{book: b}, b.unpack
	err := b.walk(b.parts[i], w.visit)
	// Both of these show only at the sheet's end. Writers that compute nothing
	// give every formula the result 0.
	if blind := b.stale && w.zeros > 0 && w.results == w.zeros; err == nil && (blind || w.found != nil) {
		slices.SortFunc(w.found, func(a, b merge) int { return a.top - b.top })
		w, b.unpack = &writer{book: b, blind: blind, merges: w.found, out: w.out[:0]}, room
		err = b.walk(b.parts[i], w.visit)
	}
	if err != nil {
		return "", err
	}
	b.write -= len(w.out)
	b.texts[i] = string(w.out)
	return b.texts[i], nil
}

type writer struct {
	book *Book
	out  []byte

	row, column int // of the cell being read, from 1
	lines, tabs int // how many have been written; tabs in this line
	kind, style string
	content     []byte
	formula     bool

	results, zeros int  // how many formulas there are, and how many gave 0
	blind          bool // whether they were never computed
	// found collects the merged cells. Of those known beforehand, merges have not
	// begun, and open ones cover this row, from left to right.
	found, merges, open []merge
	next                int // the first of open that this row has not passed
}

// A merge is a cell that spans several rows.
type merge struct {
	column, top, bottom int
	from, to            int // where its text stands in out
}

func (w *writer) noteMerge(reference string) {
	first, last, _ := strings.Cut(reference, ":")
	rowOf := func(cell string) int {
		row, _ := strconv.Atoi(strings.TrimLeft(cell, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")) // 0 if there is none
		return row
	}
	if m := (merge{column: columnOf(first), top: rowOf(first), bottom: rowOf(last)}); m.bottom > m.top && m.column > 0 && m.column <= maxColumns {
		w.found = append(w.found, m)
	}
}

func (w *writer) openMerges() {
	w.open, w.next = slices.DeleteFunc(w.open, func(m merge) bool { return m.bottom < w.row }), 0
	for ; len(w.merges) > 0 && w.merges[0].top <= w.row; w.merges = w.merges[1:] {
		at, overlaps := slices.BinarySearchFunc(w.open, w.merges[0].column, func(m merge, column int) int { return m.column - column })
		if !overlaps && w.merges[0].top == w.row {
			w.open = slices.Insert(w.open, at, w.merges[0])
		}
	}
	w.book.write -= len(w.open) // the work on them counts as output
}

// repeatMerges writes the merged cells to the left of a column.
func (w *writer) repeatMerges(column int) {
	for ; w.next < len(w.open) && w.open[w.next].column < column && len(w.out) <= w.book.write; w.next++ {
		if m := w.open[w.next]; m.top < w.row && m.to > m.from {
			w.moveTo(m.column)
			w.out = append(w.out, w.out[m.from:m.to]...)
		}
	}
}

func (w *writer) moveTo(column int) {
	for ; w.lines < w.row-1; w.lines++ {
		w.out, w.tabs = append(w.out, '\n'), 0
	}
	for ; w.tabs < column-1; w.tabs++ {
		w.out = append(w.out, '\t')
	}
}

func (w *writer) visit(e *event) error {
	switch {
	case e.opens("row"):
		next := w.row + 1
		if r := e.attr("r"); r != "" {
			next, _ = strconv.Atoi(r) // 0 fails below
		}
		if next <= w.row || next > maxRows {
			return errDamaged
		}
		w.row, w.column = next, 0
		w.openMerges()
	case e.closes("row") && w.lines == w.row-1 && len(w.out) > 0:
		w.repeatMerges(maxColumns + 1)
	case e.opens("mergeCell"):
		w.noteMerge(e.attr("ref"))
	case e.opens("c"):
		next := w.column + 1
		if r := e.attr("r"); r != "" {
			next = columnOf(r)
		}
		if next <= w.column || next > maxColumns || w.row == 0 {
			return errDamaged
		}
		w.column, w.kind, w.style, w.content, w.formula = next, e.attr("t"), e.attr("s"), w.content[:0], false
	case e.opens("f"):
		w.formula = true
	case e.opens("v") && w.kind == "str": // a formula may give ""
		w.formula = false
	case e.textOf("v"), e.textOf("t"):
		if w.content = append(w.content, e.text...); len(w.content) > text.MaxCell {
			return text.ErrLongCell
		}
	case e.closes("c"):
		if err := w.writeCell(); err != nil {
			return err
		}
	}
	if len(w.out) > w.book.write {
		return errBomb
	}
	return nil
}

// columnOf returns 28 for "AB7".
func columnOf(reference string) int {
	n := 0
	for i := 0; i < min(4, len(reference)) && reference[i] >= 'A' && reference[i] <= 'Z'; i++ {
		n = 26*n + int(reference[i]-'A') + 1
	}
	return n
}

var escape = strings.NewReplacer(`"`, `""`, "\n", " ", "\r", " ")

// unescape decodes _x000D_ and the like, which stand for the characters that XML
// cannot hold; _x005F_ is the underscore itself.
func unescape(s string) string {
	var b strings.Builder
	for {
		at := strings.Index(s, "_x")
		if at < 0 || len(s) < at+7 {
			return b.String() + s
		}
		code, err := strconv.ParseUint(s[at+2:at+6], 16, 16)
		if err != nil || s[at+6] != '_' {
			b.WriteString(s[:at+2])
			s = s[at+2:]
			continue
		}
		if b.WriteString(s[:at]); code != '\r' && code != 0 {
			b.WriteRune(rune(code))
		}
		s = s[at+7:]
	}
}

func (w *writer) writeCell() error {
	content := string(w.content)
	if content == "" && !w.formula {
		return nil
	}
	w.repeatMerges(w.column)
	w.moveTo(w.column)
	from := len(w.out)
	if w.formula && content != "" {
		if w.results++; content == "0" {
			w.zeros++
		}
	}
	switch x, err := strconv.ParseFloat(content, 64); {
	case content == "" || w.formula && w.blind:
		w.writeText(text.NotComputed)
	case w.kind == "s":
		i, err := strconv.Atoi(content)
		if err != nil || i < 0 || i >= len(w.book.strings) {
			return errDamaged
		}
		w.writeText(w.book.strings[i])
	case w.kind == "b":
		w.writeText(strings.ToUpper(strconv.FormatBool(x != 0)))
	case err == nil && (w.kind == "" || w.kind == "n"):
		f := number
		if style, err := strconv.Atoi(w.style); err == nil && style >= 0 && style < len(w.book.formats) {
			f = w.book.formats[style]
		}
		w.out = w.book.appendNumber(w.out, x, f)
	default:
		w.writeText(content)
	}
	if w.next < len(w.open) && w.open[w.next].column == w.column {
		if m := &w.open[w.next]; m.top == w.row {
			m.from, m.to = from, len(w.out)
		}
		w.next++
	}
	return nil
}

func (w *writer) writeText(s string) {
	w.out = append(append(append(w.out, '"'), escape.Replace(unescape(s))...), '"')
}
