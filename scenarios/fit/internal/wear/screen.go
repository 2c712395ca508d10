// Package wear estimates the rate of wear in each state of an environment, from
// the increments between a part's readings and the time that it spent in each
// state meanwhile.
package wear

import (
	"math"
	"slices"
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
