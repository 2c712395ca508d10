// Package markov estimates a continuous-time Markov chain from a log of its
// states, and tests the log against the estimate.
//
// Matrices are flat and row by row: with m states, entry (i, j) is at i*m+j.
package markov

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
)

// Unknown marks, in a log of every change, a stretch whose state was not recorded.
const Unknown = math.MaxUint8

// Series is the log of one environment. Its times rise strictly.
type Series struct {
	Times  []float64
	States []uint8
}

// chain computes P(t) = exp(Qt) by uniformization. No term is negative, so
// small probabilities keep their digits, which a likelihood needs, and Q need
// not have a basis of eigenvectors.
type chain struct {
	m       int
	rate    float64     // Λ ≥ every exit rate
	powers  [][]float64 // of I + Q/Λ
	scratch []float64
}

// maxPiece is the largest Λt that is summed or integrated in one piece.
const maxPiece = 2

func newChain(m int, q []float64) *chain {
	c := &chain{m: m, scratch: make([]float64, m*m)}
	for i := range m {
		c.rate = max(c.rate, exitRate(m, q, i))
	}
	identity, step := make([]float64, m*m), make([]float64, m*m)
	for i := range m {
		identity[i*m+i], step[i*m+i] = 1, 1
		if c.rate > 0 {
			floats.ScaleTo(step[i*m:][:m], 1/c.rate, q[i*m:][:m])
			step[i*m+i] = 1 - exitRate(m, q, i)/c.rate
		}
	}
	// 24 terms give 10⁻¹⁷ at Λt = 2, and m more reach the farthest state.
	c.powers = [][]float64{identity}
	for n := range 24 + m {
		next := make([]float64, m*m)
		multiply(m, next, c.powers[n], step)
		c.powers = append(c.powers, next)
	}
	return c
}

func exitRate(m int, q []float64, i int) float64 {
	return floats.Sum(q[i*m:i*m+i]) + floats.Sum(q[i*m+i+1:(i+1)*m])
}

// multiply sets dst to ab. At these sizes a plain loop beats a call to BLAS.
func multiply(m int, dst, a, b []float64) {
	clear(dst)
	for i := range m {
		row := dst[i*m:][:m]
		for k, v := range a[i*m:][:m] {
			if v != 0 {
				for j, w := range b[k*m:][:m] {
					row[j] += v * w
				}
			}
		}
	}
}

// at sets p to P(t).
func (c *chain) at(t float64, p []float64) {
	x, squarings := c.rate*t, 0
	for ; x > maxPiece; x /= 2 {
		squarings++
	}
	clear(p)
	weight := math.Exp(-x)
	for n, power := range c.powers {
		floats.AddScaled(p, weight, power)
		if weight *= x / float64(n+1); weight < 1e-18 && n >= c.m {
			break
		}
	}
	for range squarings {
		c.compose(p, p, p)
	}
}

// compose sets dst to P(s+t), given P(s) and P(t). dst may be either.
func (c *chain) compose(dst, a, b []float64) {
	multiply(c.m, c.scratch, a, b)
	for i := range c.m { // or the rounding of a row's sum would double with each squaring
		row := c.scratch[i*c.m:][:c.m]
		floats.ScaleTo(dst[i*c.m:][:c.m], 1/floats.Sum(row), row)
	}
}

var gaussPoints, gaussWeights = func() (x, w [8]float64) {
	quad.Legendre{}.FixedLocations(x[:], w[:], 0, 1)
	return x, w
}()

// convolve visits the points of a quadrature for ∫₀ᵗ f(P(s), P(t−s)) ds. Both
// the derivatives of P(t) and the time spent in a state between two snapshots
// are such integrals. The panels double in width from each end, where the
// integrand moves fastest.
func (c *chain) convolve(t float64, visit func(weight float64, before, after []float64)) {
	size := c.m * c.m
	near, far := make([]float64, size), make([]float64, size)
	both := func(weight float64, near []float64) {
		visit(weight, near, far)
		visit(weight, far, near)
	}
	if c.rate*t <= maxPiece {
		for k, x := range gaussPoints[:len(gaussPoints)/2] { // the rule is symmetric
			c.at(t*x, near)
			c.at(t-t*x, far)
			both(t*gaussWeights[k], near)
		}
		return
	}
	first, panels := t/2, 0 // [0, first], and then so many that double
	for ; c.rate*first > maxPiece; first /= 2 {
		panels++
	}
	ladder := make([]float64, panels*size)
	rung := func(n int) []float64 { return ladder[n*size:][:size] }
	for k, x := range gaussPoints {
		c.at(first*x, near)
		c.at(t-first*x, far)
		both(first*gaussWeights[k], near)
		if panels == 0 {
			continue
		}
		// A point lies at twice that of the panel before, so each P is one product away.
		c.at(first*(1+x), rung(0))
		for n := 1; n < panels; n++ {
			c.compose(rung(n), rung(n-1), rung(n-1))
		}
		c.at(t-t/2*(1+x), far)
		for n := panels - 1; n >= 0; n-- {
			c.compose(far, far, rung(n))
			both(math.Ldexp(first, n)*gaussWeights[k], rung(n))
		}
	}
}
