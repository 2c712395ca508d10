package show

import (
	"strings"

	"wearsim/sim/study"
)

// SweepLabels is [Labels] for the policies of a sweep.
func SweepLabels(plan *study.SweepPlan) []string {
	var c study.Comparison
	for _, spec := range plan.Policies {
		name, _, _ := strings.Cut(spec, "=")
		c.Policies = append(c.Policies, study.PolicyCost{Name: name, Spec: spec})
	}
	return Labels(&c)
}
