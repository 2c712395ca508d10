package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"wearsim/policy/kind"
	"wearsim/report/chart"
	"wearsim/report/internal/show"
	"wearsim/sim"
	"wearsim/sim/study"
)

// Compare arranges comparisons. One gives a table of its policies, the
// cheapest first. Several give one table of scenarios by policies.
func Compare(results ...*study.Comparison) *Document {
	d, names := newDocument("compare", results, func(c *study.Comparison) *study.Subject { return &c.Subject })
	d.Data = comparisonData(names, results)
	if len(results) == 0 {
		return d
	}
	if c := results[0]; len(results) == 1 {
		d.Title = fmt.Sprintf("%s: %s of %s", names[0], show.CostOf(c.Scenario).Heading(), show.Start(c.Scenario.Model))
		d.Tables = []Table{policyTable(c)}
	} else {
		d.Title = show.Capital(show.CostOf(c.Scenario).Name()) + " of a new part, by scenario and policy"
		d.Tables = []Table{scenarioTable(names, results)}
	}
	for i, c := range results {
		if slices.ContainsFunc(c.Policies, hasBreakdown) {
			d.Tables = append(d.Tables, breakdownTables(prefix(names, i), c)...)
		}
		d.Panels = append(d.Panels, named(names[i], chart.Costs(c)))
		if slices.ContainsFunc(c.Policies, func(p study.PolicyCost) bool { return p.Thresholds != nil }) {
			d.Panels = append(d.Panels, named(names[i], chart.Rules(c)))
		}
	}
	d.Page = func() Page { return comparisonPage(names, results) }
	return d
}

// prefix returns "Name: " where there are several scenarios to tell apart.
func prefix(names []string, i int) string {
	if len(names) == 1 {
		return ""
	}
	return names[i] + ": "
}

// named puts the scenario's name in a picture's title.
func named(name string, p chart.Panel) chart.Panel {
	p.Title = name + ": " + p.Title
	return p
}

func hasBreakdown(p study.PolicyCost) bool { return p.Breakdown != nil }

// shortMark flags a cost that has not reached the precision.
func shortMark(p study.PolicyCost) string {
	if p.PrecisionReached {
		return ""
	}
	return "*"
}

// costCells returns a policy's simulated cost, half-width and exact cost.
func costCells(p study.PolicyCost) (mean, half, exact Cell) {
	if p.Cost != nil {
		m, h := show.Estimate(*p.Cost)
		mean, half = Text(m), Text("± "+h)
	}
	if p.Exact != nil {
		exact = Text(show.Beside(*p.Exact, p.Cost))
	}
	return mean, half, exact
}

func policyTable(c *study.Comparison) Table {
	labels, limit := show.Labels(c), c.Scenario.Model.WearLimit
	t := Table{Columns: slices.Concat(textColumns("Policy", "Replace when"),
		numericColumns("Simulated", show.Percent(c.Confidence)+" CI", "Exact", "Above "+labels[c.Reference]))}
	if len(c.Policies) == 1 {
		t.Columns = t.Columns[:len(t.Columns)-1]
	}
	var rows [][]Cell
	var ordered, unordered bool
	for _, i := range show.ByCost(c) {
		p := c.Policies[i]
		rule := show.Rule(p.Thresholds, p.AgeLimit, limit)
		if show.IsAsked(p) {
			rule = "its own rule"
		}
		ordered, unordered = ordered || strings.Contains(rule, " … "), unordered || strings.Contains(rule, " to ")
		mean, half, exact := costCells(p)
		rows = append(rows, []Cell{Text(labels[i] + shortMark(p)), Text(rule), mean, half, exact, Text(show.Gap(c, p))}[:len(t.Columns)])
	}
	t.Rows = slices.Values(rows)
	t.narrow = []Table{pickColumns(t, func(i int) bool { return i != 1 }), pickColumns(t, func(i int) bool { return i <= 1 })}
	var key []string
	switch {
	case ordered && unordered:
		key = []string{`Thresholds vary by state: "a … b" is first to last, "a to b" their range.`}
	case ordered:
		key = []string{"Thresholds run from the first state's to the last's."}
	case unordered:
		key = []string{"Thresholds vary by state, in no order; the table gives their range."}
	}
	if u := c.Scenario.Units; u.Wear != "" {
		key = append(key, "Unit of wear: "+u.Wear+".")
	}
	if u := c.Scenario.Units; u.Time != "" {
		key = append(key, "Unit of age: "+u.Time+".")
	}
	if key != nil {
		t.Notes = []string{strings.Join(key, " ")}
	}
	t.Notes = append(t.Notes, comparisonNotes(c)...)
	return t
}

