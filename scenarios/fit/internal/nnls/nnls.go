// Package nnls minimizes a convex quadratic over non-negative numbers, which is
// non-negative least squares given its normal equations.
package nnls

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Solve returns the x ≥ 0 that minimizes x·Ax/2 − b·x, for a positive definite
// A. It reports false if A is not that to working precision.
//
// The method is block principal pivoting (Júdice and Pires, 1994): guess which
// entries are positive, solve for those, and move every entry that contradicts
// the guess. When that stops helping it moves one at a time, which cannot cycle.
func Solve(a *mat.SymDense, b []float64) ([]float64, bool) {
	n := len(b)
	free := make([]bool, n)
	for i := range free {
		free[i] = true
	}
	const patience = 3
	fewest, tries := n+1, patience
	for range 100 + 20*n {
		x, ok := solveFree(a, b, free)
		if !ok {
			return nil, false
		}
		wrong := contradictions(a, b, x, free)
		switch {
		case len(wrong) == 0:
			return x, true
		case len(wrong) < fewest:
			fewest, tries = len(wrong), patience
		case tries > 0:
			tries--
		default:
			wrong = wrong[len(wrong)-1:]
		}
		for _, i := range wrong {
			free[i] = !free[i]
		}
	}
	return nil, false
}

// solveFree solves Ax = b in the free entries, with the others at zero.
func solveFree(a *mat.SymDense, b []float64, free []bool) ([]float64, bool) {
	var index []int
	for i, f := range free {
		if f {
			index = append(index, i)
		}
	}
	x := make([]float64, len(b))
	if len(index) == 0 {
		return x, true
	}
	// A unit diagonal keeps the entries' units out of the condition number.
	scale := make([]float64, len(index))
	sub, rhs := mat.NewSymDense(len(index), nil), mat.NewVecDense(len(index), nil)
	for k, i := range index {
		if !(a.At(i, i) > 0) {
			return nil, false
		}
		scale[k] = 1 / math.Sqrt(a.At(i, i))
		rhs.SetVec(k, b[i]*scale[k])
		for l, j := range index[:k+1] {
			sub.SetSym(l, k, a.At(i, j)*scale[k]*scale[l])
		}
	}
	var factor mat.Cholesky
	if !factor.Factorize(sub) || factor.SolveVecTo(rhs, rhs) != nil {
		return nil, false
	}
	for k, i := range index {
		x[i] = rhs.AtVec(k) * scale[k]
	}
	return x, true
}

// contradictions lists the free entries that are negative, and the fixed ones
// that would lower the objective by growing.
func contradictions(a *mat.SymDense, b, x []float64, free []bool) []int {
	var wrong []int
	for i := range x {
		slope, size := -b[i], math.Abs(b[i])
		if !free[i] {
			for j, v := range x {
				slope += a.At(i, j) * v
				size += math.Abs(a.At(i, j) * v)
			}
		}
		if x[i] < 0 || !free[i] && slope < -1e-12*size {
			wrong = append(wrong, i)
		}
	}
	return wrong
}

// Inverse returns the inverse of a positive semi-definite matrix. Directions
// that the matrix does not see come out 10¹² times too large rather than
// infinite, and a row of zeros stays one.
func Inverse(a *mat.SymDense) *mat.SymDense {
	n := a.SymmetricDim()
	scale := make([]float64, n)
	for i := range scale {
		if d := a.At(i, i); d > 0 {
			scale[i] = 1 / math.Sqrt(d)
		}
	}
	unit, inverse := mat.NewSymDense(n, nil), mat.NewSymDense(n, nil)
	for ridge := 1e-12; ridge < 1e6; ridge *= 100 {
		for i := range n {
			for j := range i {
				unit.SetSym(j, i, a.At(i, j)*scale[i]*scale[j])
			}
			unit.SetSym(i, i, 1+ridge)
		}
		var factor mat.Cholesky
		if factor.Factorize(unit) && factor.InverseTo(inverse) == nil {
			break
		}
	}
	for i := range n {
		for j := range i + 1 {
			inverse.SetSym(j, i, inverse.At(i, j)*scale[i]*scale[j])
		}
	}
	return inverse
}
