package report

import (
	"fmt"
	"slices"
	"strconv"

	"wearsim/report/chart"
	"wearsim/report/internal/show"
	"wearsim/scenarios"
	"wearsim/sim/study"
)

// Solve arranges solutions, with a table of states for each.
func Solve(results ...*study.Solution) *Document {
	d, names := newDocument("solve", results, func(s *study.Solution) *study.Subject { return &s.Subject })
	d.Data = solutionData(names, results)
	if len(results) == 0 {
		return d
	}
	for i, s := range results {
		t := stateTable(s)
		if t.Title = names[i] + ": optimal thresholds and costs, " + methodOf(s); len(results) == 1 {
			d.Title, t.Title = t.Title, ""
		}
		d.Tables = append(d.Tables, t)
		d.Panels = append(d.Panels, named(names[i], chart.Thresholds(s)))
		if len(s.Curve) > 0 {
			d.Panels = append(d.Panels, named(names[i], chart.Values(s)))
		}
		if len(s.Refinements) > 0 {
			d.Tables = append(d.Tables, refinementTable(prefix(names, i), s))
			for _, p := range chart.Refinement(s) {
				d.Panels = append(d.Panels, named(names[i], p))
			}
		}
	}
	d.Page = func() Page {
		var page Page
		var all []*scenarios.Scenario
		for i, s := range results {
			page.Advice = append(page.Advice, prefix(names, i)+instruction(s.Scenario, s.Thresholds, nil))
			all = append(all, s.Scenario)
		}
		if len(results) == 1 {
			page.Advice = append(page.Advice, costSentence(results[0]))
		}
		page.Sections = closingSections("solve", names, all, solutionFlags(results[0]))
		return page
	}
	return d
}

func methodOf(s *study.Solution) string {
	if s.Points == nil {
		return "solved exactly"
	}
	if *s.Points == 1 {
		return "on a grid of 1 point"
	}
	return fmt.Sprintf("on a grid of %d points", *s.Points)
}

// valueDigits shows the difference between a fine grid and the exact solution.
const valueDigits = 8

func costSentence(s *study.Solution) string {
	cost := show.CostOf(s.Scenario)
	return fmt.Sprintf("The least %s of %s is %s.", cost.Name(), show.Start(s.Scenario.Model), cost.Amount(show.Digits(s.Cost, valueDigits)))
}

func stateTable(s *study.Solution) Table {
	m, u := s.Scenario.Model, s.Scenario.Units
	values := valuesByWear(s.Values, s.At)
	t := Table{Columns: slices.Concat(textColumns("State"),
		numericColumns("Wear rate", show.WithUnit("Threshold", u.Wear), show.WithUnit("Bound", u.Wear)))}
	for _, v := range values {
		t.Columns = append(t.Columns, numericColumns("V("+show.Number(v.Wear)+")")...)
	}
	t.Rows = func(yield func([]Cell) bool) {
		for i, name := range s.States {
			row := []Cell{Text(name), Number(m.WearRates[i]),
				Text(show.Threshold(s.Thresholds[i], m.WearLimit, 6)), Text(show.Threshold(s.Bounds[i], m.WearLimit, 6))}
			for _, v := range values {
				row = append(row, Text(show.Digits(v.Values[i], valueDigits)))
			}
			if !yield(row) {
				return
			}
		}
	}
	t.Notes = append([]string{
		"Replace a working part whose wear has reached its state's threshold. V(x) is the " +
			show.CostOf(s.Scenario).Heading() + " from an inspection that shows wear x.",
		costSentence(s),
	}, s.Structure.Findings...)
	return t
}

// valuesByWear lists V(0) and then V at each other wear that was asked for.
func valuesByWear(atZero []float64, at []study.ValuesAt) []study.ValuesAt {
	all := []study.ValuesAt{{Values: atZero}}
	for _, v := range at {
		if !slices.ContainsFunc(all, func(other study.ValuesAt) bool { return other.Wear == v.Wear }) {
			all = append(all, v)
		}
	}
	return all
}

// refinementTable shows the grids numbered 1, 2, 4, … and the last, since the
// rule may try hundreds.
func refinementTable(prefix string, s *study.Solution) Table {
	t := Table{
		Title:   capitalized(prefix + "the value in state " + s.States[0] + " as the grid grows"),
		Columns: numericColumns("Points"),
	}
	for _, v := range valuesByWear(nil, s.Refinements[0].At) {
		t.Columns = append(t.Columns, numericColumns("V("+show.Number(v.Wear)+")")...)
	}
	t.Columns = append(t.Columns, numericColumns("Largest change")...)
	var rows [][]Cell
	for k, r := range s.Refinements {
		if n := k + 1; n&(n-1) != 0 && n < len(s.Refinements) {
			continue
		}
		row := []Cell{Integer(int64(r.Points))}
		for _, v := range valuesByWear(r.Values, r.At) {
			row = append(row, Text(show.Digits(v.Values[0], valueDigits)))
		}
		if row = append(row, Cell{}); r.Change != nil {
			row[len(row)-1] = Text(show.Digits(*r.Change, 3))
		}
		rows = append(rows, row)
	}
	t.Rows = slices.Values(rows)
	t.Notes = []string{"A change is from the grid tried just before, in any state and at any wear on the first grid."}
	if len(rows) < len(s.Refinements) {
		t.Notes[0] += fmt.Sprintf(" These are %d of the %d grids; JSON has them all.", len(rows), len(s.Refinements))
	}
	return t
}

func solutionData(names []string, results []*study.Solution) *Table {
	columns := textColumns("scenario", "method", "points", "state", "wear_rate", "threshold", "bound", "wear", "value", "warnings")
	return &Table{Columns: columns, Rows: func(yield func([]Cell) bool) {
		for k, s := range results {
			var points Cell
			if s.Points != nil {
				points = Integer(int64(*s.Points))
			}
			for _, v := range valuesByWear(s.Values, s.At) {
				for i, state := range s.States {
					if !yield([]Cell{Text(names[k]), Text(s.Method), points, Text(state), Number(s.Scenario.Model.WearRates[i]),
						Number(s.Thresholds[i]), Number(s.Bounds[i]), Number(v.Wear), Number(v.Values[i]), warningsCell(&s.Subject)}) {
						return
					}
				}
			}
		}
	}}
}

func solutionFlags(s *study.Solution) []string {
	flags := []string{"--method", s.Method}
	if len(s.Refinements) > 0 {
		flags = append(flags, "--first-points", strconv.Itoa(s.Refinements[0].Points))
	} else if s.Points != nil {
		flags = append(flags, "--points", strconv.Itoa(*s.Points))
	}
	for _, v := range s.At {
		flags = append(flags, "--at", exactly(v.Wear))
	}
	return flags
}
