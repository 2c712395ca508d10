package fit

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// leastSpread is the share of a life, as a standard deviation, below which scatter is not worth having.
	leastSpread = 0.01
	// leastShare is likewise its least share of the variance that the environment gives to lives.
	leastShare = 0.03
	// At unlikeParts, one part in ten wears a quarter faster than the mean, and one as much slower.
	unlikeParts = 0.2
	// scatterDigits is how many the scenario keeps. A variance is seldom known to two.
	scatterDigits = 3
)

// findSpread splits what the rates leave unexplained, and finds the scatter of whole lives.
func (w *wearFitter) findSpread(states []State, replacements int) *Spread {
	if w.sample == nil {
		return nil
	}
	found, span := w.sample.Spread(), w.curve.Span()
	w.freedom = found.Freedom
	unseen, weather := w.chainScatter(states)
	if unseen > 0 {
		// The chain has that variance already. Parts that share an environment share its
		// moves, so that the estimate is only as good as the periods are many.
		periods := float64(len(w.data.Used)) / w.rates.Sharing
		if found.Scatter -= unseen; found.Scatter < unseen*(0.5+6/math.Sqrt(periods)) {
			found.Scatter = 0
		}
	}
	if found.Scatter+found.PartsInLives*span < max(leastSpread*leastSpread*span, leastShare*weather) {
		found.Scatter, found.Parts, found.PartsInLives = 0, 0, 0
	}
	s := &Spread{GaugeError: found.Gauge, Scatter: found.Scatter, BetweenParts: found.Parts}
	step := floats.Sum(w.rates.Fitted) / float64(len(w.data.Used))
	if s.GaugeError < 1e-6*span || s.GaugeError*s.GaugeError < 1e-4*found.Scatter*step {
		s.GaugeError = 0
	}
	s.LifeScatter = round(found.Scatter+found.PartsInLives*span, scatterDigits)
	if s.BetweenParts >= unlikeParts {
		w.warnf("the parts differ: their own speeds lie %.0f%% around the mean, and each keeps its own for life. The scatter gives lives that spread, but the model cannot learn that a part is a fast one, so one policy for all is doubtful; if a make or a place sets them apart, fit each kind alone", 100*s.BetweenParts)
	}
	if s.GaugeError > 0.15*span && w.limitKnown {
		if rough := !(floats.Sum(w.rates.Low) > floats.Sum(w.rates.Rates)/4); rough || replacements > 0 && step > span/15 {
			w.warnf("the gauge's error is %.0f%% of the way from new to failed, which can hide a replacement and so lower the rate; give each new part a unit name of its own, or read more often", 100*s.GaugeError/span)
		}
	}
	if other := found.PartsInstead * found.PartsInstead * span; s.LifeScatter > 0 && other > 3*s.LifeScatter && found.PartsInstead > closeLives && !known(w.given.scatter) {
		w.warnf("the parts were followed too briefly to tell scatter from differences between parts. If each keeps its own speed, wear.scatter is %s and not %s, and lives vary much more; read the same parts again", formatNumber(round(other, 2)), formatNumber(s.LifeScatter))
	}
	return s
}

// chainScatter returns the scatter that the chain's moves between snapshots would
// pass for, and that which all its moves in a life are worth.
func (w *wearFitter) chainScatter(states []State) (unseen, all float64) {
	rates, mean := make([]float64, len(states)), 0.0
	for i, s := range states {
		if s.Wear != nil {
			rates[i], mean = s.Wear.Value, mean+s.Share*s.Wear.Value
		}
	}
	if len(states) == 1 || mean == 0 {
		return 0, 0
	}
	return w.rates.Unseen / mean, w.chain.Spread(w.curve.Span()/mean, rates) / mean
}
