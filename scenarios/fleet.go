package scenarios

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/sheet"
)

// Fleet is a list of parts in service, each as an inspection has just found it.
type Fleet struct {
	File string
	// Parts are in the file's order, one for each unit.
	Parts []Part
	// LeftOut lists every row that is neither blank nor among the parts.
	LeftOut []LeftOut
	// Blank counts the empty rows between the header and the last row.
	Blank int
	// Warnings says what was guessed, changed or left out while reading.
	Warnings []string
}

// Part is one part of a [Fleet].
type Part struct {
	Unit string
	// Row is the row in the file, from 1. State is the state's index, from 0.
	Row, State int
	// Wear is finite and at least 0.
	Wear float64
}

// LeftOut is a row of a fleet's file that gave no part.
type LeftOut struct {
	Row  int    `json:"row"`
	Unit string `json:"unit"`
	// Reason is "no unit", "no wear", "no state", "repeat", "total" or "units".
	Reason string `json:"reason"`
}

// The reasons for leaving a row out.
const (
	noUnit    = "no unit"
	noWear    = "no wear"
	noState   = "no state"
	repeatRow = "repeat"
	totalRow  = "total"
	unitsRow  = "units"
)

// gaugeNoise is how far below 0, as a share of the wear limit, a new part may measure.
const gaugeNoise = 0.05

// ReadFleet reads a table with the columns unit, wear and state. If the scenario
// has a [Reading], its column may stand in for the state. A model with one state
// needs neither. The fleet has at least one part.
//
// Rows that lack a value are left out with a warning. An unknown state is an
// error, and so are two rows for one unit that disagree.
func ReadFleet(path string, s *Scenario) (*Fleet, error) {
	if s == nil || s.Model == nil {
		return nil, errors.New("the scenario has no model; load one with Load, or set its Model")
	}
	m, err := s.Model.Checked()
	if err != nil {
		return nil, err
	}
	if s.Reading != nil {
		if _, problem := s.Reading.check(m.Size()); problem != "" {
			return nil, errors.New("environment.reading: " + problem)
		}
	}
	wants := []sheet.Want{{Names: []string{"unit", "part"}}, {Names: []string{"wear"}}}
	t, err := sheet.Open(path, append(wants, fleetStateWants(m.Size(), s.Reading)...)...)
	if err != nil {
		return nil, err
	}
	r := &fleetReader{
		fleet: &Fleet{File: path, Parts: make([]Part, 0, t.Len()), Blank: t.Blank},
		table: t, unit: t.Column("unit"), wear: t.Column("wear"), limit: m.WearLimit,
		known: make(map[string]fleetRow, t.Len()),
	}
	if r.states, err = newFleetStates(t, m.States, s.Reading); err != nil {
		return nil, err
	}
	rows := r.dataRows()
	if err := r.states.settleNumbers(rows); err != nil {
		return nil, err
	}
	for _, i := range rows {
		if err := r.add(i); err != nil {
			return nil, err
		}
	}
	f := r.fleet
	slices.SortFunc(f.LeftOut, func(a, b LeftOut) int { return a.Row - b.Row })
	if len(f.Parts) == 0 {
		return nil, fmt.Errorf("%s: no row describes a part: %s; give at least one row with a unit, its wear and its state", t.File, listLeftOut(f.LeftOut, true))
	}
	f.Warnings = slices.Concat(t.Warnings, r.states.warnings, r.warnings(s.Units))
	return f, nil
}

type fleetReader struct {
	fleet      *Fleet
	table      *sheet.Table
	unit, wear *sheet.Column
	states     *fleetStates
	limit      float64
	// known holds what the rows so far have said of each unit.
	known map[string]fleetRow
	// These hold the table's indexes of rows whose wear deserves a warning.
	negative, huge, percent, failedUnlisted []int
}

// fleetRow is what is known of a unit. The wear is NaN, and the state −1, until a row gives it.
type fleetRow struct {
	wear            float64
	state           int
	wearAt, stateAt int // indexes in the table
	listed          bool
}

func (r *fleetReader) leaveOut(i int, reason string) {
	r.fleet.LeftOut = append(r.fleet.LeftOut, LeftOut{r.table.Row(i), r.unit.Text(i), reason})
}

// dataRows returns the rows that are meant as parts, and leaves the others out.
func (r *fleetReader) dataRows() []int {
	rows := make([]int, 0, r.table.Len())
	for i := range r.table.Len() {
		// A state's name shows that the row is a part, whatever else it holds.
		switch {
		case i == 0 && isUnitLabel(r.wear, i) && !r.states.given(i):
			r.leaveOut(i, unitsRow)
		case isTotalLabel(r.unit.Text(i)) && !r.states.named(i):
			r.leaveOut(i, totalRow)
		default:
			rows = append(rows, i)
		}
	}
	return rows
}

