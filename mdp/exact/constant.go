package exact

import (
	"slices"

	"wearsim/mdp/exact/internal/scalar"
)

const (
	// scanAccuracy is enough to tell where the cost dips.
	scanAccuracy = 1e-7
	// maxDips bounds the dips that are searched, lowest first. More than a few
	// arise only from rounding, where the cost is level.
	maxDips = 6
)

func (s *system) bestConstant() (*Solution, error) {
	it := newIteration(s)
	cost := func(limit, accuracy float64) (float64, error) {
		if s.model.LongRun && s.idle { // where no part ever ends, only an annuity of exactly 0 has a finite value
			clear(it.annuity)
		}
		err := it.converge(s.filled(limit), false, accuracy)
		return it.cost(), err
	}
	exactCost := func(limit float64) (float64, error) { return cost(limit, fullAccuracy) }

	var scan []scalar.Sample
	for _, limit := range s.scanLimits() {
		y, err := cost(limit, scanAccuracy)
		if err != nil {
			return nil, err
		}
		scan = append(scan, scalar.Sample{X: limit, Y: y})
	}
	best := scan[len(scan)-1]
	var err error
	if best.Y, err = exactCost(best.X); err != nil {
		return nil, err
	}
	for _, k := range scalar.Dips(scan, maxDips) {
		dip, err := searchDip(exactCost, scan, k)
		if err != nil {
			return nil, err
		}
		if dip.Y < best.Y*(1-10*fullAccuracy) {
			best = dip
		}
	}
	clear(it.annuity) // so that the answer is that of Evaluate, to the last bit
	it.renewal.eulerSteps = 0
	return it.solution(s.filled(best.X), false)
}

// scanLimits returns rising limits from 0 to ψ. Near either end the cost
// changes over the wear of one period, however small, so the spacing halves
// until it is below that.
func (s *system) scanLimits() []float64 {
	psi := s.model.WearLimit
	// A long cycle of states keeps time well, and with costs by state that can
	// give the cost about √n dips.
	cells := 20
	for cells*cells < 8*s.n {
		cells++
	}
	// The cost jumps after 0, since any limit above it spares a new part.
	limits := []float64{0, s.layer * 1e-12, psi}
	for k := 1; k < cells; k++ {
		limits = append(limits, psi*float64(k)/float64(cells))
	}
	for gap := psi / float64(2*cells); gap > max(s.layer/4, psi*1e-16); gap /= 2 {
		limits = append(limits, gap, psi-gap)
	}
	slices.Sort(limits)
	return slices.Compact(limits)
}

// searchDip returns the lowest point between the neighbours of scan[k].
func searchDip(cost func(float64) (float64, error), scan []scalar.Sample, k int) (scalar.Sample, error) {
	at := scan[k]
	var err error
	if at.Y, err = cost(at.X); err != nil || k == 0 {
		return at, err
	}
	if 1 < k && k < len(scan)-1 {
		return scalar.Minimize(cost, scan[k-1], at, scan[k+1])
	}

	// An end of the range is the minimum unless the cost falls on leaving it.
	lo, hi := at, scan[2]
	inside := scalar.Sample{X: at.X + (hi.X-at.X)/4096}
	if k > 1 {
		lo, hi = scan[k-1], at
		inside.X = at.X - (at.X-lo.X)/4096
	}
	if inside.Y, err = cost(inside.X); err != nil || inside.Y >= at.Y || inside.X == at.X {
		return at, err
	}
	return scalar.Minimize(cost, lo, inside, hi)
}
