package sim

import (
	"context"
	"errors"
	"math"

	//lint:ignore SA1019 The version is pinned, so that a seed keeps its stream for good.
	"golang.org/x/exp/rand"

	"wearsim/mdp"
	"wearsim/sim/internal/particle"
)

// cycleSampler serves the cycles and the lattice estimators, with the particle engine.
type cycleSampler struct {
	engine *particle.Sampler
	fees   float64
}

func newCycleSampler(r *runner, t task) *cycleSampler {
	p := &r.pool
	p.Key, p.Sorted, p.Workers, p.Slots, p.Aim = engineKey(r.key), r.Estimator == Lattice, r.Workers, r.slots, aim
	p.MoreBatches = func(batches int, excess float64) int { return moreBatches(batches, r.slots, excess) }
	return &cycleSampler{fees: inspectionFees(t.model), engine: particle.NewSampler(p, particle.Task{
		Model: t.model, Wear: t.wear, Rest: t.rule.restLimits(t.model), WorstFailure: t.worstFailure(),
		Replaces: t.rule.replaces, WearLimits: t.rule.wearLimits, AgeLimit: t.rule.ageLimit, Custom: t.rule.custom,
	})}
}

// inspectionFees returns the discounted cost of all inspections. They do not
// depend on the policy, and on either basis their discounts add up to q/α.
func inspectionFees(m *mdp.Model) float64 {
	return m.InspectionCost * m.InspectionRate / m.DiscountRate
}

func (c *cycleSampler) work() (inspections, events int64) { return c.engine.Work() }

func (c *cycleSampler) doubts() ([]string, bool) { return c.engine.Doubts() }

func (c *cycleSampler) refine(ctx context.Context, excess float64) (sample, error) {
	found, err := c.engine.Refine(ctx, excess)
	if errors.Is(err, particle.ErrTooLong) {
		return sample{}, tooLong{err}
	} else if err != nil {
		return sample{}, err
	}
	s := sample{mean: found.Mean + c.fees, deviations: centred(found.Sums, found.Batches)}
	s.grain = s.stdError() / math.Sqrt(float64(found.Batches))
	s.hidden = found.Unseen
	return s, nil
}

// tooLong is the engine's refusal, as an error that wraps [ErrTooLong].
type tooLong struct{ error }

func (tooLong) Unwrap() error { return ErrTooLong }

// engineKey hands the engine its random numbers.
type engineKey key

func (k engineKey) Child(n int) particle.Key { return engineKey(key(k).child(n)) }

func (k engineKey) Source() rand.PCGSource {
	var s stream
	s.reset(key(k))
	return s.source
}
