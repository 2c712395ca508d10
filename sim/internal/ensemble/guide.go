package ensemble

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// guide is the solution of a chain on the nodes.
type guide struct {
	// values holds the cost from a new part in each state, and offsets how much
	// more it is from each node of that state.
	values  []value
	offsets []float64
	// launch holds, for each state, the discounted number of lives that begin
	// there, and lives is the number of all, with a worn first part.
	launch []float64
	lives  float64
	// importance holds, for each node, the cost of the rest of the life and of the
	// next one. total is its sum over a launch.
	importance []float64
	total      float64
	// risk holds, for each node, what a failure of this life adds to its cost, and lost
	// the share of the weight that the discount takes in this life.
	risk, lost []float64
	// steps holds, for each node, the sum of the rows' steps over the rest of the life.
	steps []float64
}

// value is a cost in two parts. States that the discount hardly tells apart
// share a base, so that their differences keep their digits.
type value struct{ base, rest float64 }

func (v value) sum() float64 { return v.base + v.rest }

func (v value) minus(w value) float64 { return (v.base - w.base) + (v.rest - w.rest) }

// cost returns the guide's own cost from the start.
func (g *guide) cost(d *dynamics) float64 {
	cost := 0.0
	for i, chance := range d.Model.Start {
		cost += chance * g.values[i].sum()
		if d.Wear > 0 {
			cost += chance * g.offsets[firstCell*len(d.states)+i]
		}
	}
	return cost
}

// residual returns the sum, over the steps behind a balance, of their cost and of
// the change that they make in the guide.
func (g *guide) residual(d *dynamics, b *balance) float64 {
	sum := b.cost + floats.Dot(b.net, g.offsets)
	for i, own := range g.values {
		sum -= b.lost[i] * own.sum()
		for _, m := range d.states[i].moves {
			sum += b.moved[i] * m.chance * g.values[m.to].minus(own)
		}
	}
	return sum
}

// strayed returns the part of the residual that is the luck of coasting moves.
func (g *guide) strayed(weights []float64) (sum float64) {
	for node, weight := range weights {
		sum += weight * (g.offsets[node] + g.values[node%len(g.values)].rest)
	}
	return sum
}

// A node's fate says how its life ends. It holds these sums, and then the
// discounted chance that the next life begins in each state.
const (
	fateCost = iota
	fateRisk
	fateSteps
	fateLost
	// fateGone is the sum of all chances, kept so that nothing is subtracted.
	fateGone
	fateNext
)

// solver solves chains, and is only scratch space.
//
// It eliminates without subtracting (Grassmann, Taksar and Heyman, Operations
// Research 33(5), 1985), so it keeps its digits however slight the discount is
// and however rare a state.
type solver struct {
	states, width int
	// fates holds those of all nodes, and moved those after a move.
	fates, moved []float64
	// within holds the flows between the states of one cell, by rows.
	within []float64
	chain  tally
}

// leastWeight is the least that is not treated as nothing.
const leastWeight = 1e-300

func (s *solver) fate(node int) []float64 { return s.fates[node*s.width:][:s.width] }

func (s *solver) solve(d *dynamics, cells *grid, t tally) *guide {
	s.states, s.width = len(d.states), fateNext+len(d.states)
	s.fates, s.moved = zeroed(s.fates, len(t)*s.width), zeroed(s.moved, len(t)*s.width)
	for i := range s.states { // to the other cells, a new part is the end
		s.fate(i)[fateGone], s.fate(i)[fateNext+i] = 1, 1
	}
	s.move(d, newCell)
	s.absorb(d, t, failedCell)
	s.absorb(d, t, outgoingCell)
	for cell := cells.cells() - 1; cell >= firstCell; cell-- {
		s.absorb(d, t, cell)
	}
	lives := make([]float64, s.states*s.width)
	for i := range s.states {
		s.gather(d, lives[i*s.width:][:s.width], &t[i], newCell, i)
	}
	for i := range s.states {
		life := lives[i*s.width:][:s.width]
		floats.ScaleTo(s.fate(i), 1/max(life[fateGone], leastWeight), life)
	}

	g := &guide{launch: make([]float64, s.states)}
	for i, chance := range d.Model.Start {
		if d.Wear == 0 {
			g.launch[i] = chance
		} else {
			floats.AddScaled(g.launch, chance, s.fate(firstCell*s.states + i)[fateNext:])
		}
	}
	s.renew(g)
	s.spread(d, g, len(t))
	return g
}

// gather adds to a fate those of the nodes that a row leads to. Flows within a
// cell other than the new one go to s.within.
func (s *solver) gather(d *dynamics, fate []float64, r *row, cell, i int) {
	fate[fateCost], fate[fateSteps], fate[fateLost], fate[fateGone] = r.cost, r.steps, r.lost, r.lost
	fate[fateRisk] = r.risk
	r.flows(int32(cell), func(to int32, f flow) {
		if int(to) == cell && cell != newCell {
			for _, m := range d.states[i].moves {
				s.within[i*s.states+int(m.to)] += f.moving * m.chance
			}
			return
		}
		at := (int(to)*s.states + i) * s.width
		addScaled(fate, f.staying, s.fates[at:])
		addScaled(fate, f.moving, s.moved[at:])
	})
}

