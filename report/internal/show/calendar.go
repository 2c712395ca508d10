package show

import (
	"math"

	"wearsim/scenarios"
)

// CalendarUnit returns the year or else the month, with its length in the scenario's
// unit, if a time is a whole number of them, and at least fewest. For any other
// time it returns the scenario's own unit.
func CalendarUnit(u scenarios.Units, time, fewest float64) (name string, length float64) {
	if perYear, known := u.PerYear(); known {
		for k, length := range []float64{perYear, perYear / 12} {
			if count := time / length; isWhole(count) && math.Round(count) >= fewest && count < 1e6 {
				return []string{"year", "month"}[k], length
			}
		}
	}
	return u.Time, 1
}
