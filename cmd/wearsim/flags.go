package main

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"wearsim/scenarios"
	"wearsim/scenarios/number"
	"wearsim/sim"
)

// parsedFlag is a flag that is read and checked as the command line is parsed.
type parsedFlag struct {
	kind, text string
	parse      func(string) error
}

func (f *parsedFlag) Type() string   { return f.kind }
func (f *parsedFlag) String() string { return f.text }

func (f *parsedFlag) Set(text string) error {
	f.text = text
	return f.parse(text)
}

// addFlag adds a flag whose value parse reads. A word of usage in backquotes
// names the value in help. The default, if not "", is parsed at once.
func addFlag(cmd *cobra.Command, name, byDefault, usage string, parse func(string) error) {
	f := &parsedFlag{kind: "VALUE", parse: parse}
	if byDefault != "" {
		if err := f.Set(byDefault); err != nil {
			panic(err) // a fault in the program, which any test finds
		}
	}
	cmd.Flags().Var(f, name, usage)
}

// numberFlag adds a flag for a number that must pass ok; want says what does.
func numberFlag(cmd *cobra.Command, to *float64, name, byDefault, usage string, ok func(float64) bool, want string) {
	addFlag(cmd, name, byDefault, usage, func(text string) (err error) {
		if *to, err = number.Parse(text); err == nil && !ok(*to) {
			return fmt.Errorf("%s is out of range; give %s", text, want)
		}
		return err
	})
	complete(cmd, name)
}

// countFlag adds a flag for a whole number from low to high.
func countFlag(cmd *cobra.Command, to *int, name, usage string, low, high int) {
	addFlag(cmd, name, "", usage, func(text string) error {
		x, err := number.Parse(text)
		if err != nil {
			return err
		}
		if x != math.Trunc(x) || x < float64(low) || x > float64(high) {
			return fmt.Errorf("%s is out of range; give a whole number from %d to %d", text, low, high)
		}
		*to = int(x)
		return nil
	})
	complete(cmd, name)
}

// typedTime is a time of the model, such as "90" or "2 weeks". It cannot be read
// before the scenario, whose unit it is converted to.
type typedTime struct{ flag, text string }

// timeFlag adds a flag for a time above 0, which may carry a unit.
func timeFlag(cmd *cobra.Command, name, usage string) *typedTime {
	t := &typedTime{flag: name}
	addFlag(cmd, name, "", usage, func(text string) error {
		if t.text = text; strings.TrimSpace(text) == "" {
			return errors.New("the time is empty; give one, such as 90 or 3mo")
		}
		return nil
	})
	complete(cmd, name)
	return t
}

// in returns the time in the scenario's unit, or 0 if the flag was not given.
func (t *typedTime) in(s *scenarios.Scenario) (float64, error) {
	if t.text == "" {
		return 0, nil
	}
	time, err := s.Units.ParseTime(t.text)
	switch {
	case err != nil:
		return 0, badInputf("--%s: %w", t.flag, err)
	case !(time > 0):
		return 0, badInputf("--%s: %s is out of range; give a time above 0", t.flag, t.text)
	}
	return time, nil
}

// choiceFlag adds a flag for one of a few words, in any letter case.
func choiceFlag[T ~string](cmd *cobra.Command, to *T, name, byDefault, usage string, choices ...string) {
	addFlag(cmd, name, byDefault, usage+": "+strings.Join(choices, ", "), func(text string) error {
		word := strings.ToLower(strings.TrimSpace(text))
		if !slices.Contains(choices, word) {
			return fmt.Errorf("%q is unknown; use one of %s", text, strings.Join(choices, ", "))
		}
		*to = T(word)
		return nil
	})
	complete(cmd, name, choices...)
}

// pathFlag adds a flag for a file's name. An empty one, as from a shell
// variable that was never set, is an error.
func pathFlag(cmd *cobra.Command, to *string, name, usage string) {
	addFlag(cmd, name, "", usage, func(text string) error {
		if *to = text; text == "" {
			return errors.New("the file's name is empty; give one, or leave the flag out")
		}
		return nil
	})
}

// complete makes shells offer these words for a flag, and no file names.
func complete(cmd *cobra.Command, flag string, words ...string) {
	if err := cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)); err != nil {
		panic(err) // the flag does not exist
	}
}

