package mdp

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestGaugeAgainstItsFormula(t *testing.T) {
	for _, c := range []struct {
		Gauge
		reading, wear float64
	}{
		{Gauge{0, 3, 0}, 1.25, 1.25},
		{Gauge{12, 7.5, 0}, 10, 2},
		{Gauge{12, 7.5, 0}, 13, -1},
		{Gauge{0, -1, 0}, -0.25, 0.25},
		{Gauge{1, 4, 1}, 2, 1.5},
		{Gauge{1, 4, 2}, 2, 2},
		{Gauge{4, 1, 2}, 2, 1},
		{Gauge{0, 1, 2.0 / 3}, 0.125, 0.5},
		{Gauge{0, 2, -1}, 1, 0.5},
		{Gauge{1, 4, 2}, 5, 4},
	} {
		if wear, reading := c.Wear(c.reading), c.Reading(c.wear); math.Abs(wear-c.wear) > 1e-14 || math.Abs(reading-c.reading) > 1e-14 {
			t.Errorf("%+v: got the wear %v and the reading %v", c, wear, reading)
		}
	}
}

func TestGaugeIsOneToOne(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		g := Gauge{0.5 + 10*random.Float64(), 0.5 + 10*random.Float64(), []float64{0, 1, 1 + 1e-12, 6*random.Float64() - 3}[random.IntN(4)]}
		if err := g.Check(); err != nil {
			t.Fatal(err)
		}
		if g.Reading(0) != g.New || g.Reading(g.Span()) != g.Limit || g.Wear(g.New) != 0 || g.Wear(g.Limit) != g.Span() {
			t.Fatalf("%+v moves its ends", g)
		}
		wear := g.Span() * (1.4*random.Float64() - 0.2)
		if back := g.Wear(g.Reading(wear)); math.Abs(back-wear) > 1e-10*g.Span() {
			t.Fatalf("%+v takes %v to %v", g, wear, back)
		}
	}
}

func TestRoundNumbersReach(t *testing.T) {
	sum := 0.0
	for range 10 {
		sum += 0.1
	}
	table := IntervalTable{{{0, 56}, {1, 7}}}
	if sum >= 1 || !Reached(sum, 1) || Reached(1-1e-8, 1) || table.At(0, sum) != 7 || table.At(0, 0.99) != 56 {
		t.Errorf("%v and 1 are told apart, or 1 − 1e-8 and 1 are not", sum)
	}
}
