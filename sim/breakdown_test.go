package sim_test

import (
	"math"
	"testing"

	"wearsim/policy"
	"wearsim/sim"
)

func explain(t *testing.T, o sim.Options, p policy.Policy, source string, set ...string) *sim.Breakdown {
	t.Helper()
	b, err := sim.Explain(t.Context(), load(t, source, set...), o, p)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// With one state, a part reaches its threshold at a known time, and is found
// Exp(q) later. It has failed by then with chance exp(−q·margin).
func TestBreakdownWithOneState(t *testing.T) {
	const q, alpha, reach, margin = 10.0, 0.5, 0.35, 0.15
	const lambda = q / (q + alpha)
	found := math.Exp(-alpha*reach) * lambda // the mean discount when it is found
	failed := found * math.Exp(-(q+alpha)*margin)
	lives := 1 / (1 - failed - (found-failed)*lambda)
	share := math.Exp(-q * margin)

	for _, o := range estimators {
		for _, timing := range []string{"inspection.timing=coupled", "inspection.timing=independent"} {
			b := explain(t, o, policy.Constant(0.7), awkward+"one-state.yaml",
				timing, "discount.rate=0.5", "discount.basis=time", "costs.downtime=30", "costs.inspection=0.2")
			checkAgrees(t, "preventive", &b.Preventive, 3*(found-failed)*lives)
			checkAgrees(t, "reactive", &b.Reactive, 10*failed*lives)
			checkAgrees(t, "downtime", &b.Downtime, 30/(q+alpha)*failed*lives)
			checkAgrees(t, "inspection", &b.Inspection, 0.2*q/alpha)
			checkAgrees(t, "failure share", b.FailureShare, share)
			checkAgrees(t, "service time", b.ServiceTime, reach+1/q+(1-share)/q)
			if agrees(b.ServiceTime, reach+1/q) {
				t.Errorf("%s: the service time cannot be told from one without the last period", o.Estimator)
			}
		}
	}
}

func TestBreakdownOfRunToFailure(t *testing.T) {
	b := explain(t, sim.Options{Precision: 0.01}, policy.RunToFailure{}, "example4")
	if b.Preventive != (sim.Estimate{}) || *b.FailureShare != (sim.Estimate{Mean: 1, Low: 1, High: 1}) {
		t.Errorf("preventive cost %+v, failure share %+v", b.Preventive, b.FailureShare)
	}
	if b = explain(t, sim.Options{Precision: 0.05}, policy.RunToFailure{}, awkward+"retired.yaml"); b.ServiceTime != nil {
		t.Errorf("parts that may stay for ever serve %+v", b.ServiceTime)
	}
}
