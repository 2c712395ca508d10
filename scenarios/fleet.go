package scenarios

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"wearsim/mdp"
	"wearsim/scenarios/internal/records"
	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/sheet"
)

// Fleet is a list of parts in service, each as an inspection has just found it.
type Fleet struct {
	// File names the file, or all of them with commas between.
	File string
	// Parts are in the files' order, one for each unit.
	Parts []Part
	// LeftOut lists every row that is neither blank, nor among the parts, nor
	// ruled out by the options.
	LeftOut []LeftOut
	// Blank counts the empty rows between the header and the last row.
	Blank int
	// Ages says that the parts' ages were read.
	Ages bool
	// Warnings says what was guessed, changed or left out while reading.
	Warnings []string
}

// Part is one part of a [Fleet].
type Part struct {
	Unit string
	// Row is the row in the file, from 1. State is the state's index, from 0.
	Row, State int
	// Wear is a finite reading that is no better than a new part's;
	// [Scenario.Gauge] turns it into the model's wear.
	Wear float64
	// Age is in the scenario's unit of time, and 0 unless [FleetOptions.Ages] is set.
	Age float64
	// File is empty unless the fleet comes from several.
	File string
}

// LeftOut is a row of a fleet's file that gave no part.
type LeftOut struct {
	Row  int    `json:"row"`
	Unit string `json:"unit"`
	// Reason is "no unit", "no wear", "no state", "no age", "repeat", "total" or "units".
	Reason string `json:"reason"`
	// File is empty unless the fleet comes from several.
	File string `json:"file,omitempty"`
}

// The reasons for leaving a row out.
const (
	noUnit    = "no unit"
	noWear    = "no wear"
	noState   = "no state"
	noAge     = "no age"
	repeatRow = "repeat"
	totalRow  = "total"
	unitsRow  = "units"
)

// FleetOptions say how to read a fleet.
type FleetOptions struct {
	Tables sheet.Options
	// Ages asks for each part's age, from a column that must then be there.
	Ages bool
	// Result names, for a warning, what an incomplete row gets none of; "" means "advice".
	Result string
}

// ReadFleet is [ReadFleets] for one file, with no options.
func ReadFleet(path string, s *Scenario) (*Fleet, error) {
	return ReadFleets([]string{path}, s, FleetOptions{})
}

