package scenarios

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"wearsim/mdp"
	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/sheet"
)

// Claim is what one row of a claims file says about one state. Its wear and its
// threshold are readings.
type Claim struct {
	// Row is the row in the file, from 1. State is the state's index, from 0.
	Row, State int
	// Wear is where all but the threshold hold.
	Wear float64
	// Threshold and Value are nil where the row gives none. With no discount, a
	// value is the long-run cost of a unit of time.
	Threshold, Value *sheet.Rounded
	// Relative, if not nil, is a relative value of a model with no discount. Only
	// the differences within one state mean anything.
	Relative *sheet.Rounded
	// Replace, if not nil, is the decision for a working part.
	Replace *bool
	// Interval, if not 0, is the time to the next inspection, from the model's list.
	Interval float64
}

// Claims are the results of another solver, to be checked by simulation.
type Claims struct {
	// File lists the Paths that were read, with the Options that were followed.
	File    string
	Paths   []string
	Options sheet.Options
	Rows    []Claim
	// Unread names the columns that were not read.
	Unread []string
	// Missing counts the claims that a column was to hold, but lacks.
	Missing int
	// Elsewhere counts the rows of scenarios that were not asked for.
	Elsewhere int
	// Warnings says what was guessed or left out while reading.
	Warnings []string
}

// ReadClaims is [JoinClaims] for one file, and a model whose readings are its wear.
func ReadClaims(path string, m *mdp.Model) (*Claims, error) {
	all, err := JoinClaims([]string{path}, sheet.Options{}, &Scenario{Model: m})
	if err != nil {
		return nil, err
	}
	return all[0], nil
}

// JoinClaims reads tables of thresholds, values, decisions and intervals, and
// returns the claims on each scenario. docs/validate.md lists the columns. A
// column "scenario" gives each scenario its own rows.
//
// Each quantity appears at most once: repeats that agree within their digits
// give way to the most exact one, and repeats that disagree are an error. So is
// a column of claims with nothing in it.
func JoinClaims(paths []string, o sheet.Options, all ...*Scenario) ([]*Claims, error) {
	if len(paths) == 0 {
		return nil, errors.New("there is no file of claims; name one")
	}
	opened, err := o.OpenAll(sheet.Request{Paths: paths, Wants: claimColumns, Headerless: true})
	if err != nil {
		return nil, err
	}
	readers := make([]*claimsReader, len(all))
	for k, s := range all {
		m, err := s.Model.Checked()
		if err != nil {
			return nil, err
		}
		readers[k] = &claimsReader{
			Claims: &Claims{File: strings.Join(paths, ", "), Paths: paths, Options: o},
			model:  m, gauge: s.Gauge(), kept: map[quantity]*entered{}, lacking: map[quantity]bool{},
		}
	}
	for _, t := range opened[0] {
		rows, elsewhere, warning := rowsByScenario(t, all, len(opened[0]) == 1)
		for k, r := range readers {
			if r.Elsewhere += elsewhere; warning != "" {
				r.Warnings = append(r.Warnings, warning)
			}
			if len(rows[k]) == 0 {
				continue
			}
			if err := r.read(t, rows[k]); err != nil {
				return nil, err
			}
		}
	}
	claims := make([]*Claims, len(all))
	for k, r := range readers {
		if claims[k] = r.finish(); len(r.Rows) == 0 {
			return nil, noRowsFor(all[k], opened[0], o)
		}
	}
	return claims, nil
}

// rowsByScenario returns the rows of each scenario, and counts those of none. If
// the only table is about one scenario, and one is asked for, the two go together
// whatever their names, and a warning says so.
func rowsByScenario(t *sheet.Table, all []*Scenario, only bool) (rows [][]int, elsewhere int, warning string) {
	rows = make([][]int, len(all))
	column := t.Column("scenario")
	owners := map[string][]int{}
	for i := range t.Len() {
		name := ""
		if column != nil {
			name = column.Text(i)
		}
		if _, known := owners[name]; !known {
			owners[name] = scenariosNamed(name, all)
		}
		if len(owners[name]) == 0 {
			elsewhere++
		}
		for _, k := range owners[name] {
			rows[k] = append(rows[k], i)
		}
	}
	if only && len(all) == 1 && len(owners) == 1 && elsewhere > 0 {
		for i := range t.Len() {
			rows[0] = append(rows[0], i)
		}
		if elsewhere = 0; all[0].Name != "" {
			warning = fmt.Sprintf("%s: its rows are about the scenario %s, and were held against %s", t.File, text.Quote(column.Text(0)), text.Quote(all[0].Name))
		}
	}
	return rows, elsewhere, warning
}

// scenariosNamed returns the scenarios that a cell means: all of them if it is
// empty, else those with that name, or from that file. Results tell apart
// scenarios of one name as "Seal (1)" and "Seal (2)".
func scenariosNamed(name string, all []*Scenario) (found []int) {
	namesakes := map[string]int{}
	for k, s := range all {
		namesakes[s.Name]++
		if name == "" || s.isCalled(name) || name == fmt.Sprintf("%s (%d)", s.Name, namesakes[s.Name]) {
			found = append(found, k)
		}
	}
	return found
}

func noRowsFor(s *Scenario, tables []*sheet.Table, o sheet.Options) error {
	var files, names []string
	for _, t := range tables {
		files = append(files, t.File)
		for i := 0; t.Column("scenario") != nil && i < t.Len() && len(names) < 100; i++ {
			if name := t.Column("scenario").Text(i); !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return fmt.Errorf("%s: no row is about the scenario %s, only about %s; put its name or its file's in the column of scenarios, or check one scenario alone and pick its rows with %s",
		strings.Join(files, ", "), text.Quote(cmp.Or(s.Name, s.Source)), text.List(names), o.Hint("Where", "scenario=NAME"))
}
