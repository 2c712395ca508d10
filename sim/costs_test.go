package sim_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"wearsim/mdp"
	"wearsim/policy"
	"wearsim/sim"
)

var estimators = []sim.Options{
	{Estimator: sim.Paths, Precision: 0.008},
	{Estimator: sim.Cycles, Precision: 0.004},
	{Estimator: sim.Lattice, Precision: 0.001},
}

func TestEstimatorsMeetTheExactCost(t *testing.T) {
	for _, o := range estimators {
		for _, convention := range conventions {
			for _, scenario := range [][]string{
				{"example4"},
				{plant, "discount.rate=1"},
				{plant, "discount.rate=1", "replacement=next-inspection", "environment.start=stationary"},
			} {
				m := load(t, scenario[0], slices.Concat(scenario[1:], convention)...)
				best := optimum(t, m)
				got := cost(t, m, o, policy.Thresholds(best.Thresholds))
				what := fmt.Sprint(o.Estimator, scenario, convention)
				checkAgrees(t, what, got.Cost, best.Cost)
				if !got.PrecisionReached || got.Cost.HalfWidth() > o.Precision*got.Cost.Mean {
					t.Errorf("%s: the interval %+v is short of the precision", what, got.Cost)
				}
			}
		}
	}
}

// The check above has the power to tell the conventions apart.
func TestAnotherConventionIsCaught(t *testing.T) {
	right, wrong := load(t, "example4", "discount.factor=0.7"), load(t, "example4", "discount.factor=0.7", "discount.basis=time")
	best := optimum(t, right)
	for _, o := range estimators {
		if got := cost(t, wrong, o, policy.Thresholds(best.Thresholds)); agrees(got.Cost, best.Cost) {
			t.Errorf("%s: %+v on the time basis passes for %g", o.Estimator, got.Cost, best.Cost)
		}
	}
}

func TestAwkwardModels(t *testing.T) {
	files, _ := filepath.Glob(awkward + "*.yaml")
	if len(files) != 11 {
		t.Fatalf("found %d awkward scenarios, want 11", len(files))
	}
	for _, file := range files {
		m := load(t, file)
		for _, thresholds := range [][]float64{optimum(t, m).Thresholds, slices.Repeat([]float64{m.WearLimit}, m.Size())} {
			got := cost(t, m, sim.Options{Precision: 0.002}, policy.Thresholds(thresholds))
			checkAgrees(t, file, got.Cost, evaluate(t, m, thresholds).Cost)
			if !got.PrecisionReached || len(got.Warnings) > 0 {
				t.Errorf("%s: precision reached %t, warnings %q", file, got.PrecisionReached, got.Warnings)
			}
		}
	}
}

func TestRareFailuresWithIndependentTiming(t *testing.T) {
	m := load(t, awkward+"rare-failure.yaml", "inspection.timing=independent")
	best := optimum(t, m)
	blind := *m // what an estimator that saw no failure would be simulating
	blind.ReactiveCost = []float64{2}
	for _, estimator := range []sim.Estimator{sim.Cycles, sim.Lattice} {
		got := cost(t, m, sim.Options{Estimator: estimator, Precision: 0.003}, policy.Thresholds(best.Thresholds))
		checkAgrees(t, string(estimator), got.Cost, best.Cost)
		if agrees(got.Cost, evaluate(t, &blind, best.Thresholds).Cost) {
			t.Errorf("%s: %+v cannot be told from the cost with no failures", estimator, got.Cost)
		}
	}
}

// Each model owes a part of its cost to a state that a plain run of this length
// would hardly ever enter.
func TestRareStatesAreSeen(t *testing.T) {
	for name, m := range stormy() {
		best := optimum(t, m)
		calm := *m
		calm.WearRates = slices.Repeat(m.WearRates[:1], m.Size())
		calm.ReactiveCost = m.ReactiveCost[:1]
		for _, estimator := range []sim.Estimator{sim.Cycles, sim.Lattice} {
			got := cost(t, m, sim.Options{Estimator: estimator, Precision: 0.001}, policy.Thresholds(best.Thresholds))
			checkAgrees(t, name, got.Cost, best.Cost)
			if name == "one in 1e8" && agrees(got.Cost, evaluate(t, &calm, best.Thresholds).Cost) {
				t.Errorf("%s: %+v cannot be told from the cost without that state", name, got.Cost)
			}
		}
	}
}

