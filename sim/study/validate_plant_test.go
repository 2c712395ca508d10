package study_test

import (
	"context"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"wearsim/mdp/exact"
	"wearsim/mdp/mdptest"
	"wearsim/policy/kind"
	"wearsim/scenarios"
	"wearsim/scenarios/sheet"
	"wearsim/sim"
	"wearsim/sim/study"
)

var validatedModels = flag.Int("validated-models", 0, "measure validate's false alarms over this many random models")

func roughly(precision float64, claims *scenarios.Claims) study.ValidateOptions {
	return study.ValidateOptions{Options: sim.Options{Precision: precision}, Claims: claims, FalseAlarm: seldom}
}

// failures lists the checks that failed, each once.
func failures(v *study.Validation) (failed []string) {
	for _, check := range v.Checks {
		if !check.Passed {
			failed = append(failed, check.Kind+" "+check.State)
		}
	}
	return slices.Compact(failed)
}

func TestAPlantsRightAndWrongAnswers(t *testing.T) {
	t.Parallel()
	for name, rate := range map[string]string{"pump": "1/14", "gamma": "1/4.6"} {
		s := scenarioOf(t, name)
		right := solved(t, s, study.SolveOptions{})
		poisson := solved(t, scenarioOf(t, name, "inspection.rate="+rate, "inspection.timing=independent"), study.SolveOptions{})
		if v := validate(t, s, roughly(0.005, claimsOf(right.Values[:1], right.Thresholds, 1, 4))); !v.Passed || v.Checked.Thresholds != s.Model.Size() {
			t.Errorf("%s: %s", name, v.Verdict)
		}
		for _, factor := range []float64{0.99, 1.01} {
			if v := validate(t, s, roughly(0.004, claimsOf(right.Values[:1], nil, factor, 4))); !v.Refuted() {
				t.Errorf("%s, times %g: %s", name, factor, v.Verdict)
			}
		}
		if v := validate(t, s, roughly(0.005, claimsOf(nil, poisson.Thresholds, 1, 4))); !v.Refuted() || !strings.Contains(v.Verdict, "convention: inspection.rate=") {
			t.Errorf("%s, read as Poisson: %s", name, v.Verdict)
		}
	}
	if v := validate(t, scenarioOf(t, "pump"), roughly(0.02, claimsOf([]float64{4016.5}, nil, 1, 1))); !v.Refuted() || !strings.Contains(v.Verdict, "costs of a year") {
		t.Error(v.Verdict)
	}
}

func TestAFallingReadingIsValidatedAsItsMirrorImage(t *testing.T) {
	t.Parallel()
	rising := validate(t, scenarioOf(t, "example4"), roughly(0.02, claimsOf([]float64{10.51}, []float64{0.76, 0.65, 0.25}, 1, 2)))
	claims := claimsOf([]float64{10.51}, []float64{2.24, 2.35, 2.75}, 1, 2)
	claims.Rows[0].Wear = 3
	falling := validate(t, scenarioOf(t, "example4", "wear.new=3", "wear.limit=2"), roughly(0.02, claims))
	if want := []string{"threshold-up 3"}; !slices.Contains(failures(falling), want[0]) || len(falling.Checks) != len(rising.Checks) {
		t.Fatalf("%q failed: %s", failures(falling), falling.Verdict)
	}
	for k, c := range falling.Checks {
		if mirror := rising.Checks[k]; c.Kind != mirror.Kind || fmt.Sprintf("%.6f", c.Wear+mirror.Wear) != "3.000000" {
			t.Errorf("%+v is no mirror image of %+v", c, mirror)
		}
	}
}

// decisionsOf returns a table of decisions over a grid of so many cells.
func decisionsOf(s *scenarios.Scenario, cells int, replace func(state int, wear float64) bool) *scenarios.Claims {
	claims := &scenarios.Claims{File: "decisions.csv"}
	for state := range s.Model.Size() {
		for k := range cells + 1 {
			wear := s.Model.WearLimit * float64(k) / float64(cells)
			claims.Rows = append(claims.Rows, scenarios.Claim{State: state, Wear: wear, Replace: new(replace(state, wear))})
		}
	}
	return claims
}

