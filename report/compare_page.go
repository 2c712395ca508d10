package report

import (
	"slices"
	"strconv"
	"strings"

	"wearsim/mdp"
	"wearsim/policy/kind"
	"wearsim/report/internal/show"
	"wearsim/scenarios"
	"wearsim/sim/study"
)

// comparisonPage takes comparisons whose costs have been scaled.
func comparisonPage(names []string, results []*study.Comparison) Page {
	var page Page
	var all []*scenarios.Scenario
	for i, c := range results {
		advice := comparisonAdvice(c)
		if len(results) > 1 {
			advice = []string{prefix(names, i) + strings.Join(advice, " ")}
		}
		page.Advice = append(page.Advice, advice...)
		page.Sections = append(page.Sections, policiesSection(prefix(names, i), c, len(results) > 1))
		all = append(all, c.Scenario)
	}
	if len(results) > 1 {
		page.Advice = slices.Insert(page.Advice, 0, "What to do in each scenario:")
	}
	page.Sections = append(page.Sections, noteTables(closingSections("compare", names, all, comparisonFlags(results)), results[0].Policies...)...)
	return page
}

// policiesSection spells out what the main table abbreviates.
func policiesSection(prefix string, c *study.Comparison, withCosts bool) Section {
	var meanings []string
	for _, i := range show.ByCost(c) {
		p := c.Policies[i]
		k := kind.Of(p.Name)
		if meaning := "“" + p.Name + "” " + k.Meaning; k.Meaning != "" && !slices.Contains(meanings, meaning) {
			meanings = append(meanings, meaning)
		}
	}
	text := "Every policy acts at inspections, and replaces a part that has failed."
	switch {
	case c.Scenario.Model.Wear().Failure == mdp.Evident:
		text = "Every policy replaces a part as soon as it fails."
	case slices.ContainsFunc(c.Policies, func(p study.PolicyCost) bool { return p.Calendar }):
		text = "Every policy replaces a failed part when it finds one."
	}
	if meanings != nil {
		text += " Beyond that, " + strings.Join(meanings, "; ") + "."
	}
	section := Section{
		Title: capitalized(prefix + "the policies"),
		Paragraphs: []string{text + " A figure after ± is the half-width of a " + show.Percent(c.Confidence) +
			" confidence interval. It allows for the noise of simulation, and not for errors in the assumptions."},
	}
	if withCosts {
		section.Tables = []Table{policyTable(c)}
	}
	section.Tables = append(section.Tables, limitTables(c)...)
	for i, label := range show.Labels(c) {
		if plan := planOf(c, c.Policies[i]); plan != nil {
			section.Tables = append(section.Tables, intervalTable(label+": ", plan))
		}
	}
	return section
}

// limitTables gives each state's threshold, and its age limit where those differ.
func limitTables(c *study.Comparison) (tables []Table) {
	s, labels, g := c.Scenario, show.Labels(c), show.GaugeOf(c.Scenario)
	add := func(title string, has func(study.PolicyCost) bool, spell func(p study.PolicyCost, state int) string) {
		t, rows := Table{Title: title, Columns: textColumns("State")}, make([][]Cell, len(c.States))
		for state, name := range c.States {
			rows[state] = []Cell{Text(name)}
		}
		for _, i := range show.ByCost(c) {
			if p := c.Policies[i]; has(p) {
				t.Columns = append(t.Columns, numericColumns(labels[i])...)
				for state := range rows {
					rows[state] = append(rows[state], Text(spell(p, state)))
				}
			}
		}
		if t.Rows = slices.Values(rows); len(t.Columns) > 1 {
			tables = append(tables, t)
		}
	}
	title := show.Capital(g.Noun()) + " at which to replace"
	if g.Falls() {
		title = "Reading at or below which to replace"
	}
	add(show.WithUnit(title, s.Units.Wear), func(p study.PolicyCost) bool { return p.Thresholds != nil },
		func(p study.PolicyCost, state int) string { return g.Threshold(p.Thresholds[state], 3) })
	add(show.WithUnit("Age at which to replace", s.Units.Time), func(p study.PolicyCost) bool { return p.AgeLimits != nil },
		func(p study.PolicyCost, state int) string {
			if p.AgeLimits[state] == nil {
				return "never"
			}
			return show.Age(p, *p.AgeLimits[state])
		})
	return tables
}

// planOf returns a policy's thresholds and intervals as solve would give them,
// or nil unless it has thresholds and picks among several intervals.
func planOf(c *study.Comparison, p study.PolicyCost) *study.Solution {
	if p.Interval != nil || p.Intervals == nil || p.Thresholds == nil {
		return nil
	}
	plan := &study.Solution{Subject: c.Subject, Thresholds: p.Thresholds, Intervals: p.Intervals, FixedInterval: new(study.FixedInterval)}
	for _, state := range c.States {
		if k := slices.IndexFunc(p.Intervals, func(row study.IntervalRow) bool { return row.State == state }); k >= 0 {
			plan.FirstIntervals = append(plan.FirstIntervals, p.Intervals[k].Interval)
		}
	}
	return plan
}

// comparisonFlags returns the flags that repeat some comparisons.
func comparisonFlags(results []*study.Comparison) (flags []string) {
	isDefault := func(p study.PolicyCost, spec string) bool { return p.Label == "" && p.Spec == spec }
	c := results[0]
	if slices.ContainsFunc(results, func(c *study.Comparison) bool {
		return !slices.EqualFunc(c.Policies, kind.DefaultsFor(c.Scenario.Model), isDefault)
	}) {
		flags = policyFlags(c.Policies...)
	}
	if slices.ContainsFunc(c.Policies, hasBreakdown) {
		flags = append(flags, "--breakdown")
	}
	return append(flags, simulationFlags(c.Precision, c.Confidence, c.Estimator, c.Seed)...)
}

func simulationFlags(precision, confidence float64, estimator string, seed uint64) []string {
	return []string{"--precision", exactly(precision), "--confidence", exactly(confidence), "--estimator", estimator, "--seed", strconv.FormatUint(seed, 10)}
}
