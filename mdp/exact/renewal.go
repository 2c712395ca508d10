package exact

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp/exact/internal/mmatrix"
)

// renewal approximates the matrix M in V(0) = a + M V(0): the discounted law
// of the state in which the next new part starts. It only steers the iteration.
// Its error costs passes, never accuracy, so it can be built from a few
// implicit Euler steps, where the exact M would take n passes.
type renewal struct {
	*segment
	// thresholds are those that it was built for, and eulerSteps is about the
	// number of steps that it took.
	thresholds []float64
	eulerSteps int

	// Each row of these matrices ends with the share that the discount takes,
	// so that 1 − Σ_j M_ij never has to be subtracted.
	rows, afterPeriod [][]float64
	solver            mmatrix.Dense
	// lost holds that share for each row of M.
	lost []float64
}

// leastLeaving is the least chance of leaving a group of states that counts in the
// long run. The rounding of a residual is divided by that chance, and with no
// discount nothing else bounds it.
const leastLeaving = 1e-12

func newRenewal(g *segment) *renewal {
	n := g.n
	r := &renewal{segment: g, rows: newMatrix(n, n+1), afterPeriod: newMatrix(n, n+1)}
	for i, row := range r.afterPeriod {
		row[i], row[n] = g.stay[i], g.killing
		for e := g.links.Start[i]; e < g.links.Start[i+1]; e++ {
			row[g.links.Column[e]] = g.jump[e]
		}
	}
	g.period.SolveRows(r.afterPeriod)
	return r
}

func newMatrix(rows, columns int) [][]float64 {
	return slices.Collect(slices.Chunk(make([]float64, rows*columns), columns))
}

// suits reports whether these thresholds are within the approximation's own
// error of those that it was built for.
func (r *renewal) suits(thresholds []float64) bool {
	return slices.EqualFunc(r.thresholds, thresholds, func(a, b float64) bool {
		return math.Abs(a-b) <= min(a, b)/float64(r.eulerSteps)
	})
}

// build factors I − M for a policy, and returns the work done.
func (r *renewal) build(thresholds []float64, eulerSteps int, rest *mmatrix.Sparse) (work float64) {
	r.thresholds, r.eulerSteps = append(r.thresholds[:0], thresholds...), eulerSteps
	n, limit := r.n, r.model.WearLimit
	merged := mergeNear(thresholds, limit, 1/float64(eulerSteps))
	for i, row := range r.rows {
		if copy(row, r.afterPeriod[i]); r.evident() {
			clear(row)
			row[i] = 1
		}
	}
	for top := limit; top > 0; {
		bottom := r.enter(top, merged)
		steps := math.Ceil(float64(eulerSteps) * ((top - bottom) / limit))
		work += r.factor(max((top-bottom)/max(steps, 1), r.layer*1e-30))
		for range int(max(steps, 1)) {
			r.stepDown(top, merged)
			work += (r.solveWork + 50) * float64(n)
		}
		top = bottom
	}

	for i, row := range r.rows {
		switch {
		case rest != nil && r.wear[i] == 0:
			clear(row)
			row[n] = r.killing
		case !r.immediate() && thresholds[i] == 0:
			copy(row, r.afterPeriod[i])
		}
	}
	if rest != nil {
		rest.SolveRows(r.rows)
	}
	r.lost = r.lost[:0]
	for _, row := range r.rows {
		r.lost = append(r.lost, row[n])
	}
	if r.model.LongRun {
		r.solver = mmatrix.FactorUncoupled(r.rows, leastLeaving)
	} else {
		r.solver = mmatrix.FactorDense(r.rows)
	}
	return work + float64(n*n*n)/3
}

func (r *renewal) stepDown(top float64, thresholds []float64) {
	for i, row := range r.rows {
		floats.Scale(r.mass[i], row)
		row[r.n] += r.killing
	}
	r.eachReplacement(top, thresholds, func(i, j int, rate float64) {
		if r.immediate() {
			r.rows[i][j] += rate
		} else {
			floats.AddScaled(r.rows[i], rate, r.afterPeriod[j])
		}
	})
	r.factors.SolveRows(r.rows)
}

// mergeNear moves thresholds that lie within the given share of each other to
// their middle, so that many states do not mean many segments.
func mergeNear(thresholds []float64, limit, share float64) []float64 {
	sorted := slices.Sorted(slices.Values(thresholds))
	merged := slices.Clone(thresholds)
	for len(sorted) > 0 && sorted[0] < limit {
		count := 1
		for count < len(sorted) && sorted[count] < limit && sorted[count] <= sorted[0]*(1+share) {
			count++
		}
		lo, hi := sorted[0], sorted[count-1]
		for i, threshold := range thresholds {
			if lo <= threshold && threshold <= hi {
				merged[i] = (lo + hi) / 2
			}
		}
		sorted = sorted[count:]
	}
	return merged
}
