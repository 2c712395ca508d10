package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"wearsim/report"
	"wearsim/scenarios"
	"wearsim/sim/study"
)

func init() { register(adviseCommand) }

func adviseCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "advise SCENARIO FLEET...",
		Short: "Which parts to replace today, and how long the others will last",
		Long: `Advise applies the optimal policy to parts that have just been inspected. For
each, most urgent first, it says failed, replace or keep, what the other choice
would cost, the risk of failing before the next inspection, and the life left.
On a schedule it says when to inspect each again, as a date with --today.

FLEET is a table (CSV, TSV or xlsx) with the columns unit, wear and state. If
the scenario was fitted to a reading, that column may stand in for the state.
Several fleets are joined.`,
		Example: `  printf 'unit,wear,state\nA,0.3,1\nB,0.8,3\n' > fleet.csv
  wearsim advise example4 fleet.csv
  wearsim advise example4 fleet.csv --output worklist.html
  printf 'unit,wear,state\nA,0.4,low\nB,2.1,high\n' > pumps.csv
  wearsim advise pump pumps.csv --set 'inspection.interval=[7,14,28,56]' --today 2027-01-04`,
		Args: func(_ *cobra.Command, args []string) error {
			switch {
			case len(args) < 2:
				return errors.New("advise takes a SCENARIO and then a FLEET, a table with the columns unit, wear and state")
			case isTableFile(args[0]) && !isTableFile(args[1]):
				return fmt.Errorf("advise takes the SCENARIO first and the FLEET second; put %s last", args[0])
			case slices.Contains(args[1:], "-"):
				return errors.New("the FLEET cannot be -; name its file")
			}
			return nil
		},
		ValidArgsFunction: completeScenarioThenFiles,
	}
	var set []string
	var limit limits
	var today dateFlag
	cmd.Flags().Var(&today, "today", "the `DATE` of this inspection, such as 2027-01-04, to date the next ones")
	setFlag(cmd, &set)
	tables := tableFlags(cmd)
	limitFlags(cmd, &limit)
	out := a.outputFlags(cmd)

	cmd.RunE = func(_ *cobra.Command, args []string) error {
		all, err := a.scenarios(args[:1], set)
		if err != nil {
			return err
		}
		if today.given {
			if err := study.CheckDates(all[0]); err != nil {
				return badInput(fmt.Errorf("--today: %w", err))
			}
		}
		fleet, err := scenarios.ReadFleets(args[1:], all[0], scenarios.FleetOptions{Tables: *tables})
		if err != nil {
			return badInput(err)
		}
		for _, path := range args[1:] {
			a.reads(path)
		}
		if err := out.check(); err != nil {
			return err
		}
		ctx, stop := a.start(limit)
		defer stop()
		results, err := forEach(ctx, a, all, false, func(ctx context.Context, _ int) (*study.Advice, error) {
			// A slow model is slow in its quantiles, whose progress cannot be told.
			if a.progress.enabled {
				hint := time.AfterFunc(3*time.Second, func() {
					fmt.Fprintln(a.stderr, "wearsim: the quantiles of life can take a minute; Ctrl-C gives the list without them")
				})
				defer hint.Stop()
			}
			return study.Advise(ctx, all[0], fleet)
		})
		if err == nil && today.given {
			err = results[0].SetToday(today.date)
		}
		if err != nil {
			return err
		}
		return out.write(report.Advise(results[0]))
	}
	return cmd
}

func isTableFile(path string) bool {
	return slices.Contains([]string{".csv", ".tsv", ".xlsx"}, strings.ToLower(filepath.Ext(path)))
}

// dateFlag takes a date, perhaps with a time of day, in any spelling that has one meaning.
type dateFlag struct {
	date  time.Time
	given bool
}

func (f *dateFlag) Type() string { return "date" }

func (f *dateFlag) String() string {
	if !f.given {
		return ""
	}
	return f.date.Format(time.DateTime)
}

func (f *dateFlag) Set(typed string) error {
	typed = strings.Join(strings.Fields(typed), " ")
	for _, day := range []string{"2006-1-2", "2006/1/2", "20060102", "2.1.2006", "2 Jan 2006", "2 January 2006", "2-Jan-2006", "Jan 2, 2006", "January 2, 2006"} {
		for _, clock := range []string{"", "T15:04", " 15:04", "T15:04:05", " 15:04:05", "T15:04:05Z07:00"} {
			if date, err := time.Parse(day+clock, typed); err == nil && date.Year() >= 1000 && date.Year() <= 9000 {
				f.date, f.given = date, true
				return nil
			}
		}
	}
	return errors.New("that is no date with one meaning; write the year, month and day, as in 2027-01-04 or 2027-01-04T06:30")
}
