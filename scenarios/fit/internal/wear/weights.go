package wear

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Weights turn least squares on the increments into generalized least squares.
// That matters most for a noisy gauge: plain increments add up to the last reading
// less the first, and waste all those between.
type Weights struct {
	// For each increment: its rise in wear, and the terms of its weighted innovation.
	rises, carry, scale []float64
}

// Weights returns those of the sample's model, for all the used increments.
func (s *Sample) Weights() *Weights {
	size := len(s.data.Used)
	w := &Weights{make([]float64, 0, size), make([]float64, 0, size), make([]float64, 0, size)}
	v := s.fit
	// Allowing for a slight gauge error gains little, and would discount the jump that ends a life.
	if s.curve.straight() && v.scatter*s.meanClock() > 4*v.gauge {
		v.gauge *= 1e-9
	}
	var p path
	for _, stretch := range pieces(s.data.stretches()) {
		p.points = s.all(p.points, stretch)
		p.straighten(s.curve, v)
		// Where parts differ, a long path tells little more than a short one.
		discount := 1 + v.parts*p.ww
		for n := 1; n < len(p.points); n++ {
			pt := &p.points[n]
			w.rises, w.carry = append(w.rises, pt.wear-p.points[n-1].wear), append(w.carry, pt.carry)
			w.scale = append(w.scale, 1/math.Sqrt(pt.variance*discount))
		}
	}
	return w
}

// pieces cuts the longest stretches, to bound the memory that one takes.
func pieces(stretches [][2]int) (cut [][2]int) {
	const longest = 100_000
	for _, stretch := range stretches {
		for from := stretch[0]; from < stretch[1]; from += longest {
			cut = append(cut, [2]int{from, min(from+longest, stretch[1])})
		}
	}
	return cut
}

// Noisy reports whether there are many readings, and the gauge's error is a tenth
// of a step's wear or more, and outweighs all else over a whole path.
func (s *Sample) Noisy() bool {
	var gauge, rest float64
	for _, p := range s.paths {
		last := p.points[len(p.points)-1]
		gauge, rest = gauge+2*s.fit.gauge, rest+s.fit.scatter*last.clock+s.fit.parts*last.exposure*last.exposure
	}
	step := floats.Sum(s.exposure) / float64(len(s.exposure))
	return gauge > rest && len(s.data.Used) >= 30 && math.Sqrt(s.fit.gauge) >= step/10
}

// whiten transforms the m columns of x in place. No weights leave them as they are.
func (w *Weights) whiten(x []float64, m int) {
	if w == nil {
		return
	}
	innovation := make([]float64, m)
	for n, carry := range w.carry { // which is 0 at the start of a path
		for i, step := range x[n*m:][:m] {
			innovation[i] = step + carry*innovation[i]
			x[n*m+i] = w.scale[n] * innovation[i]
		}
	}
}
