package sim_test

import (
	"testing"

	"wearsim/policy"
	"wearsim/sim"
)

// BenchmarkCosts gives the time to a precision on one core, and the time for
// each event.
func BenchmarkCosts(b *testing.B) {
	for _, c := range []struct {
		name, scenario string
		set            []string
		age            float64
		estimator      sim.Estimator
		precision      float64
	}{
		{"lattice/example1", "example1", nil, 0, sim.Lattice, 1e-4},
		{"lattice/example3", "example3", nil, 0, sim.Lattice, 1e-4},
		{"lattice/example4", "example4", nil, 0, sim.Lattice, 1e-4},
		{"lattice/example1-age", "example1", nil, 0.192, sim.Lattice, 1e-4},
		{"lattice/example1-independent", "example1", conventions[3], 0, sim.Lattice, 1e-4},
		{"cycles/example1", "example1", nil, 0, sim.Cycles, 2e-3},
		{"paths/example1", "example1", nil, 0, sim.Paths, 5e-3},
	} {
		b.Run(c.name, func(b *testing.B) {
			m := load(b, c.scenario, c.set...)
			var p policy.Policy = policy.Thresholds(optimum(b, m).Thresholds)
			if c.age > 0 {
				p = policy.Age(c.age)
			}
			o := sim.Options{Estimator: c.estimator, Precision: c.precision, Workers: 1}
			var events int64
			for b.Loop() {
				o.Seed++
				events += cost(b, m, o, p).Events
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(events), "ns/event")
		})
	}
}
