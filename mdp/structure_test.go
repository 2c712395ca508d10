package mdp_test

import (
	"math/rand/v2"
	"testing"

	"wearsim/mdp"
)

// Small whole rates make ties common, and let the definitions be checked exactly.
func TestStructureMatchesTheDefinitions(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	seen := map[[3]bool]bool{}
	for range 5000 {
		n, q := 1+rng.IntN(4), 1+rng.IntN(8)
		m := &mdp.Model{InspectionRate: float64(q) * 0.1}
		tails := make([][]int, n) // tails[i][k] is Σ_{j≥k} Q_ij
		wantDefined := true
		for i := range n {
			rates, row := make([]int, n), make([]float64, n)
			for j := range n {
				if j != i {
					rates[j] = max(0, rng.IntN(5)-2)
					rates[i] -= rates[j]
					row[j] = float64(rates[j]) * 0.1
				}
			}
			m.Generator, tails[i] = append(m.Generator, row), make([]int, n+1)
			for k := n - 1; k >= 0; k-- {
				tails[i][k] = tails[i][k+1] + rates[k]
			}
			wantDefined = wantDefined && -rates[i] <= q
		}
		wantMonotone, wantIFR := true, wantDefined
		for i := 1; i < n; i++ {
			for k := range n {
				entry := tails[i][k] - tails[i-1][k] // of T⁻¹QT
				if k == i {
					entry += q
				} else if entry < 0 {
					wantMonotone = false
				}
				wantIFR = wantIFR && entry >= 0
			}
		}
		ifr, defined := m.IFR()
		got, want := [3]bool{m.Monotone(), ifr, defined}, [3]bool{wantMonotone, wantIFR, wantDefined}
		if seen[want] = true; got != want {
			t.Fatalf("Q = %v, q = %g: monotone, IFR and defined are %v, want %v", m.Generator, m.InspectionRate, got, want)
		}
	}
	if len(seen) != 5 {
		t.Errorf("only these cases came up: %v", seen)
	}
}
