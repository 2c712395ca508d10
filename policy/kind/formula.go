package kind

import (
	"wearsim/policy"
	"wearsim/policy/internal/expression"
)

// Formula works out each state's threshold, and holds it within the wear's range.
var Formula = &Kind{
	Name: "formula", Example: "formula=limit-2*rate*interval", Meaning: "works out each state's threshold from the formula that was given", Wear: true, verbatim: true,
	read: func(r *reader) (finder, error) { return r.readExpression(formulaNames, newFormula) },
}

func newFormula(e *expression.Expression, s scope) (policy.Policy, error) {
	thresholds := make(policy.Thresholds, s.model.Size())
	for state := range thresholds {
		x, err := e.Number(s.in(state))
		if err != nil {
			return nil, s.inState(state, err)
		}
		thresholds[state] = max(0, min(x, s.model.Wear().Limit))
	}
	return thresholds, nil
}
