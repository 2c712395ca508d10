package ensemble

import (
	"wearsim/mdp"
	"wearsim/sim/internal/vector"
)

// Each function here takes a block of parents through one step. It tallies in
// closed form the weight whose life would end, and draws the step of the rest
// from its law given that it does not. That sees failures too rare to be sampled,
// and makes the cost a smooth function of the random numbers.

// block holds the workings of one step.
type block struct {
	// first and second are those of two stretches of time.
	first, second decay
	// lengths holds those of the children's steps.
	lengths [2 * blockSize]float64
	// toLimit is the time until the policy would replace.
	toLimit [blockSize]float64
}

// decay holds exponents x, and then exp(−x) and 1 − exp(−x).
type decay struct{ kept, gone [blockSize]float64 }

// The kernels take whole groups of four.
func padded(n int) int { return (n + 3) &^ 3 }

func (d *decay) apply(n int) { vector.Decay(d.kept[:padded(n)], d.gone[:]) }

// twins returns the shares of the weight of two antithetic children. The one
// with the share t takes the quantile 1 − t² of the step's length. That is
// importance sampling with the weight 2t, which tames the long tail.
func twins(point uint64) (one, other float64) {
	t := unit(point)
	return t, 1 - t
}

// stepToEvent goes to the next move or Poisson inspection.
func (p *population) stepToEvent(parents []parent) {
	b, n := &p.block, len(parents)
	for k := range parents {
		q := &parents[k]
		s := &p.states[q.state]
		toFailure := (p.limit - q.wear) * s.slowness
		toLimit := max(min((s.sureWear-q.wear)*s.slowness, s.sureAge-q.age, toFailure), 0)
		if p.scatter > 0 { // the length of the step does not tell the wear
			toFailure, toLimit = endless, endless
		}
		b.toLimit[k], b.first.kept[k], b.second.kept[k] = toLimit, s.pace*toLimit, s.pace*(toFailure-toLimit)
	}
	b.first.apply(n)
	b.second.apply(n)
	for k := range parents {
		t, other := twins(parents[k].point)
		b.lengths[2*k], b.lengths[2*k+1] = (1-t*t)*b.first.gone[k], (1-other*other)*b.first.gone[k]
	}
	vector.Exponential(b.lengths[:padded(2*n)])
	for k := range parents {
		mean := p.states[parents[k].state].meanStep
		b.lengths[2*k] *= mean
		b.lengths[2*k+1] *= mean
	}
	p.gain(parents, b.lengths[:2*n])

	for k := range parents {
		q := &parents[k]
		s, r := &p.states[q.state], p.row(q)
		if beyond := q.weight * b.first.kept[k] * b.second.gone[k] * s.meanStep; beyond > 0 {
			r.lost += beyond * p.discounting
			p.pay(r, beyond*s.exit*s.nextPreventive)
			r.ends[p.replacedCell].moving += beyond * s.exit
		}
		failed, drawn := q.weight*b.first.kept[k]*b.second.kept[k], 0.0
		share, other := twins(q.point)
		for c := 2 * k; c < 2*k+2; c, share = c+1, other {
			weight, fails := q.weight*b.first.gone[k]*share, p.gains.fails[c]
			drawn += weight * b.lengths[c]
			failed += weight * fails
			weight *= (1 - fails) * s.meanStep
			r.lost += weight * p.discounting
			r.shortfall.wear += weight * (s.pace - p.discounting) * p.gains.shortfall[c]
			to := part{wear: p.gains.wear[c], age: q.age + b.lengths[c]}
			f := flow{moving: weight * s.exit, staying: weight * s.pause}
			switch {
			case p.coupled:
			case p.replaces(q.state, to.wear, to.age):
				p.replace(q, weight*p.inspecting)
			default:
				f.staying += weight * p.inspecting
			}
			p.goOn(q, to.wear, to.age, 0, f)
		}
		if s.rate*s.meanStep < p.limit {
			r.shortfall.add(q.weight*(b.first.gone[k]*s.meanStep-b.toLimit[k]*b.first.kept[k])-drawn, moment{s.rate, 1})
		}
		if p.evident {
			p.renew(q, failed)
		} else {
			r.ends[failedCell].staying += failed
		}
		p.inspections += p.inspecting * s.meanStep
	}
}

