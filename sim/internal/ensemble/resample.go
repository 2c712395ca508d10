package ensemble

import (
	"math"
	"math/bits"
	"slices"
)

// resampler turns a generation's children into the next one's parents.
type resampler struct {
	pools
	// moving and staying hold the running sums of the weights within a pool, in its order.
	moving, staying []float64

	// targets holds the nodes that get weight. targetAt is 1 more than the place of each, or 0.
	targets  []target
	targetAt []int32
	sources  []source
}

type target struct {
	state, cell int32
	weight      float64
	// last is 1 more than the place of its last source.
	last int32
}

// source is the share of a pool's moving or staying weight that goes to a target.
type source struct {
	first, count int32
	// previous is 1 more than the place of the target's source before this, or 0.
	previous       int32
	stays          bool
	chance, weight float64
}

func (r *resampler) reset(nodes int) {
	r.children, r.all = r.children[:0], r.all[:0]
	r.poolAt, r.targetAt = zeroed(r.poolAt, 2*nodes), zeroed(r.targetAt, nodes)
}

func (p *population) resample() {
	p.sort()
	p.mix()

	total := 0.0
	for _, t := range p.targets {
		total += t.weight * p.importance[t.cell*p.grid.states+t.state]
	}
	// What has been spent is about half of the importance that it came from.
	total = lesser(total, p.total) + 2*p.spent
	p.parents = p.parents[:0]
	claims := p.size * math.Sqrt(p.size)
	luck, offset, point := p.random.uniform(), p.random.bits(), p.random.bits()
	for k := range p.targets {
		t := &p.targets[k]
		node := t.cell*p.grid.states + t.state
		p.targetAt[node] = 0
		share, weight := min(t.weight*p.importance[node]/total, 1), t.weight
		chance := share * p.reach
		if !(p.importance[node] > 0) {
			share, chance = 0, 0.5
		}
		if !(chance >= 1) { // Russian roulette, systematic over the nodes
			p.rows[node].gambled += weight * (1 - chance)
			if luck += chance; !(luck >= 1) {
				continue
			}
			luck--
			weight /= chance
		}
		size := 0
		for size+1 < len(lattices) && share*p.emphasis[node]*claims >= lattices[size+1].claim {
			size++
		}
		offset, point = offset+strides[0], point+golden
		p.pick(t, weight, &lattices[size], unit(offset), point)
		p.rows[node].steps += float64(lattices[size].count)
	}
	for k := range p.all {
		p.poolAt[p.all[k].key] = 0
	}
	p.children, p.all = p.children[:0], p.all[:0]
}

// lattice is a Fibonacci lattice, whose k-th point is k·stride.
type lattice struct {
	count  int
	stride uint64
	share  float64 // 1/count
	// claim is the power 3/2 of the least number of parents that rounds to count.
	claim float64
}

var lattices = func() (all [24]lattice) {
	before, count := uint64(1), uint64(1)
	for k := range all {
		stride, _ := bits.Div64(before%count, 0, count)
		between := math.Sqrt(float64(before * count))
		all[k] = lattice{int(count), stride, 1 / float64(count), between * math.Sqrt(between)}
		before, count = count, before+count
	}
	return all
}()

// mix passes each pool's weight on to its targets, by the exact law of a move.
func (p *population) mix() {
	p.moving, p.staying = resized(p.moving, len(p.order)), resized(p.staying, len(p.order))
	p.targets, p.sources = p.targets[:0], p.sources[:0]
	for k := range p.all {
		o := &p.all[k]
		sum, moved, stayed := p.accumulate(o)
		rows := p.rows[o.cell*p.grid.states:]
		if sum.staying > 0 {
			rows[o.state].shortfall.add(1, stayed)
			p.feed(o, o.state, true, 1, sum.staying)
		}
		if sum.moving > 0 {
			for _, m := range p.states[o.state].moves {
				rows[m.to].shortfall.add(m.chance, moved)
				p.feed(o, m.to, false, m.chance, m.chance*sum.moving)
			}
		}
	}
}

