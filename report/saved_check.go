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

func checkSubject(s *study.Subject) error {
	switch {
	case s.Scenario == nil || s.Scenario.Model == nil:
		return errors.New("scenario is missing")
	case !slices.Equal(s.States, s.Scenario.Model.States):
		return errors.New("states differs from the scenario's")
	}
	// The first release had only one criterion, and did not name it.
	if s.Criterion = cmp.Or(s.Criterion, "discounted"); s.Criterion != s.Scenario.Model.Criterion().String() {
		return errors.New("criterion differs from the scenario's")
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
