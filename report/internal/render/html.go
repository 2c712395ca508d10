package render

import (
	"bufio"
	"bytes"
	"cmp"
	_ "embed"
	"fmt"
	"html"
	"io"
	"strings"
)

//go:embed page.css
var pageStyle string

// pageHead forbids scripts and requests, so the page is seen to need neither.
const pageHead = `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>%s</title>
<style>
%s</style>
</head>
<body>
<main>
`

// HTML writes the page by hand, and all text through escapeHTML, because
// a template would take seconds over a long table.
func HTML(w *bufio.Writer, d *Document) error {
	page := d.Page()
	title := cmp.Or(d.Title, "wearsim "+d.Command)
	fmt.Fprintf(w, pageHead, escapeHTML(title), pageStyle+cardStyle())
	element(w, "h1", "", title)
	if len(page.Advice)+len(*d.Summary) > 0 {
		w.WriteString("<section class=\"advice\">\n")
		element(w, "p", "", page.Advice...)
		element(w, "p", "", *d.Summary...)
		w.WriteString("</section>\n")
	}
	warnings := *d.Warnings
	writeHTMLWarnings(w, warnings)
	if err := writeHTMLTables(w, d.Tables, "h2"); err != nil {
		return err
	}
	element(w, "p", "note", *d.Notes...)
	writeHTMLWarnings(w, (*d.Warnings)[len(warnings):]) // those that the rows brought
	for _, f := range page.Figures {
		if err := writeHTMLFigure(w, f); err != nil {
			return err
		}
	}
	for _, s := range page.Sections {
		if err := writeHTMLSection(w, s); err != nil {
			return err
		}
	}
	element(w, "footer", "", "Computed by wearsim "+d.Program+".")
	w.WriteString("</main>\n</body>\n</html>\n")
	return nil
}

func escapeHTML(s string) string { return html.EscapeString(Clean(s)) }

// element writes one element for each text that is not empty.
func element(w *bufio.Writer, tag, class string, texts ...string) {
	if class != "" {
		class = ` class="` + class + `"`
	}
	for _, text := range texts {
		if text != "" {
			if text = escapeHTML(text); tag == "p" {
				text = strings.ReplaceAll(text, " ± ", "&nbsp;±&nbsp;")
			}
			w.WriteString("<" + tag + class + ">" + text + "</" + tag + ">\n")
		}
	}
}

func writeHTMLWarnings(w *bufio.Writer, warnings []string) {
	for _, warning := range warnings {
		w.WriteString(`<p class="warning"><strong>Warning:</strong> ` + escapeHTML(warning) + "</p>\n")
	}
}

func writeHTMLSection(w *bufio.Writer, s Section) error {
	element(w, "h2", "", s.Title)
	element(w, "p", "", s.Paragraphs...)
	if err := writeHTMLTables(w, s.Tables, "h3"); err != nil {
		return err
	}
	element(w, "pre", "", s.Command)
	for _, f := range s.Files {
		w.WriteString("<details>\n")
		element(w, "summary", "", f.Name)
		w.WriteString("<pre>")
		for line := range bytes.Lines([]byte(f.Text)) {
			w.WriteString(escapeHTML(string(bytes.TrimSuffix(line, []byte("\n")))) + "\n")
		}
		w.WriteString("</pre>\n</details>\n")
	}
	return nil
}

// writeHTMLFigure writes a picture twice, and the style sheet shows the one that fits.
func writeHTMLFigure(w *bufio.Writer, f Figure) error {
	w.WriteString("<figure>")
	for i, draw := range []func(io.Writer) error{f.SVG, f.NarrowSVG} {
		var svg bytes.Buffer
		if err := draw(&svg); err != nil {
			return err
		}
		w.WriteString(`<div class="` + []string{"wide", "narrow"}[i] + `" role="img" aria-label="` + escapeHTML(f.Title) + "\">\n")
		w.Write(svg.Bytes()[bytes.Index(svg.Bytes(), []byte("<svg")):])
		w.WriteString("</div>\n")
	}
	element(w, "figcaption", "", f.Caption)
	w.WriteString("</figure>\n")
	return nil
}
