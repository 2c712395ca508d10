package study

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"wearsim/mdp"
	"wearsim/mdp/exact"
	"wearsim/sim"
)

const (
	// maxSimulatedValues bounds the work on a table of values over a fine grid.
	maxSimulatedValues = 250
	// pathsBudget is how many events the paths estimator gets as a second witness.
	pathsBudget = 3e6
	// leastMargin, as a share of the precision asked for, bounds a value's margin from
	// below. A nearly certain life gives an interval so narrow that it could miss by
	// an event too rare to have been drawn.
	leastMargin = 0.1
)

// valueOf returns the solver's figure for a claim.
func valueOf(m *mdp.Model, s *exact.Solution, c valueClaim) float64 {
	if m.LongRun {
		return s.Values[c.state]
	}
	return s.At(c.wear)[c.state]
}

// excess returns how far a claim lies from a figure, beyond its rounding, as a share of that figure.
func (c valueClaim) excess(figure float64) float64 {
	if beyond := math.Abs(c.value-figure) - c.slack; beyond > 0 {
		return beyond / math.Abs(figure)
	}
	return 0
}

// valuesToSimulate returns the claimed values or, if they are very many, those
// farthest from the solver's and an even spread of the rest. The choice does not
// depend on the random numbers, so it leaves the chance of a false alarm as it is.
func (v *validator) valuesToSimulate() (chosen []valueClaim) {
	n := len(v.values)
	if n <= maxSimulatedValues {
		return v.values
	}
	picked, spread := make([]bool, n), maxSimulatedValues
	if v.solution != nil {
		order, excess := make([]int, n), make([]float64, n)
		for k, c := range v.values {
			order[k], excess[k] = k, c.excess(valueOf(v.model, v.solution, c))
		}
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(excess[b], excess[a]) })
		spread /= 2
		for _, k := range order[:spread] {
			picked[k] = true
		}
	}
	for k := range spread {
		picked[k*(n-1)/(spread-1)] = true
	}
	for k, c := range v.values {
		if picked[k] {
			chosen = append(chosen, c)
		}
	}
	if v.solution != nil {
		v.notChecked("Of the %s, %d were not simulated; each of those is nearer to wearsim's own solution than one that was.", counted(n, "value"), n-len(chosen))
	} else {
		v.notChecked("Of the %s, an even spread was simulated, and %d were not checked.", counted(n, "value"), n-len(chosen))
	}
	return chosen
}

// checkValues simulates the policy from where each value is claimed.
func (v *validator) checkValues(claims []valueClaim) error {
	bySolver := 0
	for _, c := range claims {
		if v.stopped() {
			break
		}
		check, result, err := v.checkValue(c, v.options)
		if err != nil {
			return err
		}
		v.advance()
		switch {
		case v.usable(result):
			if found := check.Found; found.Mean > 0 {
				raise(&v.DetectableValueError, (found.High-found.Mean+powerQuantile*found.StdError+check.Allowance)/found.Mean)
			}
		case v.Claims != "" && v.solution != nil && !v.stopped():
			// A wrong value must not pass for want of a simulation.
			figure := valueOf(v.model, v.solution, c)
			check = v.solverCheck("value", c, figure, v.Precision*figure+solverError(v.solution, figure)+leastCost)
			bySolver++
		default:
			continue
		}
		v.Checks, v.Checked.Values = append(v.Checks, check), v.Checked.Values+1
	}
	if left := len(claims) - v.Checked.Values; left > 0 && v.stopped() {
		v.notChecked("There was no time for %s.", counted(left, "value"))
	} else if left > 0 {
		v.notChecked("There was no simulation to trust for %s.", counted(left, "value"))
	}
	if bySolver > 0 {
		v.notChecked("There was no simulation to trust for %s, so wearsim's solver stood in.", counted(bySolver, "value"))
	}
	if len(claims) == 0 || v.options.Estimator == sim.Paths || v.stopped() {
		return nil
	}
	return v.checkByPaths(claims[0])
}

// checkByPaths has the simplest estimator check a value too, as precisely as it can afford.
func (v *validator) checkByPaths(c valueClaim) error {
	o := v.options
	o.Estimator, o.Precision = sim.Paths, 0.5
	check, result, err := v.checkValue(c, o)
	if errors.Is(err, sim.ErrTooLong) || err == nil && len(result.Warnings) > 0 {
		v.warn("The paths estimator cannot be trusted on this model, so it is not among the witnesses.")
		return nil
	}
	if err != nil {
		return err
	}
	if result.Cost != nil && check.Found.Mean > 0 && result.Events < pathsBudget/2 {
		affordable := check.Found.HalfWidth() / check.Found.Mean * math.Sqrt(float64(result.Events)/pathsBudget)
		o.Precision = min(max(affordable, v.options.Precision), 0.5)
		if again, better, err := v.checkValue(c, o); err == nil && better.Cost != nil && len(better.Warnings) == 0 {
			check, result = again, better
		}
	}
	if v.advance(); v.usable(result) {
		v.Checks = append(v.Checks, check)
	}
	return nil
}

