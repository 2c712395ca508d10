package ensemble

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mathext"
)

func TestGammaTailMeetsTheLibrary(t *testing.T) {
	for shape := 1e-12; shape < 3e3; shape *= 2.3 {
		for x := 1e-9; x < 5e3; x *= 1.7 {
			if got, want := gammaTail(shape, x), mathext.GammaIncRegComp(shape, x); !(math.Abs(got-want) <= 1e-9*want+1e-300) {
				t.Fatalf("shape %g passes %g with the chance %.12g, want %.12g", shape, x, got, want)
			}
		}
	}
}
