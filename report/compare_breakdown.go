package report

import (
	"slices"
	"strings"

	"wearsim/report/internal/show"
	"wearsim/sim"
	"wearsim/sim/study"
)

func hasBreakdown(p study.PolicyCost) bool { return p.Breakdown != nil }

// breakdownTables returns one table, or two where more costs or a unit would make one too wide.
func breakdownTables(prefix string, c *study.Comparison) []Table {
	type part struct {
		name string
		cell func(*sim.Breakdown) Cell
	}
	table := func(title string, parts []part) Table {
		t, labels := Table{Title: capitalized(prefix + title), Columns: textColumns("Policy")}, show.Labels(c)
		for _, part := range parts {
			t.Columns = append(t.Columns, numericColumns(part.name)...)
		}
		var rows [][]Cell
		for _, i := range show.ByCost(c) {
			if p := c.Policies[i]; p.Breakdown != nil {
				row := []Cell{Text(labels[i] + shortMark(p))}
				for _, part := range parts {
					row = append(row, part.cell(p.Breakdown))
				}
				rows = append(rows, row)
			}
		}
		t.Rows = slices.Values(rows)
		return t
	}
	costs := []part{
		{"Preventive", func(b *sim.Breakdown) Cell { return intervalCell(b.Preventive) }},
		{"Reactive", func(b *sim.Breakdown) Cell { return intervalCell(b.Reactive) }},
	}
	if c.Scenario.Model.DowntimeCost > 0 {
		costs = append(costs, part{"Downtime", func(b *sim.Breakdown) Cell { return intervalCell(b.Downtime) }})
	}
	if c.Scenario.Model.InspectionCost > 0 {
		costs = append(costs, part{"Inspection", func(b *sim.Breakdown) Cell { return intervalCell(b.Inspection) }})
	}
	lives := []part{
		{"Parts that fail", func(b *sim.Breakdown) Cell {
			if b.FailureShare == nil {
				return Text("n/a")
			}
			return shareCell(*b.FailureShare)
		}},
		{show.WithUnit("Time in service", c.Scenario.Units.Time), func(b *sim.Breakdown) Cell {
			if b.ServiceTime == nil {
				return Text("unbounded")
			}
			return intervalCell(*b.ServiceTime)
		}},
	}
	cost := show.CostOf(c.Scenario)
	tables := []Table{table("where the cost comes from", slices.Concat(costs, lives))}
	tables[0].Notes = []string{"Costs are discounted, and the last two columns are long-run means over parts."}
	if len(costs) > 2 || c.Scenario.Units.Time != "" || cost.LongRun() || !fitsLine(&tables[0]) {
		tables = []Table{table(show.WithUnit("where the cost comes from", cost.Unit()), costs), table("what becomes of the parts", lives)}
		if !cost.LongRun() {
			tables[1].Notes = []string{"These are long-run means over parts, while the costs are discounted."}
		}
	}
	return tables
}

// capitalized starts one of this package's own titles with a capital, if no
// scenario's name has been put before it.
func capitalized(title string) string {
	if strings.Contains(title, ": ") {
		return title
	}
	return strings.ToUpper(title[:1]) + title[1:]
}

// intervalCell leaves out an interval of no width.
func intervalCell(e sim.Estimate) Cell { return Text(strings.TrimSuffix(show.Interval(e), " ± 0")) }

// shareCell is intervalCell in percent.
func shareCell(e sim.Estimate) Cell {
	return Text(strings.TrimSuffix(show.PercentInterval(e), " ± 0%"))
}
