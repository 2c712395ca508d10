package wear

import "math"

// A path follows one part through consecutive readings. Its model is
//
//	wear = start + Z·exposure + scatter,     reading = Curve⁻¹(wear) + gauge error,
//
// where Z is the part's own speed, and the scatter has independent increments.
type path struct {
	points []point
	// renewed says that it starts just after a replacement, and within how much exposure.
	renewed bool
	unseen  float64
	// states holds, for each state, the time spent in it by each point. It is nil for one state.
	states [][]float64
	// ww, wy and yy are the inner products of its whitened steps in exposure, w, and in wear, y.
	ww, wy, yy float64
}

// A point is the mean of a block of readings.
type point struct {
	time, level, count float64
	// exposure is the wear that the rates predict since the path began. The scatter's
	// variance grows with clock, which is nearly the same but never stands still.
	exposure, clock float64
	// inner is the part of the clock whose scatter the mean averages away.
	inner float64
	// wear is the level through the curve, which magnifies the gauge's variance by gain.
	wear, gain float64
	// smooth estimates the true wear, and filtered is the smoother's own variance.
	smooth, filtered float64
	// The innovation of a series here is its step, plus carry times the last
	// innovation. It has the given variance.
	carry, variance float64
}

// variances are the parameters of the paths' model.
type variances struct {
	gauge   float64 // of one reading
	scatter float64 // for each unit of the clock
	parts   float64 // of Z
	speed   float64 // the mean of Z
}

// filter runs the Kalman filter of a random walk observed with noise (the local
// level model). It leaves out the parts' own speeds, which add a term of rank one.
// It returns the logarithm of the determinant of the steps' covariance.
func (p *path) filter(gauge, scatter float64) (logDet float64) {
	noise := func(pt *point) float64 { return gauge*pt.gain/pt.count - scatter*pt.inner }
	product := newLogProduct()
	var w, y, carry float64
	p.ww, p.wy, p.yy = 0, 0, 0
	level := noise(&p.points[0])
	for n := 1; n < len(p.points); n++ {
		last, pt := &p.points[n-1], &p.points[n]
		ahead, r := level+scatter*(pt.clock-last.clock), noise(pt)
		pt.carry, pt.variance = carry, ahead+r
		w, y = pt.exposure-last.exposure+carry*w, pt.wear-last.wear+carry*y
		weight := 1 / pt.variance
		p.ww, p.wy, p.yy = p.ww+w*w*weight, p.wy+w*y*weight, p.yy+y*y*weight
		product.times(pt.variance)
		carry = r * weight
		level = ahead * carry
	}
	return product.log()
}

// ownSpeed returns the best linear prediction of the part's Z, after filter.
func (p *path) ownSpeed(v variances) float64 {
	return (v.speed + v.parts*p.wy) / (1 + v.parts*p.ww)
}

// shrinkage returns the share of a whitened series' projection on the exposure to
// take out, so that the part's own speed is whitened too (Fuller and Battese's
// transformation for random effects).
func (p *path) shrinkage(v variances) float64 {
	if p.ww == 0 {
		return 0
	}
	return (1 - 1/math.Sqrt(1+v.parts*p.ww)) / p.ww
}

// smoothAt estimates the true wear at each point from all of them, at a given
// speed (the Rauch–Tung–Striebel smoother).
func (p *path) smoothAt(speed float64, v variances) {
	for n := range p.points {
		pt := &p.points[n]
		r := v.gauge * pt.gain / pt.count
		if pt.smooth, pt.filtered = pt.wear, r; n > 0 {
			last := &p.points[n-1]
			ahead := last.filtered + v.scatter*(pt.clock-last.clock)
			pt.smooth += r / (ahead + r) * (last.smooth + speed*(pt.exposure-last.exposure) - pt.wear)
			pt.filtered = ahead * (r / (ahead + r))
		}
	}
	for n := len(p.points) - 2; n >= 0; n-- {
		pt, next := &p.points[n], &p.points[n+1]
		ahead := pt.filtered + v.scatter*(next.clock-pt.clock)
		pt.smooth += pt.filtered / ahead * (next.smooth - pt.smooth - speed*(next.exposure-pt.exposure))
	}
}

// straighten turns the levels into wear, and leaves the path filtered and smoothed.
//
// A bent curve would turn gauge error into bias, and has no value at all for a
// reading below 0. So it is replaced by its tangent at the smoothed reading, a few
// times over, as in an iterated Kalman smoother. With an exact gauge that is the curve.
func (p *path) straighten(c Curve, v variances) {
	settle := func() {
		p.filter(v.gauge, v.scatter)
		p.smoothAt(p.ownSpeed(v), v)
	}
	if c.straight() {
		for n := range p.points {
			p.points[n].wear, p.points[n].gain = p.points[n].level, 1
		}
		settle()
		return
	}
	l, floor := c.law(), c.floor()
	for pass := range 4 {
		moved := false
		for n := range p.points {
			pt := &p.points[n]
			reading, deviation := c.reading(pt.level), math.Sqrt(v.gauge/pt.count)
			around := max(reading, deviation)
			if pass > 0 {
				around = min(max(l.reading(pt.smooth), reading-4*deviation), reading+4*deviation)
			}
			around = max(around, floor, deviation/100)
			wear, slope := l.wear(around)
			pt.wear, pt.gain = wear+slope*(reading-around), slope*slope
			if around < deviation && l.k > 1 { // the tangent is flat, but the curve is not
				pt.gain *= math.Pow(deviation/around, 2*(l.k-1))
			}
			moved = moved || deviation*max(math.Abs(c.Acceleration), 1) > 0.02*around
		}
		if settle(); !moved {
			break
		}
	}
}

// logProduct takes the logarithm of many factors at the price of a few.
type logProduct struct{ product, sum float64 }

func newLogProduct() logProduct { return logProduct{product: 1} }

func (p *logProduct) times(x float64) {
	if p.product *= x; p.product < 1e-100 || p.product > 1e100 {
		p.product, p.sum = 1, p.log()
	}
}

func (p *logProduct) log() float64 { return p.sum + math.Log(p.product) }
