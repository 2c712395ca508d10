package chart

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"wearsim/policy/kind"
	"wearsim/report/internal/show"
	"wearsim/scenarios"
	"wearsim/sim"
	"wearsim/sim/study"
)

// Sweep draws each result of a sweep against one varied field: the number with
// the most values. Other varied fields give more lines where there is room,
// and more panels where there is not. The points are read when a panel is
// drawn, so r must stay open until then.
func Sweep(r *study.SweepResult) []Panel {
	layout := newSweepLayout(r)
	measures := sweepMeasures(r.Plan)
	sample := sync.OnceValue(func() *sweepSample { return layout.sample(r, measures) })
	var panels []Panel
	for m, measure := range measures {
		groups := [][]int{layout.settings}
		if len(measure.lines)*len(layout.settings) > len(palette) {
			groups = slices.Collect(slices.Chunk(layout.pick(maxSettingPanels), 1))
		}
		for _, settings := range groups {
			var subtitles []string
			if len(settings) == 1 && layout.settingCount > 1 {
				subtitles = append(subtitles, "With "+layout.describe(settings[0], true))
			}
			if shown := len(groups) * len(settings); shown < layout.settingCount {
				subtitles = append(subtitles, fmt.Sprintf("%d of the %d settings of the other fields are drawn", shown, layout.settingCount))
			}
			panels = append(panels, Panel{Name: measure.name, Title: measure.title, Caption: measure.caption, height: panelHeight, draw: func(c draw.Canvas) {
				for _, text := range subtitles {
					c.Max.Y -= smallSize + 3
					c.FillText(textStyle(smallSize), vg.Point{X: c.Min.X, Y: c.Max.Y + 3}, fit(text, smallSize, c.Size().X))
				}
				sample().lines(m, settings).draw(c)
			}})
		}
	}
	return panels
}

// measure is one kind of result, with a line for each policy or state.
type measure struct {
	name, title, axis, caption string
	lines                      []measureLine
}

type measureLine struct {
	name string
	// at is asked only about points that have a result. Nil leaves a gap.
	at func(*study.SweepPoint) *sim.Estimate
}

func certain(x float64) *sim.Estimate { return &sim.Estimate{Mean: x, Low: x, High: x} }

func inPercent(e *sim.Estimate) *sim.Estimate {
	if e == nil {
		return nil
	}
	return new(show.InPercent(*e))
}

