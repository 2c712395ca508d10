package sim_test

import (
	"context"
	"errors"
	"flag"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"wearsim/mdp"
	"wearsim/policy"
	"wearsim/sim"
)

var forecastSeeds = flag.Int("forecasts", 0, "run the full study of forecasts' coverage, with this many seeds for each case")

func forecast(t *testing.T, m *mdp.Model, o sim.Options, p policy.Policy, f sim.Future) *sim.Outcome {
	t.Helper()
	outcome, warnings, err := sim.Forecast(t.Context(), m, o, p, f)
	if err != nil || len(warnings) > 0 || !outcome.PrecisionReached {
		t.Fatalf("error %v, warnings %q", err, warnings)
	}
	return outcome
}

func rangesOf(a sim.Amounts) []sim.Range {
	return []sim.Range{a.Cost, a.Replacements, a.Failures, a.Spares, a.Inspections, a.Downtime}
}

func sure(amounts ...float64) (ranges []sim.Range) {
	for _, x := range amounts {
		ranges = append(ranges, sim.Range{Estimate: sim.Estimate{Mean: x, Low: x, High: x}, Q05: x, Q50: x, Q95: x})
	}
	return ranges
}

func nearlySame(a, b sim.Range) bool {
	return slices.EqualFunc([]float64{a.Mean, a.Low, a.High, a.Q05, a.Q50, a.Q95}, []float64{b.Mean, b.Low, b.High, b.Q05, b.Q50, b.Q95},
		func(x, y float64) bool { return math.Abs(x-y) <= 1e-9*math.Abs(y) })
}

// clockwork has a part fail after 1, and inspects every 0.1, whose sums do not come out even.
func clockwork(change func(*mdp.Model)) *mdp.Model {
	m := &mdp.Model{
		Generator: [][]float64{{0}}, WearRates: []float64{1}, WearLimit: 1, InspectionIntervals: []float64{0.1},
		Timing: mdp.Independent, Replacement: mdp.Immediate, DiscountRate: 0.5,
		PreventiveCost: []float64{100}, ReactiveCost: []float64{1000}, InspectionCost: 1,
	}
	if change != nil {
		change(m)
	}
	return m
}

func TestAForecastWithNoChanceGivesExactCounts(t *testing.T) {
	seldom := func(m *mdp.Model) { m.InspectionIntervals, m.DowntimeCost = []float64{0.75}, 20 }
	evident := func(m *mdp.Model) { m.InspectionIntervals, m.Failure = []float64{0.75}, mdp.Evident }
	listed := func(m *mdp.Model) { m.InspectionIntervals = []float64{0.1, 0.5} }
	picks := policy.Scheduled{Policy: policy.Constant(0.7), Intervals: mdp.IntervalTable{{{Wear: 0, Interval: 0.5}, {Wear: 0.5, Interval: 0.1}}}}
	for name, c := range map[string]struct {
		model  *mdp.Model
		policy policy.Policy
		future sim.Future
		// The cost, replacements, failures, spares, inspections and downtime.
		want []sim.Range
	}{
		"the horizon counts":        {clockwork(nil), policy.Constant(0.9), sim.Future{NewParts: 50, Horizon: 2.7}, sure(50*327, 150, 0, 150, 50*27, 0)},
		"and nothing after it":      {clockwork(nil), policy.Constant(0.9), sim.Future{NewParts: 1, Horizon: 2.699}, sure(226, 2, 0, 2, 26, 0)},
		"a failure counts if found": {clockwork(seldom), policy.RunToFailure{}, sim.Future{NewParts: 1, Horizon: 2.9}, sure(1013, 0, 1, 1, 3, 0.5)},
		"an evident one at once":    {clockwork(evident), policy.RunToFailure{}, sim.Future{NewParts: 1, Horizon: 3}, sure(3003, 0, 3, 3, 3, 0)},
		"today's decisions count": {clockwork(nil), policy.Constant(0.9),
			sim.Future{Parts: []sim.Part{{Wear: 0.95}, {Wear: 1.2}, {Wear: 0.3}}, Horizon: 0.05}, sure(1100, 1, 1, 2, 0, 0)},
		"a replacement counts when ordered": {clockwork(func(m *mdp.Model) { m.Replacement = mdp.NextInspection }), policy.Constant(0.9),
			sim.Future{NewParts: 1, Horizon: 1.9}, sure(219, 2, 0, 2, 19, 0)},
		"ages go on from today's": {clockwork(nil), policy.Age(0.5), sim.Future{Parts: []sim.Part{{Wear: 0.1, Age: 0.4}}, Horizon: 0.6}, sure(206, 2, 0, 2, 6, 0)},
		"a calendar": {clockwork(seldom), policy.Calendar(0.8),
			sim.Future{Parts: []sim.Part{{Wear: 0.1, Age: 0.9}, {Wear: 0.9, Age: 0.3}}, Horizon: 1.3}, sure(300+1008, 3, 1, 4, 0, 0.4)},
		"states that are alike": {clockwork(func(m *mdp.Model) { m.Generator, m.WearRates = [][]float64{{0, 1}, {1, 0}}, []float64{1, 1} }),
			policy.Constant(0.9), sim.Future{NewParts: 1, Horizon: 1}, sure(110, 1, 0, 1, 10, 0)},
		"no inspection yet": {load(t, "pump"), pumpThresholds, sim.Future{Parts: []sim.Part{{Wear: 2}}, Horizon: 13}, sure(0, 0, 0, 0, 0, 0)},
		"chosen intervals":  {clockwork(listed), picks, sim.Future{NewParts: 2, Shared: true, Horizon: 1.4}, sure(412, 4, 0, 4, 12, 0)},
	} {
		if got := rangesOf(forecast(t, c.model, sim.Options{}, c.policy, c.future).Totals); !slices.EqualFunc(got, c.want, nearlySame) {
			t.Errorf("%s:\n got %v\nwant %v", name, got, c.want)
		}
	}
}

