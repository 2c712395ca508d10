package fit

import (
	"math"
	"strings"
	"testing"
)

func TestSharesVisitsAndThePicturesPointsByHand(t *testing.T) {
	env := table(t, "env.csv", "time,state 0,a 3,b 4,a 10,a")
	wear := table(t, "wear.csv", "unit,time,wear x,0,10 x,2,12 x,4,16 x,9,21")
	r := mustFit(t, Options{Environment: env, Wear: wear, EveryChange: true})
	if a, b := r.States[0], r.States[1]; a.Share != 0.9 || b.Share != 0.1 || a.Visits != 2 || b.Visits != 1 {
		t.Errorf("got %+v", r.States)
	}
	for k, want := range []Point{{12, 12, 2, 2}, {16, 16, 4, 4}, {21, 21, 5, 5}} {
		if p := r.Wear.Sample[k]; p.Observed != want.Observed || p.Rise != want.Rise || math.Abs(p.Fitted-want.Fitted)+math.Abs(p.FittedRise-want.FittedRise) > 1e-9 {
			t.Errorf("point %d: got %+v, want %+v", k, p, want)
		}
	}
}

func TestACopiedLogDoesNotNarrowTheIntervals(t *testing.T) {
	const rows = " U,0,a U,2,b U,3,a U,5,b U,6,a U,8,b U,9,a U,11,b U,12,a U,14,b U,15,a U,17,b"
	copies := func(units string) Rate {
		log := "unit,time,state"
		for _, unit := range units {
			log += strings.ReplaceAll(rows, "U", string(unit))
		}
		return mustFit(t, Options{Environment: table(t, "env.csv", log), EveryChange: true}).Moves[0].Rate
	}
	one := copies("x")
	wantInterval(t, "three copies", copies("xyz"), one.Low, *one.High)
}
