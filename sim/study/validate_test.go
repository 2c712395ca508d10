package study_test

import (
	"context"
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"wearsim/scenarios"
	"wearsim/scenarios/sheet"
	"wearsim/sim"
	"wearsim/sim/study"
)

var falseAlarmSeeds = flag.Int("false-alarms", 0, "measure validate's false alarms over this many seeds")

func solved(t *testing.T, s *scenarios.Scenario, o study.SolveOptions) *study.Solution {
	t.Helper()
	solution, err := study.Solve(t.Context(), s, o)
	if err != nil {
		t.Fatal(err)
	}
	return solution
}

// claimsOf returns the numbers, times factor, as a file with so many decimals would give them.
func claimsOf(values, thresholds []float64, factor float64, decimals int) *scenarios.Claims {
	unit := math.Pow(10, float64(-decimals))
	rounded := func(x float64) *sheet.Rounded {
		return &sheet.Rounded{Value: math.Round(x*factor/unit) * unit, Slack: unit / 2}
	}
	claims := &scenarios.Claims{File: "claims.csv"}
	for i, value := range values {
		claims.Rows = append(claims.Rows, scenarios.Claim{State: i, Value: rounded(value)})
	}
	for i, threshold := range thresholds {
		claims.Rows = append(claims.Rows, scenarios.Claim{State: i, Threshold: rounded(threshold)})
	}
	return claims
}

func validate(t *testing.T, s *scenarios.Scenario, o study.ValidateOptions) *study.Validation {
	t.Helper()
	v, err := study.Validate(t.Context(), s, o)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// seldom is a false-alarm rate at which all the passes below hold together.
const seldom = 1e-6

func TestOwnSolverPasses(t *testing.T) {
	t.Parallel()
	for _, source := range []string{"example4", "../../scenarios/plant.yaml", awkward + "always-pays.yaml", awkward + "patient.yaml"} {
		v := validate(t, scenarioOf(t, source), study.ValidateOptions{Options: sim.Options{Precision: 0.01}, FalseAlarm: seldom})
		witnesses := map[string]bool{}
		for _, check := range v.Checks {
			witnesses[check.Witness] = true
		}
		affordable := !strings.Contains(source, "patient")
		if !v.Passed || !witnesses["lattice"] || !witnesses["quadrature"] || witnesses["paths"] != affordable {
			t.Errorf("%s: witnesses %v: %s", source, witnesses, v.Verdict)
		}
	}
}

func TestWrongClaimsFailAtTheDefaults(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"example1", "example3", "example4"} {
		s := scenarioOf(t, name)
		right, grid := solved(t, s, study.SolveOptions{}), solved(t, s, study.SolveOptions{Method: "grid", Points: 100})
		// One state's value is enough, and takes less time than all.
		for what, claims := range map[string]*scenarios.Claims{
			"a value 0.5% high":   claimsOf(right.Values[:1], nil, 1.005, 6),
			"a value 0.5% low":    claimsOf(right.Values[:1], nil, 0.995, 6),
			"a value of the grid": claimsOf(grid.Values[:1], nil, 1, 6),
			"thresholds 10% high": claimsOf(nil, right.Thresholds, 1.1, 6),
			"thresholds 10% low":  claimsOf(nil, right.Thresholds, 0.9, 6),
		} {
			if v := validate(t, s, study.ValidateOptions{Claims: claims}); v.Passed || !v.Refuted() {
				t.Errorf("%s, %s: %s", name, what, v.Verdict)
			}
		}
	}
}

func TestTheStatedErrorIsCaught(t *testing.T) {
	t.Parallel()
	s := scenarioOf(t, "example4")
	right := solved(t, s, study.SolveOptions{})
	o := study.ValidateOptions{Claims: claimsOf(right.Values, right.Thresholds, 1, 6), FalseAlarm: seldom}
	v := validate(t, s, o)
	if !v.Passed || *v.DetectableValueError > 0.005 || *v.DetectableThresholdError > 0.08 {
		t.Fatal(v.Verdict)
	}
	// The statement is for 99 times in 100; half as much again makes it near certain.
	o.Claims.Rows[1].Value.Value *= 1 + 1.5**v.DetectableValueError
	o.Claims.Rows[5].Threshold.Value -= 1.5 * *v.DetectableThresholdError
	failed := failures(validate(t, s, o))
	if want := []string{"value 2", "threshold-up 3"}; !slices.Equal(failed, want) {
		t.Errorf("failed %q, want %q", failed, want)
	}
}

