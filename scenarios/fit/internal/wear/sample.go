package wear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Sample holds the parts' paths, with their model fitted for one curve.
type Sample struct {
	data  *Data
	rates *Fit
	curve Curve
	// rate is the mean exposure in a unit of time, and exposure holds each used increment's.
	rate     float64
	exposure []float64
	// stretches are the ranges of used increments behind the paths.
	stretches [][2]int
	paths     []path
	blocks    blocks
	grid      grid
	// fit is the most likely model with all three variances, until Spread chooses among them.
	fit variances
}

// Sample gathers the paths, given the rates' fit, and fits their model.
// It returns nil if nothing wears.
func (d *Data) Sample(rates *Fit, c Curve) *Sample {
	fitted := rates.Fitted
	s := &Sample{data: d, rates: rates, exposure: fitted}
	var time, size float64
	for _, inc := range d.Used {
		from, to := inc.span(d.Parts)
		levels := d.Parts[inc.Part].Levels
		time, size = time+to-from, size+math.Abs(levels[inc.End]-levels[inc.End-1])
	}
	if s.rate = floats.Sum(fitted) / time; s.rate == 0 && size > 0 {
		// Gauge error can hide all wear from the first fit. The exposure's scale is free.
		s.rate, s.exposure = size/time, make([]float64, len(fitted))
		for n, inc := range d.Used {
			from, to := inc.span(d.Parts)
			s.exposure[n] = s.rate * (to - from)
		}
	}
	if !(s.rate > 0) || size == 0 {
		return nil
	}
	s.stretches = thin(d.stretches(), maxPaths)
	s.grid = resolution(d.Parts)
	s.chooseBlocks()
	for _, stretch := range s.stretches {
		p := path{points: s.blocks.points(nil, s.readings(stretch), stretch[1]-stretch[0]+1)}
		if d.States > 1 {
			p.states = s.timesInStates(stretch)
		}
		first := d.Used[stretch[0]]
		part := d.Parts[first.Part]
		if part.renewedAt(int(first.End - 1)) {
			p.renewed, p.unseen = true, s.rate*(part.Times[first.End-1]-part.Times[first.End-2])
		}
		s.paths = append(s.paths, p)
	}
	s.Refit(Curve{})
	if !c.straight() {
		s.Refit(c)
	}
	s.curve = c
	return s
}

// stretches returns the ranges of used increments that follow each other.
func (d *Data) stretches() (ranges [][2]int) {
	for n, inc := range d.Used {
		if n == 0 || !inc.Follows(d.Used[n-1]) {
			ranges = append(ranges, [2]int{n, n})
		}
		ranges[len(ranges)-1][1]++
	}
	return ranges
}

// thin keeps at most so many items, evenly spread.
func thin[T any](items []T, most int) []T {
	if len(items) <= most {
		return items
	}
	kept := make([]T, most)
	for k := range kept {
		// Any place in its share of the items, so as to fall in step with no cycle.
		_, jitter := math.Modf(float64(k) * math.Phi)
		from, to := k*len(items)/most, (k+1)*len(items)/most
		kept[k] = items[from+int(jitter*float64(to-from))]
	}
	return kept
}

// readings returns a function that gives each reading of a stretch in turn.
func (s *Sample) readings(stretch [2]int) (next func() point) {
	first := s.data.Used[stretch[0]]
	part, at := s.data.Parts[first.Part], int(first.End-1)
	k, exposure := -1, 0.0
	return func() point {
		if k++; k > 0 {
			exposure += s.exposure[stretch[0]+k-1]
		}
		return s.point(part, at, at+k, exposure)
	}
}

// timesInStates gathers the design's columns over a stretch, as its exposure is gathered.
func (s *Sample) timesInStates(stretch [2]int) (states [][]float64) {
	var points []point
	for state := range s.data.States {
		n, time := stretch[0]-1, 0.0
		points = s.blocks.points(points, func() point {
			if n++; n > stretch[0] {
				time += s.data.design[(n-1)*s.data.States+state]
			}
			return point{exposure: time}
		}, stretch[1]-stretch[0]+1)
		times := make([]float64, len(points))
		for k, pt := range points {
			times[k] = pt.exposure
		}
		states = append(states, times)
	}
	return states
}

// all returns a point for each reading of a stretch, in the buffer's memory.
func (s *Sample) all(buffer []point, stretch [2]int) []point {
	size := stretch[1] - stretch[0] + 1
	return blocks{size: 1}.points(buffer, s.readings(stretch), size)
}

func (s *Sample) point(part Part, first, n int, exposure float64) point {
	clock := 0.9*exposure + 0.1*s.rate*(part.Times[n]-part.Times[first])
	return point{time: part.Times[n], level: part.Levels[n], count: 1, exposure: exposure, clock: clock}
}

// Refit fits the paths' model for a curve. A bent one starts from the last fit.
func (s *Sample) Refit(c Curve) {
	s.curve = c
	if c.straight() {
		s.fit = variances{gauge: 1}
	} else {
		s.straighten(s.fit)
		s.fit, _ = mostLikely(s.paths, withScatter|withParts)
	}
	s.straighten(s.fit)
	s.fit, _ = mostLikely(s.paths, withScatter|withParts)
	s.settle()
}

func (s *Sample) straighten(v variances) {
	for k := range s.paths {
		s.paths[k].straighten(s.curve, v)
	}
}

// settle leaves the paths filtered and smoothed by the fit.
func (s *Sample) settle() {
	for k := range s.paths {
		p := &s.paths[k]
		p.filter(s.fit.gauge, s.fit.scatter)
		p.smoothAt(p.ownSpeed(s.fit), s.fit)
	}
}

// meanClock returns the length of the mean path.
func (s *Sample) meanClock() (clock float64) {
	for _, p := range s.paths {
		clock += p.points[len(p.points)-1].clock / float64(len(s.paths))
	}
	return clock
}

// A Start is where a path begins.
type Start struct {
	// Time is that of its first reading, Reading the level read, and Level the
	// estimate of the true one, which is good to about Error.
	Time, Reading, Level, Error float64
	// Speed is the part's own, for each unit of time.
	Speed float64
	// Renewed says that it follows a replacement, since which the part may have worn by Unseen.
	Renewed bool
	Unseen  float64
}

// Starts returns where each path begins. The sample's curve must be straight.
func (s *Sample) Starts() []Start {
	var starts []Start
	for k, p := range s.paths {
		inc, first := s.data.Used[s.stretches[k][0]], p.points[0]
		part, at := s.data.Parts[inc.Part], inc.End-1
		if at > 0 && !p.renewed { // it only resumes after a gap or a repair
			continue
		}
		speed := p.ownSpeed(s.fit)
		starts = append(starts, Start{
			Time: part.Times[at], Reading: part.Levels[at], Level: first.smooth - speed*first.exposure,
			Error: math.Sqrt(s.fit.gauge/first.count + s.fit.scatter*first.clock),
			Speed: speed * s.rate, Renewed: p.renewed, Unseen: speed * p.unseen,
		})
	}
	return starts
}

// Reach returns the level at which a share of the paths have ended.
func (s *Sample) Reach(share float64) float64 {
	var ends []float64
	for _, p := range s.paths {
		level, last := p.points[len(p.points)-1].level, p.points[len(p.points)-1]
		if s.curve.straight() {
			level = last.smooth
		}
		ends = append(ends, level)
	}
	slices.Sort(ends)
	return ends[int(math.Ceil(share*float64(len(ends)-1)))]
}
