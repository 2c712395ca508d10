// Package vector has the functions of the simulator's inner loops, applied to
// many numbers at once.
//
// Each has a version in plain Go and, on amd64, one for AVX2 and FMA that is chosen
// at run time. The two do the same operations in the same order, and so give the
// same bits.
package vector

import "math"

// Decay replaces each x ≥ 0 by exp(−x), and puts 1 − exp(−x) into gone, each
// with a relative error below 1e-13. What is left after x = 700 counts as nothing.
func Decay(xs, gone []float64) {
	done := whole(len(xs))
	if gone = gone[:len(xs)]; done > 0 {
		decayAVX2(xs[:done], gone)
	}
	decay(xs[done:], gone[done:])
}

// Exponential replaces each p from 0 to 1 by −ln(1 − p), which is that quantile
// of an Exp(1) variable, with a relative error below 1e-13. It reads 1 as the
// number just below.
func Exponential(ps []float64) {
	done := whole(len(ps))
	if done > 0 {
		exponentialAVX2(ps[:done])
	}
	exponential(ps[done:])
}

const (
	underflow = 700
	belowOne  = 1 - 0x1p-53
	// Adding rounder to a small number rounds it to an integer, which is then in
	// the low bits of the sum.
	rounder = 0x1.8p52
	// ln2High has so few bits that its multiples are exact.
	ln2High           = 0x1.62e42fefp-1
	ln2Low            = math.Ln2 - ln2High
	centre, tailShift = 0.425, 1.6
)

// The assembly reads these coefficients too.
var (
	expSeries = [...]float64{1, 1. / 2, 1. / 6, 1. / 24, 1. / 120, 1. / 720, 1. / 5040, 1. / 40320, 1. / 362880, 1. / 3628800, 1. / 39916800, 1. / 479001600}
	logSeries = [...]float64{2, 2. / 3, 2. / 5, 2. / 7, 2. / 9, 2. / 11, 2. / 13, 2. / 15}

	centreAbove = [...]float64{3.3871328727963666, 133.14166789178438, 1971.5909503065514, 13731.693765509461, 45921.953931549871, 67265.770927008701, 33430.575583588128, 2509.0809287301227}
	centreBelow = [...]float64{1, 42.313330701600911, 687.18700749205791, 5394.1960214247511, 21213.794301586596, 39307.895800092711, 28729.085735721943, 5226.4952788528546}
	tailAbove   = [...]float64{1.4234371107496836, 4.6303378461565453, 5.7694972214606914, 3.6478483247632046, 1.2704582524523684, 0.24178072517745061, 0.022723844989269185, 7.7454501427834141e-4}
	tailBelow   = [...]float64{1, 2.0531916266377588, 1.6763848301838038, 0.68976733498510000, 0.14810397642748007, 0.015198666563616457, 5.4759380849953449e-4, 1.0507500716444168e-9}
)

// In what follows, a conversion to float64 keeps the compiler from fusing.

func decay(xs, gone []float64) {
	for i, x := range xs {
		xs[i], gone[i] = decayOf(x)
	}
}

func decayOf(x float64) (kept, gone float64) {
	if x > underflow {
		return 0, 1
	}
	// exp(−x) = 2^−k (1 + rest), where rest = exp(r) − 1 and |r| ≤ ln(2)/2.
	rounded := float64(x*math.Log2E) + rounder
	k := rounded - rounder
	r := float64(k*ln2High) - x + float64(k*ln2Low)
	scale := math.Float64frombits(math.Float64bits(1) - math.Float64bits(rounded)<<52)
	rest := float64(scale * float64(r*polynomial(r, expSeries[:])))
	return scale + rest, 1 - scale - rest
}

func exponential(ps []float64) {
	for i, p := range ps {
		p = min(p, belowOne)
		x := 1 - p
		// The first term restores what the rounding of 1 − p has lost. That is
		// nothing unless p < 1/2, and 1 + p is then near enough to 1/x.
		ps[i] = float64((p-(1-x))*(1+p)) - logarithm(x)
	}
}

// logarithm writes x as 2^k f, with f between √½ and √2, and sums the series of
// ln f = 2 artanh((f − 1)/(f + 1)).
func logarithm(x float64) float64 {
	bits := math.Float64bits(x) + (math.Float64bits(1) - math.Float64bits(math.Sqrt2/2))
	k := math.Float64frombits(bits>>52+math.Float64bits(rounder)) - (rounder + 1023)
	f := math.Float64frombits(bits&(1<<52-1) + math.Float64bits(math.Sqrt2/2))
	s := (f - 1) / (f + 1)
	return float64(k*math.Ln2) + float64(s*polynomial(float64(s*s), logSeries[:]))
}

// normal is Wichura's algorithm AS 241 (Applied Statistics 37(3), 1988), without
// its third range, which begins at 1.4e-11.
func normal(ps []float64) {
	for i, p := range ps {
		q := p - 0.5
		if math.Abs(q) <= centre {
			r := centre*centre - float64(q*q)
			ps[i] = float64(q*polynomial(r, centreAbove[:])) / polynomial(r, centreBelow[:])
			continue
		}
		r := math.Sqrt(0-logarithm(min(p, 1-p))) - tailShift
		ps[i] = math.Copysign(polynomial(r, tailAbove[:]), q) / polynomial(r, tailBelow[:])
	}
}

// polynomial takes an even number of coefficients, from the constant on. It sums
// the even and the odd powers apart, which halves the chain of Horner's rule.
func polynomial(x float64, c []float64) float64 {
	square, even, odd := float64(x*x), c[len(c)-2], c[len(c)-1]
	for k := len(c) - 4; k >= 0; k -= 2 {
		even, odd = math.FMA(even, square, c[k]), math.FMA(odd, square, c[k+1])
	}
	return math.FMA(odd, x, even)
}
