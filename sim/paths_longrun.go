package sim

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
)

// longRunStrata returns the strata of a long-run cost, by the regenerative method
// (Crane and Iglehart, Operations Research 23(1), 1975).
//
// A history starts afresh whenever a new part goes in with the environment in one
// given state. The cycles between those moments are independent, and the
// long-run cost is their mean cost over their mean length. No start-up has to die
// away. Each set of states that the environment never leaves has a cost of its
// own, which is weighted by the chance of ending there.
func (p *pathSampler) longRunStrata(ctx context.Context) ([]*stratum, error) {
	classes := closedClasses(p.model)
	if p.plan.abandons(p.model) {
		return []*stratum{p.abandonedStratum(classes)}, nil
	}
	var strata []*stratum
	for _, class := range classes {
		s, err := p.classStratum(ctx, class)
		if err != nil {
			return nil, err
		}
		s.weight = class.chance
		strata = append(strata, s)
	}
	return strata, nil
}

const (
	// A pilot ends after pilotLives lives, or a quarter of that if they are long.
	pilotLives = 64
	// maxCycleBatch is the most cycles in a batch.
	maxCycleBatch = 64
)

// classStratum picks the state in which cycles begin: the one in which a pilot
// run installs the most parts.
func (p *pathSampler) classStratum(ctx context.Context, class closedClass) (*stratum, error) {
	m := p.model
	occupancy := class.law(m)
	likeliest := floats.MaxIdx(occupancy)
	if p.plan.restLimits(m)[likeliest] > 0 {
		return p.restingStratum(class)
	}

	w, installs := newWalker(ctx, p.model, p.plan), make([]float64, m.Size())
	k := p.key.child(-1)
	w.begin(k, k, likeliest, 0, 0)
	for w.installs < pilotLives && (w.installs < pilotLives/4 || w.steps < batchEvents) {
		before := w.installs
		if err := w.walkOn(); err != nil {
			return nil, err
		}
		installs[w.state] += float64(w.installs - before)
		if w.steps > (w.installs+1)*maxPathEvents {
			if w.installs == 0 && !class.wears && !p.plan.onlyLimits {
				return p.restingStratum(class)
			}
			return nil, pathTooLong(fmt.Sprintf("a part lasts for more than %.2g events", float64(maxPathEvents)))
		}
	}

	home := floats.MaxIdx(installs)
	path := func(w *walker, k key) (cost, span float64, err error) {
		w.begin(k, k, home, 0, 0)
		// What is decided about a new part is counted where its cycle ends.
		opening := w.cost
		for err == nil {
			before := w.installs
			if err = w.walkOn(); w.installs > before && w.state == home {
				break
			}
		}
		return w.cost - opening, w.time, err
	}
	events := float64(w.steps) / installs[home]
	return &stratum{path: path, batchSize: int(min(max(batchEvents/events, 1), maxCycleBatch)), occupancy: occupancy}, nil
}

// restingStratum serves a class in which the part stays for ever, so that only
// the inspections cost anything.
func (p *pathSampler) restingStratum(class closedClass) (*stratum, error) {
	m := p.model
	if p.plan.calendar > 0 || m.InspectionCost == 0 {
		return &stratum{}, nil
	}
	if p.plan.intervals == nil {
		return &stratum{fixed: m.InspectionCost * m.InspectionRate}, nil
	}
	var rows mdp.IntervalTable
	for _, i := range class.states {
		rows = append(rows, p.plan.intervals[i])
	}
	shortest, longest := intervalRange(rows)
	if shortest < longest {
		return nil, errors.New("the paths estimator has no cycles in states where a part rests for ever, and the policy varies its intervals there; give those states one interval")
	}
	return &stratum{fixed: m.InspectionCost / shortest}, nil
}

// abandonedStratum serves a policy that never visits. In the limit of ever rarer
// visits, it pays for downtime all the time if the part ever fails.
func (p *pathSampler) abandonedStratum(classes []closedClass) *stratum {
	m, ends := p.model, make([]*closedClass, p.model.Size())
	certain, idle := 0.0, 0.0
	for k, class := range classes {
		for _, i := range class.states {
			ends[i] = &classes[k]
		}
		if class.wears {
			certain += class.chance
		} else {
			idle += class.chance
		}
	}
	if idle == 0 || m.DowntimeCost == 0 {
		return &stratum{weight: 1, fixed: certain * m.DowntimeCost}
	}
	path := func(w *walker, k key) (cost, span float64, err error) {
		w.begin(k, k, anyState, p.wear, 0)
		for err == nil && !w.failed && ends[w.state] == nil {
			err = w.walkOn()
		}
		if w.failed || err == nil && ends[w.state].wears {
			cost = m.DowntimeCost
		}
		return cost, 1, err
	}
	return &stratum{weight: 1, path: path, batchSize: maxCycleBatch}
}

// closedClass is a set of states that all reach each other and nothing else.
type closedClass struct {
	states []int
	// chance is that of ending there, from the model's start.
	chance float64
	wears  bool
}

// law returns the stationary law within the class.
func (c closedClass) law(m *mdp.Model) []float64 {
	start := make([]float64, m.Size())
	start[c.states[0]] = 1
	return restartedLaw(m, start, func(i int) float64 {
		if slices.Contains(c.states, i) {
			return 0
		}
		return 1
	})
}

// closedClasses returns those in which the environment may end.
func closedClasses(m *mdp.Model) []closedClass {
	reach, rates := make([][]bool, m.Size()), make([][]float64, m.Size())
	for i, row := range m.Generator {
		reach[i], rates[i] = m.Reachable(i), slices.Clone(row)
	}
	// Each transient state in turn hands on all that would come to it. The start
	// law is one more row.
	mass := slices.Clone(m.Start)
	rates = append(rates, mass)
	for k := range reach {
		transient := false
		for j, reached := range reach[k] {
			transient = transient || reached && !reach[j][k]
		}
		if !transient {
			continue
		}
		rates[k][k] = 0
		onward := floats.ScaleTo(make([]float64, m.Size()), 1/floats.Sum(rates[k]), rates[k])
		for _, row := range rates[k+1:] {
			floats.AddScaled(row, row[k], onward)
			row[k] = 0
		}
	}

	var classes []closedClass
	for i := range mass {
		if mass[i] == 0 {
			continue
		}
		var class closedClass
		for j, reached := range reach[i] {
			if reached {
				class.states, class.wears = append(class.states, j), class.wears || m.Wear().Rates[j] > 0
				class.chance, mass[j] = class.chance+mass[j], 0
			}
		}
		classes = append(classes, class)
	}
	return classes
}
