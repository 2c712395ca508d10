package exact

import (
	"errors"
	"math"

	"wearsim/mdp/exact/internal/limits"
	"wearsim/mdp/exact/internal/mmatrix"
	"wearsim/mdp/exact/internal/scalar"
)

const (
	// maxWork bounds the multiplications of one solution: a few minutes' worth.
	maxWork = 3e11
	// maxSteps bounds the steps in one segment. The stiffest model that passes
	// the checks needs a few thousand.
	maxSteps = 200_000
	// mildStiffness is the stiffness, over the whole range of wear, up to which Taylor
	// steps all the way are cheaper than longer Laguerre steps.
	mildStiffness = 120
)

var (
	errWork  = limits.Refuse("it is too large for how stiff or densely connected it is; merge states, or set wear rates that are nearly 0 to 0")
	errRange = errors.New("the exact solver cannot follow this model in floating point: its rates or costs lie too far apart; bring the most extreme ones closer, or set the smallest to 0")
)

// integrator carries the cost of waiting from the wear limit down to no wear.
//
// It works with costs above that of a new part, u(x) = U(x) − V(0). They stay
// of the size of one part's cost however near λ is to 1, and V(0) enters only
// through the annuity (A − B) V(0), the running cost that has the same value.
type integrator struct {
	*expander
	annuity []float64
	// replace is R − V(0).
	replace []float64
	u, next []float64
	// stepSize is the length of step to try next, and firstStep that of a pass's first.
	stepSize, firstStep float64
	// rest is nil unless idle states need equations of their own at no wear.
	rest *mmatrix.Sparse
	// record, if not nil, sees each step before it is taken.
	record func(piece)
}

func newIntegrator(s *system) *integrator {
	w := &integrator{expander: newExpander(s), annuity: s.filled(0), replace: s.filled(0), u: s.filled(0), next: s.filled(0)}
	w.firstStep = s.model.WearLimit
	if s.idle && s.immediate() {
		w.rest = s.atRest()
	}
	return w
}

// pass leaves U(0) − V(0) in w.u, for the V(0) that w.annuity stands for. With
// improve it first forgets the thresholds, and sets each where U = R on the way.
func (w *integrator) pass(thresholds []float64, improve bool) error {
	lag := w.next // V(0) − H V(0)
	copy(lag, w.annuity)
	w.period.Solve(lag)
	for i, preventive := range w.model.PreventiveCost {
		if w.u[i] = w.failure[i]; !w.evident() {
			w.u[i] = w.failure[i] + w.downtime - lag[i]
		}
		w.replace[i] = preventive
		if !w.immediate() {
			w.replace[i] -= lag[i]
		}
	}
	if err := w.descend(thresholds, improve); err != nil {
		return err
	}
	if w.rest != nil {
		for i, wear := range w.wear {
			if wear == 0 {
				w.u[i] = -w.annuity[i]
			}
		}
		w.rest.Solve(w.u)
	}
	return nil
}

// descend carries w.u from the wear limit to 0, one segment after another.
func (w *integrator) descend(thresholds []float64, improve bool) error {
	if improve {
		clear(thresholds)
		for i, spared := range w.spared {
			if spared {
				thresholds[i] = w.model.WearLimit
			}
		}
	}
	w.stepSize = w.firstStep
	for top := w.model.WearLimit; top > 0; {
		var err error
		if top, err = w.cross(top, thresholds, improve); err != nil {
			return err
		}
	}
	return nil
}

// load sets up the equation of the segment below top, and returns its bottom.
func (w *integrator) load(top float64, thresholds []float64) (bottom float64) {
	for i, annuity := range w.annuity {
		w.source[i] = -annuity
	}
	w.eachReplacement(top, thresholds, func(i, j int, rate float64) { w.source[i] += rate * w.replace[j] })
	return w.enter(top, thresholds)
}

// cross carries w.u over the segment below top, and returns where that ends.
// Depths count from top, so that a layer thinner than the spacing of
// floating-point wears is still resolved.
func (w *integrator) cross(top float64, thresholds []float64, improve bool) (float64, error) {
	bottom := w.load(top, thresholds)
	depth := 0.0
	for range maxSteps {
		left := top - bottom - depth
		length, err := w.step(left)
		if err != nil {
			return 0, err
		}
		end := bottom
		if length < left {
			end = max(bottom, top-(depth+length))
		}
		w.at(w.next, length)
		first, expanded := -1, length
		if improve {
			if first, length = w.firstCrossing(thresholds, length); first >= 0 {
				w.at(w.next, length)
				w.stepSize = min(w.stepSize, max(4*length, w.stepSize/4))
				end = max(0, top-(depth+length))
				if end == w.model.WearLimit && depth+length > 0 {
					end = math.Nextafter(end, 0) // the limit itself would mean "never"
				}
			}
		}
		if w.record != nil && length > 0 {
			w.record(piece{series: w.series, start: w.u, top: top, depth: depth, length: expanded, bottom: end})
		}
		w.u, w.next = w.next, w.u
		depth += length
		if first >= 0 {
			for i := range thresholds {
				if i == first || thresholds[i] == 0 && w.waits(i, w.u[i]) {
					thresholds[i] = end
				}
			}
			return end, nil
		}
		if length == left || depth >= top-bottom {
			return bottom, nil
		}
	}
	return 0, errRange
}

// step expands w.u over as much of the depth left as converges, and returns that.
func (w *integrator) step(left float64) (float64, error) {
	if w.stiffness*w.model.WearLimit <= mildStiffness {
		w.stepSize = min(w.stepSize, taylorReach/w.stiffness)
	}
	length := min(w.stepSize, left)
	for shrink := 2.0; !w.expand(w.u, length); shrink *= 2 {
		// The layer's own width converges, so do not jump far past it.
		length = max(length/shrink, min(length/2, w.layer))
		if w.stepSize = length; length < w.layer*1e-30 {
			return 0, errRange
		}
	}
	if w.work > maxWork {
		return 0, errWork
	}
	switch terms := len(w.terms) / w.n; {
	case terms <= maxTerms/6:
		w.stepSize = max(w.stepSize, 8*length)
	case terms <= maxTerms/2:
		w.stepSize = max(w.stepSize, 2*length)
	case terms <= maxTerms*5/6:
		w.stepSize = max(w.stepSize, 1.3*length)
	}
	return length, nil
}

// waits reports whether waiting at cost u beats replacing in state i. The
// margin keeps underflow from deciding, when replacing is free.
func (w *integrator) waits(i int, u float64) bool { return u < w.replace[i]-1e6*negligible }

// firstCrossing returns the first state to turn from replacing to waiting
// within the step whose end is in w.next, and the depth at which it does. If
// there is none it returns −1 and the length.
func (w *integrator) firstCrossing(thresholds []float64, length float64) (first int, depth float64) {
	first, depth = -1, length
	for i, threshold := range thresholds {
		if threshold == 0 && w.waits(i, w.next[i]) && w.waits(i, w.entry(i, w.n, depth)) {
			excess := func(t float64) float64 { return w.entry(i, w.n, t) - w.replace[i] }
			first, depth = i, scalar.Root(excess, 0, depth, excess(0), excess(depth), 1e-15*depth)
		}
	}
	return first, depth
}