func TestDecisionsAreGoodToOneCell(t *testing.T) {
	t.Parallel()
	s := scenarioOf(t, "example4")
	right := solved(t, s, study.SolveOptions{}).Thresholds
	shifted := func(by float64) func(int, float64) bool {
		return func(state int, wear float64) bool { return wear >= right[state]+by*float64(state%2) }
	}
	for _, c := range []struct {
		what    string
		cells   int
		replace func(int, float64) bool
		fails   string
	}{
		{"right", 200, shifted(0), ""},
		{"a cell late", 10, shifted(0.1), ""},
		{"a cell early", 10, shifted(-0.1), ""},
		{"two cells late", 10, shifted(0.2), "decision-keep 2"},
		{"three cells early", 50, shifted(-0.06), "decision-replace 2"},
		{"one wrong row", 100, func(state int, wear float64) bool { return wear >= right[state] || state == 2 && wear == 0.3 }, "decision-replace 3"},
		{"the wrong way round", 2, func(state int, wear float64) bool { return wear < right[state] }, "decision-replace 1"},
	} {
		v := validate(t, s, roughly(0.01, decisionsOf(s, c.cells, c.replace)))
		if v.Passed != (c.fails == "") || c.fails != "" && !slices.Contains(failures(v), c.fails) || v.Checked.Decisions != 3*c.cells {
			t.Errorf("%s: %q failed: %s", c.what, failures(v), v.Verdict)
		}
	}
}

func TestWhereNoThresholdIsOptimalBothAnswersPass(t *testing.T) {
	t.Parallel()
	s := scenarioOf(t, "../../scenarios/no-threshold.yaml")
	if v := validate(t, s, roughly(0.02, nil)); !v.Passed || len(v.Warnings) == 0 {
		t.Errorf("%q failed, with the warnings %q", failures(v), v.Warnings)
	}
	right := solved(t, s, study.SolveOptions{}).Thresholds
	keeps := func(from, to float64) *scenarios.Claims {
		return decisionsOf(s, 100, func(state int, wear float64) bool {
			return wear >= right[state] && !(state == 0 && wear > from && wear < to)
		})
	}
	if v := validate(t, s, roughly(0.02, keeps(0.772, 0.987))); !v.Passed || !strings.Contains(v.Verdict, "no threshold is optimal") {
		t.Errorf("the true optimum: %q failed: %s", failures(v), v.Verdict)
	}
}

func TestAFlatStretchHidesNoWrongThreshold(t *testing.T) {
	// Parts wear by 0.1 at a time, so no threshold from 0.51 to 0.6 differs from another.
	s := scenarioOf(t, "gamma", "wear.rates=0.1", "wear.scatter=0", "wear.limit=1", "inspection.interval=1")
	for threshold, passes := range map[float64]bool{0.9: true, 0.85: true, 0.55: false} {
		if v := validate(t, s, roughly(0.01, claimsOf(nil, []float64{threshold}, 1, 4))); v.Passed != passes {
			t.Errorf("%g: %s", threshold, v.Verdict)
		}
	}
}

func TestChosenIntervalsAreChecked(t *testing.T) {
	t.Parallel()
	s := scenarioOf(t, "gamma", "inspection.interval=[1, 3, 9]")
	own := validate(t, s, roughly(0.05, nil))
	if !own.Passed || own.Checked.Intervals < 2 {
		t.Errorf("%q failed: %s", failures(own), own.Verdict)
	}
	first := solved(t, s, study.SolveOptions{}).FirstIntervals[0]
	for interval, want := range map[float64][]string{first: nil, 1: {"interval 1"}} {
		claims := &scenarios.Claims{Rows: []scenarios.Claim{{Interval: interval}}}
		if v := validate(t, s, roughly(0.05, claims)); !slices.Equal(failures(v), want) || v.Checked.Intervals != 1 {
			t.Errorf("%g: %s", interval, v.Verdict)
		}
	}
}

func TestRelativeValuesAreHeldAgainstTheSolver(t *testing.T) {
	s := scenarioOf(t, "gamma")
	best, err := exact.Solve(s.Model)
	if err != nil {
		t.Fatal(err)
	}
	for factor, passes := range map[float64]bool{1: true, 1.02: false} {
		claims := new(scenarios.Claims)
		for _, wear := range []float64{0, 3, 6, 12} {
			claims.Rows = append(claims.Rows, scenarios.Claim{Wear: wear, Relative: &sheet.Rounded{Value: factor*best.At(wear)[0] - 77}})
		}
		if v := validate(t, s, roughly(0.002, claims)); v.Passed != passes || v.Checked.Values != 3 || !strings.HasPrefix(v.Verdict, "Computation") {
			t.Errorf("times %g: %s", factor, v.Verdict)
		}
	}
}

