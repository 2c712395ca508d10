package particle

import (
	"math"

	"wearsim/mdp"
	"wearsim/sim/internal/fastmath"
)

// Each function here moves a block of a population's parents, from the rank first
// on, by one step. It tallies in closed form the share of the weight whose life
// would end, and draws the step of the rest from its law given that it does not.
// That sees failures too rare to be sampled, and makes the cost a smooth
// function of the random numbers.

// move takes the step that suits the model and the policy.
func (s *population) move(d *dynamics, first int, parents []int32) {
	switch {
	case d.Custom != nil:
		s.moveAsking(d, first, parents)
	case d.Model.Timing == mdp.Independent:
		s.moveIndependent(d, first, parents)
	default:
		s.moveCoupled(d, first, parents)
	}
}

// almostWorn is the greatest wear of a working part.
const almostWorn = 1 - 0x1p-53

// blockSize is how many particles take each part of a step together.
const blockSize = 128

// block holds the workings of one step for blockSize particles.
type block struct {
	// next, name and length describe each particle's step.
	next   [blockSize]uint16
	name   [blockSize]uint32
	length [blockSize]float64
	// ratio is that of the step's true chance to the one it was drawn with.
	ratio [blockSize]float64
	// toLimit is the time until the policy would replace.
	toLimit [blockSize]float64
	// These hold an exponent, and then its chance: that the step reaches the
	// policy's limit, and the wear limit; that a draw would pass the end of its
	// range; and the share of the weight that a step of this length keeps.
	reaches, fails, stays, survival chance
}

// chance holds exp(−x) and 1 − exp(−x) for a block.
type chance struct{ of, against [blockSize]float64 }

// decay turns the first n exponents into chances.
func (c *chance) decay(n int) { fastmath.Decay(c.of[:n], c.against[:n]) }

// lesser, greater and positive are min, max and max(x, 0) for numbers that are not NaN.
// Whether a limit is passed is a toss-up, so positive does without a branch.
func lesser(a, b float64) float64 {
	if b < a {
		return b
	}
	return a
}

func greater(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}

func positive(x float64) float64 { return (x + math.Abs(x)) / 2 }

// moveCoupled takes one period with coupled timing. The next state is drawn
// first, since its threshold is the one that the wear will be held against.
func (s *population) moveCoupled(d *dynamics, first int, parents []int32) {
	b, queue, states := &s.block, s.queue, d.states
	points, pace, ageLimit := s.points, d.periodRate, d.AgeLimit
	for k, parent := range parents {
		p := &queue[parent]
		name := s.rename(first+k, p.name)
		step := d.jumps.pick(int(p.state), points.state(first+k, name))
		next := d.jumps.list[step].to
		b.ratio[k] = d.jumps.list[step].ratio
		b.next[k], b.name[k], b.length[k] = uint16(next), name, points.time(step, name)

		here := &states[p.state]
		toLimit := positive(lesser((states[next].threshold-p.wear)*here.slowness, ageLimit-p.age))
		b.fails.of[k] = pace * ((1 - p.wear) * here.slowness)
		b.reaches.of[k], b.stays.of[k] = pace*toLimit, here.drawRate*toLimit
	}
	n := len(parents)
	b.fails.decay(n)
	b.reaches.decay(n)
	tilted := d.tilt.worth != nil
	if tilted {
		b.stays.decay(n)
		fastmath.Truncated(b.length[:n], b.stays.against[:n])
		for k, parent := range parents {
			here := &states[queue[parent].state]
			b.survival.of[k] = here.stretch * here.meanDraw * b.length[k]
		}
		b.survival.decay(n)
	} else {
		fastmath.Truncated(b.length[:n], b.reaches.against[:n])
	}

	cells, lost := s.lives.cells, s.lives.lost
	live, count := s.live[:len(s.live)+n], len(s.live)
	var failed, replaced float64
	for k, parent := range parents {
		p := &queue[parent]
		here := &states[p.state]
		if p.wear < here.rest {
			lost[p.origin] += p.weight
			continue
		}
		lost[p.origin] += p.weight * d.lose
		weight := p.weight * d.keep * b.ratio[k]
		if b.ratio[k] != 1 { // tallied as resample tallies its own changes of weight
			cells[int(p.origin)*len(states)+int(p.state)].renewed += p.weight*d.keep - weight
		}
		fails, ends := weight*b.fails.of[k], weight*(b.reaches.of[k]-b.fails.of[k])
		cell := &cells[int(p.origin)*len(states)+int(b.next[k])]
		cell.failed += fails
		cell.replaced += ends
		failed += fails
		replaced += ends

		if mean := weight * b.reaches.against[k]; tilted {
			weight *= pace * here.meanDraw * b.stays.against[k] * b.survival.of[k]
			cell.renewed += mean - weight
		} else {
			weight = mean
		}
		length := b.length[k] * here.meanDraw
		to := &live[count]
		to.wear, to.age, to.weight = lesser(p.wear+here.rate*length, almostWorn), p.age+length, weight
		to.state, to.origin, to.name = b.next[k], p.origin, b.name[k]
		if weight > 0 {
			count++
		}
	}
	s.inspections += float64(n)
	s.endBlock(d, live[:count], failed, replaced)
}

