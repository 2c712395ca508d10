package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// A testGauge shows one part's wear, from 0 to 4, as readings. Its formula is
// written out here, so that the test does not rest on mdp.Gauge.
type testGauge struct {
	name, keys string
	reading    func(wear float64) float64
}

var (
	plainGauge  = testGauge{"plain", "limit: 4", func(w float64) float64 { return w }}
	otherGauges = []testGauge{
		{"falling", "new: 1, limit: -3", func(w float64) float64 { return 1 - w }},
		// With p = 2, 1/x moves in a straight line. Past the limit, x itself does.
		{"bent", "new: 2, limit: 6, acceleration: 2", func(w float64) float64 { return 1/(0.5-min(w, 4)/12) + max(w-4, 0) }},
	}
)

// spell turns each {wear} in a text into its reading.
func (g testGauge) spell(text string) string {
	return regexp.MustCompile(`\{[\d.]+\}`).ReplaceAllStringFunc(text, func(braced string) string {
		wear, _ := strconv.ParseFloat(strings.Trim(braced, "{}"), 64)
		return strconv.FormatFloat(g.reading(wear), 'f', 12, 64) // a claim's digits say how exact it is
	})
}

// mirrorFiles are written for each gauge.
var mirrorFiles = map[string]string{
	"s.yaml": `name: Pipe
units: {time: day, wear: mm, cost: EUR}
environment: {states: [calm, rough], generator: [[-0.1, 0.1], [0.2, -0.2]]}
wear: {rates: [0.04, 0.12], scatter: 0.1, GAUGE}
inspection: {interval: 10}
replacement: immediate
costs: {preventive: 500, reactive: 3000, inspection: 40, downtime: 100}
discount: none
`,
	"fleet.csv":     "unit,state,wear\na,calm,{0}\nb,rough,{1.25}\nc,calm,{3.5}\nd,rough,{4.5}\n",
	"limits.csv":    "state,threshold\ncalm,{2.5}\nrough,{1.5}\n",
	"values.csv":    "state,wear,value\ncalm,{0},1000\nrough,{1},1500\n",
	"decisions.csv": "state,wear,replace\ncalm,{0},0\ncalm,{2.5},1\nrough,{0},0\nrough,{1.5},1\n",
}

const (
	withList  = " --set inspection.interval=[5,20]"
	asInPaper = " --set inspection.rate=0.25 --set wear.scatter=0 --set discount.rate=0.01 --set replacement=next-inspection --set costs.inspection=0 --set costs.downtime=0"
)

var mirrorCommands = []string{
	"solve s.yaml --at {1},{4.5}" + withList,
	"solve s.yaml --at {1} --method grid --points 64" + asInPaper,
	"compare s.yaml --precision 10% --policy optimal --policy bound --policy constant",
	"compare s.yaml --precision 10% --policy constant={2} --policy thresholds={3},never --policy table=limits.csv --policy table=decisions.csv --policy formula=limit-10*rate --policy 'rule=wear>=2.25'",
	"validate s.yaml --precision 10% --claims values.csv" + asInPaper,
	"validate s.yaml --precision 10% --claims limits.csv",
	"validate s.yaml --precision 10% --claims decisions.csv",
	"sweep s.yaml --vary costs.reactive=2000,5000 --solve-only --thresholds --at {1}",
	"trace s.yaml --horizon 300" + withList,
	"trace s.yaml --horizon 300 --policy constant={3}" + asInPaper,
	"advise s.yaml fleet.csv" + withList,
	"forecast s.yaml fleet.csv --horizon 100 --every 50 --precision 10%",
}

func TestEveryCommandGivesTheSameAnswersOnAnyGauge(t *testing.T) {
	dirs := map[string]string{}
	for _, g := range append(otherGauges, plainGauge) {
		dirs[g.name] = t.TempDir()
		for name, text := range mirrorFiles {
			if err := os.WriteFile(filepath.Join(dirs[g.name], name), []byte(g.spell(strings.Replace(text, "GAUGE", g.keys, 1))), 0o666); err != nil {
				t.Fatal(err)
			}
		}
	}
	for k, line := range mirrorCommands {
		t.Run(strings.Fields(line)[0], func(t *testing.T) {
			t.Parallel()
			saved := fmt.Sprint(k, ".json")
			result := func(g testGauge) (tree any) {
				shell(t, dirs[g.name], "set -f; wearsim "+g.spell(line)+" --output "+saved)
				if text, err := os.ReadFile(filepath.Join(dirs[g.name], saved)); err != nil || json.Unmarshal(text, &tree) != nil {
					t.Fatalf("%s gave no result on the %s gauge", line, g.name)
				}
				return tree
			}
			plain := result(plainGauge)
			for _, g := range otherGauges {
				if found := g.differences("", "", plain, result(g)); len(found) > 0 {
					t.Errorf("%s\ndiffers on the %s gauge in %d places:\n%s", line, g.name, len(found), strings.Join(found[:min(len(found), 6)], "\n"))
				}
			}
			page := shell(t, dirs["falling"], "wearsim render --format html "+saved)
			if wrong := regexp.MustCompile(`.{0,60}((wear|reading) (≥|has reached|is at or above)).{0,20}`).FindString(page); wrong != "" {
				t.Errorf("%s\nsays of a falling reading: %s", line, wrong)
			}
		})
	}
}

