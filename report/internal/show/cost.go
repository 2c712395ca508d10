package show

import (
	"strings"

	"wearsim/scenarios"
	"wearsim/sim"
)

// Cost names what a scenario's policies are judged by, and scales it for people.
// A result holds a long-run cost for each unit of time. People see it by the
// year, if the length of that unit is known.
type Cost struct{ s *scenarios.Scenario }

// CostOf returns the words for a scenario's cost.
func CostOf(s *scenarios.Scenario) Cost { return Cost{s} }

// LongRun reports whether the cost is a mean over time, and no discounted total.
func (c Cost) LongRun() bool { return c.s.Model.LongRun }

// Name returns "expected discounted cost" or "long-run cost".
func (c Cost) Name() string {
	if c.LongRun() {
		return "long-run cost"
	}
	return "expected discounted cost"
}

// Unit returns the unit of a cost that has been through [Cost.Scale]: "EUR",
// "EUR a year", "EUR per cycle" or "per unit of time". It may be empty.
func (c Cost) Unit() string {
	u := c.s.Units
	if !c.LongRun() {
		return u.Cost
	}
	if _, known := u.PerYear(); known {
		return strings.TrimSpace(u.Cost + " a year")
	}
	return strings.TrimSpace(u.Cost + " per " + TimeUnit(u))
}

// Scale turns a cost or a gap of a result into the [Cost.Unit] that people see.
func (c Cost) Scale(x float64) float64 {
	if perYear, known := c.s.Units.PerYear(); known && c.LongRun() {
		return x * perYear
	}
	return x
}

// ScaleEstimate is [Cost.Scale] for an estimate.
func (c Cost) ScaleEstimate(e sim.Estimate) sim.Estimate {
	e.Mean, e.StdError, e.Low, e.High = c.Scale(e.Mean), c.Scale(e.StdError), c.Scale(e.Low), c.Scale(e.High)
	return e
}

// Heading returns the name with its unit: "long-run cost (EUR a year)".
func (c Cost) Heading() string { return WithUnit(c.Name(), c.Unit()) }

// Amount puts the unit after a cost that has been scaled and spelt.
func (c Cost) Amount(number string) string { return Amount(number, c.Unit()) }

// Spell scales and spells a cost of a result, with its unit: "4,016 EUR a year".
func (c Cost) Spell(x float64, digits int) string { return c.Amount(Digits(c.Scale(x), digits)) }

// DependsOnStart reports whether the cost can differ with the state at time 0.
// In the long run it cannot, if the environment has only one stationary law.
func (c Cost) DependsOnStart() bool {
	if !c.LongRun() {
		return true
	}
	_, err := c.s.Model.Stationary()
	return err != nil
}

// OfStart returns " of a new part in state 1", to follow the cost's name, or ""
// where the start makes no difference.
func (c Cost) OfStart() string {
	if !c.DependsOnStart() {
		return ""
	}
	return " of " + Start(c.s.Model)
}

// Capital starts one of this program's own phrases with a capital letter.
func Capital(phrase string) string { return strings.ToUpper(phrase[:1]) + phrase[1:] }
