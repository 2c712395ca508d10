package aging

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp/exact/internal/flow"
)

// survival is what a cost needs to know of a part up to an age. It holds matrices,
// row by row, from the state in which the part is new.
type survival [3][]float64

const (
	// alive is the law of the state at that age, if the part still works. With
	// Poisson inspections it is the time that it works from then to the next one.
	alive = iota
	// worked is the time that it has worked in each state.
	worked
	// begun counts, on a schedule, the periods that it has begun in each state.
	begun
)

func newSurvival(n int) survival {
	all := make([]float64, 3*n*n)
	return survival{all[:n*n], all[n*n : 2*n*n], all[2*n*n:]}
}

// process is the environment of a working part, or one group of its states.
type process struct {
	space *flow.Space
	// generator and, with Poisson inspections, minusA are matrices, row by row.
	generator, minusA []float64
	rates             []float64
	// factor is 0 unless inspections are on a schedule. It then discounts each
	// period, beyond what the generator does.
	factor float64

	l, between, alive, time []complex128
	doubled                 []flow.Span
	period, sum             flow.Span
}

func newProcess(generator, minusA, rates []float64, factor float64) *process {
	s := flow.NewSpace(len(rates))
	return &process{
		space: s, generator: generator, minusA: minusA, rates: rates, factor: factor,
		l: s.Matrix(), between: s.Matrix(), alive: s.Matrix(), time: s.Matrix(),
		doubled: []flow.Span{s.Span()}, period: s.Span(), sum: s.Span(),
	}
}

// shifted returns a generator less η times the wear rates, until the next call.
func (p *process) shifted(generator []float64, eta complex128) []complex128 {
	for e, x := range generator {
		p.l[e] = complex(x, 0)
	}
	for i, rate := range p.rates {
		p.l[i*len(p.rates)+i] -= eta * complex(rate, 0)
	}
	return p.l
}

// transform visits the Laplace transforms in the wear, at the exponent η, of the
// survival to each of some rising multiples of a step of time.
func (p *process) transform(eta complex128, step float64, multiples []int64, visit func(k int, matrices [3][]complex128)) {
	s := p.space
	unit := p.doubled[0]
	s.Exp(unit, p.shifted(p.generator, eta), step)
	if p.factor > 0 { // spans then sum over periods, and not over time
		copy(p.period.Sum, unit.Sum)
		for e := range unit.Change {
			unit.Change[e] *= complex(p.factor, 0)
		}
		s.AddIdentity(unit.Change, p.factor-1)
		clear(unit.Sum)
		s.AddIdentity(unit.Sum, 1)
	}
	if p.minusA != nil {
		s.Resolvent(p.between, p.shifted(p.minusA, eta))
	}
	clear(p.sum.Change)
	clear(p.sum.Sum)
	known, reached := 1, int64(0)
	for k, multiple := range multiples {
		for rest := uint64(multiple - reached); rest > 0; rest &= rest - 1 {
			power := bits.TrailingZeros64(rest)
			for ; known <= power; known++ {
				if known == len(p.doubled) {
					p.doubled = append(p.doubled, s.Span())
				}
				s.Join(p.doubled[known], p.doubled[known-1], p.doubled[known-1])
			}
			s.Join(p.sum, p.sum, p.doubled[power])
		}
		reached = multiple

		matrices := [3][]complex128{p.alive, p.sum.Sum}
		if p.minusA != nil {
			copy(p.alive, p.between)
			s.AddProduct(p.alive, p.sum.Change, p.between)
		} else {
			copy(p.alive, p.sum.Change)
			s.AddIdentity(p.alive, 1)
		}
		if p.factor > 0 {
			s.Product(p.time, p.sum.Sum, p.period.Sum)
			matrices[worked], matrices[begun] = p.time, p.sum.Sum
		}
		visit(k, matrices)
	}
}

// inversion is the trapezoidal rule on Bromwich's line (Abate and Whitt, ORSA Journal
// on Computing 7(1), 1995), tapered so that it sums an oscillating series.
type inversion struct {
	// damping places the line. The rule's aliasing is e^(−damping) of the chance of
	// failure, and it magnifies rounding by e^(damping/2).
	damping float64
	// steepness makes the taper fall from 1 to less than that aliasing.
	steepness float64
	terms     int
}

// These are the shortest inversions for finding an age, and for its cost.
var (
	rough = inversion{12, 7.5, 36}
	fine  = inversion{18.4, 9.5, 72}
)

// shorter returns the inversion against which this one is checked. Where the series
// converges most slowly, their difference is half of this one's error.
func (v inversion) shorter() inversion {
	v.terms = v.terms * 2 / 3
	return v
}

// point returns point k of the line, for a limit of 1.
func (v inversion) point(k int) complex128 { return complex(v.damping/2, math.Pi*float64(k)) }

// exponent returns η at a point of the line.
func (p *Problem) exponent(point complex128) complex128 {
	s, beta := point/complex(p.limit, 0), p.model.WearScatter
	if z := s * complex(beta, 0); cmplx.Abs(z) < 1e-3 {
		return s * (1 - z*(0.5-z*(1.0/3-z*(0.25-z/5))))
	}
	return cmplx.Log(1+s*complex(beta, 0)) / complex(beta, 0)
}

