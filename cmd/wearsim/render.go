package main

import (
	"errors"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"wearsim/report"
)

func init() { register(renderCommand) }

func renderCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "render RESULT.json",
		Short: "Show a saved result again, in any format or as a picture",
		Long: `Render reads a result that was saved as JSON, or - for standard input, and
writes it as its command would have. It solves and simulates nothing.`,
		Example: `  wearsim compare example1 --output result.json
  wearsim render result.json --format latex
  wearsim render result.json --output report.html --plot costs.pdf`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("render takes one RESULT: a file that was written with --format json, or - for standard input")
			}
			return nil
		},
		ValidArgsFunction: cobra.FixedCompletions([]string{"json"}, cobra.ShellCompDirectiveFilterFileExt),
	}
	summary := summaryFlag(cmd)
	out := a.outputFlags(cmd).plotFlags(cmd)
	cmd.Flags().StringVar(&out.panel, "panel", "", "draw only `NAME`, as in the result's command")
	panels := slices.Concat(comparePanels, solvePanels, sweepPanels, fitPanels, forecastPanels)
	slices.Sort(panels)
	complete(cmd, "panel", slices.Compact(panels)...)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		doc, err := a.savedResult(args[0])
		if err != nil {
			return badInput(err)
		}
		if err := out.check(); err != nil {
			return err
		}
		if out.plot != nil && len(doc.Panels) == 0 {
			return badInputf("--plot %s: this result of %s has no picture; leave the flag out", out.plotPath, doc.Command)
		}
		_, stop := a.start(limits{})
		defer stop()
		return summary.write(out, doc)
	}
	return cmd
}

func (a *app) savedResult(path string) (*report.Document, error) {
	if path == "-" {
		stdin, err := a.takeStdin()
		if err != nil {
			return nil, err
		}
		return report.Read(stdin, stdinName)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, badInputf("%s: %w; name a result that was saved with --output FILE.json", path, bareError(err))
	}
	defer f.Close()
	if info, err := f.Stat(); err == nil && info.IsDir() {
		return nil, badInputf("%s: that is a directory; name a result that was saved with --output FILE.json", path)
	}
	a.reads(path)
	return report.Read(f, path)
}
