package sim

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
	// origin is the row of the ledger that this life is booked to.
	origin uint16
	// name picks the particle's own random numbers, when they are not sorted.
	name uint32
}

// ledger records how the weight of each origin's lives has left the swarm.
// For each origin, its cells and lost add up to the weight launched.
type ledger struct {
	// cells[origin*states+state] holds what ended in that state.
	cells []ending
	// lost is the weight taken by the discount, or left at rest for ever.
	lost []float64
}

type ending struct {
	failed, replaced float64
	// renewed is booked as a new part at no cost. See swarm.resample.
	renewed float64
}

func (l *ledger) reset(origins, states int) {
	l.cells = zeroed(l.cells, origins*states)
	l.lost = zeroed(l.lost, origins)
}

// swarm advances many lives together. One step is: sort, resample, move.
// It is a worker's scratch space, and carries nothing from batch to batch.
type swarm struct {
	random stream
	points points

	// live holds the particles between steps. During one, they wait in queue,
	// and parents lists the places there of those that go on, once for each copy.
	live, queue []particle
	parents     []int32
	sorter      sorter
	block       block

	lives ledger
	// alive is the weight in live. spent is the weight that has ended, each end
	// counted by its cost, as a share of the dearest.
	alive, spent float64
	// kept is the weight that has ended in a failure or a replacement.
	kept float64
	// inspections counts those simulated in this batch.
	inspections float64
	// visits counts the steps taken from each state, and dwell sums their weights.
	visits, dwell []float64
}

const (
	// thinning is the power of the weight still at stake that the number of
	// particles follows. Below 1, the few long lives get more than their share.
	thinning = 0.75
	// maxSteps is the most steps that the mean life may take.
	maxSteps = 100_000
)

// room returns the most particles that a swarm of the given size can hold.
func room(d *dynamics, size int) int {
	if d.importance != nil {
		size *= 3
	}
	return size + 4*d.nodes() // launching rounds up
}

// begin readies the swarm for a batch of the given size.
func (s *swarm) begin(d *dynamics, k key, size int, sorted bool) {
	s.random.reset(k)
	s.points = points{sorted: sorted, turns: zeroed(s.points.turns, len(d.jumps.list))}
	if n := room(d, size) + 2; cap(s.live) < n {
		s.live, s.queue, s.parents = make([]particle, 0, n), make([]particle, 0, n), make([]int32, n+maxCopies)
	}
	s.live = s.live[:0]
	s.visits, s.dwell = zeroed(s.visits, len(d.states)), zeroed(s.dwell, len(d.states))
	s.alive, s.spent, s.kept, s.inspections = 0, 0, 0, 0
}

// launch adds like particles, of about the weight 1/size, that weigh share in all.
func (s *swarm) launch(origin, state int, wear, share float64, size int) {
	count := max(1, int(share*float64(size)+0.5))
	for k := range count {
		s.live = append(s.live, particle{
			wear: wear, weight: share / float64(count),
			state: uint16(state), origin: uint16(origin), name: uint32(origin<<22 + state<<12 + k),
		})
	}
	s.alive += share
}

// finish steps the swarm until no particle is left.
func (s *swarm) finish(ctx context.Context, d *dynamics, size int) error {
	launched := len(s.live)
	for work := 0; len(s.live) > 0; work += len(s.parents) + 1 {
		if work > maxSteps*(max(size, launched)+1) {
			return fmt.Errorf("a part's life takes more than %d events, which is %w; the exact solver has no such limit, or check that the wear rates, the wear limit and the other rates are in the same units", maxSteps, ErrTooLong)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		atStake := s.alive
		if d.tilt.worth != nil {
			atStake = d.tilt.total(s.live)
		}
		if atStake < negligibleDiscount {
			for _, q := range s.live {
				s.lives.lost[q.origin] += q.weight
			}
			break
		}

		for i, count := range s.sorter.count(s.live, len(d.states)) {
			s.visits[i] += float64(count)
			s.dwell[i] += float64(count) * s.alive / float64(len(s.live))
		}
		if s.points.sorted {
			s.queue = s.sorter.sort(s.queue, s.live, d.usesAge())
		} else {
			s.live, s.queue = s.queue, s.live
		}

		wanted := float64(size) * math.Pow(1+s.spent/atStake, -thinning)
		if d.importance != nil { // the spared come on top, and all must fit
			wanted = min(wanted, max(float64(room(d, size)-len(s.queue))/2, 1e-3))
		}
		s.resample(d, wanted/atStake)
		s.live, s.alive = s.live[:0], 0
		s.points.shift(&s.random)
		for first := 0; first < len(s.parents); first += blockSize {
			s.move(d, first, s.parents[first:min(first+blockSize, len(s.parents))])
		}
	}
	s.live = s.live[:0]
	return nil
}

// maxCopies is how many copies of a particle resample writes without a loop.
const maxCopies = 3

// resample picks parents from the queue at evenly spaced places, density of
// them to a unit of weight, or of worth where there is a tilt. That ends light
// lives, splits heavy ones, and leaves the next step's cost a function of what
// was sorted alone.
//
// Whatever weight a particle gains or loses is booked, with the other sign, as
// a new part in its state. That has mean zero, and keeps each origin's weight
// exact: a loss would be magnified by 1/(1−λ).
//
// A light particle close to a ruinous failure is spared, at its own weight, for
// as long as that failure could matter.
func (s *swarm) resample(d *dynamics, density float64) {
	spare := d.importance != nil
	tilted := d.tilt.worth != nil
	even := 1 / density
	cells, states := s.lives.cells, len(d.states)
	parents := s.parents[:cap(s.parents)]

	place, count := s.random.uniform(), 0
	for k := range s.queue {
		q := &s.queue[k]
		due, weight := q.weight*density, even
		if tilted {
			worth := d.tilt.of(q)
			due, weight = due*worth, weight/worth
		}
		if spare && due < 1 && due > 0 {
			due = lesser(1, due*d.importance[int(q.wear*importanceSteps)])
			weight = q.weight / due
		}
		place += due
		next := int(place)
		cells[int(q.origin)*states+int(q.state)].renewed += q.weight - float64(next-count)*weight
		q.weight = weight

		*(*[maxCopies]int32)(parents[count:]) = [maxCopies]int32{int32(k), int32(k), int32(k)}
		for c := count + maxCopies; c < next; c++ {
			parents[c] = int32(k)
		}
		count = next
	}
	s.parents = parents[:count]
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