// ReadFleets joins tables with the columns unit, wear and state. If the scenario
// has a [Reading], its column may stand in for the state. A model with one state
// needs neither. The fleet has at least one part.
//
// Rows that lack a value are left out with a warning. An unknown state is an
// error, and so are two rows for one unit that disagree.
func ReadFleets(paths []string, s *Scenario, o FleetOptions) (*Fleet, error) {
	if s == nil || s.Model == nil {
		return nil, errors.New("the scenario has no model; load one with Load, or set its Model")
	}
	if len(paths) == 0 {
		return nil, errors.New("there is no fleet; name its file")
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
	wants := slices.Concat([]sheet.Want{records.Unit(false), records.Wear()}, fleetStateWants(m.Size(), s.Reading), []sheet.Want{ageWant(o)})
	tables, err := o.Tables.Open(paths, wants...)
	if err != nil {
		return nil, err
	}
	f, known := &Fleet{File: strings.Join(paths, ", "), Ages: o.Ages}, make(map[string]fleetRow, tables[0].Len())
	var readers []*fleetReader
	for _, t := range tables {
		r := &fleetReader{fleet: f, table: t, known: known, gauge: s.Gauge(), options: o}
		readers = append(readers, r)
		if r.readers = readers; len(tables) > 1 {
			r.file = t.File
		}
		if err := r.read(s, m); err != nil {
			return nil, err
		}
	}
	if len(f.Parts) == 0 {
		return nil, fmt.Errorf("%s: no row describes a part: %s; give at least one row with a unit, its wear and its state", tables[0].File, listLeftOut(f.LeftOut, true))
	}
	return f, nil
}

// A fleetReader adds one table to a fleet.
type fleetReader struct {
	fleet   *Fleet
	table   *sheet.Table
	file    string // as a part names it
	gauge   mdp.Gauge
	options FleetOptions

	unit        []*sheet.Column // together they name a part
	wear        *sheet.Column
	wears, ages []float64
	states      *fleetStates
	// known holds what the rows so far have said of each unit.
	known   map[string]fleetRow
	readers []*fleetReader // of the tables so far, with this one last

	leftOut   []LeftOut
	unitLabel string // the wear in a row of units
	warnings  []string
	// These hold the table's indexes of rows whose wear deserves a warning.
	betterThanNew, huge, failedUnlisted []int
}

// fleetRow is what is known of a unit: the rows that gave its wear, its state and its listing.
type fleetRow struct {
	wearAt, stateAt, listedAt fleetPlace
	state                     int32
}

// A fleetPlace is a table, counted from 1, and a row's index in it. The zero value is none.
type fleetPlace struct{ table, index int32 }

func (r *fleetReader) here(i int) fleetPlace { return fleetPlace{int32(len(r.readers)), int32(i)} }

func (r *fleetReader) at(p fleetPlace) (*fleetReader, int) { return r.readers[p.table-1], int(p.index) }

// conflict words a difference between row i and an earlier one for the same unit.
func (r *fleetReader) conflict(i int, now, before string, at fleetPlace) string {
	other, k := r.at(at)
	place, remedy := fmt.Sprintf("row %d", other.table.Row(k)), "keep the latest row, or give each part a name of its own"
	if other != r {
		place = other.table.File + ", " + place
	}
	for _, c := range r.table.Others() {
		if o := r.options.Tables; other == r && c.Text(i) != c.Text(k) {
			remedy += fmt.Sprintf(": the rows differ in column %s, so choose with %s or, if it names parts, give %s %s", text.Quote(c.Header),
				o.Hint("Where", c.Header+"="+c.Text(i)), o.Hint("Map", "unit="+r.unit[0].Header), o.Hint("Map", "unit="+c.Header))
			break
		}
	}
	return fmt.Sprintf("%s conflicts with %s in %s, for the same unit %s; %s", text.Quote(now), text.Quote(before), place, text.Quote(r.name(i)), remedy)
}

func (r *fleetReader) read(s *Scenario, m *mdp.Model) (err error) {
	t := r.table
	r.warnings = slices.Concat(t.Warnings, t.Notes)
	if r.states, err = newFleetStates(t, m.States, s.Reading, r.options.Tables); err != nil {
		return err
	}
	if err := r.readColumns(s.Units); err != nil {
		return err
	}
	r.fleet.Parts = slices.Grow(r.fleet.Parts, t.Len())
	for i := range t.Len() {
		if err := r.add(i); err != nil {
			return err
		}
	}
	slices.SortFunc(r.leftOut, func(a, b LeftOut) int { return a.Row - b.Row })
	r.warnOfRows()
	f := r.fleet
	f.LeftOut, f.Blank, f.Warnings = append(f.LeftOut, r.leftOut...), f.Blank+t.Blank, append(f.Warnings, r.warnings...)
	return nil
}

func (r *fleetReader) name(i int) string { return records.Name(r.unit, i) }

func (r *fleetReader) leaveOut(i int, reason string) {
	r.leftOut = append(r.leftOut, LeftOut{r.table.Row(i), cmp.Or(r.name(i), r.unit[0].Text(i)), reason, r.file})
}

func (r *fleetReader) add(i int) error {
	name, wear, age := r.name(i), r.wears[i], 0.0
	if r.ages != nil {
		age = r.ages[i]
	}
	if err := r.checkWear(i); err != nil {
		return err
	}
	state, err := r.states.read(i)
	if err != nil {
		return err
	}
	key := text.Fold(name)
	before := r.known[key]
	switch {
	case name == "":
		r.leaveOut(i, noUnit)
		return nil
	case math.IsNaN(wear):
		r.leaveOut(i, noWear)
	case state < 0:
		r.leaveOut(i, noState)
	case math.IsNaN(age):
		r.leaveOut(i, noAge)
	case before.listedAt.table > 0:
		if other, k := r.at(before.listedAt); r.ages != nil && other.ages[k] != age {
			return r.table.Errorf(i, "age %s", r.conflict(i, r.table.Column("age").Text(i), other.table.Column("age").Text(k), before.listedAt))
		}
		r.leaveOut(i, repeatRow)
	default:
		before.listedAt = r.here(i)
		r.list(Part{Unit: name, Row: r.table.Row(i), State: state, Wear: wear, Age: age, File: r.file}, i)
	}
	if state < 0 && before.listedAt.table == 0 && r.gauge.Wear(wear) >= r.gauge.Span() {
		r.failedUnlisted = append(r.failedUnlisted, i)
	}

	// Even half a row can contradict another.
	if !math.IsNaN(wear) {
		if before.wearAt.table > 0 {
			if other, k := r.at(before.wearAt); other.wears[k] != wear {
				return r.wear.Errorf(i, "%s", r.conflict(i, r.wear.Text(i), other.wear.Text(k), before.wearAt))
			}
		}
		before.wearAt = r.here(i)
	}
	if state >= 0 {
		if names := r.states.names; before.stateAt.table > 0 && int(before.state) != state {
			return r.table.Errorf(i, "state %s", r.conflict(i, names[state], names[before.state], before.stateAt))
		}
		before.state, before.stateAt = int32(state), r.here(i)
	}
	r.known[key] = before
	return nil
}

// gaugeNoise is how much better than new a part may measure, as a share of the
// way to the limit. The larger share allows for a maker's tolerance, where a
// new part has a reading other than 0.
const gaugeNoise, tolerance = 0.05, 0.25

func (r *fleetReader) checkWear(i int) error {
	g, reading := r.gauge, r.wears[i]
	switch better := -g.Wear(reading) / g.Span(); {
	case g.New == 0 && !g.Falls() && better > gaugeNoise:
		return r.wear.Errorf(i, "%g is too far below 0 to be noise, with a wear limit of %g; give the wear since the part was new or, if it means no reading, give %s",
			reading, g.Limit, r.options.Tables.Hint("Missing", r.wear.Text(i)))
	case better > tolerance:
		return r.wear.Errorf(i, "%g is too much better than a new part's %g to be noise, with a limit of %g; give readings on that scale, correct wear.new or, if it means no reading, give %s",
			reading, g.New, g.Limit, r.options.Tables.Hint("Missing", r.wear.Text(i)))
	}
	return nil
}

func (r *fleetReader) list(p Part, i int) {
	switch wear := r.gauge.Wear(p.Wear); {
	case wear < 0:
		r.betterThanNew, p.Wear = append(r.betterThanNew, i), r.gauge.New
	case wear > 2*r.gauge.Span(), p.Wear == 0 && wear > 1.25*r.gauge.Span(): // a thickness of 0 is more often not measured
		r.huge = append(r.huge, i)
	}
	r.fleet.Parts = append(r.fleet.Parts, p)
}
