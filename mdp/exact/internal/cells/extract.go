package cells

import (
	"slices"

	"wearsim/mdp"
	"wearsim/mdp/exact/internal/scalar"
)

// tableLoss is the share of a period's cost that a table of intervals may give up
// at an inspection, to do without a row.
const tableLoss = 3e-7

// extract turns the plan that the last pass picked into a policy. Each state
// replaces from the lowest wear at which that pays, and each change of action is
// placed within its cell, on a jump of u if it lies on one.
func (g *grid) extract(pl *plan, ch *choice, rho []float64) policy {
	samples := make([][]float64, g.n)
	g.policy = make(policy, g.n)
	for i := range g.n {
		samples[i], g.policy[i] = g.outline(pl, i)
	}
	loss := tableLoss * slices.Max(g.chain.Values(rho)) * g.periods[0].length
	if !g.model.LongRun {
		loss *= g.model.DiscountRate
	}
	// Where u jumps it depends on the policy at higher wears, so the policy is refined in turn.
	for range 4 {
		better := make(policy, g.n)
		for i := range better {
			better[i] = g.bands(i, samples[i], ch, loss)
		}
		same := slices.EqualFunc(better, g.policy, slices.Equal)
		if g.policy = better; same || !g.sharp {
			break
		}
	}
	return g.policy
}

// outline returns the rising wears at which to decide anew, which are those near a
// change of action, and the plan's own bands.
func (g *grid) outline(pl *plan, i int) (samples []float64, bands []band) {
	const near = 3
	samples = []float64{0}
	bands = []band{{0, max(pl.fresh[i], 0)}}
	done := g.cells // cells from this one on have been sampled
	for d := g.cells - 1; d >= 0; d-- {
		a := pl.actions[d*g.n+i]
		if last := bands[len(bands)-1].action; a != last && last != replace {
			bands = append(bands, band{max(0, g.middle(d)-g.cell/2), a})
		}
		if d == 0 || d == g.cells-1 || a != pl.actions[(d+1)*g.n+i] {
			for done = min(done, d+1+near); done > max(d+1-near, 0); done-- {
				samples = append(samples, g.middle(done-1))
			}
		}
	}
	if bands[len(bands)-1].action != replace {
		bands = append(bands, band{g.limit, replace})
	}
	return append(samples, g.limit*(1-1e-12)), bands
}

// bands returns state i's bands, from the best action at each sample. An interval
// is kept until another is cheaper by more than loss.
func (g *grid) bands(i int, samples []float64, ch *choice, loss float64) []band {
	cost := func(a action, wear float64) float64 {
		if a == replace {
			return g.price.replace[i]
		}
		return g.wait(a, i, wear)
	}
	costs := make([]float64, len(g.periods))
	var bands []band
	good := 0.0 // the last sample at which the band's own action was best
	for _, wear := range samples {
		best := action(0)
		for a := range action(len(costs)) {
			if costs[a] = cost(a, wear); costs[a] <= costs[best] {
				best = a
			}
		}
		if bands == nil {
			bands = []band{{0, best}}
			if g.model.Replacement == mdp.Immediate {
				continue
			}
		}
		kept := bands[len(bands)-1].action
		if ch.fixed != nil && wear >= ch.fixed.threshold(i) {
			break
		}
		if ch.fixed == nil && g.price.replace[i] < costs[best]-1e-14*g.model.ReactiveCost[i] {
			best = replace
		} else if costs[kept] <= costs[best]+loss {
			if kept == best {
				good = wear
			}
			continue
		}
		from := scalar.Switch(func(x float64) bool { return cost(best, x) < cost(kept, x) }, good, wear, 1e-13*g.limit)
		if from < 1e-12*g.limit && best == replace {
			from = 0
		}
		if bands, good = append(bands, band{from, best}), wear; best == replace {
			return bands
		}
	}
	if ch.fixed != nil {
		return append(bands, band{ch.fixed.threshold(i), replace})
	}
	return append(bands, band{g.limit, replace})
}

// restate moves each change of action to the wear that its stated value stands
// for, so that the policy which is valued is the one that is reported.
func (p *Problem) restate(pi policy) {
	for _, bands := range pi {
		for k, b := range bands {
			bands[k].from = p.stated(b.from) * (1 - mdp.Slack)
		}
	}
}

// report returns a policy's thresholds and its table of intervals.
func (p *Problem) report(pi policy) (thresholds []float64, table mdp.IntervalTable) {
	table = make(mdp.IntervalTable, p.n)
	for i, bands := range pi {
		thresholds = append(thresholds, p.stated(pi.threshold(i)))
		for _, b := range bands[:len(bands)-1] {
			table[i] = append(table[i], mdp.IntervalStep{Wear: p.stated(b.from), Interval: p.periods[b.action].length})
		}
	}
	return thresholds, table
}
