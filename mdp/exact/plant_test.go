package exact_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/mdp/mdptest"
)

var wide = flag.Bool("wide", false, "draw plant models whose numbers lie far apart")

// forPlants runs a check on count·effort random models of any kind that suit it.
func forPlants(t *testing.T, count int, suits func(*mdp.Model) bool, check func(*testing.T, *rand.Rand, *mdp.Model)) {
	draw := mdptest.Moderate
	if *wide {
		draw = mdptest.Wide
	}
	for seed, left := uint64(0), count**effort; left > 0; seed++ {
		if m := draw(seed); suits(m) {
			left--
			t.Run(fmt.Sprint(seed), func(t *testing.T) { check(t, rand.New(rand.NewPCG(seed, 1)), m) })
		}
	}
}

func oneInterval(m *mdp.Model) bool { return !m.Inspections().Chosen() }

func closedForm(m *mdp.Model) bool { return !m.Inspections().Scheduled() && m.WearScatter == 0 }

// agree compares values, to a share of the largest.
func agree(t *testing.T, what string, got, want []float64, share float64) {
	t.Helper()
	if miss := floats.Distance(got, want, math.Inf(1)); !(miss <= share*floats.Norm(want, math.Inf(1))+1e-200) {
		t.Errorf("%s = %v, want %v within %.2g", what, got, want, share)
	}
}

// noDearer checks that no value is above a rival's, by more than a share of the largest.
func noDearer(t *testing.T, what string, values, rival []float64, share float64) {
	t.Helper()
	for i := range values {
		if !(values[i] <= rival[i]+share*slices.Max(rival)+1e-200) {
			t.Errorf("%s costs %v, which is below %v by more than %.2g", what, rival, values, share)
			return
		}
	}
}

// roundModel wears by 0.1 between inspections, and fails at 1.
func roundModel() *mdp.Model {
	return &mdp.Model{
		Generator: [][]float64{{0}}, WearRates: []float64{0.1}, WearLimit: 1,
		InspectionIntervals: []float64{1}, Timing: mdp.Independent, Replacement: mdp.Immediate,
		PreventiveCost: []float64{1}, ReactiveCost: []float64{5}, LongRun: true,
	}
}

func TestRoundNumbers(t *testing.T) {
	for _, failure := range []mdp.Failure{mdp.Hidden, mdp.Evident} {
		for _, steps := range []float64{3, 7, 10, 2000} {
			m := roundModel()
			m.Failure, m.WearRates[0] = failure, 1/steps
			check := func(what string, got, want float64) {
				t.Helper()
				agree(t, fmt.Sprintf("%v, %g steps: %s", failure, steps, what), []float64{got}, []float64{want}, 2e-8)
			}
			best := must(t)(exact.Solve(m))
			check("optimal cost", best.Cost, 1/(steps-1))
			check("threshold", best.Thresholds[0], 1-1/steps)
			check("cost of running to failure", must(t)(exact.Evaluate(m, []float64{1})).Cost, 5/steps)
			check("cost of a limit that is just reached", must(t)(exact.Evaluate(m, []float64{2 / steps})).Cost, 1.0/2)
			check("best constant's cost", must(t)(exact.BestConstant(m)).Cost, 1/(steps-1))
			check("best age", mustAge(t)(exact.BestAge(m)).Age, steps-1)
			check("cost of an age that is too late", mustAge(t)(exact.EvaluateAge(m, steps)).Cost, 5/steps)
			if failure == mdp.Evident {
				check("best calendar's cost", mustAge(t)(exact.BestCalendar(m)).Cost, 1/steps)
			}
			bounds, _ := exact.Bounds(m)
			check("bound", bounds[0], 1-1/steps)
		}
	}
}

