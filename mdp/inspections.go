package mdp

// Timing says when the environment moves.
type Timing int

const (
	// Coupled timing holds the state between two inspections, and takes one
	// step of P = I + Q/q at each. It needs q ≥ max(−Q_ii).
	Coupled Timing = iota
	// Independent timing lets the environment move on its own clock.
	Independent
)

// String returns the name that a scenario file uses.
func (t Timing) String() string {
	if t == Independent {
		return "independent"
	}
	return "coupled"
}

// Inspections is the law of the times at which a part is looked at.
type Inspections struct {
	// Rate is q > 0, the mean number of inspections in a unit of time.
	Rate   float64
	Timing Timing
}

// Inspections returns the model's law of inspection.
func (m *Model) Inspections() Inspections {
	return Inspections{Rate: m.InspectionRate, Timing: m.Timing}
}

// Mean returns the mean time from one inspection to the next.
func (i Inspections) Mean() float64 { return 1 / i.Rate }
