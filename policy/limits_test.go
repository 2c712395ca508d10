package policy_test

import (
	"math/rand/v2"
	"testing"

	"wearsim/policy"
)

// The limits of a policy decide as the policy does, on them as well as beside them.
func TestLimitsDecideAsTheirPolicy(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func() float64 { return float64(random.IntN(5)) / 4 }
	for range 500 {
		wears, ages := []float64{draw(), draw()}, []float64{draw(), draw()}
		state, wear, age := random.IntN(2), draw(), draw()
		for _, c := range []struct {
			policy policy.Policy
			want   bool
		}{
			{policy.Thresholds(wears), wear >= wears[state]},
			{policy.Constant(wears[0]), wear >= wears[0]},
			{policy.Age(ages[0]), age >= ages[0]},
			{policy.RunToFailure{}, false},
			{policy.Limits{Wear: wears, Age: ages}, wear >= wears[state] || age >= ages[state]},
		} {
			l, ok := policy.LimitsOf(c.policy, 2)
			if !ok || l.Replace(state, wear, age) != c.want || c.policy.Replace(state, wear, age) != c.want {
				t.Fatalf("%#v in state %d at wear %g and age %g: want %v", c.policy, state, wear, age, c.want)
			}
		}
	}
}

type contrary struct{ policy.Thresholds }

func (c contrary) Replace(state int, wear, age float64) bool {
	return !c.Thresholds.Replace(state, wear, age)
}

func TestAPolicyThatEmbedsLimitsIsAsked(t *testing.T) {
	if _, ok := policy.LimitsOf(contrary{policy.Thresholds{1}}, 1); ok {
		t.Error("its own Replace would be passed over")
	}
}

func TestTenTenthsReachOne(t *testing.T) {
	sum := 0.0
	for range 10 {
		sum += 0.1
	}
	one := []float64{1}
	for _, p := range []policy.Policy{
		policy.Thresholds(one), policy.Constant(1), policy.Age(1), policy.Calendar(1), policy.Limits{Wear: one}, policy.Limits{Age: one},
	} {
		if !p.Replace(0, sum, sum) || p.Replace(0, 1-1e-8, 1-1e-8) {
			t.Errorf("%#v must replace at %v, and not at 1 − 1e-8", p, sum)
		}
	}
}

func TestAPolicyThatSaysWhenToInspectIsMoreThanLimits(t *testing.T) {
	for _, p := range []policy.Policy{policy.Calendar(1), policy.Scheduled{Policy: policy.Constant(1)}} {
		if _, ok := policy.LimitsOf(p, 1); ok {
			t.Errorf("the inspections of %#v would be passed over", p)
		}
	}
}
