package main

import (
	"context"
	"fmt"
	"math"

	"wearsim/report/chart"
	"wearsim/scenarios"
	"wearsim/sim/study"
)

// figures returns the panels of each figure, in the paper's order.
func figures() ([][]chart.Panel, error) {
	refinement, err := refinementFigure()
	if err != nil {
		return nil, err
	}
	all := [][]chart.Panel{refinement}
	for _, name := range []string{"example1", "example2", "example3"} {
		s, err := solve(name, study.SolveOptions{})
		if err != nil {
			return nil, err
		}
		panel := chart.Thresholds(s)
		panel.Title = s.Name + ": " + panel.Title
		all = append(all, []chart.Panel{panel})
	}
	thresholds, values, err := inspectionFigures()
	return append(all, []chart.Panel{thresholds}, []chart.Panel{values}), err
}

func solve(name string, o study.SolveOptions) (*study.Solution, error) {
	s, err := scenarios.Load(name)
	if err != nil {
		return nil, err
	}
	return study.Solve(context.Background(), s, o)
}

// refinementFigure shows what the paper's rule sees, the change from grid to
// grid, beside what it cannot see, the distance from the exact value.
func refinementFigure() ([]chart.Panel, error) {
	wears := []float64{0, 0.1} // in states 1 and 2
	grids, err := solve("example1", study.SolveOptions{Method: "grid", Wears: wears})
	if err != nil {
		return nil, err
	}
	exact, err := solve("example1", study.SolveOptions{Wears: wears})
	if err != nil {
		return nil, err
	}
	l := chart.Lines{Title: "Example 1: the change in V as the grid grows, and its error", XLabel: "Points in the grid", YLabel: "Size, in units of cost", LogY: true}
	for i, wear := range wears {
		name := fmt.Sprintf("V%d(%g)", i+1, wear)
		change := chart.Series{Name: "change in " + name, Style: chart.Line}
		miss := chart.Series{Name: "error of " + name, Style: chart.Line}
		previous := math.NaN()
		for _, grid := range grids.Refinements {
			v := grid.At[i].Values[i]
			change.X, change.Y = append(change.X, float64(grid.Points)), append(change.Y, math.Abs(v-previous))
			miss.X, miss.Y = change.X, append(miss.Y, math.Abs(v-exact.At[i].Values[i]))
			previous = v
		}
		l.Series = append(l.Series, change, miss)
	}
	const tolerance = 1e-4
	l.Series = append(l.Series, chart.Series{Name: "the rule's tolerance", X: []float64{0, float64(*grids.Points)}, Y: []float64{tolerance, tolerance}, Style: chart.Guide})
	return []chart.Panel{l.Panel("refinement", "")}, nil
}

// inspectionFigures sweeps Example 4 from the lowest inspection rate that its chain allows.
func inspectionFigures() (thresholds, values chart.Panel, err error) {
	draft, err := scenarios.Open("example4")
	if err != nil {
		return thresholds, values, err
	}
	wears := []float64{0, 0.25, 0.5} // in states 1, 2 and 3
	r, err := study.Sweep(context.Background(), draft, study.SweepOptions{Vary: []string{"inspection.rate=8:100:2"}, SolveOnly: true, Wears: wears})
	if err != nil {
		return thresholds, values, err
	}
	defer r.Close()
	if r.Failed > 0 {
		return thresholds, values, fmt.Errorf("the sweep of Example 4: %s", r.Warnings)
	}
	const across = "Inspection rate q"
	limits := chart.Lines{Title: "Example 4: optimal thresholds by inspection rate", XLabel: across, YLabel: "Wear"}
	costs := chart.Lines{Title: "Example 4: least cost by inspection rate", XLabel: across, YLabel: "Expected discounted cost V"}
	for i, wear := range wears {
		limit := chart.Series{Name: fmt.Sprintf("state %d", i+1), Style: chart.Line}
		cost := chart.Series{Name: fmt.Sprintf("V%d(%g)", i+1, wear), Style: chart.Line}
		for p := range r.Points {
			limit.X, limit.Y = append(limit.X, p.Values["inspection.rate"].Number), append(limit.Y, p.Policies[0].Thresholds[i])
			cost.X, cost.Y = limit.X, append(cost.Y, p.At[i].Values[i])
		}
		limits.Series, costs.Series = append(limits.Series, limit), append(costs.Series, cost)
	}
	return limits.Panel("thresholds", ""), costs.Panel("values", ""), r.Err()
}