func sweepMeasures(plan *study.SweepPlan) []measure {
	units, cost, labels := plan.Scenario.Units, show.CostOf(plan.Scenario), show.SweepLabels(plan)
	// byPolicy makes a line for each policy that is wanted.
	byPolicy := func(wanted func(k int) bool, at func(own, reference study.PolicyCost) *sim.Estimate) (lines []measureLine) {
		for k, label := range labels {
			if wanted == nil || wanted(k) {
				lines = append(lines, measureLine{label, func(p *study.SweepPoint) *sim.Estimate {
					for i, own := range plan.Rows(p) {
						if i == k && !own.Abandons { // which would look like a saving
							return at(own, p.Policies[plan.Reference])
						}
					}
					return nil
				}})
			}
		}
		return lines
	}
	isAge := func(k int) bool { return kind.Of(plan.Policies[k]).Age }
	intervals := " A line is exact where the policy has an exact cost, and otherwise simulated, with its interval."
	if slices.ContainsFunc(plan.Policies, func(typed string) bool { return kind.Of(typed) == kind.Calendar }) {
		intervals += " A calendar is left out where it abandons the machine."
	}

	measures := []measure{{
		"costs", "cost of each policy", show.Capital(cost.Heading()),
		"The upright line marks the point where the " + labels[plan.Reference] + " policy is cheapest." + intervals,
		byPolicy(nil, func(own, _ study.PolicyCost) *sim.Estimate {
			if own.Exact != nil {
				return certain(*own.Exact)
			}
			return own.Cost
		}),
	}, {
		"gaps", "cost above " + labels[plan.Reference], "Extra cost (%)", "How much more each policy costs at the same point; below zero it costs less." + intervals,
		// The reference is drawn too, so that a policy keeps its colour from the costs.
		byPolicy(func(int) bool { return len(labels) > 1 }, func(own, reference study.PolicyCost) *sim.Estimate {
			switch {
			case own.Spec == reference.Spec && own.Label == reference.Label:
				return certain(0)
			case own.Exact != nil && reference.Exact != nil:
				return certain(100 * (*own.Exact / *reference.Exact - 1))
			}
			return inPercent(own.RelativeGap)
		}),
	}, thresholdMeasure(plan, labels), {
		"ages", "age at which to replace", show.WithUnit("Age", units.Time), "A gap in the line means never. The cost is flat near the best age, so that age is known only roughly.",
		byPolicy(isAge, func(own, _ study.PolicyCost) *sim.Estimate {
			if own.AgeLimit == nil {
				return nil
			}
			return certain(*own.AgeLimit)
		}),
	}}
	if len(labels) == 1 {
		measures[0].title = "cost of the " + labels[0] + " policy"
	}
	for _, tune := range plan.Tune {
		name, span, _ := strings.Cut(tune, "=")
		if name = strings.TrimSpace(name); !strings.Contains(span, ":") {
			continue
		}
		uses := func(k int) bool {
			return strings.Contains(plan.Policies[k], name) && (kind.Of(plan.Policies[k]) == kind.Formula || kind.Of(plan.Policies[k]) == kind.Rule)
		}
		measures = append(measures, measure{"parameters", "best value of " + name, name, "The cost is flat near the best value, so that is known only roughly.",
			byPolicy(uses, func(own, _ study.PolicyCost) *sim.Estimate {
				if i := slices.IndexFunc(own.Parameters, func(p study.Parameter) bool { return p.Name == name }); i >= 0 {
					return certain(own.Parameters[i].Value)
				}
				return nil
			})})
	}
	noun := show.GaugeOf(plan.Scenario).Noun()
	for w, wear := range plan.Wears[:min(len(plan.Wears), maxWearPanels)] {
		m := measure{name: "values", title: "least cost from a " + noun + " of " + show.Amount(show.Number(wear), units.Wear),
			axis: show.WithUnit(show.Capital(cost.Name())+" V", cost.Unit()), caption: "The optimal cost from an inspection that shows this " + noun + "."}
		if cost.LongRun() {
			m.title, m.axis = strings.Replace(m.title, "least", "extra", 1), show.WithUnit("Cost above a new part's", units.Cost)
			m.caption = "How much more is spent in all from an inspection that shows this " + noun + " than from a new part in the same state."
		}
		for i, state := range plan.States {
			m.lines = append(m.lines, measureLine{"state " + state, func(p *study.SweepPoint) *sim.Estimate { return certain(p.At[w].Values[i]) }})
		}
		measures = append(measures, m)
	}
	if plan.Breakdown {
		add := func(title, axis string, part func(*sim.Breakdown) *sim.Estimate) {
			measures = append(measures, measure{"breakdown", title, axis, "Simulated, with its interval.", byPolicy(nil, func(own, _ study.PolicyCost) *sim.Estimate {
				if own.Breakdown == nil {
					return nil
				}
				return part(own.Breakdown)
			})})
		}
		cost := measures[0].axis
		add("cost of preventive replacements", cost, func(b *sim.Breakdown) *sim.Estimate { return &b.Preventive })
		add("cost of reactive replacements", cost, func(b *sim.Breakdown) *sim.Estimate { return &b.Reactive })
		if plan.Scenario.Model.DowntimeCost > 0 || varies(plan, "costs.downtime") {
			add("cost of downtime", cost, func(b *sim.Breakdown) *sim.Estimate { return &b.Downtime })
		}
		if plan.Scenario.Model.InspectionCost > 0 || varies(plan, "costs.inspection") {
			add("cost of inspections", cost, func(b *sim.Breakdown) *sim.Estimate { return &b.Inspection })
		}
		add("parts that fail", "Share of parts (%)", func(b *sim.Breakdown) *sim.Estimate { return inPercent(b.FailureShare) })
		add("a part's time in service", show.WithUnit("Mean time", units.Time), func(b *sim.Breakdown) *sim.Estimate { return b.ServiceTime })
	}
	return slices.DeleteFunc(measures, func(m measure) bool { return len(m.lines) == 0 })
}

