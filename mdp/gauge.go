package mdp

import (
	"fmt"
	"math"
)

// Gauge maps the readings that people take to the model's wear, which runs from
// 0 to ψ = |Limit − New|. Solvers and simulators know nothing of it.
//
// A reading x moves at a speed in proportion to x^p. With g(x) = x^(1−p)/(1−p),
// or ln x for p = 1, its wear is ψ (g(x) − g(New)) / (g(Limit) − g(New)). Outside
// the range from New to Limit, wear and reading move one for one.
type Gauge struct {
	// New is the reading of a new part, and Limit that at failure, above or below it.
	New, Limit float64
	// Acceleration is p: 0 for a straight line, above 1 for a crack that follows
	// Paris's law, below 0 for rust that slows down. Unless it is 0, the readings
	// are positive, but that New may be 0 if p < 1.
	Acceleration float64
}

// maxBend bounds ln(g(Limit)/g(New)), past which most readings share one wear in floating point.
const maxBend = 30

// Check returns a [*FieldError] if the gauge maps no range of readings.
func (g Gauge) Check() error {
	p := g.Acceleration
	switch {
	case math.IsNaN(g.Span()+p) || math.IsInf(g.Span()+p, 0):
		return &FieldError{"wear.limit", nil, "a reading or the acceleration is not a finite number", "give finite numbers"}
	case g.Limit == 0 && g.New == 0:
		return &FieldError{"wear.limit", nil, "0 is not positive", "give a number above 0, or set wear.new if readings fall to 0"}
	case g.Span() <= Slack*math.Abs(g.New):
		return &FieldError{"wear.limit", nil, fmt.Sprintf("%g is the reading of a new part too", g.Limit), "give the reading at failure, above or below wear.new"}
	case p == 0:
		return nil
	case g.Limit <= 0:
		return &FieldError{"wear.limit", nil, fmt.Sprintf("with an acceleration the readings must be positive, and this is %g", g.Limit), "give a reading above 0, or set wear.acceleration to 0"}
	case g.New < 0 || g.New == 0 && p >= 1:
		return &FieldError{"wear.new", nil, fmt.Sprintf("with an acceleration of %g a reading cannot start from %g", p, g.New), "set wear.new to a new part's reading, above 0"}
	case g.New == 0 && 1-p > maxBend, g.New > 0 && math.Abs((1-p)*math.Log(g.Limit/g.New)) > maxBend:
		return &FieldError{"wear.acceleration", nil, fmt.Sprintf("%g bends the readings too sharply to compute with", p), "give an exponent nearer to 0; a crack has about 1 to 3"}
	}
	return nil
}

// Span returns the model's wear limit ψ.
func (g Gauge) Span() float64 { return math.Abs(g.Limit - g.New) }

// Falls reports whether readings fall as a part wears.
func (g Gauge) Falls() bool { return g.Limit < g.New }

// IsPlain reports whether a reading is the model's wear itself.
func (g Gauge) IsPlain() bool { return g.New == 0 && g.Acceleration == 0 && !g.Falls() }

// Wear returns the model's wear at a reading. It is below 0 for a reading that
// is better than new, and at least [Gauge.Span] for a failed part.
func (g Gauge) Wear(reading float64) float64 {
	wear := reading - g.New
	if g.Falls() {
		wear = g.New - reading
	}
	if g.Acceleration == 0 || wear <= 0 || wear >= g.Span() {
		return wear
	}
	k := 1 - g.Acceleration
	if g.New == 0 {
		return g.Span() * math.Pow(reading/g.Limit, k)
	}
	return g.Span() * (boxCox(reading/g.New, k) / boxCox(g.Limit/g.New, k))
}

// Reading returns the reading at a wear of the model. It is the inverse of
// [Gauge.Wear], and gives exactly New at 0 and Limit at [Gauge.Span].
func (g Gauge) Reading(wear float64) float64 {
	share, k := wear/g.Span(), 1-g.Acceleration
	switch {
	case share == 1:
		return g.Limit
	case g.Acceleration == 0 || share <= 0 || share > 1:
		if g.Falls() {
			return g.New - wear
		}
		return g.New + wear
	case g.New == 0:
		return g.Limit * math.Pow(share, 1/k)
	}
	y := share * boxCox(g.Limit/g.New, k)
	if k != 0 {
		y = math.Log1p(k*y) / k
	}
	return max(min(g.New, g.Limit), min(g.New*math.Exp(y), max(g.New, g.Limit)))
}

// Readings returns the reading at each wear, or nil for nil.
func (g Gauge) Readings(wears []float64) []float64 {
	if wears == nil {
		return nil
	}
	readings := make([]float64, len(wears))
	for k, wear := range wears {
		readings[k] = g.Reading(wear)
	}
	return readings
}

// boxCox returns (x^k − 1)/k, which tends to ln x as k → 0, with all its digits.
func boxCox(x, k float64) float64 {
	if k == 0 {
		return math.Log(x)
	}
	return math.Expm1(k*math.Log(x)) / k
}
