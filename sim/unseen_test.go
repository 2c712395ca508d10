package sim_test

import (
	"math"
	"testing"

	"wearsim/mdp"
	"wearsim/policy"
	"wearsim/sim"
)

// The cost of each model here hinges on something that the ensemble's first guide does not show.

// rule is a policy that can only be asked.
type rule func(state int, wear, age float64) bool

func (r rule) Replace(state int, wear, age float64) bool { return r(state, wear, age) }

func TestARareJumpShortOfFailure(t *testing.T) {
	m := &mdp.Model{
		Generator: [][]float64{{0, 0.9, 0}, {0, 0, 0.001}, {6, 4, 0}}, WearRates: []float64{0.1, 0, 0.18}, WearLimit: 10.6, WearScatter: 1.35,
		InspectionRate: 0.2, Timing: mdp.Independent, Replacement: mdp.Immediate,
		PreventiveCost: []float64{30}, ReactiveCost: []float64{600}, DiscountRate: 0.008,
	}
	want := evaluate(t, m, []float64{7, 7, 7}).Cost
	for seed := range uint64(5) {
		got := cost(t, m, sim.Options{Precision: 0.03, Seed: seed}, policy.Constant(7))
		if checkAgrees(t, "a jump to the threshold", got.Cost, want); got.Events > 1e6 {
			t.Errorf("it takes %d steps to find", got.Events)
		}
	}
}

func TestANarrowWayToADearFailure(t *testing.T) {
	// A part fails only if the fast state comes right after a visit that barely kept it.
	m := &mdp.Model{
		Generator: [][]float64{{0, 0.05}, {0.05, 0}}, WearRates: []float64{0.0037, 0.0073}, WearLimit: 0.415,
		InspectionIntervals: []float64{6.9}, Timing: mdp.Independent, Replacement: mdp.Immediate,
		PreventiveCost: []float64{43}, ReactiveCost: []float64{1e7}, DiscountRate: 0.001,
	}
	thresholds := []float64{0.365, 0.364}
	safe := *m
	safe.ReactiveCost = []float64{44}
	want, without := evaluate(t, m, thresholds), evaluate(t, &safe, thresholds)
	for seed := range uint64(5) {
		got := cost(t, m, sim.Options{Precision: 0.1, Seed: seed}, policy.Thresholds(thresholds)).Cost
		if checkAgrees(t, "a narrow way", got, want.Cost); agrees(got, without.Cost) {
			t.Errorf("%+v cannot be told from %g, the cost with no dear failure", got, without.Cost)
		}
	}
}

func TestARuleThatActsBetweenTheGuidesQuestions(t *testing.T) {
	m := &mdp.Model{
		Generator: [][]float64{{0, 0.3, 0.2}, {0.001, 0, 0}, {2, 0, 0}}, WearRates: []float64{0.5, 0, 0.6}, WearLimit: 0.32,
		InspectionIntervals: []float64{0.07}, Timing: mdp.Independent, Replacement: mdp.Immediate,
		PreventiveCost: []float64{5}, ReactiveCost: []float64{1000}, DiscountRate: 0.15,
	}
	limits := policy.Limits{Wear: []float64{0.17, 0.17, 0.17}, Age: []float64{0.3, 0.75, 0.3}}
	want := cost(t, m, sim.Options{}, limits).Cost
	for seed := range uint64(12) {
		got := *cost(t, m, sim.Options{Seed: seed}, rule(limits.Replace)).Cost
		got.StdError = math.Hypot(got.StdError, want.StdError)
		checkAgrees(t, "ages by state", &got, want.Mean)
	}
}

func TestARuleThatReplacesOnlyAYoungPartAtRest(t *testing.T) {
	retired := func(discount float64) *sim.Estimate {
		return cost(t, &mdp.Model{
			Generator: [][]float64{{0, 1}, {0, 0}}, WearRates: []float64{1, 0}, WearLimit: 1,
			InspectionIntervals: []float64{0.25}, Timing: mdp.Independent, Replacement: mdp.Immediate,
			PreventiveCost: []float64{3}, ReactiveCost: []float64{10}, DiscountRate: discount,
		}, sim.Options{Precision: 0.01}, rule(func(_ int, wear, age float64) bool { return wear > 0.3 && wear/age > 0.7 })).Cost
	}
	// Under the second discount a part at rest is followed, and under the first only asked about.
	asked, followed := *retired(0.0003), retired(0.003)
	asked.StdError += followed.StdError + 0.001*followed.Mean // the discounts differ by less than 1% of the cost
	checkAgrees(t, "at rest", &asked, followed.Mean)
}

func TestCostsThatEndAreNothingInTheLongRun(t *testing.T) {
	b := explain(t, sim.Options{Precision: 0.05}, policy.Constant(0.6), awkward+"retired.yaml", "discount=none")
	if b.Preventive != (sim.Estimate{}) || b.Reactive != (sim.Estimate{}) {
		t.Errorf("replacements cost %+v and %+v", b.Preventive, b.Reactive)
	}
}

func TestARuleIsNotAskedAboutAnAncientNewPart(t *testing.T) {
	cost(t, load(t, "example4"), sim.Options{Precision: 0.1}, rule(func(_ int, wear, age float64) bool {
		if math.IsNaN(wear * math.Exp(age)) {
			t.Errorf("it is asked at a wear of %g and an age of %g", wear, age)
		}
		return wear*math.Exp(age) >= 0.9
	}))
}
