package wear

import (
	"slices"

	"wearsim/scenarios/fit/internal/markov"
)

// occupancy gives the occupation times of one series: how long it has spent in
// each state up to a moment.
type occupancy struct {
	m      int
	table  *markov.Table // nil if each state holds until the next row
	series markov.Series
	totals []float64 // at each row
	row    int       // of the last answer: a part's next reading is usually near
}

func (c *occupancy) start(s markov.Series) {
	m := c.m
	c.series, c.row = s, 0
	c.totals = slices.Grow(c.totals[:0], len(s.Times)*m)[:len(s.Times)*m]
	clear(c.totals[:m])
	for n := 1; n < len(s.Times); n++ {
		c.within(n-1, s.Times[n], c.totals[n*m:][:m])
	}
}

// within sets dst to the totals at t, which lies after row n and not after the next.
func (c *occupancy) within(n int, t float64, dst []float64) {
	s := c.series
	if state := s.States[n]; c.table != nil {
		c.table.Occupancy(int(state), int(s.States[n+1]), t-s.Times[n], s.Times[n+1]-s.Times[n], dst)
	} else if clear(dst); state != markov.Unknown {
		dst[state] = t - s.Times[n]
	}
	for k, total := range c.totals[n*c.m:][:c.m] {
		dst[k] += total
	}
}

func (c *occupancy) at(t float64, dst []float64) {
	times := c.series.Times
	c.row = rowAt(times, t, c.row)
	if t <= times[c.row] || c.row == len(times)-1 {
		copy(dst, c.totals[c.row*c.m:])
		return
	}
	c.within(c.row, t, dst)
}

// rowAt returns the last row at or before t, or 0. It guesses from the mean step
// and the last answer, and widens the guess until it holds: in a long log, a
// plain binary search would miss the cache at every turn.
func rowAt(times []float64, t float64, hint int) int {
	last := len(times) - 1
	if t <= times[0] {
		return 0
	}
	if t >= times[last] {
		return last
	}
	lo := min(max(hint+int((t-times[hint])/(times[last]-times[0])*float64(last)), 0), last-1)
	hi := lo + 1
	for stride := 1; times[lo] > t; stride *= 2 {
		lo, hi = max(lo-stride, 0), lo
	}
	for stride := 1; times[hi] <= t; stride *= 2 {
		lo, hi = hi, min(hi+stride, last)
	}
	for hi-lo > 1 {
		if middle := (lo + hi) / 2; times[middle] <= t {
			lo = middle
		} else {
			hi = middle
		}
	}
	return lo
}

// fillDesign sets each row of x to an increment's time in each state. The
// increments of one environment must be adjacent.
func (c *occupancy) fillDesign(x []float64, table *markov.Table, log []markov.Series, parts []Part, increments []Increment) {
	m, current := c.m, -1
	c.table = table
	before, after := make([]float64, m), make([]float64, m)
	var last Increment
	for n, inc := range increments {
		if e := parts[inc.Part].Environment; e != current {
			c.start(log[e])
			current = e
		}
		from, to := inc.span(parts)
		if n > 0 && inc.Follows(last) {
			before, after = after, before
		} else {
			c.at(from, before)
		}
		c.at(to, after)
		for k := range after {
			x[n*m+k] = after[k] - before[k]
		}
		last = inc
	}
}
