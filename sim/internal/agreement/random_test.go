package agreement

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/mdp/mdptest"
	"wearsim/policy"
	"wearsim/scenarios"
	"wearsim/sim"
)

// The brief study has so many models, and gives the slow paths estimator a few.
const briefModels, briefPaths = 30, 5

var (
	models    = flag.Int("models", briefModels, "the number of random models; 300 is the full study")
	first     = flag.Uint64("first", 0, "the seed of the first model")
	wide      = flag.Bool("wide", false, "draw models whose numbers lie far apart, and pass over those that are refused")
	precision = flag.Float64("precision", 0.02, "the precision at which each run stops")
	repeats   = flag.Int("repeats", 1, "the runs of each model, on different random numbers")
)

// exactCosts returns the optimal policy, and then random thresholds, an age and,
// where the model allows one, a calendar. Their limits are often round, 0 or "never".
func exactCosts(m *mdp.Model, seed uint64) (all []known, err error) {
	random := rand.New(rand.NewPCG(seed, 1))
	share := func() float64 {
		if random.IntN(3) == 0 {
			return float64(random.IntN(11)) / 10
		}
		return 0.2 + 0.8*random.Float64()
	}
	// A solver's estimate of its error is not a bound.
	add := func(name string, p policy.Policy, cost float64, values []float64, relativeError float64) {
		all = append(all, known{name, p, cost, (1e-8 + 5*relativeError) * slices.Max(values)})
	}

	s, err := exact.Solve(m)
	if err != nil {
		return nil, fmt.Errorf("optimal: %w", err)
	}
	add("optimal", thresholdPolicy(s.Thresholds, s.Intervals), s.Cost, s.Values, s.Error)

	thresholds := make([]float64, m.Size())
	for i := range thresholds {
		thresholds[i] = share() * m.WearLimit
	}
	if s, err = exact.Evaluate(m, thresholds); err != nil {
		return nil, fmt.Errorf("thresholds %v: %w", thresholds, err)
	}
	add("thresholds", thresholdPolicy(thresholds, s.Intervals), s.Cost, s.Values, s.Error)

	life := 2 * m.WearLimit / (m.WearRates[0] + slices.Max(m.WearRates))
	age, single := 1.5*share()*life, m
	if intervals := m.InspectionIntervals; intervals != nil {
		single = m.WithInterval(intervals[random.IntN(len(intervals))])
		if interval := single.Inspections().Mean(); random.IntN(2) == 0 {
			age = math.Ceil(age/interval) * interval
		}
	}
	var byAge policy.Policy = policy.Age(age)
	if m.Inspections().Chosen() {
		byAge = atInterval(byAge, single.Inspections().Mean(), m.Size())
	}
	a, err := exact.EvaluateAge(single, age)
	if err != nil {
		return nil, fmt.Errorf("age %v: %w", age, err)
	}
	add("age", byAge, a.Cost, a.Values, a.Error)

	calendar := policy.Calendar(2 * share() * life)
	if calendar == 0 {
		calendar = policy.Calendar(math.Inf(1))
	}
	if calendar.Check(m) == nil {
		if a, err = exact.EvaluateCalendar(m, float64(calendar)); err != nil {
			return nil, fmt.Errorf("calendar %v: %w", calendar, err)
		}
		add("calendar", calendar, a.Cost, a.Values, a.Error)
	}
	return all, nil
}

// coverage counts intervals, those that held the exact value, and those that
// would have at half their width, which is a planted error.
type coverage struct{ all, held, heldByHalf int }

// add passes over an interval that is as fine as the solver's error, as where
// nothing is left to chance.
func (c *coverage) add(e *sim.Estimate, want, slack float64) {
	if e.StdError <= 3*slack {
		return
	}
	c.all++
	if e.Low <= want && want <= e.High {
		c.held++
	}
	if math.Abs(e.Mean-want) <= e.HalfWidth()/2 {
		c.heldByHalf++
	}
}

func (c *coverage) String() string {
	return fmt.Sprintf("%.1f%% of %d", 100*float64(c.held)/float64(c.all), c.all)
}

// study sums up one estimator's runs.
type study struct {
	costs, gaps           coverage
	byPolicy              map[string]*coverage
	runs, warned, refused int
}

