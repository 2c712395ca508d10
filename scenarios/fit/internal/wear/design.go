package wear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wearsim/scenarios/fit/internal/markov"
)

// clock gives the time that one series has spent in each state up to a moment.
type clock struct {
	m      int
	table  *markov.Table // nil if each state holds until the next row
	series markov.Series
	totals []float64 // at each row
	row    int       // of the last answer: a part's next reading is usually near
}

func (c *clock) start(s markov.Series) {
	m := c.m
	c.series, c.row = s, 0
	c.totals = slices.Grow(c.totals[:0], len(s.Times)*m)[:len(s.Times)*m]
	clear(c.totals[:m])
	for n := 1; n < len(s.Times); n++ {
		c.within(n-1, s.Times[n], c.totals[n*m:][:m])
	}
}

// within sets dst to the totals at t, which lies after row n and not after the next.
func (c *clock) within(n int, t float64, dst []float64) {
	s := c.series
	if state := s.States[n]; c.table != nil {
		c.table.Occupancy(int(state), int(s.States[n+1]), t-s.Times[n], s.Times[n+1]-s.Times[n], dst)
	} else if clear(dst); state != markov.Unknown {
		dst[state] = t - s.Times[n]
	}
	floats.Add(dst, c.totals[n*c.m:][:c.m])
}

func (c *clock) at(t float64, dst []float64) {
	times := c.series.Times
	c.row = rowAt(times, t, c.row)
	if t <= times[c.row] || c.row == len(times)-1 {
		copy(dst, c.totals[c.row*c.m:])
		return
	}
	c.within(c.row, t, dst)
}

// rowAt returns the last row at or before t, or 0, galloping on from a hint.
func rowAt(times []float64, t float64, hint int) int {
	lo, hi := 0, len(times)
	if times[hint] <= t {
		lo = hint
		for stride := 1; lo+stride < len(times); stride *= 2 {
			if times[lo+stride] > t {
				hi = lo + stride
				break
			}
			lo += stride
		}
	}
	n, found := slices.BinarySearch(times[lo:hi], t)
	if found {
		return lo + n
	}
	return max(lo+n-1, 0)
}

// fillDesign sets each row of x to an increment's time in each state. The
// increments of one environment must be adjacent.
func fillDesign(x []float64, m int, table *markov.Table, log []markov.Series, parts []Part, increments []Increment) {
	c, current := clock{m: m, table: table}, -1
	before, after := make([]float64, m), make([]float64, m)
	var last Increment
	for n, inc := range increments {
		if e := parts[inc.Part].Environment; e != current {
			c.start(log[e])
			current = e
		}
		from, to := inc.span(parts)
		if n > 0 && last == (Increment{inc.Part, inc.End - 1}) {
			before, after = after, before
		} else {
			c.at(from, before)
		}
		c.at(to, after)
		floats.SubTo(x[n*m:][:m], after, before)
		last = inc
	}
}

// Screening sorts the increments into those that are used and those that are not.
type Screening struct {
	// Used keeps the increments of one environment together.
	Used []Increment
	// Negative counts the used increments that fall. LargeFalls lists those
	// among them that are too large for noise, yet do not end near zero.
	Negative   int
	LargeFalls []Increment
	// The rest are left out: they span a replacement, belong to a part with no
	// environment, reach outside its log, or lie in that log's gaps.
	Replaced, Orphans, Outside, InGaps []Increment
}

// Screen decides which increments can be used. A step of the environment's log
// longer than gap is a gap, and an increment may have half its time in those.
// It may have none in a stretch of unknown state.
func Screen(log []markov.Series, parts []Part, gap float64) *Screening {
	order := make([]int, len(parts))
	for p := range order {
		order[p] = p
	}
	slices.SortStableFunc(order, func(a, b int) int { return parts[a].Environment - parts[b].Environment })

	// A clock of its own times the gaps and the unknown stretches.
	const seen, inGap, unknown = 0, 1, 2
	c, current := clock{m: 3}, -1
	before, after := make([]float64, 3), make([]float64, 3)
	judge := newFallJudge(parts)
	s := &Screening{}
	for _, p := range order {
		part := parts[p]
		if part.Environment != current {
			current = part.Environment
			series := log[current]
			kinds := make([]uint8, len(series.Times))
			for n := range len(kinds) - 1 {
				switch {
				case series.States[n] == markov.Unknown:
					kinds[n] = unknown
				case series.Times[n+1]-series.Times[n] > gap:
					kinds[n] = inGap
				}
			}
			c.start(markov.Series{Times: series.Times, States: kinds})
		}
		for n := 1; n < len(part.Times); n++ {
			inc := Increment{int32(p), int32(n)}
			from, to := inc.span(parts)
			old, now := inc.readings(parts)
			if judge.replaced(old, now, to-from) {
				s.Replaced = append(s.Replaced, inc)
				continue
			}
			if current < 0 {
				s.Orphans = append(s.Orphans, inc)
				continue
			}
			c.at(from, before)
			c.at(to, after)
			floats.Sub(after, before)
			switch slack := 1e-6 * (to - from); {
			case math.Abs(floats.Sum(after)-(to-from)) > slack:
				s.Outside = append(s.Outside, inc)
			case after[unknown] > slack || after[inGap] > after[seen]:
				s.InGaps = append(s.InGaps, inc)
			default:
				s.Used = append(s.Used, inc)
				if now < old {
					s.Negative++
				}
				if judge.large(old, now) {
					s.LargeFalls = append(s.LargeFalls, inc)
				}
			}
		}
	}
	return s
}
