package cells

import (
	"gonum.org/v1/gonum/floats"

	"wearsim/mdp/exact/internal/flow"
	"wearsim/mdp/exact/internal/scalar"
)

// Bounds returns, for each state, the least wear at which the reactive cost
// expected by the next inspection reaches the preventive cost, or ψ if there is none.
func (p *Problem) Bounds() []float64 {
	c1, c2 := p.model.PreventiveCost, p.model.ReactiveCost
	law := p.periods[0].law
	// The expected cost is certain, less the mass that leaves the part working.
	certain, weights := c2, append(append([]float64{}, c2...), 0)
	if p.evident {
		weights = append(weights[:p.n], p.chain.Of(c2)...)
	} else {
		certain = flow.Times(law.Total, weights, len(weights))
	}
	law = law.Times(weights)
	reached := func(wear float64) []bool {
		expected := law.Below(p.limit - wear)
		floats.SubTo(expected, certain, expected)
		flags := make([]bool, p.n)
		for i := range flags {
			flags[i] = expected[i] >= c1[i] || c1[i] == 0
		}
		return flags
	}

	// With evident failures and costs by state, that cost need not rise with the wear.
	scans := 1
	if p.evident {
		scans = 128
	}
	bounds, found := p.vector(), make([]bool, p.n)
	floats.AddConst(p.model.WearLimit, bounds)
	for k, below := 0, 0.0; k <= scans; k++ {
		wear := p.limit * (1 - 1e-12) * float64(k) / float64(scans)
		for i, is := range reached(wear) {
			if is && !found[i] {
				found[i] = true
				bounds[i] = p.stated(scalar.Switch(func(x float64) bool { return reached(x)[i] }, below, wear, 1e-12*p.limit))
			}
		}
		below = wear
	}
	return bounds
}