// Without scatter, the pump's high state is sure to fail from 3 − 0.05·14 on.
func TestThresholdOnAJump(t *testing.T) {
	s := must(t)(exact.Solve(load(t, "scenarios/pump.yaml", "wear.scatter=0")))
	if s.Thresholds[2] != 2.3 {
		t.Errorf("the threshold is %v", s.Thresholds[2])
	}
	if below, on, r := s.Waiting(2.3 - 1e-7)[2], s.Waiting(2.3)[2], s.Replacing()[2]; !(below < r && r < on && on-below > 300) {
		t.Errorf("waiting costs %g just below and %g on the jump, and replacing %g", below, on, r)
	}
}

func TestNoThresholdIsOptimal(t *testing.T) {
	for _, set := range [][]string{nil, {"wear.scatter=1e-4"}} {
		s := must(t)(exact.Solve(load(t, "scenarios/no-threshold.yaml", set...)))
		if len(s.Warnings) != 1 || !strings.Contains(s.Warnings[0], `in state "1"`) {
			t.Errorf("%v: warnings %q", set, s.Warnings)
		}
		// The optimum costs 48.6223, and a threshold at its first root 48.6380.
		if set == nil && !(48.6223 < s.Cost && s.Cost < 48.6380) || math.Abs(s.Thresholds[0]-0.39) > 0.01 {
			t.Errorf("%v: thresholds %v cost %v", set, s.Thresholds, s.Cost)
		}
	}
}

func TestTinyScatterTendsToNone(t *testing.T) {
	none := must(t)(exact.Solve(load(t, "scenarios/pump.yaml", "wear.scatter=0"))).Cost
	last := math.Inf(1)
	for _, scatter := range []string{"1e-3", "1e-5", "1e-7"} { // the threshold steps back from a jump, by √β
		gap := must(t)(exact.Solve(load(t, "scenarios/pump.yaml", "wear.scatter="+scatter))).Cost/none - 1
		if !(0 < gap && gap < last/5) || scatter == "1e-7" && gap > 1e-4 {
			t.Errorf("a scatter of %s costs %g more, after %g", scatter, gap, last)
		}
		last = gap
	}
}

// With Poisson inspections this sets the cells against the closed form.
func TestCellsAgreeWithTheClosedForm(t *testing.T) {
	check := func(t *testing.T, rng *rand.Rand, m *mdp.Model) {
		scattered := *m
		scattered.WearScatter = 1e-25 * m.WearLimit
		thresholds := randomThresholds(rng, m)
		want, got := must(t)(exact.Evaluate(m, thresholds)), must(t)(exact.Evaluate(&scattered, thresholds))
		agree(t, "values", got.Values, want.Values, got.Error+1e-7)
		agree(t, "the cost", []float64{want.Cost}, []float64{got.Cost}, got.Error+1e-7)
		want, got = must(t)(exact.Solve(m)), must(t)(exact.Solve(&scattered))
		agree(t, "optimal values", got.Values, want.Values, got.Error+1e-7)
		agree(t, "the optimal cost", []float64{want.Cost}, []float64{got.Cost}, got.Error+1e-7)
		scale := slices.Max(m.ReactiveCost) + floats.Norm(want.At(0), math.Inf(1))
		wear := rng.Float64() * m.WearLimit
		if miss := floats.Distance(slices.Concat(got.Waiting(wear), got.Replacing()), slices.Concat(want.Waiting(wear), want.Replacing()), math.Inf(1)); !(miss < 1e-3*scale) {
			t.Errorf("at %g waiting costs %v, want %v; replacing %v, want %v", wear, got.Waiting(wear), want.Waiting(wear), got.Replacing(), want.Replacing())
		}
		wantBounds, _ := exact.Bounds(m)
		gotBounds, _ := exact.Bounds(&scattered)
		if floats.Distance(gotBounds, wantBounds, math.Inf(1)) > 1e-6*m.WearLimit {
			t.Errorf("bounds %v, want %v", gotBounds, wantBounds)
		}
	}
	for _, failure := range []mdp.Failure{mdp.Hidden, mdp.Evident} {
		forPlants(t, 3, func(m *mdp.Model) bool { return closedForm(m) && m.Failure == failure }, check)
	}
}

