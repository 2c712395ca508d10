// Package sim estimates the expected discounted cost of a policy by
// simulation, with a confidence interval.
//
// It is the solver's witness: it reads the same [mdp.Model], and uses nothing
// that a solver computes. The rules of a period are stated once, in the loop
// behind [Paths] and [Trace]; the faster estimators are tested against it.
//
// Every estimator fills 32 independent slots, and an interval is Student's t
// over them. Slot k of every policy draws on the same random numbers, so the
// gap between two policies has an interval of its own. A run goes on until
// each interval is narrow enough. The same model, policy, options and seed give
// the same result for any number of workers, unless the context ends first.
package sim
