package report

import (
	"errors"
	"fmt"

	"wearsim/sim/study"
)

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
