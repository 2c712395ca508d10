package ensemble

import (
	"math"
)

// This file decides how many lives a Sampler draws, and where.

const (
	// The least and the greatest size of the first sample's batches. A batch of
	// size n has a few times n parents in a generation.
	leastSize, firstSize = 4, 16
	// firstSteps is the size times the steps in a life that the first sample aims at.
	firstSteps = 3000
	// leastEvents is the least number in a batch, and twice as many on a schedule. Fewer
	// would see too little of what is rare.
	leastEvents = 250
	// mostSize bounds the memory of a batch. From fineSize on, a finer grid may pay.
	mostSize, fineSize = 16384, 512
	// A batch draws fewer parents while more than mostChildren wait.
	mostChildren = 4e5
	// workerMemory is the most bytes that the populations of a run may hold in all.
	workerMemory = 64 << 20
	// A sample of no more than shortRun events may be drawn again with a greater reach.
	shortRun, firstReach, mostReach = 1e5, 32, 1e8
	// A coast of more than longCoast steps is given fewer parents.
	longCoast  = 250
	mostPilots = 12
	// aim is how much further than it must a sampler tries to shrink its error.
	aim = 1.2
	// defence is the share of the effort that follows the prior's importance, which
	// does not rest on what the batches happen to have seen.
	defence = 0.1
)

// plan returns the size and the number of the batches that should shrink the
// error by the factor excess. A new size starts a new sample: small batches add
// little to large ones, and a fresh sample is not picked for having looked narrow.
func (s *Sampler) plan(excess float64) (size float64, batches int) {
	if excess == 0 {
		least := float64(leastSize)
		if s.scatter > 0 { // a long life does not average that out, as it does its weather
			least *= 2
		}
		return roundSize(min(max(firstSteps/s.lengths.mean, least), firstSize)), s.Slots
	}
	power, largest := s.convergence(), float64(mostSize)
	if power == 0.5 {
		largest = 16 * firstSize
	}
	// More batches are the quicker way to a little more precision.
	if s.size >= largest || excess < 1.3 {
		growth, round := min(max(aim*excess*excess, 1.25), 4), s.Slots/4
		return s.size, round * int(math.Ceil(float64(s.batches/round)*(growth-1)))
	}
	growth := math.Pow(aim*excess, 1/power)
	if growth > 12 { // too far to foresee: stop well short, and look again
		growth = min(growth/6, 12)
	}
	return min(roundSize(s.size*growth), largest), s.Slots
}

// convergence returns the power of a batch's size that its error falls with.
// These are measured.
func (s *Sampler) convergence() float64 {
	switch {
	case !s.Even || s.coast != nil:
		return 0.5
	case s.scatter > 0:
		return 0.7
	case s.ageScale > 0 || s.scheduled || !s.OnlyLimits:
		return 0.8
	}
	return 1.1
}

// roundSize rounds to one of four sizes in each octave, so that similar
// policies tend to share a size, and with it their random numbers.
func roundSize(size float64) float64 { return math.Exp2(math.Round(4*math.Log2(size)) / 4) }

func (s *Sampler) design(size float64, launch []float64) *design {
	d := &design{
		dynamics: s.dynamics, grid: s.grid, launch: launch, even: s.Even, coast: s.coast,
		guide: s.guide, terrain: s.guide.survey(s.dynamics, s.grid), claims: make([]float64, s.grid.nodes()),
		size: size, reach: s.reach * size * math.Sqrt(size) * max(s.lengths.mean/8, 1), importance: make([]float64, s.grid.nodes()),
	}
	g, rough := s.guide, s.rough
	for node, importance := range g.importance {
		if rough.total > 0 {
			importance += defence * rough.importance[node] * min(g.total/rough.total, 1)
		}
		if !s.OnlyLimits { // the prior has asked the policy at a few points only
			importance = max(importance, defence*g.total/g.lives)
		}
		if !(g.total > 0) {
			importance = 1
		}
		d.claims[node] = size * math.Sqrt(size) * (0.25 + min(10*d.terrain[node].bend/max(importance, leastWeight), 10))
		// Neyman's allocation gives less to what takes longer.
		if s.coast != nil && s.integrated {
			if _, leaving := s.prior[node].leaving(int32(node) / s.grid.states); leaving > 0 {
				d.claims[node] /= math.Pow(max(s.prior[node].steps/leaving/longCoast, 1), 0.75)
			}
		}
		d.importance[node] = importance / math.Sqrt(max(s.lengths.left[node]/s.lengths.mean, 1))
	}
	if d.total = g.total; !(g.total > 0) {
		d.total = g.lives
	}
	return d
}

func (s *Sampler) workers(d *design) int {
	const bytesPerChild, childrenPerParent = 48, 5
	children := min(childrenPerParent*d.size*math.Cbrt(float64(s.grid.nodes())), mostChildren)
	return max(1, min(s.Workers, int(workerMemory/(bytesPerChild*children))))
}
