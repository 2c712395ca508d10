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
	for i, s := range h.Samples {
		if s.Time < 0 || s.Time > endOf(h) || i > 0 && s.Time < h.Samples[i-1].Time {
			return fmt.Errorf("samples[%d] is out of order", i)
		}
	}
	if h.Thresholds != nil {
		if err := checkLength("thresholds", h.Thresholds, &h.Subject); err != nil {
			return err
		}
	}
	return checkFollowed(h.Subject, h.Followed())
}
