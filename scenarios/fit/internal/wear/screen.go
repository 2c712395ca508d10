// Package wear estimates the rate of wear in each state of an environment, from
// the increments between a part's readings and the time that it spent in each
// state meanwhile.
package wear

import (
	"math"
	"slices"
	"sort"

	"wearsim/scenarios/fit/internal/markov"
)

// Part holds the readings of one unit. Its times rise strictly.
type Part struct {
	Times, Wear []float64
	// Environment is the index of its series in the environment's log, or −1 if it has none.
	Environment int
	// Group is shared by parts whose errors may be related, as when their logs are copies.
	Group int
}

// Increment is the step from a part's reading End−1 to its reading End.
type Increment struct{ Part, End int32 }

func (inc Increment) span(parts []Part) (from, to float64) {
	return parts[inc.Part].Times[inc.End-1], parts[inc.Part].Times[inc.End]
}

func (inc Increment) readings(parts []Part) (before, after float64) {
	return parts[inc.Part].Wear[inc.End-1], parts[inc.Part].Wear[inc.End]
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
	Replaced, Unmatched, Outside, InGaps []Increment
}

// Screen decides which increments can be used. A step of the environment's log
// longer than gap is a gap, and an increment may have half its time in those.
// It may have none in a stretch of unknown state.
func Screen(log []markov.Series, parts []Part, gap float64) *Screening {
	order, readings := make([]int, len(parts)), 0
	for p := range order {
		order[p], readings = p, readings+len(parts[p].Times)
	}
	slices.SortStableFunc(order, func(a, b int) int { return parts[a].Environment - parts[b].Environment })

	s, judge := &Screening{Used: make([]Increment, 0, readings)}, newFallJudge(parts)
	current := -1
	var times []float64
	var gaps, unknown stretches
	for _, p := range order {
		if e := parts[p].Environment; e != current {
			current, times = e, log[e].Times
			gaps, unknown = nil, nil
			for n := 1; n < len(times); n++ {
				if log[e].States[n-1] == markov.Unknown {
					unknown.add(times[n-1], times[n])
				} else if times[n]-times[n-1] > gap {
					gaps.add(times[n-1], times[n])
				}
			}
		}
		for n := 1; n < len(parts[p].Times); n++ {
			inc := Increment{int32(p), int32(n)}
			from, to := inc.span(parts)
			before, after := inc.readings(parts)
			switch slack := 1e-6 * (to - from); {
			case judge.replaced(before, after, to-from):
				s.Replaced = append(s.Replaced, inc)
			case current < 0:
				s.Unmatched = append(s.Unmatched, inc)
			case from < times[0]-slack || to > times[len(times)-1]+slack:
				s.Outside = append(s.Outside, inc)
			case unknown.until(to)-unknown.until(from) > slack || gaps.until(to)-gaps.until(from) > (to-from)/2:
				s.InGaps = append(s.InGaps, inc)
			default:
				s.Used = append(s.Used, inc)
				if after < before {
					s.Negative++
				}
				if judge.large(before, after) {
					s.LargeFalls = append(s.LargeFalls, inc)
				}
			}
		}
	}
	return s
}

// stretches are spans of time, in order and apart.
type stretches []stretch

type stretch struct {
	from, to float64
	earlier  float64 // the length of all before it
}

func (s *stretches) add(from, to float64) { *s = append(*s, stretch{from, to, s.until(from)}) }

// until returns how much of the time before t they take up.
func (s stretches) until(t float64) float64 {
	n := sort.Search(len(s), func(n int) bool { return s[n].from >= t }) - 1
	if n < 0 {
		return 0
	}
	return s[n].earlier + min(t, s[n].to) - s[n].from
}

// fallJudge tells a replacement from noise. Near zero, noise alone can take a
// reading to a fraction of the one before, and dropping those falls would bias
// the rates upwards. So a fall must also be too large to be noise.
type fallJudge struct {
	noise float64 // the largest fall that passes for noise
	speed float64 // a typical rate of wear
}

func newFallJudge(parts []Part) fallJudge {
	var peaks, dips []float64
	var rise, time float64
	for _, p := range parts {
		peaks = append(peaks, slices.Max(p.Wear))
		for n := 1; n < len(p.Wear); n++ {
			before, after := p.Wear[n-1], p.Wear[n]
			if after >= before {
				rise, time = rise+after-before, time+p.Times[n]-p.Times[n-1]
			} else if after > before/2 {
				dips = append(dips, before-after)
			}
		}
	}
	peak := max(median(peaks), 0)
	j := fallJudge{noise: peak / 10}
	if len(dips) >= 5 { // ten times the median dip is about five standard deviations
		j.noise = min(max(j.noise/2, 10*median(dips)), peak/2)
	}
	if time > 0 {
		j.speed = rise / time
	}
	return j
}

func (j fallJudge) large(before, after float64) bool { return before-after > j.noise }

// replaced allows for the wear that a new part may have taken by its first reading.
func (j fallJudge) replaced(before, after, elapsed float64) bool {
	return j.large(before, after) && after <= math.Max(before/4, 2*j.speed*elapsed) && after <= 0.75*before
}

func median(x []float64) float64 {
	if len(x) == 0 {
		return 0
	}
	slices.Sort(x)
	return x[len(x)/2]
}
