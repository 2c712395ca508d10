package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"wearsim/report"
	"wearsim/report/chart"
	"wearsim/scenarios/fit"
	"wearsim/scenarios/sheet"
)

func init() { register(fitCommand) }

var fitPanels = []string{"lives", "parts", "wear", "increments", "memory"}

func fitCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "fit [--environment FILE] [--wear FILE]",
		Short: "Turn logs of wear and of the environment into a scenario",
		Long: `Fit estimates a scenario from logs in CSV, TSV or xlsx, and says how far to
trust it. Either log may come alone. Columns are found by name:

  --wear          time or date; wear; unit, if there are several parts
  --environment   time or date; state, or the column that --column names;
                  unit, if each part has an environment of its own

--map names a column that has another header, as in --map wear=depth. Dates
count in days, unless units.time is set.

Readings may rise or fall. Wear stays a straight line with no scatter unless the
log clearly asks for more, and what --set gives is held fixed. With wear.limit
set, the report puts the scenario's lives beside those in the log.

Logs cannot tell the limit, the inspections, the costs or the discount: give
them with --set, or write them in the scenario. inspection.interval is for a
schedule, and inspection.rate for inspections at random times.

The output is the scenario: YAML with the report as comments, or JSON. The other
formats give the report alone.`,
		Example: `  wearsim fit --wear walls.csv --map wear=thickness \
      --set wear.new=12 --set wear.limit=7.5 --plot fit.png --format table
  wearsim fit --environment weather.csv --column wind --states 3
  wearsim fit --environment load.csv --wear wear.csv --output liner.yaml \
      --set wear.limit=2 --set inspection.interval=2w --set discount=none \
      --set costs.preventive=900 --set costs.reactive=4000
  wearsim compare liner.yaml`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return fmt.Errorf("fit takes its logs by flag; write --environment FILE and --wear FILE, not %s alone", args[0])
			}
			return nil
		},
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	var o fit.Options
	var order string
	pathsFlag(cmd, &o.MoreEnvironment, "environment", "the environment's log, a `FILE`; repeatable")
	pathsFlag(cmd, &o.MoreWear, "wear", "the wear log, a `FILE`; repeatable")
	tables := tableFlags(cmd)
	cmd.Flags().StringVar(&o.Column, "column", "", "the `NAME` of the column of states or readings")
	complete(cmd, "column")
	addFlag(cmd, "cuts", "", "cut the reading into states at `A,B`", func(text string) (err error) {
		o.Cuts, err = parseNumbers(text)
		return err
	})
	complete(cmd, "cuts")
	countFlag(cmd, &o.States, "states", "cut the reading into `N` equally frequent states", 2, 30)
	cmd.Flags().BoolVar(&o.EveryChange, "every-change", false, "the log lists every change, not snapshots")
	choiceFlag(cmd, &order, "date-order", "", "read 01/02/2024 in this `ORDER`", "day-first", "month-first")
	zoneFlag(cmd, &o.Zone)
	numberFlag(cmd, &o.Confidence, "confidence", "95%", "the `LEVEL` of the intervals",
		func(x float64) bool { return x >= 0.5 && x < 1 }, "a level from 50% to under 100%, such as 95% or 0.95")
	setFlag(cmd, &o.Set)
	out := fitOutputFlags(a, cmd)

	cmd.RunE = func(*cobra.Command, []string) error {
		o.DateOrder = map[string]sheet.Order{"day-first": sheet.DayFirst, "month-first": sheet.MonthFirst}[order]
		if out.plotPath != "" && o.MoreWear == nil && out.panel != "memory" {
			return badInputf("--plot draws fitted against observed wear, but there is no wear log; add --wear FILE, or --panel memory for the environment alone")
		}
		o.Tables = *tables
		a.reads(slices.Concat(o.MoreEnvironment, o.MoreWear)...)
		if err := out.check(); err != nil {
			return err
		}
		// Half a fit is of no use, so until there is output one Ctrl-C may simply end the program.
		result, err := fit.Logs(context.Background(), o)
		if err != nil {
			return badInput(withFlags(err))
		}
		_, stop := a.start(limits{})
		defer stop()
		return out.write(result)
	}
	return cmd
}

// withFlags words an error of package fit for the command line, where
// Options.DateOrder=X is --date-order X.
func withFlags(err error) error {
	option := regexp.MustCompile(`\bOptions\.([A-Z][a-z]+)+=?`)
	return errors.New(option.ReplaceAllStringFunc(err.Error(), func(name string) string {
		return spellFlag(strings.Replace(strings.TrimPrefix(name, "Options."), "=", " ", 1), "")
	}))
}

