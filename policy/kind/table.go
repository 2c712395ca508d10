package kind

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"wearsim/mdp"
	"wearsim/policy"
	"wearsim/scenarios"
)

// Table follows a file of limits or of decisions; see [scenarios.PolicyTable].
var Table = &Kind{
	Name: "table", Example: "table=FILE", Meaning: "follows the file that was given", Wear: true, Asked: true, verbatim: true,
	read: func(r *reader) (finder, error) {
		file, err := r.inputs.table(r.value)
		if err != nil {
			return nil, err
		}
		t, err := file.For(r.Scenario)
		if err != nil {
			return nil, err
		}
		var p policy.Policy = policy.Limits{Wear: t.Thresholds, Age: t.Ages}
		if t.Decisions != nil {
			p = newDecisions(t.Decisions, r.Scenario.Model.WearLimit)
		}
		r.UsesAge = t.Ages != nil || slices.ContainsFunc(t.Decisions, func(rows []scenarios.Decision) bool { return rows[len(rows)-1].Age > 0 })
		r.Warnings, r.contents = t.Warnings, fmt.Append(nil, p)
		return given(p), nil
	},
}

// decisions holds, for each state, layers in rising order of age.
type decisions [][]layer

// layer holds from its age up to that of the next. The decision is to keep
// below the first of its rising wears, and it changes at each of them.
type layer struct {
	age   float64
	turns []float64
}

// newDecisions returns thresholds if the rows are nothing more.
func newDecisions(rows scenarios.Decisions, limit float64) policy.Policy {
	table := make(decisions, len(rows))
	for state, list := range rows {
		var layers []layer
		for _, d := range list {
			if len(layers) == 0 || layers[len(layers)-1].age != d.Age {
				layers = append(layers, layer{age: d.Age})
			}
			if l := &layers[len(layers)-1]; d.Replace != (len(l.turns)%2 == 1) && !mdp.Reached(d.Wear, limit) {
				l.turns = append(l.turns, max(d.Wear, 0))
			}
		}
		table[state] = slices.CompactFunc(layers, func(a, b layer) bool { return slices.Equal(a.turns, b.turns) })
	}
	thresholds := make(policy.Thresholds, len(table))
	for state, layers := range table {
		if len(layers) > 1 || layers[0].age > 0 || len(layers[0].turns) > 1 {
			return table
		}
		if thresholds[state] = math.Inf(1); len(layers[0].turns) == 1 {
			thresholds[state] = layers[0].turns[0]
		}
	}
	return thresholds
}

// Replace implements [policy.Policy].
func (d decisions) Replace(state int, wear, age float64) bool {
	layers := d[state]
	begun := sort.Search(len(layers), func(k int) bool { return !mdp.Reached(age, layers[k].age) })
	if begun == 0 {
		return false
	}
	turns := layers[begun-1].turns
	return sort.Search(len(turns), func(k int) bool { return !mdp.Reached(wear, turns[k]) })%2 == 1
}
