package report

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"wearsim/sim/study"
)

func checkSolution(s *study.Solution) error {
	if err := checkSubject(&s.Subject); err != nil {
		return err
	}
	err := cmp.Or(checkLength("thresholds", s.Thresholds, &s.Subject), checkIntervals(s),
		checkLength("bounds", s.Bounds, &s.Subject), checkLength("values", s.Values, &s.Subject))
	for _, v := range slices.Concat(s.At, s.Curve) {
		err = cmp.Or(err, checkLength(fmt.Sprintf("V at wear %g", v.Wear), v.Values, &s.Subject))
		if s.Scenario.Model.LongRun {
			err = cmp.Or(err, checkLength(fmt.Sprintf("relative_values at wear %g", v.Wear), v.RelativeValues, &s.Subject))
		}
	}
	if s.RelativeError != nil && *s.RelativeError < 0 {
		err = cmp.Or(err, errors.New("relative_error is negative"))
	}
	for i, r := range s.Refinements {
		field := fmt.Sprintf("refinements[%d]", i)
		if !slices.EqualFunc(r.At, s.Refinements[0].At, func(a, b study.ValuesAt) bool { return a.Wear == b.Wear }) {
			err = cmp.Or(err, errors.New(field+" has other wears than the first"))
		}
		for _, v := range valuesByWear(s.Scenario.Gauge().New, r.Values, r.At) {
			err = cmp.Or(err, checkLength(field, v.Values, &s.Subject))
		}
	}
	return err
}

// checkIntervals wants each state's rows to start from a new part, and to go on in order of wear.
func checkIntervals(s *study.Solution) error {
	switch chosen := s.Scenario.Model.Inspections().Chosen(); {
	case chosen != (s.Intervals != nil) || chosen != (s.FixedInterval != nil):
		return errors.New("intervals and fixed_interval go with a list of intervals in the scenario, and only with one")
	case !chosen:
		return nil
	}
	g, last := s.Scenario.Gauge(), map[string]float64{}
	for k, row := range s.Intervals {
		before, seen := last[row.State]
		wear := g.Wear(row.Wear)
		if !slices.Contains(s.States, row.State) || !(row.Interval > 0) || wear < before || !seen && wear != 0 {
			return fmt.Errorf("intervals[%d] has an unknown state, no interval, or a wear that is out of order", k)
		}
		last[row.State] = wear
	}
	if len(last) != len(s.States) {
		return fmt.Errorf("intervals has rows for %d of the %d states", len(last), len(s.States))
	}
	return checkLength("first_intervals", s.FirstIntervals, &s.Subject)
}
