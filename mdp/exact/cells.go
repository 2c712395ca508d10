package exact

import (
	"fmt"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
	"wearsim/mdp/exact/internal/annuity"
	"wearsim/mdp/exact/internal/cells"
	"wearsim/mdp/exact/internal/limits"
)

// onCells is the method for a model with a schedule or with scatter.
type onCells struct{ problem *cells.Problem }

func (c onCells) solve() (*Solution, error) { return c.solution(c.problem.Solve()) }

func (c onCells) evaluate(thresholds []float64) (*Solution, error) {
	return c.solution(c.problem.Evaluate(thresholds))
}

func (c onCells) bounds() ([]float64, error) { return c.problem.Bounds(), nil }

func (c onCells) bestConstant() (*Solution, error) {
	limit, err := c.problem.BestConstant()
	if err != nil {
		return nil, err
	}
	return c.evaluate(slices.Repeat([]float64{limit}, c.problem.Model().Size()))
}

func (c onCells) solution(r *cells.Result, err error) (*Solution, error) {
	if err != nil {
		return nil, err
	}
	for i, value := range r.Values {
		r.Values[i] = max(0, value)
	}
	m, fresh := c.problem.Model(), r.Values
	if m.LongRun {
		fresh = annuity.New(m).Relative(r.Annuity)
	}
	s := newSolution(m, r.Thresholds, r.Values, fresh, floats.AddTo(slices.Clone(fresh), fresh, r.Replacing), r.Waiting)
	s.Iterations, s.Intervals, s.Error, s.Warnings = r.Passes, r.Intervals, r.Error, accuracyWarnings(m, r.Error)
	return s, nil
}

// accuracyWarnings returns a warning if an estimated error is above its target.
func accuracyWarnings(m *mdp.Model, relative float64) []string {
	if relative <= limits.Target(m) {
		return nil
	}
	percent, _ := strconv.ParseFloat(fmt.Sprintf("%.2g", 100*relative), 64)
	return []string{fmt.Sprintf("An exact cost may be off by about %s%%. The solver aims at %s%%, but this model has finer detail than it can resolve.",
		strconv.FormatFloat(percent, 'f', -1, 64), strconv.FormatFloat(100*limits.Target(m), 'g', 1, 64))}
}
