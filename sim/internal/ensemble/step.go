package ensemble

import (
	"wearsim/sim/internal/vector"
)

// Each function here takes a block of parents through one step. It tallies in
// closed form the weight whose life would end, and draws the step of the rest
// from its law given that it does not. That sees failures too rare to be sampled,
// and makes the cost a smooth function of the random numbers.

// blockSize is how many parents take each part of a step together.
const blockSize = 64

// block holds the workings of one step. Of n parents, the k-th has the places k
// and n + k in the longer arrays.
type block struct {
	// kept holds exponents x, and then exp(−x), with 1 − exp(−x) in gone.
	kept, gone [2 * blockSize]float64
	// lengths holds those of the children's steps.
	lengths  [3 * blockSize]float64
	children [2 * blockSize]child
	// toLimit is the time until the policy would replace.
	toLimit [blockSize]float64
	// share is that of the first child in the weight of the two.
	share [blockSize]float64
}

// The kernels take whole groups of four.
func padded(n int) int { return (n + 3) &^ 3 }

// A parent with the point t has two antithetic children, with the shares t and
// 1 − t of its weight. The one with the share t takes the quantile 1 − t² of the
// step's length. That is importance sampling, which tames the long tail.

// stepToEvent goes to the next move or Poisson inspection.
func (p *population) stepToEvent(q *parents) {
	b, s, n := &p.block, p.here, len(q.wear)
	for k, wear := range q.wear {
		toFailure, toLimit := endless, endless
		if p.scatter == 0 { // or else the length of the step does not tell the wear
			toFailure = (p.limit - wear) * s.slowness
			toLimit = max(min((s.sureWear-wear)*s.slowness, s.sureAge-q.age[k], toFailure), 0)
		}
		b.toLimit[k], b.kept[k], b.kept[n+k] = toLimit, s.pace*toLimit, s.pace*(toFailure-toLimit)
	}
	vector.Decay(b.kept[:padded(2*n)], b.gone[:])
	var beyond, failed, expected float64
	for k, t := range q.point {
		kept, gone := b.kept[k], b.gone[k]
		b.lengths[k], b.lengths[n+k] = (1-t*t)*gone, t*(2-t)*gone
		beyond += kept * b.gone[n+k]
		failed += kept * b.kept[n+k]
		expected += gone*s.meanStep - b.toLimit[k]*kept
	}
	vector.Exponential(b.lengths[:padded(2*n)])
	var going, drawn float64
	for k, t := range q.point {
		one, other := b.lengths[k]*s.meanStep, b.lengths[n+k]*s.meanStep
		wear, age, gone := q.wear[k], q.age[k], b.gone[k]
		b.lengths[k], b.lengths[n+k] = one, other
		b.children[k] = child{part{wear: lesser(wear+s.rate*one, p.almostWorn), age: age + one}, gone * t}
		b.children[n+k] = child{part{wear: lesser(wear+s.rate*other, p.almostWorn), age: age + other}, gone * (1 - t)}
		going += gone
		drawn += gone * (t*one + (1-t)*other)
	}

	children, time := b.children[:2*n], p.weight*s.meanStep
	var slope slope
	slope.add(time*s.exit, p.around.moved)
	slope.add(time*max(s.pace-s.calm, 0), p.around.own)
	if s.rate*s.meanStep < p.limit {
		p.luck += (drawn - expected) * slope.passing(s.rate)
	}
	if p.scatter > 0 {
		going = 0
		g := p.gain(q, b.lengths[:2*n])
		for k := range children {
			c := &children[k]
			failed += c.weight * g.fails[k]
			p.luck += c.weight * slope.wear * g.excess[k]
			c.wear, c.weight = g.wear[k], c.weight*g.lasts[k]
			going += c.weight
		}
	}

	p.inspections += float64(n) * p.inspecting * s.meanStep
	p.row.lost += (beyond + going) * time * p.discounting
	p.pay(beyond * time * s.exit * s.nextPreventive)
	p.wait(p.replacedCell, moving, 0, beyond*time*s.exit)
	p.fail(staying, 0, failed*p.weight)
	p.send(moving, children, time*s.exit)
	if p.coupled {
		p.replace(beyond * time * s.stays)
		p.send(staying, children, time*s.stays)
		return
	}
	replaced := 0.0
	for k := range children {
		if c := &children[k]; p.replaces(p.state, c.wear, c.age) {
			replaced += c.weight
			c.weight *= s.pause
		} else {
			c.weight *= s.pause + p.inspecting
		}
	}
	p.replace(replaced * time * p.inspecting)
	p.send(staying, children, time)
}

// stepToMove goes to the next move, under limits and Poisson inspections.
//
// Given the environment's path, inspections need not be drawn. Before the part
// reaches its limit they only discount, and after that each ends its life. So the
// weight just decays, at one rate and then another, and a failure that needs a
// long run of moves with no inspection keeps its true, tiny weight.
func (p *population) stepToMove(q *parents) {
	b, s, n := &p.block, p.here, len(q.wear)
	lateStep := 1 / (s.pace + p.inspecting)
	for k, wear := range q.wear {
		toFailure, toLimit := (p.limit-wear)*s.slowness, 0.0
		if !s.reached(wear, q.age[k]) {
			toLimit = lesser(lesser((s.wearLimit-wear)*s.slowness, s.ageLimit-q.age[k]), toFailure)
		}
		b.toLimit[k], b.kept[k], b.kept[n+k] = toLimit, s.pace*toLimit, (s.pace+p.inspecting)*(toFailure-toLimit)
	}
	vector.Decay(b.kept[:padded(2*n)], b.gone[:])

	// A step ends at each time in proportion to the weight that is left then.
	var time, late, failed, expected float64
	for k, t := range q.point {
		kept, toLimit := b.kept[k], b.toLimit[k]
		before, after, fails := b.gone[k]*s.meanStep, kept*b.gone[n+k]*lateStep, kept*b.kept[n+k]
		time, late, failed = time+before+after, late+after, failed+fails
		// This is the mean length of the step, times the time.
		expected += (before-toLimit*kept)*s.meanStep + toLimit*after + (after-fails*((p.limit-q.wear[k])*s.slowness-toLimit))*lateStep
		for c, share := k, t; c < 2*n; c, share = c+n, 1-t {
			// For now a child's age is where its stretch begins, and left is its mean step.
			to, beyond := &b.children[c], share*share*(before+after)
			if to.weight = share * (before + after); beyond < after {
				b.lengths[c], to.age, to.left = (1-beyond/after)*b.gone[n+k], toLimit, lateStep
			} else {
				b.lengths[c], to.age, to.left = greater(before+after-beyond, 0)*s.pace, 0, s.meanStep
			}
		}
	}
	p.row.lost += p.weight * p.discounting * time
	p.replace(p.weight * p.inspecting * late)
	p.fail(staying, 0, p.weight*failed)
	p.inspections += lesser(p.inspecting*time, 1e9)
	if s.exit == 0 {
		return
	}

	vector.Exponential(b.lengths[:padded(2*n)])
	drawn := 0.0
	for k, wear := range q.wear {
		for c := k; c < 2*n; c += n {
			to := &b.children[c]
			length := to.age + to.left*b.lengths[c]
			to.part = part{wear: lesser(wear+s.rate*length, p.almostWorn), age: q.age[k] + length}
			drawn += to.weight * length
		}
	}
	if s.rate*s.meanStep < p.limit {
		p.luck += p.weight * s.exit * (drawn - expected) * p.around.moved.passing(s.rate)
	}
	p.send(moving, b.children[:2*n], p.weight*s.exit)
}
