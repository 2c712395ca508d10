package report

import (
	"slices"
	"strings"

	"wearsim/report/internal/show"
	"wearsim/sim/study"
)

// sweepData is the tidy table of a sweep. Its columns depend on the plan alone.
func sweepData(name string, r *study.SweepResult) *Table {
	plan := r.Plan
	columns := textColumns("scenario", "point")
	for _, a := range plan.Vary {
		columns = append(columns, Column{Name: a.Key, Numeric: a.Numeric})
	}
	columns = append(columns, textColumns("policy", "spec", "exact")...)
	if !plan.SolveOnly {
		columns = slices.Concat(columns, estimateColumns("cost"), estimateColumns("gap"), estimateColumns("relative_gap"))
	}
	columns = append(columns, textColumns("cheapest", "age_limit")...)
	for _, state := range plan.States {
		columns = append(columns, Column{Name: "threshold_" + state})
	}
	kinds := []string{"value_"}
	if plan.Scenario.Model.LongRun {
		kinds = append(kinds, "relative_value_")
	}
	for _, wear := range plan.Wears {
		for _, kind := range kinds {
			for _, state := range plan.States {
				columns = append(columns, Column{Name: kind + state + "_at_" + exactly(wear)})
			}
		}
	}
	if plan.Breakdown {
		for _, field := range breakdownFields {
			columns = append(columns, estimateColumns(field)...)
		}
	}
	if !plan.SolveOnly {
		columns = append(columns, textColumns("reference", "inspections", "precision_reached", "seed", "estimator", "precision", "confidence")...)
	}
	columns = slices.Concat(columns, textColumns("warnings", "error"), policyColumns())

	reference := show.SweepPolicies(plan).Policies[plan.Reference].Spec
	return &Table{Columns: columns, Rows: func(yield func([]Cell) bool) {
		var row []Cell
		for p := range r.Points {
			for k, c := range policyRows(plan, p) {
				row = append(row[:0], Text(name), Integer(int64(p.Number)))
				if row = appendSweepRow(row, r, p, k, c, reference); !yield(row) {
					return
				}
			}
		}
	}}
}

// appendSweepRow appends the cells of policy k at a point, from the varied fields on.
func appendSweepRow(row []Cell, r *study.SweepResult, p *study.SweepPoint, k int, c study.PolicyCost, reference string) []Cell {
	plan := r.Plan
	byState := func(numbers []float64) {
		for i := range plan.States {
			if row = append(row, Cell{}); numbers != nil {
				row[len(row)-1] = Number(numbers[i])
			}
		}
	}
	for _, a := range plan.Vary {
		row = append(row, valueCell(p.Values[a.Key]))
	}
	row = append(row, Text(c.Name), Text(c.Spec), optional(c.Exact))
	if !plan.SolveOnly {
		row = append(append(append(row, estimateCells(c.Cost)...), estimateCells(c.Gap)...), estimateCells(c.RelativeGap)...)
	}
	isHere := func(best study.Cheapest) bool { return best.Point == p.Number && best.Policy == plan.Policies[k] }
	row = append(row, Bool(slices.ContainsFunc(r.Cheapest, isHere)), optional(c.AgeLimit))
	byState(c.Thresholds)
	for w := range plan.Wears {
		var at study.ValuesAt
		if k == plan.Reference && p.Error == "" { // with wears, the reference is optimal
			at = p.At[w]
		}
		if byState(at.Values); plan.Scenario.Model.LongRun {
			byState(at.RelativeValues)
		}
	}
	if plan.Breakdown {
		for _, e := range breakdownParts(c.Breakdown) {
			row = append(row, estimateCells(e)...)
		}
	}
	if s := plan.Simulation; s != nil {
		row = append(row, Text(reference), Integer(c.Inspections), Bool(c.PrecisionReached),
			seedCell(s.Seed), Text(s.Estimator), Number(s.Precision), Number(s.Confidence))
	}
	warnings := slices.Concat(plan.Warnings, p.Warnings)
	if !r.Complete() { // a file of rows has no other place to say so
		warnings = append(warnings, "The sweep was stopped before its last point.")
	}
	return append(append(row, Text(strings.Join(warnings, " | ")), Text(p.Error)), policyCells(c, p.Criterion)...)
}
