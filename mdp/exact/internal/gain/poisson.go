package gain

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
	"wearsim/mdp/exact/internal/annuity"
	"wearsim/mdp/exact/internal/flow"
)

// Poisson returns the law of the period between two Poisson inspections. J is
// multiplied by timed, a matrix of n rows.
//
// W is then of phase type. With wear as the clock, the environment is a chain on
// the states that wear, and the time in idle states passes in no wear at all.
func Poisson(m *mdp.Model, timed []float64) *Law {
	n := m.Size()
	minusA, b := annuity.Poisson(m)
	columns := n + len(timed)/n
	var right []float64 // [B, timed]
	var idle, wearing, every []int
	for i, rate := range m.WearRates {
		right = append(append(right, b[i*n:][:n]...), timed[i*(columns-n):][:columns-n]...)
		if rate == 0 {
			idle = append(idle, i)
		} else {
			wearing = append(wearing, i)
		}
	}
	for c := range columns {
		every = append(every, c)
	}
	l := newLaw(columns, flow.Times(flow.RealResolvent(n, minusA), right, n), m.WearScatter, m.WearLimit)

	// entry is the discounted law of the first state that wears.
	k := len(wearing)
	entry := make([]float64, n*k)
	for a, i := range wearing {
		entry[i*k+a] = 1
	}
	if len(idle) > 0 {
		rest := flow.RealResolvent(len(idle), flow.Block(minusA, n, idle, idle))
		leaving := flow.Times(rest, flow.Block(minusA, n, idle, wearing), len(idle))
		staying := flow.Times(rest, flow.Block(right, columns, idle, every), len(idle))
		atom := Atom{Mass: make([]float64, n*columns)}
		for a, i := range idle {
			copy(entry[i*k:][:k], leaving[a*k:])
			copy(atom.Mass[i*columns:][:columns], staying[a*columns:])
		}
		l.Atoms = []Atom{atom}
	}
	if k == 0 {
		return l
	}
	generator := flow.Times(flow.Block(minusA, n, wearing, every[:n]), entry, n)
	for a, i := range wearing {
		floats.Scale(1/m.WearRates[i], generator[a*k:][:k])
	}
	ahead := flow.Block(l.Total, columns, wearing, every)
	above := func(w float64) []float64 {
		passing, _ := flow.RealExp(k, generator, w)
		return flow.Times(entry, flow.Times(passing, ahead, k), k)
	}
	// The period ends at rate q or more, and e⁻⁴⁰ is negligible.
	top := min(l.reach, 40*slices.Max(m.WearRates)/m.InspectionRate)
	l.tabulate(above, 0, top, scales(n, floats.Max(timed)/m.InspectionRate, columns), 0)
	return l
}
