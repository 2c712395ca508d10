package exact_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/mdp/internal/testmodel"
)

var effort = flag.Int("effort", 1, "try this many times the usual number of random models")

var (
	paperKind   = testmodel.Kind{States: 6}
	plantKind   = testmodel.Kind{States: 6, Plant: true}
	extremeKind = testmodel.Kind{States: 4, Plant: true, Extreme: true}
)

// forModels runs a check on random models, each in a subtest named by its seed.
func forModels(t *testing.T, count int, kind testmodel.Kind, check func(*testing.T, *rand.Rand, *mdp.Model)) {
	for seed := range count * *effort {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(uint64(seed), 1))
			m := testmodel.Random(rng, kind)
			defer func() {
				if t.Failed() {
					t.Logf("model: %+v", *m)
				}
			}()
			check(t, rng, m)
		})
	}
}

// must returns a function that unwraps a solution.
func must(t testing.TB) func(*exact.Solution, error) *exact.Solution {
	return func(s *exact.Solution, err error) *exact.Solution {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
}

// near checks each entry relative to itself.
func near(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance*math.Abs(b)+1e-250 }) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func randomThresholds(rng *rand.Rand, m *mdp.Model) (thresholds []float64) {
	for range m.Size() {
		thresholds = append(thresholds, m.WearLimit*max(0, min(1.4*rng.Float64()-0.2, 1)))
	}
	return thresholds
}

func TestEvaluateAgreesWithHighPrecision(t *testing.T) {
	forModels(t, 120, extremeKind, func(t *testing.T, rng *rand.Rand, m *mdp.Model) {
		thresholds, wear := randomThresholds(rng, m), m.WearLimit*rng.Float64()
		got, want := must(t)(exact.Evaluate(m, thresholds)), newOracle(m, thresholds, wear)
		near(t, "V(0)", got.Values, want.values, 1e-10)
		near(t, "R", got.Replacing(), want.replacing, 1e-10)
		for i, u := range got.Waiting(wear) {
			if exact := want.waiting[wear][i]; !(math.Abs(u-exact) <= 1e-10*(exact+want.values[i])+1e-250) {
				t.Errorf("U_%d(%g) = %g, want %g", i, wear, u, exact)
			}
		}
	})
}

func TestLongRunAgreesWithHighPrecision(t *testing.T) {
	forModels(t, 60, extremeKind, func(t *testing.T, rng *rand.Rand, m *mdp.Model) {
		checkLongRun(t, m, randomThresholds(rng, m))
	})
}

// checkLongRun compares a policy's long-run cost with αV at a discount of next to nothing.
func checkLongRun(t *testing.T, m *mdp.Model, thresholds []float64) {
	const alpha = 1e-50
	patient, long := *m, *m
	patient.DiscountRate, patient.LongRun, patient.Basis = alpha, false, mdp.PerTime
	long.DiscountRate, long.LongRun = 0, true
	got, want := must(t)(exact.Evaluate(&long, thresholds)).Values, scaled(newOracle(&patient, thresholds).values, alpha)
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*b+1e-20 }) {
		t.Errorf("the long-run costs are %v, want %v", got, want)
	}
}

// Under these thresholds a part all but never lasts until the second state's turn to start one.
func TestLongRunWhereAStateHardlyEverStartsAPart(t *testing.T) {
	m := &mdp.Model{
		Generator: [][]float64{{0, 0.4}, {0.75, 0}}, WearRates: []float64{1.3e-4, 7e-5}, WearLimit: 3, InspectionRate: 0.75,
		Replacement: mdp.Immediate, PreventiveCost: []float64{1.26}, ReactiveCost: []float64{247}, LongRun: true,
	}
	m, err := m.Checked()
	if err != nil {
		t.Fatal(err)
	}
	for _, first := range []float64{0, 0.1, 1} {
		checkLongRun(t, m, []float64{first, 3})
	}
	checkLongRun(t, m, must(t)(exact.Solve(m)).Thresholds)
}

// A policy is optimal if waiting is better just below each threshold, and
// replacing is better just above.
func TestSolveAgreesWithHighPrecision(t *testing.T) {
	forModels(t, 100, extremeKind, func(t *testing.T, _ *rand.Rand, m *mdp.Model) {
		got := must(t)(exact.Solve(m))
		margin := 1e-8 * m.WearLimit
		var wears []float64
		for _, x := range got.Thresholds {
			wears = append(wears, max(0, x-margin), x+margin)
		}
		want := newOracle(m, got.Thresholds, wears...)
		near(t, "V(0)", got.Values, want.values, 1e-10)
		// A difference below the rounding of one part's cost is a tie.
		tie := 1e-11 * max(slices.Max(m.PreventiveCost), min(slices.Max(want.values), slices.Max(m.ReactiveCost)))
		for i, x := range got.Thresholds {
			if x > margin && want.excess[x-margin][i] > tie {
				t.Errorf("state %d waits below %g, where that costs %g more", i, x, want.excess[x-margin][i])
			}
			if x+margin < m.WearLimit && want.excess[x+margin][i] < -tie {
				t.Errorf("state %d replaces above %g, where that costs %g more", i, x, -want.excess[x+margin][i])
			}
		}
	})
}

