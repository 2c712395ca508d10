package sheet

import (
	"fmt"
	"slices"
	"strings"

	"wearsim/scenarios/internal/text"
)

// matchRow gives each want its columns. A header serves one want only: that to
// which it is mapped, or else that in which its name ranks best.
func (q query) matchRow(s *scanner, cells []string) *header {
	h := newHeader(cells)
	h.row, h.rest, h.matches = s.row, *s, make([][]match, len(q.Wants))
	h.rest.cells = nil
	taken := make([]bool, len(cells))
	take := func(w int, name string, positions []int, by *rule) {
		for _, i := range positions {
			// In wear_min, min is no minute.
			if by == nil && h.headings[i].timed && !q.Wants[w].isTime() && foldHeader(name) != h.headings[i].full {
				continue
			}
			if !taken[i] {
				taken[i], h.matches[w] = true, append(h.matches[w], match{name, i, by})
			}
		}
	}
	longest := 0
	for w, want := range q.Wants {
		longest = max(longest, len(want.Names))
		for _, rule := range q.mapsOf(want) {
			take(w, want.nameFor(rule.role), h.find(rule.header), rule)
		}
	}
	for rank := range longest {
		for w, want := range q.Wants {
			if rank < len(want.Names) && (want.Key || h.matches[w] == nil || h.matches[w][0].mapped == nil) {
				take(w, want.Names[rank], h.named(want.Names[rank]), nil)
			}
		}
	}
	for w, want := range q.Wants {
		for _, name := range want.Names {
			if h.matches[w] == nil || want.Key {
				take(w, name, h.spelt(name), nil)
			}
		}
	}
	for w, want := range q.Wants {
		if sure := h.matches[w] != nil; !sure || want.Key {
			for _, m := range h.usual(q.also[w]) {
				take(w, want.Also[m.rank], []int{m.position}, nil)
			}
			if !sure && h.matches[w] != nil && !want.Optional {
				h.guessed++
			}
		}
		if h.matches[w] != nil {
			h.found++
		} else if !want.Optional {
			h.lacking = append(h.lacking, want)
		}
	}
	return h
}

func (w Want) isTime() bool { return w.Names[0] == timeRole || w.Names[0] == "age" }

// nameFor returns the one of the Names that a role spells, or "".
func (w Want) nameFor(role string) string {
	for _, name := range w.Names {
		if foldHeader(name) == foldHeader(role) {
			return name
		}
	}
	return ""
}

func (q query) mapsOf(want Want) (maps []*rule) {
	if q.rules != nil {
		for _, rule := range q.rules.maps {
			if want.nameFor(rule.role) != "" {
				maps = append(maps, rule)
			}
		}
	}
	return maps
}

// check refuses a header that lacks a column, or offers two for one.
func (h *header) check(q query, file string) error {
	if h.lacking != nil {
		return elsewhere{h.lackingError(q, file)}
	}
	for w, matches := range h.matches {
		for i := 1; i < len(matches); i++ {
			want, a, b := q.Wants[w], matches[i-1], matches[i]
			first, second := h.cells[a.position], h.cells[b.position]
			switch {
			case want.Key && i > 1 && a.mapped == nil && !slices.Contains(want.Names, a.name), matches[0].mapped != nil && b.mapped == nil:
			case a.name == b.name && h.headings[a.position].full == h.headings[b.position].full:
				return rowErrorf(file, h.row, "columns %d and %d are both named %s; rename or remove one", a.position+1, b.position+1, text.Quote(first))
			case a.mapped != nil && !want.Key && !q.isLog():
				return rowErrorf(file, h.row, "the columns %s and %s are both mapped to %s; keep one", text.Quote(first), text.Quote(second), text.Quote(want.Names[0]))
			case a.mapped == nil && (a.name == b.name && h.headings[a.position].short == h.headings[b.position].short || !want.Key && !slices.Contains(want.Names, a.name)):
				return rowErrorf(file, h.row, "the columns %s and %s could both be %s; %s", text.Quote(first), text.Quote(second), text.Quote(want.Names[0]),
					q.remedy("choose with", want.Names[0], first, "rename or remove one"))
			}
		}
	}
	return nil
}

// remedy advises a map, or else says what a user with no options can do.
func (q query) remedy(verb, role, header, otherwise string) string {
	if q.rules == nil {
		return otherwise
	}
	return verb + " " + q.rules.Hint("Map", role+"="+header)
}

func (h *header) lackingError(q query, file string) error {
	var needs, remedies, maps []string
	for _, want := range h.lacking {
		var names []string
		meant := ""
		for _, name := range want.Names[:min(len(want.Names), 2)] {
			names = append(names, text.Quote(name))
		}
		for _, rule := range q.mapsOf(want) {
			names = append(names, text.Quote(rule.header))
			if near := text.Nearest(rule.header, h.cells); !h.uses(near) {
				meant = near
			}
		}
		for _, name := range want.Names {
			if near := text.Nearest(name, h.cells); meant == "" && !h.uses(near) {
				meant = near
			}
		}
		if unused := slices.DeleteFunc(slices.Clone(h.cells), h.uses); meant == "" && len(unused) == 1 && len(h.lacking) == 1 && want.Wide {
			meant = unused[0]
		}
		needs = append(needs, "no column "+strings.Join(names, " or "))
		switch role := want.Names[0]; {
		case meant != "" && want.Remedy != "" && q.mapsOf(want) == nil:
			remedies = append(remedies, fmt.Sprintf("did you mean %s? If not, %s", text.Quote(meant), want.Remedy))
		case meant != "":
			remedies = append(remedies, fmt.Sprintf("if %s is meant, %s", text.Quote(meant), q.remedy("say so with", role, meant, "rename it to "+text.Quote(role))))
		case want.Remedy != "":
			remedies = append(remedies, want.Remedy)
		case q.rules != nil && !h.isData():
			maps = append(maps, q.rules.Hint("Map", role+"=HEADER"))
		}
	}
	if len(maps) == 1 {
		remedies = append(remedies, "name it with "+maps[0])
	} else if maps != nil {
		remedies = append(remedies, "name them with "+strings.Join(maps, " "))
	}
	if remedies == nil {
		remedies = []string{"name the columns in a row above the data"}
	}
	return rowErrorf(file, h.row, "there is %s among: %s; %s", strings.Join(needs, " and "), text.List(h.cells), strings.Join(remedies, ", and "))
}

func (h *header) uses(cell string) bool {
	return slices.ContainsFunc(slices.Concat(h.matches...), func(m match) bool { return h.cells[m.position] == cell })
}
