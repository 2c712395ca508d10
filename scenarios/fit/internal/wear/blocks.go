package wear

import (
	"math"
	"slices"
)

// A long log is summed up in about so many paths and points. More would add
// little, since the spread of lives is learnt from the number of lives.
const (
	maxPaths  = 1000
	maxPoints = 12000
	// A path keeps pathPoints, or more while the sample has fewer than fewPoints.
	// Errors of the gauge that are alike for a while then pass less easily for scatter.
	pathPoints = 24
	fewPoints  = 600
)

// blocks says how readings become points. The size is the same for all paths: one
// that followed a path's length would follow its luck, if it ends at a limit.
type blocks struct {
	size int
	// average takes the mean of each block, which tames a noisy gauge. Otherwise one
	// reading stands for it, and the last is kept, with the jump that often ends a life.
	average bool
}

func (s *Sample) chooseBlocks() {
	var readings, exposure float64
	for _, stretch := range s.stretches {
		readings += float64(stretch[1] - stretch[0] + 1)
		for _, step := range s.exposure[stretch[0]:stretch[1]] {
			exposure += step
		}
	}
	paths := float64(len(s.stretches))
	size := math.Ceil(readings / min(max(pathPoints*paths, fewPoints), maxPoints))
	step := exposure / (readings - paths)
	// The rounding errors of a coarse gauge are alike until the reading moves on. A block must outlast that.
	if coarse := s.grid.coarse(); coarse > 0 && step > 0 {
		s.blocks = blocks{int(max(size, min(2*coarse/step, readings/paths/4))), true}
		return
	}
	if s.blocks = (blocks{size: int(size)}); size > 1 {
		v := s.neighbours(withScatter)
		s.blocks.average = v.gauge > v.scatter*size*step/2
	}
}

// neighbours fits the model to single readings that follow each other.
func (s *Sample) neighbours(t terms) variances {
	stretches := thin(s.stretches, 100)
	paths, most := make([]path, len(stretches)), 5000/len(stretches)
	start := s.fit
	if s.paths == nil {
		start = variances{gauge: 1}
	}
	for k, stretch := range stretches {
		skip := max(stretch[1]-stretch[0]-most, 0) / 2
		paths[k].points = s.all(nil, [2]int{stretch[0] + skip, stretch[1] - skip})
		paths[k].straighten(s.curve, start)
	}
	v, _ := mostLikely(paths, t)
	return v
}

// points turns two readings or more into two points or more, in the buffer's memory.
func (b blocks) points(buffer []point, next func() point, readings int) []point {
	if !b.average {
		steps := max((readings-1+b.size/2)/b.size, 1)
		points := slices.Grow(buffer[:0], steps+1)
		for n := range readings {
			if pt := next(); n == readings-1 || n%b.size == 0 && len(points) < steps {
				points = append(points, pt)
			}
		}
		return points
	}
	size := min(b.size, readings/2)
	points := slices.Grow(buffer[:0], readings/size+1)
	for ; readings > 0; readings -= size {
		size = min(size, readings)
		first, count := next(), float64(size)
		pt := first
		for k := 1; k < size; k++ {
			r := next()
			pt.time, pt.level = pt.time+(r.time-first.time)/count, pt.level+(r.level-first.level)/count
			pt.exposure, pt.clock = pt.exposure+(r.exposure-first.exposure)/count, pt.clock+(r.clock-first.clock)/count
			// Half the mean distance between two of its readings.
			pt.inner += (r.clock - first.clock) * (float64(2*k+1) - count) / (count * count)
		}
		pt.count = count
		points = append(points, pt)
	}
	return points
}
