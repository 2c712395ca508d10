package aging

import (
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
	"wearsim/mdp/exact/internal/limits"
	"wearsim/mdp/mdptest"
	"wearsim/policy"
)

var (
	models = flag.Int("models", 20, "check the estimated error on this many random models")
	wide   = flag.Bool("wide", false, "draw models whose numbers lie far apart")
)

// A life here varies by less than a period, which a short inversion does not see.
func TestTheSinglePeriodsOfASteadyLifeAreResolved(t *testing.T) {
	m, err := (&mdp.Model{
		Generator: [][]float64{{0, 0.013}, {1.8, 0}}, WearRates: []float64{0.03705, 0}, WearLimit: 1, InspectionIntervals: []float64{1},
		Timing: mdp.Independent, Basis: mdp.PerTime, PreventiveCost: []float64{0.26}, ReactiveCost: []float64{33}, LongRun: true,
	}).Checked()
	if err != nil {
		t.Fatal(err)
	}
	p, _ := New(m, false)
	r, err := p.Evaluate(37)
	long, _ := p.evaluate(37, inversion{20, 10, 10_000})
	if miss := math.Abs(r.Values[0]/long.Values[0] - 1); err != nil || !(miss <= min(r.Error, 1e-5)) {
		t.Errorf("the error is %.2g, and was estimated at %.2g (%v)", miss, r.Error, err)
	}
}

// TestEstimatedErrorHolds values an age again by a long inversion on another line.
func TestEstimatedErrorHolds(t *testing.T) {
	draw := mdptest.Moderate
	if *wide {
		draw = mdptest.Wide
	}
	var refused, missed, above int
	worst := 0.0
	for seed := range uint64(*models) {
		m := draw(seed)
		if m.Inspections().Chosen() {
			m = m.WithInterval(m.InspectionIntervals[0])
		}
		age := m.WearLimit / m.WearRates[0] * math.Exp(rand.New(rand.NewPCG(seed, 1)).NormFloat64()-0.5)
		p, err := New(m, seed%2 == 0 && policy.Calendar(age).Check(m) == nil)
		if err != nil {
			t.Fatal(err)
		}
		r, err := p.Evaluate(age)
		long, longErr := p.evaluate(age, inversion{20, 10, 3000})
		if errors.Is(err, limits.ErrTooLarge) || longErr != nil {
			refused++
			continue
		}
		target := limits.Target(m)
		if r.Error > target {
			missed++
		}
		actual := p.chain.Share(floats.SubTo(p.filled(0), long.Values, r.Values), r.Values)
		if actual > r.Error {
			above++
			t.Logf("model %d: the error is %.2g, and was estimated at %.2g", seed, actual, r.Error)
		}
		share := actual / max(target, r.Error)
		if worst = max(worst, share); !(share <= 1) {
			t.Errorf("model %d: the error of %.2g is above both its estimate and the target", seed, actual)
		}
	}
	if refused > *models/20 {
		t.Errorf("%d models were refused", refused)
	}
	t.Logf("of %d models, %d were refused, %d missed the target and %d had an error above the estimate; the worst was %.2g of the larger of the two",
		*models, refused, missed, above, worst)
}
