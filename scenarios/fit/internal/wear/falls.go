package wear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// A Fall is a drop in a part's level that lasts, and is too large for the gauge's error.
type Fall struct {
	// At is the first reading after it.
	At int
	// Replaced says that it ends near a new part's level. Otherwise it may be a repair.
	Replaced bool
}

// falseFalls is the chance that gauge error alone passes for a fall anywhere in a log.
const falseFalls = 0.002

// Clean removes the stray readings from the parts, and marks their falls. It
// returns where each part's strays stood. fresh is the level of a new part, or
// NaN if that is not known.
//
// True wear never falls. A fall is therefore gauge error, if it is small; or the
// edge of a stray reading, if the readings then resume their old course; or else
// a replacement or a repair.
func Clean(parts []Part, fresh float64) (strays [][]int) {
	strays = make([][]int, len(parts))
	remove := func(find func(Part) []int) (removed bool) {
		for p := range parts {
			part := &parts[p]
			if found := find(*part); found != nil {
				part.Times, part.Levels = without(part.Times, found), without(part.Levels, found)
				strays[p], removed = merge(strays[p], found), true
			}
		}
		return removed
	}
	if zeroIsNoReading(parts) {
		remove(zeros)
	}
	j := newJudge(parts, fresh)
	if remove(j.strays) {
		j = newJudge(parts, fresh)
	}
	for p := range parts {
		parts[p].Falls = j.singleFalls(parts[p])
	}
	if window := min(math.Ceil(math.Pow(14*j.noise/j.height, 2)), 200); window > 1 && j.least > j.height/4 {
		j.markMeanFalls(parts, int(window))
	}
	return strays
}

// merge joins the places of removed readings with later ones, which count only the readings that were left.
func merge(earlier, later []int) []int {
	all, k := slices.Clone(earlier), 0
	for _, n := range later {
		for k < len(earlier) && earlier[k] <= n+k {
			k++
		}
		all = append(all, n+k)
	}
	slices.Sort(all)
	return all
}

func without(x []float64, sorted []int) []float64 {
	kept := make([]float64, 0, len(x))
	for n, v := range x {
		if len(sorted) > 0 && sorted[0] == n {
			sorted = sorted[1:]
		} else {
			kept = append(kept, v)
		}
	}
	return kept
}

// A judge holds what is usual in a log.
type judge struct {
	base, height float64 // the level of a new part, and the range of levels above it
	speed        float64
	// noise is the standard deviation of a reading about its neighbours, and
	// critical the number of standard errors that chance does not reach.
	noise, critical float64
	// least is the least fall in one step that is no gauge error. The edge of a
	// stray may be less, since its other edge bears it out.
	least, edge float64
	// sparse says that a life has so few readings that a new part's first may stand anywhere.
	sparse bool
}

func newJudge(parts []Part, fresh float64) judge {
	var levels []float64
	steps := 0
	eachStep(parts, func(p Part, n int) { levels = append(levels, p.Levels[n-1], p.Levels[n]) })
	for _, p := range parts {
		steps += len(p.Levels) - 1
	}
	if steps == 0 {
		return judge{least: math.Inf(1), edge: math.Inf(1)}
	}
	slices.Sort(levels)
	cut := len(levels) / 10
	if len(levels) >= 10 {
		cut = max(cut, 2) // past one stray, which is here twice
	}
	low, high := levels[cut], levels[len(levels)-1-cut]
	j := judge{base: max(low-(high-low)/8, levels[0]), speed: medianSlope(parts, 1)}
	if !math.IsNaN(fresh) {
		j.base = fresh
	}
	j.height = max(min(high+(high-low)/8, levels[len(levels)-1])-j.base, high-low)

	var rise, time, ordinary float64
	eachStep(parts, func(p Part, n int) {
		if step := p.Levels[n] - p.Levels[n-1]; math.Abs(step) < j.height/2 {
			rise, time = rise+step, time+p.Times[n]-p.Times[n-1]
		}
	})
	if time > 0 {
		j.speed = max(j.speed, rise/time)
	}
	obvious, others := 0, 0
	eachStep(parts, func(p Part, n int) {
		if fall := p.Levels[n-1] - p.Levels[n]; j.obvious(p, n) {
			obvious++
		} else if fall > 0 {
			others, ordinary = others+1, max(ordinary, fall)
		}
	})
	if obvious >= 3 && obvious >= 2*others { // gauge error makes more small falls than large ones
		ordinary = 0
	}
	var residuals []float64
	eachStep(parts, func(p Part, n int) {
		// Among many other falls as large, the obvious ones may be gauge error too.
		if n > 1 && (ordinary > j.height/2 && others > 4*obvious || !j.obvious(p, n) && !j.obvious(p, n-1)) {
			a := (p.Times[n] - p.Times[n-1]) / (p.Times[n] - p.Times[n-2])
			residuals = append(residuals, math.Abs(p.Levels[n-1]-a*p.Levels[n-2]-(1-a)*p.Levels[n])/math.Sqrt(1+a*a+(1-a)*(1-a)))
		}
	})
	j.noise = trimmedDeviation(residuals)
	j.critical = -distuv.StudentsT{Sigma: 1, Nu: max(float64(len(residuals))/2, 1)}.Quantile(falseFalls / float64(steps))
	// In a short log, or one whose wear is very uneven, the lack of other falls
	// bounds the gauge's error better than the neighbours do.
	j.least = min(j.critical*math.Sqrt2*j.noise, max(4*ordinary, 2*math.Sqrt2*j.noise))
	if len(residuals) == 0 {
		j.least = 4 * ordinary
	}
	floor := max(j.height/10, 2.5*resolution(parts).coarse())
	j.least = max(j.least, floor)
	if j.edge = j.least; len(residuals) >= 5 {
		j.edge = min(j.least, max(floor, max(-distuv.UnitNormal.Quantile(falseFalls/float64(steps)), 4.5)*math.Sqrt2*j.noise))
	}
	if j.least > j.height/3 {
		j.allowForSparse(parts, levels[len(levels)/2], floor)
	}
	return j
}

