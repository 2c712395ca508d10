package show

import (
	"wearsim/policy/kind"
	"wearsim/sim/study"
)

// SummaryLabels is [Labels] for the policies of a summary.
func SummaryLabels(summary []study.PolicySummary) []string {
	var c study.Comparison
	for _, s := range summary {
		c.Policies = append(c.Policies, study.PolicyCost{Name: kind.Of(s.Spec).Name, Spec: s.Spec})
	}
	return Labels(&c)
}

// SummaryReference names the policy that a summary's gaps are measured from.
func SummaryReference(summary []study.PolicySummary) string {
	for k, label := range SummaryLabels(summary) {
		if summary[k].Reference {
			return label
		}
	}
	return "each scenario's reference"
}
