package fit

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"wearsim/mdp"
)

var (
	crack = mdp.Gauge{New: 0.9, Limit: 1.6, Acceleration: 2.5}
	rust  = mdp.Gauge{Limit: 2, Acceleration: -1}
	wall  = mdp.Gauge{New: 12, Limit: 7.5}
)

func near(got, want, share float64) bool { return math.Abs(got-want) <= share*math.Abs(want) }

// wantLives compares the scenario's 10%, 50% and 90% lives with some others.
func wantLives(t *testing.T, r *Result, share float64, want ...float64) {
	t.Helper()
	if r.Lives == nil {
		t.Fatalf("no lives: %q %q", r.Notes, r.Warnings)
	}
	for k, q := range r.Lives.Quantiles {
		if !near(*q.Predicted, want[k], share) {
			t.Errorf("the %v life is %v, want %v", q.Level, *q.Predicted, want[k])
		}
	}
}

func (r *Result) document(t *testing.T) (d document) {
	t.Helper()
	if err := json.Unmarshal(r.Scenario, &d); err != nil {
		t.Fatal(err)
	}
	return d
}

// tooMany reports whether so many of some trials would come by chance less than once in 100,000 times.
func tooMany(count, trials int, chance float64) bool {
	return distuv.Binomial{N: float64(trials), P: chance}.Survival(float64(count)-0.5) < 1e-5
}

// The designs take turns, and the gauge's error grows to a quarter of the limit.
// With -runs 2000 this is the study that docs/fit.md reports.
func TestGaugeErrorAloneIsNothingMore(t *testing.T) {
	designs := []fleet{
		{parts: 6, readings: 101}, {parts: 10, readings: 21}, {parts: 3, readings: 31}, {parts: 30, readings: 6},
		{gauge: wall, parts: 8, readings: 21, uneven: true, staggered: true},
	}
	logs := max(100, *runs)
	var scatter, bent, replaced, any, missed, planted int
	for seed := range logs {
		f := designs[seed%len(designs)]
		f.noise = 0.25 * float64(seed/len(designs)%20+1) / 20
		l, _ := f.log(uint64(seed))
		r := fitAlone(t, l, f.set()...)
		d, rate := r.document(t), *r.States[0].Wear
		count := func(n *int, is bool) bool {
			if is {
				*n++
			}
			return is
		}
		a, b, c := count(&scatter, d.Wear.Scatter > 0), count(&bent, d.Wear.Acceleration != 0), count(&replaced, r.Wear.Replacements+r.Wear.Repairs > 0)
		count(&any, a || b || c)
		count(&missed, !rate.holds(f.rate()))
		count(&planted, !rate.shrunk(0.3).holds(f.rate()))
		if !near(r.Wear.Spread.GaugeError, f.noise*f.ends().Span(), 0.5) {
			t.Errorf("seed %d: a gauge error of %v, want %v", seed, r.Wear.Spread.GaugeError, f.noise*f.ends().Span())
		}
	}
	t.Logf("of %d logs: scatter in %d, acceleration in %d, a replacement in %d, any in %d; the rate's interval missed in %d", logs, scatter, bent, replaced, any, missed)
	if tooMany(any, logs, 0.01) || tooMany(missed, logs, 0.05) {
		t.Errorf("of %d logs, %d got more than a straight line, and %d intervals missed", logs, any, missed)
	}
	if !tooMany(planted, logs, 0.05) {
		t.Errorf("intervals a third as wide would pass too: %d missed", planted)
	}
}

// Taken as written, these readings give a rate that is 9% too low.
func TestAGaugeThatShowsNothingBelowZero(t *testing.T) {
	f := fleet{parts: 200, readings: 51, noise: 0.25}
	l, _ := f.log(1)
	for _, tr := range l.tracks {
		for n, x := range tr.values {
			tr.values[n] = max(x, 0)
		}
	}
	r := fitAlone(t, l, f.set()...)
	if !near(r.States[0].Wear.Value, f.rate(), 0.045) || r.acceleration() != 0 || r.Wear.Spread.LifeScatter != 0 {
		t.Errorf("got %s", r.Scenario)
	}
	wantMention(t, r.Notes, "0 for all that lies below")
}

