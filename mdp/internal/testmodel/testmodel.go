// Package testmodel makes the models that the solvers' tests and benchmarks share.
package testmodel

import (
	"math"
	"math/rand/v2"

	"wearsim/mdp"
)

// Line returns n ≥ 2 states in a line, with wear rates that rise evenly from 0.5
// to 4. With 8 states it is the paper's Example 1.
func Line(n int) *mdp.Model {
	m := &mdp.Model{
		WearLimit: 1, InspectionRate: 10, DiscountRate: 10 * 0.01 / 0.99,
		PreventiveCost: []float64{3}, ReactiveCost: []float64{10},
	}
	for i := range n {
		row := make([]float64, n)
		switch i {
		case 0:
			row[1] = 5
		case n - 1:
			row[n-2] = 5
		default:
			row[i-1], row[i+1] = 2.5, 2.5
		}
		m.Generator = append(m.Generator, row)
		m.WearRates = append(m.WearRates, 0.5+3.5*float64(i)/float64(n-1))
	}
	return m
}

// Kind says what a random model may have.
type Kind struct {
	// States is the most states.
	States int
	// Plant allows the plant costs and immediate replacement.
	Plant bool
	// Extreme lets rates and costs lie up to 1e12 apart, and λ go from 1e-3 to 1−1e-12.
	Extreme bool
}

// Random returns a checked model in any of the four conventions. Some have
// states with no wear or no way out.
func Random(rng *rand.Rand, kind Kind) *mdp.Model {
	between := func(lo, hi float64) float64 { return lo * math.Pow(hi/lo, rng.Float64()) }
	// stretch is 1, or in extreme models sometimes far from it.
	stretch := func(lo, hi float64) float64 {
		if kind.Extreme && rng.IntN(3) == 0 {
			return between(lo, hi)
		}
		return 1
	}
	n := 1 + rng.IntN(kind.States)
	m := &mdp.Model{
		WearLimit: between(0.5, 2), InspectionRate: between(2, 20),
		Timing: mdp.Timing(rng.IntN(2)), Basis: mdp.Basis(rng.IntN(2)),
	}
	slow, preventive := stretch(1e-10, 1e3), between(0.5, 5)
	reactive := preventive * between(1.05, 30) * stretch(1, 1e12)
	for i := range n {
		row := make([]float64, n)
		for j := range row {
			if j != i && rng.IntN(3) > 0 {
				row[j] = between(0.2, 5) * stretch(1e-10, 1)
				if m.Timing == mdp.Independent {
					row[j] *= stretch(1, 1e6)
				}
			}
		}
		m.Generator = append(m.Generator, row)
		if m.Timing == mdp.Coupled {
			m.InspectionRate = max(m.InspectionRate, m.ExitRate(i))
		}
		rate := between(0.3, 5) * slow * stretch(1e-12, 1)
		if rng.IntN(6) == 0 {
			rate = 0
		}
		m.WearRates = append(m.WearRates, rate)
		level := 1.0
		if kind.Plant {
			level = between(0.5, 2) * stretch(1e-3, 1e3)
		}
		m.PreventiveCost = append(m.PreventiveCost, preventive*level)
		m.ReactiveCost = append(m.ReactiveCost, reactive*level)
	}
	m.DiscountRate = m.InspectionRate * max(1e-12, between(0.005, 0.3)*stretch(1e-16, 3e3))
	if kind.Plant {
		m.Replacement = mdp.Replacement(rng.IntN(2))
		m.InspectionCost = float64(rng.IntN(2)) * between(0.01, 1)
		m.DowntimeCost = float64(rng.IntN(2)) * between(1, 100)
	}
	checked, err := m.Checked()
	if err != nil {
		panic(err) // a fault of this function
	}
	return checked
}
