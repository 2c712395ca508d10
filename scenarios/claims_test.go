package scenarios

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"wearsim/scenarios/sheet"
)

func describe(c *Claims) string {
	var rows []string
	for _, r := range c.Rows {
		row := fmt.Sprintf("%d: s%d", r.Row, r.State)
		if r.Threshold != nil {
			row += fmt.Sprintf(" %g±%.1g", r.Threshold.Value, r.Threshold.Slack)
		}
		if r.Value != nil {
			row += fmt.Sprintf(" V(%g)=%g±%.1g", r.Wear, r.Value.Value, r.Value.Slack)
		}
		if r.Relative != nil {
			row += fmt.Sprintf(" h(%g)=%g", r.Wear, r.Relative.Value)
		}
		if r.Replace != nil {
			row += fmt.Sprintf(" replace(%g)=%t", r.Wear, *r.Replace)
		}
		if r.Interval != 0 {
			row += fmt.Sprintf(" next(%g)=%g", r.Wear, r.Interval)
		}
		rows = append(rows, row)
	}
	return strings.Join(rows, " | ")
}

func TestReadClaims(t *testing.T) {
	m, dir := must(build(base)).Model, t.TempDir()
	for _, c := range [][3]string{
		{"state,threshold,value\ncalm,0.84,78.815\n3,,1.2e2\n", "2: s0 0.84±0.005 V(0)=78.815±0.0005 | 3: s2 V(0)=120±5"},
		{"My solver\n\nValue (EUR); State ;Wear\n78,815;BREEZY;0,25\n", "4: s1 V(0.25)=78.815±0.0005"},
		{"state,threshold\n1,1\n2,0.625\n3,0\n", "2: s0 1±0.0005 | 3: s1 0.625±0.0005 | 4: s2 0±0.0005"},
		{"state,threshold\n1,Never\n2,inf\n3.0,1\n", "2: s0 1±0 | 3: s1 1±0 | 4: s2 1±0"},
		{"state,threshold,wear,value\n1,0.8,0,5\n1,0.84,0.5,6\n1,0.84,0.5,6\n", "2: s0 V(0)=5±0.5 | 3: s0 0.84±0.005 V(0.5)=6±0.5"},
		{"state,value\n1,5\n2,NA\n", "2: s0 V(0)=5±0.5"},
		{"state,treshold,value\n1,0.5,5\n", "2: s0 V(0)=5±0.5", `"treshold" was not read`},
	} {
		got, err := ReadClaims(write(t, dir, "claims.csv", c[0]), m)
		if err != nil {
			t.Errorf("%q: %v", c[0], err)
		} else if warned := strings.Join(got.Warnings, "\n"); describe(got) != c[1] || !strings.Contains(warned, c[2]) || (warned == "") != (c[2] == "") {
			t.Errorf("%q:\ngot  %s %q\nwant %s", c[0], describe(got), warned, c[1])
		}
	}
	for _, c := range [][]string{
		{"stat,value\n1,5\n", `no column "state"`, `if "stat" is meant`},
		{"state,score\n1,5\n", `no column "threshold" or "value"`, "Map=value=score"},
		{"state,value\n1,\n", "no row gives"},
		{"state,threshold,value\n1,0.5,\n2,0.4,NA\n", `no row gives anything in the column "value"`},
		{"state,threshold,value\n1,,5\n", `no row gives anything in the column "threshold"`},
		{"state,wear,replace,value\n1,0,,5\n", `no row gives anything in the column "replace"`},
		{"state,wear,replace\n1,0.5,2\n", "row 2", "no decision"},
		{"state,wear,replace\n1,0.5,0\n1,0.5,1\n", "row 3", "1 conflicts with 0 in row 2"},
		{"state,wear,replace\n1,0,0\n1,1,0\n1,2,1\n", "row 3", "not its place in a grid"},
		{"threshold,value\n0.5,5\n0.4,6\n", `no column "state"`},
		{"5 6 7 8\n5 6 7 8\n5 6 7 9\n", "no names"},
		{"0 0 0\n0 0 1\n0 1 1\n1 1 1\n", "none holds the wears"},
		{"0 1 1 1\n0.3 1 1 2\n0.6 1 2 2\n0.9 2 2 2\n", "no decision"},
		{",0,1,2\nstate,1,2,3\nthreshold,0.7,0.6,0.5\nvalue,5,6,7\n", "transpose"},
		{"state,value\n1,5\n\nstormi,5\n", "row 4", `did you mean "stormy"?`},
		{"state,value\n0,5\n", "row 2", "from 1 to 3"},
		{"state,value\n,5\n", "row 2", "empty"},
		{"state,value\n1,-5\n", "row 2", "negative"},
		{"state,value\n1,5\n2,NaN\n", "row 3", "finite"},
		{"state,value\n1,inf\n", "row 2", "finite"},
		{"state,value,wear\n1,5,-1\n", `column "wear"`, "negative"},
		{"state,threshold\n1,1.2\n", "row 2", "above the wear limit"},
		{"state,threshold\n1,0.50\ncalm,0.52\n", "row 3", "conflicts with 0.5 in row 2"},
		{"state,value\n1,5.0\n1,5.2\n", "row 3", "wear"},
		{"state,value\n1,\"1,234\"\n", "row 2", "ambiguous"},
	} {
		_, err := ReadClaims(write(t, dir, "claims.csv", c[0]), m)
		wantError(t, err, append(c[1:], "claims.csv")...)
	}
}