func TestValueDoesNotFallWithWear(t *testing.T) {
	forModels(t, 300, plantKind, func(t *testing.T, _ *rand.Rand, m *mdp.Model) {
		s := must(t)(exact.Solve(m))
		last := s.Values
		for k := range 111 {
			v := s.At(m.WearLimit * float64(k) / 100)
			for i := range v {
				if !(v[i] >= last[i]*(1-1e-10)) {
					t.Fatalf("V_%d falls from %g to %g at %d%% of the limit", i, last[i], v[i], k)
				}
			}
			last = v
		}
	})
}

func TestBoundsBoundThresholds(t *testing.T) {
	forModels(t, 300, paperKind, func(t *testing.T, _ *rand.Rand, m *mdp.Model) {
		s := must(t)(exact.Solve(m))
		bounds, err := exact.Bounds(m)
		if err != nil {
			t.Fatal(err)
		}
		for i, bound := range bounds {
			if !(s.Thresholds[i] <= bound+1e-10) {
				t.Errorf("state %d: threshold %g is above its bound %g", i, s.Thresholds[i], bound)
			}
			if m.Timing == mdp.Coupled && m.Basis == mdp.PerInspection {
				eq12 := m.WearLimit + m.WearRates[i]/m.InspectionRate*math.Log(m.PreventiveCost[i]/(m.DiscountFactor()*m.ReactiveCost[i]))
				if want := max(0, min(eq12, m.WearLimit)); math.Abs(bound-want) > 1e-12 {
					t.Errorf("state %d: bound %g, but eq. 12 gives %g", i, bound, want)
				}
			}
		}
	})
}

func TestNoThresholdsCostLess(t *testing.T) {
	forModels(t, 200, plantKind, func(t *testing.T, rng *rand.Rand, m *mdp.Model) {
		best := must(t)(exact.Solve(m))
		near(t, "V(0) of the optimal thresholds", must(t)(exact.Evaluate(m, best.Thresholds)).Values, best.Values, 1e-10)
		for _, share := range []float64{1, 0.3, 0.01} {
			other := randomThresholds(rng, m)
			for i, x := range best.Thresholds {
				other[i] = x + share*(other[i]-x)
			}
			for i, value := range must(t)(exact.Evaluate(m, other)).Values {
				if !(value >= best.Values[i]*(1-1e-10)) {
					t.Errorf("thresholds %v cost %g in state %d, below the optimal %g", other, value, i, best.Values[i])
				}
			}
		}
	})
}

func scaled(x []float64, factor float64) (y []float64) {
	for _, v := range x {
		y = append(y, v*factor)
	}
	return y
}

func TestUnitsChangeNothing(t *testing.T) {
	forModels(t, 200, plantKind, func(t *testing.T, rng *rand.Rand, m *mdp.Model) {
		unit := func() float64 { return math.Pow(10, 40*rng.Float64()-20) }
		time, wear, cost := unit(), unit(), unit()
		other := *m
		other.Generator = nil
		for _, row := range m.Generator {
			other.Generator = append(other.Generator, scaled(row, 1/time))
		}
		other.InspectionRate, other.DiscountRate = m.InspectionRate/time, m.DiscountRate/time
		other.WearRates, other.WearLimit = scaled(m.WearRates, wear/time), m.WearLimit*wear
		other.PreventiveCost, other.ReactiveCost = scaled(m.PreventiveCost, cost), scaled(m.ReactiveCost, cost)
		other.InspectionCost, other.DowntimeCost = m.InspectionCost*cost, m.DowntimeCost*cost/time

		want, got := must(t)(exact.Solve(m)), must(t)(exact.Solve(&other))
		near(t, "V(0)", scaled(got.Values, 1/cost), want.Values, 1e-10)
		near(t, "thresholds", scaled(got.Thresholds, 1/wear), want.Thresholds, 1e-7)
	})
}

func TestNoConstantCostsLess(t *testing.T) {
	for name, kind := range map[string]testmodel.Kind{"mild": plantKind, "extreme": extremeKind} {
		t.Run(name, func(t *testing.T) {
			forModels(t, 15, kind, func(t *testing.T, rng *rand.Rand, m *mdp.Model) {
				best := must(t)(exact.BestConstant(m))
				shares := []float64{0, 1e-30, 1}
				for k := range 50 {
					shares = append(shares, (float64(k)+rng.Float64())/50, 1-math.Pow(10, -12*rng.Float64()))
				}
				for _, share := range shares {
					other := must(t)(exact.Evaluate(m, slices.Repeat([]float64{share * m.WearLimit}, m.Size())))
					if !(other.Cost >= best.Cost*(1-1e-7)-1e-250) {
						t.Fatalf("limit %g costs %g, but the best is said to be %g at %g", other.Thresholds[0], other.Cost, best.Cost, best.Thresholds[0])
					}
				}
			})
		})
	}
}
