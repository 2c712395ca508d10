// Package kind holds each kind of policy that a user can name: how it is typed,
// how it is put in words, what it looks at, and how its rule is found. Other
// packages ask a [Kind], and never guess from a name.
//
// To add a kind, describe it in a file of its own, and list it in [All].
package kind

import (
	"slices"
	"strings"

	"wearsim/policy"
	"wearsim/scenarios"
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
	// Wear reports that it has a threshold for each state, and Age that it has an age limit.
	Wear, Age bool

	// best finds the policy of the bare name, and is nil if a value is needed.
	best finder
	// read reads a value for a scenario, and is nil if none is taken.
	read func(value string, s *scenarios.Scenario) (finder, error)
}

// finder returns a policy, with a solver's help if it needs some.
type finder func(Solver) (policy.Policy, error)

// given is the finder of a policy that needs no search.
func given(p policy.Policy) finder {
	return func(Solver) (policy.Policy, error) { return p, nil }
}

// Solver finds the policies that take a search, on one model.
type Solver interface {
	Optimal() (policy.Policy, error)
	// Bounds returns the paper's bounds μ (eq. 12).
	Bounds() ([]float64, error)
	BestConstant() (policy.Policy, error)
	BestAge() (policy.Policy, error)
}

// All returns the kinds that can be typed, in the order in which help lists them.
func All() []*Kind {
	return []*Kind{Optimal, Bound, Age, Constant, RunToFailure, Thresholds, WearOrAge}
}

// Defaults returns the policies that are compared unless others are named.
func Defaults() []string {
	return []string{Optimal.Name, Bound.Name, Age.Name, Constant.Name, RunToFailure.Name}
}

// Of returns the kind of a policy, from its name or from all that was typed. It
// is [Own] if there is no such kind.
func Of(text string) *Kind {
	name, _, _ := cut(text)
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

// Examples returns an example of each kind that takes a value.
func Examples() (examples []string) {
	for _, k := range All() {
		if k.Example != "" {
			examples = append(examples, k.Example)
		}
	}
	return examples
}

// cut splits NAME=VALUE, and spells the name as a [Kind] does.
func cut(text string) (name, value string, hasValue bool) {
	name, value, hasValue = strings.Cut(text, "=")
	return strings.NewReplacer("_", "-", " ", "-").Replace(strings.ToLower(strings.TrimSpace(name))), value, hasValue
}
