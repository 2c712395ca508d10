package study

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"wearsim/policy/kind"
	"wearsim/scenarios"
	"wearsim/sim/internal/ordered"
)

// sweeper is a sweep whose every point has been checked.
type sweeper struct {
	SweepPlan
	draft   *scenarios.Draft
	options SweepOptions
	axes    []*axis
}

func newSweeper(ctx context.Context, draft *scenarios.Draft, o SweepOptions) (*sweeper, error) {
	var err error
	if o.Options, err = o.Options.Checked(); err != nil {
		return nil, &InputError{err.Error()}
	}
	if err := (SolveOptions{Wears: o.Wears}).check(); err != nil {
		return nil, err
	}
	switch {
	case draft == nil:
		return nil, inputErrorf("the sweep has no scenario; open one with scenarios.Open")
	case o.Shard != nil && !o.Shard.valid():
		return nil, inputErrorf("there is no shard %v; give K/N, with K from 1 to N and N at most %d", o.Shard, maxShards)
	case o.SolveOnly && o.Breakdown:
		return nil, inputErrorf("a breakdown is simulated, so the solver alone has none; ask for one of the two")
	case o.SolveOnly && len(o.Policies) == 0:
		o.Policies = []string{kind.Optimal.Name}
	}
	s := &sweeper{draft: draft, options: o}
	s.SolveOnly, s.Breakdown, s.Thresholds, s.Wears = o.SolveOnly, o.Breakdown, o.Thresholds, []float64{}
	for _, wear := range o.Wears {
		if !slices.Contains(s.Wears, wear) {
			s.Wears = append(s.Wears, wear)
		}
	}
	if !o.SolveOnly {
		s.Simulation = &SweepSimulation{Seed: o.Seed, Estimator: string(o.Estimator), Precision: o.Precision, Confidence: o.Confidence}
	}
	if err := s.readAxes(); err != nil {
		return nil, err
	}
	if err := s.readFirstPoint(); err != nil {
		return nil, err
	}
	if err := s.checkPoints(ctx); err != nil {
		return nil, err
	}
	return s, s.checkEffects()
}

func (s *sweeper) readAxes() error {
	if len(s.options.Vary) == 0 {
		return inputErrorf("nothing is varied; give SweepOptions.Vary KEY=LIST, as in inspection.rate=8,12,20 or costs.reactive=5:50:5")
	}
	// The discount's rate and factor are one field, and so are these two.
	field := strings.NewReplacer("discount.factor", "discount.rate", "environment.transitions", "environment.generator")
	s.Count = 1
	for _, typed := range s.options.Vary {
		a, err := parseAxis(strings.ToValidUTF8(typed, "\uFFFD"))
		if err != nil {
			return inputErrorf("SweepOptions.Vary %s: %v", clipped(typed), err)
		}
		for _, earlier := range s.axes {
			if field.Replace(foldedKey(earlier.Key)) == field.Replace(foldedKey(a.Key)) {
				return inputErrorf("SweepOptions.Vary %s: %s is varied already; put all of its values in one list", clipped(typed), earlier.Key)
			}
		}
		if s.Count > maxSweepPoints/a.Count {
			return inputErrorf("SweepOptions.Vary %s: its %d values, times %d points so far, are more than the million that a sweep takes; use fewer values", clipped(typed), a.Count, s.Count)
		}
		s.axes, s.Vary, s.Count = append(s.axes, a), append(s.Vary, a.SweepAxis), s.Count*a.Count
	}
	return nil
}

// clipped shortens a long list for a message.
func clipped(text string) string {
	if runes := []rune(text); len(runes) > 60 {
		return string(runes[:60]) + "…"
	}
	return text
}

// build returns the values and the scenario of the point with the given number.
func (s *sweeper) build(number int) (map[string]SweepValue, *scenarios.Scenario, error) {
	values := make(map[string]SweepValue, len(s.axes))
	set := slices.Clone(s.options.Set)
	stride := s.Count
	for _, a := range s.axes {
		stride /= a.Count
		value, text := a.value((number - 1) / stride % a.Count)
		values[a.Key], set = value, append(set, a.Key+"="+text)
	}
	scenario, err := s.draft.Build(set...)
	return values, scenario, err
}

