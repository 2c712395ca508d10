package study_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"wearsim/policy"
	"wearsim/policy/kind"
	"wearsim/scenarios"
	"wearsim/sim"
	"wearsim/sim/study"
)

const equation12 = "limit + rate*interval*log(preventive/(discount*reactive))"

func compareWith(t *testing.T, s *scenarios.Scenario, precision float64, tune []string, policies ...string) *study.Comparison {
	t.Helper()
	c, err := study.Compare(t.Context(), s, study.CompareOptions{Options: sim.Options{Precision: precision}, Policies: policies, Inputs: &kind.Inputs{Tune: tune}})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func isNear(exact *float64, want, tolerance float64) bool {
	return exact != nil && math.Abs(*exact-want) <= tolerance*want
}

func warns(c *study.Comparison, words string) bool {
	return slices.ContainsFunc(c.Warnings, func(warning string) bool { return strings.Contains(warning, words) })
}

func TestEquation12HoweverItIsTyped(t *testing.T) {
	s := scenarioOf(t, "example1")
	table := "state,threshold\n"
	for i, rate := range s.Model.WearRates {
		table += fmt.Sprintf("%d,%v\n", i+1, 1+rate/10*math.Log(3/(0.99*10)))
	}
	path := filepath.Join(t.TempDir(), "bound.csv")
	if err := os.WriteFile(path, []byte(table), 0o666); err != nil {
		t.Fatal(err)
	}
	rows := compare(t, s, "bound", "formula="+equation12, "formula=bound", "table="+path, "rule=wear >= "+equation12,
		"rule=reactive*discount*exp((wear - limit)/(rate*interval)) >= preventive").Policies
	want := *rows[0].Exact
	for k, row := range rows {
		if asked := k == 5; row.Asked != asked || !asked && !isNear(row.Exact, want, 1e-10) || !holds(row.Cost, want) || holds(row.Cost, 1.04*want) {
			t.Errorf("%s gives %+v, want a cost of %g", row.Spec, row, want)
		}
	}
}

func TestTuningOnTheExactCost(t *testing.T) {
	// Two parameters can give two states any thresholds, and so reach the optimum.
	s := scenarioOf(t, "example4", "environment.generator=[[0,1],[2,0]]", "wear.rates=[1,2]")
	c := compareWith(t, s, 0.01, []string{"a=0:1", "b=-1:1", "c=1", "k=0:0.1"}, "optimal", "formula=c*a - b*rate", "constant", "formula=a", "formula=k")
	rows := c.Policies
	if !isNear(rows[1].Exact, *rows[0].Exact, 3e-6) || !isNear(rows[3].Exact, *rows[2].Exact, 1e-6) || isNear(rows[2].Exact, *rows[0].Exact, 1e-3) {
		t.Errorf("the costs are %v, %v, %v and %v", *rows[0].Exact, *rows[1].Exact, *rows[2].Exact, *rows[3].Exact)
	}
	if rows[3].Parameters[0].Value != rows[3].Thresholds[0] || rows[4].Parameters[0].Value != 0.1 || len(c.Warnings) != 1 || !warns(c, "k of the policy formula=k lies at an end") {
		t.Errorf("parameters %v and %v, warnings %q", rows[3].Parameters, rows[4].Parameters, c.Warnings)
	}
}

func TestTuningBySimulationFindsTheBestAge(t *testing.T) {
	s := scenarioOf(t, "example4")
	rows := compareWith(t, s, 0.002, []string{"t=0:3"}, "age", "rule=age >= t", "rule=sqrt(age) >= sqrt(t)").Policies
	want := *rows[0].Exact
	if !isNear(rows[1].Exact, want, 2e-6) || rows[2].Exact != nil || !holds(rows[2].Cost, want) {
		t.Errorf("the best age costs %g, and as rules %+v and %+v", want, rows[1], rows[2])
	}
	// A rule at the tuned value alone draws the same numbers, so the search left no trace in them.
	again := compareWith(t, s, 0.002, []string{fmt.Sprint("t=", rows[2].Parameters[0].Value)}, "rule=sqrt(age) >= sqrt(t)", "rule=age >= t").Policies
	if *again[0].Cost != *rows[2].Cost || !isNear(again[1].Exact, want, 0.003) {
		t.Errorf("alone it costs %+v, and exactly %g", again[0].Cost, *again[1].Exact)
	}
}

func TestANaNIsTheUsersMistakeWhereverItShows(t *testing.T) {
	for policy, want := range map[string]string{
		"formula=sqrt(k - 0.2)":                         `with k = 0, in state "1", at character 1`,
		"formula=k + log(0.8 - bound)":                  `in state "1", at character 5`,
		"rule=sqrt(1.4*age + 0*k - wear + 5) > 9":       "",
		"rule=k > 2 or log(rate*age - wear + 0.01) > 9": "at a wear of",
	} {
		_, err := study.Compare(t.Context(), scenarioOf(t, "example4"), study.CompareOptions{
			Options: sim.Options{Precision: 0.05}, Policies: []string{policy}, Inputs: &kind.Inputs{Tune: []string{"k=0:1"}},
		})
		if _, isInput := errors.AsType[*study.InputError](err); isInput != (want != "") || isInput && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want one with %q", policy, err, want)
		}
	}
	// This shows only after a move of the environment, in the final simulation.
	_, err := study.Compare(t.Context(), scenarioOf(t, "example4"), study.CompareOptions{Policies: []string{"rule=log(rate*age - wear + 0.01) > 9"}})
	if _, isInput := errors.AsType[*study.InputError](err); !isInput {
		t.Errorf("error %v", err)
	}
}

