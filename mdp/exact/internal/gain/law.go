// Package gain computes the law of the wear that a part gains from one
// inspection to the next, jointly with the environment.
//
// Given the path of the environment, the wear rates add up to a mean gain W. The
// gain itself is W, or Gamma(W/β, β) with a scatter β. A [Law] holds the law of W
// to about 1e-10, and adds the scatter when it is asked a question.
package gain

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp/exact/internal/flow"
)

const (
	// terms is the length of a panel's Chebyshev series.
	terms = 16
	// tolerance bounds the last terms of that series, against a column's scale.
	tolerance = 1e-10
	// maxDepth bounds the halvings of a panel.
	maxDepth = 50
)

// Law is a measure on the gain whose values are matrices, stored row by row, with
// a row for each state in which the period starts. It is read-only.
//
// The first n columns are K, the discounted law of the gain and of the state at the
// next inspection. The rest are J times a matrix of the caller's choice, where J
// is the time spent with each gain in each state before that inspection.
type Law struct {
	// Columns is the length of a row.
	Columns int
	// Total is the mass of all gains.
	Total []float64
	// Atoms holds the values that W takes with a chance of their own, rising.
	Atoms []Atom

	panels  []panel
	scatter float64
	// reach is a W beyond which the gain is sure to pass the wear limit.
	reach float64
	// top is the highest W with any mass, or reach if that is less.
	top float64
}

// Atom is the part of a law in which the wear rate never changes.
type Atom struct {
	Gain float64
	Mass []float64
}

// panel holds the mass of W above each w from lo to hi, but for a constant, as a
// Chebyshev series with matrices for coefficients.
type panel struct {
	lo, hi float64
	series []float64
}

func newLaw(columns int, total []float64, scatter, limit float64) *Law {
	limit *= 1.05 // a grid looks a cell past the limit
	l := &Law{Columns: columns, Total: total, scatter: scatter, reach: limit}
	if scatter > 0 {
		_, top := support(limit / scatter)
		l.reach = top * scatter
	}
	return l
}

// Size returns how many numbers the law holds.
func (l *Law) Size() int { return (terms*len(l.panels) + len(l.Atoms)) * len(l.Total) }

// Top returns a gain that is all but never passed, or one that passes the wear limit.
func (l *Law) Top() float64 {
	top := l.top
	if l.scatter > 0 && top > 0 {
		_, top = support(top / l.scatter)
		top *= l.scatter
	}
	return top
}

// cosines holds cos(πjk/(terms−1)): polynomial k at Chebyshev's extreme point j.
var cosines = func() (c [terms][terms]float64) {
	for j := range c {
		for k := range c[j] {
			c[j][k] = math.Cos(math.Pi * float64(j*k) / (terms - 1))
		}
	}
	return c
}()

// tabulate adds panels from lo to hi for the mass above each w, which must be
// smooth there. An entry in column c is of the order of scale[c].
func (l *Law) tabulate(above func(w float64) []float64, lo, hi float64, scale []float64, depth int) {
	if lo >= l.reach {
		l.top = l.reach
		return
	}
	size := len(l.Total)
	p := panel{lo, hi, make([]float64, terms*size)}
	for j := range terms {
		values := above(lo + (hi-lo)*(1+cosines[j][1])/2)
		for k := range terms {
			floats.AddScaled(p.series[k*size:][:size], 2*halvedAtEnds(j)*halvedAtEnds(k)*cosines[j][k]/(terms-1), values)
		}
	}
	exceeds := func(from int, share float64) bool {
		for e, x := range p.series[from*size:] {
			if math.Abs(x) > share*scale[e%l.Columns] {
				return true
			}
		}
		return false
	}
	switch middle := (lo + hi) / 2; {
	case depth < maxDepth && lo < middle && middle < hi && exceeds(terms-2, tolerance):
		l.tabulate(above, lo, middle, scale, depth+1)
		l.tabulate(above, middle, hi, scale, depth+1)
	case exceeds(1, 4e-15): // the panel has mass
		l.panels, l.top = append(l.panels, p), min(hi, l.reach)
	}
}

func halvedAtEnds(k int) float64 {
	if k == 0 || k == terms-1 {
		return 0.5
	}
	return 1
}

// massBelow returns the weights of the series' terms in the panel's mass below w.
func (p *panel) massBelow(w float64) (weights [terms]float64) {
	x := 2*(min(w, p.hi)-p.lo)/(p.hi-p.lo) - 1
	previous, current, sign := 1.0, x, -1.0
	for k := 1; k < terms; k++ {
		weights[k] = sign - current
		previous, current, sign = current, 2*x*current-previous, -sign
	}
	return weights
}

// density returns the weights of the series' terms in the density at w, times a length.
func (p *panel) density(w, length float64) (weights [terms]float64) {
	x := 2*(w-p.lo)/(p.hi-p.lo) - 1
	previous, current := 0.0, -2*length/(p.hi-p.lo) // polynomials of the second kind
	for k := 1; k < terms; k++ {
		weights[k] = float64(k) * current
		previous, current = current, 2*x*current-previous
	}
	return weights
}

func (p *panel) addTo(sum []float64, weights []float64) {
	for k := 1; k < terms; k++ {
		floats.AddScaled(sum, weights[k], p.series[k*len(sum):][:len(sum)])
	}
}

// Times returns the law of one column that is this one times a vector.
func (l *Law) Times(v []float64) *Law {
	c := *l
	c.Columns, c.Total = 1, flow.Times(l.Total, v, len(v))
	c.Atoms, c.panels = slices.Clone(l.Atoms), slices.Clone(l.panels)
	for k, atom := range l.Atoms {
		c.Atoms[k].Mass = flow.Times(atom.Mass, v, len(v))
	}
	for k, p := range l.panels {
		c.panels[k].series = flow.Times(p.series, v, len(v))
	}
	return &c
}

// Below returns the mass of the gains below y, where 0 < y ≤ ψ.
func (l *Law) Below(y float64) []float64 {
	sum := make([]float64, len(l.Total))
	// Below sure, every W gains less than y, and above never, none does.
	sure, never := y, y
	if l.scatter > 0 {
		sure, never = support(y / l.scatter)
		sure, never = sure*l.scatter, never*l.scatter
	}
	for _, atom := range l.Atoms {
		if atom.Gain < sure || atom.Gain == 0 {
			floats.Add(sum, atom.Mass)
		} else if atom.Gain < never {
			floats.AddScaled(sum, lower(atom.Gain/l.scatter, y/l.scatter), atom.Mass)
		}
	}
	for _, p := range l.panels {
		if p.lo >= never {
			break
		}
		weights := p.massBelow(max(sure, p.lo))
		l.quadrature(&p, max(sure, p.lo), min(never, p.hi), 0, func(w float64, density []float64) {
			floats.AddScaled(weights[:], lower(w/l.scatter, y/l.scatter), density)
		})
		p.addTo(sum, weights[:])
	}
	return sum
}

// Entry returns one entry of [Law.Below], quickly, for a law with no scatter.
func (l *Law) Entry(e int, y float64) (sum float64) {
	if y > l.Top() {
		return l.Total[e]
	}
	for _, atom := range l.Atoms {
		if atom.Gain < y {
			sum += atom.Mass[e]
		}
	}
	for k := range l.panels {
		if p := &l.panels[k]; p.lo < y {
			for t, weight := range p.massBelow(y) {
				sum += weight * p.series[t*len(l.Total)+e]
			}
		}
	}
	return sum
}
