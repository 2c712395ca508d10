package sim_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/policy"
	"wearsim/sim"
)

const fiveYears, coupled = "../scenarios/hard/five-years.yaml", "inspection.timing=coupled"

// meets checks the cost of thresholds, with the intervals that suit them.
func meets(t *testing.T, what string, m *mdp.Model, precision float64, thresholds ...float64) *sim.Result {
	t.Helper()
	want := evaluate(t, m, thresholds)
	var p policy.Policy = policy.Thresholds(thresholds)
	if want.Intervals != nil {
		p = policy.Scheduled{Policy: p, Intervals: want.Intervals}
	}
	got := cost(t, m, sim.Options{Precision: precision}, p)
	t.Logf("%s: %.2f standard errors off, after %d steps", what, (got.Cost.Mean-want.Cost)/got.Cost.StdError, got.Events)
	allowed := *got.Cost
	allowed.StdError += want.Error * want.Cost
	checkAgrees(t, what, &allowed, want.Cost)
	return got
}

// A part makes 1,100 moves here.
func TestLivesThatCoast(t *testing.T) {
	const rare = "environment.generator=[[0, 0.025, 2e-5], [0.025, 0, 0], [0, 0.025, 0]]"
	for _, set := range [][]string{
		nil,
		{rare, "wear.rates=[5e-5, 1.5e-4, 0.01]", "costs.reactive=41000", "costs.downtime=0"},
		{"wear.scatter=0.3"},
		{"wear.scatter=0.3", "failure=evident", "costs.downtime=0", "costs.reactive=[1e5, 3e5, 9e5]"},
		{"inspection.interval=1500", "discount=none"},
		{"inspection.interval=1500", "wear.scatter=0.3", "costs.downtime=300"},
		{"inspection.interval=1500", "wear.scatter=0.1", rare, "wear.rates=[5e-5, 1.5e-4, 0.01]", "replacement=next-inspection"},
		{"inspection.rate=0.2", coupled, "costs.inspection=0", "costs.downtime=0"},
	} {
		m := load(t, fiveYears, append([]string{"environment.generator=[[0, 0.025, 0], [0.015, 0, 0.01], [0, 0.025, 0]]"}, set...)...)
		meets(t, fmt.Sprint(set), m, 0.015, 4.6, 4.5, 4.4)
	}
}

func TestLivesCoastUnderAPolicyThatIsAsked(t *testing.T) {
	for _, set := range [][]string{nil, {"inspection.interval=1500"}} {
		m := load(t, fiveYears, set...)
		got := cost(t, m, sim.Options{Precision: 0.02}, oldOrWorn{math.Inf(1), 4.5})
		checkAgrees(t, fmt.Sprint(set), got.Cost, evaluate(t, m, []float64{4.5, 4.5, 4.5}).Cost)
	}
}

// A part sees thousands of inspections here, and a few moves.
func TestLivesThatSkipInspections(t *testing.T) {
	for _, set := range [][]string{
		{"inspection.interval=0.1", "wear.scatter=0"},
		{"inspection.interval=0.1", "wear.scatter=0", "failure=evident", "costs.downtime=0", "discount.rate=0.01"},
		{"inspection.interval=[0.1, 0.3]", "wear.scatter=0"},
		{"inspection.rate=10", coupled, "wear.scatter=0", "replacement=next-inspection"},
		{"inspection.rate=10", "inspection.timing=independent", "wear.scatter=0.001"},
		{"inspection.rate=10", coupled, "wear.scatter=0.001", "discount.rate=0.01"},
	} {
		m := load(t, "pump", append([]string{"wear.rates=[0, 0.015, 0.05]", "costs.inspection=0.3"}, set...)...)
		got := meets(t, fmt.Sprint(set), m, 0.003, 2.9, 2.95, 2.8)
		if got.Events > got.Inspections/5 {
			t.Errorf("%v: %d inspections take %d steps", set, got.Inspections, got.Events)
		}
	}
}

func TestSkippedInspectionsArePaidFor(t *testing.T) {
	m := load(t, "pump", "inspection.interval=2", "wear.scatter=0", "failure=evident", "costs.downtime=0", "costs.inspection=300")
	meets(t, "fees that are most of the cost", m, 0.001, 2.5, 2.5, 2.5)
}

func TestLivesAtTheEdges(t *testing.T) {
	for what, c := range map[string]struct {
		thresholds []float64
		set        []string
	}{
		"a new part stays in a state that does not wear": {[]float64{0, 2, 2}, []string{"wear.rates=[0, 0.015, 0.05]", "inspection.rate=0.2", coupled}},
		"nothing is left to chance in the end": {[]float64{2, 2.5, 1}, []string{
			"wear.scatter=0", "environment.generator=[[0, 1e-4, 0.3], [0, 0, 0], [0, 0, 0]]", "failure=evident", "costs.downtime=0",
		}},
		"every other state lasts an instant": {[]float64{2.9999, 2.9999, 2.9999}, []string{
			"wear.scatter=0", "environment.generator=[[0, 5, 0], [5e4, 0, 5e4], [0, 1e4, 0]]", "inspection.rate=1e5", coupled, "costs.inspection=0",
		}},
	} {
		meets(t, what, load(t, "pump", c.set...), 0.005, c.thresholds...)
	}
}

func TestAnAbandonedMachineCostsItsDowntime(t *testing.T) {
	checkAgrees(t, "a calendar that never comes", cost(t, load(t, "gamma"), sim.Options{}, policy.Calendar(math.Inf(1))).Cost, 25)
}

func TestALargeSampleOfAnAgeMeetsTheSolver(t *testing.T) {
	m := load(t, "example3")
	want, err := exact.EvaluateAge(m, 1.92)
	if err != nil {
		t.Fatal(err)
	}
	checkAgrees(t, "on the fine grid", cost(t, m, sim.Options{Precision: 4e-4}, policy.Age(1.92)).Cost, want.Cost)
}

func TestACostBelowAllNumbersIsSaidToBe(t *testing.T) {
	got := cost(t, load(t, "example4", "wear.limit=1e5", "discount.factor=0.5"), sim.Options{Precision: 0.1}, policy.RunToFailure{})
	if got.PrecisionReached || len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0], "too small") {
		t.Errorf("the cost %+v comes with the warnings %q", got.Cost, got.Warnings)
	}
}
