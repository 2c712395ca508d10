// Package kind holds each kind of policy that a user can name: how it is typed,
// how it is put in words, what it looks at, and how its rule is found. Other
// packages ask a [Kind], and never guess from a name.
//
// To add a kind, describe it in a file of its own, and list it in [All].
package kind

import (
	"slices"
	"strings"

	"wearsim/mdp"
	"wearsim/policy"
)

// Kind is one kind of policy.
type Kind struct {
	// Name is what a user types, and what a result calls it.
	Name string
	// Example shows it with a value, and is "" if it takes none.
	Example string
	// Meaning completes a sentence that starts with the name.
	Meaning string
	// Rival names the policy of the bare name in a sentence, if that takes other words.
	Rival string
	// Wear reports that it can have a threshold for each state, and Age that
	// it always has an age limit.
	Wear, Age bool
	// Asked reports that it can be more than limits. Then only a simulation gives its cost.
	Asked bool
	// SetsInspections reports that it says itself when to inspect. Given a list
	// of intervals, a policy of any other kind keeps to the one that suits it best.
	SetsInspections bool

	// best finds the policy of the bare name, and is nil if a value is needed.
	best func(Solver) (policy.Policy, error)
	// read reads a value, and is nil if none is taken.
	read func(*reader) (finder, error)
	// verbatim reports that brackets around the value are part of it.
	verbatim bool
	// needs, if not nil, says why the kind has no meaning on a model.
	needs func(*mdp.Model) error
}

// finder returns a policy for these values of its parameters, with a solver's
// help if it needs some.
type finder func(s Solver, values []float64) (policy.Policy, error)

// given is the finder of a policy that needs no search.
func given(p policy.Policy) finder {
	return func(Solver, []float64) (policy.Policy, error) { return p, nil }
}

// Solver finds the policies that take a search, on one model. That model has a
// list of intervals only for a kind that SetsInspections.
type Solver interface {
	Model() *mdp.Model
	Optimal() (policy.Policy, error)
	// Bounds returns the paper's bounds μ (eq. 12).
	Bounds() ([]float64, error)
	BestConstant() (policy.Policy, error)
	BestAge() (policy.Policy, error)
	BestCalendar() (policy.Policy, error)
}

// All returns the kinds that can be typed, in the order in which help lists them.
func All() []*Kind {
	return []*Kind{Optimal, FixedInterval, Bound, Age, Constant, Calendar, RunToFailure, Thresholds, WearOrAge, Formula, Rule, Table}
}

// Defaults returns the policies that are compared on the paper's model.
func Defaults() []string {
	return []string{Optimal.Name, Bound.Name, Age.Name, Constant.Name, RunToFailure.Name}
}

// DefaultsFor returns the policies that are compared on a model, unless others
// are named. The calendar is among them only where a failure that it misses
// has a price.
func DefaultsFor(m *mdp.Model) []string {
	names := Defaults()
	if m.Inspections().Scheduled() && Calendar.needs(m) == nil && (m.Wear().Failure == mdp.Evident || m.DowntimeCost > 0) {
		names = append(names, Calendar.Name)
	}
	if m.Inspections().Chosen() {
		names = append(names, FixedInterval.Name)
	}
	return names
}

// Of returns the kind of a policy, from its name or from all that was typed. It
// is [Own] if there is no such kind.
func Of(text string) *Kind {
	_, spec := CutLabel(text)
	name, _, _ := cut(spec)
	all := All()
	if i := slices.IndexFunc(all, func(k *Kind) bool { return k.Name == name }); i >= 0 {
		return all[i]
	}
	return Own
}

// Names returns the names that need no value.
func Names() (names []string) {
	for _, k := range All() {
		if k.best != nil {
			names = append(names, k.Name)
		}
	}
	return names
}

// examples returns an example of each kind that takes a value.
func examples() (all []string) {
	for _, k := range All() {
		if k.Example != "" {
			all = append(all, k.Example)
		}
	}
	return all
}

// CutLabel splits LABEL:SPEC at the last colon before the first "=". The label
// is "" if there is no such colon.
func CutLabel(text string) (label, spec string) {
	head, _, _ := strings.Cut(text, "=")
	colon := strings.LastIndex(head, ":")
	if colon < 0 {
		return "", text
	}
	return strings.TrimSpace(text[:colon]), text[colon+1:]
}

// WithLabel is the inverse of [CutLabel].
func WithLabel(label, spec string) string {
	if label == "" {
		return spec
	}
	return label + ":" + spec
}

var hyphenated = strings.NewReplacer("_", "-", " ", "-")

// cut splits NAME=VALUE, and spells the name as a [Kind] does.
func cut(text string) (name, value string, hasValue bool) {
	name, value, hasValue = strings.Cut(text, "=")
	return hyphenated.Replace(strings.ToLower(strings.TrimSpace(name))), strings.TrimSpace(value), hasValue
}
