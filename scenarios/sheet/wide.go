package sheet

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"unicode"

	"wearsim/scenarios/internal/measure"
	"wearsim/scenarios/internal/numeral"
	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/sheet/internal/date"
)

// The roles that the headers of a wide table may have.
const unitRole, timeRole = "unit", "time"

func (q query) wantOf(role string) int {
	return slices.IndexFunc(q.Wants, func(w Want) bool { return w.Names[0] == role })
}

// isLog reports whether the rows belong to a unit and a time, so that several
// columns may share a role.
func (q query) isLog() bool { return q.wantOf(unitRole) >= 0 && q.wantOf(timeRole) >= 0 }

var errNotWide = elsewhere{errors.New("the table is not wide")}

// wideTable reads a page that has a column of readings for each unit, or for each time.
func (q query) wideTable(p page) (*Table, error) {
	h, err := p.findHeader(q)
	if err != nil {
		return nil, err
	}
	wide, unit := slices.IndexFunc(q.Wants, func(w Want) bool { return w.Wide }), q.wantOf(unitRole)
	if h.matches[wide] != nil || q.mapsOf(q.Wants[wide]) != nil {
		return nil, errNotWide
	}
	role := q.Wants[wide].Names[0]
	byTime := h.matches[q.wantOf(timeRole)] == nil
	var positions []int
	var labels []string
	if byTime {
		if positions, labels = h.timeColumns(role); len(positions) < 2 {
			return nil, errNotWide
		}
		if h.matches[unit] == nil && positions[0] > 0 {
			h.matches[unit] = []match{{name: unitRole, position: 0}}
		}
	}
	t, err := q.read(p, h)
	if err != nil {
		return nil, err
	}
	across := timeRole
	if !byTime {
		if across, positions = unitRole, t.partColumns(); len(positions) < 2 {
			return nil, errNotWide
		}
	}
	var headers []string
	for _, position := range positions {
		headers = append(headers, t.Header[position])
	}
	if byTime {
		t.Notes = append(t.Notes, fmt.Sprintf("%s: the %d columns from %s to %s were each read as the %s at that time", t.File, len(headers), text.Quote(headers[0]), text.Quote(headers[len(headers)-1]), role))
	} else {
		t.Warnings = append(t.Warnings, fmt.Sprintf("%s: there is no column %q, so each of %s was read as the %s of a part; %s", t.File, role, text.List(headers), role,
			q.remedy("if only one holds it, give", role, headers[0], "if only one holds it, rename that one")))
	}
	return t, t.stack(role, across, positions, labels)
}

// timeColumns returns the columns whose headers are all dates, or all rising
// numbers, and those times.
func (h *header) timeColumns(role string) (positions []int, labels []string) {
	for i, cell := range h.cells {
		for _, label := range []string{cell, withoutPrefix(cell, role)} {
			if _, ok := date.Parse(label); ok {
				positions, labels = append(positions, i), append(labels, label)
				break
			}
		}
	}
	// A table with no header starts with a row of numbers too.
	if positions != nil || h.found == 0 && h.cells[0] != "" {
		return positions, labels
	}
	last := math.Inf(-1)
	for i, cell := range h.cells {
		label := withoutPrefix(cell, role)
		number, unit := measure.Cut(label)
		if x, err := numeral.Scan(number, numeral.Lenient); err == nil && (unit == "" || measure.Known(unit)) {
			if x.Value <= last {
				return nil, nil
			}
			positions, labels, last = append(positions, i), append(labels, label), x.Value
		}
	}
	return positions, labels
}

// withoutPrefix turns "wear_250" and "X250" into "250", and "Week 3" into "3 Week".
func withoutPrefix(cell, role string) string {
	at := strings.IndexAny(cell, "0123456789")
	if at <= 0 {
		return cell
	}
	switch prefix := squeeze(text.Fold(cell[:at])); {
	case prefix == "x" || prefix == "t" || prefix == timeRole || prefix == role || prefix == role+"at":
		return cell[at:]
	case measure.TimeIn(prefix) != "":
		return cell[at:] + " " + prefix
	}
	return cell
}

