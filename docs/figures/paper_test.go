package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"wearsim/mdp/exact"
	"wearsim/scenarios"
	"wearsim/sim"
	"wearsim/sim/study"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// says checks that docs/paper.md holds the text, which is made from fresh results.
func says(t *testing.T, format string, args ...any) {
	t.Helper()
	if text := fmt.Sprintf(format, args...); !strings.Contains(string(must(os.ReadFile("../paper.md"))), text) {
		t.Errorf("paper.md does not say %q", text)
	}
}

func TestTheCommittedFiguresAreCurrent(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	if err := drawAll(dir); err != nil {
		t.Fatal(err)
	}
	number := regexp.MustCompile(`-?\d+(\.\d+)?`)
	// Processors round differently, which may move a line by a hair.
	near := func(a, b string) bool {
		return math.Abs(must(strconv.ParseFloat(a, 64))-must(strconv.ParseFloat(b, 64))) < 0.1
	}
	for n := 1; n <= 6; n++ {
		name := fmt.Sprintf("figure%d.svg", n)
		says(t, "](figures/%s)", name)
		old, fresh := strings.ReplaceAll(string(must(os.ReadFile(name))), "\r", ""), string(must(os.ReadFile(filepath.Join(dir, name))))
		if number.ReplaceAllString(old, "0") != number.ReplaceAllString(fresh, "0") ||
			!slices.EqualFunc(number.FindAllString(old, -1), number.FindAllString(fresh, -1), near) {
			t.Errorf("%s is out of date; run go run ./docs/figures, and look at it", name)
		}
	}
}

func TestThePagesFigures(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"example1", "example2", "example3", "example4"} {
		s := must(solve(name, study.SolveOptions{}))
		last, bound := len(s.States)-1, must(exact.Evaluate(s.Scenario.Model, s.Bounds))
		says(t, "| %.4f, %.4f | %.4f, %.4f | %#.8g | %.1f%% |", s.Thresholds[0], s.Thresholds[last], s.Bounds[0], s.Bounds[last], s.Cost, 100*(bound.Cost/s.Cost-1))
		if monotone := name < "example3"; s.Structure.Monotone != monotone || monotone && !*s.Structure.IFR {
			t.Errorf("%s has the structure %+v", name, s.Structure)
		}
	}
	for _, q := range []int{8, 20, 100} {
		s := must(exact.Solve(must(scenarios.Load("example4", fmt.Sprint("inspection.rate=", q))).Model))
		says(t, "| %d | %.4f | %.4f | %.4f | %.4f | %.4f | %.4f |", q, s.Thresholds[0], s.Thresholds[1], s.Thresholds[2], s.Values[0], s.At(0.25)[1], s.At(0.5)[2])
	}
	for name, points := range map[string]int{"example1": 8300, "example3": 4000} {
		grid, truth := must(solve(name, study.SolveOptions{Method: "grid", Points: points})).Cost, must(solve(name, study.SolveOptions{})).Cost
		says(t, "| %d,%03d | %.6f | %.6f | %.4f, or %#.2g%% |", points/1000, points%1000, grid, truth, truth-grid, 100*(1-grid/truth))
	}
	stop := *must(solve("example3", study.SolveOptions{Method: "grid"})).Points
	says(t, "%% | %d,%03d |", stop/1000, stop%1000)

	cost := func(timing, basis string) float64 {
		return must(exact.Solve(must(scenarios.Load("example3", "inspection.timing="+timing, "discount.basis="+basis)).Model)).Cost
	}
	says(t, "**%.6f** (the paper's) | %.6f |", cost("coupled", "inspection"), cost("coupled", "time"))
	says(t, "| %.6f | %.6f |", cost("independent", "inspection"), cost("independent", "time"))
	says(t, "gives %.0f%% more", 100*(cost("coupled", "inspection")/cost("coupled", "time")-1))
}

func TestConjecture1IsFalse(t *testing.T) {
	t.Parallel()
	best := must(solve("counterexample", study.SolveOptions{}))
	if s := best.Structure; !s.Monotone || !*s.IFR || s.Rates != "rising" {
		t.Fatalf("the conjecture does not apply: %+v", s)
	}
	ordered := must(exact.Evaluate(best.Scenario.Model, []float64{0.7295, 0.312, 0.312})).Cost

	t.Run("exact", func(t *testing.T) {
		l := best.Thresholds
		if l[2] < l[1]+0.03 {
			t.Errorf("the thresholds %v do not rise", l)
		}
		says(t, "ℓ = %.4f, %.4f, %.4f, at a cost of %.4f", l[0], l[1], l[2], best.Cost)
		says(t, "where they cost %.4f", ordered)
		// No falling thresholds, far or near, beat the page's by more than its rounding.
		places := []float64{0, 0.1, 0.2, 0.28, 0.3, 0.31, 0.3117, 0.314, 0.33, 0.4, 0.55, 0.7, 0.728, 0.7296, 0.731, 0.76, 0.9, 1}
		for i, first := range places {
			for j, second := range places[:i+1] {
				for _, third := range places[:j+1] {
					if cost := must(exact.Evaluate(best.Scenario.Model, []float64{first, second, third})).Cost; cost < ordered-2e-5 {
						t.Errorf("%g, %g, %g costs %.6f, less than %.6f", first, second, third, cost, ordered)
					}
				}
			}
		}
	})

	t.Run("grid", func(t *testing.T) {
		const cells = 20000
		l := must(solve("counterexample", study.SolveOptions{Method: "grid", Points: cells})).Thresholds
		says(t, "ℓ = %.5f, %.5f, %.5f: the rise is %.0f cells high", l[0], l[1], l[2], cells*(l[2]-l[1]))
	})

	// The gap is about 13 of its standard errors, and must show three: a right
	// program fails that far less than once in 10,000 seeds. With no rise in the
	// optimum there would be no gap, which passes once in 400.
	t.Run("simulation", func(t *testing.T) {
		c := must(study.Compare(t.Context(), best.Scenario, study.CompareOptions{
			Options: sim.Options{Precision: 4e-5, Seed: 1}, Policies: []string{"optimal", "thresholds=0.7295,0.312,0.312"},
		}))
		gap := c.Policies[1].Gap
		t.Logf("the gap is %.5f with a standard error of %.5f; the exact gap is %.5f", gap.Mean, gap.StdError, ordered-best.Cost)
		if gap.Mean < 3*gap.StdError {
			t.Errorf("ordered thresholds are not seen to cost more: %+v", gap)
		}
		if math.Abs(gap.Mean-(ordered-best.Cost)) > 5*gap.StdError {
			t.Errorf("the gap %+v is not the exact one, %g", gap, ordered-best.Cost)
		}
	})
}