func TestReplacementsAreFoundUnderANoisyGauge(t *testing.T) {
	for _, f := range []fleet{
		{parts: 6, readings: 300, every: 1, noise: 0.25},
		{parts: 6, readings: 30, every: 10, noise: 0.1},
		{gauge: wall, parts: 6, readings: 30, every: 10, noise: 0.03},
		{gauge: crack, parts: 6, readings: 50, every: 8, noise: 0.01, scatter: 0.02},
		{parts: 20, readings: 12, every: 45, noise: 0.01, scatter: 0.01},
	} {
		f.renew = true
		l, want := f.log(1)
		r := fitAlone(t, l, f.set()...)
		if got := r.Wear.Replacements; math.Abs(float64(got-want)) > 2+0.03*float64(want) || !near(r.States[0].Wear.Value, f.rate(), 0.15) {
			t.Errorf("%+v: %d replacements of %d, and a rate of %v", f, got, want, r.States[0].Wear.Value)
		}
	}
}

// Each limit is five standard deviations of the estimate, as 100 seeds show them.
// That of the large log is a tight one, which an estimate that stalled would fail.
// With -runs 100 it prints those deviations, which docs/fit.md reports.
func TestScatterAndAccelerationAreRecovered(t *testing.T) {
	for _, c := range []struct {
		fleet
		scatterSD, accelerationSD float64 // with 10 parts
	}{
		{fleet{readings: 80, every: 5, scatter: 0.05, noise: 0.02, stop: true}, 0.015, 0},
		{fleet{gauge: crack, readings: 60, every: 5, scatter: 0.02, noise: 0.01, stop: true}, 0.004, 0.3},
		{fleet{gauge: rust, readings: 21, scatter: 0.02, noise: 0.02, uneven: true}, 0.006, 0.12},
		{fleet{gauge: mdp.Gauge{New: 100, Limit: 80, Acceleration: -5}, readings: 21, scatter: 0.005, noise: 0.01}, 0.001, 0.6},
	} {
		for _, c.parts = range []int{10, 250} {
			l, _ := c.log(2)
			r, tighter := fitAlone(t, l, c.set()...), math.Sqrt(10/float64(c.parts))
			d := r.document(t)
			if scatter := d.Wear.Scatter / c.ends().Span(); math.Abs(scatter-c.scatter) > 5*c.scatterSD*tighter+0.05*c.scatter ||
				math.Abs(d.Wear.Acceleration-c.gauge.Acceleration) > 5*c.accelerationSD*tighter || !near(*d.Wear.Rates[0], c.rate(), 0.4*tighter) {
				t.Errorf("%+v: scatter %v, acceleration %v, rate %v", c.fleet, scatter, d.Wear.Acceleration, *d.Wear.Rates[0])
			}
			if c.parts > 100 && (r.Lives.Disagree || r.Wear.Spread.BetweenParts > 0.1) {
				t.Errorf("%+v: %q", c.fleet, r.Warnings)
			}
			if *runs >= 100 {
				c.logRecovery(t)
			}
		}
	}
}

func (f fleet) logRecovery(t *testing.T) {
	var scatters, accelerations []float64
	for seed := range uint64(*runs) {
		l, _ := f.log(seed)
		d := fitAlone(t, l, f.set()...).document(t)
		scatters, accelerations = append(scatters, d.Wear.Scatter/f.ends().Span()), append(accelerations, d.Wear.Acceleration)
	}
	t.Logf("%d parts: scatter %v fitted as %.4f ± %.4f, acceleration %v as %.2f ± %.2f", f.parts, f.scatter, stat.Mean(scatters, nil), stat.StdDev(scatters, nil),
		f.gauge.Acceleration, stat.Mean(accelerations, nil), stat.StdDev(accelerations, nil))
}

func TestTheThreeVariancesAreToldApart(t *testing.T) {
	f := fleet{gauge: wall, parts: 400, readings: 21, noise: 0.02, scatter: 0.01, differ: 0.25}
	l, _ := f.log(3)
	r := fitAlone(t, l, f.set()...)
	if s := r.Wear.Spread; !near(s.GaugeError, 0.02*wall.Span(), 0.15) || !near(s.Scatter, 0.01*wall.Span(), 0.3) || !near(s.BetweenParts, 0.254, 0.25) {
		t.Errorf("got %+v", s)
	}
	// The logarithm of a life has about the variance 0.25² + 0.01, and its median is e^(0.25²/2) mean lives.
	spread := math.Exp(1.2816 * math.Sqrt(0.25*0.25+0.01))
	wantLives(t, r, 0.15, 103.2/spread, 103.2, 103.2*spread)
	wantMention(t, r.Warnings, "the parts differ")

	l, _ = f.log(3)
	r = fitAlone(t, l, append(f.set(), "wear.scatter=0")...)
	if !r.Lives.Disagree || r.document(t).Wear.Scatter != 0 || !mentions(r.Warnings, "lives disagree") {
		t.Errorf("with no scatter: %s, %q", r.Scenario, r.Warnings)
	}
}

