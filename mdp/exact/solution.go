package exact

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
)

// Solution is a threshold policy with its costs. Its methods are safe for
// concurrent use, and each returns a new slice.
//
// With no discount, Values and Cost are long-run costs of a unit of time. The
// methods then give relative values: costs whose differences are the limits of
// the discounted ones. They may be negative, and At(0) is not Values.
type Solution struct {
	// Thresholds holds, for each state, the wear from which a working part is
	// replaced. The wear limit means "never".
	Thresholds []float64
	// Values holds V_i(0), the cost from a new part in each state.
	Values []float64
	// Cost is the mean of Values under the model's start law.
	Cost float64
	// Iterations counts the passes over the range of wear.
	Iterations int
	// Intervals is nil unless the model has a list of intervals. It then gives
	// the time to the next inspection, and the costs are those of following it.
	Intervals mdp.IntervalTable
	// Error estimates the error of Values, as a share of the largest. It is 0
	// for the closed form, which only rounding affects.
	Error float64
	// Warnings holds what a user should know, in full sentences.
	Warnings []string

	// The methods read only these, so a caller may change the fields above.
	system                        *system
	thresholds, values, replacing []float64
	curve                         func() *curve
}

func (it *iteration) solution(thresholds []float64, optimize bool) (*Solution, error) {
	if err := it.converge(thresholds, optimize, fullAccuracy); err != nil {
		return nil, err
	}
	sys, annuity := it.system, it.lastAnnuity
	values := sys.filled(0)
	for i, value := range it.values {
		values[i] = max(0, value) + sys.fees
	}
	replacing := slices.Clone(values)
	if !sys.immediate() {
		sys.applyH(replacing, values)
		floats.AddConst(sys.model.InspectionCost*sys.model.Criterion().Factor, replacing)
	}
	floats.Add(replacing, sys.model.PreventiveCost)
	return &Solution{
		Thresholds: slices.Clone(thresholds), Values: slices.Clone(values),
		Cost: floats.Dot(sys.model.Start, values), Iterations: it.passes,
		system: sys, thresholds: thresholds, values: values, replacing: replacing,
		// Most callers want only the fields, so the curve is made on demand.
		curve: sync.OnceValue(func() *curve { return replay(sys, annuity, thresholds, optimize, maxStored) }),
	}, nil
}

// replay repeats the last pass of an iteration, and returns U(x) − V(0).
func replay(s *system, annuity, thresholds []float64, improve bool, room int) *curve {
	w := newIntegrator(s)
	copy(w.annuity, annuity)
	c := newCurve(w, thresholds, room)
	_ = w.pass(c.thresholds, improve) // the very same pass has succeeded once
	c.zero = slices.Clone(w.u)
	return c
}

// At returns V_i(wear) for each state i: the cost from an inspection that shows
// this wear, before any replacement there. A wear below 0, or NaN, counts as 0.
func (s *Solution) At(wear float64) []float64 {
	if !(wear > 0) {
		return slices.Clone(s.values)
	}
	if m := s.system.model; wear >= m.WearLimit {
		return floats.AddTo(s.system.filled(0), m.ReactiveCost, s.values)
	}
	v := s.Waiting(wear)
	for i, threshold := range s.thresholds {
		if wear >= threshold {
			v[i] = s.replacing[i]
		}
	}
	return v
}

// Waiting returns U_i(wear) for each state i: the cost of keeping a working part
// at this inspection, and following the policy afterwards. From the wear limit
// on it returns the value just below that limit.
func (s *Solution) Waiting(wear float64) []float64 {
	u := s.system.filled(0)
	s.curve().at(u, min(wear, math.Nextafter(s.system.model.WearLimit, 0)))
	for i, value := range s.values {
		u[i] = max(0, u[i]+value)
	}
	return u
}

// Replacing returns R_i for each state i: the cost of replacing a working part
// at this inspection, and following the policy afterwards.
func (s *Solution) Replacing() []float64 { return slices.Clone(s.replacing) }
