package study

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"wearsim/mdp"
	"wearsim/mdp/exact"
)

// A convention is another way to read a scenario.
type convention struct {
	// overrides give it.
	overrides []string
	model     mdp.Model
}

func (c convention) with(override string, change func(*mdp.Model)) convention {
	change(&c.model)
	c.overrides = append(slices.Clone(c.overrides), override)
	return c
}

// otherConventions returns the readings of a model that solvers are apt to
// differ on. Some may not go with its other options.
func otherConventions(m *mdp.Model) (others []convention) {
	own := convention{model: *m}
	poisson := own
	if inspections := m.Inspections(); inspections.Scheduled() {
		poisson = own.with("inspection.rate="+SweepValue{Number: inspections.Rate}.String(), func(m *mdp.Model) {
			m.InspectionRate, m.InspectionIntervals = inspections.Rate, nil
		})
	}
	for _, timing := range []mdp.Timing{mdp.Coupled, mdp.Independent} {
		for _, basis := range []mdp.Basis{mdp.PerInspection, mdp.PerTime} {
			same := timing == m.Timing && basis == m.Basis && !m.Inspections().Scheduled()
			if same || m.Inspections().Chosen() || m.LongRun && basis != m.Basis {
				continue
			}
			other := poisson.with("inspection.timing="+timing.String(), func(m *mdp.Model) { m.Timing = timing })
			if !m.LongRun {
				other = other.with("discount.basis="+basis.String(), func(m *mdp.Model) { m.Basis = basis })
			}
			others = append(others, other)
		}
	}
	if m.WearScatter > 0 {
		for _, c := range append(slices.Clone(others), own) {
			others = append(others, c.with("wear.scatter=0", func(m *mdp.Model) { m.WearScatter = 0 }))
		}
	}
	replacement, failure := 1-m.Replacement, 1-m.Failure
	return append(others,
		own.with("replacement="+replacement.String(), func(m *mdp.Model) { m.Replacement = replacement }),
		own.with("failure="+failure.String(), func(m *mdp.Model) { m.Failure = failure }))
}

// findConventions lists the other conventions under which the claims would
// pass, by the exact solution of each.
func (v *validator) findConventions() {
	type fit struct {
		name string
		miss float64
	}
	var fits []fit
	own := v.miss(v.solution, 1)
	if year, known := v.Scenario.Units.PerYear(); known && v.model.LongRun && v.miss(v.solution, year) <= min(1, own/2) {
		v.reach = append(v.reach, fmt.Sprintf("The values fit the costs of a year; give the cost of one %s, the scenario's unit of time.", strings.TrimSuffix(v.Scenario.Units.Time, "s")))
		return
	}
	for _, other := range otherConventions(v.model) {
		m, err := other.model.Checked()
		if err != nil || v.ctx.Err() != nil {
			continue
		}
		if solution, err := solverFor(m).optimal(); err == nil {
			if miss := v.miss(solution, 1); miss <= 1 && miss < own {
				fits = append(fits, fit{strings.Join(other.overrides, " "), miss})
			}
		}
	}
	slices.SortStableFunc(fits, func(a, b fit) int { return cmp.Compare(a.miss, b.miss) })
	for _, f := range fits {
		// A convention that is merely near a far better one explains nothing.
		if f.miss <= 3*fits[0].miss+1e-3 {
			v.Fits = append(v.Fits, f.name)
		}
	}
	if len(v.Fits) > 0 {
		v.reach = append(v.reach, fmt.Sprintf("The claims fit another convention: %s. If that is the one meant, choose it with --set.", strings.Join(v.Fits, ", or ")))
	} else if v.ctx.Err() == nil {
		v.reach = append(v.reach, "None of the other conventions explains the claims.")
	}
}

// miss returns how far the worst claim lies from a solution whose values are
// scaled, beyond its rounding, as a share of what the checks let pass.
func (v *validator) miss(s *exact.Solution, scale float64) float64 {
	worst := 0.0
	for _, c := range v.values {
		worst = max(worst, c.excess(scale*valueOf(v.model, s, c))/v.Precision)
	}
	for _, c := range v.limits {
		worst = max(worst, c.outside(s.Thresholds[c.state])/(moveStep/2*v.model.WearLimit))
	}
	return worst
}
