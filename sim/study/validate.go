package study

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/policy"
	"wearsim/scenarios"
	"wearsim/sim"
)

// ValidateOptions control [Validate]. The zero value is ready to use.
type ValidateOptions struct {
	// Options.Precision is the half-width of each value's check, as a share of
	// the value; zero means 0.002. Options.Confidence is not used: it follows
	// from FalseAlarm.
	sim.Options
	// Claims are another solver's results. Nil checks wearsim's own solver.
	Claims *scenarios.Claims
	// FalseAlarm bounds the chance that true claims fail, from 1e-6 to 0.5.
	// Zero means 0.001.
	FalseAlarm float64
}

const (
	validationPrecision = 0.002
	// solverError is the share of a value that the exact solver may miss by.
	solverError = 1e-8
	// powerQuantile is how many standard errors past a check's limit an error
	// must lie to be caught 99 times in 100, allowing for the error in that limit.
	powerQuantile = 3
	// pathsBudget is how many events the paths estimator gets as a second witness.
	pathsBudget = 1e7
)

// claim is a number to check. slack is how far rounding may have moved it.
type claim struct {
	state              int
	wear, value, slack float64
}

// validator fills a Validation.
type validator struct {
	*Validation
	ctx     context.Context
	model   *mdp.Model
	options sim.Options
	optimum *exact.Solution

	values, thresholds []claim
	// unresolved lists the states whose threshold hardly bears on the cost, and
	// untried those whose threshold was not moved both ways.
	unresolved, untried []string
	// done and planned count checks, for progress.
	done, planned int
	progress      func(sim.Progress)
}

// Validate checks a solver's values and thresholds by simulation.
//
// Each check's interval is widened so that all of them hold together with
// chance 1 − FalseAlarm. If ctx ends first, Validate returns the checks so far,
// with Complete false and no error.
func Validate(ctx context.Context, s *scenarios.Scenario, o ValidateOptions) (*Validation, error) {
	o.Precision, o.FalseAlarm = cmp.Or(o.Precision, validationPrecision), cmp.Or(o.FalseAlarm, 0.001)
	s, options, err := checked(s, o.Options)
	if err != nil {
		return nil, err
	}
	if !(o.FalseAlarm >= 1e-6 && o.FalseAlarm <= 0.5) {
		return nil, inputErrorf("the false-alarm rate %g is out of range; give a share from 1e-6 to 0.5, such as 0.1%% or 0.001", o.FalseAlarm)
	}
	v := &validator{ctx: ctx, model: s.Model, options: options, progress: options.Progress, Validation: &Validation{
		Subject: subjectOf(s), Seed: options.Seed, Estimator: string(options.Estimator), Precision: options.Precision,
		FalseAlarm: o.FalseAlarm, Complete: true, Fits: []string{}, Checks: []Check{},
	}}
	v.options.Progress = nil
	if v.optimum, err = solverFor(s.Model).optimal(); err != nil {
		return nil, err
	}
	if o.Claims == nil {
		v.claimOwn()
	} else if err := v.claimOthers(o.Claims); err != nil {
		return nil, err
	}

	// Bonferroni's bound holds however the checks depend on each other.
	v.planned = len(v.values) + 1 + 2*len(v.thresholds)*moveLooks
	v.options.Confidence = 1 - o.FalseAlarm/float64(v.planned)
	for _, check := range []func() error{v.checkValues, v.checkByPaths, v.checkThresholds} {
		if err := check(); err != nil {
			return nil, err
		}
	}
	if o.Claims == nil && !v.stopped() {
		v.Checks = append(v.Checks, checkResidual(s.Model, v.optimum, v.optimum.Thresholds))
	}

	v.Passed = v.Complete && len(v.Checks) > 0 && !v.Refuted()
	if v.Refuted() && o.Claims != nil {
		v.findConventions()
	}
	v.Verdict = v.verdict()
	return v.Validation, nil
}

// claimOwn takes as claims the solver's thresholds, its values for a new part,
// and its values below and above the threshold in a few states.
func (v *validator) claimOwn() {
	n, limit := v.model.Size(), v.model.WearLimit
	add := func(state int, wear float64) {
		value := v.optimum.At(wear)[state]
		v.values = append(v.values, claim{state, wear, value, solverError * value})
	}
	for i, threshold := range v.optimum.Thresholds {
		add(i, 0)
		v.thresholds = append(v.thresholds, claim{state: i, value: threshold})
	}
	for _, i := range slices.Compact([]int{0, n / 2, n - 1}) {
		for _, share := range []float64{0.25, 0.6} {
			add(i, share*limit)
		}
	}
}

