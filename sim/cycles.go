package sim

import (
	"context"
	"fmt"
	"math"

	"wearsim/sim/internal/ensemble"
)

// cycleSampler serves the cycles and the lattice estimators, which differ only
// in how evenly the ensemble spreads its random numbers.
type cycleSampler struct {
	task     ensemble.Task
	settings ensemble.Settings
	engine   *ensemble.Sampler
	last     ensemble.Sample
}

func newCycleSampler(r *runner, t task) *cycleSampler {
	return &cycleSampler{
		task:     t.forEnsemble(),
		settings: ensemble.Settings{Key: uint64(r.key), Even: r.Estimator == Lattice, Workers: r.Workers, Slots: r.slots},
	}
}

func (t task) forEnsemble() ensemble.Task {
	p := t.plan
	return ensemble.Task{
		Model: t.model, Wear: t.wear, Policy: p.policy, Limits: p.limits, OnlyLimits: p.onlyLimits,
		Intervals: p.intervals, Calendar: p.calendar,
	}
}

func (c *cycleSampler) refine(ctx context.Context, excess float64) (s sample, err error) {
	if c.engine == nil {
		if err := ctx.Err(); err != nil {
			return s, err
		}
		if c.engine, err = ensemble.NewSampler(c.task, c.settings); err != nil {
			return s, fmt.Errorf("a part's life takes more than %.0f million events, which is %w; check that the wear rates, the wear limit and the other rates are in the same units, or use the exact solver alone", ensemble.MaxEvents/1e6, ErrTooLong)
		}
	}
	if c.last, err = c.engine.Refine(ctx, excess); err != nil {
		return s, err
	}
	s = sample{mean: c.last.Mean, deviations: c.last.Deviations}
	s.grain, s.hidden = s.stdError()/math.Sqrt(float64(c.last.Batches)), math.Hypot(c.last.Unseen, c.last.Bias)
	return s, nil
}

func (c *cycleSampler) work() (inspections, events int64) {
	if c.engine == nil {
		return 0, 0
	}
	return int64(min(c.engine.Inspections, 1e18)), int64(c.engine.Events)
}

func (c *cycleSampler) doubts() ([]string, bool) {
	if c.engine.Vanished(c.last.Mean) {
		return []string{"The simulated cost is next to nothing: any true cost is too rare to be met, or too small for floating-point numbers to hold, so the digits mean nothing. Check that the discount and the wear rates are in one unit of time."}, true
	}
	return nil, false
}
