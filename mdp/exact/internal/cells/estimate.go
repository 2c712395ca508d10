package cells

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
	"wearsim/mdp/exact/internal/annuity"
)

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
	values := p.chain.Values(at(last))
	change := func(k int) float64 {
		return p.chain.Share(p.chain.Values(floats.SubTo(p.vector(), at(k), at(k-1))), values)
	}
	relative = change(last)
	for back, weight := 1, 0.25; back <= 2 && back < last; back, weight = back+1, weight/8 {
		relative = max(relative, weight*change(last-back))
	}
	return at(last), min(1, relative)
}

// share returns the relative error that an error in the cost of each of the shortest periods makes.
func (p *Problem) share(cost float64, values []float64) float64 {
	return min(1, p.chain.Share(slices.Repeat([]float64{cost / annuity.PerPeriod(p.model)}, p.n), values))
}

// rounding returns the relative error that no grid removes: a chance of failure is
// known only to some 1e-14 in each period, and a failure comes early by the slack.
func (p *Problem) rounding(values []float64) float64 {
	m := p.model
	if slices.Max(m.WearRates) == 0 {
		return 0
	}
	rounding := p.share(2e-14*(slices.Max(m.ReactiveCost)+m.DowntimeCost*p.periods[0].length), values)
	if m.Failure == mdp.Evident {
		rounding += mdp.Slack
	} else if length := p.periods[0].length; m.WearScatter == 0 {
		// That adds the slack of a life to the downtime, which is some share of a period.
		rounding += min(p.share(mdp.Slack*m.DowntimeCost*length, values), 2*mdp.Slack*m.WearLimit/(slices.Max(m.WearRates)*length))
	}
	return rounding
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
