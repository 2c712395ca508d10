package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"wearsim/mdp"
	"wearsim/policy/kind"
	"wearsim/report/internal/show"
	"wearsim/scenarios"
	"wearsim/sim/study"
)

// policyInstruction says in plain words how to follow any policy.
func policyInstruction(s *scenarios.Scenario, p study.PolicyCost) string {
	var inspect string
	switch {
	case p.Calendar && p.AgeLimit == nil && p.Abandons:
		return "Never inspect and never replace, which abandons the machine at its first failure."
	case p.Calendar && p.AgeLimit == nil:
		return "Inspect nothing, and replace a part only when it fails."
	case p.Calendar:
		return "Inspect nothing, and replace each part at an age of " + ageInWords(s, p, *p.AgeLimit) + "."
	case p.Interval != nil:
		inspect = "Inspect " + show.Every(s.Units, *p.Interval) + ". "
	case len(p.Intervals) > 0:
		inspect = "Inspect again after " + show.Durations(s.Units, intervalsUsed(p), "or") + ", as the part's " + show.GaugeOf(s).Noun() + " and the state call for. "
	}
	if p.Asked {
		return inspect + "Replace a part when the policy " + cmp.Or(p.Label, p.Spec) + " says so."
	}
	return inspect + limitsInstruction(s, p)
}

func intervalsUsed(p study.PolicyCost) []float64 {
	var used []float64
	for _, row := range p.Intervals {
		used = append(used, row.Interval)
	}
	slices.Sort(used)
	return slices.Compact(used)
}

func ageInWords(s *scenarios.Scenario, p study.PolicyCost, age float64) string {
	if _, known := s.Units.PerYear(); known {
		return show.Duration(s.Units, age)
	}
	return show.Amount(show.Age(p, age), s.Units.Time)
}

// instruction says in plain words how to follow thresholds, which are readings, and an age limit.
func instruction(s *scenarios.Scenario, thresholds []float64, ageLimit *float64) string {
	return limitsInstruction(s, study.PolicyCost{Thresholds: thresholds, AgeLimit: ageLimit})
}

func limitsInstruction(s *scenarios.Scenario, p study.PolicyCost) string {
	byWear, age := thresholdInstruction(s, p.Thresholds), "the age limit of the environment's state"
	switch {
	case p.AgeLimit != nil:
		age = "an age of " + ageInWords(s, p, *p.AgeLimit)
	case p.AgeLimits != nil:
	case byWear != "":
		return byWear
	case s.Model.Wear().Failure == mdp.Evident:
		return "Replace a part only when it fails."
	default:
		return "Replace a part only when an inspection finds that it has failed."
	}
	byAge := "a part at the first inspection that finds it has reached " + age + ", whatever its wear."
	if byWear == "" {
		return "Replace " + byAge
	}
	return byWear + " Also replace " + byAge
}

// thresholdInstruction returns "" if no working part is replaced for its wear.
func thresholdInstruction(s *scenarios.Scenario, thresholds []float64) string {
	g := show.GaugeOf(s)
	if !slices.ContainsFunc(thresholds, func(x float64) bool { return !g.Never(x) }) {
		return ""
	}
	byWear := func(a, b float64) int { return cmp.Compare(g.Wear(a), g.Wear(b)) }
	first, last := slices.MinFunc(thresholds, byWear), slices.MaxFunc(thresholds, byWear)
	spell := func(x float64) string { return g.Amount(g.Threshold(x, 3)) }
	lead := "Replace a part when an inspection finds that its " + g.Noun() + " has " + g.Reached() + " "
	soon, late := "as little as "+spell(first), "as much as "+spell(last)
	if g.Falls() {
		soon, late = "as high as "+spell(first), "as low as "+spell(last)
	}
	switch {
	case g.Wear(last) <= 0:
		return "Replace the part at every inspection, whatever its wear."
	case spell(first) == spell(last):
		return lead + spell(first) + "."
	case g.Never(last):
		late = "never before it fails"
	}
	return fmt.Sprintf("%sthe threshold for the environment's state: %s in state %s, and %s in state %s.",
		lead, soon, s.Model.States[slices.Index(thresholds, first)], late, s.Model.States[slices.Index(thresholds, last)])
}

// policyFlags returns the flags that name some policies again.
func policyFlags(policies ...study.PolicyCost) (flags []string) {
	var ranges []string
	for _, p := range policies {
		flags = append(flags, "--policy", kind.WithLabel(p.Label, p.Spec))
		for _, parameter := range p.Parameters {
			if typed := parameter.Name + "=" + exactly(parameter.Low) + ":" + exactly(parameter.High); !slices.Contains(ranges, typed) {
				ranges = append(ranges, typed)
			}
		}
	}
	for _, typed := range ranges {
		flags = append(flags, "--tune", typed)
	}
	return flags
}

// noteTables adds to a page's last section, which repeats its result, the files
// that the policies read. A result does not hold them.
func noteTables(sections []Section, policies ...study.PolicyCost) []Section {
	repeat := &sections[len(sections)-1]
	for _, p := range policies {
		if _, file, _ := strings.Cut(p.Spec, "="); kind.Of(p.Name) == kind.Table {
			repeat.Paragraphs = slices.Insert(repeat.Paragraphs, 0, "You also need the table "+file+", which is not in this page.")
		}
	}
	return sections
}
