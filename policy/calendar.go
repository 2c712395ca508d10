package policy

import (
	"fmt"
	"strings"

	"wearsim/mdp"
)

// Calendar is classical age replacement (Barlow and Hunter, Operations Research
// 8(1), 1960). It inspects nothing, pays no fee, and replaces a part exactly at
// this age > 0: for the preventive cost, or for the reactive cost and the
// downtime if the part lay failed. An evident failure is replaced at once.
//
// An infinite age means "never". With hidden failures that abandons the machine.
type Calendar float64

// Replace implements [Policy]. A simulator knows a Calendar by its type, and
// needs no inspection to act on it.
func (c Calendar) Replace(_ int, _, age float64) bool { return mdp.Reached(age, float64(c)) }

// Check returns an error unless the age is above 0 and the model, which has
// been checked, means something without its inspections.
func (c Calendar) Check(m *mdp.Model) error {
	var settings []string
	if m.Inspections().Timing != mdp.Independent {
		settings = append(settings, "inspection.timing to independent")
	}
	if m.Replacement != mdp.Immediate {
		settings = append(settings, "replacement to immediate")
	}
	if m.Criterion().Basis != mdp.PerTime {
		settings = append(settings, "discount.basis to time")
	}
	switch {
	case settings != nil:
		return fmt.Errorf("a calendar inspects nothing, so nothing in the model may wait for an inspection; set %s", strings.Join(settings, " and "))
	case !(c > 0):
		return fmt.Errorf("a calendar cannot replace at an age of %g; give an age above 0", float64(c))
	}
	return nil
}
