package particle

import "math"

// sorter puts like particles next to each other, in linear time. The order
// within one of its bins, which hold about one particle, is left as it comes:
// the order bears only on the variance, never on the mean.
type sorter struct {
	counts []int32
	ranges []binRange
	keys   []int32
	bins   []int32
}

// binRange is the run of bins that one state's particles go to.
type binRange struct {
	first int32
	// The run has rows × columns bins, or just columns if age plays no part.
	rows, columns float64
}

// sort returns the particles, in the memory of into, by state and then by wear;
// or, if byAge, along a path that snakes through the plane of age and wear.
func (s *sorter) sort(into, particles []particle, states int, byAge bool) []particle {
	counts := zeroed(s.counts, states)
	for k := range particles {
		counts[particles[k].state]++
	}
	s.counts = counts
	s.ranges = zeroed(s.ranges, len(s.counts))
	total := int32(0)
	for i, count := range s.counts {
		r := binRange{first: total, rows: 1, columns: float64(count)}
		if byAge && count > 0 {
			r.rows = math.Ceil(0.6 * math.Sqrt(float64(count))) // the shape that measured best
			r.columns = math.Ceil(2 * float64(count) / r.rows)
		}
		s.ranges[i] = r
		total += int32(r.rows * r.columns)
	}
	s.bins = zeroed(s.bins, int(total)+1)
	if cap(s.keys) < len(particles) {
		s.keys = make([]int32, cap(particles))
	}
	if byAge {
		s.keyByAge(particles)
	} else {
		s.keyByWear(particles)
	}

	bins, sum := s.bins, int32(0)
	for b, count := range bins {
		bins[b] = sum
		sum += count
	}
	into = into[:len(particles)]
	for k, key := range s.keys[:len(particles)] {
		into[bins[key]] = particles[k]
		bins[key]++
	}
	return into
}

func (s *sorter) keyByWear(particles []particle) {
	wear := emptySpan()
	for k := range particles {
		wear = wear.with(particles[k].wear)
	}
	scale := wear.scale()
	keys, bins, ranges := s.keys[:len(particles)], s.bins, s.ranges
	for k := range particles {
		p := &particles[k]
		r := &ranges[p.state]
		key := r.first + int32((p.wear-wear.low)*scale*r.columns)
		keys[k] = key
		bins[key]++
	}
}

func (s *sorter) keyByAge(particles []particle) {
	// Wear and age rise together. What wear adds is its excess over the trend.
	var totalWear, totalAge, trend float64
	for k := range particles {
		totalWear += particles[k].wear
		totalAge += particles[k].age
	}
	if totalAge > 0 {
		trend = totalWear / totalAge
	}
	age, excess := emptySpan(), emptySpan()
	for k := range particles {
		p := &particles[k]
		age, excess = age.with(p.age), excess.with(p.wear-float64(trend*p.age))
	}
	ageScale, excessScale := age.scale(), excess.scale()
	alike := excess.high-excess.low < 1e-9 // all states wear at one rate

	keys, bins, ranges := s.keys[:len(particles)], s.bins, s.ranges
	for k := range particles {
		p := &particles[k]
		r := &ranges[p.state]
		height := (p.age - age.low) * ageScale * r.rows
		row := int32(height)
		var column int32
		if alike {
			column = int32((height - float64(row)) * r.columns)
		} else {
			column = int32((p.wear - float64(trend*p.age) - excess.low) * excessScale * r.columns)
			backward := -(row & 1)
			column = column ^ backward + int32(r.columns)&backward
		}
		key := r.first + row*int32(r.columns) + column
		keys[k] = key
		bins[key]++
	}
}

// span is the range of some numbers.
type span struct{ low, high float64 }

func emptySpan() span { return span{math.Inf(1), math.Inf(-1)} }

func (s span) with(x float64) span {
	if x < s.low {
		s.low = x
	}
	if x > s.high {
		s.high = x
	}
	return s
}

// scale returns the factor that takes a distance from low to below 1.
func (s span) scale() float64 {
	if width := s.high - s.low; width > 1e-300 {
		return (1 - 1e-9) / width
	}
	return 0
}
