package study

import (
	"math"
	"slices"
)

// PolicySummary sums up one policy's relative gaps over many scenarios. A gap is
// the policy's cost above the reference policy's, as a share of that: exact
// where both have an exact cost, and otherwise simulated.
type PolicySummary struct {
	// Spec and Label are as in [PolicyCost].
	Spec  string `json:"spec"`
	Label string `json:"label"`
	// Parameters holds those of a formula or a rule. Each Value is the mean over the scenarios.
	Parameters []Parameter `json:"parameters,omitempty"`
	// Reference reports that the gaps are measured from this policy.
	Reference bool `json:"reference"`
	// Scenarios counts the gaps. LeftOut counts the scenarios in which the policy
	// has none: the run was stopped, or the reference costs nothing.
	Scenarios int `json:"scenarios"`
	LeftOut   int `json:"left_out"`

	// These are shares, and nil if there are no gaps. The worst gap is the
	// highest, and a gap below 0 is within 1%.
	Mean             *float64 `json:"mean"`
	Median           *float64 `json:"median"`
	Worst            *float64 `json:"worst"`
	WithinOnePercent *float64 `json:"within_1_percent"`
	// WorstScenario names the first scenario that has the worst gap.
	WorstScenario string `json:"worst_scenario"`

	// Simulated counts the gaps that are not exact. The margins are how far each
	// figure would move if all of those went to one end of their intervals, as
	// they may, since the scenarios share their random numbers.
	Simulated    int     `json:"simulated"`
	MeanMargin   float64 `json:"mean_margin"`
	MedianMargin float64 `json:"median_margin"`
	WorstMargin  float64 `json:"worst_margin"`
	// WithinNoise counts the simulated gaps whose interval holds 0, and Undecided
	// those whose interval holds 1%.
	WithinNoise int `json:"within_noise"`
	Undecided   int `json:"undecided"`
	// Cheaper counts the gaps that are surely below 0, and Abandons the others
	// below 0, where the policy is cheap only because it leaves the machine failed.
	Cheaper  int `json:"cheaper"`
	Abandons int `json:"abandons"`

	// Quantiles holds the gaps in rising order or, if there are more than 101,
	// their percentiles from 0 to 100.
	Quantiles []float64 `json:"quantiles"`
}

// Summarize sums up comparisons, with an entry for each policy in the order in
// which they first appear. names has one name for each comparison.
func Summarize(names []string, results []*Comparison) []PolicySummary {
	var t gapTally
	for i, c := range results {
		t.add(c.Policies, c.Reference, func() string { return names[i] })
	}
	return t.summaries()
}

const (
	onePercent = 0.01
	// hugeGap is where a gap counts as infinite, so that no sum overflows.
	hugeGap      = 1e290
	maxQuantiles = 101
)

// gapTally gathers the gaps of each policy.
type gapTally struct{ policies []*policyGaps }

type policyGaps struct {
	PolicySummary
	gaps []float64
	// margins is nil until a gap is simulated, and then has one for each gap.
	margins []float64
	// rows counts those that went into the parameters' means.
	rows int
}

// add takes in one scenario's rows, and asks for its name only if it is needed.
func (t *gapTally) add(rows []PolicyCost, reference int, name func() string) {
	for k, row := range rows {
		i := slices.IndexFunc(t.policies, func(p *policyGaps) bool { return p.Spec == row.Spec && p.Label == row.Label })
		if i < 0 {
			i = len(t.policies)
			t.policies = append(t.policies, &policyGaps{PolicySummary: PolicySummary{Spec: row.Spec, Label: row.Label, Reference: true}})
		}
		p := t.policies[i]
		p.Reference = p.Reference && k == reference
		p.addParameters(row.Parameters)
		if k == reference {
			p.add(0, 0, name)
			continue
		}
		base, before := rows[reference], p.Cheaper
		switch e := row.RelativeGap; {
		case row.Untuned || base.Untuned:
			p.LeftOut++
		case row.Exact != nil && base.Exact != nil && *base.Exact > 0 && *row.Exact / *base.Exact < hugeGap:
			gap := *row.Exact / *base.Exact - 1
			if p.add(gap, 0, name); gap < -(sameCost + row.ExactError + base.ExactError) {
				p.Cheaper++
			}
		case e != nil && e.High < hugeGap:
			p.Simulated++
			if p.add(e.Mean, max(e.High-e.Mean, e.Mean-e.Low), name); e.High < -sameCost {
				p.Cheaper++
			}
		default:
			p.LeftOut++
		}
		if row.Abandons && p.Cheaper > before {
			p.Cheaper, p.Abandons = before, p.Abandons+1
		}
	}
}

