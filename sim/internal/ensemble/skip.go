package ensemble

import (
	"math"

	"wearsim/mdp"
)

// A part may see many inspections between two moves. While no limit is within
// reach they keep it whatever they find, and one step can skip them all.

const (
	// leastSkipped is the least mean number of inspections that is worth skipping.
	leastSkipped = 4
	// A limit is out of reach if the chance of passing it is below exp(−outOfReach).
	outOfReach = 30
)

// quietTime returns for how long no inspection can matter to a working part whose
// state lasts. On a schedule, that time ends with a visit.
func (d *dynamics) quietTime(i int32, at part) float64 {
	s, reach := &d.states[i], 1-2*mdp.Slack
	limit := min(s.wearLimit, d.limit)
	if d.Intervals != nil {
		for _, step := range d.Intervals[i] {
			if !mdp.Reached(at.wear, step.Wear) {
				limit = min(limit, step.Wear)
			}
		}
	}
	if d.danger.rates != nil { // the last periods, in which a faster state could end in failure
		const mostGuarded = 32
		limit = min(limit, max(d.limit-d.danger.rates[0]*d.interval(i, at.wear), min(s.wearLimit, d.limit)-mostGuarded*s.rate*d.interval(i, at.wear)))
	}
	room := limit*reach - at.wear
	if room <= 0 {
		return 0
	}
	quiet := min(s.ageLimit*reach-at.age, 800/s.calm)
	if s.rate > 0 {
		quiet = min(quiet, d.safeGain(room)/s.rate)
	}
	if !d.scheduled {
		return quiet - 1/d.inspecting // a step of chance must cross the limit's slack
	}
	interval := d.interval(i, at.wear)
	return at.left + interval*math.Floor((quiet-at.left)/interval)
}

// safeGain returns a mean gain of wear with which so much more is out of reach. By
// Chernoff's bound, a gamma variate passes x with a chance below exp(−(√x − √shape)²).
func (d *dynamics) safeGain(room float64) float64 {
	if d.scatter == 0 {
		return room
	}
	root := max(math.Sqrt(room)-math.Sqrt(outOfReach*d.scatter), 0)
	return root * root
}

// skips reports that a working part, in a state that is skipping, has enough inspections to skip.
func (d *dynamics) skips(i int32, at part) bool {
	period := 1 / d.inspecting
	if d.scheduled {
		period = d.interval(i, at.wear)
	}
	return min(d.quietTime(i, at), 1/d.states[i].calm) >= leastSkipped*period
}

// stepPastInspections goes to the next move, or to the end of the quiet time.
func (p *population) stepPastInspections(q *parents) {
	b, s, n := &p.block, p.here, len(q.wear)
	ends := b.lengths[2*n:][:n]
	for k := range ends {
		ends[k] = p.quietTime(p.state, q.at(k))
	}
	early, delay := p.drawEarly(q, s.calm, false)
	g := p.gain(q, b.lengths[:3*n])

	time, excess := g.apply(early)
	for k := range early {
		if c := &early[k]; !p.scheduled {
			c.left = 0
		} else if c.left < 0 {
			interval := p.interval(p.state, q.wear[k%n])
			c.left = interval + math.Mod(c.left, interval)
		}
	}
	if slope := &p.around.moved; s.rate < s.calm*p.limit {
		p.luck += s.exit * (p.weight*delay*slope.passing(s.rate) + excess*slope.wear)
	}
	p.row.lost += time * p.discounting
	p.send(moving, early, s.exit)

	visits := p.inspecting * time
	for k, end := range ends {
		to := child{part{wear: g.wear[2*n+k], age: q.age[k] + end}, p.weight * b.kept[k]}
		if p.scheduled {
			to.left = p.interval(p.state, q.wear[k])
			visits += p.weight * math.Exp(-s.calm*q.left[k]) * math.Expm1(-s.calm*(end-q.left[k]+to.left)) / math.Expm1(-s.calm*to.left)
		}
		p.luck += to.weight * g.excess[2*n+k] * p.around.own.wear
		to.weight *= g.lasts[2*n+k]
		b.children[k] = to
	}
	p.inspections += lesser(visits/p.weight, 1e9)
	p.pay(visits * p.fee)
	p.send(staying, b.children[:n], 1)
}