// checkedPoint is build, with every check that can be made without work.
func (s *sweeper) checkedPoint(number int) (*scenarios.Scenario, error) {
	values, scenario, err := s.build(number)
	if err == nil {
		err = s.options.Check(scenario)
	}
	if err == nil && number > 1 && !slices.Equal(scenario.Model.States, s.States) {
		err = inputErrorf("its states differ from those of point 1, so the two share no table; sweep them apart")
	}
	if err != nil {
		return nil, inputErrorf("point %d of %d (SweepOptions.Vary %s): %v", number, s.Count, s.Describe(values), err)
	}
	return scenario, nil
}

func (s *sweeper) readFirstPoint() error {
	first, err := s.checkedPoint(1)
	if err != nil {
		return err
	}
	s.Subject = subjectOf(first)
	specs, err := s.options.specs(first)
	if err != nil {
		return err
	}
	for _, spec := range specs {
		if s.SolveOnly && spec.Kind.Age {
			return inputErrorf("policy %q: the solver alone has no cost for an age; leave it out, or simulate", spec.Text)
		}
		s.Policies = append(s.Policies, spec.Text)
	}
	if s.Reference = referenceOf(specs); specs[s.Reference].Kind != kind.Optimal && len(s.Wears) > 0 {
		return inputErrorf("V at a wear is the cost of the optimal policy; add it to the policies, or ask for no wears")
	}
	return nil
}

// checkPoints checks every point, and takes the fingerprint on the way. That
// covers the scenarios as built, and so any file that a value names.
func (s *sweeper) checkPoints(ctx context.Context) error {
	const batch = 256
	plan := s.SweepPlan
	plan.Warnings = nil // they may hold a path, which differs between machines
	fingerprint := sha256.New()
	if err := json.NewEncoder(fingerprint).Encode(plan); err != nil {
		return err
	}
	batches := (s.Count + batch - 1) / batch
	err := ordered.Run(batches, s.options.Workers, func(_, job int, sum *[]byte) error {
		hash := sha256.New()
		for number := job*batch + 1; number <= min((job+1)*batch, s.Count); number++ {
			if err := ctx.Err(); err != nil {
				return fmt.Errorf("the sweep was stopped while its points were being checked: %w", err)
			}
			scenario, err := s.checkedPoint(number)
			if err != nil {
				return err
			}
			text, err := scenario.MarshalJSON()
			if err != nil {
				return err
			}
			hash.Write(text)
		}
		*sum = hash.Sum(nil)
		return nil
	}, func(job int, sum *[]byte) error {
		fingerprint.Write(*sum)
		s.progress("checking the points", job+1, batches)
		return nil
	})
	s.Fingerprint = hex.EncodeToString(fingerprint.Sum(nil)[:16])
	return err
}

// checkEffects takes one step along each axis, to see what it really changes.
func (s *sweeper) checkEffects() error {
	first, err := s.Scenario.MarshalJSON()
	if err != nil {
		return err
	}
	stride := s.Count
	for _, a := range s.axes {
		if stride /= a.Count; a.Count == 1 {
			continue
		}
		next, err := s.checkedPoint(1 + stride)
		if err != nil {
			return err
		}
		if text, _ := next.MarshalJSON(); slices.Equal(text, first) {
			return inputErrorf("SweepOptions.Vary %s: its first two values give the same scenario; make them differ, and see that no later SweepOptions.Vary sets the same field", a.Key)
		}
		m := next.Model
		if m.Inspections().Rate == s.Scenario.Model.Inspections().Rate {
			continue
		}
		if next.DiscountIsFactor() {
			s.warn(fmt.Sprintf("The discount is a factor for each inspection, so the discount rate changes with inspection.rate (from %.4g to %.4g in the first step), and these costs do not compare. To hold it fixed, give discount.rate in place of discount.factor.",
				s.Scenario.Model.Criterion().Rate, m.Criterion().Rate))
		}
		variesDowntime := slices.ContainsFunc(s.Vary, func(a SweepAxis) bool { return foldedKey(a.Key) == "costs.downtime" })
		if m.InspectionCost > 0 && m.DowntimeCost == 0 && !variesDowntime {
			s.warn("Downtime costs nothing here, so a failure that no one finds is free, and never inspecting would be cheapest of all. Set costs.downtime before you choose an inspection rate.")
		}
	}
	return nil
}
