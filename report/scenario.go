package report

import (
	"bytes"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"wearsim/report/internal/render"
	"wearsim/report/internal/show"
	"wearsim/scenarios"
	"wearsim/sim/study"
)

// ScenarioJSON returns a scenario as a file, laid out as in a JSON result.
func ScenarioJSON(s *scenarios.Scenario) ([]byte, error) {
	compact, err := json.Marshal(s)
	if err != nil {
		return nil, err
	}
	return append(render.AppendIndented(nil, compact, 0), '\n'), nil
}

// newDocument starts the document for one result of a command on each of some
// scenarios. It also returns a name for each, all different.
func newDocument[T any](command string, results []T, subject func(T) *study.Subject) (*Document, []string) {
	d := &Document{Command: command, Fields: []Field{List("scenarios", slices.Values(results))}}
	names := make([]string, len(results))
	for i, r := range results {
		if names[i] = subject(r).Name; names[i] == "" {
			names[i] = "Scenario"
		}
	}
	names = show.Distinct(names)
	for i, r := range results {
		for _, warning := range subject(r).Warnings {
			if len(results) > 1 {
				warning = names[i] + ": " + warning
			}
			d.Warnings = append(d.Warnings, warning)
		}
	}
	return d, names
}

// warningsCell lets each row of a CSV file carry its scenario's warnings.
func warningsCell(s *study.Subject) Cell { return Text(strings.Join(s.Warnings, " | ")) }

// closingSections returns the assumptions of each scenario, and the command
// that repeats the result. That command is built from the result and not from
// the command line, so it works for a reader who has only the page. files are
// the other inputs that the flags name.
func closingSections(command string, names []string, all []*scenarios.Scenario, flags []string, files ...File) []Section {
	var sections []Section
	repeat := Section{Title: "To repeat this"}
	words := []string{"wearsim", command}
	for i, s := range all {
		title, file := "Assumptions", "scenario.json"
		if len(all) > 1 {
			title, file = "Assumptions: "+names[i], "scenario-"+strconv.Itoa(i+1)+".json"
		}
		sections = append(sections, assumptions(title, s))
		text, _ := ScenarioJSON(s) // its model has been checked
		if name := builtInName(text); name != "" {
			file = name
		} else {
			repeat.Files = append(repeat.Files, File{file, string(text)})
		}
		words = append(words, file)
	}
	if repeat.Files = append(repeat.Files, files...); len(repeat.Files) > 0 {
		repeat.Paragraphs = []string{"Save each file below under its name, then run:"}
	}
	for _, word := range flags {
		words = append(words, shellWord(word))
	}
	repeat.Command = strings.Join(words, " ")
	return append(sections, repeat)
}

// builtInName returns the name of the built-in scenario with this JSON, or "".
func builtInName(text []byte) string {
	for _, name := range scenarios.Examples() {
		source, _ := scenarios.Example(name)
		draft, err := scenarios.Read(bytes.NewReader(source), name)
		if err != nil {
			continue
		}
		if s, err := draft.Build(); err == nil {
			if own, _ := ScenarioJSON(s); bytes.Equal(own, text) {
				return name
			}
		}
	}
	return ""
}

// shellWord quotes a word if a POSIX shell would change it.
func shellWord(word string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-+=.,/_%:"
	if word != "" && strings.Trim(word, plain) == "" {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// exactly spells a flag's number so that it reads back the same.
func exactly(x float64) string { return Number(x).forPrograms() }
