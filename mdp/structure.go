package mdp

// Monotone reports whether the environment is stochastically monotone: a higher
// state now makes higher states likelier at every later time. By the theorem of
// Keilson and Kester, that holds when the rate of jumping to state k or above
// does not fall as the starting state rises towards k, and the rate of jumping
// below k does not rise as the starting state rises from k.
func (m *Model) Monotone() bool {
	for i := 1; i < m.Size(); i++ {
		lower, upper := m.Generator[i-1], m.Generator[i]
		fromLower, fromUpper := 0.0, 0.0
		for k := m.Size() - 1; k > i; k-- {
			fromLower, fromUpper = fromLower+lower[k], fromUpper+upper[k]
			if exceeds(fromLower, fromUpper) {
				return false
			}
		}
		fromLower, fromUpper = 0, 0
		for k := range i - 1 {
			fromLower, fromUpper = fromLower+lower[k], fromUpper+upper[k]
			if exceeds(fromUpper, fromLower) {
				return false
			}
		}
	}
	return true
}

// IFR reports whether P = I + Q/q has increasing failure rate: no tail sum
// Σ_{j≥k} P_ij falls as i grows. If the inspection rate q is too low for P to be
// a transition matrix, which independent timing allows, or if inspections are on
// a schedule, both results are false.
func (m *Model) IFR() (ifr, defined bool) {
	if m.Inspections().Scheduled() {
		return false, false
	}
	for i := range m.Size() {
		if exceeds(m.ExitRate(i), m.InspectionRate) {
			return false, false
		}
	}
	// Monotone covers each pair of neighbours, but for the cut between the two.
	for i := 1; i < m.Size(); i++ {
		crossing := 0.0
		for j := range m.Size() {
			if j >= i {
				crossing += m.Generator[i-1][j]
			} else {
				crossing += m.Generator[i][j]
			}
		}
		if exceeds(crossing, m.InspectionRate) {
			return false, true
		}
	}
	return m.Monotone(), true
}

// exceeds lets 0.1 + 0.2 pass for 0.3.
func exceeds(a, b float64) bool { return a > b*(1+1e-12) }
