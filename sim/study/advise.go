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

// Action says what to do with a part today.
type Action string

// The actions, the most urgent first.
const (
	Failed  Action = "failed"  // its wear has reached the limit, so there is no choice
	Replace Action = "replace" // it works, and its wear has reached the threshold
	Keep    Action = "keep"
)

// Advice is the result of [Advise].
type Advice struct {
	Subject
	// Fleet names the file that listed the parts.
	Fleet string `json:"fleet"`
	// Thresholds are the optimal ones. The wear limit means "never".
	Thresholds []float64 `json:"thresholds"`
	// QuantileError estimates the largest relative error of a quantile of
	// life. It is nil if the quantiles could not be had; a warning says why.
	QuantileError *float64 `json:"quantile_error"`
	// BlankRows and LeftOut account for the rows that gave no part.
	BlankRows int                 `json:"blank_rows"`
	LeftOut   []scenarios.LeftOut `json:"left_out"`
	// Parts come most urgent first: the failed; those to replace, the dearest
	// to keep first; and those to keep, the cheapest to replace first. Ties go
	// to the likelier failure, then to the greater wear, then by unit.
	Parts []PartAdvice `json:"parts"`
}

// PartAdvice is one row of an [Advice]. All of it holds at an inspection that
// has just shown the part's wear and state.
type PartAdvice struct {
	Unit string `json:"unit"`
	// Row is the row in the fleet's file, from 1.
	Row    int     `json:"row"`
	Action Action  `json:"action"`
	State  string  `json:"state"`
	Wear   float64 `json:"wear"`
	// Threshold is that of State. Margin is Threshold − Wear, or nil where the
	// threshold is "never".
	Threshold float64  `json:"threshold"`
	Margin    *float64 `json:"margin"`
	// OtherChoiceCost is what the other choice would add to the expected
	// discounted cost, if it were made at this inspection and the optimal
	// policy followed afterwards. It is nil for a failed part.
	OtherChoiceCost *float64 `json:"other_choice_cost"`

	// The rest describes the part if it is left alone. FailureChance is the
	// chance that the next inspection finds it failed, and EverFails the chance
	// that it fails at all.
	FailureChance float64 `json:"failure_chance"`
	EverFails     float64 `json:"ever_fails"`
	// MeanLife is the mean time until it fails, or nil if it may never.
	MeanLife *float64 `json:"mean_life"`
	// Life10, Life50 and Life90 are the times by which it has failed with a
	// chance of 10%, 50% and 90%. Each is nil if that chance is never reached,
	// or if [Advice.QuantileError] is nil.
	Life10 *float64 `json:"life_10"`
	Life50 *float64 `json:"life_50"`
	Life90 *float64 `json:"life_90"`
}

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
	m := s.Model
	if err := checkFleet(fleet, m); err != nil {
		return nil, err
	}
	a, err := untilDone(ctx, func() (*adviser, error) { return newAdviser(m) })
	if err != nil {
		return nil, err
	}
	advice := &Advice{
		Subject: subjectOf(s), Fleet: fleet.File, Thresholds: a.best.Thresholds,
		BlankRows: fleet.Blank, LeftOut: append([]scenarios.LeftOut{}, fleet.LeftOut...),
	}
	advice.Warnings = append(advice.Warnings, fleet.Warnings...)

	a.quantiles, err = untilDone(ctx, func() (*exact.Quantiles, error) { return a.outlook.Quantiles(0.1, 0.5, 0.9) })
	switch {
	case err != nil && ctx.Err() != nil:
		advice.warn("The run was stopped before it had the quantiles of remaining life; all else holds. Allow more time.")
	case err != nil:
		advice.warn(fmt.Sprintf("The quantiles are left out, and all else holds: %v.", err))
	default:
		advice.QuantileError = new(a.quantiles.Error)
		if a.quantiles.Error > notableQuantileError {
			advice.warn(fmt.Sprintf("The quantiles of remaining life may be off by %.2g%% on this model; the means are exact.", 100*a.quantiles.Error))
		}
	}

	parts := make([]PartAdvice, len(fleet.Parts))
	for k, p := range fleet.Parts {
		parts[k] = a.advise(p)
	}
	advice.Parts = byUrgency(parts)
	return advice, nil
}

