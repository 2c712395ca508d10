package wear

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// markMeanFalls marks the falls of a log in which one step is too noisy to show
// a replacement, and the means of several readings do.
//
// That needs the speed of wear, which replacements that are not yet found make look
// too low, and a window that is shorter than a life. So it tries a few of each on
// the start of the log, and keeps those whose lines fit best for the falls they take.
func (j judge) markMeanFalls(parts []Part, window int) {
	trial := slices.Clone(thin(parts, 200))
	for p, most := 0, max(20000/len(trial), 10*window); p < len(trial); p++ {
		size := min(len(trial[p].Times), most)
		trial[p].Times, trial[p].Levels = trial[p].Times[:size], trial[p].Levels[:size]
	}
	steps, step := 0, usualStep(trial)
	for _, p := range trial {
		steps += len(p.Times) - 1
	}
	best, bestWindow, least := j, window, math.Inf(1)
	for _, window := range []int{window, (2*window + 2) / 3, (window + 2) / 3} {
		slope := max(medianSlope(trial, (window+2)/3), j.speed/4)
		for _, start := range []float64{slope, 2 * slope, j.height / float64(2*window) / step} {
			next := j
			next.speed = start
			for pass := 1; ; pass++ {
				falls := 0
				for p := range trial {
					trial[p].Falls = next.meanFalls(trial[p], window)
					falls += len(trial[p].Falls)
				}
				speed, squares := lines(trial)
				if pass == 4 || pass > 1 && speed == next.speed {
					if cost := squares/(j.noise*j.noise) + j.critical*j.critical/2*float64(falls); cost < least {
						best, bestWindow, least = next, window, cost
					}
					break
				}
				// Where replacements are common, one more needs less evidence than the first.
				if next.speed, next.critical = speed, j.critical; falls >= 3 {
					next.critical = min(j.critical, -distuv.UnitNormal.Quantile(0.02*float64(falls)/float64(steps)))
				}
			}
		}
	}
	for p := range parts {
		parts[p].Falls = best.meanFalls(parts[p], bestWindow)
	}
}

func usualStep(parts []Part) float64 {
	var steps []float64
	eachStep(parts, func(p Part, n int) { steps = append(steps, p.Times[n]-p.Times[n-1]) })
	return median(steps)
}

// lines fits each life a line with its own intercept and a common slope. It
// returns that slope, and the sum of the squared residuals.
func lines(parts []Part) (slope, squares float64) {
	var xx, xy, yy float64
	for _, p := range parts {
		p.eachLife(func(from, to int) {
			var time, level float64
			for n := from; n < to; n++ {
				time, level = time+(p.Times[n]-p.Times[from])/float64(to-from), level+p.Levels[n]/float64(to-from)
			}
			for n := from; n < to; n++ {
				x, y := p.Times[n]-p.Times[from]-time, p.Levels[n]-level
				xx, xy, yy = xx+x*x, xy+x*y, yy+y*y
			}
		})
	}
	if xy <= 0 {
		return 0, yy
	}
	return xy / xx, yy - xy*xy/xx
}

// meanFalls finds the falls that the means of up to window readings on either
// side show, once the usual wear is taken out. It takes the clearest first, and
// lets no later window reach across it.
func (j judge) meanFalls(p Part, window int) (falls []Fall) {
	size := len(p.Levels)
	levels, times := make([]float64, size+1), make([]float64, size+1) // running sums
	for n := range size {
		levels[n+1], times[n+1] = levels[n]+p.Levels[n], times[n]+p.Times[n]-p.Times[0]
	}
	// at estimates the level at reading n from those in a range.
	at := func(n, from, to int, speed float64) float64 {
		count := float64(to - from)
		return (levels[to]-levels[from])/count + speed*(p.Times[n]-p.Times[0]-(times[to]-times[from])/count)
	}
	score := func(from, n, to int, speed float64) float64 {
		return (at(n, from, n, speed) - at(n, n, to, speed)) / (j.noise * math.Sqrt(1/float64(n-from)+1/float64(to-n)))
	}
	var suspects []int
	around := func(n int) float64 { return score(max(n-window, 0), n, min(n+window, size), j.speed) }
	for n := 1; n < size; n++ {
		if around(n) > j.critical || p.Levels[n-1]-p.Levels[n] > j.least {
			suspects = append(suspects, n)
		}
	}
	slices.SortStableFunc(suspects, func(a, b int) int { return cmp.Compare(around(b), around(a)) })
	taken := make([]bool, size+1)
	taken[0], taken[size] = true, true
	reach := func(n, width int) (from, to int) {
		for from = n - 1; !taken[from] && from > n-width; from-- {
		}
		for to = n + 1; !taken[to] && to < n+width; to++ {
		}
		return from, to
	}
	for _, n := range suspects {
		if taken[n] {
			continue
		}
		// The most likely place of the change within the window.
		from, to := reach(n, window)
		for k := from + 1; k < to; k++ {
			if score(from, k, to, j.speed) > score(from, n, to, j.speed) {
				n = k
			}
		}
		from, to = reach(n, window)
		near, far := reach(n, (window+1)/2)
		sudden := p.Levels[n-1]-p.Levels[n] > j.least
		// A part that only wears slowly for a while scores too, so the readings themselves must fall.
		if !sudden && (score(from, n, to, j.speed) <= j.critical || score(near, n, far, 0) < 2) {
			continue
		}
		before, after := at(n-1, from, n, j.speed), at(n, n, to, j.speed)
		worn := at(n-1, near, n, 0) - j.base
		replaced := before-after > j.height/4 && worn > j.height/3 && j.nearNew(before, after, j.usual(p, n), j.noise/math.Sqrt(float64(to-n)))
		if replaced || score(from, n, to, 0) > j.critical+1.5 {
			falls, taken[n] = append(falls, Fall{n, replaced}), true
		}
	}
	slices.SortFunc(falls, func(a, b Fall) int { return a.At - b.At })
	return falls
}
