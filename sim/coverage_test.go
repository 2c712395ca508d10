package sim_test

import (
	"flag"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/policy"
	"wearsim/sim"
)

var coverageSeeds = flag.Int("coverage", 0, "run the full coverage study, with this many seeds for each scenario and precision")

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

// TestCoverageInFull is the study behind docs/performance.md.
func TestCoverageInFull(t *testing.T) {
	if *coverageSeeds == 0 {
		t.Skip("takes some minutes; run it with -coverage 250")
	}
	files, _ := filepath.Glob(awkward + "*.yaml")
	var cases []coverageCase
	for _, source := range slices.Concat([]string{"example1", "example2", "example3", "example4", "counterexample", plant}, files) {
		cases = append(cases, newCoverageCase(t, source))
	}
	for _, convention := range conventions[1:] {
		cases = append(cases, newCoverageCase(t, "example4", convention...))
	}
	cases = append(cases, newCoverageCase(t, "example3", conventions[3]...), newCoverageCase(t, awkward+"rare-failure.yaml", conventions[2][0]))
	cases = append(cases, newCoverageCase(t, plant, conventions[0]...), newCoverageCase(t, awkward+"idle.yaml", conventions[0]...))

	for estimator, precisions := range map[sim.Estimator][]float64{sim.Paths: {0.1, 0.015}, sim.Cycles: {0.1, 0.007}, sim.Lattice: {0.1, 0.001}} {
		t.Run(string(estimator), func(t *testing.T) {
			t.Parallel()
			var pooled coverage
			byPrecision := make([]coverage, len(precisions))
			for k, c := range cases {
				var own coverage
				for p, precision := range precisions {
					o := sim.Options{Estimator: estimator, Precision: precision, Workers: 1, Seed: uint64(2*k+p) << 20}
					c.measure(t, o, *coverageSeeds, &own, &byPrecision[p], &pooled)
				}
				t.Logf("%v  %s", own[:3], c.name)
				for _, tally := range own[:3] {
					if tally.shortOf(0.935, 1e-4/float64(9*len(cases))) {
						t.Errorf("%s falls short by more than chance explains: %v", c.name, tally)
					}
				}
			}
			for p, precision := range precisions {
				t.Logf("%v  all at precision %g", byPrecision[p][:3], precision)
			}
			t.Logf("%v  all: optimal, rival, gap", pooled[:3])
			for _, tally := range pooled[:3] {
				if tally.share() < 0.935 || tally.share() > 0.97 {
					t.Errorf("the pooled coverage is %v", tally)
				}
			}
		})
	}
}
