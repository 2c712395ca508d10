package xlsx

import (
	"strconv"
	"strings"
)

const (
	maxRows    = 1 << 20
	maxColumns = 1 << 14
)

// Text returns sheet i with a tab between cells, and its row n on line n.
// Numbers have a decimal point, and dates are written like 2024-01-31 13:45:00.
func (b *Book) Text(i int) (string, error) {
	w := writer{book: b}
	if err := b.walk(b.parts[i], w.visit); err != nil {
		return "", err
	}
	b.write -= len(w.out)
	return string(w.out), nil
}

type writer struct {
	book *Book
	out  []byte

	row, column int // of the cell being read, from 1
	lines, tabs int // how many have been written; tabs in this line
	kind, style string
	content     []byte
	formula     bool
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
		w.content = append(w.content, e.text...)
	case e.closes("c"):
		return w.writeCell()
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

var escape = strings.NewReplacer(`"`, `""`, "\n", " ", "\r", " ", "_x000D_", "")

func (w *writer) writeCell() error {
	content := string(w.content)
	if content == "" && !w.formula {
		return nil
	}
	for ; w.lines < w.row-1; w.lines++ {
		w.out, w.tabs = append(w.out, '\n'), 0
	}
	for ; w.tabs < w.column-1; w.tabs++ {
		w.out = append(w.out, '\t')
	}
	switch x, err := strconv.ParseFloat(content, 64); {
	case content == "":
		w.writeText("a formula that was never computed")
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
	if len(w.out) > w.book.write {
		return errBomb
	}
	return nil
}

func (w *writer) writeText(s string) {
	w.out = append(append(append(w.out, '"'), escape.Replace(s)...), '"')
}
