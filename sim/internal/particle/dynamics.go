package particle

import (
	"math"
	"slices"

	"wearsim/mdp"
)

// dynamics holds what the steps of a population need of a task. Wear is a share of
// the wear limit.
//
// The discount is treated as a risk of being stopped. On the time basis,
// E[exp(−αT) f(T)] for a period T ~ Exp(q) is λ E[f(T′)] with T′ ~ Exp(q+α).
// So on either basis a period ends at the rate periodRate, and is then worth λ.
type dynamics struct {
	Task
	jumps  *Jumps
	states []stateDynamics

	periodRate float64
	// found holds, for each state, the law of the state at the next inspection.
	found [][]jump
	// keep is λ and lose is 1−λ, each to full precision.
	keep, lose float64

	// failureWorth and preventiveWorth say what each end of a life costs at
	// least, as a share of the dearest. The more has been spent, the less the
	// lives that are left can matter.
	failureWorth, preventiveWorth float64
	// importance is nil unless failures are very costly, and timing is independent.
	importance *importance
	// tilt and influences are learnt from the batches so far. A node's influence is
	// its weight in the result over its share of a population, and at most about 1.
	tilt       tilt
	influences []float64
}

type stateDynamics struct {
	// rate is that of wear, and slowness is its inverse, or huge for no wear.
	rate, slowness float64
	exit           float64
	// meanStay is the mean time until the environment moves or the discount
	// strikes. Past the policy's limit an inspection ends it too.
	meanStay, meanStayPastLimit float64
	// A step's length is drawn at drawRate, which is below the true rate by
	// stretch. That is 0 unless a tilt asks for longer steps.
	drawRate, meanDraw, stretch float64
	// threshold is at most 1. Below rest a part is never replaced.
	threshold, rest float64
}

// hugeTime stands for 1/0. Unlike infinity, it gives 0 when multiplied by 0.
const hugeTime = 1e200

// jumpReserve is the share of the steps that go evenly to all that are possible.
const jumpReserve = 0.05

// leastWorth is the smallest ratio of two costs that the effort follows.
const leastWorth = 1e-30

func newDynamics(t Task) *dynamics {
	m := t.Model
	d := &dynamics{
		jumps:      NewJumps(m, jumpReserve),
		Task:       t,
		periodRate: m.InspectionRate,
		keep:       m.DiscountFactor(),
		lose:       m.DiscountRate / (m.InspectionRate + m.DiscountRate),
	}
	if m.Basis == mdp.PerTime {
		d.periodRate += m.DiscountRate
	}
	d.found = d.jumps.overPeriod(m, d.periodRate)
	for i, rest := range t.Rest {
		rate, exit := m.WearRates[i]/m.WearLimit, m.ExitRate(i)
		d.states = append(d.states, stateDynamics{
			rate: rate, slowness: min(1/rate, hugeTime/d.periodRate),
			exit: exit, meanStay: 1 / (exit + d.periodRate*d.lose), meanStayPastLimit: 1 / (exit + d.periodRate),
			threshold: t.WearLimits[i] / m.WearLimit, rest: rest / m.WearLimit,
		})
	}

	// The floor on a worth ends lives that cost nothing.
	dearest := max(t.WorstFailure, slices.Max(m.PreventiveCost))
	d.failureWorth = max((slices.Min(m.ReactiveCost)+m.DowntimeCost/m.InspectionRate)/dearest, leastWorth)
	d.preventiveWorth = max(slices.Min(m.PreventiveCost)/dearest, leastWorth)

	if ratio := t.WorstFailure / dearest / d.preventiveWorth; m.Timing == mdp.Independent && ratio > splittingRatio {
		d.importance = newImportance(m, d.periodRate, ratio)
		d.preventiveWorth = 1.0 / splittingRatio // importance looks after the rest
	}
	d.setTilt(1)
	return d
}

// usesAge reports whether the policy may look at a part's age.
func (d *dynamics) usesAge() bool { return d.Custom != nil || !math.IsInf(d.AgeLimit, 1) }

// nodes returns the number of kinds of life: one for a new part in each state,
// and one more for a first part that is worn.
func (d *dynamics) nodes() int {
	if d.Wear > 0 {
		return len(d.states) + 1
	}
	return len(d.states)
}
