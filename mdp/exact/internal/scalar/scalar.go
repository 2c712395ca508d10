// Package scalar finds roots and minima of functions of one variable.
package scalar

import (
	"cmp"
	"math"
	"slices"
)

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

const golden = 0.3819660112501051

// MinimizeWhole is [Minimize] among whole numbers, where best may be an end of the
// bracket. It returns the minimum between its two neighbours, or itself at an end.
func MinimizeWhole(f func(float64) (float64, error), lo, best, hi Sample) ([3]Sample, error) {
	for try := 0; max(hi.X-best.X, best.X-lo.X) > 1; try++ {
		wide := hi.X - best.X
		if best.X-lo.X > wide {
			wide = lo.X - best.X
		}
		x := math.Round(Vertex(lo, best, hi))
		switch {
		case try%3 == 2 || !(lo.X < x && x < hi.X):
			x = best.X + math.Round(golden*wide)
		case x == best.X:
			x += math.Copysign(1, wide)
		}
		y, err := f(x)
		if err != nil {
			return [3]Sample{}, err
		}
		other := Sample{x, y}
		if y < best.Y {
			best, other = other, best
		}
		if other.X < best.X {
			lo = other
		} else {
			hi = other
		}
	}
	return [3]Sample{lo, best, hi}, nil
}

// Vertex returns where the parabola through three rising samples is lowest, or NaN
// if it has no lowest point.
func Vertex(lo, middle, hi Sample) float64 {
	left, right := (middle.Y-lo.Y)/(middle.X-lo.X), (hi.Y-middle.Y)/(hi.X-middle.X)
	if !(right > left) {
		return math.NaN()
	}
	return (lo.X+middle.X)/2 - left*(hi.X-lo.X)/(2*(right-left))
}

// Interpolate returns the lowest point of the polynomial through five even samples,
// of which the middle one is lowest, and about how much higher the function is
// there than at its own minimum.
func Interpolate(s [5]Sample) (lowest Sample, doubt float64) {
	// These are the central differences.
	d1, d2 := (s[3].Y-s[1].Y)/2, s[3].Y-2*s[2].Y+s[1].Y
	d3, d4 := (s[4].Y-s[0].Y)/2-2*d1, s[4].Y-2*s[2].Y+s[0].Y-4*d2
	if even := s[4].X-s[3].X == s[1].X-s[0].X; !even || !(math.Abs(d3)+math.Abs(d4) < d2) {
		return s[2], math.Inf(1)
	}
	c1, c2 := d1-d3/6, d2-d4/12
	t := 0.0
	for range 5 {
		t -= (c1 + t*(c2+t*(d3/2+t*d4/6))) / (c2 + t*(d3+t*d4/2))
	}
	// The fifth difference is unknown, so the fourth stands in for it.
	slopeError := (math.Abs(d4) + d3*d3/d2) / 20
	return Sample{s[2].X + t*(s[3].X-s[2].X), s[2].Y + t*(c1+t*(c2/2+t*(d3/6+t*d4/24)))}, slopeError * slopeError / d2
}

// Dips returns the places of a scan's lowest local minima, lowest first. A cost
// may jump after the first sample, so that one is no neighbour of the second.
func Dips(scan []Sample, most int) []int {
	var places []int
	for k, at := range scan {
		if (k <= 1 || at.Y <= scan[k-1].Y) && (k == len(scan)-1 || at.Y <= scan[k+1].Y) {
			places = append(places, k)
		}
	}
	slices.SortStableFunc(places, func(a, b int) int { return cmp.Compare(scan[a].Y, scan[b].Y) })
	return places[:min(len(places), most)]
}

// Switch returns the least point above lo, to within a tolerance, from which a
// condition holds that fails at lo and holds at hi.
func Switch(holds func(float64) bool, lo, hi, tolerance float64) float64 {
	for hi-lo > tolerance {
		if middle := (lo + hi) / 2; holds(middle) {
			hi = middle
		} else {
			lo = middle
		}
	}
	return hi
}
