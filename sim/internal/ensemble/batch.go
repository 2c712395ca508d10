package ensemble

// batch is what one population found.
type batch struct {
	// rows is by node.
	rows  []outlay
	flows []transfer
	// luck is what the terrain makes of the random choices, less their mean.
	luck float64
	// strayed holds, by node, the weight that coasting was expected to bring
	// there, less what it brought. It is empty if nothing coasts.
	strayed             []float64
	events, inspections float64
	// rounds counts the times that a cell has been gathered.
	rounds int
}

// outlay sums what the steps from one node paid and lost.
type outlay struct {
	cost, lost, steps float64
	// gambled is the weight that arrived and was put to Russian roulette.
	gambled float64
}

// transfer is all the weight of one kind that went from a node to a cell.
type transfer struct {
	from   int32
	to     int16
	moving bool
	weight float64
}

func (b *batch) reset(d *design) {
	if *b = (batch{rows: zeroed(b.rows, d.grid.nodes()), flows: b.flows[:0], strayed: b.strayed[:0]}); d.coast != nil {
		b.strayed = zeroed(b.strayed, d.grid.nodes())
	}
}

// add takes in a batch, whose weights are multiplied by a factor.
func (t tally) add(g *grid, factor float64, b *batch) {
	for node, drawn := range b.rows {
		r := &t[node]
		r.cost, r.lost, r.steps = r.cost+factor*drawn.cost, r.lost+factor*drawn.lost, r.steps+drawn.steps
	}
	for _, f := range b.flows {
		var to *flow
		if r := &t[f.from]; f.to < firstCell {
			to = &r.ends[f.to]
		} else {
			to = r.to(int32(f.to) - max(f.from/g.states, workingCells))
		}
		if f.moving {
			to.moving += factor * f.weight
		} else {
			to.staying += factor * f.weight
		}
	}
}

// balance is as much of some batches as their residual needs, whatever the guide.
type balance struct {
	cost, luck float64
	// lost and moved are by state, and net is what reached a node less what left it.
	lost, moved, net, strayed []float64
}

func newBalance(g *grid) balance {
	all := make([]float64, 2*int(g.states)+g.nodes())
	return balance{lost: all[:g.states], moved: all[g.states:][:g.states], net: all[2*g.states:]}
}

// add takes in a batch. The scratch space has a place for each node.
func (b *balance) add(d *dynamics, drawn *batch, moving []float64) {
	if b.luck += drawn.luck; b.strayed == nil {
		b.strayed = make([]float64, len(drawn.strayed))
	}
	addScaled(b.strayed, 1, drawn.strayed)
	states := int32(len(d.states))
	clear(moving)
	for _, f := range drawn.flows {
		i := f.from % states
		switch to := int32(f.to)*states + i; {
		case f.moving:
			b.moved[i] += f.weight
			b.net[f.from] -= f.weight
			moving[to] += f.weight
		case to != f.from:
			b.net[f.from] -= f.weight
			b.net[to] += f.weight
		}
	}
	for first := int32(0); int(first) < len(moving); first += states {
		for i := range states {
			r, weight := &drawn.rows[first+i], moving[first+i]
			b.cost += r.cost
			b.lost[i] += r.lost
			if b.net[first+i] -= r.lost; weight != 0 {
				for _, m := range d.states[i].moves {
					b.net[first+m.to] += weight * m.chance
				}
			}
		}
	}
}
