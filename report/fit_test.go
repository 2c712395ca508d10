package report

import (
	"bytes"
	"context"
	"strings"
	"testing"

	"wearsim/report/chart"
	"wearsim/scenarios/fit"
)

func TestFitRatesShowWhatTheirIntervalsSupport(t *testing.T) {
	for _, c := range []struct {
		rate            fit.Rate
		value, interval string
	}{
		{fit.Rate{Value: 0.24561, Low: 0.18632, High: new(0.31219)}, "0.25", "0.18 to 0.32"},
		{fit.Rate{Value: 0.000986, High: new(0.00217)}, "0.00099", "0 to 0.0022"},
		{fit.Rate{Value: 0.0001, High: new(0.5)}, "0.0001", "0 to 0.50"},
		{fit.Rate{Value: 12345, Low: 11001, High: new(13999.0)}, "12300", "11000 to 14000"},
		{fit.Rate{Value: 2.46, Low: 1.29}, "2.5", "1.2 or more"},
		{fit.Rate{}, "0", "0 or more"},
	} {
		if cells := rateCells(c.rate); cells[0].forPeople() != c.value || cells[1].forPeople() != c.interval {
			t.Errorf("%+v: got %q and %q, want %q and %q", c.rate, cells[0].forPeople(), cells[1].forPeople(), c.value, c.interval)
		}
	}
}

func TestASavedFitRendersAlike(t *testing.T) {
	const logs = "../scenarios/fit/testdata/"
	r, err := fit.Logs(context.Background(), fit.Options{Environment: logs + "load.csv", Wear: logs + "wear.csv", Column: "load", States: 3})
	if err != nil {
		t.Fatal(err)
	}
	render := func(d *Document, format string) string {
		var out bytes.Buffer
		if err := d.Write(&out, Format(format)); err != nil {
			t.Fatal(err)
		}
		return out.String()
	}
	saved := render(Fit(r), "json")
	again, err := Read(strings.NewReader(saved), "fit.json")
	if err != nil {
		t.Fatal(err)
	}
	for _, format := range Formats() {
		if render(again, format) != render(Fit(r), format) {
			t.Errorf("%s differs after saving", format)
		}
	}
	var picture bytes.Buffer
	if err := chart.Write(&picture, chart.SVG, again.Panels...); err != nil || !strings.Contains(picture.String(), "Observed wear") {
		t.Errorf("the picture: %v", err)
	}
	if _, err := Read(strings.NewReader(strings.ReplaceAll(saved, `"cuts": [`, `"cuts": [1, `)), "fit.json"); err == nil {
		t.Error("a fit with a cut too many was read")
	}
}
