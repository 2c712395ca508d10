package main

import (
	"github.com/spf13/cobra"

	"wearsim/report"
)

// summaryChoice holds --summary.
type summaryChoice struct{ only bool }

func summaryFlag(cmd *cobra.Command) *summaryChoice {
	s := &summaryChoice{}
	cmd.Flags().BoolVar(&s.only, "summary", false, "print only each policy's mean and worst gap")
	return s
}

// check refuses, before the work, a summary of one scenario.
func (s *summaryChoice) check(scenarios int) error {
	if s.only && scenarios < 2 {
		return badInputf("--summary sums up several scenarios, and there is one; name more, or use sweep")
	}
	return nil
}

// write writes the document, or only its summary if that was asked for.
func (s *summaryChoice) write(out *output, doc *report.Document) error {
	if s.only {
		if doc = doc.SummaryOnly(); doc == nil {
			return badInputf("--summary: this result has none; only a sweep, or a comparison of several scenarios, has one")
		}
	}
	return out.write(doc)
}