// checkValue simulates one value. Where no threshold is optimal, that of the
// best thresholds and that of the true optimum are both right.
func (v *validator) checkValue(c valueClaim, o sim.Options) (Check, *sim.Result, error) {
	check, result, err := v.simulateValue(c, false, o)
	if err == nil && !check.Passed && c.value < check.Found.Mean && v.exceptions != nil {
		if again, better, err := v.simulateValue(c, true, o); err == nil && again.Passed {
			return again, better, nil
		}
	}
	return check, result, err
}

func (v *validator) simulateValue(c valueClaim, improved bool, o sim.Options) (Check, *sim.Result, error) {
	wear, owed := c.wear, 0.0
	if mdp.Reached(wear, v.model.WearLimit) { // the part has failed, and a new one takes its place
		if wear = 0; !v.model.LongRun {
			owed = v.model.ReactiveCost[c.state]
		}
	}
	result, err := v.costFrom(c.state, wear, improved, o)
	if err != nil {
		return Check{}, nil, err
	}
	check := Check{Kind: "value", State: "mix", Wear: c.reading, Claimed: c.value, Witness: string(o.Estimator)}
	if c.state != anyStart {
		check.State = v.States[c.state]
	}
	if cost := result.Cost; cost != nil {
		check.Found = sim.Estimate{Mean: cost.Mean + owed, StdError: cost.StdError, Low: cost.Low + owed, High: cost.High + owed}
		check.Allowance = c.slack + solverError(v.solution, cost.Mean) + max(0, leastMargin*v.Precision*cost.Mean-cost.HalfWidth())
		check.Passed = c.value >= check.Found.Low-check.Allowance && c.value <= check.Found.High+check.Allowance+leastCost
	}
	return check, result, nil
}

// valueRun is all that tells the simulations of values apart.
type valueRun struct {
	state           int
	wear, precision float64
	estimator       sim.Estimator
	improved        bool
}

// costFrom simulates the policy, or its improvement where no threshold is
// optimal. Claims that need the same simulation share it.
func (v *validator) costFrom(state int, wear float64, improved bool, o sim.Options) (*sim.Result, error) {
	if v.model.LongRun {
		if _, err := v.model.Stationary(); err == nil && slices.Min(v.model.WearRates) > 0 { // the first state is forgotten
			state = anyStart
		}
	}
	run, p := valueRun{state, wear, o.Precision, o.Estimator, improved}, v.policy
	if improved {
		p = onSchedule(withExceptions{v.solution.Thresholds, v.exceptions}, v.solution.Intervals)
	}
	if v.runs[run] == nil {
		results, err := sim.CostsFrom(v.ctx, startingIn(v.model, state), wear, o, p)
		if err != nil {
			return nil, err
		}
		v.runs[run] = results[0]
	}
	return v.runs[run], nil
}

// solverCheck holds a claim against the solver's figure.
func (v *validator) solverCheck(kind string, c valueClaim, figure, tolerance float64) Check {
	return Check{
		Kind: kind, State: v.States[c.state], Wear: c.reading, Claimed: c.value, Found: sim.Estimate{Mean: figure, Low: figure, High: figure},
		Allowance: c.slack + tolerance, Witness: solverWitness, Passed: math.Abs(c.value-figure) <= c.slack+tolerance,
	}
}

// checkRelativeValues holds each state's relative values, less that at its lowest
// wear, against the solver's, and records the one that misses most. A simulated
// long-run cost does not show them.
func (v *validator) checkRelativeValues() {
	var compared, alone int
	for state := range v.States {
		own := slices.DeleteFunc(slices.Clone(v.relatives), func(c valueClaim) bool { return c.state != state })
		if len(own) < 2 || v.solution == nil {
			alone += len(slices.DeleteFunc(own, func(c valueClaim) bool { return c.value == 0 }))
			continue
		}
		base := slices.MinFunc(own, func(a, b valueClaim) int { return cmp.Compare(a.wear, b.wear) })
		origin := v.solution.At(base.wear)[state]
		var checks []Check
		for _, c := range own {
			if c != base {
				figure := v.solution.At(c.wear)[state] - origin
				c.value, c.slack = c.value-base.value, c.slack+base.slack
				scale := max(math.Abs(figure), v.model.ReactiveCost[state])
				checks = append(checks, v.solverCheck("relative-value", c, figure, (v.Precision+100*v.solution.Error)*scale))
			}
		}
		miss := func(c Check) float64 { return math.Abs(c.Claimed-c.Found.Mean) / c.Allowance }
		if compared += len(checks); len(checks) > 0 {
			v.Checks = append(v.Checks, slices.MaxFunc(checks, func(a, b Check) int { return cmp.Compare(miss(a), miss(b)) }))
		}
	}
	if v.Checked.Values += compared; compared > 0 {
		v.notChecked("Relative values are not simulated: wearsim's solver was the witness of %s, each within its own state.", counted(compared, "difference"))
	}
	if alone > 0 {
		v.notChecked("There was nothing to compare with for %s.", counted(alone, "relative value"))
	}
}
