package study

import (
	"math"
	"slices"

	"wearsim/mdp"
	"wearsim/mdp/exact"
)

// With evident failures a threshold is not always optimal: a part that is about
// to fail in a cheap state can be worth keeping. Then the solver's best
// thresholds and a true optimum are both right, and neither may raise an alarm.

// exceptions holds, for each state, the ranges of wear in which the cheaper
// decision is not the threshold's. It is nil if there are none.
type exceptions [][]exception

type exception struct {
	low, high float64
	// replace is the cheaper decision.
	replace bool
}

// exceptionCells is how finely the wear is searched.
const exceptionCells = 1024

func findExceptions(m *mdp.Model, s *exact.Solution) (found exceptions) {
	if m.Wear().Failure != mdp.Evident {
		return nil
	}
	replacing, cell := s.Replacing(), m.WearLimit/exceptionCells
	for k := 1; k <= exceptionCells; k++ {
		wear := float64(k) * cell
		for i, waiting := range s.Waiting(wear) {
			gain, replace := waiting-replacing[i], wear < s.Thresholds[i] || s.Thresholds[i] >= m.WearLimit
			if !replace {
				gain = -gain
			}
			if gain <= solverError(s, math.Abs(waiting)+m.ReactiveCost[i]) || math.Abs(wear-s.Thresholds[i]) < 2*cell && s.Thresholds[i] < m.WearLimit {
				continue
			}
			if found == nil {
				found = make(exceptions, m.Size())
			}
			if last := len(found[i]) - 1; last >= 0 && found[i][last].high > wear-cell {
				found[i][last].high = wear + cell/2
			} else {
				found[i] = append(found[i], exception{wear - cell/2, wear + cell/2, replace})
			}
		}
	}
	return found
}

// explain reports whether a decision is that of an exception within one cell of it.
// The true optimum's exceptions are somewhat wider, since each makes its neighbours cheaper.
func (e exceptions) explain(state int, d decision, cell float64) bool {
	return e != nil && slices.ContainsFunc(e[state], func(x exception) bool {
		reach := cell + (x.high-x.low)/4
		return d.replace == x.replace && d.wear >= x.low-reach && d.wear <= x.high+reach
	})
}

// stop returns where a threshold that moves from one wear to another first
// meets an exception, past which the move might rightly pay.
func (e exceptions) stop(state int, from, to float64) float64 {
	if e == nil {
		return to
	}
	for _, x := range e[state] {
		switch {
		case to > from && !x.replace && x.high > from:
			to = max(from, min(to, x.low))
		case to < from && x.replace && x.low < from:
			to = min(from, max(to, x.high))
		}
	}
	return to
}

// withExceptions is the policy that takes the cheaper decision everywhere. One
// such step of policy improvement is as good as optimal.
type withExceptions struct {
	thresholds []float64
	exceptions exceptions
}

func (p withExceptions) Replace(state int, wear, _ float64) bool {
	for _, x := range p.exceptions[state] {
		if wear >= x.low && wear < x.high {
			return x.replace
		}
	}
	return mdp.Reached(wear, p.thresholds[state])
}
