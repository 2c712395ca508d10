package sim

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// slotCount is the number of independent replicates behind an interval. With
// fewer, stopping when the interval happens to look narrow costs coverage.
const slotCount = 32

// roundingError is the share of a cost that arithmetic alone may get wrong. It
// keeps an interval honest where a model leaves nothing to chance.
const roundingError = 1e-11

// sample is an estimate with what is known of its error.
type sample struct {
	mean float64
	// deviations holds how far each slot alone would have moved the mean.
	deviations []float64
	// hidden is a standard error that the slots cannot show: that of events
	// too rare to have been seen, and of rounding.
	hidden float64
	// grain is how far one path, or one batch, taking another course would move
	// the mean. Two policies that nearly agree may never have parted in a run,
	// and their difference is then no surer than this.
	grain float64
}

func (s sample) stdError() float64 {
	norm := 0.0
	for _, d := range s.deviations {
		norm = math.Hypot(norm, d) // squares of tiny costs would vanish
	}
	n := float64(len(s.deviations))
	return math.Hypot(norm/math.Sqrt(n*(n-1)), s.hidden)
}

// estimate returns the interval of the given number of standard errors.
func (s sample) estimate(quantile float64) Estimate {
	se := s.stdError()
	return Estimate{Mean: s.mean, StdError: se, Low: s.mean - quantile*se, High: s.mean + quantile*se}
}

// studentQuantile returns the half-width of an interval in standard errors.
func studentQuantile(confidence float64, slots int) float64 {
	return -distuv.StudentsT{Sigma: 1, Nu: float64(slots - 1)}.Quantile((1 - confidence) / 2)
}

// combine returns a function of two means, given its value and its slopes in
// each. Pairing the slots takes in whatever random numbers the two share.
func combine(value float64, a sample, slopeA float64, b sample, slopeB float64) sample {
	c := sample{mean: value, deviations: make([]float64, len(a.deviations))}
	c.hidden = math.Hypot(math.Hypot(slopeA*a.hidden, slopeB*b.hidden), min(math.Abs(slopeA)*a.grain, math.Abs(slopeB)*b.grain))
	for k := range c.deviations {
		c.deviations[k] = slopeA*a.deviations[k] + slopeB*b.deviations[k]
	}
	return c
}
