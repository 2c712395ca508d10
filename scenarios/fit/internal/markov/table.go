package markov

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Table answers questions about a chain at any time span in a few dozen
// operations, by interpolating within octaves that it fills on first use. It
// is not safe for concurrent use.
type Table struct {
	chain  *chain
	filled [octaves]*octave
	column []float64
}

type octave struct {
	start float64
	p     [][order]float64 // P_ij(t), at i*m+j
	stay  [][order]float64 // ∫₀ᵗ P_ik(s) P_kj(t−s) ds, at (i*m+j)*m+k; nil until needed
}

// NewTable returns the table of the generator q, whose diagonal it ignores.
func NewTable(m int, q []float64) *Table {
	return &Table{chain: newChain(m, q), column: make([]float64, m)}
}

func (tb *Table) locate(t float64, w *[order]float64) *octave {
	e := octaveOf(t)
	o := tb.filled[e]
	if o == nil {
		m := tb.chain.m
		o = &octave{start: math.Ldexp(1, e-1023), p: make([][order]float64, m*m)}
		p := make([]float64, m*m)
		for n, x := range chebyshev {
			tb.chain.at(o.start*(1+x), p)
			for cell, v := range p {
				o.p[cell][n] = v
			}
		}
		tb.filled[e] = o
	}
	lagrange(t/o.start-1, w)
	return o
}

func (tb *Table) stays(o *octave) [][order]float64 {
	if o.stay == nil {
		m := tb.chain.m
		o.stay = make([][order]float64, m*m*m)
		for n, x := range chebyshev {
			tb.chain.convolve(o.start*(1+x), func(weight float64, before, after []float64) {
				for i := range m {
					for j := range m {
						for k := range m {
							o.stay[(i*m+j)*m+k][n] += weight * before[i*m+k] * after[k*m+j]
						}
					}
				}
			})
		}
	}
	return o.stay
}

func interpolate(v, w *[order]float64) float64 {
	return max(0, v[0]*w[0]+v[1]*w[1]+v[2]*w[2]+v[3]*w[3]+(v[4]*w[4]+v[5]*w[5]+v[6]*w[6]+v[7]*w[7]))
}

// Row sets dst to the law of the state at t > 0 after being in state i.
func (tb *Table) Row(i int, t float64, dst []float64) {
	var w [order]float64
	row := tb.locate(t, &w).p[i*len(dst):]
	for j := range dst {
		dst[j] = interpolate(&row[j], &w)
	}
}

// Occupancy sets dst to the expected time in each state during the first part
// of a span that starts in state i and ends in state j, for 0 < part ≤ span.
func (tb *Table) Occupancy(i, j int, part, span float64, dst []float64) {
	m := len(dst)
	var w [order]float64
	if part < span {
		rest := tb.locate(span-part, &w)
		for l := range m {
			tb.column[l] = interpolate(&rest.p[l*m+j], &w)
		}
		stay := tb.stays(tb.locate(part, &w))
		clear(dst)
		for l, onward := range tb.column {
			for k := range dst {
				dst[k] += onward * interpolate(&stay[(i*m+l)*m+k], &w)
			}
		}
	} else {
		stay := tb.stays(tb.locate(span, &w))[(i*m+j)*m:]
		for k := range dst {
			dst[k] = interpolate(&stay[k], &w)
		}
	}
	// The sum is part·P_ij(span), the chance of what was seen.
	if sum := floats.Sum(dst); sum > 1e-200 {
		floats.Scale(part/sum, dst)
		return
	}
	clear(dst)
	dst[i] = part
}
