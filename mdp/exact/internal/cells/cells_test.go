package cells

import (
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp/exact/internal/limits"
	"wearsim/mdp/mdptest"
)

var (
	models = flag.Int("models", 4, "check the estimated error on this many random models")
	first  = flag.Uint64("first", 0, "the seed of the first of them")
	wide   = flag.Bool("wide", false, "draw models whose numbers lie far apart")
)

func TestConvolutionInBlocks(t *testing.T) {
	const n, length = 2, 700
	rng := rand.New(rand.NewPCG(1, 1))
	for _, width := range []int{1, 50, 129, 130, 300, length} {
		lags := make([]float64, width*n*(n+1))
		for e := range lags {
			lags[e] = rng.Float64()
		}
		h := newHistory(n, length, blockFor(length))
		k := newKernel(lags, n, n+1, h.block, h.fft)
		got, want := make([]float64, length*n), make([]float64, length*n)
		for d := range length {
			h.reach(d)
			k.addEarlier(got, h, d)
			for i := range n {
				h.term(d)[i] = rng.NormFloat64()
				for lag := 1; lag <= min(d, width-1); lag++ {
					want[d*n+i] += floats.Dot(lags[(lag*n+i)*(n+1):][:n], h.term(d-lag))
				}
			}
		}
		if miss := floats.Distance(got, want, math.Inf(1)); miss > 1e-11 {
			t.Errorf("with %d lags the sums are off by %g", width, miss)
		}
	}
}

// TestEstimatedErrorHolds solves each model again on cells up to eight times as fine.
// Every other model has random thresholds in place of the best.
func TestEstimatedErrorHolds(t *testing.T) {
	draw := mdptest.Moderate
	if *wide {
		draw = mdptest.Wide
	}
	var count, checked, above, missed int
	worst := 0.0
	for seed := *first; count < *models; seed++ {
		m := draw(seed)
		if m.WearScatter == 0 && !m.Inspections().Scheduled() {
			continue
		}
		count++
		p, err := New(m)
		if errors.Is(err, limits.ErrTooLarge) {
			t.Logf("model %d: %v", seed, err)
			continue
		} else if err != nil {
			t.Fatal(err)
		}
		pi, ch := policy(nil), &choice{}
		if rng := rand.New(rand.NewPCG(seed, 1)); seed%2 == 1 {
			thresholds := p.vector()
			for i := range thresholds {
				thresholds[i] = min(1, 1.2*rng.Float64()) * m.WearLimit
			}
			pi, ch = p.following(thresholds)
		}
		solve := func(until goal) *Result {
			r, err := p.refine(pi, ch, until)
			if err != nil {
				t.Fatalf("model %d: %v", seed, err)
			}
			return r
		}
		r, target := solve(p.full()), limits.Target(m)
		if r.Error > target {
			missed++
		}
		if !p.affords(2 * r.curve.cells) {
			continue
		}
		fine := solve(goal{1, max(2*r.curve.cells, min(8*r.curve.cells, manyCells))})
		actual := p.chain.Share(floats.SubTo(p.vector(), fine.Values, r.Values), r.Values)
		if checked++; actual > r.Error {
			above++
			t.Logf("model %d: the error is %.2g, and was estimated at %.2g", seed, actual, r.Error)
		}
		// Those who rely on the estimate allow for three times as much.
		if worst = max(worst, actual/max(target, r.Error)); !(actual <= max(target, 3*r.Error)) {
			t.Errorf("model %d: the error of %.2g is above the target, and far above its estimate", seed, actual)
		}
	}
	t.Logf("of %d models, %d missed the target; of %d checked, %d had an error above the estimate; the worst was %.2g of the larger of the two",
		count, missed, checked, above, worst)
}
