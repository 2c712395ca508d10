package report

import (
	"fmt"
	"math"
	"slices"

	"wearsim/mdp"
	"wearsim/report/chart"
	"wearsim/report/internal/show"
	"wearsim/scenarios"
	"wearsim/sim"
	"wearsim/sim/study"
)

// Forecast arranges a fleet's budget: its totals, and each step's if there are several.
func Forecast(b *study.Budget) *Document {
	d, names := newDocument("forecast", []*study.Budget{b}, func(b *study.Budget) *study.Subject { return &b.Subject })
	label, defined := followed(b.Policy)
	d.Title = fmt.Sprintf("%s: forecast for %s over %s, policy %s", names[0], forecastParts(b), horizonInWords(b.Scenario.Units, b.Horizon), label)
	d.Tables = []Table{totalsTable(b)}
	if len(b.Steps) > 1 {
		d.Tables = append(d.Tables, stepCostTable(b), stepCountTable(b))
	}
	d.Data = budgetData(names[0], b)
	d.Summary = []string{budgetSummary(b)}
	d.Notes = slices.Concat([]string{"The policy followed: " + policyInstruction(b.Scenario, b.Policy)}, defined)
	d.Panels = []chart.Panel{named(names[0], chart.Budget(b)), named(names[0], chart.Spares(b))}
	d.Page = func() Page { return budgetPage(names, b) }
	return d
}

// followed names the one policy of a result, and defines it if it is the user's own.
func followed(p study.PolicyCost) (label string, defined []string) {
	alone := &study.Comparison{Policies: []study.PolicyCost{p}}
	return show.Labels(alone)[0], definitions(alone, true)
}

func forecastParts(b *study.Budget) string {
	noun := "part"
	if len(b.Fleet) == 0 {
		noun = "new part"
	}
	if b.Parts > 1 {
		noun += "s"
	}
	return show.Count(int64(b.Parts)) + " " + noun
}

// horizonInWords gives whole years and months as such.
func horizonInWords(u scenarios.Units, horizon float64) string {
	if unit, length := show.CalendarUnit(u, horizon, 1); length != 1 {
		return countedAs(int(math.Round(horizon/length)), unit)
	}
	if u.Time == "" {
		return "a time of " + show.Time(horizon)
	}
	return show.Duration(u, horizon)
}

// quantity is one of the amounts of a forecast.
type quantity struct {
	// field names it for programs, and name for people.
	field, name string
	sim.Range
	// counted reports that it comes in whole numbers.
	counted bool
}

func quantities(a sim.Amounts, u scenarios.Units) []quantity {
	return []quantity{
		{"cost", show.WithUnit("Cost", u.Cost), a.Cost, false},
		{"replacements", "Preventive replacements", a.Replacements, true},
		{"failures", "Failures", a.Failures, true},
		{"spares", "Spares, for both", a.Spares, true},
		{"inspections", "Inspections", a.Inspections, true},
		{"downtime", show.WithUnit("Downtime", u.Time), a.Downtime, false},
	}
}

// shownQuantities leaves out the downtime where failures are evident, and have none.
func shownQuantities(a sim.Amounts, s *scenarios.Scenario) []quantity {
	return slices.DeleteFunc(quantities(a, s.Units), func(q quantity) bool { return q.field == "downtime" && !hasDowntime(s) })
}

func hasDowntime(s *scenarios.Scenario) bool { return s.Model.Wear().Failure == mdp.Hidden }

// quantile spells one of q's to about a hundredth of its range, as far as runs can fix it.
func (q quantity) quantile(x float64) string {
	switch spread := q.Q95 - q.Q05; {
	case q.counted && math.Abs(x) < 1e15:
		return show.Count(int64(x))
	case x == 0 || spread <= 1e-9*math.Abs(q.Q95):
		return show.Number(x)
	default:
		return show.Scaled(x, spread/4, 2)
	}
}

func rangeColumns() []Column { return numericColumns("Mean", "±", "5%", "50%", "95%") }

func (q quantity) cells(first Cell) []Cell {
	mean, half := show.Estimate(q.Estimate)
	return []Cell{first, Text(mean), Text(half), Text(q.quantile(q.Q05)), Text(q.quantile(q.Q50)), Text(q.quantile(q.Q95))}
}

func totalsTable(b *study.Budget) Table {
	var rows [][]Cell
	for _, q := range shownQuantities(b.Totals, b.Scenario) {
		rows = append(rows, q.cells(Text(q.name)))
	}
	notes := []string{
		fmt.Sprintf("±: how well the mean is known, with %s confidence. It shrinks with more runs than these %s.", show.Percent(b.Confidence), show.Count(int64(b.Runs))),
		"5%, 50%, 95%: what may happen, as the amounts that are not exceeded with those chances. More runs do not narrow this range.",
		"Nothing is discounted. Things count when they are paid for, today's replacements included.",
	}
	switch {
	case b.Parts == 1 || len(b.States) == 1:
	case b.Shared:
		notes = append(notes, "All parts feel one environment.")
	default:
		notes = append(notes, "Each part has an environment of its own. If they all feel the same one, the range is wider.")
	}
	return Table{Columns: slices.Concat(textColumns("In all"), rangeColumns()), Rows: slices.Values(rows), Notes: notes}
}

