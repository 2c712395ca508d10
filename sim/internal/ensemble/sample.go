package ensemble

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Sample is an estimate of a cost.
type Sample struct {
	Mean float64
	// Deviations holds how far each slot alone would have moved the mean.
	Deviations []float64
	// Batches is the number in all slots.
	Batches int
	// Unseen and Bias are standard errors that the slots cannot show. The first is for
	// what roulette has passed over, and the second for what only more steps would mend.
	Unseen, Bias float64
}

// spread returns the standard error that the slots show.
func (s Sample) spread() float64 {
	n := float64(len(s.Deviations))
	return floats.Norm(s.Deviations, 2) / math.Sqrt(n*(n-1))
}

// sample takes each slot's residual at the last guide.
func (s *Sampler) sample() Sample {
	all := Sample{Deviations: make([]float64, s.Slots), Batches: s.batches}
	controls := make([]float64, s.Slots)
	for k := range s.slots {
		b := &s.slots[k]
		all.Deviations[k], controls[k] = s.guide.residual(s.dynamics, b)-s.guide.strayed(b.strayed), b.luck
	}
	residual, control := s.centre(all.Deviations), s.centre(controls)

	// The guide blurs a sharp cost, so its slopes may be far out. The control's
	// coefficient is therefore fitted, which adds to the error as in any regression.
	if norm := floats.Norm(controls, 2); norm > 1e-12*floats.Norm(all.Deviations, 2) && norm > leastWeight {
		floats.Scale(1/norm, controls)
		along := min(max(floats.Dot(all.Deviations, controls), 0), 3*norm)
		floats.AddScaled(all.Deviations, -along, controls)
		residual -= along * (control / norm)
		n := float64(s.Slots)
		floats.Scale(math.Sqrt((n-1)/(n-2)*(1+n*min(control*control/norm/norm, 1))), all.Deviations)
	}
	floats.Scale(s.scale, all.Deviations)
	cost := max(s.guide.cost(s.dynamics)+residual, 0)
	// The bias is the product of the errors of the launch and of the guide.
	bias := math.Abs(residual) * s.launchError()
	all.Unseen, all.Bias = s.unseen()*s.scale, math.Hypot(bias, cost*s.unmet())*s.scale
	if s.metNoCost() || s.ends(cost) {
		cost, all.Unseen, all.Bias = 0, 0, 0
		clear(all.Deviations)
	}
	all.Mean = (cost + s.allFees) * s.scale
	return all
}

// launchError returns the share by which the sample's launches may be wrong. With the
// right ones, the discount would take just the weight of the start.
func (s *Sampler) launchError() float64 {
	lost := 0.0
	for _, b := range s.slots {
		lost += (floats.Sum(b.lost) + floats.Dot(b.net, s.guide.lost)) / float64(s.batches)
	}
	return s.misfit(s.launched, s.batches) + math.Abs(1-lost)*(1-1/s.guide.lives)
}

// unmet returns a share of the cost for the jumps in it that no step has met. On a
// schedule a hair's breadth can decide whether a part fails before its visit. So many
// steps may all miss a stretch that about one of them should have met, and the slots
// then agree far better than they should. The factors are measured, on random models.
func (s *Sampler) unmet() float64 {
	if !s.sharp() {
		return 0
	}
	dearness := s.worstFailure * s.guide.lives / max(s.guide.total, leastWeight)
	return 1.5 * min(max(math.Sqrt(dearness), 1), 12) / s.steps
}

// metNoCost reports that no step has paid, or left a failed part that will.
func (s *Sampler) metNoCost() bool {
	failed := len(s.states) * failedCell
	for _, b := range s.slots {
		for i := range s.states {
			if b.cost > 0 || !s.scheduled && b.net[failed+i]*s.prior[failed+i].cost > 0 {
				return false
			}
		}
	}
	return true
}

// ends reports that costs come to an end, and count only because a slight discount stands for none.
func (s *Sampler) ends(cost float64) bool {
	least := s.dearest / math.Sqrt(vanishing)
	return s.Model.Criterion().LongRun && cost < least && s.guide.cost(s.dynamics) < least
}

// Vanished reports that a cost is next to nothing, though the prior sees a way to more.
func (s *Sampler) Vanished(cost float64) bool {
	if cost > 1e20*leastWeight || s.ends(0) {
		return false
	}
	patient := slices.Clone(s.prior)
	for node := range patient {
		patient[node].lost *= 1e-30
	}
	return new(solver).solve(s.dynamics, s.grid, patient).cost(s.dynamics) > 0
}

// centre turns the sums of the slots' batches into deviations, and returns the mean of a batch.
func (s *Sampler) centre(sums []float64) float64 {
	mean := floats.Sum(sums) / float64(s.batches)
	for k, sum := range sums {
		held := (s.batches + s.Slots - 1 - k) / s.Slots
		sums[k] = (sum - mean*float64(held)) * float64(s.Slots) / float64(s.batches)
	}
	return mean
}

// unseen returns a standard error for the weight that Russian roulette has left
// to the guide, at nodes where the guide rests on few steps or none.
func (s *Sampler) unseen() float64 {
	// doubt is the share of a node's importance by which the prior may be wrong.
	const doubt = 0.15
	unseen := 0.0
	for node, weight := range s.gambled {
		steps := s.tallied[node].steps
		importance := s.guide.importance[node]
		if !s.OnlyLimits { // the prior has asked the policy at a few points only
			importance = max(importance, s.guide.total/s.guide.lives/doubt)
		}
		unseen += weight * importance / (1 + steps*steps/4)
	}
	return doubt * unseen / float64(s.batches)
}
