package report

import (
	"fmt"
	"math"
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
		if t.Title = names[i] + ": " + solutionTitle(s); len(results) == 1 {
			d.Title, t.Title = t.Title, ""
		}
		d.Tables = append(d.Tables, t)
		d.Panels = append(d.Panels, named(names[i], chart.Thresholds(s)))
		if s.Intervals != nil {
			d.Tables = append(d.Tables, intervalTable(prefix(names, i), s))
			d.Panels = append(d.Panels, named(names[i], chart.Intervals(s)))
		}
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
			page.Advice = append(page.Advice, prefix(names, i)+instruction(s.Scenario, s.Thresholds, nil)+inspectionAdvice(s))
			all = append(all, s.Scenario)
		}
		if len(results) == 1 {
			page.Advice = append(page.Advice, costSentences(results[0]))
		}
		page.Sections = closingSections("solve", names, all, solutionFlags(results[0]))
		return page
	}
	return d
}

func solutionTitle(s *study.Solution) string {
	const what = "optimal thresholds and costs, "
	switch inspections := s.Scenario.Model.Inspections(); {
	case inspections.Chosen():
		return "optimal thresholds, intervals and costs"
	case inspections.Scheduled():
		return what + "inspected " + show.Inspections(s.Scenario)
	case s.RelativeError != nil:
		return what + "solved numerically"
	case s.Points == nil:
		return what + "solved exactly"
	case *s.Points == 1:
		return what + "on a grid of 1 point"
	}
	return what + "on a grid of " + show.Count(int64(*s.Points)) + " points"
}

// valueDigits shows the difference between a fine grid and the exact solution.
const valueDigits = 8

// digitsOf returns the significant digits that one of a solution's costs can bear.
func digitsOf(s *study.Solution, cost float64) int {
	switch {
	case s.RelativeError != nil && cost > 0:
		slack := *s.RelativeError * max(slices.Max(s.Values), cost)
		return int(max(1, min(6, math.Log10(cost/slack))))
	case s.Scenario.Model.LongRun:
		return 6
	}
	return valueDigits
}

// costSentences gives the least cost and, with a list, what picking from it saves.
func costSentences(s *study.Solution) string {
	cost := show.CostOf(s.Scenario)
	digits := digitsOf(s, s.Cost)
	text := fmt.Sprintf("The least %s%s is %s.", cost.Name(), cost.OfStart(), cost.Spell(s.Cost, digits))
	if s.FixedInterval == nil {
		return text
	}
	single, saved := show.Every(s.Scenario.Units, s.FixedInterval.Interval), s.FixedInterval.Cost-s.Cost
	if !(saved > math.Pow10(1-digits)*s.FixedInterval.Cost) {
		return text + " Inspecting " + single + " costs no more."
	}
	return text + fmt.Sprintf(" That is %s%% less than the %s of inspecting %s, the best single interval.",
		show.Short(100*saved/s.FixedInterval.Cost, 2), cost.Spell(s.FixedInterval.Cost, digits), single)
}

func stateTable(s *study.Solution) Table {
	m, u, g, cost := s.Scenario.Model, s.Scenario.Units, show.GaugeOf(s.Scenario), show.CostOf(s.Scenario)
	thresholdDigits := 6
	if s.RelativeError != nil {
		thresholdDigits = 4
	}
	t := Table{Columns: textColumns("State")}
	var columns []func(state int) string
	add := func(name string, text func(state int) string) {
		t.Columns, columns = append(t.Columns, numericColumns(name)...), append(columns, text)
	}
	add("Wear rate", func(i int) string { return show.Number(m.WearRates[i]) })
	add(show.WithUnit("Threshold", u.Wear), func(i int) string { return g.Threshold(s.Thresholds[i], thresholdDigits) })
	add(show.WithUnit("Bound", u.Wear), func(i int) string { return g.Threshold(s.Bounds[i], thresholdDigits) })
	key := fmt.Sprintf("Replace a working part whose %s has %s its state's threshold.", g.Noun(), g.Reached())
	if s.FixedInterval != nil {
		key += " The bound is a simpler rule, which looks " + show.Duration(u, s.FixedInterval.Interval) + " ahead."
	} else if m.Inspections().Scheduled() {
		key += " The bound is a simpler rule, which looks one inspection ahead."
	}
	values := valuesByWear(g.New, s.Values, s.At)
	if !cost.LongRun() {
		key += fmt.Sprintf(" V(x) is the %s from an inspection that shows %s x.", cost.Heading(), g.Noun())
		for _, v := range values {
			add(valueName("V", v), func(i int) string { return show.Digits(v.Values[i], digitsOf(s, v.Values[i])) })
		}
	} else {
		if cost.DependsOnStart() {
			add(show.WithUnit("Cost", cost.Unit()), func(i int) string { return show.Digits(cost.Scale(s.Values[i]), digitsOf(s, s.Values[i])) })
		}
		for _, v := range values[1:] {
			add(valueName("Extra", v), func(i int) string {
				return show.Scaled(v.RelativeValues[i], slices.Max(m.ReactiveCost), min(5, digitsOf(s, slices.Max(s.Values))))
			})
		}
		if len(values) > 1 {
			key += fmt.Sprintf(" Extra(x) is the %s that %s x adds to all future spending, against a new part.", show.WithUnit("cost", u.Cost), g.Noun())
		}
	}
	t.Rows = func(yield func([]Cell) bool) {
		for i, name := range s.States {
			row := []Cell{Text(name)}
			for _, text := range columns {
				row = append(row, Text(text(i)))
			}
			if !yield(row) {
				return
			}
		}
	}
	t.Notes = []string{key, costSentences(s)}
	if s.RelativeError != nil {
		t.Notes = append(t.Notes, "The solver estimates the relative error of these costs at "+show.Short(*s.RelativeError, 1)+".")
	}
	t.Notes = append(t.Notes, s.Structure.Findings...)
	return t
}

func valueName(function string, v study.ValuesAt) string {
	return function + "(" + show.Number(v.Wear) + ")"
}

// valuesByWear lists a new part's values, and then those at each other wear that was asked for.
func valuesByWear(newReading float64, ofNew []float64, at []study.ValuesAt) []study.ValuesAt {
	all := []study.ValuesAt{{Wear: newReading, Values: ofNew, RelativeValues: make([]float64, len(ofNew))}}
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
	newReading := s.Scenario.Gauge().New
	for _, v := range valuesByWear(newReading, nil, s.Refinements[0].At) {
		t.Columns = append(t.Columns, numericColumns(valueName("V", v))...)
	}
	t.Columns = append(t.Columns, numericColumns("Largest change")...)
	var rows [][]Cell
	for k, r := range s.Refinements {
		if n := k + 1; n&(n-1) != 0 && n < len(s.Refinements) {
			continue
		}
		row := []Cell{Integer(int64(r.Points))}
		for _, v := range valuesByWear(newReading, r.Values, r.At) {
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
