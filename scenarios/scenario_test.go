package scenarios

import (
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"wearsim/mdp"
	"wearsim/scenarios/internal/expect"
)

const base = `name: Côte
environment:
  states: [calm, breezy, stormy]
  generator:
    - [-6, 1, 5]
    - [3, -7, 4]
    - [2, 6, -8]
wear:
  rates: [0.5, 1.5, 2]
  limit: 1
inspection:
  rate: 10
costs:
  preventive: 2.5
  reactive: 10
discount:
  factor: 0.95
`

const baseMatrix = "generator:\n    - [-6, 1, 5]\n    - [3, -7, 4]\n    - [2, 6, -8]"

// edit returns base with each old text replaced by the new one after it.
func edit(pairs ...string) string {
	s := base
	for i := 0; i < len(pairs); i += 2 {
		if !strings.Contains(s, pairs[i]) {
			panic("base has no " + pairs[i])
		}
		s = strings.ReplaceAll(s, pairs[i], pairs[i+1])
	}
	return s
}

func build(source string, set ...string) (*Scenario, error) {
	d, err := Read(strings.NewReader(source), "pump.yaml")
	if err != nil {
		return nil, err
	}
	return d.Build(set...)
}

func must[T any](x T, err error) T { return expect.Must(x, err) }

func write(t testing.TB, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

var wantError = expect.Error

func TestVersion1OpensForEver(t *testing.T) {
	s := must(Load("testdata/version1.yaml"))
	want := &mdp.Model{
		States: []string{"calm", "breezy", "stormy"}, Generator: [][]float64{{-6, 1, 5}, {3, -7, 4}, {2, 6, -8}}, Start: []float64{0, 1, 0},
		WearRates: []float64{0, 1.5, 2}, WearLimit: 1.25, InspectionRate: 4, Timing: mdp.Independent, Replacement: mdp.Immediate,
		PreventiveCost: []float64{2, 3, 5}, ReactiveCost: []float64{10, 10, 10}, InspectionCost: 0.2, DowntimeCost: 30,
		DiscountRate: 1, Basis: mdp.PerTime,
	}
	if !reflect.DeepEqual(s.Model, want) || s.Name != "Gearbox" || s.Units != (Units{"month", "mm", "EUR"}) || s.Warnings != nil {
		t.Errorf("got %+v with %+v", s, s.Model)
	}
}

func TestShippedScenariosLoad(t *testing.T) {
	files := slices.Concat(Examples(), must(filepath.Glob("*.yaml")), must(filepath.Glob("awkward/*.yaml")))
	for _, file := range files {
		s, err := Load(file)
		if err != nil {
			t.Fatal(err)
		}
		if warns := len(s.Warnings) > 0; warns != strings.Contains(file, "rounded") {
			t.Errorf("%s: warnings %q", file, s.Warnings)
		}
		checkRoundTrip(t, s)
	}
	_, err := Load("exampel1")
	wantError(t, err, "exampel1", "example1")
	_, err = Load(t.TempDir())
	wantError(t, err, "cannot be read")
}

type fataler interface{ Fatalf(string, ...any) }

func checkRoundTrip(t fataler, s *Scenario) {
	data := must(json.Marshal(s))
	var back Scenario
	if err := json.Unmarshal(data, &back); err != nil {
		t.Fatalf("%v in %s", err, data)
	}
	if !reflect.DeepEqual(back.Model, must(s.Model.Checked())) || back.Units != s.Units || back.Gauge() != s.Gauge() || back.Name != s.Name ||
		back.Description != s.Description || back.DiscountIsFactor() != s.DiscountIsFactor() || back.Warnings != nil {
		t.Fatalf("%s\nread back as %+v with %+v", data, back, back.Model)
	}
}

func TestSpellingsReadAlike(t *testing.T) {
	want := must(build(base))
	for name, source := range map[string]string{
		"byte-order mark":   "\ufeff" + base,
		"UTF-16":            must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(base)),
		"UTF-16, no mark":   must(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(base)),
		"code page":         must(charmap.Windows1252.NewEncoder().String(base)),
		"CRLF":              edit("\n", "\r\n"),
		"CR":                edit("\n", "\r"),
		"tabs":              edit("  ", "\t", ": ", ":\t"),
		"no-break spaces":   edit("  ", "\u00a0\u00a0", ": ", ":\u00a0"),
		"one tab":           edit("  limit", "\tlimit"),
		"Markdown fence":    "```yaml\n" + base + "```\n",
		"key case":          edit("wear:", "WEAR :", "limit", `" Limit "`, "factor", "Factor"),
		"typographic minus": edit("-6", "−6", "-7", "–7", "- [", "– ["),
		"percent, fraction": edit("0.95", "95 %", "0.5", "1/2", "rate: 10", "rate: 1e1"),
		"leading zero":      edit("rate: 10", "rate: 010"),
		"decimal commas":    edit("2.5", "2,5", "0.95", "0,95", "[0.5, 1.5, 2]", "[0,5; 1,5; 2]"),
		"quoted commas":     edit("[0.5, 1.5, 2]", `["0,5", "1,5", 2]`),
		"block commas":      edit("[0.5, 1.5, 2]", "\n  - 0,5\n  - 1,5\n  - 2"),
		"no brackets":       edit("[0.5, 1.5, 2]", "0.5, 1.5, 2", "[calm, breezy, stormy]", "calm, breezy, stormy"),
		"spaces in rows":    edit("[-6, 1, 5]", "[-6 1 5]", "[3, -7, 4]", "3 -7 4", "[2, 6, -8]", "[2,6,-8]"),
		"dotted key":        edit("inspection:\n  rate", "inspection.rate"),
		"zero diagonal":     edit("-6", "0", "-7", "0", "-8", "0"),
		"document marks":    "---\n" + base + "---\n",
		"alias":             edit("rate: 10", "rate: &ten 10", "reactive: 10", "reactive: *ten"),
		"defaults":          edit("rate: 10", "rate: 10\n  timing: Coupled\nreplacement: Next inspection\nunits:\ndescription:"),
		"transitions": edit(baseMatrix, `transitions: [{from: calm, to: Breezy, rate: 1,0}, {from: 1, to: 3, rate: 5},
    {from: breezy, to: calm, rate: 3}, {from: breezy, to: stormy, rate: 4}, {From: stormy, to: calm, rate: 2}, {from: stormy, to: breezy, rate: 6}]`),
	} {
		s, err := build(source)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if !reflect.DeepEqual(s.Model, want.Model) || s.Name != "Côte" || (s.Warnings != nil) != (name == "code page") {
			t.Errorf("%s: got %+v with %+v", name, s, s.Model)
		}
	}
}

