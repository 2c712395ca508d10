package scenarios

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"wearsim/mdp"
	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/sheet"
)

// PolicyTable is a file that says when to replace, in one scenario or in each
// of several. It is safe for concurrent use.
//
// It has the column state, and threshold or age or both. Or it lists decisions,
// with state, wear, replace and perhaps age. A column scenario may give each
// scenario its own rows.
type PolicyTable struct {
	table *sheet.Table
	decisionColumns
	threshold, scenario *sheet.Column
	warnings            []string
}

// TabledPolicy is what a [PolicyTable] says of one scenario, in the model's wear.
type TabledPolicy struct {
	// Thresholds and Ages hold a limit for each state, where +Inf means
	// "never". Each is nil if the table has no such column, or lists Decisions.
	Thresholds, Ages []float64
	// Decisions is nil for a table of limits. Otherwise each state has some.
	Decisions Decisions
	// Warnings says what was guessed, left out or doubtful.
	Warnings []string
}

// ReadPolicyTable reads the file at path.
func ReadPolicyTable(path string) (*PolicyTable, error) {
	t, err := sheet.Open(path,
		sheet.Want{Names: []string{"state", "states", "environment"}, Remedy: `give the table a header, and name the column of states "state"`},
		sheet.Want{Names: []string{"threshold", "thresholds", "control limit"}, Optional: true},
		sheet.Want{Names: []string{"age", "age limit"}, Optional: true},
		sheet.Want{Names: []string{"wear", "reading"}, Optional: true},
		sheet.Want{Names: []string{"replace", "decision", "action"}, Optional: true},
		sheet.Want{Names: []string{"scenario"}, Optional: true})
	if err != nil {
		return nil, err
	}
	p := &PolicyTable{
		table: t, threshold: t.Column("threshold"), scenario: t.Column("scenario"), warnings: slices.Clone(t.Warnings),
		decisionColumns: decisionColumns{state: t.Column("state"), wear: t.Column("wear"), age: t.Column("age"), replace: t.Column("replace")},
	}
	switch {
	case p.replace != nil && p.threshold != nil:
		return nil, fmt.Errorf("%s: the columns %s and %s each give a policy; keep one", t.File, text.Quote(p.threshold.Header), text.Quote(p.replace.Header))
	case p.replace != nil && p.wear == nil:
		return nil, fmt.Errorf(`%s: decisions need a column "wear", and there is none among: %s; say from which wear each holds`, t.File, text.List(t.Header))
	case p.replace == nil && p.threshold == nil && (p.age == nil || p.wear != nil):
		return nil, fmt.Errorf(`%s: no policy shows among the columns %s; give "threshold" or "age" or both, or else "wear" and "replace"`, t.File, text.List(t.Header))
	}
	var unread []string
	if p.replace == nil && p.wear != nil { // a table from solve says there where its values hold
		unread, p.wear = []string{p.wear.Header}, nil
	}
	for _, c := range t.Others() {
		unread = append(unread, cmp.Or(c.Header, "one with no header"))
	}
	if len(unread) > 0 {
		p.warnings = append(p.warnings, fmt.Sprintf("%s: these columns are no part of the policy, and were not read: %s", t.File, text.List(unread)))
	}
	return p, nil
}

// For returns the policy for a scenario whose model has been checked.
func (p *PolicyTable) For(s *Scenario) (*TabledPolicy, error) {
	rows, err := rowsFor(p.table, p.scenario, s)
	if err != nil {
		return nil, err
	}
	r := &tableReader{PolicyTable: p, s: s, TabledPolicy: TabledPolicy{Warnings: slices.Clone(p.warnings)}, seen: make([]bool, s.Model.Size())}
	if p.replace != nil {
		err = r.readDecisions(rows)
	} else {
		err = r.readLimits(rows)
	}
	if err != nil {
		return nil, err
	}
	if i := slices.Index(r.seen, false); i >= 0 {
		return nil, fmt.Errorf("%s: no row is for state %s; give each of the states some: %s", p.table.File, text.Quote(s.Model.States[i]), text.List(s.Model.States))
	}
	return &r.TabledPolicy, nil
}

