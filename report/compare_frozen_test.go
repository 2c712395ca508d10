package report

import (
	"regexp"
	"strings"
	"testing"

	"wearsim/sim"
	"wearsim/sim/study"
)

func frozenComparison(t testing.TB) *study.Comparison {
	t.Helper()
	results, err := readScenarios(frozenBytes(t, "compare"), checkComparison)
	if err != nil {
		t.Fatal(err)
	}
	return results[0]
}

func TestAWideComparisonFitsAndLosesNothing(t *testing.T) {
	for _, scale := range []float64{1e10, 1e-30} {
		c := frozenComparison(t)
		for _, p := range c.Policies {
			for _, e := range append(breakdownParts(p.Breakdown)[:4], p.Cost) {
				e.Mean, e.Low, e.High = scale*e.Mean, scale*e.Low, scale*e.High
			}
			if p.Exact != nil {
				*p.Exact *= scale
			}
		}
		d := Compare(c)
		if fitsLine(&d.Tables[0]) {
			t.Fatalf("costs times %g fit as they are, so nothing is tested", scale)
		}
		text := renderText(t, d, Terminal)
		wantFit(t, text)
		for row := range d.Tables[0].rows {
			for _, cell := range row {
				if !strings.Contains(text, cell.text) {
					t.Errorf("%q is missing from\n%s", cell.text, text)
				}
			}
		}
	}
}

func TestLongScenarioNamesMoveToAKey(t *testing.T) {
	long := frozenComparison(t)
	long.Name = "The gearbox of the north-east offshore turbine"
	text := renderText(t, Compare(frozenComparison(t), long), Terminal)
	wantFit(t, text)
	if !regexp.MustCompile(`(?ms)^#2 +\d.*^#2 +` + long.Name).MatchString(text) {
		t.Errorf("the second scenario lacks its row or its name:\n%s", text)
	}
}

func TestShortRowsAndWarningsAreMarkedInEveryFormat(t *testing.T) {
	c := frozenComparison(t)
	c.Warnings = []string{"time ran out"}
	c.Policies[2].PrecisionReached = false
	p := &c.Policies[1]
	p.PrecisionReached, p.Cost, p.Gap, p.RelativeGap, p.Breakdown = false, nil, nil, nil, nil
	for f, mark := range map[Format]string{
		Terminal: "age*", Markdown: `age\*`, LaTeX: "age{*}", HTML: "age*", CSV: ",false,", JSON: `"precision_reached": false`,
	} {
		if text := renderText(t, Compare(c), f); !strings.Contains(text, mark) || !strings.Contains(text, "time ran out") {
			t.Errorf("%s lacks %q or the warning:\n%s", f, mark, text)
		}
		if text := renderText(t, Compare(frozenComparison(t)), f); strings.Contains(text, mark) {
			t.Errorf("%s marks a row that reached the precision", f)
		}
	}
	if text := renderText(t, Compare(c, c), Terminal); !regexp.MustCompile(`\d\*`).MatchString(text) || !strings.Contains(text, "(2): time ran out") {
		t.Errorf("several scenarios lack their marks:\n%s", text)
	}
}

func TestAdviceClaimsOnlyWhatWasShown(t *testing.T) {
	around := func(mean, half float64) *sim.Estimate {
		return &sim.Estimate{Mean: mean, Low: mean - half, High: mean + half}
	}
	age := 0.4
	for _, c := range []struct {
		first  string
		second study.PolicyCost
		want   string
	}{
		{"optimal", study.PolicyCost{Cost: around(150, 1), Gap: around(50, 0.5), RelativeGap: around(0.5, 0.004)}, "It saves 50.0 ± 0.5 EUR against the best age limit, which costs about 50% more."},
		{"optimal", study.PolicyCost{Cost: around(99.9, 1), Gap: around(-0.1, 0.5)}, "no saving against the best age limit"},
		{"optimal", study.PolicyCost{Cost: around(99, 1), Gap: around(-1, 0.5)}, "This is the optimal policy."},
		{"bound", study.PolicyCost{Cost: around(90, 1), Gap: around(-10, 0.5)}, "It saves 10.0 ± 0.5 EUR against the policy bound."},
		{"bound", study.PolicyCost{Cost: around(90, 1), Gap: around(-10, 0.5)}, "reached an age of 0.4 months"},
		{"optimal", study.PolicyCost{Cost: around(101, 1), Gap: around(0.8, 0.76), RelativeGap: around(0.008, 0.0076)}, "It saves up to about 1.6 EUR against the best age limit; a tighter"},
		{"optimal", study.PolicyCost{Cost: around(101, 1), Gap: around(0.8, 0.76), Exact: new(100.404)}, "By the exact costs it saves 0.4 EUR against the best age limit."},
		{"bound", study.PolicyCost{Cost: around(99, 1), Gap: around(-0.8, 0.76)}, "It saves up to about 1.6 EUR against the policy bound;"},
		{"bound", study.PolicyCost{}, "no recommendation"},
	} {
		comparison := frozenComparison(t)
		first := comparison.Policies[0]
		first.Name, first.Spec, first.Cost, first.Exact = c.first, c.first, around(100, 1), new(100.0)
		c.second.Name, c.second.Spec, c.second.AgeLimit = "age", "age", &age
		comparison.Policies = []study.PolicyCost{first, c.second}
		if got := strings.Join(comparisonAdvice(comparison), " "); !strings.Contains(got, c.want) {
			t.Errorf("got %q, want %q in it", got, c.want)
		}
	}
}
