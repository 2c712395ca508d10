package fit

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

var runs = flag.Int("runs", 40, "logs to simulate for each design of a study")

var gentle = []float64{1, 2.3, 6.7}

var designs = []struct {
	name string
	plant
	// thin designs hold too little data for every interval to be honest. Their
	// coverage is measured and printed, and docs/fit.md reports it.
	thin bool
}{
	{name: "shared", plant: plant{q: weather, rates: gentle, span: 730, parts: 12, every: 7, noise: 2}},
	{name: "shared, uneven, ragged", plant: plant{q: weather, rates: gentle, span: 730, uneven: true, parts: 12, every: 7, ragged: true, noise: 2}},
	{name: "own", plant: plant{q: weather, rates: gentle, span: 100, parts: 30, own: true, every: 4, noise: 5}},
	{name: "own, parts differ", plant: plant{q: weather, rates: gentle, span: 100, parts: 30, own: true, every: 4, noise: 2, frail: 0.2}},
	{name: "shared, parts differ", plant: plant{q: weather, rates: gentle, span: 730, parts: 8, every: 7, noise: 2, frail: 0.1}},
	{name: "copied logs", plant: plant{q: weather, rates: gentle, span: 100, parts: 36, own: true, copied: 3, every: 4, noise: 2}},
	{name: "one part", plant: plant{q: weather, rates: gentle, span: 1000, parts: 1, every: 5, noise: 3}},
	{name: "every change", plant: plant{q: weather, rates: gentle, span: 500, everyChange: true, parts: 6, every: 5, ragged: true, noise: 3}},
	{name: "daily means", plant: plant{q: weather, rates: gentle, span: 730, held: true, parts: 6, every: 7, noise: 3}},
	{name: "fast", plant: plant{q: scaled(weather, 3), rates: gentle, span: 1500, parts: 6, every: 10, noise: 1}},
	{name: "fast, long", plant: plant{q: scaled(weather, 3), rates: gentle, span: 10000, parts: 3, every: 30, noise: 1}},
	{name: "zeros", plant: plant{q: line(4, 0.3), rates: []float64{0, 0, 2, 5}, span: 1000, parts: 6, every: 5, noise: 2}},
	{name: "cycle", plant: plant{q: [][]float64{{0, 0.6, 0}, {0, 0, 0.6}, {0.6, 0, 0}}, rates: gentle, span: 1000, uneven: true, parts: 6, every: 5, noise: 2}},
	{name: "replacements", plant: plant{q: weather, rates: gentle, span: 730, parts: 8, every: 5, ragged: true, noise: 3, limit: 200}},
	{name: "short", plant: plant{q: weather, rates: gentle, span: 100, parts: 5, every: 5, noise: 2}},
	{name: "too fast", thin: true, plant: plant{q: scaled(weather, 8), rates: gentle, span: 1000, parts: 6, every: 5, noise: 1}},
	{name: "rare state", plant: plant{q: [][]float64{{0, 0.3, 0.005}, {0.3, 0, 0.005}, {0.2, 0.2, 0}}, rates: gentle, span: 500, parts: 6, every: 5, noise: 2}},
	{name: "six readings each", thin: true, plant: plant{q: weather, rates: gentle, span: 365, parts: 40, every: 60, ragged: true, noise: 2}},
	{name: "three readings each", thin: true, plant: plant{q: weather, rates: gentle, span: 365, parts: 40, every: 150, ragged: true, noise: 2}},
	{name: "three unlike parts", thin: true, plant: plant{q: weather, rates: gentle, span: 730, parts: 3, every: 7, noise: 2, frail: 0.2}},
}

// tally counts, for each parameter, the intervals that held its true value.
type tally struct{ held, tried []float64 }

func (c *tally) add(k int, held bool) {
	for len(c.held) <= k {
		c.held, c.tried = append(c.held, 0), append(c.tried, 0)
	}
	if c.tried[k]++; held {
		c.held[k]++
	}
}

func (c tally) String() string {
	var held, tried float64
	worst := 1.0
	for k := range c.held {
		held, tried, worst = held+c.held[k], tried+c.tried[k], min(worst, c.held[k]/c.tried[k])
	}
	return fmt.Sprintf("%.1f%% (worst %.1f%%)", 100*held/tried, 100*worst)
}

// short reports whether any parameter was missed more often than a coverage of
// 92% could explain. The limit allows for some 200 such counts in all.
func (c tally) short() bool {
	for k := range c.held {
		if (distuv.Binomial{N: c.tried[k], P: 0.92}).CDF(c.held[k]) < 1e-4/200 {
			return true
		}
	}
	return false
}

// shrunk returns the rate with its interval narrowed, to plant an error.
func (r Rate) shrunk(share float64) Rate {
	high := math.Inf(1)
	if r.High != nil {
		high = r.Value + share*(*r.High-r.Value)
	}
	return Rate{r.Value, r.Value - share*(r.Value-r.Low), &high}
}

func TestIntervalsCover(t *testing.T) {
	alarms, fits := 0, 0
	for _, d := range designs {
		var moves, wear, planted tally
		var fired, cautioned int
		for seed := range uint64(*runs) {
			r := d.fit(t, seed)
			if r == nil {
				continue
			}
			for k, move := range r.Moves {
				names := levelNames(len(d.q))
				truth := d.q[slices.Index(names, move.From)][slices.Index(names, move.To)]
				moves.add(k, move.Rate.holds(truth))
				planted.add(k, move.Rate.shrunk(0.25).holds(truth))
			}
			for i, s := range r.States {
				if s.Wear != nil {
					wear.add(i, s.Wear.holds(d.rates[i]))
				}
			}
			if mentions(r.Warnings, "may be too narrow") || mentions(r.Warnings, "further apart") || mentions(r.Notes, "may miss differences") {
				cautioned++
			}
			if fits++; mentions(r.Warnings, "Markov chain") || mentions(r.Warnings, "no chain") || mentions(r.Warnings, "ran out") || mentions(r.Warnings, "on age") || mentions(r.Warnings, "every-change") {
				fired++
			}
		}
		alarms += fired
		t.Logf("%-24s generator %v, wear rates %v, false warnings %d, cautions on wear %d", d.name, moves, wear, fired, cautioned)
		if !d.thin && (moves.short() || wear.short()) {
			t.Errorf("%s: 95%% intervals cover too seldom: generator %v, wear rates %v", d.name, moves, wear)
		}
		if !d.thin && !planted.short() {
			t.Errorf("%s: intervals a quarter as wide would pass too: %v", d.name, planted)
		}
	}
	// The warnings are built to fire on a true model less than once in 1,000 fits.
	if (distuv.Poisson{Lambda: 1e-3 * float64(fits)}).Survival(float64(alarms)-0.5) < 1e-5 {
		t.Errorf("%d of %d true models were said to contradict the chain", alarms, fits)
	}
}
