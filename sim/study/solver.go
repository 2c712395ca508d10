package study

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/policy"
	"wearsim/scenarios"
)

// solver gives the exact answers about one model, and works out each only once.
// It is the one place where a study picks a solver, and it is safe for concurrent use.
type solver struct {
	model *mdp.Model
	// singles holds a solver for each interval of a list, or else just this one.
	singles []*solver

	optimal func() (*exact.Solution, error)
	// bestSingle is the solver of the interval at which the optimum is cheapest,
	// or this one if there is no list.
	bestSingle func() (*solver, error)
	// bounds are those of the best single interval, if there is a list.
	bounds func() ([]float64, error)
}

// solverFor returns the solver of a checked model.
func solverFor(m *mdp.Model) *solver {
	s := &solver{model: m}
	s.optimal = sync.OnceValues(func() (*exact.Solution, error) { return exact.Solve(m) })
	s.bestSingle = sync.OnceValues(s.findBestSingle)
	s.bounds = sync.OnceValues(func() ([]float64, error) {
		single, err := s.bestSingle()
		if err != nil {
			return nil, err
		}
		return exact.Bounds(single.model)
	})
	if !m.Inspections().Chosen() {
		s.singles = []*solver{s}
		return s
	}
	for _, interval := range m.Inspections().Intervals {
		s.singles = append(s.singles, solverFor(m.WithInterval(interval)))
	}
	return s
}

// findBestSingle solves only the interval that wins.
func (s *solver) findBestSingle() (*solver, error) {
	if !s.model.Inspections().Chosen() {
		return s, nil
	}
	interval, optimum, err := exact.BestInterval(s.model)
	if err != nil {
		return nil, err
	}
	single := solverFor(s.model.WithInterval(interval))
	single.optimal = func() (*exact.Solution, error) { return optimum, nil }
	return single, nil
}

// floor returns a cost that no policy beats on this model.
func (s *solver) floor() float64 {
	optimum, err := s.optimal()
	if err != nil || len(optimum.Warnings) > 0 { // it may not be the optimum
		return 0
	}
	return optimum.Cost * (1 - optimum.Error)
}

func (s *solver) evaluate(thresholds []float64) (*exact.Solution, error) {
	return exact.Evaluate(s.model, thresholds)
}

// price is the exact cost of a policy.
type price struct {
	// cost has the estimated relative error slack.
	cost, slack float64
	warnings    []string
}

// priced is a policy with its exact cost, which is nil if it has none.
type priced struct {
	policy policy.Policy
	price  *price
}

// errNoExactCost is what a search by the solver gives if only a simulation can do it.
var errNoExactCost = errors.New("it has no exact cost, so only a simulation can find its best")

// isPastLimits reports whether the solver refused a model for its size.
func isPastLimits(err error) bool { return errors.Is(err, exact.ErrTooLarge) }

func pricedThresholds(s *exact.Solution, err error) (priced, error) {
	if err != nil {
		return priced{}, err
	}
	p := priced{policy.Thresholds(s.Thresholds), &price{s.Cost, s.Error, s.Warnings}}
	if s.Intervals != nil {
		p.policy = policy.Scheduled{Policy: p.policy, Intervals: s.Intervals}
	}
	return p, nil
}

func pricedAge[P interface {
	~float64
	policy.Policy
}](s *exact.AgeSolution, err error) (priced, error) {
	if err != nil {
		return priced{}, err
	}
	return priced{P(s.Age), &price{s.Cost, s.Error, s.Warnings}}, nil
}

// bestConstant is the optimal policy itself where there is only one state.
func (s *solver) bestConstant() (priced, error) {
	if s.model.Size() == 1 {
		return pricedThresholds(s.optimal())
	}
	return pricedThresholds(exact.BestConstant(s.model))
}

func (s *solver) bestAge() (priced, error) {
	rate, alike := s.commonRate()
	if !alike || s.model.Inspections().Scheduled() {
		return pricedAge[policy.Age](exact.BestAge(s.model))
	}
	best, err := s.bestConstant()
	if err != nil {
		return best, err
	}
	limit := best.policy.(policy.Thresholds)[0]
	if limit >= s.model.WearLimit {
		limit = math.Inf(1)
	}
	return priced{policy.Age(limit / rate), best.price}, nil
}

func (s *solver) bestCalendar() (priced, error) {
	return pricedAge[policy.Calendar](exact.BestCalendar(s.model))
}

