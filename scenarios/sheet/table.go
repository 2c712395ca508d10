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
// [Options.Open] does the same for several files, and follows what their user
// says about them. [OpenMatrix] reads a square matrix, with or without names on its edges.
//
// A file is an xlsx workbook or delimited text, told apart by content;
// docs/files.md lists the spellings that are understood. Whatever has two
// readings is settled by the rest of its column, or else refused. Every error
// is a fault in the input, and is one line that names the file, the row, the
// cause and a remedy. A table may be read from several goroutines.
package sheet

import (
	"cmp"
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
	// Also are other usual headers, which rank below Names and, but for a Key,
	// count only where none of those is there.
	Also []string
	// Key says that the column names or dates a row, and holds no reading.
	// Several columns may then share the role; see [Table.Columns].
	Key bool
	// Wide admits a table that lacks the column, and has one for each unit or
	// for each time in its place. It is read as if it had a row for each of
	// those cells. There must be wants "unit" and "time" too.
	Wide bool
	// Remedy, if not empty, tells a user what to do if the column is not found.
	Remedy string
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
	// Headerless says that the file has no header, so that Header counts from 1.
	Headerless bool
	// Warnings, each with the file's name, say what was guessed or left out, and
	// Notes what was done that is not in doubt.
	Warnings, Notes []string

	data, unescaped string // what spans point into
	dialect         dialect
	headerRow       int
	headings        []heading
	scanner         scanner  // reads the cells that were not kept
	starts          []uint32 // of the rows in data
	rows            []int32
	stacked         []int     // the positions of the columns that were turned into one
	columns         []*Column // each want's together, the best first

	rules    *rules
	used     map[*rule]bool
	filters  []*filter
	filtered int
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
	tables, err := newQuery(Request{Wants: wants}, nil).parse(raw, name)
	if err == nil {
		tables, err = withRows(tables)
	}
	if err != nil {
		return nil, err
	}
	return tables[0], nil
}

// Len returns the number of rows below the header that are not blank.
func (t *Table) Len() int { return len(t.rows) }

// Row returns the number, from 1, that an editor or a spreadsheet shows for
// row i.
func (t *Table) Row(i int) int { return int(t.rows[i]) }

// Drop removes rows, given by their indexes in rising order. It must not run
// beside another method.
func (t *Table) Drop(rows []int) {
	t.rows, t.starts = without(t.rows, rows), without(t.starts, rows)
	for _, c := range t.columns {
		if c.cells = without(c.cells, rows); c.sources != nil {
			c.sources = without(c.sources, rows)
		}
	}
}

func without[T any](all []T, indexes []int) []T {
	if len(indexes) == 0 {
		return all
	}
	kept := all[:indexes[0]]
	for k, i := range indexes {
		end := len(all)
		if k+1 < len(indexes) {
			end = indexes[k+1]
		}
		kept = append(kept, all[i+1:end]...)
	}
	return kept
}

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

// Columns returns all the columns that matched a want: those that were mapped
// to it, and then the others, the best first.
func (t *Table) Columns(name string) []*Column {
	return slices.DeleteFunc(slices.Clone(t.columns), func(c *Column) bool { return c.want != name })
}

// RowNames returns the first column if it is the index that a data frame
// writes: one with no header, or with "Unnamed: 0" or "Row". Else it is nil.
func (t *Table) RowNames() *Column {
	if !slices.Contains([]string{"", "unnamed: 0", "row", "...1"}, t.headings[0].full) || t.serves(0) {
		return nil
	}
	if c := t.column(0); c.hasText() {
		return c
	}
	return nil
}

// Others returns the columns that [Table.Column] does not, but for the row
// names, those that select rows, and those with neither a header nor a cell.
// They take no memory, and are slower to read.
func (t *Table) Others() (others []*Column) {
	for position, header := range t.Header {
		if t.serves(position) || position == 0 && t.RowNames() != nil || slices.ContainsFunc(t.filters, func(f *filter) bool { return f.position == position }) {
			continue
		}
		if c := t.column(position); header != "" || c.hasText() {
			others = append(others, c)
		}
	}
	return others
}

func (t *Table) serves(position int) bool {
	return slices.Contains(t.stacked, position) || slices.ContainsFunc(t.columns, func(c *Column) bool { return c.position == position && t.Column(c.want) == c })
}

