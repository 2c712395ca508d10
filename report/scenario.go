package report

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"wearsim/mdp"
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

// assumptions describes a scenario in words, and its states in a table.
func assumptions(title string, s *scenarios.Scenario) Section {
	m, u := s.Model, s.Units
	perTime := "per " + timeUnit(u)
	timing := "It moves on its own clock, also between inspections."
	if m.Inspections().Timing == mdp.Coupled {
		timing = "It holds its state from one inspection to the next."
	}
	environment := fmt.Sprintf("A Markov chain with %d states, each with its own rate of wear. %s", m.Size(), timing)
	if m.Size() == 1 {
		environment = "One state, so the rate of wear never changes."
	}
	takesEffect := "It is paid for at once, and the new part is in place at the next inspection."
	if m.Replacement == mdp.Immediate {
		takesEffect = "It takes no time."
	}
	discount := fmt.Sprintf("Costs are discounted continuously, at a rate of %s %s.", show.Number(m.Criterion().Rate), perTime)
	if m.Criterion().Basis == mdp.PerInspection {
		discount = fmt.Sprintf("Costs are discounted by a factor of %s for each inspection, however long the wait for it.", show.Short(m.Criterion().Factor, 12))
	}
	rows := [][]Cell{
		{Text("Environment"), Text(environment)},
		{Text("Failure"), Text(fmt.Sprintf("A part has failed once its wear reaches %s. Only an inspection shows that.", show.Amount(show.Number(m.WearLimit), u.Wear)))},
		{Text("Inspections"), Text(fmt.Sprintf("They come at random times, %s %s on average, and cost %s.", show.Number(m.Inspections().Rate), perTime, price([]float64{m.InspectionCost}, u)))},
		{Text("Preventive replacement"), Text(fmt.Sprintf("It costs %s. %s", price(m.PreventiveCost, u), takesEffect))},
		{Text("Reactive replacement"), Text(fmt.Sprintf("Replacing a failed part costs %s, and takes no time.", price(m.ReactiveCost, u)))},
		{Text("Downtime"), Text(fmt.Sprintf("Each %s that a part lies failed costs %s.", timeUnit(u), price([]float64{m.DowntimeCost}, u)))},
		{Text("Discount"), Text(discount)},
		{Text("Cost"), Text("The expected discounted total over this part and all that follow it, from " + show.Start(m) + ".")},
	}
	states := Table{
		Columns: slices.Concat(textColumns("State"), numericColumns("Wear "+perTime, show.WithUnit("Mean stay", u.Time),
			show.WithUnit("Preventive cost", u.Cost), show.WithUnit("Reactive cost", u.Cost))),
		Rows: func(yield func([]Cell) bool) {
			for i, name := range m.States {
				stay := Text("for ever")
				if rate := m.ExitRate(i); rate > 0 {
					stay = Text(show.Short(1/rate, 4))
				}
				if !yield([]Cell{Text(name), Number(m.WearRates[i]), stay, Number(byState(m.PreventiveCost, i)), Number(byState(m.ReactiveCost, i))}) {
					return
				}
			}
		},
	}
	return Section{
		Title:      title,
		Paragraphs: []string{s.Description},
		Tables:     []Table{{Columns: textColumns("Subject", "What the figures take for granted"), Rows: slices.Values(rows)}, states},
	}
}

func timeUnit(u scenarios.Units) string {
	if u.Time == "" {
		return "unit of time"
	}
	return u.Time
}

func byState(costs []float64, state int) float64 { return costs[min(state, len(costs)-1)] }

func price(costs []float64, u scenarios.Units) string {
	low, high := slices.Min(costs), slices.Max(costs)
	switch {
	case high == 0:
		return "nothing"
	case low == high:
		return show.Amount(show.Number(low), u.Cost)
	}
	return show.Number(low) + " to " + show.Amount(show.Number(high), u.Cost) + ", by state"
}

// closingSections returns the assumptions of each scenario, and the command
// that repeats the result. That command is built from the result and not from
// the command line, so it works for a reader who has only the page.
func closingSections(command string, names []string, all []*scenarios.Scenario, flags []string) []Section {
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
			repeat.Paragraphs = []string{"Save each file below under its name, then run:"}
		}
		words = append(words, file)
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
