package show

import (
	"strings"

	"wearsim/scenarios"
)

// Cost names what a scenario's policies are judged by.
type Cost struct{ s *scenarios.Scenario }

// CostOf returns the words for a scenario's cost.
func CostOf(s *scenarios.Scenario) Cost { return Cost{s} }

// Name returns "expected discounted cost".
func (c Cost) Name() string { return "expected discounted cost" }

// Unit returns the unit in which people see the cost, which may be empty.
func (c Cost) Unit() string { return c.s.Units.Cost }

// Heading returns the name with its unit: "expected discounted cost (EUR)".
func (c Cost) Heading() string { return WithUnit(c.Name(), c.Unit()) }

// Amount puts the unit after a cost that has been spelt.
func (c Cost) Amount(number string) string { return Amount(number, c.Unit()) }

// Capital starts one of this program's own phrases with a capital letter.
func Capital(phrase string) string { return strings.ToUpper(phrase[:1]) + phrase[1:] }
