package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"wearsim/report/internal/show"
	"wearsim/sim/study"
)

// Advise arranges a work list, and the remaining life of each part that works.
// They are two tables so that each fits a terminal with the names that plants use.
func Advise(a *study.Advice) *Document {
	d, names := newDocument("advise", []*study.Advice{a}, func(a *study.Advice) *study.Subject { return &a.Subject })
	d.Title = names[0] + ": work list, most urgent first"
	d.Tables = []Table{workTable(a)}
	if a.Scenario.Model.Inspections().Chosen() {
		d.Tables = append(d.Tables, inspectionTable(a))
	}
	if len(withAction(a, study.Failed)) < len(a.Parts) {
		d.Tables = append(d.Tables, lifeTable(a))
	}
	d.Data = adviceData(names[0], a)
	d.Fields = []Field{listOf("scenarios", slices.Values([]*study.Advice{a}), writeAdvice)}
	d.Summary = append([]string{adviceSummary(a)}, nextInspection(a)...)
	d.Page = func() Page { return advicePage(names, a) }
	return d
}

// withAction returns the parts that share an action. They stand together.
func withAction(a *study.Advice, action study.Action) []study.PartAdvice {
	start := 0
	for start < len(a.Parts) && a.Parts[start].Action != action {
		start++
	}
	end := start
	for end < len(a.Parts) && a.Parts[end].Action == action {
		end++
	}
	return a.Parts[start:end]
}

// partRows yields a row for each part, with a space where the action changes.
func partRows(parts []study.PartAdvice, cells func(row []Cell, p *study.PartAdvice) []Cell) func(func([]Cell) bool) {
	return func(yield func([]Cell) bool) {
		var row []Cell
		for k := range parts {
			if k > 0 && parts[k].Action != parts[k-1].Action && !yield(nil) {
				return
			}
			if row = cells(row[:0], &parts[k]); !yield(row) {
				return
			}
		}
	}
}

func workTable(a *study.Advice) Table {
	g, u := show.GaugeOf(a.Scenario), a.Scenario.Units
	thresholds := map[string]Cell{}
	for i, name := range a.States {
		thresholds[name] = Text(g.Threshold(a.Thresholds[i], wearDigits))
	}
	inUnit := func(unit string) string {
		if unit == "" {
			return ""
		}
		return ", in " + unit
	}
	margin := "the threshold less the " + g.Noun()
	if g.Falls() {
		margin = "the reading less the threshold"
	}
	texts := []string{"Unit", "Action", "State"}
	if len(a.States) == 1 {
		texts = texts[:2]
	}
	return Table{
		Columns: slices.Concat(textColumns(texts...), numericColumns(show.Capital(g.Noun()), "Threshold", "Margin", "Other choice", "Risk")),
		Rows: partRows(a.Parts, func(row []Cell, p *study.PartAdvice) []Cell {
			row = append(row, Text(p.Unit), Text(string(p.Action)), Text(p.State))
			row = append(row[:len(texts)], Text(spellWear(p.Wear, g)), thresholds[p.State])
			if p.Action == study.Failed {
				return append(row, Cell{}, Cell{}, Cell{})
			}
			var margin Cell
			if p.Margin != nil {
				margin = Text(spellMargin(*p.Margin, g.Span()))
			}
			return append(row, margin, Text("+"+show.Digits(*p.OtherChoiceCost, 3)), Text(spellChance(p.FailureChance)))
		}),
		Notes: []string{
			"Margin: " + margin + inUnit(u.Wear) + ". A part has failed at " + g.Amount(show.Number(g.Limit)) + ".",
			"Other choice: the expected extra cost of doing the opposite today" + inUnit(u.Cost) + ".",
			"Risk: the chance of failing before the next inspection, if left alone.",
		},
	}
}

// inspectionTable is the round that follows, where the policy picks the intervals.
func inspectionTable(a *study.Advice) Table {
	parts := slices.Clone(a.Parts)
	slices.SortStableFunc(parts, func(p, q study.PartAdvice) int { return cmp.Compare(p.NextInspection, q.NextInspection) })
	t := Table{
		Title:   "Next inspections, soonest first",
		Columns: slices.Concat(textColumns("Unit", "Action"), numericColumns("Inspect in")),
		Notes:   []string{"Where a part is replaced today, the inspection is that of the new part."},
	}
	if a.Today != "" {
		t.Columns = append(t.Columns, textColumns("On")...)
	}
	t.Rows = func(yield func([]Cell) bool) {
		for _, p := range parts {
			row := []Cell{Text(p.Unit), Text(string(p.Action)), Text(show.Duration(a.Scenario.Units, p.NextInspection)), Text(spellDate(p.NextInspectionDate))}
			if !yield(row[:len(t.Columns)]) {
				return
			}
		}
	}
	return t
}

// nextInspection says when to look again, unless that is left to chance.
func nextInspection(a *study.Advice) []string {
	inspections := a.Scenario.Model.Inspections()
	if !inspections.Scheduled() {
		return nil
	}
	first := slices.MinFunc(a.Parts, func(p, q study.PartAdvice) int { return cmp.Compare(p.NextInspection, q.NextInspection) })
	due := slices.DeleteFunc(slices.Clone(a.Parts), func(p study.PartAdvice) bool { return p.NextInspection != first.NextInspection })
	when := "in " + show.Amount(show.Time(first.NextInspection), "units of time")
	if u := a.Scenario.Units; u.Time != "" {
		when = "in " + show.Duration(u, first.NextInspection)
	}
	if a.Today != "" {
		when += ", on " + spellDate(first.NextInspectionDate)
	}
	if len(due) == len(a.Parts) {
		return []string{"Inspect again " + when + "."}
	}
	return []string{"Inspect " + countedAs(len(due), "part") + " again " + when + ", and the others later."}
}

