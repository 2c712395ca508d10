package scenarios

import "sort"

// Reading says how a measured quantity, such as a wind speed, decides the
// environment's state.
type Reading struct {
	// Column is the quantity's name in users' tables.
	Column string `json:"column"`
	// Cuts rise strictly, and are one fewer than the states.
	Cuts []float64 `json:"cuts"`
}

// State returns the index, from 0, of the state in which a reading falls. A
// reading equal to a cut belongs to the state above the cut.
func (r *Reading) State(reading float64) int {
	return sort.Search(len(r.Cuts), func(i int) bool { return r.Cuts[i] > reading })
}
