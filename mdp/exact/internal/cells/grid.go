package cells

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
	"wearsim/mdp/exact/internal/flow"
	"wearsim/mdp/exact/internal/mmatrix"
)

// grid is a problem on a number of cells. It is not safe for concurrent use.
type grid struct {
	// curve is what the last pass found.
	curve
	kernels []*kernel
	// others holds, for each period, the running sums of the law's columns after K.
	others [][]float64
	// history holds w + offset in each cell.
	history *history

	// within solves for a cell that can lead to itself, under the actions factored.
	within   mmatrix.Dense
	rows     [][]float64
	factored []action
	// The rest is room for one cell.
	sources      [][]float64
	piece, mixed []float64
	actions      []action
}

// cost returns about how many numbers a grid holds, and the multiplications of a pass.
func (p *Problem) cost(cells int) (size, work float64) {
	n, building := float64(p.n), 0.0
	for _, period := range p.periods {
		width, columns := float64(period.law.Width(p.limit/float64(cells), cells+1)), float64(period.law.Columns)
		size += width*n*(columns+n) + float64(cells)*n
		work += float64(cells) * n * (n*(4+min(width, 3*math.Sqrt(width))) + 60)
		building = max(building, width*n*columns)
	}
	return size + building + 4*float64(cells)*n, work
}

func (p *Problem) newGrid(cells int) *grid {
	n := p.n
	g := &grid{
		curve: curve{Problem: p, cells: cells, cell: p.limit / float64(cells)},
		piece: p.vector(), mixed: p.vector(), actions: make([]action, n),
		rows: slices.Collect(slices.Chunk(make([]float64, n*(n+1)), n+1)),
	}
	widest := 0 // not always the longest period's, whose gains bunch more closely
	for _, period := range p.periods {
		widest = max(widest, period.law.Width(g.cell, cells+1))
	}
	g.history = newHistory(n, cells+1, blockFor(widest))
	for _, period := range p.periods {
		columns := period.law.Columns
		projected := period.law.Project(g.cell, cells+1)
		g.kernels = append(g.kernels, newKernel(projected, n, columns, g.history.block, g.history.fft))
		others := make([]float64, 0, len(projected)/columns*(columns-n))
		for row := range slices.Chunk(projected, columns) {
			others = append(others, row[n:]...)
		}
		for e := n * (columns - n); e < len(others); e++ {
			others[e] += others[e-n*(columns-n)]
		}
		g.others = append(g.others, others)
		g.smooth, g.sources = append(g.smooth, make([]float64, (cells+1)*n)), append(g.sources, p.vector())
	}
	g.taken = g.history.terms
	return g
}

// choice says what a pass may pick. With a nil choice it follows its plan.
type choice struct {
	// fixed, if not nil, has thresholds that must be kept.
	fixed policy
}

// pass goes from the limit down to no wear, and returns w(0), which is 0 at the
// right annuity. With a choice, it overwrites the plan with the best one.
func (g *grid) pass(pr prices, pl *plan, ch *choice) (residual []float64) {
	n := g.n
	g.setPrices(pr)
	g.policy = pl.policy
	for _, sums := range g.smooth {
		clear(sums)
	}
	waiting := make([][]float64, len(g.periods)) // u in the last two cells, halved
	for l := range waiting {
		waiting[l] = g.vector()
	}
	for d := range g.cells + 1 {
		g.history.reach(d)
		for l, k := range g.kernels {
			k.addEarlier(g.smooth[l], g.history, d)
			if size := n * len(pr.running); (d+1)*size <= len(g.others[l]) {
				for i := range n {
					g.sources[l][i] = pr.constant[l][i] - floats.Dot(g.others[l][d*size+i*len(pr.running):][:len(pr.running)], pr.running)
				}
			}
		}
		switch actions := pl.actions[d*n:][:n]; {
		case d == g.cells:
			g.extend(pl)
		case ch != nil:
			copy(actions, pl.actions[max(d-1, 0)*n:])
			g.pick(d, actions, ch)
		case pl.cuts[d] != nil:
			g.mix(d, pl.cuts[d])
		default:
			g.settle(g.history.term(d), d, actions, math.NaN())
		}
		for l, k := range g.kernels {
			for i := range n {
				u := g.smooth[l][d*n+i] + floats.Dot(k.own(i), g.history.term(d))
				if d >= g.cells-1 {
					waiting[l][i] += (u + g.sources[l][i]) / 2
				}
				if g.sharp {
					u -= g.stepInCell(l, i, d)
				} else {
					u += g.sources[l][i]
				}
				g.smooth[l][d*n+i] = u
			}
		}
	}
	return g.atZero(waiting, pl, ch)
}

// extend fills the cell below a wear of 0, along a straight line where there is one.
func (g *grid) extend(pl *plan) {
	last, before := g.history.term(g.cells-1), g.history.term(g.cells-2)
	for i := range last {
		g.history.term(g.cells)[i] = last[i]
		if pl.policy == nil || pl.policy.threshold(i) >= 2*g.cell {
			g.history.term(g.cells)[i] += last[i] - before[i]
		}
	}
}

