package sim

import (
	"math"
	"math/rand/v2"
)

// variates draws from the laws that a history needs. The fast estimators have
// their own methods, so that a fault in either shows. It must not be copied.
type variates struct {
	stream stream
	*rand.Rand
}

// reset moves to the start of the stream that k names.
func (v *variates) reset(k key) {
	v.stream.reset(k)
	if v.Rand == nil {
		v.Rand = rand.New(&v.stream.source)
	}
}

// wait returns the time to the next event of a Poisson process with a rate ≥ 0.
func (v *variates) wait(rate float64) float64 {
	if rate == 0 {
		return math.Inf(1)
	}
	return v.ExpFloat64() / rate
}

// pick returns an index with a chance in proportion to its weight. The weights
// above 0 add up to total, or leave the rest of it to the index otherwise.
func (v *variates) pick(weights []float64, total float64, otherwise int) int {
	u := v.Float64() * total
	for i, weight := range weights {
		if u -= max(weight, 0); u < 0 {
			return i
		}
	}
	return otherwise
}

// gamma returns a gamma variate with scale 1 and a shape > 0, by the method of
// Marsaglia and Tsang, ACM Transactions on Mathematical Software 26(3), 2000.
func (v *variates) gamma(shape float64) float64 {
	if shape < 1 {
		return v.gamma(shape+1) * math.Exp(-v.ExpFloat64()/shape)
	}
	d := shape - 1.0/3
	c := 1 / math.Sqrt(9*d)
	for {
		z := v.NormFloat64()
		w := c * z
		if w <= -1 {
			continue
		}
		// The cube of 1+w, less 1, keeps its digits for a huge shape.
		excess, u := w*(3+w*(3+w)), v.Float64()
		if u < 1-0.0331*z*z*z*z || math.Log(u) < z*z/2+d*(3*math.Log1p(w)-excess) {
			return d * (1 + w) * (1 + w) * (1 + w)
		}
	}
}

// beta returns a beta variate. It works in logarithms, since gamma variates of
// small shapes underflow.
func (v *variates) beta(a, b float64) float64 {
	logRatio := math.Log(v.gamma(b+1)/v.gamma(a+1)) + v.ExpFloat64()/a - v.ExpFloat64()/b
	return 1 / (1 + math.Exp(logRatio))
}

// crossing returns when, from 0 to 1, a gamma bridge of the given shape passes
// the given share of its whole gain.
//
// The bridge is a Dirichlet process. By Sethuraman's construction (Statistica
// Sinica 4, 1994) it is a jump of size Beta(1, shape) at a uniform time, plus a
// like bridge for the rest, which a beta variate splits at that time. Either
// that jump passes the level, or one side of it does. So the moment is exact,
// and takes a number of rounds that grows as the logarithm of the shape.
func (v *variates) crossing(shape, level float64) float64 {
	from, length := 0.0, 1.0
	for length > 0x1p-53 {
		at, jump := v.stream.uniform(), -math.Expm1(-v.ExpFloat64()/shape)
		before := (1 - jump) * v.beta(shape*at, shape*(1-at))
		switch after := 1 - jump - before; {
		case level < before:
			length, shape, level = length*at, shape*at, level/before
		case level > before+jump && after > 0:
			from += length * at
			length, shape, level = length*(1-at), shape*(1-at), (level-before-jump)/after
		default:
			return min(from+length*at, 1)
		}
	}
	return min(from, 1)
}
