// Package policy holds the rules that decide, at an inspection, whether to
// replace a working part. A failed part is always replaced.
//
// A wear or an age has reached a limit when [mdp.Reached] says so: ten steps of
// 0.1 reach 1, although their sum in floating point falls short of it.
package policy

import "wearsim/mdp"

// Policy is a rule for replacing. Implement it to simulate a rule of your own.
type Policy interface {
	// Replace reports whether to replace a working part that an inspection
	// finds in the given state (from 0), with the given wear and the given
	// time since it was installed. The answer must depend on the arguments
	// alone: the simulator asks in any order, from many goroutines.
	Replace(state int, wear, age float64) bool
}

// Thresholds replaces a part whose wear has reached the threshold of the
// current state. It holds one threshold ≥ 0 for each state; one at or above
// the wear limit means "never".
type Thresholds []float64

// Replace implements [Policy].
func (t Thresholds) Replace(state int, wear, _ float64) bool { return mdp.Reached(wear, t[state]) }

// Constant replaces a part whose wear has reached this limit ≥ 0, in any state.
type Constant float64

// Replace implements [Policy].
func (c Constant) Replace(_ int, wear, _ float64) bool { return mdp.Reached(wear, float64(c)) }

// Age replaces a part whose time in service has reached this limit ≥ 0.
// An infinite limit means "never".
type Age float64

// Replace implements [Policy].
func (a Age) Replace(_ int, _, age float64) bool { return mdp.Reached(age, float64(a)) }

// RunToFailure never replaces a working part.
type RunToFailure struct{}

// Replace implements [Policy].
func (RunToFailure) Replace(int, float64, float64) bool { return false }
