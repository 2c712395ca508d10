package fit

import (
	"math"
	"testing"
)

func wantInterval(t *testing.T, what string, got Rate, low, high float64) {
	t.Helper()
	if got.High == nil || math.Abs(got.Low-low) > 1e-3*low || math.Abs(*got.High-high) > 1e-3*high {
		t.Errorf("%s: got %v to %v, want %v to %v", what, got.Low, optional(got.High), low, high)
	}
}

// Parts that are each read twice, a day apart, are a plain sample of speeds, so
// the interval must be Student's. The quantiles are a table's, for 4 degrees of freedom.
func TestAWearRatesIntervalHasItsStatedLevel(t *testing.T) {
	wear := table(t, "wear.csv", "unit,time,wear a,0,0 a,1,8 b,0,0 b,1,9 c,0,0 c,1,10 d,0,0 d,1,11 e,0,0 e,1,12")
	for level, quantile := range map[float64]float64{0: 2.776, 0.9: 2.132, 0.95: 2.776, 0.99: 4.604} {
		r := mustFit(t, Options{Environment: daily(t, "aaa"), Wear: wear, Confidence: level})
		half := quantile * math.Sqrt(2.5/5)
		wantInterval(t, "level "+formatNumber(level), *r.States[0].Wear, 10-half, 10+half)
	}
}

// Five moves in ten days have Jeffreys' interval: the quantiles of χ² with 11
// degrees of freedom, over 20.
func TestAMovesIntervalHasItsStatedLevel(t *testing.T) {
	env := table(t, "env.csv", "time,state 0,a 2,b 3,a 5,b 6,a 8,b 9,a 11,b 12,a 14,b")
	for level, quantiles := range map[float64][2]float64{0.9: {4.575, 19.675}, 0.95: {3.816, 21.920}} {
		r := mustFit(t, Options{Environment: env, EveryChange: true, Confidence: level})
		wantInterval(t, "level "+formatNumber(level), r.Moves[0].Rate, quantiles[0]/20, quantiles[1]/20)
	}
}
