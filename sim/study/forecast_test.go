package study_test

import (
	"errors"
	"testing"

	"wearsim/scenarios"
	"wearsim/sim/study"
)

func TestAForecastNeverTakesAMissingAgeForZero(t *testing.T) {
	s, err := scenarios.Load("pump")
	if err != nil {
		t.Fatal(err)
	}
	fleet := &scenarios.Fleet{Parts: []scenarios.Part{{Unit: "A", Wear: 1, Age: 80}}}
	o := study.ForecastOptions{Policy: "age=70", Horizon: 1}
	var input *study.InputError
	if _, err := study.Forecast(t.Context(), s, fleet, o); !errors.As(err, &input) {
		t.Errorf("without ages, the error is %v", err)
	}
	fleet.Ages = true
	if b, err := study.Forecast(t.Context(), s, fleet, o); err != nil || b.Totals.Cost.Mean != 900 {
		t.Errorf("with them, the error is %v and the result %+v", err, b)
	}
}
