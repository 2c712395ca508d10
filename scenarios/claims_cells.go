package scenarios

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"wearsim/mdp"
	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/number"
	"wearsim/scenarios/sheet"
)

// claimsReader gathers one scenario's claims from the cells of some tables.
type claimsReader struct {
	*Claims
	model *mdp.Model
	gauge mdp.Gauge
	// entries holds the cells that were read, and kept the best for each quantity.
	entries []*entered
	kept    map[quantity]*entered
	// lacking holds the quantities that had an empty cell.
	lacking map[quantity]bool
}

// A quantity is what one cell makes a claim about.
type quantity struct {
	role  role
	state int
	wear  float64
}

// entered is one cell of claims. A decision to replace is the number 1.
type entered struct {
	quantity
	sheet.Rounded
	table  *sheet.Table
	column *sheet.Column
	// index is the row's in the table, and at the wear that the row gives.
	index int
	at    float64
}

// solveLabels are the columns of solve's own output that hold no claim.
var solveLabels = []string{"method", "points", "wear_rate", "bound", "warnings", "relative_error"}

func (r *claimsReader) read(t *sheet.Table, rows []int) error {
	l, err := r.layoutOf(t, rows)
	if err != nil {
		return err
	}
	states, err := l.rowStates()
	if err != nil {
		return err
	}
	r.Warnings = slices.Concat(r.Warnings, t.Warnings, t.Notes)
	l.noteColumns()

	filled := map[role]bool{}
	for _, s := range l.sources {
		cells, err := l.readColumn(s, states)
		if err != nil {
			return err
		}
		filled[s.role] = filled[s.role] || len(cells) > 0
		for _, cell := range cells {
			if err := r.enter(cell); err != nil {
				return err
			}
		}
	}
	for _, s := range l.sources {
		if !filled[s.role] {
			return fmt.Errorf("%s: no row gives anything in the column %s, as happens when a solver's results are NaN; fill it in, or remove the column", t.File, text.Quote(s.Header))
		}
	}
	return nil
}

// rowStates returns the state of each row.
func (l *layout) rowStates() ([]int, error) {
	if l.state != nil {
		states, fromZero, err := statesIn(l.state, l.rows, l.model.States)
		if fromZero && l.model.Size() > 1 {
			l.guesses = append(l.guesses, "the states as numbered from 0")
		}
		return states, err
	}
	states := make([]int, len(l.rows))
	if l.model.Size() > 1 && l.inOrder() {
		for k := range states {
			states[k] = k
		}
		l.guesses = append(l.guesses, "the rows as the states, in order")
	}
	return states, nil
}

// noteColumns says what was guessed, and which columns are not read.
func (l *layout) noteColumns() {
	file := l.table.File
	if l.guesses != nil {
		l.Warnings = append(l.Warnings, fmt.Sprintf("%s: it was read with %s; if that is wrong, give the columns their names, in a header or with %s",
			file, strings.Join(l.guesses, ", "), l.Options.Hint("Map", "ROLE=HEADER")))
	}
	for _, c := range l.others {
		if !slices.Contains(l.Unread, c.Header) {
			l.Unread = append(l.Unread, c.Header)
		}
	}
	l.others = slices.DeleteFunc(l.others, func(c *sheet.Column) bool { return slices.Contains(solveLabels, c.Header) })
	switch headers := headersOf(l.others); {
	case len(headers) == 1:
		l.Warnings = append(l.Warnings, fmt.Sprintf("%s: the column %s was not read; if it holds claims, say which, as in %s", file, text.Quote(headers[0]), l.likelyMap()))
	case len(headers) > 1:
		l.Warnings = append(l.Warnings, fmt.Sprintf("%s: these columns were not read: %s; if one holds claims, say which, as in %s", file, text.List(headers), l.likelyMap()))
	}
}

// holds reports whether a cell makes a claim. NaN does: a solver that printed
// it has failed, and must not pass for lack of claims.
func holds(c *sheet.Column, i int) bool {
	return c != nil && (!c.Missing(i) || text.Fold(c.Text(i)) == "nan")
}

// readColumn returns the cells that make a claim, and notes those that do not.
func (l *layout) readColumn(s source, states []int) (cells []*entered, err error) {
	var empty []quantity
	for k, i := range l.rows {
		cell := &entered{quantity: quantity{role: s.role, state: s.state}, table: l.table, column: s.Column, index: i}
		if s.state < 0 {
			cell.state = states[k]
		}
		if cell.at, err = l.wearOf(s, i); err != nil {
			return nil, err
		}
		if cell.wear = cell.at; !holds(s.Column, i) {
			if !holds(l.table.Column(string(intervalRole)), i) { // such a row is there for its interval
				empty = append(empty, cell.quantity)
			}
			continue
		}
		if cell.Rounded, err = l.readCell(s, i); err != nil {
			return nil, err
		}
		cells = append(cells, cell)
	}
	settle := l.meaningOf(s, cells)
	for _, cell := range cells {
		if cell.quantity = settle(cell.quantity); cell.role == relativeRole && cell.Value == 0 {
			cell.Slack = 0 // the others are measured from it
		}
	}
	for _, q := range empty {
		// A part that is replaced has no interval, and one that has failed no decision.
		if s.role != intervalRole && (s.role != decisionRole || !l.failed(q.wear)) {
			l.lacking[settle(q)] = true
		}
	}
	return cells, l.checkColumn(s, cells)
}

