package render

import (
	"bufio"
	"fmt"
	"html"
	"slices"
	"strings"
	"unicode"
)

func writeHTMLTables(w *bufio.Writer, tables []Table, heading string) error {
	for i := range tables {
		t := &tables[i]
		element(w, heading, "", t.Title)
		first := true
		for block := range t.blocks {
			if first {
				writeHTMLHead(w, t, block)
				first = false
			}
			for _, row := range block {
				writeHTMLRow(w, t.Columns, row)
			}
			if err := writeError(w); err != nil {
				return err
			}
		}
		w.WriteString("</tbody>\n</table></div>\n")
		element(w, "p", "note", t.Notes...)
	}
	return nil
}

// writeHTMLHead opens a table. If its first rows are too wide for a phone, the
// style sheet shows each row there as a card, and needs the headings for that.
func writeHTMLHead(w *bufio.Writer, t *Table, rows [][]spelt) {
	w.WriteString(`<div class="scroll" tabindex="0"><table`)
	if len(t.Columns) <= cardColumns && leastWidth(t, rows) > phoneWidth {
		w.WriteString(` class="cards" style="`)
		for i, name := range t.headings() {
			fmt.Fprintf(w, "--h%d:'%s';", i+1, escapeCSS(name))
			if longestWord(name) > cardCell+2 || slices.ContainsFunc(rows, func(row []spelt) bool { return row != nil && Width(row[i].text) > cardCell }) {
				fmt.Fprintf(w, "--s%d:2;", i+1)
			}
		}
		w.WriteByte('"')
	}
	w.WriteString(">\n<thead><tr>")
	for _, c := range t.Columns {
		if c.Numeric {
			w.WriteString(`<th class="n">` + escapeHTML(c.Name) + "</th>")
		} else {
			w.WriteString("<th>" + escapeHTML(c.Name) + "</th>")
		}
	}
	w.WriteString("</tr></thead>\n<tbody>\n")
}

const (
	// phoneWidth is how many digits of a wide font fit across a phone.
	phoneWidth = 43
	// cardCell is how many fit a cell of a card. A wider column takes two cells.
	cardCell = 14
	// cardColumns is the number of headings that a card has rules for. A table
	// with more scrolls sideways.
	cardColumns = 24
)

// leastWidth estimates the width of a table, in digits, once its headings and
// its texts have wrapped.
func leastWidth(t *Table, rows [][]spelt) (total int) {
	for i, name := range t.headings() {
		width := longestWord(name)
		for _, row := range rows {
			switch {
			case row == nil:
			case t.Columns[i].Numeric:
				width = max(width, Width(row[i].text)+row[i].pad())
			default:
				width = max(width, longestWord(row[i].text), min(Width(row[i].text)/2+1, 18))
			}
		}
		total += width + 1
	}
	return total
}

func longestWord(text string) (width int) {
	for word := range strings.FieldsSeq(text) {
		width = max(width, Width(word))
	}
	return width
}

// cardStyle returns the rules that put its heading above each cell of a card.
func cardStyle() string {
	var rules strings.Builder
	for i := 1; i <= cardColumns; i++ {
		fmt.Fprintf(&rules, ".cards td:nth-child(%d) { --heading: var(--h%[1]d); --span: var(--s%[1]d, 1); }\n", i)
	}
	return rules.String()
}

// escapeCSS spells clean text for a CSS string inside an attribute, where it can end neither.
func escapeCSS(s string) string {
	var b strings.Builder
	for _, r := range s {
		if r == ' ' || unicode.IsLetter(r) || unicode.IsDigit(r) {
			b.WriteRune(r)
		} else {
			fmt.Fprintf(&b, `\%x `, r)
		}
	}
	return b.String()
}

// longCell is the length past which a cell's text may wrap.
const longCell = 28

func writeHTMLRow(w *bufio.Writer, columns []Column, row []spelt) {
	if row == nil {
		w.WriteString("</tbody>\n<tbody>\n")
		return
	}
	w.WriteString("<tr>")
	for i, c := range row {
		switch {
		case c.pad() > 0:
			w.WriteString(`<td class="n" data-pad="` + c.filler() + `">`)
		case columns[i].Numeric:
			w.WriteString(`<td class="n">`)
		case c.indent:
			w.WriteString(`<td class="sub">`)
		case len(c.text) > longCell:
			w.WriteString(`<td class="long">`)
		default:
			w.WriteString("<td>")
		}
		w.WriteString(html.EscapeString(c.text))
		w.WriteString("</td>")
	}
	w.WriteString("</tr>\n")
}
