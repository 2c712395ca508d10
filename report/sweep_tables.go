package report

import (
	"iter"
	"slices"
	"strings"

	"wearsim/policy/kind"
	"wearsim/report/internal/show"
	"wearsim/sim"
	"wearsim/sim/study"
)

// sweepTables returns the costs, and a table for each other thing that was asked for.
func sweepTables(r *study.SweepResult) []Table {
	tables := []Table{sweepCosts(r)}
	thresholds, values, units := sweepThresholds, sweepValues, r.Plan.Scenario.Units
	noun := show.GaugeOf(r.Plan.Scenario).Noun()
	if len(r.Plan.States) > maxStateColumns {
		thresholds, values = sweepThresholdsByState, sweepValuesByState
	}
	if r.Plan.Thresholds {
		t := thresholds(r)
		t.Title = show.WithUnit("The "+noun, units.Wear) + " at which to replace"
		tables = append(tables, t)
	}
	if len(r.Plan.Wears) > 0 {
		t := values(r)
		t.Title = show.WithUnit("The least cost V", units.Cost) + " from each " + noun
		if r.Plan.Scenario.Model.LongRun {
			t.Title = show.WithUnit("How much more is spent in all", units.Cost) + " from each " + noun + " than from a new part"
		}
		tables = append(tables, t)
	}
	if r.Plan.Breakdown {
		tables = append(tables, sweepBreakdown(r))
	}
	return tables
}

// byPoint makes a table whose first columns are the varied fields. rows gives
// the other cells of each of a point's rows, from its costs as people see them; a short row is filled up.
func byPoint(r *study.SweepResult, columns []Column, spaced bool, rows func(*study.SweepPoint) [][]Cell) Table {
	var t Table
	for _, a := range r.Plan.Vary {
		t.Columns = append(t.Columns, Column{Name: a.Key, Numeric: a.Numeric})
	}
	t.Columns = append(t.Columns, columns...)
	width := len(t.Columns)
	t.Rows = func(yield func([]Cell) bool) {
		row, started := make([]Cell, width), false
		for p := range r.Points {
			group := rows(show.ScalePoint(r.Plan, p))
			if spaced && started && len(group) > 0 && !yield(nil) {
				return
			}
			varied := len(r.Plan.Vary)
			for i, a := range r.Plan.Vary {
				row[i] = valueCell(p.Values[a.Key])
			}
			for _, cells := range group {
				clear(row[varied:])
				copy(row[varied:], cells)
				if started = true; !yield(row) {
					return
				}
			}
		}
	}
	return t
}

// valueCell keeps every digit, since two values may differ only in the last.
func valueCell(v study.SweepValue) Cell {
	if v.Word != "" {
		return Text(v.Word)
	}
	return shownAs(v.Number, v.String())
}

// policyRows yields a point's policies, each with its index. A point that
// failed has rows too, which hold nothing but their names.
func policyRows(plan *study.SweepPlan, p *study.SweepPoint) iter.Seq2[int, study.PolicyCost] {
	if p.Error == "" {
		return plan.Rows(p)
	}
	return slices.All(show.SweepPolicies(plan).Policies)
}

// picksIntervals reports whether some point may have a list of intervals.
func picksIntervals(plan *study.SweepPlan) bool {
	return plan.Scenario.Model.Inspections().Chosen() || slices.ContainsFunc(plan.Vary, func(a study.SweepAxis) bool {
		return strings.EqualFold(a.Key, "inspection.interval") && !a.Numeric
	})
}