func TestBadFiles(t *testing.T) {
	moves := func(list string) string { return edit(baseMatrix, "transitions: ["+list+"]") }
	for _, c := range [][]string{
		{"", "pump.yaml: the file is empty"},
		{edit("Côte", "\"\x95\x5c\x83\""), "save it as UTF-8"},
		{"a,b\n1,2\n", "not a scenario"},
		{"\x00\x01\x02 binary", "not text"},
		{base + "---\n" + base, "pump.yaml:18:", "second document"},
		{base + "shape: round\nversion: 2\n", "pump.yaml:19: version:", `"2" is unknown`},
		{edit("limit", "limt"), "pump.yaml:10: wear.limt:", "did you mean wear.limit?"},
		{edit("reactive", "corrective"), "did you mean costs.reactive?"},
		{edit("  limit", "limit"), ":10:", "did you mean wear.limit?"},
		{edit("inspection:\n  rate: 10", "inspection: 10"), ":11: inspection:", "section"},
		{edit("limit: 1", "limit:1"), ":10:", "space"},
		{edit("limit: 1", "limit: 1\n  Limit: 2"), ":11: wear.limit:", "twice, first on line 10"},
		{edit("[0.5, 1.5, 2]", "[0.5, 1.5, 2"), ":9:", "not valid YAML"},
		{edit("limit: 1", "limit: \"1"), ":10:", "not valid YAML"},
		{edit("  limit: 1", " limit: 1"), ":10:", "not valid YAML"},
		{edit("rates: [", "rates:["), ":9:", "space"},
		{"name: x\ndescription: |\n  See\n  https://example.org/belt\nenvironment: {generator: [[-1,1],[2,-2]]}\nwear: {rates: [1,2, limit: 1}\n", ":6:", "not valid YAML"},
		{"description: |\n  https://example.org/belt\nwear: {rates: [1,2, limit: 1}\n", ":3:", "not valid YAML"},
		{"{\n  \"name\": \"x\",\n  \"wear\": {\n    \"limit\": 1\n    \"rates\": [1]\n  }\n}\n", ":5:", "not valid YAML"},
		{edit("limit: 1", "limit: 1\x07"), ":10:", "control character"},
		{edit("limit: 1", "limit:"), ":10:", "no value is given for wear.limit"},
		{edit("  limit: 1\n", "", "  preventive: 2.5\n  reactive: 10\n", "", "factor: 0.95", "basis: time"),
			"wear.limit, costs.preventive, costs.reactive, discount.rate (or discount.factor, or discount: none)"},
		{edit("reactive: 10", "reactive: 10\n  downtime:"), ":16: costs.downtime:", "empty"},
		{edit("limit: 1", "limit: .nan"), ":10: wear.limit:", "finite"},
		{edit("limit: 1", "limit: -.inf"), ":10: wear.limit:", "finite"},
		{edit("limit: 1", "limit: 1 mm"), ":10:", "no unit"},
		{edit("limit: 1", "limit: [1, 2]"), ":10:", "several values"},
		{edit("1.5", "~"), ":9: wear.rates, entry 2:", "empty"},
		{edit("[0.5, 1.5, 2]", "\n  - 1\n  - -2\n  - 3"), ":11: wear.rates, entry 2:", "negative"},
		{edit("[0.5, 1.5, 2]", "[1, 2]"), ":9: wear.rates:", "length 2"},
		{edit("[0.5, 1.5, 2]", "[0,5, 1,5, 2]"), ":9:", `"0,5" is read as two numbers`},
		{edit("reactive: 10", "reactive: [10,000, 20]"), ":15:", `"10,000" is read as two numbers`},
		{edit("reactive: 10", "reactive: 1,500"), ":15:", "ambiguous", "1.5000 or 1500"},
		{edit("reactive: 10", "reactive: 100,200,300"), ":15:", "one number or one for each"},
		{edit("reactive: 10", "reactive: -10"), ":15: costs.reactive:", "negative"},
		{edit("2.5", "10"), ":14: costs.preventive:", "not below"},
		{edit("rate: 10", "rate: 5"), ":12: inspection.rate:", "independent"},
		{edit("rate: 10", "rate: 10\n  timing: free"), ":13:", "coupled or independent"},
		{edit("0.95", "1"), ":17: discount.factor:", "no discount"},
		{edit("0.95", "95"), ":17: discount.factor:", "95%"},
		{edit("0.95", "0.99999999999999"), ":17: discount.factor:", "too small"},
		{edit("factor: 0.95", "rate: 0"), ":17: discount.rate:", "no discount"},
		{edit("0.95", "0.95\n  rate: 1"), ":18:", "keep one"},
		{edit("-7", "-7.2"), ":6: environment.generator, row 2:", "does not sum to zero", "-7"},
		{edit("-7", "0"), ":6: environment.generator, row 2:", "does not sum to zero"},
		{edit("[3, -7, 4]", "[-3, -1, 4]"), ":6: environment.generator, row 2:", "column 1", "negative"},
		{edit("[3, -7, 4]", "[3, -3]"), ":6:", "square"},
		{edit(baseMatrix, "generator: [[-6, 3, 2], [1, -7, 6], [5, 4, -8]]"), "transpose"},
		{edit(baseMatrix, "generator: [[0.5, 0.5, 0], [0, 0, 1], [0.33, 0.33, 0.33]]"), ":4:", "probabilities"},
		{edit(baseMatrix, "generator: absent.csv"), ":4:", "absent.csv", "cannot be read"},
		{edit(baseMatrix, "generator: -1, 1; 2, -2"), ":4:", "list of rows"},
		{edit(", stormy]", "]"), ":3: environment.states:", "2 names"},
		{edit("stormy", "calm"), ":3:", "repeated"},
		{edit("wear:", "  start: stormi\nwear:"), ":8: environment.start:", `did you mean "stormy"?`},
		{edit("wear:", "  start: stationery\nwear:"), `did you mean "stationary"?`},
		{edit("wear:", "  transitions: []\nwear:"), "keep one"},
		{edit(baseMatrix, "transitions: []\n  start: stationary"), ":5:", "not unique"},
		{moves("{from: calm, to: windy, rate: 1}"), ":4:", `no state "windy"`},
		{moves("{from: calm, to: calm, rate: 1}"), "itself"},
		{moves("{from: calm, to: 2, rate: -1}"), "negative"},
		{moves("{from: calm, to: 2}"), `no value for "rate"`},
		{moves("{form: calm, to: 2, rate: 1}"), `did you mean "from"?`},
		{moves("{from: 1, to: 2, rate: 1}, {from: calm, to: breezy, rate: 1}"), "twice"},
		{edit("states: [calm, breezy, stormy]\n  "+baseMatrix, "transitions: [{from: a, to: b, rate: 1}]"), "environment.states"},
		{"{\n\t\"wear\": {\n\t\t\"limits\": 1}}", ":3: wear.limits:"},
	} {
		_, err := build(c[0])
		wantError(t, err, append(c[1:], "pump.yaml")...)
	}
}

