package report

import (
	"slices"
	"strings"

	"wearsim/sim"
	"wearsim/sim/study"
)

// estimateColumns and estimateCells spread an estimate over four fields of a CSV file.
func estimateColumns(name string) []Column {
	return numericColumns(name+"_mean", name+"_std_error", name+"_low", name+"_high")
}

func estimateCells(e *sim.Estimate) []Cell {
	if e == nil {
		return make([]Cell, 4)
	}
	return []Cell{Number(e.Mean), Number(e.StdError), Number(e.Low), Number(e.High)}
}

// listCell holds a number for each state, with spaces between them.
func listCell(numbers []float64) Cell {
	words := make([]string, len(numbers))
	for i, x := range numbers {
		words[i] = exactly(x)
	}
	return Text(strings.Join(words, " "))
}

func comparisonData(names []string, results []*study.Comparison) *Table {
	breakdown := slices.ContainsFunc(results, func(c *study.Comparison) bool { return slices.ContainsFunc(c.Policies, hasBreakdown) })
	columns := slices.Concat(textColumns("scenario", "policy", "spec", "thresholds"), numericColumns("age_limit", "exact"),
		estimateColumns("cost"), estimateColumns("gap"), estimateColumns("relative_gap"),
		textColumns("reference", "inspections", "precision_reached"))
	if breakdown {
		for _, name := range breakdownFields {
			columns = append(columns, estimateColumns(name)...)
		}
	}
	columns = append(columns, textColumns("seed", "estimator", "precision", "confidence", "warnings")...)
	columns = append(columns, policyColumns()...)
	return &Table{Columns: columns, Rows: func(yield func([]Cell) bool) {
		for i, c := range results {
			for _, p := range c.Policies {
				row := slices.Concat(
					[]Cell{Text(names[i]), Text(p.Name), Text(p.Spec), listCell(p.Thresholds), optional(p.AgeLimit), optional(p.Exact)},
					estimateCells(p.Cost), estimateCells(p.Gap), estimateCells(p.RelativeGap),
					[]Cell{Text(c.Policies[c.Reference].Spec), Integer(p.Inspections), Bool(p.PrecisionReached)})
				if breakdown {
					for _, e := range breakdownParts(p.Breakdown) {
						row = append(row, estimateCells(e)...)
					}
				}
				row = append(row, seedCell(c.Seed), Text(c.Estimator), Number(c.Precision), Number(c.Confidence), warningsCell(&c.Subject))
				if !yield(append(row, policyCells(p, c.Criterion)...)) {
					return
				}
			}
		}
	}}
}

// policyColumns and policyCells end a policy's row in a CSV file.
func policyColumns() []Column {
	return slices.Concat(textColumns("criterion", "label", "parameters", "age_limits"), numericColumns("interval"), textColumns("caveat"))
}

func policyCells(p study.PolicyCost, criterion string) []Cell {
	var parameters, ages []string
	for _, parameter := range p.Parameters {
		parameters = append(parameters, parameter.Name+"="+exactly(parameter.Value))
	}
	for _, age := range p.AgeLimits {
		if age == nil {
			ages = append(ages, "never")
		} else {
			ages = append(ages, exactly(*age))
		}
	}
	caveat := ""
	if p.Untuned {
		caveat = "untuned"
	} else if p.Abandons {
		caveat = "abandons"
	}
	return []Cell{
		Text(criterion), Text(p.Label), Text(strings.Join(parameters, " ")), Text(strings.Join(ages, " ")),
		optional(p.Interval), Text(caveat),
	}
}