func TestLongRunIsTheLimitOfADiscount(t *testing.T) {
	check := func(t *testing.T, _ *rand.Rand, m *mdp.Model) {
		patient := *m
		patient.LongRun, patient.DiscountRate = false, 1e-9/m.Inspections().Mean()
		want, got := must(t)(exact.Solve(&patient)), must(t)(exact.Solve(m))
		// What is left of the discount is α times a relative value.
		size := slices.Max(m.ReactiveCost) + floats.Norm(got.At(0), math.Inf(1))
		allowed := (got.Error+want.Error+1e-7)*slices.Max(got.Values) + 100*patient.DiscountRate*size
		for i, value := range want.Values {
			if !(math.Abs(patient.DiscountRate*value-got.Values[i]) <= allowed) {
				t.Fatalf("values %v, want %v", got.Values, scaled(want.Values, patient.DiscountRate))
			}
		}
		if _, err := m.Stationary(); err != nil {
			return
		}
		relative := func(s *exact.Solution) []float64 {
			v := slices.Concat(s.At(0), s.Waiting(0.37*m.WearLimit), s.Replacing())
			floats.AddConst(-v[0], v)
			return v
		}
		agree(t, "relative values", relative(got), relative(want), 1e-3)
	}
	forPlants(t, 30, func(m *mdp.Model) bool { return m.LongRun && closedForm(m) }, check)
	forPlants(t, 5, func(m *mdp.Model) bool { return m.LongRun && !closedForm(m) }, check)
}

func TestNothingBeatsThePlantsOptimum(t *testing.T) {
	forPlants(t, 10, oneInterval, func(t *testing.T, rng *rand.Rand, m *mdp.Model) {
		best, constant := must(t)(exact.Solve(m)), must(t)(exact.BestConstant(m))
		again := must(t)(exact.Evaluate(m, best.Thresholds))
		agree(t, "values of the optimal thresholds", again.Values, best.Values, again.Error+best.Error+1e-9)
		if len(best.Warnings) == 0 {
			nudged := slices.Clone(best.Thresholds)
			for i := range nudged {
				nudged[i] *= 1 + 0.01*rng.NormFloat64()
			}
			for _, rival := range []*exact.Solution{constant, must(t)(exact.Evaluate(m, nudged))} {
				noDearer(t, fmt.Sprint(rival.Thresholds), best.Values, rival.Values, best.Error+rival.Error+1e-8)
			}
		}
		for _, limit := range []float64{rng.Float64() * m.WearLimit, constant.Thresholds[0] * (1 + 0.03*rng.NormFloat64())} {
			rival := must(t)(exact.Evaluate(m, slices.Repeat([]float64{limit}, m.Size())))
			if doubt := (constant.Error + rival.Error + 1e-5) * slices.Max(rival.Values); rival.Cost < constant.Cost-doubt {
				t.Errorf("the limit %g costs %g, and the best, %g, costs %g", limit, rival.Cost, constant.Thresholds[0], constant.Cost)
			}
		}
	})
}

func TestBestConstantIsNeverWhereTheCostFallsToTheEnd(t *testing.T) {
	m := load(t, "scenarios/gamma.yaml", "environment.generator=[[0, 0.018, 0.046], [0, 0, 0.025], [0.007, 0, 0]]", "wear.rates=[0.2, 0.2, 0]", "wear.limit=1",
		"wear.scatter=0.0143", "inspection.interval=4", "costs.preventive=7.3", "costs.reactive=10.5", "costs.inspection=0", "costs.downtime=0")
	if s := must(t)(exact.BestConstant(m)); s.Thresholds[0] != 1 {
		t.Errorf("the best limit is %g", s.Thresholds[0])
	}
}

