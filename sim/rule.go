package sim

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"wearsim/mdp"
	"wearsim/policy"
)

// rule is a policy in the form that the simulator uses. Knowing the limits of
// a built-in policy lets the fast estimators take the chance of reaching them
// in closed form; a custom policy can only be asked.
type rule struct {
	// wearLimits holds a threshold for each state, at most the model's limit.
	wearLimits []float64
	ageLimit   float64
	custom     policy.Policy
}

// anyWear, as a share of the wear limit, is below all wear but none.
const anyWear = 1e-150

func newRule(m *mdp.Model, p policy.Policy) (rule, error) {
	r := rule{wearLimits: slices.Repeat([]float64{m.WearLimit}, m.Size()), ageLimit: math.Inf(1)}
	switch p := p.(type) {
	case nil:
		return r, errors.New("the policy is nil; give one such as policy.RunToFailure{}")
	case policy.RunToFailure:
	case policy.Age:
		if r.ageLimit = float64(p); !(p >= 0) {
			return r, fmt.Errorf("the age limit is %g; give 0 or more", r.ageLimit)
		}
	case policy.Constant:
		return newRule(m, policy.Thresholds(slices.Repeat([]float64{float64(p)}, m.Size())))
	case policy.Thresholds:
		if len(p) != m.Size() {
			return r, fmt.Errorf("the policy has %d thresholds but the model has %d states; give one for each", len(p), m.Size())
		}
		for i, limit := range p {
			if !(limit >= 0) {
				return r, fmt.Errorf("the threshold of state %q is %g; give 0 or more", m.States[i], limit)
			}
			if m.Replacement == mdp.Immediate { // a part with no wear is new, and stays
				limit = max(limit, anyWear*m.WearLimit)
			}
			r.wearLimits[i] = min(limit, m.WearLimit)
		}
	default:
		r.custom = p
	}
	return r, nil
}

func (r *rule) replaces(state int, wear, age float64) bool {
	if r.custom != nil {
		return r.custom.Replace(state, wear, age)
	}
	return wear >= r.wearLimits[state] || age >= r.ageLimit
}

// restLimits returns, for each state, the wear below which a part found there
// will never be replaced: it cannot wear again, and reaches no limit. That is 0
// for most states of most models.
func (r *rule) restLimits(m *mdp.Model) []float64 {
	limits := make([]float64, m.Size())
	if r.custom != nil || !math.IsInf(r.ageLimit, 1) {
		return limits
	}
	for i := range limits {
		if m.WearRates[i] > 0 {
			continue
		}
		limits[i] = m.WearLimit
		for j, reached := range m.Reachable(i) {
			if reached && m.WearRates[j] > 0 {
				limits[i] = 0
			} else if reached {
				limits[i] = min(limits[i], r.wearLimits[j])
			}
		}
	}
	return limits
}
