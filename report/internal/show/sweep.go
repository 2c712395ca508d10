package show

import (
	"wearsim/policy/kind"
	"wearsim/sim/study"
)

// SweepLabels is [Labels] for the policies of a sweep.
func SweepLabels(plan *study.SweepPlan) []string {
	var c study.Comparison
	for _, spec := range plan.Policies {
		c.Policies = append(c.Policies, study.PolicyCost{Name: kind.Of(spec).Name, Spec: spec})
	}
	return Labels(&c)
}
