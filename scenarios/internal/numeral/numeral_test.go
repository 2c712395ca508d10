package numeral

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"wearsim/scenarios/internal/expect"
)

func TestMain(m *testing.M) { expect.Seeded(m) }

func TestNumbers(t *testing.T) {
	for typed, want := range map[string]Rounded{
		"12": {12, 0.5}, " +1.50 ": {1.5, 0.005}, ".5": {0.5, 0.05}, "5.": {5, 0.5}, "010": {10, 0.5}, "1.234": {1.234, 0.0005},
		"1e-3": {0.001, 0.0005}, "1,234E+02": {123.4, 0.05}, "−2,5": {-2.5, 0.05}, "–1e−2": {-0.01, 0.005}, "0,125": {0.125, 0.0005},
		"95%": {0.95, 0.005}, "99.9\u00a0%": {0.999, 0.0005}, "1/3": {1.0 / 3, 0}, "-0.5 / 0.95": {-0.5 / 0.95, 0}, "１２": {12, 0.5},
		"1,234.5": {1234.5, 0.05}, "1.234,5": {1234.5, 0.05}, "1,234,567": {1234567, 0.5}, "1\u202f234,5": {1234.5, 0.05},
		"1'234": {1234, 0.5}, "1_000": {1000, 0.5}, "1234,567": {1234.567, 0.0005}, "-0": {0, 0.5},
	} {
		n, err := Parse(typed, Typed)
		x := n.Value
		if err != nil || math.Float64bits(x) != math.Float64bits(want.Value) || math.Abs(n.Slack-want.Slack) > 1e-15*want.Slack {
			t.Errorf("%q = %v, %v, %v; want %v", typed, x, n, err, want)
		}
	}
	for cause, all := range map[string][]string{
		"empty":        {"", " "},
		"ambiguous":    {"1,234", "-12,345", "1,500%", "1,000/3"},
		"finite":       {"NaN", "inf", "-Infinity", ".inf", "1/0"},
		"too large":    {"1e999", "1e-999", "1e300/1e-300"},
		"not a number": {"abc", "0x10", "1 2", "1,2,3", "1.2.3", "12,34.5", "1e", "-", ".", "%", "--1", "1/2/3", "1½", "10²", "1 1/2", "$5", "1,234,56"},
	} {
		for _, typed := range all {
			_, err := Parse(typed, Typed)
			expect.Error(t, err, cause)
		}
	}
}

func TestPrintedNumbersReadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.Float64Range(-1e12, 1e12).Filter(func(x float64) bool { return x == 0 || math.Abs(x) > 1e-200 }).Draw(t, "x")
		form := rapid.SampledFrom([]byte("efg")).Draw(t, "form")
		european := strings.NewReplacer(".", ",", "-", "−")
		if n, err := Parse(european.Replace(strconv.FormatFloat(x, form, -1, 64)), Marks{comma: decimal}); err != nil || n.Value != x {
			t.Fatalf("read back as %v, %v", n, err)
		}
		printed := strconv.FormatFloat(x, form, rapid.IntRange(1, 6).Draw(t, "digits"), 64)
		if n := expect.Must(Parse(printed, Typed)); math.Abs(n.Value-x) > n.Slack+1e-15*math.Abs(x) {
			t.Fatalf("%s gives %v, which does not hold x", printed, n)
		}
	})
}

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"1e-3", "95%", "1/3", "−1.234,5", "1,234", "0e999"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, typed string) {
		n, err := Parse(typed, Typed)
		x := n.Value
		if err != nil {
			expect.Error(t, err)
			return
		}
		if math.IsNaN(x) || math.IsInf(x, 0) {
			t.Fatalf("got %v", x)
		}
		if n, err := scanAny(typed, Typed); err == nil && (n.Value != x || !(n.Slack >= 0) || math.IsInf(n.Slack, 0)) {
			t.Fatalf("the short cut gives %v and the long way %v", x, n)
		}
	})
}