// commonRate returns the rate at which every part wears in every state, if
// there is one. An age is then a constant limit by another name.
func (s *solver) commonRate() (rate float64, ok bool) {
	w := s.model.Wear()
	return w.Rates[0], w.Scatter == 0 && w.Rates[0] > 0 && slices.Min(w.Rates) == slices.Max(w.Rates)
}

// priceOf returns nil for a policy that has no exact cost, or none within the solver's limits.
func (s *solver) priceOf(p policy.Policy) (*price, error) {
	var found priced
	var err error
	if age, ok := p.(policy.Calendar); ok {
		found, err = pricedAge[policy.Calendar](exact.EvaluateCalendar(s.model, float64(age)))
	} else if limits, ok := policy.LimitsOf(p, s.model.Size()); ok {
		found, err = s.evaluateLimits(limits)
	}
	if isPastLimits(err) {
		return nil, nil
	}
	return found.price, err
}

func (s *solver) evaluateLimits(l policy.Limits) (priced, error) {
	age, common := l.CommonAge()
	thresholds := slices.Clone(l.Wear)
	if thresholds == nil {
		thresholds = slices.Repeat([]float64{s.model.WearLimit}, s.model.Size())
	}
	rate, alike := s.commonRate()
	switch {
	case common && math.IsInf(age, 1):
	case common && age == 0 && s.model.Replacement == mdp.NextInspection:
		clear(thresholds)
	case alike:
		for i := range thresholds {
			thresholds[i] = min(thresholds[i], l.Age[i]*rate)
		}
	case common && slices.Min(thresholds) >= s.model.WearLimit:
		return pricedAge[policy.Age](exact.EvaluateAge(s.model, age))
	default:
		return priced{}, nil
	}
	return pricedThresholds(s.evaluate(thresholds))
}

// abandons reports whether a calendar leaves the machine failed for most of the time.
func (s *solver) abandons(age float64) bool {
	if w := s.model.Wear(); w.Failure == mdp.Evident || age*slices.Max(w.Rates) < 2*w.Limit { // no mean life is that short
		return false
	}
	outlook, err := exact.NewOutlook(s.model)
	if err != nil {
		return math.IsInf(age, 1)
	}
	life, fails := 0.0, false
	for state, share := range s.model.Start {
		if share > 0 {
			life, fails = life+share*outlook.MeanLife(state, 0), fails || outlook.EverFails(state, 0) > 0
		}
	}
	return fails && age >= 2*life
}

// leastCost is the size below which a cost has lost its digits to underflow.
const leastCost = 1e-250

// underflows reports whether a cost is above 0 in truth, but too small to hold.
// Any part that can wear is one day replaced, and a discount never quite erases that.
func (s *solver) underflows(cost float64) bool {
	m := s.model
	if cost > 0 || m.LongRun || slices.Min(m.PreventiveCost) == 0 {
		return cost > 0 && cost < leastCost
	}
	for start, share := range m.Start {
		for state, reached := range m.Reachable(start) {
			if share > 0 && reached && m.WearRates[state] > 0 {
				return true
			}
		}
	}
	return false
}

// IntervalRow gives the time to the next inspection of a part that is kept in
// a state. It holds from its wear, which is a reading, up to the next row's.
type IntervalRow struct {
	State    string  `json:"state"`
	Wear     float64 `json:"wear"`
	Interval float64 `json:"interval"`
}

func intervalRows(s *scenarios.Scenario, table mdp.IntervalTable) (rows []IntervalRow) {
	gauge := s.Gauge()
	for state, steps := range table {
		for _, step := range steps {
			rows = append(rows, IntervalRow{s.Model.States[state], gauge.Reading(step.Wear), step.Interval})
		}
	}
	return rows
}

// intervalWarnings says when the optimal policy, which has this table, might do
// better with a list that reaches further.
func intervalWarnings(s *scenarios.Scenario, table mdp.IntervalTable) (warnings []string) {
	list := s.Model.Inspections().Intervals
	if len(list) < 2 {
		return nil
	}
	for _, end := range []struct {
		interval    float64
		most, other string
	}{{list[0], "shortest", "shorter"}, {list[len(list)-1], "longest", "longer"}} {
		if slices.ContainsFunc(slices.Concat(table...), func(step mdp.IntervalStep) bool { return step.Interval == end.interval }) {
			warnings = append(warnings, fmt.Sprintf("The best interval is at times the %s of the list. Add a %s one to inspection.interval to see whether it saves more.", end.most, end.other))
		}
	}
	return warnings
}