func TestOneWrongValueAmongThousandsIsFound(t *testing.T) {
	t.Parallel()
	s := scenarioOf(t, "example4")
	best, err := exact.Solve(s.Model)
	if err != nil {
		t.Fatal(err)
	}
	claims := new(scenarios.Claims)
	for k := range 3000 {
		wear := float64(k) / 3000
		claims.Rows = append(claims.Rows, scenarios.Claim{State: k % 3, Wear: wear, Value: &sheet.Rounded{Value: best.At(wear)[k%3]}})
	}
	claims.Rows[1234].Value.Value *= 1.2
	v := validate(t, s, roughly(0.1, claims))
	if !slices.Equal(failures(v), []string{"value 2"}) || v.Checked.Values > 250 || !strings.Contains(v.Verdict, "Of the 3000 values") {
		t.Errorf("%q failed: %s", failures(v), v.Verdict)
	}
}

func TestAVerdictSaysWhatItLacked(t *testing.T) {
	claims := claimsOf([]float64{10.5085}, []float64{0.7624, 0.6537}, 1, 4)
	claims.Unread, claims.Missing = []string{"W"}, 1
	v := validate(t, scenarioOf(t, "example4"), roughly(0.02, claims))
	for _, want := range []string{"1 value, 2 thresholds and no decisions", "Nothing was claimed for state 3.", "No value was claimed for state 2.", "1 claim missing", `not read: "W"`} {
		if !v.Passed || !strings.Contains(v.Verdict, want) {
			t.Errorf("no %q in: %s", want, v.Verdict)
		}
	}
}

func TestANamedPolicysCostsAreChecked(t *testing.T) {
	t.Parallel()
	s := scenarioOf(t, "example4")
	other, err := exact.Evaluate(s.Model, []float64{0.4, 0.4, 0.4})
	if err != nil {
		t.Fatal(err)
	}
	optimal := solved(t, s, study.SolveOptions{})
	for _, c := range []struct {
		policy string
		claims *scenarios.Claims
		passes bool
	}{
		{"Ours:formula=k*limit", nil, true},
		{"age=0.3", nil, true},
		{"constant=0.4", claimsOf(other.Values, other.Thresholds, 1, 4), true},
		{"rule=wear + 0*age >= 0.4", claimsOf(other.Values, nil, 1, 4), true},
		{"constant=0.4", claimsOf(optimal.Values, nil, 1, 4), false},
		{"constant=0.4", claimsOf(nil, other.Thresholds, 1.1, 4), false},
	} {
		o := roughly(0.02, c.claims)
		if o.Policy = c.policy; strings.Contains(c.policy, "k*") {
			o.Inputs = &kind.Inputs{Tune: []string{"k=0:1"}}
		}
		if v := validate(t, s, o); v.Passed != c.passes || !strings.Contains(v.Verdict, "Whether it is optimal was not checked") {
			t.Errorf("%s: %s", c.policy, v.Verdict)
		}
	}
	if _, err := study.Validate(t.Context(), s, study.ValidateOptions{Policy: "rule=wear+age>1"}); err == nil || !strings.Contains(err.Error(), "no exact cost") {
		t.Errorf("got %v", err)
	}
}

// TestFalseAlarmsOnRandomModels is a study behind docs/performance.md.
func TestFalseAlarmsOnRandomModels(t *testing.T) {
	if *validatedModels == 0 {
		t.Skip("takes some minutes; run it with -validated-models 300")
	}
	const rate = 0.001
	var alarms, finished int
	for seed := range uint64(*validatedModels) {
		ctx, stop := context.WithTimeout(t.Context(), time.Minute)
		v, err := study.Validate(ctx, &scenarios.Scenario{Model: mdptest.Moderate(seed)}, study.ValidateOptions{Options: sim.Options{Precision: 0.02, Seed: seed}, FalseAlarm: rate})
		switch stop(); {
		case err != nil:
			t.Errorf("model %d: %v", seed, err)
		case v.Refuted():
			alarms++
			t.Logf("model %d: %+v", seed, slices.DeleteFunc(v.Checks, func(c study.Check) bool { return c.Passed }))
		case !v.Passed:
			t.Logf("model %d: %s", seed, v.Verdict)
			continue
		}
		finished++
	}
	t.Logf("%d false alarms in %d verdicts", alarms, finished)
	if (distuv.Binomial{N: float64(finished), P: rate}).Survival(float64(alarms-1)) < 1e-5 {
		t.Errorf("that is more than a rate of %g explains", rate)
	}
}
