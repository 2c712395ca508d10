package report

import (
	"fmt"
	"slices"
	"strconv"

	"wearsim/mdp"
	"wearsim/report/chart"
	"wearsim/report/internal/show"
	"wearsim/scenarios"
	"wearsim/sim"
	"wearsim/sim/study"
)

// Trace arranges one history, with a row for each event.
func Trace(h *study.History) *Document {
	d, names := newDocument("trace", []*study.History{h}, func(h *study.History) *study.Subject { return &h.Subject })
	policy := h.Followed()
	label, defined := followed(policy)
	d.Title = fmt.Sprintf("%s: one history, policy %s, seed %d", names[0], label, h.Seed)
	d.Tables = []Table{eventTable(h)}
	d.Data = eventData(names[0], h)
	d.Summary = []string{historySummary(h)}
	advice := []string{"The policy followed: " + policyInstruction(h.Scenario, policy)}
	if d.Notes = defined; !policy.Asked && (policy.Thresholds == nil || policy.AgeLimit != nil || policy.AgeLimits != nil || h.Scenario.Model.Inspections().Scheduled()) {
		d.Notes, advice = slices.Concat(advice, defined), nil // the table's thresholds do not say it all
	}
	d.Panels = []chart.Panel{named(names[0], chart.History(h))}
	d.Page = func() Page {
		flags := append(policyFlags(policy), "--seed", strconv.FormatUint(h.Seed, 10))
		if end := endOf(h); end > 0 {
			flags = append(flags, "--horizon", exactly(end))
		}
		return Page{Advice: advice, Sections: noteTables(closingSections("trace", names, []*scenarios.Scenario{h.Scenario}, flags), policy)}
	}
	return d
}

func endOf(h *study.History) float64 {
	if len(h.Events) == 0 {
		return 0
	}
	return h.Events[len(h.Events)-1].Time
}

func eventTable(h *study.History) Table {
	m, u, gauge := h.Scenario.Model, h.Scenario.Units, show.GaugeOf(h.Scenario)
	const thresholdColumn, discountedColumn = 4, 7
	shown := func(column int) bool {
		return !(column == thresholdColumn && h.Thresholds == nil || column == discountedColumn && m.LongRun)
	}
	failure := "A failure stays unseen until the next inspection."
	if m.Wear().Failure == mdp.Evident {
		failure = "A failure shows itself, and the part is replaced at once."
	} else if h.Followed().Calendar {
		failure = "A failure stays unseen until the part is due."
	}
	t := Table{
		Columns: pick(slices.Concat(numericColumns(show.WithUnit("Time", u.Time)), textColumns("Event", "State"),
			numericColumns(gauge.Heading(), "Threshold", "Age", show.WithUnit("Cost", u.Cost), "Discounted")), shown),
		Notes: []string{"Each row shows things just after its event. " + failure},
	}
	thresholds := make([]Cell, len(h.States))
	for i, x := range h.Thresholds {
		thresholds[i] = Text(gauge.Threshold(x, 4))
	}
	// Times get three digits of the mean time between two events.
	step := endOf(h) / float64(max(len(h.Events), 1))
	t.Rows = func(yield func([]Cell) bool) {
		for _, e := range h.Events {
			kind := string(e.Kind)
			if e.Kind == sim.Sample {
				kind = "end"
			}
			var cost, discounted Cell
			if e.Cost != 0 {
				cost, discounted = Number(e.Cost), Text(show.Digits(e.Cost*e.Discount, 4))
			}
			if !yield(pick([]Cell{
				Text(show.Scaled(e.Time, step, 3)), Text(kind), Text(h.States[e.State]), Text(show.Scaled(e.Wear, gauge.Span()*(1-1e-9), 4)),
				thresholds[e.State], Text(show.Scaled(e.Age, step, 3)), cost, discounted,
			}, shown)) {
				return
			}
		}
	}
	return t
}

func historySummary(h *study.History) string {
	count, total := map[sim.EventKind]int{}, 0.0
	for _, e := range h.Events {
		count[e.Kind]++
		total += e.Cost * e.Discount
	}
	u, cost := h.Scenario.Units, "discounted cost"
	if h.Scenario.Model.LongRun {
		cost = "cost"
	}
	end := "Up to time " + show.Time(endOf(h))
	if u.Time != "" {
		end = "In " + show.Duration(u, endOf(h))
	}
	return fmt.Sprintf("%s, replacements were %d preventive and %d reactive, and the %s was %s. One history is no estimate: compare gives the expected cost.",
		end, count[sim.Preventive], count[sim.Reactive], cost, show.Amount(show.Short(total, 4), u.Cost))
}

func eventData(name string, h *study.History) *Table {
	columns := textColumns("scenario", "time", "kind", "state", "wear", "age", "threshold", "cost", "discount", "warnings")
	return &Table{Columns: columns, Rows: func(yield func([]Cell) bool) {
		var row []Cell
		warnings := warningsCell(&h.Subject)
		for _, e := range h.Events {
			var threshold Cell
			if h.Thresholds != nil {
				threshold = Number(h.Thresholds[e.State])
			}
			row = append(row[:0], Text(name), Number(e.Time), Text(string(e.Kind)), Text(h.States[e.State]),
				Number(e.Wear), Number(e.Age), threshold, Number(e.Cost), Number(e.Discount), warnings)
			if !yield(row) {
				return
			}
		}
	}}
}
