// Package aging computes the costs of policies that replace at an age.
//
// Such a policy never looks at the wear, so all that counts is whether a part has
// passed the limit by a given time. The Laplace transform of its wear at time t is
// exp(t(Γ − η(s) diag(r))), where Γ generates the environment, discount included,
// and η(s) = ln(1 + βs)/β. Inverting that at the one point ψ gives a, the cost of a
// part, and O, the discounted time that it spends in each state. The annuity of the
// policy is then the ρ with Oρ = a. The work grows only as the logarithm of the
// number of inspections or of moves in a life.
package aging

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"wearsim/mdp"
	"wearsim/mdp/exact/internal/annuity"
	"wearsim/mdp/exact/internal/flow"
	"wearsim/mdp/exact/internal/limits"
)

const (
	// maxStates is the most states that this method serves.
	maxStates = 40
	// An inversion doubles its terms up to maxTerms, or until their number times the
	// cube of the states passes maxWork.
	maxTerms = 20_000
	maxWork  = 3e7
	// maxError is the relative error past which a cost is not worth reporting.
	maxError = 1e-3
)

var errUnclear = limits.Refuse("it cannot find the cost of replacing at an age to three digits, since the model's rates or costs lie too far apart")

// Problem is a checked model with a kind of age policy. It is not safe for
// concurrent use.
type Problem struct {
	model *mdp.Model
	chain *annuity.Chain
	n     int
	// limit is the least wear that has reached ψ.
	limit             float64
	calendar, evident bool
	// interval is 0 with Poisson inspections, and for the calendar.
	interval float64
	whole    group
	groups   []group
	// b and lapse are B and A⁻¹, with Poisson inspections.
	b, lapse []float64
}

// New prepares the policy that replaces at the first inspection from an age on,
// for a model with no list. With calendar it is the one that inspects nothing, and
// replaces at that very age.
func New(m *mdp.Model, calendar bool) (*Problem, error) {
	n := m.Size()
	if n > maxStates {
		return nil, limits.Refuse("it gives the cost of replacing at an age for up to %d states, and there are %d", maxStates, n)
	}
	p := &Problem{model: m, chain: annuity.New(m), n: n, limit: m.WearLimit * (1 - mdp.Slack), calendar: calendar, evident: m.Failure == mdp.Evident}
	generator, factor := p.chain.Generator(), 0.0
	var minusA []float64
	if !calendar && m.Inspections().Scheduled() {
		p.interval, factor = m.InspectionIntervals[0], 1
	}
	if !calendar && p.interval == 0 {
		minusA, p.b = annuity.Poisson(m)
		p.lapse = flow.RealResolvent(n, minusA)
	} else if !p.evident { // downtime is discounted from when it is found, and not as it passes
		generator = annuity.Generator(m, 1, 0)
		factor *= max(m.Criterion().Factor, 1e-300)
	}
	states := make([]int, n)
	for i := range states {
		states[i] = i
	}
	p.whole = newProcess(generator, minusA, m.WearRates, factor).group(states)
	if m.WearScatter == 0 {
		p.groups = p.whole.steadyGroups(p.limit)
	}
	return p, nil
}

// Result is an age with its costs, and their estimated relative error.
type Result struct {
	Age    float64
	Values []float64
	Error  float64
	// Unending reports that no finite age may be as cheap as "never".
	Unending bool
}

// Evaluate returns the costs of a finite age. With inspections, an age of 0 means
// the first after a part is installed.
func (p *Problem) Evaluate(age float64) (Result, error) { return p.evaluate(age, fine) }

// evaluate lengthens an inversion until the costs settle.
func (p *Problem) evaluate(age float64, v inversion) (Result, error) {
	r := Result{Age: age}
	step, multiples := p.stepsTo(age)
	v, unresolved := p.resolvingPeriods(v, multiples[0])
	for ; ; v.terms *= 2 {
		found := p.survive(step, multiples, v)
		var doubt []float64
		r.Values, doubt = p.values(found[0][0], step*float64(multiples[0]))
		check, _ := p.values(found[1][0], step*float64(multiples[0]))
		floats.Sub(check, r.Values)
		rounding := p.chain.Share(doubt, r.Values) + 3*math.Exp(-v.damping)
		r.Error = 2 * p.chain.Share(check, r.Values)
		if r.Error <= max(limits.Target(p.model)/10, rounding) || !p.affords(2*v.terms) {
			if r.Error += rounding + unresolved; !(r.Error <= maxError) {
				return r, errUnclear
			}
			for i, value := range r.Values {
				r.Values[i] = max(value, 0)
			}
			return r, nil
		}
	}
}

func (p *Problem) affords(terms int) bool {
	return terms <= maxTerms && float64(terms*p.n*p.n*p.n) <= maxWork
}

// stepsTo returns the age at which a working part is taken out, or from which it
// waits for a Poisson inspection, as one multiple of a step.
func (p *Problem) stepsTo(age float64) (step float64, multiples []int64) {
	if p.interval == 0 {
		return age, []int64{1}
	}
	return p.interval, []int64{int64(max(1, min(math.Ceil(age*(1-mdp.Slack)/p.interval), 1<<60)))}
}

