package scenarios

import (
	"bytes"
	"encoding/json"
	"errors"
	"slices"

	"wearsim/mdp"
	"wearsim/scenarios/internal/text"
)

// file is the layout of a scenario file, for writing.
type file struct {
	Version     int    `json:"version"`
	Name        string `json:"name,omitempty"`
	Description string `json:"description,omitempty"`
	Units       Units  `json:"units,omitzero"`
	Environment struct {
		States    []string    `json:"states"`
		Reading   *Reading    `json:"reading,omitempty"`
		Generator [][]float64 `json:"generator"`
		Start     startLaw    `json:"start"`
	} `json:"environment"`
	Wear struct {
		Rates        []float64 `json:"rates"`
		Scatter      float64   `json:"scatter,omitempty"`
		New          float64   `json:"new,omitempty"`
		Limit        float64   `json:"limit"`
		Acceleration float64   `json:"acceleration,omitempty"`
	} `json:"wear"`
	Inspection struct {
		Rate     float64   `json:"rate,omitempty"`
		Interval oneOrList `json:"interval,omitempty"`
		Timing   string    `json:"timing"`
	} `json:"inspection"`
	Failure     string `json:"failure,omitempty"`
	Replacement string `json:"replacement"`
	Costs       struct {
		Preventive oneOrList `json:"preventive"`
		Reactive   oneOrList `json:"reactive"`
		Inspection float64   `json:"inspection"`
		Downtime   float64   `json:"downtime"`
	} `json:"costs"`
	Discount discount `json:"discount"`
}

// A discount is written as none if it has neither a factor nor a rate.
type discount struct {
	Factor float64 `json:"factor,omitempty"`
	Rate   float64 `json:"rate,omitempty"`
	Basis  string  `json:"basis"`
}

func (d discount) MarshalJSON() ([]byte, error) {
	if d.Factor == 0 && d.Rate == 0 {
		return json.Marshal(none)
	}
	type fields discount
	return json.Marshal(fields(d))
}

// A oneOrList is written as one number if all its entries are alike.
type oneOrList []float64

func (c oneOrList) MarshalJSON() ([]byte, error) {
	if slices.Min(c) == slices.Max(c) {
		return json.Marshal(c[0])
	}
	return json.Marshal([]float64(c))
}

// A startLaw is written as its name if it has one.
type startLaw struct {
	name string
	law  []float64
}

func (s startLaw) MarshalJSON() ([]byte, error) {
	if s.name != "" {
		return json.Marshal(s.name)
	}
	return json.Marshal(s.law)
}

func startOf(m *mdp.Model, wasStationary bool) startLaw {
	if slices.ContainsFunc(m.States, func(name string) bool { return text.Fold(name) == stationary }) {
		return startLaw{law: m.Start}
	}
	if wasStationary {
		if law, err := m.Stationary(); err == nil && slices.Equal(law, m.Start) {
			return startLaw{name: stationary}
		}
	}
	i := slices.Index(m.Start, 1)
	if i < 0 || slices.ContainsFunc(m.Start, func(p float64) bool { return p != 0 && p != 1 }) {
		return startLaw{law: m.Start}
	}
	return startLaw{name: m.States[i]}
}

// MarshalJSON writes a scenario file with the paper's conventions spelt out, a
// plant's options where they are used, and the discount as it was given. Warnings are not part of it.
func (s Scenario) MarshalJSON() ([]byte, error) {
	if s.Model == nil {
		return nil, errors.New("the scenario has no model; set its Model")
	}
	m, err := s.Model.Checked()
	if err != nil {
		return nil, err
	}
	f := file{Version: 1, Name: s.Name, Description: s.Description, Units: s.Units, Replacement: m.Replacement.String()}
	f.Environment.States, f.Environment.Generator, f.Environment.Start = m.States, m.Generator, startOf(m, s.stationary)
	if f.Environment.Reading = s.Reading; s.Reading != nil {
		if at, problem := s.Reading.check(m.Size()); problem != "" {
			return nil, errors.New(keys[at] + ": " + problem)
		}
	}
	gauge := s.Gauge()
	if err := gauge.Check(); err != nil {
		return nil, err
	}
	f.Wear.Rates, f.Wear.Scatter = m.WearRates, m.WearScatter
	f.Wear.New, f.Wear.Limit, f.Wear.Acceleration = gauge.New, gauge.Limit, gauge.Acceleration
	f.Inspection.Rate, f.Inspection.Interval, f.Inspection.Timing = m.InspectionRate, m.InspectionIntervals, m.Timing.String()
	if m.Failure != mdp.Hidden {
		f.Failure = m.Failure.String()
	}
	f.Costs.Preventive, f.Costs.Reactive = m.PreventiveCost, m.ReactiveCost
	f.Costs.Inspection, f.Costs.Downtime = m.InspectionCost, m.DowntimeCost
	f.Discount.Basis = m.Basis.String()
	if s.DiscountIsFactor() {
		f.Discount.Factor = s.factor
	} else {
		f.Discount.Rate = m.DiscountRate
	}
	return json.Marshal(f)
}

// UnmarshalJSON reads and checks a scenario, which may refer to no other file.
func (s *Scenario) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil
	}
	d, err := Read(bytes.NewReader(data), "scenario")
	if err != nil {
		return err
	}
	d.sealed = true
	built, err := d.Build()
	if err != nil {
		return err
	}
	*s = *built
	return nil
}
