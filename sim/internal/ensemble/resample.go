package ensemble

import (
	"math"
	"math/bits"
	"slices"

	"wearsim/sim/internal/splitmix"
)

// resampler turns the children that wait in a cell into parents.
type resampler struct {
	sorter
	drained []child
	// sorted holds the children pool by pool. sums and starts index their weights within each pool.
	sorted []child
	sums   []float64
	starts []int32
	// targets is by level of danger, and then by state.
	targets []target
	sources []source
	parents parents
}

// target is the weight that a node is to get.
type target struct {
	weight float64
	// last is 1 more than the place of its last source.
	last int32
}

// source is the share of a pool's weight that goes to a target.
type source struct {
	first, count int32
	// previous is 1 more than the place of the target's source before this, or 0.
	previous int32
	weight   float64
}

// gather sorts the pools of the cell in hand, and passes their weight on to the
// targets by the exact law of a move. It reports whether there was any.
func (p *population) gather() bool {
	p.sorted, p.sources = p.sorted[:0], p.sources[:0]
	first := p.cell * p.grid.states
	for at := range 2 * p.grid.states {
		o, i := &p.all[2*first+at], at/2
		if o.end == 0 {
			continue
		}
		if p.drained = p.drain(o, p.drained[:0]); p.inDanger(first + i) {
			p.admitByLevel(p.drained, i, kind(at%2))
		} else {
			p.admit(p.drained, i, kind(at%2), 0)
		}
	}
	return len(p.sorted) > 0
}

// admit makes a source of some children, who share a state, a kind and a level of danger.
func (p *population) admit(children []child, state int32, k kind, level int32) {
	from := source{first: int32(len(p.sorted)), count: int32(len(children))}
	end := int(from.first + from.count)
	p.sorted, p.sums, p.starts = lengthened(p.sorted, end), lengthened(p.sums, end), lengthened(p.starts, end)
	sorted, sums, starts := p.sorted[from.first:], p.sums[from.first:end], p.starts[from.first:]
	p.sort(sorted, children)

	var wear, age float64
	for k := range sums {
		c := &sorted[k]
		from.weight, sums[k] = from.weight+c.weight, from.weight+c.weight
		wear, age = wear+c.weight*c.wear, age+c.weight*c.age
	}
	index(starts, sums)

	around, middle, first := &p.terrain[p.cell*p.grid.states+state], p.grid.middles[p.cell], level*p.grid.states
	slope := &around.own
	if k == staying {
		p.feed(first+state, from, 1)
	} else {
		slope = &around.moved
		for _, m := range p.states[state].moves {
			p.feed(first+m.to, from, m.chance)
		}
	}
	p.luck -= slope.times(wear-from.weight*middle.wear, age-from.weight*middle.age)
}

func (p *population) feed(target int32, from source, chance float64) {
	t := &p.targets[target]
	if from.weight, from.previous = chance*from.weight, t.last; from.weight >= leastWeight {
		p.sources = append(p.sources, from)
		t.weight, t.last = t.weight+from.weight, int32(len(p.sources))
	}
}

// allot decides how many parents the node in hand gets, and the weight that they
// share, of which each unit has so much at stake. It returns nil if Russian roulette
// leaves it none.
func (p *population) allot(weight, stake float64) (*lattice, float64) {
	importance := p.importance[p.node]
	share, atStake := lesser(weight*importance/p.whole, 1), lesser(weight*stake/p.whole, 1)
	chance := (share + atStake) * p.reach
	if !(importance > 0) {
		share, atStake, chance = 0, 0, 0.5
	}
	if !(chance >= 1) {
		p.row.gambled += weight * (1 - chance)
		if !(p.random.uniform() < chance) {
			return nil, 0
		}
		weight /= chance
	}
	size, claim := 0, greater(share*p.claims[p.node], atStake*p.size*math.Sqrt(p.size)/4)
	if crowding := float64(p.held*chunkSize) / mostChildren; crowding > 1 { // as when the guide is far out
		claim /= math.Pow(crowding, 12)
	}
	for size+1 < len(lattices) && claim >= lattices[size+1].claim {
		size++
	}
	return &lattices[size], weight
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

// pick gives a target its parents. It is stratified resampling with antithetic
// offsets. Every second source is read backward, so that neighbouring picks stay alike.
func (p *population) pick(t target, l *lattice) parents {
	q := p.parents.resize(l.count)
	offset, point, spacing := p.random.uniform(), p.random.bits(), t.weight*l.share

	var wear, age float64
	k, passed, backward := 0, 0.0, false
	for next := t.last; k < len(q.wear); backward = !backward {
		s := &p.sources[next-1]
		starts, sums, children := p.starts[s.first:][:s.count], p.sums[s.first:][:s.count], p.sorted[s.first:][:s.count]
		// A place in the target becomes origin + scale·place in the source's sums.
		scale, origin, end := float64(s.count)/s.weight, -passed, passed+s.weight
		if backward {
			scale, origin = -scale, -end
		}
		passed, next = end, s.previous
		for ; k < len(q.wear); k++ {
			place := (float64(k) + offset) * spacing
			if place >= end && next != 0 {
				break
			}
			offset, point = 1-offset, point+l.stride
			from := &children[search(starts, sums, (place+origin)*scale)]
			q.wear[k], q.age[k], q.left[k], q.point[k] = from.wear, from.age, from.left, splitmix.Unit(point)
			wear, age = wear+from.wear, age+from.age
		}
	}
	n, middle := float64(l.count), p.grid.middles[p.cell]
	p.luck += p.weight * p.around.own.times(wear-n*middle.wear, age-n*middle.age)
	for k := 0; k < l.count && !p.even; k++ {
		q.point[k] = p.random.uniform()
	}
	return q
}

// index scales running sums to end at their number. It sets each of starts to the
// place of the first sum that is no less than its own place. That is the guide table
// of Chen and Asau (AIIE Transactions 6(2), 1974).
func index(starts []int32, sums []float64) {
	last := len(sums) - 1
	scale := float64(len(sums)) / sums[last]
	clear(starts)
	for k := range sums[:last] {
		sums[k] *= scale
		if above := int(sums[k]) + 1; uint(above) <= uint(last) {
			starts[above] = int32(k + 1)
		}
	}
	sums[last] = math.Inf(1)
	for k, start := 0, int32(0); k <= last; k++ {
		start = max(start, starts[k])
		starts[k] = start
	}
}

// search returns the place of the first of the indexed sums that is above x.
func search(starts []int32, sums []float64, x float64) int {
	k := int(starts[min(max(int(x), 0), len(starts)-1)])
	// The first two moves need no branch.
	k += int(math.Float64bits(sums[k]-x) >> 63)
	k += int(math.Float64bits(sums[k]-x) >> 63)
	for sums[k] < x {
		k++
	}
	return k
}

// lengthened returns a list of n elements that begins with the old ones.
func lengthened[T any](old []T, n int) []T { return slices.Grow(old, max(n-len(old), 0))[:n] }
