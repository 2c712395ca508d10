package study

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/scenarios"
	"wearsim/sim"
)

// notableQuantileError is the relative error of a quantile that earns a warning.
const notableQuantileError = 0.01

// Advise says for each part of a fleet whether to replace it now, under the
// optimal policy, and how long it would last. Nothing is simulated.
//
// The quantiles of life take the longest. If ctx ends while only they are
// missing, or the model is too large for them, the rest comes with a warning. If
// ctx ends earlier there is no answer, and the error wraps ctx's.
func Advise(ctx context.Context, s *scenarios.Scenario, fleet *scenarios.Fleet) (*Advice, error) {
	s, _, err := checked(s, sim.Options{})
	if err != nil {
		return nil, err
	}
	if err := checkFleet(fleet, s); err != nil {
		return nil, err
	}
	a, err := untilDone(ctx, func() (*adviser, error) { return newAdviser(s) })
	if err != nil {
		return nil, err
	}
	advice := &Advice{
		Subject: subjectOf(s), Fleet: fleet.File, Thresholds: a.thresholds,
		BlankRows: fleet.Blank, LeftOut: append([]scenarios.LeftOut{}, fleet.LeftOut...),
	}
	advice.Warnings = append(advice.Warnings, slices.Concat(fleet.Warnings, a.best.Warnings)...)

	a.quantiles, err = untilDone(ctx, func() (*exact.Quantiles, error) { return a.outlook.Quantiles(0.1, 0.5, 0.9) })
	switch {
	case err != nil && ctx.Err() != nil:
		advice.warn("The run was stopped before it had the quantiles of remaining life; all else holds. Allow more time.")
	case err != nil:
		advice.warn(fmt.Sprintf("The quantiles are left out, and all else holds: %v.", err))
	default:
		advice.QuantileError = new(a.quantiles.Error)
		if a.quantiles.Error > notableQuantileError {
			advice.warn(fmt.Sprintf("The quantiles of remaining life may be off by %.2g%% on this model; the means hold.", 100*a.quantiles.Error))
		}
	}

	parts := make([]PartAdvice, len(fleet.Parts))
	for k, p := range fleet.Parts {
		if parts[k], err = a.advise(p); err != nil {
			return nil, err
		}
	}
	advice.Parts = byUrgency(parts, a.gauge)
	return advice, nil
}

// checkFleet guards against a fleet that was built in Go, or read for another model.
func checkFleet(fleet *scenarios.Fleet, s *scenarios.Scenario) error {
	m, gauge := s.Model, s.Gauge()
	if fleet == nil || len(fleet.Parts) == 0 {
		return inputErrorf("the fleet has no parts; read one with scenarios.ReadFleet, or fill in its Parts")
	}
	for _, p := range fleet.Parts {
		switch {
		case p.State < 0 || p.State >= m.Size():
			return inputErrorf("unit %q is in state %d; give an index from 0 to %d", p.Unit, p.State, m.Size()-1)
		case !(gauge.Wear(p.Wear) >= 0) || math.IsInf(p.Wear, 0):
			return inputErrorf("unit %q has a wear of %g; give a finite wear, no better than a new part's %g", p.Unit, p.Wear, gauge.New)
		}
	}
	return nil
}

// untilDone returns as soon as ctx ends. The work then runs on unseen, until it
// finishes or meets its own limit.
func untilDone[T any](ctx context.Context, work func() (*T, error)) (*T, error) {
	if ctx.Err() == nil {
		var result *T
		done := make(chan error, 1)
		go func() {
			var err error
			result, err = work()
			done <- err
		}()
		select {
		case err := <-done:
			return result, err
		case <-ctx.Done():
		}
	}
	return nil, fmt.Errorf("the solver was stopped before it had an answer: %w", ctx.Err())
}

// adviser holds what all parts of one model share.
type adviser struct {
	model *mdp.Model
	gauge mdp.Gauge
	best  *exact.Solution
	// thresholds are those of best, as readings.
	thresholds, replacing []float64
	outlook               *exact.Outlook
	quantiles             *exact.Quantiles // nil if there are none
}

