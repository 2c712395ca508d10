package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"wearsim/policy"
	"wearsim/policy/kind"
	"wearsim/sim"
	"wearsim/sim/internal/ordered"
)

// resolved is a policy whose parameters have been found.
type resolved struct {
	// row describes it, with its exact cost if it has one.
	row PolicyCost
	// policy is what the simulator follows, on the scenario's own model. It is
	// nil only from resolveAll, if time ran out before there was any.
	policy policy.Policy
	// warnings belong in any result that uses it.
	warnings []string
}

// fault returns an [*InputError] if a simulation met a part on which the policy
// could not decide. That simulation is then void.
func (r *resolved) fault() error {
	if err := kind.Fault(r.policy); err != nil {
		return policyError(kind.WithLabel(r.row.Label, r.row.Spec), err)
	}
	return nil
}

// resolve finds a policy's parameters and its interval, and its exact cost if it
// has one. If ctx ends first it returns the best so far, or else ctx's error.
func (s *solver) resolve(ctx context.Context, spec kind.Spec, o sim.Options) (*resolved, error) {
	all, err := s.resolveAll(ctx, []kind.Spec{spec}, o)
	if err != nil {
		return nil, err
	}
	if all[0].policy == nil {
		return nil, ctx.Err()
	}
	return all[0], nil
}

// resolveExactly is resolve with no simulation. Where that would be needed to
// find the policy, the error wraps [errNoExactCost].
func (s *solver) resolveExactly(ctx context.Context, spec kind.Spec) (*resolved, error) {
	best, err := (&search{ctx: ctx, spec: spec}).bySolver(s)
	return s.conclude(ctx, spec, best, err)
}

// solverGrace is how long the solver may go on once a study's time has run
// out, since an exact cost is worth a short wait.
const solverGrace = time.Second

// resolveAll resolves each spec. The solver's work comes first, and tuning by
// simulation gets half of the time that is then left.
//
// The solver cannot be stopped in the middle of one solution. If that outlasts
// ctx by much, it is left to finish in the background.
func (s *solver) resolveAll(ctx context.Context, specs []kind.Spec, o sim.Options) ([]*resolved, error) {
	o, err := o.Checked()
	if err != nil {
		return nil, err
	}
	solving, stopSolving := outlasting(ctx, solverGrace)
	defer stopSolving()
	waiting, stopWaiting := outlasting(ctx, 2*solverGrace)
	defer stopWaiting()

	type outcome struct {
		index int
		found *resolved
		err   error
	}
	outcomes, order := make(chan outcome, len(specs)), quickestFirst(specs)
	go ordered.Run(len(specs), o.Workers, func(_, job int, _ *struct{}) error {
		found, err := s.resolveExactly(solving, specs[order[job]])
		outcomes <- outcome{order[job], found, err}
		return nil
	}, func(int, *struct{}) error { return nil })

	all, errs := make([]*resolved, len(specs)), make([]error, len(specs))
	isFatal := func(err error) bool { return err != nil && !errors.Is(err, errNoExactCost) }
	for done := 0; done < len(specs) && waiting.Err() == nil; done++ {
		if o.Progress != nil {
			o.Progress(sim.Progress{Task: "solving", Done: float64(done) / float64(len(specs))})
		}
		select {
		case next := <-outcomes:
			all[next.index], errs[next.index] = next.found, next.err
		case <-waiting.Done():
		}
		// The first in order fails the study, whichever was quicker.
		if k := slices.IndexFunc(order, func(k int) bool { return all[k] == nil && !errors.Is(errs[k], errNoExactCost) }); k >= 0 && isFatal(errs[order[k]]) {
			return nil, errs[order[k]]
		}
	}

	tuning, stopTuning := halfTime(ctx)
	defer stopTuning()
	for k, spec := range specs {
		switch {
		case isFatal(errs[k]):
			err = errs[k]
		case errs[k] != nil:
			best, failure := (&search{ctx: tuning, spec: spec}).bySimulation(s, o)
			all[k], err = s.conclude(tuning, spec, best, failure)
		case all[k] == nil:
			all[k], err = s.conclude(waiting, spec, nil, waiting.Err())
		}
		if err != nil {
			return nil, err
		}
	}
	return all, nil
}

// quickestFirst orders the specs so that a long search cannot starve the rest.
func quickestFirst(specs []kind.Spec) []int {
	effort := func(k int) int {
		switch spec := specs[k]; {
		case spec.Tuned():
			return 2
		case spec.Text == spec.Kind.Name && spec.Kind.Example != "": // the best of a family
			return 1
		}
		return 0
	}
	order := make([]int, len(specs))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(effort(a), effort(b)) })
	return order
}

