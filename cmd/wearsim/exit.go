package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/signal"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"wearsim/sim/study"
)

// The exit statuses.
const (
	exitDone       = 0
	exitDisagrees  = 1
	exitBadInput   = 2
	exitUnfinished = 3
	exitQuit       = 130 // Ctrl-C; shells report the signal as this
)

// end clears up, and returns the status to exit with. After Ctrl-C on a terminal
// it ends the program by that signal instead: a shell goes on with its loop or
// script unless it sees that.
func (a *app) end(status int) int {
	a.staging.discard()
	if a.interrupted.Load() && slices.ContainsFunc([]*os.File{a.stdin, a.stdout, a.stderr}, isTerminal) {
		signal.Reset(os.Interrupt)
		if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(os.Interrupt) == nil {
			time.Sleep(time.Second) // another thread may be the one to take it
		}
		status = exitQuit // Windows cannot send the signal, and a background job ignores it
	}
	return status
}

// exitError ends the program with a status. A nil cause prints nothing.
type exitError struct {
	status int
	cause  error
}

func (e *exitError) Error() string { return fmt.Sprint(e.cause) }
func (e *exitError) Unwrap() error { return e.cause }

// badInput marks an error as the user's to mend. It returns nil for nil.
func badInput(err error) error {
	if err == nil {
		return nil
	}
	return &exitError{exitBadInput, err}
}

func badInputf(format string, args ...any) error { return badInput(fmt.Errorf(format, args...)) }

// withStatus gives a command's error its exit status.
func withStatus(err error) error {
	var exit *exitError
	var input *study.InputError
	switch {
	case err == nil:
		return nil
	case errors.As(err, &exit):
		if exit.cause == nil {
			return exit
		}
		return &exitError{exit.status, err}
	case errors.As(err, &input):
		return badInput(err)
	}
	return &exitError{exitUnfinished, err}
}

// usageError rewords an error in the command line, and says where help is.
func usageError(cmd *cobra.Command, err error) error {
	var invalid *pflag.InvalidValueError
	if errors.As(err, &invalid) {
		return fmt.Errorf("--%s: %w", invalid.GetFlag().Name, invalid.Unwrap())
	}
	message := strings.Join(strings.Fields(err.Error()), " ")
	message = strings.Replace(message, " Did you mean this? ", "; did you mean: ", 1)
	var unknown *pflag.NotExistError
	if errors.As(err, &unknown) {
		if name := nearestFlag(cmd, unknown.GetSpecifiedName()); name != "" {
			message += "; did you mean: --" + name
		}
	}
	if cmd.Name() == "help" {
		cmd = cmd.Root()
	}
	return fmt.Errorf("%s; see '%s --help'", message, cmd.CommandPath())
}

// nearestFlag returns the flag that a misspelt name is most like, or "". It
// borrows cobra's suggestions for commands.
func nearestFlag(cmd *cobra.Command, typed string) string {
	names := &cobra.Command{SuggestionsMinimumDistance: 2}
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		names.AddCommand(&cobra.Command{Use: f.Name, Run: func(*cobra.Command, []string) {}})
	})
	if found := names.SuggestionsFor(typed); len(typed) > 2 && len(found) > 0 {
		return found[0]
	}
	return ""
}

// cannotWrite names the file once, and not its temporary stand-in.
func cannotWrite(name string, err error) error {
	return fmt.Errorf("cannot write %s: %w", name, bareError(err))
}

// bareError strips the operation and the path from an error of package os.
func bareError(err error) error {
	var path *fs.PathError
	var link *os.LinkError
	switch {
	case errors.As(err, &path):
		return path.Err
	case errors.As(err, &link):
		return link.Err
	}
	return err
}
