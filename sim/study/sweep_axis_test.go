package study

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"wearsim/scenarios"

	"wearsim/scenarios/sheet"
)

func axisValues(a *axis) string {
	var texts []string
	for k := range a.Count {
		v, _ := a.value(k)
		texts = append(texts, v.String())
	}
	return strings.Join(texts, " ")
}

func TestSweepLists(t *testing.T) {
	for list, want := range map[string]string{
		"8, 12 ,20":        "8 12 20",
		"0.1:0.7:0.1":      "0.1 0.2 0.3 0.4 0.5 0.6 0.7",
		"-0.3:0.3:0.3":     "-0.3 0 0.3",
		"1:2:0.3":          "1 1.3 1.6 1.9",
		"20 : 10 : −5":     "20 15 10",
		"1,2,5:15:5":       "1 2 5 10 15",
		"5:5:1":            "5",
		"99.7%:99.9%:0.1%": "0.997 0.998 0.999",
		"1/3:1:1/3":        "1/3 2/3 1",
		"1/14,-22/7,1/365": "1/14 -22/7 1/365",
		"0.3,0.30000000000000004,123456789012345": "0.3 0.30000000000000004 123456789012345",
		"1e-9:3e-9:1e-9":      "1e-09 2e-09 3e-09",
		"0,5;1,5":             "0.5 1.5",
		"0,5:1,5:0,5;":        "0.5 1 1.5",
		"-0":                  "0",
		"coupled,independent": "coupled independent",
		"[1, 2],[2, 3]":       "[1, 2] [2, 3]",
		`C:\a.csv,b.csv`:      `C:\a.csv b.csv`,
	} {
		if a, err := parseAxis("key="+list, scenarios.Units{}); err != nil {
			t.Errorf("%s: %v", list, err)
		} else if got := axisValues(a); got != want {
			t.Errorf("%s gives %s, want %s", list, got, want)
		}
	}
	if a, err := parseAxis("wear.rates[>=5]=1:1000000:1", scenarios.Units{}); err != nil || a.Key != "wear.rates[>=5]" || a.Count != maxSweepPoints {
		t.Errorf("got %+v, %v", a, err)
	}
}

func TestSweepListsThatAreRefused(t *testing.T) {
	for typed, want := range map[string]string{
		"key": "KEY=LIST", "=1": "KEY=LIST", "k=": "empty", "k=1,,2": "empty", "k=1,": "empty",
		"k=1:5": "START:STOP:STEP", "k=1:2:3:4": "START:STOP:STEP", "k=1:x:1": "the stop of", "k=1:inf:1": "the stop of",
		"k=1:5:0": "is 0", "k=5:1:1": "leads away", "k=5:5:50": "step last", "k=1:2:5": "step last",
		"k=0:1000000:1": "a million", "k=-1e308:1e308:1e-308": "a million", "k=1:600000:1,-1:-600000:-1": "a million",
		"k=1e20:1.00000000000001e20:2": "too small", "k=0,1,0,2": "0 comes twice", "k=1:3:1,3.0": "3 comes twice",
		"k=a,b,a": "a comes twice", "k=5 10 20": "commas between", "k=0,5:1,5:0,5": "decimal commas",
	} {
		if _, err := parseAxis(typed, scenarios.Units{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", typed, err, want)
		}
	}
}

// Each value of a range is the number that one would get by typing it.
func TestSweepRangesHaveNoLitter(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		start, step, steps, exponent := random.IntN(2000)-1000, (1+random.IntN(99))*(1-2*random.IntN(2)), 1+random.IntN(40), random.IntN(24)-12
		spell := func(k int) string { return fmt.Sprintf("%de%d", start+k*step, exponent) }
		list := fmt.Sprintf("k=%s:%s:%de%d", spell(0), spell(steps), step, exponent)
		a, err := parseAxis(list, scenarios.Units{})
		if err != nil || a.Count != steps+1 {
			t.Fatalf("%s: %+v, %v", list, a, err)
		}
		for k := range a.Count {
			want, _ := strconv.ParseFloat(spell(k), 64)
			if got, _ := a.value(k); got.Number != want {
				t.Fatalf("%s: value %d is %v, want %v", list, k, got, want)
			}
		}
	}
}

func FuzzSweepList(f *testing.F) {
	for _, seed := range []string{"k=1,2,5:20:5", "k=1/3:1:1/3", "k=0,5:2:0,5;", "k[a=b]=[1,2],[3]", "k=9%:1%:-1e-2", "k=-1e308:1e308:1e307", "k=a:b"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, typed string) {
		a, err := parseAxis(typed, scenarios.Units{})
		if err != nil {
			return
		}
		if a.Count < 1 || a.Count > maxSweepPoints {
			t.Fatalf("%d values", a.Count)
		}
		seen := map[SweepValue]int{}
		for _, k := range []int{0, 1 % a.Count, a.Count / 2, max(a.Count-2, 0), a.Count - 1} {
			v, text := a.value(k)
			if other, twice := seen[v]; twice && other != k || text == "" || math.IsNaN(v.Number) || math.IsInf(v.Number, 0) || a.Numeric != (v.Word == "") {
				t.Fatalf("value %d is %#v, set as %q", k, v, text)
			}
			seen[v] = k
		}
	})
}

// A value's text sets it in the scenario, so it must read back bit for bit.
func TestSweepValuesReadBack(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for i := range 20000 {
		x, longest := float64(r.IntN(2000)-1000)/float64(1+r.IntN(1000)), 14
		if i%2 == 0 {
			x, longest = r.NormFloat64()*math.Pow(10, 30*r.Float64()-12), 30
		}
		text := SweepValue{Number: x}.String()
		if back, err := sheet.ParseNumber(text); back != x || err != nil || len(text) > longest {
			t.Fatalf("%v is spelt %s, which reads as %v (%v)", x, text, back, err)
		}
	}
}
