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
