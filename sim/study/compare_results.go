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
	// Label is the name that the user gave it, or "".
	Label string `json:"label"`
	// Parameters holds those of a formula or a rule.
	Parameters []Parameter `json:"parameters,omitempty"`
	// Thresholds has one reading for each state, where the wear limit means
	// "never". It is nil for a policy that has none, such as age.
	Thresholds []float64 `json:"thresholds"`
	// AgeLimit is nil for a policy that has none, and for an age of "never". If
	// the states' age limits differ, AgeLimits holds them instead.
	AgeLimit  *float64   `json:"age_limit"`
	AgeLimits []*float64 `json:"age_limits,omitempty"`
	// Asked reports that no limits describe the policy.
	Asked bool `json:"asked,omitempty"`
	// Interval is the time between its inspections, or nil if it has no single
	// one. Intervals is nil unless the policy picks them from a list.
	Interval  *float64      `json:"interval"`
	Intervals []IntervalRow `json:"intervals,omitempty"`
	// Calendar reports that it inspects nothing, and replaces just at AgeLimit.
	Calendar bool `json:"calendar,omitempty"`
	// Abandons reports a calendar that leaves the machine failed for good, or for
	// most of the time. However little that costs, it is no saving.
	Abandons bool `json:"abandons,omitempty"`
	// Untuned reports that time ran out, so that the policy is only the best so
	// far, or has no cost at all. It then has no gap.
	Untuned bool `json:"untuned,omitempty"`
	// Exact is the solver's cost, or nil where there is none. ExactError
	// estimates its relative error, and is 0 for a closed form.
	Exact      *float64 `json:"exact"`
	ExactError float64  `json:"exact_error,omitempty"`
	// Cost is nil only if the run was stopped before it had any interval.
	Cost *sim.Estimate `json:"cost"`
	// Gap is the cost above the reference policy's, in units of cost. It is
	// nil for the reference itself, and where either policy has no Cost or is Untuned.
	Gap *sim.Estimate `json:"gap"`
	// RelativeGap is Gap as a share of the reference's cost, with an interval
	// that allows for the error in both. It is nil also where that cost is 0.
	RelativeGap      *sim.Estimate `json:"relative_gap"`
	Inspections      int64         `json:"inspections"`
	PrecisionReached bool          `json:"precision_reached"`
	// Breakdown is nil unless it was asked for.
	Breakdown *sim.Breakdown `json:"breakdown"`
}

// Parameter is a name in a formula or a rule, with the best value that was
// found for it from Low to High.
type Parameter struct {
	Name  string  `json:"name"`
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
}
