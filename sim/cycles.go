package sim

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

// cycleSampler solves the renewal equation with simulated lives. It serves the
// cycles and the lattice estimators, which differ in how a swarm draws.
type cycleSampler struct {
	*runner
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

func newCycleSampler(r *runner, t task) *cycleSampler {
	c := &cycleSampler{runner: r, dynamics: newDynamics(t)}
	c.start, c.needed = t.model.Start, reachedStates(t.model)
	if t.wear > 0 {
		c.start, c.needed = append(make([]float64, t.model.Size()), 1), append(c.needed, true)
	}
	return c
}

// reachedStates marks the states that can follow the start.
func reachedStates(m *mdp.Model) []bool {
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

// inspectionFees returns the discounted cost of all inspections. They do not
// depend on the policy, and on either basis their discounts add up to q/α.
func inspectionFees(m *mdp.Model) float64 {
	return m.InspectionCost * m.InspectionRate / m.DiscountRate
}

func (c *cycleSampler) work() (inspections, events int64) {
	return int64(min(c.inspections, 1e18)), int64(c.events)
}

func (c *cycleSampler) doubts() ([]string, bool) {
	if c.tilt.depth > trustedDepth {
		return []string{"The interval may be too narrow: the discount leaves next to nothing of a part's life, so the cost comes from lives too unusual to sample well. Check that the discount and the wear rates are in the same units."},
			c.pool.size*c.pool.batches >= 1<<17
	}
	if c.rule.custom != nil && c.importance != nil && c.importance.ratio > 1000 {
		return []string{"The interval may be too narrow: with independent timing, a custom policy's failures are seen only one event ahead, and here a rare one would be ruinous. State the policy as thresholds or an age if it is one."}, false
	}
	return nil, false
}

func (c *cycleSampler) refine(ctx context.Context, excess float64) (sample, error) {
	size, batches := 0, c.slots
	if excess == 0 {
		var err error
		if size, err = c.pilot(ctx); err != nil {
			return sample{}, err
		}
	} else {
		size, batches = c.plan(excess)
	}
	if size != c.pool.size {
		c.emptyPool(size)
	}
	before := c.pool.batches
	err := c.fill(ctx, c.key, batches)
	if err != nil && (ctx.Err() == nil || c.pool.batches == before || c.pool.batches < c.slots) {
		return sample{}, err
	}
	return c.sample(), nil
}

func (c *cycleSampler) emptyPool(size int) {
	p := &c.pool
	p.size, p.batches, p.kept, p.tail = size, 0, 0, 0
	p.reset(c.nodes())
	if p.residuals == nil {
		p.residuals = make([][]float64, c.slots)
	}
	for k := range p.residuals {
		p.residuals[k] = zeroed(p.residuals[k], c.nodes())
	}
}

// solve takes the values, weights and costs from the pool.
func (c *cycleSampler) solve() {
	c.values, c.weights = c.pool.solve(c.start)
	c.costs = nonNegative(c.pool.cost)
}

// fill adds batches to the pool.
func (c *cycleSampler) fill(ctx context.Context, k key, batches int) error {
	p, shares := &c.pool, c.shares()
	if c.importance != nil {
		c.importance.learn(c.weights[:len(c.states)])
	}
	particleBytes, matrixBytes := 80*room(c.dynamics, p.size), 80*c.nodes()*c.nodes()
	workers := max(1, min(c.Workers, batches, workerMemory/particleBytes, 10*workerMemory/matrixBytes))
	for len(c.swarms) < workers {
		c.swarms = append(c.swarms, new(swarm))
	}
	k, before := k.child(p.size), p.batches
	return ordered.Run(batches, workers,
		func(worker, job int, b *cycleBatch) error {
			s := c.swarms[worker]
			s.begin(c.dynamics, k.child(before+job), p.size, c.Estimator == Lattice)
			if err := s.draw(ctx, c.dynamics, shares, p.size, b); err != nil {
				return err
			}
			b.residuals = b.renewal.residuals(b.residuals, c.values)
			return nil
		},
		func(_ int, b *cycleBatch) error {
			p.add(&b.renewal)
			floats.Add(p.residuals[p.batches%c.slots], b.residuals)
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
func (c *cycleSampler) sample() sample {
	p := &c.pool
	c.solve()
	mean := floats.Dot(c.start, c.values) + floats.Dot(c.weights, p.renewal.residuals(nil, c.values))
	floats.Scale(float64(p.batches), c.weights) // those of one batch's equation, not of the sum

	sums := make([]float64, c.slots)
	for k, residuals := range p.residuals {
		sums[k] = floats.Dot(c.weights, residuals)
	}
	mean = max(mean, 0)
	c.retilt()
	s := sample{mean: mean + inspectionFees(c.model), deviations: centred(sums, p.batches)}
	s.grain = s.stdError() / math.Sqrt(float64(p.batches))
	// The last lives of a swarm are few, and in a short run may have been none.
	s.hidden = mean * p.tail / float64(p.batches) / math.Sqrt(float64(p.batches))
	return s
}
