package ensemble

import "math"

// Where the gain of a step has a small shape, nearly all of it comes in rare jumps.
// If one of them can land where far more is at stake, the step is taken twice: once
// for the gains that stay below some wear, and once for those that leap past it.

// side says which gains a step is for.
type side int

const (
	anyGain side = iota
	belowLeap
	pastLeap
)

// findLeap returns the wear from which gains from a working node are drawn apart, or 0.
func (g *guide) findLeap(d *dynamics, cells *grid, node int32) (wear float64) {
	// A cell is rare if fewer steps than this reach it. The rare ones matter if they
	// would add a variance of this share of the squared importance.
	const rare, matters = 0.01, 0.1
	cell, i := node/cells.states, node%cells.states
	s, from := &d.states[i], cells.middles[cell].wear
	length := s.meanStep
	if d.scheduled {
		length = min(length, d.interval(i, from))
	}
	shape := s.rate * length / d.scatter
	if !(shape > 0 && shape < 1) {
		return 0
	}
	w, _ := cells.place(cell)
	variance, stride := 0.0, cells.states*cells.ages
	for k, there := w+1, node+stride; int(k) < cells.wear.cells(); k, there = k+1, there+stride {
		chance := gammaTail(shape, (cells.wear.bounds[k]-from)/d.scatter)
		if chance < 1e-30 {
			break
		}
		if chance < rare {
			if wear == 0 {
				wear = cells.wear.bounds[k]
			}
			rise := g.importance[there] / max(g.importance[node], leastWeight)
			if variance += chance * (rise - 1) * (rise - 1); variance > matters {
				return wear
			}
		}
	}
	return 0
}

// stepTwice takes a step for each side of the leap.
func (p *population) stepTwice(all parents, step func(*parents)) {
	p.side = belowLeap
	p.inBlocks(all, step)
	luck, inspections := p.luck, p.inspections // the first step has counted them
	p.side = pastLeap
	p.inBlocks(all, step)
	p.side, p.luck, p.inspections = anyGain, luck, inspections
}

// leap draws gains past the leap from a long exponential tail, and weighs them by their density.
func (p *population) leap(q *parents, lengths []float64) *gains {
	g := &p.gains
	p.spread(g.variate[:padded(len(lengths))], 0)
	for c, length := range lengths {
		wear, shape := q.wear[c%len(q.wear)], max(p.here.rate*length/p.scatter, leastShape)
		scale, beyond := 3+shape, -math.Log(g.variate[c])
		gain := (p.around.leap-wear)/p.scatter + scale*beyond
		logGamma, _ := math.Lgamma(shape)
		g.fails[c], g.excess[c] = 0, 0
		g.wear[c], g.lasts[c] = wear+gain*p.scatter, scale*math.Exp((shape-1)*math.Log(gain)-gain-logGamma+beyond)
		if g.wear[c] >= p.limit {
			g.wear[c], g.lasts[c] = wear, 0
		}
	}
	return g
}
