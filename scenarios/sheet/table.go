// Package sheet reads the tables that users bring, however they were saved.
//
// [Open] reads a table with a header and keeps the columns asked for:
//
//	t, err := sheet.Open("log.csv",
//		sheet.Want{Names: []string{"time", "date"}},
//		sheet.Want{Names: []string{"wear"}},
//		sheet.Want{Names: []string{"unit", "part"}, Optional: true})
//	times, err := t.Column("time").Times(sheet.AnyOrder)
//	wear, err := t.Column("wear").Numbers()
//
// [OpenMatrix] reads a square matrix, with or without names on its edges.
//
// A file is an xlsx workbook or delimited text, told apart by content;
// docs/files.md lists the spellings that are understood. Whatever has two
// readings is settled by the rest of its column, or else refused. Every error
// is a fault in the input, and is one line that names the file, the row, the
// cause and a remedy. A table may be read from several goroutines.
package sheet

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"wearsim/scenarios/internal/text"
)

// Want asks for one column.
type Want struct {
	// Names are the headers that the column may have, the best first. Letter
	// case, stray spaces, underscores and a unit in brackets do not count.
	Names []string
	// Optional lets the table lack the column.
	Optional bool
}

// Table holds the wanted columns of a file. Its rows are indexed from 0, and
// there is at least one.
type Table struct {
	// File is the name that messages use.
	File string
	// Header holds all the file's headers as written, wanted or not.
	Header []string
	// Blank counts the empty rows that were skipped between the header and
	// the last row.
	Blank int
	// Warnings, each with the file's name, say what was guessed or left out.
	Warnings []string

	data, unescaped string // what spans point into
	dialect         dialect
	rows            []int32
	columns         []*Column
}

// A dialect is what a file's form says about its numbers.
type dialect struct {
	delimiter byte
	workbook  bool
}

// A span is a cell's place in Table.data, or beyond it in Table.unescaped.
// It is half the size of a string, and the collector need not scan it.
type span struct{ start, end uint32 }

// Open reads the file at path. Of a workbook it reads the first visible sheet
// that has the wanted columns.
func Open(path string, wants ...Want) (*Table, error) {
	raw, err := readFile(path)
	if err != nil {
		return nil, err
	}
	return parseTable(raw, path, wants)
}

func parseTable(raw, name string, wants []Want) (*Table, error) {
	t, warnings, err := firstPage(raw, name, func(p page) (*Table, error) { return p.table(wants) })
	if err != nil {
		return nil, err
	}
	t.Warnings = append(warnings, t.Warnings...)
	return t, nil
}

// Len returns the number of rows below the header that are not blank.
func (t *Table) Len() int { return len(t.rows) }

// Row returns the number, from 1, that an editor or a spreadsheet shows for
// row i.
func (t *Table) Row(i int) int { return int(t.rows[i]) }

// Column returns the column that was wanted under this first name, or nil if
// the file lacks it.
func (t *Table) Column(name string) *Column {
	for _, c := range t.columns {
		if c.want == name {
			return c
		}
	}
	return nil
}

// Errorf returns an error that starts with the file's name and row i's number.
func (t *Table) Errorf(i int, format string, args ...any) error {
	return rowErrorf(t.File, t.Row(i), format, args...)
}

func rowErrorf(file string, row int, format string, args ...any) error {
	return fmt.Errorf("%s, row %d: %w", file, row, fmt.Errorf(format, args...))
}

func (p page) table(wants []Want) (*Table, error) {
	h, err := p.findHeader(wants)
	if err != nil {
		return nil, err
	}
	t := &Table{File: p.name, Header: h.cells, data: p.data, dialect: dialect{h.rest.delimiter, p.workbook}}
	// The cap keeps a file of empty lines from reserving much.
	capacity := min(strings.Count(p.data, "\n")+1, len(p.data)/4+1, 1<<21)
	t.rows = make([]int32, 0, capacity)
	var kept []*Column
	for w, matches := range h.matches {
		var best *Column
		for _, m := range matches {
			c := &Column{Name: m.name, Header: h.cells[m.position], table: t, want: wants[w].Names[0], position: m.position, cells: make([]span, 0, capacity)}
			c.marks = sync.OnceValue(c.decideMarks)
			kept = append(kept, c)
			if best != nil {
				best.twins = append(best.twins, c)
				continue
			}
			best = c
			t.columns = append(t.columns, c)
		}
	}
	if err := t.fill(&h.rest, kept); err != nil {
		return nil, err
	}
	if t.Len() == 0 {
		return nil, rowErrorf(p.name, h.row, "there are no rows below the header; add the data")
	}
	return t, nil
}

// fill reads the rows below the header.
func (t *Table) fill(s *scanner, columns []*Column) error {
	var unescaped strings.Builder
	var blank, skipped, firstSkipped int
	for s.next() {
		width := s.width()
		switch {
		case width == 0:
			blank++
			continue
		case width == 1 && strings.HasPrefix(s.cell(0), "# "), t.repeatsHeader(s, width):
			if skipped++; skipped == 1 {
				firstSkipped = s.row
			}
			continue
		case width > len(t.Header) && !t.dialect.workbook: // in a workbook no cell can have slipped
			return rowErrorf(t.File, s.row, "the row has %d cells but the header has %d; name every column, and put quotes around a value that holds %s",
				width, len(t.Header), delimiterNames[s.delimiter])
		}
		t.Blank, blank = t.Blank+blank, 0
		t.rows = append(t.rows, int32(s.row))
		for _, c := range columns {
			var at span
			if c.position < width {
				if at = s.cells[c.position].span; s.cells[c.position].escaped {
					at.start = uint32(len(t.data) + unescaped.Len())
					unescaped.WriteString(s.cell(c.position))
					at.end = uint32(len(t.data) + unescaped.Len())
				}
			}
			c.cells = append(c.cells, at)
		}
	}
	t.unescaped = unescaped.String()
	if skipped > 0 {
		t.Warnings = append(t.Warnings, fmt.Sprintf("%s: comments and repeats of the header were left out: %d in all, the first in row %d", t.File, skipped, firstSkipped))
	}
	return s.failure(t.File)
}

// repeatsHeader spots the seam where two logs were joined.
func (t *Table) repeatsHeader(s *scanner, width int) bool {
	if width > len(t.Header) {
		return false
	}
	for i, header := range t.Header[:width] {
		if s.cell(i) != header {
			return false
		}
	}
	return !slices.ContainsFunc(t.Header[width:], func(h string) bool { return text.Trim(h) != "" })
}
