package agreement

import (
	"math"

	"wearsim/mdp"
	"wearsim/policy"
	"wearsim/sim"
)

// limit is how many standard errors an estimate may miss by. Student's t with
// 31 degrees of freedom exceeds it with chance 3e-8, so that a correct program
// fails one of 3,000 such checks less than once in 10,000 seeds.
const limit = 7.3

// known is a policy whose cost is known, to within an absolute slack.
type known struct {
	name        string
	policy      policy.Policy
	cost, slack float64
}

func (k known) agrees(e *sim.Estimate) bool {
	return math.Abs(e.Mean-k.cost) <= limit*e.StdError+k.slack
}

// thresholdPolicy follows thresholds, and the intervals that go with them if there are any.
func thresholdPolicy(thresholds []float64, intervals mdp.IntervalTable) policy.Policy {
	if intervals == nil {
		return policy.Thresholds(thresholds)
	}
	return policy.Scheduled{Policy: policy.Thresholds(thresholds), Intervals: intervals}
}

// atInterval holds a policy to one interval of a list.
func atInterval(p policy.Policy, interval float64, states int) policy.Policy {
	table := make(mdp.IntervalTable, states)
	for i := range table {
		table[i] = []mdp.IntervalStep{{Interval: interval}}
	}
	return policy.Scheduled{Policy: p, Intervals: table}
}
