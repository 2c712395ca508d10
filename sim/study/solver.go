package study

import (
	"math"
	"slices"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/policy"
)

// solver gives the exact answers about one model. It is the one place where a
// study picks a solver, and it is not safe for concurrent use.
type solver struct {
	model   *mdp.Model
	optimum *exact.Solution
}

// solverFor returns the solver of a checked model.
func solverFor(m *mdp.Model) *solver { return &solver{model: m} }

// optimal returns the optimal policy, which it finds only once.
func (s *solver) optimal() (_ *exact.Solution, err error) {
	if s.optimum == nil {
		s.optimum, err = exact.Solve(s.model)
	}
	return s.optimum, err
}

func (s *solver) bounds() ([]float64, error) { return exact.Bounds(s.model) }

func (s *solver) evaluate(thresholds []float64) (*exact.Solution, error) {
	return exact.Evaluate(s.model, thresholds)
}

// bestConstant is the optimal policy itself where there is only one state.
func (s *solver) bestConstant() (*exact.Solution, error) {
	if s.model.Size() == 1 {
		return s.optimal()
	}
	return exact.BestConstant(s.model)
}

// commonRate returns the rate at which every state wears, if there is one. An
// age is then a constant limit by another name.
func (s *solver) commonRate() (rate float64, ok bool) {
	rates := s.model.Wear().Rates
	return rates[0], rates[0] > 0 && slices.Min(rates) == slices.Max(rates)
}

// evaluateLimits returns nil for limits that have no exact cost.
func (s *solver) evaluateLimits(l policy.Limits) (*exact.Solution, error) {
	age, common := l.CommonAge()
	thresholds := slices.Clone(l.Wear)
	if thresholds == nil {
		thresholds = slices.Repeat([]float64{s.model.WearLimit}, s.model.Size())
	}
	if !common || !math.IsInf(age, 1) {
		rate, alike := s.commonRate()
		if always := age == 0 && s.model.Replacement == mdp.NextInspection; !common || !alike && !always {
			return nil, nil
		}
		for i := range thresholds {
			thresholds[i] = min(thresholds[i], age*rate)
		}
	}
	return s.evaluate(thresholds)
}
