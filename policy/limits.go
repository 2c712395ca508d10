package policy

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"wearsim/mdp"
)

// Limits replaces a part whose wear or whose age has reached the limit of the
// current state, whichever comes first. Each list has one limit ≥ 0 for each
// state, where +Inf means "never", or is nil if the policy does not look at it.
//
// A solver can give the cost of limits, and a simulator can take the chance of
// reaching them in closed form. Any other policy can only be asked.
type Limits struct {
	Wear, Age []float64
}

// Replace implements [Policy].
func (l Limits) Replace(state int, wear, age float64) bool {
	return l.Wear != nil && mdp.Reached(wear, l.Wear[state]) || l.Age != nil && mdp.Reached(age, l.Age[state])
}

// CommonAge returns the age limit, if all states have the same. That is +Inf
// for a policy that does not look at the age.
func (l Limits) CommonAge() (age float64, ok bool) {
	if len(l.Age) == 0 {
		return math.Inf(1), true
	}
	return l.Age[0], slices.Min(l.Age) == slices.Max(l.Age)
}

// LimitsOf returns the limits of a policy that is nothing more, on a model with
// the given number of states. It does not check them. A [Calendar] and a
// [Scheduled] are more, since they also say when to inspect.
//
// It goes by the policy's type and not by a method, which a type that embeds
// [Thresholds] to decide otherwise would inherit.
func LimitsOf(p Policy, states int) (l Limits, ok bool) {
	switch p := p.(type) {
	case Limits:
		l = p
	case Thresholds:
		l.Wear = append([]float64{}, p...) // never nil, so that a missing list shows
	case Constant:
		l.Wear = slices.Repeat([]float64{float64(p)}, states)
	case Age:
		l.Age = slices.Repeat([]float64{float64(p)}, states)
	case RunToFailure:
	default:
		return l, false
	}
	return l, true
}

// Check returns an error unless each list has a limit ≥ 0 for each of these states.
func (l Limits) Check(states []string) error {
	check := func(name string, limits []float64) error {
		if limits != nil && len(limits) != len(states) {
			return fmt.Errorf("the policy has %d %ss but the model has %d states; give one for each", len(limits), name, len(states))
		}
		for i, limit := range limits {
			if !(limit >= 0) {
				return fmt.Errorf("the %s of state %q is %g; give 0 or more", name, states[i], limit)
			}
		}
		return nil
	}
	return cmp.Or(check("threshold", l.Wear), check("age limit", l.Age))
}
