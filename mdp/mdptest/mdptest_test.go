package mdptest_test

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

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

// A study on wide models is only as hard as they are.
func TestWideModelsAreOftenHard(t *testing.T) {
	const models = 3000
	counts := map[string]int{}
	for seed := range uint64(models) {
		m := mdptest.Wide(seed)
		law, err := m.Stationary()
		if err != nil || m.Size() == 1 {
			continue
		}
		life, moves := m.WearLimit/floats.Dot(law, m.WearRates), 0.0
		horizon := math.Inf(1)
		if !m.LongRun {
			horizon = 1 / m.DiscountRate
		}
		slow, rareAndDear := false, false
		for i, share := range law {
			moves += share * m.ExitRate(i) * life
			slow = slow || share > 0.05 && m.ExitRate(i)*life < 0.01 && m.ExitRate(i)*horizon > 1
			rareAndDear = rareAndDear || share > 0 && share < 1e-3 && m.ReactiveCost[i] > 30*floats.Dot(law, m.ReactiveCost)
		}
		for name, is := range map[string]bool{
			"a life of over 3,000 moves":             moves > 3000 && !math.IsInf(life, 1),
			"a state that is kept for 100 lives":     slow,
			"a rare state that is 30 times as dear":  rareAndDear,
			"a failure 1,000 times a replacement":    m.ReactiveCost[0] > 1000*m.PreventiveCost[0],
			"a discount that takes 1,000 lives":      !m.LongRun && horizon > 1000*life,
			"wear rates that are 100 times the mean": slices.Max(m.WearRates)*life > 100*m.WearLimit,
		} {
			count := counts[name]
			if is {
				count++
			}
			counts[name] = count
		}
	}
	for name, count := range counts {
		if t.Logf("%4d have %s", count, name); count < models/100 {
			t.Errorf("only %d of %d models have %s", count, models, name)
		}
	}
}
