package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"wearsim/policy/kind"
	"wearsim/report/internal/show"
	"wearsim/scenarios"
	"wearsim/sim"
	"wearsim/sim/study"
)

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
	page.Sections = append(page.Sections, closingSections("compare", names, all, comparisonFlags(results[0]))...)
	return page
}

// comparisonAdvice recommends a policy and says what it saves. It claims only
// differences that have an interval, which are those from the reference.
func comparisonAdvice(c *study.Comparison) []string {
	order, labels := show.ByCost(c), show.Labels(c)
	best := order[0]
	if c.Policies[c.Reference].Name == kind.Optimal.Name {
		best = c.Reference // it is known to be, whatever the noise says
	}
	p, cost := c.Policies[best], show.CostOf(c.Scenario)
	if p.Name != kind.Optimal.Name && slices.ContainsFunc(c.Policies, func(p study.PolicyCost) bool { return p.Cost == nil }) {
		return []string{"The simulation was stopped before every policy had a cost, so there is no recommendation."}
	}
	advice := []string{policyInstruction(c.Scenario, p)}
	standing := "This is the optimal policy."
	switch {
	case p.Name == kind.Optimal.Name:
	case len(order) == 1:
		advice[0], standing = "The policy examined: "+advice[0], "It was not compared with any other."
	default:
		standing = fmt.Sprintf("This policy (%s) came out cheapest of the %d compared, which did not include the optimal one.", labels[best], len(order))
	}
	switch {
	case p.Cost != nil:
		standing += " Its " + cost.Name() + " is " + cost.Amount(show.Interval(*p.Cost)) + "."
	case p.Exact != nil:
		standing += " Its " + cost.Name() + " is " + cost.Amount(show.Beside(*p.Exact, nil)) + "."
	}
	advice = append(advice, standing)
	if savings := savings(c, best); savings != "" {
		advice = append(advice, savings)
	}
	if slices.ContainsFunc(c.Policies, func(p study.PolicyCost) bool { return !p.PrecisionReached }) {
		advice = append(advice, "Some figures are less precise than was asked for; the table marks them with *.")
	}
	return advice
}

func savings(c *study.Comparison, best int) string {
	labels, unit := show.Labels(c), c.Scenario.Units.Cost
	rival := func(i int) string {
		if p := c.Policies[i]; p.Spec == p.Name && kind.Of(p.Name).Rival != "" {
			return kind.Of(p.Name).Rival
		}
		return "the policy " + labels[i]
	}
	if best != c.Reference {
		gap := c.Policies[best].Gap
		if gap == nil {
			return ""
		}
		saved := sim.Estimate{Mean: -gap.Mean, Low: -gap.High, High: -gap.Low}
		return saving(saved, c.Policies[best], c.Policies[c.Reference], rival(c.Reference), unit) + "."
	}
	var dearer []int
	var level, sentences []string
	for _, i := range show.ByCost(c) {
		switch p := c.Policies[i]; {
		case show.WithinNoise(c, p):
			level = append(level, rival(i))
		case p.Gap != nil && p.Gap.Mean > 0:
			dearer = append(dearer, i)
		}
	}
	// The dearest rival and the nearest one bracket the rest.
	if len(dearer) > 2 {
		dearer = []int{dearer[0], dearer[len(dearer)-1]}
	}
	for _, i := range slices.Backward(dearer) {
		p := c.Policies[i]
		sentence := saving(*p.Gap, c.Policies[best], p, rival(i), unit)
		if p.RelativeGap != nil && !show.IsRough(*p.RelativeGap) && !show.IsRough(*p.Gap) {
			supported, _ := show.Estimate(show.InPercent(*p.RelativeGap))
			share, _ := strconv.ParseFloat(supported, 64)
			digits := 2
			if share >= 100 {
				digits = 3
			}
			sentence += ", which costs about " + show.Short(share, digits) + "% more"
		}
		sentences = append(sentences, sentence+".")
	}
	if level != nil {
		sentences = append(sentences, "At this precision it shows no saving against "+show.List(level, "or")+".")
	}
	return strings.Join(sentences, " ")
}