// Every part lives for 100, however late it is first read, and whether or not it is read to the end.
func TestALifeCountsTheWearBeforeItsFirstReading(t *testing.T) {
	for _, readings := range []int{5, 12} {
		f := fleet{gauge: wall, parts: 10, readings: readings, every: 8, late: 20, later: 20, staggered: true}
		l, _ := f.log(1)
		for _, q := range fitAlone(t, l, f.set()...).Lives.Quantiles {
			if !near(*q.Observed, 100, 1e-3) {
				t.Errorf("with %d readings the log's %v life is %v", readings, q.Level, *q.Observed)
			}
		}
	}
}

// Cracks that are followed for part of their lives leave the mean speed over a whole one to the acceleration.
func TestARatesIntervalAllowsForTheAcceleration(t *testing.T) {
	f := fleet{gauge: mdp.Gauge{New: 0.2, Limit: 2, Acceleration: 1}, parts: 8, readings: 11, every: 5, scatter: 0.0005, noise: 0.002}
	logs, missedRate, missedBend := max(50, *runs), 0, 0
	for seed := range uint64(logs) {
		l, _ := f.log(seed)
		r := fitAlone(t, l, f.set()...)
		if !r.States[0].Wear.holds(f.rate()) {
			missedRate++
		}
		if a := r.Wear.Acceleration; a == nil || a.Low > 1 || a.High < 1 {
			missedBend++
		}
	}
	t.Logf("of %d intervals, %d missed the rate and %d the acceleration", logs, missedRate, missedBend)
	if tooMany(missedRate, logs, 0.06) || tooMany(missedBend, logs, 0.06) {
		t.Error("that is too many")
	}
}

// Parts that are first read at one age stand higher because they are faster.
func TestFastPartsAreNoAcceleration(t *testing.T) {
	f, bent := fleet{parts: 30, readings: 6, every: 8, late: 50, differ: 0.25, noise: 0.01}, 0
	const logs = 20
	for seed := range uint64(logs) {
		l, _ := f.log(seed)
		if r := fitAlone(t, l, "wear.limit=1"); r.acceleration() != 0 {
			bent++
		} else if d := r.document(t); d.Wear.New != nil {
			t.Errorf("seed %d: a new part reads %s: %q", seed, d.Wear.New, r.Warnings)
		}
	}
	if tooMany(bent, logs, 0.03) {
		t.Errorf("%d of %d logs were bent", bent, logs)
	}
	// Two readings of each of many cracks, of all sizes, do show one.
	f = fleet{gauge: crack, parts: 80, readings: 2, every: 10, later: 85, scatter: 0.002, noise: 0.002, staggered: true}
	l, _ := f.log(1)
	if r := fitAlone(t, l, f.set()...); !near(r.acceleration(), 2.5, 0.25) {
		t.Errorf("an acceleration of %v", r.acceleration())
	}
}

func TestAMirrorImageFitsAlike(t *testing.T) {
	for seed := range uint64(8) {
		f := fleet{parts: 2 + 3*int(seed), readings: 25, every: 8, uneven: true, renew: seed%2 == 0, noise: 0.02 * float64(seed%4), scatter: 0.01 * float64(seed%3), differ: 0.1}
		l, _ := f.log(seed)
		rising := fitAlone(t, l, "wear.new=0", "wear.limit=1", "wear.acceleration=0")
		l, _ = f.log(seed)
		for _, tr := range l.tracks {
			for n := range tr.values {
				tr.values[n] = 12 - tr.values[n]
			}
		}
		falling := fitAlone(t, l, "wear.new=12", "wear.limit=11", "wear.acceleration=0")
		a, b := rising.document(t).Wear, falling.document(t).Wear
		if !near(*b.Rates[0], *a.Rates[0], 1e-5) || !near(b.Scatter, a.Scatter, 1e-9) || !falling.Wear.Falls || rising.Wear.Falls ||
			rising.Wear.Replacements != falling.Wear.Replacements || len(rising.Warnings) != len(falling.Warnings) {
			t.Errorf("seed %d: %s\n%q, but\n%s\n%q", seed, rising.Scenario, rising.Warnings, falling.Scenario, falling.Warnings)
		}
		for k, q := range rising.Lives.Quantiles {
			if other := falling.Lives.Quantiles[k]; q.Observed != nil && !near(*other.Observed, *q.Observed, 1e-4) {
				t.Errorf("seed %d: an observed life of %v, but %v", seed, *q.Observed, *other.Observed)
			}
		}
	}
}

