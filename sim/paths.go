package sim

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wearsim/sim/internal/ordered"
)

const (
	// enoughSeen is how many failures, or paths through a state, must be seen
	// before the spread of the slots can speak for those that were not.
	enoughSeen = 30
	// maxSearchEvents is the most events to spend on looking for rare failures.
	maxSearchEvents = 3e8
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

// pathSums adds up some paths.
type pathSums struct {
	cost, span         float64
	inspections, steps int64
	// exposed reports that a part has worn at a time when failing would have cost something.
	exposed bool
	// failureWeight and failureSquares sum the discounts of the failures paid
	// for, and their squares.
	failureWeight, failureSquares float64
	// entered sums, for each state, the discount at which each path first came there.
	entered []float64
}

func (s *pathSums) add(t pathSums) {
	s.cost += t.cost
	s.span += t.span
	s.inspections += t.inspections
	s.steps += t.steps
	s.exposed = s.exposed || t.exposed
	s.failureWeight += t.failureWeight
	s.failureSquares += t.failureSquares
	floats.Add(s.entered, t.entered)
}

// failuresSeen returns the effective sample size of the failures, weighted by
// their discounts (Kish, Survey Sampling, 1965).
func (s *pathSums) failuresSeen() float64 {
	if s.failureSquares == 0 {
		return 0
	}
	return s.failureWeight * s.failureWeight / s.failureSquares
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
		w := p.newWalker(ctx)
		for k := range s.batchSize {
			clear(w.been)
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
		unseen = math.Hypot(unseen, s.weight*p.unseen(s))
		paths = max(paths, float64(p.batches*s.batchSize))
	}
	all.grain = all.stdError() / math.Sqrt(paths)

	// What is unseen falls about as fast as the work grows.
	_, events := p.work()
	wanted := p.wanted(p.Precision, all.mean) / p.quantile
	p.hopeless = unseen > wanted && unseen > all.stdError()/3 && unseen*float64(events) > maxSearchEvents*wanted
	all.hidden = math.Hypot(unseen, p.truncation*all.mean)
	return all
}

// unseen returns a standard error for the failures and the states that a
// stratum's paths have hardly met.
func (p *pathSampler) unseen(s *stratum) float64 {
	m, law, unseen := p.model, p.model.Wear(), 0.0
	whole := floats.Sum(s.occupancy)
	for j, time := range s.occupancy {
		if time == 0 || s.total.entered[j] >= enoughSeen {
			continue
		}
		// Each entry may bring a failure, and so may each part's worth of wear.
		failures := time * (m.ExitRate(j) + law.Rates[j]/law.Limit)
		stake := failures*(m.ReactiveCost[j]+p.worstDowntime()) + time/whole*s.total.cost/s.total.span
		unseen = math.Hypot(unseen, stake/math.Sqrt(max(s.total.entered[j], 1)))
	}
	if s.total.exposed && s.total.failuresSeen() < enoughSeen {
		// One more failure, early in one path, would move the mean this far.
		unseen = max(unseen, p.worstFailure()/s.total.span)
	}
	return unseen
}

func (p *pathSampler) doubts() ([]string, bool) {
	if !p.hopeless {
		return nil, false
	}
	return []string{"The paths estimator cannot be trusted here: failures, or some states, are too rare for it to see, and may still be much of the cost. Use the lattice estimator."}, true
}

// walker is a history that notes what it has met, and knows when to give up.
type walker struct {
	*history
	ctx  context.Context
	sums pathSums
	// been marks the states that the current path has been in.
	been []bool
	// stride keeps a step finite where neither a move nor a visit is to come.
	stride []float64
}

// maxWalk is the most events that one path may take, however unlucky.
const maxWalk = 30 * maxPathEvents

func (p *pathSampler) newWalker(ctx context.Context) *walker {
	n := p.model.Size()
	w := &walker{history: newHistory(p.model, p.plan), ctx: ctx, been: make([]bool, n), stride: make([]float64, n)}
	w.sums.entered = make([]float64, n)
	for i, rate := range w.law.Rates {
		w.stride[i] = math.Inf(1)
		if math.IsInf(p.plan.calendar, 1) {
			w.stride[i] = (w.law.Limit + w.law.Scatter) / rate
		}
	}
	return w
}

// walk takes one step.
func (w *walker) walk() error {
	if w.steps%1024 == 0 && w.ctx.Err() != nil {
		return w.ctx.Err()
	}
	if w.steps > maxWalk {
		return pathTooLong(fmt.Sprintf("a path has run for %.2g events and not ended", float64(maxWalk)))
	}
	if !w.been[w.state] {
		w.been[w.state] = true
		w.sums.entered[w.state] += w.discount
	}
	w.sums.exposed = w.sums.exposed || !w.outgoing && w.law.Rates[w.state] > 0
	failures := w.failures
	w.step(w.stride[w.state])
	if w.failures > failures {
		w.sums.failureWeight += w.discount
		w.sums.failureSquares += w.discount * w.discount
	}
	return nil
}

func pathTooLong(why string) error {
	return fmt.Errorf("the paths estimator cannot be trusted here: %s, which is %w; use the lattice estimator", why, ErrTooLong)
}
