package study_test

import (
	"flag"
	"io"
	"math"
	"testing"

	"wearsim/mdp/mdptest"
	"wearsim/report"
	"wearsim/scenarios"
	"wearsim/sim"
	"wearsim/sim/study"
)

var comparedModels = flag.Int("compared-models", 3, "how many random models to compare the default policies on")

// Each default policy is tuned and priced by the solver, and checked by the simulator.
func TestDefaultPoliciesOnRandomModels(t *testing.T) {
	rows, held := 0, 0
	for seed := uint64(1); seed <= uint64(*comparedModels); seed++ {
		s := &scenarios.Scenario{Name: "random", Model: mdptest.Moderate(seed)}
		c, err := study.Compare(t.Context(), s, study.CompareOptions{Options: sim.Options{Precision: 0.03, Seed: seed}})
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
			continue
		}
		for _, row := range c.Policies {
			if row.Exact == nil || row.Cost == nil {
				t.Errorf("seed %d: %s lacks a cost", seed, row.Spec)
				continue
			}
			exact, slack := *row.Exact, (1e-8+3*row.ExactError)**row.Exact
			if math.Abs(row.Cost.Mean-exact) > 7.3*row.Cost.StdError+slack {
				t.Errorf("seed %d: %s costs %g exactly and %+v by simulation; warnings %q", seed, row.Spec, exact, *row.Cost, c.Warnings)
			}
			if optimum := *c.Policies[0].Exact; !row.Calendar && exact < optimum*(1-1e-4) && !warns(c, "shape") {
				t.Errorf("seed %d: %s costs %g, and the optimum %g", seed, row.Spec, exact, optimum)
			}
			if row.Name == "age" && row.Cost.StdError > slack {
				if rows++; row.Cost.Low <= exact && exact <= row.Cost.High {
					held++
				}
			}
		}
		for _, format := range []report.Format{report.JSON, report.Terminal} {
			if err := report.Compare(c).Write(io.Discard, format); err != nil {
				t.Errorf("seed %d: %v", seed, err)
			}
		}
	}
	t.Logf("%d of %d intervals hold the best age's exact cost", held, rows)
}
