package cells

import (
	"slices"
	"sort"

	"wearsim/mdp"
)

// action is what a policy does at an inspection: replace, or wait for the period
// with this index.
type action int8

const replace action = -1

// band is an action from a wear up to that of the next band.
type band struct {
	from   float64
	action action
}

// policy has, for each state, bands that rise from a wear of 0. The first waits,
// as a new part may have to, and the last replaces. Only the first may be empty.
type policy [][]band

// thresholdPolicy waits for the first period below each threshold.
func (p *Problem) thresholdPolicy(thresholds []float64) policy {
	pi := make(policy, p.n)
	for i, threshold := range thresholds {
		pi[i] = []band{{0, 0}, {min(threshold*(1-mdp.Slack), p.limit), replace}}
	}
	return pi
}

func (pi policy) threshold(i int) float64 { return pi[i][len(pi[i])-1].from }

func (pi policy) at(i int, wear float64) action {
	bands := pi[i]
	return bands[sort.Search(len(bands)-1, func(k int) bool { return bands[k+1].from > wear })].action
}

// plan is a policy on one grid. Cells count down from the limit, and one more lies
// below a wear of 0, so that values there can be interpolated.
type plan struct {
	// actions holds each cell's action in each state.
	actions []action
	// cuts holds, for the cells in which an action changes, the rising wears of
	// their edges and of those changes.
	cuts map[int][]float64
	// fresh is the action for a new part.
	fresh []action
	// policy is nil in a plan that a pass has picked, which knows only whole cells.
	policy policy
}

func (g *grid) emptyPlan() *plan {
	return &plan{actions: make([]action, (g.cells+1)*g.n), fresh: make([]action, g.n)}
}

func (g *grid) planOf(pi policy) *plan {
	pl := g.emptyPlan()
	pl.policy, pl.cuts = pi, map[int][]float64{}
	for i, bands := range pi {
		k := len(bands) - 1
		for d := range g.cells {
			for bands[k].from > g.middle(d) {
				k--
			}
			pl.actions[d*g.n+i] = bands[k].action
		}
		if pl.fresh[i] = pi.at(i, 0); g.model.Replacement == mdp.Immediate {
			pl.fresh[i] = bands[0].action
		}
		for _, b := range bands {
			if 0 < b.from && b.from < g.limit {
				d := g.cellOf(b.from)
				if pl.cuts[d] == nil {
					pl.cuts[d] = []float64{g.middle(d) - g.cell/2, g.middle(d) + g.cell/2}
				}
				pl.cuts[d] = append(pl.cuts[d], b.from)
			}
		}
	}
	for d, wears := range pl.cuts {
		slices.Sort(wears)
		pl.cuts[d] = slices.Compact(wears)
	}
	return pl
}
