package agreement

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"slices"
	"testing"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/policy"
	"wearsim/scenarios"
	"wearsim/sim"
)

var referencePrecision = flag.Float64("reference-precision", 0.02, "the precision of the runs against the reference values")

// reference is one case from an independent solver. A cost that it lacks is 0.
type reference struct {
	Scenario           string
	Set                []string
	Values, Thresholds []float64
	Constant           float64
	ConstantCost       float64 `json:"constant_cost"`
	RunToFailureCost   float64 `json:"run_to_failure_cost"`
	BestAgeCost        float64 `json:"best_age_cost"`
	BestCalendar       float64 `json:"best_calendar"`
	BestCalendarCost   float64 `json:"best_calendar_cost"`
}

// costs takes from the solver only the parameters that the reference leaves out.
func (r reference) costs(t *testing.T, m *mdp.Model) []known {
	var intervals mdp.IntervalTable
	if m.Inspections().Chosen() {
		s, err := exact.Solve(m)
		if err != nil {
			t.Fatal(err)
		}
		intervals = s.Intervals
	}
	all := []known{
		{name: "optimal", policy: thresholdPolicy(r.Thresholds, intervals), cost: r.Values[0]},
		{name: "constant", policy: policy.Constant(r.Constant), cost: r.ConstantCost},
		{name: "run-to-failure", policy: policy.RunToFailure{}, cost: r.RunToFailureCost},
		{name: "calendar", policy: policy.Calendar(r.BestCalendar), cost: r.BestCalendarCost},
	}
	if r.BestAgeCost > 0 {
		best, err := exact.BestAge(m)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, known{name: "age", policy: policy.Age(best.Age), cost: r.BestAgeCost})
	}
	for k := range all {
		all[k].slack = 1e-4 * all[k].cost
	}
	return slices.DeleteFunc(all, func(k known) bool { return k.cost == 0 })
}

func TestPlantReferences(t *testing.T) {
	var references []reference
	text, err := os.ReadFile("../../../mdp/exact/testdata/reference-plant.json")
	if err == nil {
		err = json.Unmarshal(text, &references)
	}
	if err != nil || len(references) == 0 {
		t.Fatalf("no references (error %v)", err)
	}
	for at, r := range references {
		t.Run(fmt.Sprint(r.Scenario, r.Set), func(t *testing.T) {
			s, err := scenarios.Load("../../../"+r.Scenario, r.Set...)
			if err != nil {
				t.Fatal(err)
			}
			for _, k := range r.costs(t, s.Model) {
				for _, estimator := range []sim.Estimator{sim.Auto, sim.Paths} {
					// Under so slight a discount a path is long, so a rough run leaves those out.
					if *referencePrecision >= 0.02 && estimator == sim.Paths && !s.Model.LongRun {
						continue
					}
					results, err := sim.Costs(t.Context(), s.Model, sim.Options{Estimator: estimator, Precision: *referencePrecision, Seed: uint64(at)}, k.policy)
					if err != nil {
						t.Fatal(err)
					}
					cost := results[0].Cost
					t.Logf("%-14s %-7s %+5.1f standard errors", k.name, estimator, (cost.Mean-k.cost)/cost.StdError)
					if !k.agrees(cost) || !results[0].PrecisionReached {
						t.Errorf("%s, %s: %+v, for %.8g", k.name, estimator, results[0], k.cost)
					}
					if planted := (known{cost: k.cost * (1 + 8**referencePrecision), slack: k.slack}); planted.agrees(cost) {
						t.Errorf("%s, %s: a cost of %.8g would pass too", k.name, estimator, planted.cost)
					}
				}
			}
		})
	}
}

// Ten steps of 0.1 reach a limit of 1, and nine a threshold of 0.9.
func TestRoundNumbers(t *testing.T) {
	for _, failure := range []mdp.Failure{mdp.Hidden, mdp.Evident} {
		m := &mdp.Model{
			Generator: [][]float64{{0}}, WearRates: []float64{0.1}, WearLimit: 1, Failure: failure,
			InspectionIntervals: []float64{1}, Timing: mdp.Independent, Replacement: mdp.Immediate,
			PreventiveCost: []float64{1}, ReactiveCost: []float64{5}, LongRun: true,
		}
		best, err := exact.Solve(m)
		if err != nil {
			t.Fatal(err)
		}
		for _, k := range []known{
			{"optimal", policy.Thresholds(best.Thresholds), 1.0 / 9, 0},
			{"a limit of 0.9", policy.Constant(0.9), 1.0 / 9, 0},
			{"a limit of 0.8", policy.Constant(0.8), 1.0 / 8, 0},
			{"an age of 9", policy.Age(9), 1.0 / 9, 0},
			{"run-to-failure", policy.RunToFailure{}, 1.0 / 2, 0},
			{"a calendar of 10", policy.Calendar(10), 1.0 / 2, 0},
		} {
			for _, estimator := range []sim.Estimator{sim.Paths, sim.Cycles, sim.Lattice} {
				results, err := sim.Costs(t.Context(), m, sim.Options{Estimator: estimator, Precision: 0.01}, k.policy)
				if err != nil {
					t.Fatal(err)
				}
				if k.slack = 1e-8; !k.agrees(&sim.Estimate{Mean: results[0].Cost.Mean}) {
					t.Errorf("%v failures, %s, %s: %+v, for %.10g", failure, k.name, estimator, results[0].Cost, k.cost)
				}
			}
		}
	}
}
