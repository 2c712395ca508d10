// Package grid solves the replacement problem as the paper of package mdp does:
// it cuts the range of wear into equal cells, and runs value iteration on eq. 3.
//
// The density of one period's wear is replaced by left rectangles, scaled so
// that they and the chance of failure sum to 1. That rounds each period's wear
// down to a whole number of cells, so costs come out too low, by an error of
// order 1/points. The error is large unless a cell is well below r_i/q, the mean
// wear of a period. Package exact is faster and has no such error; this one is
// here to reproduce the paper, and as a check that shares no code with that one.
//
// All four conventions and states with no wear are supported. Plant costs are
// refused with an [mdp.FieldError] that names the field. Work that would take
// more than a few minutes is refused, as early as that can be told.
package grid

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
)

const (
	// tolerance bounds the error that value iteration leaves, as a share of the
	// largest V_i(0).
	tolerance = 1e-9
	// maxIterations refuses a discount factor above about 0.99998.
	maxIterations = 1_000_000
	// maxValues bounds points × states, at 160 MB.
	maxValues = 20_000_000
	// maxWork bounds the multiplications of one call.
	maxWork = 2e11
)

// Solution is the optimal policy on one grid.
type Solution struct {
	// Points is the number of cells. The grid has a point at the left of each.
	Points int
	// Thresholds holds, for each state, the first point at which replacing is
	// best, or the wear limit if there is none.
	Thresholds []float64
	// Values holds V_i(0), and Cost is its mean under the model's start law.
	Values []float64
	Cost   float64
	// Iterations counts the iterations over this grid.
	Iterations int

	model *mdp.Model
	// table holds V, point by point.
	table []float64
	work  float64
}

// Solve runs value iteration on a grid of the given number of points, at least
// 1. If ctx ends first, it returns an error that wraps ctx's.
func Solve(ctx context.Context, m *mdp.Model, points int) (*Solution, error) {
	m, err := supported(m)
	if err != nil {
		return nil, err
	}
	return solve(ctx, m, points)
}

// At returns V_i(wear) for each state i, by a straight line between points. A
// wear below 0, or NaN, counts as 0.
func (s *Solution) At(wear float64) []float64 {
	v := make([]float64, s.model.Size())
	if wear >= s.model.WearLimit {
		return floats.AddTo(v, s.model.ReactiveCost, s.point(0))
	}
	if !(wear > 0) {
		wear = 0
	}
	s.interpolate(v, wear/s.model.WearLimit*float64(s.Points))
	return v
}

func (s *Solution) point(k int) []float64 {
	n := s.model.Size()
	return s.table[min(k, s.Points-1)*n:][:n]
}

func (s *Solution) interpolate(v []float64, place float64) {
	k := int(place)
	left, right := s.point(k), s.point(k+1)
	for i := range v {
		v[i] = left[i] + (place-float64(k))*(right[i]-left[i])
	}
}

// supported returns the checked model, unless the method cannot serve it.
func supported(m *mdp.Model) (*mdp.Model, error) {
	m, err := m.Checked()
	if err != nil {
		return nil, err
	}
	for _, option := range []struct {
		used        bool
		field, what string
	}{
		{m.Inspections().Scheduled(), "inspection.interval", "a schedule, since it rests on the exponential wear between Poisson inspections"},
		{m.Wear().Scatter > 0, "wear.scatter", "scatter, since it rests on wear that grows in a straight line"},
		{m.Wear().Failure == mdp.Evident, "failure", "evident failures, since its equation looks only at inspections"},
		{m.Criterion().LongRun, "discount", "the long-run cost, since its value iteration needs a discount to converge"},
		{m.InspectionCost > 0, "costs.inspection", "a cost of inspection"},
		{m.DowntimeCost > 0, "costs.downtime", "a cost of downtime"},
		{slices.Min(m.PreventiveCost) < slices.Max(m.PreventiveCost), "costs.preventive", "costs that differ by state"},
		{slices.Min(m.ReactiveCost) < slices.Max(m.ReactiveCost), "costs.reactive", "costs that differ by state"},
		{m.Replacement == mdp.Immediate, "replacement", "immediate replacement"},
	} {
		if option.used {
			return nil, &mdp.FieldError{Field: option.field, Cause: "the grid method does not support " + option.what, Remedy: "use the exact method"}
		}
	}
	if needed := iterationsNeeded(m); needed > maxIterations {
		return nil, fmt.Errorf("with a discount factor of %.13g, value iteration can need %.1g sweeps, and the grid method stops at %d; use the exact method",
			m.Criterion().Factor, needed, maxIterations)
	}
	return m, nil
}

