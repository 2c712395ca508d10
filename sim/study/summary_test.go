package study

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"wearsim/sim"
)

func TestASummaryOfKnownRows(t *testing.T) {
	exactRow := func(spec string, cost float64) PolicyCost { return PolicyCost{Spec: spec, Exact: &cost} }
	simulated := func(gap, half float64) PolicyCost {
		return PolicyCost{Spec: "rule=x", Label: "Ours", RelativeGap: &sim.Estimate{Mean: gap, Low: gap - half, High: gap + half}}
	}
	abandons, untuned, misleading := exactRow("calendar", 0), exactRow("calendar", 500), exactRow("calendar", 150)
	abandons.Abandons, untuned.Untuned, misleading.RelativeGap = true, true, &sim.Estimate{Mean: 9, Low: 8, High: 10}
	var results []*Comparison
	for _, rows := range [][]PolicyCost{
		{exactRow("optimal", 100), simulated(0.001, 0.002), exactRow("calendar", 98)},
		{exactRow("optimal", 100), simulated(0.011, 0.002), abandons},
		{exactRow("optimal", 100), simulated(0.05, 0.001), untuned},
		{exactRow("optimal", 100), simulated(0.048, 0.007), misleading},
		{exactRow("optimal", 0), {Spec: "rule=x", Label: "Ours"}},
	} {
		results = append(results, &Comparison{Policies: rows})
	}
	var got []string
	for _, s := range Summarize([]string{"a", "b", "c", "d", "e"}, results) {
		got = append(got, fmt.Sprintf("%s%s %t %d+%d: %.4g±%.2g %.4g±%.2g %.4g±%.2g in %s, %.3g within; %d simulated, %d noise, %d undecided, %d cheaper, %d abandon",
			s.Label, s.Spec, s.Reference, s.Scenarios, s.LeftOut, *s.Mean, s.MeanMargin, *s.Median, s.MedianMargin, *s.Worst, s.WorstMargin, s.WorstScenario,
			*s.WithinOnePercent, s.Simulated, s.WithinNoise, s.Undecided, s.Cheaper, s.Abandons))
	}
	want := []string{
		"optimal true 5+0: 0±0 0±0 0±0 in a, 1 within; 0 simulated, 0 noise, 0 undecided, 0 cheaper, 0 abandon",
		"Oursrule=x false 4+1: 0.0275±0.003 0.0295±0.0045 0.05±0.005 in c, 0.25 within; 4 simulated, 1 noise, 1 undecided, 0 cheaper, 0 abandon",
		"calendar false 3+1: -0.1733±0 -0.02±0 0.5±0 in d, 0.667 within; 0 simulated, 0 noise, 0 undecided, 1 cheaper, 1 abandon",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%q\nwant\n%q", got, want)
	}
}

func TestASummaryAveragesTheParameters(t *testing.T) {
	var results []*Comparison
	for _, found := range [][]Parameter{nil, {{"k", 1, 0, 9}}, nil, {{"k", 4, 0, 9}}} {
		results = append(results, &Comparison{Policies: []PolicyCost{{Spec: "formula=k", Parameters: found}}})
	}
	if got := Summarize(make([]string, 4), results)[0].Parameters; !slices.Equal(got, []Parameter{{"k", 2.5, 0, 9}}) || results[1].Policies[0].Parameters[0].Value != 1 {
		t.Errorf("got %v", got)
	}
}

func TestASummarysQuantiles(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{1, 2, 101, 1001} {
		var tally gapTally
		for _, k := range random.Perm(n) {
			tally.add([]PolicyCost{{Exact: new(1.0)}, {Spec: "age", Exact: new(1 + float64(k))}}, 0, func() string { return fmt.Sprint(k) })
		}
		s, top := tally.summaries()[1], float64(n-1)
		lower, upper := s.Quartiles()
		if len(s.Quantiles) != min(n, 101) || *s.Median != top/2 || math.Abs(lower-top/4)+math.Abs(upper-3*top/4) > 1e-9 || s.WorstScenario != fmt.Sprint(n-1) {
			t.Errorf("%d gaps: %+v", n, s)
		}
	}
}

func TestASweepsSummaryIsThatOfItsRows(t *testing.T) {
	o := roughSweep("optimal", "Ours:rule=wear+0.1*age>=0.7", "bound")
	r := sweepOf(t, "example4", o)
	for k, s := range r.Summary[1:] {
		var gaps []float64
		worst := map[float64]string{}
		sum := 0.0
		for p := range r.Points {
			row := p.Policies[k+1]
			gap := row.RelativeGap.Mean
			if row.Exact != nil {
				gap = *row.Exact / *p.Policies[0].Exact - 1
			}
			gaps, sum, worst[gap] = append(gaps, gap), sum+gap, r.Plan.Describe(p.Values)
		}
		slices.Sort(gaps)
		if len(gaps) != 6 || s.Scenarios != 6 || *s.Mean != sum/6 || *s.Median != (gaps[2]+gaps[3])/2 || *s.Worst != gaps[5] || s.WorstScenario != worst[gaps[5]] || s.Simulated != 6*(1-k) {
			t.Errorf("%+v from the gaps %v", s, gaps)
		}
	}
}