func TestAFallingLogFitsAsItsMirrorImageDoes(t *testing.T) {
	t.Parallel()
	log, r := "unit,day,wear\n", rand.New(rand.NewPCG(1, 2))
	for unit := range 8 {
		for day, wear := 0, 0.0; wear < 4; day, wear = day+5, wear+0.25*r.ExpFloat64() {
			log += fmt.Sprintf("p%d,%d,{%.3f}\n", unit, day, wear)
		}
	}
	var laws []map[string]any
	for _, g := range []testGauge{plainGauge, otherGauges[0]} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, "log.csv"), []byte(g.spell(log)), 0o666); err != nil {
			t.Fatal(err)
		}
		var fitted struct{ Wear map[string]any }
		if err := json.Unmarshal([]byte(shell(t, dir, g.spell("wearsim fit --wear log.csv --set wear.new={0} --set wear.limit={4} --format json"))), &fitted); err != nil {
			t.Fatal(err)
		}
		delete(fitted.Wear, "new")
		delete(fitted.Wear, "limit")
		laws = append(laws, fitted.Wear)
	}
	if found := plainGauge.differences("", "", laws[0], laws[1]); len(found) > 0 || len(laws[0]) != len(laws[1]) || laws[0]["scatter"] == nil {
		t.Errorf("the rising log gives %v, and the falling one %v", laws[0], laws[1])
	}
}

var (
	// readingFields hold readings, or lists of them.
	readingFields = []string{"wear", "threshold", "thresholds", "bounds", "wears", "wear_limit"}
	// gaugeFields speak of the gauge itself, quote readings in words, or follow from an interval's width.
	gaugeFields = []string{"scenario", "spec", "reference", "policy", "findings", "verdict", "warnings", "curve", "margin", "checked", "fingerprint", "detectable_value_error"}
)

// differences lists where a result is not the plain gauge's result with its wears mapped.
func (g testGauge) differences(path, field string, plain, other any) (found []string) {
	switch plain := plain.(type) {
	case map[string]any:
		members, _ := other.(map[string]any)
		// A bent reading maps to its wear only within rounding, which may set a simulation on another course.
		if spread, ok := plain["std_error"].(float64); ok && spread > 0 && g.name == "bent" {
			if mean, _ := members["mean"].(float64); math.Abs(mean-plain["mean"].(float64)) < 6*spread {
				return nil
			}
		}
		for _, name := range slices.Sorted(maps.Keys(plain)) {
			holds := name
			if kind, _ := plain["kind"].(string); name == "claimed" && (strings.HasPrefix(kind, "threshold") || strings.HasPrefix(kind, "decision")) {
				holds = "threshold"
			}
			if !slices.Contains(gaugeFields, name) && (name != "allowance" || g.name != "bent") { // that follows from the simulation's course
				found = append(found, g.differences(path+"."+name, holds, plain[name], members[name])...)
			}
		}
		return found
	case []any:
		if items, _ := other.([]any); len(items) == len(plain) {
			for i := range plain {
				found = append(found, g.differences(fmt.Sprintf("%s[%d]", path, i), field, plain[i], items[i])...)
			}
			return found
		}
	case float64:
		if slices.Contains(readingFields, field) {
			plain = g.reading(plain)
		}
		if x, ok := other.(float64); ok && math.Abs(x-plain) <= 1e-6*math.Abs(plain)+1e-12 {
			return nil
		}
		return []string{fmt.Sprintf("%s is %v, want %v", path, other, plain)}
	default:
		// The order of thresholds is that of their readings.
		if plain == other || path == ".scenarios[0].structure.thresholds" && g.name == "falling" {
			return nil
		}
	}
	return []string{fmt.Sprintf("%s is %.60v, want %.60v", path, fmt.Sprint(other), fmt.Sprint(plain))}
}
