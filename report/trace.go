package report

import (
	"fmt"
	"slices"
	"strconv"

	"wearsim/report/chart"
	"wearsim/report/internal/show"
	"wearsim/scenarios"
	"wearsim/sim"
	"wearsim/sim/study"
)

// Trace arranges one history, with a row for each event.
func Trace(h *study.History) *Document {
	d, names := newDocument("trace", []*study.History{h}, func(h *study.History) *study.Subject { return &h.Subject })
	d.Title = fmt.Sprintf("%s: one history, policy %s, seed %d", names[0], h.Policy, h.Seed)
	d.Tables = []Table{eventTable(h)}
	d.Data = eventData(names[0], h)
	d.Summary = []string{historySummary(h)}
	d.Panels = []chart.Panel{named(names[0], chart.History(h))}
	d.Page = func() Page {
		flags := []string{"--policy", h.Policy, "--seed", strconv.FormatUint(h.Seed, 10)}
		if end := endOf(h); end > 0 {
			flags = append(flags, "--horizon", exactly(end))
		}
		return Page{
			Advice:   []string{"The policy followed: " + instruction(h.Scenario, h.Thresholds, h.AgeLimit)},
			Sections: closingSections("trace", names, []*scenarios.Scenario{h.Scenario}, flags),
		}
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
	m, u := h.Scenario.Model, h.Scenario.Units
	t := Table{
		Columns: slices.Concat(numericColumns(show.WithUnit("Time", u.Time)), textColumns("Event", "State"),
			numericColumns(show.WithUnit("Wear", u.Wear), "Threshold", "Age", show.WithUnit("Cost", u.Cost), "Discounted")),
		Notes: []string{"Each row shows things just after its event. A failure stays unseen until the next inspection."},
	}
	const thresholdColumn = 4
	thresholds := make([]Cell, len(h.States))
	for i, x := range h.Thresholds {
		thresholds[i] = Text(show.Threshold(x, m.WearLimit, 4))
	}
	if h.Thresholds == nil {
		t.Columns = slices.Delete(t.Columns, thresholdColumn, thresholdColumn+1)
	}
	// Times get three digits of the mean time between two events.
	step := endOf(h) / float64(max(len(h.Events), 1))
	t.Rows = func(yield func([]Cell) bool) {
		var row []Cell
		for _, e := range h.Events {
			row = append(row[:0], Text(show.Scaled(e.Time, step, 3)), Text(string(e.Kind)), Text(h.States[e.State]),
				Text(show.Scaled(e.Wear, m.WearLimit*(1-1e-9), 4)), thresholds[e.State], Text(show.Scaled(e.Age, step, 3)), Cell{}, Cell{})
			if e.Cost != 0 {
				row[6], row[7] = Number(e.Cost), Text(show.Digits(e.Cost*e.Discount, 4))
			}
			if h.Thresholds == nil {
				row = slices.Delete(row, thresholdColumn, thresholdColumn+1)
			}
			if !yield(row) {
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
	u := h.Scenario.Units
	return fmt.Sprintf("Up to time %s, replacements were %d preventive and %d reactive, and the discounted cost was %s. One history is no estimate: compare gives the expected cost.",
		show.Amount(show.Short(endOf(h), 4), u.Time), count[sim.Preventive], count[sim.Reactive], show.Amount(show.Short(total, 4), u.Cost))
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
