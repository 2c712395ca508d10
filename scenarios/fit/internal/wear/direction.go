package wear

import (
	"cmp"
	"math"
)

// Direction returns 1 if the levels rise as the parts wear, −1 if they fall, and
// whether that is beyond doubt.
//
// It is a sign test. A replacement is one step against many, so neighbours
// decide if they can; where the gauge's error drowns a step, readings further
// apart do.
func Direction(parts []Part) (sign float64, clear bool) {
	votes, net := 0.0, 0.0
	for _, p := range parts {
		net += p.Levels[len(p.Levels)-1] - p.Levels[0]
	}
	for lag := 1; ; lag *= 2 {
		var sum, changes, pairs float64
		for _, p := range parts {
			for n := lag; n < len(p.Levels); n++ {
				step := float64(cmp.Compare(p.Levels[n], p.Levels[n-lag]))
				sum, changes, pairs = sum+step, changes+step*step, pairs+1
			}
		}
		if pairs == 0 {
			break
		}
		// Under noise alone the sum has the variance changes/3. A lag that is most of a
		// life gives the wrong sign, and the log's whole course must then bear it out.
		if sum*sum > 5*changes && (lag == 1 || sum*net > 0) {
			return math.Copysign(1, sum), true
		}
		votes += sum / float64(lag)
	}
	return math.Copysign(1, cmp.Or(votes, net, 1)), false
}
