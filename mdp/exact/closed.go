package exact

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
	"wearsim/mdp/exact/internal/annuity"
	"wearsim/mdp/exact/internal/scalar"
)

// A system is the method for a model with Poisson inspections and no scatter.

func (s *system) solve() (*Solution, error) { return newIteration(s).solution(s.filled(0), true) }

func (s *system) evaluate(thresholds []float64) (*Solution, error) {
	return newIteration(s).solution(thresholds, false)
}

func (s *system) bounds() ([]float64, error) {
	w := newIntegrator(s.onePeriod())
	copy(w.u, s.failure)
	copy(w.replace, s.model.PreventiveCost)
	bounds := s.filled(0)
	if !s.evident() {
		return bounds, w.descend(bounds, true)
	}
	// With costs by state, the expected cost of an evident failure can cross c1 more than once.
	c := newCurve(w, bounds, maxStored)
	if err := w.descend(c.thresholds, false); err != nil {
		return nil, err
	}
	c.zero = w.u
	psi := s.model.WearLimit
	for i, preventive := range s.model.PreventiveCost {
		reached := func(wear float64) bool { return c.entry(i, psi-wear) >= preventive || preventive == 0 }
		bounds[i] = psi
		below := 0.0
		for _, p := range slices.Backward(c.pieces) {
			if k := slices.IndexFunc(quarters[:], func(share float64) bool { return reached(p.bottom + share*p.length) }); k >= 0 {
				bounds[i] = scalar.Switch(reached, below, min(p.bottom+quarters[k]*p.length, psi), 1e-15*psi)
				break
			}
			below = min(p.bottom+p.length, psi)
		}
	}
	return bounds, nil
}

var quarters = [...]float64{0, 0.25, 0.5, 0.75, 1}

func (it *iteration) solution(thresholds []float64, optimize bool) (*Solution, error) {
	if err := it.converge(thresholds, optimize, fullAccuracy); err != nil {
		return nil, err
	}
	sys, lastAnnuity := it.system, it.lastAnnuity
	m := sys.model
	values := sys.filled(0)
	for i, value := range it.values {
		values[i] = max(0, value)*sys.worth + sys.fees
	}
	fresh := values
	if m.LongRun {
		fresh = annuity.New(m).Relative(floats.ScaleTo(sys.filled(0), m.InspectionRate, it.annuity))
	}
	replacing := slices.Clone(fresh)
	switch {
	case m.Replacement == mdp.Immediate:
	case m.LongRun: // the long-run cost counts the fee
		lag := slices.Clone(it.annuity)
		sys.period.Solve(lag)
		floats.Sub(replacing, lag)
	default:
		sys.applyH(replacing, values)
		floats.AddConst(m.InspectionCost*m.Criterion().Factor, replacing)
	}
	floats.Add(replacing, m.PreventiveCost)
	// Most callers want only the fields, so the curve is made on demand.
	curve := sync.OnceValue(func() *curve { return replay(sys, lastAnnuity, thresholds, optimize, maxStored) })
	s := newSolution(m, thresholds, values, fresh, replacing, func(u []float64, wear float64) { curve().at(u, wear) })
	s.Iterations = it.passes
	return s, nil
}

// replay repeats the last pass of an iteration, and returns U(x) − V(0).
func replay(s *system, annuity, thresholds []float64, improve bool, room int) *curve {
	w := newIntegrator(s)
	copy(w.annuity, annuity)
	c := newCurve(w, thresholds, room)
	_ = w.pass(c.thresholds, improve) // the very same pass has succeeded once
	c.zero = slices.Clone(w.u)
	return c
}
