package mdptest_test

import (
	"reflect"
	"testing"

	"wearsim/mdp"
	"wearsim/mdp/mdptest"
)

type options struct {
	inspections                         string
	criterion                           string
	scatter, evident, immediate, broken bool
}

func optionsOf(m *mdp.Model) options {
	o := options{
		inspections: m.Timing.String(), criterion: m.Basis.String(),
		scatter: m.WearScatter > 0, evident: m.Failure == mdp.Evident, immediate: m.Replacement == mdp.Immediate,
	}
	if i := m.Inspections(); i.Chosen() {
		o.inspections = "list"
	} else if i.Scheduled() {
		o.inspections = "schedule"
	}
	if m.LongRun {
		o.criterion = "long run"
	}
	_, err := m.Stationary()
	o.broken = err != nil
	return o
}

func TestEveryCombinationIsDrawn(t *testing.T) {
	// By inspections: replacements and failures times criteria. Each comes with
	// and without scatter, and with one or several closed classes.
	const coupled, independent, schedule, list = 2 * 3, 2*3 + 2, 3 * 2, 2 * 2
	const allowed = 4 * (coupled + independent + schedule + list)
	for name, draw := range map[string]func(uint64) *mdp.Model{"moderate": mdptest.Moderate, "wide": mdptest.Wide} {
		seen := map[options]bool{}
		for seed := range uint64(40_000) {
			if seen[optionsOf(draw(seed))] = true; len(seen) == allowed && seed > 5000 {
				break
			}
		}
		if len(seen) != allowed {
			t.Errorf("%s: %d combinations of %d", name, len(seen), allowed)
		}
		if !reflect.DeepEqual(draw(7), draw(7)) {
			t.Errorf("%s: one seed gives two models", name)
		}
	}
}
