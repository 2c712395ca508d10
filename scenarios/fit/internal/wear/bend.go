package wear

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// A Bend is an estimate of a gauge's acceleration.
type Bend struct {
	// Acceleration has the standard error Error, with Freedom degrees of freedom.
	Acceleration, Error, Freedom float64
	// AtEdge says that the readings bend more sharply than any acceleration tried.
	AtEdge bool
}

// HalfWidth returns that of the acceleration's interval.
func (b Bend) HalfWidth(confidence float64) float64 { return b.Error * student(b.Freedom, confidence) }

// leastBend is the share of the range by which a curve must leave the straight
// line, halfway up, to be worth having. Its speed then changes by about a sixth.
const leastBend = 0.02

// Bend returns the acceleration of a curve with the given ends, and whether the
// paths clearly ask for another than the sample's own. If so, it leaves the sample
// fitted to the new curve.
//
// The right acceleration is that at which wear goes on at the same speed, early
// and late. The likelihood would not find it: it would sooner bend the readings to
// make skewed increments look normal.
func (s *Sample) Bend(c Curve) (Bend, bool) {
	old, oldFit := s.curve, s.fit
	across := s.staggered()
	first, own := s.trend(across), s.trend(false)
	if first.freedom < 2 || math.Abs(first.slope) < 2*first.plainError {
		return Bend{}, false
	}
	b := s.FitBend(c)
	c.Acceleration = b.Acceleration
	// A curve that fits far better leaves little noise, so the test at the old one is only a first sieve.
	score, critical := math.Abs(b.Acceleration-old.Acceleration)/b.Error, student(b.Freedom, 0.998)
	clear := score > 2*critical || score > critical && math.Abs(first.slope) > 2.8*first.plainError
	if now := s.trend(false); across && own.freedom >= 2 && now.freedom >= 2 && s.fit.parts > 0 {
		// The parts' own paths must not speak against it: see FitBend.
		clear = clear && math.Pow(now.slope/now.error, 2) < math.Pow(own.slope/own.error, 2)+1
	}
	before, middle := c, (c.New+c.Limit)/2
	before.Acceleration = old.Acceleration
	if clear && math.Abs(c.Wear(middle)-before.Wear(middle)) >= leastBend*c.Span() {
		return b, true
	}
	s.curve, s.fit = old, oldFit
	s.straighten(s.fit)
	return Bend{}, false
}

// FitBend estimates the acceleration, and fits the sample to it.
func (s *Sample) FitBend(c Curve) Bend {
	b := s.solveBend(c, s.staggered())
	// Parts that are first read at one age stand higher because they are faster, and
	// not the reverse. Their own paths tell the two apart.
	if own := s.trend(false); own.freedom >= 2 && math.Abs(own.slope) > student(own.freedom, 0.99)*own.error {
		b = s.solveBend(c, false)
	}
	return b
}

// staggered reports whether the paths start at levels that differ by more than the gauge's error.
func (s *Sample) staggered() bool {
	var starts []float64
	var noise, rise float64
	for _, p := range s.paths {
		first, last := p.points[0], p.points[len(p.points)-1]
		starts = append(starts, first.level)
		noise, rise = noise+s.fit.gauge/first.count/float64(len(s.paths)), rise+(last.level-first.level)/float64(len(s.paths))
	}
	return len(starts) > 1 && stat.Variance(starts, nil) > max(4*noise, 0.01*rise*rise)
}

// solveBend finds the acceleration that leaves no trend.
func (s *Sample) solveBend(c Curve, across bool) Bend {
	// The search runs over x, with which the bend grows alike for any ends.
	with := func(x float64) Curve {
		if c.Acceleration = -math.Expm1(-x); c.New > 0 {
			reach := math.Log(c.Limit / c.New)
			c.Acceleration = x * math.Copysign(max(3/math.Abs(reach), 0.7), reach)
		}
		if x == 0 {
			c.Acceleration = 1e-9 // bent, so that its wear has the same origin as its neighbours'
		}
		return c
	}
	f := func(x float64) float64 {
		s.Refit(with(x))
		return s.trend(across).slope
	}
	var b Bend
	lo, atLo := 0.0, f(0)
	hi, atHi := lo, atLo
	for step := math.Copysign(0.25, atLo); atHi*atLo > 0; step *= 1.4 {
		if b.AtEdge = math.Abs(hi+step) > 3 || with(hi+step).Check() != nil; b.AtEdge {
			break
		}
		lo, atLo, hi = hi, atHi, hi+step
		atHi = f(hi)
	}
	// The Illinois method.
	for k := 0; k < 12 && !b.AtEdge && atHi != 0; k++ {
		x := hi - atHi*(hi-lo)/(atHi-atLo)
		if math.Abs(x-hi) < 1e-4 {
			break
		}
		y := f(x)
		if y*atHi < 0 {
			lo, atLo = hi, atHi
		} else {
			atLo /= 2
		}
		hi, atHi = x, y
	}

	t := s.trend(across)
	var slopes, accelerations [2]float64
	for k, x := range []float64{hi - 0.05, hi + 0.05} {
		s.curve = with(x)
		s.straighten(s.fit)
		slopes[k], accelerations[k] = s.trend(across).slope, s.curve.Acceleration
	}
	s.curve = with(hi)
	s.straighten(s.fit)
	b.Acceleration, b.Freedom = s.curve.Acceleration, max(t.freedom, 1)
	b.Error = t.error * math.Abs((accelerations[1]-accelerations[0])/(slopes[1]-slopes[0]))
	if math.IsNaN(b.Error) {
		b.Error = math.Inf(1)
	}
	return b
}

