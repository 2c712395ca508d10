package particle

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
)

// splittingRatio is the ratio of the costs from which a population needs an importance.
const splittingRatio = 30

// importance guesses how many times more a part may cost than one that is sure
// to be replaced in time. With independent timing a part can pass its limit and
// go on for many steps, ever lighter, to a failure that is rare but very costly.
// Resampling keeps such parts by this guess, which bears only on the variance.
//
// A part fails if no inspection comes while it uses up the wear that it has
// left. The guess is the chance of that at its own state's rate, plus the mean
// of that chance over the states, times the ratio of the costs.
type importance struct {
	ratio float64
	// own holds a row for each state, and mean one more. Along a row the wear
	// that is left falls by a fixed factor.
	own, mean []float64
}

const (
	// A row has 2^cellBits cells in each of octaves halvings.
	cellBits, octaves = 5, 24
	rowCells          = octaves << cellBits
	// firstCell holds the leading bits of 1.0.
	firstCell = 1023 << cellBits
)

func newImportance(m *mdp.Model, periodRate, ratio float64) *importance {
	h := &importance{ratio: ratio, own: make([]float64, m.Size()*rowCells), mean: make([]float64, rowCells)}
	for i, rate := range m.WearRates {
		for k := range rowCells {
			left := math.Float64frombits(uint64(firstCell-k) << (52 - cellBits))
			h.own[i*rowCells+k] = ratio * math.Exp(-periodRate*left*m.WearLimit/rate)
		}
	}
	return h
}

// learn takes the mean over the states with these weights.
func (h *importance) learn(weights []float64) {
	clear(h.mean)
	total := max(floats.Sum(weights), negligibleDiscount)
	for i, weight := range weights {
		floats.AddScaled(h.mean, weight/total, h.own[i*rowCells:][:rowCells])
	}
}

func (h *importance) of(p *particle) float64 {
	k := min(firstCell-int(math.Float64bits(1-p.wear)>>(52-cellBits)), rowCells-1)
	return 1 + h.own[int(p.state)*rowCells+k] + h.mean[k]
}