// fitOutput sends out a fit's two results, the scenario and its report.
type fitOutput struct {
	*output
	// yaml is set for a scenario in YAML, which is not among the report's formats.
	yaml         bool
	reportPath   string
	reportFormat report.Format
	report       *destination
}

func fitOutputFlags(a *app, cmd *cobra.Command) *fitOutput {
	o := &fitOutput{output: &output{app: a}}
	const formats = "yaml (default) or json for the scenario; table, markdown, csv, latex or html for the report"
	addFlag(cmd, "format", "", "by `NAME`: yaml, json; or for the report alone\ntable, markdown, csv, latex, html", func(text string) (err error) {
		if o.yaml, o.format = isYAML(text), ""; o.yaml {
			return nil
		}
		if o.format, err = report.ParseFormat(text); err != nil {
			return fmt.Errorf("%q is not a format; use %s", text, formats)
		}
		return nil
	})
	complete(cmd, "format", append([]string{"yaml"}, report.Formats()...)...)
	pathFlag(cmd, &o.path, "output", "write to `FILE`, in its extension's format")
	pathFlag(cmd, &o.reportPath, "report", "also write the report to `FILE`; .json gives it as data")
	o.plotFlags(cmd, fitPanels...)
	return o
}

func isYAML(name string) bool {
	name = strings.ToLower(strings.TrimSpace(name))
	return name == "yaml" || name == "yml"
}

func (o *fitOutput) check() error {
	if o.format == "" && !o.yaml {
		extension := strings.TrimPrefix(filepath.Ext(o.path), ".")
		o.yaml = extension == "" || isYAML(extension)
		_, table := report.FormatOf(o.path)
		if _, picture := chart.FormatOf(o.path); !o.yaml && !table && !picture {
			return badInputf("--output %s: .%s names no format; end the name in .yaml or .json, or add --format", o.path, extension)
		}
	}
	if o.yaml {
		o.format = report.Terminal // that of the comments
	}
	if err := o.output.check(); err != nil || o.reportPath == "" {
		return err
	}
	var known bool
	if o.reportFormat, known = report.FormatOf(o.reportPath); o.reportPath == "-" {
		o.reportFormat = report.Terminal
	} else if !known {
		return badInputf("--report %s: the extension names no format; end the name in .txt, .md, .csv, .json, .tex or .html", o.reportPath)
	}
	var err error
	if o.report, err = o.app.destination("--report", o.reportPath); err != nil {
		return err
	}
	if o.report.same(o.text) || o.report.stream != nil && o.report.stream == o.text.stream || o.plot != nil && o.report.same(o.plot) {
		return badInputf("--report %s is where another output goes too; give each a file of its own", o.reportPath)
	}
	return nil
}

func (o *fitOutput) write(result *fit.Result) error {
	doc := report.Fit(result)
	if err := o.choosePanels(doc); err != nil {
		return err
	}
	isScenario := o.yaml || o.format == report.JSON
	text := func(w io.Writer) error {
		if !isScenario {
			return doc.Write(w, o.format)
		}
		scenario, err := report.FitScenario(result, !o.yaml)
		if err == nil {
			_, err = w.Write(scenario)
		}
		return err
	}
	if o.report != nil {
		if err := o.report.write(func(w io.Writer) error { return doc.Write(w, o.reportFormat) }); err != nil {
			return err
		}
	}
	if err := o.save(text, func() []chart.Panel { return doc.Panels }); err != nil {
		return err
	}

	// No one should take a scenario away without having seen its report.
	printed := o.text.stream == o.app.stdout && o.format == report.Terminal || o.reportPath == "-"
	if isScenario && o.text.stream == nil && !printed && (o.report == nil || o.report.stream == nil) {
		if err := doc.Write(o.app.stdout, report.Terminal); err != nil {
			return cannotWrite("standard output", err)
		}
		printed = true
	}
	if printed && o.app.sharesStderr(o.app.stdout) {
		return nil
	}
	var notes []string
	switch {
	case !printed:
		notes = result.Notes
	case o.yaml && o.text.stream == o.app.stdout && len(result.Notes) > 0:
		notes = []string{"the comments at the top of the scenario have notes on how the logs were read"}
	}
	// A scenario on its way to a file or another program may never be read by anyone.
	if len(result.Missing) > 0 && (!printed || o.yaml && o.text.stream == o.app.stdout) {
		notes = append(notes, report.FitMissing(result))
	}
	for _, note := range notes {
		fmt.Fprintf(o.app.stderr, "wearsim: note: %s\n", printable(strings.ReplaceAll(note, "\n", " ")))
	}
	o.app.warn(result.Warnings...)
	return nil
}
