package ensemble

import (
	"math"
	"math/bits"
)

// resampler turns a generation's children into the next one's parents.
type resampler struct {
	children []child
	// pools holds the children by node. A node has two: for those that may be
	// moving, and for those that stay. poolAt is 1 more than a pool's place, or 0.
	pools  []pool
	poolAt []int32

	// order lists the children by pool, with like ones next to each other.
	// moving and staying hold the running sums of their weights within a pool.
	order           []int32
	moving, staying []float64
	bins            []int32

	// targets holds the nodes that get weight, in the same way.
	targets  []target
	targetAt []int32
	sources  []source
}

type pool struct {
	key, state, cell int32
	// The children are order[first:first+count].
	first, count int32
	// x and y are the ranges of the wear, and of the age or the time left.
	x, y span
	// The pool's bins begin at firstBin, and form a table.
	firstBin, rows, columns int32
	perX, perY              float64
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
	r.children, r.pools = r.children[:0], r.pools[:0]
	r.poolAt, r.targetAt = zeroed(r.poolAt, 2*nodes), zeroed(r.targetAt, nodes)
}

// arrive adds a child to its pool.
func (p *population) arrive(state, cell int32, at part, f flow) {
	if f.moving+f.staying < leastWeight {
		return
	}
	key := 2 * (cell*p.grid.states + state)
	if f.moving == 0 {
		key++
	}
	y := p.second(&at)
	place := p.poolAt[key]
	if place == 0 {
		p.pools = append(p.pools, pool{key: key, state: state, cell: cell, x: span{at.wear, at.wear}, y: span{y, y}})
		place = int32(len(p.pools))
		p.poolAt[key] = place
	}
	o := &p.pools[place-1]
	o.count++
	o.x, o.y = span{min(o.x.low, at.wear), max(o.x.high, at.wear)}, span{min(o.y.low, y), max(o.y.high, y)}
	p.children = append(p.children, child{part: at, flow: f, pool: place - 1})
}

// second returns what matters most of a part, after its wear.
func (d *dynamics) second(p *part) float64 {
	if d.ageScale > 0 {
		return p.age
	}
	return p.left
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
		for size+1 < len(lattices) && share*claims >= lattices[size+1].claim {
			size++
		}
		offset, point = offset+strides[0], point+golden
		p.pick(t, weight, &lattices[size], unit(offset), point)
		p.rows[node].steps += float64(lattices[size].count)
	}
	for _, o := range p.pools {
		p.poolAt[o.key] = 0
	}
	p.children, p.pools = p.children[:0], p.pools[:0]
}

// lattice is a Fibonacci lattice, whose k-th point is k·stride.
type lattice struct {
	count  int
	stride uint64
	// claim is the power 3/2 of the least number of parents that rounds to count.
	claim float64
}

var lattices = func() (all [24]lattice) {
	before, count := uint64(1), uint64(1)
	for k := range all {
		stride, _ := bits.Div64(before%count, 0, count)
		between := math.Sqrt(float64(before * count))
		all[k] = lattice{int(count), stride, between * math.Sqrt(between)}
		before, count = count, before+count
	}
	return all
}()

// sort orders each pool by wear or, where a second coordinate varies, along a
// path that snakes through the plane. It is a counting sort with about one child
// in a bin, and the order within a bin bears only on the variance.
func (p *population) sort() {
	var first, firstBin int32
	for k := range p.pools {
		o := &p.pools[k]
		o.first, o.firstBin, o.rows, o.columns = first, firstBin, 1, o.count
		if o.y.width() > leastWeight && o.count > 2 {
			if o.rows = o.count; o.x.width() > 1e-9*p.limit {
				o.rows = int32(math.Sqrt(float64(o.count))*1.2) + 1
			}
			o.columns = (2*o.count + o.rows - 1) / o.rows
		}
		o.perX, o.perY = o.x.per(o.columns), o.y.per(o.rows)
		first += o.count
		firstBin += o.rows * o.columns
	}
	bins := zeroed(p.bins, int(firstBin))
	for k := range p.children {
		c := &p.children[k]
		o := &p.pools[c.pool]
		row, column := int32((p.second(&c.part)-o.y.low)*o.perY), int32((c.wear-o.x.low)*o.perX)
		backward := -(row & 1)
		c.bin = o.firstBin + row*o.columns + (column ^ backward) + o.columns&backward
		bins[c.bin]++
	}
	sum := int32(0)
	for b, count := range bins {
		bins[b] = sum
		sum += count
	}
	order := resized(p.order, len(p.children))
	for k := range p.children {
		bin := &bins[p.children[k].bin]
		order[*bin] = int32(k)
		*bin++
	}
	p.bins, p.order = bins, order
}

