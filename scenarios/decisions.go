package scenarios

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"wearsim/scenarios/internal/measure"
	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/sheet"
)

// Decision is one row of a table of decisions.
type Decision struct {
	// Row is the row in the file, from 1.
	Row int
	// Wear is the model's, and no reading. Age is 0 in a table that has none.
	Wear, Age float64
	Replace   bool
}

// Decisions holds each state's decisions, in rising order of age and then of
// wear. No two are for the same age and wear. A state may have none.
type Decisions [][]Decision

// decisionColumns are those of a table of decisions. Only age may be nil.
type decisionColumns struct{ state, wear, age, replace *sheet.Column }

// readDecisions reads the rows with the given indexes.
func readDecisions(t *sheet.Table, c decisionColumns, rows []int, s *Scenario) (Decisions, error) {
	states, gauge := sheet.NewStates(s.Model.States), s.Gauge()
	all := make(Decisions, s.Model.Size())
	for _, i := range rows {
		state, err := readState(c.state, i, states)
		if err != nil {
			return nil, err
		}
		reading, err := readIn(s.Units.Wear, c.wear, i)
		if err != nil {
			return nil, err
		}
		d := Decision{Row: t.Row(i), Wear: gauge.Wear(reading)}
		if d.Replace, err = c.replace.Bool(i); err != nil {
			return nil, err
		}
		if c.age != nil {
			if d.Age, err = readAge(c.age, i, s.Units); err != nil {
				return nil, err
			}
		}
		all[state] = append(all[state], d)
	}
	order := func(a, b Decision) int { return cmp.Or(cmp.Compare(a.Age, b.Age), cmp.Compare(a.Wear, b.Wear)) }
	for state, list := range all {
		slices.SortStableFunc(list, order)
		for k := 1; k < len(list); k++ {
			if a, b := list[k-1], list[k]; order(a, b) == 0 && a.Replace != b.Replace {
				return nil, fmt.Errorf("%s, row %d: it decides otherwise than row %d, for the same part in state %s; keep one",
					t.File, b.Row, a.Row, text.Quote(s.Model.States[state]))
			}
		}
		all[state] = slices.CompactFunc(list, func(a, b Decision) bool { return order(a, b) == 0 })
	}
	return all, nil
}

func readState(c *sheet.Column, i int, states *sheet.States) (int, error) {
	if c.Text(i) == "" {
		return 0, c.Errorf(i, "the state is empty; give its name, or its number from 1")
	}
	state, err := states.Find(c.Text(i))
	if err != nil {
		return 0, c.Errorf(i, "%w", err)
	}
	return state, nil
}

// readIn reads a number into the scenario's unit, from any that its cell or its header names.
func readIn(unit string, c *sheet.Column, i int) (float64, error) {
	x, given, err := c.Quantity(i)
	if err != nil {
		return 0, err
	}
	given = cmp.Or(given, c.Unit)
	conversion, ok := measure.Between(given, unit)
	if !ok || given == "%" && unit == "" {
		return 0, c.Errorf(i, "%s cannot be converted to the scenario's %s; give plain numbers in that", text.Quote(given), cmp.Or(text.Bare(unit), "unit"))
	}
	return conversion.Apply(x), nil
}

func readAge(c *sheet.Column, i int, u Units) (float64, error) {
	age, err := readIn(u.Time, c, i)
	if err == nil && age < 0 {
		err = c.Errorf(i, "%g is negative; give an age of 0 or more", age)
	}
	return age, err
}

// rowsFor returns the indexes of the rows that a column of scenarios' names
// gives to s, or of all rows if that column is nil. There is at least one.
func rowsFor(t *sheet.Table, scenario *sheet.Column, s *Scenario) ([]int, error) {
	var rows []int
	var others []string
	isCalled := map[string]bool{}
	for i := range t.Len() {
		if scenario == nil {
			rows = append(rows, i)
			continue
		}
		name := scenario.Text(i)
		if name == "" {
			return nil, scenario.Errorf(i, "the scenario is empty; name one in every row, or remove the column")
		}
		if _, seen := isCalled[name]; !seen {
			isCalled[name], others = s.isCalled(name), append(others, name)
		}
		if isCalled[name] {
			rows = append(rows, i)
		}
	}
	if rows == nil {
		return nil, fmt.Errorf("%s: no row is for the scenario %s; the column %s names only %s", t.File, text.Quote(s.Name), text.Quote(scenario.Header), text.List(others))
	}
	return rows, nil
}

// isCalled reports whether a name is the scenario's, or that of its file.
func (s *Scenario) isCalled(name string) bool {
	plain := func(name string) string {
		return strings.Map(func(r rune) rune {
			if unicode.IsSpace(r) || r == '_' {
				return -1
			}
			return r
		}, text.Fold(name))
	}
	file := filepath.Base(cmp.Or(s.Source, s.Name))
	return slices.ContainsFunc([]string{s.Name, file, strings.TrimSuffix(file, filepath.Ext(file))}, func(own string) bool { return plain(own) == plain(name) })
}
