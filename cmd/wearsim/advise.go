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
		Use:   "advise SCENARIO FLEET",
		Short: "Which parts to replace today, and how long the others will last",
		Long: `Advise applies the optimal policy to parts that have just been inspected. For
each, most urgent first, it says failed, replace or keep, what the other choice
would cost, the risk of failing before the next inspection, and the life left.

FLEET is a table (CSV, TSV or xlsx) with the columns unit, wear and state. If
the scenario was fitted to a reading, that column may stand in for the state.`,
		Example: `  printf 'unit,wear,state\nA,0.3,1\nB,0.8,3\n' > fleet.csv
  wearsim advise example4 fleet.csv
  wearsim advise example4 fleet.csv --output worklist.html`,
		Args: func(_ *cobra.Command, args []string) error {
			switch {
			case len(args) != 2:
				return errors.New("advise takes a SCENARIO and then a FLEET, a table with the columns unit, wear and state")
			case isTableFile(args[0]) && !isTableFile(args[1]):
				return fmt.Errorf("advise takes the SCENARIO first and the FLEET second; put %s last", args[0])
			case args[1] == "-":
				return errors.New("the FLEET cannot be -; name its file")
			}
			return nil
		},
		ValidArgsFunction: func(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
			if len(args) == 0 {
				return completeScenario(cmd, args, typed)
			}
			return nil, cobra.ShellCompDirectiveDefault
		},
	}
	var set []string
	var limit limits
	setFlag(cmd, &set)
	limitFlags(cmd, &limit)
	out := a.outputFlags(cmd)

	cmd.RunE = func(_ *cobra.Command, args []string) error {
		all, err := a.scenarios(args[:1], set)
		if err != nil {
			return err
		}
		fleet, err := scenarios.ReadFleet(args[1], all[0])
		if err != nil {
			return badInput(err)
		}
		a.reads(args[1])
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
