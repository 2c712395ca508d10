package study

import "wearsim/sim"

// Validation is the result of [Validate].
type Validation struct {
	Subject
	Seed uint64 `json:"seed"`
	// Estimator is the main witness, never "auto".
	Estimator string  `json:"estimator"`
	Precision float64 `json:"precision"`
	// Claims names the file that was checked, or is "" for wearsim's own solver.
	Claims string `json:"claims"`
	// Reading is nil unless the claims came from several files, or with options.
	Reading *ClaimsReading `json:"claims_reading,omitempty"`
	// Policy is "" unless the costs checked are those of a policy that was named.
	// Tune then holds the ranges of its parameters, as they were typed.
	Policy string   `json:"policy,omitempty"`
	Tune   []string `json:"tune,omitempty"`
	// FalseAlarm bounds the chance that true claims fail any check.
	FalseAlarm float64 `json:"false_alarm"`
	// Passed reports that the checks were finished, and that none failed.
	Passed bool `json:"passed"`
	// Complete is false if the run was stopped before every check reached its precision.
	Complete bool `json:"complete"`
	// Verdict is the conclusion, in whole sentences. It includes what the next
	// four fields say.
	Verdict string `json:"verdict"`
	// Checked is nil only in a result that an early release saved.
	Checked *Coverage `json:"checked"`
	// DetectableValueError is the error that would have been caught in any one
	// value, 99 times in 100, as a share of that value. Nil if none was checked.
	DetectableValueError *float64 `json:"detectable_value_error"`
	// DetectableThresholdError is the same for any one threshold, as a share of
	// the wear limit. Nil if none was checked.
	DetectableThresholdError *float64 `json:"detectable_threshold_error"`
	// Fits lists other conventions that failed claims agree with, best first,
	// each as overrides such as "inspection.timing=… discount.basis=…".
	Fits   []string `json:"fits"`
	Checks []Check  `json:"checks"`
}

// ClaimsReading says how claims were read; see [sheet.Options].
type ClaimsReading struct {
	Files   []string `json:"files"`
	Map     []string `json:"map,omitempty"`
	Where   []string `json:"where,omitempty"`
	Missing []string `json:"missing,omitempty"`
}

// Coverage says what a [Validation] checked, and what it did not.
type Coverage struct {
	// These count the claims that were checked.
	Values     int `json:"values"`
	Thresholds int `json:"thresholds"`
	Decisions  int `json:"decisions"`
	Intervals  int `json:"intervals"`
	// MissingClaims counts the empty cells in columns of claims.
	MissingClaims int `json:"missing_claims"`
	// StatesWithoutClaims names the states about which nothing was claimed.
	StatesWithoutClaims []string `json:"states_without_claims"`
	UnreadColumns       []string `json:"unread_columns"`
	// NotChecked says all that was not checked, in whole sentences.
	NotChecked []string `json:"not_checked"`
}

// Check is one row of a [Validation]. Its wears and thresholds are readings.
type Check struct {
	// Kind is one of:
	//
	//	value             Claimed is V at State and Wear, or the long-run cost; Found is its estimate
	//	relative-value    Claimed is the relative value at State and Wear, less that at the
	//	                  state's lowest wear, where it misses most; Found is the solver's
	//	residual          Claimed is V at State and Wear, where the optimality
	//	                  equation misses most; Found is its right-hand side
	//	threshold         Claimed is State's threshold, or its decision nearest to one; Found
	//	                  is the solver's, or that of the policy that was named
	//
	// or a move, for which Found is its extra cost, which must not be negative:
	//
	//	threshold-up      Claimed is State's threshold, and Wear is where it was moved to
	//	threshold-down
	//	decision-replace  Claimed is the least wear at which State's decisions replace, or
	//	decision-keep     the most at which they keep; Wear is where that was moved to
	//	interval-shorter  Claimed is a new part's interval in State, all of whose intervals
	//	interval-longer   were moved one place in the list
	//	interval          Claimed is the interval at State and Wear; it was changed to the solver's
	Kind    string  `json:"kind"`
	State   string  `json:"state"`
	Wear    float64 `json:"wear"`
	Claimed float64 `json:"claimed"`
	// Found has the wide interval that the verdict uses: all of them hold
	// together with chance 1 − FalseAlarm.
	Found sim.Estimate `json:"found"`
	// Allowance is what the check forgives beyond that interval, for rounding
	// and for the solver's own error.
	Allowance float64 `json:"allowance"`
	// Witness is the estimator, "quadrature" or "solver".
	Witness string `json:"witness"`
	Passed  bool   `json:"passed"`
}
