package show

import (
	"cmp"
	"math"
	"slices"

	"wearsim/sim"
	"wearsim/sim/study"
)

// What stands in place of a gap.
const (
	NoGap    = "none"
	NotTuned = "not tuned"
	NoSaving = "no saving"
)

// ExactGap returns how much more a policy costs than the reference, if both have
// an exact cost and are tuned. It is 0 for a gap within the solver's error.
func ExactGap(c *study.Comparison, p study.PolicyCost) (gap float64, ok bool) {
	reference := c.Policies[c.Reference]
	if p.Exact == nil || reference.Exact == nil || p.Untuned || reference.Untuned {
		return 0, false
	}
	if gap = *p.Exact - *reference.Exact; math.Abs(gap) <= (1e-9+p.ExactError+reference.ExactError)**reference.Exact {
		gap = 0
	}
	return gap, true
}

// WithinNoise reports whether a policy's gap cannot be told from none: by the
// exact costs if there are two, and else by simulation.
func WithinNoise(c *study.Comparison, p study.PolicyCost) bool {
	if gap, ok := ExactGap(c, p); ok {
		return gap == 0 && !isReference(c, p)
	}
	return isNoise(p)
}

func isReference(c *study.Comparison, p study.PolicyCost) bool {
	reference := c.Policies[c.Reference]
	return p.Gap == nil && p.Spec == reference.Spec && p.Label == reference.Label
}

// isNoise reports that a simulated gap cannot be told from none. A share is also
// lost in noise where the reference's cost is, however plain the gap.
func isNoise(p study.PolicyCost) bool {
	return holdsZero(p.Gap) || holdsZero(p.RelativeGap) && (p.Gap == nil || IsRough(*p.Gap))
}

func holdsZero(e *sim.Estimate) bool { return e != nil && e.Low <= 0 && e.High >= 0 }

// IsRough reports that an interval does not settle its estimate within a factor of two.
func IsRough(e sim.Estimate) bool {
	low, high := math.Abs(e.Low), math.Abs(e.High)
	return holdsZero(&e) || max(low, high) > 2*min(low, high)
}

// Gap spells a policy's simulated gap with its interval, as a share where there
// is one. If simulation leaves it rough, it is [SharpestGap].
func Gap(c *study.Comparison, p study.PolicyCost) string {
	if p.Gap == nil || p.Abandons || IsRough(*p.Gap) || isNoise(p) || WithinNoise(c, p) {
		return SharpestGap(c, p)
	}
	return simulatedGap(p)
}

// SharpestGap spells a policy's exact gap where it has one, and else the
// simulated gap with its interval. It is "" for the reference, and for no gap at all.
func SharpestGap(c *study.Comparison, p study.PolicyCost) string {
	gap, exact := ExactGap(c, p)
	switch reference := c.Policies[c.Reference]; {
	case p.Untuned:
		return NotTuned
	case isReference(c, p) || !exact && p.Gap == nil:
		return ""
	case WithinNoise(c, p):
		return NoGap
	case p.Abandons && Saves(c, p):
		return NoSaving
	case !exact:
		return simulatedGap(p)
	case math.IsInf(gap / *reference.Exact * 100, 0):
		return Digits(gap, 4)
	default:
		return ExactPercent(gap / *reference.Exact)
	}
}

// ExactPercent spells an exact share to a tenth of a percent, or to two digits if
// it is less than 1%. The size of a tiny one is only bounded.
func ExactPercent(share float64) string {
	if math.Abs(share) < 1e-5 {
		return "< 0.001%"
	}
	digits := max(2, min(magnitude(100*share)+2, 5))
	return Digits(100*share, digits) + "%"
}

func simulatedGap(p study.PolicyCost) string {
	if p.RelativeGap == nil || holdsZero(p.RelativeGap) {
		return Interval(*p.Gap)
	}
	return PercentInterval(*p.RelativeGap)
}

// Saves reports whether a policy is known to cost less than the reference.
func Saves(c *study.Comparison, p study.PolicyCost) bool {
	if gap, ok := ExactGap(c, p); ok {
		return gap < 0
	}
	return p.Gap != nil && p.Gap.Mean < 0 && !isNoise(p)
}

// ByCost returns the indexes of a comparison's policies, the cheapest first.
// Noise alone never puts a policy before the reference. One that abandons the
// machine, or that has no cost, comes last.
func ByCost(c *study.Comparison) []int {
	cost := func(i int) float64 {
		p, reference := c.Policies[i], c.Policies[c.Reference]
		if WithinNoise(c, p) {
			p = reference
		}
		switch {
		case p.Abandons:
		case p.Exact != nil && (reference.Exact != nil || p.Cost == nil):
			return *p.Exact
		case p.Gap != nil && reference.Exact != nil:
			return *reference.Exact + p.Gap.Mean
		case p.Cost != nil:
			return p.Cost.Mean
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
