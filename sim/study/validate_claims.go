package study

import (
	"cmp"
	"math"
	"slices"

	"wearsim/mdp"
	"wearsim/scenarios"
	"wearsim/scenarios/sheet"
)

// This file turns a solver's results into what the checks take.

// valueClaim is a cost from a state and a wear. slack is how far rounding may have moved it.
type valueClaim struct {
	state              int
	wear, value, slack float64
	reading            float64
}

// limitClaim says where one state's threshold lies: from low to high. It stands
// for a threshold with its rounding, or for a state's decisions.
type limitClaim struct {
	state     int
	low, high float64
	// decisions counts those that it stands for, and is 0 for a threshold.
	decisions int
	// below and above are the readings that low and high come from.
	below, above float64
	moves        []*move
}

// intervalClaim is the time to the next inspection from a state and a wear.
type intervalClaim struct {
	state          int
	wear, interval float64
}

// claimOwn takes as claims the solver's thresholds and intervals, its values for
// a new part, and its values below and above the threshold in a few states.
func (v *validator) claimOwn() {
	n, s := v.model.Size(), v.solution
	add := func(state int, wear float64) {
		c := valueClaim{state: state, wear: wear, reading: v.gauge.Reading(wear)}
		c.value = valueOf(v.model, s, c)
		v.values = append(v.values, c)
	}
	for i, threshold := range s.Thresholds {
		add(i, 0)
		reading := v.gauge.Reading(threshold)
		v.limits = append(v.limits, &limitClaim{state: i, low: threshold, high: threshold, below: reading, above: reading})
	}
	for i, steps := range s.Intervals {
		for _, step := range steps {
			if step.Wear == 0 || step.Wear < s.Thresholds[i] {
				v.intervals = append(v.intervals, intervalClaim{i, step.Wear, step.Interval})
			}
		}
	}
	if v.model.LongRun { // the cost is the same from any wear
		return
	}
	for _, i := range slices.Compact([]int{0, n / 2, n - 1}) {
		for _, share := range []float64{0.25, 0.6} {
			add(i, share*v.model.WearLimit)
		}
	}
}

func (v *validator) claimOthers(claims *scenarios.Claims) error {
	v.Claims = cmp.Or(claims.File, "claims")
	if o := claims.Options; len(claims.Paths) > 1 || len(o.Map)+len(o.Where)+len(o.Missing) > 0 {
		v.Reading = &ClaimsReading{Files: claims.Paths, Map: o.Map, Where: o.Where, Missing: o.Missing}
	}
	v.warnAll(claims.Warnings)
	decisions := make([][]decision, v.model.Size())
	for _, row := range claims.Rows {
		wear := v.gauge.Wear(row.Wear)
		if row.State < 0 || row.State >= v.model.Size() || !(wear >= 0) && (row.Value != nil || row.Relative != nil || row.Replace != nil || row.Interval != 0) {
			return inputErrorf("%s, row %d: the state or the wear is out of range; read the claims for this scenario's model", v.Claims, row.Row)
		}
		if row.Relative != nil && !v.model.LongRun || row.Interval != 0 && !slices.Contains(v.model.Inspections().Intervals, row.Interval) {
			return inputErrorf("%s, row %d: the scenario has no such relative value or interval; read the claims for this scenario's model", v.Claims, row.Row)
		}
		if x := row.Value; x != nil {
			v.values = append(v.values, valueClaim{row.State, wear, x.Value, x.Slack, row.Wear})
		}
		if x := row.Relative; x != nil {
			v.relatives = append(v.relatives, valueClaim{row.State, wear, x.Value, x.Slack, row.Wear})
		}
		if row.Threshold != nil {
			v.limits = append(v.limits, v.thresholdClaim(row.State, *row.Threshold))
		}
		if row.Replace != nil {
			decisions[row.State] = append(decisions[row.State], decision{wear, row.Wear, *row.Replace})
		}
		if row.Interval != 0 {
			v.intervals = append(v.intervals, intervalClaim{row.State, wear, row.Interval})
		}
	}
	if len(v.values)+len(v.relatives)+len(v.limits)+len(v.intervals)+len(slices.Concat(decisions...)) == 0 {
		return inputErrorf("%s: there is nothing to check; give a threshold, a value or a decision", v.Claims)
	}
	v.claimDecisions(decisions)
	v.noteGaps(claims)
	return nil
}

func (v *validator) thresholdClaim(state int, x sheet.Rounded) *limitClaim {
	held := func(reading float64) float64 { return min(max(v.gauge.Wear(reading), 0), v.model.WearLimit) }
	a, b, reading := held(x.Value-x.Slack), held(x.Value+x.Slack), x.Value
	if v.gauge.Wear(reading) > v.model.WearLimit {
		reading = v.gauge.Limit
	}
	return &limitClaim{state: state, low: min(a, b), high: max(a, b), below: reading, above: reading}
}

// decision is one row of a table of decisions.
type decision struct {
	wear, reading float64
	replace       bool
}

