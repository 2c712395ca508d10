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
	// FalseAlarm bounds the chance that true claims fail any check.
	FalseAlarm float64 `json:"false_alarm"`
	// Passed reports that the checks were finished, and that none failed.
	Passed bool `json:"passed"`
	// Complete is false if the run was stopped before every check reached its precision.
	Complete bool `json:"complete"`
	// Verdict is the conclusion, in whole sentences. It includes what the next
	// three fields say.
	Verdict string `json:"verdict"`
	// DetectableValueError is the error that would have been caught in any one
	// value, 99 times in 100, as a share of that value. Nil if none was checked.
	DetectableValueError *float64 `json:"detectable_value_error"`
	// DetectableThresholdError is the same for any one threshold, as a share of
	// the wear limit. Nil if none was checked.
	DetectableThresholdError *float64 `json:"detectable_threshold_error"`
	// Fits lists other conventions that failed claims agree with, best first,
	// each as "inspection.timing=… discount.basis=…".
	Fits   []string `json:"fits"`
	Checks []Check  `json:"checks"`
}

// Check is one row of a [Validation].
type Check struct {
	// Kind is one of:
	//
	//	value           Claimed is V at State and Wear; Found is its estimate
	//	threshold-up    Claimed is State's threshold and Wear is where it was moved to;
	//	threshold-down  Found is the extra cost of the move, which must not be negative
	//	residual        Claimed is V at State and Wear, where the optimality
	//	                equation misses most; Found is its right-hand side
	Kind    string  `json:"kind"`
	State   string  `json:"state"`
	Wear    float64 `json:"wear"`
	Claimed float64 `json:"claimed"`
	// Found has the wide interval that the verdict uses: all of them hold
	// together with chance 1 − FalseAlarm.
	Found sim.Estimate `json:"found"`
	// Allowance is what the check forgives beyond that interval, for rounding.
	Allowance float64 `json:"allowance"`
	// Witness is the estimator, or "quadrature".
	Witness string `json:"witness"`
	Passed  bool   `json:"passed"`
}
