package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"wearsim/mdp"
	"wearsim/policy/kind"
	"wearsim/report/internal/show"
	"wearsim/sim"
	"wearsim/sim/study"
)

// The functions here take comparisons whose costs have been scaled.

// findings says in every format what a calendar's cost means: that the
// inspections do not pay, or that it is cheap only by abandoning the machine.
func findings(c *study.Comparison) (sentences []string) {
	s, labels := c.Scenario, show.Labels(c)
	if i, ok := winningCalendar(c); ok {
		p, inspecting := c.Policies[i], "the best policy that inspects"
		plan := "replacing only failed parts"
		if p.AgeLimit != nil {
			plan = "replacing each part at an age of " + ageInWords(s, p, *p.AgeLimit)
		}
		if !s.Model.Inspections().Chosen() {
			inspecting += " " + show.Inspections(s)
		}
		sentence := fmt.Sprintf("The inspections do not pay: %s, with none, costs %s less than %s.", plan, amountSaved(c, p), inspecting)
		switch {
		case s.Model.Wear().Failure == mdp.Hidden && s.Model.DowntimeCost == 0:
			sentence += " That takes a failed part to cost nothing while no one finds it; set costs.downtime before you rely on it."
		case s.Model.Inspections().Scheduled() && !s.Model.Inspections().Chosen():
			sentence += " They may pay at another interval: give inspection.interval a list to find out."
		}
		sentences = append(sentences, sentence)
	}
	for i, p := range c.Policies {
		how := "leaves the machine failed for most of the time"
		if p.AgeLimit == nil {
			how = "never replaces a part, and so abandons the machine at its first failure"
		}
		if p.Abandons {
			sentences = append(sentences, fmt.Sprintf("The policy %s %s. That is no saving, whatever it costs here; check that costs.downtime is what a stopped machine really costs.", labels[i], how))
		}
	}
	return sentences
}

// allFindings names only the scenarios where there are too many to go through.
func allFindings(names []string, results []*study.Comparison) (sentences []string) {
	const most = 3
	var unpaid, abandoned []string
	for i, c := range results {
		for _, finding := range findings(c) {
			sentences = append(sentences, prefix(names, i)+finding)
		}
		if _, ok := winningCalendar(c); ok {
			unpaid = append(unpaid, names[i])
		}
		if slices.ContainsFunc(c.Policies, func(p study.PolicyCost) bool { return p.Abandons }) {
			abandoned = append(abandoned, names[i])
		}
	}
	if len(sentences) <= most || len(results) == 1 {
		return sentences
	}
	sentences = nil
	if unpaid != nil {
		sentences = append(sentences, "The inspections do not pay in "+show.List(unpaid, "and")+": replacing by the calendar, with none, costs less than the best policy that inspects.")
	}
	if abandoned != nil {
		sentences = append(sentences, "In "+show.List(abandoned, "and")+" the calendar abandons the machine. That is no saving; check costs.downtime there.")
	}
	return sentences
}

// winningCalendar returns the cheapest calendar that beats the optimal policy and keeps the machine running.
func winningCalendar(c *study.Comparison) (int, bool) {
	for _, i := range show.ByCost(c) {
		if p := c.Policies[i]; p.Calendar && !p.Abandons && show.Saves(c, p) {
			return i, c.Policies[c.Reference].Name == kind.Optimal.Name
		}
	}
	return 0, false
}

// amountSaved spells how much less than the reference a policy costs.
func amountSaved(c *study.Comparison, p study.PolicyCost) string {
	cost := show.CostOf(c.Scenario)
	if gap, ok := show.ExactGap(c, p); ok {
		return cost.Amount(show.Digits(-gap, 3))
	}
	return cost.Amount(show.Interval(negated(*p.Gap)))
}

func negated(e sim.Estimate) sim.Estimate {
	return sim.Estimate{Mean: -e.Mean, StdError: e.StdError, Low: -e.High, High: -e.Low}
}

