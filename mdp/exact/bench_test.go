package exact_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/mdp/internal/testmodel"
)

func benchmarkLines(b *testing.B, run func(*mdp.Model) (*exact.Solution, error)) {
	for _, n := range []int{8, 20, 50, 100, 200, 500} {
		b.Run(fmt.Sprint("states=", n), func(b *testing.B) { benchmarkModel(b, testmodel.Line(n), run) })
	}
}

func benchmarkModel(b *testing.B, m *mdp.Model, run func(*mdp.Model) (*exact.Solution, error)) {
	b.ReportAllocs()
	var s *exact.Solution
	for b.Loop() {
		s = must(b)(run(m))
	}
	b.ReportMetric(float64(s.Iterations), "passes")
	b.ReportMetric(1e6*s.Error, "error-ppm")
}

func BenchmarkSolveLine(b *testing.B)        { benchmarkLines(b, exact.Solve) }
func BenchmarkBestConstantLine(b *testing.B) { benchmarkLines(b, exact.BestConstant) }

// BenchmarkSolveHard makes the line of 500 states hard in several ways.
func BenchmarkSolveHard(b *testing.B) {
	for _, c := range []struct {
		name   string
		change func(*mdp.Model)
	}{
		{"patient", func(m *mdp.Model) { m.DiscountRate = 1e-11 }},
		{"idle", func(m *mdp.Model) { m.WearRates[0] = 0 }},
		{"stiff", func(m *mdp.Model) { m.WearRates[0] = 1e-12 }},
		{"graded", func(m *mdp.Model) {
			for i := range m.WearRates {
				m.WearRates[i] = 4 * math.Pow(1e-12, float64(i)/499)
			}
		}},
		{"dense", func(m *mdp.Model) {
			for i, row := range m.Generator {
				for j := range row {
					row[j] += float64(1+(i*j)%3) / 500
				}
			}
		}},
	} {
		b.Run(c.name, func(b *testing.B) {
			m := testmodel.Line(500)
			c.change(m)
			benchmarkModel(b, m, exact.Solve)
		})
	}
}

// BenchmarkSweepPoint does what a sweep asks of the solver at each point.
func BenchmarkSweepPoint(b *testing.B) {
	for _, name := range []string{"example1", "example4"} {
		b.Run(name, func(b *testing.B) {
			m := load(b, "scenarios/"+name+".yaml")
			for b.Loop() {
				best := must(b)(exact.Solve(m))
				bounds, err := exact.Bounds(m)
				if err != nil {
					b.Fatal(err)
				}
				for _, thresholds := range [][]float64{best.Thresholds, bounds, slices.Repeat([]float64{m.WearLimit}, m.Size())} {
					must(b)(exact.Evaluate(m, thresholds))
				}
				must(b)(exact.BestConstant(m))
				mustAge(b)(exact.BestAge(m))
			}
		})
	}
}

// BenchmarkAt finds V at 100,000 wears.
func BenchmarkAt(b *testing.B) {
	s := must(b)(exact.Solve(testmodel.Line(8)))
	for b.Loop() {
		for k := range 100_000 {
			s.At(float64(k) / 100_000)
		}
	}
}

func BenchmarkBestConstantStiff(b *testing.B) {
	m := testmodel.Line(500)
	m.WearRates[0] = 1e-12
	benchmarkModel(b, m, exact.BestConstant)
}

// pumpWithStates returns the pump with n states in a line, whose wear rates rise
// evenly over the pump's own range.
func pumpWithStates(t testing.TB, n int, set ...string) *mdp.Model {
	m := load(t, "scenarios/pump.yaml", set...)
	line := testmodel.Line(n)
	m.States, m.Start, m.Generator, m.WearRates = nil, nil, line.Generator, nil
	m.PreventiveCost, m.ReactiveCost = m.PreventiveCost[:1], m.ReactiveCost[:1]
	for i, row := range m.Generator {
		floats.Scale(0.02, row)
		m.WearRates = append(m.WearRates, 0.005+0.045*float64(i)/float64(n-1))
	}
	return m
}

// BenchmarkPlant solves the pump, which lasts for about 11 inspections, and harder forms of it.
func BenchmarkPlant(b *testing.B) {
	pump := func(set ...string) *mdp.Model { return load(b, "scenarios/pump.yaml", set...) }
	for _, c := range []struct {
		name  string
		model *mdp.Model
	}{
		{"pump", pump()},
		{"no-scatter", pump("wear.scatter=0")},
		{"tiny-scatter", pump("wear.scatter=1e-6")},
		{"poisson", pump("inspection.rate=0.07", "inspection.timing=independent")},
		{"intervals=8", pump("inspection.interval=[7, 14, 21, 28, 42, 56, 84, 112]")},
		{"intervals=32", pump(evenIntervals(mdp.MaxIntervals))},
		{"states=30", pumpWithStates(b, 30)},
		{"inspections=110", pump("inspection.interval=1.4")},
		{"inspections=2200", pump("inspection.interval=0.07")},
		{"inspections=2200,no-scatter", pump("inspection.interval=0.07", "wear.scatter=0")},
		{"states=30,inspections=2200", pumpWithStates(b, 30, "inspection.interval=0.05")},
	} {
		b.Run(c.name, func(b *testing.B) {
			benchmarkModel(b, c.model, exact.Solve)
		})
	}
}

func BenchmarkBestAge(b *testing.B) {
	for _, name := range []string{"example1", "example4", "pump", "hard/five-years", "hard/twenty-five-years"} {
		b.Run(name, func(b *testing.B) {
			m := load(b, "scenarios/"+name+".yaml")
			for b.Loop() {
				mustAge(b)(exact.BestAge(m))
			}
		})
	}
}
