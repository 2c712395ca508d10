package study_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"wearsim/sim/study"
)

func solveFile(t *testing.T, ctx context.Context, name string, o study.SolveOptions, set ...string) (*study.Solution, error) {
	t.Helper()
	return study.Solve(ctx, scenarioOf(t, "../../scenarios/"+name+".yaml", set...), o)
}

func mustSolveFile(t *testing.T, name string, o study.SolveOptions, set ...string) *study.Solution {
	t.Helper()
	s, err := solveFile(t, t.Context(), name, o, set...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestSolveExact(t *testing.T) {
	s := mustSolveFile(t, "example1", study.SolveOptions{Wears: []float64{0, 1}, Curve: 5})
	if math.Abs(s.Cost-78.815097234) > 1e-7 || math.Abs(s.Thresholds[7]-0.32422092058) > 1e-8 || math.Abs(s.Bounds[0]-0.94030387658) > 1e-8 {
		t.Errorf("cost %v, thresholds %v, bounds %v", s.Cost, s.Thresholds, s.Bounds)
	}
	if s.At[0].Values[0] != s.Cost || s.At[1].Values[0] != s.Cost+10 {
		t.Errorf("values at no wear and at the limit: %v", s.At)
	}
	if last := s.Curve[4]; s.Curve[1].Wear != 0.25 || last.Wear >= 1 || last.Wear < 0.999 || last.Values[0] > s.Cost+4 {
		t.Errorf("curve %v", s.Curve)
	}
}

func TestSolveLeavesNoListNull(t *testing.T) {
	text, err := json.Marshal(mustSolveFile(t, "awkward/never-pays", study.SolveOptions{}))
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{`"method":"exact"`, `"points":null`, `"at":[]`, `"curve":[]`, `"refinements":[]`, `"warnings":[]`, `"thresholds":[1,1,1]`} {
		if !strings.Contains(string(text), want) {
			t.Errorf("no %s in %s", want, text)
		}
	}
}

func TestSolveOnAGrid(t *testing.T) {
	s := mustSolveFile(t, "example3", study.SolveOptions{Method: "grid", Points: 4000})
	if s.Method != "grid" || *s.Points != 4000 || math.Abs(s.Cost-0.682585) > 1e-6 || len(s.Warnings)+len(s.Refinements) > 0 {
		t.Errorf("got %+v", s)
	}
	s = mustSolveFile(t, "example3", study.SolveOptions{Method: "grid", Points: 100})
	if len(s.Warnings) != 1 || !strings.Contains(s.Warnings[0], "21.4% off") {
		t.Errorf("a coarse grid gave the warnings %q", s.Warnings)
	}
	s = mustSolveFile(t, "example4", study.SolveOptions{Method: "grid", FirstPoints: 200, Wears: []float64{0.1}})
	first, last := s.Refinements[0], s.Refinements[len(s.Refinements)-1]
	if first.Points != 200 || first.Change != nil || last.Points != *s.Points || *last.Change > 1e-4 || last.At[0].Values[1] != s.At[0].Values[1] {
		t.Errorf("refinements from %+v to %+v", first, last)
	}
}

func TestSolveErrors(t *testing.T) {
	for _, c := range []struct {
		name  string
		o     study.SolveOptions
		want  string
		input bool
	}{
		{"example4", study.SolveOptions{Method: "Newton"}, "exact or grid", true},
		{"example4", study.SolveOptions{Points: 10}, "no grid", true},
		{"example4", study.SolveOptions{Method: "grid", Points: -1}, "-1 points", true},
		{"example4", study.SolveOptions{Method: "grid", Points: 10, FirstPoints: 5}, "one of the two", true},
		{"example4", study.SolveOptions{Wears: []float64{math.NaN()}}, "NaN", true},
		{"example4", study.SolveOptions{Curve: -1}, "curve", true},
		{"plant", study.SolveOptions{Method: "grid"}, "costs.inspection", true},
		{"awkward/patient", study.SolveOptions{Method: "grid"}, "use the exact method", false},
	} {
		_, err := solveFile(t, t.Context(), c.name, c.o)
		if _, input := errors.AsType[*study.InputError](err); err == nil || input != c.input || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s with %+v gave %#v", c.name, c.o, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, method := range []string{"exact", "grid"} {
		if _, err := solveFile(t, ctx, "example4", study.SolveOptions{Method: method}); !errors.Is(err, context.Canceled) {
			t.Errorf("the %s method, once stopped, gave %v", method, err)
		}
	}
}

func TestSolveStructure(t *testing.T) {
	for _, c := range []struct {
		name, set string
		// facts is monotone, IFR, and the order of rates, values and thresholds.
		facts    string
		findings []string
	}{
		{"example1", "", `[true,true,"rising","rising","falling"]`, []string{"Theorem 2 apply", "Proposition 2 applies", "Proposition 3 applies", "Conjecture 1 holds"}},
		{"example2", "", `[true,true,"falling","falling","rising"]`, []string{"Conjecture 1 holds"}},
		{"example1", "inspection.rate=5", `[true,false,"rising","rising","falling"]`, []string{"high enough for P to be IFR"}},
		{"example3", "", `[false,false,"rising","unordered","unordered"]`, []string{"Conjecture 1 does not apply, since the chain is not monotone"}},
		{"counterexample", "", `[true,true,"rising","rising","unordered"]`, []string{`counterexample to Conjecture 1`, `rises from 0.2987 in state "2" to 0.3305 in state "3"`}},
		{"counterexample", "discount.basis=time", `[true,true,"rising","rising","unordered"]`, []string{"do not cover discounting by time", "Conjecture 1 does not apply"}},
		{"example1", "wear.rates=[1,1,1,1,1,1,1,1]", `[true,true,"constant","constant","constant"]`, []string{"Conjecture 1 holds"}},
		{"awkward/fast-weather", "", `[false,null,"rising","rising","falling"]`, []string{"independent timing and discounting by time"}},
		{"awkward/retired", "", `[false,false,"unordered","unordered","unordered"]`, []string{"cannot all reach each other", "the wear rates are not ordered"}},
	} {
		s := mustSolveFile(t, c.name, study.SolveOptions{}, strings.Fields(c.set)...).Structure
		facts, _ := json.Marshal([]any{s.Monotone, s.IFR, s.Rates, s.Values, s.Thresholds})
		if string(facts) != c.facts {
			t.Errorf("%s %s: got %s, want %s", c.name, c.set, facts, c.facts)
		}
		for _, want := range c.findings {
			if all := strings.Join(s.Findings, " "); !strings.Contains(all, want) {
				t.Errorf("%s %s: no %q in %q", c.name, c.set, want, all)
			}
		}
	}
}

func TestSolveInTheLongRun(t *testing.T) {
	s := mustSolveFile(t, "pump", study.SolveOptions{Wears: []float64{0, 1, 2.9, 3}, Curve: 3})
	if s.Criterion != "long-run" || math.Abs(s.Cost-10.997) > 1e-3 || s.RelativeError == nil || *s.RelativeError > 1e-6 || len(s.Warnings) > 0 {
		t.Fatalf("got %+v", s)
	}
	// Past its threshold a part is as good as a new one and the price of replacing it.
	for state := range s.States {
		fresh, worn, due, failed := s.At[0].RelativeValues[state], s.At[1].RelativeValues[state], s.At[2].RelativeValues[state], s.At[3].RelativeValues[state]
		if fresh != 0 || !(worn > 0 && worn < 900) || math.Abs(due-900) > 1e-6 || math.Abs(failed-4000) > 1e-6 || math.Abs(s.Curve[2].RelativeValues[state]-900) > 1e-6 {
			t.Errorf("state %d has the relative values %v, %v, %v and %v", state, fresh, worn, due, failed)
		}
		if s.At[1].Values[state] != s.Values[state] {
			t.Errorf("wear changes the long-run cost from %v to %v", s.Values[state], s.At[1].Values[state])
		}
	}
	if all := strings.Join(s.Structure.Findings, " "); strings.Contains(all, "Proposition") || !strings.Contains(all, "a schedule, scatter or a long-run cost") {
		t.Errorf("the findings are %q", all)
	}
}

func TestSolveWithAList(t *testing.T) {
	s := mustSolveFile(t, "pump", study.SolveOptions{}, "inspection.interval=[14,28,56]")
	single := mustSolveFile(t, "pump", study.SolveOptions{}, fmt.Sprint("inspection.interval=", s.FixedInterval.Interval))
	if s.FixedInterval.Cost != single.Cost || !slices.Equal(s.Bounds, single.Bounds) || !(s.Cost < single.Cost) || single.Intervals != nil || single.FixedInterval != nil {
		t.Errorf("the list gives %+v, and its best single interval %+v", s, single)
	}
	var first []float64
	for _, row := range s.Intervals {
		if row.Wear == 0 {
			first = append(first, row.Interval)
		}
	}
	if !slices.Equal(first, s.FirstIntervals) || len(first) != 3 || !strings.Contains(strings.Join(s.Warnings, " "), "longest of the list") {
		t.Errorf("first intervals %v, rows %v, warnings %q", s.FirstIntervals, s.Intervals, s.Warnings)
	}
}

func TestSolveWarns(t *testing.T) {
	for want, s := range map[string]*study.Solution{
		"threshold": mustSolveFile(t, "no-threshold", study.SolveOptions{}),
		"too small": mustSolveFile(t, "hard/underflow", study.SolveOptions{}, "wear.limit=2000"),
	} {
		if !strings.Contains(strings.Join(s.Warnings, " "), want) {
			t.Errorf("%s has the warnings %q", s.Name, s.Warnings)
		}
	}
}

func TestSolveRefusesWhatHasNoMeaning(t *testing.T) {
	for _, c := range []struct {
		set  string
		o    study.SolveOptions
		want string
	}{
		{"wear.scatter=0.1", study.SolveOptions{Method: "grid"}, "wear.scatter"},
		{"discount=none", study.SolveOptions{Method: "grid"}, "discount"},
		{"inspection.interval=0.1", study.SolveOptions{Method: "grid"}, "inspection.interval"},
		{"wear.new=2", study.SolveOptions{Wears: []float64{2.5}}, "give a finite wear of 2 or less"},
	} {
		_, err := solveFile(t, t.Context(), "example4", c.o, c.set)
		if _, input := errors.AsType[*study.InputError](err); !input || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s gave %#v", c.set, err)
		}
	}
}
