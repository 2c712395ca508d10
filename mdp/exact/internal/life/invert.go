package life

import (
	"errors"
	"math"
	"runtime"
	"sync"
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
	Process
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

// NewInverter returns an inverter for levels no nearer to 0 or 1 than tail. Its
// first band goes up to the given wear.
func NewInverter(p Process, wear, tail float64) *Inverter {
	v := &Inverter{
		Process: p, damping: 12 - math.Log(tail), maxTerms: 4096,
		tapers: map[int][]float64{}, cell: wear / Cells, racks: map[int]*rack{},
	}
	for n := min(len(p.pace), MaxStates); v.maxTerms*n*n > 4*firstTerms*MaxStates*MaxStates; {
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
	v.kept -= len(v.racks[e].ladders) * rungs * len(v.pace) * len(v.pace)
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
	s, n := v.rack(e), len(v.pace)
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
				s.ladders[k] = newLadder(v.Process, math.Ldexp(v.cell, -s.spare), v.frequency(e, k))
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
