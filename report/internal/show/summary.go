package show

import (
	"wearsim/policy/kind"
	"wearsim/sim/study"
)

// SummaryPolicies returns a row for each policy of a summary, with nothing but its names and parameters.
func SummaryPolicies(summary []study.PolicySummary) *study.Comparison {
	c := new(study.Comparison)
	for _, s := range summary {
		c.Policies = append(c.Policies, study.PolicyCost{Name: kind.Of(s.Spec).Name, Spec: s.Spec, Label: s.Label, Parameters: s.Parameters})
	}
	return c
}

// SummaryLabels is [Labels] for the policies of a summary.
func SummaryLabels(summary []study.PolicySummary) []string { return Labels(SummaryPolicies(summary)) }

// SummaryReference names the policy that a summary's gaps are measured from.
func SummaryReference(summary []study.PolicySummary) string {
	for k, label := range SummaryLabels(summary) {
		if summary[k].Reference {
			return label
		}
	}
	return "each scenario's reference"
}
