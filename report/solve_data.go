package report

import (
	"slices"

	"wearsim/sim/study"
)

// solutionData has a row for each state and wear, and then one for each further
// step of a table of intervals. A column that no scenario has a use for is left out.
func solutionData(names []string, results []*study.Solution) *Table {
	columns := textColumns("scenario", "method", "points", "state", "wear_rate", "threshold", "bound", "wear", "value",
		"relative_value", "interval", "relative_error", "warnings")
	uses := map[string]func(*study.Solution) bool{
		"relative_value": func(s *study.Solution) bool { return s.Scenario.Model.LongRun },
		"interval":       func(s *study.Solution) bool { return s.Intervals != nil },
		"relative_error": func(s *study.Solution) bool { return s.RelativeError != nil },
	}
	var rows [][]Cell
	for k, s := range results {
		var points Cell
		if s.Points != nil {
			points = Integer(int64(*s.Points))
		}
		add := func(state int, wear float64, value, relative Cell) {
			rows = append(rows, []Cell{Text(names[k]), Text(s.Method), points, Text(s.States[state]), Number(s.Scenario.Model.WearRates[state]),
				Number(s.Thresholds[state]), Number(s.Bounds[state]), Number(wear), value, relative,
				intervalAt(s, state, wear), optional(s.RelativeError), warningsCell(&s.Subject)})
		}
		values := valuesByWear(s.Scenario.Gauge().New, s.Values, s.At)
		for _, v := range values {
			for i := range s.States {
				var relative Cell
				if s.Scenario.Model.LongRun {
					relative = Number(v.RelativeValues[i])
				}
				add(i, v.Wear, Number(v.Values[i]), relative)
			}
		}
		for _, row := range s.Intervals {
			if !slices.ContainsFunc(values, func(v study.ValuesAt) bool { return v.Wear == row.Wear }) {
				add(slices.Index(s.States, row.State), row.Wear, Cell{}, Cell{})
			}
		}
	}
	return new(pickColumns(Table{Columns: columns, Rows: slices.Values(rows)}, func(i int) bool {
		use := uses[columns[i].Name]
		return use == nil || slices.ContainsFunc(results, use)
	}))
}
