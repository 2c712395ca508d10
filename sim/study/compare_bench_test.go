package study_test

import (
	"math"
	"testing"

	"wearsim/policy"
	"wearsim/scenarios"
	"wearsim/sim"
	"wearsim/sim/study"
)

type linearInGo struct{}

func (linearInGo) Replace(_ int, wear, age float64) bool { return wear+0.5*age >= 0.7 }

type lengthyInGo struct{ rates []float64 }

func (p lengthyInGo) Replace(state int, wear, age float64) bool {
	return wear+p.rates[state]*0.1*math.Sqrt(1+age) >= 0.9 || age > 0.2 && wear/age > 3 && max(wear, 2*age-0.3) >= 0.6
}

// BenchmarkRule sets a typed rule against the same policy in Go, on one core.
func BenchmarkRule(b *testing.B) {
	s, err := scenarios.Load("example1")
	if err != nil {
		b.Fatal(err)
	}
	for _, c := range []struct {
		name, rule string
		inGo       policy.Policy
	}{
		{"linear", "wear + 0.5*age >= 0.7", linearInGo{}},
		{"lengthy", "wear + rate*interval*sqrt(1 + age) >= 0.9 or age > 0.2 and wear/age > 3 and max(wear, 2*age - 0.3) >= 0.6", lengthyInGo{s.Model.WearRates}},
	} {
		// A comparison needs one named policy, and this one costs next to nothing.
		run := func(o study.CompareOptions) func(*testing.B) {
			o.Options, o.Policies = sim.Options{Precision: 0.0005, Workers: 1}, append(o.Policies, "age=0")
			return func(b *testing.B) {
				for b.Loop() {
					if _, err := study.Compare(b.Context(), s, o); err != nil {
						b.Fatal(err)
					}
				}
			}
		}
		b.Run(c.name+"/rule", run(study.CompareOptions{Policies: []string{"rule=" + c.rule}}))
		b.Run(c.name+"/go", run(study.CompareOptions{Own: []study.OwnPolicy{{Name: "go", Policy: c.inGo}}}))
	}
}
