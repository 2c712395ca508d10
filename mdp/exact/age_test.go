package exact_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mathext"

	"wearsim/mdp"
	"wearsim/mdp/exact"
)

func allowsCalendar(m *mdp.Model) bool {
	return m.Timing == mdp.Independent && m.Replacement == mdp.Immediate && m.Basis == mdp.PerTime
}

func typicalLife(m *mdp.Model) float64 { return m.WearLimit / m.WearRates[0] }

// Barlow and Proschan's age replacement: the mean cost of a life over its mean length.
func TestCalendarIsClassicalAgeReplacement(t *testing.T) {
	m := load(t, "scenarios/gamma.yaml", "failure=evident", "costs.downtime=0")
	survives := func(time float64) float64 { return mathext.GammaIncReg(time/m.WearScatter, m.WearLimit/m.WearScatter) }
	classical := func(age float64) []float64 {
		return []float64{(50*survives(age) + 100*(1-survives(age))) / quad.Fixed(survives, 0, age, 200, nil, 0)}
	}
	for _, age := range []float64{0.5, 8, 15, 40} {
		agree(t, fmt.Sprint("the cost of age ", age), mustAge(t)(exact.EvaluateCalendar(m, age)).Values, classical(age), 1e-7)
	}
	agree(t, "the cost of never", mustAge(t)(exact.EvaluateCalendar(m, math.Inf(1))).Values, classical(200), 1e-6)
	best := mustAge(t)(exact.BestCalendar(m))
	for _, factor := range []float64{0.999, 1.001} {
		noDearer(t, "a neighbour of the best age", classical(best.Age), classical(best.Age*factor), 0)
	}
}

func TestCalendarThatAbandonsTheMachine(t *testing.T) {
	for _, c := range []struct {
		set  []string
		cost float64
	}{
		{[]string{"costs.downtime=5"}, 5},
		{[]string{"costs.downtime=0"}, 0},
		{[]string{"costs.downtime=5", "discount.rate=0.0002"}, 0},
	} {
		if s := mustAge(t)(exact.BestCalendar(load(t, "scenarios/pump.yaml", c.set...))); !math.IsInf(s.Age, 1) || s.Cost != c.cost {
			t.Errorf("%v: age %g costs %g", c.set, s.Age, s.Cost)
		}
	}
}

func TestAgeIsALimitAtOneWearRate(t *testing.T) {
	forPlants(t, 30, oneInterval, func(t *testing.T, rng *rand.Rand, m *mdp.Model) {
		m.WearScatter, m.WearRates = 0, slices.Repeat(m.WearRates[:1], m.Size())
		age := rng.Float64() * 1.1 * typicalLife(m)
		got := mustAge(t)(exact.EvaluateAge(m, age))
		want := must(t)(exact.Evaluate(m, slices.Repeat([]float64{age * m.WearRates[0]}, m.Size())))
		agree(t, "values", got.Values, want.Values, 1e-7+got.Error+want.Error)
		if m.Size() == 1 {
			best := mustAge(t)(exact.BestAge(m))
			agree(t, "the best age's values", best.Values, must(t)(exact.Solve(m)).Values, 1e-6+best.Error)
		}
	})
}

// The inversion shares no computation with the methods for thresholds.
func TestExtremeAgesAreThresholds(t *testing.T) {
	suits := func(m *mdp.Model) bool { return oneInterval(m) && slices.Min(m.WearRates) > 0 }
	forPlants(t, 12, suits, func(t *testing.T, _ *rand.Rand, m *mdp.Model) {
		late := mustAge(t)(exact.EvaluateAge(m, 40*(m.WearLimit+m.WearScatter)/slices.Min(m.WearRates)+40*m.Inspections().Mean()))
		never := mustAge(t)(exact.EvaluateAge(m, math.Inf(1)))
		agree(t, "values of a late age", late.Values, never.Values, late.Error+never.Error+1e-8)
		if m.Replacement == mdp.Immediate {
			early, always := mustAge(t)(exact.EvaluateAge(m, 0)), must(t)(exact.Evaluate(m, make([]float64, m.Size())))
			agree(t, "values of the first inspection", early.Values, always.Values, early.Error+always.Error+1e-8)
		}
	})
}

func TestNoAgeBeatsTheBest(t *testing.T) {
	check := func(best func(*mdp.Model) (*exact.AgeSolution, error), evaluate func(*mdp.Model, float64) (*exact.AgeSolution, error)) func(*testing.T, *rand.Rand, *mdp.Model) {
		return func(t *testing.T, rng *rand.Rand, m *mdp.Model) {
			s := mustAge(t)(best(m))
			ages := []float64{s.Age * 0.99, s.Age * 1.01, s.Age + m.Inspections().Mean()}
			if s.Age == 0 || math.IsInf(s.Age, 1) {
				ages = nil
			}
			for range 10 {
				ages = append(ages, typicalLife(m)*math.Exp(rng.NormFloat64()-0.5))
			}
			for _, age := range ages {
				rival := mustAge(t)(evaluate(m, age))
				if doubt := (s.Error + rival.Error + 1e-6) * slices.Max(rival.Values); !(rival.Cost >= s.Cost-doubt) {
					t.Errorf("the age %g costs %.9g, and the best, %g, costs %.9g", age, rival.Cost, s.Age, s.Cost)
				}
			}
		}
	}
	forPlants(t, 8, oneInterval, check(exact.BestAge, exact.EvaluateAge))
	forPlants(t, 5, func(m *mdp.Model) bool { return allowsCalendar(m) && (m.LongRun || m.Failure == mdp.Evident) },
		check(exact.BestCalendar, exact.EvaluateCalendar))
}

// With no scatter the cost bends at the shortest life, and the best age may be just that.
func TestCalendarAtTheShortestLife(t *testing.T) {
	s := mustAge(t)(exact.BestCalendar(load(t, "scenarios/pump.yaml", "wear.scatter=0", "wear.rates=[0.04, 0.045, 0.05]", "costs.reactive=1e6", "failure=evident", "costs.downtime=0", "environment.generator=[[0, 0.01, 0], [0, 0, 0.01], [0.01, 0, 0]]")))
	agree(t, "the age", []float64{s.Age}, []float64{60}, 1e-7)
	agree(t, "the cost", []float64{s.Cost}, []float64{900.0 / 60}, 1e-7)
}

func TestBadAges(t *testing.T) {
	pump, paper := load(t, "scenarios/pump.yaml"), load(t, "scenarios/example4.yaml")
	for what, call := range map[string]func() (*exact.AgeSolution, error){
		"a negative age":            func() (*exact.AgeSolution, error) { return exact.EvaluateAge(pump, -1) },
		"NaN":                       func() (*exact.AgeSolution, error) { return exact.EvaluateAge(pump, math.NaN()) },
		"a calendar of no time":     func() (*exact.AgeSolution, error) { return exact.EvaluateCalendar(pump, 0) },
		"a calendar, coupled times": func() (*exact.AgeSolution, error) { return exact.BestCalendar(paper) },
	} {
		if _, err := call(); err == nil {
			t.Errorf("%s has a cost", what)
		}
	}
	never := mustAge(t)(exact.EvaluateAge(pump, math.Inf(1)))
	agree(t, "values of a huge age", mustAge(t)(exact.EvaluateAge(pump, 1e300)).Values, never.Values, 1e-6)
	never = mustAge(t)(exact.EvaluateAge(paper, math.Inf(1)))
	agree(t, "values of a huge age", mustAge(t)(exact.EvaluateAge(paper, 1e300)).Values, never.Values, 1e-6)
}
