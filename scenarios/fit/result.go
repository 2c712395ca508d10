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
	Moves []Move `json:"moves"`
	// Environment is zero without such a log. There is then one state.
	Environment EnvironmentFit `json:"environment,omitzero"`
	// Wear is nil without a wear log.
	Wear *WearFit `json:"wear"`
	// Lives is nil unless there is a wear log, and the readings of a new part and of a failed one are known.
	Lives *Lives `json:"lives,omitempty"`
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
	// Falls says that the readings fall as a part wears.
	Falls bool `json:"falls,omitzero"`
	// Strays counts the readings that were left out because the next ones return to the old course.
	Strays int `json:"strays,omitzero"`
	// Increments counts those used, and Negative the ones among them that go against the wear.
	Increments int `json:"increments"`
	Negative   int `json:"negative"`
	// The next four count increments left out: those that span a replacement or a
	// repair, that the environment's log does not cover, or that lie in its gaps.
	Replacements int `json:"replacements"`
	Repairs      int `json:"repairs,omitzero"`
	Uncovered    int `json:"uncovered"`
	InGaps       int `json:"in_gaps"`
	// MovesBetweenRows says that the rates allow for moves between snapshots.
	// Otherwise each state was held until the next row.
	MovesBetweenRows bool `json:"moves_between_rows"`
	// RSquared is the share of the increments' variance that the rates explain,
	// or nil if they do not vary. ResidualSD is in units of wear.
	RSquared   *float64 `json:"r_squared"`
	ResidualSD float64  `json:"residual_sd"`
	// Acceleration is nil unless it was fitted, and is clearly not 0. Its interval may reach below 0.
	Acceleration *Interval `json:"acceleration,omitempty"`
	// Spread is nil if nothing wears.
	Spread *Spread `json:"spread,omitempty"`
	// Sample holds up to 2,000 readings, evenly spread, for a picture.
	Sample []Point `json:"sample"`
}

// Interval is an estimate with its confidence interval.
type Interval struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
}

// Spread splits the wear that the rates leave unexplained. Over a stretch of mean
// wear w its variance is 2σ² + βw + γ²w². β and γ are 0 unless the data clearly ask for them.
type Spread struct {
	// GaugeError is σ, the standard deviation of a reading.
	GaugeError float64 `json:"gauge_error"`
	// Scatter is β, as the steps of a life show it.
	Scatter float64 `json:"scatter"`
	// BetweenParts is γ, the standard deviation of the parts' own speeds over their mean.
	BetweenParts float64 `json:"between_parts"`
	// LifeScatter is the one β that gives whole lives the spread of the data's. It is
	// the scenario's wear.scatter, unless [Options.Set] gives another.
	LifeScatter float64 `json:"life_scatter"`
}

// Lives sets the lives of new parts in the fitted scenario beside those in the
// log. There a life is the time that a part took from new to the limit, or would
// have taken at its own mean speed.
type Lives struct {
	// Count is how many the log shows, and Reached how many of those were read up to the limit.
	Count   int `json:"count"`
	Reached int `json:"reached"`
	// Seen is the median share of a life's wear that its readings cover.
	Seen float64 `json:"seen"`
	// Quantiles holds the 10%, 50% and 90% lives.
	Quantiles []LifeQuantile `json:"quantiles"`
	// Disagree says that model and data differ by more than chance and extrapolation explain.
	Disagree bool `json:"disagree"`
	// For pictures: the share of parts that have failed by each age, in the scenario and in
	// the log; the reading at each age of a part at the mean rate; and that of up to 40 real ones.
	Predicted Curve   `json:"predicted"`
	Observed  Curve   `json:"observed"`
	Typical   Curve   `json:"typical"`
	Parts     []Curve `json:"parts"`
}

// LifeQuantile is the age by which a share of new parts have failed.
type LifeQuantile struct {
	Level float64 `json:"level"`
	// Predicted is nil if so many parts never fail, and Observed if the log shows too few lives.
	Predicted *float64 `json:"predicted"`
	Observed  *float64 `json:"observed"`
}

// Curve holds a value for each of some ages.
type Curve struct {
	Ages   []float64 `json:"ages"`
	Values []float64 `json:"values"`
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