// moveIndependent takes one stay of the environment with independent timing.
//
// Given the environment's path, inspections need not be drawn. Before the part
// reaches its limit they only discount; after, each also ends its life. So the
// weight just decays, at one rate and then another, and a failure that needs
// a long run of moves with no inspection keeps its true, tiny weight.
// Failures are tallied in the state in which they happen, not that in which
// they are found.
func (s *population) moveIndependent(d *dynamics, first int, parents []int32) {
	b, queue, states := &s.block, s.queue, d.states
	points, ageLimit := s.points, d.AgeLimit
	discounting, inspecting := d.periodRate*d.lose, d.periodRate*d.keep
	for k, parent := range parents {
		p := &queue[parent]
		name := s.rename(first+k, p.name)
		step := d.jumps.pick(int(p.state), points.state(first+k, name))
		b.ratio[k] = d.jumps.list[step].ratio
		b.next[k], b.name[k], b.length[k] = uint16(d.jumps.list[step].to), name, points.time(step, name)

		here := &states[p.state]
		toFailure := (1 - p.wear) * here.slowness
		toLimit := positive(lesser((here.threshold-p.wear)*here.slowness, ageLimit-p.age))
		leaving := here.exit + discounting
		b.toLimit[k] = toLimit
		b.reaches.of[k] = leaving * toLimit
		b.fails.of[k] = (leaving + inspecting) * (toFailure - toLimit) // once the limit is reached
		b.stays.of[k] = here.drawRate * toFailure
	}
	n := len(parents)
	b.reaches.decay(n)
	b.fails.decay(n)
	b.stays.decay(n)
	fastmath.Truncated(b.length[:n], b.stays.against[:n])
	for k, parent := range parents {
		here := &states[queue[parent].state]
		b.length[k] *= here.meanDraw
		b.survival.of[k] = inspecting*positive(b.length[k]-b.toLimit[k]) + here.stretch*b.length[k]
	}
	b.survival.decay(n)

	cells, lost := s.lives.cells, s.lives.lost
	live, count := s.live[:len(s.live)+n], len(s.live)
	var failed, replaced, elapsed float64
	for k, parent := range parents {
		p := &queue[parent]
		here := &states[p.state]
		if p.wear < here.rest {
			lost[p.origin] += p.weight
			continue
		}
		timePastLimit := b.reaches.of[k] * b.fails.against[k] * here.meanStayPastLimit
		time := b.reaches.against[k]*here.meanStay + timePastLimit
		elapsed += time
		lost[p.origin] += p.weight * discounting * time
		fails, ends := p.weight*b.reaches.of[k]*b.fails.of[k], p.weight*inspecting*timePastLimit
		cell := &cells[int(p.origin)*len(states)+int(p.state)]
		cell.failed += fails
		cell.replaced += ends
		failed += fails
		replaced += ends

		// The weight drawn differs from its mean, and the difference is tallied
		// as resample tallies its own.
		weight := p.weight * b.ratio[k] * here.exit * here.meanDraw * b.stays.against[k] * b.survival.of[k]
		cell.renewed += p.weight*here.exit*time - weight
		to := &live[count]
		to.wear, to.age, to.weight = lesser(p.wear+here.rate*b.length[k], almostWorn), p.age+b.length[k], weight
		to.state, to.origin, to.name = b.next[k], p.origin, b.name[k]
		if weight > 0 {
			count++
		}
	}
	s.inspections += elapsed * d.Model.InspectionRate
	s.endBlock(d, live[:count], failed, replaced)
}

// moveAsking takes one event, a move or an inspection, under a custom policy.
func (s *population) moveAsking(d *dynamics, first int, parents []int32) {
	points, live := s.points, s.live
	coupled := d.Model.Timing == mdp.Coupled
	var failed, replaced float64
	for k, parent := range parents {
		p, rank := s.queue[parent], first+k
		p.name = s.rename(rank, p.name)
		here := &d.states[p.state]
		row := s.lives.cells[int(p.origin)*len(d.states):]
		step := d.jumps.pick(int(p.state), points.state(rank, p.name))
		jump := func() {
			weight := p.weight * d.jumps.list[step].ratio
			row[p.state].renewed += p.weight - weight
			p.state, p.weight = uint16(d.jumps.list[step].to), weight
		}
		discount := func() {
			s.lives.lost[p.origin] += p.weight * d.lose
			p.weight *= d.keep
			s.inspections++
		}
		pace := d.periodRate
		if coupled {
			jump()
			discount()
		} else {
			pace += here.exit
		}
		toFailure := (1 - p.wear) * here.slowness * pace
		fails, survives := math.Exp(-toFailure), -math.Expm1(-toFailure)
		row[p.state].failed += p.weight * fails
		failed += p.weight * fails
		length := -math.Log1p(-survives*points.time(step, p.name)) / pace
		p.wear, p.age, p.weight = lesser(p.wear+here.rate*length, almostWorn), p.age+length, p.weight*survives

		inspected := coupled || s.random.uniform()*pace < d.periodRate
		if !inspected {
			jump()
		} else if !coupled {
			discount()
		}
		if inspected && d.Replaces(int(p.state), p.wear*d.Model.WearLimit, p.age) {
			row[p.state].replaced += p.weight
			replaced += p.weight
			continue
		}
		live = append(live, p)
	}
	s.endBlock(d, live, failed, replaced)
}

func (s *population) endBlock(d *dynamics, live []particle, failed, replaced float64) {
	s.live = live
	s.kept += failed + replaced
	s.spent += failed*d.failureWorth + replaced*d.preventiveWorth
}
