package scenarios

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"wearsim/scenarios/sheet"
)

// The overrides of example4, which has three states and a wear limit of 1, that the tests use.
var (
	fleetNamed    = []string{"environment.states=low,medium,high", "units.wear=mm"}
	fleetMeasured = []string{"environment.states=low,medium,high", "environment.reading.column=wind", "environment.reading.cuts=4,7"}
	fleetFalling  = []string{"wear.new=12", "wear.limit=7.5"}
	fleetNumbered = fleetMeasured[1:]
)

func readFleetText(t testing.TB, content string, set ...string) (*Fleet, error) {
	return ReadFleet(write(t, t.TempDir(), "fleet.csv", content), must(Load("example4", set...)))
}

func describeFleet(f *Fleet) string {
	var words []string
	for _, p := range f.Parts {
		words = append(words, fmt.Sprintf("%s@%d=%g/%d", p.Unit, p.Row, p.Wear, p.State))
	}
	for _, l := range f.LeftOut {
		words = append(words, fmt.Sprintf("-%d:%s", l.Row, l.Reason))
	}
	return strings.Join(words, " ")
}

func TestReadFleet(t *testing.T) {
	for _, c := range []struct {
		name, file string
		set        []string
		want       string
		warnings   []string
	}{
		{"names and numbers", "unit,wear,state\nA,0.5,HIGH\nB,1.2,1\n", fleetNamed, "A@2=0.5/2 B@3=1.2/0", nil},
		{"a spreadsheet", "\ufeffOur pumps\r\nState;Part;Wear (mm)\r\nlow;A;0,5\r\nhigh;B;0,250\r\n", fleetNamed, "A@3=0.5/0 B@4=0.25/2", nil},
		{"gaps", "unit,wear,state\nA,,low\n\n,0.2,low\nC,0.3,NA\nD,0.4,low\n", fleetNamed,
			"D@6=0.4/0 -2:no wear -4:no unit -5:no state", []string{"3 incomplete rows: row 2 (A, no wear), row 4 (no unit), row 5 (C, no state)", "1 blank row"}},
		{"failed with no state", "unit,wear,state\nA,1,\nB,0,low\n", fleetNamed, "B@3=0/0 -2:no state", []string{"1 incomplete row", "reached the limit in row 2 (A)"}},
		{"a repeat", "unit,wear,state\nA,0.5,low\na,0.50,1\n", fleetNamed, "A@2=0.5/0 -3:repeat", []string{"1 repeated row left out: row 3 (a)"}},
		{"units and a total", "unit,wear,state\n,[mm],\nA,0.5,low\nTotal:,0.5 in all,\n", fleetNamed, "A@3=0.5/0 -2:units -4:total", []string{"1 summary row", "row 2 was left out as a row of units"}},
		{"a total of numbers is no failed part", "unit,wear,wind\n-,mm,m/s\nA,0.6,1\nB,0.6,5\nSUM,1.2,6\n", fleetMeasured, "A@3=0.6/0 B@4=0.6/1 -2:units -5:total", []string{"summary", "units"}},
		{"a part named Total", "unit,wear,state\nTotal,0.5,low\n", fleetNamed, "Total@2=0.5/0", nil},
		{"a part named as a unit of measure is", "unit,wear,state\nHP,0.5,low\n", fleetNamed, "HP@2=0.5/0", nil},
		{"gauge noise", "unit,wear,state\nA,−0.02,low\n", fleetNamed, "A@2=0/0", []string{"taken as 0, in row 2 (A)"}},
		{"another unit", "unit,wear (µm),state\nA,500,low\n", fleetNamed, "A@2=0.5/0", []string{`in "µm" were converted, since the scenario's unit is "mm"`}},
		{"a unit of another kind", "unit,wear (mg),state\nA,500,low\n", fleetNamed, "A@2=500/0", []string{`in "mg", but the scenario's unit is "mm"`, "over twice the limit"}},
		{"percent of what", "unit,wear,state\nA,45%,1\n", []string{"wear.limit=2"}, "A@2=0.45/0", []string{"hundredths of a unit"}},
		{"percent of 100", "unit,wear,state\nA,45%,1\n", []string{"wear.limit=100"}, "A@2=45/0", []string{"read as 45"}},
		{"one state", "unit,wear\nA,0.5\n", []string{"environment.generator=[[0]]", "wear.rates=1"}, "A@2=0.5/0", nil},
		{"readings", "unit,wear,Wind (m/s)\nA,0,3\nB,0,4\nC,0,7.5\n", fleetMeasured, "A@2=0/0 B@3=0/1 C@4=0/2", nil},
		{"either column", "unit,wear,state,wind\nA,0,high,\nB,0,,3\nC,0,2,5\n", fleetMeasured, "A@2=0/2 B@3=0/0 C@4=0/1", nil},
		{"readings under state", "unit,wear,state\nA,0,3\nB,0,4.5\nC,0,12\nD,0,high\n", fleetMeasured, "A@2=0/0 B@3=0/1 C@4=0/2 D@5=0/2", []string{"taken as readings"}},
		{"a reading called state", "unit,wear,state\nA,0,3\n", []string{"environment.reading.column=State", "environment.reading.cuts=4,7"}, "A@2=0/0", nil},
		{"states with only numbers for names", "unit,wear,state\nA,0,3\n", fleetNumbered, "A@2=0/2", []string{"taken as a state's name"}},
		{"usual headers", "Asset ID,Wear_mm,Regime\nA,0.5 mm,low\n", fleetNamed, "A@2=0.5/0", nil},
		{"a column of units", "asset,wear,unit,state\nA,0.5,mm,low\nB,250,µm,low\n", fleetNamed, "A@2=0.5/0 B@3=0.25/0", []string{"were converted"}},
		{"parts of one unit", "unit,part,wear,state\nA,liner,0.5,low\nA,seal,0.2,low\n", fleetNamed, "A / liner@2=0.5/0 A / seal@3=0.2/0", nil},
		{"a part's number adds nothing", "unit,part,wear,state\nA,771,0.5,low\nB,772,0.2,low\n", fleetNamed, "A@2=0.5/0 B@3=0.2/0", nil},
		{"codes and words", "unit,wear,state\nA,Bad,low\nB,9999.9,low\nC,0.1,No Data\nD,0.2,low\n", fleetNamed, "D@5=0.2/0 -2:no wear -3:no wear -4:no state",
			[]string{"(Bad)", "with 9999.9 left out", "3 incomplete rows"}},
		{"shares against cuts in percent", "unit,wear,wind\nA,0,0.88\n", []string{"environment.reading.column=wind", "environment.reading.cuts=40,75"}, "A@2=0/0", []string{"another size"}},
		{"percentages against cuts that are shares", "unit,wear,wind\nA,0,50%\n", []string{"environment.reading.column=wind", "environment.reading.cuts=40%,75%"}, "A@2=0/1", nil},
		{"falling readings", "unit,thickness,state\nA,10,1\nB,12.4,1\nC,7,\n", fleetFalling, "A@2=10/0 B@3=12/0 -4:no state", []string{"1 incomplete", "reached the limit in row 4", "taken as 12, in row 3"}},
		{"a thickness of 0", "unit,wear,state\nA,0,1\n", []string{"wear.new=19", "wear.limit=9"}, "A@2=0/0", []string{"Options.Missing=0"}},
		{"999 µm is within a limit of 1 mm", "unit,wear (µm),state\nA,999,low\nB,10,low\n", fleetNamed, "A@2=0.999/0 B@3=0.01/0", []string{"were converted"}},
		{"both meanings agree", "unit,wear,state\nA,0,1\n", fleetMeasured, "A@2=0/0", nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			f, err := readFleetText(t, c.file, c.set...)
			if err != nil {
				t.Fatal(err)
			}
			if got := describeFleet(f); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
			if len(f.Warnings) != len(c.warnings) {
				t.Fatalf("got the warnings %q, want %q", f.Warnings, c.warnings)
			}
			for k, want := range c.warnings {
				if !strings.Contains(f.Warnings[k], want) {
					t.Errorf("%q lacks %q", f.Warnings[k], want)
				}
			}
		})
	}
}

