package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"wearsim/mdp"
	"wearsim/mdp/exact"
)

// findConventions lists the other conventions under which the claims would
// pass, by the exact solution of each.
func (v *validator) findConventions() {
	type fit struct {
		name string
		miss float64
	}
	var fits []fit
	for _, timing := range []mdp.Timing{mdp.Coupled, mdp.Independent} {
		for _, basis := range []mdp.Basis{mdp.PerInspection, mdp.PerTime} {
			other := *v.model
			other.Timing, other.Basis = timing, basis
			if timing == v.model.Timing && basis == v.model.Basis {
				continue
			}
			solution, err := solverFor(&other).optimal()
			if err != nil { // coupled timing needs frequent inspections
				continue
			}
			if miss := v.miss(solution); miss <= 1 && miss < v.miss(v.optimum) {
				fits = append(fits, fit{fmt.Sprintf("inspection.timing=%s discount.basis=%s", timing, basis), miss})
			}
		}
	}
	slices.SortStableFunc(fits, func(a, b fit) int { return cmp.Compare(a.miss, b.miss) })
	for _, f := range fits {
		// A convention that is merely near a far better one explains nothing.
		if f.miss <= 3*fits[0].miss+1e-3 {
			v.Fits = append(v.Fits, f.name)
		}
	}
}

// miss returns how far the worst claim lies from a solution, beyond its
// rounding, as a share of what the checks let pass.
func (v *validator) miss(s *exact.Solution) float64 {
	worst := 0.0
	for _, c := range v.values {
		value := s.At(c.wear)[c.state]
		if beyond := math.Abs(c.value-value) - c.slack; beyond > 0 {
			worst = max(worst, beyond/(v.Precision*value))
		}
	}
	for _, c := range v.thresholds {
		worst = max(worst, (math.Abs(c.value-s.Thresholds[c.state])-c.slack)/(moveStep/2*v.model.WearLimit))
	}
	return worst
}
