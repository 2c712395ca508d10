package study_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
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
