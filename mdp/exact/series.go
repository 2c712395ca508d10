package exact

import "math"

const (
	// maxTerms bounds the length of a series. A step that needs more is too long.
	maxTerms = 36
	// taylorReach is the longest Taylor step, in units of 1/stiffness. Beyond it the
	// terms grow large before they fall, and digits cancel.
	taylorReach = 3
	// laguerreReach is the length of a Laguerre step, in implicit steps. Its
	// polynomials stay below exp(laguerreReach/2).
	laguerreReach = 4
	// negligible is the size below which a cost counts as 0.
	negligible = 1e-280
)

// series gives u over one step, as a sum of vectors with polynomial weights.
type series struct {
	// terms holds the vectors, one after another.
	terms []float64
	// unit is the depth at which the polynomials' argument is 1.
	unit     float64
	laguerre bool
}

// reciprocals spares the recurrence of the weights its divisions.
var reciprocals = func() (r [maxTerms + 1]float64) {
	for k := 1; k < len(r); k++ {
		r[k] = 1 / float64(k)
	}
	return r
}()

// weights fills w with the weights of the first terms, at a depth into the step.
func (s *series) weights(w []float64, depth float64) {
	x := depth / s.unit
	previous, current := 0.0, 1.0
	for k := range w {
		w[k] = current
		if s.laguerre {
			previous, current = current, ((float64(2*k+1)-x)*current-float64(k)*previous)*reciprocals[k+1]
		} else {
			current *= x
		}
	}
}

// at sets u to the series' value at a depth into the step.
func (s *series) at(u []float64, depth float64) {
	var room [maxTerms]float64
	n := len(u)
	w := room[:len(s.terms)/n]
	s.weights(w, depth)
	clear(u)
	for k := len(w) - 1; k >= 0; k-- { // small terms first
		weight := w[k]
		for i, term := range s.terms[k*n:][:n] {
			u[i] += weight * term
		}
	}
}

// entry returns entry i of the n that at would give.
func (s *series) entry(i, n int, depth float64) float64 {
	var room [maxTerms]float64
	w := room[:len(s.terms)/n]
	s.weights(w, depth)
	sum := 0.0
	for k := len(w) - 1; k >= 0; k-- {
		sum += w[k] * s.terms[k*n+i]
	}
	return sum
}

// expander builds the series of a segment's solution.
type expander struct {
	*segment
	series
	// tolerance is what a series may leave out of each entry, relative to it.
	tolerance     float64
	allowed, rest []float64
	// work counts multiplications, roughly.
	work float64
}

func newExpander(s *system) *expander {
	return &expander{
		segment: newSegment(s), series: series{terms: make([]float64, 0, maxTerms*s.n)},
		// The tolerance has to stay above the rounding of a solve.
		tolerance: 2e-14 + 2e-16*float64(s.n), allowed: s.filled(0), rest: s.filled(0),
	}
}

// expand builds the series that starts from u and holds to the given depth. It
// reports whether the series converged.
func (x *expander) expand(u []float64, depth float64) bool {
	x.terms = x.terms[:0]
	x.laguerre = !(depth*x.stiffness <= taylorReach*(1+1e-9))
	if x.laguerre {
		return x.expandLaguerre(u, depth)
	}
	return x.expandTaylor(u, depth)
}

func (x *expander) newTerm() []float64 {
	x.work += x.solveWork + 50
	x.terms = x.terms[:len(x.terms)+x.n]
	return x.terms[len(x.terms)-x.n:]
}

// expandTaylor sums exp(Gt) u = Σ (Gt)^k u / k!, at one sparse product a term.
func (x *expander) expandTaylor(u []float64, depth float64) bool {
	x.unit = depth
	n, rates, column := x.n, x.rates, x.links.Column[:len(x.rates)]
	ends, out, allowed, reach := x.links.Start[1:][:n], x.out[:n], x.allowed[:n], x.rest[:n]
	for i, wear := range x.wear {
		reach[i] = depth / wear
	}
	last := x.newTerm()
	copy(last, u)
	for k := 1; k < maxTerms; k++ {
		term, small, e := x.newTerm()[:n], true, 0
		for i := range term {
			sum := -out[i] * last[i]
			for ; e < ends[i]; e++ {
				sum += rates[e] * last[column[e]]
			}
			if k == 1 {
				sum += x.source[i]
				allowed[i] = x.tolerance/8*(math.Abs(u[i])+math.Abs(sum*reach[i])) + negligible
			}
			term[i] = sum * reach[i] * reciprocals[k]
			if !(math.Abs(term[i]) <= allowed[i]) {
				small = false
			}
		}
		if small {
			return true
		}
		last = term
	}
	return false
}

// expandLaguerre sums exp(Gt) u = Σ L_k(t/h) S (I−S)^k u, where S = (I − hG)⁻¹
// is an implicit Euler step and L_k are the Laguerre polynomials. It takes one
// sparse solve a term. Parts of u that have died out do not limit the step, so
// a stiff model needs only about log(stiffness) steps.
//
// The remainder at t = 0 is exactly (I−S)^k u, and that is what must be small.
func (x *expander) expandLaguerre(u []float64, depth float64) bool {
	x.unit = max(depth/laguerreReach, x.layer*1e-15) // a far shorter step could overflow
	x.work += x.factor(x.unit)
	for i := range u {
		x.allowed[i] = x.mass[i]*math.Abs(u[i]) + math.Abs(x.source[i])
	}
	x.factors.Solve(x.allowed)
	for i := range u {
		x.allowed[i] = x.tolerance*(x.allowed[i]+math.Abs(u[i])) + negligible
	}
	copy(x.rest, u)
	for k := range maxTerms {
		term, small := x.newTerm(), true
		for i, rest := range x.rest {
			term[i] = x.mass[i] * rest
			if k == 0 {
				term[i] += x.source[i]
			}
		}
		x.factors.Solve(term)
		for i, wear := range x.wear {
			if wear > 0 {
				x.rest[i] -= term[i]
				small = small && math.Abs(x.rest[i]) <= x.allowed[i]
			}
		}
		if small {
			return true
		}
	}
	return false
}
