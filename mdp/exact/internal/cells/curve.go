package cells

import (
	"math"
	"slices"

	"wearsim/mdp/exact/internal/gain"
)

// curve gives the cost of waiting at any wear, from what a pass has left.
//
// With scatter that cost is continuous, and is interpolated. Without, it jumps
// wherever a run of periods at one wear rate ends on a threshold or on the limit.
// Then only the rest is interpolated, and those runs are followed exactly.
type curve struct {
	*Problem
	cells int
	cell  float64

	price  prices
	policy policy
	// smooth holds, for each period, the part of u that is interpolated, by cell and state.
	smooth [][]float64
	// taken holds w + offset, by cell and state.
	taken []float64
	// running holds, for each period of a sharp problem, the law of the running costs.
	running []*gain.Law
	// unworn holds, for each period, by how much u falls at a wear of exactly 0.
	unworn [][]float64
}

// middle returns the wear in the middle of cell d.
func (c *curve) middle(d int) float64 { return c.limit - (float64(d)+0.5)*c.cell }

// cellOf returns the cell that holds a wear from 0 to the limit.
func (c *curve) cellOf(wear float64) int { return min(int((c.limit-wear)/c.cell), c.cells-1) }

func (c *curve) setPrices(pr prices) {
	c.price, c.running = pr, nil
	if c.sharp {
		for _, period := range c.periods {
			c.running = append(c.running, period.law.Times(append(c.vector(), pr.running...)))
		}
	}
}

// interpolate returns state i's entry at a wear, from a table by cell and state.
func (c *curve) interpolate(table []float64, i int, wear float64) float64 {
	place := (c.limit-wear)/c.cell - 0.5
	d := max(0, min(int(place), c.cells-1))
	if !c.sharp { // near the limit u can be far from straight
		place = max(place, 0)
	}
	return table[d*c.n+i] + (place-float64(d))*(table[(d+1)*c.n+i]-table[d*c.n+i])
}

// wait returns u in state i, at a wear below the limit, for the period a.
func (c *curve) wait(a action, i int, wear float64) float64 {
	u := c.continuous(a, i, wear) + c.follow(a, i, wear)
	if wear == 0 {
		u -= c.unworn[a][i]
	}
	return u
}

// continuous returns u without the atom that is followed exactly.
func (c *curve) continuous(a action, i int, wear float64) float64 {
	u := c.interpolate(c.smooth[a], i, wear)
	if c.sharp {
		u += c.price.constant[a][i] - c.running[a].Entry(i, c.limit-wear)
	}
	return u
}

// visit is a part in a state and at a wear, with a discounted chance.
type visit struct {
	state        int
	wear, chance float64
}

// follow returns the part of u that comes from state i's atom.
func (c *curve) follow(a action, i int, wear float64) (sum float64) {
	var room [8]visit
	ahead := c.advance(room[:0], a, visit{i, wear, 1})
	for count := 0; len(ahead) > 0; count++ {
		v := ahead[len(ahead)-1]
		ahead = ahead[:len(ahead)-1]
		a := c.policy.at(v.state, v.wear)
		switch {
		case a == replace:
			sum += v.chance * (c.price.replace[v.state] + c.price.offset[v.state])
		case v.chance < 1e-10 || count > 8*maxAtomSteps:
			sum += v.chance * c.interpolate(c.taken, v.state, v.wear)
		default:
			sum += v.chance * (c.continuous(a, v.state, v.wear) + c.price.offset[v.state])
			ahead = c.advance(ahead, a, v)
		}
	}
	return sum
}

// advance adds where a visit's atom leads to a list that falls by wear. It merges
// visits to the same place, which come about where states share a wear rate.
func (c *curve) advance(ahead []visit, a action, from visit) []visit {
	step := &c.periods[a].steps[from.state]
	wear, same := from.wear+step.gain, 1e-13*c.limit
	if wear >= c.limit {
		return ahead
	}
	for _, j := range step.ends {
		k := len(ahead)
		for k > 0 && ahead[k-1].wear < wear+same && !(ahead[k-1].state == j && math.Abs(ahead[k-1].wear-wear) < same) {
			k--
		}
		if k > 0 && ahead[k-1].wear < wear+same {
			ahead[k-1].chance += from.chance * step.chance[j]
		} else {
			ahead = slices.Insert(ahead, k, visit{j, wear, from.chance * step.chance[j]})
		}
	}
	return ahead
}
