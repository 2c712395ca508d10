package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"wearsim/mdp"
	"wearsim/policy"
	"wearsim/policy/kind"
	"wearsim/sim"
	"wearsim/sim/study/internal/tune"
)

// exactTolerance is the share of an exact cost to within which it is minimized.
const exactTolerance = 1e-6

// candidate is one way to follow a spec: at one interval, and with one value
// for each parameter.
type candidate struct {
	priced
	solver *solver
	values []float64
}

// search finds the best candidate of one spec. If ctx ends first, its methods
// return the best so far, which may be nil, with ctx's error.
type search struct {
	ctx  context.Context
	spec kind.Spec
	// simulation is nil for a search by the solver alone.
	simulation *sim.Options
	// runs counts the simulations so far.
	runs int
}

// choices returns the solver of each model on which the spec may be followed,
// the most promising first. A search passes over those whose optimum is already too dear.
func (f *search) choices(s *solver) []*solver {
	if f.spec.Kind.SetsInspections {
		return []*solver{s}
	}
	return slices.SortedStableFunc(slices.Values(s.singles), func(a, b *solver) int { return cmp.Compare(a.floor(), b.floor()) })
}

// bySolver returns [errNoExactCost] if it meets a choice between policies that it cannot price.
func (f *search) bySolver(s *solver) (best *candidate, err error) {
	choices := f.choices(s)
	for _, choice := range choices {
		if best != nil && choice.floor() >= best.price.cost {
			break
		}
		c, err := f.tuned(choice, f.exactCosts(choice), exactTolerance)
		switch {
		case c == nil:
			return best, err
		case c.price == nil && len(choices) > 1:
			return nil, errNoExactCost
		case best == nil || c.price.cost < best.price.cost:
			best = c
		}
		if err != nil {
			return best, err
		}
	}
	return best, nil
}

// bySimulation tunes on random numbers that no reported cost is drawn from, so
// that the winner's luck does not follow it into its score.
func (f *search) bySimulation(s *solver, o sim.Options) (*candidate, error) {
	f.simulation = &o
	var finalists []*candidate
	costs := f.simulatedCosts(s.model, func(index []float64) (policy.Policy, error) { return finalists[int(index[0])].on(s.model), nil })
	choices, ceiling := f.choices(s), math.Inf(1)
	for k, choice := range choices {
		if k > 0 && choice.floor() >= ceiling {
			break
		}
		c, err := f.tuned(choice, f.simulatedCosts(choice.model, func(values []float64) (policy.Policy, error) {
			found, err := f.find(choice, values)
			return found.policy, err
		}), o.Precision)
		if k > 0 && f.isStop(err) {
			return finalists[0], err
		}
		if err != nil || len(choices) == 1 {
			return c, err
		}
		finalists = append(finalists, c)
		rough, err := costs([][]float64{{float64(k)}}, max(o.Precision, 0.01))
		if err != nil {
			return finalists[0], err
		}
		ceiling = min(ceiling, rough[0].Mean+2*rough[0].HalfWidth)
	}
	best, err := tune.Cheapest(len(finalists), costs, o.Precision)
	return finalists[best], err
}

// tuned returns the best candidate on one model.
func (f *search) tuned(s *solver, costs tune.Objective, tolerance float64) (*candidate, error) {
	var values []float64
	var ranges []tune.Range
	for _, p := range f.spec.Parameters {
		values, ranges = append(values, p.Low), append(ranges, tune.Range{Low: p.Low, High: p.High})
	}
	var stopped error
	if f.spec.Tuned() {
		if values, stopped = tune.Minimize(ranges, costs, tolerance); stopped != nil && !f.isStop(stopped) {
			return nil, stopped
		}
	} else if f.simulation == nil && f.ctx.Err() != nil {
		return nil, f.ctx.Err()
	}
	found, err := f.find(s, values)
	if f.isStop(err) && found.policy != nil {
		stopped, err = err, nil
	}
	if err == nil && found.price == nil {
		found.price, err = s.priceOf(found.policy)
	}
	if err != nil {
		return nil, err
	}
	return &candidate{found, s, values}, stopped
}

func (f *search) isStop(err error) bool { return err != nil && errors.Is(err, f.ctx.Err()) }

// find returns the policy for some values, with its price if that came on the way.
func (f *search) find(s *solver, values []float64) (priced, error) {
	asked := &helper{search: f, solver: s}
	p, err := f.spec.Find(asked, values...)
	return priced{p, asked.price}, f.atValues(values, err)
}

// atValues names the parameters' values at which an expression gave NaN.
func (f *search) atValues(values []float64, err error) error {
	if !errors.Is(err, kind.ErrNaN) || len(values) == 0 {
		return err
	}
	settings := make([]string, len(values))
	for k, p := range f.spec.Parameters {
		settings[k] = fmt.Sprintf("%s = %g", p.Name, values[k])
	}
	return fmt.Errorf("with %s, %w", strings.Join(settings, " and "), err)
}

