package particle

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
	"wearsim/sim/internal/ordered"
)

// workerMemory is the most bytes that the workers of a run may hold in all, for
// their particles and again, ten times over, for their matrices.
const workerMemory = 64 << 20

// Sampler solves the renewal equation with simulated lives. It serves the
// cycles and the lattice estimators, which differ in how a population draws.
type Sampler struct {
	*Pool
	*dynamics
	// start is the law of the first life's node, and needed marks the nodes
	// that can follow it.
	start  []float64
	needed []bool

	// values and weights solve the last equation. The next batches share their
	// lives out by the weights, and take their residuals at the values.
	values, weights []float64
	// costs is in proportion to the cost of a life from each node.
	costs []float64
	pool  pool

	inspections, events float64
}

// pool sums the batches of one size.
type pool struct {
	size, batches int
	renewal
	// residuals sums those of each slot's batches.
	residuals  [][]float64
	kept, tail float64
}

// NewSampler returns a sampler of the task's cost.
func NewSampler(p *Pool, t Task) *Sampler {
	c := &Sampler{Pool: p, dynamics: newDynamics(t)}
	c.start, c.needed = t.Model.Start, ReachedStates(t.Model)
	if t.Wear > 0 {
		c.start, c.needed = append(make([]float64, t.Model.Size()), 1), append(c.needed, true)
	}
	return c
}

// ReachedStates marks the states that can follow the start.
func ReachedStates(m *mdp.Model) []bool {
	marks := make([]bool, m.Size())
	for i, chance := range m.Start {
		if chance > 0 && !marks[i] {
			for j, reached := range m.Reachable(i) {
				marks[j] = marks[j] || reached
			}
		}
	}
	return marks
}

// Work counts what has been simulated so far.
func (c *Sampler) Work() (inspections, events int64) {
	return int64(min(c.inspections, 1e18)), int64(c.events)
}

// Doubts returns the reasons not to trust the last sample, and whether more work is pointless.
func (c *Sampler) Doubts() ([]string, bool) {
	if c.tilt.depth > trustedDepth {
		return []string{"The interval may be too narrow: the discount leaves next to nothing of a part's life, so the cost comes from lives too unusual to sample well. Check that the discount and the wear rates are in the same units."},
			c.pool.size*c.pool.batches >= 1<<17
	}
	if c.Custom != nil && c.importance != nil && c.importance.ratio > 1000 {
		return []string{"The interval may be too narrow: with independent timing, a custom policy's failures are seen only one event ahead, and here a rare one would be ruinous. State the policy as thresholds or an age if it is one."}, false
	}
	return nil, false
}

// Refine works to shrink the last sample's error by the factor excess, which is 0 at first.
func (c *Sampler) Refine(ctx context.Context, excess float64) (Sample, error) {
	size, batches := 0, c.Slots
	if excess == 0 {
		var err error
		if size, err = c.pilot(ctx); err != nil {
			return Sample{}, err
		}
	} else {
		size, batches = c.plan(excess)
	}
	if size != c.pool.size {
		c.emptyPool(size)
	}
	before := c.pool.batches
	err := c.fill(ctx, c.Key, batches)
	if err != nil && (ctx.Err() == nil || c.pool.batches == before || c.pool.batches < c.Slots) {
		return Sample{}, err
	}
	return c.sample(), nil
}

func (c *Sampler) emptyPool(size int) {
	p := &c.pool
	p.size, p.batches, p.kept, p.tail = size, 0, 0, 0
	p.reset(c.nodes())
	if p.residuals == nil {
		p.residuals = make([][]float64, c.Slots)
	}
	for k := range p.residuals {
		p.residuals[k] = zeroed(p.residuals[k], c.nodes())
	}
}

// solve takes the values, weights and costs from the pool.
func (c *Sampler) solve() {
	c.values, c.weights = c.pool.solve(c.start)
	c.costs = nonNegative(c.pool.cost)
}

// fill adds batches to the pool.
func (c *Sampler) fill(ctx context.Context, k Key, batches int) error {
	p, shares := &c.pool, c.shares()
	if c.importance != nil {
		c.importance.learn(c.weights[:len(c.states)])
	}
	particleBytes, matrixBytes := 80*room(c.dynamics, p.size), 80*c.nodes()*c.nodes()
	workers := max(1, min(c.Workers, batches, workerMemory/particleBytes, 10*workerMemory/matrixBytes))
	for len(c.populations) < workers {
		c.populations = append(c.populations, new(population))
	}
	k, before := k.Child(p.size), p.batches
	return ordered.Run(batches, workers,
		func(worker, job int, b *cycleBatch) error {
			s := c.populations[worker]
			s.begin(c.dynamics, k.Child(before+job), p.size, c.Sorted)
			if err := s.draw(ctx, c.dynamics, shares, p.size, b); err != nil {
				return err
			}
			b.residuals = b.renewal.residuals(b.residuals, c.values)
			return nil
		},
		func(_ int, b *cycleBatch) error {
			p.add(&b.renewal)
			floats.Add(p.residuals[p.batches%c.Slots], b.residuals)
			p.kept += b.kept
			p.tail += b.tail
			p.batches++
			c.inspections += b.inspections
			c.events += b.events
			return nil
		})
}

// sample solves the pooled equation. An error in its rows reaches the cost
// through the weights, so each slot deviates by the weighted sum of its residuals.
func (c *Sampler) sample() Sample {
	p := &c.pool
	c.solve()
	mean := floats.Dot(c.start, c.values) + floats.Dot(c.weights, p.renewal.residuals(nil, c.values))
	floats.Scale(float64(p.batches), c.weights) // those of one batch's equation, not of the sum

	sums := make([]float64, c.Slots)
	for k, residuals := range p.residuals {
		sums[k] = floats.Dot(c.weights, residuals)
	}
	mean = max(mean, 0)
	c.retilt()
	// The last lives of a population are few, and in a short run may have been none.
	unseen := mean * p.tail / float64(p.batches) / math.Sqrt(float64(p.batches))
	return Sample{Mean: mean, Sums: sums, Batches: p.batches, Unseen: unseen}
}