func TestTinyAndZeroCosts(t *testing.T) {
	// Under a heavy discount the cost comes from the few lives that end soon.
	for _, convention := range conventions {
		for _, scenario := range [][]string{{"example4", "wear.limit=20"}, {"example3"}} {
			m := load(t, scenario[0], slices.Concat(scenario[1:], convention, []string{"discount.factor=0.5"})...)
			best := optimum(t, m)
			if best.Cost > 1e-3 {
				t.Fatalf("the cost %g is not tiny", best.Cost)
			}
			got := cost(t, m, sim.Options{Precision: 0.01}, policy.Thresholds(best.Thresholds))
			checkAgrees(t, fmt.Sprint(scenario, convention), got.Cost, best.Cost)
		}
	}

	for _, o := range estimators {
		got := cost(t, load(t, "example4", "wear.rates=0,0,0"), o, policy.RunToFailure{})
		if *got.Cost != (sim.Estimate{}) || !got.PrecisionReached {
			t.Errorf("%s: a part that cannot wear costs %+v, precision reached %t", o.Estimator, got.Cost, got.PrecisionReached)
		}
	}
}

func TestCostsFromAWornPart(t *testing.T) {
	for _, o := range estimators {
		for _, wear := range []float64{0.3, 0.95} {
			m := load(t, plant, "discount.rate=1", "environment.start=3")
			best := optimum(t, m)
			got, err := sim.CostsFrom(t.Context(), m, wear, o, policy.Thresholds(best.Thresholds))
			if err != nil {
				t.Fatal(err)
			}
			checkAgrees(t, fmt.Sprint(o.Estimator, " from wear ", wear), got[0].Cost, best.At(wear)[2])
		}
	}
}

// oldOrWorn is a policy that the simulator does not know.
type oldOrWorn struct{ age, wear float64 }

func (p oldOrWorn) Replace(_ int, wear, age float64) bool { return age >= p.age || wear >= p.wear }

// Policies that look at the age have no exact cost, so the plain loop is the judge.
func TestFastLoopsMeetThePlainOne(t *testing.T) {
	for _, convention := range conventions {
		for _, replacement := range []string{"replacement=immediate", "replacement=next-inspection"} {
			m := load(t, plant, append([]string{"discount.rate=1", "wear.rates=0,1.5,3", replacement}, convention...)...)
			for _, p := range []policy.Policy{policy.Age(0.35), oldOrWorn{0.5, 0.6}} {
				plain := cost(t, m, estimators[0], p).Cost
				for _, o := range estimators[1:] {
					o.Precision = 0.004
					fast := *cost(t, m, o, p).Cost
					fast.StdError = math.Hypot(fast.StdError, plain.StdError)
					checkAgrees(t, fmt.Sprint(o.Estimator, convention, replacement, p), &fast, plain.Mean)
				}
			}
		}
	}
}

func TestPathsSaysWhenItCannotBeTrusted(t *testing.T) {
	o := sim.Options{Estimator: sim.Paths}
	for _, m := range []*mdp.Model{load(t, awkward+"rare-failure.yaml"), stormy()["one in 1e8"]} {
		got := cost(t, m, o, policy.Thresholds(optimum(t, m).Thresholds))
		if got.PrecisionReached || len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0], "too rare") {
			t.Errorf("rare failures: precision reached %t, warnings %q", got.PrecisionReached, got.Warnings)
		}
	}
	if _, err := sim.Costs(t.Context(), load(t, awkward+"patient.yaml"), o, policy.RunToFailure{}); !errors.Is(err, sim.ErrTooLong) {
		t.Errorf("almost no discount: error %v", err)
	}
}

func TestEndlessCyclesAreRefused(t *testing.T) {
	for _, set := range [][]string{
		{"wear.limit=1e9", "discount.factor=0.999999999"},
		{"inspection.timing=independent", "environment.generator=[[0,1e9,0],[0,0,1e9],[1e9,0,0]]"},
	} {
		if _, err := sim.Costs(t.Context(), load(t, "example4", set...), sim.Options{}, policy.RunToFailure{}); !errors.Is(err, sim.ErrTooLong) {
			t.Errorf("%v: error %v", set, err)
		}
	}
}

func TestWorkersChangeNothing(t *testing.T) {
	m := load(t, plant, "discount.rate=1")
	for _, o := range estimators {
		run := func(workers int, seed uint64) []*sim.Result {
			o.Workers, o.Seed = workers, seed
			results, err := sim.Costs(t.Context(), m, o, policy.Constant(0.5), policy.Age(0.3))
			if err != nil {
				t.Fatal(err)
			}
			return results
		}
		one := run(1, 7)
		if !reflect.DeepEqual(one, run(5, 7)) {
			t.Errorf("%s: five workers differ from one", o.Estimator)
		}
		if one[0].Cost.Mean == run(5, 8)[0].Cost.Mean {
			t.Errorf("%s: the seed changes nothing", o.Estimator)
		}
	}
}

