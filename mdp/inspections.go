package mdp

// MaxIntervals is the length of the longest list of intervals.
const MaxIntervals = 32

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
	// Rate is q > 0, the mean number of inspections in a unit of time. On a
	// schedule it is 1/τ, for the shortest interval τ.
	Rate float64
	// Intervals is empty for a Poisson process. On a schedule it holds the time
	// from each inspection to the next, or the rising list of times from which
	// the policy picks at each inspection, after any replacement.
	Intervals []float64
	Timing    Timing
}

// Inspections returns the model's law of inspection, which shares the model's memory.
func (m *Model) Inspections() Inspections {
	i := Inspections{Rate: m.InspectionRate, Intervals: m.InspectionIntervals, Timing: m.Timing}
	if i.Scheduled() {
		i.Rate = 1 / i.Intervals[0]
	}
	return i
}

// Scheduled reports whether inspections come at set times.
func (i Inspections) Scheduled() bool { return len(i.Intervals) > 0 }

// Chosen reports whether the policy picks each interval from a list.
func (i Inspections) Chosen() bool { return len(i.Intervals) > 1 }

// Mean returns the mean time from one inspection to the next, or the shortest
// if the policy picks it.
func (i Inspections) Mean() float64 {
	if i.Scheduled() {
		return i.Intervals[0]
	}
	return 1 / i.Rate
}

// WithInterval returns the model with inspections at this one interval. It
// shares all else with m.
func (m *Model) WithInterval(interval float64) *Model {
	c := *m
	c.InspectionRate, c.InspectionIntervals, c.Timing = 0, []float64{interval}, Independent
	return &c
}

// IntervalTable gives the time to the next inspection by state and wear. For
// each state it holds at least one step, in rising order of wear from 0.
type IntervalTable [][]IntervalStep

// IntervalStep holds from its Wear up to that of the next step.
type IntervalStep struct{ Wear, Interval float64 }

// At returns the time to the next inspection of a part that is kept with this
// wear, which is 0 for one that has just been installed.
func (t IntervalTable) At(state int, wear float64) float64 {
	steps := t[state]
	for len(steps) > 1 && Reached(wear, steps[1].Wear) {
		steps = steps[1:]
	}
	return steps[0].Interval
}
