package ensemble

// part is what the future of a life depends on, beside its node.
type part struct {
	wear, age float64
	// left is the time to the next visit, on a schedule.
	left float64
}

// child is a life that has taken a step. It stands for a discounted weight of all lives.
type child struct {
	part
	weight float64
}

// kind says whether a child has yet to take a move of the environment.
type kind int32

const (
	moving kind = iota
	staying
)

// pool holds the children of one kind that wait at one node, as a list of chunks.
type pool struct {
	// end is the place after the last child, or 0 if there is none.
	end int32
	// fresh is the weight sent here from the cell in hand.
	fresh float64
}

const chunkSize = 16

// pools holds all children of a batch that wait for their cell's turn.
type pools struct {
	// all has the pool of node n and kind k at 2n + k.
	all []pool
	// children is cut into chunks, of which the first is never used. before holds,
	// for each, the one before it in its pool or in the list of free ones.
	children []child
	before   []int32
	free     int32
	// held counts the chunks in use.
	held int
	// freshened lists the pools whose fresh weight is not 0.
	freshened []int32
}

func (p *pools) reset(nodes int) {
	p.all, p.children, p.before = zeroed(p.all, 2*nodes), resized(p.children, chunkSize), resized(p.before, 1)
	p.free, p.held, p.freshened = 0, 0, p.freshened[:0]
}

// extend gives a pool whose last chunk is full another one.
func (p *pools) extend(o *pool) {
	chunk := p.free
	if p.held++; chunk == 0 {
		chunk = int32(len(p.before))
		p.before, p.children = append(p.before, 0), append(p.children, make([]child, chunkSize)...)
	}
	p.free, p.before[chunk], o.end = p.before[chunk], max(o.end/chunkSize-1, 0), chunk*chunkSize
}

// push adds a child to a pool, and tallies nothing.
func (p *pools) push(at int32, c child) {
	if c.weight < leastWeight {
		return
	}
	o := &p.all[at]
	if o.end%chunkSize == 0 {
		p.extend(o)
	}
	p.children[o.end] = c
	o.end++
}

// tally notes that weight has gone to a pool.
func (p *pools) tally(at int32, weight float64) {
	o := &p.all[at]
	if o.fresh == 0 && weight > 0 {
		p.freshened = append(p.freshened, at)
	}
	o.fresh += greater(weight, 0)
}

// drain empties a pool, and appends its children to a list.
func (p *pools) drain(o *pool, list []child) []child {
	for o.end > 0 {
		chunk := (o.end - 1) / chunkSize
		list = append(list, p.children[chunk*chunkSize:o.end]...)
		if o.end = p.before[chunk] * chunkSize; o.end > 0 {
			o.end += chunkSize
		}
		p.free, p.before[chunk], p.held = chunk, p.free, p.held-1
	}
	return list
}
