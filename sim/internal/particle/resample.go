package particle

// maxCopies is how many copies of a particle resample writes without a loop.
const maxCopies = 3

// stateReserve is the share of a population that is spread evenly over the states
// that have any weight at all, however little.
const stateReserve = 0.125

// totals is what resample must know of the live particles. Their worth is their
// weight, tilted if there is a tilt; their influence is that worth as it counts
// in the result, which is less for an origin that has more than its share.
type totals struct {
	worth float64
	// influence is by state, and importance is its total with each particle counted
	// by its importance.
	influence  []float64
	importance float64
}

func (c *totals) take(d *dynamics, particles []particle) {
	influence := zeroed(c.influence, len(d.states))
	var total, importance float64
	for k := range particles {
		p := &particles[k]
		worth := p.weight
		if d.tilt.worth != nil {
			worth *= d.tilt.of(p)
		}
		total += worth
		worth *= d.influences[p.origin]
		influence[p.state] += worth
		if d.importance != nil {
			importance += worth * d.importance.of(p)
		}
	}
	*c = totals{worth: total, influence: influence, importance: importance}
}

// resample is systematic resampling (Kitagawa, 1996).
// It picks about wanted parents from the queue, at evenly spaced places,
// each particle in proportion to its worth. That ends light lives, splits heavy
// ones, and leaves the next step's cost a function of what was sorted alone.
//
// Rare lives can bear much of a cost, and a population that had none of them would
// be sure of a wrong answer. So more are kept, at less weight: a few in every
// state, and up to size that are close to a very costly failure.
//
// Whatever weight a particle gains or loses is tallied, with the other sign, as
// a new part in its state. That has mean zero, and keeps each origin's weight
// exact: a loss would be magnified by 1/(1−λ).
func (s *population) resample(d *dynamics, wanted float64, size int) {
	c, states := &s.totals, len(d.states)
	density := wanted / c.worth
	splittingDensity := min(density, float64(size)/c.importance)
	stateDensity := c.influence
	for i, influence := range c.influence {
		stateDensity[i] = stateReserve * wanted / float64(states) / max(influence, negligibleDiscount)
	}
	cells, parents := s.lives.cells, s.parents[:cap(s.parents)]

	place, count := s.random.uniform(), 0
	for k := range s.queue {
		p := &s.queue[k]
		reserve := stateDensity[p.state]
		if d.importance != nil {
			reserve = greater(reserve, splittingDensity*d.importance.of(p))
		}
		copiesPerWeight := greater(density, reserve*d.influences[p.origin])
		if d.tilt.worth != nil {
			copiesPerWeight *= d.tilt.of(p)
		}
		place += p.weight * copiesPerWeight
		next, weight := int(place), 1/copiesPerWeight
		cells[int(p.origin)*states+int(p.state)].renewed += p.weight - float64(next-count)*weight
		p.weight = weight

		*(*[maxCopies]int32)(parents[count:]) = [maxCopies]int32{int32(k), int32(k), int32(k)}
		for c := count + maxCopies; c < next; c++ {
			parents[c] = int32(k)
		}
		count = next
	}
	s.parents = parents[:count]
}

// room returns the most particles that a population of the given size can hold.
func room(d *dynamics, size int) int {
	most := size + int(stateReserve*float64(size)) + 4*d.nodes() // launching rounds up
	if d.importance != nil {
		most += size
	}
	return most
}
