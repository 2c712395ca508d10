package grid

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"wearsim/mdp"
)

// kernel describes one period on a grid. The rectangles of an exponential
// density fall geometrically, so the paper's sum over all cells above point k
// is a recurrence, and an iteration is linear in the points:
//
//	U(k) = within · V(k) + beyond · U(k+1).
type kernel struct {
	// period is H, the discounted law of the state at the next inspection.
	// within is the part of it where that inspection comes in the same cell, and
	// beyond is the law of the state on reaching the next cell with none.
	period, within, beyond []row
}

// row holds the entries of a matrix's row that are not 0.
type row []entry

type entry struct {
	column int
	value  float64
}

func (r row) dot(x []float64) (sum float64) {
	for _, e := range r {
		sum += e.value * x[e.column]
	}
	return sum
}

// work is about the number of multiplications at one point.
func (k *kernel) work() (count float64) {
	for i := range k.within {
		count += float64(2 + len(k.within[i]) + len(k.beyond[i]))
	}
	return count
}

func newKernel(m *mdp.Model, cell float64) (*kernel, error) {
	// Discounting by time is discounting each period by λ, with periods that end
	// at rate q+α.
	inspections, criterion := m.Inspections(), m.Criterion()
	ending := inspections.Rate
	if criterion.Basis == mdp.PerTime {
		ending += criterion.Rate
	}
	n := m.Size()
	period, beyond := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	if inspections.Timing == mdp.Coupled {
		for i, rates := range m.Generator {
			for j, rate := range rates {
				period.Set(i, j, rate/inspections.Rate)
			}
			period.Set(i, i, period.At(i, i)+1)
			beyond.Set(i, i, math.Exp(-ending*cell/m.Wear().Rates[i]))
		}
	} else if err := errors.Join(crossing(beyond, m, ending, cell), implicitStep(period, m, ending, func(int) float64 { return ending }, 0)); err != nil {
		return nil, errors.New("the environment moves too much faster than the inspections for the grid method to keep its digits; use the exact method")
	}
	period.Scale(criterion.Factor, period)
	var within mat.Dense
	within.Mul(beyond, period)
	within.Sub(period, &within)
	return &kernel{sparse(period), sparse(&within), sparse(beyond)}, nil
}

// crossing sets beyond = exp(−diag(r)⁻¹ A cell) for independent timing, where
// A = ending·I − Q. It takes 2^16 implicit Euler steps, by squaring: that serves
// states with no wear too, and errs 2^16 times less than the grid itself.
func crossing(beyond *mat.Dense, m *mdp.Model, ending, cell float64) error {
	const squarings = 16
	inertia := func(i int) float64 { return m.Wear().Rates[i] / cell * (1 << squarings) }
	if err := implicitStep(beyond, m, ending, inertia, 1); err != nil {
		return err
	}
	for range squarings {
		beyond.Mul(beyond, beyond)
	}
	return nil
}

// implicitStep sets to = (share·D + A)⁻¹ D, for the diagonal matrix D.
func implicitStep(to *mat.Dense, m *mdp.Model, ending float64, d func(i int) float64, share float64) error {
	n := m.Size()
	left, right := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	for i, rates := range m.Generator {
		diagonal := share*d(i) + ending - rates[i]
		for j, rate := range rates {
			left.Set(i, j, -rate/diagonal)
		}
		left.Set(i, i, 1)
		right.Set(i, i, d(i)/diagonal)
	}
	var factors mat.LU
	factors.Factorize(left)
	if cond := factors.Cond(); !(cond < 1e9) {
		return mat.Condition(cond)
	}
	return factors.SolveTo(to, false, right)
}

// sparse drops what is 0 but for rounding.
func sparse(a *mat.Dense) []row {
	n, _ := a.Dims()
	rows := make([]row, n)
	for i := range rows {
		for j, value := range a.RawRowView(i) {
			if value > 0 && (i == j || value > 1e-18*a.At(i, i)) {
				rows[i] = append(rows[i], entry{j, value})
			}
		}
	}
	return rows
}
