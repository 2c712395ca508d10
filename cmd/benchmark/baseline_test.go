package main

import (
	"math"
	"os"
	"strconv"
	"strings"
	"testing"
)

// The benchmark writes the baseline's input itself. It must be the input that
// comes with the baseline.
func TestBaselineInput(t *testing.T) {
	for _, c := range []struct {
		file, program string
		job           job
		tolerance     float64 // a plant's thresholds are stored to five digits
	}{
		{"ex1-optimal", "textbook", job{scenario: "example1"}, 1e-8},
		{"ex3-optimal", "textbook", job{scenario: "example3"}, 1e-8},
		{"ex4-optimal", "textbook", job{scenario: "example4"}, 1e-8},
		{"pump-optimal", "plant", discountedPump, 1e-3},
		{"pump-long-run", "plant", job{scenario: "pump"}, 1e-3},
		{"five-years-optimal", "plant", job{scenario: "../../" + fiveYears.scenario}, 1e-5},
	} {
		stored, err := os.ReadFile("../../sim/testdata/" + c.file + ".txt")
		if err != nil {
			t.Fatal(err)
		}
		program, written, err := c.job.baselineInput()
		got, want := strings.Fields(written), strings.Fields(string(stored))
		if err != nil || len(got) != len(want) || program != c.program {
			t.Fatalf("%s: %d numbers for %s, want %d; error %v", c.file, len(got), program, len(want), err)
		}
		for k := range want {
			x, errX := strconv.ParseFloat(got[k], 64)
			y, errY := strconv.ParseFloat(want[k], 64)
			if errX != nil || errY != nil || x != y && !(math.Abs(x-y) <= c.tolerance*math.Abs(y)) {
				t.Errorf("%s, number %d: %s, want %s", c.file, k+1, got[k], want[k])
			}
		}
	}
}
