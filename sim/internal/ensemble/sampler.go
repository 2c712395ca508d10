package ensemble

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"wearsim/sim/internal/ordered"
	"wearsim/sim/internal/splitmix"
)

// MaxEvents is the mean length of the longest life that is simulated.
const MaxEvents = 1e7

// ErrLongLife is the error for a life of more than [MaxEvents] events.
var ErrLongLife = errors.New("a part's life is too long")

// Settings say how a [Sampler] works.
type Settings struct {
	// Key selects the random numbers.
	Key uint64
	// Even asks for lattices in place of independent random numbers.
	Even           bool
	Workers, Slots int
}

// Sampler draws ever better samples of one cost.
type Sampler struct {
	Settings
	*dynamics
	layout layout
	grid   *grid
	// prior is the rough chain, and tallied sums all batches so far.
	prior, tallied tally
	// rough solves the prior, and guide its blend with what has been tallied.
	rough, guide *guide
	lengths      lengths
	coast        *coast

	// The sample is of batches of one size. steps and launched sum their steps and launches.
	size, reach float64
	batches     int
	steps       float64
	slots       []balance
	launched    []float64
	// gambled sums, by node, the weight put to Russian roulette.
	gambled []float64

	// Events and Inspections count those simulated so far.
	Events, Inspections float64
}

// scratch keeps memory from one run to the next, since touching fresh pages
// takes longer than a small run does.
var scratch struct{ populations, batches, solvers sync.Pool }

func borrow[T any](from *sync.Pool) *T {
	if kept, ok := from.Get().(*T); ok {
		return kept
	}
	return new(T)
}

// NewSampler returns a sampler of the task's cost, or [ErrLongLife].
func NewSampler(t Task, settings Settings) (*Sampler, error) {
	s := &Sampler{Settings: settings, dynamics: newDynamics(t), reach: firstReach}
	if s.sharp() && s.worstFailure > dearFailure*slices.Min(t.Model.PreventiveCost) { // the prior blurs, and makes far too much of that
		s.reach *= 100
	}
	if s.lay(usualLayout); !(s.lengths.mean <= 1.2*MaxEvents) { // the prior is good to a few percent
		return nil, ErrLongLife
	}
	return s, nil
}

// lay starts afresh, on a grid that is refined where the prior asks for it.
func (s *Sampler) lay(l layout) {
	solver := borrow[solver](&scratch.solvers)
	defer scratch.solvers.Put(solver)
	for finer, rounds := newGrid(s.dynamics, l), 0; finer != nil && rounds < 24; rounds++ {
		s.grid, s.prior = finer, newPrior(s.dynamics, finer)
		s.rough = solver.solve(s.dynamics, s.grid, s.prior)
		finer = s.grid.refined(s.dynamics, l, s.prior, s.rough)
	}
	s.layout, s.lengths = l, solver.lengths(s.dynamics, s.grid, s.prior, s.rough)
	s.guide, s.tallied, s.coast, s.size = s.rough, make(tally, s.grid.nodes()), newCoast(s.dynamics, s.grid, s.lengths.mean), 0
}

// Refine works to shrink the last sample's error by the factor excess. The first
// call, with excess 0, does the least work that gives an honest one. It may stop
// short, to be asked again. If ctx ends, it returns the best sample that it has,
// or ctx's error if that is no better than the last.
func (s *Sampler) Refine(ctx context.Context, excess float64) (sample Sample, err error) {
	size, batches := s.plan(excess)
	if excess == 0 {
		size, err = s.pilot(ctx, size)
	} else if s.layout == usualLayout && s.grid.ages > 1 && s.coast == nil && size >= fineSize && size != s.size {
		s.lay(fineLayout)
		size = roundSize(size / 2)
		_, err = s.pilot(ctx, size/2)
	}
	for err == nil {
		if size != s.size {
			s.startSample(size)
		}
		events := s.Events
		if err = s.extend(ctx, batches); err != nil {
			break
		}
		// Where next to nothing is left to chance, what roulette has passed over
		// may be most of the error. Such a run is short, and can look further.
		sample = s.sample()
		if sample.Unseen <= max(sample.spread()/3, 1e-12*sample.Mean) || s.reach > mostReach || s.Events-events > shortRun || ctx.Err() != nil {
			break
		}
		s.reach, s.size, batches = s.reach*64, 0, s.Slots
	}
	return sample, err
}