// isUnitLabel reports whether a cell is like "mm", "[µm]" or "mm3", and no mistyped number.
func isUnitLabel(c *sheet.Column, i int) bool {
	return !c.Missing(i) && !saysFailed(c.Text(i)) && !strings.ContainsAny(strings.TrimRight(c.Text(i), "23)]"), "0123456789") &&
		strings.Trim(c.Text(i), "23()[]+-−.,") != ""
}

func saysFailed(cell string) bool { return text.Fold(cell) == "failed" || text.Fold(cell) == "broken" }

// isTotalLabel knows the labels of a spreadsheet's summary rows, such as "Total:" or "Mean (mm)".
func isTotalLabel(unit string) bool {
	if end := strings.IndexAny(unit, ":("); end >= 0 {
		unit = text.Trim(unit[:end])
	}
	for _, label := range [...]string{"total", "totals", "subtotal", "grand total", "sum", "mean", "average", "median", "summe", "gesamt", "totale", "totaal"} {
		if len(unit) == len(label) && strings.EqualFold(unit, label) {
			return true
		}
	}
	return false
}

func (r *fleetReader) add(i int) error {
	wear, err := r.readWear(i)
	if err != nil {
		return err
	}
	state, err := r.states.read(i)
	if err != nil {
		return err
	}
	key, before := text.Fold(r.unit.Text(i)), fleetRow{wear: math.NaN(), state: -1}
	if row, ok := r.known[key]; ok {
		before = row
	}
	switch {
	case r.unit.Missing(i):
		r.leaveOut(i, noUnit)
	case math.IsNaN(wear):
		r.leaveOut(i, noWear)
	case state < 0:
		r.leaveOut(i, noState)
	case before.listed:
		r.leaveOut(i, repeatRow)
	default:
		before.listed = true
		r.list(i, state, wear)
	}
	if wear >= r.limit && !before.listed && state < 0 && !r.unit.Missing(i) {
		r.failedUnlisted = append(r.failedUnlisted, i)
	}
	if r.unit.Missing(i) {
		return nil
	}

	// Even half a row can contradict another.
	const conflict = "%s conflicts with %s in row %d, for the same unit %s; keep the latest row, or give each part a name of its own"
	if !math.IsNaN(wear) {
		if !math.IsNaN(before.wear) && before.wear != wear {
			return r.wear.Errorf(i, conflict, text.Quote(r.wear.Text(i)), text.Quote(r.wear.Text(before.wearAt)), r.table.Row(before.wearAt), text.Quote(r.unit.Text(i)))
		}
		before.wear, before.wearAt = wear, i
	}
	if state >= 0 {
		if names := r.states.names; before.state >= 0 && before.state != state {
			return r.table.Errorf(i, "state "+conflict, text.Quote(names[state]), text.Quote(names[before.state]), r.table.Row(before.stateAt), text.Quote(r.unit.Text(i)))
		}
		before.state, before.stateAt = state, i
	}
	r.known[key] = before
	return nil
}

func (r *fleetReader) list(i, state int, wear float64) {
	switch {
	case wear < 0:
		r.negative = append(r.negative, i)
	case wear > 2*r.limit:
		r.huge = append(r.huge, i)
	}
	if r.limit != 1 && strings.HasSuffix(r.wear.Text(i), "%") {
		r.percent = append(r.percent, i)
	}
	r.fleet.Parts = append(r.fleet.Parts, Part{Unit: r.unit.Text(i), Row: r.table.Row(i), State: state, Wear: max(wear, 0)})
}

// readWear returns NaN for a missing cell.
func (r *fleetReader) readWear(i int) (float64, error) {
	if r.wear.Missing(i) {
		return math.NaN(), nil
	}
	x, err := r.wear.Rounded(i)
	switch {
	case err != nil && saysFailed(r.wear.Text(i)):
		return 0, r.wear.Errorf(i, "%s is not a number; for a failed part give the wear limit, %g", text.Quote(r.wear.Text(i)), r.limit)
	case err != nil:
		return 0, err
	case x.Value < -gaugeNoise*r.limit:
		return 0, r.wear.Errorf(i, "%g is too far below 0 to be noise, with a wear limit of %g; give the wear since the part was new", x.Value, r.limit)
	}
	return x.Value, nil
}