// comparisonAdvice recommends a policy and says what it saves. It claims only
// differences that are exact or have an interval, which are those from the reference.
func comparisonAdvice(c *study.Comparison) []string {
	order, labels := show.ByCost(c), show.Labels(c)
	best := order[0]
	if c.Policies[c.Reference].Name == kind.Optimal.Name {
		best = c.Reference // it is known to be, whatever the noise says
	}
	p, cost := c.Policies[best], show.CostOf(c.Scenario)
	unfinished := func(p study.PolicyCost) bool { return p.Untuned || p.Cost == nil && p.Exact == nil }
	if unfinished(p) || p.Name != kind.Optimal.Name && slices.ContainsFunc(c.Policies, unfinished) {
		return []string{"The run was stopped before every policy was tuned and had a cost, so there is no recommendation."}
	}
	advice := []string{policyInstruction(c.Scenario, p)}
	standing := "This is the optimal policy."
	calendar, beaten := winningCalendar(c)
	switch {
	case beaten:
		advice = []string{"The cheapest plan: " + policyInstruction(c.Scenario, c.Policies[calendar]), "If you must inspect: " + advice[0]}
		standing = "That is the best policy that inspects."
	case p.Name == kind.Optimal.Name:
	case len(order) == 1 || p.Abandons:
		advice[0], standing = "The policy examined: "+advice[0], "It was not compared with any other that keeps the machine running."
	default:
		standing = fmt.Sprintf("This policy (%s) came out cheapest of the %d compared, which did not include the optimal one.", labels[best], len(order))
	}
	if p.Cost != nil {
		standing += " Its " + cost.Name() + " is " + cost.Amount(show.Interval(*p.Cost)) + "."
	} else {
		standing += " Its " + cost.Name() + " is " + cost.Amount(show.Beside(*p.Exact, nil)) + "."
	}
	advice = append(advice, standing)
	if savings := savings(c, best); savings != "" {
		advice = append(advice, savings)
	}
	if slices.ContainsFunc(c.Policies, func(p study.PolicyCost) bool { return shortMark(p) != "" }) {
		advice = append(advice, "Some figures are less precise than was asked for; the table marks them with *.")
	}
	return advice
}

func savings(c *study.Comparison, best int) string {
	labels := show.Labels(c)
	rival := func(i int) string {
		if p := c.Policies[i]; p.Spec == p.Name && p.Label == "" && kind.Of(p.Name).Rival != "" {
			return kind.Of(p.Name).Rival
		}
		return "the policy " + labels[i]
	}
	if best != c.Reference {
		if !show.Saves(c, c.Policies[best]) {
			return ""
		}
		return saving(c, c.Policies[best], rival(c.Reference)) + "."
	}
	var dearer []int
	var level, sentences []string
	for _, i := range show.ByCost(c) {
		p := c.Policies[i]
		_, exact := show.ExactGap(c, p)
		switch {
		case i == best || p.Abandons:
		case show.WithinNoise(c, p):
			level = append(level, rival(i))
		case (exact || p.Gap != nil) && !show.Saves(c, p):
			dearer = append(dearer, i)
		}
	}
	// The dearest rival and the nearest one bracket the rest.
	if len(dearer) > 2 {
		dearer = []int{dearer[0], dearer[len(dearer)-1]}
	}
	for _, i := range slices.Backward(dearer) {
		p := c.Policies[i]
		sentence := saving(c, p, rival(i))
		if p.RelativeGap != nil && !show.IsRough(*p.RelativeGap) && !show.IsRough(*p.Gap) {
			share, digits := show.Supported(show.InPercent(*p.RelativeGap)), 2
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

// saving starts a sentence on what the cheaper of p and the reference saves. A
// rough estimate gives way to the exact costs, or else is put as a limit.
func saving(c *study.Comparison, p study.PolicyCost, rival string) string {
	cost := show.CostOf(c.Scenario)
	if gap, ok := show.ExactGap(c, p); ok && (p.Gap == nil || show.IsRough(*p.Gap)) {
		return fmt.Sprintf("By the exact costs it saves %s against %s", cost.Amount(show.Short(math.Abs(gap), 2)), rival)
	}
	saved := *p.Gap
	if saved.Mean < 0 {
		saved = negated(saved)
	}
	if show.IsRough(saved) {
		return fmt.Sprintf("It saves up to about %s against %s; a tighter precision would tell how much", cost.Amount(show.Short(saved.High, 2)), rival)
	}
	return fmt.Sprintf("It saves %s against %s", cost.Amount(show.Interval(saved)), rival)
}