// weights returns the weights of a transform's values in the mass below the limit.
func (v inversion) weights() []complex128 {
	w := make([]complex128, v.terms)
	sum := 0.0
	for k := range w {
		taper := math.Erfc(v.steepness*(float64(k)/float64(v.terms)-0.5)) / 2
		w[k] = complex(float64(1-k%2*2)*taper, 0) / v.point(k)
		if k == 0 {
			w[k] /= 2
		}
		sum += real(w[k])
	}
	for k := range w { // a part that is sure to survive then does so with chance 1
		w[k] /= complex(sum, 0)
	}
	return w
}

// survive returns the survival to each of some rising multiples of a step, by an
// inversion and by the shorter one.
func (p *Problem) survive(step float64, multiples []int64, v inversion) (found [2][]survival) {
	// With no scatter the best age is often the last at which no part can fail. The
	// survival bends there, which would slow an inversion, and up to there it needs none.
	for p.model.WearScatter == 0 && p.lapse == nil && len(multiples) > 0 && step*float64(multiples[0]) < p.shortestLife() {
		s := p.whole.steady(p.shortestLife(), step, multiples[0])
		found[0], found[1], multiples = append(found[0], s), append(found[1], s), multiples[1:]
	}
	if len(multiples) > 0 {
		for t, rest := range p.invert(step, multiples, v) {
			found[t] = append(found[t], rest...)
		}
	}
	return found
}

// shortestLife is the age at which a part fails in the harshest state, but for scatter.
func (p *Problem) shortestLife() float64 { return p.limit / slices.Max(p.model.WearRates) }

// invert is [Problem.survive] for any age.
func (p *Problem) invert(step float64, multiples []int64, v inversion) (found [2][]survival) {
	weights := [2][]complex128{v.weights(), v.shorter().weights()}
	for t := range found {
		for range multiples {
			found[t] = append(found[t], newSurvival(p.n))
		}
	}
	add := func(g group, sign float64) {
		for k := range v.terms {
			g.transform(p.exponent(v.point(k)), step, multiples, func(age int, matrices [3][]complex128) {
				for t, w := range &weights {
					if k >= len(w) {
						break
					}
					re, im := sign*real(w[k]), sign*imag(w[k])
					for m, matrix := range &matrices {
						to := found[t][age][m]
						for e, z := range matrix {
							to[g.places[e]] += re*real(z) - im*imag(z)
						}
					}
				}
			})
		}
	}
	if len(p.groups) == 0 || len(p.groups[0].rates) < p.n {
		add(p.whole, 1)
	}
	for _, g := range p.groups {
		if len(g.rates) < p.n {
			add(g, -1)
		}
		for age, multiple := range multiples {
			for m, exact := range g.steady(p.limit/g.rates[0], step, multiple) {
				for t := range found {
					for e, x := range exact {
						found[t][age][m][g.places[e]] += x
					}
				}
			}
		}
	}
	return found
}

// group is the process of some states, with the places of its matrices' entries in
// those of all states.
type group struct {
	*process
	places []int
}

func (p *process) group(states []int) group {
	n := len(p.rates)
	var minusA []float64
	if p.minusA != nil {
		minusA = flow.Block(p.minusA, n, states, states)
	}
	g := group{process: newProcess(flow.Block(p.generator, n, states, states), minusA, flow.Block(p.rates, n, []int{0}, states), p.factor)}
	for _, i := range states {
		for _, j := range states {
			g.places = append(g.places, i*n+j)
		}
	}
	return g
}

// steadyGroups returns the groups of states that share a wear rate. With no
// scatter, a part that stays in one fails at a certain age. That jump would slow the
// inversion, so it is taken out of the transform and added back exactly.
func (p *process) steadyGroups(limit float64) (groups []group) {
	for _, rate := range slices.Compact(slices.Sorted(slices.Values(p.rates))) {
		states, _ := floats.Find(nil, func(r float64) bool { return r == rate }, p.rates, -1)
		if g := p.group(states); rate > 0 && (len(states) == len(p.rates) || g.chance(limit/rate/2) > 1e-12) {
			groups = append(groups, g)
		}
	}
	return groups
}

// chance returns the highest chance of staying in the group for a time.
func (g group) chance(time float64) (highest float64) {
	stay, _ := flow.RealExp(len(g.rates), g.generator, time)
	for row := range slices.Chunk(stay, len(g.rates)) {
		highest = max(highest, floats.Sum(row))
	}
	return highest
}

// steady returns the survival of a part that stays in the group, where it has this life.
func (g group) steady(life, step float64, multiple int64) survival {
	n, age := len(g.rates), step*float64(multiple)
	var s survival
	if g.factor == 0 {
		s[alive], s[worked] = flow.RealExp(n, g.generator, min(age, life))
		if g.minusA != nil {
			_, rest := flow.RealExp(n, g.minusA, max(life-age, 0))
			s[alive] = flow.Times(s[alive], rest, n)
		}
	} else {
		periods := multiple
		if age >= life {
			periods = max(1, int64(math.Ceil(life/step)))
		}
		var last []float64 // the law of the state as the last period begins
		g.transform(0, step, []int64{periods - 1, periods}, func(k int, matrices [3][]complex128) {
			if k == 0 {
				last, s[worked] = flow.Real(matrices[alive]), flow.Real(matrices[worked])
			}
			s[alive], s[begun] = flow.Real(matrices[alive]), flow.Real(matrices[begun])
		})
		_, rest := flow.RealExp(n, g.generator, max(0, min(step, life-step*float64(periods-1))))
		floats.Add(s[worked], flow.Times(last, rest, n))
	}
	if age >= life {
		clear(s[alive])
	}
	return s
}
