package study

import (
	"cmp"
	"slices"
	"strings"

	"wearsim/mdp"
	"wearsim/policy"
)

// intervalMoves tries the claimed intervals of each state. Where they are the
// solver's, all are made one place shorter, and longer. Where they are not, they
// are changed to the solver's.
func (v *validator) intervalMoves() (moves []*move) {
	s, list := v.solution, v.model.Inspections().Intervals
	var replaced int
	v.intervals = slices.DeleteFunc(v.intervals, func(c intervalClaim) bool {
		if c.wear > 0 && mdp.Reached(c.wear, s.Thresholds[c.state]) {
			replaced++
			return true
		}
		return false
	})
	if replaced > 0 {
		v.notChecked("A part that is replaced has no interval of its own, so %s went unchecked.", counted(replaced, "interval"))
	}
	slices.SortStableFunc(v.intervals, func(a, b intervalClaim) int { return cmp.Compare(a.wear, b.wear) })

	for state, name := range v.States {
		claims := slices.DeleteFunc(slices.Clone(v.intervals), func(c intervalClaim) bool { return c.state != state })
		if len(claims) == 0 {
			continue
		}
		with := func(steps []mdp.IntervalStep) policy.Policy {
			table := slices.Clone(s.Intervals)
			table[state] = steps
			return onSchedule(policy.Thresholds(s.Thresholds), table)
		}
		if k := slices.IndexFunc(claims, v.unlikeSolver); k >= 0 {
			check := Check{Kind: "interval", State: name, Wear: v.gauge.Reading(claims[k].wear), Claimed: claims[k].interval}
			moves = append(moves, &move{state: state, wear: claims[k].wear, before: with(v.claimedSteps(claims)), after: v.policy, check: check})
			continue
		}
		for k, kind := range []string{"interval-shorter", "interval-longer"} {
			steps := slices.Clone(s.Intervals[state])
			for j, step := range steps {
				steps[j].Interval = list[min(max(slices.Index(list, step.Interval)+2*k-1, 0), len(list)-1)]
			}
			if !slices.Equal(steps, s.Intervals[state]) {
				check := Check{Kind: kind, State: name, Wear: v.gauge.New, Claimed: s.Intervals.At(state, 0)}
				moves = append(moves, &move{state: state, before: v.policy, after: with(steps), check: check})
			}
		}
	}
	return moves
}

// unlikeSolver reports whether the solver picks a claimed interval nowhere near its wear.
func (v *validator) unlikeSolver(c intervalClaim) bool {
	reach, steps := moveStep/2*v.model.WearLimit, v.solution.Intervals[c.state]
	for k, step := range steps {
		if step.Interval == c.interval && step.Wear <= c.wear+reach && (k+1 == len(steps) || steps[k+1].Wear >= c.wear-reach) {
			return false
		}
	}
	return true
}

// claimedSteps returns the solver's intervals of one state, but for those that
// are claimed otherwise. Each of those holds up to the next claim or step.
func (v *validator) claimedSteps(claims []intervalClaim) (steps []mdp.IntervalStep) {
	state := claims[0].state
	intervals := map[float64]float64{}
	for _, step := range v.solution.Intervals[state] {
		intervals[step.Wear] = step.Interval
	}
	for _, c := range claims {
		if intervals[c.wear] = v.solution.Intervals.At(state, c.wear); v.unlikeSolver(c) {
			intervals[c.wear] = c.interval
		}
	}
	for wear, interval := range intervals {
		steps = append(steps, mdp.IntervalStep{Wear: wear, Interval: interval})
	}
	slices.SortFunc(steps, func(a, b mdp.IntervalStep) int { return cmp.Compare(a.Wear, b.Wear) })
	return slices.CompactFunc(steps, func(a, b mdp.IntervalStep) bool { return a.Interval == b.Interval })
}

// reviewIntervals counts the intervals that were checked, and names the rest.
func (v *validator) reviewIntervals(moves []*move) {
	var untried, unresolved []string
	for state, name := range v.States {
		own := slices.DeleteFunc(slices.Clone(moves), func(m *move) bool { return m.state != state || !strings.HasPrefix(m.check.Kind, "interval") })
		switch {
		case len(own) == 0:
			continue
		case slices.ContainsFunc(own, func(m *move) bool { return !m.tried }):
			untried = append(untried, name)
			continue
		case slices.ContainsFunc(own, func(m *move) bool { return m.check.Passed && m.check.Found.Low <= 0 }):
			unresolved = append(unresolved, name)
		}
		for _, c := range v.intervals {
			if c.state == state {
				v.Checked.Intervals++
			}
		}
	}
	if len(unresolved) > 0 {
		v.notChecked("These states' intervals are not confirmed, since others cost as much within the noise: %s.", firstFew(unresolved))
	}
	if len(untried) > 0 {
		v.notChecked("These states' intervals were not checked: %s.", firstFew(untried))
	}
}
