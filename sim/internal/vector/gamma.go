package vector

import "math"

// Gamma makes one try at a gamma variate of each shape, by the method of Marsaglia
// and Tsang (ACM Transactions on Mathematical Software 26(3), 2000). The first two
// slices hold numbers strictly between 0 and 1. It replaces each of xs by the variate,
// and each of chances by the chance with which that is to be accepted. It sets each of
// weights to that chance over its mean: weighted so, the tries have the law too.
func Gamma(xs, chances, weights, shapes []float64) {
	chances, weights, shapes = chances[:len(xs)], weights[:len(xs)], shapes[:len(xs)]
	done := whole(len(xs))
	if done > 0 { // three short loops overlap their steps better than a long one
		normalAVX2(xs[:done])
		boostAVX2(chances[:done], shapes)
		cubeAVX2(xs[:done], chances, weights, shapes)
	}
	gamma(xs[done:], chances[done:], weights[done:], shapes[done:])
}

func gamma(xs, chances, weights, shapes []float64) {
	normal(xs)
	for i, z := range xs {
		// A shape below 1 is raised by 1, and the variate is then multiplied by a
		// uniform number to the power 1/shape.
		d, boost := shapes[i]-1.0/3, 1.0
		if shapes[i] < 1 {
			d++
			boost, _ = decayOf((0 - logarithm(chances[i])) / shapes[i])
		}
		root := max(1+z/math.Sqrt(9*d), leastRoot)
		cube := float64(float64(root*root) * root)
		xs[i] = float64(d*cube) * boost
		chances[i], _ = decayOf(max(float64(d*(cube-1-logarithm(cube)))-float64(float64(z*z)*0.5), 0))
		weights[i] = chances[i] * polynomial(1/(d+0.5), triesSeries[:])
	}
}

// leastRoot is so small that it is never accepted.
const leastRoot = 1e-90

// triesSeries gives the mean number of tries, √(2π) d^(d − 1/6) e^−d / Γ(d + 1/3), to
// within 1e-11. It is a Chebyshev fit in 1/(d + 1/2), for d from 2/3 on.
var triesSeries = [...]float64{0.999999999995709, 0.0277777792192814, 0.020447450785625203, 0.012342417501987916, 0.005583625889689122, 0.0016688857389613595, -0.00023539389425477096, 0.002005822378848655, -0.001429128625258192, 0.001307753254417242, -0.0006765360103858714, 0.0002310299528363342}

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
