package main

import (
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"wearsim/report"
	"wearsim/sim/study"
)

func init() { register(mergeCommand) }

func mergeCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "merge SHARD...",
		Short: "Join the shards of a sweep",
		Long: `Merge reads the files that sweep --shard K/N wrote, in any order, and writes
what one run of the whole sweep would have. It refuses shards that are missing,
repeated, unfinished or damaged, or that come from another sweep or program.`,
		Example: `  wearsim sweep example4 --vary costs.reactive=5:50:5 --shard 1/2 --output 1.json
  wearsim sweep example4 --vary costs.reactive=5:50:5 --shard 2/2 --output 2.json
  wearsim merge 1.json 2.json --output sweep.csv --plot sweep.svg`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("merge needs each SHARD: the files that sweep --shard K/N wrote")
			}
			return nil
		},
		ValidArgsFunction: cobra.FixedCompletions([]string{"json"}, cobra.ShellCompDirectiveFilterFileExt),
	}
	summary := summaryFlag(cmd)
	out := a.outputFlags(cmd).plotFlags(cmd, sweepPanels...)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		a.reads(args...)
		for range slices.DeleteFunc(slices.Clone(args), func(name string) bool { return name != "-" }) {
			if _, err := a.takeStdin(); err != nil {
				return err
			}
		}
		if err := out.check(); err != nil {
			return err
		}
		r, err := study.Merge(context.Background(), args...)
		if err != nil {
			return withSweepFlags(err)
		}
		defer r.Close()
		_, stop := a.start(limits{})
		defer stop()
		if err := summary.write(out, report.Sweep(r)); err != nil {
			return err
		}
		return failedPoints(r)
	}
	return cmd
}
