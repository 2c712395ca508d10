package exact_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/mdp/internal/testmodel"
)

func oneState(wear, discountRate float64) *mdp.Model {
	return &mdp.Model{
		Generator: [][]float64{{0}}, WearRates: []float64{wear}, WearLimit: 1, InspectionRate: 10,
		PreventiveCost: []float64{3}, ReactiveCost: []float64{10}, DiscountRate: discountRate,
	}
}

// With one state, a part fails in period 1+N, where N is Poisson with mean qψ/r.
func TestRunToFailureInOneState(t *testing.T) {
	for _, c := range []struct{ wear, discountRate float64 }{
		{2, 0.5}, {0.01, 10}, {2, 1e-11}, {1e-11, 1e-11}, {1e-13, 1e-11}, {1e9, 1e9},
	} {
		m := oneState(c.wear, c.discountRate)
		logLife := -math.Log1p(c.discountRate/10) - 10/c.wear*c.discountRate/(10+c.discountRate)
		near(t, "V(0)", must(t)(exact.Evaluate(m, []float64{math.Inf(1)})).Values, []float64{10 / math.Expm1(-logLife)}, 1e-10)
	}
}

func TestImmediateReplacementSparesAPartWithNoWear(t *testing.T) {
	m := &mdp.Model{
		Generator: [][]float64{{0, 2}, {5, 0}}, WearRates: []float64{0, 1e-9}, WearLimit: 1, InspectionRate: 10,
		PreventiveCost: []float64{3}, ReactiveCost: []float64{10}, DiscountRate: 10, Replacement: mdp.Immediate,
	}
	// Each period in the second state ends with a replacement, and no other does:
	// v1 = ½(0.8 v1 + 0.2 v2) and v2 = ½(3 + 0.5 v1 + 0.5 v2).
	s := must(t)(exact.Evaluate(m, []float64{0, 0}))
	want := []float64{6.0 / 17, 36.0 / 17}
	near(t, "V(0)", s.Values, want, 1e-12)
	near(t, "At(0)", s.At(0), want, 1e-12)
	near(t, "Waiting(0)", s.Waiting(0), want, 1e-12)
	near(t, "At(1e-300)", s.At(1e-300), []float64{3 + want[0], 3 + want[1]}, 1e-12)
}

func TestFreePreventiveReplacement(t *testing.T) {
	forModels(t, 15, extremeKind, func(t *testing.T, _ *rand.Rand, m *mdp.Model) {
		clear(m.PreventiveCost)
		best, always := must(t)(exact.Solve(m)), must(t)(exact.Evaluate(m, make([]float64, m.Size())))
		near(t, "V(0)", best.Values, always.Values, 1e-9)
		near(t, "best constant's cost", []float64{must(t)(exact.BestConstant(m)).Cost}, []float64{always.Cost}, 1e-9)
	})
}

func TestBestConstantAtTheEnds(t *testing.T) {
	if got := must(t)(exact.BestConstant(load(t, "scenarios/awkward/never-pays.yaml"))).Thresholds[0]; got != 1 {
		t.Errorf("where replacing never pays, the best limit is %g, want the wear limit", got)
	}
	if got := must(t)(exact.BestConstant(oneState(100, 1))).Thresholds[0]; got != 0 {
		t.Errorf("where a part hardly lasts a period, the best limit is %g, want 0", got)
	}
}

// Two environments that never meet each have their own best limit.
func TestBestConstantWithTwoMinima(t *testing.T) {
	for _, share := range []float64{0.3, 0.97} {
		m := &mdp.Model{
			Generator: [][]float64{{0, 0}, {0, 0}}, Start: []float64{share, 1 - share}, WearRates: []float64{0.1, 2}, WearLimit: 1,
			InspectionRate: 10, PreventiveCost: []float64{9, 1}, ReactiveCost: []float64{12, 15}, DiscountRate: 0.01,
		}
		lowest := math.Inf(1)
		for k := range 400 {
			lowest = min(lowest, must(t)(exact.Evaluate(m, []float64{float64(k) / 400, float64(k) / 400})).Cost)
		}
		if got := must(t)(exact.BestConstant(m)).Cost; got > lowest || got < lowest*0.999 {
			t.Errorf("start %v: best cost %g, but a scan finds %g", m.Start, got, lowest)
		}
	}
}

