// Package annuity converts between the values of new parts and their annuity:
// the running cost, by state of the environment, that has the same value.
//
// Every method of the solver takes the annuity ρ = G V(0) as its unknown. G is
// αI − Q, or A − B with Poisson inspections. Unlike V(0), ρ stays finite as the
// discount vanishes, where it tends to g − Qh for the long-run cost g and the
// relative values h (Puterman, Markov Decision Processes, 1994, chapter 8). So
// one set of equations serves both criteria, and reducible chains too.
package annuity

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
	"wearsim/mdp/exact/internal/mmatrix"
)

// Chain is the environment with its discount. It is read-only.
type Chain struct {
	model *mdp.Model
	// G = killing·I − speed·Q.
	killing, speed float64
	factors        mmatrix.Dense
	spared         []bool
	// nothing is the annuity below which a state with no wear to come is taken to
	// cost nothing in the long run. It is 0 if there is no such state, or a discount.
	nothing float64
}

// New returns the chain of a checked model.
func New(m *mdp.Model) *Chain {
	criterion := m.Criterion()
	c := &Chain{model: m, killing: criterion.Rate, speed: 1, spared: Spared(m)}
	if criterion.Basis == mdp.PerInspection {
		c.killing = m.InspectionRate * criterion.Complement
		if m.Timing == mdp.Coupled {
			c.speed = criterion.Factor
		}
	}
	if m.LongRun && slices.Contains(c.spared, true) {
		c.nothing = 1e-12 * slices.Max(m.ReactiveCost) / m.Inspections().Mean()
	}
	rows := make([][]float64, m.Size())
	for i, rates := range m.Generator {
		rows[i] = append(floats.ScaleTo(make([]float64, len(rates), len(rates)+1), c.speed, rates), max(c.killing, mmatrix.Vanishing))
	}
	c.factors = mmatrix.FactorDense(rows)
	return c
}

// Of returns G v. Taking differences first keeps the digits of a level v.
func (c *Chain) Of(v []float64) []float64 {
	annuity := make([]float64, len(v))
	for i, rates := range c.model.Generator {
		for j, rate := range rates {
			annuity[i] += c.speed * rate * (v[i] - v[j])
		}
		annuity[i] += c.killing * v[i]
	}
	return annuity
}

// Values returns what an annuity is worth from each state: its discounted total,
// or its long-run mean.
func (c *Chain) Values(annuity []float64) []float64 {
	values := slices.Clone(annuity)
	for i, spared := range c.spared {
		if spared && math.Abs(values[i]) < c.nothing {
			values[i] = 0
		}
	}
	c.factors.Solve(values)
	if c.model.LongRun {
		floats.Scale(mmatrix.Vanishing, values)
	}
	for i, value := range values {
		if math.Abs(value) < c.nothing*math.Sqrt(mmatrix.Vanishing) { // all that the way to such states leaves
			values[i] = 0
		}
	}
	return values
}

// Relative returns the relative values h of an annuity in the long run. Their
// own long-run mean is 0.
func (c *Chain) Relative(annuity []float64) []float64 {
	h := floats.SubTo(make([]float64, len(annuity)), annuity, c.Values(annuity))
	c.factors.SolveRelative(h)
	floats.Sub(h, c.Values(h))
	return h
}

// Share returns errors in some values as a share of the largest value or, if that
// is more, the error that they put in the cost from the start law as a share of that
// cost. A start from which no wear can come has no such error.
func (c *Chain) Share(errors, values []float64) float64 {
	var miss, cost float64
	for i, chance := range c.model.Start {
		if !c.spared[i] {
			miss, cost = miss+chance*math.Abs(errors[i]), cost+chance*math.Abs(values[i])
		}
	}
	share := func(miss, cost float64) float64 {
		if cost == 0 && c.nothing > 0 {
			return 0
		}
		return miss / max(cost, 1e-300)
	}
	return max(share(floats.Norm(errors, math.Inf(1)), floats.Norm(values, math.Inf(1))), share(miss, cost))
}

// Killing returns the rate of the discount: the sum of each row of G.
func (c *Chain) Killing() float64 { return c.killing }

// Generator returns −G, row by row.
func (c *Chain) Generator() []float64 { return Generator(c.model, c.speed, c.killing) }

// Generator returns speed·Q − killing·I, row by row.
func Generator(m *mdp.Model, speed, killing float64) []float64 {
	g := slices.Concat(m.Generator...)
	floats.Scale(speed, g)
	for i := range m.Size() {
		g[i*m.Size()+i] -= killing
	}
	return g
}

// Poisson returns, row by row, the two matrices of a model with Poisson
// inspections: −A generates what happens between two of them, and B holds their
// discounted rates.
func Poisson(m *mdp.Model) (minusA, b []float64) {
	q, criterion := m.InspectionRate, m.Criterion()
	ending, factor := q, criterion.Factor
	if criterion.Basis == mdp.PerTime {
		ending, factor = q+criterion.Rate, 1
	}
	if m.Timing == mdp.Coupled {
		return Generator(m, 0, ending), Generator(m, factor, -factor*q)
	}
	return Generator(m, 1, ending), Generator(m, 0, -factor*q)
}

// PerPeriod returns the cost at each inspection that adds 1 to every value. With a
// list, inspections come at the shortest interval.
func PerPeriod(m *mdp.Model) float64 {
	if m.LongRun {
		return m.Inspections().Mean()
	}
	return m.Criterion().Complement
}

// Spared marks the states from which no wear can ever come.
func Spared(m *mdp.Model) []bool {
	spared := make([]bool, m.Size())
	for i, rate := range m.WearRates {
		spared[i] = rate == 0
		if spared[i] {
			for j, reached := range m.Reachable(i) {
				spared[i] = spared[i] && !(reached && m.WearRates[j] > 0)
			}
		}
	}
	return spared
}
