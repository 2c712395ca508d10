package vector

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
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
	xs, boosts, shapes, rooms := draw(n, uniform), draw(n, uniform), draw(n, size), draw(n, size)
	// result picks one of the three that a try gives.
	result := func(try func(_, _, _, _ []float64), which int) func([]float64) {
		return func(xs []float64) {
			all := [][]float64{xs, slices.Clone(boosts), make([]float64, n)}
			try(all[0], all[1], all[2], shapes)
			copy(xs, all[which])
		}
	}
	for name, twins := range map[string][2]func([]float64){
		"Gamma":          {result(Gamma, 0), result(gamma, 0)},
		"Gamma's chance": {result(Gamma, 1), result(gamma, 1)},
		"Gamma's weight": {result(Gamma, 2), result(gamma, 2)},
		"Tail":           {func(xs []float64) { Tail(xs, shapes, rooms) }, func(xs []float64) { tail(xs, shapes, rooms) }},
		"Folded":         {func(xs []float64) { Folded(xs, 0.5, math.Sqrt2-1) }, func(xs []float64) { folded(xs, 0, 0.5, math.Sqrt2-1) }},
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
		tries, chances, xs := draw(n, random.Float64), draw(n, random.Float64), []float64{}
		Gamma(tries, chances, make([]float64, n), slices.Repeat([]float64{shape}, n))
		for k, x := range tries {
			if random.Float64() < chances[k] {
				xs = append(xs, x)
			}
		}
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

func TestGammaWeightsHaveTheMeanOne(t *testing.T) {
	for d := 2.0 / 3; d < 1e3; d *= 1.1 {
		logGamma, _ := math.Lgamma(d + 1.0/3)
		want := math.Sqrt(2*math.Pi) * math.Exp((d-1.0/6)*math.Log(d)-d-logGamma)
		if got := polynomial(1/(d+0.5), triesSeries[:]); !(math.Abs(got-want) < 1e-11) {
			t.Errorf("at d = %g there are %.13g tries, want %.13g", d, got, want)
		}
	}
	const n = 1 << 16
	for _, shape := range []float64{1, 2.5, 40} {
		k := -0.5
		xs, weights := draw(n, func() float64 { k++; return k / n }), make([]float64, n)
		Gamma(xs, slices.Clone(xs), weights, slices.Repeat([]float64{shape}, n))
		if all, mean := floats.Sum(weights)/n, floats.Dot(weights, xs)/n; !(math.Abs(all-1) < 1e-6 && math.Abs(mean/shape-1) < 1e-4) {
			t.Errorf("shape %g: the weights have the mean %v, and the variates %v", shape, all, mean)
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
