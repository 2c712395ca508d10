package vector

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// kernels lists each function with its plain twin, a reference, and the
// arguments to try, from a uniform number.
var kernels = []struct {
	name        string
	fast, plain func([]float64)
	want        func(float64) float64
	argument    func(u float64) float64
	edges       []float64
}{
	{"Decay", func(xs []float64) { Decay(xs, make([]float64, len(xs))) }, func(xs []float64) { decay(xs, make([]float64, len(xs))) },
		func(x float64) float64 {
			if x > underflow {
				return 0
			}
			return math.Exp(-x)
		}, exponent, exponents},
	{"Decay's complement", func(xs []float64) { Decay(slices.Clone(xs), xs) }, func(xs []float64) { decay(slices.Clone(xs), xs) },
		func(x float64) float64 { return -math.Expm1(-x) }, exponent, exponents},
	{"Exponential", Exponential, exponential, func(p float64) float64 { return -math.Log1p(-min(p, belowOne)) }, chance, []float64{0, 1e-300, 0x1p-54, 0.5, belowOne, 1}},
}

var exponents = []float64{0, 1e-300, math.Ln2 / 2, underflow, 701, 1e300, math.Inf(1)}

func exponent(u float64) float64 { return 800 * math.Pow(u, 12) }

// chance crowds both ends of the range from 0 to 1.
func chance(u float64) float64 { return 1 / (1 + math.Exp(math.Pow(7*u-3.5, 3))) }

func TestKernelsMeetTheirTwinsAndTheReference(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, k := range kernels {
		xs := slices.Clone(k.edges)
		for len(xs) < 100_003 {
			xs = append(xs, k.argument(random.Float64()))
		}
		fast, plain := slices.Clone(xs), slices.Clone(xs)
		k.fast(fast)
		k.plain(plain)
		for i, x := range xs {
			if math.Float64bits(fast[i]) != math.Float64bits(plain[i]) {
				t.Fatalf("%s(%v) is %v, and %v in plain Go", k.name, x, fast[i], plain[i])
			}
			if want := k.want(x); !(math.Abs(fast[i]-want) <= 1e-13*math.Abs(want)) {
				t.Fatalf("%s(%v) is %v, want %v", k.name, x, fast[i], want)
			}
		}
	}
}

func TestKernelsStayWithinTheirSlices(t *testing.T) {
	for _, k := range kernels {
		for n := range 10 {
			xs := slices.Repeat([]float64{0.25}, 16)
			k.fast(xs[1:][:n])
			for i, x := range xs {
				if inside := i >= 1 && i <= n; inside == (x == 0.25) {
					t.Errorf("%s of %d numbers: place %d holds %v", k.name, n, i-1, x)
				}
			}
		}
	}
}

func BenchmarkKernels(b *testing.B) {
	var arguments, xs, gone, weights [256]float64
	for i := range arguments {
		arguments[i] = (float64(i*157%256) + 0.5) / 256
	}
	for _, k := range []struct {
		name string
		f    func([]float64)
	}{
		{"Decay", func(xs []float64) { Decay(xs, gone[:]) }}, {"decay", func(xs []float64) { decay(xs, gone[:]) }},
		{"Exponential", Exponential}, {"exponential", exponential},
		{"Gamma", func(xs []float64) { gone = arguments; Gamma(xs, gone[:], weights[:], arguments[:]) }},
		{"gamma", func(xs []float64) { gone = arguments; gamma(xs, gone[:], weights[:], arguments[:]) }},
		{"Tail", func(xs []float64) { Tail(gone[:], arguments[:], xs) }}, {"tail", func(xs []float64) { tail(gone[:], arguments[:], xs) }},
	} {
		b.Run(k.name, func(b *testing.B) {
			for b.Loop() {
				xs = arguments
				k.f(xs[:])
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(xs)), "ns/number")
		})
	}
}
