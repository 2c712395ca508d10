package gain

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
)

// rule is a Gauss–Legendre rule on [0, 1].
type rule struct{ x, weight []float64 }

func newRule(points int) rule {
	r := rule{make([]float64, points), make([]float64, points)}
	quad.Legendre{}.FixedLocations(r.x, r.weight, 0, 1)
	return r
}

var shortRule, longRule = newRule(3), newRule(10)

// quadrature visits the nodes of a rule for the panel's density from lo to hi,
// each with its weights on the panel's terms. The rule resolves what the scatter
// leaves of a function with kinks at the multiples of cell, which may be 0.
func (l *Law) quadrature(p *panel, lo, hi, cell float64, visit func(w float64, density []float64)) {
	var density [terms]float64
	for lo < hi {
		end, r := lo+max(l.scatter, 3*math.Sqrt(l.scatter*lo)), longRule
		if end-lo < cell {
			end = (math.Floor(lo/cell+1e-6) + 1) * cell
			if cell < (p.hi-p.lo)/64 {
				r = shortRule
			}
		}
		if end > hi || end <= lo {
			end = hi
		}
		for k, x := range r.x {
			w := lo + x*(end-lo)
			density = p.density(w, r.weight[k]*(end-lo))
			visit(w, density[:])
		}
		lo = end
	}
}

// Width returns the length of what [Law.Project] returns, at most.
func (l *Law) Width(cell float64, nodes int) int { return int(min(l.Top()/cell+2, float64(nodes))) }

// Project returns the law of the gain on the first multiples of cell, one matrix
// after another. Each gain is shared between the two multiples beside it so as to
// keep its mean, which is a projection on hat functions. The result ends where
// the mass does, or after the given number of nodes.
func (l *Law) Project(cell float64, nodes int) []float64 {
	size, width := len(l.Total), l.Width(cell, nodes)
	projected := make([]float64, width*size)
	h := newHats(l.scatter, cell, width)
	for _, atom := range l.Atoms {
		first, shares := h.of(atom.Gain)
		for c, share := range shares {
			floats.AddScaled(projected[(first+c)*size:][:size], share, atom.Mass)
		}
	}
	// The scatter is the same for all entries, so it is applied to the terms of a panel.
	weights := make([]float64, width*terms)
	for _, p := range l.panels {
		from, to := width, 0
		l.quadrature(&p, p.lo, min(p.hi, l.reach), cell, func(w float64, density []float64) {
			first, shares := h.of(w)
			for c, share := range shares {
				if share != 0 {
					floats.AddScaled(weights[(first+c)*terms:][:terms], share, density)
				}
			}
			if len(shares) > 0 {
				from, to = min(from, first), max(to, first+len(shares))
			}
		})
		for c := from; c < to; c++ {
			p.addTo(projected[c*size:][:size], weights[c*terms:][:terms])
			clear(weights[c*terms:][:terms])
		}
	}
	return l.trim(projected)
}

// trim moves a negligible tail to the last node before it.
func (l *Law) trim(projected []float64) []float64 {
	size := len(l.Total)
	n := size / l.Columns
	for len(projected) > size {
		last := projected[len(projected)-size:]
		for row := range slices.Chunk(last, l.Columns) {
			if math.Abs(floats.Sum(row[:n])) > 1e-14 {
				return projected
			}
		}
		for e, x := range last {
			if e%l.Columns >= n && math.Abs(x) > 1e-14*floats.Sum(l.Total[e-e%l.Columns+n:][:l.Columns-n]) {
				return projected
			}
		}
		projected = projected[:len(projected)-size]
		floats.Add(projected[len(projected)-size:], last)
	}
	return projected
}

// hats projects the gain for one mean gain after another.
type hats struct {
	scatter, cell float64
	// step is a cell in units of the scatter, and logs holds the logarithm of each
	// node in those units.
	step   float64
	logs   []float64
	shares []float64
}

func newHats(scatter, cell float64, nodes int) *hats {
	h := &hats{scatter: scatter, cell: cell, shares: make([]float64, nodes+1)}
	if scatter > 0 {
		h.step = cell / scatter
		for c := range nodes + 1 {
			h.logs = append(h.logs, math.Log(float64(c)*h.step))
		}
	}
	return h
}

// singularCells is how many cells from 0 feel that a density may be infinite there.
const singularCells = 32

// of returns the shares of the nodes from first on, which hold until the next call.
func (h *hats) of(mean float64) (first int, shares []float64) {
	nodes := len(h.shares) - 1
	lo, hi := mean/h.cell, mean/h.cell
	sharp := h.scatter*(mean+h.scatter) < 1e-16*h.cell*h.cell || mean == 0
	if !sharp {
		lo, hi = support(mean / h.scatter)
		lo, hi = lo/h.step, hi/h.step
	}
	if lo >= float64(nodes) {
		return 0, nil
	}
	first, last := int(lo), int(min(hi, float64(nodes-1)))
	shares = h.shares[:last-first+2]
	clear(shares)
	if sharp {
		shares[1] = lo - float64(first)
		shares[0] = 1 - shares[1]
	} else {
		h.spread(shares, newGamma(mean/h.scatter), first)
		if hi < float64(nodes) { // no mass lies beyond, so none may be lost
			floats.Scale(1/floats.Sum(shares), shares)
		}
	}
	return first, shares[:min(len(shares), nodes-first)]
}

// spread projects a gamma law on the nodes from first on. Where its density f is
// smooth, a node's share is h(f + h²f″/12 + h⁴f⁗/360). Elsewhere it comes from the
// distribution function.
func (h *hats) spread(shares []float64, g gamma, first int) {
	deviation := math.Sqrt(max(g.shape, 1))
	rough := len(shares)
	if h.step <= deviation/8 || h.step <= deviation/2 && first >= singularCells {
		rough = max(0, min(singularCells-first, rough))
	}
	if rough > 0 {
		below, shortfall := g.below(float64(first) * h.step)
		for c := range rough {
			_, next := g.below(float64(first+c+1) * h.step)
			upTo := (next - shortfall) / h.step
			shares[c], below, shortfall = upTo-below, upTo, next
		}
	}
	for c := rough; c < len(shares); c++ {
		node := float64(first + c)
		// These are the first two derivatives of ln f, by the node's number.
		near := 1 / node
		slope, bend := (g.shape-1)*near-h.step, (1-g.shape)*near*near
		second := slope*slope + bend
		fourth := second*second + 2*bend*(2*slope*slope+bend-4*slope*near+3*near*near)
		shares[c] = g.moment(node*h.step, h.logs[first+c]) * near * (1 + second/12 + fourth/360)
		if shares[c] < 1e-19 && slope < 0 {
			return
		}
	}
}
