package sim

import (
	"wearsim/mdp"
	"wearsim/sim/internal/particle"
)

// jumps draws the environment's steps for the readable loop.
type jumps struct{ table *particle.Jumps }

func newJumps(m *mdp.Model, reserve float64) *jumps { return &jumps{particle.NewJumps(m, reserve)} }

// next returns the state that the bits choose after state i.
func (t *jumps) next(i int, bits uint64) int { return t.table.Next(i, bits) }

// jump is a state with its chance.
type jump struct {
	to     int
	chance float64
}

// lawsAtRate lists, for each state, where the environment may be after an
// exponential time with the given rate.
func lawsAtRate(m *mdp.Model, rate float64) [][]jump {
	laws := make([][]jump, m.Size())
	for i, row := range particle.LawsAtRate(m, rate) {
		for j, chance := range row {
			if chance > 0 {
				laws[i] = append(laws[i], jump{j, chance})
			}
		}
	}
	return laws
}
