package sim_test

import (
	"flag"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/policy"
	"wearsim/sim"
)

var coverageSeeds = flag.Int("coverage", 0, "the seeds for each stormy model, if more than 60")

// coverageCase is a scenario, with the optimal policy and a rival.
type coverageCase struct {
	name     string
	model    *mdp.Model
	policies []policy.Policy
	costs    []float64
}

func newCoverageCase(t *testing.T, source string, set ...string) coverageCase {
	name := strings.Join(append([]string{strings.TrimSuffix(filepath.Base(source), ".yaml")}, set...), " ")
	return coverageCaseOf(t, name, load(t, source, set...))
}

func coverageCaseOf(t *testing.T, name string, m *mdp.Model) coverageCase {
	best := optimum(t, m)
	bounds, err := exact.Bounds(m)
	if err != nil {
		t.Fatal(err)
	}
	var rival policy.Policy = policy.Thresholds(bounds)
	if m.Size() == 1 { // where the cost of an age is known
		rival = policy.Age(bounds[0] / m.WearRates[0])
	}
	return coverageCase{
		name: name, model: m, policies: []policy.Policy{policy.Thresholds(best.Thresholds), rival}, costs: []float64{best.Cost, evaluate(t, m, bounds).Cost},
	}
}

// tally counts intervals, and those that held the exact value.
type tally struct{ held, all int }

func (c *tally) add(e *sim.Estimate, want, shrink float64) {
	if c.all++; math.Abs(e.Mean-want) <= shrink*e.HalfWidth() {
		c.held++
	}
}

func (c tally) share() float64 { return float64(c.held) / float64(c.all) }

func (c tally) String() string {
	if c.all == 0 {
		return fmt.Sprintf("%15s", "none")
	}
	return fmt.Sprintf("%5.1f%% of %5d", 100*c.share(), c.all)
}

// shortOf reports that so few held that, were the true share as given, fewer
// would hold with no more than this chance.
func (c tally) shortOf(share, chance float64) bool {
	return c.all > 0 && distuv.Binomial{N: float64(c.all), P: share}.CDF(float64(c.held)) < chance
}

// coverage tallies the optimal policy's cost, the rival's, and their gap. The
// last tally is of the optimal cost's interval cut to 70%: a planted error.
type coverage [4]tally

// measure runs the case once for each seed. It leaves out runs that warn or are
// refused, and gaps that are identically zero.
func (c coverageCase) measure(t *testing.T, o sim.Options, seeds int, into ...*coverage) {
	for range seeds {
		o.Seed++
		r, err := sim.Costs(t.Context(), c.model, o, c.policies...)
		if err != nil || len(r[0].Warnings)+len(r[1].Warnings) > 0 {
			if o.Estimator != sim.Paths {
				t.Fatalf("%s: error %v, results %+v", c.name, err, r)
			}
			continue
		}
		for _, tallies := range into {
			tallies[0].add(r[0].Cost, c.costs[0], 1)
			tallies[1].add(r[1].Cost, c.costs[1], 1)
			if gap := r[1].Gap(r[0]); *gap != (sim.Estimate{}) {
				tallies[2].add(gap, c.costs[1]-c.costs[0], 1)
			}
			tallies[3].add(r[0].Cost, c.costs[0], 0.7)
		}
	}
}

// The short study cannot tell 95% from 93.5%, but it does catch intervals that
// are 30% too narrow.
func TestCoverageInBrief(t *testing.T) {
	cases := []coverageCase{
		newCoverageCase(t, "example4", "discount.factor=0.85"),
		newCoverageCase(t, awkward+"one-state.yaml", "discount.factor=0.85"),
		newCoverageCase(t, plant, "discount.rate=2"),
	}
	for estimator, precision := range map[sim.Estimator]float64{sim.Paths: 0.05, sim.Cycles: 0.02, sim.Lattice: 0.005} {
		t.Run(string(estimator), func(t *testing.T) {
			t.Parallel()
			var pooled coverage
			for k, c := range cases {
				c.measure(t, sim.Options{Estimator: estimator, Precision: precision, Workers: 1, Seed: uint64(k) << 20}, 150, &pooled)
			}
			for k, tally := range pooled {
				if planted := k == 3; tally.shortOf(0.935, 1e-5) != planted || tally.held == tally.all {
					t.Errorf("tally %d holds %v", k, tally)
				}
			}
		})
	}
}

// An estimator that misses a rare part of a cost is sure of too low a figure.
func TestCoverageInStorms(t *testing.T) {
	for name, m := range stormy() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var own coverage
			coverageCaseOf(t, name, m).measure(t, sim.Options{Precision: 0.1, Workers: 1}, max(60, *coverageSeeds), &own)
			t.Log(own[:3])
			for _, tally := range own[:3] {
				if tally.shortOf(0.935, 1e-6) {
					t.Errorf("a tally holds %v", tally)
				}
			}
		})
	}
}
