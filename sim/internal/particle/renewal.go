package particle

import "gonum.org/v1/gonum/floats"

// renewal is the equation V = a + M V that joins lives into a history. Each
// node is a way for a life to begin. Sums of such equations are equations too.
type renewal struct {
	// cost is a: the discounted cost of a life from each node.
	cost []float64
	// next is M, by rows: the discount at the next life's start, by its node.
	next []float64
	// lost is 1 − Σ_j M_ij, kept apart because it can be tiny. M's diagonal is
	// never read: the equation is used as lost_i V_i + Σ_j M_ij (V_i − V_j) = a_i.
	lost []float64
}

func (r *renewal) reset(nodes int) {
	r.cost, r.lost, r.next = zeroed(r.cost, nodes), zeroed(r.lost, nodes), zeroed(r.next, nodes*nodes)
}

func (r *renewal) row(i int) []float64 { return r.next[i*len(r.cost):][:len(r.cost)] }

func (r *renewal) add(other *renewal) {
	floats.Add(r.cost, other.cost)
	floats.Add(r.lost, other.lost)
	floats.Add(r.next, other.next)
}

// residuals returns a + M V − V at the given values, in the memory of into.
func (r *renewal) residuals(into, values []float64) []float64 {
	into = zeroed(into, len(values))
	for i, own := range values {
		sum := r.cost[i] - r.lost[i]*own
		for j, weight := range r.row(i) {
			sum += weight * (values[j] - own)
		}
		into[i] = sum
	}
	return into
}

// solve returns V, and the weights w = start·(I−M)⁻¹ with which an error in
// each row reaches start·V.
//
// It eliminates without subtracting, so that it keeps its digits however near
// λ is to 1, and cannot fail. To that end it reads as zero any estimate that
// noise has made negative; w·residuals corrects for that to first order.
func (r *renewal) solve(start []float64) (values, weights []float64) {
	n := len(r.cost)
	e := renewal{cost: nonNegative(r.cost), lost: nonNegative(r.lost), next: nonNegative(r.next)}
	weights = nonNegative(start)
	pivots := make([]float64, n)
	for k := n - 1; k >= 0; k-- {
		onward := e.row(k)[:k]
		pivots[k] = max(e.lost[k]+floats.Sum(onward), negligibleDiscount)
		for i := range k {
			if via := e.row(i)[k] / pivots[k]; via > 0 {
				floats.AddScaled(e.row(i)[:k], via, onward)
				e.cost[i] += via * e.cost[k]
				e.lost[i] += via * e.lost[k]
			}
		}
		floats.AddScaled(weights[:k], weights[k]/pivots[k], onward)
	}

	values = make([]float64, n)
	for k := range n {
		values[k] = (e.cost[k] + floats.Dot(e.row(k)[:k], values[:k])) / pivots[k]
		for i := range k {
			weights[k] += weights[i] * e.row(i)[k]
		}
		weights[k] /= pivots[k]
	}
	return values, weights
}

func nonNegative(xs []float64) []float64 {
	out := make([]float64, len(xs))
	for k, x := range xs {
		out[k] = max(x, 0)
	}
	return out
}
