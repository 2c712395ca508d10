package kind

import (
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"wearsim/mdp"
	"wearsim/policy"
	"wearsim/policy/internal/expression"
)

// Rule replaces a part when a condition on its wear, age and state holds. A
// condition that only sets limits is a [policy.Limits].
var Rule = &Kind{
	Name: "rule", Example: "rule=wear+0.5*age>=0.7", Meaning: "replaces when the condition that was given holds", Wear: true, Asked: true, verbatim: true,
	read: func(r *reader) (finder, error) { return r.readExpression(ruleNames, newRule) },
}

// rule is a policy that evaluates an expression.
type rule struct {
	expression *expression.Expression
	scope      scope
	// conditions holds one for each state.
	conditions []expression.Condition
	// undecided is the first part for which a condition gave NaN.
	undecided atomic.Pointer[part]
}

type part struct {
	state     int
	wear, age float64
}

func newRule(e *expression.Expression, s scope) (policy.Policy, error) {
	r := &rule{expression: e, scope: s}
	var limits policy.Limits
	for state := range s.model.Size() {
		c, err := e.Condition(s.in(state))
		if err != nil {
			return nil, s.inState(state, err)
		}
		if r.conditions = append(r.conditions, c); c.IsLimits {
			limits.Wear, limits.Age = append(limits.Wear, c.Wear), append(limits.Age, c.Age)
		}
	}
	if len(limits.Wear) < len(r.conditions) {
		r.probe()
		return r, Fault(r)
	}
	if math.IsInf(slices.Min(limits.Wear), 1) {
		limits.Wear = nil
	}
	if math.IsInf(slices.Min(limits.Age), 1) {
		limits.Age = nil
	}
	return limits, nil
}

// Replace implements [policy.Policy]. A NaN ends the part's life, and shows in [Fault].
func (r *rule) Replace(state int, wear, age float64) bool {
	truth := r.conditions[state].Holds(wear, age)
	if math.IsNaN(truth) && r.undecided.Load() == nil {
		// A simulator may ask of a part whose fate is not the policy's to decide.
		if m := r.scope.model; !mdp.Reached(wear, m.WearLimit) && (age > 0 || m.Replacement == mdp.NextInspection) {
			r.undecided.CompareAndSwap(nil, &part{state, wear, age})
		}
	}
	return truth != 0
}

// probe follows a part that stays in each state and wears at its mean rate. That
// finds most NaNs before any simulation, and at the same place on every run.
func (r *rule) probe() {
	const steps = 32
	wear, interval := r.scope.model.Wear(), r.scope.model.Inspections().Mean()
	for state, rate := range wear.Rates {
		stride := interval
		if rate > 0 {
			stride *= math.Ceil(wear.Limit / (steps * rate * interval))
		}
		for k := range steps {
			if age := float64(k) * stride; r.Replace(state, rate*age, age) && k > 0 {
				break
			}
		}
	}
}

// Fault returns an error that wraps [ErrNaN] if the policy is a rule that has
// been asked about a part and could not decide. What followed it is then void.
func Fault(p policy.Policy) error {
	r, ok := unscheduled(p).(*rule)
	if !ok || r.undecided.Load() == nil {
		return nil
	}
	at := r.undecided.Load()
	return fmt.Errorf("at a wear of %.4g and an age of %.4g %w", at.wear, at.age,
		r.scope.inState(at.state, r.expression.Explain(r.scope.in(at.state), at.wear, at.age)))
}

func unscheduled(p policy.Policy) policy.Policy {
	if s, ok := p.(policy.Scheduled); ok {
		return s.Policy
	}
	return p
}
