package ensemble

// flow is the weight that steps have taken from one node to one cell.
type flow struct {
	// moving has yet to take a move of the environment, and staying keeps its state.
	moving, staying float64
}

// row sums the steps from one node.
type row struct {
	cost float64
	// lost is the weight taken by the discount, or left at rest for ever.
	lost  float64
	steps float64
	// risk is the part of the cost that failures bring. Only the prior has it.
	risk float64
	// ends holds the flows to the new, failed and outgoing cells.
	ends [firstCell]flow
	// onward[k] is the flow to the cell k past the row's own, or past the first
	// working cell if the row's own is not one.
	onward []flow
}

// to returns the flow to the working cell that lies so far on.
func (r *row) to(distance int32) *flow {
	for int(distance) >= len(r.onward) {
		r.onward = append(r.onward, flow{})
	}
	return &r.onward[distance]
}

// flows calls visit for each flow from a row of the given cell.
func (r *row) flows(cell int32, visit func(to int32, f flow)) {
	for to, f := range r.ends {
		if f != (flow{}) {
			visit(int32(to), f)
		}
	}
	for distance, f := range r.onward {
		if f != (flow{}) {
			visit(max(cell, workingCells)+int32(distance), f)
		}
	}
}

// add adds the other row's cost and weights, times a factor.
func (r *row) add(factor float64, other *row) {
	r.cost += factor * other.cost
	r.lost += factor * other.lost
	for to, f := range other.ends {
		r.ends[to].add(factor, f)
	}
	if len(other.onward) > 0 {
		r.to(int32(len(other.onward) - 1))
	}
	for distance, f := range other.onward {
		r.onward[distance].add(factor, f)
	}
}

func (f *flow) add(factor float64, other flow) {
	f.moving += factor * other.moving
	f.staying += factor * other.staying
}

// leaving returns the weight that has left the node, and that which has left its cell too.
func (r *row) leaving(cell int32) (node, beyond float64) {
	node, beyond = r.lost, r.lost
	r.flows(cell, func(to int32, f flow) {
		node += f.moving
		if to != cell {
			node += f.staying
			beyond += f.moving + f.staying
		}
	})
	return node, beyond
}

// tally holds a row for each node. It is a Markov chain with costs, whose rows
// may have any scale.
type tally []row

// reset makes t empty, with the given number of rows, and keeps its memory.
func (t *tally) reset(nodes int) {
	if *t = (*t)[:cap(*t)]; len(*t) < nodes {
		*t = append(*t, make([]row, nodes-len(*t))...)
	}
	*t = (*t)[:nodes]
	for k := range *t {
		(*t)[k] = row{onward: (*t)[k].onward[:0]}
	}
}