// allowForSparse notices a log with two or three readings in a life, whose
// replacements pass for gauge error. That would make low readings fall too: at
// least a quarter of all falls would start below the median.
func (j *judge) allowForSparse(parts []Part, middle, floor float64) {
	var low, all, rise, time float64
	eachStep(parts, func(p Part, n int) {
		if step := p.Levels[n] - p.Levels[n-1]; step >= -floor {
			rise, time = rise+step, time+p.Times[n]-p.Times[n-1]
		} else if all++; p.Levels[n-1] < middle {
			low++
		}
	})
	if time > 0 && low <= all/20 && (distuv.Binomial{N: all, P: 0.25}).CDF(low) < falseFalls {
		j.sparse, j.speed, j.least, j.edge, j.noise = true, rise/time, floor, j.height/2, 0
	}
}

// eachStep visits the steps of a log, or an even sample of those of a long one.
func eachStep(parts []Part, visit func(p Part, n int)) {
	readings := 0
	for _, p := range parts {
		readings += len(p.Levels)
	}
	// The golden ratio falls in step with no cycle of readings.
	share, phase := 20000/float64(readings), 0.0
	for _, p := range parts {
		for n := 1; n < len(p.Levels); n++ {
			if phase += math.Phi - 1; phase >= 1 {
				phase--
			}
			if phase < share {
				visit(p, n)
			}
		}
	}
}

// A grid holds the levels that a gauge can show.
type grid struct {
	step float64 // 0 if the levels lie on no grid
	// repeats says that the step is so large that readings often stay the same.
	repeats bool
}

func (g grid) coarse() float64 {
	if g.repeats {
		return g.step
	}
	return 0
}

func resolution(parts []Part) grid {
	var changes []float64
	repeats := 0
	eachStep(parts, func(p Part, n int) {
		if change := math.Abs(p.Levels[n] - p.Levels[n-1]); change > 0 {
			changes = append(changes, change)
		} else {
			repeats++
		}
	})
	if len(changes) < 3 {
		return grid{}
	}
	step := slices.Min(changes)
	if slices.ContainsFunc(changes, func(change float64) bool { return math.Abs(math.Remainder(change/step, 1)) > 0.02 }) {
		return grid{}
	}
	return grid{step, repeats >= 5 && repeats*9 >= len(changes)}
}

// trimmedDeviation estimates a standard deviation from absolute errors, of which some may be wild.
func trimmedDeviation(errors []float64) float64 {
	reach, squares, count := 3.5*median(errors)/0.6745, 0.0, 0.0
	for _, e := range errors {
		if e <= reach {
			squares, count = squares+e*e, count+1
		}
	}
	return math.Sqrt(squares / max(count, 1))
}

func median(x []float64) float64 {
	if len(x) == 0 {
		return 0
	}
	x = slices.Sorted(slices.Values(x))
	return (x[(len(x)-1)/2] + x[len(x)/2]) / 2
}

