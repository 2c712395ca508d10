package fit

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"
)

func sample(name string) string { return filepath.Join("testdata", "exports", name) }

// Each sample is fitted with no environment, and with one that never changes.
func TestSamplesOfRealWear(t *testing.T) {
	for _, c := range []struct {
		file, set                       string
		rate, acceleration, life, share float64
		warning                         string
	}{
		{"speeds-up.csv", "wear.limit=1", 0.0103, 2.0 / 3, 97, 0.01, ""},
		{"offset.csv", "wear.limit=10", 0.01, 0, 100, 1e-6, "set wear.new"},
		{"negative.csv", "wear.limit=-1", 0.01, 0, 100, 0.02, ""},
		{"thickness.csv", "wear.new=12 wear.limit=7.5", 0.5, 0, 9, 1e-6, "too few"},
		{"noisy-gauge.csv", "wear.limit=1", 0.01, 0, 100, 0.02, ""},
	} {
		for _, environment := range []string{"", sample("steady.csv")} {
			r := mustFit(t, Options{Environment: environment, Wear: sample(c.file), Set: strings.Fields(c.set)})
			if !near(r.States[0].Wear.Value, c.rate, c.share) || !near(r.acceleration(), c.acceleration, c.share) || !near(*r.Lives.Quantiles[1].Predicted, c.life, c.share) ||
				r.Wear.Replacements+r.Wear.Strays > 0 || r.Lives.Disagree || c.acceleration == 0 && r.Wear.Spread.LifeScatter != 0 {
				t.Errorf("%s: got %s, %q", c.file, r.Scenario, r.Notes)
			}
			if c.warning != "" {
				wantMention(t, r.Warnings, c.warning)
			} else if environment == "" && len(r.Warnings) > 0 {
				t.Errorf("%s: %q", c.file, r.Warnings)
			}
		}
	}
}

// Speeds run from 0.5 to 1.5 times the mean. A gamma law has the spread of those lives, but not their long tail.
func TestTheSampleOfUnlikeParts(t *testing.T) {
	r := mustFit(t, Options{Environment: sample("two-states.csv"), Wear: sample("parts-differ.csv"), Set: []string{"wear.limit=1"}})
	wantLives(t, r, 0.15, 66, 100, 167)
	if low, high := r.Lives.Quantiles[0], r.Lives.Quantiles[2]; !near(*low.Observed, 66, 0.05) || !near(*high.Observed, 167, 0.05) {
		t.Errorf("the log's lives run from %v to %v", *low.Observed, *high.Observed)
	}
	wantMention(t, r.Warnings, "the parts differ")
}

func TestSamplesFitLikeTheirCleanForm(t *testing.T) {
	for file, want := range map[string][2]int{"wear.csv": {0, 0}, "wear-remaining.csv": {1, 0}, "wear-0.csv": {0, 1}} {
		r := mustFit(t, exported("env.csv", file))
		wantWear(t, r, 0.002, 0.0064, 0.054)
		if got := [2]int{r.Wear.Replacements, r.Wear.Strays}; got != want {
			t.Errorf("%s: replacements and strays are %v, want %v", file, got, want)
		}
	}
}

// Parts go into service all round the year, and hot days are nine times as common in summer as in winter.
func TestSeasonsGiveLivesTheirSpread(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	var env, wear strings.Builder
	env.WriteString("unit,time,state")
	wear.WriteString("unit,time,wear")
	for part := range 36 {
		for day, worn := 0, 0.0; worn < 1.2; day++ {
			state, rate := "cool", 0.003
			if rng.Float64() < 0.5+0.4*math.Sin(2*math.Pi*(float64(day)/365+float64(part)/36)) {
				state, rate = "hot", 0.025
			}
			if fmt.Fprintf(&env, " p%d,%d,%s", part, day, state); day%4 == 0 {
				fmt.Fprintf(&wear, " p%d,%d,%.3f", part, day, worn+0.005*rng.NormFloat64())
			}
			worn += rate
		}
	}
	o := Options{Environment: table(t, "env.csv", env.String()), Wear: table(t, "wear.csv", wear.String()), Set: []string{"wear.limit=1"}}
	width := func(r *Result) float64 {
		low, high := r.Lives.Quantiles[0], r.Lives.Quantiles[2]
		return (*high.Predicted - *low.Predicted) / (*high.Observed - *low.Observed)
	}
	r := mustFit(t, o)
	if !near(width(r), 1, 0.1) {
		t.Errorf("the lives have %v times the log's spread: %q", width(r), r.Notes)
	}
	wantMention(t, r.Warnings, "longer memory")
	o.Set = append(o.Set, "wear.scatter=0")
	if r = mustFit(t, o); width(r) > 0.6 || !r.Lives.Disagree {
		t.Errorf("the chain alone gives %v times the log's spread: %q", width(r), r.Warnings)
	}
}