// absorb finds the fates of one cell's nodes, given those of the cells that they lead to.
func (s *solver) absorb(d *dynamics, t tally, cell int) {
	n, first := s.states, cell*s.states
	s.within = zeroed(s.within, n*n)
	for i := range n {
		s.gather(d, s.fate(first+i), &t[first+i], cell, i)
	}
	for k := n - 1; k >= 0; k-- {
		onward, fate := s.within[k*n:][:k], s.fate(first+k)
		pivot := max(fate[fateGone]+floats.Sum(onward), leastWeight)
		floats.Scale(1/pivot, onward)
		floats.Scale(1/pivot, fate)
		for i := range k {
			addScaled(s.within[i*n:][:k], s.within[i*n+k], onward)
			addScaled(s.fate(first+i), s.within[i*n+k], fate)
		}
	}
	for k := range n {
		for j, chance := range s.within[k*n:][:k] {
			addScaled(s.fate(first+k), chance, s.fate(first+j))
		}
	}
	s.move(d, cell)
}

func (s *solver) move(d *dynamics, cell int) {
	for i := range s.states {
		for _, m := range d.states[i].moves {
			addScaled(s.moved[(cell*s.states+i)*s.width:][:s.width], m.chance, s.fate(cell*s.states+int(m.to)))
		}
	}
}

// renew solves the renewal equation V = a + M V that the fates of new parts
// make. It turns g.launch from the law of the first new part into ν (I − M)⁻¹.
func (s *solver) renew(g *guide) {
	n := s.states
	s.within = append(s.within[:0], s.fates[:n*s.width]...)
	row := func(i int) []float64 { return s.within[i*s.width:][:s.width] }
	pivots := make([]float64, n)
	for k := n - 1; k >= 0; k-- {
		own := row(k)[:fateNext+k]
		pivots[k] = max(own[fateLost]+floats.Sum(own[fateNext:]), leastWeight)
		for i := range k {
			addScaled(row(i)[:len(own)], row(i)[fateNext+k]/pivots[k], own)
		}
		addScaled(g.launch[:k], g.launch[k]/pivots[k], own[fateNext:])
	}

	g.values = make([]value, n)
	for k := range n {
		own, onward := row(k), row(k)[fateNext:][:k]
		var base float64
		if floats.Sum(onward) > own[fateLost] {
			base = g.values[floats.MaxIdx(onward)].base
		}
		sum := own[fateCost] - own[fateLost]*base
		for j, chance := range onward {
			sum += chance * g.values[j].minus(value{base: base})
		}
		if g.values[k] = (value{base, sum / pivots[k]}); base == 0 {
			g.values[k] = value{base: sum / pivots[k]}
		}

		for i := range k {
			g.launch[k] += g.launch[i] * row(i)[fateNext+k]
		}
		g.launch[k] /= pivots[k]
	}
}

// spread carries the solution from the new parts to every node.
func (s *solver) spread(d *dynamics, g *guide, nodes int) {
	g.offsets, g.importance, g.steps = make([]float64, nodes), make([]float64, nodes), make([]float64, nodes)
	g.risk, g.lost = make([]float64, nodes), make([]float64, nodes)
	for node := range nodes {
		fate, own := s.fate(node), g.values[node%s.states]
		offset, importance := fate[fateCost]-fate[fateLost]*own.sum(), fate[fateCost]
		for j, chance := range fate[fateNext:] {
			offset += chance * g.values[j].minus(own)
			importance += chance * s.fates[j*s.width+fateCost]
		}
		if node >= s.states {
			g.offsets[node], g.lost[node] = offset, fate[fateLost]
		}
		g.importance[node], g.risk[node], g.steps[node] = importance, fate[fateRisk], fate[fateSteps]
	}
	count := func(node int, weight float64) {
		g.lives += weight
		g.total += weight * g.importance[node]
	}
	for i, weight := range g.launch {
		if count(i, weight); d.Wear > 0 {
			count(firstCell*s.states+i, d.Model.Start[i])
		}
	}
}

// lengths holds the mean number of steps that is left from each node, and that of a launch.
type lengths struct {
	left []float64
	mean float64
}

// lengths counts each step by its importance, as the effort does. So a steep
// discount does not shorten a life whose costs all come at its end.
func (s *solver) lengths(d *dynamics, cells *grid, prior tally, rough *guide) lengths {
	weighted := slices.Clone(prior)
	for node := range weighted {
		weighted[node].steps *= rough.importance[node]
	}
	l := lengths{left: s.solve(d, cells, weighted).steps, mean: 1}
	for i, weight := range rough.launch {
		if l.mean += weight * l.left[i] / max(rough.total, leastWeight); d.Wear > 0 {
			l.mean += d.Model.Start[i] * l.left[firstCell*s.states+i] / max(rough.total, leastWeight)
		}
	}
	for node, importance := range rough.importance {
		l.left[node] = 1 + l.left[node]/max(importance, leastWeight)
	}
	return l
}

// addScaled adds factor·from to all of to.
func addScaled(to []float64, factor float64, from []float64) {
	if factor != 0 {
		floats.AddScaled(to, factor, from[:len(to)])
	}
}

// zeroed returns n zeros, in the memory of old if it is large enough.
func zeroed[T any](old []T, n int) []T {
	old = resized(old, n)
	clear(old)
	return old
}

// resized returns n elements of any value, in the memory of old if it is large enough.
func resized[T any](old []T, n int) []T {
	if cap(old) < n {
		// The slack also keeps two workers' small tables off one cache line.
		return make([]T, n, n+n/4+16)
	}
	return old[:n]
}
