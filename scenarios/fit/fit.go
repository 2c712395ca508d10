// Package fit turns a log of an environment, and one of wear, into a scenario,
// and says how far to trust it. docs/fit.md gives the methods and their limits.
//
// The environment's generator is estimated by maximum likelihood, and the wear
// rates by non-negative least squares. What logs cannot tell (the wear limit,
// the inspection rate, the costs and the discount) is left empty unless
// [Options.Set] gives it.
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
	if err := tryOverrides(env, overrides); err != nil {
		return nil, err
	}
	r, err := estimate(ctx, env, wear, o)
	if err != nil {
		return nil, err
	}
	if err := r.compose(overrides, env.dates); err != nil {
		return nil, err
	}
	return r, nil
}
