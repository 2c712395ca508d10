package report

import (
	"bytes"
	"flag"
	"math"
	"slices"
	"strings"
	"testing"

	"wearsim/mdp"
	"wearsim/mdp/mdptest"
	"wearsim/report/internal/show"
	"wearsim/scenarios"
	"wearsim/sim/study"
)

var solvedModels = flag.Uint64("solved-models", 8, "how many random models to solve and show")

func TestAnySolutionCanBeShownAndSaved(t *testing.T) {
	for seed := range *solvedModels {
		m := mdptest.Moderate(seed)
		gauge := []mdp.Gauge{{Limit: m.WearLimit}, {New: m.WearLimit}, {New: m.WearLimit, Limit: 2 * m.WearLimit, Acceleration: 1.5}}[seed%3]
		s := &scenarios.Scenario{Name: "Random", Model: m, WearGauge: gauge, Units: scenarios.Units{Time: "day", Cost: "EUR"}}
		solution, err := study.Solve(t.Context(), s, study.SolveOptions{Wears: []float64{gauge.Reading(m.WearLimit / 3)}, Curve: 5})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		d := Solve(solution)
		again, err := Read(strings.NewReader(renderText(t, d, JSON)), "saved")
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for _, f := range []Format{Terminal, CSV, HTML} {
			if text := renderText(t, d, f); text != renderText(t, again, f) || strings.Contains(text, "NaN") || strings.Contains(text, "n/a") {
				t.Errorf("seed %d: %s is not the same when rendered again, or lacks a number:\n%s", seed, f, renderText(t, d, Terminal))
			}
		}
		wantFit(t, renderText(t, d, Terminal))
	}
}

func TestTheTableOfIntervalsCoversEachStateToItsThreshold(t *testing.T) {
	s := &study.Solution{
		Subject:    study.Subject{States: []string{"a", "b", "c"}, Scenario: builtIn(t, "pump", "wear.new=3", "wear.limit=0", "inspection.interval=[7,14]")},
		Thresholds: []float64{1, 3, 0}, FirstIntervals: []float64{14, 7, 14},
		Intervals: []study.IntervalRow{
			{State: "a", Wear: 3, Interval: 14}, {State: "a", Wear: 1.002, Interval: 7}, {State: "a", Wear: 1, Interval: 14},
			{State: "b", Wear: 3, Interval: 7}, {State: "c", Wear: 3, Interval: 14},
		},
	}
	var got []string
	for row := range intervalTable("", s).Rows {
		if row != nil {
			got = append(got, row[0].text+", "+row[1].text+", "+row[2].text+", "+row[3].text)
		}
	}
	want := []string{
		"a, 3.000 to 1.002, keep, 14 days", "a, 1.002 to 1.000, keep, 7 days", "a, 1.000 and below, replace, 14 days",
		"b, new, keep, 7 days", "b, 3.00 and below, replace, 7 days",
		"c, 3.00 to 0.00, keep, 14 days", "c, 0.00 and below, replace, 14 days",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	for reading, want := range map[float64]string{3: "14", 1.002: "7", 1.001: "7", 1: "", -1: ""} {
		if got := intervalAt(s, 0, reading).forPrograms(); got != want {
			t.Errorf("at %v the interval is %q, want %q", reading, got, want)
		}
	}
}

func TestASolutionShowsNoDigitThatItsErrorHides(t *testing.T) {
	s := &study.Solution{Subject: study.Subject{Scenario: builtIn(t, "pump")}, Values: []float64{100 * math.Pi, math.Pi}, RelativeError: new(3e-5)}
	var text bytes.Buffer
	for _, value := range s.Values {
		text.WriteString(show.Digits(value, digitsOf(s, value)) + " ")
	}
	if text.String() != "314.2 3.1 " {
		t.Errorf("got %q", text.String())
	}
}

// A falling reading slows down if its speed grows with the reading.
func TestTheAssumptionsSayWhichWayWearBends(t *testing.T) {
	for set, want := range map[string]string{
		"wear.limit=3 wear.acceleration=2": "speeds up", "wear.limit=3 wear.acceleration=-1": "slows down",
		"wear.limit=1 wear.acceleration=2": "slows down", "wear.limit=1 wear.acceleration=-1": "speeds up",
	} {
		if got := wearInWords(builtIn(t, "pump", strings.Fields("wear.new=2 "+set)...)); !strings.Contains(got, want) {
			t.Errorf("%s: %s", set, got)
		}
	}
}

func builtIn(t *testing.T, name string, set ...string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Load(name, set...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}
