package cells

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp/exact/internal/limits"
	"wearsim/mdp/mdptest"
)

var models = flag.Int("models", 8, "check the estimated error on this many random models")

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

// TestEstimatedErrorHolds values each policy again on a grid four times as fine.
func TestEstimatedErrorHolds(t *testing.T) {
	var count, above, missed int
	worst := 0.0
	for seed := uint64(0); count < *models; seed++ {
		m := mdptest.Moderate(seed)
		if m.WearScatter == 0 && !m.Inspections().Scheduled() {
			continue
		}
		p, err := New(m)
		if err != nil {
			t.Fatal(err)
		}
		solve := p.Solve
		if rng := rand.New(rand.NewPCG(seed, 1)); seed%2 == 1 {
			thresholds := p.vector()
			for i := range thresholds {
				thresholds[i] = min(1, 1.2*rng.Float64()) * m.WearLimit
			}
			solve = func() (*Result, error) { return p.Evaluate(thresholds) }
		}
		r, err := solve()
		if err != nil {
			t.Fatal(err)
		}
		if r.Error > limits.Target(m) {
			missed++
		}
		if count++; !p.affords(4 * r.curve.cells) {
			continue
		}
		nw := p.newNewton()
		var annuities [][]float64
		for _, cells := range []int{coarsest, 2 * r.curve.cells, 4 * r.curve.cells} {
			g := p.newGrid(cells)
			if err := nw.converge(g, g.planOf(r.curve.policy), nil, 1e-9, false); err != nil {
				t.Fatal(err)
			}
			annuities = append(annuities, slices.Clone(nw.rho))
		}
		limit, _ := p.extrapolate(annuities[1:])
		actual := floats.Distance(p.chain.Values(limit), r.Values, math.Inf(1)) / max(slices.Max(r.Values), 1e-300)
		if worst = max(worst, actual/limits.Target(m)); actual > r.Error {
			above++
		}
		if actual > max(limits.Target(m), r.Error) {
			t.Errorf("model %d: the error is %.2g, and was estimated at %.2g", seed, actual, r.Error)
		}
	}
	t.Logf("of %d models, %d missed the target and %d had an error above the estimate; the worst was %.2g of the target", count, missed, above, worst)
}
