package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"wearsim/policy/kind"
	"wearsim/report"
	"wearsim/sim/study"
)

func init() { register(sweepCommand) }

var sweepPanels = []string{"costs", "gaps", "thresholds", "ages", "parameters", "values", "breakdown", "distribution"}

func sweepCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sweep SCENARIO --vary KEY=LIST",
		Short: "How the answers move with one or more parameters",
		Long: `Sweep runs compare, or the solver alone, at every combination of the varied
values, and marks the point where each policy is cheapest. A LIST holds values
and ranges START:STOP:STEP, with commas between them.

A sweep that is stopped keeps its finished points: run the same command again
to go on. To spread one over machines, run each --shard K/N, and then merge.

` + policyHelp,
		Example: `  wearsim sweep example4 --vary inspection.rate=8,12,20 --precision 0.5%
  wearsim sweep example4 --vary costs.reactive=5:50:5 --solve-only --thresholds
  wearsim sweep example3 --vary wear.limit=0.5:1:0.1 --output s.csv --plot s.svg
  wearsim sweep example4 --vary costs.reactive=5:50:5 --shard 1/2 --output 1.json`,
		Args:              oneScenario,
		ValidArgsFunction: completeScenario,
	}
	o := study.SweepOptions{Program: report.Version()}
	cmd.Flags().StringArrayVar(&o.Vary, "vary", nil, "vary a field over `KEY=LIST`; repeatable")
	complete(cmd, "vary")
	setFlag(cmd, &o.Set)
	policiesFlag(cmd, &o.Policies)
	o.Inputs = policyInputs(cmd)
	cmd.Flags().BoolVar(&o.SolveOnly, "solve-only", false, "give exact costs, and simulate nothing")
	cmd.Flags().BoolVar(&o.Thresholds, "thresholds", false, "also show each state's threshold")
	addFlag(cmd, "at", "", "also give V at these `WEARS`; repeatable", func(text string) error {
		wears, err := parseNumbers(text)
		o.Wears = append(o.Wears, wears...)
		return err
	})
	complete(cmd, "at")
	cmd.Flags().BoolVar(&o.Breakdown, "breakdown", false, "also show why each policy costs what it does")
	addFlag(cmd, "shard", "", "run only part `K/N`, as JSON for merge", func(text string) (err error) {
		o.Shard, err = parseShard(text)
		return err
	})
	complete(cmd, "shard")
	pathFlag(cmd, &o.Checkpoint, "checkpoint", "keep finished points in `FILE`")
	summary := summaryFlag(cmd)
	simulation := simulationFlags(cmd, "0.1%")
	out := a.outputFlags(cmd).plotFlags(cmd, sweepPanels...)

	cmd.RunE = func(_ *cobra.Command, args []string) error {
		draft, err := a.draft(args[0], slices.Concat(o.Set, eachValue(o.Vary))...)
		if err != nil {
			return err
		}
		if summary.only && o.Shard != nil {
			return badInputf("--summary: a shard must hold its points; give --summary to merge")
		}
		if err := checkSweepOutput(out, &o); err != nil {
			return err
		}
		out.durable = true // the checkpoint goes once the output is written
		if err := a.placeCheckpoint(out, &o); err != nil {
			return err
		}
		o.Options, o.Build = a.simOptions(simulation), buildOf(o.Program)
		o.Started = a.announceSweep
		ctx, stop := a.start(simulation.limits)
		defer stop()
		r, err := study.Sweep(ctx, draft, o)
		if err != nil {
			return withSweepFlags(err)
		}
		defer r.Close()
		if !r.Complete() {
			return a.stoppedSweep(ctx, out, summary, r)
		}
		if err := summary.write(out, report.Sweep(r)); err != nil {
			return fmt.Errorf("%w%s", err, howToGoOn(r))
		}
		if r.Close(); r.Checkpoint != "" {
			os.Remove(r.Checkpoint) // if it stays, the next run only finds its work done
		}
		return failedPoints(r)
	}
	return cmd
}

// withSweepFlags names the flags in an error that names the library's options.
func withSweepFlags(err error) error {
	if _, ok := errors.AsType[*study.InputError](err); !ok {
		return err
	}
	flags := strings.NewReplacer("SweepOptions.Vary", "--vary", "SweepOptions.Checkpoint", "--checkpoint", "of the sweep's shards", "that sweep --shard wrote")
	return badInput(errors.New(flags.Replace(err.Error())))
}

