package study

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"wearsim/mdp"
	"wearsim/policy/kind"
	"wearsim/scenarios"
	"wearsim/sim"
)

// TraceOptions control [Trace]. The zero value is ready to use.
type TraceOptions struct {
	// Policy is named as in [CompareOptions]. Empty means optimal.
	Policy string
	Seed   uint64
	// Horizon is how long the history lasts. Zero means a few parts' lives.
	Horizon float64
}

// History is the result of [Trace].
type History struct {
	Subject
	Seed uint64 `json:"seed"`
	// Policy, Thresholds and AgeLimit are as Spec, Thresholds and AgeLimit in [PolicyCost].
	Policy     string      `json:"policy"`
	Thresholds []float64   `json:"thresholds"`
	AgeLimit   *float64    `json:"age_limit"`
	Events     []sim.Event `json:"events"`
}

// Trace returns one history, from the simulator's own loop.
func Trace(ctx context.Context, s *scenarios.Scenario, o TraceOptions) (*History, error) {
	s, options, err := checked(s, sim.Options{Seed: o.Seed})
	if err != nil {
		return nil, err
	}
	if !(o.Horizon >= 0) || math.IsInf(o.Horizon, 1) {
		return nil, inputErrorf("the horizon is %g; give a time above 0", o.Horizon)
	}
	r, err := CompareOptions{Options: options, Policies: []string{cmp.Or(o.Policy, kind.Optimal.Name)}}.resolveOne(ctx, s)
	if err != nil {
		return nil, err
	}
	h := &History{Subject: subjectOf(s), Seed: o.Seed, Policy: r.row.Spec, Thresholds: r.row.Thresholds, AgeLimit: r.row.AgeLimit}
	h.Warnings = append(h.Warnings, r.warnings...)
	h.Events, err = sim.Trace(s.Model, r.policy, cmp.Or(o.Horizon, fewLives(s.Model)), o.Seed)
	if o.Horizon > 0 && errors.Is(err, sim.ErrTooLong) {
		return nil, &InputError{err.Error()}
	}
	if err != nil {
		return nil, err
	}
	return h, nil
}

// fewLives returns the time in which about five parts would wear out, or more
// if that has few inspections, or less if it has very many events.
func fewLives(m *mdp.Model) float64 {
	inspections, wear := m.Inspections(), m.Wear()
	pace := inspections.Rate
	if inspections.Timing == mdp.Independent {
		for i := range m.Size() {
			pace = max(pace, m.ExitRate(i))
		}
	}
	horizon := 20 / inspections.Rate
	if slices.Max(wear.Rates) > 0 {
		horizon = max(horizon, 5*wear.Limit/stat.Mean(wear.Rates, nil))
	}
	return min(horizon, 5000/pace)
}
