package render

import (
	"bufio"
	"strings"
)

// lineWidth is where prose is wrapped, and what a table tries to fit. It is
// fixed, so that a terminal and a file get the same bytes. The format has no
// colours and no other escape sequences.
const lineWidth = 80

// Terminal writes plain text.
func Terminal(w *bufio.Writer, d *Document) error {
	started := false
	gap := func() {
		if started {
			w.WriteByte('\n')
		}
		started = true
	}
	prose := func(paragraphs ...string) {
		if len(paragraphs) > 0 && paragraphs[0] != "" {
			gap()
			for _, p := range paragraphs {
				writeWrapped(w, p, len(paragraphs) > 1)
			}
		}
	}
	prose(d.Title)
	for i := range d.Tables {
		t := d.Tables[i]
		parts := []Table{t}
		if t.Narrow != nil && !FitsLine(&t) {
			parts = t.Narrow
		}
		for _, part := range parts {
			prose(part.Title)
			gap()
			if err := writeTerminalTable(w, &part); err != nil {
				return err
			}
		}
		prose(t.Notes...)
	}
	prose(*d.Notes...)
	for _, p := range d.closing()[len(*d.Notes):] {
		prose(p)
	}
	return nil
}

func writeTerminalTable(w *bufio.Writer, t *Table) error {
	g := newGrid(t.Columns)
	for block := range t.blocks {
		rows := terminalRows(block)
		first := g.gutter == ""
		if first {
			rows = append([][]string{t.headings()}, rows...)
		}
		g.measure(rows)
		if first {
			chooseGutter(g)
		}
		if err := g.write(w, rows); err != nil {
			return err
		}
	}
	return nil
}

func terminalRows(block [][]spelt) [][]string {
	return gridRows(block, func(s string) string { return s }, "  ")
}

// FitsLine reports whether a table fits the line with one space between its columns.
func FitsLine(t *Table) bool {
	g := newGrid(t.Columns)
	g.measure([][]string{t.headings()})
	for block := range t.blocks {
		g.measure(terminalRows(block))
	}
	return g.room() >= len(g.widths)-1
}

// room returns what the columns leave of the line.
func (g *grid) room() int {
	room := lineWidth
	for _, n := range g.widths {
		room -= n
	}
	return room
}

// chooseGutter takes the widest gutter that lets the columns fit the line, or
// two spaces if none does.
func chooseGutter(g *grid) {
	room, gaps := g.room(), len(g.widths)-1
	switch {
	case room >= 3*gaps:
		g.gutter = "   "
	case room >= 2*gaps || room < gaps:
		g.gutter = "  "
	default:
		// What is left goes between columns that align alike: where text meets
		// numbers, the two ragged edges make a gap already.
		g.gutter, room = " ", room-gaps
		for i := gaps; i > 0 && room > 0; i-- {
			switch left, right := g.columns[i-1], g.columns[i]; {
			case left.Numeric && right.Numeric:
				g.widths[i]++
				room--
			case !left.Numeric && !right.Numeric:
				g.widths[i-1]++
				room--
			}
		}
	}
}

// writeWrapped writes a paragraph in lines of at most lineWidth, but for words
// that are longer. A hanging indent sets it off from its neighbours.
func writeWrapped(w *bufio.Writer, paragraph string, hanging bool) {
	column := 0
	// A number stays on one line with its interval.
	text := strings.ReplaceAll(Clean(paragraph), " ± ", "\x00±\x00")
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ' ' }) {
		word = strings.ReplaceAll(word, "\x00", " ")
		n := Width(word)
		switch {
		case column == 0:
		case column+1+n <= lineWidth:
			w.WriteByte(' ')
			column++
		case hanging:
			w.WriteString("\n  ")
			column = 2
		default:
			w.WriteByte('\n')
			column = 0
		}
		w.WriteString(word)
		column += n
	}
	w.WriteByte('\n')
}