// numbersOf is describe without the rows and the digits.
func numbersOf(c *Claims) string {
	var parts []string
	for _, r := range c.Rows {
		if r.Threshold != nil {
			parts = append(parts, fmt.Sprintf("s%d %.4g", r.State, r.Threshold.Value))
		}
		if r.Value != nil {
			parts = append(parts, fmt.Sprintf("s%d V(%g)=%.4g", r.State, r.Wear, r.Value.Value))
		}
		if r.Replace != nil {
			parts = append(parts, fmt.Sprintf("s%d %g %t", r.State, r.Wear, *r.Replace))
		}
	}
	slices.Sort(parts)
	return strings.Join(parts, "; ")
}

func TestClaimsAsProgramsSaveThem(t *testing.T) {
	s := must(Load("example4", "environment.states=[a,b]", "environment.generator=[[0,2],[3,0]]", "wear.rates=[1,2]"))
	const (
		both   = "s0 0.75; s0 V(0)=6.5; s1 0.5; s1 V(0)=7.25"
		values = "s0 V(0)=6.5; s1 V(0)=7.25"
		grid   = "s0 V(0)=6.5; s0 V(0.4)=7; s0 V(0.8)=8; s1 V(0)=7.25; s1 V(0.4)=8; s1 V(0.8)=9"
		decide = "s0 0 false; s0 0.4 false; s0 0.8 true; s1 0 false; s1 0.4 true; s1 0.8 true"
	)
	for _, c := range []struct {
		program, file, want string
		guessed             bool
	}{
		{"savetxt with a header", "# state threshold value\n1.000000000000000000e+00 7.500000000000000000e-01 6.5e+00\n2.000000000000000000e+00 5.0e-01 7.25e+00\n", both, false},
		{"savetxt", "1.000000000000000000e+00 7.500000000000000000e-01 6.5e+00\n2.000000000000000000e+00 5.0e-01 7.25e+00\n", both, true},
		{"savetxt from 0", "0.0e+00 7.5e-01 6.5e+00\n1.0e+00 5.0e-01 7.25e+00\n", both, true},
		{"savetxt of a vector", "6.5e+00\n7.25e+00\n", values, true},
		{"savetxt of a grid", "0.0e+00 6.5 7.25\n4.0e-01 7 8\n8.0e-01 8 9\n", grid, true},
		{"savetxt of decisions", "1 0 0\n1 0.4 0\n1 0.8 1\n2 0 0\n2 0.4 1\n2 0.8 1\n", decide, true},
		{"to_csv", ",state,threshold,value\n0,1,0.75,6.5\n1,2,0.5,7.25\n", both, false},
		{"to_csv, read and saved again", ",Unnamed: 0,state,threshold,value\n0,0,1,0.75,6.5\n1,1,2,0.5,7.25\n", both, true},
		{"to_csv with the state as index", ",threshold,value\n0,0.75,6.5\n1,0.5,7.25\n", both, true},
		{"to_csv with names as index", ",threshold,V\nb,0.5,7.25\na,0.75,6.5\n", both, false},
		{"to_csv of a series", ",0\n0,6.5\n1,7.25\n", values, true},
		{"to_csv of an array", ",0,1,2\n0,1.0,0.75,6.5\n1,2.0,0.5,7.25\n", both, true},
		{"to_csv of a grid", ",0,1\n0.0,6.5,7.25\n0.4,7,8\n0.8,8,9\n", grid, true},
		{"to_csv of a pivot", "wear,a,b\n0.0,False,False\n0.4,False,True\n0.8,True,True\n", decide, true},
		{"to_csv of a pivot by wear", "state,0.0,0.4,0.8\na,6.5,7,8\nb,7.25,8,9\n", grid, true},
		{"to_csv of decisions by wear", ",0.0,0.4,0.8\n0,0,0,1\n1,0,1,1\n", decide, true},
		{"to_csv after stack", ",,0\n0.0,0,6.5\n0.0,1,7.25\n0.4,0,7\n0.4,1,8\n0.8,0,8\n0.8,1,9\n", grid, true},
		{"to_csv after stack, by state", ",,0\n0,0.0,6.5\n0,0.4,7\n0,0.8,8\n1,0.0,7.25\n1,0.4,8\n1,0.8,9\n", grid, true},
		{"savetxt of values and decisions", "0 6.5 7.25 0 0\n0.4 7 8 0 1\n0.8 8 9 1 1\n", strings.Join(slices.Sorted(strings.SplitSeq(grid+"; "+decide, "; ")), "; "), true},
		{"write.csv after cbind", `"","x","",""` + "\n1,0,6.5,7.25\n2,0.4,7,8\n3,0.8,8,9\n", grid, true},
		{"write.csv of a matrix in a frame", `"","x","X1","X2"` + "\n1,0,FALSE,FALSE\n2,0.4,FALSE,TRUE\n3,0.8,TRUE,TRUE\n", decide, true},
		{"write.csv of a vector", `"","x"` + "\n\"1\",6.5\n\"2\",7.25\n", values, true},
		{"write.csv after melt", `"","Var1","Var2","value"` + "\n1,0,1,6.5\n2,0.4,1,7\n3,0.8,1,8\n4,0,2,7.25\n5,0.4,2,8\n6,0.8,2,9\n", grid, true},
		{"write.csv", `"","state","threshold","value"` + "\n\"1\",1,0.75,6.5\n\"2\",2,0.5,7.25\n", both, false},
		{"write.csv2", `"";"state";"threshold";"value"` + "\n\"1\";1;0,75;6,5\n\"2\";2;0,5;7,25\n", both, false},
		{"write.csv of a matrix", `"","V1","V2"` + "\n\"1\",0.75,6.5\n\"2\",0.5,7.25\n", both, true},
		{"write.table", `"state" "control.limit" "value"` + "\n\"1\" 1 0.75 6.5\n\"2\" 2 0.5 7.25\n", both, false},
		{"write.table of a grid", `"x" "state" "action"` + "\n\"1\" 0 1 FALSE\n\"2\" 0.4 1 FALSE\n\"3\" 0.8 1 TRUE\n\"4\" 0 2 FALSE\n\"5\" 0.4 2 TRUE\n\"6\" 0.8 2 TRUE\n", decide, false},
		{"writematrix", "1,0.75,6.5\n2,0.5,7.25\n", both, true},
		{"writematrix of a row", "6.5,7.25\n", values, true},
		{"save -ascii", "   1.0000000e+00   7.5000000e-01   6.5000000e+00\n   2.0000000e+00   5.0000000e-01   7.2500000e+00\n", both, true},
		{"writetable", "Var1,Var2,Var3\n1,0.75,6.5\n2,0.5,7.25\n", both, true},
		{"writetable of a matrix", "x,V_1,V_2\n0,6.5,7.25\n0.4,7,8\n0.8,8,9\n", grid, true},
		{"writedlm", "1.0\t0.75\t6.5\n2.0\t0.5\t7.25\n", both, true},
		{"CSV.write", "Column1,Column2,Column3\n1.0,0.75,6.5\n2.0,0.5,7.25\n", both, true},
		{"a paper's names", "i,ℓ,V(0)\n1,0.75,6.5\n2,0.5,7.25\n", both, false},
		{"vague names", "state,limit,V0\n1,0.75,6.5\n2,0.5,7.25\n", both, true},
	} {
		got, err := JoinClaims([]string{write(t, t.TempDir(), "claims.csv", c.file)}, sheet.Options{}, s)
		if err != nil {
			t.Errorf("%s: %v", c.program, err)
		} else if numbersOf(got[0]) != c.want || c.guessed != (len(got[0].Warnings) > 0) {
			t.Errorf("%s: got %s, with the warnings %q", c.program, numbersOf(got[0]), got[0].Warnings)
		}
	}
}

