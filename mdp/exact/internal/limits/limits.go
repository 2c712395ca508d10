// Package limits holds what the solver's methods share about their accuracy and
// their limits.
package limits

import (
	"errors"
	"fmt"

	"wearsim/mdp"
)

// ErrTooLarge is wrapped by every refusal of a valid model.
var ErrTooLarge = errors.New("the model is past the exact solver's limits")

// Refuse returns an error that wraps [ErrTooLarge], with a cause and a remedy.
func Refuse(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrTooLarge, fmt.Sprintf(format, args...))
}

// Target is the relative error to which a numerical method refines. Without
// scatter a cost is not smooth in the wear, and digits are dearer.
func Target(m *mdp.Model) float64 {
	if m.WearScatter > 0 {
		return 1e-6
	}
	return 1e-5
}
