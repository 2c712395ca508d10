package exact_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/mdp/internal/testmodel"
)

var levels = []float64{0.1, 0.5, 0.9}

func outlook(t testing.TB, m *mdp.Model, levels ...float64) (*exact.Outlook, *exact.Quantiles) {
	t.Helper()
	o, err := exact.NewOutlook(m)
	if err != nil {
		t.Fatal(err)
	}
	q, err := o.Quantiles(levels...)
	if err != nil {
		t.Fatal(err)
	}
	return o, q
}

// simulateLife follows one part, event by event, as the model's timing has it.
// It returns its life, and whether that ended before the first inspection.
func simulateLife(rng *rand.Rand, m *mdp.Model, state int, wear float64, spared []bool) (life float64, early bool) {
	left := meanWearToPass(rng, m.WearLimit-wear, m.WearScatter)
	for early = !m.Inspections().Scheduled(); !spared[state]; {
		// After the first inspection, independent ones no longer matter.
		exit, events := m.ExitRate(state), m.InspectionRate
		if m.Timing == mdp.Independent {
			if events += exit; !early {
				events = exit
			}
		}
		wait := rng.ExpFloat64() / events
		if toFail := left / m.WearRates[state]; toFail <= wait {
			return life + toFail, early || m.Inspections().Scheduled() && life+toFail <= m.Inspections().Mean()
		}
		life, left = life+wait, left-wait*m.WearRates[state]
		u := events * rng.Float64()
		early = early && m.Timing == mdp.Independent && u < exit
		for j, rate := range m.Generator[state] {
			if u -= max(0, rate); u < 0 {
				state = j
				break
			}
		}
	}
	return math.Inf(1), false
}

// meanWearToPass draws the mean wear at which a gamma process passes y. It draws
// steps until one passes, and then bisects that one with the gamma bridge.
func meanWearToPass(rng *rand.Rand, y, scatter float64) float64 {
	if scatter == 0 {
		return y
	}
	// In logarithms, since a variate of a tiny shape is below any float.
	logGamma := func(mean float64) float64 {
		shape := mean / scatter
		return math.Log(distuv.Gamma{Alpha: shape + 1, Beta: 1 / scatter, Src: rng}.Rand()) - rng.ExpFloat64()/shape
	}
	start, step := 0.0, y+scatter
	gain := math.Exp(logGamma(step))
	for ; gain < y; gain = math.Exp(logGamma(step)) {
		start, y = start+step, y-gain
	}
	for range 14 {
		step /= 2
		if first := gain / (1 + math.Exp(logGamma(step)-logGamma(step))); first < y {
			start, y, gain = start+step, y-first, gain-first
		} else {
			gain = first
		}
	}
	return start + step*rng.Float64()
}

// outlookFaults compares the answers for one part, each times skew, with a
// simulation. A true answer fails one comparison with a chance below 1e-8.
func outlookFaults(rng *rand.Rand, m *mdp.Model, o *exact.Outlook, q *exact.Quantiles, state int, wear, skew float64, parts int) (faults []string) {
	spared := make([]bool, m.Size())
	for i := range spared {
		spared[i] = true
		for j, reached := range m.Reachable(i) {
			spared[i] = spared[i] && !(reached && m.WearRates[j] > 0)
		}
	}
	lives, early := make([]float64, parts), 0
	for k := range lives {
		var before bool
		if lives[k], before = simulateLife(rng, m, state, wear, spared); before {
			early++
		}
	}
	slices.Sort(lives)
	before := func(time float64) int {
		count, _ := slices.BinarySearch(lives, time)
		return count
	}
	// Chernoff's bound on a binomial tail.
	unlikely := func(count int, chance float64) bool {
		share := float64(count) / float64(parts)
		return float64(parts)*stat.KullbackLeibler([]float64{share, 1 - share}, []float64{chance, 1 - chance}) > 20
	}
	report := func(bad bool, what string, claimed, found float64) {
		if bad {
			faults = append(faults, fmt.Sprintf("%s from state %d at wear %g is %g, but simulation gives %g", what, state, wear, claimed, found))
		}
	}

	next, ever := min(1, skew*o.FailsBeforeInspection(state, wear)), min(1, skew*o.EverFails(state, wear))
	report(unlikely(early, next), "next", next, float64(early)/float64(parts))
	report(unlikely(before(math.Inf(1)), ever), "ever", ever, float64(before(math.Inf(1)))/float64(parts))
	if claimed := skew * o.MeanLife(state, wear); ever == 1 {
		mean, deviation := stat.MeanStdDev(lives, nil)
		// The share allows for a move too rare to be seen at all.
		report(!(math.Abs(claimed-mean) <= 7*deviation/math.Sqrt(float64(parts))+mean*100/float64(parts)), "mean", claimed, mean)
	} else {
		report(!math.IsInf(claimed, 1), "mean", claimed, math.Inf(1))
	}
	for k, time := range q.At(state, wear) {
		time *= skew
		few, many := before(time*(1+2*q.Error)), before(time*(1-2*q.Error))
		wanted := int(levels[k] * float64(parts))
		report(few < wanted && unlikely(few, levels[k]) && !math.IsInf(time, 1) || many > wanted && unlikely(many, levels[k]), "quantile", time, lives[wanted])
	}
	return faults
}

