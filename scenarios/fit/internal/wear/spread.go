package wear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Spread splits the wear that the rates leave unexplained. Over a stretch of
// mean wear w its variance is 2 Gauge² + Scatter w + Parts² w². A term that the
// data do not clearly ask for is 0.
type Spread struct {
	Gauge, Scatter, Parts float64
	// PartsInLives is the variance that the parts' own speeds give to the logarithm
	// of a life. It is Parts² if they differ little.
	PartsInLives float64
	// PartsInstead is the Parts that would explain the paths about as well as Scatter does, or 0.
	PartsInstead float64
	// Freedom is the number of steps left to tell the terms apart, once each path
	// has had its own line.
	Freedom int
}

// Twice the gain in log likelihood that keeps a term. A variance of 0 lies on the
// edge of its range, so chance gives this much about once in 200 logs.
const (
	clearGain     = 6.6
	clearGainBoth = 8
)

// terms says which variances a model has beside the gauge's.
type terms int

const (
	withScatter terms = 1 << iota
	withParts
)

// Spread chooses the simplest model that the paths allow, and makes it the sample's.
func (s *Sample) Spread() Spread {
	defer s.settle()
	var fits [4]variances
	var deviance [4]float64
	for t := range terms(4) {
		fits[t], deviance[t] = mostLikely(s.paths, t)
	}
	var spread Spread
	for _, p := range s.paths {
		spread.Freedom += len(p.points) - 2
	}
	const both = withScatter | withParts
	chosen := withScatter
	switch best := slices.Min(deviance[:]); {
	case deviance[0]-best < clearGainBoth && !s.neverFalls(fits[0]):
		chosen = 0
	case min(deviance[withScatter], deviance[withParts])-best > clearGain:
		chosen = both
	case deviance[withParts] < deviance[withScatter]-1:
		if chosen = withParts; s.neverFalls(fits[withParts]) {
			chosen = both
		}
	}
	// Rounding errors drift slowly where a step of wear is near a multiple of the
	// gauge's. They look like scatter, but never add up to more than that one step.
	if fits[chosen].scatter*s.meanClock() < s.grid.step*s.grid.step {
		chosen &^= withScatter
	}
	v := fits[chosen]
	if !(v.speed > 0) {
		return Spread{Gauge: math.Sqrt(fits[0].gauge), Freedom: spread.Freedom}
	}
	spread.Gauge, spread.Scatter, spread.Parts = math.Sqrt(v.gauge), v.scatter/v.speed, math.Sqrt(v.parts)/v.speed
	if v.parts > 0 {
		spread.PartsInLives = s.logVariance(v)
	}
	if other := fits[withParts]; chosen == withScatter && deviance[withParts] < deviance[withScatter]+clearGain/2 {
		spread.PartsInstead = math.Sqrt(other.parts) / v.speed
	}
	if s.blocks.size > 1 { // points far apart, or means, show little of the gauge's error
		spread.Gauge = math.Sqrt(s.neighbours(chosen).gauge)
	}
	s.fit = v
	return spread
}

// neverFalls reports whether no step falls, although so large a gauge error would
// make many. In a short log that is better evidence of scatter than the likelihood has.
func (s *Sample) neverFalls(v variances) bool {
	logChance := 0.0
	for _, p := range s.paths {
		for n := 1; n < len(p.points); n++ {
			last, pt := p.points[n-1], p.points[n]
			if pt.level < last.level {
				return false
			}
			deviation := math.Sqrt(v.gauge * min(last.gain, pt.gain) * (1/last.count + 1/pt.count))
			logChance += math.Log(distuv.UnitNormal.CDF(v.speed * (pt.exposure - last.exposure) / deviation))
		}
	}
	return logChance < math.Log(0.005)
}

