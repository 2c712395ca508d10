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

// TestReference holds the solver to the answers of an independent one.
func TestReference(t *testing.T) {
	data, err := os.ReadFile("testdata/reference.json")
	if err != nil {
		t.Fatal(err)
	}
	var cases []struct {
		Scenario                   string
		Set                        []string
		Thresholds, Bounds, Values []float64
		BoundCost                  float64 `json:"bound_cost"`
		RunToFailureCost           float64 `json:"run_to_failure_cost"`
		BestConstantCost           float64 `json:"best_constant_cost"`
		Tolerance                  float64
	}
	if err := json.Unmarshal(data, &cases); err != nil || len(cases) == 0 {
		t.Fatalf("%d cases, error %v", len(cases), err)
	}
	for _, c := range cases {
		t.Run(filepath.Base(c.Scenario)+" "+strings.Join(c.Set, " "), func(t *testing.T) {
			m := load(t, c.Scenario, c.Set...)
			check := func(what string, got, want []float64, allowed float64) {
				t.Helper()
				if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= allowed }) {
					t.Errorf("%s = %v, want %v within %g", what, got, want, allowed)
				}
			}
			checkCost := func(what string, want, tolerance float64) func(*exact.Solution, error) {
				return func(s *exact.Solution, err error) {
					t.Helper()
					if err != nil {
						t.Fatal(err)
					}
					check(what, []float64{s.Cost}, []float64{want}, tolerance*want)
				}
			}
			best, err := exact.Solve(m)
			if err != nil {
				t.Fatal(err)
			}
			bounds, err := exact.Bounds(m)
			if err != nil {
				t.Fatal(err)
			}
			check("thresholds", best.Thresholds, c.Thresholds, c.Tolerance*m.WearLimit)
			check("bounds", bounds, c.Bounds, c.Tolerance*m.WearLimit)
			check("values", best.Values, c.Values, c.Tolerance*slices.Max(c.Values))
			checkCost("bound's cost", c.BoundCost, c.Tolerance)(exact.Evaluate(m, bounds))
			never := slices.Repeat([]float64{math.Inf(1)}, m.Size())
			checkCost("cost of running to failure", c.RunToFailureCost, c.Tolerance)(exact.Evaluate(m, never))
			if c.BestConstantCost > 0 {
				checkCost("best constant's cost", c.BestConstantCost, 1e-6)(exact.BestConstant(m))
			}
		})
	}
}
