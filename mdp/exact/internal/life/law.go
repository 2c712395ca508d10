package life

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"wearsim/mdp/exact/internal/scalar"
)

// Law is the law of the time to take on one amount of wear, from every state.
type Law struct {
	inverter *Inverter
	cells    int
	atoms    []float64
	less     *Law
	// transforms holds, by scale, the vectors of the frequencies used so far.
	transforms map[int][]complex128
	// series holds the coefficients, by scale and state.
	series map[[2]int][]complex128
}

// Law returns the law for a wear of so many cells of the current band. From
// state i, the wear rate stays r_i to the end with chance atoms[i]. If less is
// not nil it is a law for fewer cells, whose work this one builds on.
func (v *Inverter) Law(cells int, atoms []float64, less *Law) *Law {
	return &Law{v, cells, atoms, less, map[int][]complex128{}, map[[2]int][]complex128{}}
}

func (l *Law) wear() float64 { return l.inverter.cell * float64(l.cells) }

// transform returns the vectors of at least so many frequencies of a scale.
func (l *Law) transform(e, terms int) []complex128 {
	v, transform := l.inverter, l.transforms[e]
	n := len(v.pace)
	if len(transform) >= terms*n {
		return transform
	}
	var known []complex128
	if l.less != nil {
		known = l.less.transforms[e]
	}
	ladders, spare := v.ladders(e, terms), v.rack(e).spare
	ones, scratch := slices.Repeat([]complex128{1}, n), make([]complex128, n)
	transform = slices.Grow(transform, terms*n-len(transform))
	for k := len(transform) / n; k < terms; k++ {
		from, cells := ones, l.cells
		if k*n < len(known) {
			from, cells = known[k*n:][:n], l.cells-l.less.cells
		}
		transform = append(transform, from...)
		ladders[k].advance(transform[k*n:], cells<<spare, scratch)
		v.work += float64(n * n * bits.OnesCount(uint(cells)))
	}
	l.transforms[e] = transform
	return transform
}

// coefficients returns the transform of the distribution function without its
// atom, which no series could follow.
func (l *Law) coefficients(scale, state, terms int) []complex128 {
	v, key := l.inverter, [2]int{scale, state}
	n := len(v.pace)
	transform, series := l.transform(scale, terms), l.series[key]
	blur := math.Ldexp(0.5/float64(l.cells), -fineBits-v.rack(scale).spare)
	series = slices.Grow(series, max(0, terms-len(series)))
	for k := len(series); k < terms; k++ {
		s, value := v.frequency(scale, k), transform[k*n+state]
		if atom := l.atoms[state]; atom > 1e-14 {
			// The second term is the blur that the ladder gives the atom.
			st := v.exponent(s) * complex(v.steady(state, l.wear()), 0)
			if real(st) < 50 {
				value -= complex(atom, 0) * cmplx.Exp(-st+st*st*complex(blur, 0))
			}
		}
		// Dividing by s integrates, and the series has a factor 2/period.
		s = complex(v.damping/2, math.Pi*float64(k))
		series = append(series, value*cmplx.Conj(s)*complex(1/(real(s)*real(s)+imag(s)*imag(s)), 0))
	}
	v.work += float64(10 * terms)
	l.series[key] = series
	return series[:terms]
}

