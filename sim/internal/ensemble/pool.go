package ensemble

import "math"

// pools holds a generation's children by node, with like ones next to each other.
// A node has two pools: for children that may be moving, and for those that stay.
type pools struct {
	children []child
	all      []pool
	// poolAt is 1 more than a pool's place, or 0.
	poolAt []int32
	// order lists the children by pool and bin.
	order []int32
	// binOf is by child, and bins counts the children of each.
	binOf, bins []int32
}

type pool struct {
	key, state, cell int32
	// The children are order[first:first+count].
	first, count int32
	// The pool's bins begin at firstBin, and form a table.
	firstBin, rows, columns int32
	// x is the range of the wear, and y that of the second coordinate.
	x, y extent
}

// extent is the range of some numbers ≥ 0, whose bits have their order.
type extent struct {
	low, high int64
	// per takes a distance from low to below the number of bins.
	per float64
}

func (e *extent) cover(x float64) {
	bits := int64(math.Float64bits(x))
	e.low, e.high = min(e.low, bits), max(e.high, bits)
}

func (e *extent) width() float64 {
	return math.Float64frombits(uint64(e.high)) - math.Float64frombits(uint64(e.low))
}

func (e *extent) cut(bins int32) {
	if e.per = 0; bins > 1 && e.width() > 1e-280 {
		e.per = (1 - 1e-9) * float64(bins) / e.width()
	}
}

func (e *extent) bin(x float64) int32 {
	return int32((x - math.Float64frombits(uint64(e.low))) * e.per)
}

// second returns what matters most of a part, after its wear.
func (d *dynamics) second(p *part) float64 {
	if d.ageScale > 0 {
		return p.age
	}
	return p.left
}

func poolKey(node int32, f flow) int32 {
	if f.moving == 0 {
		return 2*node + 1
	}
	return 2 * node
}

// open adds an empty pool, and returns 1 more than its place.
func (p *pools) open(key, state, cell int32) int32 {
	p.all = append(p.all, pool{})
	o := &p.all[len(p.all)-1]
	o.key, o.state, o.cell, o.x.low, o.y.low = key, state, cell, math.MaxInt64, math.MaxInt64
	p.poolAt[key] = int32(len(p.all))
	return p.poolAt[key]
}

// arrive adds a child whose node is known, and which needs no tally.
func (p *population) arrive(state, cell int32, at part, f flow) {
	if f.moving+f.staying < leastWeight {
		return
	}
	key := poolKey(cell*p.grid.states+state, f)
	place := p.poolAt[key]
	if place == 0 {
		place = p.open(key, state, cell)
	}
	o := &p.all[place-1]
	o.count++
	o.x.cover(at.wear)
	o.y.cover(p.second(&at))
	p.children = append(p.children, child{part: at, flow: f, pool: place - 1})
}

// file tallies the working children from the given one on, and puts each in its pool.
func (p *population) file(first int) {
	g, rows, poolAt, children := p.grid, p.rows, p.poolAt, p.children[first:]
	planar := p.ageScale > 0 || p.scheduled
	for k := range children {
		c := &children[k]
		if c.pool >= 0 {
			continue
		}
		state, from := int32(c.state), int32(c.from)
		cell := workingCells + g.wear.cell(c.wear)*g.ages
		if g.ages > 1 {
			cell += g.age.cell(c.age)
		}
		rows[from*g.states+state].to(cell-max(from, workingCells)).add(1, c.flow)

		key := poolKey(cell*g.states+state, c.flow)
		place := poolAt[key]
		if place == 0 {
			place = p.open(key, state, cell)
		}
		c.pool = place - 1
		o := &p.all[place-1]
		o.count++
		if o.x.cover(c.wear); planar {
			o.y.cover(p.second(&c.part))
		}
	}
}

// sort orders each pool by wear or, where a second coordinate varies, along a
// path that snakes through the plane. It is a counting sort with about one child
// in a bin, and the order within a bin bears only on the variance.
func (p *population) sort() {
	all, children, planar := p.all, p.children, false
	var first, firstBin int32
	for k := range all {
		o := &all[k]
		o.first, o.firstBin, o.rows, o.columns = first, firstBin, 1, o.count
		if o.y.low < o.y.high && o.count > 2 {
			if o.rows, planar = o.count, true; o.x.width() > 1e-9*p.limit {
				o.rows = int32(1.2*math.Sqrt(float64(o.count))) + 1 // the shape that measured best
			}
			o.columns = (2*o.count + o.rows - 1) / o.rows
		} else {
			o.y.low = 0
		}
		o.x.cut(o.columns)
		o.y.cut(o.rows)
		first += o.count
		firstBin += o.rows * o.columns
	}

	bins, binOf, order := zeroed(p.bins, int(firstBin)), resized(p.binOf, len(children)), resized(p.order, len(children))
	for k := range children {
		c := &children[k]
		o := &all[c.pool]
		bin := o.x.bin(c.wear)
		if planar {
			row := o.y.bin(p.second(&c.part))
			backward := -(row & 1)
			bin = row*o.columns + (bin ^ backward) + o.columns&backward
		}
		binOf[k] = o.firstBin + bin
		bins[o.firstBin+bin]++
	}
	sum := int32(0)
	for b, count := range bins {
		bins[b] = sum
		sum += count
	}
	for k, bin := range binOf {
		order[bins[bin]] = int32(k)
		bins[bin]++
	}
	p.bins, p.binOf, p.order = bins, binOf, order
}
