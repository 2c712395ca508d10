// Package mdp describes the replacement problem. It holds no solver and no
// simulator, so that the two can share it and still check each other.
//
// A part wears at rate r_i while its environment, a continuous-time Markov
// chain with generator Q, is in state i. It has failed once its wear reaches
// the limit ψ. Inspections come at Poisson rate q and show the wear and the
// state; a failure stays hidden until one. At an inspection a working part may
// be replaced for c1, and a failed part must be, for c2. Costs are discounted
// at rate α, which is a factor λ = q/(q+α) for each inspection. Time 0 counts
// as an inspection of a new part.
//
// The model is that of Ulukus, Kharoufeh and Maillart, "Optimal replacement
// policies under environment-driven degradation", Probability in the
// Engineering and Informational Sciences 26(3), 405–424, 2012. The zero values
// of [Timing], [Basis], [Replacement] and [Failure] are that paper's conventions.
//
// A plant's model may differ in four ways: inspections keep to a schedule, wear
// scatters about its mean, a failure shows itself, or nothing is discounted.
package mdp

// MaxStates is the largest number of states that a model may have.
const MaxStates = 500

// Replacement says when a preventive replacement takes effect.
type Replacement int

const (
	// NextInspection pays now and installs the new part at the next
	// inspection. A failure of the old part until then costs nothing more.
	NextInspection Replacement = iota
	// Immediate installs the new part at once. A new part is never replaced,
	// and to a threshold policy a part with no wear at all is new.
	Immediate
)

// String returns the name that a scenario file uses.
func (r Replacement) String() string {
	if r == Immediate {
		return "immediate"
	}
	return "next-inspection"
}

// Model is one replacement problem. States are numbered from 0.
//
// Its fields are for stating a problem. Code that works on one reads
// [Model.Inspections], [Model.Wear] and [Model.Criterion], each of which gathers
// the fields of one law with what follows from them.
type Model struct {
	// States names the states, each differently. Nil means "1", "2", ….
	States []string
	// Generator is Q, square. The rates off the diagonal are ≥ 0 and define
	// the chain; the diagonal is ignored and recomputed by [Model.Checked].
	Generator [][]float64
	// Start is the law of the state at time 0. Nil means the first state.
	Start []float64

	// WearRates holds r_i ≥ 0 for each state.
	WearRates []float64
	// WearLimit is ψ > 0.
	WearLimit float64
	// WearScatter is β ≥ 0; see [Wear].
	WearScatter float64
	// Failure is Evident only with Independent timing, Immediate replacement,
	// no cost of downtime and, if Poisson inspections are discounted, PerTime.
	Failure Failure

	// InspectionRate is q > 0, or 0 if there are InspectionIntervals.
	InspectionRate float64
	// InspectionIntervals puts the inspections on a schedule, which needs
	// Independent timing. It holds the time τ > 0 from each to the next, or up
	// to [MaxIntervals] times to pick from, which needs Immediate replacement.
	InspectionIntervals []float64
	Timing              Timing
	Replacement         Replacement

	// PreventiveCost holds c1 ≥ 0: one value for all states, or one for each.
	// It is paid by the state that the inspection shows.
	PreventiveCost []float64
	// ReactiveCost holds c2 > c1, in the same way.
	ReactiveCost []float64
	// InspectionCost ≥ 0 is paid at each inspection after time 0.
	InspectionCost float64
	// DowntimeCost ≥ 0 is paid, together with c2, for each unit of time that
	// a part lay failed.
	DowntimeCost float64

	// DiscountRate is α > 0, or 0 with LongRun. For a factor λ, it is q(1−λ)/λ,
	// or −ln(λ)/τ on a schedule.
	DiscountRate float64
	// Basis makes no difference on a schedule or with LongRun, where
	// [Model.Checked] sets it to PerTime.
	Basis Basis
	// LongRun asks for the long-run mean cost of a unit of time, with no discount.
	LongRun bool
}

// Size returns the number of states.
func (m *Model) Size() int { return len(m.Generator) }

// ExitRate returns the rate q_i at which the environment leaves state i.
func (m *Model) ExitRate(i int) float64 {
	sum := 0.0
	for j, rate := range m.Generator[i] {
		if j != i {
			sum += rate
		}
	}
	return sum
}
