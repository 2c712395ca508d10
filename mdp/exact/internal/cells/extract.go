package cells

import (
	"slices"

	"wearsim/mdp"
	"wearsim/mdp/exact/internal/annuity"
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
	loss := tableLoss * slices.Max(g.chain.Values(rho)) * annuity.PerPeriod(g.model)
	// Where u jumps it depends on the policy at higher wears, so the policy is refined in turn.
	for range 4 {
		better := make(policy, g.n)
		for i := range better {
			better[i] = g.bands(pl, i, samples[i], ch, loss)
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
//
// Where u jumps, an action can be best at a sample and poor a few cells on. So a band
// that departs from the plan is sampled further, and traced back in growing strides.
func (g *grid) bands(pl *plan, i int, samples []float64, ch *choice, loss float64) []band {
	cost := func(a action, wear float64) float64 {
		if a == replace {
			return g.price.replace[i]
		}
		return g.wait(a, i, wear)
	}
	end := g.limit
	if ch.fixed != nil {
		end = ch.fixed.threshold(i)
	}
	costs := make([]float64, len(g.periods))
	cheapest := func(wear float64) (best action) {
		for a := range action(len(costs)) {
			if costs[a] = cost(a, wear); costs[a] <= costs[best] {
				best = a
			}
		}
		return best
	}
	bands := []band{{0, cheapest(0)}}
	mayReplace := func(best action) bool {
		return ch.fixed == nil && g.price.replace[i] < costs[best]-1e-14*g.model.ReactiveCost[i]
	}
	if g.model.Replacement == mdp.NextInspection && mayReplace(bands[0].action) {
		return append(bands, band{0, replace})
	}
	for wear, stride := 0.0, g.cell; len(samples) > 0; {
		last := bands[len(bands)-1]
		if planned := pl.actions[g.cellOf(wear)*g.n+i]; planned == last.action {
			stride = g.cell
			wear, samples = samples[0], samples[1:]
		} else if wear, stride = wear+stride, 2*stride; wear >= samples[0] {
			wear, samples = samples[0], samples[1:]
		}
		if wear >= end {
			break
		}
		best := cheapest(wear)
		if mayReplace(best) {
			best = replace
		} else if costs[last.action] <= costs[best]+loss {
			continue
		}
		cheaper := func(x float64) bool { return cost(best, x) < cost(last.action, x) }
		lo, hi := max(last.from, wear-g.cell), wear
		for lo > last.from && cheaper(lo) {
			lo, hi = max(last.from, 2*lo-wear), lo
		}
		from := scalar.Switch(cheaper, lo, hi, 1e-13*g.limit)
		if from <= last.from+1e-12*g.limit { // the last band is empty
			if from = last.from; len(bands) > 1 || best != replace {
				bands = bands[:len(bands)-1]
			}
		}
		if len(bands) == 0 || bands[len(bands)-1].action != best {
			bands = append(bands, band{from, best})
		}
		if stride = g.cell; best == replace {
			return bands
		}
	}
	return append(bands, band{end, replace})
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
