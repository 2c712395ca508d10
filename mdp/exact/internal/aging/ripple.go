package aging

import (
	"math"
	"math/cmplx"
	"slices"

	"wearsim/mdp/exact/internal/annuity"
	"wearsim/mdp/exact/internal/limits"
)

// resolvingPeriods lengthens an inversion until it sees the single periods of a
// schedule, up to a number of them. It returns the relative error that may be left
// if that takes too many terms.
//
// Where a life of k periods varies by less than one period, the cost ripples with
// the limit. That shows only near the terms 2k, 4k, …, so
// a shorter series seems to have settled.
func (p *Problem) resolvingPeriods(v inversion, periods int64) (_ inversion, unresolved float64) {
	const growth, harmonics = 1.25, 3
	m := p.model
	if p.interval == 0 || float64(periods)*p.interval < p.shortestLife()/growth {
		return v, 0
	}
	longest := growth * min(float64(periods), p.limit/slices.Min(m.WearRates)/p.interval)
	lying := m.DowntimeCost * p.interval
	first := max(float64(v.terms)/5/harmonics, p.shortestLife()/p.interval)
	if first > longest {
		return v, 0
	}
	ripple := p.newRipple()
	for k := first; k <= longest; k *= growth {
		// This is about the share of a life's cost that one period makes.
		period := 1/k + lying/(lying+slices.Min(m.ReactiveCost))
		for h := 1.0; h <= harmonics; h++ {
			terms := 5 * h * k
			if terms <= float64(v.terms) {
				continue
			}
			switch share := ripple(k*p.interval, h*k) * period / (math.Pi * h); {
			case share < limits.Target(m)/100:
			case terms <= maxTerms && p.affords(int(terms)):
				v.terms = int(terms)
			default:
				unresolved = max(unresolved, share)
			}
		}
	}
	return v, unresolved
}

// newRipple returns the size of the characteristic function of the wear at a time,
// at a frequency of so many cycles in ψ. It leaves out the steady groups,
// which need no inversion.
func (p *Problem) newRipple() func(time, cycles float64) float64 {
	m := p.model
	whole := newProcess(annuity.Generator(m, 1, 0), nil, m.WearRates, 0)
	var groups []group
	if m.WearScatter == 0 {
		groups = whole.steadyGroups(p.limit)
	}
	return func(time, cycles float64) (highest float64) {
		eta := p.exponent(complex(0, 2*math.Pi*cycles))
		var rest []complex128
		whole.transform(eta, time, []int64{1}, func(_ int, matrices [3][]complex128) { rest = matrices[alive] })
		for _, g := range groups {
			g.transform(eta, time, []int64{1}, func(_ int, matrices [3][]complex128) {
				for e, z := range matrices[alive] {
					rest[g.places[e]] -= z
				}
			})
		}
		for e, z := range rest {
			if m.WearRates[e/p.n] > 0 {
				highest = max(highest, cmplx.Abs(z))
			}
		}
		return highest
	}
}
