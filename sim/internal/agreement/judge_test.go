package agreement

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"wearsim/sim"
)

// finding sets one simulated cost, or gap, beside the exact one.
type finding struct {
	known
	sim.Estimate
	gap bool
}

// miss is in standard errors, after the solver's slack.
func (f finding) miss() float64 {
	beyond := math.Abs(f.Mean-f.cost) - f.slack
	if beyond <= 0 {
		return 0
	}
	return beyond / f.StdError
}

// coverage counts intervals, and those that held the exact value. It sets aside
// those that are as fine as the solver's error, as where nothing is left to chance.
type coverage struct{ all, held, tooFine int }

func (c *coverage) add(f finding) {
	if f.StdError <= 3*f.slack {
		c.tooFine++
		return
	}
	if c.all++; f.Low <= f.cost && f.cost <= f.High {
		c.held++
	}
}

func (c coverage) String() string {
	if c.all == 0 {
		return fmt.Sprintf("none (%d too fine to judge)", c.tooFine)
	}
	return fmt.Sprintf("%.1f%% of %d (%d too fine to judge)", 100*float64(c.held)/float64(c.all), c.all, c.tooFine)
}

// evidence is what some runs found.
type evidence struct {
	// findings leaves out the costs that came with a warning.
	findings     []finding
	runs, warned int
}

func (e evidence) coverage(of func(finding) bool) (c coverage) {
	for _, f := range e.findings {
		if of(f) {
			c.add(f)
		}
	}
	return c
}

func isGap(f finding) bool  { return f.gap }
func isCost(f finding) bool { return !f.gap }

// standard is what a study must show.
type standard struct {
	// The pooled coverage of costs, and that of gaps, lies from low to high.
	low, high float64
	// warned is the share of runs that may warn.
	warned float64
}

// unlikely reports that chance does not explain as many as count of all, if each
// has the given chance. Things come in clusters of the given size, which at worst
// stand or fall together.
func unlikely(count, all, cluster int, chance float64) bool {
	return count >= cluster && distuv.Binomial{N: float64(all / cluster), P: chance}.Survival(float64(count/cluster-1)) < 1e-6
}

// faults lists the ways in which evidence falls short of the standard by more than
// chance explains. No unwarned estimate may miss by the given standard errors.
func (s standard) faults(e evidence, farthest float64) (faults []string) {
	for _, f := range e.findings {
		if !(f.miss() < farthest) {
			faults = append(faults, fmt.Sprintf("%s: simulated %.10g with standard error %.2g, exact %.10g: a miss of %.1f", f.name, f.Mean, f.StdError, f.cost, f.miss()))
		}
	}
	for name, c := range map[string]coverage{"costs": e.coverage(isCost), "gaps": e.coverage(isGap)} {
		// The intervals of one run share random numbers, which about doubles the variance.
		if unlikely(c.all-c.held, c.all, 2, 1-s.low) || unlikely(c.held, c.all, 2, s.high) {
			faults = append(faults, fmt.Sprintf("the intervals of %s hold %v", name, c))
		}
	}
	if unlikely(e.warned, e.runs, 1, s.warned) {
		faults = append(faults, fmt.Sprintf("%d of %d runs warned", e.warned, e.runs))
	}
	return faults
}

// narrowed plants an error: it multiplies each interval's width by a factor.
func (e evidence) narrowed(factor float64) evidence {
	e.findings = slices.Clone(e.findings)
	for k := range e.findings {
		f := &e.findings[k]
		f.Low, f.High, f.StdError = f.Mean-factor*(f.Mean-f.Low), f.Mean+factor*(f.High-f.Mean), factor*f.StdError
	}
	return e
}

func TestTheJudgeCatchesPlantedErrors(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	honest := func() evidence {
		e := evidence{runs: 3000, warned: 30}
		for k := range 9000 {
			mean := random.NormFloat64()
			e.findings = append(e.findings, finding{Estimate: sim.Estimate{Mean: mean, StdError: 1, Low: mean - 1.96, High: mean + 1.96}, gap: k%3 == 0})
		}
		return e
	}
	if faults := wideStandard.faults(honest(), limit); faults != nil {
		t.Errorf("honest intervals fail: %q", faults)
	}
	for name, plant := range map[string]func(*evidence){
		"intervals a fifth too narrow": func(e *evidence) { *e = e.narrowed(0.8) },
		"intervals half too wide":      func(e *evidence) { *e = e.narrowed(1.5) },
		"one far miss":                 func(e *evidence) { e.findings[7].Mean = 8 },
		"one miss with no error":       func(e *evidence) { e.findings[7].Estimate = sim.Estimate{Mean: 1e-9} },
		"one NaN":                      func(e *evidence) { e.findings[7].Mean = math.NaN() },
		"warnings in 4% of runs":       func(e *evidence) { e.warned = 120 },
		"a bias in the gaps alone": func(e *evidence) {
			for k := 0; k < len(e.findings); k += 3 {
				e.findings[k].cost = 1
			}
		},
	} {
		e := honest()
		if plant(&e); wideStandard.faults(e, limit) == nil {
			t.Errorf("%s: no fault is found", name)
		}
	}
}
