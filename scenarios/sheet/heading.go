package sheet

import (
	"slices"
	"strings"
	"unicode"

	"wearsim/scenarios/internal/measure"
	"wearsim/scenarios/internal/text"
)

// A heading is one cell of a header, in the forms by which it is found.
type heading struct {
	full  string // "wear (mm)"
	short string // "wear", if a unit stands in brackets
	// tight and stem are only the letters and digits, with and without a unit
	// of any spelling: "walllossmm" and "wallloss" for "Wall-Loss_mm".
	tight, stem string
	unit        string // as written
	timed       bool   // whether that is a unit of time, and not in brackets
}

func newHeader(cells []string) *header {
	h := &header{cells: cells, headings: make([]heading, len(cells))}
	for i, cell := range cells {
		if i == 0 && len(cell) > 1 { // MATLAB's comment mark
			cell = strings.TrimPrefix(cell, "%")
		}
		h.headings[i] = newHeading(cell)
	}
	return h
}

func newHeading(cell string) heading {
	h := heading{full: foldHeader(cell)}
	if h.short = h.full; h.full == "" {
		return h
	}
	// A row that was cut at the wrong delimiter must not pass for one name.
	if !strings.ContainsAny(strings.ReplaceAll(cell, ", ", ""), ",;|\t\"") {
		h.tight = squeeze(h.full)
	}
	h.stem = h.tight
	cell = text.Trim(strings.Trim(cell, "#*:"))
	if open := strings.IndexAny(h.full, "(["); open > 0 && strings.IndexAny(h.full, ")]") == len(h.full)-1 {
		h.short = text.Trim(h.full[:open])
		h.stem, h.unit = squeeze(h.short), h.full[open+1:len(h.full)-1]
		if at := strings.IndexAny(cell, "(["); at > 0 {
			h.unit = cell[at+1:]
		}
		h.unit = text.Trim(strings.TrimPrefix(strings.Trim(h.unit, ")]-– "), "in "))
		return h
	}
	// wear_mm, wear/mm, "wear in mm", wear% and R's wear..mm.
	if cell = strings.TrimRight(cell, "."); h.tight == "" {
		return h
	}
	for i, r := range cell {
		unit := cell[i:]
		if r != '%' {
			unit = strings.TrimLeft(unit, " _./,-")
		}
		if i > 0 && (r == '%' || len(unit) < len(cell)-i) && (measure.Known(unit) || isUTC(unit) || strings.EqualFold(unit, "local")) {
			h.stem, h.unit = squeeze(strings.TrimSuffix(foldHeader(cell[:i]), " in")), unit
			h.timed = measure.IsTime(unit)
			break
		}
	}
	return h
}

func isUTC(word string) bool { return strings.EqualFold(word, "utc") || strings.EqualFold(word, "gmt") }

func foldHeader(cell string) string {
	if len(cell) > 200 {
		return ""
	}
	return text.Fold(strings.ReplaceAll(strings.Trim(cell, "#*:"), "_", " "))
}

func squeeze(folded string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, folded)
}

func (h *header) positions(name string, form func(*heading) string) (found []int) {
	for i := range h.headings {
		if name != "" && form(&h.headings[i]) == name {
			found = append(found, i)
		}
	}
	return found
}

// named returns the columns that have a name, with or without a unit in brackets.
func (h *header) named(name string) []int {
	name = foldHeader(name)
	if found := h.positions(name, func(h *heading) string { return h.full }); found != nil {
		return found
	}
	return h.positions(name, func(h *heading) string { return h.short })
}

// spelt returns the columns that have a name, whatever its punctuation and its unit.
func (h *header) spelt(name string) []int {
	name = squeeze(foldHeader(name))
	if found := h.positions(name, func(h *heading) string { return h.tight }); found != nil {
		return found
	}
	return h.positions(name, func(h *heading) string { return h.stem })
}

type ranked struct{ rank, position int }

// usual returns the columns whose names have a rank, the best first.
func (h *header) usual(ranks map[string]int) (found []ranked) {
	for i, heading := range h.headings {
		if rank, ok := ranks[heading.tight]; ok {
			found = append(found, ranked{rank, i})
		} else if rank, ok := ranks[heading.stem]; ok {
			found = append(found, ranked{rank, i})
		}
	}
	slices.SortStableFunc(found, func(a, b ranked) int { return a.rank - b.rank })
	return found
}

// find returns the columns that a user means by a header, by the closest spelling that has any.
func (h *header) find(typed string) (found []int) {
	for i, cell := range h.cells {
		if cell == typed {
			found = append(found, i)
		}
	}
	if found == nil {
		found = h.named(typed)
	}
	if found == nil {
		found = h.spelt(typed)
	}
	return found
}
