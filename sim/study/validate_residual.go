package study

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/sim"
)

// valueFunction is a solver's answer: V_i(wear), and U_i(wear), the cost of waiting.
type valueFunction interface {
	At(wear float64) []float64
	Waiting(wear float64) []float64
}

const quadratureWitness = "quadrature"

// checkEquation adds the residual, on the models where quadrature can give it.
func (v *validator) checkEquation() {
	m, s := v.model, v.solution
	if m.Inspections().Scheduled() || m.Wear().Scatter > 0 || m.LongRun && slices.Max(s.Values)-slices.Min(s.Values) > solverError(s, s.Values[0]) {
		if m.LongRun {
			v.notChecked("The solver's relative values were not checked.")
		}
		return
	}
	check := checkResidual(m, s, s, v.exceptions)
	check.Wear = v.gauge.Reading(check.Wear)
	v.Checks = append(v.Checks, check)
}

// checkResidual puts a solver's answer into the optimality equation (the
// paper's eq. 3), at several wears in every state, and reports the worst miss.
// The solver works with the equation's derivative; this takes its integrals
// by quadrature, and shares no code with it.
func checkResidual(m *mdp.Model, solved valueFunction, s *exact.Solution, excepted exceptions) Check {
	e := newEquation(m, solved, s)
	floor := 1e-12*slices.Max(s.Values) + leastCost
	if m.LongRun { // a relative value may be 0
		floor = 10 * (roundingError + s.Error) * (slices.Max(m.ReactiveCost) + floats.Norm(solved.At(0), math.Inf(1)) + s.Values[0]/e.periodRate)
	}
	var worst Check
	worstMiss := -1.0
	for _, share := range []float64{0, 0.13, 0.31, 0.53, 0.71, 0.93} {
		wear := share * m.WearLimit
		values, waits := solved.At(wear), solved.Waiting(wear)
		for i := range m.Size() {
			waiting := e.waiting(i, wear)
			best := min(waiting, e.replacing[i])
			if excepted != nil && excepted[i] != nil { // the solver keeps to a threshold all the same
				if best = waiting; wear > 0 && mdp.Reached(wear, s.Thresholds[i]) {
					best = e.replacing[i]
				}
			}
			for _, sides := range [][2]float64{{values[i], best}, {waits[i], waiting}} {
				claimed, found := sides[0], sides[1]
				allowance := 10*solverError(s, math.Abs(found)) + floor
				if miss := math.Abs(claimed-found) / allowance; !(miss <= worstMiss) {
					worstMiss = miss
					worst = Check{
						Kind: "residual", State: m.States[i], Wear: wear, Claimed: claimed, Allowance: allowance,
						Found: sim.Estimate{Mean: found, Low: found, High: found}, Witness: quadratureWitness, Passed: miss <= 1,
					}
				}
			}
		}
	}
	return worst
}

// equation is the right-hand side of the optimality equation, conditioned on
// the next event: an inspection or, with independent timing, a move.
type equation struct {
	model  *mdp.Model
	solved valueFunction
	// periodRate is the rate at which a period ends, with the discount of the
	// time basis folded in, so that a period is worth λ on either basis.
	periodRate float64
	// gain is the long-run cost, which relative values pay back for each unit of
	// time, or 0 with a discount.
	gain float64
	// failing is the cost from the instant of failure, and replacing is R.
	failing, replacing []float64
	// breaks holds the wears at which the integrand has a kink or a thin layer.
	breaks []float64
	// afterEvent remembers, by wear, the mean cost after an event in each state.
	afterEvent     map[float64][]float64
	nodes, weights []float64
}

func newEquation(m *mdp.Model, solved valueFunction, s *exact.Solution) *equation {
	e := &equation{model: m, solved: solved, periodRate: m.Inspections().Rate, afterEvent: map[float64][]float64{}}
	if m.Criterion().Basis == mdp.PerTime {
		e.periodRate += m.Criterion().Rate
	}
	if m.LongRun {
		e.gain = s.Values[0]
	}
	e.nodes, e.weights = make([]float64, 8), make([]float64, 8)
	quad.Legendre{}.FixedLocations(e.nodes, e.weights, 0, 1)

	fresh := solved.At(0)
	found := floats.AddTo(make([]float64, m.Size()), fresh, m.ReactiveCost)
	floats.AddConst(m.DowntimeCost/e.periodRate, found)
	if e.failing = found; m.Wear().Failure == mdp.Hidden {
		e.failing = e.atNextInspection(found)
	}
	if e.replacing = slices.Clone(fresh); m.Replacement == mdp.NextInspection {
		e.replacing = e.atNextInspection(fresh)
	}
	floats.Add(e.replacing, m.PreventiveCost)

	// Below each kink, a state that wears slowly has a layer as thin as its wear
	// between two events. Panels that grow away from the kink resolve it.
	thinnest := m.WearLimit
	for i, rate := range m.Wear().Rates {
		if rate > 0 {
			thinnest = min(thinnest, rate/e.eventRate(i))
		}
	}
	kinks := append(slices.Clone(s.Thresholds), m.WearLimit)
	slices.Sort(kinks)
	below := 0.0
	for _, kink := range slices.Compact(kinks) {
		for depth := max(thinnest, 1e-12*m.WearLimit); kink-depth > below; depth *= 4 {
			e.breaks = append(e.breaks, kink-depth)
		}
		e.breaks, below = append(e.breaks, kink), kink
	}
	slices.Sort(e.breaks)
	return e
}

