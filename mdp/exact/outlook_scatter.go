package exact

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/interp"

	"wearsim/mdp"
	"wearsim/mdp/exact/internal/life"
)

// A part with scatter and a wear y left fails when its mean wear has grown by S,
// the time at which a gamma process first passes y. S owes nothing to the
// environment. So any mean over its life is that of a part with no scatter and
// S left, averaged over S.

const (
	// The averages are tabulated over 30 halvings of y, down to [mdp.Slack].
	knotsPerHalving = 12
	mixtureKnots    = 30*knotsPerHalving + 1
	mixtureNodes    = 96
)

// withoutScatter returns a model with no scatter that covers every S, and the
// function that averages one of its curves.
func withoutScatter(m *mdp.Model) (*mdp.Model, func(*curve) byWearLeft) {
	if m.WearScatter == 0 {
		return m, func(c *curve) byWearLeft { return c }
	}
	smooth := *m
	smooth.WearScatter = 0
	logs := make([]float64, mixtureKnots)
	nodes, weights := make([][]float64, mixtureKnots), make([][]float64, mixtureKnots)
	for k := range logs {
		y := m.WearLimit * math.Exp2(float64(k+1-mixtureKnots)/knotsPerHalving)
		logs[k] = math.Log(y)
		nodes[k], weights[k] = passageRule(y, m.WearScatter)
		smooth.WearLimit = max(smooth.WearLimit, slices.Max(nodes[k]))
	}
	return &smooth, func(c *curve) byWearLeft {
		table := make(mixture, m.Size())
		for i := range table {
			means := make([]float64, mixtureKnots)
			for k := range means {
				for j, s := range nodes[k] {
					means[k] += weights[k][j] * c.entry(i, s)
				}
			}
			_ = table[i].Fit(logs, means) // it returns no error but nil
		}
		return table
	}
}

// mixture holds an average over S for each state, against ln y.
type mixture []interp.AkimaSpline

func (t mixture) entry(state int, left float64) float64 { return t[state].Predict(math.Log(left)) }

// passageRule returns a quadrature rule for S. It is the trapezoidal rule in u,
// where ln S is a multiple of sinh u about its middle. The density comes from
// fourth-order differences of the distribution function, so the weights sum to 1.
func passageRule(y, scatter float64) (nodes, weights []float64) {
	middle := y + scatter/(2+math.Log1p(scatter/y))
	spread := min(math.Sqrt(scatter/middle), 0.5)
	lo := math.Asinh(math.Log(max(1-12*spread, 1e-9)) / spread)
	hi := math.Asinh(math.Log1p(12*spread+90*spread*spread) / spread)
	if spread < 1e-7 {
		return []float64{y}, []float64{1}
	}
	at := func(k float64) float64 { return middle * math.Exp(spread*math.Sinh(lo+(hi-lo)*k/mixtureNodes)) }
	chances := make([]float64, mixtureNodes+3) // at the edges −1, 0, 1, … of the cells
	for k := range chances {
		switch {
		case k >= mixtureNodes:
			chances[k] = 1
		case k > 2:
			chances[k] = life.Exceeds(at(float64(k-1)), scatter, y)
		}
	}
	for k := range mixtureNodes {
		nodes = append(nodes, at(float64(k)+0.5))
		weights = append(weights, (27*(chances[k+2]-chances[k+1])-(chances[k+3]-chances[k]))/24)
	}
	return nodes, weights
}

// steadyWithin returns the chance, from each state, that the wear rate does not
// change within a time up to the longest. The inverter is only slower without
// them, so they are 0 where they cannot be had.
func steadyWithin(m *mdp.Model, longest float64) func(time float64) []float64 {
	c, err := steadyChance(m, slices.Repeat([]float64{1}, m.Size()), longest)
	return func(time float64) []float64 {
		chances := make([]float64, m.Size())
		for i := 0; err == nil && i < len(chances); i++ {
			chances[i] = c.entry(i, time)
		}
		return chances
	}
}

// timesPerHalving is how many times in each band get a knot.
const timesPerHalving = 32

// tabulateByTime fills the table of a model with scatter, where only the wear in
// a given time has a transform. A part with y left has failed by the time t with
// chance p if y is the (1−p)-quantile of the wear in that time.
func (q *Quantiles) tabulateByTime(open []*column, tail float64) error {
	o, m := q.outlook, q.outlook.model
	// By Markov's inequality, every part has failed or come to rest long before top.
	top := 0.0
	for i := range m.Size() {
		top = max(top, o.mean.entry(i, m.WearLimit)/tail)
	}
	if slices.Contains(o.maySurvive, true) {
		top *= 16
	}
	inverter := life.NewInverter(life.WearByTime(m.Generator, m.WearRates, m.WearScatter), top, tail)
	steady := steadyWithin(m, top)
	floor, ceiling := mdp.Slack*m.WearLimit, 1.1*m.WearLimit

	for ; len(open) > 0 && top > 0; top /= 2 {
		var law *life.Law
		needed, closed := slices.Clone(open), map[*column]bool{}
		for cells := life.Cells / 2; cells < life.Cells && len(needed) > 0; cells += life.Cells / 2 / timesPerHalving {
			time := top * float64(cells) / life.Cells
			law = inverter.Law(cells, steady(time), law)
			for k, c := range needed {
				guess := ceiling
				if len(c.knots) > 0 {
					guess = c.knots[len(c.knots)-1].left
				}
				left, uncertainty, err := law.Quantile(c.state, 1-c.level, guess, floor, ceiling)
				if err != nil {
					return err
				}
				q.Error = max(q.Error, uncertainty+bendTolerance)
				c.knots = append(c.knots, knot{left, time})
				closed[c] = closed[c] || left == floor
				if left == ceiling { // so it is at every later time
					needed[k] = nil
				}
			}
			needed = slices.DeleteFunc(needed, func(c *column) bool { return c == nil })
		}
		open = slices.DeleteFunc(open, func(c *column) bool { return closed[c] })
		inverter.NextBand()
	}
	for _, c := range q.columns { // rounding must not let the wear fall as time goes on
		slices.SortFunc(c.knots, func(a, b knot) int { return cmp.Compare(a.time, b.time) })
		for k := 1; k < len(c.knots); k++ {
			c.knots[k].left = max(c.knots[k].left, c.knots[k-1].left)
		}
	}
	return nil
}
