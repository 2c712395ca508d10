package study

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/scenarios"
)

// How a list of numbers moves with the state.
const (
	trendRising    = "rising"
	trendFalling   = "falling"
	trendConstant  = "constant"
	trendUnordered = "unordered"
)

// A step smaller than these, as a share of the value or of the wear limit, is
// within the solver's error and counts as none.
const (
	valueTie     = 1e-10
	thresholdTie = 1e-8
)

// trend holds, for a list, the first state that lies above some earlier one, and
// the first that lies below one. Either is nil if there is none.
type trend struct{ rise, fall *trendStep }

type trendStep struct{ from, to int }

// trendOf compares each entry with the extremes so far, so that many small steps
// add up to a move.
func trendOf(x []float64, relativeTie, absoluteTie float64) (t trend) {
	lowest, highest := 0, 0
	for i, value := range x {
		tie := relativeTie*math.Abs(value) + absoluteTie
		if t.rise == nil && value > x[lowest]+tie {
			t.rise = &trendStep{lowest, i}
		}
		if t.fall == nil && value < x[highest]-tie {
			t.fall = &trendStep{highest, i}
		}
		if value <= x[lowest] {
			lowest = i
		}
		if value >= x[highest] {
			highest = i
		}
	}
	return t
}

func (t trend) String() string {
	switch {
	case t.rise != nil && t.fall != nil:
		return trendUnordered
	case t.rise != nil:
		return trendRising
	case t.fall != nil:
		return trendFalling
	}
	return trendConstant
}

// trendVerbs completes a sentence about a plural subject.
var trendVerbs = map[string]string{
	trendRising: "rise with the state", trendFalling: "fall with the state",
	trendConstant: "are the same in every state", trendUnordered: "are not ordered",
}

// structureFacts is what the findings are drawn from.
type structureFacts struct {
	Structure
	model      *mdp.Model
	gauge      mdp.Gauge
	limits     []float64
	bounds     []float64
	thresholds trend
	// departures lists how the model differs from the paper's.
	departures []string
}

func structureOf(s *scenarios.Scenario, best *exact.Solution, bounds []float64) Structure {
	m := s.Model
	// A threshold lies in a flat minimum, so it has half the digits of a value.
	f := structureFacts{
		model: m, gauge: s.Gauge(), limits: best.Thresholds, bounds: bounds, departures: departuresFromPaper(m),
		thresholds: trendOf(best.Thresholds, 0, max(thresholdTie, math.Sqrt(best.Error))*m.WearLimit),
	}
	readings := f.thresholds
	if f.gauge.Falls() {
		readings.rise, readings.fall = readings.fall, readings.rise
	}
	f.Structure = Structure{
		Monotone: m.Monotone(), Rates: trendOf(m.WearRates, 0, 0).String(),
		Values: trendOf(best.Values, valueTie, best.Error*slices.Max(best.Values)).String(), Thresholds: readings.String(),
	}
	if ifr, defined := m.IFR(); defined {
		f.IFR = &ifr
	}
	if options := plantOptions(m); options != nil {
		f.Findings = []string{"The paper's structural results are left out, since its model does not have " + joinWith("or", options) + "."}
		return f.Structure
	}
	f.Findings = []string{f.scope()}
	if m.Size() > 1 {
		f.Findings = append(f.Findings, f.valueOrder())
	}
	f.Findings = append(f.Findings, f.bounding())
	if m.Size() > 1 {
		f.Findings = append(f.Findings, f.thresholdOrder())
	}
	if m.Size() > 1 && f.gauge.Falls() {
		f.Findings = append(f.Findings, "The thresholds are readings, which fall as a part wears, so their order is the reverse of the paper's.")
	}
	return f.Structure
}

// plantOptions lists what makes a model one of another kind than the paper's.
func plantOptions(m *mdp.Model) (list []string) {
	for _, o := range []struct {
		used bool
		what string
	}{
		{m.Inspections().Scheduled(), "a schedule"},
		{m.WearScatter > 0, "scatter"},
		{m.Failure == mdp.Evident, "evident failures"},
		{m.LongRun, "a long-run cost"},
	} {
		if o.used {
			list = append(list, o.what)
		}
	}
	return list
}