func setFlag(cmd *cobra.Command, to *[]string) {
	cmd.Flags().StringArrayVar(to, "set", nil, "override a field with `KEY=VALUE`; repeatable")
	complete(cmd, "set")
}

func seedFlag(cmd *cobra.Command, to *uint64) {
	addFlag(cmd, "seed", "1", "select the random numbers by `N`", func(text string) error {
		// A float64 would lose the last digits of a large seed.
		seed, err := strconv.ParseUint(strings.TrimSpace(text), 10, 64)
		if err != nil {
			x, err := number.Parse(text)
			if err != nil || x < 0 || x != math.Trunc(x) || x >= 1<<53 {
				return fmt.Errorf("%q is not a seed; give a whole number from 0 to %d", text, uint64(math.MaxUint64))
			}
			seed = uint64(x)
		}
		*to = seed
		return nil
	})
	complete(cmd, "seed")
}

// limits holds --workers and --max-time. Zero means no limit.
type limits struct {
	workers int
	maxTime time.Duration
}

func limitFlags(cmd *cobra.Command, l *limits) {
	countFlag(cmd, &l.workers, "workers", "use at most `N` cores (default: all)", 1, 4096)
	addFlag(cmd, "max-time", "", "stop after this `TIME`, such as 30s or 5m", func(text string) (err error) {
		l.maxTime, err = parseDuration(text)
		return err
	})
	complete(cmd, "max-time")
}

// parseDuration reads 30s, 1h30m or 2 min, and a bare number as seconds.
func parseDuration(text string) (time.Duration, error) {
	d, err := time.ParseDuration(strings.NewReplacer(" ", "", "min", "m", "sec", "s").Replace(strings.ToLower(text)))
	if seconds, notNumber := number.Parse(text); notNumber == nil && math.Abs(seconds) < 1e9 {
		d, err = time.Duration(seconds*float64(time.Second)), nil
	}
	if err != nil || d <= 0 {
		return 0, fmt.Errorf("%q is not a time above zero; give one such as 500ms, 30s, 5m or 1h30m", text)
	}
	return d, nil
}

// limitCores holds the solver and the garbage collector to --workers too.
func (l limits) limitCores() {
	if l.workers > 0 && l.workers < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(l.workers)
	}
}

// simulation holds the flags of a command that estimates costs.
type simulation struct {
	limits
	options sim.Options
}

// simulationFlags adds --precision, --confidence, --seed, --estimator,
// --workers and --max-time. An empty default leaves the precision to the study.
func simulationFlags(cmd *cobra.Command, defaultPrecision string) *simulation {
	s := &simulation{}
	numberFlag(cmd, &s.options.Precision, "precision", defaultPrecision, "half-width as a `SHARE` of each cost",
		func(x float64) bool { return x >= 1e-9 && x <= 0.5 }, "a share from 1e-9 to 50%, such as 0.1% or 0.001")
	numberFlag(cmd, &s.options.Confidence, "confidence", "95%", "the `LEVEL` of the intervals",
		func(x float64) bool { return x >= 0.5 && x < 1 }, "a level from 50% to under 100%, such as 95% or 0.95")
	seedFlag(cmd, &s.options.Seed)
	choiceFlag(cmd, &s.options.Estimator, "estimator", "", "the estimator's `NAME`",
		string(sim.Auto), string(sim.Paths), string(sim.Cycles), string(sim.Lattice))
	limitFlags(cmd, &s.limits)
	return s
}

// simOptions returns the options that the flags spell, with progress on a terminal.
func (a *app) simOptions(s *simulation) sim.Options {
	o := s.options
	o.Workers = s.workers
	if a.progress.enabled {
		o.Progress = func(p sim.Progress) { a.progress.show(p.Task, p.Done) }
	}
	return o
}

// parseNumbers reads numbers with commas between them, or with semicolons, which
// leave the comma free to be a decimal mark.
func parseNumbers(text string) ([]float64, error) {
	separator := ","
	if strings.Contains(text, ";") {
		separator = ";"
	}
	var numbers []float64
	for item := range strings.SplitSeq(strings.TrimSuffix(strings.Trim(text, "[] "), separator), separator) {
		x, err := number.Parse(item)
		if err != nil {
			return nil, err
		}
		numbers = append(numbers, x)
	}
	return numbers, nil
}
