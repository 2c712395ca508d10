// Package scalar finds roots and minima of functions of one variable.
package scalar

import "math"

// Root returns where f falls through 0 between lo and hi, given its values there,
// of which fHi is not positive. If fLo is not positive either, that is lo. It
// uses false position, and halves the value at an end that stays put (the
// Illinois rule).
func Root(f func(float64) float64, lo, hi, fLo, fHi, tolerance float64) float64 {
	if fLo <= 0 {
		return lo
	}
	side := 0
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

// Sample is one value of a function.
type Sample struct{ X, Y float64 }

// Minimize narrows a bracket lo.X < best.X < hi.X, in which best is lowest,
// around a local minimum of f. It steps to the vertex of the parabola through
// the three lowest samples, and by the golden section when that makes no headway.
func Minimize(f func(float64) (float64, error), lo, best, hi Sample) (Sample, error) {
	const golden = 0.3819660112501051
	tolerance := max(1e-5*(hi.X-lo.X), 4e-16*hi.X)
	second, third := lo, hi
	if hi.Y < lo.Y {
		second, third = hi, lo
	}
	last, beforeLast := hi.X-lo.X, hi.X-lo.X
	for max(hi.X-best.X, best.X-lo.X) > 2*tolerance {
		wide := hi.X - best.X
		if best.X-lo.X > wide {
			wide = lo.X - best.X
		}
		slope2, slope3 := (second.Y-best.Y)/(second.X-best.X), (third.Y-best.Y)/(third.X-best.X)
		curve := (slope2 - slope3) / (second.X - third.X)
		move := (second.X-best.X)/2 - slope2/(2*curve)
		switch x := best.X + move; {
		case !(curve > 0 && lo.X < x && x < hi.X && math.Abs(move) < beforeLast/2):
			move, last = golden*wide, math.Abs(wide)
		case math.Abs(move) < tolerance:
			move = math.Copysign(tolerance, wide)
		}
		last, beforeLast = math.Abs(move), last

		y, err := f(best.X + move)
		if err != nil {
			return best, err
		}
		other := Sample{best.X + move, y}
		if y < best.Y {
			best, other = other, best
		}
		if other.X < best.X {
			lo = other
		} else {
			hi = other
		}
		if other.Y <= second.Y {
			second, third = other, second
		} else if other.Y <= third.Y {
			third = other
		}
	}
	return best, nil
}
