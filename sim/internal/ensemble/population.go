package ensemble

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// parents holds lives of one node and one weight, which are about to take a step.
type parents struct {
	wear, age, left []float64
	// point holds the uniform number that picks each step.
	point []float64
}

func (q *parents) resize(n int) parents {
	if cap(q.wear) < n {
		*q = parents{resized(q.wear, n), resized(q.age, n), resized(q.left, n), resized(q.point, n)}
	}
	return q.slice(0, n)
}

func (q *parents) slice(from, to int) parents {
	return parents{q.wear[from:to], q.age[from:to], q.left[from:to], q.point[from:to]}
}

func (q *parents) at(k int) part { return part{q.wear[k], q.age[k], q.left[k]} }

// split moves the parents that take returns true for into spare, and returns them.
func (q *parents) split(spare *parents, take func(part) bool) (taken parents) {
	kept, all := 0, len(q.wear)
	for kept < all && !take(q.at(kept)) {
		kept++
	}
	if kept == all {
		return parents{}
	}
	taken = spare.resize(all)
	for k, first := kept, kept; k < all; k++ {
		to, place := q, kept
		if k == first || take(q.at(k)) {
			to, place = &taken, k-kept
		} else {
			kept++
		}
		to.wear[place], to.age[place], to.left[place], to.point[place] = q.wear[k], q.age[k], q.left[k], q.point[k]
	}
	*q = q.slice(0, kept)
	return taken.slice(0, all-kept)
}

// design says how the batches of a round are drawn. They only read it.
type design struct {
	*dynamics
	grid  *grid
	guide *guide
	// launch holds the weight of the new parts in each state.
	launch []float64
	// terrain, importance and claims are by node. total is the importance of a launch.
	terrain            []terrain
	importance, claims []float64
	total              float64
	// A node with the share s of the importance gets about (s·claims)^⅔ parents.
	// If s·reach is below 1, that is its chance of getting any.
	size, reach float64
	// even asks for lattices in place of independent random numbers.
	even bool
	// coast is nil unless parents may coast.
	coast *coast
}

// population is a worker's scratch space, and carries nothing from batch to batch.
type population struct {
	*design
	*batch
	site
	pools
	resampler
	coaster
	spare, inBlock parents
	block          block
	gains          gains
	random         stream
	// ahead holds, by cell, the importance that has been sent there. whole is that
	// of the batch, as far as it is known, and spent the cost so far.
	ahead        []float64
	whole, spent float64
}

// site is the node in hand.
type site struct {
	cell, state, node int32
	here              *state
	row               *outlay
	around            *terrain
	// weight is that of each parent.
	weight float64
	// weighing reports that tries at a gain are weighed, and none is rejected.
	weighing bool
	side     side
}

// waiting reports that the parts in hand are failed or outgoing, and only wait for their visit.
func (s *site) waiting() bool { return s.cell == failedCell || s.cell == outgoingCell }

// draw simulates one batch. It takes the cells in their order, so that each is
// sampled when all that will enter it has arrived.
func (p *population) draw(ctx context.Context, d *design, seed uint64, b *batch) error {
	p.design, p.batch, p.random = d, b, stream(seed)
	b.reset(d)
	p.pools.reset(d.grid.nodes())
	p.used, p.spent, p.whole = len(p.picks), 0, d.total
	p.targets, p.ahead = zeroed(p.targets, len(d.danger.stakes)), zeroed(p.ahead, d.grid.cells())
	for i, weight := range d.launch {
		i := int32(i)
		p.push(d.grid.pool(newCell, i, staying), child{part{left: d.interval(i, 0)}, weight})
		if d.Wear > 0 {
			p.push(d.grid.pool(firstCell, i, staying), child{part{wear: d.Wear, left: d.interval(i, d.Wear)}, d.Model.Start[i]})
		}
	}
	for _, cell := range d.grid.order {
		if cell >= workingCells && (cell-workingCells)%d.grid.ages == 0 {
			// What has been spent is about half of the importance that it came from.
			p.whole = greater(lesser(floats.Sum(p.ahead), d.total)+2*p.spent, leastWeight)
		}
		for p.cell = cell; p.gather(); {
			if p.rounds++; p.rounds%64 == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			for i, t := range p.targets {
				if t.last != 0 {
					p.targets[i] = target{}
					p.enter(int32(i) % d.grid.states)
					p.advance(t, d.danger.stakes[i])
				}
			}
		}
		p.closeCell()
	}
	b.luck -= d.guide.strayed(b.strayed)
	return ctx.Err()
}

func (p *population) enter(state int32) {
	p.state, p.node, p.here = state, p.cell*p.grid.states+state, &p.states[state]
	p.row, p.around = &p.rows[p.node], &p.terrain[p.node]
}

// advance takes the weight at the node in hand through one step.
func (p *population) advance(t target, stake float64) {
	l, weight := p.allot(t.weight, stake)
	if l == nil {
		return
	}
	p.weight = weight * l.share
	p.row.steps += float64(l.count)
	p.events += float64(l.count)
	all := p.pick(t, l)
	p.inspect(&all)
	if p.coast != nil {
		p.drop(&all, p.coastOne)
	}
	if p.here.skipping && !p.waiting() {
		p.inBlocks(all.split(&p.spare, func(at part) bool { return p.skips(p.state, at) }), p.stepPastInspections)
	}
	step := p.stepToEvent
	if p.scheduled {
		step = p.stepOnSchedule
	} else if p.integrated {
		step = p.stepToMove
	}
	if p.around.leap > 0 {
		p.stepTwice(all, step)
	} else {
		p.inBlocks(all, step)
	}
}

