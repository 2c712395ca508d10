package sim

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mathext"
)

// fitsLaw is the Kolmogorov test. A right law fails it with chance 2e-7 or less
// (Massart's bound).
func fitsLaw(sample []float64, cdf func(float64) float64) bool {
	slices.Sort(sample)
	n := float64(len(sample))
	for k, x := range sample {
		if math.Abs(cdf(x)-(float64(k)+0.5)/n) > math.Sqrt(8/n) {
			return false
		}
	}
	return true
}

func drawMany(draw func(*variates) float64) []float64 {
	var v variates
	v.reset(1)
	sample := make([]float64, 20_000)
	for k := range sample {
		sample[k] = draw(&v)
	}
	return sample
}

func TestGammaVariatesFitTheirLaw(t *testing.T) {
	for _, shape := range []float64{0.02, 0.5, 1, 7, 3000} {
		sample := drawMany(func(v *variates) float64 { return v.gamma(shape) })
		for _, claimed := range []float64{shape, 1.2 * shape} {
			if fitsLaw(sample, func(x float64) float64 { return mathext.GammaIncReg(claimed, x) }) != (claimed == shape) {
				t.Errorf("shape %g, tested as %g", shape, claimed)
			}
		}
	}
}

// The share of its gain that a gamma bridge has at time t is Beta(at, a(1−t)).
func TestCrossingsOfAGammaBridgeFitTheirLaw(t *testing.T) {
	for _, shape := range []float64{1e-6, 0.3, 4, 500} {
		for _, level := range []float64{0.05, 0.6} {
			sample := drawMany(func(v *variates) float64 { return v.crossing(shape, level) })
			for _, claimed := range []float64{shape, 3*shape + 1} {
				cdf := func(at float64) float64 { return 1 - mathext.RegIncBeta(claimed*at, claimed*(1-at), level) }
				if fitsLaw(sample, cdf) != (claimed == shape) {
					t.Errorf("shape %g and level %g, tested as shape %g", shape, level, claimed)
				}
			}
		}
	}
}

func TestCrossingsAtTheExtremes(t *testing.T) {
	var v variates
	v.reset(1)
	for _, shape := range []float64{1e-300, 1e-20, 1, 1e20, 1e100} {
		for _, level := range []float64{0, 1e-200, 0.25, 1} {
			for range 20 {
				at := v.crossing(shape, level)
				if !(at >= 0 && at <= 1) || shape >= 1e20 && math.Abs(at-level) > 1e-8 {
					t.Fatalf("a bridge of shape %g passes %g at %g", shape, level, at)
				}
			}
		}
	}
}
