package fastmath

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestDecay(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 100_000 {
		x := 700 * math.Exp(-40*random.Float64()*random.Float64())
		left, gone := []float64{x}, []float64{0}
		Decay(left, gone)
		if math.Abs(left[0]/math.Exp(-x)-1) > 1e-12 || math.Abs(gone[0]/-math.Expm1(-x)-1) > 1e-12 {
			t.Fatalf("Decay(%g) = %g, %g", x, left[0], gone[0])
		}
	}
	left, gone := []float64{0, 1e300}, []float64{9, 9}
	if Decay(left, gone); [4]float64{left[0], gone[0], left[1], gone[1]} != [4]float64{1, 0, 0, 1} {
		t.Errorf("at the ends, left is %v and gone is %v", left, gone)
	}
}

func TestTruncated(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 100_000 {
		u, chance := 1-math.Exp(-30*random.Float64()), min(1, math.Exp(1-20*random.Float64()*random.Float64()))
		got := []float64{u}
		Truncated(got, []float64{chance})
		if want := -math.Log(1 - u*chance); math.Abs(got[0]-want) > 1e-14 || got[0] < 0 {
			t.Fatalf("Truncated(%g, %g) = %g, want %g", u, chance, got[0], want)
		}
	}
}