func sweepCosts(r *study.SweepResult) Table {
	plan, labels := r.Plan, show.SweepLabels(r.Plan)
	several, picks := len(labels) > 1, picksIntervals(plan)
	columns := textColumns("Policy")
	if plan.SolveOnly {
		columns = append(columns, Column{Name: "Replace when"})
	}
	if picks {
		columns = append(columns, Column{Name: "Interval"})
	}
	if s := plan.Simulation; s != nil {
		columns = append(columns, numericColumns("Simulated", show.Percent(s.Confidence)+" CI")...)
	}
	if columns = append(columns, numericColumns("Exact")...); several {
		columns = append(columns, numericColumns("Above "+labels[plan.Reference])...)
	}
	t := byPoint(r, append(columns, Column{Name: "Note"}), several, func(p *study.SweepPoint) (rows [][]Cell) {
		for k, c := range policyRows(plan, p) {
			row := []Cell{Text(labels[k])}
			if p.Error != "" {
				rows = append(rows, slices.Concat(row, make([]Cell, len(columns)-1), []Cell{Text("no result")}))
				continue
			}
			mean, half, exact := costCells(c)
			if plan.SolveOnly {
				row = append(row, Text(show.GaugeAt(plan, p).Rule(c)))
			}
			if picks {
				row = append(row, Text(show.Intervals(plan.Scenario.Units, c)))
			}
			if !plan.SolveOnly {
				row = append(row, mean, half)
			}
			if row = append(row, exact); several {
				row = append(row, Text(show.SharpestGap(&study.Comparison{Policies: p.Policies, Reference: plan.Reference}, c)))
			}
			rows = append(rows, append(row, Text(sweepNote(r, p, k, c))))
		}
		return rows
	})
	policies := show.SummaryPolicies(r.Summary)
	policies.Scenario = plan.Scenario
	t.Notes = definitions(policies, false)
	if r.Finished-r.Failed > 1 {
		t.Notes = append(t.Notes, "cheapest: where that policy costs least, by its exact cost if it has one.")
		if several {
			t.Notes = append(t.Notes, "its best: the same, for each of the other policies.")
		}
		if slices.ContainsFunc(r.Cheapest, func(c study.Cheapest) bool { return c.WithinNoise }) {
			t.Notes = append(t.Notes, "A question mark: another point is as cheap, or within the noise of it.")
		}
	}
	if several && !plan.SolveOnly {
		t.Notes = append(t.Notes, `A gap is exact where both costs are. One of "none" is within its noise.`)
	}
	return t
}

func sweepNote(r *study.SweepResult, p *study.SweepPoint, policy int, row study.PolicyCost) string {
	var notes []string
	if best := show.CheapestOf(r, policy); best != nil && best.Point == p.Number {
		// Beside a dear policy, "cheapest" would read as if it beat the others.
		if notes = []string{"its best"}; policy == r.Plan.Reference {
			notes[0] = "cheapest"
		}
		if best.WithinNoise {
			notes[0] += "?"
		}
	}
	for _, parameter := range row.Parameters {
		if parameter.Low < parameter.High {
			notes = append(notes, parameter.Name+" = "+show.Short(parameter.Value, 4))
		}
	}
	if row.Abandons {
		notes = append(notes, "abandons the machine")
	}
	if !row.PrecisionReached {
		notes = append(notes, "precision not reached")
	} else if len(p.Warnings) > 0 && policy == r.Plan.Reference {
		notes = append(notes, "see the warnings")
	}
	return strings.Join(notes, ", ")
}

func stateColumns(plan *study.SweepPlan) []Column {
	var columns []Column
	for _, state := range plan.States {
		columns = append(columns, Column{Name: "State " + state, Numeric: true})
	}
	return columns
}

// maxStateColumns is the most states that get a column each. More get a row each.
const maxStateColumns = 5

// byPointAndState is byPoint with a row for each state. lists gives a point's cells for
// each column, by state; a column may have none.
func byPointAndState(r *study.SweepResult, heads []string, lists func(*study.SweepPoint) [][]Cell) Table {
	return byPoint(r, slices.Concat(textColumns("State"), numericColumns(heads...)), true, func(p *study.SweepPoint) (rows [][]Cell) {
		columns := lists(p)
		if len(columns) == 0 {
			return nil
		}
		for i, state := range r.Plan.States {
			row := make([]Cell, 1+len(columns))
			row[0] = Text(state)
			for k, cells := range columns {
				if i < len(cells) {
					row[1+k] = cells[i]
				}
			}
			rows = append(rows, row)
		}
		return rows
	})
}

func thresholdCells(c study.PolicyCost, gauge show.Gauge) (cells []Cell) {
	for _, x := range c.Thresholds {
		cells = append(cells, Text(gauge.Threshold(x, 4)))
	}
	return cells
}

func costToGoCells(plan *study.SweepPlan, p *study.SweepPoint, at study.ValuesAt) (cells []Cell) {
	digits := valueDigits
	if p.Policies[plan.Reference].ExactError > 0 { // a solution that was refined
		digits = 5
	}
	for _, v := range at.Values {
		cells = append(cells, Text(show.Digits(v, digits)))
	}
	return cells
}

