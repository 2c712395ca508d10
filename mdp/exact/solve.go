package exact

import (
	"errors"
	"fmt"
	"slices"

	"wearsim/mdp"
	"wearsim/mdp/exact/internal/cells"
	"wearsim/mdp/exact/internal/limits"
)

// ErrTooLarge is wrapped by each error that refuses a valid model for the work
// or the memory that it would take. A simulation may still serve.
var ErrTooLarge = limits.ErrTooLarge

// method is one way to value the threshold policies of a checked model.
type method interface {
	// solve returns thresholds that are optimal unless failures are evident.
	solve() (*Solution, error)
	// evaluate takes thresholds within [0, ψ], and may keep them.
	evaluate(thresholds []float64) (*Solution, error)
	bounds() ([]float64, error)
	bestConstant() (*Solution, error)
}

// methodFor picks the closed form where the cost of waiting obeys a differential equation in the wear.
func methodFor(m *mdp.Model) (method, error) {
	if !m.Inspections().Scheduled() && m.Wear().Scatter == 0 {
		return newSystem(m), nil
	}
	p, err := cells.New(m)
	return onCells{p}, err
}

func checkedWithoutList(m *mdp.Model) (*mdp.Model, error) {
	m, err := m.Checked()
	if err == nil && m.Inspections().Chosen() {
		return nil, errors.New("this policy keeps to one interval, but the model has a list; pick one of them")
	}
	return m, err
}

// Solve returns the optimal policy and its cost: the solution of the paper's
// eq. 3, which has a threshold for each state by its Theorem 2. With a list of
// intervals it picks those too.
//
// With evident failures a policy of another shape is now and then cheaper. Solve
// then returns the best thresholds that it finds, their own cost, and a warning.
func Solve(m *mdp.Model) (*Solution, error) {
	m, err := m.Checked()
	if err != nil {
		return nil, err
	}
	by, err := methodFor(m)
	if err != nil {
		return nil, err
	}
	return solveBy(m, by)
}

func solveBy(m *mdp.Model, by method) (*Solution, error) {
	if m.Failure == mdp.Evident {
		return solveEvident(m, by)
	}
	return by.solve()
}

// BestInterval returns the one interval of a schedule at which [Solve] costs least
// from m.Start, with that solution. The shorter wins a tie. It is much quicker than
// solving at each interval of a list.
func BestInterval(m *mdp.Model) (interval float64, best *Solution, err error) {
	if m, err = m.Checked(); err != nil {
		return 0, nil, err
	}
	if !m.Inspections().Scheduled() {
		return 0, nil, errors.New("the inspections come at random times, so there is no interval to pick")
	}
	p, err := cells.New(m)
	if err != nil {
		return 0, nil, err
	}
	contenders, err := p.Contenders()
	if err != nil {
		return 0, nil, err
	}
	for _, single := range contenders {
		s, err := solveBy(single.Model(), onCells{single})
		if err != nil {
			return 0, nil, err
		}
		if best == nil || s.Cost < best.Cost {
			interval, best = single.Model().Inspections().Mean(), s
		}
	}
	return interval, best, nil
}

// Evaluate returns the cost of replacing a working part whenever an inspection
// in state i shows a wear of at least thresholds[i]. A threshold at or above the
// wear limit, +Inf included, means "never". With a list of intervals it picks the
// best ones for these thresholds.
func Evaluate(m *mdp.Model, thresholds []float64) (*Solution, error) {
	m, err := m.Checked()
	if err != nil {
		return nil, err
	}
	if len(thresholds) != m.Size() {
		return nil, fmt.Errorf("there are %d thresholds but %d states; give one threshold for each state", len(thresholds), m.Size())
	}
	held := slices.Clone(thresholds)
	for i, threshold := range thresholds {
		if !(threshold >= 0) {
			return nil, fmt.Errorf("the threshold of state %q is %g; give a wear of 0 or more", m.States[i], threshold)
		}
		held[i] = max(0, min(threshold, m.WearLimit))
	}
	by, err := methodFor(m)
	if err != nil {
		return nil, err
	}
	return by.evaluate(held)
}

// Bounds returns the paper's bounds μ on the optimal thresholds (Proposition 3,
// eq. 12), held within [0, ψ]. μ_i is the least wear at which the reactive cost
// expected by the next inspection reaches the preventive cost now. With a cost of
// downtime, costs by state or immediate replacement, μ need not bound the
// thresholds. The model may have no list of intervals.
func Bounds(m *mdp.Model) ([]float64, error) {
	by, err := methodWithoutList(m)
	if err != nil {
		return nil, err
	}
	return by.bounds()
}

// BestConstant returns the cheapest policy that has the same threshold in every
// state, judged by the cost from m.Start. That threshold may be 0, or the wear
// limit, which means "never" and wins a tie. The model may have no list of intervals.
//
// The cost can have several minima. BestConstant scans the whole range, more
// finely towards both ends, and then searches each dip.
func BestConstant(m *mdp.Model) (*Solution, error) {
	by, err := methodWithoutList(m)
	if err != nil {
		return nil, err
	}
	return by.bestConstant()
}

func methodWithoutList(m *mdp.Model) (method, error) {
	m, err := checkedWithoutList(m)
	if err != nil {
		return nil, err
	}
	return methodFor(m)
}
