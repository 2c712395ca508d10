package exact

import "math"

// fallingRoot returns where f, which is negative at hi, falls through 0 in
// [0, hi]. It uses false position, and halves the value at an end that stays
// put (the Illinois rule).
func fallingRoot(f func(float64) float64, hi float64) float64 {
	lo, fLo, fHi := 0.0, f(0), f(hi)
	if fLo <= 0 {
		return 0
	}
	tolerance, side := 1e-15*hi, 0
	for try := 0; hi-lo > tolerance; try++ {
		x := lo + (hi-lo)*(fLo/(fLo-fHi))
		if try >= 30 {
			x = (lo + hi) / 2
		}
		fx := f(x)
		switch {
		case fx == 0 || !(lo < x && x < hi):
			return x
		case fx > 0:
			if side > 0 {
				fHi /= 2
			}
			lo, fLo, side = x, fx, 1
		default:
			if side < 0 {
				fLo /= 2
			}
			hi, fHi, side = x, fx, -1
		}
	}
	return hi
}

// sample is one value of a function.
type sample struct{ x, y float64 }

// minimize narrows a bracket lo.x < best.x < hi.x, in which best is lowest,
// around a local minimum of f. It steps to the vertex of the parabola through
// the three lowest samples, and by the golden section when that makes no headway.
func minimize(f func(float64) (float64, error), lo, best, hi sample) (sample, error) {
	const golden = 0.3819660112501051
	tolerance := max(1e-5*(hi.x-lo.x), 4e-16*hi.x)
	second, third := lo, hi
	if hi.y < lo.y {
		second, third = hi, lo
	}
	last, beforeLast := hi.x-lo.x, hi.x-lo.x
	for max(hi.x-best.x, best.x-lo.x) > 2*tolerance {
		wide := hi.x - best.x
		if best.x-lo.x > wide {
			wide = lo.x - best.x
		}
		slope2, slope3 := (second.y-best.y)/(second.x-best.x), (third.y-best.y)/(third.x-best.x)
		curve := (slope2 - slope3) / (second.x - third.x)
		move := (second.x-best.x)/2 - slope2/(2*curve)
		switch x := best.x + move; {
		case !(curve > 0 && lo.x < x && x < hi.x && math.Abs(move) < beforeLast/2):
			move, last = golden*wide, math.Abs(wide)
		case math.Abs(move) < tolerance:
			move = math.Copysign(tolerance, wide)
		}
		last, beforeLast = math.Abs(move), last

		y, err := f(best.x + move)
		if err != nil {
			return best, err
		}
		other := sample{best.x + move, y}
		if y < best.y {
			best, other = other, best
		}
		if other.x < best.x {
			lo = other
		} else {
			hi = other
		}
		if other.y <= second.y {
			second, third = other, second
		} else if other.y <= third.y {
			third = other
		}
	}
	return best, nil
}
