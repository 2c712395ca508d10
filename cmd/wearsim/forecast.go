package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"wearsim/report"
	"wearsim/scenarios"
	"wearsim/scenarios/sheet"
	"wearsim/sim/study"
)

func init() { register(forecastCommand) }

var forecastPanels = []string{"budget", "spares"}

func forecastCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "forecast SCENARIO [FLEET...] --horizon TIME",
		Short: "What the coming year will cost, and how many spares it needs",
		Long: `Forecast follows a policy from today to a horizon, and gives the cost, the
replacements, the failures, the inspections and the downtime, with no discount.
For each it gives the mean, with an interval that more runs would shrink, and
the range from 5% to 95% of what may happen, which they would not.

FLEET is a table of today's parts, as for advise. A policy that looks at age
also needs its column age. With no FLEET, the parts start new.

` + policyHelp,
		Example: `  wearsim forecast pump --parts 20 --horizon 1y --every 3mo
  wearsim forecast pump --parts 20 --horizon 1y --shared --plot budget.svg
  printf 'unit,wear,state,age\nA,0.4,low,30\nB,2.1,high,95\n' > pumps.csv
  wearsim forecast pump pumps.csv --horizon 2y --policy calendar`,
		Args: func(_ *cobra.Command, args []string) error {
			switch {
			case len(args) == 0:
				return errors.New("forecast takes a SCENARIO, and then any FLEET")
			case isTableFile(args[0]):
				return fmt.Errorf("forecast takes the SCENARIO first; put %s after it", args[0])
			case slices.Contains(args[1:], "-"):
				return errors.New("the FLEET cannot be -; name its file")
			}
			return nil
		},
		ValidArgsFunction: completeScenarioThenFiles,
	}
	var set []string
	var options study.ForecastOptions
	horizon := timeFlag(cmd, "horizon", "look ahead this `TIME`, such as 1y or 90")
	every := timeFlag(cmd, "every", "also report each step of this `TIME`")
	countFlag(cmd, &options.Parts, "parts", "with no FLEET, start `N` new parts (default 1)", 1, 1e9)
	cmd.Flags().BoolVar(&options.Shared, "shared", false, "put all parts in one environment")
	onePolicyFlag(cmd, &options.Policy)
	options.Inputs = policyInputs(cmd)
	setFlag(cmd, &set)
	tables := tableFlags(cmd)
	simulation := simulationFlags(cmd, "1%")
	cmd.Flags().Lookup("precision").Usage = "half-width as a `SHARE` of the mean cost"
	cmd.Flags().Lookup("estimator").Usage = "the `NAME` of the one that tunes a rule"
	out := a.outputFlags(cmd).plotFlags(cmd, forecastPanels...)

	cmd.RunE = func(_ *cobra.Command, args []string) error {
		all, err := a.scenarios(args[:1], set)
		if err != nil {
			return err
		}
		if options.Horizon, err = horizon.in(all[0]); err != nil {
			return err
		} else if options.Horizon == 0 {
			return badInputf("--horizon is missing; say how far to look ahead, in the scenario's unit of time or as in --horizon 1y")
		}
		if options.Every, err = every.in(all[0]); err != nil {
			return err
		}
		fleet, err := a.forecastFleet(args[1:], all[0], options, *tables)
		if err != nil {
			return err
		}
		if err := out.check(); err != nil {
			return err
		}
		options.Options = a.simOptions(simulation)
		ctx, stop := a.start(simulation.limits)
		defer stop()
		results, err := forEach(ctx, a, all, false, func(ctx context.Context, _ int) (*study.Budget, error) {
			return study.Forecast(ctx, all[0], fleet, options)
		})
		if err != nil {
			return err
		}
		return out.write(report.Forecast(results[0]))
	}
	return cmd
}

// forecastFleet returns nil if there are no files.
func (a *app) forecastFleet(paths []string, s *scenarios.Scenario, options study.ForecastOptions, tables sheet.Options) (*scenarios.Fleet, error) {
	switch {
	case len(paths) == 0 && len(tables.Map)+len(tables.Where)+len(tables.Missing) > 0:
		return nil, badInputf("--map, --where and --missing say how to read a FLEET, and there is none; name its file after the SCENARIO")
	case len(paths) == 0:
		return nil, nil
	case options.Parts != 0:
		return nil, badInputf("--parts starts new parts, and %s lists those in service; give one or the other", paths[0])
	}
	ages, err := options.NeedsAges(s)
	if err != nil {
		return nil, err
	}
	fleet, err := scenarios.ReadFleets(paths, s, scenarios.FleetOptions{Tables: tables, Ages: ages, Result: "forecast"})
	for _, path := range paths {
		a.reads(path)
	}
	return fleet, badInput(err)
}

// completeScenarioThenFiles serves a command that takes a SCENARIO and then tables.
func completeScenarioThenFiles(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	if len(args) == 0 {
		return completeScenario(cmd, args, typed)
	}
	return nil, cobra.ShellCompDirectiveDefault
}
