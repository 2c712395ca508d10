package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"wearsim/report"
	"wearsim/sim/study"
)

func init() { register(traceCommand) }

func traceCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "trace SCENARIO",
		Short: "One simulated history, event by event",
		Long: `Trace follows one history under one policy, and lists its events: moves of the
environment, inspections, failures and replacements.

` + policyHelp,
		Example: `  wearsim trace example4
  wearsim trace example1 --policy age --horizon 3 --plot history.png
  wearsim trace pump --policy calendar --horizon 1y`,
		Args:              oneScenario,
		ValidArgsFunction: completeScenario,
	}
	var set []string
	var options study.TraceOptions
	var limit limits
	setFlag(cmd, &set)
	onePolicyFlag(cmd, &options.Policy)
	options.Inputs = policyInputs(cmd)
	horizon := timeFlag(cmd, "horizon", "end after this `TIME` (default: a few lives)")
	seedFlag(cmd, &options.Seed)
	limitFlags(cmd, &limit)
	out := a.outputFlags(cmd).plotFlags(cmd)

	cmd.RunE = func(_ *cobra.Command, args []string) error {
		all, err := a.scenarios(args, set)
		if err != nil {
			return err
		}
		if options.Horizon, err = horizon.in(all[0]); err != nil {
			return err
		}
		if err := out.check(); err != nil {
			return err
		}
		ctx, stop := a.start(limit)
		defer stop()
		results, err := forEach(ctx, a, all, false, func(ctx context.Context, _ int) (*study.History, error) {
			return study.Trace(ctx, all[0], options)
		})
		if err != nil {
			return err
		}
		return out.write(report.Trace(results[0]))
	}
	return cmd
}

// onePolicyFlag adds --policy to a command that follows one.
func onePolicyFlag(cmd *cobra.Command, to *string) {
	addFlag(cmd, "policy", "", "follow the policy `SPEC` (default optimal)", func(spec string) error {
		if *to != "" || spec == "" {
			return fmt.Errorf("%s follows one policy; name exactly one", cmd.Name())
		}
		*to = spec
		return nil
	})
	complete(cmd, "policy", policyNames...)
}
