package scenarios

import (
	"fmt"
	"slices"
	"strings"

	"wearsim/scenarios/internal/text"
)

// rowsShown is how many rows a warning names. The fleet lists all that were left out.
const rowsShown = 5

func (r *fleetReader) warnings(units Units) (warnings []string) {
	warn := func(format string, args ...any) {
		warnings = append(warnings, r.table.File+": "+fmt.Sprintf(format, args...))
	}
	leftOutFor := func(reasons ...string) []LeftOut {
		return slices.DeleteFunc(slices.Clone(r.fleet.LeftOut), func(l LeftOut) bool { return !slices.Contains(reasons, l.Reason) })
	}
	if rows := leftOutFor(noUnit, noWear, noState); len(rows) > 0 {
		warn("no advice for %s: %s; fill in what is missing", countOf(len(rows), "incomplete row"), listLeftOut(rows, true))
	}
	if len(r.failedUnlisted) > 0 {
		warn("the wear has reached the limit in %s, which is a failure whatever the missing state", r.listRows(r.failedUnlisted))
	}
	if rows := leftOutFor(repeatRow); len(rows) > 0 {
		warn("%s left out: %s", countOf(len(rows), "repeated row"), listLeftOut(rows, false))
	}
	if rows := leftOutFor(totalRow); len(rows) > 0 {
		warn("%s left out: %s", countOf(len(rows), "summary row"), listLeftOut(rows, false))
	}
	wearUnit := ""
	if open := strings.IndexAny(r.wear.Header, "(["); open > 0 {
		wearUnit = r.wear.Header[open:]
	}
	if rows := leftOutFor(unitsRow); len(rows) > 0 {
		warn("row %d was left out as a row of units, since its wear is %s", rows[0].Row, text.Quote(r.wear.Text(0)))
		wearUnit = r.wear.Text(0)
	}
	if wearUnit = text.Trim(strings.Trim(wearUnit, "()[]-")); wearUnit != "" && units.Wear != "" && text.Fold(wearUnit) != text.Fold(units.Wear) {
		warn("the wear is in %s, but the scenario's is in %s, and nothing was converted; give both in one unit", text.Quote(wearUnit), text.Quote(units.Wear))
	}
	if r.fleet.Blank > 0 {
		warn("%s skipped", countOf(r.fleet.Blank, "blank row"))
	}
	if len(r.negative) > 0 {
		warn("wear a little below 0 was taken as 0, in %s", r.listRows(r.negative))
	}
	if len(r.huge) > 0 {
		warn("the wear is over twice the limit of %g in %s; check that it is in the scenario's unit", r.limit, r.listRows(r.huge))
	}
	if len(r.percent) > 0 {
		warn("a percentage was read as hundredths of a unit of wear, and not of the limit of %g, in %s; give the wear in the scenario's unit", r.limit, r.listRows(r.percent))
	}
	return warnings
}

func (r *fleetReader) listRows(indexes []int) string {
	rows := make([]LeftOut, len(indexes))
	for k, i := range indexes {
		rows[k] = LeftOut{Row: r.table.Row(i), Unit: r.unit.Text(i)}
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

func countOf(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