func TestAnEventAtAStepsEndIsThatSteps(t *testing.T) {
	o := forecast(t, clockwork(nil), sim.Options{}, policy.Constant(0.9), sim.Future{Parts: []sim.Part{{Wear: 0.9}}, Horizon: 2, Every: 0.3})
	var times, inspections, replacements []float64
	for _, step := range o.Steps {
		times, inspections, replacements = append(times, math.Round(10*step.Time)), append(inspections, step.Inspections.Mean), append(replacements, step.Replacements.Mean)
	}
	want := [][]float64{{3, 6, 9, 12, 15, 18, 20}, {3, 3, 3, 3, 3, 3, 2}, {1, 0, 1, 0, 0, 1, 0}}
	if got := [][]float64{times, inspections, replacements}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if last := o.Running[len(o.Running)-1]; last.Time != 2 || last.Cost != o.Totals.Cost || last.Spares != o.Totals.Spares {
		t.Errorf("the running totals end at %+v, and the totals are %+v", last, o.Totals)
	}
}

// A new part saves less than one replacement against the long run.
func TestALongForecastTendsToTheLongRunCost(t *testing.T) {
	for _, c := range []struct {
		model          *mdp.Model
		policy         policy.Policy
		horizon, exact float64
	}{
		{load(t, "pump"), pumpThresholds, 5e4, 10.996531},
		{load(t, "pump", "failure=evident", "costs.downtime=0"), policy.Calendar(107), 5e4, 10.0774},
		{load(t, "example3"), policy.RunToFailure{}, 1500, 7.8923171},
	} {
		got := forecast(t, c.model, sim.Options{Precision: 0.01}, c.policy, sim.Future{NewParts: 1, Horizon: c.horizon}).Totals.Cost
		if math.Abs(got.Mean-c.exact*c.horizon) > 5*got.StdError+slices.Max(c.model.ReactiveCost) {
			t.Errorf("%+v, for about %g", got, c.exact*c.horizon)
		}
	}
}

func TestAForecastDependsOnNeitherWorkersNorSteps(t *testing.T) {
	m, future := load(t, "pump"), sim.Future{NewParts: 40, Horizon: 100}
	want := forecast(t, m, sim.Options{Precision: 0.01, Workers: 1}, pumpThresholds, future)
	if got := forecast(t, m, sim.Options{Precision: 0.01, Workers: 3}, pumpThresholds, future); !reflect.DeepEqual(got, want) {
		t.Errorf("three workers give %+v, and one %+v", got.Totals, want.Totals)
	}
	future.Every = 30
	stepped, sum := forecast(t, m, sim.Options{Precision: 0.01}, pumpThresholds, future), 0.0
	for _, step := range stepped.Steps {
		sum += step.Cost.Mean
	}
	if stepped.Totals != want.Totals || math.Abs(sum/want.Totals.Cost.Mean-1) > 1e-12 {
		t.Errorf("steps add up to %g, with totals %+v for %+v", sum, stepped.Totals, want.Totals)
	}
}

