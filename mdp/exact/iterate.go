package exact

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp/exact/internal/mmatrix"
)

const (
	// fullAccuracy is the relative change at which the iteration ends, and
	// leastAccuracy is the most that it accepts once rounding stops its progress.
	fullAccuracy  = 1e-12
	leastAccuracy = 1e-9

	// leastValue is where relative accuracy gives way to underflow.
	leastValue = 1e22 * negligible

	maxSweeps = 2000
	// The renewal matrix starts with firstDetail steps, and gets more whenever
	// it steers badly.
	firstDetail = 24
	maxDetail   = 1 << 17
)

// iteration finds the V(0) that a sweep returns unchanged.
type iteration struct {
	*sweeper
	renewal *renewal
	toValue *mmatrix.Sparse

	// values is V(0) without the fees, and swept is the rent of the last sweep.
	values, swept                      []float64
	miss, change, lastMiss, lastChange []float64
	sweeps                             int
}

func newIteration(s *system) *iteration {
	w := newSweeper(s)
	return &iteration{
		sweeper: w, renewal: newRenewal(w.segment), toValue: s.forever(),
		values: s.filled(0), swept: s.filled(0),
		miss: s.filled(0), change: s.filled(0), lastMiss: s.filled(0), lastChange: s.filled(0),
	}
}

// converge values a policy, starting from the last one's rent. With optimize,
// which must start from no rent, it also overwrites the thresholds with the best
// ones: this is Newton's method on V(0), which is policy iteration.
func (it *iteration) converge(thresholds []float64, optimize bool, accuracy float64) error {
	detail, improve, size := firstDetail, optimize, math.Inf(1)
	onePart := math.Inf(1)
	steady := 0 // sweeps since the renewal matrix was built
	for it.sweeps = 1; it.sweeps <= maxSweeps && detail <= maxDetail; it.sweeps++ {
		if err := it.sweep(thresholds, improve); err != nil {
			return err
		}
		if it.renewal.detail < detail || !it.renewal.suits(thresholds) {
			it.work += it.renewal.build(thresholds, detail, it.rest)
			steady = 0
		}
		it.correct(thresholds)
		steady++

		if optimize && it.sweeps == 1 { // with no rent yet, a miss is one part's cost
			onePart = max(slices.Max(it.miss), slices.Max(it.model.PreventiveCost))
		}
		size = it.relative(it.change, it.miss, onePart)
		if math.IsNaN(size) {
			return errRange
		}
		stalled := steady > 2 && size > it.relative(it.lastChange, it.lastMiss, onePart)/3
		if improve == optimize && (size <= accuracy || stalled && size <= leastAccuracy) {
			return nil
		}
		if stalled && size > leastAccuracy {
			detail = 2 * it.renewal.detail
		}
		// After a large correction the values can be far off, even negative,
		// and thresholds drawn from them could send the iteration in circles.
		// The gate narrows, so a long iteration ends as plain policy iteration.
		gate := max(1.5*math.Exp2(-float64(it.sweeps/8)), leastAccuracy)
		improve = optimize && size <= gate && slices.Min(it.values) > -leastValue
	}
	return fmt.Errorf("the exact solver did not converge: after %d sweeps the costs still change by %.1g of their size; bring the model's most extreme rates or costs closer together", it.sweeps-1, size)
}

// correct moves V(0) by (I − M)⁻¹ times what the last sweep missed it by.
func (it *iteration) correct(thresholds []float64) {
	it.miss, it.lastMiss = it.lastMiss, it.miss
	it.change, it.lastChange = it.lastChange, it.change
	for i, threshold := range thresholds {
		it.miss[i] = it.u[i]
		if threshold == 0 && !it.immediate() {
			it.miss[i] = it.replace[i]
		}
	}
	copy(it.change, it.miss)
	it.renewal.solver.Solve(it.change)
	copy(it.swept, it.rent)
	it.addRent(it.rent, it.change)
	copy(it.values, it.rent)
	it.toValue.Solve(it.values)
}

// relative measures a change against each value, and a miss against the cost of
// one part. The second matters when λ is near 1, where thresholds depend on
// differences between values that are far below the values themselves.
func (it *iteration) relative(change, miss []float64, onePart float64) float64 {
	size := 0.0
	for i, value := range it.values {
		value = math.Abs(value)
		size = max(size, math.Abs(change[i])/(value+leastValue), math.Abs(miss[i])/(min(value, onePart)+leastValue))
	}
	return size
}

// cost returns the cost from the start law, without the fees.
func (it *iteration) cost() float64 { return floats.Dot(it.model.Start, it.values) }
