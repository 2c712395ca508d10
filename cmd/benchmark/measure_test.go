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
func TestTextbookInput(t *testing.T) {
	for _, n := range []string{"1", "3", "4"} {
		stored, err := os.ReadFile("../../sim/testdata/ex" + n + "-optimal.txt")
		if err != nil {
			t.Fatal(err)
		}
		written, err := job{scenario: "example" + n}.textbookInput()
		got, want := strings.Fields(written), strings.Fields(string(stored))
		if err != nil || len(got) != len(want) {
			t.Fatalf("example %s: %d numbers, want %d; error %v", n, len(got), len(want), err)
		}
		for k := range want {
			x, errX := strconv.ParseFloat(got[k], 64)
			y, errY := strconv.ParseFloat(want[k], 64)
			if errX != nil || errY != nil || x != y && !(math.Abs(x-y) < 1e-9) {
				t.Errorf("example %s, number %d: %s, want %s", n, k+1, got[k], want[k])
			}
		}
	}
}
