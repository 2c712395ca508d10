package study

import "wearsim/sim"

// Comparison is the result of [Compare].
type Comparison struct {
	Subject
	Seed uint64 `json:"seed"`
	// Estimator is the one that ran, never "auto".
	Estimator  string  `json:"estimator"`
	Precision  float64 `json:"precision"`
	Confidence float64 `json:"confidence"`
	// Reference is the index of the policy that gaps are measured from:
	// optimal if it is there, else the first.
	Reference int `json:"reference"`
	// Policies come in the order in which they were named.
	Policies []PolicyCost `json:"policies"`
}

// PolicyCost is one row of a [Comparison].
type PolicyCost struct {
	// Name is that of the policy's kind, such as "age"; see package kind.
	Name string `json:"name"`
	// Spec is the policy as it was named, such as "age" or "age=0.4".
	Spec string `json:"spec"`
	// Thresholds has one entry for each state, where the wear limit means
	// "never". It is nil for age and run-to-failure.
	Thresholds []float64 `json:"thresholds"`
	// AgeLimit is nil for other policies, and for an age of "never".
	AgeLimit *float64 `json:"age_limit"`
	// Exact is the solver's cost, or nil where there is none.
	Exact *float64 `json:"exact"`
	// Cost is nil only if the run was stopped before it had any interval.
	Cost *sim.Estimate `json:"cost"`
	// Gap is the cost above the reference policy's, in units of cost. It is
	// nil for the reference itself, and where either cost is nil.
	Gap *sim.Estimate `json:"gap"`
	// RelativeGap is Gap as a share of the reference's cost, with an interval
	// that allows for the error in both. It is nil also where that cost is 0.
	RelativeGap      *sim.Estimate `json:"relative_gap"`
	Inspections      int64         `json:"inspections"`
	PrecisionReached bool          `json:"precision_reached"`
	// Breakdown is nil unless it was asked for.
	Breakdown *sim.Breakdown `json:"breakdown"`
}
