package scenarios

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"wearsim/mdp"
	"wearsim/scenarios/internal/measure"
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
	// Any of the columns may be nil.
	state, wear, age, threshold, replace, scenario *sheet.Column
	warnings                                       []string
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

// Decision is one row of a table of decisions.
type Decision struct {
	// Row is the row in the file, from 1.
	Row int
	// Wear is the model's, and no reading. Age is 0 in a table that has none.
	Wear, Age float64
	Replace   bool
}

// Decisions holds each state's decisions, in rising order of age and then of
// wear. No two are for the same age and wear. A state may have none.
type Decisions [][]Decision

// ReadPolicyTable reads the file at path.
func ReadPolicyTable(path string) (*PolicyTable, error) {
	t, err := sheet.Open(path, append(slices.Clone(policyColumns), sheet.Want{Names: []string{"age", "age_limit"}, Optional: true, Also: []string{"max_age", "replacement_age"}})...)
	if err != nil {
		return nil, err
	}
	p := &PolicyTable{
		table: t, threshold: t.Column("threshold"), scenario: t.Column("scenario"), warnings: slices.Clone(t.Warnings),
		state: t.Column("state"), wear: t.Column("wear"), age: t.Column("age"), replace: t.Column("replace"),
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
	r := &tableReader{PolicyTable: p, s: s, TabledPolicy: TabledPolicy{Warnings: slices.Clone(p.warnings)}}
	states, err := r.readStates(rows)
	if err != nil {
		return nil, err
	}
	if p.replace != nil {
		err = r.readDecisions(rows, states)
	} else {
		err = r.readLimits(rows, states)
	}
	if err != nil {
		return nil, err
	}
	for state, name := range s.Model.States {
		if !slices.Contains(states, state) {
			return nil, fmt.Errorf("%s: no row is for state %s; give each of the states some: %s", p.table.File, text.Quote(name), text.List(s.Model.States))
		}
	}
	return &r.TabledPolicy, nil
}

// tableReader reads a table for one scenario.
type tableReader struct {
	*PolicyTable
	TabledPolicy
	s          *Scenario
	warnedPast bool
}

// readStates returns the state of each row. With no column of states, those are
// the row names, as pandas saves an index.
func (r *tableReader) readStates(rows []int) ([]int, error) {
	if r.state == nil && r.s.Model.Size() == 1 {
		return make([]int, len(rows)), nil
	}
	c := r.state
	if c == nil && len(rows) == r.s.Model.Size() {
		c = r.table.RowNames()
	}
	if c == nil {
		return nil, fmt.Errorf(`%s: there is no column "state" among: %s; add one, with each of %s`, r.table.File, text.List(r.table.Header), text.List(r.s.Model.States))
	}
	states, fromZero, err := statesIn(c, rows, r.s.Model.States)
	if fromZero {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s: its states were read as numbered from 0, so 0 is state %s", r.table.File, text.Quote(r.s.Model.States[0])))
	}
	return states, err
}

func (r *tableReader) readDecisions(rows, states []int) error {
	r.Decisions = make(Decisions, r.s.Model.Size())
	for k, i := range rows {
		reading, err := readIn(r.s.Units.Wear, r.wear, i)
		if err != nil {
			return err
		}
		d := Decision{Row: r.table.Row(i), Wear: r.s.Gauge().Wear(reading)}
		if d.Replace, err = r.replace.Bool(i); err != nil {
			return err
		}
		if r.age != nil {
			if d.Age, err = readAge(r.age, i, r.s.Units); err != nil {
				return err
			}
		}
		r.checkRange(d.Row, d.Wear)
		r.Decisions[states[k]] = append(r.Decisions[states[k]], d)
	}
	order := func(a, b Decision) int { return cmp.Or(cmp.Compare(a.Age, b.Age), cmp.Compare(a.Wear, b.Wear)) }
	for state, list := range r.Decisions {
		slices.SortStableFunc(list, order)
		for k := 1; k < len(list); k++ {
			if a, b := list[k-1], list[k]; order(a, b) == 0 && a.Replace != b.Replace {
				return fmt.Errorf("%s, row %d: it decides otherwise than row %d, for the same part in state %s; keep one",
					r.table.File, b.Row, a.Row, text.Quote(r.s.Model.States[state]))
			}
		}
		r.Decisions[state] = slices.CompactFunc(list, func(a, b Decision) bool { return order(a, b) == 0 })
	}
	return nil
}

func (r *tableReader) readLimits(rows, states []int) error {
	n := r.s.Model.Size()
	thresholds, ages, first := make([]float64, n), make([]float64, n), make([]int, n)
	for k, i := range rows {
		state := states[k]
		threshold, err := r.readLimit(r.threshold, r.age, i, r.readThreshold)
		if err != nil {
			return err
		}
		age, err := r.readLimit(r.age, r.threshold, i, func(i int) (float64, error) { return readAge(r.age, i, r.s.Units) })
		if err != nil {
			return err
		}
		if first[state] > 0 && (threshold != thresholds[state] || age != ages[state]) {
			return r.table.Errorf(i, "state %s has other limits in row %d; keep one row for each state, or tell the rows apart by a column named scenario",
				text.Quote(r.s.Model.States[state]), first[state])
		}
		thresholds[state], ages[state], first[state] = threshold, age, r.table.Row(i)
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
	switch cell := c.Text(i); {
	case meansNever(cell), c == r.threshold && r.s.Gauge().Falls() && meansNever(strings.TrimPrefix(cell, "-")), cell == "" && other != nil && other.Text(i) != "":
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

// readIn reads a number into the scenario's unit, from any that its cell or its header names.
func readIn(unit string, c *sheet.Column, i int) (float64, error) {
	x, given, err := c.Quantity(i)
	if err != nil {
		return 0, err
	}
	given = cmp.Or(given, c.Unit)
	conversion, ok := measure.Between(given, unit)
	if !ok || given == "%" && unit == "" {
		return 0, c.Errorf(i, "%s cannot be converted to the scenario's %s; give plain numbers in that", text.Quote(given), cmp.Or(text.Bare(unit), "unit"))
	}
	return conversion.Apply(x), nil
}

func readAge(c *sheet.Column, i int, u Units) (float64, error) {
	age, err := readIn(u.Time, c, i)
	if err == nil && age < 0 {
		err = c.Errorf(i, "%g is negative; give an age of 0 or more", age)
	}
	return age, err
}

// rowsFor returns the indexes of the rows that a column of scenarios' names
// gives to s, or of all rows if that column is nil. There is at least one.
func rowsFor(t *sheet.Table, scenario *sheet.Column, s *Scenario) ([]int, error) {
	var rows []int
	var others []string
	isCalled := map[string]bool{}
	for i := range t.Len() {
		if scenario == nil {
			rows = append(rows, i)
			continue
		}
		name := scenario.Text(i)
		if name == "" {
			return nil, scenario.Errorf(i, "the scenario is empty; name one in every row, or remove the column")
		}
		if _, seen := isCalled[name]; !seen {
			isCalled[name], others = s.isCalled(name), append(others, name)
		}
		if isCalled[name] {
			rows = append(rows, i)
		}
	}
	if rows == nil {
		return nil, fmt.Errorf("%s: no row is for the scenario %s; the column %s names only %s", t.File, text.Quote(s.Name), text.Quote(scenario.Header), text.List(others))
	}
	return rows, nil
}
