package ensemble

import "math"

// newPrior returns a rough chain on the nodes, which guides the first batch and
// stands in for nodes that few steps have left. Wear and age cross a cell at a
// constant rate, and all inspections are Poisson. Each row holds rates, and its
// steps are those that a unit of time takes.
//
// With Poisson inspections the rows of failed and outgoing parts are exact, and
// those parts are never simulated.
func newPrior(d *dynamics, g *grid) tally {
	t := make(tally, g.nodes())
	for node := range t {
		r, cell, i := &t[node], int32(node)/g.states, int32(node)%g.states
		switch cell {
		case newCell:
			d.priorOfStart(g, r, i, 0)
		case firstCell:
			d.priorOfStart(g, r, i, d.Wear)
		case failedCell, outgoingCell:
			d.priorOfWaiting(r, i, cell)
		default:
			d.priorOfWorking(g, r, i, cell)
		}
	}
	return t
}

func (d *dynamics) priorOfStart(g *grid, r *row, i int32, wear float64) {
	if !(d.immediate && wear == 0) && d.replaces(i, wear, 0) {
		d.priorOfReplacing(r, i, 1)
		return
	}
	if d.states[i].ahead != nil && d.rests(i, wear, 0) {
		r.lost, r.cost = 1, d.restingFees(i, &part{wear: wear, left: d.interval(i, wear)})
		return
	}
	r.to(g.cell(wear, 0) - workingCells).staying = 1
}

func (d *dynamics) priorOfReplacing(r *row, i int32, rate float64) {
	r.cost += rate * d.states[i].preventive
	r.ends[d.replacedCell].staying += rate
}

func (d *dynamics) priorOfWaiting(r *row, i, cell int32) {
	s, visiting := &d.states[i], d.inspecting
	if d.scheduled {
		visiting = 2 / d.interval(i, d.almostWorn)
		r.cost, r.steps = visiting*d.fee, visiting+s.exit
	}
	r.lost = d.discounting
	reactive := s.reactive
	if d.coupled {
		r.ends[newCell], reactive = flow{s.exit, s.stays}, reactive*s.stays/visiting
		for _, m := range s.moves {
			reactive += m.chance * d.states[m.to].reactive * s.exit / visiting
		}
	} else {
		r.ends[newCell].staying, r.ends[cell].moving = visiting, s.exit
	}
	if cell != failedCell {
		return
	}
	r.cost += visiting * reactive
	switch {
	case d.scheduled: // the downtime was tallied at the failure
	case visiting > 0: // the part has lain for one mean period, by the lack of memory
		r.cost += visiting * d.Model.DowntimeCost / (d.inspecting + d.discounting)
	case d.Model.Criterion().LongRun: // it is abandoned
		r.cost += d.Model.DowntimeCost
	}
}

func (d *dynamics) priorOfWorking(g *grid, r *row, i, cell int32) {
	s := &d.states[i]
	wears, ages := g.spans(cell)
	wears.high = min(wears.high, d.limit)
	wear, age := g.middles[cell].wear, g.middles[cell].age
	visiting, interval := d.inspecting, d.interval(i, wear)
	if d.scheduled {
		visiting = 1 / interval
	}
	r.lost, r.cost = d.discounting, visiting*d.fee
	if s.ahead != nil && d.rests(i, wear, age) {
		return
	}
	r.to(0).moving, r.steps = s.exit, s.exit
	inspected := visiting
	if d.coupled || d.integrated {
		inspected = s.stays
	}
	if s.skipping && !s.reached(wear, age) { // only those near a limit take steps
		near := min(s.wearLimit, d.limit) - outOfReach*d.scatter
		if inspected *= min(max((wears.high-near)/wears.width(), 0), 1); s.rate == 0 {
			inspected = 0
		}
	}
	r.steps += inspected

	if g.ages == 1 && d.ageScale > 0 { // there is no room for cells of age
		d.priorOfReplacing(r, i, 1/(d.ageScale+1/visiting))
	}
	if cell == workingCells && d.immediate && s.rate == 0 { // new parts stay new here
		wear = 0
	}
	if d.replaces(i, wear, age) {
		if (d.coupled || d.Calendar > 0) && cell != workingCells { // a part arrives here at a visit
			*r = row{}
			d.priorOfReplacing(r, i, 1)
			return
		}
		if d.scheduled { // it waits for half a period
			visiting *= 2
		}
		d.priorOfReplacing(r, i, visiting)
	}
	if !math.IsInf(ages.high, 1) {
		r.to(1).staying += 1 / ages.width()
	}

	// A jump of the gamma process may pass the limit from any cell, and so may a
	// period with coupled timing.
	drift, failing := s.rate/wears.width()*d.limit/(d.limit+d.scatter/2), 0.0
	if d.scatter > 0 {
		room := (d.limit - wear) / d.scatter
		failing = s.rate / d.scatter * math.Exp(-room) / (room + 0.5)
	}
	if d.coupled {
		scale := s.rate/s.pace + d.scatter + leastWear*d.limit
		failing += s.rate / scale * math.Exp(-(d.limit-wear)/scale)
	}
	if wears.high < d.limit {
		r.to(g.ages).staying += drift
	} else {
		failing += drift
	}
	r.risk = failing * (s.reactive + d.Model.DowntimeCost*min(1/visiting, 1/d.alpha))
	switch {
	case d.evident:
		r.cost += failing * s.reactive
		r.ends[newCell].staying += failing
	case d.scheduled:
		r.cost += failing * d.Model.DowntimeCost * interval / 2 / (1 + d.alpha*interval/2)
		fallthrough
	default:
		r.ends[failedCell].staying += failing
	}
}

// blend fills t with the tallied rows, each mixed with a share of the prior's
// that fades as steps are tallied. Without it, a node whose few steps all stayed
// in their cell would hold a part for ever.
func (t *tally) blend(g *grid, prior, tallied tally) {
	t.reset(len(prior))
	for node := range prior {
		r, expected, seen, cell := &(*t)[node], &prior[node], &tallied[node], int32(node)/g.states
		expectedOut, expectedBeyond := expected.leaving(cell)
		seenOut, seenBeyond := seen.leaving(cell)
		share := 1.0
		if seenOut > 1e-300 {
			// A part that neither wears nor ages is not expected to leave its cell.
			crossings := seen.steps
			if expectedBeyond > expected.lost {
				crossings *= min(max(expectedBeyond/expected.steps, seenBeyond/seenOut), 1)
			}
			share = 1 / ((1 + crossings) * (1 + crossings))
			r.add((1-share)/seenOut, seen)
		}
		r.add(share/expectedOut, expected)
		r.steps = expected.steps / expectedOut
	}
}
