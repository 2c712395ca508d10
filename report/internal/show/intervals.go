package show

import (
	"wearsim/mdp"
	"wearsim/sim/study"
)

// Stretch is a range of readings over which a part is kept, and inspected again after one interval.
type Stretch struct{ From, To, Interval float64 }

// Stretches returns a state's steps in a solution's table of intervals, from a
// new part to the threshold. The first is a new part's, however short it is.
func Stretches(s *study.Solution, state int) (stretches []Stretch) {
	g, threshold := s.Scenario.Gauge(), s.Thresholds[state]
	for _, row := range s.Intervals {
		if row.State != s.States[state] {
			continue
		}
		if n := len(stretches); n > 0 {
			if mdp.Reached(g.Wear(row.Wear), g.Wear(threshold)) {
				break
			}
			stretches[n-1].To = row.Wear
		}
		stretches = append(stretches, Stretch{row.Wear, threshold, row.Interval})
	}
	return stretches
}
