package particle

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// This file decides how many lives a Sampler draws, and from where.

const (
	// The sizes of a population: for a first look at how long lives are, and for the
	// first sample if they are short.
	probeSize, firstSize = 32, 256
	// maxSortedSize bounds the memory of a lattice, whose error falls faster by
	// growing a population than by adding populations.
	maxSortedSize = 1 << 16
	// pilotBatches is how many batches find the weights for the first sample.
	pilotBatches = 4
)

// pilot finds rough weights and values, on random numbers of its own, and
// returns the size of the first sample's populations.
func (c *Sampler) pilot(ctx context.Context) (size int, err error) {
	c.values, c.weights, c.costs = make([]float64, c.nodes()), make([]float64, c.nodes()), make([]float64, c.nodes())
	floats.AddConst(1, c.weights)
	least := 4 * c.nodes()
	pilotKey := c.Key.Child(0) // no population has size 0

	c.emptyPool(max(probeSize, least/2))
	if err := c.fill(ctx, pilotKey, 1); err != nil {
		return 0, err
	}
	// Long lives average their own noise, and can do with smaller populations.
	steps := 1 + c.events/float64(c.pool.size)
	size = roundSize(max(min(firstSize, 1e5/steps), probeSize, float64(least)))

	// A steep tilt is first found from too few of the lives that matter.
	for round := range 5 {
		c.retilt()
		used := c.tilt.depth
		c.emptyPool(size)
		if err := c.fill(ctx, pilotKey.Child(round), pilotBatches); err != nil {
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

func (c *Sampler) retilt() { c.setTilt(c.pool.kept / float64(c.pool.batches)) }

// plan returns the size and number of the batches that should shrink the error
// by the factor excess. A new size starts a new pool: small populations add little
// to large ones, and a fresh sample is not picked for having looked narrow.
func (c *Sampler) plan(excess float64) (size, batches int) {
	largest := maxSortedSize
	if !c.Sorted {
		largest = max(4*firstSize, 16*c.nodes())
	}
	largest = roundSize(float64(largest))
	if c.pool.size >= largest {
		return c.pool.size, c.MoreBatches(c.pool.batches, excess)
	}

	growth := math.Pow(c.Aim*excess, 1/c.convergence())
	if growth > 12 { // too far to foresee: stop well short, and look again
		growth = min(growth/6, 12)
	}
	return min(roundSize(float64(c.pool.size)*growth), largest), c.Slots
}

// convergence returns the power of a population's size that its error falls with.
// These are measured, and on the low side.
func (c *Sampler) convergence() float64 {
	switch {
	case !c.Sorted:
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

// shares returns the weight with which each node's lives enter a population. Lives
// of all nodes are sorted together, so each should count alike in the result:
// the shares follow the weights. But every node needs a few particles, and one
// whose rare lives bear much of the cost needs many. It also sets the influences.
func (c *Sampler) shares() []float64 {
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
	c.influences = make([]float64, c.nodes())
	for i, share := range shares {
		if share > 0 {
			c.influences[i] = c.weights[i] / lives / share
		}
	}
	return shares
}
