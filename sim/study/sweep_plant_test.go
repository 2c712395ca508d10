package study

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"wearsim/policy/kind"
	"wearsim/scenarios"
)

func TestListsWithUnits(t *testing.T) {
	days := scenarios.Units{Time: "day"}
	for typed, want := range map[string]string{
		"inspection.interval=1w,10,2 months":       "7 1w|10 10|60.875 2 months",
		"inspection.interval=1 week:3 week:1 week": "7 1 week|14 2 week|21 3 week",
		"inspection.interval=12h:1d:6h":            "0.5 0.5|0.75 0.75|1 1",
		"inspection.interval=8h:1d:8h":             "0.333333 1/3|0.666667 2/3|1 1",
		"discount.rate=2%/year:4%/year:2%/year":    "5.4757e-05 2%/year|0.000109514 4%/year",
		"inspection.rate=1/week,1/14":              "0.142857 1/week|0.0714286 1/14",
		"inspection.interval=[1w,2w],[1w,2w,4w]":   "0 [1w,2w]|0 [1w,2w,4w]",
		"inspection.interval=7,1w":                 "comes twice",
		"inspection.interval=1:8:1w":               "only some numbers",
		"inspection.interval=1m:3m:1m":             "minutes or months",
		"costs.reactive=1w:3w:1w":                  "not a number",
		"inspection.interval=0,5 w:1,5 w:0,5 w;":   "3.5 0.5 w|7 1 w|10.5 1.5 w",
	} {
		var got []string
		a, err := parseAxis(typed, days)
		for k := 0; err == nil && k < a.Count; k++ {
			value, text := a.value(k)
			if got = append(got, fmt.Sprintf("%.6g %s", value.Number, text)); value.String() != text {
				t.Errorf("%s: %q is shown as %q", typed, text, value)
			}
		}
		if strings.Join(got, "|") != want && (err == nil || !strings.Contains(err.Error(), want)) {
			t.Errorf("%s: got %q, %v; want %s", typed, got, err, want)
		}
	}
}

func TestEachPointHasItsOwnDefaultPolicies(t *testing.T) {
	o := SweepOptions{Vary: []string{"inspection.interval=4,[4,8]", "costs.downtime=0,25"}, Set: []string{"wear.new=20", "wear.limit=5"}, Wears: []float64{12}}
	o.Precision = 0.1
	r := sweepOf(t, "gamma", o)
	if want := append(kind.Defaults(), "calendar", "fixed-interval"); !r.Plan.Uneven || !slices.Equal(r.Plan.Policies, want) || r.Failed > 0 {
		t.Fatalf("%+v, with the warnings %q", r.Plan, r.Warnings)
	}
	for p := range r.Points {
		s, _ := scenarios.Load("gamma", append(strings.Split(r.Plan.Describe(p.Values), ", "), o.Set...)...)
		c, err := Compare(t.Context(), s, o.CompareOptions)
		if err != nil || !reflect.DeepEqual(p.Policies, c.Policies) || p.Criterion != "long-run" || p.WearNew != 20 || p.WearLimit != 5 || !(p.At[0].RelativeValues[0] > 0) {
			t.Errorf("point %d is %+v, not the comparison (%v)", p.Number, p, err)
		}
		for k, row := range r.Plan.Rows(p) {
			if r.Plan.Policies[k] != row.Spec {
				t.Errorf("point %d gives %s the place of %s", p.Number, row.Spec, r.Plan.Policies[k])
			}
		}
	}
	for _, s := range r.Summary {
		if want := map[bool]int{true: 4, false: 2}[slices.Contains(kind.Defaults(), s.Spec)]; s.Scenarios != want || s.LeftOut != 0 {
			t.Errorf("%+v", s)
		}
	}
}

func TestACalendarThatAbandonsIsNeverCheapest(t *testing.T) {
	o := SweepOptions{Vary: []string{"costs.downtime=0.01,25"}, SolveOnly: true}
	o.Policies = []string{"optimal", "calendar"}
	r := sweepOf(t, "gamma", o)
	if p := slices.Collect(r.Points); !p[0].Policies[1].Abandons || r.Cheapest[1].Point != 2 || r.Summary[1].Abandons != 1 {
		t.Errorf("got %s", sweepText(t, r))
	}
}

