package mdp

import (
	"errors"
	"slices"
)

// Reachable reports, for each state, whether the environment can ever be there
// after being in state from. A state reaches itself.
func (m *Model) Reachable(from int) []bool { return m.search(from, false) }

// search marks the states that one state leads to or, backward, that lead to it.
func (m *Model) search(from int, backward bool) []bool {
	seen := make([]bool, m.Size())
	seen[from] = true
	for queue := []int{from}; len(queue) > 0; queue = queue[1:] {
		for j, rate := range m.Generator[queue[0]] {
			if backward {
				rate = m.Generator[j][queue[0]]
			}
			if rate > 0 && !seen[j] {
				seen[j] = true
				queue = append(queue, j)
			}
		}
	}
	return seen
}

// Stationary returns the environment's long-run law. It is an error if that
// law depends on where the environment starts.
func (m *Model) Stationary() ([]float64, error) {
	class := m.closedClass()
	if slices.Contains(m.search(class[0], true), false) {
		return nil, errors.New("the environment has more than one set of states that it never leaves, so its stationary law is not unique")
	}

	// Grassmann, Taksar and Heyman's elimination never subtracts, so it keeps
	// its digits when the rates lie far apart.
	n := len(class)
	rates := make([][]float64, n)
	for a, i := range class {
		rates[a] = make([]float64, n)
		for b, j := range class {
			rates[a][b] = m.Generator[i][j]
		}
	}
	exit := make([]float64, n)
	for k := n - 1; k > 0; k-- {
		for _, rate := range rates[k][:k] {
			exit[k] += rate
		}
		for a := range k {
			for b, rate := range rates[k][:k] {
				rates[a][b] += rates[a][k] * (rate / exit[k])
			}
		}
	}
	law := make([]float64, m.Size())
	law[class[0]] = 1
	for k := 1; k < n; k++ {
		mass := 0.0
		for a := range k {
			mass += law[class[a]] * rates[a][k] / exit[k]
		}
		law[class[k]] = mass
		for _, i := range class[:k+1] { // rescaling at each step prevents overflow
			law[i] /= 1 + mass
		}
	}
	return law, nil
}

// closedClass returns one set of states that all reach each other and nothing else.
func (m *Model) closedClass() []int {
	for state := 0; ; {
		ahead, behind := m.search(state, false), m.search(state, true)
		var class []int
		for j := range ahead {
			if ahead[j] && behind[j] {
				class = append(class, j)
			} else if ahead[j] { // there is no way back from j, so look on from there
				state = j
			}
		}
		if behind[state] {
			return class
		}
	}
}
