package study_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"wearsim/policy"
	"wearsim/scenarios"
	"wearsim/sim"
	"wearsim/sim/study"
)

const awkward = "../../scenarios/awkward/"

func compare(t *testing.T, s *scenarios.Scenario, policies ...string) *study.Comparison {
	t.Helper()
	c, err := study.Compare(t.Context(), s, study.CompareOptions{Options: sim.Options{Precision: 0.005}, Policies: policies})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// holds reports that want lies within 7.3 standard errors, which chance
// exceeds 3 times in 100 million.
func holds(e *sim.Estimate, want float64) bool {
	return e != nil && math.Abs(e.Mean-want) <= 7.3*e.StdError
}

func TestCompareMeetsTheReference(t *testing.T) {
	data, err := os.ReadFile("../../mdp/exact/testdata/reference.json")
	if err != nil {
		t.Fatal(err)
	}
	var cases []struct {
		Scenario string
		Set      []string
		Values   []float64
		Bound    float64 `json:"bound_cost"`
		Constant float64 `json:"best_constant_cost"`
		Never    float64 `json:"run_to_failure_cost"`
	}
	if err := json.Unmarshal(data, &cases); err != nil {
		t.Fatal(err)
	}
	tried := 0
	for _, c := range cases {
		if c.Constant == 0 {
			continue
		}
		tried++
		got := compare(t, scenarioOf(t, "../../"+c.Scenario, c.Set...), "bound", "optimal", "constant", "run-to-failure")
		for k, want := range []float64{c.Bound, c.Values[0], c.Constant, c.Never} {
			row := got.Policies[k]
			if math.Abs(*row.Exact/want-1) > 1e-5 || !holds(row.Cost, want) || holds(row.Cost, 1.04*want) || !row.PrecisionReached {
				t.Errorf("%s %v, %s: exact %g, simulated %+v, want %g", c.Scenario, c.Set, row.Name, *row.Exact, row.Cost, want)
			}
			if k == 1 && row.Gap != nil || k != 1 && !(holds(row.Gap, want-c.Values[0]) && holds(row.RelativeGap, want/c.Values[0]-1)) {
				t.Errorf("%s %v, %s: gap %+v, relative gap %+v", c.Scenario, c.Set, row.Name, row.Gap, row.RelativeGap)
			}
		}
		if len(got.Warnings) > 0 {
			t.Errorf("%s %v: warnings %q", c.Scenario, c.Set, got.Warnings)
		}
	}
	if tried != 12 {
		t.Errorf("tried %d cases, want 12", tried)
	}
}

func TestUsersOwnPolicies(t *testing.T) {
	c := compare(t, scenarioOf(t, "example4"), "Constant = 3/5", "thresholds=0,6; 0,6; 0,6", "age=never", "thresholds=[7,never,1]", "age=0.4", "age=0")
	rows := c.Policies
	if c.Reference != 0 || *rows[1].Gap != (sim.Estimate{}) {
		t.Errorf("the reference is row %d, and its twin's gap is %+v", c.Reference, rows[1].Gap)
	}
	if rows[2].AgeLimit != nil || *rows[2].Exact != *rows[3].Exact || !slices.Equal(rows[3].Thresholds, []float64{1, 1, 1}) {
		t.Errorf("two ways to say never give %+v and %+v", rows[2], rows[3])
	}
	if *rows[4].AgeLimit != 0.4 || !holds(rows[4].Cost, *rows[4].Exact) {
		t.Errorf("a fixed age gives %+v", rows[4])
	}
	if want := 3 / (1 - 0.95); math.Abs(*rows[5].Exact-want) > 1e-9 || !holds(rows[5].Cost, want) {
		t.Errorf("replacing at every inspection costs %g and %+v, want %g", *rows[5].Exact, rows[5].Cost, want)
	}
}

func TestWithOneStateTheRivalsAreOptimal(t *testing.T) {
	rows := compare(t, scenarioOf(t, awkward+"one-state.yaml"), "optimal", "constant", "age").Policies
	if *rows[1].Gap != (sim.Estimate{}) || !holds(rows[2].Gap, 0) || math.Abs(*rows[2].Exact / *rows[0].Exact - 1) > 1e-12 {
		t.Errorf("gaps %+v and %+v, exact costs %g and %g", rows[1].Gap, rows[2].Gap, *rows[0].Exact, *rows[2].Exact)
	}
}

func TestBadPolicies(t *testing.T) {
	s := scenarioOf(t, "example4")
	for spec, want := range map[string]string{
		"optimum": "no such policy", "bound=1": "takes no parameter", "age=": "missing", "thresholds": "missing",
		"age=-1": "negative", "constant=60%": "scenario's units", "thresholds=1,2": "length 2", "age=NaN": "NaN", "optimal": "named twice",
	} {
		var fault *study.InputError
		err := study.CompareOptions{Policies: []string{"optimal", spec}}.Check(s)
		if !errors.As(err, &fault) || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), spec) {
			t.Errorf("%s: error %v, want one with %q", spec, err, want)
		}
	}
}

