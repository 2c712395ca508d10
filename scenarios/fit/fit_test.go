package fit

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
)

func mustFit(t *testing.T, o Options) *Result {
	t.Helper()
	r, err := Logs(context.Background(), o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// table writes a file whose rows are parted by spaces.
func table(t *testing.T, name, rows string) string {
	return write(t, name, strings.ReplaceAll(rows, " ", "\n")+"\n")
}

// daily writes a log with one state, a letter, for each day from 0.
func daily(t *testing.T, states string) string {
	rows := "time,state"
	for day, state := range states {
		rows += fmt.Sprintf(" %d,%c", day, state)
	}
	return table(t, "env.csv", rows)
}

func wantMention(t *testing.T, lines []string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !mentions(lines, phrase) {
			t.Errorf("no %q in %q", phrase, lines)
		}
	}
}

func TestEveryChangeByHand(t *testing.T) {
	// 5 days in a and 4 in b, with a stretch that was not recorded from 9 to 20.
	env := table(t, "env.csv", "time,state 0,a 2,b 5,a 6,b 7,a 9, 20,b 20.0,b")
	wear := table(t, "wear.csv", "unit,time,wear x,0,0 x,1,1 x,3,5 x,5.5,11.5 x,9,17 x,15,20")
	r := mustFit(t, Options{Environment: env, Wear: wear, EveryChange: true})
	wantMoves(t, r, 1e-12, 2.0/5, 2.0/4)
	wantWear(t, r, 1e-9, 1, 3)
	if e, w := r.Environment, r.Wear; e.Incomplete != 1 || e.Duplicates != 1 || e.Used != 6 || w.InGaps != 1 || w.Increments != 4 {
		t.Errorf("got %+v and %+v", e.Source, w)
	}
}

// Holding each snapshot would put these rates at about 1.6, 2.5 and 5.9.
func TestMovesBetweenSnapshotsDoNotBiasTheRates(t *testing.T) {
	p := plant{q: scaled(weather, 3), rates: gentle, span: 40000, parts: 2, every: 5, noise: 0.1}
	r := mustFit(t, p.files(t, 1))
	wantMoves(t, r, 0.1, 0.75, 0.15, 0.81, 0.66, 0.09, 0.69)
	wantWear(t, r, 0.2, gentle...)
	if !r.Wear.MovesBetweenRows || len(r.Warnings) > 0 {
		t.Errorf("moves between rows: %v; warnings: %q", r.Wear.MovesBetweenRows, r.Warnings)
	}
	p.held = true
	r = mustFit(t, p.files(t, 1))
	wantWear(t, r, 0.01, gentle...)
}

func TestReplacementsAreToldFromNoise(t *testing.T) {
	// Noise takes early readings to near zero and below, which is no replacement.
	p := plant{q: weather, rates: gentle, span: 2000, held: true, parts: 5, every: 1, noise: 3}
	r := mustFit(t, p.files(t, 1))
	if r.Wear.Replacements != 0 || r.Wear.Negative < 1000 {
		t.Errorf("%d replacements, %d negative increments", r.Wear.Replacements, r.Wear.Negative)
	}
	p.limit = 300
	_, tracks := p.logs(1)
	want := 0
	for n := 1; n < len(tracks[0].values); n++ {
		if tracks[0].values[n] < tracks[0].values[n-1]-200 {
			want += p.parts // they wear alike
		}
	}
	r = mustFit(t, p.files(t, 1))
	if r.Wear.Replacements != want || want == 0 {
		t.Errorf("%d replacements, want %d", r.Wear.Replacements, want)
	}
	wantMention(t, r.Notes, "taken as a replacement", "kept as noise")
}

func TestWarnings(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	draw := func(days int, stay func(day int, state byte) float64) string {
		states := []byte{'a'}
		for day := range days {
			next := states[day]
			if rng.Float64() > stay(day, next) {
				next ^= 'a' ^ 'b'
			}
			states = append(states, next)
		}
		return string(states)
	}
	markov := draw(600, func(int, byte) float64 { return 0.8 })
	seasons := draw(3000, func(day int, state byte) float64 { return []float64{0.95, 0.4}[(day/180+int(state))%2] })
	wear := func(rate func(day int, state byte) float64) string {
		rows := "unit,time,wear"
		for part := range 8 {
			total := 0.0
			for day := range len(markov) {
				if day%4 == 0 {
					rows += fmt.Sprintf(" p%d,%d,%g", part, day, total+0.1*rng.NormFloat64())
				}
				total += rate(day, markov[day])
			}
		}
		return table(t, "wear.csv", rows)
	}
	changes := plant{q: weather, span: 200, everyChange: true}.files(t, 1)
	for want, o := range map[string]Options{
		"add --every-change":                   {Environment: changes.Environment},
		"makes the rates too low":              {Environment: daily(t, markov), EveryChange: true},
		"longer memory":                        {Environment: daily(t, seasons)},
		"more regular":                         {Environment: daily(t, strings.Repeat("aaaaaabbbbbb", 100))},
		"no finite maximum":                    {Environment: daily(t, strings.Repeat("ababaabb", 100))},
		"no chain in continuous time":          {Environment: daily(t, strings.Repeat("aabbcc", 200))},
		`fewer than 10 times: state "c"`:       {Environment: daily(t, markov+"cc"+markov)},
		`never leaves state "c"`:               {Environment: daily(t, markov+"c")},
		"never changes":                        {Environment: daily(t, "aaaa")},
		`" cannot be told apart, so`:           {Environment: daily(t, markov), Wear: table(t, "wear.csv", "unit,time,wear x,0,0 x,10,10 x,30,30 x,40,40 x,70,70 x,80,80 x,90,90 x,99,99")},
		"depends on age":                       {Environment: daily(t, markov), Wear: wear(func(day int, s byte) float64 { return float64(1+s-'a') * (1 + float64(day)/300) })},
		"does not grow":                        {Environment: daily(t, markov), Wear: table(t, "wear.csv", "unit,time,wear x,0,0 x,20,0 x,30,0 x,50,0")},
		"large for noise (row 8)":              {Environment: daily(t, markov), Wear: table(t, "wear.csv", "unit,time,wear x,0,0 x,10,21 x,20,40 x,30,62 x,40,80 x,50,101 x,52,70 x,60,86 x,70,105")},
		`rate can be given for state "b"`:      {Environment: daily(t, "aaaaaaaabbbab"), Wear: table(t, "wear.csv", "unit,time,wear x,0,0 x,2,1 x,5,3")},
		`be given for states "a", "b"`:         {Environment: daily(t, "aabaabaabaab"), Wear: table(t, "wear.csv", "unit,time,wear x,0,0 x,3,1 x,9,3")},
		`no rows for their units, such as "y"`: {Environment: table(t, "env.csv", "unit,time,state x,0,a x,1,a"), Wear: table(t, "wear.csv", "unit,time,wear X,0,0 x,1,1 y,0,0 y,1,1")},
	} {
		if r := mustFit(t, o); !mentions(r.Warnings, want) {
			t.Errorf("no %q in %q", want, r.Warnings)
		}
	}
}

// The rates are those of the first release, whose plain least squares still serve a good gauge.
func TestTheManualsLogsKeepTheirRates(t *testing.T) {
	r := mustFit(t, Options{Environment: "testdata/load.csv", Column: "load", Cuts: []float64{40, 70}, Wear: "testdata/wear.csv", Set: []string{"wear.limit=2"}})
	wantWear(t, r, 1e-7, 0.0020199, 0.0049837, 0.0119421)
	if d := r.document(t); d.Wear.Scatter != 0 || d.Wear.Acceleration != 0 || d.Wear.New != nil || r.Wear.Replacements != 6 || len(r.Warnings) > 0 {
		t.Errorf("got %s, %q", r.Scenario, r.Warnings)
	}
}

func TestMatrixLogarithmNeedNotBeAGenerator(t *testing.T) {
	// a never goes to c in one step, which any chain with a → b → c sometimes does.
	r := mustFit(t, Options{Environment: daily(t, strings.Repeat("aaaabbbccccbbb", 3))})
	wantMention(t, r.Notes, "no generator")
	if direct := r.Moves[1].Rate; direct.Value != 0 || direct.Low != 0 || direct.High == nil || *direct.High <= 0 {
		t.Errorf("a to c: %+v", direct)
	}
}

func TestRowsLeftOutAreCounted(t *testing.T) {
	env := write(t, "env.csv", "time,state\n3,b\n0,a\n\n1,A\n1,a\n2,NA\n,b\n4,b\n5,a\n6,a\n7,b\n8,b\n9,a\n10,a\n11,a\n30,b\n")
	wear := table(t, "wear.csv", "unit,time,wear x,-1,0 x,0,1 x,4,2 x,5, x,9,4 x,29,9 y,3,1")
	r := mustFit(t, Options{Environment: env, Wear: wear})
	if got, want := r.Environment.Source, (Source{env, 15, 12, 2, 1, 1, 1}); got != want || r.Environment.Gaps != 2 {
		t.Errorf("got %+v with %d gaps, want %+v", got, r.Environment.Gaps, want)
	}
	wantMention(t, r.Notes, "2 rows with a blank cell left out, the first in row 7", "1 repeated row", "1 empty row", "of 19, ends in row 17",
		"beyond the environment's log (row 3)", "gaps of the environment's log (row 7)", "1 unit with a single reading")
}

func TestOneLogSettlesTheOthersDates(t *testing.T) {
	env := table(t, "env.csv", "date,state 01/02/2024,a 13/02/2024,a")
	wear := table(t, "wear.csv", "unit,date,wear x,02/02/2024,1 x,04/02/2024,2")
	wantWear(t, mustFit(t, Options{Environment: env, Wear: wear}), 1e-9, 0.5)
}

func TestBadInputIsRefused(t *testing.T) {
	env, reading := daily(t, "aabbab"), table(t, "env.csv", "time,x 0,1 1,1 2,5")
	withWear := func(rows string) Options { return Options{Environment: env, Wear: table(t, "wear.csv", rows)} }
	alone := func(rows string) Options { return Options{Environment: table(t, "env.csv", rows)} }
	many := "time,state"
	for n := range 40 {
		many += fmt.Sprintf(" %d,%d.5", n, n)
	}
	for want, o := range map[string]Options{
		"no environment log": {},
		`row 4, column "state": "b" conflicts with "a" in row 2`: alone("time,state 0,a 1,a 0,b"),
		`"2" conflicts with "1" in row 2, a reading of unit "x"`: withWear("unit,time,wear x,0,1 x,0,2"),
		`no column "state" among: time, x`:                       {Environment: reading},
		"no two complete rows":                                   alone("unit,time,state x,0,a y,1,a"),
		"too large for a time":                                   alone("time,state 0,a 1e300,a"),
		"too large for wear":                                     withWear("unit,time,wear x,0,1 x,1,3e25"),
		"Options.DateOrder":                                      alone("date,state 01/02/2024,a 01/03/2024,b"),
		"has dates but":                                          withWear("unit,date,wear x,2024-01-01,0 x,2024-01-02,1"),
		"lies within the times of":                               withWear("unit,time,wear x,50,0 x,60,1"),
		"row 32, column \"state\": there are more than 30":       alone(many),
		`row 4, column "state": there is no state "b"`:           {Environment: env, Set: []string{"environment.states=a,c"}},
		`no row is in state "c"`:                                 {Environment: env, Set: []string{"environment.states=a,b,c"}},
		`no reading falls in state "medium"`:                     {Environment: reading, Column: "x", Cuts: []float64{2, 3}},
		"takes only 2 values":                                    {Environment: reading, Column: "x", States: 3},
		"2 does not lie above 3":                                 {Environment: reading, Column: "x", Cuts: []float64{3, 2}},
		"keep one":                                               {Environment: reading, Column: "x", Cuts: []float64{3}, States: 2},
		"need a reading":                                         {Environment: reading, States: 2},
		"scenario with wear.limit=0: wear.limit":                 {Environment: env, Set: []string{"wear.limit=0"}},
		"did you mean costs.reactive":                            {Environment: env, Set: []string{"costs.reactiv=1"}},
		"with costs.reactive=0: costs.reactive: a failure":       {Environment: env, Set: []string{"costs.reactive=0"}},
		"costs.preventive=5 and costs.reactive=4":                {Environment: env, Set: []string{"costs.preventive=5", "costs.reactive=4"}},
		"choose it with Options.Column":                          {Environment: env, Set: []string{"environment.reading.cuts=1"}},
	} {
		if _, err := Logs(context.Background(), o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestEqualCutsAreTheEvenestThatTiesAllow(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	squares := func(sorted []float64, lo, hi float64) int {
		a, _ := slices.BinarySearch(sorted, lo)
		b, _ := slices.BinarySearch(sorted, hi)
		if a == 0 || b == a || b == len(sorted) {
			return math.MaxInt
		}
		return a*a + (b-a)*(b-a) + (len(sorted)-b)*(len(sorted)-b)
	}
	for range 300 {
		sorted, dry := []float64{0, 0.1, 0.2}, rng.Float64()
		for range rng.IntN(200) {
			if sorted = append(sorted, 0); rng.Float64() > dry { // like rain: mostly none
				sorted[len(sorted)-1] = float64(rng.IntN(20)) / 10
			}
		}
		slices.Sort(sorted)
		best := math.MaxInt
		for lo := range 20 {
			for hi := lo + 1; hi < 20; hi++ {
				best = min(best, squares(sorted, float64(lo)/10, float64(hi)/10))
			}
		}
		cuts, err := equalCuts(sorted, 3)
		if err != nil || squares(sorted, cuts[0], cuts[1]) != best || slices.Contains(sorted, cuts[0]) || slices.Contains(sorted, cuts[1]) {
			t.Fatalf("cuts %v (%v) of %v", cuts, err, sorted)
		}
	}
}

func TestRowOrderAndUnitsChangeNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for seed := range uint64(6) {
		p := plant{q: weather, rates: gentle, span: 200, uneven: seed%2 == 0, own: seed%3 == 0, parts: 5, every: 5, noise: 1}
		o := p.files(t, seed)
		r := mustFit(t, o)
		const scale = 86400
		for _, path := range []string{o.Environment, o.Wear} {
			data, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			header, body, _ := strings.Cut(string(data), "\n")
			rows := strings.Fields(body)
			rng.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
			for n, row := range rows {
				cells := strings.Split(row, ",")
				var time float64
				fmt.Sscan(cells[len(cells)-2], &time)
				cells[len(cells)-2] = fmt.Sprintf("%.5f", 1.7e9+scale*time)
				rows[n] = strings.Join(cells, ",")
			}
			if err := os.WriteFile(path, []byte(header+"\n"+strings.Join(rows, "\n")), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		for i, s := range mustFit(t, o).States {
			for _, pair := range [][2]Rate{{s.Exit, r.States[i].Exit}, {*s.Wear, *r.States[i].Wear}} {
				if a, b := pair[0], pair[1]; math.Abs(a.Value*scale-b.Value) > 1e-3 || math.Abs(a.Low*scale-b.Low) > 0.05*b.Value {
					t.Errorf("seed %d, state %d: %+v a second, but %+v a day", seed, i, a, b)
				}
			}
		}
	}
}

// Tiny, lopsided logs are where a search hangs or a NaN gets out.
func TestAnyLogGivesASoundResultOrAnError(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	fitted := 0
	for range 400 {
		spread := []float64{0, 0, 0, 1, 1, 1, 1, 6}[rng.IntN(8)]
		rows := func(header string, value func() string) string {
			for unit := range 1 + rng.IntN(3) {
				for n, time := rng.IntN(14), 0.0; n >= 0; n-- {
					header += fmt.Sprintf(" u%d,%e,%s", unit, time, value())
					time = max(time+math.Exp(spread*rng.NormFloat64()), time*1.0001)
				}
			}
			return header
		}
		states := 2 + rng.IntN(4)
		env := rows("unit,time,state", func() string { return []string{"a", "", "b", "c", "d"}[rng.IntN(states)] })
		wear := rows("unit,time,wear", func() string { return fmt.Sprint(rng.IntN(9) - 1) })
		r, err := Logs(context.Background(), Options{Environment: table(t, "env.csv", env), Wear: table(t, "wear.csv", wear), EveryChange: rng.IntN(3) == 0})
		if err != nil {
			if !strings.Contains(err.Error(), ".csv") {
				t.Fatalf("%v\n%s\n%s", err, env, wear)
			}
			continue
		}
		fitted++
		if _, err := json.Marshal(r); err != nil {
			t.Fatalf("%v\n%s\n%s", err, env, wear)
		}
		for _, s := range r.States {
			if !s.Exit.holds(s.Exit.Value) || s.Exit.Low < 0 || s.Wear != nil && (!s.Wear.holds(s.Wear.Value) || s.Wear.Low < 0) {
				t.Fatalf("%+v\n%s\n%s", s, env, wear)
			}
		}
	}
	if fitted < 200 {
		t.Errorf("only %d logs were fitted", fitted)
	}
}

func TestBadOverridesAreRefusedBeforeTheFit(t *testing.T) {
	// A fit that has begun ends with this context's error.
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	for set, want := range map[string]string{
		"costs.reactve=5":           "did you mean costs.reactive",
		"wear.limit=x":              "wear.limit",
		"wear.rates=[1,2,3]":        "length 3",
		"environment.start=foo":     "foo",
		"environment.start=b":       context.Canceled.Error(),
		"inspection.timing=coupled": context.Canceled.Error(),
	} {
		if _, err := Logs(ctx, Options{Environment: daily(t, "aabbabaabb"), Set: []string{set}}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", set, err, want)
		}
	}
}
