package report

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"wearsim/policy/kind"
	"wearsim/report/chart"
	"wearsim/report/internal/show"
	"wearsim/sim"
	"wearsim/sim/study"
)

// SummaryOnly returns the summary of a sweep, or of a comparison of several
// scenarios, as a document of its own. It returns nil for any other document.
func (d *Document) SummaryOnly() *Document {
	if d.summary == nil {
		return nil
	}
	alone := *d.summary
	alone.Command, alone.Program, alone.Err, alone.summary = d.Command, d.Program, d.Err, d.summary
	return &alone
}

// addSummary adds a summary to a document that has its warnings. People see it
// only if there are two policies to hold against each other.
func (d *Document) addSummary(summary []study.PolicySummary) {
	d.summary = summaryDocument(summary, d.Warnings)
	d.Fields = append(d.Fields, Value("summary", summary))
	if len(summary) > 1 {
		t := summaryTable(summary)
		t.Title, t.narrow[0].Title = d.summary.Title, d.summary.Title
		d.Tables, d.Panels = append(d.Tables, t), append(d.Panels, d.summary.Panels...)
	}
}

func summaryDocument(summary []study.PolicySummary, warnings []string) *Document {
	t := summaryTable(summary)
	t.Notes = append(definitions(show.SummaryPolicies(summary), false), t.Notes...)
	return &Document{
		Title:  fmt.Sprintf("Cost above %s, over %s", show.SummaryReference(summary), countOf(scenariosIn(summary), "scenario")),
		Tables: []Table{t}, Data: summaryData(summary, warnings), Warnings: slices.Clone(warnings),
		Fields: []Field{Value("summary", summary), Value("warnings", append([]string{}, warnings...))},
		Panels: []chart.Panel{chart.Distribution(summary)},
	}
}

func scenariosIn(summary []study.PolicySummary) (most int) {
	for _, s := range summary {
		most = max(most, s.Scenarios+s.LeftOut)
	}
	return most
}

// countOf returns "1 value" or "3 values".
func countOf(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return show.Count(int64(n)) + " " + noun + "s"
}

func summaryTable(summary []study.PolicySummary) Table {
	labels := show.SummaryLabels(summary)
	columns := slices.Concat(textColumns("Policy"), numericColumns("Scenarios", "Mean", "Median", "Worst", "Within 1%"), textColumns("Worst in"))
	var rows [][]Cell
	partial := false
	for k, s := range summary {
		if s.Reference && len(summary) > 1 {
			continue
		}
		row := make([]Cell, len(columns))
		row[0], row[1] = Text(labels[k]), Integer(int64(s.Scenarios))
		if s.Scenarios > 0 {
			within := wholePercent(*s.WithinOnePercent)
			if s.Undecided > 0 {
				within += "?"
			}
			copy(row[2:], []Cell{summaryGap(*s.Mean, s.MeanMargin), summaryGap(*s.Median, s.MedianMargin), summaryGap(*s.Worst, s.WorstMargin), Text(within), Text(s.WorstScenario)})
		}
		rows, partial = append(rows, row), partial || s.Scenarios < scenariosIn(summary)
	}
	t := Table{Columns: columns, Rows: slices.Values(rows)}
	if !partial {
		t = pickColumns(t, func(i int) bool { return i != 1 }) // the title has that number
	}
	last := len(t.Columns) - 1
	t.narrow = []Table{pickColumns(t, func(i int) bool { return i < last }), pickColumns(t, func(i int) bool { return i == 0 || i == last })}
	t.Notes = summaryNotes(summary, labels)
	return t
}

// summaryGap spells a gap, with its margin if it has one, and marks one that may be only noise.
func summaryGap(gap, margin float64) Cell {
	if margin == 0 {
		return Text(show.Scaled(100*gap, max(math.Abs(gap)/10, 1), 3) + "%")
	}
	text := show.PercentInterval(sim.Estimate{Mean: gap, Low: gap - margin, High: gap + margin})
	if isNoise(gap, margin) {
		text += "?"
	}
	return Text(text)
}

// wholePercent rounds a share, but never to all or to none.
func wholePercent(share float64) string {
	decimals := 0
	if rest := min(share, 1-share); rest > 0 && rest < 0.01 {
		decimals = int(math.Ceil(-math.Log10(100 * rest)))
	}
	return fmt.Sprintf("%.*f%%", decimals, 100*share)
}

