package sim_test

import (
	"math"
	"testing"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/policy"
	"wearsim/scenarios"
	"wearsim/sim"
)

// limit is how many standard errors an estimate may miss by. Student's t with
// 31 degrees of freedom exceeds it with chance 3e-8, so that a correct program
// fails one of a thousand such checks less than once in 10,000 seeds.
const limit = 7.3

var conventions = [][]string{
	{"inspection.timing=coupled", "discount.basis=inspection"},
	{"inspection.timing=coupled", "discount.basis=time"},
	{"inspection.timing=independent", "discount.basis=inspection"},
	{"inspection.timing=independent", "discount.basis=time"},
}

const (
	plant   = "../scenarios/plant.yaml"
	awkward = "../scenarios/awkward/"
)

func load(t testing.TB, source string, set ...string) *mdp.Model {
	t.Helper()
	s, err := scenarios.Load(source, set...)
	if err != nil {
		t.Fatal(err)
	}
	return s.Model
}

func optimum(t testing.TB, m *mdp.Model) *exact.Solution {
	t.Helper()
	s, err := exact.Solve(m)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func evaluate(t testing.TB, m *mdp.Model, thresholds []float64) *exact.Solution {
	t.Helper()
	s, err := exact.Evaluate(m, thresholds)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func cost(t testing.TB, m *mdp.Model, o sim.Options, p policy.Policy) *sim.Result {
	t.Helper()
	results, err := sim.Costs(t.Context(), m, o, p)
	if err != nil {
		t.Fatal(err)
	}
	return results[0]
}

func agrees(e *sim.Estimate, want float64) bool {
	return math.Abs(e.Mean-want) <= limit*e.StdError+1e-9*math.Abs(want)
}

func checkAgrees(t testing.TB, what string, e *sim.Estimate, want float64) {
	t.Helper()
	if e == nil {
		t.Errorf("%s: no estimate, want %.9g", what, want)
	} else if !agrees(e, want) {
		t.Errorf("%s: %.9g with standard error %.2g, want %.9g", what, e.Mean, e.StdError, want)
	}
}

// stormy returns models whose costs hinge on rare states.
func stormy() map[string]*mdp.Model {
	model := func(timing mdp.Timing, inspectionRate float64, generator [][]float64, wearRates []float64, reactive ...float64) *mdp.Model {
		return &mdp.Model{
			Generator: generator, WearRates: wearRates, WearLimit: 1, InspectionRate: inspectionRate, Timing: timing,
			PreventiveCost: []float64{1}, ReactiveCost: reactive, DiscountRate: 0.05, Basis: mdp.PerTime,
		}
	}
	twoSteps := [][]float64{{0, 0.05, 0}, {20, 0, 0.01}, {10, 0, 0}}
	settled := model(mdp.Independent, 1.5, [][]float64{{0, 0.03, 0, 0.0015}, {0, 0, 0.003, 0}, {0, 0.002, 0, 0.001}, {0.004, 0.002, 0.002, 0}}, []float64{4, 0.25, 13, 0}, 20)
	settled.DiscountRate, settled.Basis = 2.4, mdp.PerInspection
	return map[string]*mdp.Model{
		"one in 1e8":               model(mdp.Coupled, 10, [][]float64{{0, 1e-7}, {5, 0}}, []float64{1, 50}, 4, 1e8),
		"gale then hurricane":      model(mdp.Independent, 30, twoSteps, []float64{1, 1.5, 50}, 500),
		"the same, coupled":        model(mdp.Coupled, 30, twoSteps, []float64{1, 1.5, 50}, 500),
		"short storms, ruinous":    model(mdp.Independent, 200, [][]float64{{0, 0.1}, {50, 0}}, []float64{1, 5}, 1e6),
		"almost nothing is random": settled,
	}
}
