package kind

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"wearsim/mdp"
	"wearsim/policy"
	"wearsim/policy/internal/expression"
)

// ErrNaN is wrapped by the error for a formula or a rule that gives no number.
var ErrNaN = expression.ErrNaN

// The names that have a meaning in a formula, and in a rule.
var (
	formulaNames = []string{"limit", "interval", "discount", "state", "rate", "preventive", "reactive", "bound"}
	ruleNames    = slices.Concat(formulaNames, []string{"wear", "age"})
)

// scope gives an expression's names their meanings on one model.
type scope struct {
	model *mdp.Model
	// bounds is called only for an expression that uses them.
	bounds    func() ([]float64, error)
	parameter func(name string) (float64, error)
}

// in returns the meanings in one state.
func (s scope) in(state int) expression.Scope {
	m := s.model
	return expression.Scope{
		Number: func(name string) (float64, error) {
			switch name {
			case "limit":
				return m.Wear().Limit, nil
			case "interval":
				return m.Inspections().Mean(), nil
			case "discount":
				return m.DiscountFactor(), nil
			case "rate":
				return m.Wear().Rates[state], nil
			case "preventive":
				return m.PreventiveCost[state], nil
			case "reactive":
				return m.ReactiveCost[state], nil
			case "bound":
				bounds, err := s.bounds()
				if err != nil {
					return 0, err
				}
				return bounds[state], nil
			case "wear", "age": // a rule knows these itself
				return 0, fmt.Errorf("a formula gives a threshold, which cannot depend on the part's %s; give a condition as a rule", name)
			}
			return s.parameter(name)
		},
		IsState: func(name string) (bool, error) {
			if !slices.Contains(m.States, name) {
				return false, fmt.Errorf("there is no state %q; use one of: %s", name, strings.Join(m.States, ", "))
			}
			return m.States[state] == name, nil
		},
	}
}

// readExpression reads an expression that build turns into a policy. It builds
// one at once, which finds the parameters and any mistake.
func (r *reader) readExpression(names []string, build func(*expression.Expression, scope) (policy.Policy, error)) (finder, error) {
	e, err := expression.Parse(r.value)
	if err != nil {
		return nil, err
	}
	known, err := r.inputs.parameters(r.Scenario.Units)
	if err != nil {
		return nil, err
	}
	m, guessed := r.Scenario.Model, false
	_, err = build(e, scope{
		model: m,
		bounds: func() ([]float64, error) { // the true ones take work
			guessed = true
			return slices.Repeat([]float64{m.Wear().Limit / 2}, m.Size()), nil
		},
		parameter: func(name string) (float64, error) {
			k := indexOf(known, name)
			if k < 0 {
				return 0, fmt.Errorf("%s is not known; use one of %s, or give a parameter its range with %s %s=0:5",
					name, strings.Join(names, ", "), r.inputs.tuneName(), name)
			}
			if indexOf(r.Parameters, name) < 0 {
				r.Parameters = append(r.Parameters, known[k])
			}
			return known[k].Low/2 + known[k].High/2, nil
		},
	})
	if err != nil && !(guessed && errors.Is(err, ErrNaN)) {
		return nil, err
	}
	parameters := r.Parameters
	r.UsesAge = e.Uses("age")
	if tuned := len(slices.DeleteFunc(slices.Clone(parameters), func(p Parameter) bool { return !p.Tuned() })); tuned > maxTuned {
		return nil, fmt.Errorf("it has %d parameters to tune, and at most %d are searched; give the others one value each", tuned, maxTuned)
	}
	return func(s Solver, values []float64) (policy.Policy, error) {
		return build(e, scope{
			model: s.Model(), bounds: s.Bounds,
			parameter: func(name string) (float64, error) { return values[indexOf(parameters, name)], nil },
		})
	}, nil
}

func indexOf(parameters []Parameter, name string) int {
	return slices.IndexFunc(parameters, func(p Parameter) bool { return p.Name == name })
}

// inState says in which state an expression gave NaN. Its other errors hold in all.
func (s scope) inState(state int, err error) error {
	if errors.Is(err, ErrNaN) {
		return fmt.Errorf("in state %q, %w", s.model.States[state], err)
	}
	return err
}
