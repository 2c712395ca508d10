package study

import (
	"context"
	"slices"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/policy"
	"wearsim/policy/kind"
	"wearsim/scenarios"
	"wearsim/sim"
)

// These forward to policies.go, until their callers have moved.

const (
	optimalPolicy, agePolicy = "optimal", "age"
	untunedWarning           = "The run was stopped before the age policy was tuned, so a better age may exist. Allow more time."
)

type policySpec struct {
	spec       kind.Spec
	text, name string
}

func parsePolicies(texts []string, m *mdp.Model) (old []policySpec, err error) {
	specs, err := CompareOptions{Policies: texts}.specs(&scenarios.Scenario{Model: m})
	for _, spec := range specs {
		old = append(old, policySpec{spec, spec.Text, spec.Kind.Name})
	}
	return old, err
}

func (s policySpec) resolve(ctx context.Context, m *mdp.Model, o sim.Options) (PolicyCost, bool, error) {
	r, err := solverFor(m).resolve(ctx, s.spec, o)
	if err != nil {
		return PolicyCost{}, false, err
	}
	return r.row, !r.untuned, nil
}

func (row PolicyCost) policy() policy.Policy {
	switch {
	case row.Thresholds != nil:
		return policy.Thresholds(row.Thresholds)
	case row.AgeLimit != nil:
		return policy.Age(*row.AgeLimit)
	}
	return policy.RunToFailure{}
}

func evaluateConstant(m *mdp.Model, limit float64) (*exact.Solution, error) {
	return solverFor(m).evaluateLimits(policy.Limits{Wear: slices.Repeat([]float64{limit}, m.Size())})
}
