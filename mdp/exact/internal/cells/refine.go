package cells

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
	"wearsim/mdp/exact/internal/limits"
)

const (
	// coarsest is the grid on which Newton's method starts. Extrapolation starts
	// from the next, and needs four grids for a first estimate of its error.
	coarsest    = 64
	leastCells  = 16 * coarsest
	finestCells = 1 << 20
	// maxGridSize bounds the numbers that a grid holds, and maxPassWork the
	// multiplications of a pass. Past manyCells a grid is seldom the last that a model
	// needs, and may take only half of that.
	maxGridSize = 24e6
	maxPassWork = 3e9
	manyCells   = 1 << 16

	// These are the tolerances of Newton's method for a cost, and for picking a
	// policy, whose loss is of second order.
	valuing = 3e-8
	picking = 1e-5
)

// Result is a policy with its costs.
type Result struct {
	Thresholds []float64
	// Intervals is nil unless the model has a list.
	Intervals mdp.IntervalTable
	// Annuity and Values are extrapolated, and Error is their estimated relative error.
	Annuity, Values []float64
	Error           float64
	// Replacing is r, from the finest grid.
	Replacing []float64
	Passes    int

	curve curve
}

// Waiting sets u to the relative cost of waiting at a wear, for the best period. It
// is safe for concurrent use.
func (r *Result) Waiting(u []float64, wear float64) {
	c := &r.curve
	wear = min(wear, c.limit*(1-1e-12))
	for i := range u {
		if a := c.policy.at(i, wear); a != replace {
			u[i] = c.wait(a, i, wear)
			continue
		}
		u[i] = math.Inf(1)
		for a := range action(len(c.periods)) {
			u[i] = min(u[i], c.wait(a, i, wear))
		}
	}
}

// Solve returns the policy that replaces in each state from the lowest wear at
// which that is best. Unless failures are evident, that is the optimal one.
func (p *Problem) Solve() (*Result, error) { return p.refine(nil, &choice{}, p.full()) }

// goal says when to stop refining: at this error, but not before this many cells.
type goal struct {
	error float64
	cells int
}

func (p *Problem) full() goal { return goal{limits.Target(p.model), leastCells} }

// Contenders returns a problem for each period that may be the best one to keep
// to, as judged on coarse grids by the optimal cost from the start law.
func (p *Problem) Contenders() (contenders []*Problem, err error) {
	var lowest []float64
	least := math.Inf(1)
	for l, period := range p.periods {
		single := *p
		single.model, single.periods = p.model.WithInterval(period.length), p.periods[l:l+1]
		r, err := single.refine(nil, &choice{}, goal{1e-3, leastCells / 4})
		if err != nil {
			return nil, err
		}
		cost, doubt := floats.Dot(p.model.Start, r.Values), (3*r.Error+1e-4)*floats.Norm(r.Values, math.Inf(1))
		contenders, lowest, least = append(contenders, &single), append(lowest, cost-doubt), min(least, cost+doubt)
	}
	for l := len(lowest) - 1; l >= 0; l-- {
		if lowest[l] > least {
			contenders = slices.Delete(contenders, l, l+1)
		}
	}
	return contenders, nil
}

// Model returns the problem's model.
func (p *Problem) Model() *mdp.Model { return p.model }

// Evaluate returns the costs of thresholds within [0, ψ], at the best intervals
// if there is a list.
func (p *Problem) Evaluate(thresholds []float64) (*Result, error) {
	pi, ch := p.following(thresholds)
	r, err := p.refine(pi, ch, p.full())
	if err == nil {
		r.Thresholds = slices.Clone(thresholds)
	}
	return r, err
}

// following returns the policy of some thresholds, and the choice that they leave.
func (p *Problem) following(thresholds []float64) (policy, *choice) {
	pi := p.thresholdPolicy(thresholds)
	if len(p.periods) == 1 {
		return pi, nil
	}
	return pi, &choice{fixed: pi}
}

func (p *Problem) affords(cells int) bool {
	size, work := p.cost(cells)
	if cells > manyCells {
		work *= 2
	}
	return cells <= finestCells && size <= maxGridSize && work <= maxPassWork
}

// refine halves the cells until the error is small enough. On each grid it values
// the given policy, or with a choice the best one there.
func (p *Problem) refine(pi policy, ch *choice, until goal) (*Result, error) {
	if !p.affords(leastCells / 4) {
		return nil, p.errMemory()
	}
	picker, valuer := p.newNewton(), p.newNewton()
	var annuities [][]float64
	for cells := coarsest; ; cells *= 2 {
		g := p.newGrid(cells)
		if ch != nil {
			pl := g.emptyPlan()
			if err := picker.converge(g, pl, ch, picking, cells == coarsest); err != nil {
				return nil, err
			}
			if cells == coarsest {
				valuer = picker.clone()
				continue
			}
			pi = g.extract(pl, ch, picker.rho)
			p.restate(pi)
		}
		if err := valuer.converge(g, g.planOf(pi), nil, valuing, false); err != nil {
			return nil, err
		}
		if ch != nil && p.sharp {
			if err := g.improve(valuer, ch, picker.rho); err != nil {
				return nil, err
			}
		}
		annuities = append(annuities, slices.Clone(valuer.rho))
		limit, refinable := p.extrapolate(annuities)
		values := p.chain.Values(limit)
		refinable += g.unresolved(values)
		rounding := valuer.noise + p.rounding(values)
		if cells >= until.cells && refinable <= max(until.error-rounding, rounding/4) || !p.affords(2*cells) {
			return g.result(limit, min(refinable+rounding, 1), picker.passes+valuer.passes), nil
		}
		if k := len(annuities); k > 1 { // the next grid will move a quarter as far
			floats.AddScaled(valuer.rho, 0.25, floats.SubTo(p.vector(), annuities[k-1], annuities[k-2]))
		}
	}
}

// improve goes on by policy iteration from the policy that has just been valued, if
// that was picked at an annuity far from its own. Whole cells blur the run of a new
// part that ends right on the limit, as round numbers make it, however fine they are.
func (g *grid) improve(valuer *newton, ch *choice, pickedAt []float64) error {
	const rounds, near = 6, 2e-4
	for range rounds {
		values, miss := g.chain.Values(valuer.rho), floats.SubTo(g.vector(), pickedAt, valuer.rho)
		// A long-run cost does not show the annuity of a state that is left for good.
		if g.chain.Share(g.chain.Values(miss), values) < near && (!g.model.LongRun || g.chain.Share(miss, valuer.rho) < 10*near) {
			break
		}
		pickedAt = slices.Clone(valuer.rho)
		kept, pl, trial := g.policy, g.emptyPlan(), valuer.clone()
		g.pass(g.prices(pickedAt, true), pl, ch)
		pi := g.extract(pl, ch, pickedAt)
		g.restate(pi)
		if err := trial.converge(g, g.planOf(pi), nil, valuing, false); err != nil || floats.Sum(g.chain.Values(trial.rho)) > floats.Sum(values)*(1+10*valuing) {
			return valuer.converge(g, g.planOf(kept), nil, valuing, false)
		}
		trial.passes += valuer.passes + 1
		*valuer = *trial
	}
	return nil
}

// result returns the policy of the last pass, with an annuity and its error.
func (g *grid) result(rho []float64, relative float64, passes int) *Result {
	r := &Result{
		Annuity: rho, Values: g.chain.Values(rho), Error: relative,
		Replacing: g.price.replace, Passes: passes, curve: g.curve,
	}
	if r.Thresholds, r.Intervals = g.report(g.policy); len(g.periods) == 1 {
		r.Intervals = nil
	}
	return r
}