func spellDate(date string) string { return strings.Replace(date, "T", " ", 1) }

func lifeTable(a *study.Advice) Table {
	working := a.Parts[len(withAction(a, study.Failed)):]
	t := Table{
		Title:   show.WithUnit("Remaining life if left alone", a.Scenario.Units.Time),
		Columns: slices.Concat(textColumns("Unit", "Action"), numericColumns("Mean")),
	}
	if a.QuantileError != nil {
		t.Columns = append(t.Columns, numericColumns("10%", "50%", "90%")...)
		t.Notes = []string{"10%, 50%, 90%: the time by which the part has failed with that chance."}
	}
	someMayLast := slices.ContainsFunc(working, func(p study.PartAdvice) bool { return p.MeanLife == nil })
	if someMayLast {
		t.Columns = append(t.Columns, numericColumns("Ever fails")...)
	}
	life := func(time *float64, otherwise string) Cell {
		if time == nil {
			return Text(otherwise)
		}
		return Text(show.Digits(*time, 3))
	}
	t.Rows = partRows(working, func(row []Cell, p *study.PartAdvice) []Cell {
		row = append(row, Text(p.Unit), Text(string(p.Action)), life(p.MeanLife, "may never fail"))
		if a.QuantileError != nil {
			row = append(row, life(p.Life10, "never"), life(p.Life50, "never"), life(p.Life90, "never"))
		}
		switch {
		case !someMayLast:
			return row
		case p.EverFails == 0 || p.EverFails == 1: // these two are exact
			return append(row, Text(show.Percent(p.EverFails)))
		}
		return append(row, Text(spellChance(p.EverFails)))
	})
	return t
}

// wearDigits is how many significant digits of the wear limit a work list shows.
const wearDigits = 4

// spellWear never shows a working part as having reached the limit.
func spellWear(reading float64, g show.Gauge) string {
	switch share := g.Wear(reading) / g.Span(); {
	case share > 1000:
		return show.Number(reading)
	case share > 0.99 && share < 1:
		return g.Spell(reading, wearDigits)
	}
	return show.Scaled(reading, g.Span()*(1-1e-9), wearDigits)
}

// spellMargin never rounds a margin to 0, which would hide its sign.
func spellMargin(margin, limit float64) string {
	if margin != 0 && math.Abs(margin) < limit/1000 {
		return show.Digits(margin, 1)
	}
	return show.Scaled(margin, limit*(1-1e-9), wearDigits)
}

// spellChance never rounds a chance to impossible or certain.
func spellChance(chance float64) string {
	switch {
	case chance < 0.001:
		return "<0.1%"
	case chance > 0.999:
		return ">99.9%"
	}
	return strconv.FormatFloat(100*chance, 'f', 1, 64) + "%"
}

func countedAs(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func adviceSummary(a *study.Advice) string {
	summary := fmt.Sprintf("%s: %d failed, %d to replace, %d to keep", countedAs(len(a.Parts), "part"),
		len(withAction(a, study.Failed)), len(withAction(a, study.Replace)), len(withAction(a, study.Keep)))
	if len(a.LeftOut) > 0 {
		summary += "; " + countedAs(len(a.LeftOut), "row") + " left out"
	}
	return summary + "."
}

// adviceData has the columns of a schedule, a date and several files only where there are such.
func adviceData(name string, a *study.Advice) *Table {
	warnings := warningsCell(&a.Subject)
	headers := []string{"scenario", "unit", "row", "action", "state", "wear", "threshold", "margin", "other_choice_cost",
		"failure_chance", "ever_fails", "mean_life", "life_10", "life_50", "life_90", "warnings"}
	var extras []func(*study.PartAdvice) Cell
	extra := func(header string, present bool, cell func(*study.PartAdvice) Cell) {
		if present {
			headers, extras = append(headers, header), append(extras, cell)
		}
	}
	extra("next_inspection", a.Scenario.Model.Inspections().Scheduled(), func(p *study.PartAdvice) Cell { return Number(p.NextInspection) })
	extra("next_inspection_date", a.Today != "", func(p *study.PartAdvice) Cell { return Text(p.NextInspectionDate) })
	extra("file", a.Parts[0].File != "", func(p *study.PartAdvice) Cell { return Text(p.File) })
	return &Table{
		Columns: textColumns(headers...),
		Rows: partRows(a.Parts, func(row []Cell, p *study.PartAdvice) []Cell {
			row = append(row, Text(name), Text(p.Unit), Integer(int64(p.Row)), Text(string(p.Action)), Text(p.State), Number(p.Wear),
				Number(p.Threshold), optional(p.Margin), optional(p.OtherChoiceCost), Number(p.FailureChance), Number(p.EverFails),
				optional(p.MeanLife), optional(p.Life10), optional(p.Life50), optional(p.Life90), warnings)
			for _, cell := range extras {
				row = append(row, cell(p))
			}
			return row
		}),
	}
}
