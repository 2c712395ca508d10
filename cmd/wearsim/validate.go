package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"wearsim/report"
	"wearsim/scenarios"
	"wearsim/sim/study"
)

func init() { register(validateCommand) }

func validateCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "validate SCENARIO...",
		Short: "Check this solver, or someone else's numbers, by simulation",
		Long: `Validate holds thresholds, values and decisions against simulation, and gives a
verdict. The exit status is 1 if any check fails.

It checks wearsim's own solver, unless --claims names a table (CSV, TSV or xlsx)
with the columns state and perhaps wear, and any of threshold, value and
replace. The verdict says what was checked, and what was not.

With --policy the costs checked are that policy's, and not the optimal ones.`,
		Example: `  wearsim validate example4
  wearsim solve example4 --output claims.csv
  wearsim validate example4 --claims claims.csv`,
		Args:              someScenarios,
		ValidArgsFunction: completeScenario,
	}
	var set, claimsPaths, policies []string
	var falseAlarm float64
	setFlag(cmd, &set)
	pathsFlag(cmd, &claimsPaths, "claims", "check the results in `FILE`; repeatable")
	tables := tableFlags(cmd)
	policiesFlag(cmd, &policies)
	cmd.Flags().Lookup("policy").Usage = "check the costs of this `SPEC`, not optimal's"
	inputs := policyInputs(cmd)
	numberFlag(cmd, &falseAlarm, "false-alarm", "0.1%", "the `CHANCE` that right claims fail",
		func(x float64) bool { return x >= 1e-6 && x <= 0.5 }, "a chance from 1e-6 to 50%, such as 0.1% or 0.001")
	simulation := simulationFlags(cmd, "")
	out := a.outputFlags(cmd)
	cmd.Flags().Lookup("precision").Usage = "half-width as a `SHARE` of each value (default 0.2%)"
	// The verdict's level comes from --false-alarm.
	cmd.Flags().Lookup("confidence").Hidden = true

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		all, err := a.scenarios(args, set)
		if err != nil {
			return err
		}
		policy := ""
		if len(policies) > 1 {
			return badInputf("--policy: validate checks one policy at a time; run it for each, or use compare, which also holds each exact cost against simulation")
		} else if len(policies) == 1 {
			policy = policies[0]
		}
		for _, s := range all {
			if err := (study.CompareOptions{Policies: policies, Inputs: inputs}).Check(s); err != nil {
				return fmt.Errorf("%s: %w", s.Name, err)
			}
		}
		claims := make([]*scenarios.Claims, len(all))
		if claimsPaths != nil {
			if claims, err = scenarios.JoinClaims(claimsPaths, *tables, all...); err != nil {
				return badInput(err)
			}
			a.reads(claimsPaths...)
		} else if len(tables.Map)+len(tables.Where)+len(tables.Missing) > 0 {
			return badInputf("--map, --where and --missing say how to read a table, and there is none; add --claims FILE")
		}
		if err := out.check(); err != nil {
			return err
		}
		if cmd.Flags().Changed("confidence") {
			a.warn("--confidence does not change validate's verdict; --false-alarm sets its level")
		}
		ctx, stop := a.start(simulation.limits)
		defer stop()
		results, err := forEach(ctx, a, all, true, func(ctx context.Context, i int) (*study.Validation, error) {
			return study.Validate(ctx, all[i], study.ValidateOptions{Options: a.simOptions(simulation), Claims: claims[i], Policy: policy, Inputs: inputs, FalseAlarm: falseAlarm})
		})
		if err != nil {
			return err
		}
		if err := out.write(report.Validate(results...)); err != nil {
			return err
		}
		if slices.ContainsFunc(results, (*study.Validation).Refuted) {
			return &exitError{status: exitDisagrees}
		}
		return nil
	}
	return cmd
}