func TestRoundedClaimsPass(t *testing.T) {
	t.Parallel()
	s := scenarioOf(t, "example4")
	right := solved(t, s, study.SolveOptions{})
	o := study.ValidateOptions{Claims: claimsOf(right.Values, nil, 1, 0), FalseAlarm: seldom}
	o.Claims.Rows = append(o.Claims.Rows, claimsOf(nil, right.Thresholds, 1, 1).Rows...)
	o.Claims.Rows = append(o.Claims.Rows, scenarios.Claim{Wear: 1.5, Value: &sheet.Rounded{Value: 10 + right.Values[0]}})
	if v := validate(t, s, o); !v.Passed {
		t.Error(v.Verdict)
	}
	o.Claims.Rows[0].Value.Slack = 0
	if v := validate(t, s, o); v.Passed {
		t.Errorf("%g passes as exact", o.Claims.Rows[0].Value.Value)
	}
}

func TestAFailedPartPaysItsOwnStatesCost(t *testing.T) {
	s := scenarioOf(t, "example4", "costs.reactive=[10, 12, 14]")
	value := &sheet.Rounded{Value: 14 + solved(t, s, study.SolveOptions{}).Values[2]}
	claims := &scenarios.Claims{Rows: []scenarios.Claim{{State: 2, Wear: 1, Value: value}}}
	if v := validate(t, s, study.ValidateOptions{Options: sim.Options{Precision: 0.02}, Claims: claims, FalseAlarm: seldom}); !v.Passed {
		t.Error(v.Verdict)
	}
}

func TestTheChecksShareTheChanceOfAFalseAlarm(t *testing.T) {
	s := scenarioOf(t, "example4")
	right := solved(t, s, study.SolveOptions{})
	claims := claimsOf(right.Values, right.Thresholds, 1, 6)
	v := validate(t, s, study.ValidateOptions{Options: sim.Options{Precision: 0.02}, Claims: claims, FalseAlarm: 0.4})
	chance := 0.0 // by the normal law, whose tails are lighter than Student's
	for _, c := range v.Checks {
		looks := 1.0
		if c.Kind != "value" { // a move may be looked at again
			looks = 6
		}
		chance += looks * 2 * distuv.UnitNormal.Survival(c.Found.HalfWidth()/c.Found.StdError)
	}
	if len(v.Checks) < 9 || !(chance <= 0.4) {
		t.Errorf("%d checks fail by chance %g of the time", len(v.Checks), chance)
	}
}

func TestAnotherConventionIsNamed(t *testing.T) {
	t.Parallel()
	s := scenarioOf(t, "example4")
	for _, convention := range []string{
		"inspection.timing=coupled discount.basis=time",
		"inspection.timing=independent discount.basis=inspection",
		"inspection.timing=independent discount.basis=time",
	} {
		other := solved(t, scenarioOf(t, "example4", strings.Fields(convention)...), study.SolveOptions{})
		v := validate(t, s, study.ValidateOptions{Claims: claimsOf(other.Values, nil, 1, 4)})
		if !slices.Equal(v.Fits, []string{convention}) || !strings.Contains(v.Verdict, convention) {
			t.Errorf("%s: %s", convention, v.Verdict)
		}
	}
	if v := validate(t, s, study.ValidateOptions{Claims: claimsOf([]float64{12}, nil, 1, 4)}); len(v.Fits) > 0 {
		t.Errorf("a wrong value fits %q", v.Fits)
	}
}

func TestAStoppedValidationHasNoVerdict(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	stop()
	v, err := study.Validate(ctx, scenarioOf(t, "example4"), study.ValidateOptions{})
	if err != nil || v.Passed || v.Complete || v.Refuted() {
		t.Errorf("error %v, result %+v", err, v)
	}
}

func TestUntriedThresholdsAreNamedAsSuch(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	v, err := study.Validate(ctx, scenarioOf(t, "example4"), study.ValidateOptions{Options: sim.Options{Progress: func(sim.Progress) { stop() }}})
	if err != nil || !strings.HasSuffix(v.Verdict, "thresholds were not checked: 1, 2, 3.") || strings.Contains(v.Verdict, "too little") {
		t.Errorf("error %v, result %+v", err, v)
	}
}

// TestFalseAlarms is the study behind docs/validate.md. At 20% the rate is high
// enough to be seen; at the default it shows that the far tails behave.
func TestFalseAlarms(t *testing.T) {
	if *falseAlarmSeeds == 0 {
		t.Skip("takes some minutes; run it with -false-alarms 1000")
	}
	s := scenarioOf(t, "example4")
	right := solved(t, s, study.SolveOptions{})
	for _, rate := range []float64{0.2, 0.001} {
		t.Run(fmt.Sprint(rate), func(t *testing.T) {
			t.Parallel()
			o := study.ValidateOptions{Claims: claimsOf(right.Values, right.Thresholds, 1, 9), FalseAlarm: rate}
			alarms := 0
			for range *falseAlarmSeeds {
				if o.Seed++; !validate(t, s, o).Passed {
					alarms++
				}
			}
			t.Logf("%d false alarms in %d seeds", alarms, *falseAlarmSeeds)
			if (distuv.Binomial{N: float64(*falseAlarmSeeds), P: rate}).Survival(float64(alarms-1)) < 1e-5 {
				t.Errorf("that is more than a rate of %g explains", rate)
			}
		})
	}
}
