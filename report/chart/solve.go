package chart

import (
	"math"
	"slices"

	"wearsim/report/internal/show"
	"wearsim/scenarios"
	"wearsim/sim/study"
)

// Thresholds draws the optimal threshold of each state, with its bound.
func Thresholds(s *study.Solution) Panel {
	series := []Series{{Name: "optimal threshold", Y: s.Thresholds}, {Name: "bound", Y: s.Bounds}}
	return byState(s.Scenario, "optimal thresholds and their bounds", series).Panel("thresholds",
		"A working part is replaced if its wear is at or above the threshold of the current state. The bound looks only one inspection ahead. A mark on the failure limit means never.")
}

// byState charts series of wears, one for each state, from zero to the failure limit.
func byState(s *scenarios.Scenario, title string, series []Series) Lines {
	m := s.Model
	places := make([]float64, m.Size())
	for i := range places {
		places[i] = float64(i)
	}
	for k := range series {
		series[k].X, series[k].Y = places, slices.Clone(series[k].Y)
		for i, x := range series[k].Y {
			series[k].Y[i] = min(x, m.WearLimit)
		}
	}
	across := []float64{-0.5, float64(m.Size()) - 0.5}
	return Lines{
		Title: title, XLabel: "State of the environment", YLabel: show.WithUnit("Wear", s.Units.Wear), XNames: m.States, FromZero: true,
		Series: append(series, Series{Name: "failure limit", X: across, Y: []float64{m.WearLimit, m.WearLimit}, Style: Guide}),
	}
}

// Values draws V against wear, with a line for each state, from the solution's Curve.
func Values(s *study.Solution) Panel {
	u, cost := s.Scenario.Units, show.CostOf(s.Scenario)
	l := Lines{Title: "the least cost from each wear", XLabel: show.WithUnit("Wear", u.Wear), YLabel: show.WithUnit(show.Capital(cost.Name())+" V", cost.Unit())}
	for i, name := range s.States {
		line := Series{Name: "state " + name, Style: Line}
		for _, v := range s.Curve {
			line.X, line.Y = append(line.X, v.Wear), append(line.Y, v.Values[i])
		}
		l.Series = append(l.Series, line)
	}
	return l.Panel("values", "The cost from an inspection that shows this wear. A line turns flat at its state's threshold, since the part is then replaced.")
}

// Refinement draws how V settles as the grid grows, in the first two states,
// at no wear and at the first wears asked for: the values, and their changes.
func Refinement(s *study.Solution) []Panel {
	unit := s.Scenario.Units.Cost
	values := Lines{Title: "values as the grid grows", XLabel: "Points in the grid", YLabel: show.WithUnit("V", unit)}
	changes := Lines{Title: "change from one grid to the next", XLabel: values.XLabel, YLabel: show.WithUnit("Size of the change in V", unit), LogY: true}
	add := func(state int, wear float64, value func(study.Refinement) float64) {
		line := Series{Name: "V(" + show.Number(wear) + ") in state " + s.States[state]}
		change, previous := line, math.NaN()
		for _, r := range s.Refinements {
			line.X, line.Y = append(line.X, float64(r.Points)), append(line.Y, value(r))
			change.Y, previous = append(change.Y, math.Abs(value(r)-previous)), value(r)
		}
		change.X = line.X
		values.Series, changes.Series = append(values.Series, line), append(changes.Series, change)
	}
	for state := range min(len(s.States), 2) {
		add(state, 0, func(r study.Refinement) float64 { return r.Values[state] })
		for k, v := range s.At[:min(len(s.At), 3)] {
			if v.Wear != 0 && !slices.ContainsFunc(s.Refinements, func(r study.Refinement) bool { return len(r.At) <= k }) {
				add(state, v.Wear, func(r study.Refinement) float64 { return r.At[k].Values[state] })
			}
		}
	}
	panels := []Panel{
		values.Panel("refinement", "The grid's error falls in proportion to the size of its cells."),
		changes.Panel("refinement", "The rule stops once no value moves by more than its tolerance. A small change does not mean a small error."),
	}
	for i := range panels {
		panels[i].height = 0.8 * panelHeight
	}
	return panels
}