// These are shares of the wear limit.
const (
	// widestCell bounds the cell of a grid, so that a few rows still claim something.
	widestCell = 0.25
	// looseCell is the cell of decisions that are no grid of a threshold policy.
	looseCell = 0.02
)

// claimDecisions sums up each state's decisions. Where the optimal policy is a
// threshold, they all hold if the most worn part that is kept, and the least
// worn that is replaced, are each on the right side of it.
func (v *validator) claimDecisions(decisions [][]decision) {
	limit := v.model.WearLimit
	var failed, excepted int
	for state, rows := range decisions {
		working := slices.DeleteFunc(slices.Clone(rows), func(d decision) bool { return mdp.Reached(d.wear, limit) })
		slices.SortFunc(working, func(a, b decision) int { return cmp.Compare(a.wear, b.wear) })
		failed += len(rows) - len(working)

		c := &limitClaim{state: state, high: limit}
		keep, replace := -1, -1
		for k, d := range working {
			if v.exceptions.explain(state, d, cellAt(working, k, limit)) {
				excepted++
				continue
			}
			if c.decisions++; !d.replace {
				keep = k
			} else if replace < 0 {
				replace = k
			}
		}
		if c.decisions == 0 {
			continue
		}
		cell := func(k int) float64 {
			if replace >= 0 && keep > replace {
				return min(cellAt(working, k, limit), looseCell*limit)
			}
			return cellAt(working, k, limit)
		}
		if keep >= 0 {
			c.low, c.below = max(working[keep].wear-cell(keep), 0), working[keep].reading
			if len(working) == 1 { // to keep a new part is to claim a threshold above 0
				c.low = max(c.low, 1e-6*limit)
			}
		}
		if replace >= 0 {
			c.high, c.above = min(working[replace].wear+cell(replace), limit), working[replace].reading
		}
		if len(working) == 2 && keep == 0 && replace == 1 && working[0].wear == 0 {
			// That is no grid but a policy's table, whose first row holds up to the second.
			c.low, c.high, c.below = max(working[1].wear-looseCell*limit, 0), min(working[1].wear+looseCell*limit, limit), c.above
		}
		v.limits = append(v.limits, c)
	}
	if failed > 0 {
		v.notChecked("A failed part is always replaced, so %s at or past the limit went unchecked.", counted(failed, "decision"))
	}
	if excepted > 0 {
		v.notChecked("Where no threshold is optimal, %s agreed with wearsim's solver, and went unsimulated.", counted(excepted, "decision"))
	}
}

// cellAt returns the wider of the two cells of a grid that meet at a row.
func cellAt(rows []decision, k int, limit float64) float64 {
	wear := rows[k].wear
	return min(max(wear-rows[max(k-1, 0)].wear, rows[min(k+1, len(rows)-1)].wear-wear), widestCell*limit)
}

// noteGaps says what the claims leave out.
func (v *validator) noteGaps(claims *scenarios.Claims) {
	valued, limited, silent := slices.Clone(v.States), slices.Clone(v.States), slices.Clone(v.States)
	for _, row := range claims.Rows {
		if silent[row.State] = ""; row.Value != nil || row.Relative != nil {
			valued[row.State] = ""
		}
		if row.Threshold != nil || row.Replace != nil {
			limited[row.State] = ""
		}
	}
	// lacking returns the states that have claims, but none of one kind, if others have.
	lacking := func(names []string) []string {
		if !slices.Contains(names, "") {
			return nil
		}
		return slices.DeleteFunc(names, func(name string) bool { return name == "" || slices.Contains(silent, name) })
	}
	noValue, noLimit := lacking(valued), lacking(limited)
	c := v.Checked
	c.StatesWithoutClaims = slices.DeleteFunc(silent, func(name string) bool { return name == "" })
	c.UnreadColumns, c.MissingClaims = append(c.UnreadColumns, claims.Unread...), claims.Missing

	for _, gap := range []struct {
		what   string
		states []string
	}{{"Nothing", c.StatesWithoutClaims}, {"No value", noValue}, {"No threshold or decision", noLimit}} {
		if len(gap.states) > 0 {
			v.notChecked("%s was claimed for %s.", gap.what, statesNamed(gap.states))
		}
	}
	if claims.Missing > 0 {
		v.notChecked("The table has %s missing, where a cell is empty.", counted(claims.Missing, "claim"))
	}
	if len(claims.Unread) == 1 {
		v.notChecked("This column was not read: %s.", quoted(claims.Unread))
	} else if len(claims.Unread) > 1 {
		v.notChecked("These columns were not read: %s.", quoted(claims.Unread))
	}
	if claims.Elsewhere > 0 {
		v.notChecked("It passed over %s about scenarios that were not named.", counted(claims.Elsewhere, "row"))
	}
}

// outside returns how far a threshold lies outside a claim.
func (c *limitClaim) outside(threshold float64) float64 {
	return math.Max(0, max(c.low-threshold, threshold-c.high))
}
