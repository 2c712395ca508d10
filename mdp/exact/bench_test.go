package exact_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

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
	passes := 0
	for b.Loop() {
		passes = must(b)(run(m)).Iterations
	}
	b.ReportMetric(float64(passes), "passes")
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
