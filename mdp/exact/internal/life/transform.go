// Package life finds quantiles of the time T in which a part takes on a given
// amount y of wear, by inverting the Laplace transform
//
//	E[exp(−sT)] = exp(y diag(r)⁻¹ (Q − sI)) 1.
//
// The inverse is a tapered Fourier series, so cutting it short blurs T by a small
// share of itself. The error is then one of time, which is what a quantile needs,
// also where the law of T has corners or is very narrow.
package life

import "gonum.org/v1/gonum/cmplxs"

const (
	// Cells is the number of equal parts into which a band of wear is cut.
	Cells    = 1 << cellBits
	cellBits = 12
	// A ladder has spareRungs below the cell of its first band, so that it can
	// serve as many more bands.
	spareRungs = 5
	rungs      = spareRungs + cellBits + 1
	// fineBits counts the squarings below the lowest rung.
	fineBits = 14
)

// ladder holds, for one s, exp(y diag(r)⁻¹ (Q − sI)) − I at y = 1, 2, 4, … units,
// one flat matrix after another. Leaving out I keeps the digits of short steps.
type ladder []complex128

// newLadder squares up from one tiny implicit Euler step, which serves states
// with little or no wear as well as any other. It stands for a wear that is
// random, but only by a share of 2^−12 or less.
func newLadder(generator [][]float64, rates []float64, unit float64, s complex128) ladder {
	n := len(rates)
	l := make(ladder, rungs*n*n)
	x, other := l[:n*n], l[n*n:2*n*n]

	// Solve (diag(r)/h + sI − Q) x = Q − sI. The matrix is diagonally dominant.
	for i, row := range generator {
		for j, rate := range row {
			x[i*n+j], other[i*n+j] = complex(rate, 0), complex(-rate, 0)
		}
		x[i*n+i] -= s
		other[i*n+i] += s + complex(rates[i]/unit*(1<<fineBits), 0)
	}
	for k := range n {
		left, right := other[k*n:][:n], x[k*n:][:n]
		inverse := 1 / left[k]
		cmplxs.Scale(inverse, left)
		cmplxs.Scale(inverse, right)
		for i := range n {
			if factor := -other[i*n+k]; i != k && factor != 0 {
				cmplxs.AddScaled(other[i*n:][:n], factor, left)
				cmplxs.AddScaled(x[i*n:][:n], factor, right)
			}
		}
	}

	for range fineBits / 2 {
		square(other, x, n)
		square(x, other, n)
	}
	for rung := range rungs - 1 {
		square(l[(rung+1)*n*n:], l[rung*n*n:], n)
	}
	return l
}

// square sets I + to = (I + x)².
func square(to, x []complex128, n int) {
	for i := range n {
		row, out := x[i*n:][:n], to[i*n:][:n]
		for j, entry := range row {
			out[j] = entry + entry
		}
		k := 0
		for ; k+1 < n; k += 2 { // two rows at once halve the stores
			a, b, first, second := row[k], row[k+1], x[k*n:][:len(out)], x[(k+1)*n:][:len(out)]
			for j := range out {
				out[j] += a*first[j] + b*second[j]
			}
		}
		if k < n {
			for j, entry := range x[k*n:][:len(out)] {
				out[j] += row[k] * entry
			}
		}
	}
}

// advance turns the transform v, from each state, into that for so many more units of wear.
func (l ladder) advance(v []complex128, units int, scratch []complex128) {
	n := len(v)
	for rung := 0; units > 0; rung, units = rung+1, units>>1 {
		if units&1 == 0 {
			continue
		}
		copy(scratch, v)
		for i, sum := range v {
			for j, entry := range l[(rung*n+i)*n:][:len(scratch)] {
				sum += entry * scratch[j]
			}
			v[i] = sum
		}
	}
}