// lines writes a wear log in which each part is read every 10 units of time, from 0.
func lines(t *testing.T, parts ...string) string {
	rows := "unit,time,wear"
	for p, readings := range parts {
		for n, reading := range strings.Fields(readings) {
			rows += fmt.Sprintf(" p%d,%d,%s", p, 10*n, reading)
		}
	}
	return table(t, "wear.csv", rows)
}

func TestTheReadingOfANewPart(t *testing.T) {
	for name, c := range map[string]struct {
		wear, limit, want, says string
	}{
		"from 0":              {lines(t, "0 1 2 3", "0.1 1.1 2.1"), "10", "", ""},
		"an offset":           {lines(t, "9 9.1 9.2 9.3", "9 9.1 9.2"), "10", "9", "taken to read 9,"},
		"what is left":        {lines(t, "12 11 10"), "7.5", "12", "taken to read 12,"},
		"a negative loss":     {lines(t, "0 -0.1 -0.2", "0 -0.1 -0.2"), "-1", "", ""},
		"after a replacement": {lines(t, "5.6 5.7 5.8 5.9 5.05 5.15 5.25 5.35"), "6", "5", "after a replacement"},
		"worn, with ages":     {table(t, "wear.csv", "unit,time,wear a,60,6 a,70,7 a,80,8 b,60,6 b,70,7"), "10", "", "lead back to 0"},
		"worn, with dates":    {table(t, "wear.csv", "unit,date,wear a,2025-01-01,3 a,2025-02-01,4 b,2025-01-01,6 b,2025-02-01,7"), "10", "", "no part was read below 3"},
		"not to be seen":      {lines(t, "11 10.9 10.8", "9 8.9 8.8", "10 9.9 9.8"), "7.5", "null", "does not show what a new part reads"},
	} {
		r := mustFit(t, Options{Wear: c.wear, Set: []string{"wear.limit=" + c.limit}})
		said := slices.Concat(r.Notes, r.Warnings)
		if got := string(r.document(t).Wear.New); got != c.want || c.says != "" && !mentions(said, c.says) || c.says == "" && mentions(said, "new part") ||
			slices.Contains(r.Missing, "wear.new") != (c.want == "null") {
			t.Errorf("%s: wear.new is %q, missing %q: %q", name, got, r.Missing, said)
		}
	}
}

func TestStraysAreLeftOut(t *testing.T) {
	for readings, rows := range map[string]string{
		"0 1 2 3 4 5 0 7 8 9":                     "(row 8)",
		"0 1 2 3 4 0 0 0 0 9 10 11":               "(rows 7, 8, 9, 10)",
		"0 1 2 3 40 5 6 7 8 9":                    "(row 6)",
		"0 1 2 3 4 5 6 7 8 90":                    "(row 11)",
		"20 19 18 0 16 15 14 13 12":               "(row 5)",
		"30 29 28 27 26 25 24 23 0":               "(row 10)",
		"0 0 19 18 17 16 15 14 13 12 11 0":        "(rows 2, 3, 13)",
		"0 19 0 17 16 150 14 13 12 11 10 9 8 7 6": "(rows 2, 4, 7)",
		"90 1 2 3 4 5 6 7 8 9":                    "(row 2)",
		"0 1 2 3 4 5 0 7 8 9 10 1 2 3 4 5 6 70 8": "(rows 8, 19)",
	} {
		r := mustFit(t, Options{Wear: lines(t, readings)})
		if !mentions(r.Warnings, rows) || !near(r.States[0].Wear.Value, 0.1, 1e-9) {
			t.Errorf("%s: a rate of %v, %q", readings, r.States[0].Wear.Value, r.Warnings)
		}
		if strings.Contains(readings, "10 1 ") {
			wantMention(t, r.Notes, "as a replacement (row 13)")
		} else if r.Wear.Replacements > 0 {
			t.Errorf("%s: %q", readings, r.Notes)
		}
	}
}

