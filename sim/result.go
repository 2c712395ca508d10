package sim

import (
	"math"
	"reflect"
)

// Result is what a simulation found for one policy.
type Result struct {
	// Cost is the expected discounted cost, or the long-run cost of a unit of time.
	// It is nil only if the context ended before there was any interval.
	Cost *Estimate
	// Inspections counts those simulated. Where an estimator takes them in
	// closed form, it counts those expected in the time simulated.
	Inspections int64
	// Events counts the steps simulated, which is a measure of the work done.
	Events int64
	// PrecisionReached is false if the context ended first, or if the estimator
	// gave up, which a warning then says.
	PrecisionReached bool
	// Warnings says, in whole sentences, why the interval may not be trusted.
	Warnings []string

	plan      *plan
	wearLimit float64
	sample    sample
	quantile  float64
}

// Gap returns how much more this policy costs than base, which must come from
// a run with the same options. It is nil if either cost is nil.
func (r *Result) Gap(base *Result) *Estimate {
	if r.Cost == nil || base.Cost == nil {
		return nil
	}
	if r.sameAs(base) {
		return &Estimate{}
	}
	gap := combine(r.sample.mean-base.sample.mean, r.sample, 1, base.sample, -1).estimate(r.quantile)
	return &gap
}

// RelativeGap returns the gap as a share of the cost of base, with an interval
// that allows for the error in both. It is nil also if that cost is zero.
func (r *Result) RelativeGap(base *Result) *Estimate {
	if r.Cost == nil || base.Cost == nil || base.sample.mean <= 0 {
		return nil
	}
	if r.sameAs(base) {
		return &Estimate{}
	}
	ratio, slope := r.sample.mean/base.sample.mean, 1/base.sample.mean
	gap := combine(ratio-1, r.sample, slope, base.sample, -ratio*slope).estimate(r.quantile)
	return &gap
}

// sameAs reports that two results are of one built-in policy, under two names.
func (r *Result) sameAs(other *Result) bool {
	a, b := r.plan, other.plan
	if a == nil || b == nil || !a.onlyLimits || !b.onlyLimits || a.calendar != b.calendar || !reflect.DeepEqual(a.intervals, b.intervals) {
		return false
	}
	// A limit that is missing, or that no working part can reach, is "never".
	same := func(a, b []float64, never float64) bool {
		at := func(limits []float64, i int) float64 {
			if limits == nil {
				return never
			}
			return min(limits[i], never)
		}
		for i := range max(len(a), len(b)) {
			if at(a, i) != at(b, i) {
				return false
			}
		}
		return true
	}
	return same(a.limits.Wear, b.limits.Wear, r.wearLimit) && same(a.limits.Age, b.limits.Age, math.Inf(1))
}
