package report

import (
	"slices"
	"strconv"
	"strings"

	"wearsim/policy/kind"
	"wearsim/report/chart"
	"wearsim/report/internal/show"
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
	shown := make([]*study.Comparison, len(results))
	for i, c := range results {
		shown[i] = show.ScaleComparison(c)
	}
	if cost := show.CostOf(results[0].Scenario); len(results) == 1 {
		d.Title = names[0] + ": " + cost.Heading() + cost.OfStart()
		d.Tables = []Table{policyTable(shown[0])}
	} else {
		d.Title = show.Capital(commonCost(results)) + ", by scenario and policy"
		d.Tables = []Table{scenarioTable(names, shown)}
	}
	for i, c := range results {
		if slices.ContainsFunc(c.Policies, hasBreakdown) {
			d.Tables = append(d.Tables, breakdownTables(prefix(names, i), shown[i])...)
		}
		d.Panels = append(d.Panels, named(names[i], chart.Costs(c)))
		if slices.ContainsFunc(c.Policies, func(p study.PolicyCost) bool { return p.Thresholds != nil }) {
			d.Panels = append(d.Panels, named(names[i], chart.Rules(c)))
		}
	}
	d.Summary = allFindings(names, shown)
	if len(results) > 1 {
		d.addSummary(study.Summarize(names, results))
	}
	d.Page = func() Page { return comparisonPage(names, shown) }
	return d
}

