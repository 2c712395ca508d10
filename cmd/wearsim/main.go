// Wearsim finds when to replace a part that wears in a changing environment,
// and compares replacement policies by exact solution and by simulation.
//
// Run "wearsim help" for the commands; docs/commands.md describes them all.
//
// Each command has a file of its own, which calls [register] from its init.
// compare.go shows the steps: check the flags, read the input, check the
// output's paths, start the work, write a report.Document.
package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"unicode"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"wearsim/report"
)

func main() { os.Exit(run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }

// app is what the commands share in one run of the program.
type app struct {
	stdin    *os.File
	stdout   *os.File
	stderr   *os.File
	progress *progress
	// inputs are the files read so far, which no output may replace.
	inputs    []os.FileInfo
	stdinRead bool
	staging   staging
	// interrupted is set by Ctrl-C.
	interrupted atomic.Bool
}

var commands []func(*app) *cobra.Command

// register adds a command. An error from its RunE means exit status 3, unless
// it comes from [badInput] or is a *study.InputError.
func register(command func(*app) *cobra.Command) { commands = append(commands, command) }

// helpOrder lists the commands as help shows them; any others follow.
var helpOrder = []string{"compare", "solve", "validate", "sweep", "merge", "trace", "fit", "advise", "forecast", "render", "examples"}

// run returns the exit status.
func run(args []string, stdin, stdout, stderr *os.File) (status int) {
	a := &app{stdin: stdin, stdout: stdout, stderr: stderr, progress: newProgress(stderr)}
	defer func() { status = a.end(status) }()
	root := a.rootCommand(args...)
	help := &watchedWriter{w: stdout} // cobra ignores errors in writing help
	root.SetArgs(args)
	root.SetOut(help)
	root.SetErr(stderr)
	if len(root.Commands()) > 1 {
		addCobrasCommands(root)
	}
	plainSwitches(root)
	cmd, err := root.ExecuteC()
	a.progress.clear()
	if err == nil && help.err != nil {
		err = &exitError{exitUnfinished, cannotWrite("standard output", help.err)}
	}
	if err == nil {
		return exitDone
	}
	var exit *exitError
	if !errors.As(err, &exit) { // cobra's own, about the command line
		exit = &exitError{exitBadInput, usageError(cmd, err)}
	}
	if exit.cause != nil {
		fmt.Fprintf(stderr, "wearsim: %s\n", printable(exit.cause.Error()))
	}
	return exit.status
}

// rootCommand has every command, unless the arguments start with the name of
// one. It then has just that, since building the rest shows in a short run's time.
func (a *app) rootCommand(args ...string) *cobra.Command {
	root := &cobra.Command{
		Use:   "wearsim",
		Short: "When to replace a part that wears in a changing environment",
		Long: `Wearsim finds when to replace a part that wears in a changing environment, and
compares replacement policies by exact solution and by simulation.

A SCENARIO is a YAML or JSON file, - for standard input, or a built-in name.
Exit status: 0 done, 1 validate disagrees, 2 bad input, 3 could not finish.`,
		Example: `  wearsim compare example1
  wearsim compare pump
  wearsim examples pump > mine.yaml
  wearsim compare mine.yaml --output report.html`,
		Version:       report.Version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetHelpFunc(printHelp)
	cobra.EnableCommandSorting = false
	var built []*cobra.Command
	for _, command := range commands {
		cmd := command(a)
		work, repeats := cmd.RunE, watchRepeats(cmd)
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			a.warn(repeats()...)
			return withStatus(work(cmd, args))
		}
		cmd.Flags().SortFlags = false
		if len(args) > 0 && args[0] == cmd.Name() {
			built, root.CompletionOptions.DisableDefaultCmd = []*cobra.Command{cmd}, true
			break
		}
		built = append(built, cmd)
	}
	rank := func(cmd *cobra.Command) int { return slices.Index(append(helpOrder, cmd.Name()), cmd.Name()) }
	slices.SortStableFunc(built, func(a, b *cobra.Command) int { return rank(a) - rank(b) })
	root.AddCommand(built...)
	return root
}

// printHelp is cobra's help, with the flags wrapped to fit a terminal.
func printHelp(cmd *cobra.Command, _ []string) {
	flags := cmd.LocalFlags()
	usage := strings.Replace(cmd.UsageString(), flags.FlagUsages(), flags.FlagUsagesWrapped(80), 1)
	fmt.Fprint(cmd.OutOrStdout(), cmp.Or(cmd.Long, cmd.Short), "\n\n", usage)
}

// addCobrasCommands adds help and completion. Left to itself, cobra answers an
// unknown topic or shell with its usage and exit status 0. It must be called
// after root's output has been set.
func addCobrasCommands(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "help":
			cmd.Args = func(_ *cobra.Command, args []string) error {
				_, _, err := root.Find(args)
				return err
			}
		case "completion":
			cmd.Short = "Print a script that completes commands in a shell"
			cmd.Example = "  source <(wearsim completion bash)"
			cmd.RunE = func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
		}
	}
}

// plainSwitches makes help show --breakdown, and not --breakdown[=true|false].
func plainSwitches(cmd *cobra.Command) {
	cmd.InitDefaultHelpFlag()
	cmd.InitDefaultVersionFlag()
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if _, wrapped := f.Value.(*watchedFlag); !wrapped && f.Value.Type() == "bool" {
			f.Value = &watchedFlag{Value: f.Value} // hides the method that pflag looks for
		}
	})
	for _, child := range cmd.Commands() {
		plainSwitches(child)
	}
}

// warn prints warnings on standard error.
func (a *app) warn(warnings ...string) {
	a.progress.clear()
	for _, w := range warnings {
		fmt.Fprintf(a.stderr, "wearsim: warning: %s\n", printable(strings.ReplaceAll(w, "\n", " ")))
	}
}

// printable keeps a message that quotes the user's text from steering the terminal.
func printable(message string) string {
	return strings.Map(func(r rune) rune {
		if r != '\n' && r != '\t' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) {
			return unicode.ReplacementChar
		}
		return r
	}, message)
}

// watchedWriter remembers the first error in writing.
type watchedWriter struct {
	w   io.Writer
	err error
}

func (w *watchedWriter) Write(p []byte) (int, error) {
	n, err := w.w.Write(p)
	if w.err == nil {
		w.err = err
	}
	return n, err
}