func (v *validator) claimOthers(claims *scenarios.Claims) error {
	v.Claims = cmp.Or(claims.File, "claims")
	v.Warnings = append(v.Warnings, claims.Warnings...)
	for _, row := range claims.Rows {
		if row.State < 0 || row.State >= v.model.Size() || !(row.Wear >= 0) {
			return inputErrorf("%s, row %d: the state or the wear is out of range; read the claims for this scenario's model", v.Claims, row.Row)
		}
		if row.Value != nil {
			v.values = append(v.values, claim{row.State, row.Wear, row.Value.Value, row.Value.Slack + solverError*row.Value.Value})
		}
		if row.Threshold != nil {
			v.thresholds = append(v.thresholds, claim{state: row.State, value: min(row.Threshold.Value, v.model.WearLimit), slack: row.Threshold.Slack})
		}
	}
	if len(v.values)+len(v.thresholds) == 0 {
		return inputErrorf("%s: there is nothing to check; give a threshold or a value", v.Claims)
	}
	return nil
}

// checkValues simulates the optimal policy from where each value is claimed.
func (v *validator) checkValues() error {
	for _, c := range v.values {
		if v.stopped() {
			break
		}
		check, result, err := v.checkValue(c, v.options)
		if err != nil {
			return err
		}
		if v.record(check, result) && check.Found.Mean > 0 {
			raise(&v.DetectableValueError, (check.Found.High-check.Found.Mean+powerQuantile*check.Found.StdError+c.slack)/check.Found.Mean)
		}
	}
	return nil
}

// checkByPaths has the simplest estimator check the first value too, as
// precisely as it can afford.
func (v *validator) checkByPaths() error {
	if len(v.values) == 0 || v.options.Estimator == sim.Paths || v.stopped() {
		return nil
	}
	o := v.options
	o.Estimator, o.Precision = sim.Paths, 0.5
	check, result, err := v.checkValue(v.values[0], o)
	if errors.Is(err, sim.ErrTooLong) || err == nil && len(result.Warnings) > 0 {
		v.warn("The paths estimator cannot be trusted on this model, so it is not among the witnesses.")
		return nil
	}
	if err == nil && result.Cost != nil && check.Found.Mean > 0 {
		affordable := check.Found.HalfWidth() / check.Found.Mean * math.Sqrt(float64(result.Events)/pathsBudget)
		o.Precision = min(max(affordable, v.options.Precision), 0.5)
		if again, better, err := v.checkValue(v.values[0], o); err == nil && better.Cost != nil && len(better.Warnings) == 0 {
			check, result = again, better
		}
	}
	if err == nil {
		v.record(check, result)
	}
	return err
}

func (v *validator) checkValue(c claim, o sim.Options) (Check, *sim.Result, error) {
	wear, owed := c.wear, 0.0
	if wear >= v.model.WearLimit { // the part has failed, and a new one takes its place
		wear, owed = 0, v.model.ReactiveCost[c.state]
	}
	results, err := sim.CostsFrom(v.ctx, startingIn(v.model, c.state), wear, o, policy.Thresholds(v.optimum.Thresholds))
	if err != nil {
		return Check{}, nil, err
	}
	check := Check{Kind: "value", State: v.States[c.state], Wear: c.wear, Claimed: c.value, Allowance: c.slack, Witness: string(o.Estimator)}
	if cost := results[0].Cost; cost != nil {
		check.Found = sim.Estimate{Mean: cost.Mean + owed, StdError: cost.StdError, Low: cost.Low + owed, High: cost.High + owed}
		// The simulator reads as zero what is discounted beyond the range of arithmetic.
		check.Passed = c.value >= check.Found.Low-c.slack && c.value <= check.Found.High+c.slack+1e-280
	}
	return check, results[0], nil
}

// record adds a check, if the results behind it have intervals.
func (v *validator) record(check Check, results ...*sim.Result) bool {
	v.advance()
	if !v.usable(results...) {
		return false
	}
	v.Checks = append(v.Checks, check)
	return true
}

// usable notes any result that fell short, and reports whether all can be trusted.
func (v *validator) usable(results ...*sim.Result) bool {
	usable := true
	for _, result := range results {
		v.Complete = v.Complete && result.PrecisionReached
		for _, warning := range result.Warnings {
			v.warn(warning)
		}
		usable = usable && result.Cost != nil && len(result.Warnings) == 0
	}
	return usable
}

func (v *validator) advance() {
	if v.done++; v.progress != nil {
		v.progress(sim.Progress{Task: "checking", Done: min(1, float64(v.done)/float64(v.planned))})
	}
}

// stopped reports whether the context has ended, and notes that in the result.
func (v *validator) stopped() bool {
	if v.ctx.Err() == nil {
		return false
	}
	v.Complete = false
	return true
}

// Refuted reports that a check failed. A validation that was cut short may have
// neither passed nor been refuted.
func (v *Validation) Refuted() bool {
	return slices.ContainsFunc(v.Checks, func(c Check) bool { return !c.Passed })
}

func startingIn(m *mdp.Model, state int) *mdp.Model {
	c := *m
	c.Start = make([]float64, m.Size())
	c.Start[state] = 1
	return &c
}

// raise sets *most to x, unless it holds more already.
func raise(most **float64, x float64) {
	if *most == nil || **most < x {
		*most = &x
	}
}