// With no scatter, parts in one environment are copies of each other.
func TestASharedEnvironmentWidensTheRange(t *testing.T) {
	for _, m := range []*mdp.Model{load(t, "pump", "wear.scatter=0"), load(t, "example4")} {
		horizon, p := 4*m.WearLimit/m.WearRates[1], policy.Constant(0.7*m.WearLimit)
		own := forecast(t, m, sim.Options{Precision: 0.02}, p, sim.Future{NewParts: 16, Horizon: horizon}).Totals
		shared := forecast(t, m, sim.Options{Precision: 0.02}, p, sim.Future{NewParts: 16, Horizon: horizon, Shared: true}).Totals
		if math.Abs(own.Cost.Mean-shared.Cost.Mean) > 5*math.Hypot(own.Cost.StdError, shared.Cost.StdError) ||
			shared.Cost.Q95-shared.Cost.Q05 < 2*(own.Cost.Q95-own.Cost.Q05) || math.Mod(shared.Spares.Q95, 16) != 0 {
			t.Errorf("own %+v\nshared %+v", own, shared)
		}
	}
}

// freshCost adds up the traces of some parts, which no forecast has seen.
func freshCost(t *testing.T, m *mdp.Model, p policy.Policy, f sim.Future, seed uint64) (cost float64) {
	for k := range uint64(f.NewParts) {
		// The inspection that ends a trace is not acted on, so go a little further.
		events, err := sim.Trace(m, p, 1.001*f.Horizon, seed<<20+k)
		if err != nil {
			t.Fatal(err)
		}
		for _, e := range events {
			if e.Time <= f.Horizon {
				cost += e.Cost
			}
		}
	}
	return cost
}

// rangeCase has a cost of downtime, so that few histories cost just the same.
type rangeCase struct {
	model  *mdp.Model
	policy policy.Policy
	future sim.Future
}

func rangeCases(t *testing.T) map[string]rangeCase {
	straight := load(t, "pump", "wear.scatter=0")
	return map[string]rangeCase{
		"one part":    {straight, policy.RunToFailure{}, sim.Future{NewParts: 1, Horizon: 400}},
		"forty parts": {straight, policy.RunToFailure{}, sim.Future{NewParts: 40, Horizon: 150}},
	}
}

func TestTheRangeHoldsNineInTenFreshHistories(t *testing.T) {
	for name, c := range rangeCases(t) {
		fresh := make([]float64, max(2500, 40**forecastSeeds))
		for seed := range fresh {
			fresh[seed] = freshCost(t, c.model, c.policy, c.future, uint64(seed))
		}
		share := func(low, high float64) (held float64) {
			for _, cost := range fresh {
				if low <= cost && cost <= high {
					held += 1 / float64(len(fresh))
				}
			}
			return held
		}
		var held, narrowed []float64
		for seed := range uint64(max(2, *forecastSeeds/10)) {
			r := forecast(t, c.model, sim.Options{Precision: 0.05, Seed: seed}, c.policy, c.future).Totals.Cost
			held, narrowed = append(held, share(r.Q05, r.Q95)), append(narrowed, share((3*r.Q05+r.Q50)/4, (3*r.Q95+r.Q50)/4))
		}
		// The fresh histories and the ranges together leave an error of about 0.007.
		got, planted := stat.Mean(held, nil), stat.Mean(narrowed, nil)
		t.Logf("%s: %d ranges hold %.1f%% of %d histories, and from %.1f%% to %.1f%% each", name, len(held), 100*got, len(fresh), 100*slices.Min(held), 100*slices.Max(held))
		if math.Abs(got-0.9) > 0.035 || math.Abs(planted-0.9) <= 0.035 {
			t.Errorf("%s: the range holds %.3f, and one that is a quarter narrower %.3f", name, got, planted)
		}
	}
}