func TestALongerListNeverCostsMore(t *testing.T) {
	forPlants(t, 4, func(m *mdp.Model) bool { return !oneInterval(m) }, func(t *testing.T, rng *rand.Rand, m *mdp.Model) {
		best := must(t)(exact.Solve(m))
		for i, steps := range best.Intervals {
			for k, step := range steps {
				if !slices.Contains(m.InspectionIntervals, step.Interval) || k == 0 && step.Wear != 0 ||
					k > 0 && (step.Wear <= steps[k-1].Wear || step.Interval == steps[k-1].Interval || step.Wear >= best.Thresholds[i]) {
					t.Errorf("state %d has the steps %v and the threshold %g", i, steps, best.Thresholds[i])
				}
			}
		}
		_, single, err := exact.BestInterval(m)
		for _, interval := range m.InspectionIntervals {
			if rival := must(t)(exact.Solve(m.WithInterval(interval))); rival.Cost < must(t)(single, err).Cost {
				t.Errorf("the interval %g costs %g, and the best %g", interval, rival.Cost, single.Cost)
			}
		}
		shorter := *m
		k := rng.IntN(len(m.InspectionIntervals))
		shorter.InspectionIntervals = slices.Delete(slices.Clone(m.InspectionIntervals), k, k+1)
		if rival := must(t)(exact.Solve(&shorter)); len(best.Warnings) == 0 {
			noDearer(t, "a shorter list", best.Values, rival.Values, best.Error+rival.Error+1e-7)
		}
		again := must(t)(exact.Evaluate(m, best.Thresholds))
		agree(t, "values of the optimal thresholds", again.Values, best.Values, again.Error+best.Error+1e-6)
	})
}

// With no chance at all, the best plan is the fewest inspections that end nearest to the limit.
func TestListThatMustLandNearTheLimit(t *testing.T) {
	s := must(t)(exact.Solve(load(t, "scenarios/gamma.yaml", "wear.scatter=0", "inspection.interval=[0.07, 0.11, 0.2]", "costs.inspection=0.01")))
	cost, hundredths := 50.0, 0.0
	for hundredths/100 < s.Thresholds[0]-1e-8 {
		cost, hundredths = cost+0.01, hundredths+math.Round(100*s.Intervals.At(0, hundredths/100))
	}
	agree(t, "the cost of following the table", s.Values, []float64{cost / (hundredths / 100)}, s.Error+1e-9)
	agree(t, "the cost", s.Values, []float64{(50 + 0.01*78) / 14.99}, 1e-5) // 73·0.2 + 4·0.07 + 0.11
}

func TestWarnsOfWhatItCannotResolve(t *testing.T) {
	// A part that gains next to nothing is kept, which no grid can see.
	m := load(t, "scenarios/gamma.yaml", "inspection.interval=0.1", "wear.scatter=1e-3", "wear.rates=[1e-3]", "wear.limit=1")
	s := must(t)(exact.Evaluate(m, []float64{1e-9}))
	kept := mathext.GammaIncReg(0.1, 1e-6) // the chance of that in a part's first period
	if least := (5 + 50*(1-2*kept)) / 0.1; len(s.Warnings) != 1 || s.Cost*(1-s.Error) > (5+50*(1-kept))/0.1 || s.Cost < least {
		t.Errorf("cost %g with the error %g and the warnings %q", s.Cost, s.Error, s.Warnings)
	}
}

// A dear state that is never reached must not loosen the cost from the start.
func TestErrorHoldsForACostFarBelowTheLargest(t *testing.T) {
	m := load(t, "scenarios/pump.yaml", "inspection.rate=0.07", "inspection.timing=independent", "wear.scatter=0", "wear.rates=[0.005, 0.0001, 0]",
		"environment.generator=[[0, 0.08, 0], [0.06, 0, 0], [0, 0, 0]]", "costs.inspection=0",
		"costs.preventive=[900, 900, 9e3]", "costs.reactive=[4000, 4000, 4e4]", "replacement=next-inspection")
	thresholds := []float64{2.9, 2.95, 0}
	want := must(t)(exact.Evaluate(m, thresholds))
	m.WearScatter = 1e-25
	got := must(t)(exact.Evaluate(m, thresholds))
	if agree(t, "the cost", []float64{got.Cost}, []float64{want.Cost}, got.Error); got.Warnings != nil || got.Cost > 0.01*got.Values[2] {
		t.Errorf("the values are %v, with the warnings %q", got.Values, got.Warnings)
	}
}