func medianSlope(parts []Part, lag int) float64 {
	var slopes []float64
	eachStep(parts, func(p Part, n int) {
		if n >= lag {
			slopes = append(slopes, (p.Levels[n]-p.Levels[n-lag])/(p.Times[n]-p.Times[n-lag]))
		}
	})
	return max(median(slopes), 0)
}

// renewedAt reports whether reading n is the first after a replacement.
func (p Part) renewedAt(n int) bool {
	k, found := slices.BinarySearchFunc(p.Falls, n, func(f Fall, at int) int { return f.At - at })
	return found && p.Falls[k].Replaced
}

// eachLife visits the ranges of readings between a part's falls.
func (p Part) eachLife(visit func(from, to int)) {
	from := 0
	for _, f := range p.Falls {
		visit(from, f.At)
		from = f.At
	}
	visit(from, len(p.Levels))
}

// usual returns the wear to expect in the step that ends at reading n.
func (j judge) usual(p Part, n int) float64 { return j.speed * (p.Times[n] - p.Times[n-1]) }

// nearNew allows for the wear that a new part may have taken by its first reading.
func (j judge) nearNew(before, after, usual, error float64) bool {
	before, after = before-j.base, after-j.base
	return after <= max(before/4, 2*usual)+2*error && after <= 0.75*before
}

// obvious reports whether a step looks like a replacement, whatever the gauge's error.
func (j judge) obvious(p Part, n int) bool {
	before, after := p.Levels[n-1], p.Levels[n]
	return before-after > j.height/3 && before-j.base > j.height/2 && j.nearNew(before, after, 0.75*j.usual(p, n), 0)
}

// strays lists the readings that leave a part's course, to which the next ones
// return: a 0 for "not measured", or a slipped decimal point.
func (j judge) strays(p Part) (strays []int) {
	y, last := p.Levels, len(p.Levels)-1
	leaps := func(n int, fall float64) bool {
		excess := y[n] - y[n-1] - j.usual(p, n)
		return excess > (fall+j.usual(p, n))/2 && excess > 1.5*j.usual(p, n)
	}
	// An end has one neighbour, so it must lie far outside all other readings.
	wild := func(end, step int) bool {
		outside, far := max(y[end]-j.base-j.height, j.base-y[end]), 3*j.height
		return last >= 3 && outside > far && math.Abs(y[step]-y[step-1]) > max(far, j.edge, 10*j.usual(p, step))
	}
	if wild(0, 1) {
		strays = append(strays, 0)
	}
	for n := 1 + len(strays); n <= last; n++ {
		fall := y[n-1] - y[n]
		if fall <= j.edge {
			continue
		}
		// A dip is up to three low readings, or any number of equal ones. A spike is likewise.
		back, up := n+1, n-1
		for back <= last && y[n-1]-y[back] > j.edge && (y[back] == y[n] || back < n+3) {
			back++
		}
		for up > 0 && y[up-1]-y[n] > j.edge && (y[up-1] == y[n-1] || up > n-3) {
			up--
		}
		slack := min(j.edge/2, fall/5)
		dip := back <= last && y[back] >= y[n-1]-slack && leaps(back, fall)
		spike := up > 0 && (strays == nil || strays[len(strays)-1] < up-1) && y[n] >= y[up-1]-slack && leaps(up, fall)
		if dip && spike {
			miss := func(a, b int) float64 { return math.Abs(y[b] - y[a] - j.speed*(p.Times[b]-p.Times[a])) }
			dip = back-n < n-up || back-n == n-up && miss(n-1, back) < miss(up-1, n)
		}
		switch {
		case dip:
			for ; n < back; n++ {
				strays = append(strays, n)
			}
		case spike:
			for ; up < n; up++ {
				strays = append(strays, up)
			}
		}
	}
	if wild(last, last) && !slices.Contains(strays, last-1) {
		strays = append(strays, last)
	}
	return strays
}

// singleFalls finds the falls that one step shows.
func (j judge) singleFalls(p Part) (falls []Fall) {
	y, from := p.Levels, 0
	for n := 1; n < len(y); n++ {
		if y[n-1]-y[n] <= j.least {
			continue
		}
		replaced := j.sparse || j.nearNew(y[n-1], y[n], j.usual(p, n), min(j.noise, j.least/4))
		// A repair has no level to end at, so the readings around it must bear it out.
		drift := j.speed * (p.Times[min(n+1, len(y)-1)] - p.Times[max(n-2, from)] - p.Times[n] + p.Times[n-1])
		if replaced || median(y[max(n-3, from):n])-median(y[n:min(n+3, len(y))])+drift > j.least {
			falls, from = append(falls, Fall{n, replaced}), n
		}
	}
	return falls
}
