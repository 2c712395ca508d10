package study

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/policy"
	"wearsim/policy/kind"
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
	// Policy, if not "", names a policy as in [CompareOptions], whose parameters
	// and tables come from Inputs. The costs checked are then that policy's, and
	// not the optimal ones.
	Policy string
	Inputs *kind.Inputs
	// FalseAlarm bounds the chance that true claims fail, from 1e-6 to 0.5.
	// Zero means 0.001.
	FalseAlarm float64
}

const (
	validationPrecision = 0.002
	// roundingError is the share of a value that even the closed form may miss by.
	roundingError = 1e-8
	// powerQuantile is how many standard errors past a check's limit an error
	// must lie to be caught 99 times in 100, allowing for the error in that limit.
	powerQuantile = 3
	// solverWitness is the witness of a claim that cannot be simulated.
	solverWitness = "solver"
)

// validator fills a Validation. All its own wears are the model's.
type validator struct {
	*Validation
	ctx     context.Context
	model   *mdp.Model
	gauge   mdp.Gauge
	options sim.Options
	// policy is the one whose values are claimed, and solution is the solver's
	// account of it, which is nil for some policies that were named.
	policy   policy.Policy
	solution *exact.Solution
	// named is nil unless the policy is one that was named.
	named *resolved
	// exceptions is where the best decision is not that of a threshold.
	exceptions exceptions

	values, relatives []valueClaim
	limits            []*limitClaim
	intervals         []intervalClaim
	runs              map[valueRun]*sim.Result
	// done and planned count checks, for progress.
	done, planned int
	progress      func(sim.Progress)
	// reach holds the sentences that say how sharp the checks were, or why they failed.
	reach []string
}

// Validate checks a solver's values, thresholds, decisions and intervals by
// simulation. The solver only proposes policies to simulate, and where to look.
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
	v := &validator{ctx: ctx, model: s.Model, gauge: s.Gauge(), options: options, progress: options.Progress, runs: map[valueRun]*sim.Result{}, Validation: &Validation{
		Subject: subjectOf(s), Seed: options.Seed, Estimator: string(options.Estimator), Precision: options.Precision,
		FalseAlarm: o.FalseAlarm, Complete: true, Fits: []string{}, Checks: []Check{},
		Checked: &Coverage{StatesWithoutClaims: []string{}, UnreadColumns: []string{}, NotChecked: []string{}},
	}}
	v.options.Progress = nil
	if err := v.gatherClaims(o); err != nil {
		return nil, err
	}

	// Bonferroni's bound holds however the checks depend on each other.
	var moves []*move
	values := v.valuesToSimulate()
	if v.named == nil {
		moves = v.planMoves()
	}
	v.planned = len(values) + 1 + len(moves)*moveLooks
	v.options.Confidence = 1 - o.FalseAlarm/float64(v.planned)
	if err := v.checkValues(values); err != nil {
		return nil, err
	}
	v.checkRelativeValues()
	if v.named != nil {
		err = v.checkNamed()
	} else if err = v.checkMoves(moves); err == nil && o.Claims == nil && !v.stopped() {
		v.checkEquation()
	}
	if err != nil {
		return nil, err
	}

	v.Passed = v.Complete && len(v.Checks) > 0 && !v.Refuted()
	if v.Complete && len(v.Checks) == 0 {
		v.warn("No check could be made, so nothing has passed.")
	}
	if v.Refuted() && o.Claims != nil && v.named == nil {
		v.findConventions()
	}
	v.Verdict = v.verdict()
	return v.Validation, nil
}

// gatherClaims finds the policy to simulate, and what is claimed of it.
func (v *validator) gatherClaims(o ValidateOptions) error {
	if err := v.followNamed(o); err != nil {
		return err
	}
	if v.named == nil {
		if err := v.followOptimum(); err != nil {
			return err
		}
	}
	switch {
	case o.Claims != nil:
		return v.claimOthers(o.Claims)
	case v.named != nil:
		v.claimNamed()
	default:
		v.claimOwn()
	}
	return nil
}

// followOptimum makes the optimal policy the one to simulate.
func (v *validator) followOptimum() (err error) {
	solver := solverFor(v.model)
	if v.solution, err = solver.optimal(); err != nil {
		return err
	}
	if v.warnAll(v.solution.Warnings); solver.underflows(v.solution.Cost) {
		v.notChecked("The cost is above 0 but below %g, which is too small for floating-point numbers to hold, so its digits were not checked.", leastCost)
	}
	v.policy = onSchedule(policy.Thresholds(v.solution.Thresholds), v.solution.Intervals)
	v.exceptions = findExceptions(v.model, v.solution)
	return nil
}

// onSchedule returns p with its intervals, if it has any to pick.
func onSchedule(p policy.Policy, intervals mdp.IntervalTable) policy.Policy {
	if intervals == nil {
		return p
	}
	return policy.Scheduled{Policy: p, Intervals: intervals}
}

// solverError returns how far the solver may miss a cost of this size. Its own
// estimate is no bound, and is a share of its largest value.
func solverError(s *exact.Solution, cost float64) float64 {
	if s == nil {
		return roundingError * cost
	}
	return roundingError*cost + 3*s.Error*max(cost, slices.Max(s.Values))
}

// usable notes any result that fell short, and reports whether all can be trusted.
func (v *validator) usable(results ...*sim.Result) bool {
	usable := true
	for _, result := range results {
		v.Complete = v.Complete && (result.PrecisionReached || len(result.Warnings) > 0 && v.ctx.Err() == nil)
		v.warnAll(result.Warnings)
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

// notChecked adds a sentence about what the verdict does not cover.
func (v *validator) notChecked(format string, args ...any) {
	v.Checked.NotChecked = append(v.Checked.NotChecked, fmt.Sprintf(format, args...))
}

// Refuted reports that a check failed. A validation that was cut short may have
// neither passed nor been refuted.
func (v *Validation) Refuted() bool {
	return slices.ContainsFunc(v.Checks, func(c Check) bool { return !c.Passed })
}

// anyStart stands for the scenario's own law of the first state.
const anyStart = -1

func startingIn(m *mdp.Model, state int) *mdp.Model {
	if state == anyStart {
		return m
	}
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
