package show

import (
	"testing"

	"wearsim/mdp"
	"wearsim/sim"
	"wearsim/sim/study"
)

func TestRulesInWords(t *testing.T) {
	type row = study.PolicyCost
	rising, falling := Gauge{Gauge: mdp.Gauge{Limit: 1}}, Gauge{Gauge: mdp.Gauge{New: 12, Limit: 7.5}}
	for _, c := range [][2]string{
		{rising.Rule(row{}), "never"},
		{rising.Rule(row{Thresholds: []float64{1, 1}}), "never"},
		{rising.Rule(row{Thresholds: []float64{0.5, 0.5}}), "wear ≥ 0.500"},
		{rising.Rule(row{Thresholds: []float64{0.8, 0.5, 0.3}}), "wear ≥ 0.800 … 0.300"},
		{rising.Rule(row{Thresholds: []float64{0.73, 0.29, 0.33}}), "wear ≥ 0.290 to 0.730"},
		{rising.Rule(row{Thresholds: []float64{1, 0.6, 0.5}}), "wear ≥ 0.500 to 0.600 (never in one state)"},
		{falling.Rule(row{Thresholds: []float64{7.5, 9, 7.5}, AgeLimit: new(0.1923)}), "reading ≤ 9.00 (never in 2 states) or age ≥ 0.192"},
		{rising.Rule(row{AgeLimit: new(1442.0), Interval: new(14.0)}), "age ≥ 1,442"},
		{rising.Rule(row{AgeLimit: new(97.502), Calendar: true}), "age = 97.5"},
		{rising.Rule(row{Name: "rule", Spec: "rule=wear + age > 1", Asked: true}), "wear + age > 1"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestAGapSaysOnlyWhatIsKnown(t *testing.T) {
	around := func(mean, half float64) *sim.Estimate {
		return &sim.Estimate{Mean: mean, Low: mean - half, High: mean + half}
	}
	simulated := func(gap, half float64, p study.PolicyCost) study.PolicyCost {
		p.Cost, p.Gap, p.RelativeGap = around(100+gap, half), around(gap, half), around(gap/100, half/100)
		return p
	}
	for _, c := range []struct {
		row           study.PolicyCost
		gap, sharpest string
		first         bool
	}{
		{simulated(166.3, 0.5, study.PolicyCost{Exact: new(266.7)}), "166.3% ± 0.5%", "166.7%", false},
		{simulated(166.3, 0.5, study.PolicyCost{}), "166.3% ± 0.5%", "166.3% ± 0.5%", false},
		{simulated(-0.1, 0.5, study.PolicyCost{}), NoGap, NoGap, false},
		{simulated(-0.1, 0.5, study.PolicyCost{Exact: new(100.04)}), "0.040%", "0.040%", false},
		{simulated(0.6, 0.5, study.PolicyCost{Exact: new(99.9999), ExactError: 1e-5}), NoGap, NoGap, false},
		{simulated(-2, 0.5, study.PolicyCost{Exact: new(97.9)}), "-2.0% ± 0.5%", "-2.1%", true},
		{simulated(-90, 0.5, study.PolicyCost{Exact: new(10.0), Abandons: true}), NoSaving, NoSaving, false},
		{study.PolicyCost{Exact: new(120.0)}, "20.0%", "20.0%", false},
		{study.PolicyCost{Exact: new(172.0), Untuned: true}, NotTuned, NotTuned, false},
	} {
		c.row.Spec = "rival"
		reference := study.PolicyCost{Spec: "optimal", Exact: new(100.0), Cost: around(100.3, 0.5)}
		both := &study.Comparison{Policies: []study.PolicyCost{reference, c.row}}
		if gap, sharpest := Gap(both, c.row), SharpestGap(both, c.row); gap != c.gap || sharpest != c.sharpest || (ByCost(both)[0] == 1) != c.first || Gap(both, reference) != "" {
			t.Errorf("got %q, %q and the order %v; want %q and %q", gap, sharpest, ByCost(both), c.gap, c.sharpest)
		}
	}
}
