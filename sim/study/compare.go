package study

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"wearsim/policy"
	"wearsim/scenarios"
	"wearsim/sim"
)

// CompareOptions control [Compare]. The zero value is ready to use.
type CompareOptions struct {
	sim.Options
	// Policies names the policies: optimal, bound, age, constant and
	// run-to-failure, which are the default and are tuned to their best; or
	// age=0.4, constant=0.6 and thresholds=0.7,0.6,0.5.
	Policies []string
	// Own holds policies that are written in Go, which come after those.
	Own []OwnPolicy
	// Breakdown asks why each policy costs what it does.
	Breakdown bool
}

// Check returns the [*InputError] that [Compare] would return for these
// options and this scenario, without doing any work.
func (o CompareOptions) Check(s *scenarios.Scenario) error {
	s, _, err := checked(s, o.Options)
	if err == nil {
		_, err = o.specs(s)
	}
	return err
}

// Compare simulates the cost of each policy, beside its exact cost wherever
// there is one, and estimates each gap to the optimum.
//
// If ctx ends first, Compare returns what it has, with warnings and no error.
func Compare(ctx context.Context, s *scenarios.Scenario, o CompareOptions) (*Comparison, error) {
	s, options, err := checked(s, o.Options)
	if err != nil {
		return nil, err
	}
	specs, err := o.specs(s)
	if err != nil {
		return nil, err
	}
	c := &Comparison{
		Subject: subjectOf(s), Seed: options.Seed, Estimator: string(options.Estimator),
		Precision: options.Precision, Confidence: options.Confidence,
		Reference: referenceOf(specs),
	}

	tuning, cancel := halfTime(ctx)
	defer cancel()
	solver := solverFor(s.Model)
	policies, tuned := make([]policy.Policy, len(specs)), make([]bool, len(specs))
	for k, spec := range specs {
		r, err := solver.resolve(tuning, spec, options)
		if err != nil {
			return nil, err
		}
		c.Policies, policies[k], tuned[k] = append(c.Policies, r.row), r.policy, !r.untuned
		for _, warning := range r.warnings {
			c.warn(warning)
		}
	}

	results, err := sim.Costs(ctx, s.Model, options, policies...)
	if err != nil {
		return nil, err
	}
	for k, result := range results {
		row := &c.Policies[k]
		row.Cost, row.Inspections, row.PrecisionReached = result.Cost, result.Inspections, result.PrecisionReached && tuned[k]
		if k != c.Reference {
			row.Gap, row.RelativeGap = result.Gap(results[c.Reference]), result.RelativeGap(results[c.Reference])
		}
		c.review(row, result)
	}

	if o.Breakdown {
		stopped := ctx.Err() != nil
		for k := 0; k < len(policies) && !stopped; k++ {
			if c.Policies[k].Breakdown, err = sim.Explain(ctx, s.Model, options, policies[k]); err != nil {
				return nil, err
			}
			stopped = ctx.Err() != nil
		}
		if stopped {
			c.warn("The run was stopped before the breakdown was complete. Allow more time.")
		}
	}
	return c, nil
}

// surprising is a number of standard errors that chance exceeds less than once
// in a million rows.
const surprising = 6.5

// review adds the warnings that one row calls for.
func (c *Comparison) review(row *PolicyCost, result *sim.Result) {
	for _, warning := range result.Warnings {
		c.warn(warning)
	}
	switch {
	case len(result.Warnings) > 0:
	case !result.PrecisionReached:
		c.warn(fmt.Sprintf("The run was stopped before every cost reached the precision of %.3g%%. Allow more time, or ask for less precision.", 100*c.Precision))
	case row.Exact != nil && math.Abs(row.Cost.Mean-*row.Exact) > surprising*row.Cost.StdError+1e-8**row.Exact+1e-280:
		c.warn(fmt.Sprintf("The simulated and the exact cost of the %s policy differ by more than chance explains. Trust neither until validate passes.", row.Spec))
	}
}

// warn adds a warning, unless it is there already.
func (s *Subject) warn(warning string) {
	if !slices.Contains(s.Warnings, warning) {
		s.Warnings = append(s.Warnings, warning)
	}
}

// checked returns the scenario and the options with every default spelt out.
func checked(s *scenarios.Scenario, o sim.Options) (*scenarios.Scenario, sim.Options, error) {
	if s == nil || s.Model == nil {
		return nil, o, inputErrorf("the scenario has no model; load one with scenarios.Load, or set its Model")
	}
	full := *s
	var err error
	if full.Model, err = s.Model.Checked(); err == nil {
		o, err = o.Checked()
	}
	if err != nil {
		return nil, o, &InputError{err.Error()}
	}
	return &full, o, nil
}

// halfTime returns a context that ends halfway to ctx's deadline, if it has one.
func halfTime(ctx context.Context) (context.Context, context.CancelFunc) {
	if deadline, ok := ctx.Deadline(); ok {
		return context.WithTimeout(ctx, time.Until(deadline)/2)
	}
	return context.WithCancel(ctx)
}
