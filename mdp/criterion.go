package mdp

import "math"

// Basis says what the discount counts.
type Basis int

const (
	// PerInspection discounts each period by λ, however long it lasts.
	PerInspection Basis = iota
	// PerTime discounts a cost at time t by exp(−αt).
	PerTime
)

// String returns the name that a scenario file uses.
func (b Basis) String() string {
	if b == PerTime {
		return "time"
	}
	return "inspection"
}

// Criterion says how the costs of a history add up to one number.
type Criterion struct {
	// LongRun asks for the long-run mean cost of a unit of time, which is the
	// limit of αV as α → 0. Otherwise the cost is the expected discounted total V.
	LongRun bool
	// Rate is the discount rate α > 0, or 0 with LongRun.
	Rate  float64
	Basis Basis
	// Factor is λ, the mean discount over one period, and Complement is 1−λ.
	// Each has all its digits, however near 0 or 1 it is. With a list of
	// intervals, the period is the shortest.
	Factor, Complement float64
}

// Criterion returns the model's criterion.
func (m *Model) Criterion() Criterion {
	inspections, alpha := m.Inspections(), m.DiscountRate
	switch {
	case m.LongRun:
		return Criterion{LongRun: true, Basis: PerTime, Factor: 1}
	case inspections.Scheduled():
		exponent := -alpha * inspections.Mean()
		return Criterion{Rate: alpha, Basis: PerTime, Factor: math.Exp(exponent), Complement: -math.Expm1(exponent)}
	}
	q := inspections.Rate
	return Criterion{Rate: alpha, Basis: m.Basis, Factor: q / (q + alpha), Complement: alpha / (q + alpha)}
}

// String returns the name that a result uses.
func (c Criterion) String() string {
	if c.LongRun {
		return "long-run"
	}
	return "discounted"
}

// DiscountFactor returns λ: q/(q+α), or exp(−ατ) on a schedule.
func (m *Model) DiscountFactor() float64 { return m.Criterion().Factor }
