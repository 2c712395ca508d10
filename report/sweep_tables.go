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
	if len(r.Plan.States) > maxStateColumns {
		thresholds, values = sweepThresholdsByState, sweepValuesByState
	}
	if r.Plan.Thresholds {
		t := thresholds(r)
		t.Title = show.WithUnit("The wear", units.Wear) + " at which to replace"
		tables = append(tables, t)
	}
	if len(r.Plan.Wears) > 0 {
		t := values(r)
		t.Title = show.WithUnit("The least cost V", units.Cost) + " from each wear"
		tables = append(tables, t)
	}
	if r.Plan.Breakdown {
		tables = append(tables, sweepBreakdown(r))
	}
	return tables
}

// byPoint makes a table whose first columns are the varied fields. rows gives
// the other cells of each of a point's rows; a short row is filled up.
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
			group := rows(p)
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
		return slices.All(p.Policies)
	}
	return func(yield func(int, study.PolicyCost) bool) {
		for k, spec := range plan.Policies {
			if !yield(k, study.PolicyCost{Name: kind.Of(spec).Name, Spec: spec}) {
				return
			}
		}
	}
}

func isCheapest(r *study.SweepResult, p *study.SweepPoint, policy int) bool {
	return policy < len(r.Cheapest) && r.Cheapest[policy].Point == p.Number
}

func sweepCosts(r *study.SweepResult) Table {
	plan, labels := r.Plan, show.SweepLabels(r.Plan)
	several := len(labels) > 1
	columns := slices.Concat(textColumns("Policy", "Replace when"), numericColumns("Exact"))
	if s := plan.Simulation; s != nil {
		columns = slices.Concat(textColumns("Policy"), numericColumns("Simulated", show.Percent(s.Confidence)+" CI", "Exact"))
	}
	if several {
		columns = append(columns, numericColumns("Above "+labels[plan.Reference])...)
	}
	t := byPoint(r, append(columns, Column{Name: "Note"}), several, func(p *study.SweepPoint) (rows [][]Cell) {
		for k, c := range policyRows(plan, p) {
			if p.Error != "" {
				rows = append(rows, slices.Concat([]Cell{Text(labels[k])}, make([]Cell, len(columns)-1), []Cell{Text("no result")}))
				continue
			}
			mean, half, exact := costCells(c)
			row, gap := []Cell{Text(labels[k]), mean, half, exact}, show.Gap(&study.Comparison{Policies: p.Policies, Reference: plan.Reference}, c)
			if plan.SolveOnly && c.Exact != nil {
				row = []Cell{Text(labels[k]), Text(show.Rule(c.Thresholds, c.AgeLimit, p.WearLimit)), exact}
				if share := exactRelativeGap(plan, p, k); share != nil {
					gap = show.Scaled(100**share, max(100**share, -100**share, 1), 3) + "%"
				}
			}
			if several {
				row = append(row, Text(gap))
			}
			rows = append(rows, append(row, Text(sweepNote(r, p, k))))
		}
		return rows
	})
	if r.Finished-r.Failed > 1 {
		t.Notes = []string{"cheapest: where that policy costs least, by its exact cost if it has one."}
		if several {
			t.Notes = append(t.Notes, "its best: the same, for each of the other policies.")
		}
		if slices.ContainsFunc(r.Cheapest, func(c study.Cheapest) bool { return c.WithinNoise }) {
			t.Notes = append(t.Notes, "A question mark: another point is as cheap, or within the noise of it.")
		}
	}
	if several && !plan.SolveOnly {
		t.Notes = append(t.Notes, `A gap of "none" is within its noise.`)
	}
	return t
}

func sweepNote(r *study.SweepResult, p *study.SweepPoint, policy int) string {
	var notes []string
	if isCheapest(r, p, policy) && r.Finished-r.Failed > 1 {
		// Beside a dear policy, "cheapest" would read as if it beat the others.
		if notes = []string{"its best"}; policy == r.Plan.Reference {
			notes[0] = "cheapest"
		}
		if r.Cheapest[policy].WithinNoise {
			notes[0] += "?"
		}
	}
	if !p.Policies[policy].PrecisionReached {
		notes = append(notes, "precision not reached")
	} else if len(p.Warnings) > 0 {
		notes = append(notes, "see the warnings")
	}
	return strings.Join(notes, ", ")
}

// exactRelativeGap returns a policy's exact cost above the reference's, as a share of it.
func exactRelativeGap(plan *study.SweepPlan, p *study.SweepPoint, policy int) *float64 {
	own, reference := p.Policies[policy].Exact, p.Policies[plan.Reference].Exact
	if policy == plan.Reference || own == nil || reference == nil || *reference == 0 {
		return nil
	}
	return new(*own / *reference - 1)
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

func thresholdCells(c study.PolicyCost, limit float64) (cells []Cell) {
	for _, x := range c.Thresholds {
		cells = append(cells, Text(show.Threshold(x, limit, 4)))
	}
	return cells
}

func costToGoCells(at study.ValuesAt) (cells []Cell) {
	for _, v := range at.Values {
		cells = append(cells, Text(show.Digits(v, valueDigits)))
	}
	return cells
}

func sweepThresholdsByState(r *study.SweepResult) Table {
	return byPointAndState(r, show.SweepLabels(r.Plan), func(p *study.SweepPoint) (columns [][]Cell) {
		for _, c := range p.Policies {
			cells := thresholdCells(c, p.WearLimit)
			if cells == nil {
				cells = slices.Repeat([]Cell{Text(show.Rule(nil, c.AgeLimit, p.WearLimit))}, len(r.Plan.States))
			}
			columns = append(columns, cells)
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
			columns = append(columns, costToGoCells(at))
		}
		return columns
	})
}

func sweepThresholds(r *study.SweepResult) Table {
	plan, labels, units := r.Plan, show.SweepLabels(r.Plan), r.Plan.Scenario.Units
	columns := slices.Concat(textColumns("Policy"), stateColumns(plan))
	if slices.ContainsFunc(plan.Policies, func(spec string) bool { return kind.Of(spec).Age }) {
		columns = append(columns, numericColumns(show.WithUnit("Age", units.Time))...)
	}
	return byPoint(r, columns, len(labels) > 1, func(p *study.SweepPoint) (rows [][]Cell) {
		for k, c := range p.Policies {
			row := make([]Cell, len(columns))
			row[0] = Text(labels[k])
			copy(row[1:], thresholdCells(c, p.WearLimit))
			switch {
			case c.AgeLimit != nil:
				row[len(row)-1] = Text(show.Digits(*c.AgeLimit, 3))
			case kind.Of(c.Name).Age:
				row[len(row)-1] = Text("never")
			case c.Thresholds == nil:
				continue
			}
			rows = append(rows, row)
		}
		return rows
	})
}

func sweepValues(r *study.SweepResult) Table {
	plan, units := r.Plan, r.Plan.Scenario.Units
	columns := slices.Concat(numericColumns(show.WithUnit("Wear", units.Wear)), stateColumns(plan))
	return byPoint(r, columns, len(plan.Wears) > 1, func(p *study.SweepPoint) (rows [][]Cell) {
		for _, at := range p.At {
			rows = append(rows, append([]Cell{Number(at.Wear)}, costToGoCells(at)...))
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
		for k, c := range p.Policies {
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
	return t
}
