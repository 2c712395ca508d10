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
	pi := p.thresholdPolicy(thresholds)
	var ch *choice
	if len(p.periods) > 1 {
		ch = &choice{fixed: pi}
	}
	r, err := p.refine(pi, ch, p.full())
	if err == nil {
		r.Thresholds = slices.Clone(thresholds)
	}
	return r, err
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
		return nil, p.tooManyIntervals()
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

// result returns the policy of the last pass, with an annuity and its error.
func (g *grid) result(annuity []float64, relative float64, passes int) *Result {
	r := &Result{
		Annuity: annuity, Values: g.chain.Values(annuity), Error: relative,
		Replacing: g.price.replace, Passes: passes, curve: g.curve,
	}
	if r.Thresholds, r.Intervals = g.report(g.policy); len(g.periods) == 1 {
		r.Intervals = nil
	}
	return r
}

// extrapolate returns the limit of the annuities of ever finer grids, and its
// estimated relative error.
//
// Most of a grid's error is a steady multiple of the square of a cell, and drops
// out. The rest comes from where thresholds and atoms fall within their cells, and
// changes erratically. Two extrapolations may thus agree by chance, so the
// estimate also looks at the ones before.
func (p *Problem) extrapolate(annuities [][]float64) (limit []float64, relative float64) {
	last := len(annuities) - 1
	at := func(k int) []float64 {
		change := floats.SubTo(p.vector(), annuities[k], annuities[max(k-1, 0)])
		return floats.AddScaledTo(change, annuities[k], 1.0/3, change)
	}
	if last == 0 {
		return at(0), 1
	}
	distance := func(a, b []float64) float64 {
		return floats.Distance(p.chain.Values(a), p.chain.Values(b), math.Inf(1))
	}
	absolute := distance(at(last), at(last-1))
	for back, weight := 1, 0.25; back <= 2 && back < last; back, weight = back+1, weight/8 {
		absolute = max(absolute, weight*distance(at(last-back), at(last-back-1)))
	}
	if absolute == 0 {
		return at(last), 0
	}
	return at(last), min(1, absolute/floats.Norm(p.chain.Values(at(last)), math.Inf(1)))
}

// share returns a cost in each of the shortest periods as a share of the largest value.
func (p *Problem) share(cost float64, values []float64) float64 {
	if p.model.LongRun {
		cost /= p.periods[0].length
	} else {
		cost /= p.model.Criterion().Complement
	}
	return min(1, cost/max(floats.Norm(values, math.Inf(1)), 1e-300))
}

// rounding returns the relative error that no grid removes: a chance of failure is
// known only to some 1e-14 in each period.
func (p *Problem) rounding(values []float64) float64 {
	m := p.model
	if slices.Max(m.WearRates) == 0 {
		return 0
	}
	return p.share(2e-14*(slices.Max(m.ReactiveCost)+m.DowntimeCost*p.periods[0].length), values)
}

// unresolved returns the relative error from what is too fine for this grid, and so
// for the ones before it: a threshold within its first cells, and atoms whose steps
// are too short to follow.
func (g *grid) unresolved(values []float64) (relative float64) {
	for i, rate := range g.model.WearRates {
		law, threshold := g.periods[g.policy[i][0].action].law, g.policy.threshold(i)
		if 0 < threshold && threshold < 2*g.cell {
			near, none := law.Below(2*g.cell), law.Below(1e-300)
			for from := range g.n {
				e := from*law.Columns + i
				relative = max(relative, g.share((near[e]-none[e])*math.Abs(g.wait(g.policy[i][0].action, i, threshold)-g.price.replace[i]), values))
			}
		}
		if step := rate * g.periods[0].length; g.sharp && step > 0 && step*maxAtomSteps < g.limit {
			steps := max(threshold/step, 1)
			leaving := 0.0
			for j, moving := range g.model.Generator[i] {
				if g.model.WearRates[j] != rate {
					leaving += moving
				}
			}
			relative = max(relative, math.Exp(-(leaving+g.model.DiscountRate)*g.periods[0].length*steps)/steps)
		}
	}
	return relative
}
