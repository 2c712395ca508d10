// Package cells solves the models that have no closed form: those with a schedule
// or with scatter.
//
// It cuts the range of wear into equal cells and holds the mean of each function
// over each cell. That is Galerkin's method with piecewise constants, in which a
// period's gain acts by a convolution with its projection on hat functions. The
// projection is a law, so the discrete problem is itself a Markov decision
// process. The error falls as the square of a cell, and the cells are halved until
// Richardson's extrapolation settles.
//
// All costs are relative to a new part's: u = U − V(0) is the cost of waiting, r
// that of replacing, and w the one that the policy takes. With K and J as in package
// gain, the annuity ρ, and integrals over the gains y that leave the part working,
//
//	hidden:   u(x) = ∫ K(dy) (w(x+y) − c2) + H (c2 + fee) + d D(x) − J(all) ρ
//	evident:  u(x) = ∫ K(dy) (w(x+y) − c2 + fee) + c2 − ∫ J(dy) (ρ + G c2)
//
// where H is all of K, and D the discounted downtime. A pass follows this from the
// limit down to no wear, and Newton's method finds the ρ for which w(0) = 0.
package cells

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
	"wearsim/mdp/exact/internal/annuity"
	"wearsim/mdp/exact/internal/flow"
	"wearsim/mdp/exact/internal/gain"
	"wearsim/mdp/exact/internal/limits"
)

const (
	// maxStates is the most states that this method serves.
	maxStates = 100
	// maxLawWork bounds the multiplications for the laws of all periods, and
	// maxLawSize the numbers that they hold.
	maxLawWork = 2e10
	maxLawSize = 16e6
	// maxAtomSteps is the most periods in a life over which an atom is followed exactly.
	maxAtomSteps = 20_000
)

// Problem is a checked model with the laws of its periods. It is read-only.
type Problem struct {
	model *mdp.Model
	chain *annuity.Chain
	n     int
	// limit is the least wear that has reached ψ. All wears in this package are
	// such least wears, and compare exactly.
	limit   float64
	periods []period
	evident bool
	// sharp reports that a gain above 0 can have a chance of its own, so that u jumps.
	sharp bool
	// leak is a tiny discount for the states in which a part would wait for ever
	// with none. Its relative cost is 0 there, with or without.
	leak []float64
}

// period is the time from one inspection to the next, for one interval.
type period struct {
	// length is the mean time.
	length float64
	// law has, after K, the columns of J if failures are evident, and else one
	// column of which the mass at or above ψ − x is D(x).
	law *gain.Law
	// whole is J(all), row by row.
	whole []float64
	// steps holds each state's atom, if it is followed exactly.
	steps []step
}

// step is a period in which the wear rate never changes. Its gain is 0 if there is none.
type step struct {
	gain float64
	// chance is the state's row of K, and ends lists the entries that are not 0.
	chance []float64
	ends   []int
}

// serves returns nil unless a checked model is plainly past the method's limits.
func serves(m *mdp.Model) error {
	n := m.Size()
	if n > maxStates {
		return limits.Refuse("with a schedule or with scatter it serves %d states, and there are %d; merge states that wear alike", maxStates, n)
	}
	generator, _, timed := scheduleTerms(m, 0)
	total := 0.0
	for _, interval := range m.InspectionIntervals {
		work, room := gain.ScheduleCost(m, generator, interval, n+len(timed)/n)
		if total += work; total > maxLawWork || room > 2*maxLawSize {
			fastest := 0.0
			for i := range n {
				fastest = max(fastest, -generator[i*n+i])
			}
			size, remedy := fmt.Sprint(n, " states"), "a shorter interval"
			if m.Inspections().Chosen() {
				size, remedy = fmt.Sprint(size, " and ", len(m.InspectionIntervals), " intervals"), "fewer and shorter intervals"
			}
			return limits.Refuse("%s, with up to %.3g moves of the environment between two inspections, are too much work; merge states that wear alike or that follow each other quickly into one with their mean wear rate, or take %s",
				size, fastest*slices.Max(m.InspectionIntervals), remedy)
		}
	}
	return nil
}

// scheduleTerms returns the arguments of [gain.Schedule] for an interval.
func scheduleTerms(m *mdp.Model, interval float64) (generator []float64, factor float64, timed []float64) {
	if m.Failure == mdp.Evident {
		return annuity.Generator(m, 1, m.DiscountRate), 1, annuity.Generator(m, 0, -1)
	}
	factor = math.Exp(-m.DiscountRate * interval) // downtime is paid when it is found
	return annuity.Generator(m, 1, 0), factor, slices.Repeat([]float64{factor}, m.Size())
}