func newAdviser(s *scenarios.Scenario) (*adviser, error) {
	best, err := solverFor(s.Model).optimal()
	if err != nil {
		return nil, err
	}
	outlook, err := exact.NewOutlook(s.Model)
	if err != nil {
		return nil, err
	}
	gauge := s.Gauge()
	return &adviser{
		model: s.Model, gauge: gauge, best: best, thresholds: gauge.Readings(best.Thresholds), replacing: best.Replacing(), outlook: outlook,
	}, nil
}

func (a *adviser) advise(p scenarios.Part) (row PartAdvice, err error) {
	m, wear := a.model, a.gauge.Wear(p.Wear)
	row = PartAdvice{
		Unit: p.Unit, File: p.File, Row: p.Row, State: m.States[p.State], Wear: p.Wear, Threshold: a.thresholds[p.State],
		EverFails: a.outlook.EverFails(p.State, wear),
		MeanLife:  ifFinite(a.outlook.MeanLife(p.State, wear)),
	}
	row.Action, row.OtherChoiceCost = a.decide(p.State, wear)
	switch {
	case a.best.Thresholds[p.State] >= m.WearLimit:
	case a.gauge.Falls():
		row.Margin = new(p.Wear - row.Threshold)
	default:
		row.Margin = new(row.Threshold - p.Wear)
	}
	if a.quantiles != nil {
		times := a.quantiles.At(p.State, wear)
		row.Life10, row.Life50, row.Life90 = ifFinite(times[0]), ifFinite(times[1]), ifFinite(times[2])
	}
	if !m.Inspections().Scheduled() {
		row.FailureChance = a.outlook.FailsBeforeInspection(p.State, wear)
		return row, nil
	}
	ifKept := a.interval(p.State, wear)
	if row.NextInspection = ifKept; row.Action != Keep {
		row.NextInspection = a.interval(p.State, 0)
	}
	row.FailureChance, err = a.outlook.FailsWithin(p.State, wear, ifKept)
	return row, err
}

// decide returns the action for a wear of the model, and what the other choice would add.
func (a *adviser) decide(state int, wear float64) (Action, *float64) {
	m, threshold := a.model, a.best.Thresholds[state]
	// At the threshold the choices may cost the same, and rounding may favour either.
	extraToKeep := func(wear float64) float64 { return a.best.Waiting(wear)[state] - a.replacing[state] }
	switch {
	case mdp.Reached(wear, m.WearLimit):
		return Failed, nil
	case m.Replacement == mdp.Immediate && wear == 0:
		// Whatever the threshold, to swap a new part for a new one only wastes its price.
		return Keep, new(m.PreventiveCost[state])
	case mdp.Reached(wear, threshold):
		return Replace, new(max(extraToKeep(max(wear, threshold)), 0))
	}
	return Keep, new(max(-extraToKeep(wear), 0))
}

// interval returns the time to the next inspection, on a schedule.
func (a *adviser) interval(state int, wear float64) float64 {
	if inspections := a.model.Inspections(); !inspections.Chosen() {
		return inspections.Mean()
	}
	return a.best.Intervals.At(state, wear)
}

func ifFinite(x float64) *float64 {
	if math.IsInf(x, 0) {
		return nil
	}
	return &x
}

// byUrgency returns the parts in the order of [Advice.Parts], which does not
// depend on the order of the file's rows. It sorts small keys, and moves each part once.
func byUrgency(parts []PartAdvice, gauge mdp.Gauge) []PartAdvice {
	type key struct {
		group int
		cost  float64
		part  *PartAdvice
	}
	keys := make([]key, len(parts))
	for k := range parts {
		switch p := &parts[k]; p.Action {
		case Failed:
			keys[k] = key{0, 0, p}
		case Replace:
			keys[k] = key{1, -*p.OtherChoiceCost, p}
		case Keep:
			keys[k] = key{2, *p.OtherChoiceCost, p}
		}
	}
	slices.SortFunc(keys, func(a, b key) int {
		if order := cmp.Or(a.group-b.group, cmp.Compare(a.cost, b.cost)); order != 0 {
			return order
		}
		p, q := a.part, b.part
		return cmp.Or(cmp.Compare(q.FailureChance, p.FailureChance), cmp.Compare(gauge.Wear(q.Wear), gauge.Wear(p.Wear)), strings.Compare(p.Unit, q.Unit), p.Row-q.Row)
	})
	sorted := make([]PartAdvice, len(parts))
	for k := range keys {
		sorted[k] = *keys[k].part
	}
	return sorted
}
