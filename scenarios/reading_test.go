package scenarios_test

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"wearsim/scenarios"
)

func TestReadingSurvivesJSON(t *testing.T) {
	s, err := scenarios.Load("example4", "environment.reading.column=wind (m/s)", "environment.reading.cuts=-2.5,4")
	if err != nil {
		t.Fatal(err)
	}
	data, err := json.Marshal(s)
	if err != nil {
		t.Fatal(err)
	}
	var again scenarios.Scenario
	if err := json.Unmarshal(data, &again); err != nil {
		t.Fatal(err)
	}
	if want := (&scenarios.Reading{Column: "wind (m/s)", Cuts: []float64{-2.5, 4}}); !reflect.DeepEqual(again.Reading, want) {
		t.Fatalf("the reading came back as %+v", again.Reading)
	}
	for reading, want := range map[float64]int{-9: 0, -2.5: 1, 3.999: 1, 4: 2, 1e9: 2} {
		if got := again.Reading.State(reading); got != want {
			t.Errorf("%g is in state %d, want %d", reading, got, want)
		}
	}
	s.Reading.Cuts = s.Reading.Cuts[:1]
	if _, err := json.Marshal(s); err == nil {
		t.Error("a scenario that could not be loaded again was written")
	}
}

func TestBadReadingsAreRefused(t *testing.T) {
	const column, cuts = "environment.reading.column=wind", "environment.reading.cuts="
	for want, set := range map[string][]string{
		"the reading has no cuts":        {column},
		"the cuts belong to no reading":  {cuts + "1,2"},
		"the cuts make 2 states but the": {column, cuts + "1"},
		"2 does not lie above 2":         {column, cuts + "2,2"},
		"reading.cuts, entry 2":          {column, cuts + "1,nan"},
		"mean environment.reading.cuts?": {column, "environment.reading.cut=1,2"},
	} {
		if _, err := scenarios.Load("example4", set...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", set, err, want)
		}
	}
}
