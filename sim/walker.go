package sim

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
)

const (
	// enoughSeen is how many failures, or paths through a state, must be seen
	// before the spread of a sample can speak for those that were not.
	enoughSeen = 30
	// maxSearchEvents is the most events to spend on looking for rare failures.
	maxSearchEvents = 3e8
)

// walker is a history that can be stopped, and that notes the failures and the
// states it meets. Crude Monte Carlo is blind to what it has not met, and those
// notes say how much that may be.
type walker struct {
	*history
	ctx  context.Context
	sums pathSums
	// been marks the states that the current path has been in.
	been []bool
}

func newWalker(ctx context.Context, m *mdp.Model, p *plan) *walker {
	return &walker{history: newHistory(m, p), ctx: ctx, sums: pathSums{entered: make([]float64, m.Size())}, been: make([]bool, m.Size())}
}

func (w *walker) begin(environment, own key, state int, wear, age float64) {
	clear(w.been)
	w.history.begin(environment, own, state, wear, age)
}

func (w *walker) enter(state int) {
	if !w.been[state] {
		w.been[state] = true
		w.sums.entered[state] += w.discount
	}
}

// walk takes one step, of at most the given time.
func (w *walker) walk(most float64) error {
	if w.steps%1024 == 0 && w.ctx.Err() != nil {
		return w.ctx.Err()
	}
	w.enter(w.state)
	w.sums.exposed = w.sums.exposed || !w.outgoing && w.law.Rates[w.state] > 0
	failures := w.failures
	w.step(most)
	if w.failures > failures {
		w.sums.failureWeight += w.discount
		w.sums.failureSquares += w.discount * w.discount
	}
	return nil
}

// pathSums adds up some paths.
type pathSums struct {
	cost, span         float64
	inspections, steps int64
	// exposed reports that a part has worn at a time when failing would have cost something.
	exposed bool
	// failureWeight and failureSquares sum the discounts of the failures paid
	// for, and their squares.
	failureWeight, failureSquares float64
	// entered sums, for each state, the discount at which each path first came there.
	entered []float64
}

func (s *pathSums) add(t pathSums) {
	s.cost += t.cost
	s.span += t.span
	s.inspections += t.inspections
	s.steps += t.steps
	s.exposed = s.exposed || t.exposed
	s.failureWeight += t.failureWeight
	s.failureSquares += t.failureSquares
	floats.Add(s.entered, t.entered)
}

// failuresSeen returns the effective sample size of the failures, weighted by
// their discounts (Kish, Survey Sampling, 1965).
func (s *pathSums) failuresSeen() float64 {
	if s.failureSquares == 0 {
		return 0
	}
	return s.failureWeight * s.failureWeight / s.failureSquares
}

// unseen returns a standard error, for the cost of a unit of span, from the
// failures and the states that the paths have hardly met. occupancy is the time
// that a unit of span spends in each state, and downtime bounds the mean cost of
// a failure's downtime.
func (s *pathSums) unseen(m *mdp.Model, occupancy []float64, downtime float64) float64 {
	law, whole, unseen := m.Wear(), floats.Sum(occupancy), 0.0
	for j, time := range occupancy {
		if time == 0 || s.entered[j] >= enoughSeen {
			continue
		}
		// Each stay may bring a failure, and so may each part's worth of wear.
		failures := time * (m.ExitRate(j) + law.Rates[j]/law.Limit)
		stake := failures*(m.ReactiveCost[j]+downtime) + time/whole*s.cost/s.span
		unseen = math.Hypot(unseen, stake/math.Sqrt(max(s.entered[j], 1)))
	}
	if s.exposed && s.failuresSeen() < enoughSeen {
		// One more failure, early in one path, would move the mean this far.
		unseen = max(unseen, (slices.Max(m.ReactiveCost)+downtime)/s.span)
	}
	return unseen
}

// searchIsHopeless reports that what is unseen keeps a standard error above the
// one wanted, and would take too long to find. It falls about as fast as the work grows.
func searchIsHopeless(unseen, stdError, wanted, events float64) bool {
	return unseen > wanted && unseen > stdError/3 && unseen*events > maxSearchEvents*wanted
}
