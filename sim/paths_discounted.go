package sim

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
)

const (
	// maxPathEvents is the mean length of the longest path that is attempted.
	maxPathEvents = 3e6
	// batchEvents is about the most events in a batch of paths.
	batchEvents = 1e5
	// vanishedDiscount ends a path that has met no cost.
	vanishedDiscount = 1e-290
)

// discountedStrata returns the one stratum of a discounted cost. A path ends once
// its discount, times a bound on the cost to go, is below p.truncation times the
// cost that it has met. The mean is therefore low by at most that share.
func (p *pathSampler) discountedStrata(context.Context) ([]*stratum, error) {
	m, criterion := p.model, p.model.Criterion()
	if p.plan.abandons(m) { // downtime is paid when a failure is found
		return []*stratum{{weight: 1}}, nil
	}
	shortest, _ := p.plan.waits(m)
	horizon := 1 / criterion.Rate // the time in which the discount falls by a factor e
	if criterion.Basis == mdp.PerInspection {
		horizon += shortest
	}
	p.truncation = min(1e-6, p.Precision/1000)
	events := 1 + math.Log(10/p.truncation)*horizon*p.plan.eventRate(m)
	if events > maxPathEvents {
		return nil, pathTooLong(fmt.Sprintf("a path must run for about %.2g events before its discount is negligible", events))
	}

	// This bounds the discounted number of visits and evident failures to come.
	occasions := 2 + (1/shortest+evidentRate(m))/criterion.Rate
	toGo := occasions * (p.worstFailure() + slices.Max(m.PreventiveCost) + m.InspectionCost)
	rest, free := p.plan.restLimits(m), m.InspectionCost == 0 || p.plan.calendar > 0
	path := func(w *walker, k key) (cost, span float64, err error) {
		w.begin(k, k, anyState, p.wear, 0)
		for err == nil && w.discount*(toGo+m.DowntimeCost*w.lain) > p.truncation*w.cost && w.discount > vanishedDiscount {
			if free && !mdp.Reached(w.wear, rest[w.state]) {
				for state, reached := range m.Reachable(w.state) {
					if reached { // this path is sure to pay nothing there
						w.enter(state)
					}
				}
				break
			}
			err = w.walkOn()
		}
		return w.cost, 1, err
	}

	// A discount is a restart at the rate α.
	occupancy := restartedLaw(m, m.Start, func(int) float64 { return criterion.Rate })
	floats.Scale(1/criterion.Rate, occupancy)
	return []*stratum{{weight: 1, path: path, batchSize: int(min(max(batchEvents/events, 1), 16)), occupancy: occupancy}}, nil
}

// restartedLaw returns the stationary law of an environment that also jumps, from
// each state at the given rate, to a state drawn from start. Every state must
// restart or be able to reach those of start.
func restartedLaw(m *mdp.Model, start []float64, rate func(state int) float64) []float64 {
	chain := mdp.Model{Generator: make([][]float64, m.Size())}
	for i, row := range m.Generator {
		chain.Generator[i] = floats.AddScaledTo(make([]float64, len(row)), row, rate(i), start)
	}
	law, _ := chain.Stationary() // it is unique, since all states lead to the start
	return law
}
