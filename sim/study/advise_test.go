package study_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"wearsim/mdp"
	"wearsim/policy"
	"wearsim/scenarios"
	"wearsim/sim"
	"wearsim/sim/study"
)

// adviseZ is how many standard errors a simulation may miss by. With 31 degrees
// of freedom, a right program fails one of the costs' checks less than once in 10,000 seeds.
const adviseZ = 6

func scenarioOf(t testing.TB, source string, set ...string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Load(source, set...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func adviseParts(t testing.TB, s *scenarios.Scenario, parts ...scenarios.Part) *study.Advice {
	t.Helper()
	a, err := study.Advise(t.Context(), s, &scenarios.Fleet{Parts: parts})
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// fromPart returns a copy of the model that starts in a part's state.
func fromPart(a *study.Advice, p study.PartAdvice) *mdp.Model {
	m := *a.Scenario.Model
	m.Start = make([]float64, m.Size())
	m.Start[slices.Index(a.States, p.State)] = 1
	return &m
}

// firstChoice makes one given choice for the part that a history starts with,
// the only one that has wear but no age.
type firstChoice struct {
	replace bool
	then    policy.Thresholds
}

func (f firstChoice) Replace(state int, wear, age float64) bool {
	if age == 0 && wear > 0 {
		return f.replace
	}
	return f.then.Replace(state, wear, age)
}

func TestOtherChoiceCostsWhatSimulationSays(t *testing.T) {
	const plant = "../../scenarios/plant.yaml"
	for name, s := range map[string]*scenarios.Scenario{
		"coupled":                scenarioOf(t, "example4"),
		"independent":            scenarioOf(t, "example4", "inspection.timing=independent", "discount.basis=time", "discount.rate=2"),
		"immediate, independent": scenarioOf(t, plant, "discount.rate=3"),
		"immediate, coupled":     scenarioOf(t, plant, "discount.rate=3", "inspection.timing=coupled", "discount.basis=inspection"),
		"never":                  scenarioOf(t, "example4", "costs.preventive=9.9"),
	} {
		t.Run(name, func(t *testing.T) {
			precision := 5e-4
			if s.Model.Timing == mdp.Independent { // where a policy of one's own is slow
				precision = 4e-3
			}
			a := adviseParts(t, s, scenarios.Part{State: 0, Wear: 0.2}, scenarios.Part{State: 2, Wear: 0.85})
			for _, p := range a.Parts {
				if want := p.Wear > 0.8 && name != "never"; want != (p.Action == study.Replace) || (p.Margin == nil) != (name == "never") {
					t.Errorf("wear %g: %s, with the margin %v", p.Wear, p.Action, p.Margin)
				}
				advised := p.Action == study.Replace
				results, err := sim.CostsFrom(t.Context(), fromPart(a, p), p.Wear, sim.Options{Seed: 1, Precision: precision},
					firstChoice{advised, a.Thresholds}, firstChoice{!advised, a.Thresholds})
				if err != nil {
					t.Fatal(err)
				}
				own, other := results[0].Cost, results[1].Cost
				found, slack := other.Mean-own.Mean, adviseZ*(own.StdError+other.StdError)
				if math.Abs(found-*p.OtherChoiceCost) > slack {
					t.Errorf("wear %g: advise says %g, and simulation %g ± %g", p.Wear, *p.OtherChoiceCost, found, slack)
				}
				t.Logf("wear %g: advise says %.4g, and simulation %.4g ± %.2g", p.Wear, *p.OtherChoiceCost, found, slack)
				if planted := *p.OtherChoiceCost * 1.2; math.Abs(found-planted) <= slack {
					t.Errorf("wear %g: an error of 20%% would pass: %g against %g ± %g", p.Wear, planted, found, slack)
				}
			}
		})
	}
}

// simulateLives returns the part's life in each of many histories, +Inf where
// it outlasts the horizon, and the share in which it fails before an inspection.
func simulateLives(t *testing.T, a *study.Advice, p study.PartAdvice, histories int, horizon float64) (lives []float64, early float64) {
	m := fromPart(a, p)
	m.WearLimit -= p.Wear // a trace starts with a new part
	for seed := range histories {
		events, err := sim.Trace(m, policy.RunToFailure{}, horizon, uint64(seed))
		if err != nil {
			t.Fatal(err)
		}
		failure := slices.IndexFunc(events, func(e sim.Event) bool { return e.Kind == sim.Failure })
		if failure < 0 {
			lives = append(lives, math.Inf(1))
			continue
		}
		lives = append(lives, events[failure].Time)
		if !slices.ContainsFunc(events[:failure], func(e sim.Event) bool { return e.Kind == sim.Inspection && e.Time > 0 }) {
			early++
		}
	}
	return lives, early / float64(histories)
}

func TestOutlookMatchesSimulatedLives(t *testing.T) {
	const histories = 12000
	slackAt := func(chance float64) float64 { return adviseZ * math.Sqrt(chance*(1-chance)/histories) }
	for _, c := range []struct {
		source  string
		set     []string
		part    scenarios.Part
		horizon float64 // past any life that ends, or all but 1e-6 of them
	}{
		{"example4", nil, scenarios.Part{State: 2, Wear: 0.7}, 0.31},
		{"../../scenarios/awkward/idle.yaml", []string{"wear.rates=0.3,1.5,4"}, scenarios.Part{State: 0, Wear: 0.8}, 0.7},
		{"../../scenarios/awkward/idle.yaml", nil, scenarios.Part{State: 1, Wear: 0.8}, 4},
		{"../../scenarios/awkward/retired.yaml", []string{"environment.generator.1.3=1"}, scenarios.Part{State: 0, Wear: 0.7}, 0.31},
	} {
		for _, timing := range []string{"coupled", "independent"} {
			t.Run(fmt.Sprint(c.source[max(0, len(c.source)-12):], c.set, timing), func(t *testing.T) {
				a := adviseParts(t, scenarioOf(t, c.source, append(c.set, "inspection.timing="+timing)...), c.part)
				p := a.Parts[0]
				lives, early := simulateLives(t, a, p, histories, c.horizon)
				failedBy := func(time float64) float64 {
					return float64(len(slices.DeleteFunc(slices.Clone(lives), func(life float64) bool { return life > time }))) / histories
				}
				if math.Abs(early-p.FailureChance) > slackAt(p.FailureChance) {
					t.Errorf("the chance of failing first is %g, and simulated %g", p.FailureChance, early)
				}
				ever := failedBy(math.MaxFloat64)
				if math.Abs(ever-p.EverFails) > slackAt(p.EverFails) || (p.MeanLife == nil) != (ever < 1) {
					t.Errorf("the chance of ever failing is %g with the mean %v, and simulated %g", p.EverFails, p.MeanLife, ever)
				}
				if p.MeanLife != nil {
					mean, deviation := stat.MeanStdDev(lives, nil)
					if slack := adviseZ * deviation / math.Sqrt(histories); math.Abs(mean-*p.MeanLife) > slack || math.Abs(mean-1.15**p.MeanLife) <= slack {
						t.Errorf("the mean life is %g, and simulated %g ± %g", *p.MeanLife, mean, slack)
					}
				}
				// A life has an atom, so a quantile is judged from both sides.
				isQuantile := func(time, level float64) bool {
					return failedBy(time*1.003) >= level-slackAt(level) && failedBy(time*0.997) <= level+slackAt(level)
				}
				for level, time := range map[float64]*float64{0.1: p.Life10, 0.5: p.Life50, 0.9: p.Life90} {
					switch {
					case time == nil && ever > level+slackAt(level):
						t.Errorf("there is no quantile at %g, though %g of the parts fail", level, ever)
					case time != nil && (!isQuantile(*time, level) || isQuantile(*time*1.3, level)):
						t.Errorf("the quantile at %g is %g, by when %g of the parts have failed", level, *time, failedBy(*time))
					}
				}
			})
		}
	}
}

func TestAdviceAtTheEdges(t *testing.T) {
	s := scenarioOf(t, "example4")
	threshold := adviseParts(t, s, scenarios.Part{}).Thresholds[0]
	a := adviseParts(t, s, scenarios.Part{Wear: threshold * (1 - 2*mdp.Slack)}, scenarios.Part{Wear: threshold}, scenarios.Part{Wear: 1})
	failed, at, below := a.Parts[0], a.Parts[1], a.Parts[2]
	if failed.Action != study.Failed || failed.OtherChoiceCost != nil || failed.FailureChance != 1 || *failed.MeanLife != 0 || *failed.Life90 != 0 {
		t.Errorf("at the limit: %+v", failed)
	}
	if at.Action != study.Replace || *at.Margin != 0 || below.Action != study.Keep || max(*at.OtherChoiceCost, *below.OtherChoiceCost) > 1e-7 {
		t.Errorf("at the threshold: %+v, and just below it: %+v", at, below)
	}

	// A free replacement makes every threshold 0, yet a new part stays.
	free := adviseParts(t, scenarioOf(t, "example4", "replacement=immediate", "costs.preventive=0"), scenarios.Part{}, scenarios.Part{Wear: 0.1})
	if worn, fresh := free.Parts[0], free.Parts[1]; worn.Action != study.Replace || fresh.Action != study.Keep || *fresh.OtherChoiceCost != 0 {
		t.Errorf("with free, immediate replacement: %+v", free.Parts)
	}
	for _, p := range adviseParts(t, scenarioOf(t, "../../scenarios/plant.yaml"), scenarios.Part{State: 1}, scenarios.Part{State: 1, Wear: 1e-12}).Parts {
		if p.Action != study.Keep || math.Abs(*p.OtherChoiceCost-3) > 1e-6 {
			t.Errorf("replacing a part with a wear of %g at once wastes %g, not its price of 3", p.Wear, *p.OtherChoiceCost)
		}
	}
	// Where replacing takes a period, it may pay even for a new part.
	eager := adviseParts(t, scenarioOf(t, "../../scenarios/awkward/always-pays.yaml"), scenarios.Part{State: 2}).Parts[0]
	if eager.Threshold != 0 || eager.Action != study.Replace || *eager.OtherChoiceCost <= 0 {
		t.Errorf("with a threshold of 0: %+v", eager)
	}
}

func TestAdviceIsInOrderWhateverTheRows(t *testing.T) {
	s, random := scenarioOf(t, "../../scenarios/awkward/retired.yaml"), rand.New(rand.NewPCG(1, 1))
	parts := make([]scenarios.Part, 300)
	for k := range parts {
		parts[k] = scenarios.Part{Unit: fmt.Sprint("P", k), State: random.IntN(3), Wear: float64(random.IntN(24)) / 20}
	}
	a := adviseParts(t, s, parts...)
	random.Shuffle(len(parts), func(i, j int) { parts[i], parts[j] = parts[j], parts[i] })
	if !reflect.DeepEqual(a.Parts, adviseParts(t, s, parts...).Parts) {
		t.Error("the order of the rows reached the result")
	}
	urgency := func(p study.PartAdvice) float64 {
		switch p.Action {
		case study.Replace:
			return *p.OtherChoiceCost
		case study.Keep:
			return -*p.OtherChoiceCost
		}
		return 1e9 + p.Wear
	}
	for k, p := range a.Parts[1:] {
		if urgency(p) > urgency(a.Parts[k]) {
			t.Fatalf("%+v comes after %+v", p, a.Parts[k])
		}
	}
}

func TestALargeModelLosesOnlyItsQuantiles(t *testing.T) {
	const states = 60
	m := *scenarioOf(t, "example4").Model
	m.States, m.Start, m.Generator, m.WearRates, m.PreventiveCost, m.ReactiveCost = nil, nil, nil, nil, []float64{3}, []float64{10}
	for i := range states {
		row := make([]float64, states)
		row[(i+1)%states] = 1
		m.Generator, m.WearRates = append(m.Generator, row), append(m.WearRates, 2)
	}
	a := adviseParts(t, &scenarios.Scenario{Model: &m}, scenarios.Part{State: 7, Wear: 0.5})
	p := a.Parts[0]
	if a.QuantileError != nil || p.Life50 != nil || len(a.Warnings) != 1 || !strings.Contains(a.Warnings[0], "quantiles are left out") {
		t.Errorf("got %+v, with the warnings %q", p, a.Warnings)
	}
	if math.Abs(*p.MeanLife-0.25) > 1e-9 || math.Abs(p.FailureChance-math.Exp(-2.5)) > 1e-9 {
		t.Errorf("the mean life is %g, and the chance of failing first %g", *p.MeanLife, p.FailureChance)
	}
}

func TestAdviseRefuses(t *testing.T) {
	s := scenarioOf(t, "example4")
	for _, parts := range [][]scenarios.Part{nil, {{State: 3}}, {{State: -1}}, {{Wear: -1}}, {{Wear: math.NaN()}}, {{Wear: math.Inf(1)}}} {
		_, err := study.Advise(t.Context(), s, &scenarios.Fleet{Parts: parts})
		if _, ok := errors.AsType[*study.InputError](err); !ok {
			t.Errorf("%v gave %v", parts, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := study.Advise(ctx, s, &scenarios.Fleet{Parts: make([]scenarios.Part, 1)}); !errors.Is(err, context.Canceled) {
		t.Errorf("a stopped run gave %v", err)
	}
}
