package ensemble

import (
	"math"

	"wearsim/sim/internal/vector"
)

// coaster is a population's scratch space for coasting.
type coaster struct {
	legs  []leg
	route []stay
	// The numbers from used on are fresh.
	exponentials [256]float64
	picks        [256]uint32
	used         int
}

// leg says how the parent in hand steps from one state.
type leg struct {
	// mean is the step's length, and kept the share of the weight that goes on.
	rate, mean, kept float64
	// The parent steps only while its mean gain and the time passed are below these.
	gain, time float64
	replacing  bool
	// weight sums that of the steps taken, and drawn their weighted lengths.
	weight, drawn float64
}

// stay is one step of a route. The last is cut short, and the others end with a move.
type stay struct {
	state  int32
	length float64
}

// leg returns how a part in the cell in hand would step from state i.
func (p *population) leg(at part, i int32) leg {
	s := &p.states[i]
	l := leg{mean: 1 / s.calm, gain: math.Inf(1), time: math.Inf(1)}
	if p.coast.states[i].common == nil {
		return leg{time: -1}
	}
	if p.cell >= workingCells {
		l.rate, l.gain = s.rate, p.limit-at.wear
		heed := func(s *state) {
			l.gain, l.time = min(l.gain, p.safeGain(max(min(s.wearLimit, p.limit)-at.wear, 0))), min(l.time, s.ageLimit-at.age)
		}
		if l.replacing = p.integrated && s.reached(at.wear, at.age); l.replacing {
			l.mean = 1 / (s.calm + p.inspecting)
		} else if p.integrated || p.coupled {
			heed(s)
		}
		for k := 0; p.coupled && k < len(s.moves); k++ {
			heed(&p.states[s.moves[k].to])
		}
	}
	l.kept = s.exit * l.mean * p.coast.states[i].commonChance
	l.gain, l.time = l.gain-outOfReach*l.mean*l.rate, l.time-outOfReach*l.mean
	return l
}

// coastOne lets a parent coast as far as it can, and reports whether it did.
func (p *population) coastOne(from part) bool {
	// wait is the mean time until an inspection that ends the coast.
	wait, drawn := math.Inf(1), !p.scheduled && !p.integrated && !p.coupled
	if p.scheduled {
		wait = from.left
	} else if drawn {
		wait = 1 / p.inspecting
	}
	if own := p.leg(from, p.state); p.cell == newCell || p.cell == firstCell || !(own.gain > 0 && own.time > 0 && wait > shortestCoast*own.mean) {
		return false
	}
	if drawn {
		wait *= -math.Log(p.random.uniform())
	}
	gain, time := p.plot(from, wait)
	first, fails := p.state, 0.0
	if p.scatter > 0 && gain > 0 {
		fails = gammaTail(gain/p.scatter, (p.limit-from.wear)/p.scatter)
	}

	to := child{from.after(time), p.follow(p.route, p.weight*(1-fails))}
	to.wear = p.worn(from.wear, gain, to.weight)
	if drawn && time == wait && p.replaces(p.state, to.wear, to.age) {
		p.replace(to.weight)
	} else {
		p.land(to)
	}
	p.branch(from)
	p.enter(first)
	if odds := lesser(fails*p.tailEffort(), 1); odds > 0 && p.random.uniform() < odds {
		route, time := p.untilFailure(from, gain, fails)
		weight := p.follow(route, p.weight*fails/odds)
		p.fail(staying, from.after(time).left, weight)
		p.enter(first)
	}
	return true
}

// plot draws the route of a parent, for no longer than a time, and returns its mean gain and its length.
func (p *population) plot(from part, wait float64) (gain, time float64) {
	p.legs = resized(p.legs, len(p.states))
	legs, slots, route := p.legs, p.coast.slots, resized(p.route, longestCoast)
	wears, ages := span{0, math.Inf(1)}, span{0, math.Inf(1)}
	if p.cell >= workingCells {
		wears, ages = p.grid.spans(p.cell)
	}
	for i := range legs {
		legs[i] = p.leg(from, int32(i))
		legs[i].gain, legs[i].time = min(legs[i].gain, wears.high-from.wear), min(legs[i].time, ages.high-from.age)
	}

	state, steps, last := p.state, 0, 0.0
	for l := &legs[state]; gain < l.gain && time < l.time && steps < len(route)-1; l = &legs[state] {
		if p.used >= len(p.picks) {
			p.refill(&p.random)
		}
		length, bits := p.exponentials[p.used]*l.mean, p.picks[p.used]
		if p.used++; time+length >= wait {
			last, gain, time = wait-time, gain+l.rate*(wait-time), wait
			break
		}
		route[steps] = stay{state, length}
		steps, gain, time = steps+1, gain+l.rate*length, time+length
		before := state
		if state = int32(slots[before<<slotBits+int32(bits>>(32-slotBits))]); state < 0 {
			state = p.coast.states[before].next(bits)
		}
	}
	route[steps] = stay{state, last}
	p.route, p.events = route[:steps+1], p.events+float64(steps)
	return gain, time
}

