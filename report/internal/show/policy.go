package show

import (
	"cmp"
	"math"
	"slices"

	"wearsim/mdp"
	"wearsim/policy/kind"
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

// Threshold spells a threshold to the given significant digits of the wear
// limit, or "never". One that is near an end gets the digits that tell it from it.
func Threshold(x, limit float64, digits int) string {
	if x >= limit {
		return "never"
	}
	scale := limit * (1 - 1e-9) // a limit of 1 has thresholds such as 0.840
	for ; digits < 9 && Scaled(x, scale, digits) == Scaled(limit, scale, digits); digits++ {
	}
	if x > 0 && x < limit/100 {
		return Digits(x, digits-1)
	}
	return Scaled(x, scale, digits)
}

// Rule says in a few words when a policy replaces a part. Thresholds that run
// one way show as "first … last", and others as "lowest to highest".
func Rule(thresholds []float64, ageLimit *float64, limit float64) string {
	switch byWear := len(thresholds) > 0 && slices.Min(thresholds) < limit; {
	case byWear && ageLimit != nil:
		return Rule(thresholds, nil, limit) + " or " + Rule(nil, ageLimit, limit)
	case ageLimit != nil:
		return "age ≥ " + Digits(*ageLimit, 3)
	case !byWear:
		return "never"
	}
	spell := func(x float64) string { return Threshold(x, limit, 3) }
	low, high := spell(slices.Min(thresholds)), spell(slices.Max(thresholds))
	switch {
	case low == high:
		return "wear ≥ " + low
	case slices.IsSorted(thresholds):
		return "wear ≥ " + low + " … " + high
	case slices.IsSortedFunc(thresholds, func(a, b float64) int { return cmp.Compare(b, a) }):
		return "wear ≥ " + high + " … " + low
	}
	return "wear ≥ " + low + " to " + high
}

// IsAsked reports that a policy is more than the limits in its row.
func IsAsked(p study.PolicyCost) bool {
	return kind.Of(p.Name) == kind.Own && p.Exact == nil
}

// Labels names the policies of a comparison, each differently. A policy with
// the user's own parameter keeps it, if that is short.
func Labels(c *study.Comparison) []string {
	labels := make([]string, len(c.Policies))
	for i, p := range c.Policies {
		if labels[i] = p.Spec; p.Spec == "" || len(p.Spec) > 14 && kind.Of(p.Name) != kind.Own {
			labels[i] = p.Name
		}
	}
	return Distinct(labels)
}

// WithinNoise reports whether a policy has a gap that cannot be told from none.
func WithinNoise(c *study.Comparison, p study.PolicyCost) bool {
	// Two policies that differ by a rounding error can show a sharp gap of that size.
	if reference := c.Policies[c.Reference].Exact; p.Gap != nil && p.Exact != nil && reference != nil &&
		math.Abs(*p.Exact-*reference) <= 1e-9**reference {
		return true
	}
	// A share is also lost in noise where the reference's cost is, however plain the gap.
	return holdsZero(p.Gap) || holdsZero(p.RelativeGap) && (p.Gap == nil || IsRough(*p.Gap))
}

func holdsZero(e *sim.Estimate) bool { return e != nil && e.Low <= 0 && e.High >= 0 }

// IsRough reports that an interval does not settle its estimate within a factor of two.
func IsRough(e sim.Estimate) bool {
	low, high := math.Abs(e.Low), math.Abs(e.High)
	return holdsZero(&e) || max(low, high) > 2*min(low, high)
}

// Gap spells a policy's gap: as a share where there is one, or "none".
func Gap(c *study.Comparison, p study.PolicyCost) string {
	switch {
	case p.Gap == nil:
		return ""
	case WithinNoise(c, p):
		return "none"
	case p.RelativeGap == nil || holdsZero(p.RelativeGap):
		return Interval(*p.Gap)
	}
	return PercentInterval(*p.RelativeGap)
}

// ByCost returns the indexes of a comparison's policies, the cheapest first.
// Noise alone never puts a policy before the reference.
func ByCost(c *study.Comparison) []int {
	cost := func(i int) float64 {
		if WithinNoise(c, c.Policies[i]) {
			i = c.Reference
		}
		switch p := c.Policies[i]; {
		case p.Cost != nil:
			return p.Cost.Mean
		case p.Exact != nil:
			return *p.Exact
		}
		return math.Inf(1)
	}
	order := []int{c.Reference}
	for i := range c.Policies {
		if i != c.Reference {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(cost(i), cost(j)) })
	return order
}
