package exact

import (
	"math"
	"slices"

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
	// Error estimates the relative error of Cost, and that of Values as a share of
	// the largest. It is 0 for the closed form, which only rounding affects.
	Error float64
	// Warnings holds what a user should know, in full sentences.
	Warnings []string

	// The methods read only these, so a caller may change the fields above.
	model *mdp.Model
	// fresh is V(0), or its relative value.
	thresholds, fresh, replacing []float64
	// waiting sets u to U(wear) − V(0), for a wear from 0 up to just below the limit.
	waiting func(u []float64, wear float64)
}

func newSolution(m *mdp.Model, thresholds, values, fresh, replacing []float64, waiting func([]float64, float64)) *Solution {
	return &Solution{
		Thresholds: slices.Clone(thresholds), Values: slices.Clone(values), Cost: floats.Dot(m.Start, values),
		model: m, thresholds: thresholds, fresh: fresh, replacing: replacing, waiting: waiting,
	}
}

// At returns V_i(wear) for each state i: the cost from an inspection that shows
// this wear, before any replacement there. A wear below 0, or NaN, counts as 0.
func (s *Solution) At(wear float64) []float64 {
	if !(wear > 0) {
		return slices.Clone(s.fresh)
	}
	if mdp.Reached(wear, s.model.WearLimit) {
		return floats.AddTo(slices.Clone(s.fresh), s.model.ReactiveCost, s.fresh)
	}
	v := s.Waiting(wear)
	for i, threshold := range s.thresholds {
		if mdp.Reached(wear, threshold) {
			v[i] = s.replacing[i]
		}
	}
	return v
}

// Waiting returns U_i(wear) for each state i: the cost of keeping a working part
// at this inspection, and following the policy afterwards. From the wear limit
// on it returns the value just below that limit.
func (s *Solution) Waiting(wear float64) []float64 {
	if !(wear > 0) {
		wear = 0
	}
	u := make([]float64, len(s.fresh))
	s.waiting(u, min(wear, math.Nextafter(s.model.WearLimit, 0)))
	for i, value := range s.fresh {
		if u[i] += value; !s.model.LongRun {
			u[i] = max(0, u[i])
		}
	}
	return u
}

// Replacing returns R_i for each state i: the cost of replacing a working part
// at this inspection, and following the policy afterwards.
func (s *Solution) Replacing() []float64 { return slices.Clone(s.replacing) }
