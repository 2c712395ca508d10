package exact

import (
	"slices"
	"sort"
	"sync"
)

// maxStored is how many numbers of its series a curve keeps: 160 MB. Any
// further series is expanded again when it is needed.
const maxStored = 20 << 20

// piece is one step of a pass. It starts from the vector start, at a depth
// below its segment's top, and ends at the wear bottom. Its series holds over
// length, which is further if a threshold cut the step short.
type piece struct {
	series
	start                      []float64
	top, depth, length, bottom float64
}

// curve is what one pass carried, at every wear below the limit. It is safe
// for concurrent use.
type curve struct {
	pieces     []piece
	thresholds []float64
	// zero is the value at no wear.
	zero []float64

	mu         sync.Mutex // guards integrator
	integrator *integrator
}

// newCurve returns a curve that takes over w and records its next pass, which
// must use the curve's thresholds. The caller then sets zero.
func newCurve(w *integrator, thresholds []float64, room int) *curve {
	c := &curve{thresholds: slices.Clone(thresholds), integrator: w}
	w.record = func(p piece) {
		if room -= len(p.terms); room >= 0 {
			p.terms, p.start = slices.Clone(p.terms), nil
		} else {
			p.terms, p.start = nil, slices.Clone(p.start)
		}
		c.pieces = append(c.pieces, p)
	}
	return c
}

func (c *curve) at(u []float64, wear float64) {
	if !(wear > 0) {
		copy(u, c.zero)
		return
	}
	p := &c.pieces[sort.Search(len(c.pieces)-1, func(k int) bool { return c.pieces[k].bottom <= wear })]
	c.inPiece(u, p, max(0, min(p.top-wear-p.depth, p.length)))
}

func (c *curve) inPiece(u []float64, p *piece, depth float64) {
	if p.terms != nil {
		p.at(u, depth)
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.integrator.load(p.top, c.thresholds)
	c.integrator.expand(p.start, p.length) // it converged in the pass
	c.integrator.at(u, depth)
}

// entry returns entry i of a curve of one segment, at a depth below the wear
// limit. Unlike a wear, a depth keeps its digits when it is tiny.
func (c *curve) entry(i int, depth float64) float64 {
	p := &c.pieces[sort.Search(len(c.pieces)-1, func(k int) bool { return c.pieces[k+1].depth > depth })]
	depth = min(depth-p.depth, p.length)
	if p.terms != nil {
		return p.entry(i, len(c.zero), depth)
	}
	u := make([]float64, len(c.zero))
	c.inPiece(u, p, depth)
	return u[i]
}