// New prepares a checked model.
func New(m *mdp.Model) (*Problem, error) {
	if err := serves(m); err != nil {
		return nil, err
	}
	p := &Problem{
		model: m, chain: annuity.New(m), n: m.Size(), limit: m.WearLimit * (1 - mdp.Slack),
		evident: m.Failure == mdp.Evident, sharp: m.WearScatter == 0, leak: make([]float64, m.Size()),
	}
	for i, spared := range annuity.Spared(m) {
		if spared && m.LongRun {
			p.leak[i] = 1e-7
		}
	}
	if !m.Inspections().Scheduled() {
		timed := slices.Repeat([]float64{m.Criterion().Factor}, p.n)
		if p.evident {
			timed = annuity.Generator(m, 0, -1)
		}
		minusA, _ := annuity.Poisson(m)
		p.addPeriod(m.Inspections().Mean(), gain.Poisson(m, timed), flow.RealResolvent(p.n, minusA))
	}
	size := 0
	for _, interval := range m.InspectionIntervals {
		generator, factor, timed := scheduleTerms(m, interval)
		law := gain.Schedule(m, generator, interval, factor, timed)
		if size += law.Size(); size > maxLawSize {
			return nil, p.errMemory()
		}
		_, whole := flow.RealExp(p.n, p.chain.Generator(), interval)
		p.addPeriod(interval, law, whole)
	}
	return p, nil
}

func (p *Problem) errMemory() error {
	if m := p.model; m.Inspections().Chosen() {
		return limits.Refuse("%d states and %d intervals need too much memory; merge states that wear alike, or take fewer intervals", p.n, len(m.InspectionIntervals))
	}
	return limits.Refuse("%d states need too much memory; merge states that wear alike", p.n)
}

func (p *Problem) addPeriod(length float64, law *gain.Law, whole []float64) {
	steps := make([]step, p.n)
	for _, atom := range law.Atoms {
		for i := range steps {
			chance := atom.Mass[i*law.Columns:][:p.n]
			if p.sharp && atom.Gain*maxAtomSteps >= p.limit && floats.Sum(chance) > 1e-14 {
				ends, _ := floats.Find(nil, func(x float64) bool { return x != 0 }, chance, -1)
				steps[i] = step{atom.Gain, chance, ends}
			}
		}
	}
	p.periods = append(p.periods, period{length, law, whole, steps})
}

func (p *Problem) vector() []float64 { return make([]float64, p.n) }

// prices holds what a pass needs of the costs and the annuity. Waiting is worth
//
//	u(x) = ∫ K(dy) (w(x+y) + offset) + constant − ∫ (the law's other columns) running.
type prices struct {
	offset, running []float64
	// constant has a vector for each period.
	constant [][]float64
	replace  []float64
}

// prices returns the prices for an annuity. Without costs they give a pass's linear part.
func (p *Problem) prices(rho []float64, costs bool) prices {
	m := p.model
	c1, c2, fee, downtime := m.PreventiveCost, m.ReactiveCost, m.InspectionCost, m.DowntimeCost
	if !costs {
		c1, c2, fee, downtime = p.vector(), p.vector(), 0, 0
	}
	pr := prices{offset: floats.ScaleTo(p.vector(), -1, c2), replace: slices.Clone(c1)}
	if p.evident {
		floats.AddConst(fee, pr.offset)
		pr.running = floats.AddTo(p.vector(), rho, p.chain.Of(c2))
		pr.constant = slices.Repeat([][]float64{c2}, len(p.periods))
		return pr
	}
	pr.running = []float64{downtime}
	for _, period := range p.periods {
		constant := flow.Times(period.whole, rho, p.n)
		for i := range constant {
			total := period.law.Total[i*(p.n+1):][:p.n+1]
			lapse := fee*floats.Sum(total[:p.n]) - constant[i]
			constant[i] = floats.Dot(total[:p.n], c2) + downtime*total[p.n] + lapse
			if m.Replacement == mdp.NextInspection {
				pr.replace[i] += lapse
			}
		}
		pr.constant = append(pr.constant, constant)
	}
	return pr
}

// stated returns the threshold that a user would give for a least wear. One that
// is a round number but for the slack becomes that number.
func (p *Problem) stated(wear float64) float64 {
	psi := p.model.WearLimit
	if wear >= p.limit {
		return psi
	}
	unit := math.Pow(10, 6-math.Ceil(math.Log10(psi)))
	if round := math.Round(wear*unit) / unit; round > 0 && round < psi && math.Abs(round-wear) < 2*mdp.Slack*psi {
		return round
	}
	return wear / (1 - mdp.Slack)
}