// accumulate fills a pool's running sums. It returns their totals, and their
// moments about the middle of the cell.
func (p *population) accumulate(o *pool) (sum flow, moved, stayed moment) {
	children, order, middle := p.children, p.order[o.first:][:o.count], p.grid.middles[o.cell]
	moving, staying := p.moving[o.first:][:len(order)], p.staying[o.first:][:len(order)]
	for at, k := range order {
		c := &children[k]
		sum = flow{sum.moving + c.moving, sum.staying + c.staying}
		moving[at], staying[at] = sum.moving, sum.staying
		wear, age := c.wear-middle.wear, c.age-middle.age
		moved = moment{moved.wear + c.moving*wear, moved.age + c.moving*age}
		stayed = moment{stayed.wear + c.staying*wear, stayed.age + c.staying*age}
	}
	return sum, moved, stayed
}

func (p *population) feed(o *pool, state int32, stays bool, chance, weight float64) {
	if weight < leastWeight {
		return
	}
	place := &p.targetAt[o.cell*p.grid.states+state]
	if *place == 0 {
		p.targets = append(p.targets, target{state: state, cell: o.cell})
		*place = int32(len(p.targets))
	}
	t := &p.targets[*place-1]
	p.sources = append(p.sources, source{})
	s := &p.sources[len(p.sources)-1]
	s.first, s.count, s.previous, s.stays, s.chance, s.weight = o.first, o.count, t.last, stays, chance, weight
	t.weight, t.last = t.weight+weight, int32(len(p.sources))
}

// pick gives a target its parents, which share the weight equally. It is
// stratified resampling with antithetic offsets. Every second source is read
// backward, so that neighbouring picks stay alike.
func (p *population) pick(t *target, weight float64, l *lattice, offset float64, point uint64) {
	first := len(p.parents)
	p.parents = slices.Grow(p.parents, l.count)[:first+l.count]
	parents, children, spacing := p.parents[first:], p.children, t.weight*l.share
	weight *= l.share

	var wear, age float64
	k, passed, backward, middle := 0, 0.0, false, p.grid.middles[t.cell]
	for next := t.last; k < len(parents); backward = !backward {
		s := &p.sources[next-1]
		sums, order := p.moving[s.first:][:s.count], p.order[s.first:][:s.count]
		if s.stays {
			sums = p.staying[s.first:][:s.count]
		}
		// A place in the target becomes origin + scale·place in the source's sums.
		scale, origin, end := 1/s.chance, -passed, passed+s.weight
		if backward {
			scale, origin = -scale, -end
		}
		if passed, next = end, s.previous; next == 0 {
			end = math.Inf(1)
		}
		for ; k < len(parents); k++ {
			place := (float64(k) + offset) * spacing
			if place >= end {
				break
			}
			offset, point = 1-offset, point+l.stride
			from, q := &children[order[search(sums, (place+origin)*scale)]], &parents[k]
			q.wear, q.age, q.left, q.weight, q.point, q.state, q.cell = from.wear, from.age, from.left, weight, point, t.state, t.cell
			wear, age = wear+(from.wear-middle.wear), age+(from.age-middle.age)
		}
	}
	p.rows[t.cell*p.grid.states+t.state].shortfall.add(-weight, moment{wear, age})
	for k := 0; k < len(parents) && !p.even; k++ {
		parents[k].point = p.random.bits()
	}
}

// search returns the place of the first running sum above x, or the last place.
func search(sums []float64, x float64) int {
	low, above := 0, max(int64(math.Float64bits(x)), 0)+1
	for n := len(sums); n > 1; n -= n >> 1 {
		// The bits of numbers that are not negative have their order, and need no branch.
		low += n >> 1 & int((int64(math.Float64bits(sums[low+n>>1-1]))-above)>>63)
	}
	return low
}
