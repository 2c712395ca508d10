package fit

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"wearsim/mdp"
	"wearsim/scenarios/fit/internal/wear"
)

// givenWear holds what the overrides fix of the wear. A number that they leave open is NaN.
type givenWear struct {
	fresh, limit, acceleration, scatter float64
	rates                               bool // whether they set any
}

func readGivenWear(o Options) givenWear {
	number := func(key string) float64 {
		if x, ok := o.number(key); ok {
			return x
		}
		return math.NaN()
	}
	return givenWear{
		fresh: number("wear.new"), limit: number("wear.limit"), acceleration: number("wear.acceleration"), scatter: number("wear.scatter"),
		rates: slices.ContainsFunc(o.Set, func(typed string) bool { return strings.HasPrefix(keyOf(typed), "wear.rates") }),
	}
}

func known(x float64) bool { return !math.IsNaN(x) }

// standIns returns the gauge of the fit, which is nil without a wear log, with the
// kth stand-ins for its unknown ends.
func (g givenWear) standIns(w *wearFitter, k float64) mdp.Gauge {
	gauge := mdp.Gauge{New: g.fresh, Limit: g.limit}
	switch {
	case w != nil && w.newKnown:
		gauge.New, gauge.Acceleration = w.curve.New, w.curve.Acceleration
	case w == nil && !known(g.fresh):
		gauge.New = 0
	}
	// An end that stands in lies near the other, so that any acceleration goes with the two.
	beside := func(x float64) float64 {
		if x == 0 {
			return k
		}
		return x * (1 + k/16)
	}
	switch {
	case !known(gauge.New) && !known(gauge.Limit):
		return mdp.Gauge{New: k, Limit: beside(k)}
	case !known(gauge.New):
		gauge.New = beside(gauge.Limit)
	case !known(gauge.Limit):
		gauge.Limit = beside(gauge.New)
	}
	return gauge
}

// orient finds out which way the readings go, and makes the parts' levels rise.
func (w *wearFitter) orient(parts []wear.Part) error {
	sign, clear := wear.Direction(parts)
	var firsts []float64
	for _, p := range parts {
		firsts = append(firsts, p.Levels[0])
	}
	slices.Sort(firsts)
	g := w.given
	from, origin := g.fresh, "wear.new"
	if !known(from) { // the least worn of the parts, if the readings go as they seem to
		from, origin = firsts[0], "the first readings, from"
		if sign < 0 {
			from = firsts[len(firsts)-1]
		}
		if !clear {
			from = firsts[len(firsts)/2]
		}
	}
	if w.sign = sign; known(g.limit) && (g.limit-from)*sign < 0 {
		if w.sign = -sign; clear {
			goes, lies := "rise", "below"
			if sign < 0 {
				goes, lies = "fall", "above"
			}
			return fmt.Errorf("%s: the readings %s, but wear.limit=%s lies %s %s %s; give the limit as the reading at failure, in the log's unit and sign",
				w.File, goes, formatNumber(g.limit), lies, origin, formatNumber(from))
		}
	}
	if w.sign < 0 {
		for p := range parts {
			parts[p].Levels = slices.Clone(parts[p].Levels)
			for n := range parts[p].Levels {
				parts[p].Levels[n] *= -1
			}
		}
	}
	return nil
}

// findEnds settles the readings of a new part and of a failed one.
func (w *wearFitter) findEnds() error {
	g := w.given
	w.newKnown, w.limitKnown = known(g.fresh), known(g.limit)
	fresh, failed := w.sign*g.fresh, w.sign*g.limit
	var starts []wear.Start
	if w.sample != nil {
		if starts = w.sample.Starts(); !w.limitKnown {
			failed = w.sample.Reach(0.75)
		}
	}
	if !w.newKnown {
		if len(starts) == 0 { // every path resumes after a gap, or nothing wears
			for _, p := range w.data.Parts {
				starts = append(starts, wear.Start{Time: p.Times[0], Reading: p.Levels[0], Level: p.Levels[0]})
			}
		}
		fresh = w.guessNew(starts, failed)
	}
	if !(failed > fresh) {
		if w.limitKnown && w.newKnown {
			return fmt.Errorf("%s: wear.limit=%s is no further than a new part's reading, %s; give the reading at failure, in the log's unit and sign", w.File, formatNumber(g.limit), formatNumber(w.sign*fresh+0))
		}
		if w.limitKnown {
			fresh = failed - 1
		} else {
			failed = fresh + max(math.Abs(fresh), 1)
		}
	}
	w.curve.New, w.curve.Limit = w.sign*fresh+0, w.sign*failed+0
	return nil
}