func TestAChangedPolicyIsAnotherSweep(t *testing.T) {
	dir := t.TempDir()
	table := filepath.Join(dir, "table.csv")
	run := func(rows, formula, tune string) (*SweepResult, error) {
		os.WriteFile(table, []byte("state,threshold\n"+rows), 0o666)
		o := SweepOptions{Vary: []string{"costs.reactive=5"}, SolveOnly: true, Checkpoint: filepath.Join(dir, "c")}
		o.Policies, o.Inputs = []string{"table=" + table, formula}, &kind.Inputs{Tune: []string{tune}}
		return trySweep(t.Context(), t, "example4", o)
	}
	const rows, formula = "1,0.7\n2,0.6\n3,0.5\n", "Ours:formula=k*limit"
	first, err := run(rows, formula, "k=0:1")
	if err != nil {
		t.Fatal(err)
	}
	first.Close()
	for _, c := range [][3]string{
		{"1,0.7\n2,0.6\n3,0.51\n", formula, "k=0:1"}, {rows, formula + "/2", "k=0:1"}, {rows, "Y" + formula, "k=0:1"}, {rows, formula, "k=0:2"},
	} {
		if _, err := run(c[0], c[1], c[2]); err == nil || !strings.Contains(err.Error(), "another sweep") {
			t.Errorf("%q: got %v", c, err)
		}
	}
	if _, err := run(rows, formula, "k=0:1"); err != nil {
		t.Error(err)
	}
}

func TestAFormulaWithNoValueAtSomePointIsAMistake(t *testing.T) {
	o := SweepOptions{Vary: []string{"costs.reactive=20,5"}, SolveOnly: true}
	o.Policies = []string{"formula=sqrt(reactive-10)/10"}
	_, err := trySweep(t.Context(), t, "example4", o)
	if _, ok := errors.AsType[*InputError](err); !ok || !strings.Contains(err.Error(), "point 2 of 2") {
		t.Errorf("got %v", err)
	}
}

// The sample was written by the first release, and must never be changed.
func TestALaterProgramGoesOnFromASimulatedCheckpoint(t *testing.T) {
	o := SweepOptions{Vary: []string{"costs.reactive=5,10,20"}, Program: "v2", Checkpoint: filepath.Join(t.TempDir(), "c")}
	o.Policies, o.Precision, o.Seed = []string{"optimal", "age"}, 0.02, 1
	os.WriteFile(o.Checkpoint, readFrozen(t, "testdata/sweep-v1-simulated.checkpoint"), 0o666)
	for range 2 { // the second time it is this program's own
		r := sweepOf(t, "example4", o)
		p := slices.Collect(r.Points)
		if len(p) != 3 || p[1].Policies[1].Exact != nil || p[2].Policies[1].Exact == nil || r.Summary[1].Simulated != 2 ||
			len(r.Warnings) != 1 || !strings.HasPrefix(r.Warnings[0], "At 2 points") || !strings.Contains(r.Warnings[0], "earlier wearsim") {
			t.Errorf("got %s", sweepText(t, r))
		}
		r.Close()
	}
	o.Program = "v3"
	if _, err := trySweep(t.Context(), t, "example4", o); err == nil || !strings.Contains(err.Error(), "from wearsim v2") {
		t.Errorf("got %v", err)
	}
}

func TestAnEarlierReleasesCheckpointIsFoundInTheCache(t *testing.T) {
	o := SweepOptions{Vary: []string{"costs.reactive=5,10,20"}, SolveOnly: true, Program: "v2", CheckpointDir: t.TempDir()}
	os.WriteFile(filepath.Join(o.CheckpointDir, "sweep-01.checkpoint"), readFrozen(t, "testdata/sweep-v1-simulated.checkpoint"), 0o666)
	os.WriteFile(filepath.Join(o.CheckpointDir, "sweep-02.checkpoint"), readFrozen(t, "testdata/sweep-v1.checkpoint"), 0o666)
	kept := 0
	o.Started = func(r *SweepResult) { kept = r.Finished }
	sweepOf(t, "example4", o)
	if _, err := os.Stat(filepath.Join(o.CheckpointDir, "sweep-01.checkpoint")); kept != 2 || err != nil {
		t.Errorf("%d points were kept; another sweep's checkpoint: %v", kept, err)
	}
}
