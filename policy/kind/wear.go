package kind

import (
	"errors"
	"fmt"

	"wearsim/mdp"
	"wearsim/policy"
)

// Optimal has the cheapest threshold for each state (the paper's Theorem 2).
// Given a list of intervals, it also picks the time to each next inspection.
var Optimal = &Kind{
	Name: "optimal", Meaning: "has the cheapest wear threshold for each state", Wear: true, SetsInspections: true,
	best: Solver.Optimal,
}

// FixedInterval is the optimal policy at the best single interval of a list.
var FixedInterval = &Kind{
	Name: "fixed-interval", Meaning: "has the cheapest thresholds at the best single interval", Rival: "the best single interval", Wear: true,
	best: Solver.Optimal,
	needs: func(m *mdp.Model) error {
		if !m.Inspections().Scheduled() {
			return errors.New("inspections come at random here, so there is no interval to fix; set inspection.interval to a list")
		}
		return nil
	},
}

// Bound takes the paper's bounds μ (eq. 12) as its thresholds.
var Bound = &Kind{
	Name: "bound", Meaning: "takes its thresholds from a formula that looks one inspection ahead", Wear: true,
	best: func(s Solver) (policy.Policy, error) {
		bounds, err := s.Bounds()
		return policy.Thresholds(bounds), err
	},
}

// Constant has one threshold for all states.
var Constant = &Kind{
	Name: "constant", Example: "constant=0.6", Meaning: "has one wear limit for all states", Rival: "the best single wear limit", Wear: true,
	best: Solver.BestConstant,
	read: func(r *reader) (finder, error) {
		limit, err := r.threshold(r.value)
		return given(policy.Constant(limit)), err
	},
}

// RunToFailure never replaces a working part.
var RunToFailure = &Kind{
	Name: "run-to-failure", Meaning: "replaces only failed parts", Rival: "running parts to failure",
	best: func(Solver) (policy.Policy, error) { return policy.RunToFailure{}, nil },
}

// Thresholds has a given threshold for each state.
var Thresholds = &Kind{
	Name: "thresholds", Example: "thresholds=0.7,0.6,0.5", Meaning: "has thresholds that were given", Wear: true,
	read: func(r *reader) (finder, error) {
		fields := splitList(r.value)
		if n := r.Scenario.Model.Size(); len(fields) != n {
			return nil, fmt.Errorf("the list has length %d but the number of states is %d; give one threshold for each state", len(fields), n)
		}
		thresholds := make(policy.Thresholds, len(fields))
		for i, field := range fields {
			var err error
			if thresholds[i], err = r.threshold(field); err != nil {
				return nil, err
			}
		}
		return given(thresholds), nil
	},
}
