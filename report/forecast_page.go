package report

import (
	"encoding/csv"
	"strconv"
	"strings"

	"wearsim/scenarios"
	"wearsim/sim/study"
)

func budgetPage(names []string, b *study.Budget) Page {
	var page Page
	if len(b.LeftOut) > 0 {
		page.Sections = []Section{{Title: "Rows left out", Tables: []Table{leftOutTable(b.LeftOut)}}}
	}
	words, files := []string{"--parts", strconv.Itoa(b.Parts)}, []File(nil)
	if len(b.Fleet) > 0 {
		words, files = []string{"fleet.csv"}, []File{{"fleet.csv", partsCSV(b.Fleet)}}
	}
	words = append(words, "--horizon", exactly(b.Horizon))
	if b.Every != nil {
		words = append(words, "--every", exactly(*b.Every))
	}
	if b.Shared {
		words = append(words, "--shared")
	}
	words = append(words, policyFlags(b.Policy)...)
	words = append(words, "--precision", exactly(b.Precision), "--confidence", exactly(b.Confidence), "--seed", strconv.FormatUint(b.Seed, 10))
	closing := closingSections("forecast", names, []*scenarios.Scenario{b.Scenario}, words, files...)
	closing[0].Paragraphs = append(closing[0].Paragraphs, "The discount and the cost below are what a policy is chosen by. The forecast itself adds up what is paid before the horizon, with no discount.")
	page.Sections = append(page.Sections, noteTables(closing, b.Policy)...)
	return page
}

// partsCSV returns a fleet as it was understood.
func partsCSV(parts []study.PartToday) string {
	var text strings.Builder
	w := csv.NewWriter(&text) // a Builder never fails
	header := []string{"unit", "wear", "state"}
	if parts[0].Age != nil {
		header = append(header, "age")
	}
	_ = w.Write(header)
	for _, p := range parts {
		_ = w.Write([]string{p.Unit, exactly(p.Wear), p.State, optional(p.Age).forPrograms()}[:len(header)])
	}
	w.Flush()
	return text.String()
}
