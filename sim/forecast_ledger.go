package sim

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

const (
	// A ledger keeps at most so many numbers, and so many rows, for its quantiles.
	maxKeptNumbers, maxKeptRows = 8e6, 20_000
	// maxMixing is the most additions to spend on mixing runs.
	maxMixing = 1e8
)

// ledger takes the rows of a forecast's runs, group by group. It follows the mean
// and variance of each column's sum over a run, and keeps the first runs whole.
type ledger struct {
	width, groups int

	runs           int
	means, squares []float64
	// open sums the rows so far of the run that is coming in.
	open     []float64
	openRows int
	kept     [][]float64
}

func newLedger(width, groups int) *ledger {
	return &ledger{width: width, groups: groups, means: make([]float64, width), squares: make([]float64, width), open: make([]float64, width)}
}

func (l *ledger) add(row []float64) {
	if len(l.kept) < min(maxKeptNumbers/l.width, maxKeptRows) {
		l.kept = append(l.kept, slices.Clone(row))
	}
	floats.Add(l.open, row)
	if l.openRows++; l.openRows < l.groups {
		return
	}
	l.runs++
	for k, x := range l.open { // Welford's update
		step := x - l.means[k]
		l.means[k] += step / float64(l.runs)
		l.squares[k] += step * (x - l.means[k])
	}
	clear(l.open)
	l.openRows = 0
}

// estimate returns the interval for a column's mean, with a further standard error.
func (l *ledger) estimate(column int, unseen, quantile float64) Estimate {
	mean, n := l.means[column], float64(l.runs)
	se := math.Hypot(math.Sqrt(l.squares[column]/n/(n-1)), unseen)
	return Estimate{Mean: mean, StdError: se, Low: mean - quantile*se, High: mean + quantile*se}
}

// ranges describes each column.
//
// Groups are independent, so taking each from a run of its own choosing gives one
// more history of the fleet. A few dozen runs of a large fleet, mixed in that way,
// fix its quantiles as well as a thousand would alone.
func (l *ledger) ranges(k key, quantile float64) []Range {
	runs := min(len(l.kept)/l.groups, l.runs)
	histories, tail := runs, 0.05
	if l.groups > 1 {
		histories = min(max(maxMixing/(l.groups*l.width), 400), 8000)
		// Mixed histories lie about the mean of the runs, which is itself in error,
		// and are a little too close to it. This makes up for both, to first order.
		tail = distuv.UnitNormal.CDF(distuv.UnitNormal.Quantile(tail) * math.Sqrt(float64(runs+1)/float64(runs-1)))
	}
	var random variates
	random.reset(k)
	picks := make([]int32, histories*l.groups)
	for at := range picks {
		run := at
		if l.groups > 1 {
			run = random.IntN(runs)
		}
		picks[at] = int32(run*l.groups + at%l.groups)
	}

	// A fresh history falls below the r-th of n with chance r/(n+1).
	low := max(int(math.Round(tail*float64(histories+1))), 1) - 1
	ranges, column, sums := make([]Range, l.width), make([]float64, len(l.kept)), make([]float64, histories)
	for c := range ranges {
		for at, row := range l.kept {
			column[at] = row[c]
		}
		for h := range sums {
			sum := 0.0
			for _, at := range picks[h*l.groups:][:l.groups] {
				sum += column[at]
			}
			sums[h] = sum
		}
		slices.Sort(sums)
		ranges[c] = Range{Estimate: l.estimate(c, 0, quantile), Q05: sums[low], Q50: sums[histories/2], Q95: sums[histories-1-low]}
		ranges[c].Low = max(ranges[c].Low, 0)
	}
	return ranges
}
