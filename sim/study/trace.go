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
	// Inputs is as in [CompareOptions].
	Inputs *kind.Inputs
}

// History is the result of [Trace]. Every wear in it is a reading.
type History struct {
	Subject
	Seed uint64 `json:"seed"`
	// Policy, Label, Thresholds and AgeLimit are the Spec and so on of Rule.
	Policy     string    `json:"policy"`
	Label      string    `json:"label"`
	Thresholds []float64 `json:"thresholds"`
	AgeLimit   *float64  `json:"age_limit"`
	// Rule describes the policy in full, with no simulated cost. Results of the
	// first release lack it; see [History.Followed].
	Rule *PolicyCost `json:"rule,omitempty"`
	// Events holds no [sim.Sample], except at the end under a calendar.
	Events []sim.Event `json:"events"`
	// Samples follows wear that scatters between the events.
	Samples []WearSample `json:"samples,omitempty"`
}

// WearSample is the wear at a moment when nothing happens.
type WearSample struct {
	Time float64 `json:"time"`
	Wear float64 `json:"wear"`
}

// Followed returns the policy, as fully as the history describes it.
func (h *History) Followed() PolicyCost {
	if h.Rule != nil {
		return *h.Rule
	}
	return PolicyCost{Name: kind.Of(h.Policy).Name, Spec: h.Policy, Label: h.Label, Thresholds: h.Thresholds, AgeLimit: h.AgeLimit}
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
	spec, err := onePolicy(s, o.Policy, o.Inputs)
	if err != nil {
		return nil, err
	}
	r, err := solverFor(s.Model).resolve(ctx, spec, options)
	if err != nil {
		return nil, err
	}
	events, err := sim.Trace(s.Model, r.policy, cmp.Or(o.Horizon, fewLives(s.Model, r.row)), o.Seed)
	if o.Horizon > 0 && errors.Is(err, sim.ErrTooLong) {
		err = &InputError{err.Error()}
	}
	if err = cmp.Or(r.fault(), err); err != nil {
		return nil, err
	}

	h := &History{Subject: subjectOf(s), Seed: o.Seed, Policy: r.row.Spec, Label: r.row.Label, Thresholds: r.row.Thresholds, AgeLimit: r.row.AgeLimit, Rule: &r.row}
	h.Warnings = append(h.Warnings, r.warnings...)
	gauge := s.Gauge()
	for k, e := range events {
		if e.Wear = gauge.Reading(e.Wear); e.Kind == sim.Sample && k < len(events)-1 {
			h.Samples = append(h.Samples, WearSample{e.Time, e.Wear})
		} else {
			h.Events = append(h.Events, e)
		}
	}
	return h, nil
}

// fewLives returns the time in which about five parts would wear out, or more
// if that has few inspections, or less if it has very many events.
func fewLives(m *mdp.Model, p PolicyCost) float64 {
	inspections, wear := m.Inspections(), m.Wear()
	wait := inspections.Mean()
	if p.Interval != nil {
		wait = *p.Interval
	} else if p.Calendar && p.AgeLimit != nil {
		wait = min(wait, *p.AgeLimit)
	}
	horizon, pace := 20*wait, max(1/wait, slices.Max(wear.Rates)/wear.Limit)
	if inspections.Timing == mdp.Independent {
		for i := range m.Size() {
			pace = max(pace, m.ExitRate(i))
		}
	}
	if slices.Max(wear.Rates) > 0 {
		horizon = max(horizon, 5*wear.Limit/stat.Mean(wear.Rates, nil))
	}
	return min(horizon, 5000/pace)
}
