package vector

import "math"

// Gamma makes one try at a gamma variate of each shape, by the method of Marsaglia
// and Tsang (ACM Transactions on Mathematical Software 26(3), 2000). The first
// three slices hold numbers strictly between 0 and 1. It replaces each of xs by
// the variate, or by −1 if the try is rejected, and spoils boosts.
func Gamma(xs, boosts, judges, shapes []float64) {
	boosts, judges, shapes = boosts[:len(xs)], judges[:len(xs)], shapes[:len(xs)]
	done := whole(len(xs))
	if done > 0 { // three short loops overlap their steps better than a long one
		normalAVX2(xs[:done])
		boostAVX2(boosts[:done], shapes)
		cubeAVX2(xs[:done], boosts, judges, shapes)
	}
	gamma(xs[done:], boosts[done:], judges[done:], shapes[done:])
}

func gamma(xs, boosts, judges, shapes []float64) {
	normal(xs)
	for i, z := range xs {
		// A shape below 1 is raised by 1, and the variate is then multiplied by a
		// uniform number to the power 1/shape.
		d, boost := shapes[i]-1.0/3, 1.0
		if shapes[i] < 1 {
			d++
			boost, _ = decayOf((0 - logarithm(boosts[i])) / shapes[i])
		}
		root := max(1+z/math.Sqrt(9*d), leastRoot)
		cube := float64(float64(root*root) * root)
		if xs[i] = -1; float64(float64(z*z)*0.5)+float64(d*(1-cube+logarithm(cube))) > logarithm(judges[i]) {
			xs[i] = float64(d*cube) * boost
		}
	}
}

// leastRoot is so small that it is always rejected.
const leastRoot = 1e-90

// Tail sets each of tails to roughly the chance that a gamma variate exceeds its
// x, if that is no less than its shape. It is never below half of that chance,
// down to 1e-200. It is Chernoff's bound, with the factor of Stirling's formula
// and of the first term of Legendre's continued fraction.
func Tail(tails, shapes, xs []float64) {
	shapes, xs = shapes[:len(tails)], xs[:len(tails)]
	done := whole(len(tails))
	if done > 0 {
		tailAVX2(tails[:done], shapes, xs)
	}
	tail(tails[done:], shapes[done:], xs[done:])
}

func tail(tails, shapes, xs []float64) {
	for i := range tails {
		shape, x := shapes[i], max(xs[i], shapes[i])
		bound, _ := decayOf(min(max(x-shape-float64(shape*logarithm(x/shape)), 0), 470))
		tails[i] = float64(bound*shape) / float64(math.Sqrt(1+float64(6*shape))*(x-shape+min(x, 1)))
	}
}

// Folded sets the k-th point to 1 − |2u − 1|, where u is the fraction of
// shift + k·stride, and keeps it clear of 0 and 1. Folding keeps the law of a
// uniform number, and makes any function of it continuous where u wraps round.
func Folded(points []float64, shift, stride float64) {
	done := whole(len(points))
	if done > 0 {
		foldedAVX2(points[:done], shift, stride)
	}
	folded(points, done, shift, stride)
}

func folded(points []float64, from int, shift, stride float64) {
	for k := from; k < len(points); k++ {
		x := shift + float64(float64(k)*stride)
		points[k] = min(max(2*math.Abs(x-(x+rounder-rounder)), 0x1p-53), belowOne)
	}
}