// tableReader reads a table for one scenario.
type tableReader struct {
	*PolicyTable
	TabledPolicy
	s *Scenario
	// seen marks the states that have a row.
	seen       []bool
	warnedPast bool
}

func (r *tableReader) readDecisions(rows []int) (err error) {
	if r.Decisions, err = readDecisions(r.table, r.decisionColumns, rows, r.s); err != nil {
		return err
	}
	for state, list := range r.Decisions {
		r.seen[state] = len(list) > 0
		for _, d := range list {
			r.checkRange(d.Row, d.Wear)
		}
	}
	return nil
}

func (r *tableReader) readLimits(rows []int) error {
	n, states := r.s.Model.Size(), sheet.NewStates(r.s.Model.States)
	thresholds, ages, first := make([]float64, n), make([]float64, n), make([]int, n)
	for _, i := range rows {
		state, err := readState(r.state, i, states)
		if err != nil {
			return err
		}
		threshold, err := r.readLimit(r.threshold, r.age, i, r.readThreshold)
		if err != nil {
			return err
		}
		age, err := r.readLimit(r.age, r.threshold, i, func(i int) (float64, error) { return readAge(r.age, i, r.s.Units) })
		if err != nil {
			return err
		}
		if r.seen[state] && (threshold != thresholds[state] || age != ages[state]) {
			return r.table.Errorf(i, "state %s has other limits in row %d; keep one row for each state, or tell the rows apart by a column named scenario",
				text.Quote(r.s.Model.States[state]), first[state])
		}
		thresholds[state], ages[state], first[state], r.seen[state] = threshold, age, r.table.Row(i), true
	}
	if r.threshold != nil {
		r.Thresholds = thresholds
	}
	if r.age != nil {
		r.Ages = ages
	}
	return nil
}

// readLimit returns +Inf for "never". A cell may be empty only beside the other limit.
func (r *tableReader) readLimit(c, other *sheet.Column, i int, read func(int) (float64, error)) (float64, error) {
	if c == nil {
		return math.Inf(1), nil
	}
	switch cell := text.Fold(c.Text(i)); {
	case slices.Contains([]string{"never", "inf", "+inf", ".inf", "infinity", "∞"}, cell), cell == "" && other != nil && other.Text(i) != "":
		return math.Inf(1), nil
	case c.Missing(i):
		return 0, c.Errorf(i, "%s is no limit; give a number, or never", text.Quote(c.Text(i)))
	}
	return read(i)
}

func (r *tableReader) readThreshold(i int) (float64, error) {
	x, err := readIn(r.s.Units.Wear, r.threshold, i)
	if err != nil {
		return 0, err
	}
	wear, err := r.s.Threshold(x)
	if err != nil {
		return 0, r.threshold.Errorf(i, "%w", err)
	}
	r.checkRange(r.table.Row(i), wear)
	return wear, nil
}

// checkRange warns of the first row that lies past the reading at failure.
func (r *tableReader) checkRange(row int, wear float64) {
	if g := r.s.Gauge(); !r.warnedPast && !mdp.Reached(g.Span(), wear) {
		r.warnedPast = true
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s, row %d: %.6g is past the wear limit of %g, so no working part reaches it; if it counts the cells of a grid, give the wear itself",
			r.table.File, row, g.Reading(wear), g.Limit))
	}
}

// Threshold returns the model's wear at a threshold that a user gave as a
// reading. The error gives a cause and a remedy, but no place.
func (s *Scenario) Threshold(reading float64) (wear float64, err error) {
	g := s.Gauge()
	switch wear = g.Wear(reading); {
	case wear >= 0:
		return wear, nil
	case g.IsPlain():
		return 0, fmt.Errorf("%g is negative; give 0 or more, or never", reading)
	}
	return 0, fmt.Errorf("%g is better than a new part's reading; give a reading from %g to %g, or never", reading, g.New, g.Limit)
}