func summaryNotes(summary []study.PolicySummary, labels []string) (notes []string) {
	reference := show.SummaryReference(summary)
	say := func(format string, args ...any) { notes = append(notes, fmt.Sprintf(format, args...)) }
	var simulated []string
	doubtful := false
	for k, s := range summary {
		if s.Simulated > 0 {
			simulated = append(simulated, labels[k])
			doubtful = doubtful || s.Undecided > 0 || isNoise(*s.Mean, s.MeanMargin) || isNoise(*s.Median, s.MedianMargin) || isNoise(*s.Worst, s.WorstMargin)
		}
	}
	if simulated == nil {
		say("All gaps are exact.")
	} else {
		say("Gaps are exact, but for the simulated ones of %s; ± is how far their intervals could move a figure.", show.List(simulated, "and"))
	}
	if doubtful {
		say("A question mark: the gap may be only noise, or noise decides whether some gap is within 1%%.")
	}
	for k, s := range summary {
		for j, other := range summary[:k] {
			if s.Scenarios > 0 && other.Scenarios > 0 && !s.Reference && !other.Reference && isNoise(*s.Mean-*other.Mean, s.MeanMargin+other.MeanMargin) {
				say("The means of %s and %s differ by no more than noise.", labels[j], labels[k])
			}
		}
		if s.Cheaper > 0 {
			meaning := ""
			if kind.Of(s.Spec) == kind.Calendar {
				meaning = ", where the inspections do not pay"
			}
			say("%s costs less than %s in %s%s. A gap below zero counts as within 1%%.", labels[k], reference, countOf(s.Cheaper, "scenario"), meaning)
		}
		if s.Abandons > 0 {
			say("In %s, %s costs less only because it abandons the machine, which is no saving. Its figures include those gaps.", countOf(s.Abandons, "scenario"), labels[k])
		}
		if s.LeftOut > 0 {
			say("%s has no gap in %s, where the run was stopped or %s costs nothing.", labels[k], countOf(s.LeftOut, "scenario"), reference)
		}
	}
	return notes
}

func isNoise(difference, margin float64) bool { return margin > 0 && math.Abs(difference) <= margin }

func summaryData(summary []study.PolicySummary, warnings []string) *Table {
	columns := textColumns("spec", "label", "scenarios", "mean", "median", "worst", "within_1_percent", "worst_scenario", "reference", "left_out",
		"simulated", "mean_margin", "median_margin", "worst_margin", "within_noise", "undecided", "cheaper", "abandons", "warnings")
	count := func(n int) Cell { return Integer(int64(n)) }
	var rows [][]Cell
	for _, s := range summary {
		rows = append(rows, []Cell{
			Text(s.Spec), Text(s.Label), count(s.Scenarios), optional(s.Mean), optional(s.Median), optional(s.Worst), optional(s.WithinOnePercent),
			Text(s.WorstScenario), Bool(s.Reference), count(s.LeftOut), count(s.Simulated), Number(s.MeanMargin), Number(s.MedianMargin), Number(s.WorstMargin),
			count(s.WithinNoise), count(s.Undecided), count(s.Cheaper), count(s.Abandons), Text(strings.Join(warnings, " | ")),
		})
	}
	return &Table{Columns: columns, Rows: slices.Values(rows)}
}

// readSummary reads a summary that was saved alone.
func readSummary(saved []byte) (*Document, error) {
	var file struct {
		Command  string                `json:"command"`
		Summary  []study.PolicySummary `json:"summary"`
		Warnings []string              `json:"warnings"`
	}
	if err := decodeWhole(saved, &file); err != nil {
		return nil, err
	}
	if len(file.Summary) == 0 {
		return nil, errors.New("its summary holds no policies")
	}
	for k, s := range file.Summary {
		has := s.Scenarios > 0
		if slices.Contains([]*float64{s.Mean, s.Median, s.Worst, s.WithinOnePercent}, nil) == has || has != (len(s.Quantiles) > 0) || s.Simulated > s.Scenarios || !slices.IsSorted(s.Quantiles) {
			return nil, fmt.Errorf("summary[%d]: its figures do not go with its %s", k, countOf(s.Scenarios, "scenario"))
		}
	}
	d := &Document{Command: file.Command, summary: summaryDocument(file.Summary, file.Warnings)}
	return d.SummaryOnly(), nil
}
