package cells

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"wearsim/mdp/exact/internal/flow"
)

var errRange = errors.New("the exact solver cannot follow this model in floating point: its rates or costs lie too far apart; bring the most extreme ones closer, or set the smallest to 0")

// newton looks for the annuity at which a pass leaves no residual. The residual
// is a − Oρ, where a is the cost of one part and O the discounted time that it spends
// in each state. O takes a pass for each state, so it is found on a coarse grid,
// and Broyden's updates carry its inverse over to finer ones.
type newton struct {
	rho []float64
	// inverse approximates that of O, and is nil at first.
	inverse []float64
	// noise is the size of the last correction, if rounding stopped the iteration.
	noise  float64
	passes int
}

func (p *Problem) newNewton() *newton { return &newton{rho: p.vector()} }

func (nw *newton) clone() *newton {
	return &newton{rho: slices.Clone(nw.rho), inverse: slices.Clone(nw.inverse)}
}

const maxPasses = 60

// converge values a plan, or with a choice finds the best one, until a correction
// is below the tolerance. With exact it takes O anew whenever the plan changes,
// which is policy iteration. Otherwise it turns to that only if progress is slow.
func (nw *newton) converge(g *grid, pl *plan, ch *choice, tolerance float64, exact bool) error {
	var step []float64
	var known []action // the plan for which the inverse is exact
	last, slow := math.Inf(1), 0
	nw.noise = 0
	for range maxPasses {
		residual := g.pass(g.prices(nw.rho, true), pl, ch)
		nw.passes++
		current := func() bool {
			return known != nil && (ch == nil || slices.Equal(known, slices.Concat(pl.actions, pl.fresh)))
		}
		settled := current()
		switch {
		case settled:
		case exact || nw.inverse == nil:
			if err := nw.invert(g, pl); err != nil {
				return err
			}
			known = slices.Concat(pl.actions, pl.fresh)
			if residual = g.pass(g.prices(nw.rho, true), pl, nil); ch != nil { // to restore the curve
				nw.passes++
			}
		case step != nil:
			nw.update(step, residual)
		}
		step = flow.Times(nw.inverse, residual, g.n)
		floats.Add(nw.rho, step)

		size := g.size(nw.rho, step, residual)
		switch stalled := size > last/3; {
		case math.IsNaN(size):
			return errRange
		case size <= tolerance:
			return nil
		case stalled && (settled || exact && size < 1e-5):
			nw.noise = size
			return nil
		case stalled:
			slow++
			exact = exact || slow > 2+g.n/4
		}
		last = size
	}
	return errRange
}

// size measures a correction against the values, and a residual against the cost
// of one part. The second matters where the values are many parts' worth.
func (p *Problem) size(rho, step, residual []float64) float64 {
	largest := func(x []float64) float64 { return floats.Norm(x, math.Inf(1)) }
	part := slices.Max(p.model.PreventiveCost) + 1e-3*slices.Max(p.model.ReactiveCost) + p.model.InspectionCost
	return max(largest(p.chain.Values(step))/(largest(p.chain.Values(rho))+1e-300), largest(residual)/part) + 0*floats.Sum(step)
}

// invert takes the exact O of a plan.
func (nw *newton) invert(g *grid, pl *plan) error {
	occupation := mat.NewDense(g.n, g.n, nil)
	for j := range g.n {
		unit := g.vector()
		unit[j] = -1
		occupation.SetCol(j, g.pass(g.prices(unit, false), pl, nil))
	}
	var inverse mat.Dense
	var condition mat.Condition
	if err := inverse.Inverse(occupation); err != nil && (!errors.As(err, &condition) || math.IsInf(float64(condition), 0)) {
		return errRange
	}
	nw.inverse = inverse.RawMatrix().Data
	return nil
}

// update corrects the inverse by Broyden's rule, given the last step and the
// residual that it left.
func (nw *newton) update(step, residual []float64) {
	n := len(step)
	missed := flow.Times(nw.inverse, residual, n)
	length := floats.Dot(step, step)
	pivot := length - floats.Dot(step, missed)
	if !(math.Abs(pivot) > 0.1*length) {
		return
	}
	along := flow.Times(step, nw.inverse, n)
	for i := range n {
		floats.AddScaled(nw.inverse[i*n:][:n], missed[i]/pivot, along)
	}
}