// partColumns returns the columns of numbers that seem to be one reading of
// several parts: those whose names are of one family, or else all, if each
// runs the same way from its first row to its last.
func (t *Table) partColumns() (positions []int) {
	families, trends := map[string][]int{}, map[int]bool{}
	var all []int
	for _, c := range t.Others() {
		trend, numeric := c.trend()
		if !numeric || c.Header == "" || slices.ContainsFunc(t.columns, func(twin *Column) bool { return twin.position == c.position }) {
			continue
		}
		family := familyOf(t.headings[c.position].short)
		all, families[family], trends[trend] = append(all, c.position), append(families[family], c.position), true
		if len(families[family]) > len(positions) {
			positions = families[family]
		}
	}
	if len(positions) < len(all) && len(trends) == 1 && !trends[0] && t.Column(unitRole) == nil && t.Len() > 3 {
		return all
	}
	return positions
}

// familyOf returns what names such as "P-101" and "K-7", "A" and "B", or "Pump north" and "Pump south" have in common.
func familyOf(name string) string {
	switch first, _, _ := strings.Cut(name, " "); {
	case strings.ContainsFunc(name, unicode.IsDigit) || len(name) <= 2:
		return ""
	default:
		return first
	}
}

// trend returns 1 or −1 if a column rises or falls over most of its range, and
// whether most of its cells are numbers.
func (c *Column) trend() (trend int, numeric bool) {
	var xs []float64
	words, stride := 0, c.table.Len()/1000+1
	for i := 0; i < c.table.Len(); i += stride {
		number, _ := measure.Cut(c.Text(i))
		if x, err := numeral.Scan(number, numeral.Lenient); err == nil {
			xs = append(xs, x.Value)
		} else if !c.Missing(i) {
			words++
		}
	}
	if len(xs) <= words {
		return 0, false
	}
	if change := xs[len(xs)-1] - xs[0]; math.Abs(change) > 0.7*(slices.Max(xs)-slices.Min(xs)) {
		trend = int(math.Copysign(1, change))
	}
	return trend, true
}

// stack turns some columns into one, with a row for each of their cells that
// is not empty. Their labels, or else their headers, become a column of the role across.
func (t *Table) stack(role, across string, positions []int, labels []string) error {
	t.columns = slices.DeleteFunc(t.columns, func(c *Column) bool { return c.want == role })
	values := &Column{Name: role, Header: role, Mapped: true, table: t, want: role, position: positions[0], cells: []span{}}
	names := &Column{Name: across, Header: across, table: t, want: across, key: true, position: positions[0], cells: []span{}}
	values.marks, names.marks = sync.OnceValue(values.decideMarks), sync.OnceValue(names.decideMarks)

	var extra strings.Builder
	extra.WriteString(t.unescaped)
	keep := func(s string) span {
		start := len(t.data) + extra.Len()
		extra.WriteString(s)
		return span{uint32(start), uint32(start + len(s))}
	}
	spans := make([]span, len(positions))
	for k, position := range positions {
		label, unit := t.Header[position], t.headings[position].unit
		if labels != nil {
			label = labels[k]
		} else if open := strings.IndexAny(label, "(["); open > 0 && measure.Known(unit) {
			if values.Unit != "" && measure.Name(unit) != measure.Name(values.Unit) {
				return rowErrorf(t.File, t.headerRow, "column %s is in another unit than %s; give all in one unit", text.Quote(label), text.Quote(t.Header[positions[0]]))
			}
			label, values.Unit = label[:open], unit
		}
		spans[k] = keep(label)
	}
	rows, starts, old := t.rows, t.starts, make([][]span, len(t.columns))
	t.rows, t.starts = nil, nil
	for j, c := range t.columns {
		old[j], c.cells = c.cells, []span{}
	}
	s := t.scanner
	for i, start := range starts {
		s.at = int(start)
		s.next()
		for k, position := range positions {
			if position >= len(s.cells) || s.cell(position) == "" {
				continue
			}
			t.rows, t.starts, values.sources = append(t.rows, rows[i]), append(t.starts, start), append(values.sources, uint16(position))
			values.cells, names.cells = append(values.cells, s.cells[position].span), append(names.cells, spans[k])
			for j, c := range t.columns {
				c.cells = append(c.cells, old[j][i])
			}
		}
	}
	t.unescaped, t.stacked, t.columns = extra.String(), positions, append(t.columns, values, names)
	if across == unitRole { // a unit that the rows name comes first in each part's name
		for _, c := range t.Columns(unitRole) {
			c.Mapped = c.Mapped || c == names || c == t.Column(unitRole) && !c.usual
		}
	}
	return nil
}
