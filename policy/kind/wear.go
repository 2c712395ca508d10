package kind

import (
	"fmt"
	"strings"

	"wearsim/policy"
	"wearsim/scenarios"
)

// Optimal has the cheapest threshold for each state (the paper's Theorem 2).
var Optimal = &Kind{
	Name: "optimal", Meaning: "has the cheapest wear threshold for each state", Wear: true,
	best: Solver.Optimal,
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
	read: func(value string, _ *scenarios.Scenario) (finder, error) {
		limit, err := parseLimit(value)
		return given(policy.Constant(limit)), err
	},
}

// RunToFailure never replaces a working part.
var RunToFailure = &Kind{
	Name: "run-to-failure", Meaning: "replaces only failed parts", Rival: "running parts to failure",
	best: given(policy.RunToFailure{}),
}

// Thresholds has a given threshold for each state.
var Thresholds = &Kind{
	Name: "thresholds", Example: "thresholds=0.7,0.6,0.5", Meaning: "has thresholds that were given", Wear: true,
	read: func(value string, s *scenarios.Scenario) (finder, error) {
		fields := splitList(value)
		if len(fields) != s.Model.Size() {
			return nil, fmt.Errorf("the list has length %d but the number of states is %d; give one threshold for each state", len(fields), s.Model.Size())
		}
		thresholds := make(policy.Thresholds, len(fields))
		for i, field := range fields {
			var err error
			if thresholds[i], err = parseLimit(field); err != nil {
				return nil, err
			}
		}
		return given(thresholds), nil
	},
}

// splitList splits at commas, or at semicolons, as people write who use decimal commas.
func splitList(value string) []string {
	if strings.Contains(value, ";") {
		return strings.Split(value, ";")
	}
	return strings.Split(value, ",")
}
