package fit

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"wearsim/scenarios/fit/internal/wear"
	"wearsim/scenarios/internal/text"
)

// spotOf returns the reading that ends an increment.
func (w *wearFitter) spotOf(inc wear.Increment) spot {
	n := int(inc.End)
	for _, stray := range w.strays[inc.Part] {
		if stray <= n {
			n++
		}
	}
	return spot{int(inc.Part), n}
}

func (w *wearFitter) rowsOf(increments []wear.Increment) string {
	spots := make([]spot, len(increments))
	for k, inc := range increments {
		spots[k] = w.spotOf(inc)
	}
	return w.places(spots)
}

func (w *wearFitter) nothingToFit(s *wear.Screening) error {
	switch {
	case len(s.Outside) > 0:
		return fmt.Errorf("%s, %s: neither this increment nor any other lies within the times of %s; give both logs on one clock, over the same period", w.File, w.rowsOf(s.Outside[:1]), w.env.File)
	case len(s.InGaps) > 0:
		return fmt.Errorf("%s, %s: this increment and the others lie in gaps of %s; give a log of the environment that covers them", w.File, w.rowsOf(s.InGaps[:1]), w.env.File)
	case len(s.Unmatched) > 0:
		return fmt.Errorf("%s, %s: neither unit %s nor any other with two readings is in %s; name the units alike in both, or remove the environment's unit column if all parts share it",
			w.File, w.rowsOf(s.Unmatched[:1]), text.Quote(w.tracks[s.Unmatched[0].Part].name), w.env.File)
	}
	return fmt.Errorf("%s: every reading goes back from the one before, as at a replacement; give two readings or more in a part's life, and see that wear.limit lies the way that they go", w.File)
}

// reportScreening says what was left out, and returns the number of stray readings.
func (w *wearFitter) reportScreening(s *wear.Screening) int {
	back, against := "fall", "negative increment"
	if w.sign < 0 {
		back, against = "rise", "rising increment"
		w.notef("the readings fall as a part wears")
	}
	var strays []spot
	for p, list := range w.strays {
		for _, n := range list {
			strays = append(strays, spot{p, n})
		}
	}
	if n := len(strays); n > 0 {
		w.warnf("%s left out (%s), far from a course that the other readings keep to, as a 0 for \"not measured\" or a typing error is; correct any that you can", count(n, "stray reading"), w.places(strays))
	}
	if n := len(s.Replaced); n > 0 {
		taken, to := "each taken", "to near zero"
		if n == 1 {
			taken = "taken"
		}
		if inc := s.Replaced[0]; w.sign < 0 || w.data.Parts[inc.Part].Levels[inc.End] > w.data.Parts[inc.Part].Levels[inc.End-1]/2 {
			to = "to near new"
		}
		w.notef("%s %s left out, %s as a replacement (%s)", count(n, back), to, taken, w.rowsOf(s.Replaced))
	}
	if n := len(s.Replaced); n >= 3 && len(s.Used) < 2*n {
		w.warnf("a life has fewer than three readings, so some replacements may not show as a %s; they would lower the rates, and pass for scatter. Give each new part a unit name of its own", back)
	}
	if s.Negative > 0 {
		w.notef("%s kept as noise, since dropping those would raise the rates", count(s.Negative, against))
	}
	if n := len(s.Outside); n > 0 {
		w.notef("%s left out for reaching beyond the environment's log (%s)", count(n, "increment"), w.rowsOf(s.Outside))
	}
	if n := len(s.InGaps); n > 0 {
		w.notef("%s left out for lying in gaps of the environment's log (%s)", count(n, "increment"), w.rowsOf(s.InGaps))
	}
	lone := 0
	for _, tr := range w.tracks {
		if len(tr.times) == 1 {
			lone++
		}
	}
	if lone > 0 {
		w.notef("%s with a single reading left out; an increment needs two", count(lone, "unit"))
	}
	if n := len(s.Unmatched); n > 0 {
		w.warnf("%s left out (%s), because %s has no rows for their units, such as %s; check the names",
			count(n, "increment"), w.rowsOf(s.Unmatched), w.env.File, text.Quote(w.tracks[s.Unmatched[0].Part].name))
	}
	if n := len(s.Repaired); n > 0 {
		w.warnf("%s left out as a repair, being short of a new part's reading and large for noise (%s); correct any typing error", count(n, "lasting "+back), w.rowsOf(s.Repaired))
	}
	return len(strays)
}

// judgeRates says where the wear log is too thin for the rates.
func (w *wearFitter) judgeRates() {
	f := w.rates
	switch {
	case f.Other != nil && f.Moving:
		w.notef("the wear rates allow for moves between snapshots. Holding each state until the next row fits about as well and gives %s; the intervals span both", roughList(f.Other))
	case f.Other != nil:
		w.notef("the wear rates hold each state until the next row. Allowing for moves between snapshots fits about as well and gives %s; the intervals span both", roughList(f.Other))
	case f.Moving:
		w.notef("the wear rates allow for moves between snapshots, which fits clearly better than holding each state until the next row")
	}
	if w.env != nil {
		w.judgeStates()
	} else if math.IsInf(f.High[0], 1) {
		w.warnf("there are too few increments to put an interval on the wear rate; add readings at more times")
	}
	if !slices.ContainsFunc(f.Rates, func(rate float64) bool { return rate != 0 }) {
		w.warnf("wear does not grow in any state; check that this is the right column, and that wear.limit lies the way that the readings go")
	}
	if f.Groups < wear.FewestClusters {
		w.notef("with %s, the intervals may miss differences between parts", count(f.Groups, "independent part"))
	} else if f.Periods < fewPeriods && (f.Moving || f.Other != nil) && len(w.env.tracks) == 1 {
		w.warnf("the parts share one environment and were read over few separate periods, so the intervals for the wear rates may be too narrow; add readings at more times")
	}
	if w.chain != nil && slices.Contains(w.chain.TooFast, true) && (f.Moving || f.Other != nil || w.data.Chain == nil) {
		w.warnf("the snapshots miss much of what the environment does, so the true wear rates may lie further apart than their intervals allow, unless each reading is a mean over its step; log more often")
	}
	if w.given.rates {
		w.notef("the table gives the fitted wear rates; the scenario and its lives have those that were set")
	}
}

func (w *wearFitter) judgeStates() {
	f, names := w.rates, w.env.names
	if states := stateList(names, func(i int) bool { return math.IsNaN(f.Rates[i]) }); states != "" {
		w.warnf("no wear rate can be given for %s: the increments spend no time there, or always in the same mix with other states, so the rates cannot be told apart; add readings, or merge states", states)
	}
	if states := stateList(names, func(i int) bool { return !math.IsNaN(f.Rates[i]) && math.IsInf(f.High[i], 1) }); states != "" {
		w.warnf("there are too few increments to put an interval on the wear rate of %s; add readings at more times", states)
	} else if len(f.Alike) > 0 {
		var pairs []string
		for _, pair := range f.Alike {
			pairs = append(pairs, text.Quote(names[pair[0]])+" and "+text.Quote(names[pair[1]]))
		}
		w.warnf("the wear rates of states %s cannot be told apart, so thresholds that differ between them rest on noise; add readings, or use fewer states", strings.Join(pairs, ", of "))
	}
}

func roughList(xs []float64) string {
	rough := make([]float64, len(xs))
	for i, x := range xs {
		rough[i] = round(x, 3)
	}
	return numberList(rough)
}
