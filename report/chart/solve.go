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
	g := show.GaugeOf(s.Scenario)
	series := []Series{{Name: "optimal threshold", Y: s.Thresholds}, {Name: "bound", Y: s.Bounds}}
	return byState(s.Scenario, "optimal thresholds and their bounds", series).Panel("thresholds",
		"A working part is replaced if its "+g.Noun()+" is at or "+g.Beyond()+" the threshold of the current state. The bound looks only one inspection ahead. A mark on the failure limit means never.")
}

// byState charts series of readings, one for each state, from a new part's to the failure limit.
func byState(s *scenarios.Scenario, title string, series []Series) Lines {
	m, g := s.Model, show.GaugeOf(s)
	places := make([]float64, m.Size())
	for i := range places {
		places[i] = float64(i)
	}
	for k := range series {
		series[k].X, series[k].Y = places, slices.Clone(series[k].Y)
		for i, x := range series[k].Y {
			if g.Never(x) {
				series[k].Y[i] = g.Limit
			}
		}
	}
	across := []float64{-0.5, float64(m.Size()) - 0.5}
	series = append(series, Series{Name: "failure limit", X: across, Y: []float64{g.Limit, g.Limit}, Style: Guide})
	if g.New != 0 {
		series = append(series, Series{Name: "new part", X: across, Y: []float64{g.New, g.New}, Style: Guide})
	}
	return Lines{Title: title, XLabel: "State of the environment", YLabel: g.Heading(), XNames: m.States, FromZero: g.New == 0, Series: series}
}

// Values draws V against wear, with a line for each state, from the solution's
// Curve. With no discount it draws what the wear adds to the cost.
func Values(s *study.Solution) Panel {
	g, cost := show.GaugeOf(s.Scenario), show.CostOf(s.Scenario)
	l := Lines{Title: "the least cost from each " + g.Noun(), XLabel: g.Heading(), YLabel: show.WithUnit(show.Capital(cost.Name())+" V", cost.Unit())}
	caption := "The cost from an inspection that shows this " + g.Noun() + "."
	if cost.LongRun() {
		l.Title, l.YLabel = "what wear adds to the cost", show.WithUnit("Extra cost", s.Scenario.Units.Cost)
		caption = "How much more is spent in all from an inspection that shows this " + g.Noun() + " than from a new part in the same state."
	}
	for i, name := range s.States {
		line := Series{Name: "state " + name, Style: Line}
		if len(s.States) == 1 {
			line.Name = ""
		}
		for _, v := range s.Curve {
			values := v.Values
			if cost.LongRun() {
				values = v.RelativeValues
			}
			line.X, line.Y = append(line.X, v.Wear), append(line.Y, values[i])
		}
		l.Series = append(l.Series, line)
	}
	return l.Panel("values", caption+" A line turns flat at its state's threshold, since the part is then replaced.")
}

// Refinement draws how V settles as the grid grows, in the first two states,
// at no wear and at the first wears asked for: the values, and their changes.
func Refinement(s *study.Solution) []Panel {
	unit, newReading := s.Scenario.Units.Cost, s.Scenario.Gauge().New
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
		add(state, newReading, func(r study.Refinement) float64 { return r.Values[state] })
		for k, v := range s.At[:min(len(s.At), 3)] {
			if v.Wear != newReading && !slices.ContainsFunc(s.Refinements, func(r study.Refinement) bool { return len(r.At) <= k }) {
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