// stepToMove goes to the next move, under limits and Poisson inspections.
//
// Given the environment's path, inspections need not be drawn. Before the part
// reaches its limit they only discount, and after that each ends its life. So the
// weight just decays, at one rate and then another, and a failure that needs a
// long run of moves with no inspection keeps its true, tiny weight.
func (p *population) stepToMove(parents []parent) {
	b, n := &p.block, len(parents)
	for k := range parents {
		q := &parents[k]
		s := &p.states[q.state]
		toFailure, toLimit := (p.limit-q.wear)*s.slowness, 0.0
		if !s.reached(q.wear, q.age) {
			toLimit = lesser(lesser((s.wearLimit-q.wear)*s.slowness, s.ageLimit-q.age), toFailure)
		}
		b.toLimit[k] = toLimit
		b.first.kept[k], b.second.kept[k] = s.pace*toLimit, (s.pace+p.inspecting)*(toFailure-toLimit)
	}
	b.first.apply(n)
	b.second.apply(n)

	// A step ends at each time in proportion to the weight that is left then.
	var before, after [blockSize]float64
	var late [2 * blockSize]bool
	for k := range parents {
		q := &parents[k]
		pace := p.states[q.state].pace
		before[k], after[k] = b.first.gone[k]/pace, b.first.kept[k]*b.second.gone[k]/(pace+p.inspecting)
		t, other := twins(q.point)
		for c, t := range [2]float64{t, other} {
			beyond := t * t * (before[k] + after[k])
			if late[2*k+c] = beyond < after[k]; late[2*k+c] {
				b.lengths[2*k+c] = (1 - beyond/after[k]) * b.second.gone[k]
			} else {
				b.lengths[2*k+c] = greater(before[k]+after[k]-beyond, 0) * pace
			}
		}
	}
	vector.Exponential(b.lengths[:padded(2*n)])

	for k := range parents {
		q := &parents[k]
		s, r, time := &p.states[q.state], p.row(q), before[k]+after[k]
		r.lost += q.weight * p.discounting * time
		p.replace(q, q.weight*p.inspecting*after[k])
		p.fail(q, 0, flow{staying: q.weight * b.first.kept[k] * b.second.kept[k]})
		p.inspections += lesser(p.inspecting*time, 1e9)
		if s.exit == 0 {
			continue
		}
		// This is the mean length of the step, times the time.
		toSecond := (p.limit-q.wear)*s.slowness - b.toLimit[k]
		missing := (before[k]-b.toLimit[k]*b.first.kept[k])*s.meanStep + b.toLimit[k]*after[k] +
			(after[k]-b.first.kept[k]*b.second.kept[k]*toSecond)/(s.pace+p.inspecting)
		t, other := twins(q.point)
		for c, share := range [2]float64{t, other} {
			length := b.lengths[2*k+c] / s.pace
			if late[2*k+c] {
				length = b.toLimit[k] + b.lengths[2*k+c]/(s.pace+p.inspecting)
			}
			p.goOn(q, lesser(q.wear+s.rate*length, p.almostWorn), q.age+length, 0, flow{moving: q.weight * s.exit * time * share})
			missing -= time * share * length
		}
		if s.rate*s.meanStep < p.limit {
			r.shortfall.add(q.weight*s.exit*missing, moment{s.rate, 1})
		}
	}
}

// stepOnSchedule goes to the next move or visit. One child takes each, however
// unlikely it is.
func (p *population) stepOnSchedule(parents []parent) {
	b, n := &p.block, len(parents)
	var fails [blockSize]bool
	for k := range parents {
		q := &parents[k]
		s, length := &p.states[q.state], q.left
		working := q.cell != failedCell && q.cell != outgoingCell
		if fails[k] = working && p.scatter == 0 && mdp.Reached(q.wear+s.rate*length, p.limit); fails[k] {
			length = lesser(length, (p.limit-q.wear)*s.slowness)
		}
		b.toLimit[k], b.first.kept[k] = length, s.pace*length
	}
	b.first.apply(n)
	for k := range parents {
		b.second.kept[k] = unit(fold(parents[k].point)) * b.first.gone[k]
	}
	vector.Exponential(b.second.kept[:padded(n)])
	for k := range parents {
		b.lengths[2*k], b.lengths[2*k+1] = lesser(b.second.kept[k]/p.states[parents[k].state].pace, b.toLimit[k]), b.toLimit[k]
	}
	p.gain(parents, b.lengths[:2*n])

	for k := range parents {
		q := &parents[k]
		s, r := &p.states[q.state], p.row(q)
		// The early child stands for every time before the end, with their discounted sum.
		time, atEnd := q.weight*b.first.gone[k]/s.pace, q.weight*b.first.kept[k]
		early, end := b.lengths[2*k], b.lengths[2*k+1]
		if q.cell == failedCell || q.cell == outgoingCell {
			r.lost += time * p.discounting
			p.wait(q, q.cell, q.left-early, flow{time * s.exit, time * s.pause})
			if p.pay(r, atEnd*p.fee); q.cell == failedCell {
				p.renew(q, atEnd)
			} else {
				r.ends[newCell].staying += atEnd
			}
			continue
		}

		if failed := time * p.gains.fails[2*k]; failed > 0 {
			time -= failed
			if p.evident {
				p.renew(q, failed*s.pace)
			} else {
				r.lost += failed * p.discounting
				p.payDowntime(q, failed, q.left-early)
				p.fail(q, q.left-early, flow{moving: failed * s.exit})
			}
		}
		r.lost += time * p.discounting
		r.shortfall.wear += time*(s.exit+s.pause)*p.gains.shortfall[2*k] + atEnd*(1-p.gains.fails[2*k+1])*p.gains.shortfall[2*k+1]
		p.goOn(q, p.gains.wear[2*k], q.age+early, q.left-early, flow{time * s.exit, time * s.pause})

		if fails[k] {
			p.fail(q, q.left-end, flow{staying: atEnd})
			continue
		}
		if failed := atEnd * p.gains.fails[2*k+1]; failed > 0 {
			atEnd -= failed
			if p.renew(q, failed); !p.evident {
				p.pay(r, failed*p.fee)
			}
		}
		p.pay(r, atEnd*p.fee)
		p.inspections += b.first.kept[k]
		if wear, age := p.gains.wear[2*k+1], q.age+end; p.replaces(q.state, wear, age) {
			p.replace(q, atEnd)
		} else {
			p.goOn(q, wear, age, p.interval(q.state, wear), flow{staying: atEnd})
		}
	}
}
