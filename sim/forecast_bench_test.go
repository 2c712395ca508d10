package sim_test

import (
	"fmt"
	"testing"

	"wearsim/policy"
	"wearsim/sim"
)

var pumpThresholds = policy.Thresholds{2.3766, 2.3384, 2.1562}

// BenchmarkForecast follows pumps for five years, to ±1%, on one core.
func BenchmarkForecast(b *testing.B) {
	m := load(b, "pump")
	for _, f := range []sim.Future{{NewParts: 1}, {NewParts: 100}, {NewParts: 1000}, {NewParts: 10_000}, {NewParts: 100, Shared: true}} {
		f.Horizon = 5 * 365.25
		b.Run(fmt.Sprintf("parts=%d/shared=%t", f.NewParts, f.Shared), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				o, _, err := sim.Forecast(b.Context(), m, sim.Options{Precision: 0.01, Workers: 1}, pumpThresholds, f)
				if err != nil || !o.PrecisionReached {
					b.Fatal(o, err)
				}
				b.ReportMetric(float64(o.Runs), "runs")
			}
		})
	}
}