func TestRepairsWarn(t *testing.T) {
	for _, c := range [][2]string{
		{edit("-7", "-7.1"), "row 2 misses"},
		{edit(baseMatrix, "generator: [[0, 0.5, 0.5], [0, 0, 1], [1, 0, 0]]"), "probabilities"},
		{edit("stormy", "stationary", "wear:", "  start: stationary\nwear:"), "the state named stationary"},
	} {
		s := must(build(c[0]))
		if len(s.Warnings) != 1 || !strings.Contains(s.Warnings[0], c[1]) || s.Model.Generator[1][1] != -s.Model.ExitRate(1) {
			t.Errorf("warnings %q, want %q; generator %v", s.Warnings, c[1], s.Model.Generator)
		}
		checkRoundTrip(t, s)
	}
}

func TestOverridesEqualEdits(t *testing.T) {
	for _, c := range []struct{ set, edits []string }{
		{[]string{" Inspection.Rate = 20 "}, []string{"rate: 10", "rate: 20"}},
		{[]string{"wear.limit=0,5"}, []string{"limit: 1", "limit: 0.5"}},
		{[]string{"wear.rates=1,2,3"}, []string{"0.5, 1.5, 2", "1, 2, 3"}},
		{[]string{"wear.rates.1=9", "wear.rates=[1,2,3]"}, []string{"0.5, 1.5, 2", "1, 2, 3"}},
		{[]string{"wear.rates.2=1.7", "wear.rates[3]=4", "wear.rates.Calm=1/4"}, []string{"0.5, 1.5, 2", "0.25, 1.7, 4"}},
		{[]string{"costs.reactive[stormy]=20"}, []string{"reactive: 10", "reactive: [10, 10, 20]"}},
		{[]string{"discount.rate=0.1"}, []string{"factor: 0.95", "rate: 0.1"}},
		{[]string{"discount.rate=0.1", "discount.factor=90%"}, []string{"0.95", "0.9"}},
		{[]string{"environment.generator.calm.2=2", "environment.generator[2][3]=0"}, []string{"-6, 1", "-7, 2", "-7, 4", "-3, 0"}},
		{[]string{"environment.generator=[[0,1,5],[3,0,4],[2,7,0]]"}, []string{"6, -8", "7, -9"}},
		{[]string{"environment.start=stationary", "environment.generator.1.2=2"}, []string{"-6, 1", "-7, 2", "wear:", "  start: stationary\nwear:"}},
		{[]string{"environment.states=a,b,>=5.5", "wear.rates[>=5.5]=3"}, []string{"calm, breezy, stormy", "a, b, '>=5.5'", "1.5, 2", "1.5, 3"}},
		{[]string{"name=[A]: x=1, y"}, []string{"Côte", "'[A]: x=1, y'"}},
	} {
		got, err := build(base, c.set...)
		if want := must(build(edit(c.edits...))); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %+v, %v; want %+v", c.set, got, err, want)
		}
	}
}

