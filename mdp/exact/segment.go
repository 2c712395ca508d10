package exact

import (
	"math"

	"wearsim/mdp/exact/internal/mmatrix"
)

// segment is the equation of U between two neighbouring thresholds, where the
// set K of states that wait is fixed. At a depth t below the segment's top,
//
//	wear_i u_i′(t) = Σ_j rates_ij (u_j − u_i) − slack_i u_i + source_i.
type segment struct {
	*system
	rates, slack, source []float64
	// out is slack plus the row's rates: the diagonal of A − BK.
	out []float64
	// stiffness is the largest out/wear, which is +Inf if a state is idle.
	stiffness float64

	// factors solves one implicit step of length factored, or of none if that is 0.
	factors   *mmatrix.Sparse
	factored  float64
	mass, tmp []float64
}

func newSegment(s *system) *segment {
	return &segment{
		system: s, rates: make([]float64, len(s.move)), slack: s.filled(0), source: s.filled(0), out: s.filled(0),
		factors: mmatrix.NewSparse(s.pattern), mass: s.filled(0), tmp: s.filled(0),
	}
}

// enter sets up the segment just below the wear top, and returns its bottom.
func (g *segment) enter(top float64, thresholds []float64) (bottom float64) {
	g.stiffness, g.factored = 0, 0
	for i, threshold := range thresholds {
		slack, moving := g.killing, 0.0
		if threshold < top {
			bottom = max(bottom, threshold)
			slack += g.stay[i]
		}
		for e := g.links.Start[i]; e < g.links.Start[i+1]; e++ {
			g.rates[e] = g.move[e]
			if thresholds[g.links.Column[e]] < top {
				slack += g.jump[e]
			} else {
				g.rates[e] += g.jump[e]
			}
			moving += g.rates[e]
		}
		g.slack[i], g.out[i] = slack, slack+moving
		if g.wear[i] == 0 {
			g.stiffness = math.Inf(1)
		} else {
			g.stiffness = max(g.stiffness, g.out[i]/g.wear[i])
		}
	}
	return bottom
}

// eachReplacement visits the entries of B(I−K) in the segment below top.
func (g *segment) eachReplacement(top float64, thresholds []float64, visit func(i, j int, rate float64)) {
	for i, threshold := range thresholds {
		if threshold < top {
			visit(i, i, g.stay[i])
		}
		for e := g.links.Start[i]; e < g.links.Start[i+1]; e++ {
			if j := g.links.Column[e]; g.jump[e] > 0 && thresholds[j] < top {
				visit(i, j, g.jump[e])
			}
		}
	}
}

// factor prepares an implicit Euler step of length h, which takes u to the
// solution for the right-hand side mass·u + source. Idle states have no
// entry in the mass matrix, so their algebraic equations need no special care. It returns the
// work done.
func (g *segment) factor(h float64) float64 {
	if h == g.factored {
		return 0
	}
	for i, wear := range g.wear {
		g.mass[i] = wear / h
		g.tmp[i] = g.mass[i] + g.slack[i]
	}
	g.factors.Factor(g.rates, g.tmp)
	g.factored = h
	return g.factorWork
}
