package study

// Solution is the result of [Solve].
type Solution struct {
	Subject
	// Method is "exact" or "grid".
	Method string `json:"method"`
	// Points is the size of the grid, or nil for the exact method.
	Points     *int      `json:"points"`
	Iterations int       `json:"iterations"`
	Thresholds []float64 `json:"thresholds"`
	Bounds     []float64 `json:"bounds"`
	// Values holds V_i(0), and Cost is its mean under the start law.
	Values []float64 `json:"values"`
	Cost   float64   `json:"cost"`
	// At holds V at the wears that were asked for.
	At []ValuesAt `json:"at"`
	// Curve holds V at evenly spaced wears from 0 to just under the limit, if
	// it was asked for. Pictures are drawn from it.
	Curve []ValuesAt `json:"curve"`
	// Refinements lists each grid that the paper's rule tried.
	Refinements []Refinement `json:"refinements"`
	Structure   Structure    `json:"structure"`
}

// ValuesAt holds V_i(Wear) for each state i.
type ValuesAt struct {
	Wear   float64   `json:"wear"`
	Values []float64 `json:"values"`
}

// Refinement is one grid in the paper's rule for choosing a grid.
type Refinement struct {
	Points int `json:"points"`
	// Change is the largest move of a value on the first grid, or nil for that grid.
	Change *float64 `json:"change"`
	// Values holds V_i(0), and At holds V at the wears that were asked for.
	Values []float64  `json:"values"`
	At     []ValuesAt `json:"at"`
}

// Structure says which of the paper's results apply to a model.
type Structure struct {
	// Monotone reports that the chain is stochastically monotone (Theorem 1).
	Monotone bool `json:"monotone"`
	// IFR reports that P = I + Q/q has increasing failure rate (Definition 1).
	// It is nil where q is too low for P to be a transition matrix.
	IFR *bool `json:"ifr"`
	// Rates, Values and Thresholds say how each moves with the state:
	// "rising", "falling", "constant" or "unordered".
	Rates      string `json:"rates"`
	Values     string `json:"values"`
	Thresholds string `json:"thresholds"`
	// Findings says in whole sentences which results apply, and whether they hold.
	Findings []string `json:"findings"`
}