func TestOutlookAgreesWithSimulation(t *testing.T) {
	check := func(t *testing.T, rng *rand.Rand, m *mdp.Model) {
		o, q := outlook(t, m, levels...)
		if q.Error > 0.004 {
			t.Errorf("the quantiles' error is %g", q.Error)
		}
		for _, share := range []float64{0, 0.6, 0.95} {
			for _, fault := range outlookFaults(rng, m, o, q, rng.IntN(m.Size()), share*m.WearLimit, 1, 20_000) {
				t.Error(fault)
			}
		}
	}
	forModels(t, 12, testmodel.Kind{States: 4}, check)
	for _, name := range []string{"example3", "counterexample", "awkward/idle", "awkward/retired", "awkward/stiff", "awkward/fast-weather", "awkward/other-units"} {
		t.Run(name, func(t *testing.T) { check(t, rand.New(rand.NewPCG(1, 3)), load(t, "scenarios/"+name+".yaml")) })
	}
}

func TestOutlookOfAPlantAgreesWithSimulation(t *testing.T) {
	forModels(t, 8, testmodel.Kind{States: 3}, func(t *testing.T, rng *rand.Rand, m *mdp.Model) {
		if rng.IntN(4) > 0 {
			m.WearScatter = m.WearLimit * math.Pow(10, -4*rng.Float64())
		}
		if m.WearScatter == 0 || rng.IntN(2) == 0 {
			m = m.WithInterval(0.1 + rng.Float64())
		}
		o, q := outlook(t, m, levels...)
		if q.Error > 0.004 {
			t.Errorf("the quantiles' error is %g", q.Error)
		}
		for _, share := range []float64{0, 0.9} {
			for _, fault := range outlookFaults(rng, m, o, q, rng.IntN(m.Size()), share*m.WearLimit, 1, 10_000) {
				t.Error(fault)
			}
		}
	})
}

// In one state the life's distribution function is an incomplete gamma function.
// Here the same state stands twice, with a move between, which the method cannot know.
func TestOutlookOfAGammaProcess(t *testing.T) {
	for _, scatter := range []float64{1e-7, 1e-3, 0.05, 1, 30} {
		m := oneState(2, 1).WithInterval(0.1)
		m.Generator, m.WearRates, m.WearScatter = [][]float64{{0, 3}, {5, 0}}, []float64{2, 2 + 1e-12}, scatter
		m.PreventiveCost, m.ReactiveCost, m.States, m.Start = []float64{1}, []float64{2}, nil, nil
		o, q := outlook(t, m, levels...)
		for _, left := range []float64{1, 0.77, 0.21, 0.013, 1e-6} {
			failed := func(time float64) float64 { return mathext.GammaIncRegComp(2*time/scatter, left/scatter) }
			for k, time := range q.At(1, 1-left) {
				if lo, hi := failed(time*(1-q.Error)), failed(time*(1+q.Error)); lo > levels[k] || hi < levels[k] || q.Error > 0.004 {
					t.Errorf("scatter %g, %g left: the quantile at %g is %g ± %g, where the chance is %g to %g", scatter, left, levels[k], time, q.Error, lo, hi)
				}
			}
			lo := max(0, left-10*math.Sqrt(scatter*left)) / 2
			mean := lo + quad.Fixed(func(time float64) float64 { return 1 - failed(time) }, lo, (left+10*math.Sqrt(scatter*left)+30*scatter)/2, 1000, nil, 0)
			near(t, "mean", []float64{o.MeanLife(1, 1-left)}, []float64{mean}, 1e-4)
			if got, want := o.FailsBeforeInspection(1, 1-left), mathext.GammaIncRegComp(0.2/scatter, (left-mdp.Slack)/scatter); math.Abs(got-want) > 1e-5 {
				t.Errorf("scatter %g, %g left: the risk is %g, not %g", scatter, left, got, want)
			}
		}
	}
}

