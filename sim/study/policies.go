package study

import (
	"context"
	"fmt"
	"math"
	"slices"

	"wearsim/mdp/exact"
	"wearsim/policy"
	"wearsim/policy/kind"
	"wearsim/scenarios"
	"wearsim/sim"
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
		texts = kind.Defaults()
	}
	var specs []kind.Spec
	for _, text := range texts {
		spec, err := kind.Parse(text, s)
		if err != nil {
			return nil, inputErrorf("policy %q: %v", text, err)
		}
		specs = append(specs, spec)
	}
	for k, own := range o.Own {
		if own.Name == "" || own.Policy == nil || kind.Of(own.Name) != kind.Own {
			return nil, inputErrorf("Own[%d] needs a Policy, and a Name that no built-in policy has", k)
		}
		if l, ok := policy.LimitsOf(own.Policy, s.Model.Size()); ok {
			if err := l.Check(s.Model.States); err != nil {
				return nil, inputErrorf("policy %q: %v", own.Name, err)
			}
		}
		specs = append(specs, kind.Named(own.Name, own.Policy))
	}
	for k, spec := range specs {
		if slices.ContainsFunc(specs[:k], func(s kind.Spec) bool { return s.Text == spec.Text }) {
			return nil, inputErrorf("policy %q is named twice; name it once", spec.Text)
		}
	}
	return specs, nil
}

// referenceOf returns the index of the policy that gaps are measured from.
func referenceOf(specs []kind.Spec) int {
	return max(0, slices.IndexFunc(specs, func(s kind.Spec) bool { return s.Kind == kind.Optimal }))
}

// resolved is a policy whose parameters have been found.
type resolved struct {
	// row describes it, with its exact cost if it has one.
	row PolicyCost
	// policy is what the simulator follows.
	policy policy.Policy
	// untuned reports that time ran out, so that it is only the best so far.
	untuned bool
	// warnings belong in any result that uses it.
	warnings []string
}

// resolveOne reads and resolves the first of the policies, for a study that follows one.
func (o CompareOptions) resolveOne(ctx context.Context, s *scenarios.Scenario) (*resolved, error) {
	specs, err := o.specs(s)
	if err != nil {
		return nil, err
	}
	return solverFor(s.Model).resolve(ctx, specs[0], o.Options)
}

// resolve finds a policy's parameters, and its exact cost if it has one. Only
// tuning by simulation heeds ctx.
func (s *solver) resolve(ctx context.Context, spec kind.Spec, o sim.Options) (*resolved, error) {
	f := &search{solver: s, ctx: ctx, options: o}
	f.row = PolicyCost{Name: spec.Kind.Name, Spec: spec.Text}
	var err error
	if f.policy, err = spec.Find(f); err == nil {
		err = f.describe()
	}
	if err != nil {
		return nil, fmt.Errorf("the %s policy: %w", spec.Text, err)
	}
	if f.untuned {
		f.warnings = append(f.warnings, "The run was stopped before the age policy was tuned, so a better age may exist. Allow more time.")
	}
	return &f.resolved, nil
}

// search is the [kind.Solver] that finds one policy.
type search struct {
	*solver
	resolved
	ctx     context.Context
	options sim.Options
	// solution is that of the policy, if the search gave it on the way.
	solution *exact.Solution
}

func (f *search) Optimal() (policy.Policy, error)      { return f.take(f.optimal()) }
func (f *search) BestConstant() (policy.Policy, error) { return f.take(f.bestConstant()) }
func (f *search) Bounds() ([]float64, error)           { return f.bounds() }

func (f *search) take(solution *exact.Solution, err error) (policy.Policy, error) {
	if err != nil {
		return nil, err
	}
	f.solution = solution
	return policy.Thresholds(solution.Thresholds), nil
}

func (f *search) BestAge() (policy.Policy, error) {
	if rate, ok := f.commonRate(); ok {
		best, err := f.bestConstant()
		if err != nil || best.Thresholds[0] >= f.model.WearLimit {
			return policy.Age(math.Inf(1)), err
		}
		return policy.Age(best.Thresholds[0] / rate), nil
	}
	best, err := sim.BestAge(f.ctx, f.model, f.options)
	if err != nil && f.ctx.Err() != nil {
		f.untuned, err = true, nil
	}
	return best, err
}

// describe fills in the row's limits and exact cost.
func (f *search) describe() (err error) {
	limits, ok := policy.LimitsOf(f.policy, f.model.Size())
	if !ok {
		return nil
	}
	for _, threshold := range limits.Wear {
		f.row.Thresholds = append(f.row.Thresholds, min(threshold, f.model.WearLimit))
	}
	if age, common := limits.CommonAge(); common && !math.IsInf(age, 1) {
		f.row.AgeLimit = &age
	}
	if f.solution == nil {
		f.solution, err = f.evaluateLimits(limits)
	}
	if f.solution != nil {
		f.row.Exact = new(f.solution.Cost)
	}
	return err
}
