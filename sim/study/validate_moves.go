package study

import (
	"slices"

	"wearsim/policy"
	"wearsim/sim"
)

const (
	// moveStep is how far a threshold is moved, as a share of the wear limit.
	// A move can only pay if the threshold is off by half of that.
	moveStep = 0.04
	// A move whose effect is within the noise is looked at again, each time
	// lookRatio times more precisely, moveLooks times in all.
	moveLooks, lookRatio = 4, 3
	// lookBudget is the most events that one look at all the moves may
	// have taken, at the default precision, for another look to follow.
	lookBudget = 3e7
)

// move is the trial of one threshold in one direction.
type move struct {
	claim
	// from is the end of the claim's rounding that is nearest to the move.
	from, to float64
	check    *Check
}

// settled reports that the move is known to be for the better or the worse, or
// that it surely makes no difference.
func (m *move) settled() bool {
	return m.check != nil && (m.check.Found.Low > 0 || !m.check.Passed || m.check.Found.StdError == 0)
}

// checkThresholds checks that moving any one threshold is no better.
func (v *validator) checkThresholds() error {
	// Where the claims are silent, the other thresholds are the optimal ones.
	thresholds := slices.Clone(v.optimum.Thresholds)
	limit := v.model.WearLimit
	var moves []*move
	for _, c := range v.thresholds {
		thresholds[c.state] = c.value
		if from := c.value - c.slack; from > 0 {
			moves = append(moves, &move{claim: c, from: from, to: max(from-moveStep*limit, 0)})
		}
		if from := c.value + c.slack; from < limit {
			moves = append(moves, &move{claim: c, from: from, to: min(from+moveStep*limit, limit)})
		}
	}

	o := v.options
	for range moveLooks {
		var events int64
		for _, m := range moves {
			if m.settled() || v.stopped() {
				continue
			}
			spent, err := v.try(m, thresholds, o)
			if err != nil {
				return err
			}
			events += spent
		}
		refuted := slices.ContainsFunc(moves, func(m *move) bool { return m.check != nil && !m.check.Passed })
		if refuted || float64(events) > lookBudget*validationPrecision/v.options.Precision {
			break
		}
		o.Precision = max(o.Precision/lookRatio, 1e-9)
	}

	for _, m := range moves {
		if m.check != nil {
			v.Checks = append(v.Checks, *m.check)
		}
	}
	for _, c := range v.thresholds {
		own := slices.DeleteFunc(slices.Clone(moves), func(m *move) bool { return m.state != c.state })
		if len(own) == 0 || slices.ContainsFunc(own, func(m *move) bool { return m.check == nil }) {
			v.untried = append(v.untried, v.States[c.state])
		} else {
			v.noteResolution(c, own)
		}
	}
	return nil
}

// try simulates a move against the claim, on common random numbers. The optimal
// policy is best from every start, so the run starts where the two differ, which
// shows the difference even for a state that is seldom visited.
func (v *validator) try(m *move, thresholds []float64, o sim.Options) (events int64, err error) {
	before, after := slices.Clone(thresholds), slices.Clone(thresholds)
	before[m.state], after[m.state] = m.from, m.to
	wear := min((m.from+m.to)/2, v.model.WearLimit*(1-1e-15))
	results, err := sim.CostsFrom(v.ctx, startingIn(v.model, m.state), wear, o, policy.Thresholds(before), policy.Thresholds(after))
	if err != nil {
		return 0, err
	}
	if v.advance(); v.usable(results...) {
		gap := results[1].Gap(results[0])
		m.check = &Check{
			Kind: "threshold-up", State: v.States[m.state], Wear: m.to, Claimed: m.value,
			Found: *gap, Witness: string(o.Estimator), Passed: gap.High >= 0,
		}
		if m.to < m.from {
			m.check.Kind = "threshold-down"
		}
	}
	return results[0].Events + results[1].Events, nil
}

// noteResolution works out the error in one threshold that its moves would have
// caught. Near the optimum, a move of length δ from a threshold that is off by e
// in the move's direction costs about slope·(δ/2 + e), and the moves up and
// down together give the slope.
func (v *validator) noteResolution(c claim, moves []*move) {
	var gaps, halves, noise, reach float64
	for _, m := range moves {
		half := max(m.to-m.from, m.from-m.to) / 2
		gaps += m.check.Found.Mean
		halves += half
		noise = max(noise, m.check.Found.HalfWidth()+powerQuantile*m.check.Found.StdError)
		reach = max(reach, half)
	}
	if !slices.ContainsFunc(moves, (*move).settled) || gaps <= 0 {
		if !slices.ContainsFunc(moves, func(m *move) bool { return !m.check.Passed }) {
			v.unresolved = append(v.unresolved, v.States[c.state])
		}
		return
	}
	raise(&v.DetectableThresholdError, min(1, (c.slack+reach+noise*halves/gaps)/v.model.WearLimit))
}
