package report

import (
	"regexp"
	"strings"
	"testing"
)

// This puts them through every test of frozen results.
func init() { frozenNames = append(frozenNames, "forecast", "trace-plant") }

func TestADamagedForecastIsRefused(t *testing.T) {
	saved := string(frozenBytes(t, "forecast"))
	for _, c := range [][3]string{
		{`"q50": [\d.]+`, `"q50": 1e9`, "totals.cost has the quantiles"},
		{`"q95": [\d.]+`, `"q9": 1`, "totals.cost.q95 is missing"},
		{`"parts": 2`, `"parts": 3`, "fleet has 2 entries"},
		{`"time": 243.5`, `"time": 1`, "steps[1] goes back in time"},
		{`"steps"`, `"stairs"`, "steps or running is missing"},
	} {
		at := regexp.MustCompile(c[0]).FindStringIndex(saved)
		if _, err := Read(strings.NewReader(saved[:at[0]]+c[1]+saved[at[1]:]), "r.json"); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("got %v, want %q", err, c[2])
		}
	}
}
