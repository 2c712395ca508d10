package fit

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"wearsim/scenarios/fit/internal/markov"
	"wearsim/scenarios/fit/internal/wear"
	"wearsim/scenarios/internal/text"
)

// fitWear adds the wear rates to the result.
func (r *Result) fitWear(env *environment, l *log, chain *markov.Fit, everyChange bool) error {
	parts, series := matchParts(env, l), env.covered()
	s := wear.Screen(series, parts, env.gap)
	if len(s.Used) == 0 {
		return nothingToFit(env, l, s)
	}
	between := chain
	// A chain whose rates diverge says nothing about what lies between two rows.
	if everyChange || slices.Contains(chain.Divergent, true) {
		between = nil
	}
	f := wear.Estimate(len(env.names), series, between, parts, s.Used, r.Confidence)
	for i, rate := range f.Rates {
		if !math.IsNaN(rate) {
			known := newRate(rate, f.Low[i], f.High[i])
			r.States[i].Wear = &known
		}
	}
	r.Wear = &WearFit{
		Source: l.Source, Increments: len(s.Used), Negative: s.Negative,
		Replacements: len(s.Replaced), Uncovered: len(s.Unmatched) + len(s.Outside), InGaps: len(s.InGaps),
		MovesBetweenRows: f.Moving, ResidualSD: f.ResidualSD, Sample: sample(parts, s.Used, f),
	}
	if !math.IsNaN(f.RSquared) {
		r.Wear.RSquared = &f.RSquared
	}
	reportScreening(env, l, s)
	judgeWear(env, l, f)
	if slices.Contains(chain.TooFast, true) && (f.Moving || f.Other != nil || between == nil) {
		l.warnf("the snapshots miss much of what the environment does, so the true wear rates may lie further apart than their intervals allow, unless each reading is a mean over its step; log more often")
	}
	return nil
}

// matchParts finds each part's environment.
func matchParts(env *environment, l *log) []wear.Part {
	parts := make([]wear.Part, len(l.tracks))
	matched := false
	for p, tr := range l.tracks {
		parts[p] = wear.Part{Times: tr.times, Wear: tr.values, Environment: -1}
		if u, ok := slices.BinarySearchFunc(env.tracks, tr.key, func(t track, key string) int { return strings.Compare(t.key, key) }); ok {
			parts[p].Environment, parts[p].Group, matched = u, env.groups[u], true
		}
	}
	if !matched && len(env.tracks) == 1 {
		if env.hasUnits {
			env.notef("its one unit, %s, is no part of the wear log, and was taken as the environment of all parts", text.Quote(env.tracks[0].name))
		}
		for p := range parts {
			parts[p].Environment, parts[p].Group = 0, p
		}
	}
	return parts
}

// rowOf returns the row of the reading that ends an increment.
func (l *log) rowOf(inc wear.Increment) int { return int(l.tracks[inc.Part].rows[inc.End]) }

func (l *log) rowsOf(increments []wear.Increment) string {
	rows := make([]int, len(increments))
	for k, inc := range increments {
		rows[k] = l.rowOf(inc)
	}
	slices.Sort(rows)
	list := strings.ReplaceAll(strings.Trim(fmt.Sprint(rows[:min(len(rows), 4)]), "[]"), " ", ", ")
	switch {
	case len(rows) == 1:
		return "row " + list
	case len(rows) > 4:
		list += ", …"
	}
	return "rows " + list
}

func nothingToFit(env *environment, l *log, s *wear.Screening) error {
	switch {
	case len(s.Outside) > 0:
		return fmt.Errorf("%s, row %d: neither this increment nor any other lies within the times of %s; give both logs on one clock, over the same period", l.File, l.rowOf(s.Outside[0]), env.File)
	case len(s.InGaps) > 0:
		return fmt.Errorf("%s, row %d: this increment and the others lie in gaps of %s; give a log of the environment that covers them", l.File, l.rowOf(s.InGaps[0]), env.File)
	case len(s.Unmatched) > 0:
		return fmt.Errorf("%s, row %d: neither unit %s nor any other with two readings is in %s; name the units alike in both, or remove the environment's unit column if all parts share it",
			l.File, l.rowOf(s.Unmatched[0]), text.Quote(l.tracks[s.Unmatched[0].Part].name), env.File)
	}
	return fmt.Errorf("%s: every reading falls to near zero from the one before, as at a replacement; give wear that grows, with two readings or more in a part's life", l.File)
}

