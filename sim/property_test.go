package sim_test

import (
	"flag"
	"go/build"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"wearsim/mdp"
	"wearsim/policy"
	"wearsim/sim"
)

// seedProperties makes rapid repeat itself, unless its flags say otherwise.
func seedProperties(t *testing.T) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if f := flag.Lookup(name); f.Value.String() == f.DefValue {
			if err := f.Value.Set(value); err != nil {
				t.Fatal(err)
			}
		}
	}
}

// anyModel draws small models with idle and absorbing states, in every
// convention, with every kind of cost.
func anyModel(t *rapid.T) *mdp.Model {
	of := func(label string, values ...float64) float64 { return rapid.SampledFrom(values).Draw(t, label) }
	n := rapid.IntRange(1, 5).Draw(t, "states")
	m := &mdp.Model{
		WearLimit: of("limit", 1, 0.3, 2), InspectionRate: of("inspection rate", 8, 20), DiscountRate: of("discount", 1e-6, 0.3, 3),
		InspectionCost: of("fee", 0, 0.1), DowntimeCost: of("downtime", 0, 20), Start: make([]float64, n),
		Timing: mdp.Timing(of("timing", 0, 1)), Basis: mdp.Basis(of("basis", 0, 1)), Replacement: mdp.Replacement(of("replacement", 0, 1)),
	}
	m.Start[rapid.IntRange(0, n-1).Draw(t, "start")] = 1
	for range n {
		row := make([]float64, n)
		for j := range row {
			row[j] = of("rate", 0, 0.3, 2)
		}
		m.Generator = append(m.Generator, row)
		m.WearRates = append(m.WearRates, of("wear rate", 1, 0, 0.5, 3, 40))
		m.PreventiveCost = append(m.PreventiveCost, of("preventive", 1, 0.5, 3))
		m.ReactiveCost = append(m.ReactiveCost, of("reactive", 4, 10, 20))
	}
	return m
}

func TestAnyThresholdsOnAnyModel(t *testing.T) {
	seedProperties(t)
	rapid.Check(t, func(r *rapid.T) {
		m := anyModel(r)
		thresholds := make([]float64, m.Size())
		for i := range thresholds {
			thresholds[i] = m.WearLimit * rapid.SampledFrom([]float64{0.5, 0, 0.2, 0.9, 1}).Draw(r, "threshold")
		}
		o := sim.Options{Precision: 0.02, Estimator: rapid.SampledFrom([]sim.Estimator{sim.Lattice, sim.Cycles}).Draw(r, "estimator")}
		got, want := cost(t, m, o, policy.Thresholds(thresholds)).Cost, evaluate(t, m, thresholds).Cost
		if !agrees(got, want) {
			r.Fatalf("simulated %+v, exact %.12g, for thresholds %v on %+v", got, want, thresholds, m)
		}
	})
}

// Free replacements and ruinous states put much of a cost into few lives.
func TestLopsidedCosts(t *testing.T) {
	for name, c := range map[string]struct {
		thresholds []float64
		model      mdp.Model
	}{
		"a failure is dear only two moves away": {[]float64{0, 1, 0.2, 0, 0.5}, mdp.Model{
			Generator: [][]float64{{0, 0, 0, 0, 0}, {0.3, 0, 0, 0, 2}, {0.3, 2, 0, 2, 2}, {2, 0, 0, 0, 2}, {2, 2, 0.3, 0, 0}},
			Start:     []float64{0, 0, 0, 1, 0}, WearRates: []float64{1, 40, 1, 1, 3}, WearLimit: 1, InspectionRate: 8, Timing: mdp.Independent,
			PreventiveCost: []float64{1, 0, 0, 3, 0}, ReactiveCost: []float64{10, 4, 500, 10, 4}, DiscountRate: 3, Basis: mdp.PerTime,
		}},
		"only the first life costs anything": {[]float64{1, 0, 1}, mdp.Model{
			Generator: [][]float64{{0, 2, 0}, {0, 0, 0}, {2, 2, 0}},
			Start:     []float64{0, 0, 1}, WearRates: []float64{0, 3, 1}, WearLimit: 2, InspectionRate: 20, Timing: mdp.Independent,
			Replacement: mdp.Immediate, PreventiveCost: []float64{1, 0, 1}, ReactiveCost: []float64{10, 4, 10}, DiscountRate: 0.3,
		}},
	} {
		for _, estimator := range []sim.Estimator{sim.Cycles, sim.Lattice} {
			got := cost(t, &c.model, sim.Options{Estimator: estimator, Precision: 0.004}, policy.Thresholds(c.thresholds))
			checkAgrees(t, name, got.Cost, evaluate(t, &c.model, c.thresholds).Cost)
		}
	}
}

func TestSimulatorImportsNoSolver(t *testing.T) {
	var visit func(path string)
	seen := map[string]bool{}
	visit = func(path string) {
		seen[path] = true
		if strings.HasPrefix(path, "wearsim/mdp/") {
			t.Errorf("the simulator depends on %s", path)
		}
		pkg, err := build.ImportDir(filepath.Join("..", strings.TrimPrefix(path, "wearsim/")), 0)
		if err != nil {
			t.Fatal(err)
		}
		for _, next := range pkg.Imports {
			if strings.HasPrefix(next, "wearsim/") && !seen[next] {
				visit(next)
			}
		}
	}
	visit("wearsim/sim")
	if !seen["wearsim/mdp"] {
		t.Error("the walk over the imports did not find the model")
	}
}
