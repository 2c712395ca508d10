package tune_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"wearsim/sim/study/internal/tune"
)

// exactly returns the objective of a function, and counts its calls.
func exactly(f func([]float64) float64, calls *int) tune.Objective {
	return func(points [][]float64, _ float64) (costs []tune.Cost, _ error) {
		for _, x := range points {
			*calls++
			costs = append(costs, tune.Cost{Mean: f(x)})
		}
		return costs, nil
	}
}

func TestShapesOfOneParameter(t *testing.T) {
	for name, c := range map[string]struct {
		tune.Range
		f     func(x float64) float64
		least float64
	}{
		"smooth":           {tune.Range{Low: 0, High: 5}, func(x float64) float64 { return 1 + math.Pow(x-1.234, 2) }, 1},
		"at the top":       {tune.Range{Low: -3, High: 5}, func(x float64) float64 { return 6 - x }, 1},
		"near the top":     {tune.Range{Low: 0, High: 5}, func(x float64) float64 { return 1 + math.Pow(x-4.97, 2) }, 1},
		"a kink":           {tune.Range{Low: 0, High: 5}, func(x float64) float64 { return 1 + math.Abs(x-math.E)/10 }, 1},
		"steps":            {tune.Range{Low: 1, High: 400}, func(x float64) float64 { return 1 + math.Abs(math.Ceil(x/14)-7) }, 1},
		"a jump":           {tune.Range{Low: 0, High: 5}, func(x float64) float64 { return 1 + math.Mod(x+2.7, 5)/10 }, 1},
		"two dips":         {tune.Range{Low: 0, High: 10}, func(x float64) float64 { return min(1.2+math.Pow(x-2, 2), 1+math.Pow(x-7.7, 2)) }, 1},
		"far too wide":     {tune.Range{Low: 0, High: 100}, func(x float64) float64 { return min(1+5*math.Pow(x-0.4, 2), 1.5+max(0.4-x, 0)) }, 1},
		"many powers":      {tune.Range{Low: 1e-9, High: 1e3}, func(x float64) float64 { return 1 + math.Pow(math.Log(x/3e-7), 2) }, 1},
		"narrow, far away": {tune.Range{Low: 1e6, High: 1e6 + 1}, func(x float64) float64 { return 1 + math.Pow(x-1e6-0.3217, 2) }, 1},
	} {
		calls, f := 0, func(x []float64) float64 { return c.f(x[1]) + x[0] - 7 }
		x, err := tune.Minimize([]tune.Range{{Low: 7, High: 7}, c.Range}, exactly(f, &calls), 1e-6)
		if err != nil || f(x) > c.least+2e-5 || x[1] < c.Low || x[1] > c.High || calls > 70 {
			t.Errorf("%s: %g at %v after %d calls, and error %v", name, f(x), x, calls, err)
		}
	}
}

func TestValleysOfTwoParameters(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		// The valley is up to 30 times as long as it is wide, and a little bent.
		x0, y0, narrow := 0.1+0.8*random.Float64(), 0.1+0.8*random.Float64(), math.Pow(30, random.Float64())
		sin, cos := math.Sincos(math.Pi * random.Float64())
		f := func(p []float64) float64 {
			along, across := cos*(p[0]-x0)+sin*(p[1]-y0), cos*(p[1]-y0)-sin*(p[0]-x0)
			return 1 + 0.1*(along*along+math.Pow(narrow*(across+0.1*along*along), 2))
		}
		calls := 0
		x, err := tune.Minimize([]tune.Range{{High: 1}, {High: 1}}, exactly(f, &calls), 1e-6)
		if err != nil || f(x) > 1+1e-5 || calls > 300 {
			t.Errorf("%g at %v for (%g, %g), %g times as narrow, after %d calls; error %v", f(x), x, x0, y0, narrow, calls, err)
		}
	}
}

func TestNoiseCostsLessThanThePrecision(t *testing.T) {
	const tolerance, runs = 0.001, 200
	random := rand.New(rand.NewPCG(3, 4))
	for _, ranges := range [][]tune.Range{{{High: 3}}, {{High: 3}, {High: 3}}} {
		regret := 0.0
		for range runs {
			floor := 0.5 + 2*random.Float64()
			f := func(point []float64) float64 {
				y := 1.0
				for _, x := range point {
					y += 0.3 * (math.Exp(x-floor) - (x - floor) - 1)
				}
				return y
			}
			x, _ := tune.Minimize(ranges, func(points [][]float64, precision float64) (costs []tune.Cost, _ error) {
				for _, x := range points {
					costs = append(costs, tune.Cost{Mean: f(x) * (1 + precision/2*random.NormFloat64()), HalfWidth: precision * f(x)})
				}
				return costs, nil
			}, tolerance)
			regret += (f(x) - 1) / runs
		}
		if regret > tolerance/3 {
			t.Errorf("with %d parameters the mean regret is %g", len(ranges), regret)
		}
	}
}

func TestAStoppedSearchGivesTheBestSoFar(t *testing.T) {
	stop := errors.New("stop")
	x, err := tune.Minimize([]tune.Range{{High: 1024}}, func(points [][]float64, _ float64) ([]tune.Cost, error) {
		return []tune.Cost{{Mean: 3}, {Mean: 2}, {Mean: 4}}, stop
	}, 1e-6)
	if err != stop || x[0] != 1 {
		t.Errorf("got %v and %v, want the second point and the error", x, err)
	}
}
