package study

import (
	"wearsim/scenarios"
	"wearsim/sim"
)

// Subject says which scenario a result is about. Every result embeds one.
type Subject struct {
	Name   string   `json:"name"`
	States []string `json:"states"`
	// Scenario is the scenario as run, overrides included.
	Scenario *scenarios.Scenario `json:"scenario"`
	// Warnings holds the scenario's warnings and then the study's. It is never nil.
	Warnings []string `json:"warnings"`
}

func subjectOf(s *scenarios.Scenario) Subject {
	return Subject{Name: s.Name, States: s.Model.States, Scenario: s, Warnings: append([]string{}, s.Warnings...)}
}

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
	// Name is optimal, bound, age, constant, run-to-failure or thresholds.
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

// History is the result of [Trace].
type History struct {
	Subject
	Seed uint64 `json:"seed"`
	// Policy, Thresholds and AgeLimit are as Spec, Thresholds and AgeLimit in [PolicyCost].
	Policy     string      `json:"policy"`
	Thresholds []float64   `json:"thresholds"`
	AgeLimit   *float64    `json:"age_limit"`
	Events     []sim.Event `json:"events"`
}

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