func varies(plan *study.SweepPlan, key string) bool {
	return slices.ContainsFunc(plan.Vary, func(a study.SweepAxis) bool { return strings.EqualFold(a.Key, key) })
}

// thresholdMeasure follows the reference policy, or else the first that has thresholds.
func thresholdMeasure(plan *study.SweepPlan, labels []string) measure {
	has := func(spec string) bool { return kind.Of(spec).Wear }
	k := plan.Reference
	if !has(plan.Policies[k]) {
		if k = slices.IndexFunc(plan.Policies, has); k < 0 {
			return measure{}
		}
	}
	gauge := show.GaugeOf(plan.Scenario)
	m := measure{name: "thresholds", title: labels[k] + " thresholds", axis: gauge.Heading(),
		caption: "A working part is replaced if its " + gauge.Noun() + " is at or " + gauge.Beyond() + " the threshold of the current state. A threshold at the failure limit means never."}
	for i, state := range plan.States {
		m.lines = append(m.lines, measureLine{"state " + state, func(p *study.SweepPoint) *sim.Estimate {
			if p.Policies[k].Thresholds == nil {
				return nil
			}
			return certain(p.Policies[k].Thresholds[i])
		}})
	}
	return m
}

// unitOfField returns the unit of a scenario's field, or "" if it is not known.
func unitOfField(key string, u scenarios.Units) string {
	is := func(prefixes ...string) bool {
		return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(strings.ToLower(key), prefix) })
	}
	per := func(unit string) string {
		if unit == "" || u.Time == "" {
			return ""
		}
		return unit + " per " + show.TimeUnit(u)
	}
	switch {
	case is("costs.downtime"):
		return per(u.Cost)
	case is("costs."):
		return u.Cost
	case is("wear.rates"):
		return per(u.Wear)
	case is("wear.limit", "wear.new", "wear.scatter"):
		return u.Wear
	case is("inspection.interval"):
		return u.Time
	case is("inspection.rate", "discount.rate", "environment.generator") && u.Time != "":
		return "per " + show.TimeUnit(u)
	}
	return ""
}

// lines charts one measure for some settings of the other fields.
func (s *sweepSample) lines(m int, settings []int) Lines {
	measure := s.measures[m]
	l := Lines{XLabel: show.WithUnit(s.across.Key, unitOfField(s.across.Key, s.plan.Scenario.Units)), YLabel: measure.axis, XNames: s.names, LogX: s.logarithmic}
	var ys extent
	for _, setting := range settings {
		for k, line := range measure.lines {
			series := Series{Name: line.name}
			if len(settings) > 1 && len(measure.lines) > 1 {
				series.Name += ", " + s.describe(setting, false)
			} else if len(settings) > 1 {
				series.Name = s.describe(setting, len(s.plan.Vary) == 2)
			}
			if !s.across.Numeric { // nothing lies between two words
				series.Style = Points
			}
			for _, p := range s.points[setting] {
				y, low, high := math.NaN(), math.NaN(), math.NaN()
				if e := p.estimate(m, k); e != nil && drawable(e.Mean, false) {
					ys.include(e.Mean)
					if y = e.Mean; e.Low < e.High {
						low, high = e.Low, e.High
					}
				}
				series.X, series.Y = append(series.X, p.x), append(series.Y, y)
				series.Low, series.High = append(series.Low, low), append(series.High, high)
			}
			l.Series = append(l.Series, series)
		}
	}
	if measure.name == "costs" && s.cheapest != nil && slices.Contains(settings, s.cheapestSetting) {
		name := "cheapest"
		if s.cheapest.WithinNoise {
			name += ", within the noise"
		} else if len(s.cheapest.Edges) > 0 {
			name += ", at the edge"
		}
		l.Series = append(l.Series, Series{Name: name, X: []float64{s.cheapestX, s.cheapestX}, Y: []float64{ys.low, ys.high}, Style: Guide})
	}
	return l
}
