package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"wearsim/policy/kind"
	"wearsim/report"
	"wearsim/sim/study"
)

func init() { register(compareCommand) }

var comparePanels = []string{"costs", "thresholds", "distribution"}

func compareCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "compare SCENARIO...",
		Short: "What each policy costs, and how much more than the best",
		Long: `Compare simulates replacement policies, and shows each cost with its confidence
interval, beside the exact cost where there is one. Several scenarios give one
table of scenarios by policies, and a summary of each policy's gaps.

` + policyHelp,
		Example: `  wearsim compare pump
  wearsim compare example1 --policy optimal \
    --policy "Ours:formula=limit - k*rate*interval" --tune k=0:5
  wearsim compare example1 example2 --precision 0.5% --format latex
  wearsim compare example4 --policy optimal --policy age=0.4 --breakdown
  wearsim compare example4 --set costs.reactive=20 --output report.html`,
		Args:              someScenarios,
		ValidArgsFunction: completeScenario,
	}
	var set []string
	var options study.CompareOptions
	setFlag(cmd, &set)
	policiesFlag(cmd, &options.Policies)
	options.Inputs = policyInputs(cmd)
	summary := summaryFlag(cmd)
	cmd.Flags().BoolVar(&options.Breakdown, "breakdown", false, "also show why each policy costs what it does")
	simulation := simulationFlags(cmd, "0.1%")
	out := a.outputFlags(cmd).plotFlags(cmd, comparePanels...)

	cmd.RunE = func(_ *cobra.Command, args []string) error {
		all, err := a.scenarios(args, set)
		if err != nil {
			return err
		}
		options.Options = a.simOptions(simulation)
		for _, s := range all {
			if err := options.Check(s); err != nil {
				return fmt.Errorf("%s: %w", s.Name, err)
			}
		}
		if out.panel == "thresholds" && options.Policies != nil && !slices.ContainsFunc(options.Policies, hasThresholds) {
			return badInputf("--panel thresholds: none of these policies has thresholds; use --panel costs")
		}
		if out.panel == "distribution" && (len(all) < 2 || len(options.Policies) == 1) {
			return badInputf("--panel distribution shows the gaps over several scenarios; name two or more, and two policies or more")
		}
		if err := summary.check(len(all)); err != nil {
			return err
		}
		if err := out.check(); err != nil {
			return err
		}
		ctx, stop := a.start(simulation.limits)
		defer stop()
		results, err := forEach(ctx, a, all, true, func(ctx context.Context, i int) (*study.Comparison, error) {
			return study.Compare(ctx, all[i], options)
		})
		if err != nil {
			return err
		}
		return summary.write(out, report.Compare(results...))
	}
	return cmd
}

func hasThresholds(spec string) bool { return kind.Of(spec).Wear }
