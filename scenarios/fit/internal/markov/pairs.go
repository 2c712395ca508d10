package markov

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// pairs is a log of snapshots reduced to what its likelihood needs: counts of
// (state, next state) at a few time steps. An octave of steps with few distinct
// values keeps them. In any other, each pair is spread over the octave's
// Chebyshev points with its Lagrange weights, so that the sum of a smooth
// function over the points is its sum over the pairs. After this one pass,
// nothing in the estimate depends on the number of rows.
type pairs struct {
	m     int
	bands []*band // in rising order of step
}

// band holds the pairs whose steps lie in one octave.
type band struct {
	lo, hi     float64
	n          float64
	sum, sumSq float64 // of the steps
	spread     bool    // nodes are Chebyshev points, not the steps themselves
	nodes      []node
	counts     []float64 // over all nodes
}

type node struct {
	step   float64
	counts []float64 // in a spread band, fractions of either sign
}

// sameStep allows for the rounding in a difference of two large times.
func sameStep(a, b float64) bool { return math.Abs(a-b) <= 1e-6*a }

// bandOf shifts the octaves' edges away from round steps, which rounding would
// otherwise split in two.
func bandOf(step float64) int { return octaveOf(step * 1.09) }

func (b *band) find(step float64) int {
	return slices.IndexFunc(b.nodes, func(n node) bool { return sameStep(n.step, step) })
}

func newPairs(m int, log []Series) *pairs {
	var bands [octaves]*band
	for _, s := range log {
		for n := 1; n < len(s.Times); n++ {
			step := s.Times[n] - s.Times[n-1]
			b := bands[bandOf(step)]
			if b == nil {
				b = &band{lo: step, hi: step, counts: make([]float64, m*m)}
				bands[bandOf(step)] = b
			}
			b.lo, b.hi = min(b.lo, step), max(b.hi, step)
			b.n, b.sum, b.sumSq = b.n+1, b.sum+step, b.sumSq+step*step
			b.counts[int(s.States[n-1])*m+int(s.States[n])]++
			if b.spread || b.find(step) >= 0 {
				continue
			}
			if b.spread = len(b.nodes) == order; !b.spread {
				b.nodes = append(b.nodes, node{step, make([]float64, m*m)})
			}
		}
	}
	p := &pairs{m: m}
	for _, b := range bands {
		if b == nil {
			continue
		}
		p.bands = append(p.bands, b)
		if b.spread {
			for k, x := range chebyshev {
				b.nodes[k].step = b.lo + x*(b.hi-b.lo)
			}
		}
	}
	var w [order]float64
	for _, s := range log {
		for n := 1; n < len(s.Times); n++ {
			step := s.Times[n] - s.Times[n-1]
			b, cell := bands[bandOf(step)], int(s.States[n-1])*m+int(s.States[n])
			if !b.spread {
				b.nodes[b.find(step)].counts[cell]++
				continue
			}
			lagrange((step-b.lo)/(b.hi-b.lo), &w)
			for k := range b.nodes {
				b.nodes[k].counts[cell] += w[k]
			}
		}
	}
	return p
}

// even reports whether all steps are the same.
func (p *pairs) even() bool { return len(p.bands) == 1 && len(p.bands[0].nodes) == 1 }

// shortStep returns about the step that one pair in twenty lies below.
func (p *pairs) shortStep() float64 {
	total := 0.0
	for _, b := range p.bands {
		total += b.n
	}
	below := 0.0
	for _, b := range p.bands {
		if below += b.n; below >= total/20 {
			return b.sum / b.n
		}
	}
	return 0
}

// sketch returns one or two steps that share the band's mean and variance.
// They are enough for the information, which needs few digits and costs m⁶.
func (b *band) sketch() []float64 {
	mean := b.sum / b.n
	if variance := b.sumSq/b.n - mean*mean; variance > 0.0025*mean*mean {
		return []float64{mean - math.Sqrt(variance), mean + math.Sqrt(variance)}
	}
	return b.mean()
}

// mean is a rougher sketch, enough to steer the search.
func (b *band) mean() []float64 { return []float64{b.sum / b.n} }

func rowSum(m int, a []float64, i int) float64 { return floats.Sum(a[i*m:][:m]) }