// A part may wear down to nothing, and a short track or a whole one may hold only gaps.
func TestWhenAFallingReadingOfZeroIsNone(t *testing.T) {
	for want, log := range map[int]string{
		0: lines(t, "4 3 2 1 0", "4 3 2 1"),
		1: lines(t, "19 18 17 16 15 14 13 12 11", "0 17 16"),
		2: lines(t, "19 18 17 16 15 14 13 12 11", "0 0 0"),
	} {
		if r := mustFit(t, Options{Wear: log}); r.Wear.Strays != want || r.Wear.Replacements > 0 || !near(r.States[0].Wear.Value, 0.1, 1e-9) {
			t.Errorf("want %d strays, and got a rate of %v, %q, %q", want, r.States[0].Wear.Value, r.Notes, r.Warnings)
		}
	}
}

func TestWhatIsSetIsHeld(t *testing.T) {
	f := fleet{gauge: crack, parts: 20, readings: 40, every: 8, scatter: 0.01, stop: true}
	fit := func(set ...string) (*Result, document) {
		l, _ := f.log(4)
		r := fitAlone(t, l, set...)
		return r, r.document(t)
	}
	r, d := fit(append(f.set(), "wear.acceleration=2.5", "wear.scatter=0.125")...)
	if d.Wear.Acceleration != 2.5 || d.Wear.Scatter != 0.125 || !near(*d.Wear.Rates[0], f.rate(), 0.12) || r.Wear.Acceleration != nil {
		t.Errorf("got %s", r.Scenario)
	}
	if r, d = fit(append(f.set(), "wear.acceleration=0")...); d.Wear.Acceleration != 0 || !mentions(r.Warnings, "otherwise than wear.acceleration=0") {
		t.Errorf("got %s, %q", r.Scenario, r.Warnings)
	}
	if r, d = fit(append(f.set(), "wear.rates=0.014")...); *d.Wear.Rates[0] != 0.014 || !r.Lives.Disagree || !near(*r.Lives.Quantiles[1].Predicted, 50, 0.02) {
		t.Errorf("got %s, %q", r.Scenario, r.Warnings)
	}
	// A rate is a mean over a life, so it cannot be bent before the limit is known.
	if r, d = fit(); d.Wear.Acceleration != 0 || !mentions(r.Warnings, "it speeds up") || !mentions(r.Warnings, "with wear.limit set") {
		t.Errorf("got %s, %q", r.Scenario, r.Warnings)
	}
}

func TestGaugesThatContradictTheLogAreRefused(t *testing.T) {
	rising := lines(t, "1 2 3 4 5 6 7 8 9", "1 2 3 4 5 6 7")
	for want, set := range map[string][]string{
		"the readings rise, but wear.limit=0.5 lies below the first": {"wear.limit=0.5"},
		"wear.limit=7.5 lies below wear.new 12":                      {"wear.new=12", "wear.limit=7.5"},
		"set wear.limit too":                                         {"wear.new=1", "wear.acceleration=2"},
		"a reading cannot start from 0":                              {"wear.new=0", "wear.limit=10", "wear.acceleration=2"},
	} {
		if _, err := Logs(context.Background(), Options{Wear: rising, Set: set}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", set, err, want)
		}
	}
}

func TestAPlantsKeysAreKept(t *testing.T) {
	o := Options{Wear: table(t, "wall.csv", "unit,date,wear a,2025-01-01,12 a,2025-01-11,11.9 a,2025-01-21,11.8")}
	o.Set = []string{"wear.limit=7.5", "wear.new=12", "inspection.interval=[2 weeks, 1y]", "failure=evident", "replacement=immediate", "costs.preventive=1", "costs.reactive=2"}
	for _, discount := range []string{"discount=none", "discount.rate=8%/year"} {
		o.Set = append(o.Set, discount)
		r := mustFit(t, o)
		s, err := load(t, r, "")
		if err != nil {
			t.Fatal(err)
		}
		if m := s.Model; len(r.Missing) > 0 || m.Size() != 1 || m.WearRates[0] != 0.01 || s.Gauge() != wall || m.Failure != mdp.Evident || s.Name != "wall" ||
			!reflect.DeepEqual(m.InspectionIntervals, []float64{14, 365.25}) || m.LongRun != (discount == "discount=none") || !m.LongRun && !near(m.DiscountRate, 0.08/365.25, 1e-12) {
			t.Errorf("%s: got %+v", discount, m)
		}
		if strings.Contains(string(r.Scenario), "environment") || mentions(r.Notes, "inspection.interval") {
			t.Errorf("%s: %s, %q", discount, r.Scenario, r.Notes)
		}
	}
	o.Set = []string{"inspection.rate=2/week"}
	wantMention(t, mustFit(t, o).Notes, "set inspection.interval instead")
}