// With no scatter, a part at the rate 0.1 and a wear of 0.9 fails just as it is inspected.
func TestRiskOnAScheduleWithRoundNumbers(t *testing.T) {
	m := oneState(0.1, 1).WithInterval(1)
	o, _ := outlook(t, m)
	if got := []float64{o.FailsBeforeInspection(0, 0.9), o.FailsBeforeInspection(0, 0.8999)}; !slices.Equal(got, []float64{1, 0}) {
		t.Errorf("the risks are %v, not 1 and 0", got)
	}
	// It leaves the fast state at the rate 2, for one with no wear.
	m.Generator, m.WearRates, m.States, m.Start = [][]float64{{0, 2}, {0, 0}}, []float64{0.1, 0}, nil, nil
	m.PreventiveCost, m.ReactiveCost = []float64{1}, []float64{2}
	o, _ = outlook(t, m)
	got := []float64{o.FailsBeforeInspection(0, 0.9), o.FailsBeforeInspection(0, 0.95), o.FailsBeforeInspection(0, 0.8999), o.FailsBeforeInspection(1, 0.95)}
	near(t, "risks", got, []float64{math.Exp(-2), math.Exp(-1), 0, 0}, 1e-3)
}

func TestSimulationCatchesAWrongOutlook(t *testing.T) {
	for name, wanted := range map[string][]string{"example4": {"next", "mean", "quantile"}, "awkward/retired": {"ever"}} {
		m := load(t, "scenarios/"+name+".yaml")
		o, q := outlook(t, m, levels...)
		faults := outlookFaults(rand.New(rand.NewPCG(1, 4)), m, o, q, 1, 0.9, 1.04, 100_000)
		for _, what := range wanted {
			if !slices.ContainsFunc(faults, func(fault string) bool { return strings.HasPrefix(fault, what) }) {
				t.Errorf("%s: an error of 4%% in %q went unseen: %v", name, what, faults)
			}
		}
	}
}

func TestOutlookInOneState(t *testing.T) {
	o, q := outlook(t, oneState(2, 1), 1e-6, 0.5, 1-1e-6)
	for _, wear := range []float64{0, 0.3, 1 - 1e-8, 1} {
		life := (1 - wear) / 2
		got := append(q.At(0, wear), o.MeanLife(0, wear), o.FailsBeforeInspection(0, wear), o.EverFails(0, wear))
		near(t, "outlook", got, []float64{life, life, life, life, math.Exp(-10 * life), 1}, 1e-12)
	}
	o, q = outlook(t, oneState(0, 1), 0.5)
	if got := append(q.At(0, 0.5), o.MeanLife(0, 0.5), o.FailsBeforeInspection(0, 0.5), o.EverFails(0, 0.5)); !slices.Equal(got, []float64{math.Inf(1), math.Inf(1), 0, 0}) {
		t.Errorf("with no wear the outlook is %v", got)
	}
}

// A part that works at rate 1 and stops now and then needs its working time, and
// a Poisson number of exponential rests. That law is known in full.
func TestQuantilesOfWorkAndRest(t *testing.T) {
	for _, c := range []struct{ stop, resume float64 }{{0.5, 3}, {4, 1}, {300, 1000}, {3, 1e-7}, {2e4, 1e4}} {
		m := oneState(1, 1)
		m.Generator, m.WearRates, m.Timing = [][]float64{{0, c.stop}, {c.resume, 0}}, []float64{1, 0}, mdp.Independent
		levels := []float64{0.001, 0.1, 0.5, 0.9, 0.999}
		o, q := outlook(t, m, levels...)
		chance := func(state int, work, time float64) (sum float64) {
			mean := c.stop * work
			for k := math.Floor(max(0, mean-7*math.Sqrt(mean))); time >= work && k < mean+7*math.Sqrt(mean)+12; k++ {
				done := 1.0
				if rests := k + float64(state); rests > 0 {
					done = distuv.Gamma{Alpha: rests, Beta: c.resume}.CDF(time - work)
				}
				sum += done * distuv.Poisson{Lambda: mean}.Prob(k)
			}
			return sum
		}
		if q.Error > 0.004 {
			t.Errorf("%+v: the error is %g", c, q.Error)
		}
		rng := rand.New(rand.NewPCG(1, 5))
		for k := range 40 * *effort {
			state, work := k%2, math.Pow(rng.Float64(), 3)
			wear := 1 - work
			work = 1 - wear
			near(t, "mean", []float64{o.MeanLife(state, wear)}, []float64{work + (c.stop*work+float64(state))/c.resume}, 1e-10)
			for l, time := range q.At(state, wear) {
				if lo, hi := chance(state, work*1.0005, time*(1-q.Error)), chance(state, work*0.9995, time*(1+q.Error)); lo > levels[l] || hi < levels[l] {
					t.Errorf("%+v, state %d, work %g: the quantile at %g is %g, where the chance is %g to %g", c, state, work, levels[l], time, lo, hi)
				}
			}
		}
	}
}

