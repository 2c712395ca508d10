package sim_test

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"wearsim/mdp"
	"wearsim/policy"
	"wearsim/sim"
)

// A trace is replayed against the rules, as a reader of the manual would.
func TestTraceFollowsTheRules(t *testing.T) {
	thresholds := policy.Thresholds{0.9, 0.7, 0.8}
	for _, convention := range conventions {
		for _, replacement := range []string{"replacement=immediate", "replacement=next-inspection"} {
			m := load(t, plant, append([]string{replacement}, convention...)...)
			events, err := sim.Trace(m, thresholds, 200, 1)
			if err != nil {
				t.Fatal(err)
			}
			seen := map[sim.EventKind]bool{}
			failedAt, installedAt, discount, outgoing := 0.0, 0.0, 1.0, false
			for k := 1; k < len(events)-1; k++ {
				before, e, after := events[k-1], events[k], events[k+1]
				seen[e.Kind] = true
				wear := min(before.Wear+m.WearRates[before.State]*(e.Time-before.Time), m.WearLimit)
				ok := e.Time >= before.Time && (e.Kind == sim.Install || math.Abs(e.Wear-wear) < 1e-9)
				if e.Kind == sim.Install {
					installedAt = e.Time
				}
				if c := m.Criterion(); c.Basis == mdp.PerTime {
					discount = math.Exp(-c.Rate * e.Time)
				} else if e.Kind == sim.Inspection {
					discount *= c.Factor
				}
				ok = ok && math.Abs(e.Age-(e.Time-installedAt)) < 1e-9 && math.Abs(e.Discount/discount-1) < 1e-9
				switch e.Kind {
				case sim.Move:
					ok = ok && e.State != before.State && (m.Timing == mdp.Independent || after.Kind == sim.Inspection && after.Time == e.Time)
				case sim.Failure:
					failedAt = e.Time
				case sim.Inspection:
					ok = ok && e.Cost == m.InspectionCost && (after.Kind == sim.Install) == outgoing &&
						(after.Kind == sim.Reactive) == (!outgoing && e.Wear == m.WearLimit) &&
						(after.Kind == sim.Preventive) == (!outgoing && e.Wear < m.WearLimit && e.Wear >= thresholds[e.State])
				case sim.Reactive:
					ok = ok && after.Kind == sim.Install && math.Abs(e.Cost-m.ReactiveCost[e.State]-m.DowntimeCost*(e.Time-failedAt)) < 1e-9
				case sim.Preventive:
					outgoing = m.Replacement == mdp.NextInspection
					ok = ok && e.Cost == m.PreventiveCost[e.State] && (after.Kind == sim.Install) != outgoing
				case sim.Install:
					ok, outgoing = ok && e.Wear == 0 && e.Age == 0 && e.State == before.State, false
				}
				if !ok {
					t.Fatalf("%v %s: %+v breaks the rules, between %+v and %+v", convention, replacement, e, before, after)
				}
			}
			if len(seen) != 6 {
				t.Errorf("%v %s: saw only %v", convention, replacement, seen)
			}
		}
	}
}

func TestTraceStartsByTheStartLaw(t *testing.T) {
	const seeds = 2000
	m := load(t, plant)
	m.Start = []float64{0.5, 0.3, 0.2}
	counts := make([]float64, m.Size())
	for seed := range uint64(seeds) {
		events, err := sim.Trace(m, policy.RunToFailure{}, 1e-9, seed)
		if err != nil {
			t.Fatal(err)
		}
		counts[events[0].State]++
	}
	for i, chance := range m.Start {
		if math.Abs(counts[i]-seeds*chance) > 5*math.Sqrt(seeds*chance*(1-chance)) {
			t.Errorf("the histories start in each state %v times, for the law %v", counts, m.Start)
		}
	}
}

func TestEndlessTraceIsRefused(t *testing.T) {
	if _, err := sim.Trace(load(t, "example4"), policy.RunToFailure{}, 1e30, 1); !errors.Is(err, sim.ErrTooLong) {
		t.Errorf("error %v", err)
	}
}

// The pauses at which a trace notes the wear must not change its law: a part that
// is never replaced has Gamma(t/3, scale 3) at any time t.
func TestTraceScattersTruthfully(t *testing.T) {
	const seeds, time = 1500, 4.5
	m := load(t, "gamma", "wear.limit=150", "inspection.interval=7")
	var wears []float64
	for seed := range uint64(seeds) {
		events, err := sim.Trace(m, policy.RunToFailure{}, 1, seed)
		if err != nil {
			t.Fatal(err)
		}
		if !slices.IsSortedFunc(events, func(a, b sim.Event) int { return cmp.Compare(a.Wear, b.Wear) }) || events[3].Kind != sim.Sample || events[3].Time != time {
			t.Fatalf("the events are %+v", events)
		}
		wears = append(wears, events[3].Wear)
	}
	// The sample variance has a relative error of √(6/seeds), which is 6%.
	mean, variance := stat.MeanVariance(wears, nil)
	if math.Abs(mean-time) > 5*math.Sqrt(3*time/seeds) || math.Abs(variance/(3*time)-1) > 0.35 {
		t.Errorf("the wear has mean %g and variance %g, for %g and %g", mean, variance, time, 3*time)
	}
}

func TestAnEvidentFailureRestartsTheSchedule(t *testing.T) {
	m := load(t, "pump", "failure=evident", "costs.downtime=0")
	events, err := sim.Trace(m, policy.RunToFailure{}, 2000, 1)
	if err != nil {
		t.Fatal(err)
	}
	failures, visited := 0, 0.0
	for k, e := range events {
		switch e.Kind {
		case sim.Failure:
			failures, visited = failures+1, e.Time
			if paid, next := events[k+1], events[k+2]; paid.Kind != sim.Reactive || paid.Cost != 4000 || next.Kind != sim.Install || next.Time != e.Time {
				t.Errorf("%+v is followed by %+v and %+v", e, paid, next)
			}
		case sim.Inspection:
			if math.Abs(e.Time-visited-14) > 1e-9 {
				t.Errorf("an inspection at %g follows a visit at %g", e.Time, visited)
			}
			visited = e.Time
		}
	}
	if failures < 5 {
		t.Errorf("only %d failures", failures)
	}
}
