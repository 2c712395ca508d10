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

	row   int // the line on which the current row starts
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
	s.row, s.cells = s.lines, s.cells[:0]
	for data, i := s.data, s.at; ; i++ {
		i = skipSpaces(data, i)
		c, quoted := cell{}, false
		if i < len(data) && data[i] == '"' {
			c, i, quoted = s.quoted(i)
		}
		if !quoted {
			c.start = uint32(i)
			for i < len(data) && data[i] != s.delimiter && data[i] != '\n' {
				i++
			}
			c.end = uint32(i)
		}
		if s.cells = append(s.cells, c); len(s.cells) > maxColumns {
			s.err = errTooWide
		}
		if s.err != nil || i >= len(data) || data[i] == '\n' {
			s.at = i + 1
			return s.err == nil
		}
	}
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

func (s *scanner) cell(i int) string {
	c := s.cells[i]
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
