package fit

import (
	"encoding/json"

	"wearsim/scenarios"
)

// Result is a fitted scenario, with the report of how far to trust it.
type Result struct {
	Name  string          `json:"name"`
	Units scenarios.Units `json:"units"`
	// Reading is nil if the log named its states.
	Reading    *scenarios.Reading `json:"reading"`
	Confidence float64            `json:"confidence"`
	States     []State            `json:"states"`
	// Moves has one entry for each ordered pair of different states, row by row.
	Moves       []Move         `json:"moves"`
	Environment EnvironmentFit `json:"environment"`
	// Wear is nil without a wear log.
	Wear *WearFit `json:"wear"`
	// Scenario is a scenario file, in which what is missing is null or absent.
	Scenario json.RawMessage `json:"scenario"`
	// Missing lists the keys that the scenario still needs.
	Missing []string `json:"missing"`
	// Notes say what was done to the data, and Warnings where to doubt the
	// result. Neither is nil.
	Notes    []string `json:"notes"`
	Warnings []string `json:"warnings"`
}

// Rate is an estimate for each unit of time, with its confidence interval.
type Rate struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	// High is nil where the data set no upper limit.
	High *float64 `json:"high"`
}

// State is what the logs say about one state.
type State struct {
	Name string `json:"name"`
	// Share is its part of the logged time. Visits counts the runs of rows in it.
	Share  float64 `json:"share"`
	Visits int     `json:"visits"`
	// Exit is the rate of leaving it.
	Exit Rate `json:"exit_rate"`
	// Wear is nil if no wear log determines it.
	Wear *Rate `json:"wear_rate"`
}

// Move is one entry of the generator.
type Move struct {
	From string `json:"from"`
	To   string `json:"to"`
	// Seen counts the rows in state From that were followed by one in state To.
	Seen int  `json:"seen"`
	Rate Rate `json:"rate"`
}

// EnvironmentFit says how well a Markov chain describes the environment's log.
type EnvironmentFit struct {
	Source
	EveryChange bool `json:"every_change"`
	// Step is the median time between rows. Gaps counts the much longer steps.
	Step          float64 `json:"step"`
	Gaps          int     `json:"gaps"`
	LogLikelihood float64 `json:"log_likelihood"`
	// MemoryScore is about standard normal if the chain is right, and large if
	// the environment remembers more than its present state.
	MemoryScore     float64 `json:"memory_score"`
	Autocorrelation []Lag   `json:"autocorrelation"`
}

// Lag is the state's autocorrelation over a span of time, in the log and in the fitted chain.
type Lag struct {
	Time     float64 `json:"time"`
	Observed float64 `json:"observed"`
	Fitted   float64 `json:"fitted"`
}

// WearFit says how well the wear rates describe the wear log.
type WearFit struct {
	Source
	// Increments counts those used, and Negative the ones among them that fall.
	Increments int `json:"increments"`
	Negative   int `json:"negative"`
	// The next three count increments left out: those that span a replacement,
	// that the environment's log does not cover, or that lie in its gaps.
	Replacements int `json:"replacements"`
	Uncovered    int `json:"uncovered"`
	InGaps       int `json:"in_gaps"`
	// MovesBetweenRows says that the rates allow for moves between snapshots.
	// Otherwise each state was held until the next row.
	MovesBetweenRows bool `json:"moves_between_rows"`
	// RSquared is the share of the increments' variance that the rates explain,
	// or nil if they do not vary. ResidualSD is in units of wear.
	RSquared   *float64 `json:"r_squared"`
	ResidualSD float64  `json:"residual_sd"`
	// Sample holds up to 2,000 readings, evenly spread, for a picture.
	Sample []Point `json:"sample"`
}

// Point is one reading of wear beside the fit's value for it, which starts from
// the part's first reading and anew after each increment that was left out.
type Point struct {
	Observed float64 `json:"observed"`
	Fitted   float64 `json:"fitted"`
	// Rise and FittedRise are the increments since the reading before.
	Rise       float64 `json:"rise"`
	FittedRise float64 `json:"fitted_rise"`
}
