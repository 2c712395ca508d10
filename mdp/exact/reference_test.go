package exact_test

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/scenarios"
)

func load(t testing.TB, path string, set ...string) *mdp.Model {
	t.Helper()
	s, err := scenarios.Load(filepath.Join("..", "..", path), set...)
	if err != nil {
		t.Fatal(err)
	}
	return s.Model
}

// reference is an independent solver's answers on one model. A cost that it lacks is 0.
type reference struct {
	Scenario                   string
	Set                        []string
	Thresholds, Bounds, Values []float64
	FirstIntervals             []float64 `json:"first_intervals"`
	Constant                   float64
	ConstantCost               float64 `json:"constant_cost"`
	BoundCost                  float64 `json:"bound_cost"`
	RunToFailureCost           float64 `json:"run_to_failure_cost"`
	BestConstantCost           float64 `json:"best_constant_cost"`
	BestAgeCost                float64 `json:"best_age_cost"`
	BestCalendarCost           float64 `json:"best_calendar_cost"`
	FixedIntervalCost          float64 `json:"fixed_interval_cost"`
	Tolerance                  float64
}

// TestReference holds the solver to the answers of independent ones.
func TestReference(t *testing.T) {
	for _, file := range []string{"reference.json", "reference-plant.json"} {
		data, err := os.ReadFile(filepath.Join("testdata", file))
		if err != nil {
			t.Fatal(err)
		}
		var cases []reference
		if err := json.Unmarshal(data, &cases); err != nil || len(cases) == 0 {
			t.Fatalf("%d cases, error %v", len(cases), err)
		}
		for _, c := range cases {
			t.Run(filepath.Base(c.Scenario)+" "+strings.Join(c.Set, " "), func(t *testing.T) {
				if file == "reference.json" {
					c.check(t, c.Tolerance, 2e-4)
				} else {
					c.check(t, 1e-3, c.Tolerance)
				}
			})
		}
	}
}

func (c reference) check(t *testing.T, thresholdTolerance, ageTolerance float64) {
	m := load(t, c.Scenario, c.Set...)
	check := func(what string, got, want []float64, allowed float64) {
		t.Helper()
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= allowed }) {
			t.Errorf("%s = %v, want %v within %g", what, got, want, allowed)
		}
	}
	quiet := func(s *exact.Solution, err error) *exact.Solution {
		t.Helper()
		if must(t)(s, err); s.Warnings != nil {
			t.Errorf("warnings: %q", s.Warnings)
		}
		return s
	}
	quietAge := func(s *exact.AgeSolution, err error) float64 {
		t.Helper()
		if mustAge(t)(s, err); s.Warnings != nil {
			t.Errorf("warnings: %q", s.Warnings)
		}
		return s.Cost
	}
	costOf := func(thresholds ...float64) float64 {
		return quiet(exact.Evaluate(m, slices.Repeat(thresholds, m.Size()/len(thresholds)))).Cost
	}

	best := quiet(exact.Solve(m))
	check("thresholds", best.Thresholds, c.Thresholds, thresholdTolerance*m.WearLimit)
	check("values", best.Values, c.Values, c.Tolerance*slices.Max(c.Values))
	for i, interval := range c.FirstIntervals {
		check("first interval", []float64{best.Intervals.At(i, 0)}, []float64{interval}, 0)
	}
	var bounds []float64
	if c.Bounds != nil {
		var err error
		if bounds, err = exact.Bounds(m); err != nil {
			t.Fatal(err)
		}
		check("bounds", bounds, c.Bounds, c.Tolerance*m.WearLimit)
	}
	for _, cost := range []struct {
		what            string
		want, tolerance float64
		got             func() float64
	}{
		{"bound's cost", c.BoundCost, c.Tolerance, func() float64 { return costOf(bounds...) }},
		{"cost of running to failure", c.RunToFailureCost, c.Tolerance, func() float64 { return costOf(math.Inf(1)) }},
		{"constant's cost", c.ConstantCost, c.Tolerance, func() float64 { return costOf(c.Constant) }},
		{"best constant's cost", c.BestConstantCost, 1e-6, func() float64 { return quiet(exact.BestConstant(m)).Cost }},
		{"best age's cost", c.BestAgeCost, ageTolerance, func() float64 { return quietAge(exact.BestAge(m)) }},
		// The reference is good to 1e-4, and is then rounded to six digits.
		{"best calendar's cost", c.BestCalendarCost, 1.05e-4, func() float64 { return quietAge(exact.BestCalendar(m)) }},
		{"best interval's cost", c.FixedIntervalCost, c.Tolerance, func() float64 {
			_, s, err := exact.BestInterval(m)
			return quiet(s, err).Cost
		}},
	} {
		if cost.want > 0 {
			check(cost.what, []float64{cost.got()}, []float64{cost.want}, cost.tolerance*cost.want)
		}
	}
}

func mustAge(t testing.TB) func(*exact.AgeSolution, error) *exact.AgeSolution {
	return func(s *exact.AgeSolution, err error) *exact.AgeSolution {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
}
