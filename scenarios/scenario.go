// Package scenarios reads scenario files into checked models, and holds the
// built-in examples.
//
// A scenario is YAML or JSON; docs/scenario.md describes its keys. [Load]
// does the whole job. To try many overrides on one file, [Open] it once and
// call [Draft.Build] for each.
//
// Every error from this package is a fault in the input. It is one line that
// names the file, the line or the override, the field, the cause and a remedy.
// No input leads to a model that holds a NaN or fails [mdp.Model.Checked].
package scenarios

import (
	"math"

	"wearsim/mdp"
)

// Scenario is a model with its labels. Its JSON is a self-contained scenario
// file that loads to the same Model, bit for bit.
type Scenario struct {
	Name, Description string
	Units             Units
	// Model has passed [mdp.Model.Checked] if this package built it.
	Model *mdp.Model
	// Reading is nil unless the states are ranges of a measured quantity.
	Reading *Reading
	// WearGauge is the zero value unless readings of wear differ from the
	// model's wear. Read it through [Scenario.Gauge].
	WearGauge mdp.Gauge
	// Source is the file or the built-in name that it was loaded from, if any.
	// It is no part of the JSON.
	Source string
	// Warnings says what was repaired or guessed while reading.
	Warnings []string

	factor     float64 // the discount factor as given, or 0
	stationary bool    // whether the start was given as "stationary"
}

// Load reads a scenario from a file or by its built-in name, and applies
// overrides of the form KEY=VALUE; see [Draft.Build].
func Load(source string, set ...string) (*Scenario, error) {
	d, err := Open(source)
	if err != nil {
		return nil, err
	}
	return d.Build(set...)
}

// Gauge returns the map between the model's wear and the readings that users
// give and see. On most scenarios the two are the same.
func (s *Scenario) Gauge() mdp.Gauge {
	g := s.WearGauge
	if g.Span() != s.Model.WearLimit { // there is no gauge, or a caller has changed the model
		g.Limit = g.New + math.Copysign(s.Model.WearLimit, g.Limit-g.New)
	}
	return g
}

// DiscountIsFactor reports whether the discount was given as a factor for each
// inspection. If so, another inspection rate or interval means another discount rate.
func (s *Scenario) DiscountIsFactor() bool {
	// A caller may have changed the model since it was read.
	return s.factor != 0 && s.Model != nil && discountRate(s.factor, s.Model.Inspections()) == s.Model.DiscountRate
}
