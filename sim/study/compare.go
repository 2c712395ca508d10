package study

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"wearsim/policy"
	"wearsim/policy/kind"
	"wearsim/scenarios"
	"wearsim/sim"
)

// CompareOptions control [Compare]. The zero value is ready to use.
type CompareOptions struct {
	sim.Options
	// Policies names the policies, each as SPEC or LABEL:SPEC; see package kind.
	// A bare name, such as age, is tuned to its best, and age=0.4 is taken as it
	// is. Empty means [kind.DefaultsFor] the model.
	Policies []string
	// Inputs holds the ranges of the parameters in formulas and rules. It may be nil.
	Inputs *kind.Inputs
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

	found, err := solverFor(s.Model).resolveAll(ctx, specs, options)
	if err != nil {
		return nil, err
	}
	for _, r := range found {
		c.Policies = append(c.Policies, r.row)
		c.warnAll(r.warnings)
	}
	if err = c.simulate(ctx, found, options); err == nil && o.Breakdown {
		err = c.explain(ctx, found, options)
	}
	for _, r := range found {
		err = cmp.Or(r.fault(), err)
	}
	if err != nil {
		return nil, err
	}
	return c, nil
}

// simulate fills in each row's simulated cost and gap.
func (c *Comparison) simulate(ctx context.Context, found []*resolved, o sim.Options) error {
	var rows []int
	var policies []policy.Policy
	for k, r := range found {
		if r.policy != nil {
			rows, policies = append(rows, k), append(policies, r.policy)
		}
	}
	results, err := sim.Costs(ctx, c.Scenario.Model, o, policies...)
	if err != nil {
		return err
	}
	for k, result := range results {
		row := &c.Policies[rows[k]]
		row.Cost, row.Inspections, row.PrecisionReached = result.Cost, result.Inspections, result.PrecisionReached && !row.Untuned
		if rows[k] != c.Reference && !row.Untuned && !c.Policies[c.Reference].Untuned {
			reference := results[slices.Index(rows, c.Reference)]
			row.Gap, row.RelativeGap = result.Gap(reference), result.RelativeGap(reference)
		}
		c.review(row, result)
	}
	return nil
}

// explain fills in each row's breakdown.
func (c *Comparison) explain(ctx context.Context, found []*resolved, o sim.Options) (err error) {
	stopped := ctx.Err() != nil
	for k := 0; k < len(found) && !stopped; k++ {
		if c.Policies[k].Breakdown, err = sim.Explain(ctx, c.Scenario.Model, o, found[k].policy); err != nil {
			return err
		}
		stopped = ctx.Err() != nil
	}
	if stopped {
		c.warn("The run was stopped before the breakdown was complete. Allow more time.")
	}
	return nil
}

// surprising is a number of standard errors that chance exceeds less than once
// in a million rows.
const surprising = 6.5

// negligible is a share of a cost that the slack of the wear limit may account for. The
// solvers take a part for failed that much sooner, and downtime magnifies the difference.
const negligible = 1e-6

// review adds the warnings that one row calls for.
func (c *Comparison) review(row *PolicyCost, result *sim.Result) {
	c.warnAll(result.Warnings)
	switch {
	case len(result.Warnings) > 0:
	case !result.PrecisionReached:
		c.warn(fmt.Sprintf("The run was stopped before every cost reached the precision of %.3g%%. Allow more time, or ask for less precision.", 100*c.Precision))
	case row.Exact != nil && math.Abs(row.Cost.Mean-*row.Exact) > surprising*row.Cost.StdError+(negligible+3*row.ExactError)**row.Exact+leastCost:
		c.warn(fmt.Sprintf("The simulated and the exact cost of the %s policy differ by more than chance explains. Trust neither until validate passes.", cmp.Or(row.Label, row.Spec)))
	}
}

func (s *Subject) warnAll(warnings []string) {
	for _, warning := range warnings {
		s.warn(warning)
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
