package ensemble

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"wearsim/sim/internal/vector"
)

// A life of thousands of moves averages its own weather, and resampling it at
// each would only take time. While no limit is within reach of a step, the weight
// falls by a factor that depends on the state alone, and a parent can coast: it
// takes plain steps, with one random number each, until it leaves its cell.

const (
	// leastCoasted is the number of steps in a life from which parents coast.
	leastCoasted = 1000
	// A limit is out of reach if it is so many mean steps away.
	outOfReach = 30
	// Parents coast through a state that they come back to so often in a life,
	// and along a move that they make so often.
	oftenVisited, oftenMoved = 30, 3
	// A coasting parent sends a child along each rare move at its first step, and
	// then at one step in rareStride, with so many times the weight.
	rareStride = 32
	// longestCoast bounds the steps between two resamplings.
	longestCoast = 1 << 16
	slotBits     = 8
)

// coast holds the laws by which parents coast.
type coast struct {
	states []coastState
	// slots[i<<slotBits + b] is the state to which a number with the leading bits b
	// leads from state i, or −1 if that takes the other bits too.
	slots []int16
}

type coastState struct {
	// common is nil if no parent coasts here. Its chances are running sums, as
	// shares of commonChance.
	common, rare []move
	commonChance float64
}

// newCoast returns nil if lives are too short, or steps too intricate.
func newCoast(d *dynamics, steps float64) *coast {
	if steps < leastCoasted || d.scatter > 0 || !d.OnlyLimits {
		return nil
	}
	// The diagonal of (I − κP)⁻¹ counts the returns to a state within 1/(1 − κ) steps.
	n := len(d.states)
	visits := mat.NewDense(n, n, nil)
	for i, s := range d.states {
		visits.Set(i, i, 1)
		for _, m := range s.moves {
			visits.Set(i, int(m.to), visits.At(i, int(m.to))-(1-1/steps)*m.chance)
		}
	}
	if visits.Inverse(visits) != nil {
		return nil
	}

	c, used := &coast{states: make([]coastState, n), slots: make([]int16, n<<slotBits)}, false
	for i, s := range d.states {
		own := &c.states[i]
		if visits.At(i, i) < oftenVisited || s.ahead != nil || s.exit == 0 {
			continue
		}
		for _, m := range s.moves {
			if visits.At(i, i)*m.chance < oftenMoved && m.chance*float64(len(s.moves)) < 0.5 {
				own.rare = append(own.rare, m)
				continue
			}
			own.commonChance += m.chance
			own.common = append(own.common, move{m.to, own.commonChance})
		}
		for k := range own.common {
			own.common[k].chance /= own.commonChance
		}
		for b := range uint32(1 << slotBits) {
			first, last := own.next(b<<(32-slotBits)), own.next((b+1)<<(32-slotBits)-1)
			if first != last {
				first = -1
			}
			c.slots[i<<slotBits+int(b)] = int16(first)
		}
		used = true
	}
	if !used {
		return nil
	}
	return c
}

// next returns the state that 32 random bits pick.
func (s *coastState) next(bits uint32) int32 {
	k := 0
	for u := (float64(bits) + 0.5) * 0x1p-32; k+1 < len(s.common) && u >= s.common[k].chance; {
		k++
	}
	return s.common[k].to
}

// coaster is a population's scratch space for coasting.
type coaster struct {
	legs []leg
	// The numbers from used on are fresh.
	exponentials [256]float64
	picks        [256]uint32
	used         int
}

// leg says how the parent in hand steps from one state.
type leg struct {
	// mean is the step's length, and kept the share of the weight that goes on.
	rate, mean, kept float64
	// The parent steps only while its wear and the time passed are below these.
	wear, time float64
	// weight sums that of the steps taken.
	weight    float64
	replacing bool
}

func (c *coaster) refill(random *stream) {
	for k := range c.picks {
		bits := random.bits()
		c.exponentials[k], c.picks[k] = (float64(int64(bits>>32))+0.5)*0x1p-32, uint32(bits)
	}
	vector.Exponential(c.exponentials[:])
	c.used = 0
}

// leg returns how q would step from state i.
func (p *population) leg(q *parent, i int32) leg {
	s, l := &p.states[i], leg{wear: math.Inf(1), time: math.Inf(1)}
	if l.mean = s.meanStep; p.coast.states[i].common == nil {
		return leg{time: -1}
	}
	if p.scheduled {
		l.time = q.left
	}
	if q.cell >= workingCells {
		l.rate, l.wear = s.rate, p.limit
		if l.replacing = p.integrated && p.replaces(i, q.wear, q.age); l.replacing {
			l.mean = 1 / (s.pace + p.inspecting)
		} else if p.integrated {
			l.wear, l.time = min(l.wear, s.wearLimit), s.ageLimit-q.age
		} else if p.coupled {
			for _, m := range s.moves {
				l.wear, l.time = min(l.wear, p.states[m.to].wearLimit), min(l.time, p.states[m.to].ageLimit-q.age)
			}
		}
	}
	l.kept = s.exit * l.mean * p.coast.states[i].commonChance
	l.wear, l.time = l.wear-outOfReach*l.mean*l.rate, l.time-outOfReach*l.mean
	return l
}

