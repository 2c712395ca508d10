package wear

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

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
	// Ageing is how much faster than young parts old ones wear, in the same
	// states. It is 1 if chance can explain the difference.
	Ageing float64
	// Rises and Fitted hold each increment as observed and as predicted.
	Rises, Fitted []float64
	// RSquared is NaN if the increments are all the same.
	RSquared, ResidualSD float64
	// Groups counts the independent groups of parts, up to a limit. Periods is
	// how many increments of mean length fit end to end in the log.
	Groups  int
	Periods float64
}

// Estimate fits the rates to at least one increment. chain is nil if each state
// is known to hold until the next row.
//
// Snapshots do not show the time in each state. Holding each until the next is
// right if a reading stands for its whole period, as a daily mean does. If the
// environment moves in between, that pulls the rates towards each other, however
// much data there is; the time expected under the chain, given both ends, does
// not. Both are fitted, and the increments choose.
func Estimate(m int, log []markov.Series, chain *markov.Fit, parts []Part, increments []Increment, confidence float64) *Fit {
	c := newClusters(parts, increments)
	f := &Fit{Rises: make([]float64, len(increments)), Groups: c.groups, Periods: c.periods}
	for n, inc := range increments {
		before, after := inc.readings(parts)
		f.Rises[n] = after - before
	}
	x, times := make([]float64, len(increments)*m), occupancy{m: m}
	times.fillDesign(x, nil, log, parts, increments)
	held := regress(x, f.Rises, m, c)
	chosen, other := held, (*regression)(nil)
	if chain != nil && m > 1 {
		times.fillDesign(x, markov.NewTable(m, chain.Q), log, parts, increments)
		if moving := regress(x, f.Rises, m, c); determinesAsMuch(moving, held) {
			chosen, other = choose(held, moving, f.Rises, c)
			if f.Moving = chosen == moving; f.Moving || other != nil {
				// The chain is an estimate too. Its speed decides how much the snapshots hide.
				times.fillDesign(x, markov.NewTable(m, chain.Faster()), log, parts, increments)
				moving.designError.SubVec(leastSquares(x, f.Rises, m, c).free, moving.free)
			}
		}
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

	f.Fitted, f.Ageing = chosen.fitted, ageing(increments, f.Rises, chosen.fitted, c)
	mean, residual, total := stat.Mean(f.Rises, nil), 0.0, 0.0
	for n, rise := range f.Rises {
		residual += (rise - f.Fitted[n]) * (rise - f.Fitted[n])
		total += (rise - mean) * (rise - mean)
	}
	f.RSquared, f.ResidualSD = 1-residual/total, math.Sqrt(residual/float64(max(len(f.Rises)-m, 1)))
	if total <= 1e-20*mean*mean*float64(len(f.Rises)) {
		f.RSquared = math.NaN()
	}
	return f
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

// ageing compares the observed with the fitted wear, early and late in parts'
// lives. Age counts in fitted wear, since a reading's own noise would show up
// again in the increment that starts from it.
func ageing(increments []Increment, y, fitted []float64, c clusters) float64 {
	eachAge := func(visit func(n int, age float64)) {
		age := 0.0
		for n, inc := range increments {
			if n == 0 || increments[n-1] != (Increment{inc.Part, inc.End - 1}) {
				age = 0
			}
			visit(n, age+fitted[n]/2)
			age += fitted[n]
		}
	}
	mean := 0.0
	eachAge(func(_ int, age float64) { mean += age / float64(len(y)) })
	var seen, expected [2]float64 // young, old
	stage := func(age float64) int {
		if age > mean {
			return 1
		}
		return 0
	}
	eachAge(func(n int, age float64) {
		seen[stage(age)] += y[n]
		expected[stage(age)] += fitted[n]
	})
	if !(seen[0] > 0 && expected[0] > 0 && expected[1] > 0) {
		return 1
	}
	speed := (seen[0] + seen[1]) / (expected[0] + expected[1])
	excess := make([]float64, c.byCell().size)
	eachAge(func(n int, age float64) {
		excess[c.cell[n]] += float64(2*stage(age)-1) * (y[n] - speed*fitted[n]) / expected[stage(age)]
	})
	if c.sign(excess, 0.999) == 0 {
		return 1
	}
	return seen[1] / expected[1] / (seen[0] / expected[0])
}