func TestAStoppedComparisonSaysSo(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	stop()
	c, err := study.Compare(ctx, scenarioOf(t, "example4"), study.CompareOptions{Options: sim.Options{Precision: 1e-7}, Breakdown: true})
	if err != nil {
		t.Fatal(err)
	}
	if len(c.Warnings) != 2 || slices.ContainsFunc(c.Policies, func(row study.PolicyCost) bool { return row.PrecisionReached || row.Exact == nil }) {
		t.Errorf("warnings %q, rows %+v", c.Warnings, c.Policies)
	}
}

type asked struct{ policy.Policy }

func TestPoliciesWrittenInGo(t *testing.T) {
	s := scenarioOf(t, "example4")
	o := study.CompareOptions{Options: sim.Options{Precision: 0.005}, Policies: []string{"constant=0.6", "wear-or-age=0.6,never", "wear-or-age=0.6,0.4"}, Own: []study.OwnPolicy{
		{Name: "mine", Policy: asked{policy.Constant(0.6)}}, {Name: "my limits", Policy: policy.Constant(0.6)},
		{Name: "either", Policy: asked{policy.Limits{Wear: []float64{0.6, 0.6, 0.6}, Age: []float64{0.4, 0.4, 0.4}}}},
	}}
	c, err := study.Compare(t.Context(), s, o)
	if err != nil {
		t.Fatal(err)
	}
	rows, want := c.Policies, *c.Policies[0].Exact
	if rows[3].Spec != "mine" || rows[3].Exact != nil || !holds(rows[3].Cost, want) || *rows[4].Exact != want || *rows[1].Exact != want {
		t.Errorf("four ways to one limit give %+v", rows)
	}
	if a, b := rows[2].Cost, rows[5].Cost; math.Abs(a.Mean-b.Mean) > 7.3*(a.StdError+b.StdError) || holds(a, want) {
		t.Errorf("a wear or an age costs %+v as limits and %+v when asked, and the wear alone %g", a, b, want)
	}
	for _, own := range []study.OwnPolicy{{Name: "mine"}, {Name: "optimal", Policy: policy.Age(1)}, {Name: "short", Policy: policy.Thresholds{1}}} {
		if err := (study.CompareOptions{Own: []study.OwnPolicy{own}}).Check(s); err == nil {
			t.Errorf("%+v is accepted", own)
		}
	}
}

func TestAnAgeIsALimitWhereAllStatesWearAlike(t *testing.T) {
	rows := compare(t, scenarioOf(t, "example4", "wear.rates=[2,2,2]"), "constant=0.6", "age=0.3", "wear-or-age=0.9,0.3", "wear-or-age=0.6,0.45").Policies
	for _, row := range rows {
		if math.Abs(*row.Exact / *rows[0].Exact - 1) > 1e-6 {
			t.Errorf("%s costs %g, want %g", row.Spec, *row.Exact, *rows[0].Exact)
		}
	}
}
