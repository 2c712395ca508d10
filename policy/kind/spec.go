package kind

import (
	"fmt"
	"strings"

	"wearsim/policy"
	"wearsim/scenarios"
)

// Spec is one policy as a user names it, read for one scenario.
type Spec struct {
	Kind *Kind
	// Text is what was typed, in its standard spelling: "age" or "age=0.4".
	Text string

	find finder
}

// Parse reads a policy for a scenario whose model has been checked.
func Parse(text string, s *scenarios.Scenario) (Spec, error) {
	name, value, hasValue := cut(text)
	k := Of(text)
	switch value = strings.Trim(value, " []"); {
	case k == Own:
		choices := append(Names(), Examples()...)
		last := len(choices) - 1
		return Spec{}, fmt.Errorf("there is no such policy; use %s or %s, and name each on its own", strings.Join(choices[:last], ", "), choices[last])
	case !hasValue && k.best != nil:
		return Spec{Kind: k, Text: name, find: k.best}, nil
	case k.read == nil:
		return Spec{}, fmt.Errorf("it takes no parameter; write just %s", name)
	case value == "":
		return Spec{}, fmt.Errorf("the value is missing; give one after %s=", name)
	}
	find, err := k.read(value, s)
	return Spec{Kind: k, Text: name + "=" + value, find: find}, err
}

// Find returns the policy's rule.
func (s Spec) Find(solver Solver) (policy.Policy, error) { return s.find(solver) }

// Own is the kind of a policy that is written in Go.
var Own = &Kind{Name: "own"}

// Named returns the spec of a policy that is written in Go.
func Named(name string, p policy.Policy) Spec { return Spec{Kind: Own, Text: name, find: given(p)} }
