package sim_test

import (
	"context"
	"encoding/json"
	"math"
	"os"
	"testing"

	"wearsim/mdp/exact"
	"wearsim/policy"
	"wearsim/sim"
)

func bestAge(t *testing.T, source string, set ...string) policy.Age {
	t.Helper()
	age, err := sim.BestAge(t.Context(), load(t, source, set...), sim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return age
}

func TestBestAgeMeetsTheReference(t *testing.T) {
	data, err := os.ReadFile("../mdp/exact/testdata/reference.json")
	if err != nil {
		t.Fatal(err)
	}
	var cases []struct {
		Scenario string
		Set      []string
		Cost     float64 `json:"best_age_cost"`
	}
	if err := json.Unmarshal(data, &cases); err != nil {
		t.Fatal(err)
	}
	tried := 0
	for _, c := range cases {
		if c.Cost == 0 {
			continue
		}
		tried++
		m, age := load(t, "../"+c.Scenario, c.Set...), bestAge(t, "../"+c.Scenario, c.Set...)
		tooDear := func(age policy.Age) bool {
			got := cost(t, m, sim.Options{Precision: 0.001}, age).Cost
			return got.Mean-5*got.StdError > 1.002*c.Cost
		}
		if tooDear(age) {
			t.Errorf("%s %v: age %g costs over 0.2%% more than %g", c.Scenario, c.Set, age, c.Cost)
		}
		if tried == 1 && !tooDear(1.3*age) {
			t.Errorf("%s: an age 30%% off passes", c.Scenario)
		}
	}
	if tried != 12 {
		t.Errorf("tried %d cases, want 12", tried)
	}
}

// With one state an age is a wear limit, so the solver knows what each costs.
func TestBestAgeWithOneState(t *testing.T) {
	for _, set := range [][]string{
		nil,
		{"costs.preventive=0.01", "inspection.rate=200"},
		{"costs.preventive=7"},
		{"costs.reactive=1e4", "inspection.rate=40", "inspection.timing=independent"},
		{"costs.preventive=0.05", "replacement=immediate"},
	} {
		m := load(t, awkward+"one-state.yaml", set...)
		best, err := exact.BestConstant(m)
		if err != nil {
			t.Fatal(err)
		}
		age := float64(bestAge(t, awkward+"one-state.yaml", set...))
		if got := evaluate(t, m, []float64{age * m.WearRates[0]}).Cost; got > 1.002*best.Cost {
			t.Errorf("%v: age %g costs %g, and the best %g", set, age, got, best.Cost)
		}
	}
}

func TestAStoppedSearchIsNoWorseThanNever(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	scored := 0
	age, err := sim.BestAge(ctx, load(t, "example4"), sim.Options{Workers: 1, Progress: func(sim.Progress) {
		if scored++; scored == 2 {
			stop()
		}
	}})
	if err == nil || !math.IsInf(float64(age), 1) {
		t.Errorf("age %g, error %v", age, err)
	}
}

func TestBestAgeAtTheEnds(t *testing.T) {
	if age := bestAge(t, awkward+"never-pays.yaml"); !math.IsInf(float64(age), 1) {
		t.Errorf("where replacing never pays, the best age is %g", age)
	}
	if age := bestAge(t, awkward+"always-pays.yaml"); age != 0 {
		t.Errorf("where replacing always pays, the best age is %g", age)
	}
}
