package scenarios

import (
	"fmt"
	"strings"
	"testing"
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
		{"state,value\n1,5\n2,NA\n", "2: s0 V(0)=5±0.5", "left out: 1 in all, the first is row 3"},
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
		{"state,cost\n1,5\n", `no column "threshold" or "value"`},
		{"state,value\n1,\n", "no row gives"},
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