// Any model that passes its checks gets finite answers or an error.
func TestWildModels(t *testing.T) {
	failed, count := 0, 0
	forModels(t, 60, extremeKind, func(t *testing.T, rng *rand.Rand, m *mdp.Model) {
		wild := func() float64 { return math.Pow(10, 50*rng.Float64()-25) }
		m.WearLimit *= wild()
		for i := range m.WearRates {
			m.WearRates[i] *= wild()
			m.ReactiveCost[i] *= max(1, wild())
		}
		count++
		s, err := exact.Solve(m)
		if err != nil {
			t.Log(err)
			failed++
			return
		}
		all := slices.Concat(s.Thresholds, s.Values, s.Replacing(), s.At(m.WearLimit/3), s.Waiting(m.WearLimit))
		if floats.HasNaN(all) || floats.Min(all) < 0 || math.IsInf(floats.Max(all), 0) {
			t.Errorf("answers: %v", all)
		}
	})
	if failed > count/20 {
		t.Errorf("%d of %d models got an error", failed, count)
	}
}

// Numbering the states differently changes the elimination, and nothing else.
func TestLargeModelInAnyOrder(t *testing.T) {
	const n = 60
	m := testmodel.Line(n)
	m.WearRates[7], m.WearRates[30], m.DiscountRate = 0, 1e-12, 1e-11
	m.Generator[5][50], m.Generator[40][3] = 1, 2
	order := rand.New(rand.NewPCG(1, 1)).Perm(n)
	shuffle := func(x []float64) (y []float64) {
		for _, i := range order {
			y = append(y, x[i])
		}
		return y
	}
	other := *m
	other.Generator, other.WearRates = nil, shuffle(m.WearRates)
	for _, i := range order {
		other.Generator = append(other.Generator, shuffle(m.Generator[i]))
	}
	want, got := must(t)(exact.Solve(m)), must(t)(exact.Solve(&other))
	near(t, "V(0)", got.Values, shuffle(want.Values), 1e-10)
	near(t, "thresholds", got.Thresholds, shuffle(want.Thresholds), 1e-9)
}

func TestBadInput(t *testing.T) {
	good, bad := oneState(1, 1), oneState(-1, 1)
	_, solve := exact.Solve(bad)
	_, evaluate := exact.Evaluate(bad, []float64{0.5})
	_, bounds := exact.Bounds(bad)
	_, constant := exact.BestConstant(bad)
	for _, err := range []error{solve, evaluate, bounds, constant} {
		if _, ok := errors.AsType[*mdp.FieldError](err); !ok {
			t.Errorf("a negative wear rate gave %v", err)
		}
	}
	for _, thresholds := range [][]float64{nil, {0.5, 0.5}, {-1}, {math.NaN()}} {
		if _, err := exact.Evaluate(good, thresholds); err == nil || !strings.Contains(err.Error(), "threshold") {
			t.Errorf("thresholds %v gave %v", thresholds, err)
		}
	}
}

func TestSolutionIsSafeToShareAndChange(t *testing.T) {
	m := testmodel.Line(8)
	want := must(t)(exact.Solve(m)).At(0.5)
	s := must(t)(exact.Solve(m))
	clear(s.Thresholds)
	clear(s.Values)
	clear(m.WearRates)
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() { near(t, "At(0.5)", s.At(0.5), want, 0) })
	}
	group.Wait()
}

// Rounding in the costly state must not keep the iteration from seeing its end.
func TestConvergesWhenOnePartCostsFarMoreThanTheRest(t *testing.T) {
	ruinous := &mdp.Model{
		Generator: [][]float64{{0, 0, 3e-7}, {0.45, 0, 0}, {0.63, 0, 0}}, WearRates: []float64{2.3, 5.8, 1}, WearLimit: 1,
		InspectionRate: 18, PreventiveCost: []float64{0.5}, ReactiveCost: []float64{4e9}, DiscountRate: 5e-11,
	}
	thresholds := []float64{0, 0.58, 0.29}
	near(t, "V(0)", must(t)(exact.Evaluate(ruinous, thresholds)).Values, newOracle(ruinous, thresholds).values, 1e-10)

	transient := &mdp.Model{
		Generator: [][]float64{{0, 2.7}, {0, 0}}, WearRates: []float64{0.83, 0.0018}, WearLimit: 0.7, InspectionRate: 5.4,
		Replacement: mdp.Immediate, PreventiveCost: []float64{0}, ReactiveCost: []float64{0.01, 5}, DowntimeCost: 30, DiscountRate: 3e-11,
	}
	near(t, "V(0)", must(t)(exact.Solve(transient)).Values, newOracle(transient, []float64{0, 0}).values, 1e-10)
}

func TestLargerExtremeModelsConverge(t *testing.T) {
	forModels(t, 20, testmodel.Kind{States: 16, Plant: true, Extreme: true}, func(t *testing.T, _ *rand.Rand, m *mdp.Model) {
		best := must(t)(exact.Solve(m))
		near(t, "V(0) of the optimal thresholds", must(t)(exact.Evaluate(m, best.Thresholds)).Values, best.Values, 1e-9)
	})
}
