package exact

import (
	"slices"

	"wearsim/mdp"
	"wearsim/mdp/exact/internal/mmatrix"
)

// firstPassage returns the expected reward of a part that earns perTime until it
// fails, and then atFailure, unless it is stopped first. It is stopped in state
// i at rate stop[i]. The environment makes only the moves that are allowed.
func firstPassage(m *mdp.Model, allowed func(i, j int) bool, stop []float64, atFailure, perTime float64) (*curve, error) {
	// A stop is an inspection that leads to a replacement worth 0.
	s := &system{model: m, n: m.Size(), links: mmatrix.Rows{Start: []int{0}}, stay: stop, wear: m.Wear().Rates}
	for i, row := range m.Generator {
		for j, rate := range row {
			if j != i && rate > 0 && allowed(i, j) {
				s.links.Column, s.move = append(s.links.Column, j), append(s.move, rate)
			}
		}
		s.links.Start = append(s.links.Start, len(s.move))
	}
	s.jump = make([]float64, len(s.move))
	s.plan()

	w := newIntegrator(s)
	if atFailure == 0 { // steps that start tiny keep the digits of a value that grows from 0
		w.firstStep *= 1e-14
	}
	for i := range w.u {
		w.u[i], w.annuity[i] = atFailure, -perTime
	}
	c := newCurve(w, s.filled(0), maxStored/4)
	if err := w.descend(c.thresholds, false); err != nil {
		return nil, err
	}
	c.zero = slices.Clone(w.u)
	return c, nil
}
