package report

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"slices"
	"strings"

	"wearsim/report/internal/show"
	"wearsim/scenarios"
	"wearsim/sim/study"
)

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
	words := []string{"fleet.csv"}
	if a.Today != "" {
		words = append(words, "--today", a.Today)
	}
	page.Sections = append(page.Sections, closingSections("advise", names, []*scenarios.Scenario{a.Scenario}, words, File{words[0], fleetCSV(a)})...)
	return page
}

// fleetCSV returns the parts as they were understood, in the order of their rows.
func fleetCSV(a *study.Advice) string {
	parts := slices.Clone(a.Parts)
	slices.SortStableFunc(parts, func(p, q study.PartAdvice) int { return cmp.Or(strings.Compare(p.File, q.File), p.Row-q.Row) })
	var text strings.Builder
	w := csv.NewWriter(&text) // a Builder never fails
	_ = w.Write([]string{"unit", "wear", "state"})
	for _, p := range parts {
		_ = w.Write([]string{p.Unit, exactly(p.Wear), p.State})
	}
	w.Flush()
	return text.String()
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