// guessNew returns the level of a new part, and says how it came by it. If the
// log does not tell, newKnown stays false, and the least level stands in.
func (w *wearFitter) guessNew(starts []wear.Start, failed float64) float64 {
	var firsts, renewed, atZero, times, errors, unseen []float64
	for _, s := range starts {
		if errors = append(errors, s.Error); s.Renewed {
			renewed, unseen = append(renewed, s.Level-s.Unseen/2), append(unseen, s.Unseen/2)
		} else {
			firsts, atZero, times = append(firsts, s.Level), append(atZero, s.Level-s.Speed*s.Time), append(times, s.Time)
		}
	}
	all := slices.Concat(firsts, renewed)
	least, noise := slices.Min(all), quantile(errors, 0.5)
	span := max(failed-quantile(all, 0.1), 0)
	if !known(span) {
		span = math.Abs(least)
	}
	nearZero := func(levels []float64, share, slack float64) bool {
		return len(levels) > 0 && math.Abs(quantile(levels, share)) <= 0.05*span+slack+3*noise/math.Sqrt(float64(len(levels)))
	}
	agree := func(levels []float64) bool {
		return len(levels) > 0 && quantile(levels, 0.8)-quantile(levels, 0.2) <= 0.1*span+2*noise
	}
	guess := func(level, error float64, source string) float64 {
		// It keeps the digits that matter to a life, and that the log supports.
		if unit := math.Pow10(int(math.Floor(math.Log10(max(span/100, 3*error, 1e-9*math.Abs(level)))))); unit > 0 {
			level = round(math.Round(level/unit)*unit, 12)
		}
		w.newKnown = true
		if level != 0 {
			w.warnf("a new part was taken to read %s, %s. If it reads otherwise, every life is wrong: set wear.new to its reading", formatNumber(w.sign*level), source)
		}
		return level
	}
	// Numbers for times may be ages. They are if going back to time 0 brings the parts together.
	ages := !w.dates && len(times) > 0 && slices.Min(times) >= 0 && slices.Max(times) > 0
	switch {
	case nearZero(firsts, 0.5, 0), len(renewed) > 0 && nearZero(renewed, 0.25, quantile(unseen, 0.5)):
		w.newKnown = true
		return 0
	case len(firsts) > 1 && agree(firsts) && len(renewed) > 0 && math.Abs(quantile(firsts, 0.5)-quantile(renewed, 0.5)) <= quantile(unseen, 0.5)+0.05*span+noise:
		return guess(quantile(firsts, 0.5), 0, "as the first readings do, and about those after a replacement")
	case len(renewed) > 0:
		return guess(quantile(renewed, 0.5), 2*quantile(unseen, 0.5), "by the readings after a replacement")
	case ages && nearZero(atZero, 0.5, 0.05*span) && agree(atZero):
		w.newKnown = true
		w.notef("the parts were first read when already worn, and their readings lead back to 0 at time 0, so a new part reads 0")
		return 0
	case ages && len(firsts) > 2 && !agree(firsts) && agree(atZero):
		return guess(quantile(atZero, 0.5), 0, "where the readings lead back to at time 0")
	case agree(firsts) && (len(firsts) > 1 || w.sign < 0 || least > span):
		return guess(quantile(firsts, 0.5), 0, "as the first readings do")
	case math.Abs(least) <= 0.05*span+3*noise:
		w.newKnown = true
		return 0
	case w.sign > 0 && least > 0 && least <= span:
		w.newKnown = true
		w.warnf("no part was read below %s, but a new part was taken to read 0. If it reads otherwise, every life is wrong: set wear.new to its reading", formatNumber(round(least, 3)))
		return 0
	}
	w.warnf("the first readings run from %s to %s, so the log does not show what a new part reads; set wear.new",
		formatNumber(round(w.sign*least, 4)), formatNumber(round(w.sign*slices.Max(all), 4)))
	return least
}

// quantile interpolates between the order statistics, as R and numpy do by default.
func quantile(x []float64, level float64) float64 {
	x = slices.Sorted(slices.Values(x))
	whole, share := math.Modf(level * float64(len(x)-1))
	k := int(whole)
	return x[k] + share*(x[min(k+1, len(x)-1)]-x[k])
}

