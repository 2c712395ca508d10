package policy

import (
	"errors"
	"fmt"
	"slices"

	"wearsim/mdp"
)

// Scheduled is a policy that also picks the time to the next inspection, from
// the model's list. It picks at each inspection, after any replacement, and
// when an evident failure has been replaced.
type Scheduled struct {
	// Policy decides whether to replace. It is neither a [Calendar] nor Scheduled.
	Policy
	Intervals mdp.IntervalTable
}

// Check returns an error unless each state of the model, which has been
// checked, has steps that rise from a wear of 0 and pick from the model's
// intervals. It does not check the limits of the policy inside.
func (s Scheduled) Check(m *mdp.Model) error {
	switch s.Policy.(type) {
	case nil, Calendar, Scheduled:
		return errors.New("a policy that picks its intervals needs a plain rule for replacing")
	}
	if len(s.Intervals) != m.Size() {
		return fmt.Errorf("the policy has intervals for %d states but the model has %d; give some for each", len(s.Intervals), m.Size())
	}
	for i, steps := range s.Intervals {
		if len(steps) == 0 || steps[0].Wear != 0 {
			return fmt.Errorf("state %q has no interval for a new part; start its steps at a wear of 0", m.States[i])
		}
		for k, step := range steps {
			if k > 0 && !(step.Wear > steps[k-1].Wear) {
				return fmt.Errorf("the steps of state %q do not rise at a wear of %g; sort them by wear", m.States[i], step.Wear)
			}
			if !slices.Contains(m.Inspections().Intervals, step.Interval) {
				return fmt.Errorf("the interval %g of state %q is not one of the model's; list it in inspection.interval", step.Interval, m.States[i])
			}
		}
	}
	return nil
}
