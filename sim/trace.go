package sim

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"wearsim/mdp"
	"wearsim/policy"
)

// maxEvents is the length of the longest history that Trace returns.
const maxEvents = 200_000

// samplesInLife is how often a trace notes the wear of a part that wears with
// scatter, in the time that takes it to the limit on average.
const samplesInLife = 100

// ErrTooLong is wrapped by the error for work that needs more events than can
// be simulated.
var ErrTooLong = errors.New("too long to simulate")

// Trace returns the events of one history, from the installation at time 0 to
// the first inspection at or after the horizon, with what is decided there left
// out. Under a [policy.Calendar] it ends at the horizon.
func Trace(m *mdp.Model, p policy.Policy, horizon float64, seed uint64) ([]Event, error) {
	m, err := m.Checked()
	if err != nil {
		return nil, err
	}
	pl, err := newPlan(m, p)
	if err != nil {
		return nil, err
	}
	if !(horizon > 0) || math.IsInf(horizon, 1) {
		return nil, fmt.Errorf("the horizon is %g; give a time above 0", horizon)
	}
	if shortest, _ := pl.waits(m); pl.calendar == 0 && shortest*pl.eventRate(m) > maxEvents {
		return nil, fmt.Errorf("one period is %w: it can hold more than %d events; inspect more often", ErrTooLong, maxEvents)
	}

	var events []Event
	h := newHistory(m, pl)
	h.observe = func(e Event) { events = append(events, e) }
	k := keyOf(seed, tracing)
	h.begin(k, k, anyState, 0, 0)
	for samples := 0; len(events)-samples <= maxEvents && samples <= 4*maxEvents; {
		most := math.Inf(1)
		if h.law.Scatter > 0 && !h.failed {
			most = h.law.Limit / samplesInLife / h.law.Rates[h.state]
		}
		if pl.calendar > 0 {
			most = min(most, horizon*(1+mdp.Slack)-h.time)
		}
		before, inspected := len(events), h.inspected
		h.step(most)
		if len(events) == before || events[len(events)-1].Time < h.time {
			h.report(Sample, 0)
			samples++
		}
		switch last := &events[len(events)-1]; {
		case !mdp.Reached(h.time, horizon):
		case pl.calendar > 0:
			if last.Kind == Sample {
				last.Time = horizon
			}
			return events, nil
		case h.inspected > inspected:
			if at := slices.IndexFunc(events[before:], Event.isDecision); at >= 0 {
				events = events[:before+at]
			}
			return events, nil
		}
	}
	return nil, fmt.Errorf("a history up to time %g is %w: it has more than %d events; give a shorter horizon", horizon, ErrTooLong, maxEvents)
}
