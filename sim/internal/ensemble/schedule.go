package ensemble

import (
	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
	"wearsim/sim/internal/vector"
)

// stepOnSchedule goes to the next move or visit. Two early children take a move
// and a third takes the visit, however unlikely either is.
func (p *population) stepOnSchedule(q *parents) {
	b, s, n := &p.block, p.here, len(q.wear)
	working, ends := !p.waiting(), b.lengths[2*n:][:n]
	for k, length := range q.left {
		if working && p.wearsOut(q, k) {
			length = lesser(length, (p.limit-q.wear[k])*s.slowness)
		}
		ends[k] = length
	}
	early, delay := p.drawEarly(q, s.pace, p.inDanger(p.node))
	if !working {
		p.waitForVisit(early, b.kept[:n])
		return
	}
	g := p.gain(q, b.lengths[:3*n])

	for k := range early {
		if g.fails[k] > 0 {
			p.failEarly(early[k].left, early[k].weight*g.fails[k])
		}
	}
	time, excess := g.apply(early)
	var slope slope
	slope.add(s.exit, p.around.moved)
	slope.add(s.pause, p.around.own)
	p.luck += p.weight*delay*slope.passing(s.rate) + excess*slope.wear
	p.row.lost += time * p.discounting
	p.send(moving, early, s.exit)
	p.send(staying, early, s.pause)
	p.visit(q, ends, b.kept[:n])
}

// drawEarly takes the ends of the parents' steps from the last third of the lengths,
// and puts the shares of their weight that last so long into kept. It returns two
// children of each, which stand for every time before the end, and weigh as much as
// the discounted sum of those times. delay is how much later they are than expected.
func (p *population) drawEarly(q *parents, pace float64, inDanger bool) (early []child, delay float64) {
	b, n, mean := &p.block, len(q.wear), 1/pace
	ends := b.lengths[2*n:][:n]
	for k, end := range ends {
		b.kept[k] = pace * end
	}
	vector.Decay(b.kept[:padded(n)], b.gone[:])
	for k, t := range q.point {
		b.share[k], b.lengths[k], b.lengths[n+k] = t, (1-t*t)*b.gone[k], t*(2-t)*b.gone[k]
	}
	for k := 0; k < n && inDanger; k++ { // one child moves within a narrow window, and the other after it
		if t, window := q.point[k], pace*p.window(q.at(k)); window > 0 && window < b.gone[k]/4 {
			b.share[k], b.lengths[k], b.lengths[n+k] = window/b.gone[k], t*window, window+t*(b.gone[k]-window)
		}
	}
	vector.Exponential(b.lengths[:2*n])

	early = b.children[:2*n]
	for k, end := range ends {
		one, other := lesser(b.lengths[k]*mean, end), lesser(b.lengths[n+k]*mean, end)
		t, time, age, left := b.share[k], b.gone[k]*mean, q.age[k], q.left[k]
		b.lengths[k], b.lengths[n+k] = one, other
		early[k] = child{part{0, age + one, left - one}, p.weight * time * t}
		early[n+k] = child{part{0, age + other, left - other}, p.weight * time * (1 - t)}
		expected := (time - end*b.kept[k]) * mean
		if exponent := pace * end; exponent < 1e-4 {
			expected = time * end * (0.5 - exponent/12)
		}
		delay += time*(t*one+(1-t)*other) - expected
	}
	return early, delay
}

// wearsOut reports that a parent with no scatter fails by its next visit, if its state lasts.
func (p *population) wearsOut(q *parents, k int) bool {
	return p.scatter == 0 && mdp.Reached(q.wear[k]+p.here.rate*q.left[k], p.limit)
}

// failEarly tallies a discounted time that parts spend failed, so long before the visit.
func (p *population) failEarly(left, time float64) {
	if p.evident {
		p.renew(time * p.here.pace)
		return
	}
	p.row.lost += time * p.discounting
	p.payDowntime(time+time*p.here.exit*left, left)
	p.wait(failedCell, moving, left, time*p.here.exit)
}

// visit ends the step of the shares of the parents' weight that take no move.
func (p *population) visit(q *parents, ends, kept []float64) {
	n := len(ends)
	children, g := p.block.children[:n], &p.gains
	var visited, failed, replaced, excess float64
	for k, end := range ends {
		weight, wear, age := p.weight*kept[k], g.wear[2*n+k], q.age[k]+end
		if children[k].weight = 0; p.wearsOut(q, k) {
			p.fail(staying, q.left[k]-end, weight)
			continue
		}
		failed, excess = failed+weight*g.fails[2*n+k], excess+weight*g.excess[2*n+k]
		weight *= g.lasts[2*n+k]
		visited += weight
		if p.replaces(p.state, wear, age) {
			replaced += weight
		} else {
			children[k] = child{part{wear, age, p.interval(p.state, wear)}, weight}
		}
	}
	p.inspections += (visited + failed) / p.weight
	p.luck += excess * p.around.own.wear
	if p.renew(failed); !p.evident {
		visited += failed
	}
	p.pay(visited * p.fee)
	p.replace(replaced)
	p.send(staying, children, 1)
}

// waitForVisit ends the step of parts that are failed or outgoing. It takes their
// early children, and the shares of their weight that reach the visit.
func (p *population) waitForVisit(early []child, kept []float64) {
	for _, c := range early {
		p.row.lost += c.weight * p.discounting
		p.wait(p.cell, moving, c.left, c.weight*p.here.exit)
		p.wait(p.cell, staying, c.left, c.weight*p.here.pause)
	}
	visited := p.weight * floats.Sum(kept)
	if p.pay(visited * p.fee); p.cell == failedCell {
		p.renew(visited)
	} else {
		p.wait(newCell, staying, 0, visited)
	}
}