func TestBadFleets(t *testing.T) {
	for _, c := range []struct {
		file string
		set  []string
		want []string
	}{
		{"unit,wear,state\nA,0.1,low\nB,0.2,hgih\n", fleetNamed, []string{"row 3", `did you mean "high"`}},
		{"unit,wear,state\nA,0.1,low\nB,,stormy\n", fleetNamed, []string{"row 3", `no state "stormy"`}},
		{"unit,wear,state\nA,0.1,0\n", nil, []string{"row 2", "from 1 to 3"}},
		{"unit,wear,state\nA,0.1,low\nB,0,low\na,0.2,low\n", fleetNamed, []string{"row 4", `"0.2" conflicts with "0.1" in row 2`}},
		{"unit,wear,state\nA,0.1,low\nA,0.1,high\n", fleetNamed, []string{"row 3", `state "high" conflicts with "low" in row 2`}},
		{"unit,wear,state\nA,0.9,\nA,0.1,low\n", fleetNamed, []string{"row 3", "conflicts"}},
		{"unit,wear,state\nA,-0.3,low\n", fleetNamed, []string{"row 2", "too far below 0"}},
		{"unit,wear,state\nA,worn,low\nB,0,low\n", fleetNamed, []string{"row 2", `"worn"`}},
		{"unit,wear,state\nA,Failed,\nB,0,low\n", fleetNamed, []string{"row 2", "give the wear limit, 1"}},
		{"unit,wear,state\nA,,low\n", fleetNamed, []string{"no row describes a part", "row 2 (A, no wear)"}},
		{"unit,wear,wind\nA,0.1,3\n", fleetNamed, []string{`no column "state"`}},
		{"unit,wear,gust\nA,0.1,3\n", fleetMeasured, []string{`no column "state" or "wind"`}},
		{"unit,wear,state\nA,0.1,3\nB,0.1,2\n", fleetMeasured, []string{"row 2", "ambiguous", `"high"`, `"low"`, `name the column "wind"`}},
		{"unit,wear,state\nA,0,1\nB,0,2\nC,0,4\n", fleetNumbered, []string{"row 4", `no state "4"`, `name it "wind"`}},
		{"unit,wear,state,wind\nA,0.1,low,9\n", fleetMeasured, []string{"row 2", `9 lies in state "high"`}},
		{"unit,thickness,state\nA,0.9,1\n", nil, []string{"the other way", "Options.Map=wear=thickness"}},
		{"unit,wall loss,state\nA,9,1\n", fleetFalling, []string{"the other way"}},
		{"unit,wear,state\nA,15,1\n", fleetFalling, []string{"row 2", "better than a new part's 12"}},
		{"unit,wear,state\nmm,0.5,1\n", nil, []string{"units of measure", "Options.Map=unit=HEADER"}},
		{"unit,side,wear,state\nA,l,0.5,1\nA,r,0.6,1\n", nil, []string{"conflicts", "Options.Where=side=r"}},
		{"unit,wear,wind\nA,0.1,calm\n", fleetMeasured, []string{"row 2", `"calm"`}},
	} {
		_, err := readFleetText(t, c.file, c.set...)
		wantError(t, err, append(c.want, "fleet.csv")...)
	}
}