func TestClaimsAreJoinedAndMatchedByScenario(t *testing.T) {
	dir := t.TempDir()
	seal, bush := must(Load("example4", "name=Seal")), must(Load("example3", "name=Bush"))
	first := write(t, dir, "a.csv", "scenario,state,score,run,note\nSeal,1,5.0,new,\nseal,1,9.0,old,\nexample3,1,6.0,new,\nPump,1,7.0,new,\nSeal,2,,new,\n")
	second := write(t, dir, "b.csv", "state,threshold\n1,0.5\n")
	o := sheet.Options{Map: []string{"value=score"}, Where: []string{"run=new"}}
	got, err := JoinClaims([]string{first, second}, o, seal, bush)
	if err != nil {
		t.Fatal(err)
	}
	if c := got[0]; numbersOf(c) != "s0 0.5; s0 V(0)=5" || c.Missing != 1 || c.Elsewhere != 1 || !slices.Equal(c.Unread, []string{"note"}) {
		t.Errorf("the seal has %s: %+v", numbersOf(c), c)
	}
	if c := got[1]; numbersOf(c) != "s0 0.5; s0 V(0)=6" || c.Missing != 0 {
		t.Errorf("the bush has %s: %+v", numbersOf(c), c)
	}
	_, err = JoinClaims([]string{first}, o, must(Load("example1")))
	wantError(t, err, "a.csv", "no row is about", "Where=scenario=NAME")
	_, err = JoinClaims([]string{second, write(t, dir, "c.csv", "state,threshold\n1,0.7\n")}, sheet.Options{}, seal)
	wantError(t, err, "c.csv", "conflicts with 0.5 in row 2 of", "b.csv")

	// A file about one scenario serves a copy under another name, but not two scenarios.
	one := write(t, dir, "one.csv", "scenario,state,value\nOld name,1,5\n")
	if got, err := JoinClaims([]string{one}, sheet.Options{}, seal); err != nil || len(got[0].Rows) != 1 || len(got[0].Warnings) != 1 {
		t.Errorf("%+v, %v", got, err)
	}
	_, err = JoinClaims([]string{one}, sheet.Options{}, seal, bush)
	wantError(t, err, "no row is about")
}

