package agreement

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/mdp/mdptest"
	"wearsim/policy"
	"wearsim/sim"
)

// solved allows for the solver's error. That of the closed form is rounding, and
// the other is an estimate, as a share of the largest value.
func solved(name string, p policy.Policy, cost float64, values []float64, solverError float64) known {
	return known{name, p, cost, 1e-10*cost + 3*solverError*slices.Max(values)}
}

func optimal(m *mdp.Model) (known, error) {
	s, err := exact.Solve(m)
	if err != nil {
		return known{}, fmt.Errorf("optimal: %w", err)
	}
	return solved("optimal", thresholdPolicy(s.Thresholds, s.Intervals), s.Cost, s.Values, s.Error), nil
}

// rivals draws policies for a model. Their limits are often round, 0 or "never".
type rivals struct {
	*rand.Rand
	model *mdp.Model
}

func (r rivals) share() float64 {
	if r.IntN(3) == 0 {
		return float64(r.IntN(11)) / 10
	}
	return 0.2 + 0.8*r.Float64()
}

// life is a rough length of one.
func (r rivals) life() float64 {
	return 2 * r.model.WearLimit / (r.model.WearRates[0] + slices.Max(r.model.WearRates))
}

func (r rivals) thresholds() (known, error) {
	thresholds := make([]float64, r.model.Size())
	for i := range thresholds {
		thresholds[i] = r.share() * r.model.WearLimit
	}
	s, err := exact.Evaluate(r.model, thresholds)
	if err != nil {
		return known{}, fmt.Errorf("thresholds %v: %w", thresholds, err)
	}
	return solved(fmt.Sprint("thresholds ", thresholds), thresholdPolicy(thresholds, s.Intervals), s.Cost, s.Values, s.Error), nil
}

func (r rivals) age() (known, error) {
	m, age := r.model, 1.5*r.share()*r.life()
	if intervals := m.InspectionIntervals; intervals != nil {
		m = m.WithInterval(intervals[r.IntN(len(intervals))])
		if interval := m.Inspections().Mean(); r.IntN(2) == 0 {
			age = math.Ceil(age/interval) * interval
		}
	}
	var p policy.Policy = policy.Age(age)
	if r.model.Inspections().Chosen() {
		p = atInterval(p, m.Inspections().Mean(), m.Size())
	}
	s, err := exact.EvaluateAge(m, age)
	if err != nil {
		return known{}, fmt.Errorf("age %v: %w", age, err)
	}
	return solved(fmt.Sprint("age ", age), p, s.Cost, s.Values, s.Error), nil
}

func (r rivals) calendar() (known, error) {
	age := cmp.Or(2*r.share()*r.life(), math.Inf(1))
	s, err := exact.EvaluateCalendar(r.model, age)
	if err != nil {
		return known{}, fmt.Errorf("calendar %v: %w", age, err)
	}
	return solved(fmt.Sprint("calendar ", age), policy.Calendar(age), s.Cost, s.Values, s.Error), nil
}

// exactCosts returns the optimal policy, and at most so many rivals of different
// kinds. It passes over a kind that is past the solver's limits.
func exactCosts(m *mdp.Model, seed uint64, most int) ([]known, error) {
	best, err := optimal(m)
	if err != nil {
		return nil, err
	}
	r := rivals{rand.New(rand.NewPCG(seed, 1)), m}
	kinds := []func() (known, error){r.thresholds, r.age}
	if policy.Calendar(1).Check(m) == nil {
		kinds = append(kinds, r.calendar)
	}
	all := []known{best}
	for _, kind := range r.Perm(len(kinds)) {
		if len(all) > most {
			break
		}
		k, err := kinds[kind]()
		if errors.Is(err, exact.ErrTooLarge) {
			continue
		} else if err != nil {
			return nil, err
		}
		// A calendar pays no fees, and with evident failures an age may beat all thresholds.
		if bounded := kind == 0 || kind == 1 && m.Failure == mdp.Hidden; bounded && k.cost < best.cost-k.slack-best.slack {
			return nil, fmt.Errorf("%s costs %.10g, less than the optimum's %.10g", k.name, k.cost, best.cost)
		}
		all = append(all, k)
	}
	return all, nil
}

// randomStudy runs the simulator once on each of many models.
type randomStudy struct {
	draw           func(seed uint64) *mdp.Model
	models, rivals int
	estimator      sim.Estimator
	// The models take turns at the precisions.
	precisions []float64
}

func (s randomStudy) run(t *testing.T) *record {
	return gather(s.models, func(job int, r *record) {
		seed := *first + uint64(job)
		m, name := s.draw(seed), fmt.Sprintf("model %d", seed)
		if s.models == 1 {
			r.notes = append(r.notes, describe(m))
		}
		all, err := exactCosts(m, seed, s.rivals)
		if errors.Is(err, exact.ErrTooLarge) || err != nil && strings.Contains(err.Error(), "in floating point") {
			r.refused++
			r.notes = append(r.notes, fmt.Sprintf("%s: refused by the solver: %v", name, err))
			return
		} else if err != nil {
			r.errors = append(r.errors, fmt.Sprintf("%s: the solver: %v", name, err))
			return
		}
		for repeat := range uint64(max(*repeats, 1)) {
			o := sim.Options{Estimator: s.estimator, Precision: s.precisions[seed%uint64(len(s.precisions))], Seed: seed<<16 + repeat}
			r.run(t.Context(), trial{name, m, all, o})
		}
	})
}

var (
	usualStandard = standard{low: 0.935, high: 0.97, warned: 0.02}
	wideStandard  = standard{low: 0.94, high: 0.96, warned: 0.02}
)

func TestRandomModels(t *testing.T) {
	for _, s := range []randomStudy{
		{estimator: sim.Auto, models: sized(*models, 30, 300), precisions: []float64{0.02, 0.005, 0.002}},
		{estimator: sim.Cycles, models: sized(*models, 8, 100), precisions: []float64{0.05, 0.01}},
		{estimator: sim.Paths, models: sized(*models, 5, 100), precisions: []float64{0.06}},
	} {
		t.Run(string(s.estimator), func(t *testing.T) {
			s.draw, s.rivals = mdptest.Moderate, 3
			r := s.run(t)
			if r.judge(t, usualStandard); s.models >= 30 {
				r.provePower(t, usualStandard)
			}
			if r.refused > 0 && s.estimator != sim.Paths {
				t.Errorf("%d moderate models were refused", r.refused)
			}
		})
	}
}

func TestWideModels(t *testing.T) {
	s := randomStudy{draw: mdptest.Wide, models: sized(*models, 36, 3000), rivals: 1, precisions: []float64{0.05, 0.02, 0.005}}
	if !*full && *models == 0 { // none of these runs is then long enough to be stopped by the clock
		s.precisions = []float64{0.1}
	}
	r := s.run(t)
	if r.judge(t, wideStandard); s.models >= 30 {
		r.provePower(t, wideStandard)
	}
	if unlikely(r.refused, r.runs+r.refused, 1, 0.03) {
		t.Errorf("%d models were refused, and %d judged", r.refused, r.runs)
	}
}
