package sim

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
	"wearsim/sim/internal/ordered"
)

const (
	// The sizes of a swarm: for a first look at how long lives are, and for the
	// first sample if they are short.
	probeSize, firstSize = 32, 256
	// maxSortedSize bounds the memory of a lattice, whose error falls faster by
	// growing a swarm than by adding swarms.
	maxSortedSize = 1 << 16
	// pilotBatches is how many batches find the weights for the first sample.
	pilotBatches = 4
	// workerMemory is the most bytes that the workers of a run may hold in all,
	// for their particles and again, ten times over, for their matrices.
	workerMemory = 64 << 20
)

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

// pilot finds rough weights and values, on random numbers of its own, and
// returns the size of the first sample's swarms.
func (c *cycleSampler) pilot(ctx context.Context) (size int, err error) {
	c.values, c.weights, c.costs = make([]float64, c.nodes()), make([]float64, c.nodes()), make([]float64, c.nodes())
	floats.AddConst(1, c.weights)
	least := 4 * c.nodes()
	pilotKey := c.key.child(0) // no swarm has size 0

	c.emptyPool(max(probeSize, least/2))
	if err := c.fill(ctx, pilotKey, 1); err != nil {
		return 0, err
	}
	// Long lives average their own noise, and can do with smaller swarms.
	steps := 1 + c.events/float64(c.pool.size)
	size = roundSize(max(min(firstSize, 1e5/steps), probeSize, float64(least)))

	// A steep tilt is first found from too few of the lives that matter.
	for round := range 5 {
		c.retilt()
		used := c.tilt.depth
		c.emptyPool(size)
		if err := c.fill(ctx, pilotKey.child(round), pilotBatches); err != nil {
			return 0, err
		}
		c.solve()
		if c.retilt(); math.Abs(c.tilt.depth-used) < leastDepth+used/20 {
			break
		}
	}
	c.pool.size = 0
	return size, nil
}

func (c *cycleSampler) retilt() { c.setTilt(c.pool.kept / float64(c.pool.batches)) }

// plan returns the size and number of the batches that should shrink the error
// by the factor excess. A new size starts a new pool: small swarms add little
// to large ones, and a fresh sample is not picked for having looked narrow.
func (c *cycleSampler) plan(excess float64) (size, batches int) {
	largest := maxSortedSize
	if c.Estimator != Lattice {
		largest = max(4*firstSize, 16*c.nodes())
	}
	largest = roundSize(float64(largest))
	if c.pool.size >= largest {
		return c.pool.size, moreBatches(c.pool.batches, c.slots, excess)
	}

	growth := math.Pow(aim*excess, 1/c.convergence())
	if growth > 12 { // too far to foresee: stop well short, and look again
		growth = min(growth/6, 12)
	}
	return min(roundSize(float64(c.pool.size)*growth), largest), c.slots
}

// convergence returns the power of a swarm's size that its error falls with.
// These are measured, and on the low side.
func (c *cycleSampler) convergence() float64 {
	switch {
	case c.Estimator != Lattice:
		return 0.5
	case c.usesAge():
		return 0.7
	}
	return 0.9
}

// roundSize rounds up to one of four sizes in each octave, so that similar
// policies tend to share a size, and with it their random numbers.
func roundSize(size float64) int {
	return int(math.Round(math.Exp2(math.Ceil(4*math.Log2(size)-0.01) / 4)))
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

// shares returns the weight with which each node's lives enter a swarm. Lives
// of all nodes are sorted together, so each should count alike in the result:
// the shares follow the weights. But every node needs a few particles, and one
// whose rare lives bear much of the cost needs many. It also sets the bearings.
func (c *cycleSampler) shares() []float64 {
	shares := make([]float64, c.nodes())
	lives, cost := floats.Sum(c.weights), floats.Dot(c.weights, c.costs)
	least := min(4/float64(c.pool.size), 1/float64(8*c.nodes()))
	for i, weight := range c.weights {
		if !c.needed[i] {
			continue
		}
		shares[i] = max(weight/lives, least, 1/float64(c.pool.size))
		if cost > 0 {
			shares[i] = max(shares[i], weight*c.costs[i]/cost/4)
		}
	}
	floats.Scale(1/floats.Sum(shares), shares)
	c.bearings = make([]float64, c.nodes())
	for i, share := range shares {
		if share > 0 {
			c.bearings[i] = c.weights[i] / lives / share
		}
	}
	return shares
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