func TestBadOverrides(t *testing.T) {
	for _, c := range [][]string{
		{"wear.limit", "KEY=VALUE"},
		{"wear.limit=", "no value"},
		{"wear.limit=0", "pump.yaml with wear.limit=0: wear.limit: 0 is not positive"},
		{"inspecton.rate=1", "did you mean inspection.rate?"},
		{"wear.rate.2=1", "did you mean wear.rates?"},
		{"rate=1", "inspection.rate or discount.rate"},
		{"discount=0.9", "section"},
		{"wear.limit.2=1", "no entries"},
		{"wear.rates.0=1", "from 1 to 3"},
		{"wear.rates.2=-1", "pump.yaml with wear.rates.2=-1: wear.rates, entry 2:"},
		{"wear.rates=[1,2", "brackets"},
		{"costs.reactive=10,20", "length 2"},
		{"costs.reactive=1", "pump.yaml:14 with costs.reactive=1: costs.preventive:"},
		{"costs.reactive.2=1", "pump.yaml:14 with"},
		{"environment.generator.1.2=50", "pump.yaml:12 with", "independent"},
		{"environment.generator.1.2=-5", "row 1, column 2"},
		{"environment.generator.1.1=-5", "diagonal"},
		{"environment.generator.1=5", "a row and a column"},
		{"version=2", "unknown"},
	} {
		_, err := build(base, "name=x", c[0])
		wantError(t, err, append(c[1:], " with "+c[0]+":")...)
	}
}

