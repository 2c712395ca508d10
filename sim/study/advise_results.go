package study

import "wearsim/scenarios"

// Action says what to do with a part today.
type Action string

// The actions, the most urgent first.
const (
	Failed  Action = "failed"  // its wear has reached the limit, so there is no choice
	Replace Action = "replace" // it works, and its wear has reached the threshold
	Keep    Action = "keep"
)

// Advice is the result of [Advise]. Every wear in it is a reading.
type Advice struct {
	Subject
	// Fleet names the file that listed the parts.
	Fleet string `json:"fleet"`
	// Today is the date of the inspection, if [Advice.SetToday] has given one.
	Today string `json:"today,omitempty"`
	// Thresholds are the optimal ones. The wear limit means "never".
	Thresholds []float64 `json:"thresholds"`
	// QuantileError estimates the largest relative error of a quantile of
	// life. It is nil if the quantiles could not be had; a warning says why.
	QuantileError *float64 `json:"quantile_error"`
	// BlankRows and LeftOut account for the rows that gave no part.
	BlankRows int                 `json:"blank_rows"`
	LeftOut   []scenarios.LeftOut `json:"left_out"`
	// Parts come most urgent first: the failed; those to replace, the dearest
	// to keep first; and those to keep, the cheapest to replace first. Ties go
	// to the likelier failure, then to the greater wear, then by unit.
	Parts []PartAdvice `json:"parts"`
}

// PartAdvice is one row of an [Advice]. All of it holds at an inspection that
// has just shown the part's wear and state.
type PartAdvice struct {
	Unit string `json:"unit"`
	// Row is the row in the fleet's file, from 1. File names that file, if there are several.
	File   string  `json:"file,omitempty"`
	Row    int     `json:"row"`
	Action Action  `json:"action"`
	State  string  `json:"state"`
	Wear   float64 `json:"wear"`
	// Threshold is that of State. Margin is how far the reading has yet to go
	// to it, below 0 once it is past, or nil where the threshold is "never".
	Threshold float64  `json:"threshold"`
	Margin    *float64 `json:"margin"`
	// OtherChoiceCost is what the other choice would add to the expected
	// discounted cost, or to the total with no discount, if it were made at this inspection and the optimal
	// policy followed afterwards. It is nil for a failed part.
	OtherChoiceCost *float64 `json:"other_choice_cost"`
	// NextInspection is the time to the next inspection, after today's action,
	// and NextInspectionDate is its date, if [Advice.Today] is known. Both are
	// left out where inspections come at random.
	NextInspection     float64 `json:"next_inspection,omitempty"`
	NextInspectionDate string  `json:"next_inspection_date,omitempty"`

	// The rest describes the part if it is left alone. FailureChance is the
	// chance that it fails by its next inspection, and EverFails the chance
	// that it fails at all.
	FailureChance float64 `json:"failure_chance"`
	EverFails     float64 `json:"ever_fails"`
	// MeanLife is the mean time until it fails, or nil if it may never.
	MeanLife *float64 `json:"mean_life"`
	// Life10, Life50 and Life90 are the times by which it has failed with a
	// chance of 10%, 50% and 90%. Each is nil if that chance is never reached,
	// or if [Advice.QuantileError] is nil.
	Life10 *float64 `json:"life_10"`
	Life50 *float64 `json:"life_50"`
	Life90 *float64 `json:"life_90"`
}