// With every part replaced at each visit, the mean cost is known in closed form.
func TestTheIntervalOfAForecastsMeanCovers(t *testing.T) {
	if *forecastSeeds == 0 {
		t.Skip("takes minutes; run it with -forecasts 600")
	}
	m := load(t, "gamma", "costs.downtime=0", "costs.reactive=400")
	const age = 9
	each := 50 + 350*distuv.Gamma{Alpha: age / 3, Beta: 1.0 / 3}.Survival(15)
	for _, c := range []struct {
		parts     int
		shared    bool
		precision float64
	}{{1, false, 0.1}, {1, false, 0.02}, {50, false, 0.007}, {10, true, 0.015}} {
		held, want := 0, float64(3*c.parts)*each
		for seed := range uint64(*forecastSeeds) {
			cost := forecast(t, m, sim.Options{Precision: c.precision, Seed: seed}, policy.Calendar(age), sim.Future{NewParts: c.parts, Shared: c.shared, Horizon: 3 * age}).Totals.Cost
			if cost.Low <= want && want <= cost.High {
				held++
			}
		}
		t.Logf("%+v: %d of %d intervals hold", c, held, *forecastSeeds)
		n := float64(*forecastSeeds)
		if (distuv.Binomial{N: n, P: 0.935}).CDF(float64(held)) < 1e-5 || (distuv.Binomial{N: n, P: 0.03}).CDF(n-float64(held)) < 1e-5 {
			t.Errorf("%+v: %d of %d intervals hold", c, held, *forecastSeeds)
		}
	}
}

func TestAForecastAllowsForFailuresThatItHasNotSeen(t *testing.T) {
	m := load(t, "gamma", "costs.downtime=0", "costs.reactive=1e12", "wear.scatter=0.5")
	chance := distuv.Gamma{Alpha: 2 / 0.5, Beta: 1 / 0.5}.Survival(15)
	o, warnings, err := sim.Forecast(t.Context(), m, sim.Options{Precision: 0.01}, policy.Calendar(2), sim.Future{NewParts: 1, Horizon: 2})
	if err != nil {
		t.Fatal(err)
	}
	if o.PrecisionReached || len(warnings) != 1 || o.Totals.Failures.High < chance || o.Totals.Cost.High < 50+1e12*chance {
		t.Errorf("warnings %q and totals %+v, where a part fails with chance %g", warnings, o.Totals, chance)
	}
}

// A second failure within the horizon is too rare to be seen, but it adds a spare.
func TestACountThatNeverVariedIsNotCalledCertain(t *testing.T) {
	m := load(t, "gamma", "failure=evident", "costs.downtime=0", "wear.scatter=0.5")
	chance := distuv.Gamma{Alpha: 3 / 0.5, Beta: 1 / 0.5}.Survival(15)
	spares := forecast(t, m, sim.Options{Precision: 0.01}, policy.RunToFailure{}, sim.Future{Parts: []sim.Part{{Wear: 15}}, Horizon: 3}).Totals.Spares
	if spares.High < 1+chance || spares.High > 1.01 {
		t.Errorf("the spares are %+v, for a mean of %.10g", spares, 1+chance)
	}
}

func TestAStoppedForecastGivesWhatItHas(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	o := sim.Options{Precision: 1e-6, Workers: 1, Progress: func(sim.Progress) { stop() }}
	future := sim.Future{NewParts: 1, Horizon: 365}
	outcome, warnings, err := sim.Forecast(ctx, load(t, "pump"), o, pumpThresholds, future)
	if err != nil || outcome.PrecisionReached || len(warnings) != 1 || outcome.Totals.Cost.Q95 <= outcome.Totals.Cost.Q05 {
		t.Errorf("error %v, warnings %q, outcome %+v", err, warnings, outcome)
	}
	if _, _, err := sim.Forecast(ctx, load(t, "pump"), o, pumpThresholds, future); !errors.Is(err, context.Canceled) {
		t.Errorf("with no runs at all, the error is %v", err)
	}
}

func TestABadForecastIsRefused(t *testing.T) {
	for want, f := range map[string]sim.Future{
		"the horizon is 0":        {NewParts: 1},
		"the horizon is NaN":      {NewParts: 1, Horizon: math.NaN()},
		"too short to compute":    {NewParts: 1, Horizon: 1e-320},
		"the step is -1":          {NewParts: 1, Horizon: 9, Every: -1},
		"longer than the horizon": {NewParts: 1, Horizon: 9, Every: 10},
		"2000 steps":              {NewParts: 1, Horizon: 9, Every: 1e-300},
		"has 0 parts":             {Horizon: 9},
		"one or the other":        {NewParts: 1, Parts: []sim.Part{{}}, Horizon: 9},
		"is in state 3":           {Parts: []sim.Part{{State: 3}}, Horizon: 9},
		"has wear -1":             {Parts: []sim.Part{{Wear: -1}}, Horizon: 9},
		"different states":        {Parts: []sim.Part{{}, {State: 1}}, Shared: true, Horizon: 9},
		"too long to simulate":    {NewParts: 1e6, Horizon: 3650},
	} {
		if _, _, err := sim.Forecast(t.Context(), load(t, "pump"), sim.Options{}, pumpThresholds, f); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}
