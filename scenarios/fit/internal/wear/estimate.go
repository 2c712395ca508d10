package wear

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wearsim/scenarios/fit/internal/markov"
)

// Fit holds the estimated wear rates.
type Fit struct {
	// Rates is NaN for a state whose rate the increments do not determine.
	// High may be +Inf.
	Rates, Low, High []float64
	// Moving says that the rates allow for moves between snapshots. Otherwise
	// each state was held until the next row.
	Moving bool
	// Other holds the determined rates under the other of those two readings, if
	// the data cannot choose between them. The intervals then span both.
	Other []float64
	// Alike lists the pairs of states, neighbours by rate, whose rates cannot be told apart.
	Alike [][2]int
	// Fitted holds the wear that the rates predict for each increment.
	Fitted []float64
	// Unseen is the variance, for each unit of time, that moves between snapshots
	// add to the increments, and Sharing the number of parts that feel the same moves.
	Unseen, Sharing float64
	// Groups counts the independent groups of parts, up to a limit. Periods is
	// how many increments of mean length fit end to end in the log.
	Groups  int
	Periods float64
}

// Data is what the rates are fitted to.
type Data struct {
	// States is their number, and Log the environment's. Chain is nil if each
	// state is known to hold until the next row.
	States int
	Log    []markov.Series
	Chain  *markov.Fit
	Parts  []Part
	// Used holds at least one increment.
	Used       []Increment
	Confidence float64

	clusters *clusters
	// design holds each increment's time in each state, as Rates last took it.
	design []float64
}

// Rates fits the rates to the increments of the levels, by plain least squares,
// or with weights to the increments of wear.
//
// Snapshots do not show the time in each state. Holding each until the next is
// right if a reading stands for its whole period, as a daily mean does. If the
// environment moves in between, that pulls the rates towards each other, however
// much data there is; the time expected under the chain, given both ends, does
// not. Both are fitted, and the increments choose.
func (d *Data) Rates(w *Weights) *Fit {
	m, confidence := d.States, d.Confidence
	if d.clusters == nil {
		d.clusters, d.design = new(newClusters(d.Parts, d.Used)), make([]float64, len(d.Used)*m)
	}
	c, x, times := *d.clusters, d.design, occupancy{m: m}
	f := &Fit{Groups: c.groups, Periods: c.periods}
	y := make([]float64, len(d.Used))
	if w != nil {
		copy(y, w.rises)
	} else {
		for n, inc := range d.Used {
			y[n] = d.Parts[inc.Part].Levels[inc.End] - d.Parts[inc.Part].Levels[inc.End-1]
		}
	}
	w.whiten(y, 1)
	fill := func(table *markov.Table, w *Weights) []float64 {
		times.fillDesign(x, table, d.Log, d.Parts, d.Used)
		w.whiten(x, m)
		return x
	}
	held := regress(fill(nil, w), y, m, c)
	chosen, other := held, (*regression)(nil)
	var table *markov.Table
	if d.Chain != nil && m > 1 {
		table = markov.NewTable(m, d.Chain.Q)
		if moving := regress(fill(table, w), y, m, c); determinesAsMuch(moving, held) {
			chosen, other = choose(held, moving, y, c)
			if f.Moving = chosen == moving; f.Moving || other != nil {
				// The chain is an estimate too. Its speed decides how much the snapshots hide.
				moving.designError.SubVec(leastSquares(fill(markov.NewTable(m, d.Chain.Faster()), w), y, m, c).free, moving.free)
			}
		}
	}
	if f.Fitted = chosen.fitted; w != nil {
		if !f.Moving {
			table = nil
		}
		fill(table, nil)
		for n := range y {
			y[n] = floats.Dot(x[n*m:][:m], chosen.rates)
		}
		f.Fitted = y
	}

	if f.Sharing = d.sharing(); f.Moving || other != nil {
		f.Unseen = d.Chain.Unseen(d.Log, chosen.rates)
	}

	var known []int
	for i := range m {
		rate, low, high := math.NaN(), 0.0, math.Inf(1)
		// A rate must rest on states that were seen, not only inferred.
		if held.determined(i) {
			rate, known = chosen.rates[i], append(known, i)
			low, high = chosen.interval(i, confidence)
			if other != nil {
				l, h := other.interval(i, confidence)
				low, high, f.Other = min(low, l), max(high, h), append(f.Other, other.rates[i])
			}
		}
		f.Rates, f.Low, f.High = append(f.Rates, rate), append(f.Low, low), append(f.High, high)
	}
	slices.SortStableFunc(known, func(i, j int) int { return cmp.Compare(f.Rates[i], f.Rates[j]) })
	for k := 1; k < len(known); k++ {
		if i, j := known[k-1], known[k]; !chosen.distinct(i, j, confidence) {
			f.Alike = append(f.Alike, [2]int{i, j})
		}
	}

	return f
}

func (d *Data) sharing() float64 {
	if len(d.Log) == 1 {
		return max(float64(len(d.Used))/d.clusters.periods, 1)
	}
	groups := map[int]bool{}
	for _, p := range thin(d.Parts, 10000) {
		groups[p.Group] = true
	}
	return float64(min(len(d.Parts), 10000)) / float64(len(groups))
}

func determinesAsMuch(r, other *regression) bool {
	for i := range r.m {
		if other.determined(i) && !r.determined(i) {
			return false
		}
	}
	return true
}

// choose returns the reading that clearly leaves the smaller residuals. If
// neither does it returns both: first the plain one, held, unless its possible
// bias is as large as its noise.
func choose(held, moving *regression, y []float64, c clusters) (chosen, other *regression) {
	gains := make([]float64, c.byCell().size)
	for n, rise := range y {
		a, b := rise-held.fitted[n], rise-moving.fitted[n]
		gains[c.cell[n]] += a*a - b*b
	}
	switch c.sign(gains, 0.99) {
	case 1:
		return moving, nil
	case -1:
		return held, nil
	}
	const oneSigma = 0.68
	for i, rate := range moving.rates {
		if low, high := held.interval(i, oneSigma); held.determined(i) && (rate < low || rate > high) {
			return moving, held
		}
	}
	return held, moving
}