// meaningOf returns what a source's cells are claims about. With no discount, a
// column of values holds relative values if they change with the wear, or if
// another column has the long-run cost.
func (l *layout) meaningOf(s source, cells []*entered) func(quantity) quantity {
	r, anyWear := s.role, s.role == thresholdRole
	switch {
	case r == firstIntervalRole:
		r, anyWear = intervalRole, true
	case r == valueRole && l.model.LongRun && (l.has(longRunRole) || changesWithWear(cells)):
		r = relativeRole
	case r == longRunRole, r == valueRole && l.model.LongRun:
		r, anyWear = valueRole, true
	}
	return func(q quantity) quantity {
		if q.role = r; anyWear {
			q.wear = l.gauge.New
		}
		return q
	}
}

func changesWithWear(cells []*entered) bool {
	first := map[int]*entered{}
	return slices.ContainsFunc(cells, func(c *entered) bool {
		if first[c.state] == nil {
			first[c.state] = c
		}
		return c.at != first[c.state].at && !agree(c.Rounded, first[c.state].Rounded)
	})
}

func (r *claimsReader) failed(reading float64) bool {
	return mdp.Reached(r.gauge.Wear(reading), r.gauge.Span())
}

// checkColumn refuses what only a whole column shows to be wrong, and sharpens its thresholds.
func (l *layout) checkColumn(s source, cells []*entered) error {
	var failed []*entered
	for _, c := range cells {
		if c.role == valueRole && c.Value < 0 {
			return s.Errorf(c.index, "%g is negative; give the expected cost, and not a reward", c.Value)
		}
		if c.role == decisionRole && l.failed(c.wear) {
			failed = append(failed, c)
		}
	}
	if 2*len(failed) > len(cells) {
		return cmp.Or(l.wear, s.Column).Errorf(failed[0].index, "most decisions are for parts that have failed, which they do at %g; give the wear itself, and not its place in a grid", l.gauge.Limit)
	}
	if s.role == thresholdRole {
		l.sharpenEnds(cells)
	}
	return nil
}

// wearOf returns the reading at which a cell holds: that of its row, or of its
// header, as in V(0.5), or else a new part's.
func (l *layout) wearOf(s source, i int) (float64, error) {
	if s.wear != nil {
		return *s.wear, nil
	}
	if !holds(l.wear, i) {
		if x, err := number.Parse(s.Unit); err == nil && l.wear == nil && s.state < 0 && l.gauge.Wear(x) >= 0 {
			return x, nil
		}
		return l.gauge.New, nil
	}
	return l.readReading(l.wear, i, "give the wear at which the row holds")
}

func (l *layout) readReading(c *sheet.Column, i int, remedy string) (float64, error) {
	x, err := c.Rounded(i)
	switch wear := l.gauge.Wear(x.Value); {
	case err != nil || wear >= 0:
		return x.Value, err
	case l.gauge.New == 0 && !l.gauge.Falls():
		return 0, c.Errorf(i, "%g is negative; %s", x.Value, remedy)
	case -wear > max(min(x.Slack, l.gauge.Span()/100), mdp.Slack*l.gauge.Span()):
		return 0, c.Errorf(i, "%g is better than a new part's reading of %g; %s", x.Value, l.gauge.New, remedy)
	}
	return l.gauge.New, nil // which was rounded
}

func (l *layout) readCell(s source, i int) (sheet.Rounded, error) {
	switch s.role {
	case thresholdRole:
		return l.readThreshold(s.Column, i)
	case intervalRole, firstIntervalRole:
		return l.readInterval(s.Column, i)
	case decisionRole:
		replace, err := s.Bool(i)
		if replace {
			return sheet.Rounded{Value: 1}, nil
		}
		return sheet.Rounded{}, err
	}
	return s.Rounded(i)
}

func (l *layout) readThreshold(c *sheet.Column, i int) (sheet.Rounded, error) {
	g := l.gauge
	if cell := c.Text(i); meansNever(cell) || g.Falls() && meansNever(strings.TrimPrefix(cell, "-")) {
		return sheet.Rounded{Value: g.Limit}, nil
	}
	remedy := fmt.Sprintf("give a wear from %g to the limit %g, or never", g.New, g.Limit)
	reading, err := l.readReading(c, i, remedy)
	if err != nil {
		return sheet.Rounded{}, err
	}
	x, _ := c.Rounded(i)
	if x.Value = reading; g.Wear(reading)-x.Slack > g.Span()*(1+1e-12) {
		side := "above"
		if g.Falls() {
			side = "below"
		}
		return x, c.Errorf(i, "%g is %s the wear limit; %s", x.Value, side, remedy)
	}
	if g.Wear(reading) > g.Span() { // the limit itself may have been rounded
		x.Value = g.Limit
	}
	return x, nil
}

