package markov

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// exponential is the tests' own P(t), which shares nothing with the package's.
func exponential(m int, q []float64, t float64) *mat.Dense {
	a := mat.NewDense(m, m, slices.Clone(q))
	for i := range m {
		a.Set(i, i, 0)
		a.Set(i, i, -mat.Sum(a.RowView(i)))
	}
	a.Scale(t, a)
	a.Exp(a)
	return a
}

func plainLogLikelihood(m int, q []float64, s Series) float64 {
	sum := 0.0
	for n := 1; n < len(s.Times); n++ {
		sum += math.Log(exponential(m, q, s.Times[n]-s.Times[n-1]).At(int(s.States[n-1]), int(s.States[n])))
	}
	return sum
}

// randomChain has a cycle through all states, and half of the other moves.
func randomChain(rng *rand.Rand) (m int, q []float64) {
	m = 2 + rng.IntN(4)
	q = make([]float64, m*m)
	for i := range m {
		for j := range m {
			if j == (i+1)%m || j != i && rng.IntN(2) == 0 {
				q[i*m+j] = 0.05 + 0.4*rng.Float64()
			}
		}
	}
	return m, q
}

func randomLog(rng *rand.Rand, m int, q []float64, rows int, step func() float64) Series {
	s := Series{Times: []float64{0}, States: []uint8{0}}
	for n := range rows {
		dt, next := step(), 0
		law := exponential(m, q, dt).RawRowView(int(s.States[n]))
		for u := rng.Float64() - law[0]; u > 0 && next < m-1; u -= law[next] {
			next++
		}
		s.Times, s.States = append(s.Times, s.Times[n]+dt), append(s.States, uint8(next))
	}
	return s
}

// The estimate must be a maximum of the plain likelihood, one exponential for
// each row, although it never computes that.
func TestEstimateMaximizesThePlainLikelihood(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	steps := []func() float64{
		func() float64 { return 0.7 },
		func() float64 { return float64(1 + rng.IntN(3)) },
		func() float64 { return math.Exp(2 * rng.NormFloat64()) },
	}
	for trial := range 12 {
		m, q := randomChain(rng)
		s := randomLog(rng, m, q, 400, steps[trial%3])
		f, err := Estimate(context.Background(), []Series{s}, Options{States: m, Confidence: 0.95, Copies: 1})
		if err != nil || !f.Converged {
			t.Fatal(err, f)
		}
		best := plainLogLikelihood(m, f.Q, s)
		if math.Abs(best-f.LogLikelihood) > 1e-3 || best < plainLogLikelihood(m, q, s) {
			t.Errorf("trial %d: the log-likelihood is %v, given as %v; the truth's is %v", trial, best, f.LogLikelihood, plainLogLikelihood(m, q, s))
		}
		for _, cell := range rateCells(m, f.Exposure) {
			for _, nudge := range []float64{-0.005, 0.005} {
				other := slices.Clone(f.Q)
				other[cell] = max(0, other[cell]+nudge)
				if gain := plainLogLikelihood(m, other, s) - best; gain > 1e-4 {
					t.Errorf("trial %d: moving rate %d by %g gains %g", trial, cell, nudge, gain)
				}
			}
		}
	}
}

func TestTwoStatesMatchTheClosedForm(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	s := randomLog(rng, 2, []float64{0, 0.3, 0.8, 0}, 2000, func() float64 { return 1 })
	f, err := Estimate(context.Background(), []Series{s}, Options{States: 2, Confidence: 0.95, Copies: 1})
	if err != nil {
		t.Fatal(err)
	}
	up, down := f.Counts[1]/(f.Counts[0]+f.Counts[1]), f.Counts[2]/(f.Counts[2]+f.Counts[3])
	speed := -math.Log(1-up-down) / (up + down)
	if math.Abs(f.Q[1]-up*speed) > 1e-5 || math.Abs(f.Q[2]-down*speed) > 1e-5 || f.Inexact {
		t.Errorf("got %v, want %g and %g", f.Q, up*speed, down*speed)
	}
}

func TestOccupancyMatchesTheBridge(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 20 {
		m, q := randomChain(rng)
		i, j, span := rng.IntN(m), rng.IntN(m), math.Exp(1.5*rng.NormFloat64())
		part := span * min(1, 1.5*rng.Float64())
		want, got := make([]float64, m), make([]float64, m)
		const points = 500
		for n := range points {
			s := part * (float64(n) + 0.5) / points
			before, after := exponential(m, q, s), exponential(m, q, span-s)
			for k := range m {
				want[k] += part / points * before.At(i, k) * after.At(k, j) / exponential(m, q, span).At(i, j)
			}
		}
		NewTable(m, q).Occupancy(i, j, part, span, got)
		for k := range m {
			if math.Abs(got[k]-want[k]) > 2e-4*part {
				t.Fatalf("from %d to %d, %g of %g: got %v, want %v", i, j, part, span, got, want)
			}
		}
	}
}

func TestEstimateStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	log := []Series{{Times: []float64{0, 1, 2}, States: []uint8{0, 1, 1}}}
	if _, err := Estimate(ctx, log, Options{States: 2, Confidence: 0.95, Copies: 1}); err != context.Canceled {
		t.Errorf("got %v", err)
	}
}
