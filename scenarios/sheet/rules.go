package sheet

import (
	"fmt"
	"slices"
	"strings"

	"wearsim/scenarios/internal/numeral"
	"wearsim/scenarios/internal/text"
)

// rules are [Options], parsed. A query has none if its caller offers no options.
type rules struct {
	Options
	maps, wheres, codes []*rule
}

// A rule is one entry of the options.
type rule struct {
	typed, header string
	role          string // of a map
	value                // of a filter or a code
	negated       bool
}

// A value matches a cell that spells it in any letter case or as an equal number.
type value struct {
	word    string
	number  float64
	numeric bool
}

func newValue(typed string) value {
	v := value{word: text.Fold(typed)}
	// Long serial numbers differ in digits that a float64 does not hold.
	if n, err := numeral.Scan(typed, numeral.Lenient); err == nil && (len(typed) < 16 || strings.ContainsAny(typed, ".,eE")) {
		v.number, v.numeric = n.Value, true
	}
	return v
}

func (v value) matches(cell string) bool {
	if v.numeric {
		n, err := numeral.Scan(cell, numeral.Lenient)
		return err == nil && n.Value == v.number
	}
	return strings.EqualFold(cell, v.word) || !text.IsPlain(cell) && text.Fold(cell) == v.word
}

func parseRules(o Options, requests []Request) (*rules, error) {
	r := &rules{Options: o}
	var roles, names []string
	for _, request := range requests {
		for _, want := range request.Wants {
			if !slices.Contains(roles, want.Names[0]) {
				roles = append(roles, want.Names[0])
			}
			names = append(names, want.Names...)
		}
	}
	for _, typed := range o.Map {
		role, header, _ := strings.Cut(typed, "=")
		role, header = text.Trim(role), text.Trim(header)
		isRole := func(word string) bool {
			return slices.ContainsFunc(names, func(name string) bool { return foldHeader(name) == foldHeader(word) })
		}
		switch {
		case role == "" || header == "":
			return nil, fmt.Errorf("%s: a role and a header are needed; write ROLE=HEADER, with one of the roles %s", o.Hint("Map", typed), text.List(roles))
		case !isRole(role) && isRole(header) && text.Nearest(role, roles) == "":
			return nil, fmt.Errorf("%s: the role comes first; write %s", o.Hint("Map", typed), o.Hint("Map", header+"="+role))
		case !isRole(role):
			return nil, fmt.Errorf("%s: there is no role %s; %s", o.Hint("Map", typed), text.Quote(role), text.Choose(role, roles))
		}
		if slices.ContainsFunc(r.maps, func(m *rule) bool { return m.role == role && m.header == header }) {
			continue
		}
		r.maps = append(r.maps, &rule{typed: typed, role: role, header: header})
	}
	for _, typed := range o.Where {
		header, wanted, ok := strings.Cut(typed, "=")
		header, negated := strings.CutSuffix(header, "!")
		if header = text.Trim(header); !ok || header == "" || strings.ContainsAny(header[len(header)-1:], "<>") {
			return nil, fmt.Errorf("%s: a header and a value are needed; write HEADER=VALUE, or HEADER!=VALUE", o.Hint("Where", typed))
		}
		r.wheres = append(r.wheres, &rule{typed: typed, header: header, value: newValue(text.Trim(strings.TrimPrefix(wanted, "="))), negated: negated})
	}
	for _, typed := range o.Missing {
		header, code, scoped := strings.Cut(typed, "=")
		if !scoped || header == "" {
			header, code = "", typed
		}
		if text.Trim(code) == "" {
			return nil, fmt.Errorf("%s: the code is empty; give one, such as -9999", o.Hint("Missing", typed))
		}
		r.codes = append(r.codes, &rule{typed: typed, header: text.Trim(header), value: newValue(text.Trim(code))})
	}
	return r, nil
}

// A filter holds the rules of Where for one column.
type filter struct {
	position int
	rules    []*rule
	seen     []string // the first few values, for a message
}

func (t *Table) findFilters(h *header) {
	for _, rule := range t.rules.wheres {
		if found := h.find(rule.header); found != nil {
			position := found[0]
			at := slices.IndexFunc(t.filters, func(f *filter) bool { return f.position == position })
			if at < 0 {
				at, t.filters = len(t.filters), append(t.filters, &filter{position: position})
			}
			t.filters[at].rules = append(t.filters[at].rules, rule)
		}
	}
}

