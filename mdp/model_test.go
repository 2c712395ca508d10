package mdp_test

import (
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"wearsim/mdp"
)

func twoStates() *mdp.Model {
	return &mdp.Model{
		Generator: [][]float64{{0, 1}, {3, 0}}, WearRates: []float64{1, 2}, WearLimit: 1,
		InspectionRate: 10, PreventiveCost: []float64{3}, ReactiveCost: []float64{10}, DiscountRate: 0.5,
	}
}

func TestCheckedSpellsOutDefaultsInACopy(t *testing.T) {
	m := twoStates()
	got, err := m.Checked()
	if err != nil {
		t.Fatal(err)
	}
	want := twoStates()
	want.States, want.Start, want.Generator = []string{"1", "2"}, []float64{1, 0}, [][]float64{{-1, 1}, {3, -3}}
	want.PreventiveCost, want.ReactiveCost = []float64{3, 3}, []float64{10, 10}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if got.WearRates[0] = 9; !reflect.DeepEqual(m, twoStates()) {
		t.Errorf("the original became %+v", m)
	}
}

func TestCheckedNamesTheFault(t *testing.T) {
	for want, spoil := range map[string]func(*mdp.Model){
		"environment.generator: there are no states":           func(m *mdp.Model) { m.Generator = nil },
		"environment.generator, row 2, column 1: -3":           func(m *mdp.Model) { m.Generator[1][0] = -3 },
		"environment.generator, entry 2: the row has 1":        func(m *mdp.Model) { m.Generator[1] = []float64{1} },
		"environment.states, entry 2":                          func(m *mdp.Model) { m.States = []string{"a", "a"} },
		"environment.start: the probabilities sum to 2":        func(m *mdp.Model) { m.Start = []float64{1, 1} },
		"wear.rates, entry 1: the value is not a finite":       func(m *mdp.Model) { m.WearRates[0] = math.NaN() },
		"wear.limit: 1e+60 is outside":                         func(m *mdp.Model) { m.WearLimit = 1e60 },
		"set inspection.timing to independent":                 func(m *mdp.Model) { m.InspectionRate = 2 },
		"costs.preventive, entry 2: 10 is not below":           func(m *mdp.Model) { m.PreventiveCost = []float64{3, 10} },
		"discount.rate: with no discount":                      func(m *mdp.Model) { m.DiscountRate = 0 },
		"discount.rate: a discount of 1e-21 for each inspecti": func(m *mdp.Model) { m.DiscountRate = 1e-20 },
	} {
		m := twoStates()
		spoil(m)
		var fault *mdp.FieldError
		if _, err := m.Checked(); !errors.As(err, &fault) || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
}

func TestStationary(t *testing.T) {
	for _, c := range []struct {
		generator [][]float64
		want      []float64
	}{
		{[][]float64{{0, 1}, {3, 0}}, []float64{0.75, 0.25}},
		{[][]float64{{0, 1, 0}, {0, 0, 2}, {4, 0, 0}}, []float64{4.0 / 7, 2.0 / 7, 1.0 / 7}},
		{[][]float64{{0, 1, 0}, {0, 0, 1e-20}, {0, 1e20, 0}}, []float64{0, 1, 1e-40}},
		{[][]float64{{0, 1, 1}, {0, 0, 0}, {0, 0, 0}}, nil},
	} {
		got, err := (&mdp.Model{Generator: c.generator}).Stationary()
		if (err != nil) != (c.want == nil) {
			t.Errorf("%v: error %v", c.generator, err)
		}
		for i := range got {
			if math.Abs(got[i]-c.want[i]) > 1e-14*c.want[i] {
				t.Errorf("%v: law %v, want %v", c.generator, got, c.want)
			}
		}
	}
}