// column returns a column whose cells are read on demand.
func (t *Table) column(position int) *Column {
	c := &Column{Header: t.Header[position], Unit: t.headings[position].unit, table: t, position: position}
	c.marks = sync.OnceValue(c.decideMarks)
	return c
}

// Errorf returns an error that starts with the file's name and row i's number.
func (t *Table) Errorf(i int, format string, args ...any) error {
	return rowErrorf(t.File, t.Row(i), format, args...)
}

func rowErrorf(file string, row int, format string, args ...any) error {
	return fmt.Errorf("%s, row %d: %w", file, row, fmt.Errorf(format, args...))
}

func (q query) table(p page) (*Table, error) {
	h, err := p.findHeader(q)
	if err == nil {
		err = h.check(q, p.name)
	}
	if err != nil {
		return nil, err
	}
	t, err := q.read(p, h)
	if err != nil {
		return nil, err
	}
	for w, want := range q.Wants {
		if matches := h.matches[w]; len(matches) > 1 && matches[0].mapped != nil && !want.Key {
			var positions []int
			for _, m := range matches {
				positions = append(positions, m.position)
			}
			return t, t.stack(want.Names[0], unitRole, positions, nil)
		}
	}
	return t, nil
}

// read reads the rows below a header.
func (q query) read(p page, h *header) (*Table, error) {
	t := &Table{
		File: p.name, Header: h.cells, Headerless: h.headerless, data: p.data, dialect: dialect{h.rest.delimiter, p.workbook},
		headerRow: h.row, headings: h.headings, scanner: h.rest, rules: cmp.Or(q.rules, &rules{}), used: map[*rule]bool{},
	}
	if h.warning != "" {
		t.Warnings = append(t.Warnings, rowErrorf(t.File, h.row, "%s", h.warning).Error())
	}
	// The cap keeps a file of empty lines from reserving much.
	capacity := min(strings.Count(p.data, "\n")+1, len(p.data)/4+1, 1<<21)
	t.rows, t.starts = make([]int32, 0, capacity), make([]uint32, 0, capacity)
	for w, matches := range h.matches {
		for _, m := range matches {
			c := t.column(m.position)
			c.Name, c.Mapped, c.want, c.key, c.cells = m.name, m.mapped != nil, q.Wants[w].Names[0], q.Wants[w].Key, make([]span, 0, capacity)
			if h.headings[m.position].timed && !q.Wants[w].isTime() {
				c.Unit = ""
			}
			c.usual = !slices.Contains(q.Wants[w].Names, m.name) || !c.Mapped && matches[0].mapped != nil
			t.columns, t.used[m.mapped] = append(t.columns, c), true
		}
	}
	t.findFilters(h)
	if err := t.fill(&h.rest); err != nil {
		return nil, err
	}
	if err := t.checkFormulas(); err != nil {
		return nil, err
	}
	if t.filtered > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("%s: %s left out by %s", t.File, text.Count(t.filtered, "row"), t.filterHints()))
	}
	return t, nil
}

// fill reads the rows below the header.
func (t *Table) fill(s *scanner) error {
	var unescaped strings.Builder
	var blank, skipped, firstSkipped int
	for s.next() {
		width := s.width()
		switch {
		case width == 0:
			blank++
			continue
		case s.isComment(len(t.Header)), s.isRule(), !t.Headerless && t.repeatsHeader(s, width):
			if skipped++; skipped == 1 {
				firstSkipped = s.row
			}
			continue
		case width > len(t.Header) && !t.dialect.workbook: // in a workbook no cell can have slipped
			return rowErrorf(t.File, s.row, "the row has %d cells but the header has %d; name every column, and put quotes around a value that holds %s",
				width, len(t.Header), delimiterNames[s.delimiter])
		case !t.admits(s):
			t.filtered++
			continue
		}
		t.Blank, blank = t.Blank+blank, 0
		t.rows, t.starts = append(t.rows, int32(s.row)), append(t.starts, uint32(s.start))
		for _, c := range t.columns {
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

// checkFormulas refuses a wanted column with a formula that has no result,
// which would otherwise pass for a name.
func (t *Table) checkFormulas() error {
	if !t.dialect.workbook || !strings.Contains(t.data, text.NotComputed) {
		return nil
	}
	for _, c := range t.columns {
		for i := 0; c.key && c == t.Column(c.want) && i < t.Len(); i++ {
			if c.Text(i) == text.NotComputed {
				_, err := c.Rounded(i)
				return err
			}
		}
	}
	return nil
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
