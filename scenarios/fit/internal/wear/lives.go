package wear

import "slices"

// A Life is the time that one part took from new to the limit, or would have
// taken at its own mean speed.
type Life struct {
	Time float64
	// Seen is the share of its wear that the readings cover, and Reached says that
	// they go on to the limit.
	Seen    float64
	Reached bool
	// Blur is the variance that gauge error and extrapolation add to ln Time.
	Blur float64
	// First and Last are the times of its first and last reading.
	First, Last float64
	// Ages and Levels trace it, for a picture.
	Ages, Levels []float64
}

// Lives returns those that the log shows. The curve is the sample's, with its
// ends known. Lives that are seen for much less than the others are left out.
// Of very many it returns a sample, and the number from which that was drawn.
func (s *Sample) Lives(c Curve) (lives []Life, drawnFrom int) {
	d, v := s.data, s.fit
	type span struct {
		part, from, to int
		used           int // the first of Used that is the part's, and not before from
	}
	var spans []span
	for n := 0; n < len(d.Used); {
		p := int(d.Used[n].Part)
		d.Parts[p].eachLife(func(from, to int) {
			first := n
			for n < len(d.Used) && int(d.Used[n].Part) == p && int(d.Used[n].End) < to {
				n++
			}
			if n > first {
				spans = append(spans, span{p, from, to, first})
			}
		})
	}
	if len(spans) > maxPaths {
		drawnFrom = len(spans)
	}
	var shares []float64
	for _, sp := range thin(spans, maxPaths) {
		part, exposure := d.Parts[sp.part], 0.0
		n, k := sp.from-1, sp.used
		next := func() point {
			if n++; k < len(d.Used) && d.Used[k] == (Increment{int32(sp.part), int32(n)}) {
				exposure, k = exposure+s.exposure[k], k+1
			} else if n > sp.from { // the environment's log is silent here
				exposure += s.rate * (part.Times[n] - part.Times[n-1])
			}
			return s.point(part, sp.from, n, exposure)
		}
		p := path{points: blocks{(sp.to-sp.from)/60 + 1, s.blocks.average}.points(nil, next, sp.to-sp.from)}
		if p.straighten(c, v); p.ww > 0 && v.speed > 0 {
			life := s.life(&p, c)
			// By time as well as by wear, or the slow parts would be the ones left out.
			lives, shares = append(lives, life), append(shares, max(life.Seen, v.speed*exposure/c.Span()))
		}
	}
	least, k := min(0.3, median(shares)/2), -1
	return slices.DeleteFunc(lives, func(Life) bool { k++; return shares[k] < least }), drawnFrom
}

func (s *Sample) life(p *path, c Curve) Life {
	const slowest = 0.05 // keeps the life of a part that seems not to wear finite
	v, speed := s.fit, max(p.wy/p.ww, slowest*s.fit.speed)
	p.smoothAt(speed, v)
	fresh, failed := c.ends()
	first, last := p.points[0], p.points[len(p.points)-1]
	age := max(first.smooth-fresh, -c.Span()/2) / (speed * s.rate)
	life := Life{
		Time:  age + last.time - first.time + (failed-last.smooth)/(speed*s.rate),
		Seen:  max(min(last.smooth, failed)-max(first.smooth, fresh), 0) / c.Span(),
		Blur:  max(1/p.ww-v.scatter*v.speed/c.Span(), 0) / (v.speed * v.speed),
		First: first.time, Last: last.time,
	}
	for n, pt := range p.points {
		life.Ages, life.Levels = append(life.Ages, age+pt.time-first.time), append(life.Levels, pt.level)
		if life.Reached || pt.smooth < failed-1e-6*c.Span() {
			continue
		}
		if life.Reached, life.Time = true, c.Span()/(speed*s.rate); n > 0 {
			before := p.points[n-1]
			life.Time = age + before.time - first.time + (pt.time-before.time)*(failed-before.smooth)/(pt.smooth-before.smooth)
		}
	}
	if !(life.Time > 0) {
		life.Time = c.Span() / (speed * s.rate)
	}
	return life
}
