package study

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/mdp/grid"
	"wearsim/scenarios"
)

// SolveOptions says how to solve, and what to report. The zero value is the
// exact method.
type SolveOptions struct {
	// Method is "exact" or "grid". "" means "exact".
	Method string
	// Points is the size of the grid. With 0 the paper's rule chooses it, among
	// the multiples of FirstPoints, where 0 means 100.
	Points, FirstPoints int
	// Wears lists the readings at which to report V. None may be better than new.
	Wears []float64
	// Curve is the number of points in [Solution.Curve], up to 100,000.
	Curve int
}

const (
	maxCurvePoints = 100_000
	// notableGridError is the relative error of a grid's cost that earns a warning.
	notableGridError = 0.01
)

// Solve finds the optimal thresholds, their bounds and their costs, and says
// which of the paper's results apply. If ctx ends first there is no answer, and
// the error wraps ctx's.
func Solve(ctx context.Context, s *scenarios.Scenario, o SolveOptions) (*Solution, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	m, err := s.Model.Checked()
	if err != nil {
		return nil, inputErrorf("%v", err)
	}
	if err := checkReadings(s, o.Wears); err != nil {
		return nil, err
	}
	checked := *s
	checked.Model, s = m, &checked
	result := &Solution{Subject: subjectOf(s), Method: "exact", Refinements: []Refinement{}}

	var onGrid *grid.Solution
	if o.Method == "grid" { // first, so that a refusal is prompt
		if onGrid, err = solveOnGrid(ctx, s, o, result); err != nil {
			return nil, err
		}
	}
	found, err := solveExactly(ctx, m)
	if err != nil {
		return nil, err
	}
	best, gauge, curve := found.best, s.Gauge(), curveReadings(s.Gauge(), o.Curve)
	// The structure is a fact about the model, which a coarse grid must not blur.
	result.Bounds, result.Structure = gauge.Readings(found.bounds), structureOf(s, best, found.bounds)

	if onGrid != nil {
		result.Thresholds, result.Values, result.Cost, result.Iterations = gauge.Readings(onGrid.Thresholds), onGrid.Values, onGrid.Cost, onGrid.Iterations
		result.Method, result.Points = "grid", &onGrid.Points
		result.At, result.Curve = atReadings(gauge, onGrid.At, o.Wears), atReadings(gauge, onGrid.At, curve)
		if miss := math.Abs(onGrid.Cost - best.Cost); miss > notableGridError*best.Cost && best.Cost > 0 {
			result.Warnings = append(result.Warnings, fmt.Sprintf(
				"the cost on this grid is %.3g%% off the exact cost of %.6g; use more points, or the exact method", 100*miss/best.Cost, best.Cost))
		}
		return result, nil
	}
	result.Thresholds, result.Values, result.Cost, result.Iterations = gauge.Readings(best.Thresholds), best.Values, best.Cost, best.Iterations
	result.At, result.Curve = valuesAt(s, best, o.Wears), valuesAt(s, best, curve)
	if best.Error > 0 {
		result.RelativeError = &best.Error
	}
	result.warnAll(slices.Concat(best.Warnings, intervalWarnings(s, best.Intervals)))
	if found.underflows {
		result.warn(fmt.Sprintf("The cost is above 0 but below %g, too small to compute with. Check that the discount and the wear rates are in one unit of time.", leastCost))
	}
	result.Intervals, result.FixedInterval = intervalRows(s, best.Intervals), found.fixed
	for state := range best.Intervals {
		result.FirstIntervals = append(result.FirstIntervals, best.Intervals.At(state, 0))
	}
	return result, nil
}

func (o SolveOptions) check() error {
	switch {
	case o.Method != "" && o.Method != "exact" && o.Method != "grid":
		return inputErrorf("there is no method %q; use exact or grid", o.Method)
	case o.Points < 0 || o.FirstPoints < 0:
		return inputErrorf("a grid cannot have %d points; give 1 or more", min(o.Points, o.FirstPoints))
	case o.Method != "grid" && (o.Points > 0 || o.FirstPoints > 0):
		return inputErrorf("the exact method has no grid, so it takes no number of points; choose the grid method, or leave the points out")
	case o.Points > 0 && o.FirstPoints > 0:
		return inputErrorf("a grid of %d points is not refined, so it has no first grid; give one of the two sizes", o.Points)
	case o.Curve < 0 || o.Curve > maxCurvePoints:
		return inputErrorf("a curve cannot have %d points; give at most %d", o.Curve, maxCurvePoints)
	}
	return nil
}

