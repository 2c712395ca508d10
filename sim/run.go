package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"wearsim/mdp"
	"wearsim/policy"
)

// Costs estimates the cost of each policy, from a new part in the model's start
// state, on common random numbers. That is the expected discounted cost or, with
// no discount, the long-run cost of a unit of time.
//
// If ctx ends first, Costs returns what it has, with PrecisionReached false and
// no error. The error for a model that the estimator cannot serve wraps [ErrTooLong].
func Costs(ctx context.Context, m *mdp.Model, o Options, policies ...policy.Policy) ([]*Result, error) {
	return CostsFrom(ctx, m, 0, o, policies...)
}

// CostsFrom is [Costs] from an inspection that finds a working part with the
// given wear, and of age 0.
func CostsFrom(ctx context.Context, m *mdp.Model, wear float64, o Options, policies ...policy.Policy) ([]*Result, error) {
	m, err := m.Checked()
	if err != nil {
		return nil, err
	}
	if o, err = o.Checked(); err != nil {
		return nil, err
	}
	if !(wear >= 0 && wear < m.WearLimit) {
		return nil, fmt.Errorf("a working part cannot have wear %g; give a wear from 0 to under %g", wear, m.WearLimit)
	}
	tasks := make([]task, len(policies))
	for k, p := range policies {
		tasks[k] = task{model: m, wear: wear}
		if tasks[k].plan, err = newPlan(m, p); err != nil {
			return nil, err
		}
	}
	return newRunner(o, scoring, slotCount).run(ctx, tasks...)
}

// task is one cost to estimate.
type task struct {
	model *mdp.Model
	plan  *plan
	// wear is that of the first part.
	wear float64
	// scale, where it exceeds the cost, is what the precision is a share of.
	scale float64
	// rival, if not 0, is a cost to beat. A cost far above it needs little precision.
	rival float64
}

// wanted returns the half-width that is good enough for the given cost.
func (t task) wanted(precision, cost float64) float64 {
	if above := cost/t.rival - 1; t.rival > 0 && above > 1e3 {
		return math.Inf(1)
	} else if t.rival > 0 && above > 0 {
		precision = max(precision, min(above*above, 0.5))
	}
	return precision * max(cost, t.scale)
}

// sampler draws ever better samples of one cost.
type sampler interface {
	// refine works to shrink the last sample's error by the factor excess; the
	// first call, with excess 0, does the least work that gives an honest one.
	// It may stop short, to be asked again. If ctx ends, it returns the best
	// sample that it has, or ctx's error if that is no better than the last.
	refine(ctx context.Context, excess float64) (sample, error)
	// work counts what has been simulated so far.
	work() (inspections, events int64)
	// doubts returns the reasons not to trust the last sample, and whether more
	// work is pointless.
	doubts() (warnings []string, hopeless bool)
}

// aim is how much further than it must a sampler tries to shrink an interval.
// A run that mostly stops at its first look is not picked for looking narrow.
const aim = 1.2

// grace is how long a first sample may take once the context has ended.
const grace = 500 * time.Millisecond

// runner refines samples until they are precise enough.
type runner struct {
	Options
	key      key
	slots    int
	quantile float64
}

func newRunner(o Options, use purpose, slots int) *runner {
	return &runner{Options: o, key: keyOf(o.Seed, use), slots: slots, quantile: studentQuantile(o.Confidence, slots)}
}

// attempt is the state of one task in a run.
type attempt struct {
	sampler
	result *Result
	task   task
	// excess is the half-width over the one wanted, or 0 with no more to do.
	excess float64
}

func (r *runner) run(ctx context.Context, tasks ...task) ([]*Result, error) {
	patient, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })()

	results := make([]*Result, len(tasks))
	attempts := make([]*attempt, len(tasks))
	for k, t := range tasks {
		results[k] = &Result{plan: t.plan, wearLimit: t.model.WearLimit, quantile: r.quantile}
		attempts[k] = &attempt{sampler: r.newSampler(t), result: results[k], task: t}
		if err := r.advance(patient, attempts[k]); err != nil {
			return nil, err
		}
	}
	for ctx.Err() == nil {
		// Serving the least served keeps the table even if the run is cut short.
		var next *attempt
		done := 0.0
		for _, a := range attempts {
			done += 1 / max(1, a.excess*a.excess)
			if a.excess > 0 && (next == nil || a.result.Events < next.result.Events) {
				next = a
			}
		}
		if next == nil {
			break
		}
		if r.Progress != nil {
			r.Progress(Progress{Task: "simulating", Done: done / float64(len(tasks))})
		}
		if err := r.advance(ctx, next); err != nil {
			return nil, err
		}
	}
	return results, nil
}

func (r *runner) newSampler(t task) sampler {
	if r.Estimator == Paths {
		return newPathSampler(r, t)
	}
	return newCycleSampler(r, t)
}

// advance refines one attempt once, and applies the stopping rule.
func (r *runner) advance(ctx context.Context, a *attempt) error {
	s, err := a.refine(ctx, a.excess)
	a.result.Inspections, a.result.Events = a.work()
	if err != nil {
		if errors.Is(err, ctx.Err()) {
			return nil
		}
		return err
	}
	s.hidden = math.Hypot(s.hidden, roundingError*s.mean)
	cost := s.estimate(r.quantile)
	if math.IsNaN(cost.HalfWidth()) || math.IsInf(cost.HalfWidth(), 0) {
		return errors.New("the simulated cost is beyond the range of arithmetic; choose units in which the model's numbers lie closer together")
	}
	warnings, hopeless := a.doubts()
	wanted := a.task.wanted(r.Precision, s.mean)
	reached := cost.HalfWidth() <= wanted && !hopeless
	cost.Low = max(cost.Low, 0)

	a.result.Cost, a.result.sample, a.result.Warnings, a.result.PrecisionReached = &cost, s, warnings, reached
	a.excess = 0
	if !reached && !hopeless {
		a.excess = max(1, min(r.quantile*cost.StdError/wanted, 1e9))
	}
	return nil
}
