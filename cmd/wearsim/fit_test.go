package main

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// livesFromData fits public data that are kept beside the checkout, and returns
// the report, and the 10%, 50% and 90% lives that advise then gives a new part.
func livesFromData(t *testing.T, flags, part string) (report string, lives []float64) {
	data, err := filepath.Abs("../../../shared/data")
	if _, missing := os.Stat(data); err != nil || missing != nil {
		t.Skip("the data sets are not here")
	}
	dir := t.TempDir()
	report = shell(t, dir, "wearsim fit "+strings.ReplaceAll(flags, "DATA", "'"+filepath.ToSlash(data)+"'")+
		" --output s.yaml --set costs.preventive=1 --set costs.reactive=5 --set discount=none")
	if err := os.WriteFile(filepath.Join(dir, "fleet.csv"), []byte("unit,wear,state\n"+part), 0o600); err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(shell(t, dir, "wearsim advise s.yaml fleet.csv --format csv"))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, column := range []string{"life_10", "life_50", "life_90"} {
		life, err := strconv.ParseFloat(rows[1][slices.Index(rows[0], column)], 64)
		if err != nil {
			t.Fatal(err)
		}
		lives = append(lives, life)
	}
	t.Log(lives)
	return strings.Join(strings.Fields(report), " "), lives
}

// Both are in Meeker and Escobar, Statistical Methods for Reliability Data (1998).
func TestLasersAndCracksGetTheLivesOfTheirData(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		flags, part string
		want        []float64
	}{
		{"--wear DATA/gaaslaser.csv --map wear=increase --set wear.limit=10 --set inspection.interval=250", "new,0,1", []float64{3630, 5270, 6260}},
		{"--wear DATA/alloya.csv --map wear=inches --set wear.limit=1.6 --set inspection.interval=0.01", "new,0.9,1", []float64{0.101, 0.117, 0.160}},
	} {
		_, lives := livesFromData(t, c.flags, c.part)
		for k, life := range lives {
			if math.Abs(life/c.want[k]-1) > 0.1 {
				t.Errorf("%s: lives of %v, want %v", c.flags, lives, c.want)
			}
		}
	}
}

// The times to reach 0.3 have a standard deviation of 50 days, of which the chain alone explains 19.
func TestCoatingsGetTheSpreadOfTheirSeasons(t *testing.T) {
	t.Parallel()
	report, lives := livesFromData(t, "--environment DATA/coating_env.csv --column uv --cuts 12.5,34.6 --wear DATA/coating_wear.csv --set wear.limit=0.3 --set inspection.interval=7", "new,0,medium")
	const deviations = 2.563 // between the 10% and 90% points of a normal law
	if spread := (lives[2] - lives[0]) / deviations; spread < 35 || spread > 70 || !strings.Contains(report, "as seasons or a trend") {
		t.Errorf("a spread of %v days, and the report: %s", spread, report)
	}
}