// stepClock gives steps of whole months or years in those.
func stepClock(b *study.Budget) (heading string, length float64) {
	unit, length := show.CalendarUnit(b.Scenario.Units, b.Steps[0].Time, 1)
	return show.WithUnit("Up to", unit), length
}

// stepRows yields a row for each step, which starts with its end.
func stepRows(b *study.Budget, row func(end Cell, amounts []quantity) []Cell) func(func([]Cell) bool) {
	return func(yield func([]Cell) bool) {
		_, length := stepClock(b)
		every := b.Steps[0].Time / length
		whole := func(x float64) bool { return math.Abs(x-math.Round(x)) <= 1e-9*x }
		for _, step := range b.Steps {
			time := step.Time / length
			end := show.Scaled(time, every, 3)
			if whole(time) && whole(every) {
				end = show.Time(math.Round(time))
			}
			if !yield(row(Text(end), shownQuantities(step.Amounts, b.Scenario))) {
				return
			}
		}
	}
}

func stepCostTable(b *study.Budget) Table {
	end, _ := stepClock(b)
	return Table{
		Title:   show.WithUnit("Cost of each step", b.Scenario.Units.Cost),
		Columns: slices.Concat(numericColumns(end), rangeColumns()),
		Rows:    stepRows(b, func(end Cell, amounts []quantity) []Cell { return amounts[0].cells(end) }),
		Notes:   []string{"The steps' means add up to the total's, but their ranges do not: dear and cheap steps even out."},
	}
}

func stepCountTable(b *study.Budget) Table {
	end, _ := stepClock(b)
	heads := []string{end, "Preventive", "Failures", "Spares", "Inspections"}
	if hasDowntime(b.Scenario) {
		heads = append(heads, "Downtime")
	}
	return Table{
		Title:   "Mean amounts in each step",
		Columns: numericColumns(append(heads, "Stock")...),
		Rows: stepRows(b, func(end Cell, amounts []quantity) []Cell {
			row, stock := []Cell{end}, ""
			for _, q := range amounts[1:] {
				mean, _ := show.Estimate(q.Estimate)
				if row = append(row, Text(mean)); q.field == "spares" {
					stock = q.quantile(q.Q95)
				}
			}
			return append(row, Text(stock))
		}),
		Notes: []string{"Stock: the spares that are enough for the step with a chance of 95%."},
	}
}

func budgetSummary(b *study.Budget) string {
	u := b.Scenario.Units
	cost, spares := quantity{Range: b.Totals.Cost}, quantity{Range: b.Totals.Spares, counted: true}
	summary := "Expect a cost of " + show.Amount(show.Interval(cost.Estimate), u.Cost) + " over " + horizonInWords(u, b.Horizon) + "."
	if low, high := cost.quantile(cost.Q05), cost.quantile(cost.Q95); low != high {
		summary += " Nine times in ten it will come to between " + low + " and " + show.Amount(high, u.Cost) + "."
	} else if cost.Mean > cost.Q95*(1+1e-3) {
		summary += " Nine times in ten it will come to just " + show.Amount(high, u.Cost) + ", but the other times are dear."
	}
	switch stock := spares.quantile(spares.Q95); spares.Q95 {
	case 0:
		return summary + " With a chance of 95%, no spare is needed."
	case 1:
		return summary + " One spare is enough with a chance of 95%."
	default:
		return summary + " A stock of " + stock + " spares is enough with a chance of 95%."
	}
}

func budgetData(name string, b *study.Budget) *Table {
	columns := slices.Concat(textColumns("scenario", "policy", "label", "span"), numericColumns("from", "time"), textColumns("quantity"),
		numericColumns("mean", "std_error", "low", "high", "q05", "q50", "q95", "parts", "runs"), textColumns("shared", "precision_reached", "warnings"))
	return &Table{Columns: columns, Rows: func(yield func([]Cell) bool) {
		warnings := warningsCell(&b.Subject)
		rows := func(span string, from float64, step sim.Step) bool {
			for _, q := range quantities(step.Amounts, b.Scenario.Units) {
				if !yield([]Cell{
					Text(name), Text(b.Policy.Spec), Text(b.Policy.Label), Text(span), Number(from), Number(step.Time), Text(q.field),
					Number(q.Mean), Number(q.StdError), Number(q.Low), Number(q.High), Number(q.Q05), Number(q.Q50), Number(q.Q95),
					Integer(int64(b.Parts)), Integer(int64(b.Runs)), Bool(b.Shared), Bool(b.PrecisionReached), warnings,
				}) {
					return false
				}
			}
			return true
		}
		if !rows("total", 0, sim.Step{Time: b.Horizon, Amounts: b.Totals}) || b.Every == nil {
			return
		}
		from := 0.0
		for _, step := range b.Steps {
			if !rows("step", from, step) {
				return
			}
			from = step.Time
		}
	}}
}