// readInterval returns the one of the model's intervals that a cell means.
func (l *layout) readInterval(c *sheet.Column, i int) (sheet.Rounded, error) {
	x, err := c.Rounded(i)
	if err != nil {
		return x, err
	}
	intervals := l.model.Inspections().Intervals
	nearest := slices.MinFunc(intervals, func(a, b float64) int { return int(math.Copysign(1, math.Abs(a-x.Value)-math.Abs(b-x.Value))) })
	if math.Abs(nearest-x.Value) > min(x.Slack, nearest/20)+mdp.Slack*nearest {
		return x, c.Errorf(i, "%g is not one of the scenario's intervals, %s; give one of them, in the scenario's unit of time", x.Value, strings.Trim(fmt.Sprint(intervals), "[]"))
	}
	return sheet.Rounded{Value: nearest}, nil
}

// sharpenEnds gives thresholds at either end of the range the finest slack in
// their column. A spreadsheet saves 1.000 as 1, which would pass for anything
// from 0.5 up. With no other digits to go by, they are exact.
func (l *layout) sharpenEnds(thresholds []*entered) {
	atEnd := func(x *entered) bool { return x.Value == l.gauge.New || x.Value == l.gauge.Limit }
	finest, inside := math.Inf(1), false
	for _, x := range thresholds {
		if x.Slack > 0 {
			finest, inside = min(finest, x.Slack), inside || !atEnd(x)
		}
	}
	if !inside {
		finest = 0
	}
	for _, x := range thresholds {
		if atEnd(x) {
			x.Slack = finest
		}
	}
}

func agree(a, b sheet.Rounded) bool {
	return math.Abs(a.Value-b.Value) <= (a.Slack+b.Slack)*(1+1e-9)+1e-14*math.Abs(a.Value)
}

// enter keeps the more exact of two claims on one quantity.
func (r *claimsReader) enter(cell *entered) error {
	before := r.kept[cell.quantity]
	if before != nil && !agree(before.Rounded, cell.Rounded) {
		place, same, remedy := fmt.Sprintf("row %d", before.table.Row(before.index)), "state", "keep one"
		if before.table != cell.table {
			place += " of " + before.table.File
		} else if len(r.Unread) > 0 {
			remedy += ", or pick the rows with " + r.Options.Hint("Where", "HEADER=VALUE")
		}
		if cell.table.Column("wear") != nil && cell.role != thresholdRole {
			same = "state and wear"
		} else if cell.role != thresholdRole {
			remedy += ", or say in a column named wear where each holds"
		}
		return cell.column.Errorf(cell.index, "%s conflicts with %s in %s, for the same %s; %s", cell.spelt(), before.spelt(), place, same, remedy)
	}
	if before == nil || cell.Slack < before.Slack {
		r.kept[cell.quantity], r.entries = cell, append(r.entries, cell)
	}
	return nil
}

func (e *entered) spelt() string {
	if e.role == decisionRole {
		return text.Bare(e.column.Text(e.index))
	}
	return fmt.Sprintf("%g", e.Value)
}

// finish makes a claim of each row's cells, and counts what is missing.
func (r *claimsReader) finish() *Claims {
	type place struct {
		table        *sheet.Table
		index, state int
		wear         float64
	}
	places, files := map[place]int{}, map[*sheet.Table]int{}
	for _, e := range r.entries {
		if _, known := files[e.table]; !known {
			files[e.table] = len(files)
		}
	}
	slices.SortStableFunc(r.entries, func(a, b *entered) int {
		if a.table != b.table {
			return files[a.table] - files[b.table]
		}
		return a.index - b.index
	})
	for _, e := range r.entries {
		if r.kept[e.quantity] != e {
			continue
		}
		at := place{e.table, e.index, e.state, e.wear}
		if e.role == thresholdRole {
			at.wear = e.at
		}
		if _, known := places[at]; !known {
			places[at], r.Rows = len(r.Rows), append(r.Rows, Claim{Row: e.table.Row(e.index), State: e.state, Wear: at.wear})
		}
		switch c := &r.Rows[places[at]]; e.role {
		case thresholdRole:
			c.Threshold = new(e.Rounded)
		case valueRole:
			c.Value = new(e.Rounded)
		case relativeRole:
			c.Relative = new(e.Rounded)
		case decisionRole:
			c.Replace = new(e.Value == 1)
		case intervalRole:
			c.Interval = e.Value
		}
	}
	for q := range r.lacking {
		if r.kept[q] == nil {
			r.Missing++
		}
	}
	return r.Claims
}