// A machine that is retired one day, and then inspected for free, costs nothing in the long run.
func TestALongRunCostOfNothingIsExact(t *testing.T) {
	for _, scatter := range []string{"0", "2"} {
		m := load(t, "scenarios/gamma.yaml", "environment.generator=[[0, 0.01], [0, 0]]", "wear.rates=[1, 0]", "costs.inspection=0", "wear.scatter="+scatter)
		if s := must(t)(exact.Solve(m)); slices.Max(s.Values) != 0 || s.Warnings != nil {
			t.Errorf("the values are %v, with the warnings %q", s.Values, s.Warnings)
		}
	}
}

// With round numbers a new part's run of periods ends right on the limit, which no
// grid resolves. The optimum must still take the cheaper action at every wear.
func TestTheOptimumWithRoundNumbers(t *testing.T) {
	hidden := func(m *mdp.Model) bool { return m.Inspections().Scheduled() && m.Failure == mdp.Hidden }
	forPlants(t, 12, hidden, func(t *testing.T, rng *rand.Rand, m *mdp.Model) {
		m.WearScatter = 0
		for i, rate := range m.WearRates {
			if rate > 0 {
				m.WearRates[i] = m.WearLimit / m.InspectionIntervals[0] / float64(1+rng.IntN(6))
			}
		}
		s := must(t)(exact.Solve(m))
		for k := range 400 {
			wear := m.WearLimit * (float64(k) + 0.618) / 400
			waiting, replacing := s.Waiting(wear), s.Replacing()
			for i, value := range s.At(wear) {
				if loss := (value - min(waiting[i], replacing[i])) / m.ReactiveCost[i]; loss > 3e-3 {
					t.Fatalf("in state %d at a wear of %g, the other action saves %.2g of a failure's cost", i+1, wear, loss)
				}
			}
		}
	})
}

func TestAListWithOneUsefulInterval(t *testing.T) {
	one := must(t)(exact.Solve(load(t, "scenarios/pump.yaml")))
	if same := must(t)(exact.Solve(load(t, "scenarios/pump.yaml", "inspection.interval=[14]"))); same.Cost != one.Cost || same.Intervals != nil {
		t.Errorf("a list of one costs %v and has the table %v, want %v", same.Cost, same.Intervals, one.Cost)
	}
	m := load(t, "scenarios/pump.yaml", "inspection.interval=[14, 1000]")
	two := must(t)(exact.Solve(m))
	agree(t, "values", two.Values, one.Values, one.Error+two.Error)
	if _, err := exact.BestAge(m); err == nil {
		t.Error("an age has a cost with a list")
	}
}

// States that wear alike can be merged, so 30 of them must give the answer of 3.
func TestThirtyStatesAndTwoThousandInspections(t *testing.T) {
	const copies = 10
	few := load(t, "scenarios/pump.yaml", "inspection.interval=0.05", "wear.scatter=0")
	many := *few
	many.States, many.Start, many.Generator, many.WearRates = nil, nil, nil, nil
	many.PreventiveCost, many.ReactiveCost = few.PreventiveCost[:1], few.ReactiveCost[:1]
	n := copies * few.Size()
	for i := range n {
		row := make([]float64, n)
		for j, rate := range few.Generator[i%3] {
			if j != i%3 {
				row[(i-i%3+3+j)%n] = rate
			}
		}
		many.Generator, many.WearRates = append(many.Generator, row), append(many.WearRates, few.WearRates[i%3])
	}
	got, want := must(t)(exact.Solve(&many)), must(t)(exact.Solve(few))
	agree(t, "values", got.Values, slices.Repeat(want.Values, copies), got.Error+want.Error)
	agree(t, "thresholds", got.Thresholds, slices.Repeat(want.Thresholds, copies), 1e-3)
	gotAge, wantAge := mustAge(t)(exact.EvaluateAge(&many, 120)), mustAge(t)(exact.EvaluateAge(few, 120))
	agree(t, "values of an age", gotAge.Values, slices.Repeat(wantAge.Values, copies), gotAge.Error+wantAge.Error)
	if got.Warnings != nil || gotAge.Warnings != nil {
		t.Errorf("warnings: %q, %q", got.Warnings, gotAge.Warnings)
	}
}

