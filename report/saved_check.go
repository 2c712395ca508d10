package report

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"wearsim/sim"
	"wearsim/sim/study"
)

// The checks here cover what tables and pictures rely on in a result.

func init() {
	readers["compare"] = scenarioReader(checkComparison, Compare)
	readers["solve"] = scenarioReader(checkSolution, Solve)
	readers["validate"] = scenarioReader(checkValidation, Validate)
	readers["trace"] = func(saved []byte) (*Document, error) {
		results, err := readScenarios(saved, checkHistory)
		if err != nil {
			return nil, err
		}
		if len(results) > 1 {
			return nil, fmt.Errorf("it holds %d histories, and a trace has one", len(results))
		}
		return Trace(results[0]), nil
	}
}

func scenarioReader[T any](check func(*T) error, arrange func(...*T) *Document) func([]byte) (*Document, error) {
	return func(saved []byte) (*Document, error) {
		results, err := readScenarios(saved, check)
		if err != nil {
			return nil, err
		}
		return arrange(results...), nil
	}
}

func checkSubject(s *study.Subject) error {
	switch {
	case s.Scenario == nil || s.Scenario.Model == nil:
		return errors.New("scenario is missing")
	case !slices.Equal(s.States, s.Scenario.Model.States):
		return errors.New("states differs from the scenario's")
	}
	return nil
}

func checkLength(field string, numbers []float64, s *study.Subject) error {
	if len(numbers) != len(s.States) {
		return fmt.Errorf("%s has %d entries for %d states", field, len(numbers), len(s.States))
	}
	return nil
}

func checkEstimates(field string, estimates ...*sim.Estimate) error {
	for _, e := range estimates {
		if e == nil {
			continue
		}
		if slack := 1e-12 * math.Abs(e.Mean); e.Mean < e.Low-slack || e.Mean > e.High+slack {
			return fmt.Errorf("%s has a mean of %g, outside its interval from %g to %g", field, e.Mean, e.Low, e.High)
		}
	}
	return nil
}

func checkComparison(c *study.Comparison) error {
	err := checkSubject(&c.Subject)
	if err == nil && (c.Reference < 0 || c.Reference >= len(c.Policies)) {
		return fmt.Errorf("reference is %d, but there are %d policies", c.Reference, len(c.Policies))
	}
	for i, p := range c.Policies {
		field := fmt.Sprintf("policies[%d]", i)
		if p.Name == "" {
			err = cmp.Or(err, errors.New(field+".name is missing"))
		}
		if p.Thresholds != nil {
			err = cmp.Or(err, checkLength(field+".thresholds", p.Thresholds, &c.Subject))
		}
		err = cmp.Or(err, checkEstimates(field, p.Cost, p.Gap, p.RelativeGap))
		if b := p.Breakdown; b != nil {
			err = cmp.Or(err, checkEstimates(field+".breakdown", &b.Preventive, &b.Reactive, &b.Downtime, &b.Inspection, b.FailureShare, b.ServiceTime))
		}
	}
	return err
}

func checkSolution(s *study.Solution) error {
	err := cmp.Or(checkSubject(&s.Subject), checkLength("thresholds", s.Thresholds, &s.Subject),
		checkLength("bounds", s.Bounds, &s.Subject), checkLength("values", s.Values, &s.Subject))
	for _, v := range slices.Concat(s.At, s.Curve) {
		err = cmp.Or(err, checkLength(fmt.Sprintf("V at wear %g", v.Wear), v.Values, &s.Subject))
	}
	for i, r := range s.Refinements {
		field := fmt.Sprintf("refinements[%d]", i)
		if !slices.EqualFunc(r.At, s.Refinements[0].At, func(a, b study.ValuesAt) bool { return a.Wear == b.Wear }) {
			err = cmp.Or(err, errors.New(field+" has other wears than the first"))
		}
		for _, v := range valuesByWear(r.Values, r.At) {
			err = cmp.Or(err, checkLength(field, v.Values, &s.Subject))
		}
	}
	return err
}

func checkValidation(v *study.Validation) error {
	err := checkSubject(&v.Subject)
	if v.Verdict == "" {
		err = cmp.Or(err, errors.New("verdict is missing"))
	}
	for i, c := range v.Checks {
		err = cmp.Or(err, checkEstimates(fmt.Sprintf("checks[%d]", i), &c.Found))
	}
	return err
}

func checkHistory(h *study.History) error {
	if err := checkSubject(&h.Subject); err != nil {
		return err
	}
	if h.Policy == "" {
		return errors.New("policy is missing")
	}
	for i, e := range h.Events {
		switch {
		case e.State < 0 || e.State >= len(h.States):
			return fmt.Errorf("events[%d] is in state %d, of %d", i, e.State, len(h.States))
		case e.Time < 0 || i > 0 && e.Time < h.Events[i-1].Time:
			return fmt.Errorf("events[%d] goes back in time", i)
		}
	}
	if h.Thresholds != nil {
		return checkLength("thresholds", h.Thresholds, &h.Subject)
	}
	return nil
}
