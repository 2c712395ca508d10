// Package mmatrix solves the linear systems of a killed Markov chain:
//
//	(slack_i + Σ_j rate_ij) x_i − Σ_j rate_ij x_j = b_i,   rate ≥ 0, slack > 0.
//
// The diagonal is never formed by subtraction. As in the elimination of
// Grassmann, Taksar and Heyman (Operations Research 33(5), 1985), each pivot is rebuilt from the row's slack and
// rates, so a slack of 1e-12 beside rates of 1 keeps all its digits, and for
// b ≥ 0 every entry of x is accurate relative to itself.
package mmatrix

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Rows lists the entries of a sparse matrix: those of row i are numbered from
// Start[i] up to Start[i+1], and entry e lies in column Column[e].
type Rows struct {
	Start, Column []int
}

// Pattern is an order of elimination for one sparse shape, with the entries
// that it fills in. It is read-only, so many [Sparse] values may share it.
type Pattern struct {
	rates Rows
	order []int
	// lower and upper have one row for each step of the elimination.
	lower, upper Rows
}

// NewPattern plans the elimination for rates in the given places, none of them
// on the diagonal. It always takes a state with the fewest neighbours next,
// which leaves lines, cycles and trees sparse however they are numbered.
func NewPattern(rates Rows) *Pattern {
	n := len(rates.Start) - 1
	linked := make([]bool, n*n)
	degree := make([]int, n)
	link := func(i, j int) {
		if i != j && !linked[i*n+j] {
			linked[i*n+j], linked[j*n+i] = true, true
			degree[i]++
			degree[j]++
		}
	}
	for i := range n {
		for _, j := range rates.Column[rates.Start[i]:rates.Start[i+1]] {
			link(i, j)
		}
	}

	p := &Pattern{rates: rates, lower: Rows{Start: []int{0}}, upper: Rows{Start: []int{0}}}
	left := make([]int, n)
	for i := range left {
		left[i] = i
	}
	for len(left) > 0 {
		next := slices.MinFunc(left, func(i, j int) int { return degree[i] - degree[j] })
		left = slices.DeleteFunc(left, func(i int) bool { return i == next })
		p.lower.appendRow(p.order, linked[next*n:])
		later := p.upper.appendRow(left, linked[next*n:])
		for a, i := range later {
			degree[i]--
			for _, j := range later[:a] {
				link(i, j)
			}
		}
		p.order = append(p.order, next)
	}
	return p
}

func (r *Rows) appendRow(candidates []int, linked []bool) []int {
	from := len(r.Column)
	for _, j := range candidates {
		if linked[j] {
			r.Column = append(r.Column, j)
		}
	}
	r.Start = append(r.Start, len(r.Column))
	return r.Column[from:]
}

// SolveWork is about the number of multiplications in one solve.
func (p *Pattern) SolveWork() int { return 2*len(p.upper.Column) + len(p.order) }

// FactorWork is about the number of multiplications in one factorization.
func (p *Pattern) FactorWork() int {
	work := 0
	for k := range p.order {
		width := 1 + p.upper.Start[k+1] - p.upper.Start[k]
		work += width * width
	}
	return work
}

// Sparse holds the factors of one system with a given [Pattern].
type Sparse struct {
	pattern      *Pattern
	lower, upper []float64
	// These are indexed by state. The rows of upper, and killing, are already
	// divided by the pivot.
	inverse, killing, row []float64
	step                  []int
}

// NewSparse returns room for factors. Call [Sparse.Factor] before solving.
func NewSparse(p *Pattern) *Sparse {
	n := len(p.order)
	s := &Sparse{
		pattern: p, lower: make([]float64, len(p.lower.Column)), upper: make([]float64, len(p.upper.Column)),
		inverse: make([]float64, n), killing: make([]float64, n), row: make([]float64, n), step: make([]int, n),
	}
	for k, i := range p.order {
		s.step[i] = k
	}
	return s
}

// Factor factors the system with these rates, numbered as in the pattern.
func (s *Sparse) Factor(rates, slack []float64) {
	p, row := s.pattern, s.row
	for k, i := range p.order {
		for e := p.rates.Start[i]; e < p.rates.Start[i+1]; e++ {
			row[p.rates.Column[e]] = rates[e]
		}
		killing := slack[i]
		for e := p.lower.Start[k]; e < p.lower.Start[k+1]; e++ {
			via := p.lower.Column[e]
			rate := row[via]
			s.lower[e], row[via] = rate, 0
			if rate == 0 {
				continue
			}
			killing += rate * s.killing[via]
			from, to := p.upper.Start[s.step[via]], p.upper.Start[s.step[via]+1]
			shares := s.upper[from:to]
			for f, j := range p.upper.Column[from:to] {
				row[j] += rate * shares[f]
			}
		}
		row[i] = 0 // a way back to i changes nothing
		from, to := p.upper.Start[k], p.upper.Start[k+1]
		pivot := killing
		for _, j := range p.upper.Column[from:to] {
			pivot += row[j]
		}
		s.inverse[i] = 1 / pivot
		s.killing[i] = killing * s.inverse[i]
		for f, j := range p.upper.Column[from:to] {
			s.upper[from+f], row[j] = row[j]*s.inverse[i], 0
		}
	}
}

// Solve overwrites the right-hand side x with the solution.
func (s *Sparse) Solve(x []float64) {
	p := s.pattern
	e := 0
	for k, i := range p.order {
		sum := x[i]
		for end := p.lower.Start[k+1]; e < end; e++ {
			sum += s.lower[e] * x[p.lower.Column[e]]
		}
		x[i] = sum * s.inverse[i]
	}
	e = len(s.upper) - 1
	for k, i := range slices.Backward(p.order) {
		sum := x[i]
		for end := p.upper.Start[k]; e >= end; e-- {
			sum += s.upper[e] * x[p.upper.Column[e]]
		}
		x[i] = sum
	}
}

// SolveRows is [Sparse.Solve] for each column of the matrix x.
func (s *Sparse) SolveRows(x [][]float64) {
	p := s.pattern
	for k, i := range p.order {
		for e := p.lower.Start[k]; e < p.lower.Start[k+1]; e++ {
			addScaled(x[i], s.lower[e], x[p.lower.Column[e]])
		}
		floats.Scale(s.inverse[i], x[i])
	}
	for k, i := range slices.Backward(p.order) {
		for e := p.upper.Start[k]; e < p.upper.Start[k+1]; e++ {
			addScaled(x[i], s.upper[e], x[p.upper.Column[e]])
		}
	}
}

func addScaled(to []float64, factor float64, x []float64) {
	if factor != 0 {
		floats.AddScaled(to, factor, x)
	}
}
