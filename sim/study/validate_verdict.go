package study

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// verdict puts the conclusion into sentences: what was found, what was checked
// and how sharply, and what was not.
func (v *validator) verdict() string {
	subject := "the solver"
	if v.Claims != "" {
		subject = "the claims"
	}
	simulated := func(c Check) bool { return c.Witness != solverWitness && c.Witness != quadratureWitness }
	failed := slices.DeleteFunc(slices.Clone(v.Checks), func(c Check) bool { return c.Passed })
	deciding, failures, witness := v.Checks, len(failed), "Simulation"
	if failures > 0 {
		deciding = failed
	}
	if !slices.ContainsFunc(deciding, simulated) {
		witness = "Computation"
	}

	var text []string
	say := func(format string, args ...any) { text = append(text, fmt.Sprintf(format, args...)) }
	switch {
	case failures > 0:
		say("%s contradicts %s in %d of %d checks.", witness, subject, failures, len(v.Checks))
	case len(v.Checks) == 0 && (!v.Complete || len(v.values) > 0):
		say("There is no verdict: no check could be finished.")
	case !v.Complete:
		say("There is no verdict: not every check could be finished. Those that were made do not contradict %s.", subject)
	case len(v.Checks) == 0:
		say("There is no verdict: the claims say too little, or have too few digits, for any check to fail.")
	default:
		say("%s agrees with %s in every check.", witness, subject)
	}
	say("It checked %s.", v.Checked.counts())
	if slices.ContainsFunc(v.Checks, simulated) {
		say("The chance that right numbers fail any check is at most %.3g%%.", 100*v.FalseAlarm)
	}
	if failures == 0 {
		if e := v.DetectableValueError; e != nil {
			say("An error of %s%% in any value simulated would have been caught.", roundUp(100**e))
		}
		if e := v.DetectableThresholdError; e != nil {
			say("An error of %s%% of the range of wear would have been caught in any confirmed threshold.", roundUp(100**e))
		}
		if v.Checked.Decisions > 0 {
			say("A decision may be off by one cell of its grid.")
		}
	}
	return strings.Join(slices.Concat(text, v.reach, v.Checked.NotChecked), " ")
}

// counts returns "2 values, 2 thresholds and no decisions".
func (c *Coverage) counts() string {
	values, thresholds, decisions := counted(c.Values, "value"), counted(c.Thresholds, "threshold"), counted(c.Decisions, "decision")
	if c.Intervals > 0 {
		return fmt.Sprintf("%s, %s, %s and %s", values, thresholds, decisions, counted(c.Intervals, "interval"))
	}
	return fmt.Sprintf("%s, %s and %s", values, thresholds, decisions)
}

// counted returns "no values", "1 value" or "2 values".
func counted(n int, noun string) string {
	switch n {
	case 0:
		return "no " + noun + "s"
	case 1:
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func statesNamed(names []string) string {
	if len(names) == 1 {
		return "state " + names[0]
	}
	return "the states " + firstFew(names)
}

func quoted(names []string) string {
	names = slices.Clone(names)
	for k, name := range names {
		names[k] = strconv.Quote(clipped(name))
	}
	return firstFew(names)
}

func firstFew(names []string) string {
	const few = 12
	if len(names) <= few {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:few], ", "), len(names)-few)
}

// roundUp writes x with two significant digits, and never as less than it is.
func roundUp(x float64) string {
	if x <= 0 {
		return "0"
	}
	digits := 1 - int(math.Floor(math.Log10(x)))
	scale := math.Pow(10, float64(digits))
	return strconv.FormatFloat(math.Ceil(x*scale)/scale, 'f', max(digits, 0), 64)
}
