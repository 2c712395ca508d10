package sim

import (
	"errors"
	"fmt"
	"math"

	"wearsim/mdp"
	"wearsim/policy"
)

// maxEvents is the length of the longest history that Trace returns.
const maxEvents = 200_000

// ErrTooLong is wrapped by the error for work that needs more events than can
// be simulated.
var ErrTooLong = errors.New("too long to simulate")

// Trace returns the events of one history, from the installation at time 0 to
// the first inspection after the horizon, with what is decided there left out.
func Trace(m *mdp.Model, p policy.Policy, horizon float64, seed uint64) ([]Event, error) {
	m, err := m.Checked()
	if err != nil {
		return nil, err
	}
	r, err := newRule(m, p)
	if err != nil {
		return nil, err
	}
	if !(horizon > 0) || math.IsInf(horizon, 1) {
		return nil, fmt.Errorf("the horizon is %g; give a time above 0", horizon)
	}
	tooLong := fmt.Errorf("a history up to time %g is %w: it has more than %d events; give a shorter horizon", horizon, ErrTooLong, maxEvents)
	if eventsPerPeriod(m) > maxEvents {
		return nil, fmt.Errorf("one period is %w: the environment can move more than %d times in it; raise the inspection rate", ErrTooLong, maxEvents)
	}

	var events []Event
	h := history{model: m, rule: &r, jumps: newJumps(m, 0), observe: func(e Event) { events = append(events, e) }}
	h.begin(keyOf(seed, tracing), 0)
	h.install()
	for h.time < horizon {
		if h.period(); len(events) > maxEvents {
			return nil, tooLong
		}
	}
	return events, nil
}