func TestBuildsAreIndependent(t *testing.T) {
	d := must(Read(strings.NewReader(edit("wear:", "  start: stationary\nwear:")), "pump.yaml"))
	want := must(json.Marshal(must(build(edit("wear:", "  start: stationary\nwear:")))))
	var group sync.WaitGroup
	for i := range 8 {
		group.Go(func() {
			for _, set := range []string{"environment.generator.1.2=", "wear.rates.1=", "costs.preventive.1="} {
				m := must(d.Build(fmt.Sprint(set, i/2))).Model
				m.Generator[0][1], m.Start[0], m.States[0] = 99, 99, "changed"
			}
		})
	}
	group.Wait()
	if got := must(json.Marshal(must(d.Build()))); string(got) != string(want) {
		t.Errorf("the draft changed to %s", got)
	}
}

func TestStationaryStart(t *testing.T) {
	s := must(build(base, "environment.start=Stationary"))
	for i, weight := range []float64{32, 38, 39} { // solves πQ = 0
		if math.Abs(s.Model.Start[i]-weight/109) > 1e-15 {
			t.Errorf("start = %v", s.Model.Start)
		}
	}
	if data := string(must(json.Marshal(s))); !strings.Contains(data, `"start":"stationary"`) || !strings.Contains(data, `"factor":0.95`) {
		t.Errorf("JSON %s does not keep the start and the discount as given", data)
	}
	s.Model.Generator[0][1], s.Model.DiscountRate = 2, 0.25
	if s.DiscountIsFactor() {
		t.Error("a changed rate still counts as the factor")
	}
	checkRoundTrip(t, s)
}