func parseShard(text string) (*study.Shard, error) {
	k, n, _ := strings.Cut(text, "/")
	index, errIndex := strconv.Atoi(strings.TrimSpace(k))
	count, errCount := strconv.Atoi(strings.TrimSpace(n))
	if errIndex != nil || errCount != nil || index < 1 || index > count {
		return nil, fmt.Errorf("%q is not a shard; give K/N with K from 1 to N, as in 2/8", text)
	}
	return &study.Shard{Index: index, Count: count}, nil
}

// eachValue spells KEY=A,B as KEY=A and KEY=B, to be searched for the names of files.
func eachValue(vary []string) (set []string) {
	for _, typed := range vary {
		key, list, _ := strings.Cut(typed, "=")
		for value := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == ',' || r == ';' }) {
			set = append(set, key+"="+value)
		}
	}
	return set
}

// checkSweepOutput refuses, before the work, output that the sweep could not give.
func checkSweepOutput(out *output, o *study.SweepOptions) error {
	if o.Shard != nil {
		format := out.format
		if format == "" {
			format, _ = report.FormatOf(out.path)
		}
		if format != "" && format != report.JSON || out.plotPath != "" {
			return badInputf("--shard: a shard is written as JSON, for merge to read; name it FILE.json, and give the format and --plot to merge")
		}
		out.format = report.JSON
	}
	named := func(ok func(string) bool, byDefault bool) bool {
		return len(o.Policies) == 0 && byDefault || slices.ContainsFunc(o.Policies, ok)
	}
	isAge := func(spec string) bool { return kind.Of(spec).Age }
	switch need := func(what string) error { return badInputf("--panel %s: that picture needs %s", out.panel, what) }; {
	case (out.panel == "gaps" || out.panel == "distribution") && (len(o.Policies) == 1 || len(o.Policies) == 0 && o.SolveOnly):
		return need("two policies; add a --policy")
	case out.panel == "thresholds" && !named(hasThresholds, true):
		return need("a policy with thresholds; add --policy optimal")
	case out.panel == "ages" && !named(isAge, !o.SolveOnly):
		return need("a policy with an age; add --policy age")
	case out.panel == "parameters" && !slices.ContainsFunc(o.Inputs.Tune, func(tune string) bool { return strings.Contains(tune, ":") }):
		return need("a parameter that is tuned; add --tune")
	case out.panel == "values" && len(o.Wears) == 0:
		return need("wears; add --at, as in --at 0,0.5")
	case out.panel == "breakdown" && !o.Breakdown:
		return need("--breakdown; add it")
	}
	return out.check()
}

// longSweep is the number of points from which warnings come before the work too.
const longSweep = 100

func (a *app) announceSweep(r *study.SweepResult) {
	if r.Finished > 0 {
		a.progress.clear()
		fmt.Fprintf(a.stderr, "wearsim: going on from the %d of %d points in %s\n", r.Finished, r.Expected, printable(r.Checkpoint))
	}
	if a.progress.enabled && r.Expected-r.Finished >= longSweep {
		a.warn(r.Plan.Warnings...)
	}
}

// stoppedSweep shows the finished points on standard output. It writes no file,
// since a file with some of the points could pass for the whole sweep.
func (a *app) stoppedSweep(ctx context.Context, out *output, summary *summaryChoice, r *study.SweepResult) error {
	message := fmt.Sprintf("the sweep was stopped after %d of %d points", r.Finished, r.Expected)
	var unwritten []string
	for _, d := range []*destination{out.text, out.plot} {
		if d != nil && d.stream == nil {
			unwritten = append(unwritten, d.name)
		}
	}
	if unwritten != nil {
		message += ", so nothing was written to " + strings.Join(unwritten, " or ")
	}
	if out.text.stream != nil {
		out.plot = nil
		if err := summary.write(out, report.Sweep(r)); err != nil {
			return fmt.Errorf("%w%s", err, howToGoOn(r))
		}
	}
	message += howToGoOn(r)
	if errors.Is(ctx.Err(), context.DeadlineExceeded) { // --max-time was asked for
		a.warn(message)
		return nil
	}
	return errors.New(message)
}

func howToGoOn(r *study.SweepResult) string {
	switch {
	case r.Finished == 0:
		return "; allow more time"
	case r.Checkpoint == "":
		return "; give --checkpoint FILE to keep the finished points next time"
	}
	return "; the finished points are in " + r.Checkpoint + ", and the same command goes on from them"
}

// failedPoints gives exit status 3, after the output, to a sweep with points that have no result.
func failedPoints(r *study.SweepResult) error {
	if r.Failed == 0 {
		return nil
	}
	return fmt.Errorf("%d of the %d points could not be finished; the output says why, and holds all the others", r.Failed, r.Expected)
}
