package study

import (
	"fmt"
	"math"
	"slices"

	"wearsim/policy"
	"wearsim/sim"
)

const (
	// moveStep is how far a threshold is moved, as a share of the wear limit.
	// A move can only pay if the threshold is off by half of that.
	moveStep = 0.04
	// decisionSlack is how far beyond its cell a decision may be off, in the same way.
	decisionSlack = 0.01
	// leastSaving is the share of a long-run cost that a move must save to count. A
	// life with no chance in it leaves an interval narrower than the simulator's rounding.
	leastSaving = 1e-6
	// A move whose effect is not yet clear is looked at again, each time lookRatio
	// times more precisely, moveLooks times in all. The first roughLooks of those
	// are less precise than was asked.
	moveLooks, roughLooks, lookRatio = 6, 2, 3
	// lookBudget is the most events that one look at all the moves may have taken,
	// at the default precision, for a look to follow that is more precise than was asked.
	lookBudget = 1e7
)

// A move changes a claimed policy in one state, which must not make it cheaper.
// The optimal policy is best from every start, so both are simulated from where
// they differ. With a discount that shows even a state that is seldom visited.
type move struct {
	state         int
	wear          float64
	before, after policy.Policy
	// length is how far a threshold goes by a step. It is 0 for any other move.
	length float64
	// check holds a result once the move has been tried.
	check Check
	tried bool
	// precision is what the last look reached, which is often finer than it asked for.
	precision float64
}

func (m *move) failed() bool { return m.tried && !m.check.Passed }

// settled reports that the move is known to be for the better or the worse, or
// that it surely makes no difference. A rough look must leave no doubt of its size.
func (m *move) settled(rough bool) bool {
	found := m.check.Found
	dearer := found.Low > 0 && (!rough || found.HalfWidth() < found.Mean/3)
	return m.tried && (dearer || !m.check.Passed || found.HalfWidth() <= m.check.Allowance)
}

// planMoves returns the moves that try the claimed thresholds, decisions and intervals.
func (v *validator) planMoves() (moves []*move) {
	// Where the claims leave room, the thresholds are the solver's.
	thresholds := slices.Clone(v.solution.Thresholds)
	for _, c := range v.limits {
		thresholds[c.state] = min(max(thresholds[c.state], c.low), c.high)
	}
	for _, c := range v.limits {
		c.moves = slices.Concat(v.thresholdMoves(c, thresholds, c.low, -1), v.thresholdMoves(c, thresholds, c.high, 1))
		moves = append(moves, c.moves...)
	}
	return append(moves, v.intervalMoves()...)
}

// thresholdMoves leads out of a claim at one end: by a step, and to the solver's
// threshold if that lies far beyond, where a flat stretch could hide it from a step.
func (v *validator) thresholdMoves(c *limitClaim, thresholds []float64, from, direction float64) (moves []*move) {
	limit := v.model.WearLimit
	check, far := Check{Kind: "threshold-up", State: v.States[c.state], Claimed: c.above}, moveStep*limit
	switch {
	case c.decisions > 0 && direction > 0:
		check.Kind, far = "decision-replace", decisionSlack*limit
	case c.decisions > 0:
		check.Kind, check.Claimed, far = "decision-keep", c.below, decisionSlack*limit
	case direction < 0:
		check.Kind = "threshold-down"
	}
	with := func(threshold float64) policy.Policy {
		changed := slices.Clone(thresholds)
		changed[c.state] = threshold
		return onSchedule(policy.Thresholds(changed), v.solution.Intervals)
	}
	add := func(to, length float64) {
		check.Wear = v.gauge.Reading(to)
		moves = append(moves, &move{state: c.state, wear: min((from+to)/2, limit*(1-1e-8)), before: with(from), after: with(to), length: length, check: check})
	}
	if to := v.exceptions.stop(c.state, from, min(max(from+direction*moveStep*limit, 0), limit)); to != from {
		add(to, math.Abs(to-from))
	}
	if best := v.solution.Thresholds[c.state]; direction*(best-from) > far {
		add(best, 0)
	}
	return moves
}

// checkMoves tries the moves, and says what they showed.
func (v *validator) checkMoves(moves []*move) error {
	o := v.options
	for look := range moveLooks {
		o.Precision = min(max(v.Precision*math.Pow(lookRatio, float64(roughLooks-look)), 1e-9), 0.5)
		var events int64
		for _, m := range moves {
			if m.settled(look <= roughLooks) || m.tried && m.precision <= o.Precision || v.stopped() {
				continue
			}
			spent, err := v.try(m, o)
			if err != nil {
				return err
			}
			events += spent
		}
		if slices.ContainsFunc(moves, (*move).failed) || look >= roughLooks && float64(events) > lookBudget*validationPrecision/v.Precision {
			break
		}
	}
	for _, m := range moves {
		if m.tried {
			v.Checks = append(v.Checks, m.check)
		}
	}
	v.reviewLimits("thresholds", slices.DeleteFunc(slices.Clone(v.limits), func(c *limitClaim) bool { return c.decisions > 0 }))
	v.reviewLimits("decisions", slices.DeleteFunc(slices.Clone(v.limits), func(c *limitClaim) bool { return c.decisions == 0 }))
	v.reviewIntervals(moves)
	return nil
}

