package sim

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// A large fleet gets the fewest runs. Here each group's cost is exponential, so
// that the law of the fleet's is known.
func TestTheFewestRunsGiveAnHonestRangeAndInterval(t *testing.T) {
	const forecasts = 400
	random, fleet := rand.New(rand.NewPCG(1, 1)), distuv.Gamma{Alpha: maxGroups, Beta: 1}
	inRange, covered := 0.0, 0.0
	for k := range forecasts {
		l := newLedger(1, maxGroups)
		for range fewestRuns * maxGroups {
			l.add([]float64{random.ExpFloat64()})
		}
		r := l.ranges(key(k), studentQuantile(0.95, fewestRuns))[0]
		inRange += (fleet.CDF(r.Q95) - fleet.CDF(r.Q05)) / forecasts
		if r.Low <= fleet.Mean() && fleet.Mean() <= r.High {
			covered += 1.0 / forecasts
		}
	}
	// The standard errors are 0.001 and 0.011. Plain quantiles of the mixed histories hold 0.88.
	if t.Logf("ranges hold %.4f, intervals %.3f", inRange, covered); math.Abs(inRange-0.9) > 0.007 || math.Abs(covered-0.95) > 0.048 {
		t.Error("they should hold 0.9 and 0.95")
	}
}
