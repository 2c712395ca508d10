package sheet

import (
	"errors"
	"strings"

	"wearsim/scenarios/internal/text"
)

// maxColumns is the width of a spreadsheet.
const maxColumns = 1 << 14

var delimiterNames = map[byte]string{',': "a comma", ';': "a semicolon", '\t': "a tab", '|': "a bar", ' ': "a space"}

var (
	errOpenQuote = errors.New("a quotation mark is never closed; close it, or remove it")
	errTooWide   = errors.New("the row has more than 16384 cells; check that this is the right file")
)

// A scanner cuts delimited text into rows. It stands in for encoding/csv,
// which copies each row and drops the blank ones that must be counted here.
type scanner struct {
	data      string
	delimiter byte // a space stands for any run of spaces
	at, lines int  // how much has been read
	// joinClocks keeps "2024-01-31 13:45" in one cell where spaces are the delimiter.
	joinClocks bool

	row   int // the line on which the current row starts
	start int // and the byte
	cells []cell
	err   error
}

type cell struct {
	span
	escaped bool // it holds doubled quotation marks
}

// next reads a row, and reports whether there was one.
func (s *scanner) next() bool {
	if s.at >= len(s.data) || s.err != nil {
		return false
	}
	s.lines++
	s.row, s.start, s.cells = s.lines, s.at, s.cells[:0]
	for i := s.at; ; i++ {
		var c cell
		c, i = s.field(i)
		if s.cells = append(s.cells, c); len(s.cells) > maxColumns {
			s.err = errTooWide
		}
		if c.end-c.start > text.MaxCell {
			s.err = text.ErrLongCell
		}
		if s.err != nil || i >= len(s.data) || s.data[i] == '\n' {
			s.at = i + 1
			return s.err == nil
		}
	}
}

// field reads the cell that starts at i, and returns where it ends.
func (s *scanner) field(i int) (cell, int) {
	data := s.data
	i = skipSpaces(data, i)
	if i < len(data) && data[i] == '"' {
		if c, end, ok := s.quoted(i); ok {
			return c, end
		}
	}
	start := i
	for data = data[:min(len(data), i+text.MaxCell+1)]; i < len(data) && data[i] != '\n'; i++ {
		if data[i] == s.delimiter && !(s.joinClocks && looksLikeClock(data[i+1:])) {
			break
		}
	}
	return cell{span: span{uint32(start), uint32(i)}}, i
}

// looksLikeClock reports whether a text starts like 1:45 or 13:45.
func looksLikeClock(s string) bool {
	return len(s) >= 4 && s[0]-'0' < 10 && (s[1] == ':' || s[1]-'0' < 10 && s[2] == ':')
}

// cellAt returns one cell of the row that starts at a byte.
func (s scanner) cellAt(start, position int) string {
	for i := start; ; i, position = i+1, position-1 {
		var c cell
		if c, i = s.field(i); position == 0 {
			return s.content(c)
		}
		if i >= len(s.data) || s.data[i] == '\n' {
			return ""
		}
	}
}

func (s *scanner) isQuoted(i int) bool {
	start := s.cells[i].start
	return start > 0 && s.data[start-1] == '"'
}

// isRule reports whether the row is a line of dashes, as databases draw below a header.
func (s *scanner) isRule() bool {
	if c := s.data[s.start]; c != '-' && c != '=' && c != '|' && c != '+' {
		return false
	}
	row := s.data[s.start:min(s.at, len(s.data))]
	return strings.Trim(row, "-=+:|,; \t\n") == "" && (strings.Contains(row, "---") || strings.Contains(row, "==="))
}

// isComment reports whether the row is a note such as "# paused", in a table of some width.
func (s *scanner) isComment(columns int) bool {
	first := s.data[s.cells[0].start:s.cells[0].end]
	if first == "" || first[0] != '#' && first[0] != '%' {
		return false
	}
	return s.delimiter == ' ' && isCommentMark(first) || len(first) > 2 && first[1] == ' ' && s.width() < max(columns, 2)
}

func skipSpaces(data string, i int) int {
	for i < len(data) && data[i] == ' ' {
		i++
	}
	return i
}

// quoted reads the cell that opens with a quotation mark at open, and returns
// where it ends. If more text follows the closing mark, as in "A" line, the
// marks are part of an ordinary cell.
func (s *scanner) quoted(open int) (c cell, end int, ok bool) {
	for end = open + 1; ; end++ {
		step := strings.IndexByte(s.data[end:], '"')
		if step < 0 {
			s.err = errOpenQuote
			return cell{}, open, false
		}
		if end += step + 1; end == len(s.data) || s.data[end] != '"' {
			break
		}
		c.escaped = true
	}
	c.span = span{uint32(open + 1), uint32(end - 1)}
	if s.delimiter != ' ' {
		end = skipSpaces(s.data, end)
	}
	if end < len(s.data) && s.data[end] != s.delimiter && s.data[end] != '\n' {
		return cell{}, open, false
	}
	s.lines += strings.Count(s.data[open:end], "\n")
	return c, end, true
}

func (s *scanner) cell(i int) string { return s.content(s.cells[i]) }

func (s *scanner) content(c cell) string {
	content := text.Trim(s.data[c.start:c.end])
	if c.escaped {
		return strings.ReplaceAll(content, `""`, `"`)
	}
	return content
}

// width counts the cells up to the last that is not empty.
func (s *scanner) width() int {
	n := len(s.cells)
	for n > 0 && s.cell(n-1) == "" {
		n--
	}
	return n
}

// texts copies the first n cells.
func (s *scanner) texts(n int) []string {
	cells := make([]string, n)
	for i := range cells {
		cells[i] = s.cell(i)
	}
	return cells
}

func (s *scanner) failure(file string) error {
	if s.err == nil {
		return nil
	}
	return rowErrorf(file, s.row, "%w", s.err)
}