// try simulates both policies of a move, on common random numbers.
func (v *validator) try(m *move, o sim.Options) (events int64, err error) {
	results, err := sim.CostsFrom(v.ctx, startingIn(v.model, m.state), m.wear, o, m.before, m.after)
	if err != nil {
		return 0, err
	}
	if v.advance(); v.usable(results...) {
		c := &m.check
		c.Found, c.Allowance, c.Witness = *results[1].Gap(results[0]), solverError(v.solution, results[0].Cost.Mean), string(o.Estimator)
		if v.model.LongRun {
			c.Allowance += leastSaving * results[0].Cost.Mean
		}
		c.Passed, m.tried, m.precision = c.Found.High >= -c.Allowance, true, 0
		for _, r := range results {
			m.precision = max(m.precision, r.Cost.HalfWidth()/max(r.Cost.Mean, leastCost))
		}
	}
	return results[0].Events + results[1].Events, nil
}

// reviewLimits counts the thresholds or the decisions that were checked, and names the rest.
func (v *validator) reviewLimits(what string, claims []*limitClaim) {
	var untried, bySolver, unresolved, unlike []string
	for _, c := range claims {
		name := v.States[c.state]
		tried := !slices.ContainsFunc(c.moves, func(m *move) bool { return !m.tried })
		if len(c.moves) == 0 || !tried && (v.Claims == "" || v.stopped()) {
			untried = append(untried, name)
			continue
		}
		if v.Checked.Decisions += c.decisions; c.decisions == 0 {
			v.Checked.Thresholds++
		}
		best := v.solution.Thresholds[c.state]
		switch far := c.outside(best) > moveStep*v.model.WearLimit; {
		case slices.ContainsFunc(c.moves, (*move).failed):
		// A wrong claim must not pass for want of a simulation. In the long run, though,
		// any threshold is right for a state that is left for good.
		case !tried, far && !v.model.LongRun:
			v.Checks, bySolver = append(v.Checks, v.limitBySolver(c)), append(bySolver, name)
		case far:
			unlike = append(unlike, fmt.Sprintf("%s (%.4g)", name, v.gauge.Reading(best)))
		case !v.noteResolution(c):
			unresolved = append(unresolved, name)
		}
	}
	if len(bySolver) > 0 {
		v.notChecked("Simulation could not settle these states' %s, so wearsim's solver stood in: %s.", what, firstFew(bySolver))
	}
	if len(unlike) > 0 {
		v.notChecked("These states' %s are not confirmed: wearsim's solver finds another threshold, though simulation could not tell the two apart: %s.", what, firstFew(unlike))
	}
	if len(unresolved) > 0 {
		v.notChecked("These states' %s are not confirmed, since moving them changed the cost too little to tell: %s.", what, firstFew(unresolved))
	}
	if len(untried) > 0 {
		v.notChecked("These states' %s were not checked: %s.", what, firstFew(untried))
	}
}

// limitBySolver holds a claim against the solver's threshold. It passes within
// half a step, or if both decisions cost the same in between.
func (v *validator) limitBySolver(c *limitClaim) Check {
	best := v.solution.Thresholds[c.state]
	check, between := v.limitCheck(c, best, moveStep/2*v.model.WearLimit), (best+min(max(best, c.low), c.high))/2
	replacing := v.solution.Replacing()[c.state]
	check.Passed = check.Passed || math.Abs(v.solution.Waiting(between)[c.state]-replacing) <= solverError(v.solution, math.Abs(replacing))
	return check
}

// limitCheck holds a claim against a threshold that is known.
func (v *validator) limitCheck(c *limitClaim, threshold, tolerance float64) Check {
	claimed, end, found := c.above, c.high+tolerance, v.gauge.Reading(threshold)
	if threshold < c.low || c.decisions > 0 && c.high >= v.model.WearLimit {
		claimed, end = c.below, c.low-tolerance
	}
	return Check{
		Kind: "threshold", State: v.States[c.state], Wear: claimed, Claimed: claimed, Found: sim.Estimate{Mean: found, Low: found, High: found},
		Allowance: math.Abs(v.gauge.Reading(end) - claimed), Witness: solverWitness, Passed: max(c.low-threshold, threshold-c.high) <= tolerance,
	}
}

// noteResolution works out the error in one threshold that its steps would have
// caught, and reports whether there is any such. Near the optimum, a step of
// length δ from a threshold that is off by e in the step's direction costs about
// slope·(δ/2 + e), and the steps up and down together give the slope.
func (v *validator) noteResolution(c *limitClaim) bool {
	var gaps, halves, noise, reach float64
	dearer := false
	for _, m := range c.moves {
		if found := m.check.Found; m.length > 0 {
			gaps, halves, dearer = gaps+found.Mean, halves+m.length/2, dearer || found.Low > 0
			noise, reach = max(noise, found.HalfWidth()+powerQuantile*found.StdError+m.check.Allowance), max(reach, m.length/2)
		}
	}
	if !dearer || gaps <= 0 {
		return false
	}
	if c.decisions == 0 {
		raise(&v.DetectableThresholdError, min(1, ((c.high-c.low)/2+reach+noise*halves/gaps)/v.model.WearLimit))
	}
	return true
}
