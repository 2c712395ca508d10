package study

import (
	"testing"

	"wearsim/policy"
	"wearsim/scenarios"
	"wearsim/sim"
)

func TestTuningDrawsOtherNumbersThanTheReportedCost(t *testing.T) {
	s, err := scenarios.Load("example4")
	if err != nil {
		t.Fatal(err)
	}
	o, p := sim.Options{Precision: 0.05, Seed: 7}, policy.Constant(0.6)
	reported, err := sim.Costs(t.Context(), s.Model, o, p)
	if err != nil {
		t.Fatal(err)
	}
	costs := (&search{ctx: t.Context(), simulation: &o}).simulatedCosts(s.Model, func([]float64) (policy.Policy, error) { return p, nil })
	if tuned, err := costs([][]float64{nil}, o.Precision); err != nil || tuned[0].Mean == reported[0].Cost.Mean {
		t.Errorf("tuning gives %v, and the report %v (%v)", tuned, reported[0].Cost, err)
	}
}