func departuresFromPaper(m *mdp.Model) (list []string) {
	varies := func(x []float64) bool { return slices.Min(x) < slices.Max(x) }
	reducible := false
	for i := 0; i < m.Size() && !reducible; i++ {
		reducible = slices.Contains(m.Reachable(i), false)
	}
	for _, d := range []struct {
		holds bool
		what  string
	}{
		{m.Timing == mdp.Independent, "independent timing"},
		{m.Basis == mdp.PerTime, "discounting by time"},
		{slices.Contains(m.WearRates, 0), "a state with no wear"},
		{reducible, "states that cannot all reach each other"},
		{varies(m.PreventiveCost) || varies(m.ReactiveCost), "costs by state"},
		{m.InspectionCost > 0, "paid inspections"},
		{m.DowntimeCost > 0, "a cost of downtime"},
		{m.Replacement == mdp.Immediate, "immediate replacement"},
	} {
		if d.holds {
			list = append(list, d.what)
		}
	}
	return list
}

func joinWithAnd(items []string) string { return joinWith("and", items) }

func joinWith(word string, items []string) string {
	if len(items) == 1 {
		return items[0]
	}
	return strings.Join(items[:len(items)-1], ", ") + " " + word + " " + items[len(items)-1]
}

func (f *structureFacts) scope() string {
	if len(f.departures) == 0 {
		return "Proposition 1 and Theorem 2 apply: the cost does not fall as wear grows, and the best policy has one threshold for each state."
	}
	return "The paper's proofs do not cover " + joinWithAnd(f.departures) +
		". Still, as in its Proposition 1 and Theorem 2, the cost does not fall as wear grows, and the best policy has one threshold for each state."
}

// unmet returns the clause that says why a result does not apply, or "".
func (f *structureFacts) unmet(needsMonotone bool) string {
	var reasons []string
	if needsMonotone && !f.Monotone {
		reasons = append(reasons, "the chain is not monotone")
	}
	if f.Rates == trendUnordered {
		reasons = append(reasons, "the wear rates are not ordered")
	}
	if len(reasons) > 0 {
		return joinWithAnd(reasons)
	}
	if len(f.departures) > 0 {
		return "the model is not the paper's"
	}
	return ""
}

func (f *structureFacts) valueOrder() string {
	fact := "the costs of a new part " + trendVerbs[f.Values]
	reason := f.unmet(true)
	if reason == "" && (f.IFR == nil || !*f.IFR) {
		reason = "its proof needs an inspection rate high enough for P to be IFR"
	}
	if reason != "" {
		return "Proposition 2 does not apply, since " + reason + ". Here " + fact + "."
	}
	return "Proposition 2 applies, since the chain is monotone, P is IFR and the wear rates " + trendVerbs[f.Rates] + ". Here " + fact + "."
}

func (f *structureFacts) bounding() string {
	past := "above"
	if f.gauge.Falls() {
		past = "below"
	}
	fact := "no threshold is " + past + " its bound"
	for i, limit := range f.limits {
		if limit > f.bounds[i]+thresholdTie*f.model.WearLimit {
			threshold, bound := distinctDigits(f.gauge.Reading(limit), f.gauge.Reading(f.bounds[i]))
			fact = fmt.Sprintf("the threshold of state %q, %s, is %s its bound of %s", f.model.States[i], threshold, past, bound)
			break
		}
	}
	if reason := f.unmet(false); reason != "" {
		return "Proposition 3 does not apply, since " + reason + ". Here " + fact + "."
	}
	return "Proposition 3 applies: " + fact + "."
}

func (f *structureFacts) thresholdOrder() string {
	fact := "the thresholds " + trendVerbs[f.Thresholds]
	if reason := f.unmet(true); reason != "" {
		return "Conjecture 1 does not apply, since " + reason + ". Here " + fact + "."
	}
	against := f.thresholds.rise
	if f.Rates == trendFalling || f.Rates == trendConstant && against == nil {
		against = f.thresholds.fall
	}
	if against == nil {
		return "Conjecture 1 holds for this model, though not for all: " + fact + "."
	}
	first, second, verb := f.gauge.Reading(f.limits[against.from]), f.gauge.Reading(f.limits[against.to]), "rises"
	if second < first {
		verb = "falls"
	}
	from, to := distinctDigits(first, second)
	return fmt.Sprintf("This model is a counterexample to Conjecture 1: the chain is monotone and the wear rates %s, yet the threshold %s from %s in state %q to %s in state %q.",
		trendVerbs[f.Rates], verb, from, f.model.States[against.from], to, f.model.States[against.to])
}

// distinctDigits prints two numbers with four digits, or as many more as tell them apart.
func distinctDigits(a, b float64) (first, second string) {
	for digits := 4; first == second && digits <= 17; digits++ {
		first, second = fmt.Sprintf("%.*g", digits, a), fmt.Sprintf("%.*g", digits, b)
	}
	return first, second
}