// saving starts a sentence on what the best policy saves against another. A
// rough estimate gives way to the exact costs, or else is put as a limit.
func saving(saved sim.Estimate, best, other study.PolicyCost, rival, unit string) string {
	switch {
	case !show.IsRough(saved):
		return fmt.Sprintf("It saves %s against %s", show.Amount(show.Interval(saved), unit), rival)
	case best.Exact != nil && other.Exact != nil && *other.Exact > *best.Exact:
		return fmt.Sprintf("By the exact costs it saves %s against %s", show.Amount(show.Short(*other.Exact-*best.Exact, 2), unit), rival)
	}
	return fmt.Sprintf("It saves up to about %s against %s; a tighter precision would tell how much", show.Amount(show.Short(saved.High, 2), unit), rival)
}

// policyInstruction says in plain words how to follow any policy.
func policyInstruction(s *scenarios.Scenario, p study.PolicyCost) string {
	if show.IsAsked(p) {
		return "Replace a part when the policy " + p.Spec + " says so."
	}
	return instruction(s, p.Thresholds, p.AgeLimit)
}

// instruction says in plain words how to follow limits of wear and age.
func instruction(s *scenarios.Scenario, thresholds []float64, ageLimit *float64) string {
	m := s.Model
	if ageLimit != nil {
		byAge := "a part at the first inspection that finds it has reached an age of " + show.Amount(show.Digits(*ageLimit, 3), s.Units.Time) + ", whatever its wear."
		if len(thresholds) == 0 || slices.Min(thresholds) >= m.WearLimit {
			return "Replace " + byAge
		}
		return instruction(s, thresholds, nil) + " Also replace " + byAge
	}
	if len(thresholds) == 0 || slices.Min(thresholds) >= m.WearLimit {
		return "Replace a part only when an inspection finds that it has failed."
	}
	wear := func(x float64) string { return show.Amount(show.Threshold(x, m.WearLimit, 3), s.Units.Wear) }
	low, high := slices.Min(thresholds), slices.Max(thresholds)
	switch {
	case high == 0:
		return "Replace the part at every inspection, whatever its wear."
	case wear(low) == wear(high):
		return "Replace a part when an inspection finds that its wear has reached " + wear(low) + "."
	}
	last := "as much as " + wear(high)
	if high >= m.WearLimit {
		last = "never before it fails"
	}
	return fmt.Sprintf("Replace a part when an inspection finds that its wear has reached the threshold for the environment's state: as little as %s in state %s, and %s in state %s.",
		wear(low), m.States[slices.Index(thresholds, low)], last, m.States[slices.Index(thresholds, high)])
}

// policiesSection spells out what the main table abbreviates.
func policiesSection(prefix string, c *study.Comparison, withCosts bool) Section {
	m, labels := c.Scenario.Model, show.Labels(c)
	var meanings, heads []string
	var thresholds [][]float64
	for _, i := range show.ByCost(c) {
		p := c.Policies[i]
		k := kind.Of(p.Name)
		if meaning := "“" + p.Name + "” " + k.Meaning; k.Meaning != "" && !slices.Contains(meanings, meaning) {
			meanings = append(meanings, meaning)
		}
		if p.Thresholds != nil {
			heads, thresholds = append(heads, labels[i]), append(thresholds, p.Thresholds)
		}
	}
	section := Section{
		Title: capitalized(prefix + "the policies"),
		Paragraphs: []string{"Every policy acts at inspections, and replaces a part that has failed. Beyond that, " + strings.Join(meanings, "; ") +
			". A figure after ± is the half-width of a " + show.Percent(c.Confidence) + " confidence interval. It allows for the noise of simulation, and not for errors in the assumptions."},
	}
	if withCosts {
		section.Tables = []Table{policyTable(c)}
	}
	if heads == nil {
		return section
	}
	var rows [][]Cell
	for state, name := range m.States {
		row := []Cell{Text(name)}
		for _, t := range thresholds {
			row = append(row, Text(show.Threshold(t[state], m.WearLimit, 3)))
		}
		rows = append(rows, row)
	}
	section.Tables = append(section.Tables, Table{
		Title:   show.WithUnit("Wear at which to replace", c.Scenario.Units.Wear),
		Columns: slices.Concat(textColumns("State"), numericColumns(heads...)),
		Rows:    slices.Values(rows),
	})
	return section
}
