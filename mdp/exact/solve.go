package exact

import (
	"fmt"

	"wearsim/mdp"
)

// Serves returns nil if this package can solve the model, and else the reason.
func Serves(m *mdp.Model) error {
	_, err := m.Checked()
	return err
}

// Solve returns the optimal policy and its cost: the solution of the paper's
// eq. 3, which has a threshold for each state by its Theorem 2.
func Solve(m *mdp.Model) (*Solution, error) {
	s, err := newSystem(m)
	if err != nil {
		return nil, err
	}
	return newIteration(s).solution(s.filled(0), true)
}

// Evaluate returns the cost of replacing a working part whenever an inspection
// in state i shows a wear of at least thresholds[i]. A threshold at or above the
// wear limit, +Inf included, means "never".
func Evaluate(m *mdp.Model, thresholds []float64) (*Solution, error) {
	s, err := newSystem(m)
	if err != nil {
		return nil, err
	}
	if len(thresholds) != s.n {
		return nil, fmt.Errorf("there are %d thresholds but %d states; give one threshold for each state", len(thresholds), s.n)
	}
	held := s.filled(0)
	for i, threshold := range thresholds {
		if !(threshold >= 0) {
			return nil, fmt.Errorf("the threshold of state %q is %g; give a wear of 0 or more", s.model.States[i], threshold)
		}
		held[i] = max(0, min(threshold, s.model.WearLimit))
	}
	return newIteration(s).solution(held, false)
}

// Bounds returns the paper's bounds μ on the optimal thresholds (Proposition 3,
// eq. 12), held
// within [0, ψ]. At wear μ_i, the expected reactive cost at the next inspection
// equals the preventive cost now. With a cost of downtime, costs by state or
// immediate replacement, μ need not bound the thresholds.
func Bounds(m *mdp.Model) ([]float64, error) {
	s, err := newSystem(m)
	if err != nil {
		return nil, err
	}
	w := newIntegrator(s.onePeriod())
	copy(w.u, s.failure)
	copy(w.replace, s.model.PreventiveCost)
	bounds := s.filled(0)
	if err := w.descend(bounds, true); err != nil {
		return nil, err
	}
	return bounds, nil
}
