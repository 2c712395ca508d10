package study

import (
	"cmp"
	"errors"
	"slices"

	"wearsim/policy"
	"wearsim/policy/kind"
)

// This file checks the costs of a policy that was named, in place of the optimum's.

// followNamed makes the named policy the one to simulate, unless it is the optimal one.
func (v *validator) followNamed(o ValidateOptions) error {
	specs, err := CompareOptions{Policies: []string{cmp.Or(o.Policy, kind.Optimal.Name)}, Inputs: o.Inputs}.specs(v.Scenario)
	if err != nil || specs[0].Kind == kind.Optimal {
		return err
	}
	spec, solver := specs[0], solverFor(v.model)
	if v.Policy = spec.Typed(); o.Inputs != nil {
		v.Tune = o.Inputs.Tune
	}
	if o.Claims == nil {
		if v.named, err = solveAlone(v.ctx, solver, spec); errors.Is(err, errOnlySimulated) {
			return inputErrorf("policy %q has no exact cost for simulation to check; claim its values in a table, or use compare to simulate it", clipped(v.Policy))
		}
	} else {
		v.named, err = solver.resolve(v.ctx, spec, v.options)
	}
	if err != nil {
		return err
	}
	if v.named.policy == nil {
		return v.ctx.Err()
	}
	v.policy, v.Complete = v.named.policy, !v.named.row.Untuned
	v.warnAll(v.named.warnings)
	if limits, ok := v.namedThresholds(); ok && !v.model.Inspections().Chosen() {
		if v.solution, err = solver.evaluate(limits); isPastLimits(err) {
			v.solution, err = nil, nil
		}
	}
	return err
}

// namedThresholds returns those of the named policy, if it looks at nothing else.
func (v *validator) namedThresholds() ([]float64, bool) {
	decides := v.policy
	if scheduled, ok := decides.(policy.Scheduled); ok {
		decides = scheduled.Policy
	}
	limits, ok := policy.LimitsOf(decides, v.model.Size())
	if !ok || limits.Age != nil {
		return nil, false
	}
	thresholds := slices.Repeat([]float64{v.model.WearLimit}, v.model.Size())
	for i, limit := range limits.Wear {
		thresholds[i] = min(limit, thresholds[i])
	}
	return thresholds, true
}

// claimNamed takes as claims the solver's costs of the named policy.
func (v *validator) claimNamed() {
	row := v.named.row
	if v.solution != nil {
		for state, value := range v.solution.Values {
			v.values = append(v.values, valueClaim{state: state, value: value, reading: v.gauge.New})
		}
	} else if row.Exact != nil {
		// Index gives anyStart if the start is no single state.
		v.values = []valueClaim{{state: slices.Index(v.model.Start, 1), value: *row.Exact, slack: 3 * row.ExactError * *row.Exact, reading: v.gauge.New}}
	}
}

// checkNamed holds the claimed thresholds and decisions against the named policy's own.
func (v *validator) checkNamed() error {
	thresholds, ok := v.namedThresholds()
	for _, c := range v.limits {
		if !ok {
			v.notChecked("The policy is more than a threshold for each state, so the claimed thresholds and decisions were not checked.")
			break
		}
		v.Checks = append(v.Checks, v.limitCheck(c, thresholds[c.state], v.Precision*v.model.WearLimit))
		if v.Checked.Decisions += c.decisions; c.decisions == 0 {
			v.Checked.Thresholds++
		}
	}
	if len(v.intervals) > 0 {
		v.notChecked("The claimed intervals were not checked.")
	}
	v.notChecked("These are the costs of the policy that was named. Whether it is optimal was not checked; compare gives its gap.")
	return v.named.fault()
}
