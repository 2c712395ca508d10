package particle

import (
	"context"
	"fmt"
	"math"
)

// particle is one simulated life, standing for the share weight of all lives,
// after discount.
type particle struct {
	wear, age, weight float64
	state             uint16
	// origin is the row of the tally that this life is tallied to.
	origin uint16
	// name picks the particle's own random numbers, when they are not sorted.
	name uint32
}

// tally records how the weight of each origin's lives has left the population.
// For each origin, its cells and lost add up to the weight launched.
type tally struct {
	// cells[origin*states+state] holds what ended in that state.
	cells []ending
	// lost is the weight taken by the discount, or left at rest for ever.
	lost []float64
}

type ending struct {
	failed, replaced float64
	// renewed is tallied as a new part at no cost. See population.resample.
	renewed float64
}

func (l *tally) reset(origins, states int) {
	l.cells = zeroed(l.cells, origins*states)
	l.lost = zeroed(l.lost, origins)
}

// population advances many lives together. One step is: sort, resample, move.
// It is a worker's scratch space, and carries nothing from batch to batch.
type population struct {
	random stream
	points points

	// live holds the particles between steps. During one, they wait in queue,
	// and parents lists the places there of those that go on, once for each copy.
	live, queue []particle
	parents     []int32
	totals      totals
	sorter      sorter
	block       block

	lives tally
	// kept is the weight that has ended in a failure or a replacement. spent
	// counts each such end by its cost, as a share of the dearest.
	kept, spent float64
	// tail is the share of the cost that was still at stake when the population was
	// thinned to less than one particle.
	tail float64
	// inspections and events count those simulated in this batch.
	inspections, events float64
}

const (
	// thinning is the power of the weight still at stake that the number of
	// particles follows. Below 1, the few long lives get more than their share.
	thinning = 0.75
	// maxSteps is the most steps that the mean life may take.
	maxSteps = 100_000
)

// begin readies the population for a batch of the given size.
func (s *population) begin(d *dynamics, k Key, size int, sorted bool) {
	s.random.source = k.Source()
	s.points = points{sorted: sorted, turns: zeroed(s.points.turns, len(d.jumps.list))}
	if n := room(d, size) + 2; cap(s.live) < n {
		s.live, s.queue, s.parents = make([]particle, 0, n), make([]particle, 0, n), make([]int32, n+maxCopies)
	}
	s.live = s.live[:0]
	s.kept, s.spent, s.tail, s.inspections, s.events = 0, 0, 0, 0, 0
}

// launch adds like particles, of about the weight 1/size, that weigh share in all.
func (s *population) launch(origin, state int, wear, share float64, size int) {
	count := max(1, int(share*float64(size)+0.5))
	for k := range count {
		s.live = append(s.live, particle{
			wear: wear, weight: share / float64(count),
			state: uint16(state), origin: uint16(origin), name: uint32(origin<<22 + state<<12 + k),
		})
	}
}

// finish steps the population until no particle is left.
func (s *population) finish(ctx context.Context, d *dynamics, size int) error {
	mostEvents := float64(maxSteps * (max(size, len(s.live)) + 1))
	for len(s.live) > 0 {
		if s.events > mostEvents {
			return fmt.Errorf("a part's life takes more than %d events, which is %w; the exact solver has no such limit, or check that the wear rates, the wear limit and the other rates are in the same units", maxSteps, ErrTooLong)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if s.totals.take(d, s.live); s.totals.worth < negligibleDiscount {
			for _, p := range s.live {
				s.lives.lost[p.origin] += p.weight
			}
			break
		}
		if s.points.sorted {
			s.queue = s.sorter.sort(s.queue, s.live, len(d.states), d.usesAge())
		} else {
			s.live, s.queue = s.queue, s.live
		}

		remaining := s.totals.worth / (s.totals.worth + s.spent)
		wanted := float64(size) * math.Pow(remaining, thinning)
		if wanted < 1 && s.tail == 0 {
			s.tail = remaining
		}
		s.resample(d, wanted, size)
		s.events += float64(len(s.parents))
		s.live = s.live[:0]
		s.points.shift(&s.random)
		for first := 0; first < len(s.parents); first += blockSize {
			s.move(d, first, s.parents[first:min(first+blockSize, len(s.parents))])
		}
	}
	s.live = s.live[:0]
	return nil
}

// zeroed returns n zeros, in the memory of old if it is large enough.
func zeroed[T any](old []T, n int) []T {
	if cap(old) < n {
		// The slack keeps two workers' small tables off one cache line.
		return make([]T, n, n+32)
	}
	old = old[:n]
	clear(old)
	return old
}
