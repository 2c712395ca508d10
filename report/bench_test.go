package report_test

import (
	"context"
	"io"
	"testing"

	"wearsim/report"
	"wearsim/report/chart"
	"wearsim/scenarios"
	"wearsim/sim"
	"wearsim/sim/study"
)

// BenchmarkRendering times each format and each picture for Example 1, and in
// "simulate" the default comparison behind them. The metric of-simulate is a
// rendering's share of that time, and should stay below 1.
func BenchmarkRendering(b *testing.B) {
	ctx := context.Background()
	check := func(b *testing.B, err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	s, err := scenarios.Load("example1")
	check(b, err)
	options := study.CompareOptions{Options: sim.Options{Seed: 1}}
	comparison, err := study.Compare(ctx, s, options)
	check(b, err)
	solution, err := study.Solve(ctx, s, study.SolveOptions{Curve: 101})
	check(b, err)
	history, err := study.Trace(ctx, s, study.TraceOptions{Seed: 1})
	check(b, err)

	simulating := 0.0
	b.Run("simulate", func(b *testing.B) {
		for b.Loop() {
			_, err := study.Compare(ctx, s, options)
			check(b, err)
		}
		simulating = b.Elapsed().Seconds() / float64(b.N)
	})
	run := func(name string, render func() error) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				check(b, render())
			}
			if simulating > 0 {
				b.ReportMetric(b.Elapsed().Seconds()/float64(b.N)/simulating, "of-simulate")
			}
		})
	}
	for _, f := range report.Formats() {
		run("compare/"+f, func() error { return report.Compare(comparison).Write(io.Discard, report.Format(f)) })
	}
	for _, d := range []*report.Document{report.Compare(comparison), report.Solve(solution), report.Trace(history)} {
		for _, f := range []chart.Format{chart.SVG, chart.PNG, chart.PDF} {
			run(d.Command+"/"+string(f), func() error { return chart.Write(io.Discard, f, d.Panels...) })
		}
	}
}
