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
func FactorDense(rows [][]float64) Dense {
	for k, row := range rows {
		rest := row[k+1:]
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
	for k, row := range slices.Backward(d.rows) {
		x[k] += floats.Dot(row[k+1:len(x)], x[k+1:])
	}
}
