package scenarios

import (
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"wearsim/mdp"
	"wearsim/scenarios/internal/text"
)

func TestMain(m *testing.M) {
	must(0, flag.Set("rapid.seed", "1"))
	must(0, flag.Set("rapid.nofailfile", "true"))
	os.Exit(m.Run())
}

func TestAnyModelSurvivesJSON(t *testing.T) {
	positive := rapid.Float64Range(1e-6, 1e4)
	rate := rapid.OneOf(rapid.Just(0.0), positive)
	name := rapid.OneOf(rapid.StringN(1, 8, -1), rapid.SampledFrom([]string{"1", "2", "a", "A", " a", "null", "~", "stationary", "2.0", "a;b"}))
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 5).Draw(t, "n")
		row := rapid.SliceOfN(rate, n, n)
		m := &mdp.Model{
			States:    rapid.SliceOfNDistinct(name, n, n, rapid.ID).Draw(t, "states"),
			Generator: rapid.SliceOfN(row, n, n).Draw(t, "generator"), Start: make([]float64, n),
			WearRates: row.Draw(t, "wear"), WearLimit: positive.Draw(t, "limit"),
			InspectionRate: 5e4 + positive.Draw(t, "q"), DiscountRate: positive.Draw(t, "alpha"),
			PreventiveCost: row.Draw(t, "c1"), ReactiveCost: []float64{2e4 + positive.Draw(t, "c2")},
			InspectionCost: rate.Draw(t, "fee"), DowntimeCost: rate.Draw(t, "downtime"),
			Timing: mdp.Timing(rapid.IntRange(0, 1).Draw(t, "timing")), Basis: mdp.Basis(rapid.IntRange(0, 1).Draw(t, "basis")),
			Replacement: mdp.Replacement(rapid.IntRange(0, 1).Draw(t, "replacement")),
		}
		share := rapid.SampledFrom([]float64{0, 1e-17, 1.0 / 3}).Draw(t, "share")
		m.Start[rapid.IntRange(0, n-1).Draw(t, "start")] = 1 - share
		m.Start[0] += share
		s := &Scenario{Name: rapid.String().Draw(t, "name"), Units: Units{Cost: rapid.String().Draw(t, "unit")}, Model: m}
		if rapid.Bool().Draw(t, "plant") {
			m.WearScatter, m.Timing, m.Replacement = rate.Draw(t, "scatter"), mdp.Independent, mdp.Immediate
			m.InspectionRate, m.InspectionIntervals = 0, rapid.SliceOfN(rapid.Float64Range(1e-3, 1e4), 1, 3).Draw(t, "intervals")
			if m.LongRun = rapid.Bool().Draw(t, "long run"); m.LongRun {
				m.DiscountRate = 0
			}
			if m.DowntimeCost == 0 {
				m.Failure = mdp.Evident
			}
			s.WearGauge = mdp.Gauge{New: 12, Limit: rapid.Float64Range(1, 11).Draw(t, "reading"), Acceleration: rapid.Float64Range(-2, 3).Draw(t, "p")}
			m.WearLimit = s.WearGauge.Span()
		}
		checkRoundTrip(t, s)
		if file := must(build(string(must(json.Marshal(s))))); !reflect.DeepEqual(file.Model, must(m.Checked())) {
			t.Fatalf("as a file it loads to %+v", file.Model)
		}
	})
}

// checkOutcome holds what every input is promised: a sound model, or one line.
func checkOutcome(t *testing.T, s *Scenario, err error) {
	if err != nil {
		wantError(t, err, "pump.yaml")
		return
	}
	checkRoundTrip(t, &Scenario{Model: s.Model, factor: s.factor, stationary: s.stationary && len(s.Warnings) == 0})
}

func FuzzScenario(f *testing.F) {
	f.Add(base)
	f.Add(string(must(os.ReadFile("testdata/version1.yaml"))))
	f.Add(string(must(json.Marshal(must(build(base))))))
	f.Add(edit(baseMatrix, "transitions: [&a {from: 1, to: 2, rate: 0,5}]\n  start: stationary", "0.5, 1.5, 2", "0,5; 1/3; 95%"))
	f.Fuzz(func(t *testing.T, source string) {
		d, err := Read(strings.NewReader(source), "pump.yaml")
		if err != nil {
			checkOutcome(t, nil, err)
			return
		}
		d.sealed = true // a random path must not be opened
		s, err := d.Build()
		checkOutcome(t, s, err)
	})
}

func FuzzOverride(f *testing.F) {
	f.Add("wear.rates=1,2,3", "wear.rates[calm]=1/3")
	f.Add("environment.generator=[[0,1],[1,0]]", "environment.generator.1.2=4")
	f.Add("environment.states=a,b,c", "environment.start=[0.5, 0.5, 0]")
	f.Add("discount.rate=5%", "environment.transitions=[{from: 1, to: 2, rate: 1}]")
	d := must(Read(strings.NewReader(base), "pump.yaml"))
	d.sealed = true
	f.Fuzz(func(t *testing.T, a, b string) {
		s, err := d.Build(a, b)
		checkOutcome(t, s, err)
	})
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"\xff\xfea\x00\r\x00", "\x00a\x00b", "caf\xe9\r\n", "\xff\xfe\x00\x00a\x00\x00\x00"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, raw string) {
		if s, _, _ := text.Decode(raw); !utf8.ValidString(s) || strings.ContainsAny(s, "\r\x00") {
			t.Errorf("decoded to %q", s)
		}
	})
}

func FuzzClaims(f *testing.F) {
	f.Add("state;threshold;value;wear\ncalm;0,84;78,8;0\n2;never;;\n1;0,840;80;0,5\n")
	m, dir := must(build(base)).Model, f.TempDir()
	f.Fuzz(func(t *testing.T, content string) {
		c, err := ReadClaims(write(t, dir, "claims.csv", content), m)
		if err != nil {
			wantError(t, err, filepath.Join(dir, "claims.csv"))
			return
		}
		for _, row := range c.Rows {
			x, v := row.Threshold, row.Value
			if row.State < 0 || row.State > 2 || !(row.Wear >= 0) || x == nil && v == nil ||
				x != nil && !(x.Value >= 0 && x.Value <= 1 && x.Slack >= 0) || v != nil && !(v.Value >= 0 && v.Slack >= 0) {
				t.Errorf("unsound claim %+v", row)
			}
		}
	})
}
