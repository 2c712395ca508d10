// Package fit turns a log of wear, one of an environment, or both into a scenario,
// and says how far to trust it. docs/fit.md gives the methods and their limits.
//
// The environment's generator is estimated by maximum likelihood, and the wear
// rates by non-negative least squares. The wear stays a straight line with no
// scatter unless the readings clearly ask for more. What logs cannot tell (the
// wear limit, the inspections, the costs and the discount) is left empty unless
// [Options.Set] gives it, and what that gives is held fixed.
//
// Every error but the context's is a fault in the input. It is one line that
// names the file, the row, the cause and a remedy, and an option as Options.Cuts.
package fit

import "context"

// Logs reads the logs that the options name, and fits a scenario to them.
func Logs(ctx context.Context, o Options) (*Result, error) {
	if o.Confidence == 0 {
		o.Confidence = 0.95
	}
	if err := o.check(); err != nil {
		return nil, err
	}
	names, overrides, err := splitOverrides(o.Set)
	if err != nil {
		return nil, err
	}
	env, wear, err := readLogs(o, names)
	if err != nil {
		return nil, err
	}
	return fitLogs(ctx, env, wear, overrides, o)
}

// fitLogs fits logs that have been read, of which one may be nil.
func fitLogs(ctx context.Context, env *environment, wear *log, overrides []string, o Options) (*Result, error) {
	c, err := newComposer(env, wear, o, overrides)
	if err != nil {
		return nil, err
	}
	var w *wearFitter
	if wear != nil {
		w = &wearFitter{log: wear, given: c.given}
	}
	r, err := estimate(ctx, env, w, o)
	if err != nil {
		return nil, err
	}
	if w != nil {
		if err := r.checkLives(ctx, w, c); err != nil {
			return nil, err
		}
	}
	if env != nil {
		r.Notes, r.Warnings = append(r.Notes, env.notes...), append(r.Warnings, env.warnings...)
	}
	if wear != nil {
		r.Notes, r.Warnings = append(r.Notes, wear.notes...), append(r.Warnings, wear.warnings...)
	}
	if err := c.compose(r, w); err != nil {
		return nil, err
	}
	return r, nil
}