func TestSampleFleets(t *testing.T) {
	const plain = "A@2=2/2 B@3=2.03/2"
	for name, want := range map[string]string{
		"plain.csv": plain, "percent.csv": plain, "percent.xlsx": plain, "9999.csv": "B@3=2.03/2 -2:no state",
		"escapes.xlsx": "P_x0041_1@2=1.88/2", "renamed-part.xlsx": "P-1@2=1.88/2 P-2@3=1/1", "utf16.csv": "Насос номер 0 главный цех северный@2=1.9/2",
		"savetxt.txt": "1@2=0.1/0 2@3=0.2/1", "formulas.xlsx": "",
	} {
		scenario := "testdata/fleets/fitted.yaml"
		if name == "savetxt.txt" {
			scenario = "testdata/fleets/seal.yaml"
		}
		switch f, err := ReadFleet("testdata/fleets/fleet-"+name, must(Load(scenario))); {
		case want == "":
			wantError(t, err, "row 2", "never computed")
		case err != nil:
			t.Error(err)
		case !strings.HasPrefix(describeFleet(f), want):
			t.Errorf("%s: got %s, want %s", name, describeFleet(f), want)
		}
	}
}

func TestJoinedFleetsWithAges(t *testing.T) {
	dir, s := t.TempDir(), must(Load("example4", append(fleetNamed, "units.time=day")...))
	paths := []string{
		write(t, dir, "a.csv", "site,unit,wear,state,Age (h)\nn,A,0.1,low,48\ns,B,0.2,low,1\nn,C,0.3,low,-7\n"),
		write(t, dir, "b.csv", "pump;depth;state;days in service\nD;0,4;high;3 weeks\na;0,1;low;2\n"),
	}
	o := FleetOptions{Ages: true, Tables: sheet.Options{Map: []string{"unit=pump", "wear=depth"}, Where: []string{"site=n"}, Missing: []string{"-7"}}}
	f := must(ReadFleets(paths, s, o))
	if got := describeFleet(f); got != "A@2=0.1/0 D@2=0.4/2 -4:no age -3:repeat" || f.Parts[0].Age != 2 || f.Parts[1].Age != 21 || f.Parts[1].File != paths[1] || !f.Ages {
		t.Errorf("got %s in %+v", got, f)
	}
	_, err := ReadFleets([]string{paths[0], write(t, dir, "c.csv", "pump,depth,state,age\nA,0.5,low,2\n")}, s, o)
	wantError(t, err, "c.csv, row 2", `conflicts with "0.1" in `+paths[0]+", row 2")
	_, err = ReadFleets([]string{write(t, dir, "d.csv", "unit,wear,state\nA,0.5,low\n")}, s, FleetOptions{Ages: true})
	wantError(t, err, `no column "age"`, "the policy looks at")
}