// The chain has the variance of moves between snapshots already.
func TestUnseenMovesAreNoScatter(t *testing.T) {
	p := plant{q: scaled(weather, 3), rates: gentle, span: 400, limit: 260, parts: 20, own: true, every: 5, noise: 0.5}
	if s := p.fit(t, 1).Wear.Spread; s.LifeScatter != 0 {
		t.Errorf("got %+v", s)
	}
	p.scatter, p.gauge, p.set = 4, mdp.Gauge{New: 300, Limit: 600, Acceleration: 2}, []string{"wear.new=300", "wear.limit=600"}
	r := p.fit(t, 1)
	if !near(r.Wear.Spread.Scatter, 4, 0.35) || !near(r.acceleration(), 2, 0.2) || r.Lives.Disagree {
		t.Errorf("got %+v, an acceleration of %v, and %q", r.Wear.Spread, r.acceleration(), r.Warnings)
	}
	wantWear(t, r, 0.7, gentle...)
}

func TestACoarseGaugeIsNoScatter(t *testing.T) {
	for _, f := range []fleet{{parts: 5, readings: 200, round: 0.05, later: 5}, {parts: 5, readings: 22, round: 0.05}} {
		l, _ := f.log(1)
		if r := fitAlone(t, l, f.set()...); r.Wear.Spread.LifeScatter != 0 || r.Wear.Replacements > 0 || !near(r.States[0].Wear.Value, 0.01, 0.02) {
			t.Errorf("%+v: got %s", f, r.Scenario)
		}
	}
}

// Tiny, lopsided logs are where a search hangs or a NaN gets out.
func TestAnyWearLogGivesASoundResultOrAnError(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	fitted, logs := 0, max(300, *runs)
	for range logs {
		scale, start := math.Pow10(rng.IntN(13)-6), []float64{0, 0, 1, -3, 1000}[rng.IntN(5)]
		drift, bend, noise := rng.NormFloat64(), []float64{1, 1, 0.1, 3, 9}[rng.IntN(5)], []float64{0, 0, 0.01, 1, 5}[rng.IntN(5)]
		rows := "unit,time,wear"
		for unit := range 1 + rng.IntN(4) {
			for n, time := rng.IntN(12), 0.0; n >= 0; n-- {
				x := start + drift*math.Pow(time/5, bend) + noise*rng.NormFloat64()
				rows += fmt.Sprintf(" u%d,%g,%.*g", unit, time, 1+rng.IntN(2)*5, scale*x)
				time += math.Exp(float64(rng.IntN(3)) * rng.NormFloat64())
			}
		}
		var set []string
		for key, value := range []float64{scale * (start + drift*3*rng.Float64()), scale * start, 3 * rng.NormFloat64(), scale * rng.Float64()} {
			if rng.IntN(key+2) == 0 || key == 0 && rng.IntN(2) == 0 {
				set = append(set, fmt.Sprintf("wear.%s=%g", []string{"limit", "new", "acceleration", "scatter"}[key], value))
			}
		}
		r, err := Logs(context.Background(), Options{Wear: table(t, "wear.csv", rows), Set: set})
		if err != nil {
			if message := err.Error(); strings.Contains(message, "NaN") || strings.Contains(message, "Inf") || !strings.Contains(message, "wear.") ||
				strings.HasPrefix(message, "the fitted scenario:") {
				t.Fatalf("%v\n%s\n%q", err, rows, set)
			}
			continue
		}
		fitted++
		if saved, err := json.Marshal(r); err != nil || strings.Contains(string(saved), "NaN") || strings.Contains(string(saved), "Inf") {
			t.Fatalf("%v\n%s\n%q\n%q", err, rows, set, r.Warnings)
		}
		if rate := r.States[0].Wear; rate != nil && (!rate.holds(rate.Value) || rate.Low < 0) {
			t.Fatalf("%+v\n%s\n%q", rate, rows, set)
		}
	}
	if fitted < logs/2 {
		t.Errorf("only %d logs were fitted", fitted)
	}
}
