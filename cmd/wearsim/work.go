package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"wearsim/scenarios"
)

// echoWindow is the time within which two signals count as one. Tools such as
// timeout send theirs twice: to the process, and to its group.
const echoWindow = 50 * time.Millisecond

// start returns the context for a command's work, which ends at --max-time, at
// Ctrl-C, or when a scheduler asks the program to end. A second signal quits at
// once. Call it after reading the input, so that until then one Ctrl-C is
// enough, and call stop after writing the output.
func (a *app) start(l limits) (ctx context.Context, stop func()) {
	l.limitCores()
	ctx, cancel := context.WithCancel(context.Background())
	release := func() {}
	if l.maxTime > 0 {
		ctx, release = context.WithTimeout(ctx, l.maxTime)
	}
	signals, finished := make(chan os.Signal, 2), make(chan struct{})
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		var first time.Time
		for {
			select {
			case <-finished:
				return
			case received := <-signals:
				if received == os.Interrupt {
					a.interrupted.Store(true)
				}
			}
			a.progress.clear()
			switch {
			case first.IsZero():
				first = time.Now()
				fmt.Fprintln(a.stderr, "wearsim: stopping; press Ctrl-C again to quit without a result")
				cancel()
			case time.Since(first) > echoWindow:
				os.Exit(a.end(exitQuit))
			}
		}
	}()
	return ctx, func() {
		signal.Stop(signals)
		close(finished)
		release()
		cancel()
	}
}

// forEach runs a study on each scenario in turn. If the study can stop early
// with a result, share gives each an equal part of the time that is left, so
// that the first cannot starve the rest.
func forEach[T any](ctx context.Context, a *app, all []*scenarios.Scenario, share bool, study func(context.Context, int) (T, error)) ([]T, error) {
	results := make([]T, len(all))
	for i, s := range all {
		if len(all) > 1 {
			a.progress.prefix = fmt.Sprintf("%d of %d: ", i+1, len(all))
		}
		own, release := ctx, func() {}
		if deadline, ok := ctx.Deadline(); ok && share {
			own, release = context.WithTimeout(ctx, time.Until(deadline)/time.Duration(len(all)-i))
		}
		var err error
		results[i], err = study(own, i)
		release()
		switch {
		case errors.Is(err, context.DeadlineExceeded):
			return nil, fmt.Errorf("%s: --max-time ran out before there was a result; allow more time", s.Name)
		case errors.Is(err, context.Canceled):
			return nil, fmt.Errorf("%s: interrupted before there was a result", s.Name)
		case err != nil && len(all) > 1:
			return nil, fmt.Errorf("%s: %w", s.Name, err)
		case err != nil:
			return nil, err
		}
	}
	return results, nil
}
