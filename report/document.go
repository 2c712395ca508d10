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
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"wearsim/report/chart"
	"wearsim/report/internal/render"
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

	// Caption, if not empty, replaces the first table's caption in LaTeX. Label
	// labels that table, and with "-2", "-3", … those after it. It keeps only its
	// ASCII letters and digits, and the marks in ":-_.+/".
	Caption, Label string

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

	// summary is the summary over several scenarios alone, or nil if there is none.
	summary *Document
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

// formats holds every format, the default first, with its extensions.
var formats = []struct {
	name       Format
	extensions []string
	write      func(*bufio.Writer, *render.Document) error
}{
	{Terminal, []string{"txt", "text"}, render.Terminal},
	{Markdown, []string{"md", "markdown"}, render.Markdown},
	{CSV, []string{"csv"}, render.CSV},
	{JSON, []string{"json"}, render.JSON},
	{LaTeX, []string{"tex", "latex"}, render.LaTeX},
	{HTML, []string{"html", "htm"}, render.HTML},
}

// Formats returns the names of all formats, the default first.
func Formats() (names []string) {
	for _, f := range formats {
		names = append(names, string(f.name))
	}
	return names
}

// ParseFormat returns the format with the given name or usual extension, in any letter case.
func ParseFormat(name string) (Format, error) {
	key := strings.ToLower(strings.TrimSpace(name))
	for _, f := range formats {
		if key == string(f.name) || slices.Contains(f.extensions, key) {
			return f.name, nil
		}
	}
	return "", noSuchFormat(name)
}

func noSuchFormat(name string) error {
	return fmt.Errorf("%q is not a format; use one of %s", name, strings.Join(Formats(), ", "))
}

// FormatOf returns the format that a file's extension stands for.
func FormatOf(path string) (Format, bool) {
	for _, f := range formats {
		if slices.Contains(f.extensions, strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))) {
			return f.name, true
		}
	}
	return "", false
}

// Write renders the document. Its memory does not grow with the number of
// rows, and it stops reading them soon after w fails.
func (d *Document) Write(w io.Writer, f Format) error {
	i := slices.Index(Formats(), string(f))
	if i < 0 {
		return noSuchFormat(string(f))
	}
	buffered := bufio.NewWriterSize(w, 64<<10)
	if err := formats[i].write(buffered, d.spelt()); err != nil {
		return err
	}
	if d.Err != nil {
		if err := d.Err(); err != nil {
			return err
		}
	}
	return buffered.Flush()
}

// spelt returns the document as the renderers take it.
func (d *Document) spelt() *render.Document {
	data := cmp.Or(d.Data, &Table{})
	if d.Data == nil && len(d.Tables) > 0 {
		data = &d.Tables[0]
	}
	r := &render.Document{
		Command: d.Command, Program: cmp.Or(d.Program, Version()), Title: d.Title, Tables: speltForPeople(d.Tables),
		Caption: d.Caption, Label: d.Label, Summary: &d.Summary, Notes: &d.Notes, Warnings: &d.Warnings,
		Data: data.spelt(Cell.asData), Page: d.speltPage,
	}
	for _, f := range d.Fields {
		r.Fields = append(r.Fields, f.member)
	}
	if d.Fields == nil {
		r.Fields = []render.Field{render.Rows("rows", r.Data)}
	}
	return r
}

func (d *Document) speltPage() (r render.Page) {
	for _, p := range d.Panels {
		r.Figures = append(r.Figures, render.Figure{
			Title: p.Title, Caption: p.Caption,
			SVG:       func(w io.Writer) error { return chart.Write(w, chart.SVG, p) },
			NarrowSVG: func(w io.Writer) error { return chart.Write(w, chart.SVG, p.Narrow()) },
		})
	}
	if d.Page == nil {
		return r
	}
	page := d.Page()
	r.Advice = page.Advice
	for _, s := range page.Sections {
		section := render.Section{Title: s.Title, Command: s.Command, Paragraphs: s.Paragraphs, Tables: speltForPeople(s.Tables)}
		for _, f := range s.Files {
			section.Files = append(section.Files, render.File(f))
		}
		r.Sections = append(r.Sections, section)
	}
	return r
}
