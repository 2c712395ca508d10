package show

import (
	"math"

	"wearsim/mdp"
	"wearsim/scenarios"
)

// Gauge spells the wears of a result, which are readings.
type Gauge struct {
	mdp.Gauge
	unit string
}

// GaugeOf returns the words for a scenario's readings.
func GaugeOf(s *scenarios.Scenario) Gauge { return Gauge{s.Gauge(), s.Units.Wear} }

// Noun returns "wear", or "reading" where a new part does not read 0.
func (g Gauge) Noun() string {
	if g.New == 0 && !g.Falls() {
		return "wear"
	}
	return "reading"
}

// Heading returns the noun with its unit, for a column or an axis: "Wear (mm)".
func (g Gauge) Heading() string { return WithUnit(Capital(g.Noun()), g.unit) }

// Amount puts the unit after a reading that has been spelt.
func (g Gauge) Amount(number string) string { return Amount(number, g.unit) }

// Sign returns "≥", or "≤" where readings fall: a part is replaced at "wear ≥ 2.3".
func (g Gauge) Sign() string { return g.either("≥", "≤") }

// Reached returns "reached" or "fallen to", as in "once its wear has reached 2.3".
func (g Gauge) Reached() string { return g.either("reached", "fallen to") }

// Beyond returns "above" or "below": the side on which a part is more worn.
func (g Gauge) Beyond() string { return g.either("above", "below") }

func (g Gauge) either(rising, falling string) string {
	if g.Falls() {
		return falling
	}
	return rising
}

// Never reports whether a threshold lies at or past the reading at failure.
func (g Gauge) Never(threshold float64) bool {
	if g.Falls() {
		return threshold <= g.Limit
	}
	return threshold >= g.Limit
}

// Threshold spells a threshold as [Gauge.Spell] does, or as "never".
func (g Gauge) Threshold(reading float64, digits int) string {
	if g.Never(reading) {
		return "never"
	}
	return g.Spell(reading, digits)
}

// Spell spells a reading to the given significant digits of the range from new
// to failed. One that is near the limit, or near 0, gets the digits that tell it from that.
func (g Gauge) Spell(reading float64, digits int) string {
	scale := g.Span() * (1 - 1e-9) // a limit of 1 has thresholds such as 0.840
	for ; digits < 9 && reading != g.Limit && Scaled(reading, scale, digits) == Scaled(g.Limit, scale, digits); digits++ {
	}
	if reading != 0 && math.Abs(reading) < g.Span()/100 {
		return Digits(reading, digits-1)
	}
	return Scaled(reading, scale, digits)
}
