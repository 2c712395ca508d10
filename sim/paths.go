package sim

import (
	"context"
	"fmt"
	"math"
	"slices"

	"wearsim/mdp"
	"wearsim/sim/internal/ordered"
)

const (
	// maxPathEvents is the length of the longest path that is attempted.
	maxPathEvents = 3e6
	// batchEvents is about the most events in a batch of paths.
	batchEvents = 1e5
	// enoughSeen is how many failures, or entries into a state, must be seen
	// before the spread of the slots can speak for those that were not.
	enoughSeen = 30
	// maxSearchEvents is the most events to spend on looking for rare failures.
	maxSearchEvents = 3e8
	// negligibleDiscount ends a path, or a cycle, that has met no cost.
	negligibleDiscount = 1e-290
)

// pathSampler is crude Monte Carlo: it averages whole histories, each truncated
// where the rest of its cost is negligible.
type pathSampler struct {
	*runner
	task
	jumps *jumps
	rest  []float64
	// entries is how often a path enters each state.
	entries []float64
	// A path ends once its discount, times a bound on the cost-to-go, is
	// below tolerance times the cost that it has met. The mean is therefore
	// low by a share of at most tolerance.
	costToGoBound, tolerance float64
	// events is about the length of a path.
	events    float64
	batchSize int

	batches int
	sums    []float64
	total   pathBatch
	// hopeless reports that failures, or some states, are too rare to be found in time.
	hopeless bool
}

// pathBatch sums some paths.
type pathBatch struct {
	cost                          float64
	inspections, moves            int64
	exposed                       bool
	failureWeight, failureSquares float64
}

func (b *pathBatch) add(c pathBatch) {
	b.cost += c.cost
	b.inspections += c.inspections
	b.moves += c.moves
	b.exposed = b.exposed || c.exposed
	b.failureWeight += c.failureWeight
	b.failureSquares += c.failureSquares
}

func newPathSampler(r *runner, t task) *pathSampler {
	m := t.model
	periods := 1 + m.Inspections().Rate/m.Criterion().Rate // 1/(1−λ)
	p := &pathSampler{runner: r, task: t, jumps: newJumps(m, 0), rest: t.rule.restLimits(m), sums: make([]float64, r.slots)}
	p.costToGoBound = periods * (t.worstFailure() + slices.Max(m.PreventiveCost) + m.InspectionCost)
	p.entries = entriesPerPath(m)
	p.tolerance = min(1e-6, r.Precision/1000)
	p.events = periods * math.Log(10/p.tolerance) * eventsPerPeriod(m)
	p.batchSize = int(min(max(batchEvents/p.events, 1), 16))
	return p
}

// worstFailure bounds the mean cost of one failure.
func (t task) worstFailure() float64 {
	return slices.Max(t.model.ReactiveCost) + t.model.DowntimeCost/t.model.Inspections().Rate
}

func (p *pathSampler) work() (inspections, events int64) {
	return p.total.inspections, p.total.inspections + p.total.moves
}

func (p *pathSampler) refine(ctx context.Context, excess float64) (sample, error) {
	if p.events > maxPathEvents {
		return sample{}, fmt.Errorf("the paths estimator cannot be trusted here: a path must run for about %.2g events before its discount is negligible, which is %w; use the lattice estimator", p.events, ErrTooLong)
	}
	before := p.batches
	err := ordered.Run(moreBatches(before, p.slots, excess), p.Workers,
		func(_, job int, batch *pathBatch) error { return p.draw(ctx, before+job, batch) },
		func(_ int, batch *pathBatch) error {
			p.sums[p.batches%p.slots] += batch.cost / float64(p.batchSize)
			p.total.add(*batch)
			p.batches++
			return nil
		})
	if p.batches == before || p.batches < p.slots {
		return sample{}, err
	}

	paths := float64(p.batches * p.batchSize)
	s := sample{mean: p.total.cost / paths, deviations: centred(p.sums, p.batches)}
	s.grain = s.stdError() / math.Sqrt(paths)
	unseen := p.unseenStates(paths)
	if p.total.exposed && p.failuresSeen() < enoughSeen {
		// One more failure, early in one path, would move the mean this far.
		unseen = max(unseen, p.worstFailure()/paths)
	}
	wanted := p.wanted(p.Precision, s.mean) / p.quantile
	p.hopeless = unseen > wanted && unseen > s.stdError()/3 && p.worstFailure()*p.events > maxSearchEvents*wanted
	s.hidden = math.Hypot(unseen, p.tolerance*s.mean)
	return s, nil
}

// unseenStates returns a standard error for the states that so many paths will
// hardly have entered. Each entry may bring a failure.
func (p *pathSampler) unseenStates(paths float64) float64 {
	m, unseen := p.model, 0.0
	for j, entries := range p.entries {
		if count := paths * entries; count < enoughSeen {
			unseen = math.Hypot(unseen, entries*(m.ReactiveCost[j]+m.DowntimeCost/m.Inspections().Rate)/math.Sqrt(max(count, 1)))
		}
	}
	return unseen
}

// entriesPerPath returns the discounted number of times that a path enters each state.
func entriesPerPath(m *mdp.Model) []float64 {
	entries, alpha := make([]float64, m.Size()), m.Criterion().Rate
	for start, laws := range lawsAtRate(m, alpha) {
		if m.Start[start] == 0 {
			continue
		}
		for _, at := range laws {
			for j, rate := range m.Generator[at.to] {
				entries[j] += m.Start[start] * at.chance / alpha * max(rate, 0)
			}
		}
	}
	return entries
}

// moreBatches returns how many batches to add, in whole rounds of the slots, to
// shrink by the factor excess an error that falls as their square root.
func moreBatches(batches, slots int, excess float64) int {
	growth := min(max(aim*aim*excess*excess, 1.25), 4)
	return slots * max(1, int(math.Ceil(float64(batches/slots)*(growth-1))))
}

// failuresSeen returns the effective sample size of the failures, weighted by
// their discounts (Kish, Survey Sampling, 1965).
func (p *pathSampler) failuresSeen() float64 {
	if p.total.failureSquares == 0 {
		return 0
	}
	return p.total.failureWeight * p.total.failureWeight / p.total.failureSquares
}

func (p *pathSampler) doubts() ([]string, bool) {
	if !p.hopeless {
		return nil, false
	}
	return []string{"The paths estimator cannot be trusted here: failures, or some states, are too rare for it to see, and may still be much of the cost. Use the lattice estimator."}, true
}

// draw simulates the batch with the given number.
func (p *pathSampler) draw(ctx context.Context, number int, batch *pathBatch) error {
	*batch = pathBatch{}
	m := p.model
	h := history{model: m, rule: &p.rule, jumps: p.jumps}
	for k := range p.batchSize {
		h.begin(p.key.child(number).child(k), p.wear)
		for h.discount*p.costToGoBound > p.tolerance*h.cost && h.discount > negligibleDiscount {
			if h.wear < p.rest[h.state] && m.InspectionCost == 0 {
				break
			}
			if h.inspections%1024 == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			h.period()
		}
		batch.add(pathBatch{h.cost, h.inspections, h.moves, h.exposed, h.failureWeight, h.failureSquares})
	}
	return nil
}