func (e *equation) eventRate(state int) float64 {
	if e.model.Inspections().Timing == mdp.Independent {
		return e.periodRate + e.model.ExitRate(state)
	}
	return e.periodRate
}

// atNextInspection returns what it is worth, in each state, to pay the fee and
// then the cost of the state that the next inspection shows.
func (e *equation) atNextInspection(costs []float64) []float64 {
	m, n := e.model, e.model.Size()
	means := make([]float64, n)
	if m.Inspections().Timing == mdp.Coupled {
		for i, row := range m.Generator {
			means[i] = costs[i] + floats.Dot(row, costs)/m.Inspections().Rate
		}
	} else {
		resolvent := mat.NewDense(n, n, slices.Concat(m.Generator...))
		resolvent.Scale(-1/e.periodRate, resolvent)
		for i := range n {
			resolvent.Set(i, i, 1+resolvent.At(i, i))
		}
		// The matrix is diagonally dominant. Should it still be ill-conditioned,
		// the check fails, which is the safe side.
		_ = mat.NewVecDense(n, means).SolveVec(resolvent, mat.NewVecDense(n, slices.Clone(costs)))
	}
	floats.AddConst(m.InspectionCost-e.gain/e.periodRate, means)
	floats.Scale(m.Criterion().Factor, means)
	return means
}

// costAfterEvent returns the mean cost, in each state, of an event that finds a
// working part with this wear.
func (e *equation) costAfterEvent(wear float64) []float64 {
	if costs, ok := e.afterEvent[wear]; ok {
		return costs
	}
	m := e.model
	working := min(wear, math.Nextafter(m.WearLimit, 0))
	costs := e.solved.At(working)
	if m.Inspections().Timing == mdp.Coupled {
		costs = e.atNextInspection(costs)
	} else {
		waits := e.solved.Waiting(working)
		for i, row := range m.Generator {
			moves := floats.Dot(row[:i], waits[:i]) + floats.Dot(row[i+1:], waits[i+1:])
			costs[i] = (e.periodRate*m.Criterion().Factor*(m.InspectionCost+costs[i]) + moves - e.gain) / e.eventRate(i)
		}
	}
	e.afterEvent[wear] = costs
	return costs
}

// waiting returns the cost of keeping a part with this state and wear.
func (e *equation) waiting(state int, wear float64) float64 {
	const reach = 80 // the mean gains of wear beyond which nothing is left
	m := e.model
	step := m.Wear().Rates[state] / e.eventRate(state)
	if reach*step < 1e-6*m.WearLimit { // too thin for nodes to resolve, and as good as straight
		return e.costAfterEvent(wear + step)[state]
	}
	density := func(y float64) float64 { return math.Exp((wear-y)/step) / step * e.costAfterEvent(y)[state] }
	total, low := math.Exp((wear-m.WearLimit)/step)*e.failing[state], wear
	tolerance := 1e-10 * math.Abs(e.solved.At(wear)[state])
	for _, high := range e.breaks {
		if high = min(high, wear+reach*step); high > low {
			total += e.integrate(density, low, high, e.panel(density, low, high), tolerance, 12)
			low = high
		}
	}
	return total
}

// integrate halves a panel, whose own estimate is whole, until the halves agree with it.
func (e *equation) integrate(f func(float64) float64, low, high, whole, tolerance float64, depth int) float64 {
	middle := (low + high) / 2
	left, right := e.panel(f, low, middle), e.panel(f, middle, high)
	if depth == 0 || math.Abs(left+right-whole) <= tolerance+1e-10*whole {
		return left + right
	}
	return e.integrate(f, low, middle, left, tolerance, depth-1) + e.integrate(f, middle, high, right, tolerance, depth-1)
}

func (e *equation) panel(f func(float64) float64, low, high float64) float64 {
	sum := 0.0
	for k, node := range e.nodes {
		sum += e.weights[k] * f(low+node*(high-low))
	}
	return sum * (high - low)
}
