package study

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"wearsim/policy/kind"
	"wearsim/scenarios"
	"wearsim/sim"
)

// forecastPrecision is the default. What may happen is seldom known more closely.
const forecastPrecision = 0.01

// ForecastOptions control [Forecast]. Only Horizon is needed.
type ForecastOptions struct {
	// Options has a Precision of 0.01 if that is zero. It applies to the mean of
	// the total cost. The Estimator serves only to tune a policy.
	sim.Options
	// Policy and Inputs are as in [CompareOptions]. An empty Policy means optimal.
	Policy string
	Inputs *kind.Inputs
	// Horizon, Every and Shared are as in [sim.Future].
	Horizon, Every float64
	Shared         bool
	// Parts is the number of new parts, where there is no fleet. Zero means 1.
	Parts int
}

// Budget is the result of [Forecast].
type Budget struct {
	Subject
	Seed       uint64  `json:"seed"`
	Precision  float64 `json:"precision"`
	Confidence float64 `json:"confidence"`
	// Policy is the one that was followed. It has no simulated cost, and its
	// exact cost is that of a new part by the scenario's criterion.
	Policy  PolicyCost `json:"policy"`
	Horizon float64    `json:"horizon"`
	// Every is nil if no steps were asked for. The one step is then the whole.
	Every  *float64 `json:"every"`
	Shared bool     `json:"shared"`
	Parts  int      `json:"parts"`
	// Fleet is empty if the parts start new.
	Fleet   []PartToday         `json:"fleet"`
	LeftOut []scenarios.LeftOut `json:"left_out"`
	sim.Outcome
}

// PartToday is one part of the fleet that a [Budget] starts from.
type PartToday struct {
	Unit  string `json:"unit"`
	State string `json:"state"`
	// Wear is a reading. Age is nil unless the policy looks at it.
	Wear float64  `json:"wear"`
	Age  *float64 `json:"age,omitempty"`
}

// NeedsAges reports whether the policy looks at age, so that a fleet must be
// read with [scenarios.FleetOptions.Ages].
func (o ForecastOptions) NeedsAges(s *scenarios.Scenario) (bool, error) {
	s, _, err := checked(s, sim.Options{})
	if err != nil {
		return false, err
	}
	spec, err := onePolicy(s, o.Policy, o.Inputs)
	return spec.UsesAge, err
}

// onePolicy reads the policy of a study that follows one.
func onePolicy(s *scenarios.Scenario, text string, inputs *kind.Inputs) (kind.Spec, error) {
	specs, err := CompareOptions{Policies: []string{cmp.Or(text, kind.Optimal.Name)}, Inputs: inputs}.specs(s)
	if err != nil {
		return kind.Spec{}, err
	}
	return specs[0], nil
}

// Forecast says what a fleet will pay for up to a horizon, as [sim.Forecast]
// counts it. With a nil fleet the parts start new.
//
// If ctx ends first it returns what it has, with a warning, or else ctx's error.
func Forecast(ctx context.Context, s *scenarios.Scenario, fleet *scenarios.Fleet, o ForecastOptions) (*Budget, error) {
	o.Precision = cmp.Or(o.Precision, forecastPrecision)
	s, options, err := checked(s, o.Options)
	if err != nil {
		return nil, err
	}
	spec, err := onePolicy(s, o.Policy, o.Inputs)
	if err != nil {
		return nil, err
	}
	b := &Budget{
		Subject: subjectOf(s), Seed: o.Seed, Precision: options.Precision, Confidence: options.Confidence,
		Horizon: o.Horizon, Shared: o.Shared, Fleet: []PartToday{}, LeftOut: []scenarios.LeftOut{},
	}
	if o.Every != 0 {
		b.Every = &o.Every
	}
	future := sim.Future{NewParts: o.Parts, Shared: o.Shared, Horizon: o.Horizon, Every: o.Every}
	if fleet == nil {
		future.NewParts = cmp.Or(o.Parts, 1)
	} else if future.Parts, err = b.startFrom(fleet, spec); err != nil {
		return nil, err
	}
	b.Parts = future.NewParts + len(future.Parts)
	if err := future.Check(s.Model); err != nil {
		return nil, &InputError{err.Error()}
	}

	r, err := solverFor(s.Model).resolve(ctx, spec, options)
	if err != nil {
		return nil, err
	}
	outcome, warnings, err := sim.Forecast(ctx, s.Model, options, r.policy, future)
	if errors.Is(err, sim.ErrTooLong) {
		err = &InputError{err.Error()}
	}
	if err = cmp.Or(r.fault(), err); err != nil {
		return nil, err
	}
	b.Policy, b.Outcome = r.row, *outcome
	b.Warnings = append(b.Warnings, slices.Concat(r.warnings, warnings)...)
	if r.row.Abandons {
		b.warn("This policy leaves failed parts lying. A failure and its downtime count only when they are found, so the forecast leaves out most of the harm.")
	}
	return b, nil
}

// startFrom notes a fleet in the budget, and returns its parts in the model's terms.
func (b *Budget) startFrom(fleet *scenarios.Fleet, spec kind.Spec) ([]sim.Part, error) {
	if err := checkFleet(fleet, b.Scenario); err != nil {
		return nil, err
	}
	if spec.UsesAge && !fleet.Ages {
		return nil, inputErrorf("the policy %q looks at age, but the fleet has no ages; read it with FleetOptions.Ages", spec.Text)
	}
	gauge, first := b.Scenario.Gauge(), fleet.Parts[0]
	parts := make([]sim.Part, len(fleet.Parts))
	for k, p := range fleet.Parts {
		if b.Shared && p.State != first.State {
			return nil, inputErrorf("the parts cannot share one environment: unit %q is in state %q, and unit %q in state %q; forecast each site on its own, or give each part its own environment",
				first.Unit, b.States[first.State], p.Unit, b.States[p.State])
		}
		today := PartToday{Unit: p.Unit, State: b.States[p.State], Wear: p.Wear}
		parts[k] = sim.Part{State: p.State, Wear: gauge.Wear(p.Wear)}
		if spec.UsesAge {
			today.Age, parts[k].Age = new(p.Age), p.Age
		}
		b.Fleet = append(b.Fleet, today)
	}
	b.LeftOut, b.Warnings = append(b.LeftOut, fleet.LeftOut...), append(b.Warnings, fleet.Warnings...)
	return parts, nil
}