// admits reports whether the scanner's row passes the filters.
func (t *Table) admits(s *scanner) bool {
	admitted := true
	for _, f := range t.filters {
		cell := ""
		if f.position < len(s.cells) {
			cell = s.cell(f.position)
		}
		admitted = f.admits(cell, t.used) && admitted
	}
	return admitted
}

// admits reports whether a cell passes, and notes which rules it matches.
func (f *filter) admits(cell string, used map[*rule]bool) bool {
	if len(f.seen) < 50 && !slices.Contains(f.seen, cell) {
		f.seen = append(f.seen, cell)
	}
	asked, found, barred := false, false, false
	for _, rule := range f.rules {
		matches := rule.matches(cell)
		if matches && !used[rule] {
			used[rule] = true
		}
		if rule.negated {
			barred = barred || matches
		} else {
			asked, found = true, found || matches
		}
	}
	return found == asked && !barred
}

// findCodes gives a column the codes of Missing that it holds, and counts them.
func (c *Column) findCodes() {
	t := c.table
	for _, rule := range t.rules.codes {
		switch {
		case rule.header != "" && foldHeader(rule.header) != foldHeader(c.want) && newHeader([]string{c.Header}).find(rule.header) == nil:
			continue
		case rule.header == "" && c.key && rule.numeric && rule.number >= 0: // 0 is a sound time, and 999 a sound name
			continue
		}
		count, first := 0, 0
		for i := range t.Len() {
			if rule.matches(c.Text(i)) {
				if count++; count == 1 {
					first = i
				}
			}
		}
		if count > 0 {
			c.codes, t.used[rule] = append(c.codes, rule.value), true
			t.Notes = append(t.Notes, fmt.Sprintf("%s: %s in column %s taken as missing by %s, the first in row %d",
				t.File, text.Count(count, "cell"), text.Quote(c.Header), t.rules.Hint("Missing", rule.typed), t.Row(first)))
		}
	}
}

// idle reports the rules that held in none of the tables.
func (r *rules) idle(tables []*Table) (warnings []string, err error) {
	var files, headers []string
	for _, t := range tables {
		files = append(files, t.File)
		for _, header := range t.Header {
			if header != "" && !slices.Contains(headers, header) {
				headers = append(headers, header)
			}
		}
	}
	isIdle := func(rule *rule) bool {
		return !slices.ContainsFunc(tables, func(t *Table) bool { return t.used[rule] })
	}
	noColumn := func(option string, rule *rule) error {
		if len(tables) == 0 {
			return fmt.Errorf("%s: there is no table to read; give one, or leave this out", r.Hint(option, rule.typed))
		}
		return fmt.Errorf("%s: there is no column %s in %s; %s", r.Hint(option, rule.typed), text.Quote(rule.header), strings.Join(files, " or "), text.Choose(rule.header, headers))
	}
	for _, rule := range r.maps {
		if !isIdle(rule) {
			continue
		}
		if newHeader(headers).find(rule.header) != nil {
			return nil, fmt.Errorf("%s: the column %s has another role already, or stands in a table that has no use for %s; check the role", r.Hint("Map", rule.typed), text.Quote(rule.header), text.Quote(rule.role))
		}
		return nil, noColumn("Map", rule)
	}
	for _, rule := range r.wheres {
		if !isIdle(rule) {
			continue
		}
		for _, t := range tables {
			for _, f := range t.filters {
				if !slices.Contains(f.rules, rule) {
					continue
				}
				_, wanted, _ := strings.Cut(rule.typed, "=")
				return nil, fmt.Errorf("%s: no row of %s has %s in column %s; %s", r.Hint("Where", rule.typed), t.File, text.Quote(wanted), text.Quote(t.Header[f.position]), text.Choose(wanted, f.seen))
			}
		}
		if foldHeader(rule.header) == sheetHeader {
			return nil, fmt.Errorf("%s: no workbook has a visible sheet of that name with the columns; check the name", r.Hint("Where", rule.typed))
		}
		return nil, noColumn("Where", rule)
	}
	for _, rule := range r.codes {
		switch {
		case !isIdle(rule) || rule.word == "none":
		case len(tables) == 0:
			return nil, noColumn("Missing", rule)
		default:
			warnings = append(warnings, fmt.Sprintf("%s: no reading in %s holds this code, so it changed nothing", r.Hint("Missing", rule.typed), strings.Join(files, " or ")))
		}
	}
	return warnings, nil
}
