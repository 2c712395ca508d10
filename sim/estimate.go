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