func (c *coaster) refill(random *stream) {
	for k := range c.picks {
		bits := random.bits()
		c.exponentials[k], c.picks[k] = (float64(int64(bits>>32))+0.5)*0x1p-32, uint32(bits)
	}
	vector.Exponential(c.exponentials[:])
	c.used = 0
}

// follow takes a weight along a route, enters its last state, and returns the weight
// that is left. The steps are tallied as if each had taken its move by the exact law.
func (p *population) follow(route []stay, weight float64) float64 {
	legs, strayed, slope := p.legs, p.strayed[p.cell*p.grid.states:], &p.around.own
	for i := range legs {
		legs[i].weight, legs[i].drawn = 0, 0
	}
	strayed[p.state] += weight
	last := route[len(route)-1]
	for _, step := range route[:len(route)-1] {
		l := &legs[step.state]
		l.weight, l.drawn = l.weight+weight, l.drawn+weight*step.length
		weight *= l.kept
	}
	legs[last.state].drawn += weight * last.length
	strayed[last.state] -= weight

	for i := range int32(len(legs)) {
		l := &legs[i]
		time := l.weight * l.mean
		if p.luck += (l.drawn - time) * slope.passing(l.rate); time == 0 {
			continue
		}
		p.enter(i)
		p.row.steps += l.weight / p.weight
		// Every step but the first of all was brought here by a move.
		strayed[i] -= l.weight
		passed := 0.0
		for _, m := range p.coast.states[i].common {
			strayed[m.to] += l.weight * l.kept * (m.chance - passed)
			passed = m.chance
		}
		p.row.lost += time * p.discounting
		p.inspections += time / p.weight * p.inspecting
		if l.replacing {
			p.replace(time * p.inspecting)
		}
		p.tally(p.grid.pool(p.cell, i, moving), time*p.here.exit)
	}
	p.enter(last.state)
	return weight
}

// after returns a part for which some time has passed, but for its wear.
func (at part) after(time float64) part {
	return part{at.wear, at.age + time, greater(at.left-time, 0)}
}

// worn draws the wear of a part of some weight after a mean gain, given that it has not failed.
func (p *population) worn(wear, mean, weight float64) float64 {
	gain := p.scattered(mean)
	p.luck += weight * (gain - mean) * p.around.own.wear
	for p.scatter > 0 && gain >= p.limit-wear {
		gain = p.scattered(mean)
	}
	return lesser(wear+gain, p.almostWorn)
}

func (p *population) scattered(mean float64) float64 {
	if p.scatter == 0 || mean == 0 {
		return mean
	}
	return greater(p.scatter*p.random.gamma(mean/p.scatter), leastWear*p.limit)
}

// land makes a child in the state in hand.
func (p *population) land(c child) {
	if p.waiting() {
		p.wait(p.cell, staying, c.left, c.weight)
		return
	}
	p.block.children[0] = c
	p.send(staying, p.block.children[:1], 1)
}

// branch sends children along the rare moves of the route.
func (p *population) branch(from part) {
	if !p.coast.branches {
		return
	}
	due, stride := 0, 1.0
	weight, gain, time := p.weight, 0.0, 0.0
	for k, step := range p.route[:len(p.route)-1] {
		l, s := &p.legs[step.state], &p.coast.states[step.state]
		weight, gain, time = weight*l.kept, gain+l.rate*step.length, time+step.length
		if k < due {
			continue
		}
		for _, m := range s.rare {
			to := child{from.after(time), weight / s.commonChance * m.chance * stride}
			if to.wear += p.scattered(gain); to.wear < p.limit {
				p.enter(m.to)
				p.land(to)
			}
		}
		if due, stride = due+rareStride, rareStride; k == 0 {
			due = 1 + int(p.random.bits()%rareStride)
		}
	}
}

// untilFailure draws the moment of a failure that has the given chance within the
// route's mean gain. It cuts the route there, and returns it with its length.
func (p *population) untilFailure(from part, gain, chance float64) (route []stay, time float64) {
	low, room := 0.0, (p.limit-from.wear)/p.scatter
	chance *= p.random.uniform()
	for range 24 {
		if middle := (low + gain) / 2; gammaTail(middle/p.scatter, room) < chance {
			low = middle
		} else {
			gain = middle
		}
	}
	gain = (low + gain) / 2
	for k := range p.route {
		step := &p.route[k]
		rate := p.legs[step.state].rate
		if rate*step.length > gain || k+1 == len(p.route) {
			if rate > 0 {
				step.length = min(step.length, gain/rate)
			}
			return p.route[:k+1], time + step.length
		}
		gain, time = gain-rate*step.length, time+step.length
	}
	return nil, 0
}
