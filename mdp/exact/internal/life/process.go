package life

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mathext"
)

// Process is a Markov additive process. In state i its clock, which is given,
// runs at pace[i], and its total, whose law is wanted, grows at the mean
// speed[i], as a gamma process if there is scatter.
type Process struct {
	generator   [][]float64
	pace, speed []float64
	scatter     float64
}

// TimeByWear is the time that a part with no scatter needs for a given wear.
func TimeByWear(generator [][]float64, rates []float64) Process {
	return Process{generator, rates, slices.Repeat([]float64{1}, len(rates)), 0}
}

// WearByTime is the wear that a part takes on in a given time.
func WearByTime(generator [][]float64, rates []float64, scatter float64) Process {
	return Process{generator, slices.Repeat([]float64{1}, len(rates)), rates, scatter}
}

// exponent returns η(s), the Laplace exponent of a unit of mean growth.
func (p Process) exponent(s complex128) complex128 {
	z := s * complex(p.scatter, 0)
	if cmplx.Abs(z) < 1e-4 {
		return s * (1 - z*(0.5-z*(1.0/3-z/4)))
	}
	return cmplx.Log(1+z) / complex(p.scatter, 0)
}

// steady returns the mean total of a history that stays in one state.
func (p Process) steady(state int, clock float64) float64 {
	return clock * p.speed[state] / p.pace[state]
}

// support returns the least and the greatest total that there can be.
func (p Process) support(clock float64) (least, most float64) {
	if p.scatter > 0 {
		return 0, math.Inf(1)
	}
	least = math.Inf(1)
	for i := range p.pace {
		least, most = min(least, p.steady(i, clock)), max(most, p.steady(i, clock))
	}
	return least, most
}

// Exceeds returns the chance that a gamma process, whose mean has come to the
// given one, is at or above y > 0.
func Exceeds(mean, scatter, y float64) float64 {
	switch {
	case mean <= 0:
		return 0
	case scatter <= 1e-24*mean && mean >= y:
		return 1
	case scatter <= 1e-24*mean:
		return 0
	case scatter < 1e-5*mean: // the series would be cut short, and the normal law of Wilson and Hilferty is good to 1e-7
		v := scatter / (9 * mean)
		return math.Erfc((math.Cbrt(y/mean)-1+v)/math.Sqrt(2*v)) / 2
	}
	return mathext.GammaIncRegComp(mean/scatter, y/scatter)
}