func TestGapsShareRandomNumbers(t *testing.T) {
	m := load(t, "example4")
	near, far := []float64{0.6, 0.6, 0.6}, []float64{0.6, 0.6, 0.601}
	for _, o := range estimators {
		o.Precision = 0.1
		r, err := sim.Costs(t.Context(), m, o, policy.Thresholds(near), policy.Thresholds(far), policy.Constant(0.6), policy.RunToFailure{})
		if err != nil {
			t.Fatal(err)
		}
		if gap := r[2].Gap(r[0]); *gap != (sim.Estimate{}) {
			t.Errorf("%s: a policy's gap to itself is %+v", o.Estimator, gap)
		}
		hair := cost(t, m, o, policy.Constant(0.6+1e-8)).Gap(r[0])
		if hair.StdError < r[0].Cost.StdError/100 {
			t.Errorf("%s: policies that never parted have the gap %+v, which is too sure", o.Estimator, hair)
		}
		base, never := evaluate(t, m, near).Cost, evaluate(t, m, []float64{1, 1, 1}).Cost
		checkAgrees(t, "gap", r[3].Gap(r[0]), never-base)
		checkAgrees(t, "relative gap", r[3].RelativeGap(r[0]), never/base-1)

		// Sorting reshuffles the lattice's numbers, so its gain is too small to test.
		apart := math.Hypot(r[0].Cost.StdError, r[1].Cost.StdError)
		if paired := r[1].Gap(r[0]).StdError; o.Estimator == sim.Paths && paired > apart/2 {
			t.Errorf("%s: pairing gives a standard error of %g, against %g without", o.Estimator, paired, apart)
		}
	}
}

func TestStoppingEarlyGivesWhatThereIs(t *testing.T) {
	m := load(t, "example4")
	best := optimum(t, m)
	for _, o := range estimators {
		ctx, stop := context.WithCancel(t.Context())
		o.Precision, o.Progress = 1e-9, func(sim.Progress) { stop() }
		got, err := sim.Costs(ctx, m, o, policy.Thresholds(best.Thresholds))
		stop()
		if err != nil || got[0].PrecisionReached {
			t.Fatalf("%s: error %v, results %+v", o.Estimator, err, got)
		}
		checkAgrees(t, string(o.Estimator), got[0].Cost, best.Cost)
	}
}

func TestAllocationsDoNotFollowEvents(t *testing.T) {
	m := load(t, "example4")
	for _, o := range estimators {
		o.Workers = 1
		o.Precision /= 2
		var events int64
		allocations := testing.AllocsPerRun(1, func() { events = cost(t, m, o, policy.Constant(0.6)).Events })
		if o.Estimator == sim.Paths && allocations > float64(events)/100 || o.Estimator != sim.Paths && allocations > 2000 {
			t.Errorf("%s: %g allocations for %d events", o.Estimator, allocations, events)
		}
	}
}

func TestBadRequests(t *testing.T) {
	m := load(t, "example4")
	for want, c := range map[string]struct {
		o sim.Options
		p policy.Policy
	}{
		"precision -1":                  {sim.Options{Precision: -1}, policy.Age(1)},
		"confidence 95":                 {sim.Options{Confidence: 95}, policy.Age(1)},
		"workers -2":                    {sim.Options{Workers: -2}, policy.Age(1)},
		`estimator "quick"`:             {sim.Options{Estimator: "quick"}, policy.Age(1)},
		`age limit of state "1" is NaN`: {p: policy.Age(math.NaN())},
		"has 1 thresholds":              {p: policy.Thresholds{0.5}},
		`state "1" is -0.25`:            {p: policy.Constant(-0.25)},
		"policy is nil":                 {},
	} {
		if _, err := sim.Costs(t.Context(), m, c.o, c.p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
}

// Errors that two policies share cancel in their ratio, as they do in their difference.
func TestRelativeGapCancelsSharedErrors(t *testing.T) {
	r, err := sim.Costs(t.Context(), load(t, "example4"), sim.Options{Estimator: sim.Paths, Precision: 0.1}, policy.Constant(0.6), policy.Constant(0.601))
	if err != nil {
		t.Fatal(err)
	}
	base, gap := r[0].Cost, r[1].Gap(r[0])
	// By the triangle inequality, with room for the slopes of what the slots cannot show.
	most := 1.1 * (gap.StdError + math.Abs(gap.Mean/base.Mean)*base.StdError) / base.Mean
	if got := r[1].RelativeGap(r[0]).StdError; got > most {
		t.Errorf("the relative gap has the standard error %g, and the gap allows at most %g", got, most)
	}
}
