package ensemble

import "math"

// slope holds how fast the cost from a node changes with the wear and the age.
type slope struct{ wear, age float64 }

// times returns the change in the cost that a difference between two parts makes.
func (s *slope) times(wear, age float64) float64 { return s.wear*wear + s.age*age }

// passing returns the change in the cost as a unit of time passes at a rate of wear.
func (s *slope) passing(rate float64) float64 { return s.times(rate, 1) }

func (s *slope) add(factor float64, other slope) {
	s.wear += factor * other.wear
	s.age += factor * other.age
}

// terrain is what a batch knows of the cost around one node.
type terrain struct {
	// own is the slope in the node's state, and moved its mean after a move.
	own, moved slope
	// bend is how far the cost is from linear within the node.
	bend float64
	// leap is the wear from which gains are drawn apart, or 0.
	leap float64
}

// survey returns the terrain of each node. It serves only to take noise out and
// to share the effort, so that an error in it adds no bias.
func (g *guide) survey(d *dynamics, cells *grid) []terrain {
	all, n := make([]terrain, len(g.offsets)), cells.states
	along := func(node, stride int32, middles []float64, at int32) (slope, bend float64) {
		towards := func(next int32) float64 {
			return (g.offsets[node+(next-at)*stride] - g.offsets[node]) / (middles[next] - middles[at])
		}
		last := int32(len(middles) - 1)
		if last == 0 {
			return 0, 0
		}
		below, above := at-1, at+1
		if at == 0 {
			below = above
		} else if at == last {
			above = below
		}
		a, b := towards(below), towards(above)
		width := math.Abs(middles[above]-middles[at]) + math.Abs(middles[below]-middles[at])
		bend = (math.Abs(a-b) + math.Abs(a+b)/20) * width / 2
		// The cost may jump at a limit, so the gentler slope counts for more.
		if gentle := min(math.Abs(a), math.Abs(b)); (a > 0) == (b > 0) {
			return math.Copysign(min(math.Abs(a+b)/2, 2*gentle), a), bend
		}
		return 0, bend
	}
	for node := int32(len(all)) - 1; node >= 0; node-- {
		t, cell, i := &all[node], node/n, node%n
		switch {
		case cell >= workingCells:
			var inWear, inAge float64
			w, a := cells.place(cell)
			t.own.wear, inWear = along(node, n*cells.ages, cells.wear.middles, w)
			t.own.age, inAge = along(node, n, cells.age.middles, a)
			if t.bend = inWear + inAge; d.scatter > 0 {
				t.leap = g.findLeap(d, cells, node)
			}
		case cell == newCell:
			*t = all[workingCells*n+i]
		case cell == firstCell:
			*t = all[cells.cell(d.Wear, 0)*n+i]
		}
	}
	for node := range all {
		i := int32(node) % n
		for _, m := range d.states[i].moves {
			all[node].moved.add(m.chance, all[int32(node)-i+m.to].own)
		}
	}
	return all
}
