package study

import (
	"slices"

	"wearsim/policy"
	"wearsim/policy/kind"
	"wearsim/scenarios"
)

// OwnPolicy is a policy that is written in Go.
type OwnPolicy struct {
	// Name is the Spec of its row.
	Name string
	// Policy gets an exact cost too if it is only limits, as [policy.Thresholds] is.
	Policy policy.Policy
}

// specs reads the policies for a checked scenario.
func (o CompareOptions) specs(s *scenarios.Scenario) ([]kind.Spec, error) {
	texts := o.Policies
	if len(texts) == 0 {
		texts = kind.DefaultsFor(s.Model)
	}
	if err := o.Inputs.Check(s); err != nil {
		return nil, &InputError{err.Error()}
	}
	var specs []kind.Spec
	for _, text := range texts {
		spec, err := kind.Parse(text, s, o.Inputs)
		if err != nil {
			return nil, policyError(text, err)
		}
		specs = append(specs, spec)
	}
	for k, own := range o.Own {
		if own.Name == "" || own.Policy == nil || kind.Of(own.Name) != kind.Own {
			return nil, inputErrorf("Own[%d] needs a Policy, and a Name that no built-in policy has", k)
		}
		spec, err := kind.Named(own.Name, own.Policy, s)
		if err != nil {
			return nil, policyError(own.Name, err)
		}
		specs = append(specs, spec)
	}
	for k, spec := range specs {
		if slices.ContainsFunc(specs[:k], func(s kind.Spec) bool { return s.Typed() == spec.Typed() }) {
			return nil, inputErrorf("policy %q is named twice; name it once", spec.Typed())
		}
		if spec.Label != "" && slices.ContainsFunc(specs[:k], func(s kind.Spec) bool { return s.Label == spec.Label }) {
			return nil, inputErrorf("the label %q names two policies; give each its own", spec.Label)
		}
	}
	if err := o.Inputs.CheckUsed(specs); err != nil {
		return nil, &InputError{err.Error()}
	}
	return specs, nil
}

// policyError is for a mistake in a policy, which it quotes unless that is very long.
func policyError(typed string, err error) error {
	if runes := []rune(typed); len(runes) > 200 {
		typed = string(runes[:60]) + "…"
	}
	return inputErrorf("policy %q: %v", typed, err)
}

// referenceOf returns the index of the policy that gaps are measured from.
func referenceOf(specs []kind.Spec) int {
	return max(0, slices.IndexFunc(specs, func(s kind.Spec) bool { return s.Kind == kind.Optimal }))
}
