package wear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A long log is summed up in so many paths and points. More would add little,
// since the spread of lives is learnt from the number of lives.
const (
	maxPaths  = 1000
	maxPoints = 12000
	// A path keeps pathPoints, or more while the sample has fewer than fewPoints.
	pathPoints = 24
	fewPoints  = 600
)

// A Sample holds the parts' paths, with their model fitted for one curve.
type Sample struct {
	data  *Data
	curve Curve
	// rate is the mean exposure in a unit of time, and exposure holds each used increment's.
	rate     float64
	exposure []float64
	// stretches are the ranges of used increments behind the paths.
	stretches [][2]int
	paths     []path
	// merged says that some point stands for several readings.
	merged bool
	grid   grid
	// fit is the most likely model with all three variances, until Spread chooses among them.
	fit variances
}

// Sample gathers the paths, given the wear that the rates predict for each used
// increment, and fits their model. It returns nil if nothing wears.
func (d *Data) Sample(fitted []float64, c Curve) *Sample {
	s := &Sample{data: d, exposure: fitted}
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
	most := min(max(pathPoints, fewPoints/len(s.stretches)), maxPoints/len(s.stretches))
	// The rounding errors of a coarse gauge are alike until the reading moves on,
	// and would pass for scatter. A block must outlast that.
	s.grid = resolution(d.Parts)
	least := 2 * s.grid.coarse()
	var readings []point
	for _, stretch := range s.stretches {
		readings = s.readings(stretch, readings)
		blocks := most
		if least > 0 {
			blocks = min(most, max(int(readings[len(readings)-1].exposure/least), 3))
		}
		s.merged = s.merged || len(readings) > blocks
		p := path{points: merge(readings, blocks)}
		first := d.Used[stretch[0]]
		part := d.Parts[first.Part]
		if k, ok := slices.BinarySearchFunc(part.Falls, int(first.End-1), func(f Fall, at int) int { return f.At - at }); ok && part.Falls[k].Replaced {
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

// readings returns a point for each reading of a stretch, in the buffer's memory.
func (s *Sample) readings(stretch [2]int, buffer []point) []point {
	first := s.data.Used[stretch[0]]
	part, at := s.data.Parts[first.Part], int(first.End-1)
	points, exposure := slices.Grow(buffer[:0], stretch[1]-stretch[0]+1), 0.0
	for k := range stretch[1] - stretch[0] + 1 {
		if k > 0 {
			exposure += s.exposure[stretch[0]+k-1]
		}
		points = append(points, s.point(part, at, at+k, exposure))
	}
	return points
}

func (s *Sample) point(part Part, first, n int, exposure float64) point {
	clock := 0.9*exposure + 0.1*s.rate*(part.Times[n]-part.Times[first])
	return point{time: part.Times[n], level: part.Levels[n], count: 1, exposure: exposure, clock: clock}
}

// merge returns the means of at most so many blocks of readings.
func merge(readings []point, blocks int) []point {
	blocks = min(blocks, len(readings))
	points := make([]point, blocks)
	for b := range points {
		block := readings[b*len(readings)/blocks : (b+1)*len(readings)/blocks]
		pt, count := &points[b], float64(len(block))
		for k, r := range block {
			pt.time, pt.level = pt.time+r.time/count, pt.level+r.level/count
			pt.exposure, pt.clock = pt.exposure+r.exposure/count, pt.clock+r.clock/count
			// Half the mean distance between two of its readings.
			pt.inner += (r.clock - block[0].clock) * (float64(2*k+1) - count) / (count * count)
		}
		pt.count = count
	}
	return points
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
		ends = append(ends, p.points[len(p.points)-1].level)
	}
	slices.Sort(ends)
	return ends[int(math.Ceil(share*float64(len(ends)-1)))]
}
