package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"wearsim/report/internal/show"
	"wearsim/scenarios"
	"wearsim/sim/study"
)

// Advise arranges a work list, and the remaining life of each part that works.
// They are two tables so that each fits a terminal with the names that plants use.
func Advise(a *study.Advice) *Document {
	d, names := newDocument("advise", []*study.Advice{a}, func(a *study.Advice) *study.Subject { return &a.Subject })
	d.Title = names[0] + ": work list, most urgent first"
	d.Tables = []Table{workTable(a)}
	if len(withAction(a, study.Failed)) < len(a.Parts) {
		d.Tables = append(d.Tables, lifeTable(a))
	}
	d.Data = adviceData(names[0], a)
	d.Fields = []Field{listOf("scenarios", slices.Values([]*study.Advice{a}), writeAdvice)}
	d.Summary = []string{adviceSummary(a)}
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
	limit, u := a.Scenario.Model.WearLimit, a.Scenario.Units
	thresholds := map[string]Cell{}
	for i, name := range a.States {
		thresholds[name] = Text(show.Threshold(a.Thresholds[i], limit, wearDigits))
	}
	inUnit := func(unit string) string {
		if unit == "" {
			return ""
		}
		return ", in " + unit
	}
	return Table{
		Columns: slices.Concat(textColumns("Unit", "Action", "State"), numericColumns("Wear", "Threshold", "Margin", "Other choice", "Risk")),
		Rows: partRows(a.Parts, func(row []Cell, p *study.PartAdvice) []Cell {
			row = append(row, Text(p.Unit), Text(string(p.Action)), Text(p.State), Text(spellWear(p.Wear, limit)), thresholds[p.State])
			if p.Action == study.Failed {
				return append(row, Cell{}, Cell{}, Cell{})
			}
			var margin Cell
			if p.Margin != nil {
				margin = Text(spellMargin(*p.Margin, limit))
			}
			return append(row, margin, Text("+"+show.Digits(*p.OtherChoiceCost, 3)), Text(spellChance(p.FailureChance)))
		}),
		Notes: []string{
			"Margin: the threshold less the wear" + inUnit(u.Wear) + ". A part has failed at " + show.Amount(show.Number(limit), u.Wear) + ".",
			"Other choice: the expected extra cost of doing the opposite today" + inUnit(u.Cost) + ".",
			"Risk: the chance of failing before the next inspection, if left alone.",
		},
	}
}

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
func spellWear(wear, limit float64) string {
	switch {
	case wear > 1000*limit:
		return show.Number(wear)
	case wear > 0.99*limit && wear < limit:
		return show.Threshold(wear, limit, wearDigits)
	}
	return show.Scaled(wear, limit*(1-1e-9), wearDigits)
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

func adviceData(name string, a *study.Advice) *Table {
	warnings := warningsCell(&a.Subject)
	return &Table{
		Columns: textColumns("scenario", "unit", "row", "action", "state", "wear", "threshold", "margin", "other_choice_cost",
			"failure_chance", "ever_fails", "mean_life", "life_10", "life_50", "life_90", "warnings"),
		Rows: partRows(a.Parts, func(row []Cell, p *study.PartAdvice) []Cell {
			return append(row, Text(name), Text(p.Unit), Integer(int64(p.Row)), Text(string(p.Action)), Text(p.State), Number(p.Wear),
				Number(p.Threshold), optional(p.Margin), optional(p.OtherChoiceCost), Number(p.FailureChance), Number(p.EverFails),
				optional(p.MeanLife), optional(p.Life10), optional(p.Life50), optional(p.Life90), warnings)
		}),
	}
}

func advicePage(names []string, a *study.Advice) Page {
	var page Page
	failed, due := withAction(a, study.Failed), withAction(a, study.Replace)
	if n := len(failed) + len(due); n > 0 {
		page.Advice = append(page.Advice, fmt.Sprintf("Replace %s now: %s.", countedAs(n, "part"), listUnits(a.Parts[:n])))
	} else {
		page.Advice = append(page.Advice, "Replace none of the parts below at this inspection.")
	}
	if len(failed) > 0 {
		page.Advice = append(page.Advice, "Already failed: "+listUnits(failed)+".")
	}
	if len(due) > 0 {
		total := 0.0
		for _, p := range due {
			total += *p.OtherChoiceCost
		}
		page.Advice = append(page.Advice, fmt.Sprintf("Leaving %s until the next inspection would add an expected cost of %s.",
			listUnits(due), show.Amount(show.Digits(total, 3), a.Scenario.Units.Cost)))
	}
	if len(a.LeftOut) > 0 {
		page.Sections = []Section{{Title: "Rows left out", Tables: []Table{leftOutTable(a.LeftOut)}}}
	}
	// The page's reader has the fleet's file, if at all, in another directory.
	file := a.Fleet[strings.LastIndexAny(a.Fleet, `/\`)+1:]
	if file == "" || file[0] == '-' {
		file = "./" + file
	}
	page.Sections = append(page.Sections, closingSections("advise", names, []*scenarios.Scenario{a.Scenario}, []string{file})...)
	return page
}

// listUnits names the first few parts.
func listUnits(parts []study.PartAdvice) string {
	const most = 8
	var units []string
	for _, p := range parts[:min(len(parts), most)] {
		units = append(units, p.Unit)
	}
	if len(parts) > most {
		units = append(units, fmt.Sprintf("%d more", len(parts)-most))
	}
	return show.List(units, "and")
}

func leftOutTable(rows []scenarios.LeftOut) Table {
	return Table{
		Columns: slices.Concat(numericColumns("Row"), textColumns("Unit", "Reason")),
		Rows: func(yield func([]Cell) bool) {
			for _, l := range rows {
				if !yield([]Cell{Integer(int64(l.Row)), Text(l.Unit), Text(l.Reason)}) {
					return
				}
			}
		},
	}
}