func sweepThresholdsByState(r *study.SweepResult) Table {
	return byPointAndState(r, show.SweepLabels(r.Plan), func(p *study.SweepPoint) (columns [][]Cell) {
		if p.Error != "" {
			return nil
		}
		gauge := show.GaugeAt(r.Plan, p)
		columns = make([][]Cell, len(r.Plan.Policies))
		for k, c := range r.Plan.Rows(p) {
			if columns[k] = thresholdCells(c, gauge); columns[k] == nil {
				columns[k] = slices.Repeat([]Cell{Text(gauge.Rule(c))}, len(r.Plan.States))
			}
		}
		return columns
	})
}

func sweepValuesByState(r *study.SweepResult) Table {
	var heads []string
	for _, wear := range r.Plan.Wears {
		heads = append(heads, "V("+show.Number(wear)+")")
	}
	return byPointAndState(r, heads, func(p *study.SweepPoint) (columns [][]Cell) {
		for _, at := range p.At {
			columns = append(columns, costToGoCells(r.Plan, p, at))
		}
		return columns
	})
}

func sweepThresholds(r *study.SweepResult) Table {
	plan, labels, units := r.Plan, show.SweepLabels(r.Plan), r.Plan.Scenario.Units
	columns := slices.Concat(textColumns("Policy"), stateColumns(plan))
	if slices.ContainsFunc(plan.Policies, func(spec string) bool { return kind.Of(spec).Age || kind.Of(spec).Asked }) {
		columns = append(columns, numericColumns(show.WithUnit("Age", units.Time))...)
	}
	states := len(plan.States)
	return byPoint(r, columns, len(labels) > 1, func(p *study.SweepPoint) (rows [][]Cell) {
		for k, c := range plan.Rows(p) {
			row, age := make([]Cell, states+2), ""
			switch {
			case c.AgeLimit != nil:
				age = show.Age(c, *c.AgeLimit)
			case c.AgeLimits != nil:
				age = "by state"
			case kind.Of(c.Name).Age:
				age = "never"
			case c.Thresholds == nil:
				continue
			}
			row[0], row[states+1] = Text(labels[k]), Text(age)
			copy(row[1:], thresholdCells(c, show.GaugeAt(plan, p)))
			rows = append(rows, row[:len(columns)])
		}
		return rows
	})
}

func sweepValues(r *study.SweepResult) Table {
	plan := r.Plan
	columns := slices.Concat(numericColumns(show.GaugeOf(plan.Scenario).Heading()), stateColumns(plan))
	return byPoint(r, columns, len(plan.Wears) > 1, func(p *study.SweepPoint) (rows [][]Cell) {
		for _, at := range p.At {
			rows = append(rows, append([]Cell{Number(at.Wear)}, costToGoCells(plan, p, at)...))
		}
		return rows
	})
}

var breakdownFields = []string{"preventive", "reactive", "downtime", "inspection", "failure_share", "service_time"}

// breakdownParts returns the estimates that breakdownFields names, any of them nil.
func breakdownParts(b *sim.Breakdown) []*sim.Estimate {
	if b == nil {
		return make([]*sim.Estimate, len(breakdownFields))
	}
	return []*sim.Estimate{&b.Preventive, &b.Reactive, &b.Downtime, &b.Inspection, b.FailureShare, b.ServiceTime}
}

func sweepBreakdown(r *study.SweepResult) Table {
	labels := show.SweepLabels(r.Plan)
	columns := slices.Concat(textColumns("Policy"), numericColumns("Preventive", "Reactive", "Downtime", "Inspection",
		"Parts that fail", show.WithUnit("Time in service", r.Plan.Scenario.Units.Time)))
	t := byPoint(r, columns, len(labels) > 1, func(p *study.SweepPoint) (rows [][]Cell) {
		for k, c := range r.Plan.Rows(p) {
			row := []Cell{Text(labels[k])}
			for i, e := range breakdownParts(c.Breakdown) {
				switch {
				case e == nil:
					row = append(row, Text("n/a"))
				case breakdownFields[i] == "failure_share":
					row = append(row, shareCell(*e))
				default:
					row = append(row, intervalCell(*e))
				}
			}
			rows = append(rows, row)
		}
		return rows
	})
	t.Title = "Where the cost comes from"
	t.Notes = []string{"The costs are discounted. The last two columns are long-run means over parts."}
	if cost := show.CostOf(r.Plan.Scenario); cost.LongRun() {
		t.Notes = []string{"The costs are " + cost.Unit() + ". The last two columns are means over parts."}
	}
	return t
}
