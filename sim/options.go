package sim

import (
	"cmp"
	"fmt"
	"runtime"
)

// Estimator names a way of estimating a cost.
type Estimator string

const (
	// Auto takes the fastest estimator, which is Lattice.
	Auto Estimator = "auto"
	// Paths averages whole histories, event by event. It is slow, and too
	// simple to be wrong.
	Paths Estimator = "paths"
	// Cycles simulates weighted lives of parts, and solves the renewal equation
	// that joins them.
	Cycles Estimator = "cycles"
	// Lattice is Cycles with each step's random numbers taken from a randomly
	// shifted lattice.
	Lattice Estimator = "lattice"
)

// Options control a simulation. The zero value is ready to use.
type Options struct {
	// Precision is the half-width that each cost's interval must reach, as a
	// share of that cost, from 1e-9 to 0.5. Zero means 0.001.
	Precision float64
	// Confidence is the level of the intervals, from 0.5 up to but not
	// including 1. Zero means 0.95.
	Confidence float64
	// Seed selects the random numbers.
	Seed uint64
	// Workers is the most goroutines to use. Zero means one for each core.
	// It has no effect on the results.
	Workers int
	// Estimator is Auto if empty.
	Estimator Estimator
	// Progress, if not nil, is called from time to time, never concurrently.
	Progress func(Progress)
}

// Progress says how far a run has come.
type Progress struct {
	// Task names the work in hand.
	Task string
	// Done is a rough share of the task, from 0 to 1.
	Done float64
}

// Checked returns the options with every default spelt out, or an error that
// names the one out of range.
func (o Options) Checked() (Options, error) {
	o.Precision = cmp.Or(o.Precision, 0.001)
	o.Confidence = cmp.Or(o.Confidence, 0.95)
	o.Workers = cmp.Or(o.Workers, runtime.GOMAXPROCS(0))
	if o.Estimator == "" || o.Estimator == Auto {
		o.Estimator = Lattice
	}
	switch {
	case !(o.Precision >= 1e-9 && o.Precision <= 0.5):
		return o, fmt.Errorf("precision %g is out of range; give a share from 1e-9 to 0.5, such as 0.1%% or 0.001", o.Precision)
	case !(o.Confidence >= 0.5 && o.Confidence < 1):
		return o, fmt.Errorf("confidence %g is out of range; give a level from 50%% to under 100%%, such as 95%% or 0.95", o.Confidence)
	case o.Workers < 0:
		return o, fmt.Errorf("workers %d is negative; give 1 or more", o.Workers)
	case o.Estimator != Paths && o.Estimator != Cycles && o.Estimator != Lattice:
		return o, fmt.Errorf("estimator %q is unknown; use auto, paths, cycles or lattice", o.Estimator)
	}
	return o, nil
}