// values returns the policy's values, which are NaN if there are none, and the
// error that rounding may leave in them.
func (p *Problem) values(s survival, age float64) (values, doubt []float64) {
	m, n := p.model, p.n
	var cost, occupation []float64
	switch {
	case p.lapse != nil:
		cost, occupation = p.poissonPart(s)
	case p.evident:
		cost, occupation = p.evidentPart(s)
	default:
		cost, occupation = p.hiddenPart(s, age)
	}
	var lu mat.LU
	lu.Factorize(mat.NewDense(n, n, occupation))
	worth := func(cost []float64) []float64 {
		rho := slices.Repeat([]float64{math.NaN()}, n)
		_ = lu.SolveVecTo(mat.NewVecDense(n, rho), false, mat.NewVecDense(n, cost)) // a poor condition shows in the estimated error
		return p.chain.Values(rho)
	}
	values = worth(cost)
	if p.lapse != nil { // no policy changes the number of Poisson inspections
		fees := m.InspectionCost * m.InspectionRate
		if !m.LongRun {
			fees /= m.DiscountRate
		}
		floats.AddConst(fees, values)
	}
	// A chance of failure is known to about this much.
	const chance = 1e-12
	lying := m.Inspections().Mean()
	if p.calendar {
		lying = age
	}
	return values, worth(p.filled(chance * (slices.Max(m.ReactiveCost) + m.DowntimeCost*lying)))
}

func (p *Problem) times(a, b []float64) []float64 { return flow.Times(a, b, p.n) }

func (p *Problem) filled(x float64) []float64 { return slices.Repeat([]float64{x}, p.n) }

// evidentPart returns a and O for evident failures, on a schedule or by the calendar.
// The law of the state at failure is I − alive − worked·G.
func (p *Problem) evidentPart(s survival) (cost, occupation []float64) {
	m := p.model
	cost = p.times(s[alive], floats.SubTo(p.filled(0), m.PreventiveCost, m.ReactiveCost))
	floats.Add(cost, m.ReactiveCost)
	floats.Sub(cost, p.times(s[worked], p.chain.Of(m.ReactiveCost)))
	if !p.calendar { // each period that a part survives ends with an inspection
		fee := p.filled(m.InspectionCost)
		floats.Add(cost, p.times(s[begun], fee))
		floats.Add(cost, p.times(s[alive], fee))
		floats.Sub(cost, fee)
	}
	return cost, s[worked]
}

// hiddenPart returns a and O for hidden failures on a schedule. The calendar is
// the case of one period, with no fee.
func (p *Problem) hiddenPart(s survival, age float64) (cost, occupation []float64) {
	m := p.model
	length, fee, periods, ends := p.interval, m.InspectionCost, s[begun], s[alive]
	if p.calendar {
		length, fee, periods = age, 0, annuity.Generator(m, 0, -1)
	}
	factor := math.Exp(-m.DiscountRate * length)
	if p.calendar {
		ends = floats.ScaleTo(slices.Clone(ends), factor, ends)
	}
	_, lapse := flow.RealExp(p.n, p.chain.Generator(), length)
	occupation = p.times(periods, lapse)

	// The law of the state in which a failure is found is I − ends − occupation·G.
	ending := floats.SubTo(p.filled(0), m.PreventiveCost, m.ReactiveCost)
	cost = floats.SubTo(p.filled(0), m.ReactiveCost, p.times(occupation, p.chain.Of(m.ReactiveCost)))
	floats.Add(cost, p.times(periods, p.filled(factor*(fee+m.DowntimeCost*length))))
	floats.Sub(cost, p.times(s[worked], p.filled(factor*m.DowntimeCost)))
	if m.Replacement == mdp.NextInspection {
		floats.AddConst(factor*fee, ending)
		floats.Add(occupation, p.times(ends, lapse))
	}
	floats.Add(cost, p.times(ends, ending))
	return cost, occupation
}

// poissonPart returns a, without the fees, and O for Poisson inspections.
func (p *Problem) poissonPart(s survival) (cost, occupation []float64) {
	m := p.model
	// A part works for the time occupation, and is found working with the law ends.
	// The law of the state at failure is then I − ends − occupation·G.
	occupation = floats.AddTo(slices.Clone(s[worked]), s[worked], s[alive])
	ends := p.times(s[alive], p.b)
	atFailure := m.ReactiveCost
	if !p.evident {
		atFailure = p.times(p.lapse, p.times(p.b, m.ReactiveCost))
		floats.Add(atFailure, p.times(p.lapse, p.filled(m.DowntimeCost*m.Criterion().Factor)))
	}
	cost = p.times(ends, floats.SubTo(p.filled(0), m.PreventiveCost, atFailure))
	floats.Add(cost, atFailure)
	floats.Sub(cost, p.times(occupation, p.chain.Of(atFailure)))
	if p.evident {
		return cost, occupation
	}
	// A failed part waits for an inspection, and one that is ordered out may too.
	waiting := p.times(occupation, p.chain.Generator())
	floats.Add(waiting, annuity.Generator(m, 0, -1))
	if m.Replacement == mdp.Immediate {
		floats.Sub(waiting, ends)
	}
	floats.Add(occupation, p.times(waiting, p.lapse))
	return cost, occupation
}
