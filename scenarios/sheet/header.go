package sheet

import (
	"fmt"
	"slices"
	"strings"

	"wearsim/scenarios/internal/text"
)

// maxTitles is how many rows, blank ones aside, may stand above the data.
const maxTitles = 100

// A header is a row that has been held against the wanted columns.
type header struct {
	row     int
	cells   []string
	matches [][]match // for each want, the best first
	lacking []Want
	found   int     // how many wants it meets
	rest    scanner // at the row below
}

type match struct {
	name     string
	position int
}

// findHeader tries every delimiter on the first rows. The header is the row
// that names the most of the wanted columns, which a title seldom does.
func (p page) findHeader(wants []Want) (*header, error) {
	var best *header
	var failure error
	for _, delimiter := range []byte(p.delimiters()) {
		// Any title splits at spaces, so those come last and must be needed.
		if delimiter == ' ' && best != nil && (best.lacking == nil || best.found > 0 && len(best.cells) > 1) {
			break
		}
		s := scanner{data: p.data, delimiter: delimiter}
		for tried := 0; tried < maxTitles && s.next(); {
			if s.width() == 0 {
				continue
			}
			tried++
			h := matchRow(&s, wants)
			if best == nil || h.beats(best) && (delimiter != ' ' || h.lacking == nil || best.found == 0 && h.found > 1) {
				best = h
			}
			if h.found == len(wants) {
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
	case best.lacking != nil:
		return nil, elsewhere{best.lackingError(p.name)}
	}
	for _, matches := range best.matches {
		for i := 1; i < len(matches); i++ {
			if a, b := matches[i-1], matches[i]; a.name == b.name {
				return nil, rowErrorf(p.name, best.row, "columns %d and %d are both named %s; rename or remove one", a.position+1, b.position+1, text.Quote(a.name))
			}
		}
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
	// With nothing to go by, the widest row makes the most helpful message.
	return h.found == 0 && len(h.cells) > len(other.cells)
}

func matchRow(s *scanner, wants []Want) *header {
	h := &header{row: s.row, cells: s.texts(len(s.cells)), matches: make([][]match, len(wants)), rest: *s}
	h.rest.cells = nil
	full, short := make([]string, len(h.cells)), make([]string, len(h.cells))
	for i, cell := range h.cells {
		full[i] = foldHeader(cell)
		short[i] = withoutUnit(full[i])
	}
	// A header serves one want only: that in which its name ranks best.
	taken := make([]bool, len(h.cells))
	for rank, more := 0, true; more; rank++ {
		more = false
		for w, want := range wants {
			if rank >= len(want.Names) {
				continue
			}
			more = true
			name, forms := foldHeader(want.Names[rank]), full
			if !slices.Contains(full, name) {
				forms = short
			}
			for i, form := range forms {
				if form == name && name != "" && !taken[i] {
					taken[i], h.matches[w] = true, append(h.matches[w], match{want.Names[rank], i})
				}
			}
		}
	}
	for w, want := range wants {
		if h.matches[w] != nil {
			h.found++
		} else if !want.Optional {
			h.lacking = append(h.lacking, want)
		}
	}
	return h
}

func foldHeader(cell string) string {
	if len(cell) > 200 {
		return ""
	}
	return text.Fold(strings.ReplaceAll(strings.Trim(cell, "#*:"), "_", " "))
}

// withoutUnit turns "wear (mm)" into "wear".
func withoutUnit(header string) string {
	if open := strings.IndexAny(header, "(["); open > 0 && strings.IndexAny(header, ")]") == len(header)-1 {
		return text.Trim(header[:open])
	}
	return header
}

func (h *header) lackingError(file string) error {
	var needs []string
	remedy := "name the columns in a row above the data"
	for _, want := range h.lacking {
		var names []string
		for _, name := range want.Names {
			names = append(names, text.Quote(name))
			if near := text.Nearest(name, h.cells); near != "" && !h.uses(near) {
				remedy = fmt.Sprintf("if %s is meant, rename it to %s", text.Quote(near), text.Quote(name))
			}
		}
		needs = append(needs, "no column "+strings.Join(names, " or "))
	}
	return rowErrorf(file, h.row, "there is %s among: %s; %s", strings.Join(needs, " and "), text.List(h.cells), remedy)
}

func (h *header) uses(cell string) bool {
	return slices.ContainsFunc(slices.Concat(h.matches...), func(m match) bool { return h.cells[m.position] == cell })
}