func (p *population) inBlocks(all parents, step func(*parents)) {
	if p.weighing = p.even && len(all.wear) >= leastWeighed; p.scatter > 0 && len(all.wear) > 0 {
		p.gains.shifts = [3]float64{p.random.uniform(), p.random.uniform(), p.random.uniform()}
	}
	for first := 0; first < len(all.wear); first += blockSize {
		p.inBlock = all.slice(first, min(first+blockSize, len(all.wear)))
		step(&p.inBlock)
	}
}

// drop takes out the parents that take returns true for, and returns their weight.
func (p *population) drop(q *parents, take func(part) bool) float64 {
	return p.weight * float64(len(q.split(&p.spare, take).wear))
}

// inspect drops the parents that take no step: those that the policy replaces
// at once, and those that will stay for ever. A life begins at an inspection,
// and with coupled timing so does every step.
func (p *population) inspect(q *parents) {
	due := p.coupled || p.cell == newCell || p.cell == firstCell
	if due && !(p.immediate && p.cell == newCell) && p.mayReplace() {
		p.replace(p.drop(q, func(at part) bool { return p.replaces(p.state, at.wear, at.age) }))
	}
	if p.here.ahead != nil && p.cell >= workingCells {
		p.row.lost += p.drop(q, func(at part) bool {
			rests := p.rests(p.state, at.wear, at.age)
			if rests {
				p.pay(p.weight * p.restingFees(p.state, &at))
			}
			return rests
		})
	}
}

// mayReplace is false if the policy surely keeps every part of the node in hand.
func (p *population) mayReplace() bool {
	if !p.OnlyLimits || p.cell < workingCells {
		return true
	}
	wears, ages := p.grid.spans(p.cell)
	return p.here.reached(wears.high, lesser(ages.high, math.MaxFloat64))
}

// closeCell notes the flows out of the cell in hand.
func (p *population) closeCell() {
	for _, at := range p.freshened {
		o, node := &p.all[at], at/2
		cell, i := node/p.grid.states, node%p.grid.states
		p.flows = append(p.flows, transfer{p.cell*p.grid.states + i, int16(cell), kind(at%2) == moving, o.fresh})
		if cell >= workingCells {
			p.ahead[cell] += o.fresh * p.importance[node]
		}
		o.fresh = 0
	}
	p.freshened, p.ahead[p.cell] = p.freshened[:0], 0
}

// The rest of this file tallies where weight goes from the node in hand.

func (p *population) pay(cost float64) {
	p.row.cost += cost
	p.spent += cost
}

// send makes working children, whose weights are multiplied by a factor. It does
// the work of tally and push in one loop, since every child passes through it.
func (p *population) send(k kind, children []child, factor float64) {
	if factor == 0 {
		return
	}
	g, all := p.grid, p.all
	base, stride := g.pool(workingCells, p.state, k), 2*g.states
	for c := range children {
		c := &children[c]
		weight := factor * c.weight
		if !(weight >= leastWeight) {
			continue
		}
		cell := g.wear.cell(c.wear)
		if g.ages > 1 {
			cell = cell*g.ages + g.age.cell(c.age)
		}
		at := base + cell*stride
		o := &all[at]
		if o.fresh == 0 {
			p.freshened = append(p.freshened, at)
		}
		if o.fresh += weight; o.end&(chunkSize-1) == 0 {
			p.extend(o)
		}
		p.children[o.end] = child{c.part, weight}
		o.end++
	}
}

// wait makes a child that is failed or outgoing, and waits for its visit.
func (p *population) wait(cell int32, k kind, left, weight float64) {
	at := p.grid.pool(cell, p.state, k)
	if p.tally(at, weight); p.scheduled && cell != newCell {
		p.push(at, child{part{left: left}, weight})
	}
}

// replace pays for a preventive replacement.
func (p *population) replace(weight float64) {
	p.pay(weight * p.here.preventive)
	p.wait(p.replacedCell, staying, p.interval(p.state, 0), weight)
}

// renew pays for a failed part that has come to light.
func (p *population) renew(weight float64) {
	p.pay(weight * p.here.reactive)
	p.wait(newCell, staying, 0, weight)
}

// fail tallies a failure that comes so long before the next visit.
func (p *population) fail(k kind, left, weight float64) {
	if p.evident {
		p.renew(weight)
		return
	}
	if p.scheduled {
		p.payDowntime(weight*left, left)
	}
	p.wait(failedCell, k, left, weight)
}

// payDowntime pays for a weighted time, at a visit that is so far off.
func (p *population) payDowntime(time, left float64) {
	if cost := time * p.Model.DowntimeCost; cost > 0 {
		if exponent := p.alpha * left; exponent > 1e-17 {
			cost *= math.Exp(-exponent)
		}
		p.pay(cost)
	}
}