// checkFleet guards against a fleet that was built in Go, or read for another model.
func checkFleet(fleet *scenarios.Fleet, m *mdp.Model) error {
	if fleet == nil || len(fleet.Parts) == 0 {
		return inputErrorf("the fleet has no parts; read one with scenarios.ReadFleet, or fill in its Parts")
	}
	for _, p := range fleet.Parts {
		switch {
		case p.State < 0 || p.State >= m.Size():
			return inputErrorf("unit %q is in state %d; give an index from 0 to %d", p.Unit, p.State, m.Size()-1)
		case !(p.Wear >= 0) || math.IsInf(p.Wear, 1):
			return inputErrorf("unit %q has a wear of %g; give a finite wear of 0 or more", p.Unit, p.Wear)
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
	model     *mdp.Model
	best      *exact.Solution
	replacing []float64
	outlook   *exact.Outlook
	quantiles *exact.Quantiles // nil if there are none
}

func newAdviser(m *mdp.Model) (*adviser, error) {
	best, err := solverFor(m).optimal()
	if err != nil {
		return nil, err
	}
	outlook, err := exact.NewOutlook(m)
	if err != nil {
		return nil, err
	}
	return &adviser{model: m, best: best, replacing: best.Replacing(), outlook: outlook}, nil
}

func (a *adviser) advise(p scenarios.Part) PartAdvice {
	m := a.model
	row := PartAdvice{
		Unit: p.Unit, Row: p.Row, Action: Failed, State: m.States[p.State], Wear: p.Wear, Threshold: a.best.Thresholds[p.State],
		FailureChance: a.outlook.FailsBeforeInspection(p.State, p.Wear),
		EverFails:     a.outlook.EverFails(p.State, p.Wear),
		MeanLife:      ifFinite(a.outlook.MeanLife(p.State, p.Wear)),
	}
	if row.Threshold < m.WearLimit {
		row.Margin = new(row.Threshold - p.Wear)
	}
	if a.quantiles != nil {
		times := a.quantiles.At(p.State, p.Wear)
		row.Life10, row.Life50, row.Life90 = ifFinite(times[0]), ifFinite(times[1]), ifFinite(times[2])
	}
	if p.Wear >= m.WearLimit {
		return row
	}

	// At the threshold the choices cost the same, and rounding may favour either.
	extraToKeep := a.best.Waiting(p.Wear)[p.State] - a.replacing[p.State]
	switch {
	case m.Replacement == mdp.Immediate && p.Wear == 0:
		// Whatever the threshold, to swap a new part for a new one only wastes its price.
		row.Action, row.OtherChoiceCost = Keep, new(m.PreventiveCost[p.State])
	case p.Wear >= row.Threshold:
		row.Action, row.OtherChoiceCost = Replace, new(max(extraToKeep, 0))
	default:
		row.Action, row.OtherChoiceCost = Keep, new(max(-extraToKeep, 0))
	}
	return row
}

func ifFinite(x float64) *float64 {
	if math.IsInf(x, 0) {
		return nil
	}
	return &x
}

// byUrgency returns the parts in the order of [Advice.Parts], which does not
// depend on the order of the file's rows. It sorts small keys, and moves each part once.
func byUrgency(parts []PartAdvice) []PartAdvice {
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
		return cmp.Or(cmp.Compare(q.FailureChance, p.FailureChance), cmp.Compare(q.Wear, p.Wear), strings.Compare(p.Unit, q.Unit), p.Row-q.Row)
	})
	sorted := make([]PartAdvice, len(parts))
	for k := range keys {
		sorted[k] = *keys[k].part
	}
	return sorted
}