func (p *population) coastAll() {
	p.legs = resized(p.legs, len(p.states))
	for k := range p.parents {
		q := &p.parents[k]
		if q.cell == newCell || q.cell == firstCell {
			continue
		}
		if own := p.leg(q, q.state); q.wear < own.wear && own.time > 0 {
			p.coastOne(q)
		}
	}
}

func (p *population) coastOne(q *parent) {
	legs, slots, from := p.legs, p.coast.slots, *q
	wears, ages := span{0, math.Inf(1)}, span{0, math.Inf(1)}
	if q.cell >= workingCells {
		wears, ages = p.grid.spans(q.cell)
	}
	for i := range legs {
		legs[i] = p.leg(q, int32(i))
		legs[i].wear, legs[i].time = min(legs[i].wear, wears.high), min(legs[i].time, ages.high-q.age)
	}

	state, wear, time, weight := q.state, q.wear, 0.0, q.weight
	last, lastWeight, drawn := state, 0.0, moment{}
	steps, untilRare := 0, 1
	for l := &legs[state]; wear < l.wear && time < l.time && steps < longestCoast; l = &legs[state] {
		if p.used >= len(p.picks) {
			p.refill(&p.random)
		}
		length, bits := p.exponentials[p.used]*l.mean, p.picks[p.used]
		p.used++
		steps++
		l.weight += weight
		last, lastWeight = state, weight
		weight *= l.kept
		wear += l.rate * length
		time += length
		drawn.add(weight, moment{l.rate * length, length})
		if untilRare--; untilRare == 0 {
			untilRare = p.branch(q, state, steps, part{wear, q.age + time, q.left - time}, weight)
		}
		if state = int32(slots[last<<slotBits+int32(bits>>(32-slotBits))]); state < 0 {
			state = p.coast.states[last].next(bits)
		}
	}
	p.events += float64(steps)
	q.state, q.part, q.weight = state, part{lesser(wear, p.almostWorn), q.age + time, q.left}, weight
	if p.scheduled {
		q.left = greater(q.left-time, 0)
	}
	if q.cell >= workingCells {
		q.cell = p.grid.cell(q.wear, q.age)
	}

	p.row(&from).shortfall.add(-1, drawn)
	p.row(&from).strayed += from.weight
	p.rows[from.cell*p.grid.states+state].strayed -= weight
	for i := range legs {
		l, s, at := &legs[i], &p.states[i], from
		if at.state = int32(i); l.weight == 0 {
			continue
		}
		r, stay := p.row(&at), l.weight*l.mean
		p.row(&from).shortfall.add(stay*l.kept, moment{l.rate, 1})
		r.steps += l.weight / from.weight
		// Every step but the first of all was brought here by a move.
		r.strayed -= l.weight
		passed := 0.0
		for _, m := range p.coast.states[i].common {
			p.rows[from.cell*p.grid.states+m.to].strayed += l.weight * l.kept * (m.chance - passed)
			passed = m.chance
		}
		r.lost += stay * p.discounting
		p.inspections += stay / from.weight * p.inspecting
		if l.replacing {
			p.replace(&at, stay*p.inspecting)
		}
		if from.cell < workingCells {
			r.ends[from.cell].moving += stay * s.exit
			continue
		}
		if at.state == last && q.cell != from.cell {
			r.to(q.cell - from.cell).moving += lastWeight * l.mean * s.exit
			stay = greater(l.weight-lastWeight, 0) * l.mean
		}
		r.to(0).moving += stay * s.exit
	}
}

// branch sends children along the rare moves of a parent that has coasted so many
// steps, and has this weight on its common ones. It returns the steps until it is due again.
func (p *population) branch(q *parent, state int32, steps int, at part, weight float64) int {
	cell, s := q.cell, &p.coast.states[state]
	if at.wear = lesser(at.wear, p.almostWorn); cell >= workingCells {
		cell = p.grid.cell(at.wear, at.age)
	}
	if !p.scheduled {
		at.left = 0
	}
	stride, next := rareStride, rareStride
	if steps == 1 {
		stride, next = 1, 1+int(p.random.bits()%rareStride)
	}
	for _, m := range s.rare {
		p.arrive(m.to, cell, at, flow{staying: weight / s.commonChance * m.chance * float64(stride)})
	}
	return next
}
