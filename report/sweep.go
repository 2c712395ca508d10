package report

import (
	"fmt"
	"slices"
	"strings"

	"wearsim/report/chart"
	"wearsim/report/internal/show"
	"wearsim/scenarios"
	"wearsim/sim"
	"wearsim/sim/study"
)

// Sweep arranges a sweep, with a row for each point and policy. The points are
// read as the document is written, so r must stay open until then.
func Sweep(r *study.SweepResult) *Document {
	plan := r.Plan
	name := plan.Name
	if name == "" {
		name = "Scenario"
	}
	var keys []string
	for _, a := range plan.Vary {
		keys = append(keys, a.Key)
	}
	cost := show.CostOf(plan.Scenario)
	start := cost.OfStart()
	if start != "" && slices.ContainsFunc(keys, func(key string) bool { return strings.Contains(strings.ToLower(key), "environment") }) {
		start = " of a new part" // the start may differ from point to point
	}
	d := &Document{
		Command: "sweep", Program: r.Program, Err: r.Err,
		Title:  fmt.Sprintf("%s: %s%s, by %s", name, cost.Heading(), start, show.List(keys, "and")),
		Tables: sweepTables(r), Data: sweepData(name, r), Fields: sweepFields(r),
		Summary: sweepSummary(r), Warnings: slices.Clone(r.Warnings),
	}
	if r.Shard != nil {
		d.Notes = []string{fmt.Sprintf("This is shard %v alone. Merge it with the others for the whole sweep.", r.Shard)}
	}
	for _, panel := range chart.Sweep(r) {
		d.Panels = append(d.Panels, named(name, panel))
	}
	d.addSummary(r.Summary)
	d.Fields = append(d.Fields, List("points", r.Points))
	d.Page = func() Page {
		sections := closingSections("sweep", []string{name}, []*scenarios.Scenario{plan.Scenario}, sweepFlags(plan))
		sections[0].Title = "Assumptions at the first point"
		return Page{Sections: noteTables(sections, show.SweepPolicies(plan).Policies...)}
	}
	return d
}

func sweepFields(r *study.SweepResult) []Field {
	var fields []Field
	if r.Shard != nil {
		fields = []Field{Value("shard", r.Shard), Value("build", r.Build), Value("checksum", r.Checksum)}
	}
	return append(fields, Value("sweep", r.Plan), Value("complete", r.Complete()), Value("failed", r.Failed),
		Value("cheapest", r.Cheapest), Value("warnings", append([]string{}, r.Warnings...)))
}

// sweepSummary says where the reference policy is cheapest, and how sure that is.
func sweepSummary(r *study.SweepResult) []string {
	plan := r.Plan
	best, words := show.CheapestOf(r, plan.Reference), show.CostOf(plan.Scenario)
	if best == nil {
		return nil
	}
	among := fmt.Sprintf("Of these %d points, the", plan.Count)
	if have := r.Finished - r.Failed; have < plan.Count {
		among = fmt.Sprintf("Of the %d points that have a result, out of %d, the", have, plan.Count)
	}
	cost := show.Beside(words.Scale(best.Cost), nil)
	if best.Low < best.High {
		cost = show.Interval(words.ScaleEstimate(sim.Estimate{Mean: best.Cost, Low: best.Low, High: best.High}))
	}
	sentences := []string{fmt.Sprintf("%s %s policy is cheapest at %s, where it costs %s.",
		among, show.SweepLabels(plan)[plan.Reference], plan.Describe(best.Values), words.Amount(cost))}
	switch {
	case best.WithinNoise && best.Low < best.High:
		sentences = append(sentences, "Its lead is within the noise, so another point may be as cheap; a tighter --precision may tell.")
	case best.WithinNoise:
		sentences = append(sentences, "Another point costs the same, as far as these figures can tell.")
	}
	if len(best.Edges) > 0 {
		sentences = append(sentences, fmt.Sprintf("That is at the edge of the range of %s, so a cheaper point may lie beyond it.", show.List(best.Edges, "and")))
	}
	return []string{strings.Join(sentences, " ")}
}

// sweepFlags returns the flags that repeat a sweep.
func sweepFlags(plan *study.SweepPlan) []string {
	var flags []string
	for _, a := range plan.Vary {
		flags = append(flags, "--vary", a.Key+"="+a.List)
	}
	for _, spec := range plan.Policies {
		if !plan.Uneven {
			flags = append(flags, "--policy", spec)
		}
	}
	for _, tune := range plan.Tune {
		flags = append(flags, "--tune", tune)
	}
	for _, wear := range plan.Wears {
		flags = append(flags, "--at", exactly(wear))
	}
	if plan.Thresholds {
		flags = append(flags, "--thresholds")
	}
	if plan.Breakdown {
		flags = append(flags, "--breakdown")
	}
	s := plan.Simulation
	if s == nil {
		return append(flags, "--solve-only")
	}
	return append(flags, simulationFlags(s.Precision, s.Confidence, s.Estimator, s.Seed)...)
}
