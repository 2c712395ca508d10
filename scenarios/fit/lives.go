package fit

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"wearsim/scenarios/fit/internal/wear"
)

var lifeLevels = []float64{0.1, 0.5, 0.9}

const (
	// fewLives is the number below which a log shows no 10% and 90% lives.
	fewLives = 5
	// Lives that differ by less than closeLives agree, however many there are.
	closeLives = 0.1
	drawnParts = 40
)

// checkLives sets the lives of the fitted scenario beside the log's, and says where they part.
func (r *Result) checkLives(ctx context.Context, w *wearFitter, c *composer) error {
	if w.sample == nil || !w.newKnown {
		return nil
	}
	if !w.limitKnown {
		w.notef("the fit has not been checked against the parts' lives, and any scatter is that of lives which end at %s, as those of the log do; fit again with wear.limit set", formatNumber(round(w.curve.Limit, 3)))
		if !r.Environment.seasonal() {
			return nil
		}
	}
	lives, drawnFrom := w.sample.Lives(w.curve)
	if len(lives) == 0 || slices.ContainsFunc(r.States, func(s State) bool { return s.Wear == nil }) {
		return nil
	}
	seen := observe(lives)
	predict := func() (*lifeLaw, error) {
		s, err := c.build(r, w, 1)
		if err != nil {
			return nil, err
		}
		s.Model.WearLimit = w.curve.Span() // in place of a stand-in
		return newLifeLaw(ctx, s.Model, lifeLevels)
	}
	law, err := predict()
	// Seasons spread lives more than any chain fitted to the days does. Scatter stands in for them.
	if err == nil && r.Environment.seasonal() && len(lives) >= fewLives && !known(w.given.scatter) {
		// The variances of lives are relative, and taken from the outer quantiles.
		variance := func(low, high float64) float64 { return math.Pow((high-low)/(2*probit(0.9)*law.typical), 2) }
		predicted := variance(law.quantiles[0], law.quantiles[2])
		if lacking := variance(quantile(seen.times, 0.1), quantile(seen.times, 0.9)) - seen.blur - predicted; lacking > 2*closeLives*predicted {
			spread := r.Wear.Spread
			before := spread.LifeScatter
			spread.LifeScatter = round(before+lacking*w.curve.Span(), scatterDigits)
			w.notef("the scatter was raised from %s to %s, to give lives the spread that the seasons give them in the log", formatNumber(before), formatNumber(spread.LifeScatter))
			law, err = predict()
		}
	}
	if err != nil {
		if ctx.Err() == nil {
			w.warnf("the fit has not been checked against the parts' lives: %v", err)
		}
		return ctx.Err()
	}
	if !w.limitKnown {
		return nil
	}

	if drawnFrom > 0 {
		w.notef("the lives, the scatter and the acceleration rest on an even sample of the log's %d lives; the rates rest on all", drawnFrom)
	}
	l := &Lives{Count: len(lives), Seen: seen.share, Predicted: law.curve(), Observed: seen.curve()}
	for k, level := range lifeLevels {
		q := LifeQuantile{Level: level}
		if !math.IsInf(law.quantiles[k], 1) {
			q.Predicted = &law.quantiles[k]
		}
		if level == 0.5 || len(lives) >= fewLives {
			q.Observed = new(quantile(seen.times, level))
		}
		l.Quantiles = append(l.Quantiles, q)
	}
	for k, life := range lives {
		if life.Reached {
			l.Reached++
		}
		if (k+1)*drawnParts/len(lives) > k*drawnParts/len(lives) {
			part := Curve{Ages: life.Ages}
			for _, level := range life.Levels {
				part.Values = append(part.Values, w.sign*level+0)
			}
			l.Parts = append(l.Parts, part)
		}
	}
	for k := range 41 {
		share := float64(k) / 40
		l.Typical.Ages, l.Typical.Values = append(l.Typical.Ages, share*law.typical), append(l.Typical.Values, w.curve.Reading(share*w.curve.Span()))
	}
	r.Lives = l
	w.judgeLives(l, seen, law, r.Wear.Spread, r.Environment.seasonal())
	return nil
}

// observedLives sums up the lives in a log.
type observedLives struct {
	times []float64 // sorted
	// logVariance is that of their logarithms, and blur the part of it that is no true spread.
	logVariance, blur float64
	// share is the median share of a life that was read, and apart the number of lives that fit end to end in the log.
	share, apart float64
}

func observe(lives []wear.Life) observedLives {
	var o observedLives
	var logs, shares []float64
	first, last := math.Inf(1), math.Inf(-1)
	for _, life := range lives {
		o.times, logs, shares = append(o.times, life.Time), append(logs, math.Log(life.Time)), append(shares, life.Seen)
		o.blur += life.Blur / float64(len(lives))
		first, last = min(first, life.First), max(last, life.Last)
	}
	slices.Sort(o.times)
	if len(lives) > 1 {
		o.logVariance = stat.Variance(logs, nil)
	}
	o.share, o.apart = quantile(shares, 0.5), max((last-first)/quantile(o.times, 0.5), 1)
	return o
}

