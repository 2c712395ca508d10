// Package wear estimates how parts wear, from their readings and the time that
// each spent in each state of its environment.
//
// The work goes in this order. [Direction] and [Clean] make the readings rise,
// and mark the replacements. [Screen] picks the increments that the environment's
// log covers. [Data.Rates] regresses them on the time in each state. A [Sample] of
// the parts' paths then tells how the readings bend, what the rates leave
// unexplained, and how long the parts live; and the rates are fitted again in
// that light.
package wear

import (
	"slices"
	"sort"

	"wearsim/scenarios/fit/internal/markov"
)

// Part holds the readings of one unit. Its times rise strictly.
type Part struct {
	// Levels are the readings, with their sign changed if they fall as it wears.
	Times, Levels []float64
	// Falls lists, in order, the readings that start anew after a lasting fall.
	Falls []Fall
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

// Follows reports whether the increment starts where another ends.
func (inc Increment) Follows(other Increment) bool { return other == Increment{inc.Part, inc.End - 1} }

// Screening sorts the increments into those that are used and those that are not.
type Screening struct {
	// Used keeps the increments of one environment together.
	Used []Increment
	// Negative counts the used increments that fall.
	Negative int
	// The rest are left out: they span a replacement or a repair, belong to a part
	// with no environment, reach outside its log, or lie in that log's gaps.
	Replaced, Repaired, Unmatched, Outside, InGaps []Increment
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

	s := &Screening{Used: make([]Increment, 0, readings)}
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
		falls := parts[p].Falls
		for n := 1; n < len(parts[p].Times); n++ {
			inc := Increment{int32(p), int32(n)}
			from, to := inc.span(parts)
			switch slack := 1e-6 * (to - from); {
			case len(falls) > 0 && falls[0].At == n:
				if falls[0].Replaced {
					s.Replaced = append(s.Replaced, inc)
				} else {
					s.Repaired = append(s.Repaired, inc)
				}
				falls = falls[1:]
			case current < 0:
				s.Unmatched = append(s.Unmatched, inc)
			case from < times[0]-slack || to > times[len(times)-1]+slack:
				s.Outside = append(s.Outside, inc)
			case unknown.until(to)-unknown.until(from) > slack || gaps.until(to)-gaps.until(from) > (to-from)/2:
				s.InGaps = append(s.InGaps, inc)
			default:
				s.Used = append(s.Used, inc)
				if parts[p].Levels[n] < parts[p].Levels[n-1] {
					s.Negative++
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