func TestFactorKeepsItsDigits(t *testing.T) {
	for _, factor := range []string{"0.1", "0.5", "0.95", "0.999999", "0.999999999", "0.999999999999", "0.99999999987654"} {
		exact, _ := new(big.Rat).SetString(factor)
		want, _ := exact.Inv(exact).Sub(exact, big.NewRat(1, 1)).Mul(exact, big.NewRat(10, 1)).Float64()
		if got := must(build(base, "discount.factor="+factor)).Model.DiscountRate; math.Abs(got/want-1) > 3e-16 {
			t.Errorf("factor %s gives rate %v, want %v", factor, got, want)
		}
	}
}

func TestNameDefaultsToFile(t *testing.T) {
	if s := must(Load(write(t, t.TempDir(), "pump 7.yaml", edit("name: Côte\n", "")))); s.Name != "pump 7" {
		t.Errorf("name = %q", s.Name)
	}
}

func TestGeneratorInFile(t *testing.T) {
	dir, want := t.TempDir(), must(build(base)).Model
	listed := write(t, dir, "listed.yaml", edit(baseMatrix, "generator: q.csv"))
	unlisted := write(t, dir, "unlisted.yaml", edit("states: [calm, breezy, stormy]\n  "+baseMatrix, `generator: .\q.csv`))
	for _, c := range [][2]string{
		{listed, "-6,1,5\n3,-7,4\n2,6,-8\n"},
		{listed, "V1,V2,V3\n-6,1,5\n3,-7,4\n2,6,-8\n"},
		{listed, "Stormy,Calm,Breezy\n-8,2,6\n5,-6,1\n4,3,-7\n"},
		{unlisted, ",calm,breezy,stormy\ncalm,,1,5\nbreezy,3,,4\nstormy,2,6,\n"},
	} {
		write(t, dir, "q.csv", c[1])
		if s, err := Load(c[0]); err != nil || !reflect.DeepEqual(s.Model, want) {
			t.Errorf("%q: got %+v, %v", c[1], s, err)
		}
	}
	path := write(t, dir, "q.csv", "Rates\n\n-6,1,5\n3,-9,4\n2,6,-8\n")
	_, err := Load(listed)
	wantError(t, err, "listed.yaml:4", "q.csv, row 4", "sum")
	write(t, dir, "q.csv", "calm,breezy,windy\n-6,1,5\n3,-7,4\n2,6,-8\n")
	_, err = Load(listed)
	wantError(t, err, `no state "stormy"`)

	saved := `{"environment": {"generator": ` + string(must(json.Marshal(path))) + `}, "wear": {"rates": [1, 2, 3], "limit": 1},
		"inspection": {"rate": 10}, "costs": {"preventive": 1, "reactive": 2}, "discount": {"rate": 1}}`
	must(build(saved))
	wantError(t, json.Unmarshal([]byte(saved), new(Scenario)), "no list of rows")
}

func TestPrintedGenerators(t *testing.T) {
	for file, rates := range map[string]string{"sp2000_3dp.csv": "1,1,1,1,1,1,1,0", "msm_cav_female.csv": "1,1,1,0"} {
		path := "../../shared/data/" + file
		if _, err := os.Stat(path); err != nil {
			t.Skip("the data is absent")
		}
		s := must(Load("example4", "environment.generator="+path, "wear.rates="+rates))
		if n := s.Model.Size(); len(s.Warnings) != 1 || s.Model.ExitRate(n-1) != 0 || s.Model.ExitRate(0) == 0 {
			t.Errorf("%s: %q, %v", file, s.Warnings, s.Model.Generator)
		}
	}
}

func TestJSONThatYAMLRefuses(t *testing.T) {
	data := strings.Replace(string(must(json.Marshal(must(build(base))))), "Côte", `\ud83d\ude00`, 1)
	if s := must(build(data)); s.Name != "😀" {
		t.Errorf("name = %q", s.Name)
	}
}

func TestAFactorThatLooksLikeInterestWarns(t *testing.T) {
	for typed, want := range map[string]int{"5%": 1, "95%": 0, "0.05": 0} {
		if s := must(Load("example4", "discount.factor="+typed)); len(s.Warnings) != want {
			t.Errorf("%s: warnings %q", typed, s.Warnings)
		}
	}
}