func (f *search) exactCosts(s *solver) tune.Objective {
	// Many values give one policy, as when thresholds are held within the range.
	known := map[string]*price{}
	return func(points [][]float64, _ float64) (costs []tune.Cost, err error) {
		for _, values := range points {
			if err := f.ctx.Err(); err != nil {
				return costs, err
			}
			found, err := f.find(s, values)
			if err != nil {
				return nil, err
			}
			limits, ok := policy.LimitsOf(found.policy, s.model.Size())
			key := fmt.Sprint(limits)
			if ok && known[key] == nil {
				known[key], err = s.priceOf(limits)
			}
			if !ok || known[key] == nil {
				return nil, cmp.Or(err, errNoExactCost)
			}
			costs = append(costs, tune.Cost{Mean: known[key].cost})
		}
		return costs, nil
	}
}

// simulatedCosts scores the policies that some points stand for, on common random numbers.
func (f *search) simulatedCosts(m *mdp.Model, policyAt func([]float64) (policy.Policy, error)) tune.Objective {
	// tuningStream, the first bits of π's fraction, sets the seed apart from any that a user counts up to.
	const tuningStream, together = 0x243F6A8885A308D3, 9
	return func(points [][]float64, precision float64) (costs []tune.Cost, err error) {
		o := *f.simulation
		o.Seed, o.Precision, o.Confidence, o.Progress = o.Seed^tuningStream, precision, 0.95, nil
		for batch := range slices.Chunk(points, together) {
			if err := f.ctx.Err(); err != nil {
				return costs, err
			}
			policies := make([]policy.Policy, len(batch))
			for k, point := range batch {
				if policies[k], err = policyAt(point); err != nil {
					return nil, err
				}
			}
			results, err := sim.Costs(f.ctx, m, o, policies...)
			if err = cmp.Or(err, f.ctx.Err()); err != nil {
				return costs, err
			}
			for k, result := range results {
				if err := kind.Fault(policies[k]); err != nil {
					return nil, err
				}
				costs = append(costs, tune.Cost{Mean: result.Cost.Mean, HalfWidth: result.Cost.HalfWidth()})
			}
			if f.runs++; f.simulation.Progress != nil {
				f.simulation.Progress(sim.Progress{Task: "tuning the " + f.spec.Kind.Name, Done: 1 - math.Exp(-float64(f.runs)/20)})
			}
		}
		return costs, nil
	}
}

// on returns the policy to follow on the model as the user gave it.
func (c *candidate) on(m *mdp.Model) policy.Policy {
	if c.solver.model == m {
		return c.policy
	}
	always := []mdp.IntervalStep{{Interval: c.solver.model.Inspections().Mean()}}
	return policy.Scheduled{Policy: c.policy, Intervals: slices.Repeat(mdp.IntervalTable{always}, m.Size())}
}

// helper is the [kind.Solver] that a search lends to its spec. Past the
// solver's limits it searches by simulation, where that is allowed.
type helper struct {
	*search
	solver *solver
	// price is that of the policy that it has found, if any.
	price *price
}

func (h *helper) Model() *mdp.Model          { return h.solver.model }
func (h *helper) Bounds() ([]float64, error) { return h.solver.bounds() }

func (h *helper) Optimal() (policy.Policy, error) {
	found, err := pricedThresholds(h.solver.optimal())
	h.price = found.price
	return found.policy, err
}

func (h *helper) BestAge() (policy.Policy, error) {
	return h.best(h.solver.bestAge, func() (policy.Policy, error) { return sim.BestAge(h.ctx, h.Model(), *h.simulation) })
}

func (h *helper) BestConstant() (policy.Policy, error) {
	return h.best(h.solver.bestConstant, func() (policy.Policy, error) {
		return h.simulate(tune.Range{High: h.Model().WearLimit}, func(limit float64) policy.Policy { return policy.Constant(limit) })
	})
}

func (h *helper) BestCalendar() (policy.Policy, error) {
	return h.best(h.solver.bestCalendar, func() (policy.Policy, error) {
		wear := h.Model().Wear()
		rates := slices.DeleteFunc(slices.Clone(wear.Rates), func(rate float64) bool { return rate == 0 })
		if len(rates) == 0 {
			return policy.Calendar(math.Inf(1)), nil
		}
		ages := tune.Range{Low: wear.Limit / slices.Max(rates) / 100, High: 3 * wear.Limit / slices.Min(rates)}
		return h.simulate(ages, func(age float64) policy.Policy { return policy.Calendar(age) })
	})
}

func (h *helper) best(exactly func() (priced, error), bySimulation func() (policy.Policy, error)) (policy.Policy, error) {
	found, err := exactly()
	switch {
	case !isPastLimits(err):
		h.price = found.price
		return found.policy, err
	case h.simulation == nil:
		return nil, fmt.Errorf("%w (%w)", errNoExactCost, err)
	}
	return bySimulation()
}

// simulate returns the cheapest policy of a family with one parameter.
func (h *helper) simulate(r tune.Range, policyAt func(float64) policy.Policy) (policy.Policy, error) {
	costs := h.simulatedCosts(h.Model(), func(x []float64) (policy.Policy, error) { return policyAt(x[0]), nil })
	best, err := tune.Minimize([]tune.Range{r}, costs, h.simulation.Precision)
	return policyAt(best[0]), err
}