// checkFleet holds a fleet to the promises of ReadFleet.
func checkFleet(t fataler, f *Fleet) {
	units, rows := map[string]bool{}, map[int]bool{}
	for _, p := range f.Parts {
		if p.Unit == "" || units[p.Unit] || p.State < 0 || p.State > 2 || !(p.Wear >= 0) || math.IsInf(p.Wear, 0) {
			t.Fatalf("bad part %+v", p)
		}
		units[p.Unit], rows[p.Row] = true, true
	}
	for _, l := range f.LeftOut {
		rows[l.Row] = true
	}
	if len(f.Parts) == 0 || len(rows) != len(f.Parts)+len(f.LeftOut) || len(f.LeftOut)+f.Blank > 0 && len(f.Warnings) == 0 {
		t.Fatalf("rows are not accounted for: %+v", f)
	}
}

func TestNoRowOfAFleetIsLostInSilence(t *testing.T) {
	dir, s := t.TempDir(), must(Load("example4", fleetNamed...))
	rapid.Check(t, func(rt *rapid.T) {
		file, rows := "unit,wear,state\nfirst,0,low\n", rapid.IntRange(0, 12).Draw(rt, "rows")
		for range rows {
			k := rapid.IntRange(0, 5).Draw(rt, "part")
			cells := []string{fmt.Sprint("P", k), fmt.Sprint(float64(k)/4 - 0.01), s.Model.States[k%3]}
			for i := range cells {
				cells[i] = rapid.SampledFrom([]string{cells[i], cells[i], "", "NA"}).Draw(rt, "cell")
			}
			file += strings.Join(cells, ",") + "\n"
		}
		f, err := ReadFleet(write(t, dir, "fleet.csv", file+"last,0,low\n"), s)
		if err != nil {
			rt.Fatal(err)
		}
		checkFleet(rt, f)
		if got := len(f.Parts) + len(f.LeftOut) + f.Blank; got != rows+2 {
			rt.Fatalf("%d of %d rows are accounted for", got, rows+2)
		}
	})
}

func FuzzFleet(f *testing.F) {
	f.Add("unit,wear,state\n,mm,\nA,0.5,low\nA,0.5,1\n\nB,-0.01,\nTotal,1,\n")
	f.Add("Part;Wear (mm);state;wind\nA;0,5;;3,5\nB;45%;high;9\n")
	f.Add("unit\twear\tstate\nA\t1\t4.5\nB\t2\t3\n")
	var all []*Scenario
	for _, set := range [][]string{fleetNamed, fleetMeasured, fleetNumbered} {
		all = append(all, must(Load("example4", set...)))
	}
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, content string) {
		path := write(t, dir, "fleet.csv", content)
		for _, s := range all {
			if fleet, err := ReadFleet(path, s); err == nil {
				checkFleet(t, fleet)
			} else if !strings.Contains(err.Error(), "fleet.csv") || strings.Contains(err.Error(), "\n") {
				t.Fatalf("not one line that names the file: %q", err)
			}
		}
	})
}
