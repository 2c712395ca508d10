package sim

import (
	"context"
	"fmt"
	"math"
	"slices"

	"wearsim/sim/internal/ordered"
)

// pathSampler is crude Monte Carlo on whole histories. The cost is a weighted
// sum over strata, of which most models have one.
type pathSampler struct {
	*runner
	task
	strata []*stratum
	// truncation is the share by which cutting paths short may lower the cost.
	truncation float64

	batches int
	// hopeless reports that failures, or some states, are too rare to be found in time.
	hopeless bool
}

// stratum estimates the ratio of a path's mean cost to its mean span. The span
// is the length of a regenerative cycle, or else 1.
type stratum struct {
	weight float64
	// path simulates one path. If it is nil, the cost is known to be fixed.
	path  func(w *walker, k key) (cost, span float64, err error)
	fixed float64
	// batchSize is the number of paths in a batch.
	batchSize int
	// occupancy is the discounted time that the environment spends in each
	// state, for a unit of span. It only says what the paths may have missed.
	occupancy []float64

	total        pathSums
	costs, spans []float64 // by slot
}

func newPathSampler(r *runner, t task) *pathSampler { return &pathSampler{runner: r, task: t} }

// worstFailure bounds the mean cost of one failure.
func (t task) worstFailure() float64 {
	return slices.Max(t.model.ReactiveCost) + t.worstDowntime()
}

func (t task) worstDowntime() float64 {
	if _, longest := t.plan.waits(t.model); !math.IsInf(longest, 1) {
		return t.model.DowntimeCost * longest
	}
	return 0
}

func (p *pathSampler) work() (inspections, events int64) {
	for _, s := range p.strata {
		inspections += s.total.inspections
		events += s.total.steps
	}
	return inspections, events
}

func (p *pathSampler) refine(ctx context.Context, excess float64) (sample, error) {
	if p.strata == nil {
		if err := p.stratify(ctx); err != nil {
			return sample{}, err
		}
	}
	before := p.batches
	err := ordered.Run(moreBatches(before, p.slots, excess), p.Workers,
		func(_, job int, batch *[]pathSums) error { return p.draw(ctx, before+job, batch) },
		func(_ int, batch *[]pathSums) error {
			for k, sums := range *batch {
				s := p.strata[k]
				s.costs[p.batches%p.slots] += sums.cost
				s.spans[p.batches%p.slots] += sums.span
				s.total.add(sums)
			}
			p.batches++
			return nil
		})
	if err != nil && (ctx.Err() == nil || p.batches == before || p.batches < p.slots) {
		return sample{}, err
	}
	return p.sample(), nil
}

func (p *pathSampler) stratify(ctx context.Context) error {
	build := p.discountedStrata
	if p.model.Criterion().LongRun {
		build = p.longRunStrata
	}
	strata, err := build(ctx)
	if err != nil {
		return err
	}
	for _, s := range strata {
		s.costs, s.spans = make([]float64, p.slots), make([]float64, p.slots)
		s.total.entered = make([]float64, p.model.Size())
	}
	p.strata = strata
	return nil
}

// moreBatches returns how many batches to add, in whole rounds of the slots,
// to shrink by the factor excess an error that falls as their square root.
func moreBatches(batches, slots int, excess float64) int {
	growth := min(max(aim*aim*excess*excess, 1.25), 4)
	return slots * max(1, int(math.Ceil(float64(batches/slots)*(growth-1))))
}

// draw simulates the batch with the given number, in each stratum.
func (p *pathSampler) draw(ctx context.Context, number int, batch *[]pathSums) error {
	*batch = (*batch)[:0]
	for at, s := range p.strata {
		w := newWalker(ctx, p.model, p.plan)
		for k := range s.batchSize {
			cost, span, err := s.path(w, p.key.child(number).child(at).child(k))
			if err != nil {
				return err
			}
			w.sums.cost += cost
			w.sums.span += span
			w.sums.inspections += w.inspected
			w.sums.steps += w.steps
		}
		*batch = append(*batch, w.sums)
	}
	return nil
}

// sample pools the strata. A slot's deviation is its residual in each ratio.
func (p *pathSampler) sample() sample {
	all := sample{deviations: make([]float64, p.slots)}
	unseen, paths := 0.0, 1.0
	for _, s := range p.strata {
		if s.path == nil {
			all.mean += s.weight * s.fixed
			continue
		}
		ratio := s.total.cost / s.total.span
		all.mean += s.weight * ratio
		for k := range all.deviations {
			all.deviations[k] += s.weight * (s.costs[k] - ratio*s.spans[k]) * float64(p.slots) / s.total.span
		}
		unseen = math.Hypot(unseen, s.weight*s.total.unseen(p.model, s.occupancy, p.worstDowntime()))
		paths = max(paths, float64(p.batches*s.batchSize))
	}
	all.grain = all.stdError() / math.Sqrt(paths)

	_, events := p.work()
	wanted := p.wanted(p.Precision, all.mean) / p.quantile
	p.hopeless = searchIsHopeless(unseen, all.stdError(), wanted, float64(events))
	all.hidden = math.Hypot(unseen, p.truncation*all.mean)
	return all
}

func (p *pathSampler) doubts() ([]string, bool) {
	if !p.hopeless {
		return nil, false
	}
	return []string{"The paths estimator cannot be trusted here: failures, or some states, are too rare for it to see, and may still be much of the cost. Use the lattice estimator."}, true
}

func pathTooLong(why string) error {
	return fmt.Errorf("the paths estimator cannot be trusted here: %s, which is %w; use the lattice estimator", why, ErrTooLong)
}

// maxWalk is the most events that one path may take, however unlucky.
const maxWalk = 30 * maxPathEvents

// walkOn takes a step of a path that has no horizon.
func (w *walker) walkOn() error {
	if w.steps > maxWalk {
		return pathTooLong(fmt.Sprintf("a path has run for %.2g events and not ended", float64(maxWalk)))
	}
	if math.IsInf(w.plan.calendar, 1) { // there may be no move and no visit to come
		return w.walk((w.law.Limit + w.law.Scatter) / w.law.Rates[w.state])
	}
	return w.walk(math.Inf(1))
}
