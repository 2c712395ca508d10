package kind

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"wearsim/policy"
	"wearsim/scenarios"
)

// Spec is one policy as a user names it, read for one scenario.
type Spec struct {
	Kind     *Kind
	Scenario *scenarios.Scenario
	// Text is what was typed after any label, in its standard spelling: "age" or "age=0.4".
	Text string
	// Label is the user's name for the policy, or "".
	Label string
	// Parameters holds those of an expression, in the order in which it uses them.
	Parameters []Parameter
	// UsesAge reports that its decisions may depend on a part's age.
	UsesAge bool
	// Fingerprint is a hash of what the policy rests on beside Text: its label,
	// its parameters' ranges and its table's rows. It is "" if there is nothing.
	Fingerprint string
	// Warnings says what is doubtful in it.
	Warnings []string

	find finder
}

// Typed returns the label and the text, as [Parse] takes them.
func (s Spec) Typed() string { return WithLabel(s.Label, s.Text) }

// Tuned reports whether any of its parameters is searched.
func (s Spec) Tuned() bool { return slices.ContainsFunc(s.Parameters, Parameter.Tuned) }

// Find returns the policy's rule, given a value for each of its Parameters. An
// error that wraps [ErrNaN] is the user's to mend.
func (s Spec) Find(solver Solver, values ...float64) (policy.Policy, error) {
	return s.find(solver, values)
}

// reader reads the value of one policy into its Spec.
type reader struct {
	Spec
	value  string
	inputs *Inputs
	// contents is what the policy has read from a file.
	contents []byte
}

// Parse reads a policy for a scenario whose model has been checked. The inputs may be nil.
func Parse(text string, s *scenarios.Scenario, inputs *Inputs) (Spec, error) {
	if inputs == nil {
		inputs = new(Inputs)
	}
	label, spec := CutLabel(text)
	name, value, hasValue := cut(spec)
	k := Of(spec)
	if !k.verbatim {
		value = strings.Trim(value, " []")
	}
	r := &reader{Spec: Spec{Kind: k, Scenario: s, Text: name, UsesAge: k.Age, Label: strings.ToValidUTF8(label, "\uFFFD")}, value: value, inputs: inputs}
	var err error
	if k.needs != nil {
		err = k.needs(s.Model)
	}
	switch {
	case err != nil:
	case k == Own:
		err = noSuchPolicy(spec, value)
	case !hasValue && k.best != nil:
		r.find = func(s Solver, _ []float64) (policy.Policy, error) { return k.best(s) }
	case k.read == nil:
		err = fmt.Errorf("it takes no parameter; write just %s", name)
	case value == "":
		err = fmt.Errorf("the value is missing; give one after %s=", name)
	default:
		r.Text = name + "=" + value
		r.find, err = k.read(r)
	}
	if r.Label != "" || r.Parameters != nil || r.contents != nil {
		sum := sha256.Sum256(fmt.Appendf(r.contents, "%q %v", r.Label, r.Parameters))
		r.Fingerprint = hex.EncodeToString(sum[:16])
	}
	return r.Spec, err
}

func noSuchPolicy(spec, value string) error {
	if Of(value) != Own {
		return fmt.Errorf("there is no such policy; if it has a label, end that with a colon and use no = in it, as in Ours:%s", Constant.Example)
	}
	if strings.ContainsAny(spec, "<>≤≥*/(") {
		return fmt.Errorf("there is no such policy; put formula= before a threshold, rule= before a condition and table= before a file, as in Ours:%s", Rule.Example)
	}
	choices := append(Names(), examples()...)
	last := len(choices) - 1
	return fmt.Errorf("there is no such policy; use %s or %s, and name each on its own", strings.Join(choices[:last], ", "), choices[last])
}

// Own is the kind of a policy that is written in Go.
var Own = &Kind{Name: "own", Asked: true}

var ownInspections = &Kind{Name: Own.Name, Asked: true, SetsInspections: true}

// Named returns the spec of a policy that is written in Go.
func Named(name string, p policy.Policy, s *scenarios.Scenario) (Spec, error) {
	spec := Spec{Kind: Own, Scenario: s, Text: name, UsesAge: true, find: given(p)}
	var err error
	switch p := p.(type) {
	case policy.Calendar:
		spec.Kind, err = ownInspections, p.Check(s.Model)
	case policy.Scheduled:
		spec.Kind, err = ownInspections, p.Check(s.Model)
	}
	if l, ok := policy.LimitsOf(unscheduled(p), s.Model.Size()); ok && err == nil {
		spec.UsesAge, err = l.Age != nil, l.Check(s.Model.States)
	}
	return spec, err
}
