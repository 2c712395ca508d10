package particle

import (
	"math"
	"slices"

	"wearsim/mdp"
)

// tilt says how much more a part matters the nearer it is to its end. If the
// discount leaves only exp(−depth) of a whole life, a part that has come the
// share g of the way is worth about exp(depth·g) times a new one. Without a
// tilt, a population would lose the few fast lives that such a cost comes from.
// The weights make up for it, so it bears only on the variance.
type tilt struct {
	depth float64
	// perWear and perAge turn a wear and an age into a place in worth.
	perWear, perAge float64
	// worth is relative to a part at its end. It is nil for no tilt.
	worth []float64
}

const (
	// leastDepth is the depth from which a tilt repays its time.
	leastDepth = 1.5
	// Past trustedDepth a cost can hinge on a rare run of states, which a tilt
	// by wear and age does not favour.
	trustedDepth = 40
	tiltSteps    = 2048
)

// setTilt suits the tilt to lives of which the discount left the share kept.
// Long steps gain so much worth that they are drawn more often, at less weight.
func (d *dynamics) setTilt(kept float64) {
	d.tilt = newTilt(d, kept)
	for i := range d.states {
		s, rate := &d.states[i], d.periodRate
		if d.Model.Timing == mdp.Independent {
			rate = 1 / s.meanStay
		}
		gain := d.tilt.depth * max(s.rate*d.tilt.perWear, d.tilt.perAge) / tiltSteps
		s.stretch = min(gain, 0.9*rate)
		s.drawRate = rate - s.stretch
		s.meanDraw = 1 / s.drawRate
	}
}

func newTilt(d *dynamics, kept float64) tilt {
	furthest := slices.Max(d.WearLimits) / d.Model.WearLimit
	depth := min(-math.Log(kept), 300)
	if kept == 0 || depth < leastDepth || furthest == 0 || d.AgeLimit == 0 {
		return tilt{}
	}
	t := tilt{depth: depth, perWear: tiltSteps / furthest, perAge: tiltSteps / d.AgeLimit, worth: make([]float64, tiltSteps+1)}
	t.worth[tiltSteps] = 1
	ratio := math.Exp(-depth / tiltSteps)
	for k := tiltSteps; k > 0; k-- {
		t.worth[k-1] = t.worth[k] * ratio
	}
	return t
}

func (t *tilt) of(p *particle) float64 {
	return t.worth[int(lesser(greater(p.wear*t.perWear, p.age*t.perAge), tiltSteps))]
}
