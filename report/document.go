// Package report turns results into tables, pages and files for programs.
//
// A function for each kind of result, such as [Compare], arranges it as a
// [Document] of neutral tables, and [Document.Write] renders any document in
// any [Format]. Formats for people show no more digits than an interval
// supports; CSV and JSON keep them all. The same document gives the same bytes,
// and text in it is never taken for markup, a command or a formula.
package report

import (
	"bufio"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"wearsim/report/chart"
)

// Document is everything that a command has to say, in no particular format.
type Document struct {
	// Command names the command that gives this kind of result.
	Command string
	// Program is the version that computed the result. Empty means [Version].
	Program string

	// Title, Tables, Summary, Notes and Warnings make up the formats for
	// people. Summary is the conclusion, which a page puts first and the other
	// formats put last. Notes are read after the tables' rows.
	Title    string
	Tables   []Table
	Summary  []string
	Notes    []string
	Warnings []string

	// Data is the result as one tidy table, for CSV. Nil means the first of Tables.
	Data *Table
	// Fields are the members of the JSON object, after version, command and
	// program. Nil means one member, "rows", with an object for each row of Data.
	Fields []Field

	// Panels are the pictures, for a page or for [chart.Write].
	Panels []chart.Panel
	// Page, if not nil, returns what only the HTML page shows.
	Page func() Page

	// Err, if not nil, is asked after the rows have been read, and its error
	// fails the rendering. Rows that are computed on the way report through it.
	Err func() error
}

// Page holds the parts of a document that make it a report to hand on.
type Page struct {
	// Advice holds plain paragraphs for the top, the recommendation first.
	Advice []string
	// Sections follow the tables and the pictures.
	Sections []Section
}

// Section is one headed part of a [Page]. Its parts come in this order.
type Section struct {
	Title      string
	Paragraphs []string
	Tables     []Table
	// Command is a command line to copy.
	Command string
	// Files are shown folded.
	Files []File
}

// File is a text file that a [Section] carries.
type File struct{ Name, Text string }

// Format names a way of rendering a [Document].
type Format string

// The formats.
const (
	Terminal Format = "table"
	Markdown Format = "markdown"
	CSV      Format = "csv"
	JSON     Format = "json"
	LaTeX    Format = "latex"
	HTML     Format = "html"
)

// Formats returns the names of all formats, the default first.
func Formats() []string { return []string{"table", "markdown", "csv", "json", "latex", "html"} }

var formatByExtension = map[string]Format{
	"txt": Terminal, "text": Terminal, "md": Markdown, "markdown": Markdown, "csv": CSV,
	"json": JSON, "tex": LaTeX, "latex": LaTeX, "html": HTML, "htm": HTML,
}

// ParseFormat returns the format with the given name or usual extension, in any letter case.
func ParseFormat(name string) (Format, error) {
	key := strings.ToLower(strings.TrimSpace(name))
	if key == string(Terminal) {
		return Terminal, nil
	}
	if f, ok := formatByExtension[key]; ok {
		return f, nil
	}
	return "", fmt.Errorf("%q is not a format; use one of %s", name, strings.Join(Formats(), ", "))
}

// FormatOf returns the format that a file's extension stands for.
func FormatOf(path string) (Format, bool) {
	f, ok := formatByExtension[strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))]
	return f, ok
}

// A renderer need not look at each write: a bufio.Writer keeps its first error.
var renderers = map[Format]func(*bufio.Writer, *Document) error{
	Terminal: writeTerminal, Markdown: writeMarkdown, CSV: writeCSV,
	JSON: writeJSON, LaTeX: writeLaTeX, HTML: writeHTML,
}

// Write renders the document. Its memory does not grow with the number of
// rows, and it stops reading them soon after w fails.
func (d *Document) Write(w io.Writer, f Format) error {
	render, ok := renderers[f]
	if !ok {
		return fmt.Errorf("%q is not a format; use one of %s", f, strings.Join(Formats(), ", "))
	}
	buffered := bufio.NewWriterSize(w, 64<<10)
	if err := render(buffered, d); err != nil {
		return err
	}
	if d.Err != nil {
		if err := d.Err(); err != nil {
			return err
		}
	}
	return buffered.Flush()
}

// writeError returns the error that w has kept, if any.
func writeError(w *bufio.Writer) error {
	_, err := w.Write(nil)
	return err
}

func (d *Document) data() *Table {
	switch {
	case d.Data != nil:
		return d.Data
	case len(d.Tables) > 0:
		return &d.Tables[0]
	}
	return &Table{}
}

// closing returns the paragraphs that end a document in the plain formats.
func (d *Document) closing() []string {
	paragraphs := append([]string{}, d.Notes...)
	for _, w := range d.Warnings {
		paragraphs = append(paragraphs, "Warning: "+w)
	}
	return append(paragraphs, d.Summary...)
}
