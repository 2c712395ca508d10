package sim_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mathext"

	"wearsim/mdp"
	"wearsim/policy"
	"wearsim/sim"
)

func pathsCost(t *testing.T, m *mdp.Model, p policy.Policy) *sim.Estimate {
	t.Helper()
	r := cost(t, m, sim.Options{Estimator: sim.Paths, Precision: 0.005}, p)
	if !r.PrecisionReached {
		t.Errorf("%+v did not reach the precision: %+v", p, r)
	}
	return r.Cost
}

// Age replacement costs (c1 S(T) + c2 F(T) + d ∫F) / (the mean cycle), where a
// gamma process has survived to t if its wear then is below the limit.
func TestPathsGivesTheClassicalCostOfAgeReplacement(t *testing.T) {
	const age = 14
	survival := func(time float64) float64 { return mathext.GammaIncReg(time/3, 15.0/3) }
	working, replacing := quad.Fixed(survival, 0, age, 200, nil, 0), 50*survival(age)+100*(1-survival(age))
	checkAgrees(t, "evident", pathsCost(t, load(t, "gamma", "failure=evident", "costs.downtime=0"), policy.Calendar(age)), replacing/working)
	checkAgrees(t, "hidden", pathsCost(t, load(t, "gamma"), policy.Calendar(age)), (replacing+25*(age-working))/age)
}

// The environment stays long in a state that costs nothing, and then settles for
// good: with chance 1/4 where a part lasts 5 days, 1/4 for 2 days, and 1/2 at rest.
func settling() *mdp.Model {
	return &mdp.Model{
		Generator: [][]float64{{0, 1e-9, 1e-9, 2e-9, 0}, {0, 0, 0, 0, 0}, {0, 0, 0, 0, 0}, {0, 0, 0, 0, 1}, {0, 0, 0, 1, 0}},
		WearRates: []float64{0, 0.2, 0.5, 0, 0}, WearLimit: 1,
		InspectionIntervals: []float64{1}, Timing: mdp.Independent, Replacement: mdp.Immediate,
		PreventiveCost: []float64{1}, ReactiveCost: []float64{10}, InspectionCost: 0.25, DowntimeCost: 3, LongRun: true,
	}
}

type askedPolicy struct{ policy.Policy }

func TestALongRunForgetsItsStartButNotItsClass(t *testing.T) {
	for name, c := range map[string]struct {
		policy policy.Policy
		want   float64
	}{
		"run to failure":     {policy.RunToFailure{}, 0.25 + 10.0/5/4 + 10.0/2/4},
		"the same, if asked": {askedPolicy{policy.RunToFailure{}}, 0.25 + 10.0/5/4 + 10.0/2/4},
		"an age":             {policy.Age(4), 0.25 + 1.0/4/4 + 10.0/2/4 + 1.0/4/2},
		"a calendar":         {policy.Calendar(4), 1.0/4/4 + (10+3*2.0)/4/4 + 1.0/4/2},
		"no visit, ever":     {policy.Calendar(math.Inf(1)), 3.0 / 2},
	} {
		checkAgrees(t, name, pathsCost(t, settling(), c.policy), c.want)
	}
}

func TestPathsWithNoVisitsAndEvidentFailures(t *testing.T) {
	m := settling()
	m.Failure, m.DowntimeCost, m.Start = mdp.Evident, 0, []float64{0, 0.5, 0, 0.5, 0}
	never := policy.Calendar(math.Inf(1))
	checkAgrees(t, "long run", pathsCost(t, m, never), 10.0/5/2)
	m.LongRun, m.DiscountRate = false, 0.1
	checkAgrees(t, "discounted", pathsCost(t, m, never), 10/math.Expm1(0.1*5)/2)
}

// However small its gain, a part that has run is no longer new.
func TestAThresholdOfZeroReplacesAPartThatHasHardlyWorn(t *testing.T) {
	m := load(t, "gamma", "wear.scatter=1e5", "costs.reactive=51", "costs.downtime=0")
	if got := pathsCost(t, m, policy.Constant(0)); math.Abs(got.Mean-55/4.6) > 0.01 {
		t.Errorf("the cost is %+v, for about %g", got, 55/4.6)
	}
}

func TestAPolicyMustPickFromAList(t *testing.T) {
	_, err := sim.Costs(t.Context(), load(t, "gamma", "inspection.interval=[2, 4]"), sim.Options{}, policy.Constant(9))
	if err == nil || !strings.Contains(err.Error(), "policy.Scheduled") {
		t.Errorf("error %v", err)
	}
}