// findBend settles the acceleration, and fits the rates in its wear. It returns
// the share by which the acceleration's interval widens those of the rates.
func (w *wearFitter) findBend(f *WearFit) (rateError float64, err error) {
	given, ends := w.given.acceleration, w.curve
	var lacking []string
	if !w.newKnown {
		lacking = append(lacking, "wear.new")
	}
	if !w.limitKnown {
		lacking = append(lacking, "wear.limit")
	}
	if known(given) && given != 0 {
		if lacking != nil {
			return 0, fmt.Errorf("Options.Set wear.acceleration=%s: a rate is then the mean speed from new to failed, which needs both readings; set %s too", formatNumber(given), strings.Join(lacking, " and "))
		}
		w.curve.Acceleration = given
		if e, ok := w.curve.Check().(*mdp.FieldError); ok {
			return 0, fmt.Errorf("Options.Set wear.acceleration=%s: %s; %s", formatNumber(given), e.Cause, e.Remedy)
		}
		if w.sample != nil {
			w.sample = w.data.Sample(w.rates, w.curve)
			for range w.rounds() {
				w.reweigh(w.curve)
			}
		}
	}
	if w.sample == nil {
		return 0, nil
	}
	// Readings that no power law can bend are still tested, as their distance from new.
	positive := ends.New >= 0 && ends.Limit > 0
	if !positive {
		ends = wear.Curve{Gauge: mdp.Gauge{Limit: ends.Span()}, Shift: -w.sign * ends.New}
	}
	if known(given) || lacking != nil || !positive {
		w.warnOfBend(ends, lacking, positive)
		return 0, nil
	}
	starts := w.sample.Starts()
	bend, clear := w.sample.Bend(ends)
	if !clear {
		return 0, nil
	}
	ends.Acceleration = bend.Acceleration
	if first, ok := w.smallStart(starts, ends); ok {
		ends.New, w.curve.New = first, first
		w.warnf("a new part was taken to read %s, as the first readings do. If it reads otherwise, every life is wrong: set wear.new to its reading", formatNumber(first))
		bend = w.sample.FitBend(ends)
	}
	// The rates of the states and the acceleration each depend on the other.
	for k := range w.rounds() {
		if k > 0 {
			last := bend.Acceleration
			if bend = w.sample.FitBend(ends); math.Abs(bend.Acceleration-last) < bend.Error/10 {
				bend.Acceleration = last
				break
			}
		}
		bend.Acceleration = roundWithin(bend.Acceleration, ends)
		w.curve.Acceleration = bend.Acceleration
		w.sample.Refit(w.curve)
		w.reweigh(w.curve)
	}
	w.sample.Refit(w.curve)
	if bend.AtEdge {
		w.warnf("the readings bend more sharply than an acceleration can, so the lives are rough; if wear.new is not a new part's true reading, set it")
	}
	half := min(bend.HalfWidth(w.data.Confidence), 1e3)
	f.Acceleration = &Interval{bend.Acceleration, bend.Acceleration - half, bend.Acceleration + half}
	return w.sample.RateError(half), nil
}

// rounds is how often to fit the rates and the bend in turn.
func (w *wearFitter) rounds() int {
	switch {
	case w.data.States == 1:
		return 1
	case len(w.data.Used) > 100_000:
		return 2
	}
	return 6
}

// roundWithin keeps four digits of an acceleration, unless the gauge cannot take the result.
func roundWithin(acceleration float64, c wear.Curve) float64 {
	if c.Acceleration = round(acceleration, 4); c.Check() != nil {
		return acceleration
	}
	return c.Acceleration
}

// smallStart finds first readings that were taken for 0, and that a curve which
// starts slowly puts well into a life: a crack of 0.02 that fails at 1.
func (w *wearFitter) smallStart(starts []wear.Start, c wear.Curve) (reading float64, found bool) {
	var readings, times []float64
	for _, s := range starts {
		if !s.Renewed {
			readings, times = append(readings, s.Reading), append(times, s.Time)
		}
	}
	if known(w.given.fresh) || c.New != 0 || len(readings) == 0 {
		return 0, false
	}
	first := quantile(readings, 0.5)
	beyondError := quantile(readings, 0.1) > first/2 && stat.Mean(readings, nil) < 2*first
	isAge := !w.dates && quantile(times, 0.5) > 0 && slices.Min(times) == slices.Max(times)
	return round(first, 3), beyondError && !isAge && first < 0.06*c.Limit && c.Wear(first) > 0.1*c.Limit
}

// warnOfBend says so if the readings bend in a way that the scenario may not.
func (w *wearFitter) warnOfBend(ends wear.Curve, lacking []string, positive bool) {
	bend, clear := w.sample.Bend(ends)
	if !clear {
		return
	}
	w.sample.Refit(w.curve)
	changes := "slows down"
	if bend.Acceleration > 0 != ends.Falls() {
		changes = "speeds up"
	}
	switch {
	case !positive:
		w.warnf("wear depends on age: it %s. An acceleration needs readings above 0, so the scenario keeps a straight line, which misplaces every threshold; log the wear as a distance from new, or as the positive size that is left", changes)
	case lacking != nil:
		w.warnf("wear depends on age: it %s. The scenario keeps a straight line, since an acceleration needs both ends of a life; fit again with %s set", changes, strings.Join(lacking, " and "))
	default:
		w.warnf("wear depends on age otherwise than wear.acceleration=%s says: the readings ask for %s; leave it out to have it fitted", formatNumber(w.given.acceleration), formatNumber(round(bend.Acceleration, 3)))
	}
}
