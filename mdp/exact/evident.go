package exact

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
	"wearsim/mdp/exact/internal/scalar"
)

// With evident failures the cost of waiting need not rise with the wear: a part
// that is about to fail in a cheap state can be worth keeping. A threshold policy is
// optimal just if, under its own values, no state has a wear at which the other
// action is cheaper.

const (
	// evenSamples is the number of even wears at which that is checked.
	evenSamples = 400
	// maxRounds bounds the rounds of the search among thresholds.
	maxRounds = 12
)

// solveEvident returns the best thresholds, with a warning if they are not optimal.
func solveEvident(m *mdp.Model, by method) (*Solution, error) {
	best, err := by.solve()
	if err != nil {
		// The iteration can go in circles where no threshold is optimal.
		bounds, boundsErr := by.bounds()
		if boundsErr != nil {
			return nil, err
		}
		if best, boundsErr = by.evaluate(bounds); boundsErr != nil {
			return nil, err
		}
	}
	signs := signsOf(best)
	// Policy iteration among thresholds moves them to roots of U − R, of which a state may have several.
	for round := 0; round < maxRounds && (signs.misfits() != nil || err != nil); round++ {
		last := best
		for _, thresholds := range signs.candidates() {
			rival, err := by.evaluate(thresholds)
			if err != nil {
				return nil, err
			}
			if floats.Sum(rival.Values) < floats.Sum(best.Values)*(1-max(best.Error, 1e-12)) {
				best = rival
			}
		}
		if best == last {
			break
		}
		signs = signsOf(best)
	}
	if states := signs.misfits(); states != nil {
		var names []string
		for _, i := range states {
			names = append(names, strconv.Quote(m.States[i]))
		}
		best.Warnings = append(best.Warnings, fmt.Sprintf(
			"No threshold policy is optimal here, and a policy of another shape is cheaper: in state %s a part may be worth keeping with more wear than one that is worth replacing, since it is about to fail where a failure costs little. The optimal policy shown is the best threshold policy found, with its own cost.",
			strings.Join(names, " and ")))
	}
	return best, nil
}

// signs holds U − R of a solution at rising wears.
type signs struct {
	*Solution
	wears  []float64
	excess [][]float64
}

func signsOf(s *Solution) signs {
	psi := s.model.WearLimit
	g := signs{Solution: s}
	for k := range evenSamples {
		g.wears = append(g.wears, psi*(float64(k)+0.382)/evenSamples) // off the round numbers, where U may jump
	}
	for gap := 0.1; gap > 1e-7; gap *= 0.8 { // U changes fastest near the limit
		g.wears = append(g.wears, psi*(1-gap))
	}
	slices.Sort(g.wears)
	for _, wear := range g.wears {
		g.excess = append(g.excess, g.excessAt(wear))
	}
	return g
}

func (g signs) excessAt(wear float64) []float64 {
	u := g.Waiting(wear)
	floats.Sub(u, g.replacing)
	return u
}

// margin is the difference between U and R in state i that is more than their errors.
func (g signs) margin(i int) float64 {
	m := g.model
	return max(30*g.Error, 1e-8)*m.ReactiveCost[i] + 1e-14*math.Abs(g.fresh[i])
}

// misfits returns the states in which the other action is cheaper at some wear.
func (g signs) misfits() (states []int) {
	for i, threshold := range g.thresholds {
		for k, wear := range g.wears {
			loss := g.excess[k][i]
			if wear >= threshold {
				loss = -loss
			}
			if loss > g.margin(i) && math.Abs(wear-threshold) > 1e-3*g.model.WearLimit {
				states = append(states, i)
				break
			}
		}
	}
	return states
}

// roots returns the wears at which U rises through R in state i, with 0 and ψ where
// those are such wears.
func (g signs) roots(i int) (roots []float64) {
	psi := g.model.WearLimit
	below, waits := 0.0, true
	for k, wear := range g.wears {
		if waits && g.excess[k][i] > 0 {
			roots = append(roots, scalar.Switch(func(x float64) bool { return g.excessAt(x)[i] > 0 }, below, wear, 1e-12*psi))
		}
		below, waits = wear, g.excess[k][i] <= 0
	}
	if waits {
		roots = append(roots, psi)
	}
	return roots
}

// candidates returns thresholds to try: each at the root nearest to it, and then
// one at a time at each other root.
func (g signs) candidates() [][]float64 {
	nearest := slices.Clone(g.thresholds)
	roots := make([][]float64, len(nearest))
	for i, threshold := range g.thresholds {
		roots[i] = g.roots(i)
		nearest[i] = slices.MinFunc(roots[i], func(a, b float64) int { return cmp.Compare(math.Abs(a-threshold), math.Abs(b-threshold)) })
	}
	all := [][]float64{nearest}
	for i := range roots {
		for _, root := range roots[i] {
			if root != nearest[i] {
				all = append(all, slices.Clone(nearest))
				all[len(all)-1][i] = root
			}
		}
	}
	return all
}
