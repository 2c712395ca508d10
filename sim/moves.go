package sim

import (
	"wearsim/mdp"
	"wearsim/sim/internal/fastmath"
)

// Each function here moves every parent of a swarm by one step. It books in
// closed form the share of the weight whose life would end, and draws the step
// of the rest from its law given that it does not. That sees failures too rare
// to be sampled, and makes the cost a smooth function of the random numbers.

// lifePhase returns the phase in which parts work.
func (s *swarm) lifePhase(d *dynamics) phase {
	p := phase{ledger: &s.lives, move: (*swarm).moveCoupled, working: true}
	if d.rule.custom != nil {
		p.move = (*swarm).moveAsking
	} else if d.model.Timing == mdp.Independent {
		p.move = (*swarm).moveIndependent
	}
	return p
}

// almostWorn is the greatest wear of a working part.
const almostWorn = 1 - 0x1p-53

// truncated returns the quantile u of an Exp(1) variable that is known to lie
// in a range that starts at 0 and has the given chance.
func truncated(u, chance float64) float64 { return positive(-fastmath.Log(1 - u*chance)) }

// positive and lesser are max(x, 0) and min(a, b), without the cost of caring for NaN.
func positive(x float64) float64 {
	if x < 0 {
		return 0
	}
	return x
}

func lesser(a, b float64) float64 {
	if b < a {
		return b
	}
	return a
}

// moveCoupled takes one period with coupled timing. The next state is drawn
// first, since its threshold is the one that the wear will be held against.
func (s *swarm) moveCoupled(d *dynamics) {
	points, live, n := s.points(), s.live[:len(s.parents)], 0
	cells, lost, states := s.lives.cells, s.lives.lost, d.states
	pace, meanLength := d.periodRate, 1/d.periodRate
	var alive, failed, replaced float64
	for rank, parent := range s.parents {
		p := &s.queue[parent]
		here := &states[p.state]
		if p.wear < here.rest {
			lost[p.origin] += p.weight
			continue
		}
		name := s.rename(rank, p.name)
		step := d.jumps.pick(int(p.state), points.state(rank, name))
		next := d.jumps.list[step].to

		toFailure := (1 - p.wear) * here.slowness
		toLimit := positive(lesser((states[next].threshold-p.wear)*here.slowness, d.rule.ageLimit-p.age))
		fails, _ := fastmath.Decay(toFailure * pace)
		ends, goesOn := fastmath.Decay(toLimit * pace)

		weight := p.weight * d.keep
		lost[p.origin] += p.weight * d.lose
		cell := &cells[int(p.origin)*len(states)+next]
		cell.failed += weight * fails
		cell.replaced += weight * (ends - fails)
		failed += weight * fails
		replaced += weight * (ends - fails)
		if goesOn == 0 {
			continue
		}

		length := truncated(points.time(step, name), goesOn) * meanLength
		to := &live[n]
		to.wear, to.age, to.weight = lesser(p.wear+here.rate*length, almostWorn), p.age+length, weight*goesOn
		to.state, to.origin, to.name = uint16(next), p.origin, name
		alive += weight * goesOn
		n++
	}
	s.inspections += float64(len(s.parents))
	s.endStep(d, live[:n], alive, failed, replaced)
}