// checkReadings refuses a reading at which there is no value.
func checkReadings(s *scenarios.Scenario, readings []float64) error {
	gauge, side := s.Gauge(), "more"
	if gauge.Falls() {
		side = "less"
	}
	for _, reading := range readings {
		if !(gauge.Wear(reading) >= 0) || math.IsInf(reading, 0) {
			return inputErrorf("there is no value at a wear of %g, since a new part reads %g; give a finite wear of %[2]g or %[3]s", reading, gauge.New, side)
		}
	}
	return nil
}

// solved is what the exact solver says of a model.
type solved struct {
	best   *exact.Solution
	bounds []float64
	// fixed is nil unless there is a list of intervals.
	fixed *FixedInterval
	// underflows reports that the cost has lost its digits.
	underflows bool
}

func (s *solver) solve() (found solved, err error) {
	if found.best, err = s.optimal(); err != nil {
		return found, err
	}
	found.underflows = s.underflows(found.best.Cost)
	if found.bounds, err = s.bounds(); err != nil || !s.model.Inspections().Chosen() {
		return found, err
	}
	single, err := s.bestSingle()
	if err != nil {
		return found, err
	}
	optimum, err := single.optimal()
	if err != nil {
		return found, err
	}
	found.fixed = &FixedInterval{Interval: single.model.Inspections().Mean(), Cost: optimum.Cost}
	return found, nil
}

// solveExactly returns as soon as ctx ends. The solver then runs on unseen,
// until it finishes or meets its own limit on work.
func solveExactly(ctx context.Context, m *mdp.Model) (solved, error) {
	if ctx.Err() == nil {
		var found solved
		var err error
		done := make(chan struct{})
		go func() {
			defer close(done)
			found, err = solverFor(m).solve()
		}()
		select {
		case <-done:
			return found, err
		case <-ctx.Done():
		}
	}
	return solved{}, fmt.Errorf("the solver was stopped before it had an answer: %w", ctx.Err())
}

// solveOnGrid adds to the result's refinements, if there are any.
func solveOnGrid(ctx context.Context, scenario *scenarios.Scenario, o SolveOptions, result *Solution) (s *grid.Solution, err error) {
	m := scenario.Model
	if o.Points > 0 {
		s, err = grid.Solve(ctx, m, o.Points)
	} else {
		s, err = grid.Refine(ctx, m, o.FirstPoints, func(s *grid.Solution, change float64) {
			step := Refinement{Points: s.Points, Values: s.Values, At: atReadings(scenario.Gauge(), s.At, o.Wears)}
			if !math.IsInf(change, 1) {
				step.Change = &change
			}
			result.Refinements = append(result.Refinements, step)
		})
	}
	if unsupported, ok := errors.AsType[*mdp.FieldError](err); ok {
		return nil, inputErrorf("%v", unsupported)
	}
	return s, err
}

// atReadings tabulates a function of the model's wear.
func atReadings(gauge mdp.Gauge, values func(wear float64) []float64, readings []float64) []ValuesAt {
	table := make([]ValuesAt, len(readings))
	for k, reading := range readings {
		table[k] = ValuesAt{Wear: reading, Values: values(gauge.Wear(reading))}
	}
	return table
}

// valuesAt returns a solution's values at readings that have passed [checkReadings].
func valuesAt(s *scenarios.Scenario, solution *exact.Solution, readings []float64) []ValuesAt {
	table := atReadings(s.Gauge(), solution.At, readings)
	if s.Model.LongRun && len(table) > 0 {
		fresh := solution.At(0)
		for k, v := range table {
			floats.Sub(v.Values, fresh)
			table[k].Values, table[k].RelativeValues = slices.Clone(solution.Values), v.Values
		}
	}
	return table
}

// curveReadings stops just short of the limit, where V jumps.
func curveReadings(gauge mdp.Gauge, count int) []float64 {
	readings := slices.Repeat([]float64{gauge.New}, count)
	for k := 1; k < count; k++ {
		readings[k] += (gauge.Limit - gauge.New) * float64(k) / float64(count-1)
	}
	if count > 1 {
		readings[count-1] = gauge.Reading(gauge.Span() * (1 - 10*mdp.Slack))
	}
	return readings
}
