package sim

// Estimate is a simulated quantity with its confidence interval.
type Estimate struct {
	Mean     float64 `json:"mean"`
	StdError float64 `json:"std_error"`
	Low      float64 `json:"low"`
	High     float64 `json:"high"`
}

// HalfWidth returns half the length of the interval.
func (e Estimate) HalfWidth() float64 { return (e.High - e.Low) / 2 }

// Breakdown says why a policy costs what it does. The four costs are
// discounted, and their expectations add up to the policy's cost.
type Breakdown struct {
	Preventive Estimate `json:"preventive"`
	Reactive   Estimate `json:"reactive"`
	Downtime   Estimate `json:"downtime"`
	Inspection Estimate `json:"inspection"`
	// FailureShare is the long-run share of replacements that follow a
	// failure. It is nil if no part is ever replaced.
	FailureShare *Estimate `json:"failure_share"`
	// ServiceTime is the long-run mean time from one installation to the next.
	// It is nil if a part may stay for ever.
	ServiceTime *Estimate `json:"service_time"`
}
