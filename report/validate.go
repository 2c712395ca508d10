package report

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"wearsim/policy/kind"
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
		if label, spec := kind.CutLabel(v.Policy); v.Policy != "" {
			t.Title += ", for the policy " + cmp.Or(label, clipped(spec))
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
		_, spec := kind.CutLabel(results[0].Policy)
		return Page{Sections: noteTables(closingSections("validate", names, all, validationFlags(results[0])), study.PolicyCost{Name: kind.Of(spec).Name, Spec: spec})}
	}
	return d
}

func checkTable(v *study.Validation) Table {
	t := Table{Columns: slices.Concat(textColumns("Check", "State"),
		numericColumns(show.Capital(show.GaugeOf(v.Scenario).Noun()), "Claimed", "Found", "Margin"), textColumns("Witness", "Result"))}
	var rows [][]Cell
	for _, c := range v.Checks {
		row, note := checkRow(v.Scenario, c)
		if rows = append(rows, row); note != "" && !slices.Contains(t.Notes, note) {
			t.Notes = append(t.Notes, note)
		}
	}
	t.Rows = slices.Values(rows)
	if cost := show.CostOf(v.Scenario); cost.Scale(1) != 1 {
		t.Notes = append(t.Notes, "Long-run costs are shown in "+cost.Unit()+"; files give them per "+show.TimeUnit(v.Scenario.Units)+".")
	}
	t.Notes = append(t.Notes, "The margins allow for rounding and for noise.")
	return t
}

// checkRow returns a check's cells, and the note that explains its kind.
func checkRow(s *scenarios.Scenario, c study.Check) (row []Cell, note string) {
	const extra = " Found is the extra cost, which must not be below zero."
	gauge, cost := show.GaugeOf(s), show.CostOf(s)
	// The margin is all that the check allows, so a reader can redo it.
	wide := c.Found
	wide.Low, wide.High = wide.Low-c.Allowance, wide.High+c.Allowance
	name, claimed, isCost := c.Kind, show.Beside(c.Claimed, &wide), true
	switch family, variant, _ := strings.Cut(c.Kind, "-"); {
	case c.Kind == "value":
		claimed = show.Beside(cost.Scale(c.Claimed), new(cost.ScaleEstimate(wide)))
	case c.Kind == "threshold":
		claimed, isCost, note = gauge.Threshold(c.Claimed, 3), false, "threshold: Found is the threshold that wearsim computes."
	case family == "threshold":
		name, claimed, note = "move "+variant, gauge.Threshold(c.Claimed, 3), "move: the claimed threshold is moved to that "+gauge.Noun()+"."+extra
		if gauge.Falls() {
			name = map[string]string{"up": "move down", "down": "move up"}[variant]
		}
	case family == "decision":
		name, claimed = variant, gauge.Spell(c.Claimed, 3)
		note = "keep, replace: the decision at the claimed " + gauge.Noun() + ", and one cell on, is reversed as far as that " + gauge.Noun() + "." + extra
	case c.Kind == "interval":
		claimed, note = show.Time(c.Claimed), "interval: the claimed time to the next inspection is changed to wearsim's."+extra
	case family == "interval":
		name, claimed, note = variant, show.Time(c.Claimed), "shorter, longer: each of the state's intervals is moved one place in the list."+extra
	case family == "relative":
		name, isCost, note = "relative", false, "relative: the relative value above that of the state's least worn part, where it is farthest from wearsim's."
	default:
		isCost, note = false, "residual: the two sides of the optimality equation, where they differ most."
	}
	if isCost {
		wide = cost.ScaleEstimate(wide)
	}
	found, margin := show.Estimate(wide)
	result := "pass"
	if !c.Passed {
		result = "FAIL"
	}
	return []Cell{Text(name), Text(c.State), Text(gauge.Spell(c.Wear, 3)), Text(claimed), Text(found), Text("± " + margin), Text(c.Witness), Text(result)}, note
}

func validationData(names []string, results []*study.Validation) *Table {
	columns := slices.Concat(textColumns("scenario", "kind", "state", "wear", "claimed"), estimateColumns("found"),
		textColumns("allowance", "witness", "passed", "all_passed", "complete", "seed", "false_alarm", "warnings", "policy",
			"values_checked", "thresholds_checked", "decisions_checked", "intervals_checked", "missing_claims", "states_without_claims", "unread_columns", "verdict"))
	return &Table{Columns: columns, Rows: func(yield func([]Cell) bool) {
		for i, v := range results {
			whole := slices.Concat([]Cell{Bool(v.Passed), Bool(v.Complete), seedCell(v.Seed), Number(v.FalseAlarm), warningsCell(&v.Subject), Text(v.Policy)},
				coverageCells(v.Checked), []Cell{Text(v.Verdict)})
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

func coverageCells(c *study.Coverage) []Cell {
	if c == nil {
		return make([]Cell, 7)
	}
	var cells []Cell
	for _, count := range []int{c.Values, c.Thresholds, c.Decisions, c.Intervals, c.MissingClaims} {
		cells = append(cells, Integer(int64(count)))
	}
	return append(cells, Text(strings.Join(c.StatesWithoutClaims, " | ")), Text(strings.Join(c.UnreadColumns, " | ")))
}

func validationFlags(v *study.Validation) []string {
	var flags []string
	each := func(flag string, values ...string) {
		for _, value := range values {
			flags = append(flags, flag, value)
		}
	}
	if r := v.Reading; r != nil {
		each("--claims", r.Files...)
		each("--map", r.Map...)
		each("--where", r.Where...)
		each("--missing", r.Missing...)
	} else if v.Claims != "" {
		each("--claims", v.Claims)
	}
	if v.Policy != "" {
		each("--policy", v.Policy)
		each("--tune", v.Tune...)
	}
	return append(flags, "--precision", exactly(v.Precision), "--false-alarm", exactly(v.FalseAlarm),
		"--estimator", v.Estimator, "--seed", strconv.FormatUint(v.Seed, 10))
}
