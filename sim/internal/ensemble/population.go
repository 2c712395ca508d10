package ensemble

import (
	"context"
	"math"
	"slices"
)

// part is what the future of a life depends on, beside its node.
type part struct {
	wear, age float64
	// left is the time to the next visit, on a schedule.
	left float64
}

// parent is a life that is about to take a step. It stands for a discounted
// weight of all lives.
type parent struct {
	part
	weight float64
	// point is the uniform number that picks the length of the step.
	point       uint64
	state, cell int32
}

// child is a life that has taken a step.
type child struct {
	part
	flow
	// pool is its place in the population's pools, or −1 until it has been filed.
	pool int32
	// state and from are the node of its parent.
	state, from int16
}

// design says how the batches of a round are drawn. They only read it.
type design struct {
	*dynamics
	grid *grid
	// launch holds the weight of the new parts in each state, and importance is by node.
	launch, importance []float64
	// emphasis is by node, and multiplies its share for the number of its parents.
	emphasis []float64
	// total is the importance of a launch.
	total float64
	// A node with the share s of the importance gets about size·s^⅔ parents. If
	// s·reach is below 1, that is its chance of getting any.
	size, reach float64
	// even asks for lattices in place of independent random numbers.
	even bool
	// coast is nil unless parents may coast.
	coast *coast
}

// population is a worker's scratch space, and carries nothing from batch to batch.
type population struct {
	*design
	random  stream
	parents []parent
	resampler
	coaster
	block block
	gains gains
	*batch
}

// batch is what one population found.
type batch struct {
	rows tally
	// spent is the cost so far.
	spent               float64
	events, inspections float64
}

// blockSize is how many parents take each part of a step together.
const blockSize = 128

// mostChildren is the most that a step gives a parent: working, failed and outgoing.
const mostChildren = 4

// draw simulates one batch.
func (p *population) draw(ctx context.Context, d *design, seed uint64, b *batch) error {
	p.design, p.batch, p.random = d, b, stream(seed)
	*b = batch{rows: b.rows}
	b.rows.reset(d.grid.nodes())
	p.used = len(p.picks)
	p.resampler.reset(d.grid.nodes())
	for i, weight := range d.launch {
		i := int32(i)
		p.arrive(i, newCell, part{left: d.interval(i, 0)}, flow{staying: weight})
		if d.Wear > 0 {
			p.arrive(i, firstCell, part{wear: d.Wear, left: d.interval(i, d.Wear)}, flow{staying: d.Model.Start[i]})
		}
	}
	for len(p.children) > 0 {
		if err := ctx.Err(); err != nil {
			return err
		}
		p.resample()
		p.events += float64(len(p.parents))
		p.inspect()
		if d.coast != nil {
			p.coastAll()
		}
		p.gains.shift(&p.random)
		for first := 0; first < len(p.parents); first += blockSize {
			parents := p.parents[first:min(first+blockSize, len(p.parents))]
			born := len(p.children)
			p.children = slices.Grow(p.children, mostChildren*len(parents))
			switch {
			case d.scheduled:
				p.stepOnSchedule(parents)
			case d.integrated:
				p.stepToMove(parents)
			default:
				p.stepToEvent(parents)
			}
			p.file(born)
		}
	}
	return nil
}

// inspect drops the parents that take no step: those that the policy replaces
// at once, and those that will stay for ever. A life begins at an inspection,
// and with coupled timing so does every step.
func (p *population) inspect() {
	kept := 0
	for k := range p.parents {
		q := &p.parents[k]
		due := p.coupled || q.cell == newCell || q.cell == firstCell
		switch {
		case due && !(p.immediate && q.cell == newCell) && p.replaces(q.state, q.wear, q.age):
			p.replace(q, q.weight)
		case p.states[q.state].ahead != nil && q.cell >= workingCells && p.rests(q.state, q.wear, q.age):
			r := p.row(q)
			r.lost += q.weight
			p.pay(r, q.weight*p.restingFees(q.state, &q.part))
		default:
			if kept < k {
				p.parents[kept] = *q
			}
			kept++
		}
	}
	p.parents = p.parents[:kept]
}

// The rest of this file tallies where a share of a parent's weight goes.

func (p *population) row(q *parent) *row { return &p.rows[q.cell*p.grid.states+q.state] }

func (p *population) pay(r *row, cost float64) {
	r.cost += cost
	p.spent += cost
}

// goOn makes a working child, for which there must be room. It is tallied when it is filed.
func (p *population) goOn(q *parent, wear, age, left float64, f flow) {
	p.children = p.children[:len(p.children)+1]
	c := &p.children[len(p.children)-1]
	c.wear, c.age, c.left, c.flow, c.pool, c.state, c.from = wear, age, left, f, -1, int16(q.state), int16(q.cell)
}

// wait makes a child that is failed or outgoing, and waits for its visit.
func (p *population) wait(q *parent, cell int32, left float64, f flow) {
	p.row(q).ends[cell].add(1, f)
	if p.scheduled {
		p.arrive(q.state, cell, part{left: left}, f)
	}
}

// replace pays for a preventive replacement.
func (p *population) replace(q *parent, weight float64) {
	r := p.row(q)
	p.pay(r, weight*p.states[q.state].preventive)
	if p.immediate {
		r.ends[newCell].staying += weight
	} else {
		p.wait(q, outgoingCell, p.interval(q.state, 0), flow{staying: weight})
	}
}

// renew pays for a failed part that has come to light.
func (p *population) renew(q *parent, weight float64) {
	r := p.row(q)
	p.pay(r, weight*p.states[q.state].reactive)
	r.ends[newCell].staying += weight
}

// fail tallies a failure that comes so long before the next visit.
func (p *population) fail(q *parent, left float64, f flow) {
	if p.evident {
		p.renew(q, f.moving+f.staying)
		return
	}
	if p.scheduled {
		p.payDowntime(q, (f.moving+f.staying)*left, left)
	}
	p.wait(q, failedCell, left, f)
}

// payDowntime pays for a weighted time, at a visit that is so far off.
func (p *population) payDowntime(q *parent, time, left float64) {
	if cost := time * p.Model.DowntimeCost; cost > 0 {
		p.pay(p.row(q), cost*math.Exp(-p.alpha*left))
	}
}