// After 1e18 changes of state, a life is its mean.
func TestLifeInVeryFastWeather(t *testing.T) {
	m := oneState(1, 1)
	m.Generator, m.WearRates, m.Timing = [][]float64{{0, 3e18}, {1e18, 0}}, []float64{1, 0}, mdp.Independent
	o, q := outlook(t, m, levels...)
	for _, wear := range []float64{0, 0.7, 1 - 1e-6} {
		life := 4 * (1 - wear)
		near(t, "mean", []float64{o.MeanLife(0, wear)}, []float64{life}, 1e-10)
		near(t, "quantiles", q.At(0, wear), []float64{life, life, life}, min(q.Error, 0.004))
	}
}

func TestOutlookOfExtremeModels(t *testing.T) {
	forModels(t, 8, testmodel.Kind{States: 3, Extreme: true}, func(t *testing.T, rng *rand.Rand, m *mdp.Model) {
		o, q := outlook(t, m, levels...)
		for range 100 {
			state, wear := rng.IntN(m.Size()), m.WearLimit*(1-math.Pow(10, -16*math.Pow(rng.Float64(), 3)))
			times, mean, slack := q.At(state, wear), o.MeanLife(state, wear), 1+2*q.Error
			// By Markov's inequality, at most a tenth of lives pass ten times the mean.
			if !(times[0] > 0 && times[0] <= times[1]*slack && times[1] <= times[2]*slack && times[2] <= 10*mean*slack) && !mdp.Reached(wear, m.WearLimit) {
				t.Fatalf("state %d, wear %g: quantiles %v with error %g, and mean %g", state, wear, times, q.Error, mean)
			}
		}
		t.Logf("error %g", q.Error)
	})
}

func TestOutlookLimits(t *testing.T) {
	o, err := exact.NewOutlook(testmodel.Line(200))
	if err != nil {
		t.Fatal(err)
	}
	if mean := o.MeanLife(199, 0); mean < 0.25 || mean > 0.26 {
		t.Errorf("the mean life at a rate just under 4 is %g", mean)
	}
	for level, want := range map[float64]string{0.5: "32 states", 0: "level", 1: "level", math.NaN(): "level"} {
		if _, err := o.Quantiles(level); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("level %g gave %v", level, err)
		}
	}
}

// BenchmarkFleet prepares an outlook, and asks all of it about 100,000 parts.
func BenchmarkFleet(b *testing.B) {
	longLived := testmodel.Line(8)
	longLived.WearLimit = 1000
	scattered := testmodel.Line(20).WithInterval(0.1)
	scattered.WearScatter = 0.02
	for _, c := range []struct {
		name  string
		model *mdp.Model
	}{
		{"example1", load(b, "scenarios/example1.yaml")}, {"example3", load(b, "scenarios/example3.yaml")},
		{"example4", load(b, "scenarios/example4.yaml")}, {"idle", load(b, "scenarios/awkward/idle.yaml")},
		{"retired", load(b, "scenarios/awkward/retired.yaml")}, {"stiff", load(b, "scenarios/awkward/stiff.yaml")},
		{"pump", load(b, "scenarios/pump.yaml")}, {"gamma", load(b, "scenarios/gamma.yaml")}, {"scatter,states=20", scattered},
		{"long-lived", longLived}, {"states=20", testmodel.Line(20)}, {"states=32", testmodel.Line(32)},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				o, q := outlook(b, c.model, levels...)
				for k := range 100_000 {
					state, wear := k%c.model.Size(), c.model.WearLimit*float64(k)/100_000
					o.FailsBeforeInspection(state, wear)
					o.MeanLife(state, wear)
					q.At(state, wear)
				}
				b.ReportMetric(q.Error, "error")
			}
		})
	}
}