// per returns the factor that takes a distance from low to below the given number of bins.
func (s span) per(bins int32) float64 {
	if s.width() < 1e-280 {
		return 0
	}
	return (1 - 1e-9) * float64(bins) / s.width()
}

// mix passes each pool's weight on to its targets, by the exact law of a move.
func (p *population) mix() {
	p.moving, p.staying = resized(p.moving, len(p.order)), resized(p.staying, len(p.order))
	p.targets, p.sources = p.targets[:0], p.sources[:0]
	for k := range p.pools {
		o := &p.pools[k]
		var sum flow
		var moved, stayed moment
		middle := p.grid.middles[o.cell]
		for at := o.first; at < o.first+o.count; at++ {
			c := &p.children[p.order[at]]
			sum.add(1, c.flow)
			off := moment{c.wear - middle.wear, c.age - middle.age}
			moved.add(c.moving, off)
			stayed.add(c.staying, off)
			p.moving[at], p.staying[at] = sum.moving, sum.staying
		}
		rows := p.rows[o.cell*p.grid.states:]
		rows[o.state].shortfall.add(1, stayed)
		p.feed(o.state, o.cell, source{first: o.first, count: o.count, stays: true, chance: 1, weight: sum.staying})
		if sum.moving > 0 {
			for _, m := range p.states[o.state].moves {
				rows[m.to].shortfall.add(m.chance, moved)
				p.feed(m.to, o.cell, source{first: o.first, count: o.count, chance: m.chance, weight: m.chance * sum.moving})
			}
		}
	}
}

func (p *population) feed(state, cell int32, s source) {
	if s.weight < leastWeight {
		return
	}
	place := &p.targetAt[cell*p.grid.states+state]
	if *place == 0 {
		p.targets = append(p.targets, target{state: state, cell: cell})
		*place = int32(len(p.targets))
	}
	t := &p.targets[*place-1]
	s.previous = t.last
	p.sources = append(p.sources, s)
	t.weight, t.last = t.weight+s.weight, int32(len(p.sources))
}

// pick gives a target its parents, which share the weight equally. It is
// stratified resampling with antithetic offsets. Every second source is read
// backward, so that neighbouring picks stay alike.
func (p *population) pick(t *target, weight float64, l *lattice, offset float64, point uint64) {
	first := len(p.parents)
	p.parents = append(p.parents, make([]parent, l.count)...)
	parents, spacing := p.parents[first:], t.weight/float64(l.count)
	weight /= float64(l.count)

	picked, middle := moment{}, p.grid.middles[t.cell]
	k, passed, backward := 0, 0.0, false
	for next := t.last; k < len(parents); backward = !backward {
		s := &p.sources[next-1]
		sums := p.moving[s.first:][:s.count]
		if s.stays {
			sums = p.staying[s.first:][:s.count]
		}
		order, perChance := p.order[s.first:][:s.count], 1/s.chance
		for ; k < len(parents); k++ {
			place := (float64(k)+offset)*spacing - passed
			if place >= s.weight && s.previous != 0 {
				break
			}
			if backward {
				place = s.weight - place
			}
			offset, point = 1-offset, point+l.stride
			if !p.even {
				point = p.random.bits()
			}
			from := &p.children[order[search(sums, place*perChance)]]
			parents[k] = parent{from.part, weight, point, t.state, t.cell}
			picked.add(1, moment{from.wear - middle.wear, from.age - middle.age})
		}
		passed, next = passed+s.weight, s.previous
	}
	p.rows[t.cell*p.grid.states+t.state].shortfall.add(-weight, picked)
}

// search returns the place of the first running sum above x, or the last place.
func search(sums []float64, x float64) int {
	low, above := 0, max(int64(math.Float64bits(x)), 0)+1
	for n := len(sums); n > 1; n -= n >> 1 {
		// The bits of numbers that are not negative have their order, and need no branch.
		low += n / 2 & int((int64(math.Float64bits(sums[low+n/2-1]))-above)>>63)
	}
	return low
}
