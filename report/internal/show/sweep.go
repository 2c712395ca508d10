package show

import (
	"slices"

	"wearsim/mdp"
	"wearsim/policy/kind"
	"wearsim/sim/study"
)

// SweepPolicies returns a row for each policy of a sweep, with nothing but its names.
func SweepPolicies(plan *study.SweepPlan) *study.Comparison {
	c := &study.Comparison{Reference: plan.Reference}
	for _, typed := range plan.Policies {
		row := study.PolicyCost{Name: kind.Of(typed).Name, Spec: typed}
		if kind.Of(typed) != kind.Own { // whose name may hold a colon
			row.Label, row.Spec = kind.CutLabel(typed)
		}
		c.Policies = append(c.Policies, row)
	}
	return c
}

// SweepLabels is [Labels] for the policies of a sweep.
func SweepLabels(plan *study.SweepPlan) []string { return Labels(SweepPolicies(plan)) }

// GaugeAt is [GaugeOf] for one point of a sweep.
func GaugeAt(plan *study.SweepPlan, p *study.SweepPoint) Gauge {
	return Gauge{mdp.Gauge{New: p.WearNew, Limit: p.WearLimit}, plan.Scenario.Units.Wear}
}

// CheapestOf returns where the policy with this index in the plan costs least,
// or nil if there are not two points to choose from.
func CheapestOf(r *study.SweepResult, policy int) *study.Cheapest {
	i := slices.IndexFunc(r.Cheapest, func(c study.Cheapest) bool { return c.Policy == r.Plan.Policies[policy] })
	if i < 0 || r.Finished-r.Failed < 2 {
		return nil
	}
	return &r.Cheapest[i]
}

// ScalePoint returns a copy whose costs are in the unit that people see. With
// no discount, its values by wear are the relative ones.
func ScalePoint(plan *study.SweepPlan, p *study.SweepPoint) *study.SweepPoint {
	cost := CostOf(plan.Scenario)
	if !cost.LongRun() {
		return p
	}
	scaled := *p
	scaled.Policies, scaled.At = slices.Clone(p.Policies), slices.Clone(p.At)
	for k, row := range p.Policies {
		scaled.Policies[k] = cost.ScaleRow(row)
	}
	for k, at := range p.At {
		scaled.At[k].Values = at.RelativeValues
	}
	return &scaled
}