// A part that is watched all the time is replaced just before it fails, so a new one is paid for in each mean life.
func TestVeryManyInspectionsInALife(t *testing.T) {
	m := load(t, "scenarios/pump.yaml", "inspection.interval=1e-4", "costs.inspection=0", "wear.scatter=0")
	law, err := m.Stationary()
	if err != nil {
		t.Fatal(err)
	}
	s := must(t)(exact.Solve(m))
	agree(t, "the cost", []float64{s.Cost}, []float64{900 * floats.Dot(law, m.WearRates) / m.WearLimit}, 1e-5)
}

// In such fast weather the law of the shorter interval's gain reaches further than the longer's.
func TestAListInFastWeather(t *testing.T) {
	m := mdptest.Wide(1921)
	got := must(t)(exact.Solve(m))
	for _, interval := range m.InspectionIntervals {
		if single := must(t)(exact.Solve(m.WithInterval(interval))); got.Cost > single.Cost*(1+3*(got.Error+single.Error)) {
			t.Errorf("the list costs %v, and its interval %v alone %v", got.Cost, interval, single.Cost)
		}
	}
}

// A part fails at a time of 15, and is found at the 8,824th inspection.
func TestTheErrorAllowsForTheSlackOfALimit(t *testing.T) {
	m := load(t, "scenarios/gamma.yaml", "wear.scatter=0", "inspection.interval=0.0017", "costs.inspection=0", "costs.downtime=2500")
	const found = 8824 * 0.0017
	got := must(t)(exact.Evaluate(m, []float64{15}))
	if agree(t, "the cost", []float64{got.Cost}, []float64{(100 + 2500*(found-15)) / found}, 1.01*got.Error); got.Error > 1e-6 {
		t.Errorf("the error is put at %g", got.Error)
	}
}

func TestTheLongestList(t *testing.T) {
	cost := func(count int) *exact.Solution {
		return must(t)(exact.Solve(load(t, "scenarios/pump.yaml", evenIntervals(count), "wear.scatter=0")))
	}
	if long, short := cost(mdp.MaxIntervals), cost(8); long.Warnings != nil || !(0.95*short.Cost < long.Cost && long.Cost < short.Cost) {
		t.Errorf("the longest list costs %g, and every fourth of its intervals %g; warnings: %q", long.Cost, short.Cost, long.Warnings)
	}
}

// evenIntervals sets a list of so many intervals, evenly up to 128 days.
func evenIntervals(count int) string {
	var list []string
	for k := range count {
		list = append(list, fmt.Sprint(128*(k+1)/count))
	}
	return "inspection.interval=[" + strings.Join(list, ",") + "]"
}

func TestLimitsAreRefusedAtOnce(t *testing.T) {
	fast := load(t, "scenarios/pump.yaml")
	for _, row := range fast.Generator {
		floats.Scale(1e6, row)
	}
	for name, m := range map[string]*mdp.Model{"states": pumpWithStates(t, 101), "moves": fast} {
		if _, err := exact.Solve(m); !errors.Is(err, exact.ErrTooLarge) {
			t.Errorf("too many %s: error %v", name, err)
		}
	}
	if _, err := exact.BestAge(pumpWithStates(t, 41)); !errors.Is(err, exact.ErrTooLarge) {
		t.Errorf("too many states for an age: error %v", err)
	}
}
