package exact

import (
	"math"
	"slices"
	"sort"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// Solution is a threshold policy with its expected discounted costs. Its
// methods are safe for concurrent use, and each returns a new slice.
type Solution struct {
	// Thresholds holds, for each state, the wear from which a working part is
	// replaced. The wear limit means "never".
	Thresholds []float64
	// Values holds V_i(0), the cost from a new part in each state.
	Values []float64
	// Cost is the mean of Values under the model's start law.
	Cost float64
	// Iterations counts the sweeps over the range of wear.
	Iterations int

	// The methods read only these, so a caller may change the fields above.
	system                        *system
	thresholds, values, replacing []float64
	curve                         func() *curve
}

func (it *iteration) solution(thresholds []float64, optimize bool) (*Solution, error) {
	if err := it.converge(thresholds, optimize, fullAccuracy); err != nil {
		return nil, err
	}
	sys, rent := it.system, it.swept
	values := sys.filled(0)
	for i, value := range it.values {
		values[i] = max(0, value) + sys.fees
	}
	replacing := slices.Clone(values)
	if !sys.immediate() {
		sys.applyH(replacing, values)
		floats.AddConst(sys.model.InspectionCost*sys.model.DiscountFactor(), replacing)
	}
	floats.Add(replacing, sys.model.PreventiveCost)
	return &Solution{
		Thresholds: slices.Clone(thresholds), Values: slices.Clone(values),
		Cost: floats.Dot(sys.model.Start, values), Iterations: it.sweeps,
		system: sys, thresholds: thresholds, values: values, replacing: replacing,
		// Most callers want only the fields, so the curve is made on demand.
		curve: sync.OnceValue(func() *curve { return newCurve(sys, rent, thresholds, optimize, maxStored) }),
	}, nil
}

// At returns V_i(wear) for each state i: the cost from an inspection that shows
// this wear, before any replacement there. A wear below 0, or NaN, counts as 0.
func (s *Solution) At(wear float64) []float64 {
	if !(wear > 0) {
		return slices.Clone(s.values)
	}
	if m := s.system.model; wear >= m.WearLimit {
		return floats.AddTo(s.system.filled(0), m.ReactiveCost, s.values)
	}
	v := s.Waiting(wear)
	for i, threshold := range s.thresholds {
		if wear >= threshold {
			v[i] = s.replacing[i]
		}
	}
	return v
}

// Waiting returns U_i(wear) for each state i: the cost of keeping a working part
// at this inspection, and following the policy afterwards. From the wear limit
// on it returns the value just below that limit.
func (s *Solution) Waiting(wear float64) []float64 {
	u := s.system.filled(0)
	s.curve().at(u, min(wear, math.Nextafter(s.system.model.WearLimit, 0)))
	for i, value := range s.values {
		u[i] = max(0, u[i]+value)
	}
	return u
}

// Replacing returns R_i for each state i: the cost of replacing a working part
// at this inspection, and following the policy afterwards.
func (s *Solution) Replacing() []float64 { return slices.Clone(s.replacing) }

// maxStored is how many numbers of its series a curve keeps: 160 MB. Any
// further series is expanded again when it is needed.
const maxStored = 20 << 20

// piece is one step of a sweep. It starts from the vector start, at a depth
// below its segment's top, and ends at the wear bottom. Its series holds over
// length, which is further if a threshold cut the step short.
type piece struct {
	series
	start                      []float64
	top, depth, length, bottom float64
}

// curve is U(x) − V(0) over the whole range of wear.
type curve struct {
	pieces           []piece
	thresholds, zero []float64

	mu      sync.Mutex // guards sweeper
	sweeper *sweeper
}

// newCurve repeats the last sweep of an iteration, and keeps its steps.
func newCurve(s *system, rent, thresholds []float64, improve bool, room int) *curve {
	w := newSweeper(s)
	c := &curve{thresholds: slices.Clone(thresholds), sweeper: w}
	copy(w.rent, rent)
	w.record = func(p piece) {
		if room -= len(p.terms); room >= 0 {
			p.terms, p.start = slices.Clone(p.terms), nil
		} else {
			p.terms, p.start = nil, slices.Clone(p.start)
		}
		c.pieces = append(c.pieces, p)
	}
	_ = w.sweep(c.thresholds, improve) // the very same sweep has succeeded once
	c.zero = slices.Clone(w.u)
	return c
}

func (c *curve) at(u []float64, wear float64) {
	if !(wear > 0) {
		copy(u, c.zero)
		return
	}
	p := &c.pieces[sort.Search(len(c.pieces)-1, func(k int) bool { return c.pieces[k].bottom <= wear })]
	depth := max(0, min(p.top-wear-p.depth, p.length))
	if p.terms != nil {
		p.at(u, depth)
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.sweeper.load(p.top, c.thresholds)
	c.sweeper.expand(p.start, p.length) // it converged in the sweep
	c.sweeper.at(u, depth)
}