func (p *policyGaps) addParameters(found []Parameter) {
	if p.Parameters == nil {
		p.Parameters = slices.Clone(found)
	}
	if len(found) == 0 || len(found) != len(p.Parameters) { // time ran out before it had any
		return
	}
	p.rows++
	for k, parameter := range found {
		p.Parameters[k].Value += (parameter.Value - p.Parameters[k].Value) / float64(p.rows)
	}
}

func (p *policyGaps) add(gap, margin float64, name func() string) {
	if p.Worst == nil || gap > *p.Worst {
		p.Worst, p.WorstScenario = new(gap), name()
	}
	if margin > 0 && p.margins == nil {
		p.margins = make([]float64, len(p.gaps), len(p.gaps)+1)
	}
	if p.gaps = append(p.gaps, gap); p.margins != nil {
		p.margins = append(p.margins, margin)
	}
	if math.Abs(gap) < margin {
		p.WithinNoise++
	}
	if math.Abs(gap-onePercent) < margin {
		p.Undecided++
	}
}

func (t *gapTally) summaries() []PolicySummary {
	summaries := []PolicySummary{}
	for _, p := range t.policies {
		summaries = append(summaries, p.summary())
	}
	return summaries
}

func (p *policyGaps) summary() PolicySummary {
	s, n := p.PolicySummary, len(p.gaps)
	if s.Scenarios, s.Quantiles = n, []float64{}; n == 0 {
		return s
	}
	var sum, within float64
	for _, gap := range p.gaps {
		if sum += gap; gap <= onePercent {
			within++
		}
	}
	gaps := p.shifted(0)
	s.Mean, s.Median, s.WithinOnePercent = new(sum/float64(n)), new(quantile(gaps, 0.5)), new(within/float64(n))
	if s.Quantiles = gaps; n > maxQuantiles {
		s.Quantiles = make([]float64, maxQuantiles)
		for k := range s.Quantiles {
			s.Quantiles[k] = quantile(gaps, float64(k)/(maxQuantiles-1))
		}
	}
	if p.margins == nil {
		return s
	}
	for _, margin := range p.margins {
		s.MeanMargin += margin / float64(n)
	}
	for _, side := range []float64{-1, 1} {
		ends := p.shifted(side)
		s.MedianMargin = max(s.MedianMargin, math.Abs(quantile(ends, 0.5)-*s.Median))
		s.WorstMargin = max(s.WorstMargin, math.Abs(ends[n-1]-*s.Worst))
	}
	return s
}

// shifted returns the gaps, each moved by so many of its margins, in rising order.
func (p *policyGaps) shifted(side float64) []float64 {
	gaps := slices.Clone(p.gaps)
	for i, margin := range p.margins {
		gaps[i] += side * margin
	}
	slices.Sort(gaps)
	return gaps
}

// Quartiles returns the lower and the upper quartile of the gaps, of which there must be some.
func (s PolicySummary) Quartiles() (lower, upper float64) {
	return quantile(s.Quantiles, 0.25), quantile(s.Quantiles, 0.75)
}

// quantile interpolates between sorted values, as numpy and R do by default.
func quantile(sorted []float64, share float64) float64 {
	place, part := math.Modf(share * float64(len(sorted)-1))
	if part == 0 {
		return sorted[int(place)]
	}
	below, above := sorted[int(place)], sorted[int(place)+1]
	return min(max((1-part)*below+part*above, below), above)
}
