package grid

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
)

const (
	defaultFirstPoints = 100
	// epsilon is the paper's ε, in units of cost.
	epsilon = 1e-4
)

// Refine chooses the grid by the paper's rule. It solves on firstPoints points,
// then on 2, 3, … times as many, until no value at a point of the first grid
// moves by more than 1e-4, and returns that last solution. A firstPoints of 0
// means 100.
//
// The rule bounds the last move, not the error, which is about as many times
// larger as there were grids.
//
// If visit is not nil it sees each solution with that move, which is +Inf for the
// first.
func Refine(ctx context.Context, m *mdp.Model, firstPoints int, visit func(s *Solution, change float64)) (*Solution, error) {
	m, err := supported(m)
	if err != nil {
		return nil, err
	}
	if firstPoints == 0 {
		firstPoints = defaultFirstPoints
	}
	var recent []*Solution
	work := 0.0
	for k := 1; ; k++ {
		s, err := solve(ctx, m, k*firstPoints, recent...)
		if err != nil {
			return nil, err
		}
		change := math.Inf(1)
		if k > 1 {
			last := recent[len(recent)-1]
			change = 0
			for p := range firstPoints {
				change = max(change, floats.Distance(s.point(p*k), last.point(p*(k-1)), math.Inf(1)))
			}
		}
		if visit != nil {
			visit(s, change)
		}
		if change <= epsilon {
			return s, nil
		}
		recent, work = append(recent[max(0, len(recent)-1):], s), work+s.work

		// An error of order 1/points makes the moves fall like 1/(k(k−1)).
		grids := math.Sqrt(change / epsilon * float64(k*(k-1)))
		if k >= 3 && work+s.work/float64(k)*(grids*grids-float64(k*k))/2 > maxWork {
			return nil, fmt.Errorf("values still move by %.3g at %d points, and would take about %.2g points to settle to the paper's %g, which is too slow; give the number of points, or use the exact method",
				change, s.Points, grids*float64(firstPoints), epsilon)
		}
	}
}
