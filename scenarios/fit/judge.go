package fit

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"wearsim/scenarios"
	"wearsim/scenarios/fit/internal/markov"
	"wearsim/scenarios/internal/text"
)

// A log contradicts the chain only if the evidence is beyond chance and the
// difference is large enough to matter: a million rows show any trifle.
const (
	memoryScoreLimit = 4.5
	memoryGapLimit   = 0.05
	misfitLimit      = 0.01
	// fewVisits leaves an exit rate uncertain by a factor of two or more.
	fewVisits = 10
	// With fewPeriods, increments overlap too much for blocks of time to be independent.
	fewPeriods = 8
)

// judgeChain says where the environment's log contradicts the chain, or is too thin for it.
func (r *Result) judgeChain(env *environment, chain *markov.Fit) {
	r.judgeKind(env, chain)
	r.judgeMemory(env)
	where := func(test func(i int) bool) string { return stateList(env.names, test) }
	if states := where(func(i int) bool { return chain.Divergent[i] }); states != "" {
		env.warnf("the likelihood has no finite maximum: the snapshots fit ever better as moves out of %s get faster. The rates given are only where the search stopped; log more often, or use fewer states", states)
	}
	if states := where(func(i int) bool { return chain.TooFast[i] && !chain.Divergent[i] }); states != "" {
		env.warnf("the snapshots are too far apart to put an upper limit on the rates out of %s; log more often or for longer, or use fewer states", states)
	}
	if !chain.Converged {
		env.warnf("the search for the most likely rates ran out of steps before it settled, so the rates may be off; use fewer states")
	}
	if chain.Misfit > misfitLimit {
		env.warnf("no chain in continuous time explains the moves from one row to the next: the best one misplaces %.0f%% of them. The environment may follow a schedule, or drift smoothly through its states; treat the rates as rough", 100*chain.Misfit)
	}
	if chain.Inexact && !slices.Contains(chain.Divergent, true) {
		env.notef("the matrix logarithm of the observed moves is no generator, which chance alone can cause; the rates are the most likely ones that are not negative")
	}

	if len(env.names) == 1 {
		env.warnf("the environment never changes, so the scenario has one state; check that this is the right column")
		return
	}
	if states := where(func(i int) bool { return float64(r.States[i].Visits) < fewVisits*env.copies }); states != "" {
		env.warnf("hardly visited, fewer than %d times: %s. Rates for such a state are rough; check its spelling, merge it with another, or log for longer", fewVisits, states)
	}
	if states := where(func(i int) bool { return r.States[i].Exit.Value == 0 }); states != "" {
		env.warnf("the log never leaves %s, so in the scenario the environment stays there for ever; if it does not, log for longer or edit the generator", states)
	}
}

// judgeKind notices a log of every change that is read as snapshots, and the reverse.
func (r *Result) judgeKind(env *environment, chain *markov.Fit) {
	m, repeats := len(env.names), 0.0
	for i := range m {
		repeats += chain.Counts[i*m+i]
	}
	changes := floats.Sum(chain.Counts) - repeats
	switch {
	case changes < fewVisits:
	case !r.Environment.EveryChange && !env.even && repeats <= float64(env.Units):
		env.warnf("nearly every row has another state than the one before, as in a list of changes; if it is one, add --every-change")
	case r.Environment.EveryChange && env.even && repeats > changes/4:
		env.warnf("the rows are evenly spaced and often repeat the state, as snapshots do; if the state can change between rows, --every-change makes the rates too low")
	}
}

func excess(l Lag) float64  { return l.Observed - l.Fitted }
func byExcess(a, b Lag) int { return cmp.Compare(excess(a), excess(b)) }

// seasonal reports whether the environment has a longer memory than the chain.
func (e EnvironmentFit) seasonal() bool {
	return e.MemoryScore > memoryScoreLimit && slices.ContainsFunc(e.Autocorrelation, func(l Lag) bool { return excess(l) > memoryGapLimit })
}

func (r *Result) judgeMemory(env *environment) {
	lags, score := r.Environment.Autocorrelation, r.Environment.MemoryScore
	if len(lags) == 0 {
		return
	}
	evidence := func(l Lag) string {
		lag := fmt.Sprintf("%.3g", l.Time)
		if env.timeUnit != "" {
			lag = scenarios.Units{Time: env.timeUnit}.Duration(round(l.Time, 3))
		}
		return fmt.Sprintf("the state's autocorrelation at a lag of %s is %.2f in the log and %.2f in the chain", lag, l.Observed, max(l.Fitted, 0))
	}
	if worst := slices.MaxFunc(lags, byExcess); r.Environment.seasonal() {
		env.warnf("the environment has a longer memory than a Markov chain, as seasons or a trend would give it: %s. Real lives will vary more than the chain makes them, and the intervals are too narrow; fit each season apart before you trust a threshold", evidence(worst))
	} else if worst := slices.MinFunc(lags, byExcess); score < -memoryScoreLimit && excess(worst) < -memoryGapLimit {
		env.warnf("the environment is more regular than a Markov chain, as a daily cycle or a schedule would make it: %s. Real lives may vary less than the model's; average the log over whole cycles", evidence(worst))
	}
}

// stateList names the states that pass a test, or returns "" if none does.
func stateList(names []string, test func(i int) bool) string {
	var chosen []string
	for i, name := range names {
		if test(i) {
			chosen = append(chosen, text.Quote(name))
		}
	}
	switch len(chosen) {
	case 0:
		return ""
	case 1:
		return "state " + chosen[0]
	}
	return "states " + strings.Join(chosen, ", ")
}