// moveIndependent takes one stay of the environment with independent timing.
//
// Given the environment's path, inspections need not be drawn. Before the part
// reaches its limit they only discount; after, each also ends its life. So the
// weight just decays, at one rate and then another, and a failure that needs
// a long run of moves with no inspection keeps its true, tiny weight.
// Failures are booked in the state in which they happen, not that in which
// they are found.
func (s *swarm) moveIndependent(d *dynamics) {
	points, live, n := s.points(), s.live[:len(s.parents)], 0
	cells, lost, states := s.lives.cells, s.lives.lost, d.states
	discounting, inspecting := d.periodRate*d.lose, d.periodRate*d.keep
	var alive, failed, replaced, elapsed float64
	for rank, parent := range s.parents {
		p := &s.queue[parent]
		here := &states[p.state]
		if p.wear < here.rest {
			lost[p.origin] += p.weight
			continue
		}
		toFailure := (1 - p.wear) * here.slowness
		toLimit := positive(lesser((here.threshold-p.wear)*here.slowness, d.rule.ageLimit-p.age))
		leaving := here.exit + discounting
		meanStay := 1 / leaving

		reaches, leavesEarly := fastmath.Decay(leaving * toLimit)
		escapes, caught := fastmath.Decay((leaving + inspecting) * (toFailure - toLimit))
		timeBefore, timeAfter := leavesEarly*meanStay, reaches*caught/(leaving+inspecting)

		lost[p.origin] += p.weight * discounting * (timeBefore + timeAfter)
		cell := &cells[int(p.origin)*len(states)+int(p.state)]
		fails, ends := p.weight*reaches*escapes, p.weight*inspecting*timeAfter
		cell.failed += fails
		cell.replaced += ends
		failed += fails
		replaced += ends
		elapsed += timeBefore + timeAfter
		if here.exit == 0 {
			continue
		}

		name := s.rename(rank, p.name)
		step := d.jumps.pick(int(p.state), points.state(rank, name))
		_, leaves := fastmath.Decay(leaving * toFailure)
		stay := truncated(points.time(step, name), leaves) * meanStay
		unseen, _ := fastmath.Decay(inspecting * positive(stay-toLimit))
		weight := p.weight * here.exit * meanStay * leaves * unseen
		// The weight drawn differs from its mean, and the difference is booked
		// as resample books its own.
		cell.renewed += p.weight*here.exit*(timeBefore+timeAfter) - weight

		to := &live[n]
		to.wear, to.age, to.weight = lesser(p.wear+here.rate*stay, almostWorn), p.age+stay, weight
		to.state, to.origin, to.name = uint16(d.jumps.list[step].to), p.origin, name
		alive += weight
		n++
	}
	s.inspections += elapsed * d.model.InspectionRate
	s.endStep(d, live[:n], alive, failed, replaced)
}

// moveAsking takes one event, a move or an inspection, under a custom policy.
func (s *swarm) moveAsking(d *dynamics) {
	points, live, n := s.points(), s.live[:len(s.parents)], 0
	coupled := d.model.Timing == mdp.Coupled
	var alive, failed, replaced float64
	for rank, parent := range s.parents {
		p := s.queue[parent]
		p.name = s.rename(rank, p.name)
		here := &d.states[p.state]
		row := s.lives.cells[int(p.origin)*len(d.states):]
		step := d.jumps.pick(int(p.state), points.state(rank, p.name))
		next := uint16(d.jumps.list[step].to)

		discount := func() {
			s.lives.lost[p.origin] += p.weight * d.lose
			p.weight *= d.keep
			s.inspections++
		}
		pace := d.periodRate
		if coupled {
			p.state = next
			discount()
		} else {
			pace += here.exit
		}
		fails, survives := fastmath.Decay((1 - p.wear) * here.slowness * pace)
		row[p.state].failed += p.weight * fails
		failed += p.weight * fails
		length := truncated(points.time(step, p.name), survives) / pace
		p.wear, p.age, p.weight = lesser(p.wear+here.rate*length, almostWorn), p.age+length, p.weight*survives

		inspected := coupled || s.random.uniform()*pace < d.periodRate
		if !inspected {
			p.state = next
		} else if !coupled {
			discount()
		}
		if inspected && d.rule.replaces(int(p.state), p.wear*d.model.WearLimit, p.age) {
			row[p.state].replaced += p.weight
			replaced += p.weight
			continue
		}
		live[n] = p
		alive += p.weight
		n++
	}
	s.endStep(d, live[:n], alive, failed, replaced)
}

func (s *swarm) endStep(d *dynamics, live []particle, alive, failed, replaced float64) {
	s.live, s.alive = live, alive
	s.spent += failed*d.failureWorth + replaced*d.preventiveWorth
}

// moveToInspection takes one stay of the environment, with independent timing,
// for parts that have failed or are on their way out. All that is left to find
// is the state at the next inspection, which is booked as renewed.
func (s *swarm) moveToInspection(d *dynamics) {
	points, live, n := s.points(), s.live[:len(s.parents)], 0
	alive := 0.0
	for rank, parent := range s.parents {
		p := s.queue[parent]
		exit := d.states[p.state].exit
		share := p.weight / (d.periodRate + exit)
		s.periods.cells[int(p.origin)*len(d.states)+int(p.state)].renewed += share * d.periodRate
		s.spent += share * d.periodRate
		if exit > 0 {
			p.name = s.rename(rank, p.name)
			p.state, p.weight = uint16(d.jumps.next(int(p.state), points.state(rank, p.name))), share*exit
			live[n] = p
			alive += p.weight
			n++
		}
	}
	s.live, s.alive = live[:n], alive
}