func TestAnUnfinishedTuningHasNoGap(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	o := study.CompareOptions{Policies: []string{"optimal", "rule=wear + age >= t", "formula=t", "age"}, Inputs: &kind.Inputs{Tune: []string{"t=0:2"}}}
	o.Progress = func(p sim.Progress) {
		if strings.HasPrefix(p.Task, "tuning") {
			stop()
		}
	}
	c, err := study.Compare(ctx, scenarioOf(t, "example4"), o)
	if err != nil {
		t.Fatal(err)
	}
	for k, row := range c.Policies {
		if cut := k == 1; row.Untuned != cut || (row.Exact == nil) != cut || cut && (row.Gap != nil || row.RelativeGap != nil || row.PrecisionReached) {
			t.Errorf("%s gives %+v", row.Spec, row)
		}
	}
	if !warns(c, "before the rule=wear + age >= t policy was tuned") {
		t.Errorf("warnings %q", c.Warnings)
	}
}

func TestCompareOnAPlantMeetsTheReference(t *testing.T) {
	const optimal, fixed, age, constant, calendar, never = 8.679122, 9.7134208, 14.772844, 12.093161, 10.7646, 32.199376
	c := compareWith(t, scenarioOf(t, "pump"), 0.01, nil, "optimal", "age", "constant=1.8411", "calendar", "run-to-failure")
	list := compareWith(t, scenarioOf(t, "pump", "inspection.interval=[7, 14, 28, 56, 112]"), 0.01, nil, "optimal", "fixed-interval")
	for k, row := range slices.Concat(c.Policies, list.Policies) {
		want := []struct{ cost, interval float64 }{{10.996531, 14}, {age, 14}, {constant, 14}, {calendar, 0}, {never, 14}, {optimal, 0}, {fixed, 28}}[k]
		if !isNear(row.Exact, want.cost, 1e-4) || !holds(row.Cost, want.cost) || holds(row.Cost, 1.1*want.cost) ||
			(row.Interval == nil) != (want.interval == 0) || row.Interval != nil && *row.Interval != want.interval || row.Abandons {
			t.Errorf("%s gives %+v, want %+v", row.Spec, row, want)
		}
	}
	if gap := c.Policies[3].RelativeGap; !holds(gap, calendar/10.996531-1) || len(c.Warnings) > 0 || len(list.Policies[0].Intervals) < 6 {
		t.Errorf("the calendar's gap is %+v, the warnings are %q and the intervals %v", gap, c.Warnings, list.Policies[0].Intervals)
	}
}