func (s *study) run(t *testing.T, name string, m *mdp.Model, o sim.Options, all []known) {
	var policies []policy.Policy
	for _, k := range all {
		policies = append(policies, k.policy)
	}
	ctx := t.Context()
	if *wide {
		var release context.CancelFunc
		ctx, release = context.WithTimeout(ctx, 2*time.Second)
		defer release()
	}
	results, err := sim.Costs(ctx, m, o, policies...)
	if *wide && errors.Is(err, sim.ErrTooLong) {
		s.refused++
		return
	} else if err != nil {
		t.Errorf("%s, %s: %v", name, o.Estimator, err)
		return
	}

	trusted := func(r *sim.Result) bool { return r.Cost != nil && len(r.Warnings) == 0 }
	for at, k := range all {
		r := results[at]
		if s.runs++; !trusted(r) {
			s.warned++
			continue
		}
		if !k.agrees(r.Cost) {
			text, _ := json.Marshal(&scenarios.Scenario{Model: m})
			t.Errorf("%s, %s, %s %+v: simulated %.9g with standard error %.2g, exact %.9g\n%s",
				name, o.Estimator, k.name, k.policy, r.Cost.Mean, r.Cost.StdError, k.cost, text)
		}
		if s.byPolicy[k.name] == nil {
			s.byPolicy[k.name] = new(coverage)
		}
		s.byPolicy[k.name].add(r.Cost, k.cost, k.slack)
		s.costs.add(r.Cost, k.cost, k.slack)
		if at > 0 && trusted(results[0]) {
			s.gaps.add(r.Gap(results[0]), k.cost-all[0].cost, k.slack+all[0].slack)
		}
	}
}

// judge allows for chance. The intervals of one run share random numbers, so the
// binomial limits count only half of them.
func (s *study) judge(t *testing.T, estimator sim.Estimator) {
	t.Logf("%s: costs %v, gaps %v; %d of %d costs warned, and %d runs were refused", estimator, &s.costs, &s.gaps, s.warned, s.runs, s.refused)
	for _, name := range slices.Sorted(maps.Keys(s.byPolicy)) {
		t.Logf("  %-10s %v", name, s.byPolicy[name])
	}
	atMost := func(held, all int, share float64) float64 {
		return distuv.Binomial{N: float64(all / 2), P: share}.CDF(float64(held / 2))
	}
	for name, c := range map[string]coverage{"costs": s.costs, "gaps": s.gaps} {
		if atMost(c.held, c.all, 0.935) < 1e-5 || atMost(c.all-c.held, c.all, 0.03) < 1e-5 {
			t.Errorf("%s: the intervals of %s hold %v", estimator, name, &c)
		}
	}
	if c := s.costs; c.all > 500 && atMost(c.heldByHalf, c.all, 0.935) >= 1e-5 {
		t.Errorf("%s: intervals of half the width would pass too: they hold %d of %d", estimator, c.heldByHalf, c.all)
	}
	if !*wide && s.warned > s.runs/20 {
		t.Errorf("%s: %d of %d costs came with a warning", estimator, s.warned, s.runs)
	}
}

func TestRandomModels(t *testing.T) {
	draw := mdptest.Moderate
	if *wide {
		draw = mdptest.Wide
	}
	studies := map[sim.Estimator]*study{}
	for _, estimator := range estimators() {
		studies[estimator] = &study{byPolicy: map[string]*coverage{}}
	}
	for seed := *first; seed < *first+uint64(*models); seed++ {
		m, name := draw(seed), fmt.Sprintf("model %d", seed)
		all, err := exactCosts(m, seed)
		if err != nil {
			if !*wide || !errors.Is(err, exact.ErrTooLarge) {
				t.Errorf("%s: %v", name, err)
			}
			continue
		}
		for _, k := range all[1:] {
			// A calendar pays no fees, and with evident failures thresholds may not be best.
			if k.cost < all[0].cost-k.slack-all[0].slack && k.name != "calendar" && (k.name != "age" || m.Failure == mdp.Hidden) {
				t.Errorf("%s: %s %+v costs %.9g, less than the optimum's %.9g", name, k.name, k.policy, k.cost, all[0].cost)
			}
		}
		for estimator, s := range studies {
			if estimator == sim.Paths && *models == briefModels && seed >= *first+briefPaths {
				continue
			}
			for repeat := range uint64(*repeats) {
				s.run(t, name, m, sim.Options{Estimator: estimator, Precision: *precision, Seed: seed<<16 + repeat}, all)
			}
		}
	}
	for _, estimator := range estimators() {
		studies[estimator].judge(t, estimator)
	}
}
