// Package render lays out neutral tables and prose in each format. It knows
// nothing of wear, and gets every number already spelt. Text is never taken for
// markup, a command or a formula.
//
// A renderer need not look at each write: a bufio.Writer keeps its first error.
package render

import (
	"bufio"
	"io"
	"iter"
)

// Document is a report.Document with its cells spelt. The fields of this type
// and the next few mean what they do there.
type Document struct {
	Command, Program, Title string
	Caption, Label          string
	Tables                  []Table
	// These may grow as the rows are read.
	Summary, Notes, Warnings *[]string
	Data                     Table
	Fields                   []Field
	Page                     func() Page
}

// Page is what only the HTML page shows.
type Page struct {
	Advice   []string
	Figures  []Figure
	Sections []Section
}

// Figure is a picture on a page.
type Figure struct {
	Title, Caption string
	// NarrowSVG is the same picture, for a phone.
	SVG, NarrowSVG func(io.Writer) error
}

// Section is one headed part of a page.
type Section struct {
	Title, Command string
	Paragraphs     []string
	Tables         []Table
	Files          []File
}

// File is a text file that a section carries.
type File struct{ Name, Text string }

// Table is a table of text. A nil row is a space between two groups.
type Table struct {
	Title   string
	Columns []Column
	Rows    iter.Seq[[]Cell]
	Notes   []string
	Narrow  []Table
}

// Column is a heading, and whether the cells under it line up as numbers.
type Column struct {
	Name    string
	Numeric bool
}

// Cell is one value. A Literal one is a number, true, false, or "" for null.
type Cell struct {
	Text            string
	Literal, Indent bool
}

// closing returns the paragraphs that end a document in the plain formats.
func (d *Document) closing() []string {
	paragraphs := append([]string{}, *d.Notes...)
	for _, w := range *d.Warnings {
		paragraphs = append(paragraphs, "Warning: "+w)
	}
	return append(paragraphs, *d.Summary...)
}

// writeError returns the error that w has kept, if any.
func writeError(w *bufio.Writer) error {
	_, err := w.Write(nil)
	return err
}
