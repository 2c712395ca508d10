package study

// Solution is the result of [Solve]. Every wear in it is a reading.
type Solution struct {
	Subject
	// Method is "exact" or "grid".
	Method string `json:"method"`
	// Points is the size of the grid, or nil for the exact method.
	Points     *int      `json:"points"`
	Iterations int       `json:"iterations"`
	Thresholds []float64 `json:"thresholds"`
	// Bounds are those of the best single interval, if there is a list.
	Bounds []float64 `json:"bounds"`
	// Values holds V_i(0), or with no discount the cost of a unit of time from
	// each state. Cost is its mean under the start law.
	Values []float64 `json:"values"`
	Cost   float64   `json:"cost"`
	// RelativeError is the solver's estimate of the error in Values, as a share
	// of the largest. It is nil for the closed form and for the grid method.
	RelativeError *float64 `json:"relative_error"`
	// FirstIntervals holds a new part's time to its first inspection, by state,
	// and Intervals the time to the next for any part that is kept. They and
	// FixedInterval are nil unless the model has a list of intervals.
	FirstIntervals []float64      `json:"first_intervals"`
	Intervals      []IntervalRow  `json:"intervals"`
	FixedInterval  *FixedInterval `json:"fixed_interval"`
	// At holds V at the wears that were asked for.
	At []ValuesAt `json:"at"`
	// Curve holds V at evenly spaced wears from new to just short of the limit,
	// if it was asked for. Pictures are drawn from it.
	Curve []ValuesAt `json:"curve"`
	// Refinements lists each grid that the paper's rule tried.
	Refinements []Refinement `json:"refinements"`
	Structure   Structure    `json:"structure"`
}

// FixedInterval is the best single interval of a list, and the least cost with it.
type FixedInterval struct {
	Interval float64 `json:"interval"`
	Cost     float64 `json:"cost"`
}

// ValuesAt holds V_i(Wear) for each state i.
type ValuesAt struct {
	Wear float64 `json:"wear"`
	// Values is the cost of a unit of time if there is no discount, which no wear changes.
	Values []float64 `json:"values"`
	// RelativeValues is nil unless there is no discount. It then holds how much
	// more is spent in all from this wear than from a new part in the same state.
	RelativeValues []float64 `json:"relative_values,omitempty"`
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
	// Rates, Values and Thresholds, as readings, say how each moves with the state:
	// "rising", "falling", "constant" or "unordered".
	Rates      string `json:"rates"`
	Values     string `json:"values"`
	Thresholds string `json:"thresholds"`
	// Findings says in whole sentences which results apply, and whether they hold.
	Findings []string `json:"findings"`
}