func (s *Sampler) startSample(size float64) {
	s.size, s.batches, s.steps, s.slots = size, 0, 0, s.slots[:0]
	s.launched, s.gambled = make([]float64, len(s.states)), make([]float64, s.grid.nodes())
	for range s.Slots {
		s.slots = append(s.slots, newBalance(s.grid))
	}
}

// extend adds batches to the sample. If ctx ends, some are enough.
func (s *Sampler) extend(ctx context.Context, batches int) error {
	before := s.batches
	// The first quarter improves the launch for the rest, which makes up for it.
	for _, round := range []int{batches / 4, batches - batches/4} {
		err := s.fill(ctx, round)
		if s.learn(); err != nil {
			if ctx.Err() == nil || s.batches == before || s.batches < s.Slots {
				return err
			}
			break
		}
	}
	return nil
}

// pilot improves the guide, on random numbers of its own, until it settles. It
// returns the size for the first sample, which is no less than the one given.
func (s *Sampler) pilot(ctx context.Context, size float64) (float64, error) {
	wanted := 2.0 * leastEvents
	if s.scheduled {
		wanted *= 2
	}
	for round := range mostPilots {
		before, events := s.guide, s.Events
		if err := s.run(ctx, s.design(size, before.launch), splitmix.Mix(s.Key^uint64(round+1)), 0, 2, func(*batch) {}); err != nil {
			return 0, err
		}
		s.learn()
		if shortfall := wanted / (s.Events - events); shortfall > 1 && size < mostSize {
			size = min(roundSize(size*min(shortfall*aim, 16)), mostSize)
		} else if s.misfit(before.launch, 1) < 0.05 && math.Abs(s.guide.total-before.total) <= 0.3*before.total {
			break
		}
	}
	return size, nil
}

// misfit returns how far the mean of so many launches is from the guide's, as a
// share of the importance.
func (s *Sampler) misfit(launched []float64, batches int) float64 {
	misfit := 0.0
	for i, weight := range launched {
		misfit += math.Abs(weight/float64(batches)-s.guide.launch[i]) * s.guide.importance[i]
	}
	return misfit / max(s.guide.total, leastWeight)
}

// fill adds batches to the sample. Their launch brings the mean of all launches
// to the guide's, as far as it can.
func (s *Sampler) fill(ctx context.Context, batches int) error {
	launch := slices.Clone(s.guide.launch)
	for i, weight := range launch {
		shortfall := (weight*float64(s.batches) - s.launched[i]) / float64(batches)
		launch[i] += min(max(shortfall, -weight/2), weight)
	}
	moving := make([]float64, s.grid.nodes())
	return s.run(ctx, s.design(s.size, launch), splitmix.Mix(s.Key+math.Float64bits(s.size)+uint64(s.reach)), s.batches, batches, func(b *batch) {
		s.slots[s.batches%s.Slots].add(s.dynamics, b, moving)
		floats.Add(s.launched, launch)
		for node := range b.rows {
			s.gambled[node] += b.rows[node].gambled
		}
		s.steps += b.events
		s.batches++
	})
}

// run draws the batches with the numbers from first on, tallies them, and hands
// them to keep in their order.
func (s *Sampler) run(ctx context.Context, d *design, key uint64, first, batches int, keep func(*batch)) error {
	// Larger batches are surer, and count for more.
	trust := d.size * d.size / s.guide.lives
	return ordered.Run(batches, s.workers(d),
		func(_, job int, result **batch) error {
			p := borrow[population](&scratch.populations)
			defer scratch.populations.Put(p)
			*result = borrow[batch](&scratch.batches)
			return p.draw(ctx, d, splitmix.Mix(key+uint64(first+job)*splitmix.Golden), *result)
		},
		func(_ int, result **batch) error {
			b := *result
			defer scratch.batches.Put(b)
			s.tallied.add(s.grid, trust, b)
			s.Events += b.events
			s.Inspections += b.inspections
			keep(b)
			return nil
		})
}

func (s *Sampler) learn() {
	solver := borrow[solver](&scratch.solvers)
	defer scratch.solvers.Put(solver)
	solver.chain.blend(s.grid, s.prior, s.tallied)
	s.guide = solver.solve(s.dynamics, s.grid, solver.chain)
}
