package fit

import (
	"math"
	"os"
	"path/filepath"
	"testing"
)

// realData returns the path of a public data set that is kept beside the checkout.
func realData(t *testing.T, name string) string {
	path := filepath.Join("..", "..", "..", "shared", "data", name)
	if _, err := os.Stat(path); err != nil {
		t.Skip("the data set is not here:", name)
	}
	return path
}

func wantMoves(t *testing.T, r *Result, tolerance float64, want ...float64) {
	t.Helper()
	if len(r.Moves) != len(want) {
		t.Fatalf("got %d moves, want %d", len(r.Moves), len(want))
	}
	for k, move := range r.Moves {
		if math.Abs(move.Rate.Value-want[k]) > tolerance {
			t.Errorf("%s to %s: got %v, want %v", move.From, move.To, move.Rate.Value, want[k])
		}
	}
}

func wantWear(t *testing.T, r *Result, tolerance float64, want ...float64) {
	t.Helper()
	for i, rate := range want {
		if got := r.States[i].Wear; got == nil || math.Abs(got.Value-rate) > tolerance {
			t.Errorf("wear in %s: got %+v, want %v", r.States[i].Name, got, rate)
		}
	}
}

// Epoxy coatings weathered by NIST: Hong, Duan, Meeker, Stanley and Gu,
// Technometrics, doi:10.1080/00401706.2014.915891.
func TestCoatings(t *testing.T) {
	r := mustFit(t, Options{Environment: realData(t, "coating_env.csv"), Wear: realData(t, "coating_wear.csv"), Column: "uv", Cuts: []float64{12.5, 34.6}})
	wantMoves(t, r, 1e-5, 0.24561, 0.04743, 0.27362, 0.21629, 0.02603, 0.22786)
	wantWear(t, r, 1e-6, 0.000986, 0.002330, 0.006690)
	if w := r.Wear; w.Increments != 890 || w.Uncovered != 4 || w.Replacements != 0 || math.Abs(*w.RSquared-0.40) > 0.005 {
		t.Errorf("%d increments, %d uncovered, %d replacements, R² %v", w.Increments, w.Uncovered, w.Replacements, *w.RSquared)
	}
	if lowest := r.States[0].Wear; *lowest.High < 2*lowest.Value {
		t.Errorf("the lowest rate is poorly determined, but its interval ends at %v", *lowest.High)
	}
	if !mentions(r.Warnings, "longer memory") {
		t.Errorf("no word of the seasons in %q", r.Warnings)
	}
}

// Daily weather in Seattle, from NOAA.
func TestSeattleWind(t *testing.T) {
	r := mustFit(t, Options{Environment: realData(t, "seattle-weather.csv"), Column: "wind", Cuts: []float64{2.55, 3.65}})
	wantMoves(t, r, 2e-5, 0.74601, 0.22050, 0.90373, 0.62625, 0.15874, 0.67803)
	if r.Units.Time != "day" {
		t.Errorf("the unit of time is %q", r.Units.Time)
	}
}
