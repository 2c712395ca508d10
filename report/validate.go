package report

import (
	"slices"
	"strconv"
	"strings"

	"wearsim/report/internal/show"
	"wearsim/scenarios"
	"wearsim/sim/study"
)

// unfinished is a warning, so that it reaches every format and standard error.
const unfinished = "The run fell short: not every check was made at the precision asked for. Allow more time, or ask for less precision."

// Validate arranges validations, with a table of checks and a verdict for each.
func Validate(results ...*study.Validation) *Document {
	results = slices.Clone(results)
	for i, v := range results {
		if !v.Complete && !slices.Contains(v.Warnings, unfinished) {
			marked := *v
			marked.Warnings = append(slices.Clone(v.Warnings), unfinished)
			results[i] = &marked
		}
	}
	d, names := newDocument("validate", results, func(v *study.Validation) *study.Subject { return &v.Subject })
	d.Data = validationData(names, results)
	if len(results) == 0 {
		return d
	}
	var all []*scenarios.Scenario
	for i, v := range results {
		t := checkTable(v)
		if t.Title = names[i] + ": the solver against simulation"; v.Claims != "" {
			t.Title = names[i] + ": the claims in " + v.Claims + " against simulation"
		}
		if len(results) == 1 {
			d.Title, t.Title = t.Title, ""
		}
		if len(v.Checks) > 0 {
			d.Tables = append(d.Tables, t)
		}
		d.Summary, all = append(d.Summary, prefix(names, i)+v.Verdict), append(all, v.Scenario)
	}
	d.Page = func() Page {
		return Page{Sections: closingSections("validate", names, all, validationFlags(results[0]))}
	}
	return d
}

func checkTable(v *study.Validation) Table {
	limit := v.Scenario.Model.WearLimit
	wear := func(x float64) string { return show.Scaled(x, limit*(1-1e-9), 3) }
	t := Table{Columns: slices.Concat(textColumns("Check", "State"), numericColumns("Wear", "Claimed", "Found", "Margin"), textColumns("Witness", "Result"))}
	var rows [][]Cell
	var moves, residuals bool
	for _, c := range v.Checks {
		// The margin is all that the check allows, so a reader can redo it.
		wide := c.Found
		wide.Low, wide.High = wide.Low-c.Allowance, wide.High+c.Allowance
		found, margin := show.Estimate(wide)
		kind, claimed := c.Kind, show.Beside(c.Claimed, &wide)
		if direction, isMove := strings.CutPrefix(c.Kind, "threshold-"); isMove {
			kind, claimed, moves = "move "+direction, show.Threshold(c.Claimed, limit, 3), true
		}
		residuals = residuals || c.Kind == "residual"
		result := "pass"
		if !c.Passed {
			result = "FAIL"
		}
		rows = append(rows, []Cell{Text(kind), Text(c.State), Text(wear(c.Wear)), Text(claimed), Text(found), Text("± " + margin), Text(c.Witness), Text(result)})
	}
	t.Rows = slices.Values(rows)
	if moves {
		t.Notes = append(t.Notes, "move: the claimed threshold is moved to that wear. Found is the extra cost, which must not be below zero.")
	}
	if residuals {
		t.Notes = append(t.Notes, "residual: the two sides of the optimality equation, where they differ most.")
	}
	t.Notes = append(t.Notes, "The margins allow for rounding and for noise: right claims fail any check with a chance of at most "+show.Percent(v.FalseAlarm)+".")
	return t
}

func validationData(names []string, results []*study.Validation) *Table {
	columns := slices.Concat(textColumns("scenario", "kind", "state", "wear", "claimed"), estimateColumns("found"),
		textColumns("allowance", "witness", "passed", "all_passed", "complete", "seed", "false_alarm", "warnings"))
	return &Table{Columns: columns, Rows: func(yield func([]Cell) bool) {
		for i, v := range results {
			whole := []Cell{Bool(v.Passed), Bool(v.Complete), seedCell(v.Seed), Number(v.FalseAlarm), warningsCell(&v.Subject)}
			// A run that was stopped before any check still has to say so.
			if len(v.Checks) == 0 && !yield(slices.Concat([]Cell{Text(names[i])}, make([]Cell, len(columns)-len(whole)-1), whole)) {
				return
			}
			for _, c := range v.Checks {
				if !yield(slices.Concat([]Cell{Text(names[i]), Text(c.Kind), Text(c.State), Number(c.Wear), Number(c.Claimed)},
					estimateCells(&c.Found), []Cell{Number(c.Allowance), Text(c.Witness), Bool(c.Passed)}, whole)) {
					return
				}
			}
		}
	}}
}

func validationFlags(v *study.Validation) []string {
	var flags []string
	if v.Claims != "" {
		flags = []string{"--claims", v.Claims}
	}
	return append(flags, "--precision", exactly(v.Precision), "--false-alarm", exactly(v.FalseAlarm),
		"--estimator", v.Estimator, "--seed", strconv.FormatUint(v.Seed, 10))
}
