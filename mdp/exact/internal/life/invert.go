package life

import (
	"errors"
	"math"
	"math/bits"
	"math/cmplx"
	"runtime"
	"slices"
	"sync"

	"wearsim/mdp/exact/internal/scalar"
)

const (
	// tolerance is the relative change of a quantile at which a series is long enough.
	tolerance  = 7e-4
	firstTerms = 32
	// MaxStates is the most states for which four times firstTerms ladders are affordable.
	MaxStates = 32
	// maxWork bounds the complex multiplications of a whole table: under a minute.
	maxWork = 3e10
	// maxKept bounds the entries of the ladders that are kept: 270 MB.
	maxKept = 16 << 20
)

// ErrTooHard reports a model whose quantiles are out of reach.
var ErrTooHard = errors.New("quantiles of the remaining life would take too long for a model this large and stiff; merge states, or use the mean")

// Inverter finds quantiles for one model, a band of wear at a time.
type Inverter struct {
	generator [][]float64
	rates     []float64
	// damping is the real part of s, times the series' period. Later periods
	// leak into the answer by exp(−damping).
	damping  float64
	maxTerms int
	tapers   map[int][]float64
	work     float64

	cell float64
	// racks is by scale. Scale e serves times near (2^(e−1), 2^e], with a period of 2^(e+1).
	racks map[int]*rack
	kept  int
}

// rack holds the ladders of the frequencies used so far, at one scale of time.
type rack struct {
	ladders []ladder
	// spare counts the rungs below the current cell.
	spare int
	used  bool
}

// NewInverter returns an inverter for a generator and wear rates, and for
// levels no nearer to 0 or 1 than tail. Its first band goes up to the given wear.
func NewInverter(generator [][]float64, rates []float64, wear, tail float64) *Inverter {
	v := &Inverter{
		generator: generator, rates: rates, damping: 12 - math.Log(tail), maxTerms: 4096,
		tapers: map[int][]float64{}, cell: wear / Cells, racks: map[int]*rack{},
	}
	for n := len(rates); v.maxTerms*n*n > 4*firstTerms*MaxStates*MaxStates; {
		v.maxTerms /= 2
	}
	return v
}

// NextBand halves the wear that [Cells] cells stand for. Earlier laws are then void.
func (v *Inverter) NextBand() {
	v.cell /= 2
	for e, s := range v.racks {
		if s.spare--; s.spare < 0 || !s.used {
			v.drop(e)
			delete(v.racks, e)
		}
		s.used = false
	}
}

func (v *Inverter) drop(e int) {
	v.kept -= len(v.racks[e].ladders) * rungs * len(v.rates) * len(v.rates)
	v.racks[e].ladders = nil
}

func (v *Inverter) frequency(e, k int) complex128 {
	return complex(math.Ldexp(v.damping, -e-1), math.Ldexp(math.Pi*float64(k), -e))
}

func (v *Inverter) rack(e int) *rack {
	if v.racks[e] == nil {
		v.racks[e] = &rack{spare: spareRungs}
	}
	v.racks[e].used = true
	return v.racks[e]
}

// ladders returns the first ladders of a scale.
func (v *Inverter) ladders(e, count int) []ladder {
	if v.kept > maxKept {
		for other := range v.racks {
			if other != e {
				v.drop(other)
			}
		}
	}
	s, n := v.rack(e), len(v.rates)
	have := len(s.ladders)
	if have >= count {
		return s.ladders[:count]
	}
	s.ladders = append(s.ladders, make([]ladder, count-have)...)
	var group sync.WaitGroup
	workers := min(runtime.GOMAXPROCS(0), 8)
	for worker := range workers {
		group.Go(func() {
			for k := have + worker; k < count; k += workers {
				s.ladders[k] = newLadder(v.generator, v.rates, math.Ldexp(v.cell, -s.spare), v.frequency(e, k))
			}
		})
	}
	group.Wait()
	v.kept += (count - have) * rungs * n * n
	v.work += float64(count-have) * float64((rungs+fineBits)*(n*n*n+20))
	return s.ladders[:count]
}

// taper returns weights that fall smoothly from 1 to 0, so that a corner of the
// law disturbs the series only nearby.
func (v *Inverter) taper(terms int) []float64 {
	if v.tapers[terms] == nil {
		for k := range terms {
			v.tapers[terms] = append(v.tapers[terms], math.Erfc(8*(float64(k)/float64(terms)-0.5))/2)
		}
	}
	return v.tapers[terms]
}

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
	n := len(v.rates)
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
	n := len(v.rates)
	transform, series := l.transform(scale, terms), l.series[key]
	blur := math.Ldexp(0.5/float64(l.cells), -fineBits-v.rack(scale).spare)
	series = slices.Grow(series, max(0, terms-len(series)))
	for k := len(series); k < terms; k++ {
		s, value := v.frequency(scale, k), transform[k*n+state]
		if atom := l.atoms[state]; atom > 1e-14 {
			// The second term is the blur that the ladder gives the atom.
			st := s * complex(l.wear()/v.rates[state], 0)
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
func (l *Law) Quantile(state int, level, guess float64) (time, uncertainty float64, err error) {
	v := l.inverter
	_, scale := math.Frexp(guess)
	var found []float64
	heading := 0
	for terms, moves := firstTerms, 0; moves < 1000 && v.work < maxWork; {
		time, side := l.root(scale, state, level, terms)
		if side != 0 {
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
				return max(l.wear()/slices.Max(v.rates), min(time, l.wear()/slices.Min(v.rates))), change, nil
			}
		}
		if terms >= v.maxTerms {
			return time, 1, nil
		}
		terms, heading = 2*terms, 0
	}
	return 0, 0, ErrTooHard
}

// root looks for the quantile at one scale. If it lies below or above the times
// that the scale serves, side is −1 or 1.
func (l *Law) root(scale, state int, level float64, terms int) (time float64, side int) {
	v, atom := l.inverter, l.atoms[state]
	series, taper := l.coefficients(scale, state, terms), v.taper(terms)
	// Times here are in units of 2^scale.
	smooth := func(t float64) float64 {
		turn, sum := cmplx.Rect(1, math.Pi*t), complex128(0)
		for k := terms - 1; k > 0; k-- {
			sum = (sum + complex(real(series[k])*taper[k], imag(series[k])*taper[k])) * turn
		}
		return math.Exp(v.damping*t/2) * (real(series[0])/2 + real(sum))
	}
	// The range overlaps its neighbours', so that a root never falls between two.
	lo, hi := 0.42, 1.15
	steady := math.Ldexp(l.wear()/v.rates[state], -scale)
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
