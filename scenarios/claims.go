package scenarios

import (
	"fmt"
	"math"
	"slices"

	"wearsim/mdp"
	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/sheet"
)

// Claim is what one row of a claims file says about one state.
type Claim struct {
	// Row is the row in the file, from 1. State is the state's index, from 0.
	Row, State int
	// Wear is where Value holds.
	Wear float64
	// Threshold and Value are nil where the row gives none.
	Threshold, Value *sheet.Rounded
}

// Claims are the results of another solver, to be checked by simulation.
type Claims struct {
	File string
	Rows []Claim
	// Warnings says what was guessed or left out while reading.
	Warnings []string
}

// ReadClaims reads a table with the columns state, threshold or value or both,
// and optionally wear.
//
// Each claim that it returns has a threshold from 0 to the wear limit, or a
// value of 0 or more, or both. A state's threshold, and its value at one wear,
// appear at most once: repeats that agree within their digits give way to the
// most exact one, and repeats that disagree are an error.
func ReadClaims(path string, m *mdp.Model) (*Claims, error) {
	m, err := m.Checked()
	if err != nil {
		return nil, err
	}
	t, err := sheet.Open(path,
		sheet.Want{Names: []string{"state", "states", "environment"}},
		sheet.Want{Names: []string{"threshold", "thresholds"}, Optional: true},
		sheet.Want{Names: []string{"value", "values"}, Optional: true},
		sheet.Want{Names: []string{"wear"}, Optional: true})
	if err != nil {
		return nil, err
	}
	r := claimsReader{
		table: t, limit: m.WearLimit, states: sheet.NewStates(m.States),
		state: t.Column("state"), threshold: t.Column("threshold"), value: t.Column("value"), wear: t.Column("wear"),
	}
	if r.threshold == nil && r.value == nil {
		return nil, fmt.Errorf(`%s: there is no column "threshold" or "value" among: %s; give one of them, or both`, t.File, text.List(t.Header))
	}
	rows := make([]Claim, t.Len())
	for i := range rows {
		if rows[i], err = r.read(i); err != nil {
			return nil, err
		}
	}
	c := &Claims{File: path, Warnings: slices.Concat(t.Warnings, r.misspelt())}
	isVoid := func(c Claim) bool { return c.Threshold == nil && c.Value == nil }
	if first := slices.IndexFunc(rows, isVoid); first >= 0 {
		void := len(rows) - len(slices.DeleteFunc(slices.Clone(rows), isVoid))
		if void == len(rows) {
			return nil, fmt.Errorf("%s: no row gives a threshold or a value; fill in at least one", t.File)
		}
		c.Warnings = append(c.Warnings, fmt.Sprintf("%s: rows with neither a threshold nor a value were left out: %d in all, the first is row %d", t.File, void, rows[first].Row))
	}
	r.sharpenEnds(rows)
	if err := r.dropRepeats(rows); err != nil {
		return nil, err
	}
	c.Rows = slices.DeleteFunc(rows, isVoid)
	return c, nil
}

type claimsReader struct {
	table                         *sheet.Table
	state, threshold, value, wear *sheet.Column // all but state may be nil
	states                        *sheet.States
	limit                         float64
}

// misspelt warns of a column that would otherwise go unchecked in silence.
func (r *claimsReader) misspelt() (warnings []string) {
	for _, name := range []string{"threshold", "value", "wear"} {
		if near := text.Nearest(name, r.table.Header); near != "" && r.table.Column(name) == nil {
			warnings = append(warnings, fmt.Sprintf("%s: the column %s was not read; if it means %q, rename it", r.table.File, text.Quote(near), name))
		}
	}
	return warnings
}

// holds reports whether a cell makes a claim. NaN does: a solver that printed
// it has failed, and must not pass for lack of claims.
func holds(c *sheet.Column, i int) bool {
	return c != nil && (!c.Missing(i) || text.Fold(c.Text(i)) == "nan")
}

