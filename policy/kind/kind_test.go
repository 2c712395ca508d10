package kind_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"wearsim/mdp"
	"wearsim/policy"
	"wearsim/policy/kind"
	"wearsim/scenarios"
)

var never = math.Inf(1)

// falling turns the pump's wear of 0 to 3 into readings of 12 to 9.
var falling = []string{"wear.new=12", "wear.limit=9"}

func pump(t *testing.T, set ...string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Load("pump", set...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// table saves a file, and returns the policy that names it.
func table(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "policy.csv")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return "table=" + path
}

// modelOnly is a solver for policies that need no search.
type modelOnly struct {
	kind.Solver
	model *mdp.Model
}

func (m modelOnly) Model() *mdp.Model { return m.model }

func find(t *testing.T, text string, s *scenarios.Scenario) (kind.Spec, policy.Policy) {
	t.Helper()
	spec, err := kind.Parse(text, s, nil)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	p, err := spec.Find(modelOnly{model: s.Model})
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return spec, p
}

func TestWhatIsTypedIsAReadingButInAnExpression(t *testing.T) {
	s := pump(t, falling...)
	for text, want := range map[string]policy.Policy{
		"constant=10 mm":           policy.Constant(2),
		"thresholds=never,10,11.5": policy.Thresholds{never, 2, 0.5},
		"wear-or-age=10,2 weeks":   policy.Limits{Wear: []float64{2, 2, 2}, Age: []float64{14, 14, 14}},
		"calendar=1y":              policy.Calendar(365.25),
		"formula=limit - 1":        policy.Thresholds{2, 2, 2},
		"formula=state == high ? -1 : state in [medium] ? 1/0 : interval/7": policy.Thresholds{2, 3, 0},
		"rule=limit - wear <= 1":                                                                                        policy.Limits{Wear: []float64{2, 2, 2}},
		`rule=age >= 2*interval and state == "high"`:                                                                    policy.Limits{Age: []float64{never, never, 28}},
		table(t, "state,threshold\nlow,10\nmedium,never\n3,11\n"):                                                       policy.Limits{Wear: []float64{2, never, 1}},
		table(t, "State;Threshold (cm);Age (weeks)\nlow;1,05;\nmedium;;2\nhigh;11 mm;3 days\n"):                         policy.Limits{Wear: []float64{1.5, never, 1}, Age: []float64{never, 14, 3}},
		table(t, "scenario,state,age\ngamma,1,5\npump,1,7\npump,2,8\nPump liner,3,9\n"):                                 policy.Limits{Age: []float64{7, 8, 9}},
		table(t, "state,wear,replace\nlow,12,0\nlow,9.5,1\nlow,10,1\nmedium,11,keep\nmedium,9,replace\nhigh,11,TRUE\n"): policy.Thresholds{2, never, 1},
	} {
		spec, got := find(t, text, s)
		if !reflect.DeepEqual(got, want) || len(spec.Warnings) > 0 {
			t.Errorf("%s is %#v, with warnings %q; want %#v", text, got, spec.Warnings, want)
		}
		l, isLimits := policy.LimitsOf(want, 3)
		if spec.UsesAge != (!isLimits || l.Age != nil) {
			t.Errorf("%s: UsesAge is %v", text, spec.UsesAge)
		}
	}
}

func TestEachNameIsThatOfTheCurrentState(t *testing.T) {
	s := pump(t, "costs.preventive=[1, 2, 3]", "costs.reactive=[10, 20, 30]", "wear.rates=[0.25, 0.5, 1]")
	for text, want := range map[string]policy.Thresholds{"preventive/2": {0.5, 1, 1.5}, "reactive/20": {0.5, 1, 1.5}, "rate*discount": {0.25, 0.5, 1}} {
		if _, got := find(t, "formula="+text, s); !reflect.DeepEqual(got, want) {
			t.Errorf("%s gives %v, want %v", text, got, want)
		}
	}
}

func TestATableNeedsNoColumnOfStatesIfTheyAreClear(t *testing.T) {
	gamma, err := scenarios.Load("gamma")
	if err != nil {
		t.Fatal(err)
	}
	if _, got := find(t, table(t, "x,action\n0,0\n8.5,1\n"), gamma); !reflect.DeepEqual(got, policy.Thresholds{8.5}) {
		t.Errorf("with one state: %#v", got)
	}
	if _, got := find(t, table(t, ",control_limit\n0,2.5\n1,2\n2,1.5\n"), pump(t)); !reflect.DeepEqual(got, policy.Limits{Wear: []float64{2.5, 2, 1.5}}) {
		t.Errorf("with an index: %#v", got)
	}
}

func TestAGridOfDecisionsIsFollowedCellByCell(t *testing.T) {
	random, s := rand.New(rand.NewPCG(1, 2)), pump(t)
	for range 20 {
		var grid [3][4][6]bool
		var rows []string
		for cell := range 3 * 4 * 6 {
			state, age, wear := cell/24, cell/6%4, cell%6
			grid[state][age][wear] = random.IntN(2) == 1
			rows = append(rows, fmt.Sprintf("%d,%d,%g,%v\n", state+1, 14*age, 0.5*float64(wear), grid[state][age][wear]))
		}
		random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
		_, p := find(t, table(t, "state,age,wear,replace\n"+strings.Join(rows, "")), s)
		for range 200 { // half of these lie on a cell's edge
			state, age, wear := random.IntN(3), random.IntN(12), random.IntN(12)
			if want := grid[state][min(age/2, 3)][wear/2]; p.Replace(state, 0.25*float64(wear)*(1-1e-15), 7*float64(age)) != want {
				t.Fatalf("state %d, wear %g, age %d: want %v", state, 0.25*float64(wear), 7*age, want)
			}
		}
	}
}

func TestLabels(t *testing.T) {
	for text, want := range map[string][2]string{
		"optimal": {"", "optimal"}, " Ours : Constant = 2": {"Ours", "constant=2"}, "Eq. 12: bound:bound": {"Eq. 12: bound", "bound"},
		"rule=age > 1 ? true : false": {"", "rule=age > 1 ? true : false"}, "age:formula=state == 'low' ? 1 : 2": {"age", "formula=state == 'low' ? 1 : 2"},
	} {
		spec, err := kind.Parse(text, pump(t), nil)
		if err != nil || [2]string{spec.Label, spec.Text} != want || kind.Of(spec.Typed()) != spec.Kind {
			t.Errorf("%q gives %q and %q, and error %v", text, spec.Label, spec.Text, err)
		}
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for _, c := range []struct {
		text, want string
		tune, set  []string
	}{
		{text: "formula=limit - k*rate", want: "character 9 (k*rate): k is not known; use one of limit, interval, discount, state, rate, preventive, reactive, bound, or give a parameter its range with Inputs.Tune k=0:5"},
		{text: "formula=wear/2", want: "as a rule"},
		{text: "formula=rate > 1", want: "as a rule"},
		{text: "formula=sqrt(0.02 - rate)", want: `in state "high", at character 1 (sqrt(0.02 - …): this gives NaN`},
		{text: "rule=sqrt(1 - wear) > 2", want: `in state "low", at character 1`},
		{text: "rule=wear/age > 0.1", set: []string{"replacement=next-inspection"}, want: "at a wear of 0 and an age of 0"},
		{text: "formula=a+b+c", tune: []string{"a=0:1", "b=0:1", "c=0:1"}, want: "at most 2"},
		{text: "formula=k", tune: []string{"k=5:0"}, want: "lower end first"},
		{text: "formula=k", tune: []string{"k=0:5:1"}, want: "just the two ends"},
		{text: "formula=k", tune: []string{"k"}, want: "like k=0:5"},
		{text: "formula=k", tune: []string{"k=0:inf"}, want: "inf"},
		{text: "formula=k", tune: []string{"k=1", "k=2"}, want: "has a range already"},
		{text: "formula=rate", tune: []string{"rate=0:1"}, want: "a meaning of its own"},
		{text: "ours=age", want: "label"},
		{text: "calendar=0", want: "above 0"},
		{text: "calendar", set: []string{"replacement=next-inspection"}, want: "set replacement to immediate"},
		{text: "fixed-interval", set: []string{"inspection.rate=1"}, want: "set inspection.interval"},
		{text: "constant=13", set: falling, want: "better than a new part's reading; give a reading from 12 to 9"},
		{text: table(t, "state,threshold\nlow,1\nhigh,1\n"), want: `no row is for state "medium"; give each of the states some: low, medium, high`},
		{text: table(t, "state,threshold\n1,1\n2,NaN\n3,1\n"), want: `row 3, column "threshold": "NaN" is no limit`},
		{text: table(t, "state,threshold\n1,1\n2,\n3,1\n"), want: "row 3"},
		{text: table(t, "state,threshold\n0,1\n1,1\n3,1\n"), want: "no state 0"},
		{text: table(t, "threshold\n1\n1\n1\n"), want: `no column "state"`},
		{text: table(t, "state,threshold\n1,1\n2,1\n3,1\n2,2\n"), want: `row 5: state "medium" has other limits in row 3`},
		{text: table(t, "state,age\n1,-1\n2,1\n3,1\n"), want: "negative"},
		{text: table(t, "state,age (km)\n1,1\n2,1\n3,1\n"), want: `"km" cannot be converted to the scenario's day`},
		{text: table(t, "state,level\n1,1\n"), want: "no policy shows among the columns state, level"},
		{text: table(t, "state,replace\n1,1\n"), want: `need a column "wear"`},
		{text: table(t, "state,wear,replace\n1,1,1\n2,1,1\n3,1,1\n1,1,0\n"), want: "row 5: it decides otherwise than row 2"},
		{text: table(t, "state,wear,replace\n1,1,2\n"), want: "row 2"},
		{text: table(t, "scenario,state,threshold\nseal,1,1\n"), want: `no row is for the scenario "Pump liner"; the column "scenario" names only seal`},
	} {
		if _, err := kind.Parse(c.text, pump(t, c.set...), &kind.Inputs{Tune: c.tune}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s %v: error %v, want one with %q", c.text, c.tune, err, c.want)
		}
	}
}

func TestDoubtsAreWarnedOf(t *testing.T) {
	for text, want := range map[string]string{
		"thresholds=160,107,2":                                    "160 of the policy thresholds=160,107,2 is past the wear limit of 3",
		table(t, "state,threshold\n1,2\n2,160\n3,107\n"):          "row 3: 160 is past the wear limit of 3",
		table(t, "state,wear,replace\n1,1,1\n2,7,1\n3,1,1\n"):     "row 3: 7 is past",
		table(t, "state,threshold,oldest\n1,2,1\n2,2,1\n3,2,1\n"): "not read: oldest",
		table(t, "state,threshold\n0,1\n1,1\n2,1\n"):              `numbered from 0, so 0 is state "low"`,
	} {
		if spec, _ := find(t, text, pump(t)); len(spec.Warnings) != 1 || !strings.Contains(spec.Warnings[0], want) {
			t.Errorf("%s: warnings %q, want one with %q", text, spec.Warnings, want)
		}
	}
}

func TestTheFingerprintFollowsWhatTheTextDoesNotSay(t *testing.T) {
	fingerprint := func(text string, tune ...string) string {
		spec, err := kind.Parse(text, pump(t), &kind.Inputs{Tune: tune})
		if err != nil {
			t.Fatal(err)
		}
		return spec.Fingerprint
	}
	seen := map[string]bool{}
	for k, print := range []string{
		fingerprint("constant=2"), fingerprint("Ours:constant=2"), fingerprint("formula=k", "k=0:1"), fingerprint("formula=k", "k=0:2"),
		fingerprint(table(t, "state,threshold\n1,1\n2,1\n3,1\n")), fingerprint(table(t, "state,threshold\n1,1\n2,1\n3,1.0000000001\n")),
		fingerprint(table(t, "state,age\n1,1\n2,1\n3,1\n")),
		fingerprint(table(t, "state,wear,replace\n1,1,1\n1,2,0\n2,1,1\n3,1,1\n")), fingerprint(table(t, "state,wear,replace\n1,1,1\n1,2.5,0\n2,1,1\n3,1,1\n")),
	} {
		if seen[print] || (print == "") != (k == 0) {
			t.Errorf("fingerprint %d is %q", k, print)
		}
		seen[print] = true
	}
	if !seen[fingerprint(table(t, "State;Threshold\r\nhigh;1,0\r\nlow;1\r\nmedium;1\r\n"))] {
		t.Error("the same rows, saved in another way, give another fingerprint")
	}
}

func TestDefaults(t *testing.T) {
	for set, want := range map[string]string{
		"name=pump": "calendar", "costs.downtime=0": "", "costs.downtime=0 failure=evident": "calendar", "replacement=next-inspection": "",
		"inspection.rate=1 inspection.timing=independent": "", "inspection.interval=[7,14]": "calendar fixed-interval",
	} {
		if got := strings.Join(kind.DefaultsFor(pump(t, strings.Fields(set)...).Model)[5:], " "); got != want {
			t.Errorf("%s adds %q, want %q", set, got, want)
		}
	}
}
