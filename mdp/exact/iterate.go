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

	maxPasses = 2000
	// The renewal matrix starts with firstEulerSteps steps, and gets more whenever
	// it steers badly.
	firstEulerSteps = 24
	maxEulerSteps   = 1 << 17
)

// iteration finds the V(0) that a pass returns unchanged.
type iteration struct {
	*integrator
	renewal *renewal
	toValue *mmatrix.Sparse

	// values is V(0) without the fees, and lastAnnuity is the annuity of the last pass.
	values, lastAnnuity                        []float64
	residual, change, lastResidual, lastChange []float64
	passes                                     int
}

func newIteration(s *system) *iteration {
	w := newIntegrator(s)
	return &iteration{
		integrator: w, renewal: newRenewal(w.segment), toValue: s.resolvent(),
		values: s.filled(0), lastAnnuity: s.filled(0),
		residual: s.filled(0), change: s.filled(0), lastResidual: s.filled(0), lastChange: s.filled(0),
	}
}

// converge values a policy, starting from the last one's annuity. With optimize,
// which must start from no annuity, it also overwrites the thresholds with the best
// ones: this is Newton's method on V(0), which is policy iteration (Puterman and
// Brumelle, Mathematics of Operations Research 4(1), 1979).
func (it *iteration) converge(thresholds []float64, optimize bool, accuracy float64) error {
	eulerSteps, improve, size := firstEulerSteps, optimize, math.Inf(1)
	partCost := math.Inf(1)
	steady := 0 // passes since the renewal matrix was built
	for it.passes = 1; it.passes <= maxPasses && eulerSteps <= maxEulerSteps; it.passes++ {
		if err := it.pass(thresholds, improve); err != nil {
			return err
		}
		if it.renewal.eulerSteps < eulerSteps || !it.renewal.suits(thresholds) {
			it.work += it.renewal.build(thresholds, eulerSteps, it.rest)
			steady = 0
		}
		it.correct(thresholds)
		steady++

		if optimize && it.passes == 1 { // with no annuity yet, a residual is one part's cost
			partCost = max(slices.Max(it.residual), slices.Max(it.model.PreventiveCost))
		}
		size = it.relative(it.change, it.residual, partCost)
		if math.IsNaN(size) {
			return errRange
		}
		stalled := steady > 2 && size > it.relative(it.lastChange, it.lastResidual, partCost)/3
		if improve == optimize && (size <= accuracy || stalled && size <= leastAccuracy) {
			return nil
		}
		if stalled && size > leastAccuracy {
			eulerSteps = 2 * it.renewal.eulerSteps
		}
		// After a large correction the values can be far off, even negative,
		// and thresholds drawn from them could send the iteration in circles.
		// The gate narrows, so a long iteration ends as plain policy iteration.
		gate := max(1.5*math.Exp2(-float64(it.passes/8)), leastAccuracy)
		improve = optimize && size <= gate && slices.Min(it.values) > -leastValue
	}
	return fmt.Errorf("the exact solver did not converge: after %d passes the costs still change by %.1g of their size; bring the model's most extreme rates or costs closer together", it.passes-1, size)
}

// correct moves V(0) by (I − M)⁻¹ times what the last pass missed it by.
func (it *iteration) correct(thresholds []float64) {
	it.residual, it.lastResidual = it.lastResidual, it.residual
	it.change, it.lastChange = it.lastChange, it.change
	for i, threshold := range thresholds {
		it.residual[i] = it.u[i]
		if threshold == 0 && !it.immediate() {
			it.residual[i] = it.replace[i]
		}
	}
	copy(it.change, it.residual)
	it.renewal.solver.Solve(it.change)
	copy(it.lastAnnuity, it.annuity)
	if it.model.LongRun {
		it.correctLongRun()
	} else {
		it.addAnnuity(it.annuity, it.change)
	}
	copy(it.values, it.annuity)
	it.toValue.Solve(it.values)
}

// correctLongRun adds (A − B) times the change to the annuity. Under a vanishing
// discount the change is so large that its differences are lost, so its level and
// its differences are found apart.
func (it *iteration) correctLongRun() {
	relative := slices.Clone(it.residual)
	for i, lost := range it.renewal.lost {
		if mmatrix.Negligible(lost) { // or else the part may never end
			relative[i] -= lost * it.change[i]
			it.annuity[i] += it.killing * it.change[i]
		}
	}
	it.renewal.solver.SolveRelative(relative)
	it.addAnnuity(it.annuity, relative)
}

// relative measures a change against each value, and a residual against the cost of
// one part. The second matters when λ is near 1, where thresholds depend on
// differences between values that are far below the values themselves.
func (it *iteration) relative(change, residual []float64, partCost float64) float64 {
	size := 0.0
	for i, value := range it.values {
		value = math.Abs(value)
		size = max(size, math.Abs(change[i])/(value+leastValue), math.Abs(residual[i])/(min(value, partCost)+leastValue))
	}
	return size
}

// cost returns the cost from the start law, without the fees.
func (it *iteration) cost() float64 { return floats.Dot(it.model.Start, it.values) }
