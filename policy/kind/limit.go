package kind

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"wearsim/mdp"
	"wearsim/scenarios/number"
)

func isNever(text string) bool {
	return slices.Contains([]string{"never", "inf", "infinity", "∞"}, strings.ToLower(strings.TrimSpace(text)))
}

func refuseShare(text string) error {
	if text = strings.TrimSpace(text); strings.HasSuffix(text, "%") {
		return fmt.Errorf("%s could be a share of the wear limit or of 1; give the limit in the scenario's units", text)
	}
	return nil
}

// threshold reads a reading into the model's wear ≥ 0, where "never" is +Inf.
func (r *reader) threshold(text string) (float64, error) {
	if err := refuseShare(text); err != nil || isNever(text) {
		return math.Inf(1), err
	}
	if unit := r.Scenario.Units.Wear; unit != "" {
		text = strings.TrimSuffix(strings.TrimSpace(text), unit)
	}
	reading, err := number.Parse(text)
	if err != nil {
		return 0, err
	}
	wear, err := r.Scenario.Threshold(reading)
	if g := r.Scenario.Gauge(); r.Warnings == nil && !mdp.Reached(g.Span(), wear) {
		r.Warnings = []string{fmt.Sprintf("The threshold %g of the policy %s is past the wear limit of %g, so it means never. If it counts the cells of a grid, give the wear itself.",
			reading, r.Typed(), g.Limit)}
	}
	return wear, err
}

// age reads a time ≥ 0, which may carry its unit, and where "never" is +Inf.
func (r *reader) age(text string) (float64, error) {
	if err := refuseShare(text); err != nil || isNever(text) {
		return math.Inf(1), err
	}
	age, err := r.Scenario.Units.ParseTime(text)
	if err == nil && age < 0 {
		err = fmt.Errorf("%g is negative; give 0 or more, or never", age)
	}
	return age, err
}

// splitList splits at commas, or at semicolons, as people write who use decimal commas.
func splitList(value string) []string {
	if strings.Contains(value, ";") {
		return strings.Split(value, ";")
	}
	return strings.Split(value, ",")
}
