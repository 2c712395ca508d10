package study

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"wearsim/mdp"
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
	if o.Inputs == nil { // all points must follow one reading of each table
		o.Inputs = new(kind.Inputs)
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
	s.Tune = o.Inputs.Tune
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
	if err := s.readFirstPoint(ctx); err != nil {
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
	// Each of these pairs is two ways to give one thing.
	field := strings.NewReplacer("discount.factor", "discount", "discount.rate", "discount",
		"environment.transitions", "environment.generator", "inspection.interval", "inspection.rate")
	units := s.units()
	s.Count = 1
	for _, typed := range s.options.Vary {
		a, err := parseAxis(strings.ToValidUTF8(typed, "\uFFFD"), units)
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

// units returns those of the first point, in which the lists are read. If that
// point cannot be built, its check will say why.
func (s *sweeper) units() scenarios.Units {
	set := slices.Clone(s.options.Set)
	for _, typed := range s.options.Vary {
		if key, _, items := cutAxis(typed); len(items) > 0 {
			if start := splitOutsideBrackets(items[0], ':'); len(start) == 3 {
				items = start
			}
			set = append(set, key+"="+items[0])
		}
	}
	for _, set := range [][]string{set, s.options.Set, nil} {
		if first, err := s.draft.Build(set...); err == nil {
			return first.Units
		}
	}
	return scenarios.Units{}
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
func (s *sweeper) checkedPoint(number int) (*scenarios.Scenario, []kind.Spec, error) {
	values, scenario, err := s.build(number)
	var specs []kind.Spec
	if err == nil {
		specs, err = s.options.specs(scenario)
	}
	if err == nil {
		err = checkReadings(scenario, s.Wears)
	}
	if err == nil && number > 1 {
		err = s.checkAlike(scenario)
	}
	if err != nil {
		return nil, nil, s.pointError(number, values, err)
	}
	return scenario, specs, nil
}

func (s *sweeper) pointError(number int, values map[string]SweepValue, err error) error {
	return inputErrorf("point %d of %d (SweepOptions.Vary %s): %v", number, s.Count, s.Describe(values), err)
}

// checkAlike refuses a point whose results would not go in one table with the first's.
func (s *sweeper) checkAlike(scenario *scenarios.Scenario) error {
	timed := s.Scenario.Model.LongRun || slices.ContainsFunc(s.axes, func(a *axis) bool { return a.hasUnits })
	what := ""
	switch {
	case !slices.Equal(scenario.Model.States, s.States):
		what = "states differ from those"
	case scenario.Model.LongRun != s.Scenario.Model.LongRun:
		what = "kind of cost, discounted or long-run, differs from that"
	case timed && scenario.Units.Time != s.Scenario.Units.Time:
		what = "unit of time differs from that"
	default:
		return nil
	}
	return fmt.Errorf("its %s of point 1, so the two share no table; sweep them apart", what)
}

func (s *sweeper) readFirstPoint(ctx context.Context) error {
	first, specs, err := s.checkedPoint(1)
	if err != nil {
		return err
	}
	s.Subject = subjectOf(first)
	solver := solverFor(first.Model)
	for _, spec := range specs {
		s.Policies = append(s.Policies, spec.Typed())
		// Only finding such a policy shows whether the solver has a cost for it.
		if s.SolveOnly && (spec.Kind.Asked || spec.Kind.Wear && spec.Kind.Age) {
			if _, err := solveAlone(ctx, solver, spec); errors.Is(err, errOnlySimulated) {
				return &InputError{err.Error()}
			}
		}
	}
	if s.Reference = referenceOf(specs); specs[s.Reference].Kind != kind.Optimal && len(s.Wears) > 0 {
		return inputErrorf("V at a wear is the cost of the optimal policy; add it to the policies, or ask for no wears")
	}
	return nil
}

// identity returns what a fingerprint takes from the plan. Checkpoints of every
// release are matched by this text, so it must never change.
func (p *SweepPlan) identity() ([]byte, error) {
	text, err := json.Marshal(struct {
		Name        string              `json:"name"`
		States      []string            `json:"states"`
		Scenario    *scenarios.Scenario `json:"scenario"`
		Warnings    []string            `json:"warnings"` // left nil, since they may hold a path
		Vary        []SweepAxis         `json:"vary"`
		Count       int                 `json:"count"`
		Policies    []string            `json:"policies"`
		Reference   int                 `json:"reference"`
		SolveOnly   bool                `json:"solve_only"`
		Breakdown   bool                `json:"breakdown"`
		Thresholds  bool                `json:"show_thresholds"`
		Wears       []float64           `json:"wears"`
		Simulation  *SweepSimulation    `json:"simulation"`
		Fingerprint string              `json:"fingerprint"`
	}{p.Name, p.States, p.Scenario, nil, p.Vary, p.Count, p.Policies, p.Reference, p.SolveOnly, p.Breakdown, p.Thresholds, p.Wears, p.Simulation, ""})
	return append(text, '\n'), err
}

// checkedBatch is what the check of some points found.
type checkedBatch struct {
	// scenarios is a hash of the scenarios. policies is one of what their policies
	// rest on beside their text, or nil if there is nothing.
	scenarios, policies []byte
	// lists holds each different list of policies.
	lists [][]string
}

func (s *sweeper) checkBatch(ctx context.Context, first, last int) (b checkedBatch, err error) {
	scenarioSum, policySum, rests := sha256.New(), sha256.New(), false
	for number := first; number <= last; number++ {
		if err := ctx.Err(); err != nil {
			return b, fmt.Errorf("the sweep was stopped while its points were being checked: %w", err)
		}
		scenario, specs, err := s.checkedPoint(number)
		if err != nil {
			return b, err
		}
		text, err := scenario.MarshalJSON()
		if err != nil {
			return b, err
		}
		scenarioSum.Write(text)
		list := make([]string, len(specs))
		for k, spec := range specs {
			list[k], rests = spec.Typed(), rests || spec.Fingerprint != ""
			io.WriteString(policySum, spec.Fingerprint)
		}
		if !slices.ContainsFunc(b.lists, func(other []string) bool { return slices.Equal(list, other) }) {
			b.lists = append(b.lists, list)
		}
	}
	if b.scenarios = scenarioSum.Sum(nil); rests {
		b.policies = policySum.Sum(nil)
	}
	return b, nil
}

// checkPoints checks every point, and takes the fingerprint on the way. That
// covers the scenarios and the policies as built, and so any file that they name.
func (s *sweeper) checkPoints(ctx context.Context) error {
	const size = 256
	identity, err := s.identity()
	if err != nil {
		return err
	}
	fingerprint, digest := sha256.New(), sha256.New()
	fingerprint.Write(identity)
	batches, all := (s.Count+size-1)/size, slices.Clone(s.Policies)
	var uneven, rests bool
	err = ordered.Run(batches, s.options.Workers, func(_, job int, b *checkedBatch) (err error) {
		*b, err = s.checkBatch(ctx, job*size+1, min((job+1)*size, s.Count))
		return err
	}, func(job int, b *checkedBatch) error {
		fingerprint.Write(slices.Concat(b.scenarios, b.policies))
		digest.Write(b.policies)
		rests = rests || b.policies != nil
		for _, list := range b.lists {
			uneven, all = uneven || !slices.Equal(list, s.Policies), append(all, list...)
		}
		s.progress("checking the points", job+1, batches)
		return nil
	})
	if s.Fingerprint = hex.EncodeToString(fingerprint.Sum(nil)[:16]); rests {
		s.PolicyDigest = hex.EncodeToString(digest.Sum(nil)[:16])
	}
	if s.Uneven = uneven; uneven {
		// Each model's defaults are the usual ones and then some of these, in this order.
		order := append(kind.Defaults(), kind.Calendar.Name, kind.FixedInterval.Name)
		s.Policies = slices.DeleteFunc(order, func(name string) bool { return !slices.Contains(all, name) })
	}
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
		next, _, err := s.checkedPoint(1 + stride)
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
		key := "rate"
		if m.Inspections().Scheduled() {
			key = "interval"
		}
		if next.DiscountIsFactor() {
			s.warn(fmt.Sprintf("The discount is a factor for each inspection, so the discount rate changes with inspection.%s (from %.4g to %.4g in the first step), and these costs do not compare. To hold it fixed, give discount.rate in place of discount.factor.",
				key, s.Scenario.Model.Criterion().Rate, m.Criterion().Rate))
		}
		variesDowntime := slices.ContainsFunc(s.Vary, func(a SweepAxis) bool { return foldedKey(a.Key) == "costs.downtime" })
		if m.InspectionCost > 0 && m.DowntimeCost == 0 && m.Wear().Failure == mdp.Hidden && !variesDowntime {
			s.warn("Downtime costs nothing here, so a failure that no one finds is free, and never inspecting would be cheapest of all. Set costs.downtime before you choose an inspection " + key + ".")
		}
	}
	return nil
}
