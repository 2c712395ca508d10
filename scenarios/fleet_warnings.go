package scenarios

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"wearsim/scenarios/internal/text"
)

// rowsShown is how many rows a warning names. The fleet lists all that were left out.
const rowsShown = 5

func (r *fleetReader) warnf(format string, args ...any) {
	r.warnings = append(r.warnings, r.table.File+": "+fmt.Sprintf(format, args...))
}

func (r *fleetReader) warnOfRows() {
	leftOutFor := func(reasons ...string) []LeftOut {
		return slices.DeleteFunc(slices.Clone(r.leftOut), func(l LeftOut) bool { return !slices.Contains(reasons, l.Reason) })
	}
	if rows := leftOutFor(noUnit, noWear, noState, noAge); len(rows) > 0 {
		r.warnf("no %s for %s: %s; fill in what is missing", cmp.Or(r.options.Result, "advice"), text.Count(len(rows), "incomplete row"), listLeftOut(rows, true))
	}
	if len(r.failedUnlisted) > 0 {
		r.warnf("the wear has reached the limit in %s, which is a failure whatever the missing state", r.listRows(r.failedUnlisted))
	}
	if rows := leftOutFor(repeatRow); len(rows) > 0 {
		r.warnf("%s left out: %s", text.Count(len(rows), "repeated row"), listLeftOut(rows, false))
	}
	if rows := leftOutFor(totalRow); len(rows) > 0 {
		r.warnf("%s left out: %s", text.Count(len(rows), "summary row"), listLeftOut(rows, false))
	}
	if rows := leftOutFor(unitsRow); len(rows) > 0 {
		r.warnf("row %d was left out as a row of units, since its wear is %s", rows[0].Row, text.Quote(r.unitLabel))
	}
	if r.table.Blank > 0 {
		r.warnf("%s skipped", text.Count(r.table.Blank, "blank row"))
	}
	better, far := "a reading a little better than new", "far past"
	if r.gauge.IsPlain() {
		better, far = "wear a little below 0", "over twice"
	}
	if len(r.betterThanNew) > 0 {
		r.warnf("%s was taken as %g, in %s", better, r.gauge.New, r.listRows(r.betterThanNew))
	}
	if len(r.huge) > 0 {
		r.warnf("the wear is %s the limit of %g in %s; check that it is in the scenario's unit or, if it means no reading, give %s",
			far, r.gauge.Limit, r.listRows(r.huge), r.options.Tables.Hint("Missing", r.wear.Text(r.huge[0])))
	}
}

func (r *fleetReader) listRows(indexes []int) string {
	rows := make([]LeftOut, len(indexes))
	for k, i := range indexes {
		rows[k] = LeftOut{Row: r.table.Row(i), Unit: r.name(i)}
	}
	return listLeftOut(rows, false)
}

// listLeftOut spells the first few rows as "row 4 (P-17, no wear), row 9 (no unit)".
func listLeftOut(rows []LeftOut, withReason bool) string {
	var items []string
	for _, l := range rows[:min(len(rows), rowsShown)] {
		var about []string
		if l.Unit != "" {
			about = append(about, text.Bare(l.Unit))
		}
		if withReason {
			about = append(about, l.Reason)
		}
		items = append(items, fmt.Sprintf("row %d (%s)", l.Row, strings.Join(about, ", ")))
	}
	if more := len(rows) - len(items); more > 0 {
		return fmt.Sprintf("%s and %d more", strings.Join(items, ", "), more)
	}
	return strings.Join(items, ", ")
}
