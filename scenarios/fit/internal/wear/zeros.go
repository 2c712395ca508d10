package wear

import (
	"math"
	"slices"
)

// zeroIsNoReading reports whether the readings fall, and all that are not 0 stay
// so far above it that no part can have worn down to it between two of them.
func zeroIsNoReading(parts []Part) bool {
	top, seen := math.Inf(-1), false
	for _, p := range parts {
		for _, level := range p.Levels {
			if level == 0 {
				seen = true
			} else {
				top = max(top, level)
			}
		}
	}
	if !seen || top > 0 {
		return false
	}
	var steps, readings []float64
	eachStep(parts, func(p Part, n int) {
		if p.Levels[n] != 0 && p.Levels[n-1] != 0 {
			steps, readings = append(steps, math.Abs(p.Levels[n]-p.Levels[n-1])), append(readings, -p.Levels[n])
		}
	})
	return steps != nil && -top > max(4*median(steps), median(readings)/4)
}

// zeros lists a part's readings of 0. One stays if there is no other, and gives no increment.
func zeros(p Part) (found []int) {
	for n, level := range p.Levels {
		if level == 0 && len(found) < len(p.Levels)-1 {
			found = append(found, n)
		}
	}
	return found
}

// Uncensor allows for a noisy gauge that shows 0 for all that lies below, which
// would flatten the start of each life. It returns how many readings it changed;
// the sample, whose curve must be straight, is then out of date.
//
// Where wear passes evenly through the first few deviations σ of the error, the
// mean of the readings that were cut off is −σ√(2π)/4.
func (s *Sample) Uncensor() (changed int) {
	parts, deviation := s.data.Parts, math.Sqrt(s.fit.gauge)
	returns, firstsAreZero := 0, true
	for _, p := range parts {
		firstsAreZero = firstsAreZero && p.Levels[0] == 0
		for n, level := range p.Levels {
			if level < 0 {
				return 0
			}
			if n > 0 && level == 0 && p.Levels[n-1] > 0 && p.Levels[n-1] < 3*deviation && !p.renewedAt(n) {
				returns++
			}
		}
	}
	if returns < 3 {
		return 0
	}
	for k := range parts {
		p := &parts[k]
		p.Levels = slices.Clone(p.Levels)
		for n, level := range p.Levels {
			// A new part may be written down as 0 without being measured.
			if level == 0 && !(firstsAreZero && len(parts) > 3 && (n == 0 || p.renewedAt(n))) {
				p.Levels[n], changed = -deviation*math.Sqrt(2*math.Pi)/4, changed+1
			}
		}
	}
	return changed
}
