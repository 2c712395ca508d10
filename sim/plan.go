package sim

import (
	"errors"
	"math"
	"slices"

	"wearsim/mdp"
	"wearsim/policy"
)

// plan is a policy that has been checked against a model and taken apart: when
// it visits the machine, and what it does there.
type plan struct {
	// policy decides at a visit. It is never a [policy.Scheduled].
	policy policy.Policy
	// limits restates the policy if onlyLimits. A calendar's are its age.
	limits     policy.Limits
	onlyLimits bool
	// intervals is nil for Poisson inspections, and for a calendar.
	intervals mdp.IntervalTable
	// calendar, if not 0, is the age at which a part is replaced with no inspection.
	calendar float64
}

// leastWear, as a share of the wear limit, is below all wear but none.
const leastWear = 1e-150

func newPlan(m *mdp.Model, p policy.Policy) (*plan, error) {
	inspections := m.Inspections()
	pl := &plan{policy: p}
	switch p := p.(type) {
	case nil:
		return nil, errors.New("the policy is nil; give one such as policy.RunToFailure{}")
	case policy.Calendar:
		pl.calendar = float64(p)
		pl.limits, pl.onlyLimits = policy.LimitsOf(policy.Age(p), m.Size())
		return pl, p.Check(m)
	case policy.Scheduled:
		if err := p.Check(m); err != nil {
			return nil, err
		}
		pl.policy, pl.intervals = p.Policy, p.Intervals
	default:
		if inspections.Chosen() {
			return nil, errors.New("the model has a list of intervals, and the policy picks none; wrap it in policy.Scheduled, or give the model one interval")
		}
		if inspections.Scheduled() {
			pl.intervals = slices.Repeat(mdp.IntervalTable{{{Interval: inspections.Mean()}}}, m.Size())
		}
	}

	if pl.limits, pl.onlyLimits = policy.LimitsOf(pl.policy, m.Size()); !pl.onlyLimits {
		return pl, nil
	}
	if err := pl.limits.Check(m.States); err != nil {
		return nil, err
	}
	if m.Replacement == mdp.Immediate { // a part with no wear is new, and stays
		pl.limits.Wear = slices.Clone(pl.limits.Wear)
		for i, limit := range pl.limits.Wear {
			pl.limits.Wear[i] = max(limit, leastWear*m.WearLimit)
		}
	}
	pl.policy = pl.limits
	return pl, nil
}

// waits returns the least and the most that the mean time from one visit to the
// next can be.
func (p *plan) waits(m *mdp.Model) (shortest, longest float64) {
	switch {
	case p.calendar > 0:
		return p.calendar, p.calendar
	case p.intervals == nil:
		return m.Inspections().Mean(), m.Inspections().Mean()
	}
	return intervalRange(p.intervals)
}

func intervalRange(table mdp.IntervalTable) (shortest, longest float64) {
	shortest = math.Inf(1)
	for _, steps := range table {
		for _, step := range steps {
			shortest, longest = min(shortest, step.Interval), max(longest, step.Interval)
		}
	}
	return shortest, longest
}

// abandons reports that nobody will ever find a failure.
func (p *plan) abandons(m *mdp.Model) bool {
	return math.IsInf(p.calendar, 1) && m.Wear().Failure == mdp.Hidden
}

// eventRate bounds the mean number of visits, moves and evident failures in a unit of time.
func (p *plan) eventRate(m *mdp.Model) float64 {
	shortest, _ := p.waits(m)
	moves := 0.0
	if m.Inspections().Timing == mdp.Independent {
		for i := range m.Size() {
			moves = max(moves, m.ExitRate(i))
		}
	}
	return 1/shortest + moves + evidentRate(m)
}

// evidentRate bounds the mean number of evident failures in a unit of time, since
// each takes a whole part's wear.
func evidentRate(m *mdp.Model) float64 {
	law := m.Wear()
	if law.Failure == mdp.Hidden {
		return 0
	}
	return slices.Max(law.Rates) / law.Limit
}

// restLimits returns, for each state, the wear below which a part there will
// never be replaced: it cannot wear again, and reaches no limit. That is 0 for
// most states of most models.
func (p *plan) restLimits(m *mdp.Model) []float64 {
	law, rest := m.Wear(), make([]float64, m.Size())
	for i := range rest {
		if !p.onlyLimits || law.Rates[i] > 0 {
			continue
		}
		rest[i] = law.Limit
		for j, reached := range m.Reachable(i) {
			switch {
			case !reached:
			case law.Rates[j] > 0, p.limits.Age != nil && !math.IsInf(p.limits.Age[j], 1):
				rest[i] = 0
			case p.limits.Wear != nil:
				rest[i] = min(rest[i], p.limits.Wear[j])
			}
		}
	}
	return rest
}
