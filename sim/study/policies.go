package study

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/policy"
	"wearsim/scenarios/sheet"
	"wearsim/sim"
)

// The names of the policies.
const (
	optimalPolicy      = "optimal"
	boundPolicy        = "bound"
	agePolicy          = "age"
	constantPolicy     = "constant"
	runToFailurePolicy = "run-to-failure"
	thresholdsPolicy   = "thresholds"
)

var defaultPolicies = []string{optimalPolicy, boundPolicy, agePolicy, constantPolicy, runToFailurePolicy}

// policySpec is a policy as a user names it.
type policySpec struct {
	text, name string
	// limits holds the parameters, and is nil where they are to be found.
	limits []float64
}

// parsePolicies reads the specs for a model. None means the default five.
func parsePolicies(texts []string, m *mdp.Model) ([]policySpec, error) {
	if len(texts) == 0 {
		texts = defaultPolicies
	}
	specs := make([]policySpec, len(texts))
	for k, text := range texts {
		var err error
		if specs[k], err = parsePolicy(text, m); err != nil {
			return nil, inputErrorf("policy %q: %v", text, err)
		}
		if slices.ContainsFunc(specs[:k], func(s policySpec) bool { return s.text == specs[k].text }) {
			return nil, inputErrorf("policy %q is named twice; name it once", text)
		}
	}
	return specs, nil
}

func parsePolicy(text string, m *mdp.Model) (policySpec, error) {
	name, values, given := strings.Cut(text, "=")
	name = strings.NewReplacer("_", "-", " ", "-").Replace(strings.ToLower(strings.TrimSpace(name)))
	spec := policySpec{text: name, name: name}
	if name != thresholdsPolicy && !slices.Contains(defaultPolicies, name) {
		return spec, fmt.Errorf("there is no such policy; use %s, age=0.4, constant=0.6 or thresholds=0.7,0.6,0.5, one for each --policy", strings.Join(defaultPolicies, ", "))
	}
	if !given && name != thresholdsPolicy {
		return spec, nil
	}
	if name != agePolicy && name != constantPolicy && name != thresholdsPolicy {
		return spec, fmt.Errorf("it takes no parameter; write just %s", name)
	}

	values = strings.Trim(values, " []")
	spec.text += "=" + values
	if values == "" {
		return spec, fmt.Errorf("the value is missing; give one after %s=", name)
	}
	fields := []string{values}
	if name == thresholdsPolicy {
		separator := ","
		if strings.Contains(values, ";") { // as people write who use decimal commas
			separator = ";"
		}
		if fields = strings.Split(values, separator); len(fields) != m.Size() {
			return spec, fmt.Errorf("the list has length %d but the number of states is %d; give one threshold for each state", len(fields), m.Size())
		}
	}
	for _, field := range fields {
		limit, err := parseLimit(field)
		if err != nil {
			return spec, err
		}
		spec.limits = append(spec.limits, limit)
	}
	return spec, nil
}

func parseLimit(text string) (float64, error) {
	text = strings.TrimSpace(text)
	if slices.Contains([]string{"never", "inf", "infinity", "∞"}, strings.ToLower(text)) {
		return math.Inf(1), nil
	}
	if strings.HasSuffix(text, "%") {
		return 0, fmt.Errorf("%s could be a share of the wear limit or of 1; give the limit in the scenario's units", text)
	}
	limit, err := sheet.ParseNumber(text)
	if err == nil && limit < 0 {
		err = fmt.Errorf("%g is negative; give 0 or more, or never", limit)
	}
	return limit, err
}

// untunedWarning goes with a policy that resolve could not finish tuning.
const untunedWarning = "The run was stopped before the age policy was tuned, so a better age may exist. Allow more time."

// resolve finds the policy's parameters, and its exact cost if it has one. If
// ctx ends while an age is tuned, it returns the best so far, and tuned is false.
func (s policySpec) resolve(ctx context.Context, m *mdp.Model, o sim.Options) (row PolicyCost, tuned bool, err error) {
	row = PolicyCost{Name: s.name, Spec: s.text}
	var solution *exact.Solution
	switch {
	case s.name == agePolicy:
		return s.resolveAge(ctx, m, o)
	case s.name == optimalPolicy:
		solution, err = exact.Solve(m)
	case s.name == constantPolicy && s.limits == nil:
		solution, err = bestConstant(m)
	case s.name == constantPolicy:
		solution, err = evaluateConstant(m, s.limits[0])
	case s.name == runToFailurePolicy:
		solution, err = evaluateConstant(m, m.WearLimit)
	case s.name == boundPolicy:
		var bounds []float64
		if bounds, err = exact.Bounds(m); err == nil {
			solution, err = exact.Evaluate(m, bounds)
		}
	default:
		solution, err = exact.Evaluate(m, s.limits)
	}
	if err != nil {
		return row, false, err
	}
	cost := solution.Cost
	row.Exact = &cost
	if s.name != runToFailurePolicy {
		for _, threshold := range solution.Thresholds {
			row.Thresholds = append(row.Thresholds, min(threshold, m.WearLimit))
		}
	}
	return row, true, nil
}

func (s policySpec) resolveAge(ctx context.Context, m *mdp.Model, o sim.Options) (row PolicyCost, tuned bool, err error) {
	// If all states wear alike, an age is a constant limit by another name.
	rate := slices.Max(m.WearRates)
	alike := rate > 0 && rate == slices.Min(m.WearRates)

	age, tuned := math.Inf(1), true
	switch {
	case s.limits != nil:
		age = s.limits[0]
	case alike:
		best, err := bestConstant(m)
		if err != nil {
			return row, false, err
		}
		if limit := best.Thresholds[0]; limit < m.WearLimit {
			age = limit / rate
		}
	default:
		best, err := sim.BestAge(ctx, m, o)
		if err != nil && ctx.Err() == nil {
			return row, false, err
		}
		age, tuned = float64(best), err == nil
	}

	row = PolicyCost{Name: s.name, Spec: s.text}
	limit := m.WearLimit
	if !math.IsInf(age, 1) {
		row.AgeLimit, limit = &age, age*rate
		if always := age == 0 && m.Replacement == mdp.NextInspection; !alike && !always {
			return row, tuned, nil
		}
	}
	solution, err := evaluateConstant(m, limit)
	if err != nil {
		return row, false, err
	}
	cost := solution.Cost
	row.Exact = &cost
	return row, tuned, nil
}

// bestConstant is the optimal policy itself where there is only one state.
func bestConstant(m *mdp.Model) (*exact.Solution, error) {
	if m.Size() == 1 {
		return exact.Solve(m)
	}
	return exact.BestConstant(m)
}

func evaluateConstant(m *mdp.Model, limit float64) (*exact.Solution, error) {
	return exact.Evaluate(m, slices.Repeat([]float64{limit}, m.Size()))
}

// policy returns the rule that the row describes.
func (row PolicyCost) policy() policy.Policy {
	switch {
	case row.Thresholds != nil:
		return policy.Thresholds(row.Thresholds)
	case row.AgeLimit != nil:
		return policy.Age(*row.AgeLimit)
	}
	return policy.RunToFailure{}
}
