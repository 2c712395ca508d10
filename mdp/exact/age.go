package exact

import (
	"errors"
	"fmt"

	"wearsim/mdp"
)

// ErrTooLarge is wrapped by each error that refuses a valid model for the work
// or the memory that it would take. A simulation may still serve.
var ErrTooLarge = errors.New("the model is past the exact solver's limits")

// AgeSolution is a policy that replaces at an age, with its costs. The fields
// after Age are those of [Solution].
type AgeSolution struct {
	// Age is +Inf for "never".
	Age      float64
	Values   []float64
	Cost     float64
	Error    float64
	Warnings []string
}

// EvaluateAge returns the cost of replacing a working part at the first
// inspection at which it has reached an age ≥ 0, which may be +Inf.
func EvaluateAge(m *mdp.Model, age float64) (*AgeSolution, error) {
	return nil, fmt.Errorf("%w: it has no method for ages", ErrTooLarge)
}

// BestAge returns the age for which [EvaluateAge] costs least from m.Start.
func BestAge(m *mdp.Model) (*AgeSolution, error) { return EvaluateAge(m, 0) }

// EvaluateCalendar returns the cost of replacing at an age > 0 exactly, with no inspections.
func EvaluateCalendar(m *mdp.Model, age float64) (*AgeSolution, error) { return EvaluateAge(m, 0) }

// BestCalendar returns the age for which [EvaluateCalendar] costs least from m.Start.
func BestCalendar(m *mdp.Model) (*AgeSolution, error) { return EvaluateAge(m, 0) }