// logVariance returns the variance of the logarithm of the parts' own speeds. Their
// predictions are shrunk towards the mean, so it first restores their variance.
func (s *Sample) logVariance(v variances) float64 {
	speeds := make([]float64, len(s.paths))
	for k := range s.paths {
		s.paths[k].filter(v.gauge, v.scatter)
		speeds[k] = s.paths[k].ownSpeed(v)
	}
	mean, deviation := stat.MeanStdDev(speeds, nil)
	if !(deviation > 0) {
		return v.parts / (v.speed * v.speed)
	}
	for k, z := range speeds {
		const slowest = 0.2 // or one idle part would outweigh all the others
		speeds[k] = math.Log(max(1+(z-mean)/deviation*math.Sqrt(v.parts)/v.speed, slowest))
	}
	return stat.Variance(speeds, nil)
}

// mostLikely maximizes the restricted (REML) likelihood of the paths as if they
// were normal, and returns the deviance. The estimates are sound if they are not,
// and if parts are read only until they reach a limit.
//
// The mean speed and the variances' common scale have closed forms. That leaves
// two ratios, and one pass of the filter serves all values of the second.
func mostLikely(paths []path, t terms) (best variances, deviance float64) {
	var steps, clock float64
	var noises []float64
	for _, p := range paths {
		last := p.points[len(p.points)-1]
		steps, clock = steps+float64(len(p.points)-1), clock+last.clock-p.points[0].clock
		middle := p.points[len(p.points)/2]
		noises = append(noises, middle.gain/middle.count)
	}
	gauge, freedom := 1/median(noises), max(steps-1, 1)
	deviance = math.Inf(1)
	given := func(scatter float64) float64 {
		var logDet, ww, within, size float64
		for k := range paths {
			p := &paths[k]
			logDet += p.filter(gauge, scatter)
			if ww, size, within = ww+p.ww, size+p.yy, within+p.yy; p.ww > 0 {
				within -= p.wy * p.wy / p.ww
			}
		}
		within = max(within, 1e-13*size, 1e-200) // rounding, where the fit is exact
		try := func(parts float64) float64 {
			var weight, speed float64
			product := newLogProduct()
			for k := range paths {
				p := &paths[k]
				share := 1 / (1 + parts*p.ww)
				weight, speed = weight+p.ww*share, speed+p.wy*share
				product.times(share)
			}
			speed /= weight
			squares := within
			for k := range paths {
				if p := &paths[k]; p.ww > 0 {
					miss := p.wy - speed*p.ww
					squares += miss * miss / (p.ww * (1 + parts*p.ww))
				}
			}
			d := freedom*math.Log(squares) + logDet - product.log() + math.Log(weight)
			if scale := squares / freedom; d < deviance-1e-6 {
				best, deviance = variances{scale * gauge, scale * scatter, scale * parts, speed}, d
			}
			return d
		}
		if t&withParts == 0 || len(paths) == 1 {
			return try(0)
		}
		return min(try(0), minimize(func(x float64) float64 { return try(x * float64(len(paths)) / ww) }, 1e-2, 1e14))
	}
	if given(0); t&withScatter != 0 {
		minimize(func(x float64) float64 { return given(x * steps / clock) }, 1e-5, 1e7)
	}
	return best, deviance
}

// minimize returns about the least value of f between two positive ends: a
// geometric grid, and then a golden-section search beside its best point.
func minimize(f func(float64) float64, lo, hi float64) float64 {
	const step = 2 * math.Ln10
	at, least := math.Log(lo), math.Inf(1)
	for x := at; x < math.Log(hi)+step/2; x += step {
		if y := f(math.Exp(x)); y < least {
			at, least = x, y
		}
	}
	for lo, hi = at-step, at+step; hi-lo > 0.05; {
		x := at + (2-math.Phi)*(hi-at)
		if at-lo > hi-at {
			x = at - (2-math.Phi)*(at-lo)
		}
		if y := f(math.Exp(x)); y < least {
			at, x, least = x, at, y
		}
		if x < at {
			lo = x
		} else {
			hi = x
		}
	}
	return least
}
