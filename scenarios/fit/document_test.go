package fit

import (
	"bytes"
	"encoding/csv"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"wearsim/mdp"
	"wearsim/scenarios"
)

var rest = []string{"wear.limit=100", "inspection.rate=0.1", "costs.preventive=1", "costs.reactive=2", "discount.rate=0.01"}

// load reads both forms of the scenario back, and sees that they agree.
func load(t *testing.T, r *Result, comment string, set ...string) (*scenarios.Scenario, error) {
	t.Helper()
	text, err := r.ScenarioYAML(comment)
	if err != nil {
		t.Fatal(err)
	}
	if err := yaml.Unmarshal(text, new(yaml.Node)); err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	var loaded [2]*scenarios.Scenario
	for k, data := range [][]byte{text, r.Scenario} {
		draft, err := scenarios.Read(bytes.NewReader(data), "fitted")
		if err != nil {
			t.Fatalf("%v\n%s", err, data)
		}
		if loaded[k], err = draft.Build(set...); err != nil {
			return nil, err
		}
	}
	if !reflect.DeepEqual(loaded[0], loaded[1]) || len(loaded[0].Warnings) > 0 {
		t.Fatalf("YAML gives %+v, and JSON %+v", loaded[0], loaded[1])
	}
	return loaded[0], nil
}

func TestNothingIsInvented(t *testing.T) {
	o := plant{q: weather, rates: gentle, span: 300, parts: 3, every: 5}.files(t, 1)
	keys := []string{"wear.limit", "inspection.rate", "costs.preventive", "costs.reactive", "discount.rate"}
	for given := range len(rest) + 1 {
		o.Set = rest[:given]
		r := mustFit(t, o)
		if !slices.Equal(r.Missing, keys[given:]) {
			t.Errorf("given %q, missing %q", o.Set, r.Missing)
		}
		_, err := load(t, r, "")
		for _, key := range r.Missing {
			if err == nil || !strings.Contains(err.Error(), key) {
				t.Errorf("%s is missing, but loading says: %v", key, err)
			}
		}
		s, err := load(t, r, "", rest[given:]...)
		if err != nil {
			t.Fatal(err)
		}
		if m := s.Model; m.Timing != mdp.Independent || m.Basis != mdp.PerTime || m.WearLimit != 100 || m.InspectionRate != 0.1 ||
			m.PreventiveCost[2] != 1 || m.ReactiveCost[2] != 2 || m.DiscountRate != 0.01 ||
			m.WearRates[1] != round(r.States[1].Wear.Value, 6) || m.Generator[1][2] != round(r.Moves[3].Rate.Value, 6) {
			t.Errorf("got %+v", m)
		}
	}

	o.Wear, o.Set = "", append([]string{"wear.rates.1=7"}, rest...)
	r := mustFit(t, o)
	if _, err := load(t, r, ""); err == nil || !slices.Equal(r.Missing, []string{"wear.rates"}) || !bytes.Contains(r.Scenario, []byte("[null,7,null]")) {
		t.Errorf("one rate of three: %v, %q, %s", err, r.Missing, r.Scenario)
	}
}

func TestOverridesAreKept(t *testing.T) {
	reading := table(t, "env.csv", "time,load 0,1 1,1 2,5 3,6 4,5 5,1 6,1 7,2")
	r := mustFit(t, Options{Environment: reading, Column: "Load", States: 2, Set: append(slices.Clone(rest),
		"environment.states=idle,busy", "wear.rates=0,2", "costs.reactive.busy=9", "discount.factor=0.5", "costs.downtime=3",
		"costs.inspection=0.25", "replacement=immediate", "environment.start=[0.25,0.75]", "description=a: b")})
	s, err := load(t, r, "")
	if err != nil {
		t.Fatal(err)
	}
	if m := s.Model; len(r.Missing) > 0 || !slices.Equal(m.States, []string{"idle", "busy"}) || !slices.Equal(m.ReactiveCost, []float64{2, 9}) ||
		!s.DiscountIsFactor() || m.DowntimeCost != 3 || m.InspectionCost != 0.25 || m.Replacement != mdp.Immediate || m.Start[1] != 0.75 ||
		s.Description != "a: b" || !reflect.DeepEqual(s.Reading, &scenarios.Reading{Column: "Load", Cuts: []float64{1.5}}) {
		t.Errorf("got %+v, %+v, %+v", s, m, s.Reading)
	}
}

func TestListedStatesSetTheOrder(t *testing.T) {
	env := table(t, "env.csv", "time,state 0,calm 4,breezy 5,calm 9,breezy 10,breezy")
	r := mustFit(t, Options{Environment: env, EveryChange: true, Set: []string{"environment.states=[Calm, breezy]"}})
	wantMoves(t, r, 1e-12, 0.25, 0.5)
}

func TestUsersTextStaysText(t *testing.T) {
	names := []string{"no", "1e3", "~", "a: b", "# c", "[d], {e}", `f"g\`, "*h", "line\nbreak", "sep\u2028x", "esc\x1b[0m", "stationary", "雨 ☔"}
	var log strings.Builder
	w := csv.NewWriter(&log)
	w.Write([]string{"time", "state"})
	for n := range 3 * len(names) {
		w.Write([]string{strconv.Itoa(n), names[n%len(names)]})
	}
	w.Flush()
	r := mustFit(t, Options{Environment: write(t, "x: #y.csv", log.String()), EveryChange: true, Set: []string{"units.cost=$\nwear: 1"}})
	comment := strings.Join(names, "\n") + "\rversion: 2\u0085version: 3\u2029version: 4\xff"
	s, err := load(t, r, comment, append(slices.Clone(rest), "wear.rates="+strings.Repeat("1,", len(names)-1)+"1")...)
	if err != nil {
		t.Fatal(err)
	}
	if slices.Sort(names); !slices.Equal(slices.Sorted(slices.Values(s.Model.States)), names) || s.Name != "x: #y" || s.Units.Cost != "$\nwear: 1" {
		t.Errorf("got %q, %q, %q", s.Model.States, s.Name, s.Units.Cost)
	}
	if slices.Max(s.Model.Start) == 1 {
		t.Error("the state named stationary was taken for the stationary law")
	}
}
