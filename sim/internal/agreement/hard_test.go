package agreement

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"wearsim/mdp/exact"
	"wearsim/policy"
	"wearsim/scenarios"
	"wearsim/sim"
	"wearsim/sim/study"
)

// eachHard runs a test on each scenario that defeats a plain simulator.
func eachHard(t *testing.T, test func(*testing.T, *scenarios.Scenario)) {
	files, _ := filepath.Glob("../../../scenarios/hard/*.yaml")
	if len(files) == 0 {
		t.Fatal("there are no hard scenarios")
	}
	for _, file := range files {
		t.Run(strings.TrimSuffix(filepath.Base(file), ".yaml"), func(t *testing.T) {
			s, err := scenarios.Load(file)
			if err != nil {
				t.Fatal(err)
			}
			test(t, s)
		})
	}
}

func TestHardModels(t *testing.T) {
	eachHard(t, func(t *testing.T, s *scenarios.Scenario) {
		m := s.Model
		best, err := optimal(m)
		if err != nil {
			t.Fatal(err)
		}
		constant := slices.Repeat([]float64{0.6 * m.WearLimit}, m.Size())
		rival, err := exact.Evaluate(m, constant)
		if err != nil {
			t.Fatal(err)
		}
		all := []known{best, solved("a constant limit", policy.Thresholds(constant), rival.Cost, rival.Values, rival.Error)}
		precisions, runs := []float64{0.05, 0.001}, sized(*repeats, 1, 200)
		if s.Name == "Underflow" { // its shortest run takes half a second
			precisions, runs = []float64{0.1, 0.02}[:sized(0, 1, 2)], sized(*repeats, 1, 50)
		}
		for at, precision := range precisions {
			t.Run(fmt.Sprint(precision), func(t *testing.T) {
				r := gather(runs, func(job int, r *record) {
					r.run(t.Context(), trial{s.Name, m, all, sim.Options{Precision: precision, Seed: uint64(at<<20 + job)}})
				})
				if r.judge(t, usualStandard); r.refused+r.warned > 0 {
					t.Errorf("%d runs were refused, and %d warned", r.refused, r.warned)
				}
			})
		}
	})
}

func TestHardModelsAreValidated(t *testing.T) {
	eachHard(t, func(t *testing.T, s *scenarios.Scenario) {
		// The full study takes the usual chance of a false alarm.
		o := study.ValidateOptions{}
		if !*full {
			o.Precision, o.FalseAlarm = 0.05, 1e-5
		}
		for seed := range uint64(sized(*repeats, 1, 4)) {
			o.Seed = seed
			ctx, release := context.WithTimeout(t.Context(), *patience)
			v, err := study.Validate(ctx, s, o)
			release()
			if err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			if !v.Passed {
				t.Errorf("seed %d: %s", seed, v.Verdict)
			}
		}
	})
}