// commonCost names what several scenarios' policies are judged by.
func commonCost(results []*study.Comparison) string {
	first := show.CostOf(results[0].Scenario)
	switch {
	case slices.ContainsFunc(results, func(c *study.Comparison) bool { return show.CostOf(c.Scenario).LongRun() != first.LongRun() }):
		return "discounted or long-run cost"
	case first.LongRun():
		return first.Name()
	}
	return first.Name() + " of a new part"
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

// shortMark flags a cost that has not reached the precision.
func shortMark(p study.PolicyCost) string {
	if p.PrecisionReached || p.Untuned {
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

// policyTable and the other tables take comparisons whose costs have been scaled.
func policyTable(c *study.Comparison) Table {
	const rule, interval, gap = 1, 2, 6
	labels, gauge := show.Labels(c), show.GaugeOf(c.Scenario)
	t := Table{Columns: slices.Concat(textColumns("Policy", "Replace when", "Interval"),
		numericColumns("Simulated", show.Percent(c.Confidence)+" CI", "Exact", "Above "+labels[c.Reference]))}
	var rows [][]Cell
	for _, i := range show.ByCost(c) {
		p := c.Policies[i]
		mean, half, exact := costCells(p)
		when := gauge.Rule(p)
		if wasNotFound(p) {
			when = ""
		}
		rows = append(rows, []Cell{Text(labels[i] + shortMark(p)), Text(when), Text(show.Intervals(c.Scenario.Units, p)), mean, half, exact, Text(show.Gap(c, p))})
	}
	t.Rows = slices.Values(rows)
	used := func(i int) bool {
		return (i != interval || c.Scenario.Model.Inspections().Chosen()) && (i != gap || len(c.Policies) > 1)
	}
	costs := pickColumns(t, func(i int) bool { return used(i) && i != rule && i != interval })
	rules := pickColumns(t, func(i int) bool { return used(i) && i <= interval })
	t = pickColumns(t, used)
	t.narrow = []Table{costs, rules}
	if key := policyKey(c); key != "" {
		t.Notes = []string{key}
	}
	t.Notes = slices.Concat(t.Notes, definitions(c, true), comparisonNotes(show.Gap, c))
	return t
}

// wasNotFound reports that time ran out before there was any policy to describe.
func wasNotFound(p study.PolicyCost) bool { return p.Untuned && p.Cost == nil && p.Exact == nil }

// policyKey says how to read the rules in a table of policies.
func policyKey(c *study.Comparison) string {
	s := c.Scenario
	var key []string
	switch inspections := s.Model.Inspections(); {
	case inspections.Chosen() && c.Policies[c.Reference].Name == kind.Optimal.Name:
		key = append(key, "The optimal policy picks an interval at each inspection, and any other keeps the one that suits it best.")
	case inspections.Chosen():
		key = append(key, "Each policy keeps the interval of the list that suits it best.")
	case inspections.Scheduled() && slices.ContainsFunc(c.Policies, func(p study.PolicyCost) bool { return p.Calendar }):
		key = append(key, "Parts are inspected "+show.Inspections(s)+", except by the calendar.")
	case inspections.Scheduled():
		key = append(key, "Parts are inspected "+show.Inspections(s)+".")
	}
	has := func(mark string) bool {
		return slices.ContainsFunc(c.Policies, func(p study.PolicyCost) bool { return !p.Asked && strings.Contains(show.GaugeOf(s).Rule(p), mark) })
	}
	switch ordered, unordered := has(" … "), has(" to "); {
	case ordered && unordered:
		key = append(key, `Thresholds vary by state: "a … b" is first to last, "a to b" their range.`)
	case ordered:
		key = append(key, "Thresholds run from the first state's to the last's.")
	case unordered:
		key = append(key, "Thresholds vary by state; the table gives their range.")
	}
	if s.Units.Wear != "" {
		key = append(key, "Unit of wear: "+s.Units.Wear+".")
	}
	if s.Units.Time != "" {
		key = append(key, "Unit of age: "+s.Units.Time+".")
	}
	return strings.Join(key, " ")
}

// definitions spells out the user's own policies, where their names do not, with
// the values of their parameters or else their ranges.
func definitions(c *study.Comparison, withValues bool) (notes []string) {
	for i, label := range show.Labels(c) {
		p := c.Policies[i]
		values := show.Ranges(p)
		if withValues {
			values = show.Parameters(p)
		}
		own := slices.Contains([]*kind.Kind{kind.Formula, kind.Rule, kind.Table}, kind.Of(p.Name))
		note := label + " is " + clipped(p.Spec)
		if _, value, _ := strings.Cut(p.Spec, "="); p.Label == "" && label != p.Spec {
			note = label + ": " + clipped(value)
		} else if p.Label == "" {
			note = label
		}
		switch {
		case values != "":
			notes = append(notes, note+", with "+values+".")
		case label != p.Spec && (own || p.Label != ""):
			notes = append(notes, note+".")
		}
	}
	isExpression := func(p study.PolicyCost) bool { return p.Name == kind.Formula.Name || p.Name == kind.Rule.Name }
	if s := c.Scenario; s != nil && !s.Gauge().IsPlain() && slices.ContainsFunc(c.Policies, isExpression) {
		notes = append(notes, "A formula or a rule sees no readings: its wear runs from 0 for a new part to "+show.Short(s.Model.WearLimit, 6)+" at failure.")
	}
	return notes
}

// clipped shortens a spec that would drown a table's notes.
func clipped(spec string) string {
	if runes := []rune(spec); len(runes) > 160 {
		return string(runes[:160]) + "…"
	}
	return spec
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

// comparisonNotes explains the marks that some comparisons' rows carry, in a
// table whose gaps are spelt by gap.
func comparisonNotes(gap func(*study.Comparison, study.PolicyCost) string, results ...*study.Comparison) []string {
	var notes []string
	note := func(text string) {
		if !slices.Contains(notes, text) {
			notes = append(notes, text)
		}
	}
	for _, c := range results {
		for _, p := range c.Policies {
			if shortMark(p) != "" {
				note("* The precision of " + show.Percent(c.Precision) + " was not reached. Allow more time, or ask for less.")
			}
			switch text := gap(c, p); {
			case text == show.NoGap:
				note(text + ": no difference in cost shows at this precision.")
			case text == show.NotTuned:
				note(text + ": time ran out, so a better policy of this kind may exist.")
			case text == show.NoSaving:
				note(text + ": it is cheaper only because it leaves the machine failed.")
			case text != "" && !strings.Contains(text, "±"):
				note("A gap with no interval comes from the exact costs.")
			}
		}
	}
	return notes
}

// scenarioRows returns one scenario's cost for each of the table's policies, and then its details.
func scenarioRows(c *study.Comparison, policies []string) (costs []Cell, details [][]Cell) {
	labels := show.Labels(c)
	across := func(cell func(study.PolicyCost) Cell) []Cell {
		cells := make([]Cell, len(policies))
		for k, p := range c.Policies {
			cells[slices.Index(policies, labels[k])] = cell(p)
		}
		return cells
	}
	add := func(head string, cell func(study.PolicyCost) Cell) {
		if row := detailRow(head, across(cell)); row != nil {
			details = append(details, row)
		}
	}
	interval := show.Percent(c.Confidence) + " CI"
	add(interval, func(p study.PolicyCost) Cell { _, half, _ := costCells(p); return half })
	add("exact", func(p study.PolicyCost) Cell { _, _, exact := costCells(p); return exact })
	add("above "+labels[c.Reference], func(p study.PolicyCost) Cell {
		gap, _, _ := strings.Cut(show.SharpestGap(c, p), " ± ")
		return Text(gap)
	})
	add(interval, func(p study.PolicyCost) Cell {
		if _, half, simulated := strings.Cut(show.SharpestGap(c, p), " ± "); simulated {
			return Text("± " + half)
		}
		return Cell{}
	})
	if c.Scenario.Model.Inspections().Chosen() {
		add("interval", func(p study.PolicyCost) Cell { return Text(show.Intervals(c.Scenario.Units, p)) })
	}
	var tuned []string
	for _, p := range c.Policies {
		for _, parameter := range p.Parameters {
			if !slices.Contains(tuned, parameter.Name) {
				tuned = append(tuned, parameter.Name)
			}
		}
	}
	for _, name := range tuned {
		add(name, func(p study.PolicyCost) Cell {
			if k := slices.IndexFunc(p.Parameters, func(p study.Parameter) bool { return p.Name == name }); k >= 0 {
				return Text(show.Short(p.Parameters[k].Value, 10))
			}
			return Cell{}
		})
	}
	return across(func(p study.PolicyCost) Cell { mean, _, _ := costCells(p); return Text(mean.text + shortMark(p)) }), details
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
		if i > 0 {
			rows, numbered = append(rows, nil), append(numbered, nil)
		}
		costs, details := scenarioRows(c, policies)
		name, number := Text(show.WithUnit(names[i], show.CostOf(c.Scenario).Unit())), Text("#"+strconv.Itoa(i+1))
		rows = append(append(rows, slices.Concat([]Cell{name}, costs)), details...)
		numbered = append(append(numbered, slices.Concat([]Cell{number}, costs)), details...)
		key = append(key, []Cell{number, name})
	}
	t := Table{Columns: columns, Rows: slices.Values(rows), Notes: slices.Concat(definitions(results[0], false), comparisonNotes(show.SharpestGap, results...))}
	// Numbers in place of the names are worth a key only if they make the table fit.
	if short := (Table{Columns: columns, Rows: slices.Values(numbered)}); fitsLine(&short) {
		t.narrow = []Table{short, {Columns: textColumns("Scenario", "Name"), Rows: slices.Values(key)}}
	} else {
		t.narrow = sideBySide(t)
	}
	return t
}

// sideBySide cuts a table into as few as fit a terminal, each with the first
// column. It returns nil if even one more column is too many.
func sideBySide(t Table) (parts []Table) {
	for from, to := 1, len(t.Columns); from < len(t.Columns); to-- {
		if to == from {
			return nil
		}
		if part := pickColumns(t, func(i int) bool { return i == 0 || from <= i && i < to }); fitsLine(&part) {
			parts, from, to = append(parts, part), to, len(t.Columns)+1
		}
	}
	return parts
}

// detailRow returns a row under a scenario's cost, or nil if no policy has anything for it.
func detailRow(head string, cells []Cell) []Cell {
	if !slices.ContainsFunc(cells, func(c Cell) bool { return c.text != "" }) {
		return nil
	}
	return slices.Concat([]Cell{subheading(head)}, cells)
}
