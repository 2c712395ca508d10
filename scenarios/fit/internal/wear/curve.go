package wear

import (
	"math"

	"wearsim/mdp"
)

// A Curve maps levels to the model's wear. It is a gauge whose power law goes on
// past both ends, since parts are often read beyond their limit. The zero Curve
// leaves levels as they are.
type Curve struct {
	mdp.Gauge
	// Shift is added to a level, with its sign restored, to give the gauge's reading.
	Shift float64
}

func (c Curve) straight() bool { return c.Acceleration == 0 }

func (c Curve) sign() float64 {
	if c.Falls() {
		return -1
	}
	return 1
}

func (c Curve) reading(level float64) float64 { return c.sign()*level + c.Shift }

// ends returns the wear of a new part and of a failed one.
func (c Curve) ends() (fresh, failed float64) {
	if c.straight() {
		fresh = c.sign() * (c.New - c.Shift)
	}
	return fresh, fresh + c.Span()
}

// Advance returns the level that a part comes to from another by so much wear.
// A bent curve stops at twice its range.
func (c Curve) Advance(level, wear float64) float64 {
	if c.straight() {
		return level + wear
	}
	l := c.law()
	from, _ := l.wear(max(c.reading(level), c.floor()))
	return min(c.sign()*(l.reading(from+wear)-c.Shift), max(level, c.sign()*(c.Limit-c.Shift))+c.Span())
}

// floor is the least reading at which a bent curve is used.
func (c Curve) floor() float64 { return max(min(c.New, c.Limit)/4, 1e-12*c.Span()) }

// law is a bent curve, ready for many readings. It works with their ratio to the
// limit, x, and with g(x) = (x^k − 1)/k.
type law struct {
	k, limit    float64
	start, unit float64 // g of a new part, and the wear for each unit of g
}

func (c Curve) law() law {
	l := law{k: 1 - c.Acceleration, limit: c.Limit}
	if l.start = math.Log(c.New / c.Limit); l.k != 0 {
		l.start = math.Expm1(l.k*l.start) / l.k
	}
	l.unit = -c.Span() / l.start
	return l
}

// wear returns the wear at a reading above 0, and its derivative.
func (l law) wear(reading float64) (wear, slope float64) {
	g, power := math.Log(reading/l.limit), 1.0
	if l.k != 0 {
		g = math.Expm1(l.k * g)
		g, power = g/l.k, g+1
	}
	return l.unit * (g - l.start), l.unit * power / reading
}

// reading is the inverse of wear. Past the ends of that it gives 0 or +Inf.
func (l law) reading(wear float64) float64 {
	g := wear/l.unit + l.start
	if l.k != 0 {
		g = math.Log1p(max(l.k*g, -1)) / l.k
	}
	return l.limit * math.Exp(g)
}
