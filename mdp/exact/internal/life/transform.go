// Package life finds the law of the time T in which a part takes on a given
// amount y of wear, or of the wear Y that it takes on in a given time t. It
// inverts their Laplace transforms,
//
//	E[exp(−sT)] = exp(y diag(r)⁻¹ (Q − sI)) 1      with no scatter,
//	E[exp(−sY)] = exp(t (Q − η(s) diag(r))) 1      with η(s) = ln(1 + βs)/β.
//
// The two are one problem, with the roles of wear and time exchanged: see
// [Process]. The comments here speak of the first.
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
func newLadder(p Process, unit float64, s complex128) ladder {
	n := len(p.pace)
	l := make(ladder, rungs*n*n)
	x, other := l[:n*n], l[n*n:2*n*n]
	sums, otherSums := make([]complex128, n), make([]complex128, n)
	firstStep(x, sums, p, unit/(1<<fineBits), s)
	for range fineBits / 2 {
		square(other, otherSums, x, sums)
		square(x, sums, other, otherSums)
	}
	for rung := range rungs - 1 {
		square(l[(rung+1)*n*n:], otherSums, l[rung*n*n:], sums)
		sums, otherSums = otherSums, sums
	}
	return l
}

// firstStep sets I + x = (diag(r)/h + sI − Q)⁻¹ diag(r)/h, and the sums of x's rows.
//
// When the environment moves many times in a life, those sums are far below the
// entries, and they alone tell how long the life is. So they are carried apart,
// and each pivot and diagonal entry is rebuilt from them.
func firstStep(x, sums []complex128, p Process, h float64, s complex128) {
	// Each row holds the rates to the states, to their right-hand sides, and s.
	n, exponent := len(p.pace), p.exponent(s)
	width := 2*n + 1
	rows := make([]complex128, n*width)
	for i, row := range p.generator {
		for j, rate := range row {
			rows[i*width+j] = complex(rate, 0)
		}
		rows[i*width+n+i], rows[i*width+2*n] = complex(p.pace[i]/h, 0), exponent*complex(p.speed[i], 0)
	}
	for k := range n {
		rest := rows[k*width+k+1 : (k+1)*width]
		cmplxs.Scale(1/cmplxs.Sum(rest), rest)
		for i := range n {
			if factor := rows[i*width+k]; i != k && factor != 0 {
				cmplxs.AddScaled(rows[i*width+k+1:(i+1)*width], factor, rest)
			}
		}
	}
	for i := range n {
		copy(x[i*n:][:n], rows[i*width+n:])
		sums[i] = -rows[i*width+2*n]
		setDiagonal(x[i*n:][:n], i, sums[i])
	}
}

func setDiagonal(row []complex128, i int, sum complex128) {
	row[i] = 0
	for _, entry := range row {
		sum -= entry
	}
	row[i] = sum
}

// square sets I + to = (I + x)², and likewise the sums of the rows.
func square(to, toSums, x, sums []complex128) {
	n := len(sums)
	for i := range n {
		row, out := x[i*n:][:n], to[i*n:][:n]
		sum := sums[i] + sums[i]
		for j, entry := range row {
			out[j] = entry + entry
			sum += entry * sums[j]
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
		toSums[i] = sum
		setDiagonal(out, i, sum)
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