// A trend is how the speed of wear changes with the wear, relative to its mean.
type trend struct {
	// plainError trusts the paths' model. error is the largest of that and of the
	// errors that hold if the residuals of a part, or of a time, are related.
	slope, plainError, error, freedom float64
}

// trend regresses the whitened steps on their exposure, and on that times the
// wear that was to be expected there. The wear that was read would bring its own
// error into the step that follows. With across set, paths that start at different
// wears are compared too; otherwise each is compared only with itself.
func (s *Sample) trend(across bool) trend {
	// The columns are the wear, its trend, the exposure, and the time in each state,
	// whose rates could otherwise take up some of the trend or pass for it.
	columns := make([][]float64, 3+len(s.paths[0].states))
	var times []float64
	var owners []int
	origin := s.paths[0].points[0].smooth
	steps, innovations := make([]float64, len(columns)), make([]float64, len(columns))
	for k := range s.paths {
		p, from, start := &s.paths[k], len(times), 0.0
		if across {
			start = p.points[0].smooth - s.fit.speed*p.points[0].exposure - origin
		}
		for n := 1; n < len(p.points); n++ {
			last, pt := &p.points[n-1], &p.points[n]
			step, scale := pt.exposure-last.exposure, 1/math.Sqrt(pt.variance)
			steps[0], steps[1], steps[2] = pt.wear-last.wear, step*(start+s.fit.speed*(last.exposure+step/2)), step
			for i, spent := range p.states {
				steps[3+i] = spent[n] - spent[n-1]
			}
			for c, step := range steps {
				innovations[c] = step + pt.carry*innovations[c]
				columns[c] = append(columns[c], scale*innovations[c])
			}
			times, owners = append(times, pt.time), append(owners, k)
		}
		exposure := slices.Clone(columns[2][from:])
		for _, column := range columns {
			floats.AddScaled(column[from:], -p.shrinkage(s.fit)*floats.Dot(column[from:], exposure), exposure)
		}
	}
	y, b, w := columns[0], columns[1], columns[2]
	speed, whole := floats.Dot(w, y)/floats.Dot(w, w), floats.Dot(b, b)
	freedom := float64(len(y) - 1 - projectOut(columns[2:], y, b))
	bb := floats.Dot(b, b)
	if !(bb > 1e-18*whole && speed > 0) {
		return trend{}
	}
	slope := floats.Dot(b, y) / bb
	floats.AddScaled(y, -slope, b)
	t := trend{slope: slope / speed, freedom: freedom}
	if s.fit.parts > 0 {
		t.freedom = max(t.freedom-float64(len(s.paths)-1), t.freedom/2)
	}
	t.plainError = math.Sqrt(max(floats.Dot(y, y)/max(freedom, 1), 1e-3)/bb) / speed
	t.error = t.plainError
	if unseen := s.rates.Unseen / s.rate; unseen > 0 { // that share of the scatter is the same for all who feel it
		t.error *= math.Sqrt(1 + (s.rates.Sharing-1)*unseen/max(s.fit.scatter, unseen))
	}

	edges := slices.Compact(thin(slices.Sorted(slices.Values(times)), 12))
	for _, cluster := range []func(n int) int{
		func(n int) int { return owners[n] },
		func(n int) int { return sort.SearchFloat64s(edges, times[n]) },
	} {
		sums := make([]float64, max(len(s.paths), len(edges)+1))
		for n := range y {
			sums[cluster(n)] += b[n] * y[n]
		}
		sums = slices.DeleteFunc(sums, func(x float64) bool { return x == 0 })
		if count := float64(len(sums)); count >= FewestClusters {
			robust := math.Sqrt(floats.Dot(sums, sums)*count/(count-2)) / bb / speed
			if robust > max(t.error, 1.5*t.plainError) {
				t.freedom = min(t.freedom, count-2)
			}
			t.error = max(t.error, robust)
		}
	}
	return t
}

// projectOut takes from each series its projection on the columns, which it makes
// orthogonal (modified Gram–Schmidt), and returns their rank.
func projectOut(columns [][]float64, series ...[]float64) (rank int) {
	sizes := make([]float64, len(columns))
	for k, column := range columns {
		sizes[k] = floats.Dot(column, column)
	}
	for k, column := range columns {
		if left := floats.Dot(column, column); left > 1e-10*sizes[k] {
			for _, other := range slices.Concat(columns[k+1:], series) {
				floats.AddScaled(other, -floats.Dot(column, other)/left, column)
			}
			rank++
		}
	}
	return rank
}

// RateError returns the share by which the mean speed over a life changes if the
// acceleration does by so much. It is large where lives are extrapolated.
func (s *Sample) RateError(change float64) float64 {
	c, v := s.curve, s.fit
	defer func() {
		s.curve, s.fit = c, v
		s.straighten(v)
	}()
	const step = 1e-2
	if s.curve.Acceleration -= step; s.curve.straight() {
		s.curve.Acceleration -= step
	}
	s.straighten(v)
	var weight, speed float64
	for _, p := range s.paths {
		weight, speed = weight+p.ww/(1+v.parts*p.ww), speed+p.wy/(1+v.parts*p.ww)
	}
	if share := math.Abs(speed/weight/v.speed-1) * change / (c.Acceleration - s.curve.Acceleration); share >= 0 {
		return share
	}
	return 0
}
