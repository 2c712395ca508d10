package exact_test

import (
	"math"
	"math/big"
	"slices"

	"wearsim/mdp"
)

// This file values a threshold policy by the textbook formulas, with a dense
// exponential for each segment, in so many digits that no care is needed. It
// shares nothing with the solver.

const bits = 512

type matrix [][]*big.Float

func num(x float64) *big.Float       { return new(big.Float).SetPrec(bits).SetFloat64(x) }
func add(a, b *big.Float) *big.Float { return new(big.Float).Add(a, b) }
func sub(a, b *big.Float) *big.Float { return new(big.Float).Sub(a, b) }
func mul(a, b *big.Float) *big.Float { return new(big.Float).Mul(a, b) }
func quo(a, b *big.Float) *big.Float { return new(big.Float).Quo(a, b) }

func float(x *big.Float) float64 {
	f, _ := x.Float64()
	return f
}

func when(condition bool, x *big.Float) *big.Float {
	if condition {
		return x
	}
	return num(0)
}

func build(rows, columns int, entry func(i, j int) *big.Float) matrix {
	m := make(matrix, rows)
	for i := range m {
		for j := range columns {
			m[i] = append(m[i], entry(i, j))
		}
	}
	return m
}

func (a matrix) each(entry func(i, j int) *big.Float) matrix { return build(len(a), len(a[0]), entry) }

func (a matrix) plus(b matrix) matrix {
	return a.each(func(i, j int) *big.Float { return add(a[i][j], b[i][j]) })
}

func (a matrix) scaled(x *big.Float) matrix {
	return a.each(func(i, j int) *big.Float { return mul(a[i][j], x) })
}

func (a matrix) minus(b matrix) matrix { return a.plus(b.scaled(num(-1))) }

func (a matrix) times(b matrix) matrix {
	product := num(0)
	return build(len(a), len(b[0]), func(i, j int) *big.Float {
		sum := num(0)
		for k := range b {
			// Adding numbers of wildly different sizes would take as many bits.
			if product.Mul(a[i][k], b[k][j]).MantExp(nil) > -4000 {
				sum.Add(sum, product)
			}
		}
		return sum
	})
}

func diagonal(n int, entry func(i int) *big.Float) matrix {
	return build(n, n, func(i, j int) *big.Float { return when(i == j, entry(i)) })
}

func identity(n int) matrix { return diagonal(n, func(int) *big.Float { return num(1) }) }

// solve returns a⁻¹b, for a diagonally dominant a.
func (a matrix) solve(b matrix) matrix {
	n := len(a)
	for k := range n {
		step := identity(n)
		for i := range n {
			step[i][k] = quo(mul(num(-1), a[i][k]), a[k][k])
		}
		step[k][k] = quo(num(1), a[k][k])
		a, b = step.times(a), step.times(b)
	}
	return b
}

func (a matrix) exp() matrix {
	halvings := 24
	for i := range a {
		halvings = max(halvings, a[i][i].MantExp(nil)+24)
	}
	a = a.scaled(num(math.Ldexp(1, -halvings)))
	sum, term := identity(len(a)), identity(len(a))
	for k := 1; k <= 14; k++ {
		term = term.times(a).scaled(quo(num(1), num(float64(k))))
		sum = sum.plus(term)
	}
	for range halvings {
		sum = sum.times(sum)
	}
	return sum
}

type oracle struct {
	values, replacing []float64
	// waiting holds U, and excess U − R, at 0, at each threshold and at each wear asked for.
	waiting, excess map[float64][]float64
}

// newOracle gives a state with no wear a rate of 1e-70, and so under immediate
// replacement needs a threshold of 0 there to be a little more.
func newOracle(m *mdp.Model, thresholds []float64, wears ...float64) oracle {
	n, q, alpha := m.Size(), num(m.InspectionRate), num(m.DiscountRate)
	generator := build(n, n, func(i, j int) *big.Float { return when(i != j, num(m.Generator[i][j])) })
	for i, row := range generator {
		for j := range row {
			row[i] = sub(row[i], when(i != j, row[j]))
		}
	}
	a, b := identity(n).scaled(q), identity(n).scaled(q)
	if m.Timing == mdp.Coupled {
		b = b.plus(generator)
	} else {
		a = a.minus(generator)
	}
	if m.Basis == mdp.PerInspection {
		b = b.scaled(quo(q, add(q, alpha)))
	} else {
		a = a.plus(identity(n).scaled(alpha))
	}
	h := a.solve(b)

	// An affine function of V(0) has a column for each value, and a last one.
	constant := func(x ...float64) matrix {
		return build(n, n+1, func(i, j int) *big.Float { return when(j == n, num(x[i%len(x)])) })
	}
	fresh := build(n, n+1, func(i, j int) *big.Float { return when(i == j, num(1)) })
	fee := constant(m.InspectionCost)
	replace := constant(m.PreventiveCost...).plus(fresh)
	if m.Replacement == mdp.NextInspection {
		replace = constant(m.PreventiveCost...).plus(h.times(fresh.plus(fee)))
	} else {
		thresholds = slices.Clone(thresholds)
		for i := range thresholds {
			if slices.Contains(m.WearRates, 0) {
				thresholds[i] = max(thresholds[i], 1e-48)
			}
		}
	}
	u := h.times(constant(m.ReactiveCost...).plus(fresh).plus(fee)).plus(a.solve(h.times(constant(m.DowntimeCost))))
	slowness := diagonal(n, func(i int) *big.Float { return quo(num(-1), num(max(m.WearRates[i], 1e-70))) })

	stops := slices.Concat([]float64{0}, thresholds, wears)
	slices.Sort(stops)
	top, at := m.WearLimit, map[float64]matrix{}
	for _, x := range slices.Backward(slices.Compact(stops)) {
		if x < top {
			waits := diagonal(n, func(i int) *big.Float { return when(thresholds[i] >= top, num(1)) })
			left := a.minus(b.times(waits))
			z := left.solve(b.times(identity(n).minus(waits).times(replace).plus(fee)))
			u = z.plus(slowness.times(left).scaled(sub(num(top), num(x))).exp().times(u.minus(z)))
			top = x
		}
		at[x] = u
	}

	start := u.each(func(i, j int) *big.Float {
		if thresholds[i] == 0 && m.Replacement == mdp.NextInspection {
			return replace[i][j]
		}
		return u[i][j]
	})
	values := identity(n).minus(build(n, n, func(i, j int) *big.Float { return start[i][j] })).
		solve(build(n, 1, func(i, _ int) *big.Float { return start[i][n] }))
	numbers := func(affine matrix) (x []float64) {
		for _, row := range affine.times(append(values, []*big.Float{num(1)})) {
			x = append(x, float(row[0]))
		}
		return x
	}
	o := oracle{numbers(fresh), numbers(replace), map[float64][]float64{}, map[float64][]float64{}}
	for x, u := range at {
		o.waiting[x], o.excess[x] = numbers(u), numbers(u.minus(replace))
	}
	return o
}