// iterationsNeeded is when λ^iterations falls to the tolerance.
func iterationsNeeded(m *mdp.Model) float64 {
	return 1 - math.Log(tolerance)/math.Log1p(m.Criterion().Rate/m.Inspections().Rate)
}

// solve starts from the values of up to two coarser grids, or else from 0.
func solve(ctx context.Context, m *mdp.Model, points int, coarser ...*Solution) (*Solution, error) {
	n := m.Size()
	if points < 1 {
		return nil, fmt.Errorf("a grid cannot have %d points; give 1 or more", points)
	}
	if points > maxValues/n {
		return nil, fmt.Errorf("a grid of %d points is too large to hold; with %d states use at most %d, or the exact method", points, n, maxValues/n)
	}
	step, err := newKernel(m, m.WearLimit/float64(points))
	if err != nil {
		return nil, err
	}
	perIteration := float64(points) * step.work()
	if perIteration*iterationsNeeded(m) > maxWork {
		return nil, fmt.Errorf("value iteration on %d points can need %.0f sweeps, which would take too long; use at most %.0f points, or the exact method",
			points, iterationsNeeded(m), math.Floor(maxWork/step.work()/iterationsNeeded(m)))
	}

	s := &Solution{Points: points, Thresholds: make([]float64, n), model: m, table: make([]float64, points*n)}
	s.guess(coarser)
	// After an iteration that moved every value by between lo and hi, what is still to
	// come lies between lo and hi times λ/(1−λ) (MacQueen, Journal of
	// Mathematical Analysis and Applications 14(1), 1966).
	future := m.Inspections().Rate / m.Criterion().Rate
	for s.Iterations = 1; s.Iterations <= 2*maxIterations && s.work <= maxWork; s.Iterations++ {
		if err := ctx.Err(); err != nil {
			return nil, fmt.Errorf("value iteration was stopped before it converged: %w", err)
		}
		lo, hi := s.iterate(step)
		s.work += perIteration
		largest := slices.Max(s.point(0)) + lo*future
		rounding := 2e-15 * (math.Abs(largest) + m.ReactiveCost[0])
		if hi-lo <= max(tolerance*largest/max(1, future), rounding) {
			for k, value := range s.table {
				s.table[k] = max(0, value+lo*future)
			}
			s.Values = slices.Clone(s.point(0))
			s.Cost = floats.Dot(m.Start, s.Values)
			return s, nil
		}
	}
	return nil, fmt.Errorf("value iteration on %d points did not converge in %d sweeps; use the exact method", points, s.Iterations-1)
}

// guess fills the table from coarser grids, the finest last. From two, it
// extrapolates along their error of order 1/points.
func (s *Solution) guess(coarser []*Solution) {
	weights := []float64{1}
	if len(coarser) == 2 {
		cell := func(g *Solution) float64 { return 1 / float64(g.Points) }
		past := (cell(coarser[1]) - cell(s)) / (cell(coarser[0]) - cell(coarser[1]))
		weights = []float64{-past, 1 + past}
	}
	v := make([]float64, s.model.Size())
	for g, other := range coarser {
		for k := range s.Points {
			other.interpolate(v, float64(k)*float64(other.Points)/float64(s.Points))
			floats.AddScaled(s.point(k), weights[g], v)
		}
	}
}

// iterate applies the right side of eq. 3 once. It returns the least and the greatest
// change of a value.
func (s *Solution) iterate(step *kernel) (lo, hi float64) {
	lo, hi = math.Inf(1), math.Inf(-1)
	m, n := s.model, s.model.Size()
	replace, waiting, above := make([]float64, n), make([]float64, n), make([]float64, n)
	failed := floats.AddTo(make([]float64, n), m.ReactiveCost, s.point(0))
	for i := range n {
		replace[i] = m.PreventiveCost[i] + step.period[i].dot(s.point(0))
		above[i] = step.period[i].dot(failed)
		s.Thresholds[i] = m.WearLimit
	}
	for k := s.Points - 1; k >= 0; k-- {
		values, wear := s.table[k*n:][:n], m.WearLimit*float64(k)/float64(s.Points)
		for i := range waiting {
			waiting[i] = step.within[i].dot(values) + step.beyond[i].dot(above)
		}
		for i, value := range waiting {
			if value >= replace[i] {
				value = replace[i]
				s.Thresholds[i] = wear
			}
			moved := value - values[i]
			if moved < lo {
				lo = moved
			}
			if moved > hi {
				hi = moved
			}
			values[i] = value
		}
		waiting, above = above, waiting
	}
	return lo, hi
}
