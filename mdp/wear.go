package mdp

// Wear is the law by which a part wears and fails.
type Wear struct {
	// Rates holds r_i ≥ 0 for each state.
	Rates []float64
	// Limit is ψ > 0, the wear at which a part has failed.
	Limit float64
}

// Wear returns the model's law of wear, which shares the model's memory.
func (m *Model) Wear() Wear { return Wear{Rates: m.WearRates, Limit: m.WearLimit} }
