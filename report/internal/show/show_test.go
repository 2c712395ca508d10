package show

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"wearsim/mdp"
	"wearsim/sim"
	"wearsim/sim/study"
)

func around(mean, half float64) sim.Estimate {
	return sim.Estimate{Mean: mean, Low: mean - half, High: mean + half}
}

func TestInterval(t *testing.T) {
	for _, c := range []struct {
		e    sim.Estimate
		want string
	}{
		{around(78.8234, 0.07), "78.82 ± 0.07"},
		{around(155.031, 0.126), "155.03 ± 0.13"},
		{around(78.8234, 0.0701), "78.82 ± 0.08"},
		{around(78.8234, 0.096), "78.82 ± 0.10"},
		{around(330471, 195), "330,500 ± 200"},
		{around(78823.4, 66), "78,820 ± 70"},
		{around(0.686673, 0.00052), "0.6867 ± 0.0006"},
		{around(1.2345678e9, 1.15e6), "1.2346e9 ± 0.0012e9"},
		{around(1.2345678e-30, 8e-34), "1.2346e-30 ± 0.0008e-30"},
		{around(123456789.12, 0.45), "123,456,789.1 ± 0.5"},
		{around(9.99999e-7, 3e-10), "1.0000e-6 ± 0.0003e-6"},
		{around(1e-8, 9.6e-8), "0.1e-7 ± 1.0e-7"},
		{around(300, 0), "300 ± 0"},
		{around(1.0/3, 0), "0.333333 ± 0"},
		{around(1e-30, 0), "1e-30 ± 0"},
		{around(1e9, 0), "1e9 ± 0"},
		{around(0, 0), "0 ± 0"},
		{around(300, 1e-13), "300 ± 0"},
		{around(-0.001, 0.3), "0.0 ± 0.3"},
		{around(-3.21, 0.3), "-3.2 ± 0.3"},
		{around(3, 450), "0 ± 500"},
		{sim.Estimate{Mean: 10, Low: 9.9, High: 10.6}, "10.0 ± 0.6"},
		{sim.Estimate{Mean: 12, Low: 0, High: math.Inf(1)}, "10 ± ∞"},
	} {
		if got := Interval(c.e); got != c.want {
			t.Errorf("%+v: got %q, want %q", c.e, got, c.want)
		}
	}
}

// At any scale, the text reads back as the estimate, its half-width is never
// smaller than the true one, and it has no digit that the interval lacks.
func TestEstimateAtAnyScale(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 20000 {
		x := r.NormFloat64() * math.Pow(10, 580*r.Float64()-290)
		if r.IntN(2) == 0 {
			x = r.NormFloat64() * math.Pow(10, 16*r.Float64()-6)
		}
		half := math.Abs(x) * math.Pow(10, 8*r.Float64()-7)
		meanText, halfText := Estimate(around(x, half))
		meanText, halfText = strings.ReplaceAll(meanText, ",", ""), strings.ReplaceAll(halfText, ",", "")
		mean, _ := strconv.ParseFloat(meanText, 64)
		shown, _ := strconv.ParseFloat(halfText, 64)
		mantissa, _, _ := strings.Cut(halfText, "e")
		digits := len(strings.Trim(strings.ReplaceAll(mantissa, ".", ""), "0"))
		if shown < half*(1-1e-8) || shown > 1.51*half || math.Abs(mean-x) > 0.27*half || digits > 2 || len(meanText) > 16 {
			t.Fatalf("%g ± %g is spelt %s ± %s", x, half, meanText, halfText)
		}
	}
}

func TestNumbers(t *testing.T) {
	e := around(78.8, 0.00004)
	for _, c := range [][2]string{
		{Number(0.1 + 0.2), "0.3"}, {Number(1234567.8), "1,234,570"}, {Number(120000), "120,000"}, {Number(5e-324), "4.94066e-324"},
		{Number(math.MaxFloat64), "1.79769e308"}, {Number(math.NaN()), "n/a"}, {Digits(0.84, 3), "0.840"},
		{Digits(9.9999e-7, 3), "1.00e-6"}, {Digits(-9.9999, 3), "-10.0"}, {Digits(0.99996, 3), "1.00"}, {Number(9.9999999e12), "1e13"},
		{Digits(9.99e-7, 3), "9.99e-7"}, {Digits(math.MaxFloat64, 3), "1.80e308"}, {Digits(math.Inf(1), 3), "∞"},
		{Percent(0.001), "0.1%"}, {Percent(0.95), "95%"}, {Beside(78.8150971, nil), "78.815"}, {Beside(78.8150971, &e), "78.815097"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestNoiseNeitherShowsNorReorders(t *testing.T) {
	policy := func(cost, gap, half float64) study.PolicyCost {
		c, g, r := around(cost, 1), around(gap, half), around(gap/100, half/100)
		return study.PolicyCost{Cost: &c, Gap: &g, RelativeGap: &r}
	}
	c := &study.Comparison{Reference: 2, Policies: []study.PolicyCost{{}, policy(99.9, -0.1, 0.2), policy(100, 0, 0), policy(104, 4, 0.2), policy(90, -10, 0.3)}}
	c.Policies[2].Gap, c.Policies[2].RelativeGap = nil, nil
	if got, want := ByCost(c), []int{4, 2, 1, 3, 0}; !slices.Equal(got, want) {
		t.Errorf("order %v, want %v", got, want)
	}
	for i, want := range []string{"", "none", "", "4.0% ± 0.2%", "-10.0% ± 0.3%"} {
		if got := Gap(c, c.Policies[i]); got != want {
			t.Errorf("gap %d is %q, want %q", i, got, want)
		}
	}
}

func TestEqualExactCostsShowNoGap(t *testing.T) {
	best, twin, gap := 14.7871, 14.7871+1e-13, around(-4e-7, 1e-9)
	c := &study.Comparison{Policies: []study.PolicyCost{{Exact: &best}, {Exact: &twin, Gap: &gap}}}
	if got := Gap(c, c.Policies[1]); got != "none" {
		t.Errorf("got %q", got)
	}
}

func TestDistinct(t *testing.T) {
	if got, want := Distinct([]string{"a", "b", "a", "a (1)"}), []string{"a (2)", "b", "a (3)", "a (1)"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestStart(t *testing.T) {
	for want, start := range map[string][]float64{
		"a new part in state b":                    {0, 1},
		"a new part in the long-run mix of states": {0.75, 0.25},
		"a new part in the given mix of states":    {0.5, 0.5},
	} {
		m := &mdp.Model{States: []string{"a", "b"}, Generator: [][]float64{{-1, 1}, {3, -3}}, WearRates: []float64{1, 2}, Start: start}
		if got := Start(m); got != want {
			t.Errorf("%v: got %q, want %q", start, got, want)
		}
	}
}

func TestAPlainGapShowsThoughItsShareIsLostInNoise(t *testing.T) {
	for want, gap := range map[string]sim.Estimate{"14,610,000 ± 50,000": around(14610000, 50000), "none": around(0.5, 0.499)} {
		c := &study.Comparison{Policies: []study.PolicyCost{{}, {Gap: &gap, RelativeGap: new(around(3e8, 1e12))}}}
		if got := Gap(c, c.Policies[1]); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
