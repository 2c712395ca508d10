package gain

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"wearsim/mdp"
	"wearsim/mdp/exact/internal/annuity"
	"wearsim/mdp/exact/internal/flow"
)

// TestLaplaceTransform sets a projected law against exp(τ(Q − η diag(r))), or the
// resolvent, and against its own distribution function.
func TestLaplaceTransform(t *testing.T) {
	const n, s, cell, nodes = 4, 1.5, 1.0 / 1024, 20 * 1024
	for _, scatter := range []float64{0, 1e-7, 3e-4, 0.3} {
		for _, poisson := range []bool{false, true} {
			m, err := (&mdp.Model{
				Generator: [][]float64{{0, 2, 0, 1}, {1, 0, 30, 0}, {0, 40, 0, 1}, {0.5, 0, 0.5, 0}},
				WearRates: []float64{0, 0.7, 2, 0.7}, WearLimit: nodes * cell, WearScatter: scatter,
				InspectionRate: 4, Timing: mdp.Independent, Basis: mdp.PerTime, DiscountRate: 0.2,
				PreventiveCost: []float64{1}, ReactiveCost: []float64{2},
			}).Checked()
			if err != nil {
				t.Fatal(err)
			}
			eta := s
			if scatter > 0 {
				eta = math.Log1p(scatter*s) / scatter
			}
			generator, identity := annuity.Generator(m, 1, 0.2), annuity.Generator(m, 0, -1)
			minusA, b := annuity.Poisson(m)
			law := Schedule(m, generator, 0.6, 1, identity)
			for i, rate := range m.WearRates {
				generator[i*n+i] -= eta * rate
				minusA[i*n+i] -= eta * rate
			}
			k, j := flow.RealExp(n, generator, 0.6)
			if poisson {
				law, j = Poisson(m, identity), flow.RealResolvent(n, minusA)
				k = flow.Times(j, b, n)
			}
			var want []float64
			for i := range n {
				want = slices.Concat(want, k[i*n:][:n], j[i*n:][:n])
			}

			const middle = 700
			got, below := make([]float64, 2*n*n), make([]float64, 2*n*n)
			for c, mass := range slices.Collect(slices.Chunk(law.Project(cell, nodes), 2*n*n)) {
				floats.AddScaled(got, math.Exp(-s*cell*float64(c)), mass)
				if c <= middle {
					floats.Add(below, mass)
				}
			}
			// Sharing a gain between two nodes adds at most a quarter of a cell squared to its variance.
			if miss := floats.Distance(got, want, math.Inf(1)); miss > s*s*cell*cell/8 {
				t.Errorf("scatter %g, Poisson %v: the transform is off by %g", scatter, poisson, miss)
			}
			if miss := floats.Distance(below, law.Below((middle+0.5)*cell), math.Inf(1)); miss > 2e-6 {
				t.Errorf("scatter %g, Poisson %v: the distribution function is off by %g", scatter, poisson, miss)
			}
		}
	}
}

func TestIncompleteGammaOfALargeShape(t *testing.T) {
	for z := -8.0; z <= 8; z += 0.7 {
		x := largeShape + z*math.Sqrt(largeShape)
		if got, want := lower(largeShape, x), mathext.GammaIncReg(largeShape, x); math.Abs(got-want) > 1e-12 {
			t.Errorf("%g deviations out: got %v, want %v", z, got, want)
		}
	}
}