func reportScreening(env *environment, l *log, s *wear.Screening) {
	if n := len(s.Replaced); n > 0 {
		taken := "each taken"
		if n == 1 {
			taken = "taken"
		}
		l.notef("%s to near zero left out, %s as a replacement (%s)", count(n, "fall"), taken, l.rowsOf(s.Replaced))
	}
	if s.Negative > 0 {
		l.notef("%s kept as noise, since dropping those would raise the rates", count(s.Negative, "negative increment"))
	}
	if n := len(s.Outside); n > 0 {
		l.notef("%s left out for reaching beyond the environment's log (%s)", count(n, "increment"), l.rowsOf(s.Outside))
	}
	if n := len(s.InGaps); n > 0 {
		l.notef("%s left out for lying in gaps of the environment's log (%s)", count(n, "increment"), l.rowsOf(s.InGaps))
	}
	lone := 0
	for _, tr := range l.tracks {
		if len(tr.times) == 1 {
			lone++
		}
	}
	if lone > 0 {
		l.notef("%s with a single reading left out; an increment needs two", count(lone, "unit"))
	}
	if n := len(s.Unmatched); n > 0 {
		l.warnf("%s left out (%s), because %s has no rows for their units, such as %s; check the names",
			count(n, "increment"), l.rowsOf(s.Unmatched), env.File, text.Quote(l.tracks[s.Unmatched[0].Part].name))
	}
	if n := len(s.LargeFalls); n > 0 {
		l.warnf("%s kept, though not near zero and large for noise (%s); correct any typing error, and after a repair give the part a new unit name", count(n, "fall"), l.rowsOf(s.LargeFalls))
	}
}

func judgeWear(env *environment, l *log, f *wear.Fit) {
	switch {
	case f.Other != nil && f.Moving:
		l.notef("the wear rates allow for moves between snapshots. Holding each state until the next row fits about as well and gives %s; the intervals span both", roughList(f.Other))
	case f.Other != nil:
		l.notef("the wear rates hold each state until the next row. Allowing for moves between snapshots fits about as well and gives %s; the intervals span both", roughList(f.Other))
	case f.Moving:
		l.notef("the wear rates allow for moves between snapshots, which fits clearly better than holding each state until the next row")
	}
	if states := stateList(env.names, func(i int) bool { return math.IsNaN(f.Rates[i]) }); states != "" {
		l.warnf("no wear rate can be given for %s: the increments spend no time there, or always in the same mix with other states, so the rates cannot be told apart; add readings, or merge states", states)
	}
	if states := stateList(env.names, func(i int) bool { return !math.IsNaN(f.Rates[i]) && math.IsInf(f.High[i], 1) }); states != "" {
		l.warnf("there are too few increments to put an interval on the wear rate of %s; add readings at more times", states)
	} else if len(f.Alike) > 0 {
		var pairs []string
		for _, pair := range f.Alike {
			pairs = append(pairs, text.Quote(env.names[pair[0]])+" and "+text.Quote(env.names[pair[1]]))
		}
		l.warnf("the wear rates of states %s cannot be told apart, so thresholds that differ between them rest on noise; add readings, or use fewer states", strings.Join(pairs, ", of "))
	}
	if f.Ageing < 1/ageingLimit || f.Ageing > ageingLimit {
		l.warnf("wear depends on age, which the model lacks: in the same states, older parts wear %.2g times as fast as younger ones. The rates are a mean over the ages logged; transform the wear so that it grows evenly, or fit only the ages near the limit", max(f.Ageing, 0))
	}
	if !slices.ContainsFunc(f.Rates, func(rate float64) bool { return rate != 0 }) {
		l.warnf("wear does not grow in any state; if the column measures what is left, give what has been lost")
	}
	if f.Groups < wear.FewestClusters {
		l.notef("with %s, the intervals may miss differences between parts", count(f.Groups, "independent part"))
	} else if f.Periods < fewPeriods && len(env.tracks) == 1 && (f.Moving || f.Other != nil) {
		l.warnf("the parts share one environment and were read over few separate periods, so the intervals for the wear rates may be too narrow; add readings at more times")
	}
}

func roughList(xs []float64) string {
	rough := make([]float64, len(xs))
	for i, x := range xs {
		rough[i] = round(x, 3)
	}
	return numberList(rough)
}

func sample(parts []wear.Part, used []wear.Increment, f *wear.Fit) []Point {
	const most = 2000
	points := make([]Point, 0, min(len(used), most))
	fitted := 0.0
	for n, inc := range used {
		readings := parts[inc.Part].Wear
		if n == 0 || used[n-1] != (wear.Increment{Part: inc.Part, End: inc.End - 1}) {
			fitted = readings[inc.End-1]
		}
		fitted += f.Fitted[n]
		if (n+1)*most/len(used) > n*most/len(used) {
			points = append(points, Point{readings[inc.End], fitted, f.Rises[n], f.Fitted[n]})
		}
	}
	return points
}
