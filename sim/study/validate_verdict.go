package study

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// verdict puts the conclusion into sentences.
func (v *validator) verdict() string {
	subject := "the solver"
	if v.Claims != "" {
		subject = "the claims"
	}
	failures := 0
	for _, check := range v.Checks {
		if !check.Passed {
			failures++
		}
	}

	var text []string
	say := func(format string, args ...any) { text = append(text, fmt.Sprintf(format, args...)) }
	switch {
	case failures > 0:
		say("Simulation contradicts %s in %d of %d checks.", subject, failures, len(v.Checks))
	case !v.Complete && len(v.Checks) == 0:
		return "There is no verdict: no check could be finished."
	case !v.Complete:
		say("There is no verdict: not every check could be finished. Those that were made do not contradict %s.", subject)
	case len(v.Checks) == 0:
		return "There is no verdict: the claims have too few digits for any check to fail."
	default:
		say("Simulation agrees with %s in every check.", subject)
	}
	say("The chance that right numbers fail any check is at most %.3g%%.", 100*v.FalseAlarm)

	if len(v.Fits) > 0 {
		say("The claims fit another convention: %s. If that is the one meant, choose it with --set.", strings.Join(v.Fits, ", or "))
	} else if failures > 0 && v.Claims != "" {
		say("None of the other conventions explains the claims.")
	}
	if failures > 0 {
		return strings.Join(text, " ")
	}

	if e := v.DetectableValueError; e != nil {
		say("An error of %s%% in any value checked would have been caught.", roundUp(100**e))
	}
	if e := v.DetectableThresholdError; e != nil {
		which := "any"
		if len(v.unresolved)+len(v.untried) > 0 {
			which = "any confirmed"
		}
		say("An error of %s%% of the wear limit would have been caught in %s threshold.", roundUp(100**e), which)
	}
	if len(v.unresolved) > 0 {
		say("These states' thresholds are not confirmed, since moving them changed the cost too little to tell: %s.", firstFew(v.unresolved))
	}
	if len(v.untried) > 0 {
		say("These states' thresholds were not checked: %s.", firstFew(v.untried))
	}
	return strings.Join(text, " ")
}

func firstFew(names []string) string {
	if len(names) <= 5 {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:5], ", "), len(names)-5)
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