// Quantile returns the least time by which the wear is reached with chance
// level, and an estimate of its relative error. The chance of ever reaching it
// must be above level, and guess is any positive time, the nearer the faster.
// The search ends at floor and at ceiling, which it then returns.
func (l *Law) Quantile(state int, level, guess, floor, ceiling float64) (time, uncertainty float64, err error) {
	v := l.inverter
	least, most := v.support(l.wear())
	_, scale := math.Frexp(guess)
	var found []float64
	heading := 0
	for terms, moves := firstTerms, 0; moves < 1000 && v.work < maxWork; {
		time, side := l.root(scale, state, level, terms)
		switch {
		case side < 0 && math.Ldexp(0.5, scale) < floor && terms > firstTerms:
			return floor, 0, nil
		case side > 0 && math.Ldexp(1, scale) > ceiling && terms > firstTerms:
			return ceiling, 0, nil
		case side < 0 && math.Ldexp(0.5, scale) < floor, side > 0 && math.Ldexp(1, scale) > ceiling:
			terms *= 2 // to be sure
			continue
		case side != 0:
			// Being sent back means that ripples reach the level. More terms calm them.
			if side == -heading {
				if terms >= v.maxTerms {
					return math.Ldexp(0.5, scale+max(0, side)), 1, nil
				}
				terms, found = 2*terms, nil
			}
			scale, heading = scale+side, side
			moves++
			continue
		}
		// Two changes guard against one that is small by luck.
		if found = append(found, time); len(found) >= 3 {
			last := found[len(found)-3:]
			change := max(math.Abs(last[2]-last[1]), math.Abs(last[1]-last[0])/8) / time
			if change <= tolerance || terms >= v.maxTerms {
				return max(least, floor, min(time, most, ceiling)), change, nil
			}
		}
		if terms >= v.maxTerms {
			return time, 1, nil
		}
		terms, heading = 2*terms, 0
	}
	return 0, 0, ErrTooHard
}

// smooth returns the distribution function without its atom, by one scale's
// series. Times are in units of 2^scale.
func (l *Law) smooth(scale, state, terms int) func(t float64) float64 {
	v := l.inverter
	series, taper := l.coefficients(scale, state, terms), v.taper(terms)
	return func(t float64) float64 {
		turn, sum := cmplx.Rect(1, math.Pi*t), complex128(0)
		for k := terms - 1; k > 0; k-- {
			sum = (sum + complex(real(series[k])*taper[k], imag(series[k])*taper[k])) * turn
		}
		return math.Exp(v.damping*t/2) * (real(series[0])/2 + real(sum))
	}
}

// below returns the chance that the total is under x > 0, by one scale's series.
func (l *Law) below(scale, state, terms int) func(t float64) float64 {
	v, smooth := l.inverter, l.smooth(scale, state, terms)
	atom, steady := l.atoms[state], v.steady(state, l.wear())
	if atom <= 1e-14 {
		return smooth
	}
	return func(t float64) float64 {
		return smooth(t) + atom*(1-Exceeds(steady, v.scatter, math.Ldexp(t, scale)))
	}
}

// Tail returns the chance that the total is x > 0 or more. It lengthens the
// series until that changes by less than 1e-6, or may not be longer.
func (l *Law) Tail(state int, x float64) float64 {
	switch least, most := l.inverter.support(l.wear()); {
	case x <= least:
		return 1
	case x > most:
		return 0
	}
	t, scale := math.Frexp(x)
	chance := math.Inf(1)
	for terms := 2 * firstTerms; terms <= l.inverter.maxTerms; terms *= 2 {
		last := chance
		if chance = l.below(scale, state, terms)(t); math.Abs(chance-last) < 1e-6 {
			break
		}
	}
	return max(0, min(1-chance, 1))
}

// root looks for the quantile at one scale. If it lies below or above the times
// that the scale serves, side is −1 or 1.
func (l *Law) root(scale, state int, level float64, terms int) (time float64, side int) {
	v, atom, smooth := l.inverter, l.atoms[state], l.smooth(scale, state, terms)
	if v.scatter > 0 { // the atom is spread out, and leaves no step
		atom, smooth = 0, l.below(scale, state, terms)
	}
	// The range overlaps its neighbours', so that a root never falls between two.
	lo, hi := 0.42, 1.15
	steady := math.Ldexp(v.steady(state, l.wear()), -scale)
	if steady <= lo {
		level -= atom
	}
	below, above := smooth(lo)-level, smooth(hi)-level
	if atom > 1e-14 && lo < steady && steady <= hi {
		switch at := smooth(steady) - level; {
		case at >= 0:
			hi, above = steady, at
		case at+atom >= 0:
			return math.Ldexp(steady, scale), 0
		default:
			level -= atom
			lo, below, above = steady, at+atom, above+atom
		}
	}
	switch {
	case below >= 0:
		return 0, -1
	case !(above >= 0):
		return 0, 1
	}
	return math.Ldexp(scalar.Root(func(t float64) float64 { return level - smooth(t) }, lo, hi, -below, -above, 1e-6), scale), 0
}