// atZero returns w(0), given u beside it for each period.
func (g *grid) atZero(waiting [][]float64, pl *plan, ch *choice) (residual []float64) {
	// A part that gains no wear is still new, whatever one with the least wear costs.
	beside := floats.AddTo(g.vector(), g.history.term(g.cells-1), g.history.term(g.cells))
	floats.AddScaledTo(beside, floats.ScaleTo(g.vector(), -1, g.price.offset), 0.5, beside)
	residual = g.vector()
	g.unworn = make([][]float64, len(g.periods))
	for l, period := range g.periods {
		g.unworn[l] = g.vector()
		if atoms := period.law.Atoms; len(atoms) > 0 && atoms[0].Gain == 0 {
			copy(g.unworn[l], flow.Times(atoms[0].Mass, append(beside, make([]float64, len(g.price.running))...), period.law.Columns))
		}
		floats.Sub(waiting[l], g.unworn[l])
	}
	for i := range residual {
		if ch != nil {
			cost := func(a action) float64 { return waiting[a][i] }
			mayReplace := g.model.Replacement == mdp.NextInspection
			pl.fresh[i] = g.best(i, 0, pl.actions[(g.cells-1)*g.n+i], cost, ch, mayReplace)
		}
		switch a := pl.fresh[i]; {
		case a == replace:
			residual[i] = g.price.replace[i]
		case pl.policy != nil:
			residual[i] = g.wait(a, i, 0)
		default:
			residual[i] = waiting[a][i]
		}
	}
	return residual
}

// best returns the cheapest action that is allowed at a wear, and keeps the given
// one against a gain that may be rounding.
func (g *grid) best(i int, wear float64, kept action, cost func(action) float64, ch *choice, mayReplace bool) action {
	if ch.fixed != nil {
		if mayReplace && wear >= ch.fixed.threshold(i) {
			return replace
		}
		mayReplace = false
	}
	margin := 1e-14 * g.model.ReactiveCost[i]
	best, least := replace, math.Inf(1)
	if mayReplace {
		if least = g.price.replace[i]; kept == replace {
			least -= margin
		}
	}
	for a := range action(len(g.periods)) {
		c := cost(a)
		if a == kept {
			c -= margin
		}
		if c < least || !mayReplace && a == 0 {
			best, least = a, c
		}
	}
	return best
}

// pick finds the best actions in a cell by policy iteration, from those given.
func (g *grid) pick(d int, actions []action, ch *choice) {
	w := g.history.term(d)
	for try := 0; ; try++ {
		g.settle(w, d, actions, math.NaN())
		for i, kept := range actions {
			g.actions[i] = g.best(i, g.middle(d), kept, func(a action) float64 {
				return g.smooth[a][d*g.n+i] + g.sources[a][i] + floats.Dot(g.kernels[a].own(i), w)
			}, ch, true)
		}
		if slices.Equal(g.actions, actions) || try > g.n+8 {
			return
		}
		copy(actions, g.actions)
	}
}

// mix settles a cell in which actions change, as the mean of its pieces. Each piece
// is settled as if its actions held over the whole cell. A cost is then linear in a
// threshold within a cell, which is right to second order however often a part is
// inspected there.
func (g *grid) mix(d int, wears []float64) {
	clear(g.mixed)
	for k := 1; k < len(wears); k++ {
		middle := (wears[k-1] + wears[k]) / 2
		for i := range g.actions {
			g.actions[i] = g.policy.at(i, max(middle, 0))
		}
		g.settle(g.piece, d, g.actions, middle)
		floats.AddScaled(g.mixed, (wears[k]-wears[k-1])/(wears[len(wears)-1]-wears[0]), g.piece)
	}
	copy(g.history.term(d), g.mixed)
}

// settle sets w to a cell's w + offset under these actions. Given a wear in the
// cell, and not NaN, it follows the atoms from that very wear.
func (g *grid) settle(w []float64, d int, actions []action, wear float64) {
	for i, a := range actions {
		if a == replace {
			w[i] = g.price.replace[i] + g.price.offset[i]
			continue
		}
		w[i] = g.smooth[a][d*g.n+i] + g.sources[a][i] + (1+g.leak[i])*g.price.offset[i]
		if !math.IsNaN(wear) && g.periods[a].steps[i].gain >= 2*g.cell {
			w[i] += g.follow(a, i, wear) - g.stepInCell(int(a), i, d)
		}
	}
	if !slices.Equal(actions, g.factored) {
		g.factored = append(g.factored[:0], actions...)
		for i, row := range g.rows {
			if clear(row); actions[i] != replace {
				copy(row, g.kernels[actions[i]].own(i))
			}
			row[g.n] = max(1-floats.Sum(row), 1e-15) + g.leak[i]*float64(min(actions[i]+1, 1))
		}
		g.within = mmatrix.FactorDense(g.rows)
	}
	g.within.Solve(w)
}

// stepInCell returns the part of cell d's convolution that comes from state i's atom.
func (g *grid) stepInCell(l, i, d int) (sum float64) {
	step := &g.periods[l].steps[i]
	if step.gain == 0 || step.gain >= float64(d+1)*g.cell {
		return 0
	}
	place := step.gain / g.cell
	lag := min(int(place), d)
	share := place - float64(lag)
	for _, j := range step.ends {
		sum += step.chance[j] * (1 - share) * g.taken[(d-lag)*g.n+j]
		if lag < d {
			sum += step.chance[j] * share * g.taken[(d-lag-1)*g.n+j]
		}
	}
	return sum
}