// outlasting returns a context that ends a while after ctx.
func outlasting(ctx context.Context, while time.Duration) (context.Context, func()) {
	later, cancel := context.WithCancel(context.WithoutCancel(ctx))
	release := context.AfterFunc(ctx, func() { time.AfterFunc(while, cancel) })
	return later, func() { release(); cancel() }
}

// halfTime returns a context that ends halfway to ctx's deadline, if it has one.
func halfTime(ctx context.Context) (context.Context, context.CancelFunc) {
	if deadline, ok := ctx.Deadline(); ok {
		return context.WithTimeout(ctx, time.Until(deadline)/2)
	}
	return context.WithCancel(ctx)
}

// conclude describes the outcome of a search that heeded ctx.
func (s *solver) conclude(ctx context.Context, spec kind.Spec, best *candidate, err error) (*resolved, error) {
	r := &resolved{row: PolicyCost{Name: spec.Kind.Name, Spec: spec.Text, Label: spec.Label}, warnings: slices.Clone(spec.Warnings)}
	name := cmp.Or(spec.Label, spec.Text)
	switch {
	case err == nil:
	case errors.Is(err, kind.ErrNaN):
		return nil, policyError(spec.Typed(), err)
	case !errors.Is(err, ctx.Err()):
		return nil, fmt.Errorf("the %s policy: %w", name, err)
	case best == nil:
		r.row.Untuned = true
		r.warn("The run was stopped before the %s policy was found. Allow more time.", name)
		return r, nil
	default:
		r.row.Untuned = true
		r.warn("The run was stopped before the %s policy was tuned, so a better one may exist, and it is given no gap. Allow more time.", name)
	}
	r.policy = best.on(s.model)
	r.describeParameters(spec, best.values)
	r.describeLimits(spec, s)
	if p := best.price; p != nil {
		r.row.Exact, r.row.ExactError, r.warnings = new(p.cost), p.slack, append(r.warnings, p.warnings...)
		if !r.row.Abandons && s.underflows(p.cost) {
			r.warn("A cost is above 0 but below %g, which is too small for floating-point numbers to hold, so its digits mean nothing. Check that the discount and the wear rates are in one unit of time.", leastCost)
		}
	}
	return r, nil
}

func (r *resolved) warn(format string, args ...any) {
	r.warnings = append(r.warnings, fmt.Sprintf(format, args...))
}

func (r *resolved) describeParameters(spec kind.Spec, values []float64) {
	for k, p := range spec.Parameters {
		r.row.Parameters = append(r.row.Parameters, Parameter{Name: p.Name, Value: values[k], Low: p.Low, High: p.High})
		if p.Tuned() && !r.row.Untuned && (values[k] == p.Low || values[k] == p.High) {
			r.warn("The best %s of the policy %s lies at an end of its range from %g to %g. Widen the range to see whether it saves more.",
				p.Name, cmp.Or(spec.Label, spec.Text), p.Low, p.High)
		}
	}
}

// describeLimits fills in when the policy inspects, and when it replaces.
func (r *resolved) describeLimits(spec kind.Spec, s *solver) {
	m, row, decides := s.model, &r.row, r.policy
	switch p := r.policy.(type) {
	case policy.Calendar:
		row.Calendar, row.AgeLimit, row.Abandons = true, finiteAge(float64(p)), s.abandons(float64(p))
		return
	case policy.Scheduled:
		decides = p.Policy
		rows := intervalRows(spec.Scenario, p.Intervals)
		if !slices.ContainsFunc(rows, func(r IntervalRow) bool { return r.Interval != rows[0].Interval }) {
			row.Interval = new(rows[0].Interval)
		}
		if spec.Kind.SetsInspections {
			row.Intervals = rows
		}
		if spec.Kind == kind.Optimal || spec.Kind == kind.FixedInterval {
			r.warnings = append(r.warnings, intervalWarnings(spec.Scenario, p.Intervals)...)
		}
	default:
		if m.Inspections().Scheduled() {
			row.Interval = new(m.Inspections().Mean())
		}
	}

	limits, ok := policy.LimitsOf(decides, m.Size())
	row.Asked = !ok
	for _, threshold := range limits.Wear {
		row.Thresholds = append(row.Thresholds, spec.Scenario.Gauge().Reading(min(threshold, m.WearLimit)))
	}
	if age, common := limits.CommonAge(); common {
		row.AgeLimit = finiteAge(age)
		return
	}
	for _, age := range limits.Age {
		row.AgeLimits = append(row.AgeLimits, finiteAge(age))
	}
}

// finiteAge returns nil for "never".
func finiteAge(age float64) *float64 {
	if math.IsInf(age, 1) {
		return nil
	}
	return &age
}
