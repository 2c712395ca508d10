package study

import (
	"context"
	"errors"
	"fmt"
	"math"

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
	// Wears ≥ 0 lists where to report V.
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
	result := &Solution{Subject: subjectOf(s), Method: "exact", Refinements: []Refinement{}}
	result.States = m.States

	var onGrid *grid.Solution
	if o.Method == "grid" { // first, so that a refusal is prompt
		if onGrid, err = solveOnGrid(ctx, m, o, result); err != nil {
			return nil, err
		}
	}
	best, bounds, err := solveExactly(ctx, m)
	if err != nil {
		return nil, err
	}
	// The structure is a fact about the model, which a coarse grid must not blur.
	result.Bounds, result.Structure = bounds, structureOf(m, best, bounds)

	valuesAt := best.At
	result.Thresholds, result.Values, result.Cost, result.Iterations = best.Thresholds, best.Values, best.Cost, best.Iterations
	if onGrid != nil {
		valuesAt = onGrid.At
		result.Thresholds, result.Values, result.Cost, result.Iterations = onGrid.Thresholds, onGrid.Values, onGrid.Cost, onGrid.Iterations
		result.Method, result.Points = "grid", &onGrid.Points
		if miss := math.Abs(onGrid.Cost - best.Cost); miss > notableGridError*best.Cost && best.Cost > 0 {
			result.Warnings = append(result.Warnings, fmt.Sprintf(
				"the cost on this grid is %.3g%% off the exact cost of %.6g; use more points, or the exact method", 100*miss/best.Cost, best.Cost))
		}
	}
	result.At, result.Curve = tabulateValues(valuesAt, o.Wears), tabulateValues(valuesAt, curveWears(m.WearLimit, o.Curve))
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
	for _, wear := range o.Wears {
		if !(wear >= 0) || math.IsInf(wear, 1) {
			return inputErrorf("there is no value at a wear of %g; give a finite wear of 0 or more", wear)
		}
	}
	return nil
}

// solveExactly returns as soon as ctx ends. The solver then runs on unseen,
// until it finishes or meets its own limit on work.
func solveExactly(ctx context.Context, m *mdp.Model) (*exact.Solution, []float64, error) {
	var (
		best   *exact.Solution
		bounds []float64
		err    error
	)
	if ctx.Err() == nil {
		done := make(chan struct{})
		go func() {
			defer close(done)
			if best, err = exact.Solve(m); err == nil {
				bounds, err = exact.Bounds(m)
			}
		}()
		select {
		case <-done:
			return best, bounds, err
		case <-ctx.Done():
		}
	}
	return nil, nil, fmt.Errorf("the solver was stopped before it had an answer: %w", ctx.Err())
}

// solveOnGrid adds to the result's refinements, if there are any.
func solveOnGrid(ctx context.Context, m *mdp.Model, o SolveOptions, result *Solution) (s *grid.Solution, err error) {
	if o.Points > 0 {
		s, err = grid.Solve(ctx, m, o.Points)
	} else {
		s, err = grid.Refine(ctx, m, o.FirstPoints, func(s *grid.Solution, change float64) {
			step := Refinement{Points: s.Points, Values: s.Values, At: tabulateValues(s.At, o.Wears)}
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

func tabulateValues(valuesAt func(wear float64) []float64, wears []float64) []ValuesAt {
	table := make([]ValuesAt, len(wears))
	for k, wear := range wears {
		table[k] = ValuesAt{Wear: wear, Values: valuesAt(wear)}
	}
	return table
}

// curveWears stops just short of the limit, where V jumps.
func curveWears(limit float64, count int) []float64 {
	wears := make([]float64, count)
	for k := 1; k < count; k++ {
		wears[k] = min(limit*float64(k)/float64(count-1), math.Nextafter(limit, 0))
	}
	return wears
}
