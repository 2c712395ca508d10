package particle

import (
	"context"

	"wearsim/mdp"
)

// cycleBatch is what one population found.
type cycleBatch struct {
	renewal
	// residuals holds those of the renewal equation at the reference values.
	residuals []float64
	// These are the population's own, at its end.
	kept, tail, inspections, events float64
}

// draw simulates about size lives, shared out among the nodes as shares says,
// and fills b with unbiased estimates for each node that has a share.
func (s *population) draw(ctx context.Context, d *dynamics, shares []float64, size int, b *cycleBatch) error {
	m := d.Model
	s.lives.reset(d.nodes(), m.Size())
	for node, share := range shares {
		if share == 0 {
			continue
		}
		if node < m.Size() {
			s.install(d, node, node, 0, share, size)
			continue
		}
		for state, chance := range m.Start {
			if chance > 0 {
				s.install(d, node, state, d.Wear, share*chance, size)
			}
		}
	}
	if err := s.finish(ctx, d, size); err != nil {
		return err
	}

	b.reset(d.nodes())
	for node, share := range shares {
		if share > 0 {
			s.settle(d, node, share, &b.renewal)
		} else {
			b.lost[node] = 1
		}
	}
	b.kept, b.tail, b.inspections, b.events = s.kept, s.tail, s.inspections, s.events
	return nil
}

// install starts lives at an inspection, where the policy has its say.
func (s *population) install(d *dynamics, node, state int, wear, share float64, size int) {
	m := d.Model
	if exempt := m.Replacement == mdp.Immediate && wear == 0; !exempt && d.Replaces(state, wear, 0) {
		s.lives.cells[node*m.Size()+state].replaced += share
		s.kept += share // but not spent: what has no noise should not thin the rest
		return
	}
	s.launch(node, state, wear/m.WearLimit, share, size)
}

// settle turns the ends of one node's lives into its row of the renewal
// equation: it pays for each end, and carries it on to the next new part.
func (s *population) settle(d *dynamics, node int, share float64, r *renewal) {
	m, n := d.Model, len(d.states)
	next := r.row(node)
	cost, lost := 0.0, s.lives.lost[node]/share
	for state, cell := range s.lives.cells[node*n:][:n] {
		failed, replaced := cell.failed/share, cell.replaced/share
		next[state] += cell.renewed / share
		cost += replaced * m.PreventiveCost[state]
		if m.Replacement == mdp.Immediate {
			next[state] += replaced
			replaced = 0
		}

		// A failed part has lain for the rest of a period: 1/periodRate on average.
		downtime := m.DowntimeCost / d.periodRate
		if m.Timing == mdp.Coupled { // it was tallied at the inspection that found it
			cost += failed * (m.ReactiveCost[state] + downtime)
			next[state] += failed
			failed = 0
		}
		if failed+replaced == 0 {
			continue
		}

		// The rest wait for the next inspection. By the lack of memory, how they
		// got here does not matter.
		lost += (failed + replaced) * d.lose
		for _, step := range d.found[state] {
			next[step.to] += (failed + replaced) * d.keep * step.chance
			cost += failed * d.keep * step.chance * (m.ReactiveCost[step.to] + downtime)
		}
	}
	r.cost[node], r.lost[node] = cost, lost
}