func TestEachPolicyKeepsItsOwnBestInterval(t *testing.T) {
	policies := []string{"fixed-interval", "bound", "age", "constant=7", "run-to-failure", "formula=limit - 2*rate*interval", "rule=sqrt(wear) >= 3"}
	least, at := make([]float64, len(policies)), make([]float64, len(policies))
	for _, interval := range []float64{0.5, 4, 16} {
		alone := slices.Concat(policies[:6], []string{"constant=9"})
		for k, row := range compareWith(t, scenarioOf(t, "gamma", fmt.Sprint("inspection.interval=", interval)), 0.2, nil, alone...).Policies {
			if least[k] == 0 || *row.Exact < least[k] {
				least[k], at[k] = *row.Exact, interval
			}
		}
	}
	for k, row := range compareWith(t, scenarioOf(t, "gamma", "inspection.interval=[0.5, 4, 16]"), 0.01, nil, policies...).Policies {
		if *row.Interval != at[k] || !row.Asked && *row.Exact != least[k] || !holds(row.Cost, least[k]) {
			t.Errorf("%s gives %+v at %g, want %g at %g", row.Spec, row, *row.Interval, least[k], at[k])
		}
	}
}

func TestACalendarThatLeavesTheMachineFailedIsMarked(t *testing.T) {
	rows := compareWith(t, scenarioOf(t, "gamma", "costs.downtime=0.5"), 0.02, nil, "calendar", "calendar=100", "calendar=12").Policies
	if !rows[0].Abandons || rows[0].AgeLimit != nil || !isNear(rows[0].Exact, 0.5, 1e-9) || !holds(rows[0].Cost, 0.5) || !rows[1].Abandons || rows[2].Abandons {
		t.Errorf("got %+v", rows)
	}
	if row := compareWith(t, scenarioOf(t, "gamma", "costs.downtime=0", "failure=evident"), 0.02, nil, "calendar=never").Policies[0]; row.Abandons {
		t.Errorf("an evident failure is mended, but the row is %+v", row)
	}
}

func TestAFallingReadingMirrorsARisingOne(t *testing.T) {
	rising := compare(t, scenarioOf(t, "example4"), "optimal", "constant=0.75", "thresholds=never,0.5,0.25", "formula=0.75*limit").Policies
	falling := compare(t, scenarioOf(t, "example4", "wear.new=4", "wear.limit=3"), "optimal", "constant=3.25", "thresholds=never,3.5,3.75", "formula=0.75*limit").Policies
	for k, row := range falling {
		mirrored := slices.EqualFunc(row.Thresholds, rising[k].Thresholds, func(down, up float64) bool { return down == 4-up })
		if !mirrored || *row.Exact != *rising[k].Exact || *row.Cost != *rising[k].Cost {
			t.Errorf("%+v is no mirror of %+v", row, rising[k])
		}
	}
}

func TestTheSolversWarningsAreCarried(t *testing.T) {
	if c := compareWith(t, scenarioOf(t, "../../scenarios/no-threshold.yaml"), 0.05, nil, "optimal"); !warns(c, "shape") {
		t.Errorf("warnings %q", c.Warnings)
	}
	for rate, want := range map[string]bool{"1": false, "1e6": true} {
		s := scenarioOf(t, "example4", "discount.basis=time", "replacement=immediate", "discount.rate="+rate)
		if c := compareWith(t, s, 0.05, nil, "run-to-failure"); warns(c, "too small") != want {
			t.Errorf("at a discount rate of %s the cost is %g, with warnings %q", rate, *c.Policies[0].Exact, c.Warnings)
		}
	}
}

func TestPoliciesInGoMaySetTheirInspections(t *testing.T) {
	s := scenarioOf(t, "gamma", "inspection.interval=[2, 4]")
	c, err := study.Compare(t.Context(), s, study.CompareOptions{Options: sim.Options{Precision: 0.01}, Policies: []string{"calendar=10"}, Own: []study.OwnPolicy{
		{Name: "blind", Policy: policy.Calendar(10)},
	}})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := json.Marshal(c); err != nil || *c.Policies[1].Exact != *c.Policies[0].Exact || !c.Policies[1].Calendar {
		t.Errorf("got %+v and %v", c.Policies, err)
	}
}
