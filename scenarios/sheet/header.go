package sheet

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"wearsim/scenarios/internal/numeral"
)

// maxTitles is how many rows, blank ones aside, may stand above the data.
const maxTitles = 100

// A header is a row that has been held against the wanted columns.
type header struct {
	row      int
	cells    []string
	headings []heading
	matches  [][]match // for each want, the best first
	lacking  []Want
	found    int     // how many wants it meets
	guessed  int     // how many of those only by a name of Want.Also
	rest     scanner // at the row below

	headerless bool
	warning    string
}

type match struct {
	name     string
	position int
	mapped   *rule
}

// findHeader tries every delimiter on the first rows. The header is the row
// that names the most of the wanted columns, which a title seldom does.
func (p page) findHeader(q query) (*header, error) {
	if strings.HasPrefix(p.data, "# Created by Octave") {
		return nil, fmt.Errorf("%s: this is Octave's own format, which names no columns; write the table as CSV, with a header", p.name)
	}
	var best *header
	var failure error
	for _, delimiter := range []byte(p.delimiters()) {
		// Any title splits at spaces, so those come last and must be needed.
		if delimiter == ' ' && best != nil && best.found > 0 && (len(best.cells) > 1 || best.lacking == nil && len(q.Wants) == 1) {
			break
		}
		s := scanner{data: p.data, delimiter: delimiter}
		for tried := 0; tried < maxTitles && s.next(); {
			if s.width() == 0 {
				continue
			}
			tried++
			h := q.matchRow(&s, s.texts(len(s.cells)))
			if best == nil || h.beats(best) && !h.isRowOf(best) && (delimiter != ' ' || h.lacking == nil && h.found > 0 || best.found == 0 && h.found > 1) {
				best = h
			}
			if h.found == len(q.Wants) && h.guessed == 0 {
				break
			}
		}
		if failure == nil {
			failure = s.failure(p.name)
		}
	}
	switch {
	case failure != nil && (best == nil || best.found == 0):
		return nil, failure
	case best == nil:
		return nil, elsewhere{fmt.Errorf("%s: the table is empty; give a header and rows below it", p.name)}
	case best.found == 0 || q.Headerless && best.isData():
		best = p.headerByShape(q, best)
	}
	if !p.workbook && !best.headerless {
		best = best.aligned(q)
	}
	return best, nil
}

func (h *header) beats(other *header) bool {
	if len(h.lacking) != len(other.lacking) {
		return len(h.lacking) < len(other.lacking)
	}
	if h.found != other.found {
		return h.found > other.found
	}
	if h.guessed != other.guessed {
		return h.guessed < other.guessed
	}
	// With nothing to go by, the widest row makes the most helpful message.
	return h.found == 0 && len(h.cells) > len(other.cells)
}

// isRowOf reports whether h is data below another header, and only happens to
// hold a usual name, as a part called HR does.
func (h *header) isRowOf(other *header) bool {
	return h.found > 0 && h.guessed == h.found && h.rest.delimiter == other.rest.delimiter && filled(other.cells) >= filled(h.cells) &&
		slices.ContainsFunc(h.cells, numeral.Valid) && !slices.ContainsFunc(other.cells, numeral.Valid)
}

// headerByShape finds the header of a table in which no name is known: the
// first row that is about as wide as the rows of numbers.
func (p page) headerByShape(q query, otherwise *header) *header {
	delimiter := p.matrixDelimiter()
	width := 0
	for s, tried := (scanner{data: p.data, delimiter: delimiter}), 0; tried < maxTitles && s.next(); tried++ {
		if l := s.line(); l.numbers > 0 {
			width = len(l.cells)
		}
	}
	s := scanner{data: p.data, delimiter: delimiter}
	for before := s; width > 0 && s.row <= maxTitles && s.next(); before = s {
		if s.width() < width && (s.width() < max(width-1, 2) && !p.isNamedVector() || s.line().numbers > 0) {
			continue
		}
		h := q.matchRow(&s, s.texts(len(s.cells)))
		if q.Headerless && h.isData() {
			for i := range h.cells {
				h.cells[i] = strconv.Itoa(i + 1)
			}
			h = q.matchRow(&before, h.cells)
			h.headerless = true
		}
		if len(h.cells) > 1 || len(otherwise.cells) == 1 || p.isNamedVector() {
			return h
		}
		break
	}
	return otherwise
}

// isData reports whether the row holds only what programs write for numbers.
func (h *header) isData() bool {
	return h.cells[0] != "" && !slices.ContainsFunc(h.cells, func(cell string) bool {
		return !numeral.Valid(cell) && !missing(cell) && !strings.EqualFold(cell, "true") && !strings.EqualFold(cell, "false")
	})
}

// aligned returns the header with each name above its own column. The rows
// below show whether a comment mark is a column, and whether the first column
// has no name.
func (h *header) aligned(q query) *header {
	narrowest, widest, named, clocks := maxColumns, 0, true, false
	s := h.rest
	spaced := s.delimiter == ' '
	for tried := 0; tried < maxTitles && s.next(); {
		if s.width() == 0 || s.isComment(len(h.cells)) {
			continue
		}
		tried++
		width := len(s.cells)
		if spaced {
			width = s.width()
			clocks = clocks || width > filled(h.cells) && slices.ContainsFunc(s.texts(width), looksLikeClock)
		}
		narrowest, widest = min(narrowest, s.width()), max(widest, width)
		// An unquoted decimal comma makes a row longer too.
		named = named && (s.isQuoted(0) || s.delimiter != ',' && s.cell(0) == strconv.Itoa(tried))
	}
	cells, rest := h.cells, h.rest
	if spaced {
		cells = cells[:filled(cells)]
		rest.joinClocks = clocks
	}
	if widest > 0 && len(cells) > widest && isCommentMark(cells[0]) {
		cells = cells[1:]
	}
	for i := 1; spaced && i < len(cells) && len(cells) > widest; i++ {
		if strings.HasPrefix(cells[i], "(") || strings.HasPrefix(cells[i], "[") { // "wear (mm)" is one name
			cells = slices.Replace(slices.Clone(cells), i-1, i+1, cells[i-1]+" "+cells[i])
		}
	}
	if named && !clocks && narrowest == widest && widest == len(cells)+1 { // as R's write.table has it
		cells = slices.Concat([]string{""}, cells)
	}
	aligned := q.matchRow(&rest, cells)
	if spaced && widest > 0 && len(cells) > widest {
		aligned.warning = fmt.Sprintf("the header has %d words but the rows have %d cells, so names may stand above the wrong columns; write each name without spaces", len(cells), widest)
	}
	return aligned
}

func isCommentMark(cell string) bool {
	return cell == "#" || cell == "%" || cell == "##" || cell == "//" || cell == "!"
}