// curve returns the share of lives that have ended by each, for up to 200 of them.
func (o observedLives) curve() Curve {
	var c Curve
	for k, time := range o.times {
		if n := len(o.times); (k+1)*200/n > k*200/n {
			c.Ages, c.Values = append(c.Ages, time), append(c.Values, (float64(k)+0.5)/float64(n))
		}
	}
	return c
}

// judgeLives warns where the scenario's lives differ from the log's, or the log cannot bear them out.
//
// It takes the logarithm of a life to be about normal. A quantile may then be off
// by its sampling error; by what gauge error and extrapolation add to the spread;
// and by the weather's share of the spread, where the parts saw little weather, or all the same.
func (w *wearFitter) judgeLives(l *Lives, seen observedLives, law *lifeLaw, spread *Spread, seasonal bool) {
	variance, n := law.logVariance(), float64(l.Count)
	weather, spells := 0.0, n
	if w.data.States > 1 {
		if weather = max(variance-law.model.WearScatter/w.curve.Span(), 0); len(w.env.tracks) == 1 {
			spells = min(n, seen.apart)
		} else {
			spells = max(n/w.rates.Sharing, 1)
		}
	}
	var beyond, within []string
	far := false
	for _, q := range l.Quantiles {
		if q.Observed == nil {
			continue
		}
		z := distuv.UnitNormal.Quantile(q.Level)
		if q.Predicted == nil {
			beyond = append(beyond, fmt.Sprintf("the %.0f%% life is %s in the log and endless in the scenario", 100*q.Level, formatNumber(round(*q.Observed, 3))))
			continue
		}
		text := fmt.Sprintf("the %.0f%% life is %s in the log and %s in the scenario", 100*q.Level, formatNumber(round(*q.Observed, 3)), formatNumber(round(*q.Predicted, 3)))
		// Early lives have the longer tail, and a life's blur is that of a speed, upside down.
		own := variance - weather
		if z < 0 {
			own = max(own, 2*math.Pow(math.Log(law.quantiles[1] / *q.Predicted)/z, 2)-variance-weather)
		}
		blur := seen.blur / math.Pow(max(1-max(z, 0)*math.Sqrt(seen.blur), 0.5), 2)
		sampling := math.Sqrt(q.Level*(1-q.Level)) / distuv.UnitNormal.Prob(z) * math.Sqrt((own+blur)/n+weather/spells)
		blurred := math.Abs(z) * (math.Sqrt(variance+blur) - math.Sqrt(variance))
		unseen := math.Abs(z) * (math.Sqrt(variance) - math.Sqrt(variance-weather*(1-min(seen.share, 1)*(1-1/spells))))
		switch off := math.Abs(math.Log(*q.Observed / *q.Predicted)); {
		case off <= closeLives:
		case off > 3*sampling+blurred+unseen:
			beyond = append(beyond, text)
		case off > 2*closeLives+2*blurred:
			within, far = append(within, text), far || off > 4*closeLives+2*blurred
		}
	}
	if seen.blur > closeLives*closeLives/4 && seen.blur > variance/4 {
		w.notef("gauge error and extrapolation blur each life in the log by about %.0f%%, so those spread more than real ones", 100*math.Sqrt(seen.blur))
	}
	set := known(w.given.scatter) || known(w.given.acceleration) || w.given.rates
	switch l.Disagree = beyond != nil; {
	case l.Disagree && set:
		w.warnf("the scenario's lives disagree with the log's: %s. Fit again without the wear's rates, scatter or acceleration set, to see whether those are the cause", strings.Join(beyond, ", and "))
	case l.Disagree:
		w.warnf("the scenario's lives disagree with the log's: %s. The parts may be of several kinds, or wear in a way that the model lacks; look at the pictures, and trust no threshold until they agree", strings.Join(beyond, ", and "))
	case within != nil && seasonal:
		w.warnf("the scenario's lives disagree with the log's: %s. The seasons may be the cause, since scatter gives lives their spread but not their shape", strings.Join(within, ", and "))
		l.Disagree = true
	case far:
		w.warnf("the log cannot confirm the scenario's lives: %s, though chance could explain that; add parts, or follow them for longer", strings.Join(within, ", and "))
	case within != nil:
		w.notef("%s, which chance could explain", strings.Join(within, ", and "))
	}

	if spread.LifeScatter == 0 && !known(w.given.scatter) && w.freedom < 10 && (l.Count < 3 || seen.logVariance > closeLives*closeLives/4) {
		w.warnf("there are too few readings in a life to tell scatter from gauge error, so the scenario has none, and real lives may vary more than it says; add readings, or set wear.scatter to the range of %s times the square of the lives' coefficient of variation", formatNumber(round(w.curve.Span(), 3)))
	} else if l.Count < fewLives {
		w.notef("%s cannot show how much parts differ, so real lives may vary more than the scenario's", strings.Replace(count(l.Count, "life"), "lifes", "lives", 1))
	}
	if reach := (w.sample.Reach(1) - w.sign*w.curve.New) / w.curve.Span(); reach < 0.5 {
		w.warnf("no part was read past %.0f%% of the way to the limit, so the lives rest on wear going on as it began; check that, and the limit's unit", 100*max(reach, 0))
	}
}
