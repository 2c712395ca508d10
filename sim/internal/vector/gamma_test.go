package vector

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mathext"
)

func draw(n int, f func() float64) []float64 {
	xs := make([]float64, n)
	for k := range xs {
		xs[k] = f()
	}
	return xs
}

func TestGammaKernelsMeetTheirTwins(t *testing.T) {
	const n = 100_003
	random := rand.New(rand.NewPCG(3, 4))
	uniform := func() float64 { return min(max(chance(random.Float64()), 0x1p-53), belowOne) }
	size := func() float64 { return math.Exp(math.Pow(12*random.Float64()-6, 3)) }
	xs, boosts, judges, shapes, rooms := draw(n, uniform), draw(n, uniform), draw(n, uniform), draw(n, size), draw(n, size)
	for name, twins := range map[string][2]func([]float64){
		"Gamma":  {func(xs []float64) { Gamma(xs, slices.Clone(boosts), judges, shapes) }, func(xs []float64) { gamma(xs, boosts, judges, shapes) }},
		"Tail":   {func(xs []float64) { Tail(xs, shapes, rooms) }, func(xs []float64) { tail(xs, shapes, rooms) }},
		"Folded": {func(xs []float64) { Folded(xs, 0.5, math.Sqrt2-1) }, func(xs []float64) { folded(xs, 0, 0.5, math.Sqrt2-1) }},
	} {
		fast, plain := slices.Clone(xs), slices.Clone(xs)
		twins[0](fast)
		twins[1](plain)
		for k := range fast {
			if fast[k] != plain[k] {
				t.Fatalf("%s gives %v in place %d, and %v in plain Go", name, fast[k], k, plain[k])
			}
		}
	}
}

func TestNormalMeetsTheLibrary(t *testing.T) {
	for u := 0.0; u <= 1; u += 1e-4 {
		p := []float64{min(max(chance(u), 2e-11), 1-2e-11)}
		want := mathext.NormalQuantile(p[0])
		if normal(p); !(math.Abs(p[0]-want) <= 1e-13*math.Abs(want)) {
			t.Fatalf("the quantile is %v, want %v", p[0], want)
		}
	}
}

// By the inequality of Dvoretzky, Kiefer and Wolfowitz, a right sample passes the
// limit with a chance of 3e-8.
func TestGammaHasItsLaw(t *testing.T) {
	const n, limit = 100_000, 3
	random := rand.New(rand.NewPCG(5, 6))
	for _, shape := range []float64{0.03, 0.7, 1, 2.5, 40, 1e4} {
		xs := draw(n, random.Float64)
		Gamma(xs, draw(n, random.Float64), draw(n, random.Float64), slices.Repeat([]float64{shape}, n))
		xs = slices.DeleteFunc(xs, func(x float64) bool { return x < 0 })
		slices.Sort(xs)
		distance := func(shape float64) (most float64) {
			for k := 0; k < len(xs); k += 500 {
				most = max(most, math.Abs(mathext.GammaIncReg(shape, xs[k])-float64(k)/float64(len(xs))))
			}
			return most * math.Sqrt(float64(len(xs)))
		}
		if len(xs) < 0.94*n || !(distance(shape) < limit) {
			t.Errorf("shape %g: %d tries are accepted, at a distance of %.1f from the law", shape, len(xs), distance(shape))
		}
		if distance(1.1*shape) < limit {
			t.Errorf("shape %g: a shape 10%% larger would pass too", shape)
		}
	}
}

func TestTailIsNeverFarBelowTheChance(t *testing.T) {
	for shape := 1e-6; shape < 1e4; shape *= 1.9 {
		for beyond := 1e-4; beyond < 400; beyond *= 1.9 {
			got, x := []float64{0}, shape+beyond
			Tail(got, []float64{shape}, []float64{x})
			if want := mathext.GammaIncRegComp(shape, x); !(got[0] >= want/2) {
				t.Fatalf("shape %g passes %g with the chance %g, and the tail is %g", shape, x, want, got[0])
			}
		}
	}
}
