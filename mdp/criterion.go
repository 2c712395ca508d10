package mdp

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
	// Rate is the discount rate α > 0.
	Rate  float64
	Basis Basis
	// Factor is λ, the mean discount over one period, and Complement is 1−λ.
	// Each has all its digits, however near 0 or 1 it is.
	Factor, Complement float64
}

// Criterion returns the model's criterion.
func (m *Model) Criterion() Criterion {
	q, alpha := m.InspectionRate, m.DiscountRate
	return Criterion{Rate: alpha, Basis: m.Basis, Factor: q / (q + alpha), Complement: alpha / (q + alpha)}
}

// String returns the name that a result uses.
func (Criterion) String() string { return "discounted" }

// DiscountFactor returns λ = q/(q+α).
func (m *Model) DiscountFactor() float64 { return m.Criterion().Factor }