func (r *claimsReader) read(i int) (c Claim, err error) {
	c.Row = r.table.Row(i)
	if r.state.Text(i) == "" {
		return c, r.state.Errorf(i, "the state is empty; give its name, or its number from 1")
	}
	if c.State, err = r.states.Find(r.state.Text(i)); err != nil {
		return c, r.state.Errorf(i, "%w", err)
	}
	if holds(r.threshold, i) {
		if c.Threshold, err = r.readThreshold(i); err != nil {
			return c, err
		}
	}
	if holds(r.value, i) {
		if c.Value, err = notNegative(r.value, i, "give the expected cost, and not a reward"); err != nil {
			return c, err
		}
	}
	if holds(r.wear, i) {
		wear, err := notNegative(r.wear, i, "give the wear at which the value holds")
		if err != nil {
			return c, err
		}
		c.Wear = wear.Value
	}
	return c, nil
}

func notNegative(column *sheet.Column, i int, remedy string) (*sheet.Rounded, error) {
	x, err := column.Rounded(i)
	if err == nil && x.Value < 0 {
		err = column.Errorf(i, "%g is negative; %s", x.Value, remedy)
	}
	return &x, err
}

func (r *claimsReader) readThreshold(i int) (*sheet.Rounded, error) {
	switch text.Fold(r.threshold.Text(i)) {
	case "never", "inf", "+inf", ".inf", "infinity", "∞":
		return &sheet.Rounded{Value: r.limit}, nil
	}
	remedy := fmt.Sprintf("give a wear from 0 to the limit %g, or never", r.limit)
	x, err := notNegative(r.threshold, i, remedy)
	if err != nil {
		return nil, err
	}
	if x.Value-x.Slack > r.limit*(1+1e-12) {
		return nil, r.threshold.Errorf(i, "%g is above the wear limit; %s", x.Value, remedy)
	}
	x.Value = min(x.Value, r.limit) // the limit itself may have been rounded up
	return x, nil
}

// sharpenEnds gives thresholds of 0 and of the limit the finest slack in their
// column. A spreadsheet saves 1.000 as 1, which would pass for anything from
// 0.5 up. With no other digits to go by, they are exact.
func (r *claimsReader) sharpenEnds(rows []Claim) {
	atEnd := func(x *sheet.Rounded) bool { return x.Value == 0 || x.Value == r.limit }
	finest, inside := math.Inf(1), false
	for _, c := range rows {
		if x := c.Threshold; x != nil && x.Slack > 0 {
			finest, inside = min(finest, x.Slack), inside || !atEnd(x)
		}
	}
	if !inside {
		finest = 0
	}
	for _, c := range rows {
		if x := c.Threshold; x != nil && atEnd(x) {
			x.Slack = finest
		}
	}
}

// dropRepeats leaves one claim on each quantity.
func (r *claimsReader) dropRepeats(rows []Claim) error {
	type quantity struct {
		column *sheet.Column
		state  int
		wear   float64
	}
	type place struct {
		row   int
		claim **sheet.Rounded
	}
	kept := map[quantity]place{}
	keep := func(q quantity, now place) error {
		if *now.claim == nil {
			return nil
		}
		before, repeated := kept[q]
		if !repeated {
			kept[q] = now
			return nil
		}
		a, b := *before.claim, *now.claim
		if math.Abs(a.Value-b.Value) > (a.Slack+b.Slack)*(1+1e-9) {
			remedy := "keep one"
			if q.column == r.value {
				remedy += ", or say in a column named wear where each holds"
			}
			return q.column.Errorf(now.row, "%g conflicts with %g in row %d, for the same state; %s", b.Value, a.Value, rows[before.row].Row, remedy)
		}
		if b.Slack < a.Slack {
			kept[q], *before.claim = now, nil
		} else {
			*now.claim = nil
		}
		return nil
	}
	for i := range rows {
		c := &rows[i]
		if err := keep(quantity{r.threshold, c.State, 0}, place{i, &c.Threshold}); err != nil {
			return err
		}
		if err := keep(quantity{r.value, c.State, c.Wear}, place{i, &c.Value}); err != nil {
			return err
		}
	}
	return nil
}
