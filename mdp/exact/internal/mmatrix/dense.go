package mmatrix

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Dense holds the factors of a system in which most rates are not zero.
type Dense struct {
	rows [][]float64
}

// FactorDense factors a system in place. Row i holds the n rates out of i, of
// which the i-th is ignored, and then the slack.
func FactorDense(rows [][]float64) Dense { return FactorUncoupled(rows, 0) }

// FactorUncoupled is [FactorDense], but takes a group of states for closed if it is
// left at a rate below the least.
func FactorUncoupled(rows [][]float64, least float64) Dense {
	for k, row := range rows {
		rest := row[k+1:]
		if leaving := rest[:len(rest)-1]; floats.Sum(leaving) < least {
			clear(leaving)
		}
		row[k] = floats.Sum(rest)
		floats.Scale(1/row[k], rest)
		for _, below := range rows[k+1:] {
			addScaled(below[k+1:], below[k], rest)
		}
	}
	return Dense{rows}
}

// Solve overwrites the right-hand side x with the solution.
func (d Dense) Solve(x []float64) {
	for k, row := range d.rows {
		x[k] = (x[k] + floats.Dot(row[:k], x[:k])) / row[k]
	}
	d.substitute(x)
}

func (d Dense) substitute(x []float64) {
	for k, row := range slices.Backward(d.rows) {
		x[k] += floats.Dot(row[k+1:len(x)], x[k+1:])
	}
}

// Vanishing is a slack that stands for none. A system with no slack is singular.
// With this one, Vanishing times its solution is the limit of αx as the slack α
// falls to 0: the long-run mean of the right-hand side.
const Vanishing = 1e-150

// SolveRelative solves a system whose slack is of the order of [Vanishing], for a
// right-hand side whose long-run mean is 0. The solution is then known but for a
// constant in each closed class, and this one is 0 in the class's last state.
func (d Dense) SolveRelative(x []float64) {
	for k, row := range d.rows {
		x[k] = (x[k] + floats.Dot(row[:k], x[:k])) / row[k]
		if Negligible(row[k]) {
			x[k] = 0
		}
	}
	d.substitute(x)
}

// Negligible reports whether a slack is of the order of [Vanishing].
func Negligible(slack float64) bool { return slack < 1e45*Vanishing }
