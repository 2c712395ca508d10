package main

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"wearsim/report"
	"wearsim/scenarios"
	"wearsim/sim/study"
)

func init() { register(solveCommand) }

// curvePoints is how many wears the picture of V is drawn from.
const curvePoints = 101

var solvePanels = []string{"thresholds", "intervals", "values", "refinement"}

func solveCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "solve SCENARIO...",
		Short: "The optimal thresholds, their bounds and the exact costs",
		Long: `Solve finds, for each state, the wear at which to replace a part, and the least
cost: the expected discounted total V, or the long-run cost if nothing is
discounted. With a list of intervals it also finds when to inspect next. It says
which of the paper's results apply.

The exact method serves every model, and gives its error where it has one. The
grid method is the paper's, for the paper's model: without --points it refines
the grid until the values settle.`,
		Example: `  wearsim solve example1
  wearsim solve pump --set "inspection.interval=[7,14,28,56]" --plot plan.svg
  wearsim solve example4 --at 0.25,0.5 --format csv
  wearsim solve example3 --method grid --points 4000
  wearsim solve example2 --plot thresholds.pdf --panel thresholds`,
		Args:              someScenarios,
		ValidArgsFunction: completeScenario,
	}
	var set []string
	var options study.SolveOptions
	var limit limits
	setFlag(cmd, &set)
	addFlag(cmd, "at", "", "also give V at these `WEARS`, as in 0.25,0.5; repeatable", func(text string) error {
		wears, err := parseNumbers(text)
		options.Wears = append(options.Wears, wears...)
		return err
	})
	complete(cmd, "at")
	choiceFlag(cmd, &options.Method, "method", "", "the method's `NAME`", "exact", "grid")
	countFlag(cmd, &options.Points, "points", "use one grid, of `N` points", 1, 1e9)
	countFlag(cmd, &options.FirstPoints, "first-points", "refine the grid from `N` points (default 100)", 1, 1e9)
	limitFlags(cmd, &limit)
	// Nothing here is random, but a script may give every command its seed.
	seedFlag(cmd, new(uint64))
	cmd.Flags().Lookup("seed").Hidden = true
	out := a.outputFlags(cmd).plotFlags(cmd, solvePanels...)

	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if out.panel == "refinement" && (options.Method != "grid" || options.Points != 0) {
			return badInputf("--panel refinement shows the grids that were tried; give --method grid, and no --points")
		}
		if options.Method != "grid" && (options.Points != 0 || options.FirstPoints != 0) {
			return badInputf("--points and --first-points size a grid, and the exact method has none; add --method grid, or leave them out")
		}
		all, err := a.scenarios(args, set)
		if err != nil {
			return err
		}
		if out.panel == "intervals" && !slices.ContainsFunc(all, func(s *scenarios.Scenario) bool { return s.Model.Inspections().Chosen() }) {
			return badInputf("--panel intervals shows the intervals that the policy picks; give inspection.interval a list of them")
		}
		if err := out.check(); err != nil {
			return err
		}
		if out.needsPictures() {
			options.Curve = curvePoints
		}
		ctx, stop := a.start(limit)
		defer stop()
		results, err := forEach(ctx, a, all, false, func(ctx context.Context, i int) (*study.Solution, error) {
			return study.Solve(ctx, all[i], options)
		})
		if err != nil {
			return err
		}
		return out.write(report.Solve(results...))
	}
	return cmd
}
