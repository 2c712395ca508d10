package render

import (
	"bufio"
	"slices"
	"strings"
)

// Markdown writes GitHub's dialect.
func Markdown(w *bufio.Writer, d *Document) error {
	started := false
	gap := func() {
		if started {
			w.WriteByte('\n')
		}
		started = true
	}
	heading := func(marks, title string) {
		if title != "" {
			gap()
			w.WriteString(marks + " " + escapeMarkdown(Clean(title)) + "\n")
		}
	}
	prose := func(paragraphs []string) {
		for _, p := range paragraphs {
			gap()
			w.WriteString(markdownParagraph(p) + "\n")
		}
	}
	heading("##", d.Title)
	for i := range d.Tables {
		t := &d.Tables[i]
		heading("###", t.Title)
		gap()
		if err := writeMarkdownTable(w, t); err != nil {
			return err
		}
		prose(t.Notes)
	}
	prose(d.closing())
	return nil
}

func writeMarkdownTable(w *bufio.Writer, t *Table) error {
	g := newGrid(t.Columns)
	g.left, g.gutter, g.right = "| ", " | ", " |"
	first := true
	for block := range t.blocks {
		rows := gridRows(block, escapeMarkdown, "&emsp;")
		rows = slices.DeleteFunc(rows, func(row []string) bool { return row == nil })
		g.measure(rows)
		if first {
			head, rule := t.headings(), make([]string, len(t.Columns))
			for i, c := range t.Columns {
				head[i] = escapeMarkdown(head[i])
				g.widths[i] = max(g.widths[i], Width(head[i]), 4)
				rule[i] = ":" + strings.Repeat("-", g.widths[i]-1)
				if c.Numeric {
					rule[i] = rule[i][1:] + ":"
				}
			}
			rows, first = append([][]string{head, rule}, rows...), false
		}
		if err := g.write(w, rows); err != nil {
			return err
		}
	}
	return nil
}

// markdownEscapes covers what is markup anywhere in a line, in CommonMark and
// in GitHub's dialect: emphasis, code, links, HTML, cells, mathematics, and
// bare addresses, which would become links. HTML's three characters become
// entities, since not every dialect lets a backslash disarm them.
var markdownEscapes = strings.NewReplacer(
	`\`, `\\`, "`", "\\`", `*`, `\*`, `_`, `\_`, `[`, `\[`, `]`, `\]`, `|`, `\|`, `~`, `\~`, `$`, `\$`,
	`#`, `\#`, `^`, `\^`, `@`, `\@`, `<`, `&lt;`, `>`, `&gt;`, `&`, `&amp;`, `://`, `\://`, `www.`, `www\.`)

func escapeMarkdown(s string) string {
	if !strings.ContainsAny(s, "\\`*_[]|~$#^@<>&:w") {
		return s
	}
	return markdownEscapes.Replace(s)
}

// markdownParagraph also disarms what is markup only at the start of a line:
// list markers, rules and indented code.
func markdownParagraph(p string) string {
	p = escapeMarkdown(strings.TrimSpace(Clean(p)))
	rest := strings.TrimLeft(p, "0123456789")
	number := p[:len(p)-len(rest)]
	switch {
	case number == "" && rest != "" && strings.ContainsRune("-+=", rune(rest[0])):
		return `\` + p
	case number != "" && (rest == "." || rest == ")" || strings.HasPrefix(rest, ". ") || strings.HasPrefix(rest, ") ")):
		return number + `\` + rest
	}
	return p
}