// pickColumns returns the columns of t that keep accepts, by their index.
func pickColumns(t Table, keep func(int) bool) Table {
	var rows [][]Cell
	for row := range t.rows {
		rows = append(rows, pick(row, keep))
	}
	return Table{Columns: pick(t.Columns, keep), Rows: slices.Values(rows)}
}

func pick[T any](items []T, keep func(int) bool) (kept []T) {
	for i, item := range items {
		if keep(i) {
			kept = append(kept, item)
		}
	}
	return kept
}

// comparisonNotes explains the marks that some comparisons' rows carry.
func comparisonNotes(results ...*study.Comparison) []string {
	var notes []string
	note := func(text string) {
		if !slices.Contains(notes, text) {
			notes = append(notes, text)
		}
	}
	for _, c := range results {
		for _, p := range c.Policies {
			if !p.PrecisionReached {
				note("* The precision of " + show.Percent(c.Precision) + " was not reached. Allow more time, or ask for less.")
			}
			if show.WithinNoise(c, p) {
				note("none: no difference in cost shows at this precision.")
			}
		}
	}
	return notes
}

// scenarioTable has a column for each policy and a group of rows for each
// scenario, with each interval under its cost so that five policies fit a page.
func scenarioTable(names []string, results []*study.Comparison) Table {
	var policies []string
	for _, c := range results {
		for _, label := range show.Labels(c) {
			if !slices.Contains(policies, label) {
				policies = append(policies, label)
			}
		}
	}
	columns := slices.Concat(textColumns("Scenario"), numericColumns(policies...))
	var rows, numbered, key [][]Cell
	for i, c := range results {
		labels := show.Labels(c)
		group := make([][]Cell, 4)
		for k, head := range []Cell{
			Text(show.WithUnit(names[i], c.Scenario.Units.Cost)), subheading(show.Percent(c.Confidence) + " CI"),
			subheading("exact"), subheading("above " + labels[c.Reference]),
		} {
			group[k] = append([]Cell{head}, make([]Cell, len(policies))...)
		}
		for k, p := range c.Policies {
			column := 1 + slices.Index(policies, labels[k])
			mean, half, exact := costCells(p)
			gap, _, _ := strings.Cut(show.Gap(c, p), " ± ")
			group[0][column], group[1][column], group[2][column], group[3][column] = Text(mean.text+shortMark(p)), half, exact, Text(gap)
		}
		if i > 0 {
			rows, numbered = append(rows, nil), append(numbered, nil)
		}
		details := slices.DeleteFunc(group[1:], func(row []Cell) bool {
			return !slices.ContainsFunc(row[1:], func(c Cell) bool { return c.text != "" })
		})
		number := Text("#" + strconv.Itoa(i+1))
		rows = append(append(rows, group[0]), details...)
		numbered = append(append(numbered, slices.Concat([]Cell{number}, group[0][1:])), details...)
		key = append(key, []Cell{number, group[0][0]})
	}
	t := Table{Columns: columns, Rows: slices.Values(rows), Notes: comparisonNotes(results...)}
	// Numbers in place of the names are worth a key only if they make the table fit.
	if short := (Table{Columns: columns, Rows: slices.Values(numbered)}); fitsLine(&short) {
		t.narrow = []Table{short, {Columns: textColumns("Scenario", "Name"), Rows: slices.Values(key)}}
	}
	return t
}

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
	tables := []Table{table("where the cost comes from", slices.Concat(costs, lives))}
	tables[0].Notes = []string{"Costs are discounted, and the last two columns are long-run means over parts."}
	if len(costs) > 2 || c.Scenario.Units.Time != "" || !fitsLine(&tables[0]) {
		tables = []Table{table("where the cost comes from", costs), table("what becomes of the parts", lives)}
		tables[1].Notes = []string{"These are long-run means over parts, while the costs are discounted."}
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

// estimateColumns and estimateCells spread an estimate over four fields of a CSV file.
func estimateColumns(name string) []Column {
	return numericColumns(name+"_mean", name+"_std_error", name+"_low", name+"_high")
}

func estimateCells(e *sim.Estimate) []Cell {
	if e == nil {
		return make([]Cell, 4)
	}
	return []Cell{Number(e.Mean), Number(e.StdError), Number(e.Low), Number(e.High)}
}

// listCell holds a number for each state, with spaces between them.
func listCell(numbers []float64) Cell {
	words := make([]string, len(numbers))
	for i, x := range numbers {
		words[i] = exactly(x)
	}
	return Text(strings.Join(words, " "))
}

func comparisonData(names []string, results []*study.Comparison) *Table {
	breakdown := slices.ContainsFunc(results, func(c *study.Comparison) bool { return slices.ContainsFunc(c.Policies, hasBreakdown) })
	columns := slices.Concat(textColumns("scenario", "policy", "spec", "thresholds"), numericColumns("age_limit", "exact"),
		estimateColumns("cost"), estimateColumns("gap"), estimateColumns("relative_gap"),
		textColumns("reference", "inspections", "precision_reached"))
	if breakdown {
		for _, name := range breakdownFields {
			columns = append(columns, estimateColumns(name)...)
		}
	}
	columns = append(columns, textColumns("seed", "estimator", "precision", "confidence", "warnings")...)
	return &Table{Columns: columns, Rows: func(yield func([]Cell) bool) {
		for i, c := range results {
			for _, p := range c.Policies {
				row := slices.Concat(
					[]Cell{Text(names[i]), Text(p.Name), Text(p.Spec), listCell(p.Thresholds), optional(p.AgeLimit), optional(p.Exact)},
					estimateCells(p.Cost), estimateCells(p.Gap), estimateCells(p.RelativeGap),
					[]Cell{Text(c.Policies[c.Reference].Spec), Integer(p.Inspections), Bool(p.PrecisionReached)})
				if breakdown {
					for _, e := range breakdownParts(p.Breakdown) {
						row = append(row, estimateCells(e)...)
					}
				}
				if !yield(append(row, seedCell(c.Seed), Text(c.Estimator), Number(c.Precision), Number(c.Confidence), warningsCell(&c.Subject))) {
					return
				}
			}
		}
	}}
}

// comparisonFlags returns the flags that repeat a comparison.
func comparisonFlags(c *study.Comparison) []string {
	var flags, specs []string
	for _, p := range c.Policies {
		flags, specs = append(flags, "--policy", p.Spec), append(specs, p.Spec)
	}
	if slices.Equal(specs, kind.Defaults()) {
		flags = nil
	}
	if slices.ContainsFunc(c.Policies, hasBreakdown) {
		flags = append(flags, "--breakdown")
	}
	return append(flags, simulationFlags(c.Precision, c.Confidence, c.Estimator, c.Seed)...)
}

func simulationFlags(precision, confidence float64, estimator string, seed uint64) []string {
	return []string{"--precision", exactly(precision), "--confidence", exactly(confidence), "--estimator", estimator, "--seed", strconv.FormatUint(seed, 10)}
}
