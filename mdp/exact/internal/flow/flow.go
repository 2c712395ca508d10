// Package flow computes the exponential of a small dense complex matrix together
// with its integral. Matrices are square, and stored row by row.
package flow

import (
	"math"
	"slices"
)

// Span is what a linear flow with generator L does over a time t.
type Span struct {
	// Change is exp(tL) − I. Without the I, slow modes keep their digits beside fast ones.
	Change []complex128
	// Sum is the integral of exp(uL) from 0 to t.
	Sum []complex128
}

// Space is room to compute with matrices of one size. It is not safe for
// concurrent use.
type Space struct {
	n      int
	powers [4][]complex128
	a, b   []complex128
}

// NewSpace returns the room for matrices of n rows.
func NewSpace(n int) *Space {
	s := &Space{n: n}
	for k := range s.powers {
		s.powers[k] = s.Matrix()
	}
	s.a, s.b = s.Matrix(), s.Matrix()
	return s
}

// Matrix returns a matrix of zeros.
func (s *Space) Matrix() []complex128 { return make([]complex128, s.n*s.n) }

// Span returns the span of no time.
func (s *Space) Span() Span { return Span{s.Matrix(), s.Matrix()} }

// Product sets to = ab. It shares no memory with them.
func (s *Space) Product(to, a, b []complex128) {
	clear(to)
	s.AddProduct(to, a, b)
}

// AddProduct adds ab to a matrix that shares no memory with them.
func (s *Space) AddProduct(to, a, b []complex128) {
	n := s.n
	for i := range n {
		row, factors := to[i*n:][:n], a[i*n:][:n]
		k := 0
		for ; k+1 < n; k += 2 {
			f, g := factors[k], factors[k+1]
			if f == 0 && g == 0 {
				continue
			}
			first, second := b[k*n:][:len(row)], b[(k+1)*n:][:len(row)]
			for j := range row {
				row[j] += f*first[j] + g*second[j]
			}
		}
		if k < n {
			f, last := factors[k], b[k*n:][:len(row)]
			for j := range row {
				row[j] += f * last[j]
			}
		}
	}
}

// AddIdentity adds x times the identity to a matrix.
func (s *Space) AddIdentity(to []complex128, x float64) {
	for i := range s.n {
		to[i*s.n+i] += complex(x, 0)
	}
}

// inverseFactorials holds 1/(k+1)!, the coefficients of (exp(x) − 1)/x.
var inverseFactorials = func() (c [16]float64) {
	for k := range c {
		c[k] = 1 / math.Gamma(float64(k+2))
	}
	return c
}()

// Exp sets a span to that of the generator l over a time t ≥ 0, by scaling and
// squaring. The series is summed by Paterson and Stockmeyer's rule.
func (s *Space) Exp(to Span, l []complex128, t float64) {
	norm := 0.0
	for row := range slices.Chunk(l, s.n) {
		sum := 0.0
		for _, x := range row {
			sum += math.Abs(real(x)) + math.Abs(imag(x))
		}
		norm = max(norm, sum*t)
	}
	_, halvings := math.Frexp(norm / 0.9)
	halvings = max(halvings, 0)
	step := math.Ldexp(t, -halvings)

	x := s.powers
	for e := range l {
		x[0][e] = scale(step, l[e])
	}
	for k := 1; k < len(x); k++ {
		s.Product(x[k], x[0], x[k-1])
	}
	sum, next := s.a, s.b
	for k := len(inverseFactorials) - 4; k >= 0; k -= 4 {
		c := inverseFactorials[k:][:4]
		for e := range next {
			next[e] = scale(c[1], x[0][e]) + scale(c[2], x[1][e]) + scale(c[3], x[2][e])
		}
		s.AddIdentity(next, c[0])
		if k+4 < len(inverseFactorials) {
			s.AddProduct(next, x[3], sum)
		}
		sum, next = next, sum
	}
	s.Product(to.Change, x[0], sum)
	for e := range sum {
		to.Sum[e] = scale(step, sum[e])
	}
	for range halvings {
		s.Join(to, to, to)
	}
}

// Join sets a span to that of one time after another. It may be either of them.
func (s *Space) Join(to, first, second Span) {
	for e := range s.a {
		s.a[e], s.b[e] = first.Change[e]+second.Change[e], first.Sum[e]+second.Sum[e]
	}
	s.AddProduct(s.a, first.Change, second.Change)
	s.AddProduct(s.b, first.Change, second.Sum)
	copy(to.Change, s.a)
	copy(to.Sum, s.b)
}

// Resolvent sets to = (−l)⁻¹, the integral over all time. The diagonal of l must
// dominate its rows, so that the elimination needs no pivoting.
func (s *Space) Resolvent(to, l []complex128) {
	n := s.n
	for e := range l {
		to[e] = -l[e]
	}
	for k := range n {
		pivot := to[k*n:][:n]
		inverse := 1 / pivot[k]
		pivot[k] = 1
		for j := range pivot {
			pivot[j] *= inverse
		}
		for i := range n {
			if row := to[i*n:][:n]; i != k && row[k] != 0 {
				factor := row[k]
				row[k] = 0
				for j := range row {
					row[j] -= factor * pivot[j]
				}
			}
		}
	}
}

func scale(x float64, z complex128) complex128 { return complex(x*real(z), x*imag(z)) }

// Complex returns a real matrix as a complex one.
func Complex(x []float64) []complex128 {
	z := make([]complex128, len(x))
	for e := range x {
		z[e] = complex(x[e], 0)
	}
	return z
}

// Real returns the real part of a matrix.
func Real(z []complex128) []float64 {
	x := make([]float64, len(z))
	for e := range z {
		x[e] = real(z[e])
	}
	return x
}

// RealExp returns exp(tL) and its integral from 0 to t, for a real L of n rows.
func RealExp(n int, l []float64, t float64) (exp, sum []float64) {
	s := NewSpace(n)
	span := s.Span()
	s.Exp(span, Complex(l), t)
	s.AddIdentity(span.Change, 1)
	return Real(span.Change), Real(span.Sum)
}

// RealResolvent is [Space.Resolvent] for a real L of n rows.
func RealResolvent(n int, l []float64) []float64 {
	s := NewSpace(n)
	s.Resolvent(s.a, Complex(l))
	return Real(s.a)
}

// Times returns the product ab of real matrices of any shape, where b has the
// given number of rows. A vector is a matrix of one column.
func Times(a, b []float64, rows int) []float64 {
	columns := len(b) / rows
	product := make([]float64, len(a)/rows*columns)
	for e, factor := range a {
		if factor != 0 {
			row := product[e/rows*columns:][:columns]
			for j, x := range b[e%rows*columns:][:columns] {
				row[j] += factor * x
			}
		}
	}
	return product
}

// Block returns the given rows and columns of a real matrix of n columns.
func Block(a []float64, n int, rows, columns []int) []float64 {
	block := make([]float64, 0, len(rows)*len(columns))
	for _, i := range rows {
		for _, j := range columns {
			block = append(block, a[i*n+j])
		}
	}
	return block
}
