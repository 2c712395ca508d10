package fit

import (
	"math"
	"slices"
	"strings"

	"wearsim/scenarios/fit/internal/markov"
	"wearsim/scenarios/fit/internal/wear"
	"wearsim/scenarios/internal/text"
)

// A wearFitter holds the state of the fit to one wear log.
type wearFitter struct {
	*log
	env   *environment // nil without such a log
	chain *markov.Fit
	given givenWear
	// sign is −1 if the readings fall. A level is a reading times sign, and so rises.
	sign float64
	// strays lists, for each track, the readings that its part lacks.
	strays [][]int
	data   wear.Data
	rates  *wear.Fit
	sample *wear.Sample // nil if nothing wears
	// curve is the gauge. Where an end is not known, the log's own stands in for it.
	curve                wear.Curve
	newKnown, limitKnown bool
	// freedom counts the steps that tell scatter from gauge error.
	freedom int
}

// fitWear adds the wear rates to the result, with all else that the wear log tells.
func (r *Result) fitWear(w *wearFitter, everyChange bool) error {
	s, err := w.screen()
	if err != nil {
		return err
	}
	w.data.States, w.data.Confidence = len(r.States), r.Confidence
	// A chain whose rates diverge says nothing about what lies between two rows.
	if w.chain != nil && !everyChange && !slices.Contains(w.chain.Divergent, true) {
		w.data.Chain = w.chain
	}
	r.Wear = &WearFit{
		Source: w.Source, Falls: w.sign < 0, Increments: len(s.Used), Negative: s.Negative,
		Replacements: len(s.Replaced), Repairs: len(s.Repaired), Uncovered: len(s.Unmatched) + len(s.Outside), InGaps: len(s.InGaps),
	}
	r.Wear.Strays = w.reportScreening(s)

	w.rates = w.data.Rates(nil)
	if w.sample = w.data.Sample(w.rates, wear.Curve{}); w.sample != nil {
		if n := w.sample.Uncensor(); n > 0 {
			w.notef("the gauge seems to show 0 for all that lies below, so %s of 0 stood for a little less; else the rates would come out too low", count(n, "reading"))
			w.rates = w.data.Rates(nil)
			w.sample = w.data.Sample(w.rates, wear.Curve{})
		}
	}
	if w.sample != nil && (len(r.States) == 1 || w.sample.Noisy()) {
		w.reweigh(wear.Curve{})
	}
	if err := w.findEnds(); err != nil {
		return err
	}
	bendError, err := w.findBend(r.Wear)
	if err != nil {
		return err
	}
	for i, rate := range w.rates.Rates {
		if !math.IsNaN(rate) {
			low := rate - math.Hypot(rate-w.rates.Low[i], rate*bendError)
			r.States[i].Wear = new(newRate(rate, max(low, 0), rate+math.Hypot(w.rates.High[i]-rate, rate*bendError)))
		}
	}
	r.Wear.MovesBetweenRows = w.rates.Moving
	w.describeResiduals(r.Wear)
	w.judgeRates()
	r.Wear.Spread = w.findSpread(r.States, len(s.Replaced))
	return nil
}

// screen turns the tracks into parts whose levels rise, and picks the increments to use.
func (w *wearFitter) screen() (*wear.Screening, error) {
	var parts []wear.Part
	var series []markov.Series
	gap := math.Inf(1)
	if w.env != nil {
		parts, series, gap = matchParts(w.env, w.log), w.env.covered(), w.env.gap
	} else {
		for p, tr := range w.tracks {
			parts = append(parts, wear.Part{Times: tr.times, Levels: tr.values, Environment: p, Group: p})
			series = append(series, markov.Series{Times: []float64{tr.times[0], tr.times[len(tr.times)-1]}, States: []uint8{0, 0}})
		}
	}
	if err := w.orient(parts); err != nil {
		return nil, err
	}
	w.strays = wear.Clean(parts, w.sign*w.given.fresh)
	s := wear.Screen(series, parts, gap)
	if len(s.Used) == 0 {
		return nil, w.nothingToFit(s)
	}
	w.data = wear.Data{Log: series, Parts: parts, Used: s.Used}
	return s, nil
}

// reweigh fits the rates again with the weights of the sample's model, and then the sample to those rates.
func (w *wearFitter) reweigh(c wear.Curve) {
	w.rates = w.data.Rates(w.sample.Weights())
	if sample := w.data.Sample(w.rates, c); sample != nil {
		w.sample = sample
	}
}

// matchParts finds each part's environment.
func matchParts(env *environment, l *log) []wear.Part {
	parts := make([]wear.Part, len(l.tracks))
	matched := false
	for p, tr := range l.tracks {
		parts[p] = wear.Part{Times: tr.times, Levels: tr.values, Environment: -1}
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

// describeResiduals says how far the readings lie from the fit, and samples them for a picture.
func (w *wearFitter) describeResiduals(f *WearFit) {
	const most = 2000
	used := w.data.Used
	f.Sample = make([]Point, 0, min(len(used), most))
	var mean, total, residual, first, worn float64
	for n, inc := range used {
		levels := w.data.Parts[inc.Part].Levels
		before, after := levels[inc.End-1], levels[inc.End]
		if n == 0 || !inc.Follows(used[n-1]) {
			first, worn = before, 0
		}
		worn += w.rates.Fitted[n]
		rise, fitted := after-before, w.curve.Advance(before, w.rates.Fitted[n])-before
		if (n+1)*most/len(used) > n*most/len(used) {
			// Adding 0 turns −0 into 0.
			f.Sample = append(f.Sample, Point{w.sign*after + 0, w.sign*w.curve.Advance(first, worn) + 0, w.sign*rise + 0, w.sign*fitted + 0})
		}
		off := rise - mean
		mean += off / float64(n+1)
		total, residual = total+off*(rise-mean), residual+(rise-fitted)*(rise-fitted)
	}
	f.ResidualSD = math.Sqrt(residual / float64(max(len(used)-w.data.States, 1)))
	if total > 1e-20*mean*mean*float64(len(used)) {
		f.RSquared = new(1 - residual/total)
	}
}