func TestClaimsOnAPlantsModel(t *testing.T) {
	s := must(Load("pump", "wear.new=12", "wear.limit=9", "inspection.interval=[7,14,28]"))
	read := func(file string) ([]*Claims, error) {
		return JoinClaims([]string{write(t, t.TempDir(), "claims.csv", file)}, sheet.Options{}, s)
	}
	for file, want := range map[string]string{
		"state,threshold,value\nlow,9.75,11.0\nhigh,-Inf,11.0\n":           "2: s0 9.75±0.005 V(12)=11±0.05 | 3: s2 9±0.005 V(12)=11±0.05",
		"state,wear,value\nlow,12,11.0\nlow,10,11.0\n":                     "2: s0 V(12)=11±0.05",
		"state,wear,value\nlow,12,-5.0\nlow,10,700\n":                      "2: s0 h(12)=-5 | 3: s0 h(10)=700",
		"state,value,gain\nlow,-5.0,11.0\n":                                "2: s0 V(12)=11±0.05 h(12)=-5",
		"state,wear,value,interval\nlow,12,11.0,28\nlow,10.5,,7.0000001\n": "",
		"state,wear,value,interval\nlow,12,11.0,28\nlow,10.5,,7\n":         "2: s0 V(12)=11±0.05 next(12)=28 | 3: s0 next(10.5)=7",
	} {
		got, err := read(file)
		if want == "" {
			wantError(t, err, "row 3", "not one of the scenario's intervals")
		} else if err != nil || describe(got[0]) != want || got[0].Missing > 0 {
			t.Errorf("%q: got %v, %v; want %s", file, got, err, want)
		}
	}
	_, err := read("state,threshold\nlow,2.25\n")
	wantError(t, err, "row 2", "below the wear limit", "from 12 to the limit 9")
	_, err = read("state,threshold\nlow,12.5\n")
	wantError(t, err, "row 2", "better than a new part")
}
