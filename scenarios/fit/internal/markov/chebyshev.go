package markov

import "math"

// order is the number of points that stand for one octave of time. P(t) and
// its logarithm are smooth enough for 8 to give about six digits.
const order = 8

// chebyshev holds the points, in [0, 1], and the reciprocals of the
// denominators of their Lagrange polynomials.
var chebyshev, lagrangeScale = func() (x, scale [order]float64) {
	for k := range x {
		x[k] = (1 - math.Cos(math.Pi*(float64(k)+0.5)/order)) / 2
	}
	for k := range x {
		scale[k] = 1
		for l := range x {
			if l != k {
				scale[k] /= x[k] - x[l]
			}
		}
	}
	return x, scale
}()

// lagrange sets w so that f(x) ≈ Σ w[k] f(chebyshev[k]) for x in [0, 1].
func lagrange(x float64, w *[order]float64) {
	left, right := 1.0, 1.0
	for k := range order {
		w[k] = left * lagrangeScale[k]
		left *= x - chebyshev[k]
	}
	for k := order - 1; k >= 0; k-- {
		w[k] *= right
		right *= x - chebyshev[k]
	}
}

// octaves is the number of binary exponents that a float64 can have.
const octaves = 2048

// octaveOf returns the binary exponent of t > 0, as an index.
func octaveOf(t float64) int { return int(math.Float64bits(t)>>52) % octaves }
