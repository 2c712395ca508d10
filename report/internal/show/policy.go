package show

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"wearsim/mdp"
	"wearsim/policy/kind"
	"wearsim/scenarios"
	"wearsim/sim"
	"wearsim/sim/study"
)

// Start says where a model's costs are counted from: "a new part in state 1".
func Start(m *mdp.Model) string {
	switch i := slices.Index(m.Start, 1); {
	case m.Size() == 1:
		return "a new part"
	case i >= 0:
		return "a new part in state " + m.States[i]
	case startsInBalance(m):
		return "a new part in the long-run mix of states"
	}
	return "a new part in the given mix of states"
}

// startsInBalance reports whether, under the start law, as much flows into each state as out.
func startsInBalance(m *mdp.Model) bool {
	for j := range m.Start {
		var net, gross float64
		for i, share := range m.Start {
			flow := share * m.Generator[i][j]
			net, gross = net+flow, gross+math.Abs(flow)
		}
		if math.Abs(net) > 1e-9*gross {
			return false
		}
	}
	return true
}

// Rule says in a few words when a policy replaces a part. Thresholds that run
// one way show as "first … last", and others as "lowest to highest".
func (g Gauge) Rule(p study.PolicyCost) string {
	if p.Asked {
		return ownRule(p)
	}
	var limits []string
	if reached := slices.DeleteFunc(slices.Clone(p.Thresholds), g.Never); len(reached) > 0 {
		spell := func(x float64) string { return g.Threshold(x, 3) }
		limits = append(limits, g.Noun()+" "+g.Sign()+" "+byState(reached, len(p.Thresholds), spell))
	}
	if p.Calendar && p.AgeLimit != nil {
		return "age = " + Age(p, *p.AgeLimit)
	}
	if ages, states := ageLimits(p); len(ages) > 0 {
		limits = append(limits, "age ≥ "+byState(ages, states, func(age float64) string { return Age(p, age) }))
	}
	return cmp.Or(strings.Join(limits, " or "), "never")
}

// ageLimits returns those that can be reached, and how many there are in all.
func ageLimits(p study.PolicyCost) (ages []float64, all int) {
	if p.AgeLimit != nil {
		return []float64{*p.AgeLimit}, 1
	}
	for _, age := range p.AgeLimits {
		if age != nil {
			ages = append(ages, *age)
		}
	}
	return ages, len(p.AgeLimits)
}

// Age spells one of a policy's ages. Where that is a date to keep, it keeps whole units.
func Age(p study.PolicyCost, age float64) string {
	if p.Calendar || p.Interval != nil {
		return Time(age)
	}
	return Digits(age, 3)
}

// byState spells the limits of those states that have one.
func byState(limits []float64, states int, spell func(float64) string) string {
	low, high := spell(slices.Min(limits)), spell(slices.Max(limits))
	text := low + " to " + high
	switch {
	case low == high:
		text = low
	case len(limits) < states:
	case slices.IsSorted(limits):
		text = low + " … " + high
	case slices.IsSortedFunc(limits, func(a, b float64) int { return cmp.Compare(b, a) }):
		text = high + " … " + low
	}
	switch never := states - len(limits); never {
	case 0:
		return text
	case 1:
		return text + " (never in one state)"
	default:
		return text + " (never in " + Count(int64(never)) + " states)"
	}
}

// ownRule stands for a policy that no limits describe.
func ownRule(p study.PolicyCost) string {
	_, value, _ := strings.Cut(p.Spec, "=")
	switch k := kind.Of(p.Name); {
	case k == kind.Rule && utf8.RuneCountInString(value) <= 28:
		return value
	case k == kind.Table:
		return "its table says so"
	}
	return "its own rule"
}

// Intervals spells a policy's times between inspections, as "56 days",
// "2 weeks to 6 months", or "none" for a calendar. It is "" if they come at random.
func Intervals(u scenarios.Units, p study.PolicyCost) string {
	byLength := func(a, b study.IntervalRow) int { return cmp.Compare(a.Interval, b.Interval) }
	switch {
	case p.Calendar:
		return "none"
	case p.Interval != nil:
		return Duration(u, *p.Interval)
	case len(p.Intervals) > 0:
		return Durations(u, []float64{slices.MinFunc(p.Intervals, byLength).Interval, slices.MaxFunc(p.Intervals, byLength).Interval}, "to")
	}
	return ""
}

// Parameters spells the values in a formula or a rule: "k = 1.73 and b = 0.2".
func Parameters(p study.PolicyCost) string {
	settings := make([]string, len(p.Parameters))
	for k, parameter := range p.Parameters {
		settings[k] = parameter.Name + " = " + Short(parameter.Value, 10)
	}
	return List(settings, "and")
}

// Ranges is [Parameters] for a policy that is tuned anew in each scenario.
func Ranges(p study.PolicyCost) string {
	settings := make([]string, len(p.Parameters))
	for k, parameter := range p.Parameters {
		if settings[k] = parameter.Name + " = " + Short(parameter.Low, 10); parameter.Low < parameter.High {
			settings[k] = parameter.Name + " tuned from " + Short(parameter.Low, 10) + " to " + Short(parameter.High, 10) + " in each scenario"
		}
	}
	return List(settings, "and")
}

// Labels names the policies of a comparison, each differently. A policy with
// no label keeps the user's own parameter, if that is short.
func Labels(c *study.Comparison) []string {
	labels := make([]string, len(c.Policies))
	for i, p := range c.Policies {
		if labels[i] = cmp.Or(p.Label, p.Spec); labels[i] == "" || p.Label == "" && len(p.Spec) > 14 && kind.Of(p.Name) != kind.Own {
			labels[i] = p.Name
		}
	}
	return Distinct(labels)
}

// ScaleRow is [Cost.Scale] for every cost in a policy's row.
func (c Cost) ScaleRow(p study.PolicyCost) study.PolicyCost {
	if p.Exact != nil {
		p.Exact = new(c.Scale(*p.Exact))
	}
	for _, e := range []**sim.Estimate{&p.Cost, &p.Gap} {
		if *e != nil {
			*e = new(c.ScaleEstimate(**e))
		}
	}
	if p.Breakdown != nil {
		b := *p.Breakdown
		for _, e := range []*sim.Estimate{&b.Preventive, &b.Reactive, &b.Downtime, &b.Inspection} {
			*e = c.ScaleEstimate(*e)
		}
		p.Breakdown = &b
	}
	return p
}

// ScaleComparison returns a copy whose costs are in the unit that people see.
func ScaleComparison(c *study.Comparison) *study.Comparison {
	scaled := *c
	scaled.Policies = make([]study.PolicyCost, len(c.Policies))
	for i, p := range c.Policies {
		scaled.Policies[i] = CostOf(c.Scenario).ScaleRow(p)
	}
	return &scaled
}
