package main

import (
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"wearsim/report"
	"wearsim/scenarios"
)

func init() { register(examplesCommand) }

func examplesCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "examples [NAME]",
		Short: "List the built-in scenarios, or print one to start from",
		Example: `  wearsim examples
  wearsim examples pump > mine.yaml`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: cobra.FixedCompletions(scenarios.Examples(), cobra.ShellCompDirectiveNoFileComp),
	}
	out := a.outputFlags(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if len(args) == 0 {
			return listExamples(out)
		}
		return printExample(out, args[0])
	}
	return cmd
}

func listExamples(out *output) error {
	if err := out.check(); err != nil {
		return err
	}
	var rows [][]report.Cell
	for _, name := range scenarios.Examples() {
		s, _, err := example(name)
		if err != nil {
			return err
		}
		lines := []string{s.Description}
		if out.format == report.Terminal {
			lines = wrapped(s.Description, descriptionWidth)
		}
		rows = append(rows, []report.Cell{report.Text(name), report.Integer(int64(s.Model.Size())), report.Text(lines[0])})
		for _, line := range lines[1:] {
			rows = append(rows, []report.Cell{{}, {}, report.Text(line)})
		}
	}
	table := func(name, states, description string) report.Table {
		return report.Table{Columns: []report.Column{{Name: name}, {Name: states, Numeric: true}, {Name: description}}, Rows: slices.Values(rows)}
	}
	data := table("name", "states", "description")
	return out.write(&report.Document{
		Command: "examples",
		Title:   "Built-in scenarios",
		Tables:  []report.Table{table("Name", "States", "Description")},
		Data:    &data,
		Notes:   []string{"To start from one: wearsim examples pump > mine.yaml"},
	})
}

// descriptionWidth is what the other columns leave of a terminal's line.
const descriptionWidth = 54

// wrapped breaks ASCII text between words, into at least one line.
func wrapped(text string, width int) (lines []string) {
	for len(text) > width {
		cut := strings.LastIndexByte(text[:width+1], ' ')
		if cut < 0 {
			break
		}
		lines, text = append(lines, text[:cut]), text[cut+1:]
	}
	return append(lines, text)
}

func printExample(out *output, name string) error {
	s, text, err := example(name)
	if err != nil {
		return badInput(err)
	}
	switch {
	case out.format == report.JSON || out.format == "" && strings.EqualFold(filepath.Ext(out.path), ".json"):
		if text, err = report.ScenarioJSON(s); err != nil {
			return err
		}
	case out.format != "":
		return badInputf("--format %s: a scenario is printed as YAML, or with --format json", out.format)
	}
	out.format = report.JSON // any will do: it stops check from judging the extension
	if err := out.check(); err != nil {
		return err
	}
	return out.save(func(w io.Writer) error {
		_, err := w.Write(text)
		return err
	}, nil)
}

// example returns a built-in scenario, even where a file has the same name.
func example(name string) (*scenarios.Scenario, []byte, error) {
	text, err := scenarios.Example(name)
	if err != nil {
		return nil, nil, err
	}
	draft, err := scenarios.Read(strings.NewReader(string(text)), name)
	if err != nil {
		return nil, nil, err
	}
	s, err := draft.Build()
	return s, text, err
}
