package render

import (
	"bufio"
	"strconv"
	"strings"
)

// CSV writes the document's Data.
func CSV(w *bufio.Writer, d *Document) error {
	t := d.Data
	head := make([]Cell, len(t.Columns))
	for i, c := range t.Columns {
		head[i] = Cell{Text: c.Name}
	}
	writeRecord(w, head)
	for row := range t.Rows {
		if row != nil {
			writeRecord(w, row)
		}
		if err := writeError(w); err != nil {
			return err
		}
	}
	return nil
}

// writeRecord stands in for encoding/csv, which cannot be told to quote a
// semicolon. Where that is the separator, a spreadsheet would start a new cell
// there, and perhaps a formula.
func writeRecord(w *bufio.Writer, row []Cell) {
	for i, c := range row {
		if i > 0 {
			w.WriteByte(',')
		}
		if c.Literal {
			w.WriteString(c.Text)
			continue
		}
		text := defuse(Clean(c.Text))
		if strings.ContainsAny(text, `,;"`) || strings.HasPrefix(text, " ") {
			text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
		}
		w.WriteString(text)
	}
	w.WriteByte('\n')
}

// defuse puts an apostrophe before text that a spreadsheet would run as a
// formula. A name such as "-5" is only a number, and stays as it is.
func defuse(text string) string {
	trimmed := strings.TrimSpace(text)
	for _, sign := range []string{"=", "+", "-", "@", "＝", "＋", "－", "＠"} {
		if !strings.HasPrefix(trimmed, sign) {
			continue
		}
		if _, err := strconv.ParseFloat(trimmed, 64); err == nil && strings.Trim(trimmed, "+-.0123456789eE") == "" {
			return text
		}
		return "'" + text
	}
	return text
}
