package records

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/sheet"
)

// Scale is what is known of a quantity before its column is read.
type Scale struct {
	// Unit, if not empty, is the one to convert to, and Owner says whose it is.
	Unit, Owner string
	// Landmarks are ordinary values: the cuts of a reading, or the readings of
	// a new and of a failed part.
	Landmarks []float64
	// Wear says that the quantity is wear.
	Wear bool
}

// Readings is a column of measurements.
type Readings struct {
	// Values holds NaN where there is no reading.
	Values []float64
	// Unit is that of the values, or "" if none is known.
	Unit string
	// Warnings, each with the file's name, say what was left out, converted or doubted.
	Warnings []string
}

type reader struct {
	Readings
	Scale
	table   *sheet.Table
	column  *sheet.Column
	options sheet.Options
}

// Read reads a column of measurements. It leaves out words and codes that mean
// "no reading", and converts to the scale's unit or else the first that it meets.
func Read(t *sheet.Table, c *sheet.Column, s Scale, o sheet.Options) (*Readings, error) {
	r := &reader{Readings{Values: make([]float64, t.Len())}, s, t, c, o}
	units, err := r.readCells()
	if err != nil {
		return nil, err
	}
	conversions, err := r.conversions(units)
	if err != nil {
		return nil, err
	}
	// A code is written in the file's unit.
	if !slices.ContainsFunc(o.Missing, func(code string) bool { return text.Fold(code) == "none" }) {
		r.dropCodes(conversions[0])
	}
	for i, x := range r.Values {
		r.Values[i] = conversions[units.of(i)](x)
	}
	r.checkQuality()
	return &r.Readings, nil
}

func (r *reader) warnf(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf("%s, column %s: %s", r.table.File, text.Quote(r.column.Header), fmt.Sprintf(format, args...)))
}

// cellUnits holds the units that a column's cells name.
type cellUnits struct {
	names  []string
	inCell []bool // whether it follows the number
	first  []int
	index  []uint8 // for each row; nil while there is one unit
}

const maxUnits = 16

func (u *cellUnits) of(i int) uint8 {
	if u.index == nil {
		return 0
	}
	return u.index[i]
}

func (u *cellUnits) add(name string, inCell bool, i, rows int) bool {
	k := 0
	for k < len(u.names) && (u.names[k] != name || u.inCell[k] != inCell) {
		k++
	}
	if k == len(u.names) {
		u.names, u.inCell, u.first = append(u.names, name), append(u.inCell, inCell), append(u.first, i)
	}
	if k > 0 {
		if u.index == nil {
			u.index = make([]uint8, rows)
		}
		u.index[i] = uint8(k)
	}
	return k < maxUnits
}

func (r *reader) readCells() (*cellUnits, error) {
	c, units, beside := r.column, &cellUnits{}, measureColumn(r.table)
	if !r.Wear { // that column speaks of the wear, or of no column in particular
		beside = nil
	}
	var words []string
	known := map[string]bool{}
	numbers, gaps, firstGap, strangers, firstStranger := 0, 0, 0, 0, 0
	for i := range r.Values {
		r.Values[i] = math.NaN()
		if c.Missing(i) {
			continue
		}
		cell := c.Text(i)
		isKnown, seen := known[cell]
		if !seen {
			x, unit, err := c.Quantity(i)
			if err == nil {
				inCell := unit != ""
				if !inCell && beside != nil && !beside.Missing(i) {
					unit = beside.Text(i)
				}
				if r.Values[i], numbers = x, numbers+1; !units.add(unit, inCell, i, len(r.Values)) {
					return nil, c.Errorf(i, "%s is not a number, and the column has too many such endings for units; write it like 1.5", text.Quote(cell))
				}
				continue
			}
			if isKnown = saysGap(cell) || !r.Wear && SaysFailed(cell); !isKnown && (strings.ContainsAny(cell, "0123456789") || saysReading(cell) || cell == text.NotComputed || len(known) > 1000) {
				return nil, r.notNumber(i, err)
			}
			known[cell], words = isKnown, append(words, cell)
		}
		if gaps++; gaps == 1 {
			firstGap = i
		}
		if !isKnown {
			if strangers++; strangers == 1 {
				firstStranger = i
			}
		}
	}
	// Among few numbers an unknown word is more likely a wrong column than a gap.
	if 3*strangers > numbers {
		_, _, err := c.Quantity(firstStranger)
		return nil, r.notNumber(firstStranger, err)
	}
	if gaps > 0 {
		r.warnf("%s with no number left out (%s), the first in row %d", text.Count(gaps, "cell"), text.List(words), r.table.Row(firstGap))
	}
	if units.names == nil {
		units.add("", false, 0, 0)
	}
	return units, nil
}

func (r *reader) notNumber(i int, err error) error {
	cell := r.column.Text(i)
	switch {
	case r.Wear && SaysFailed(cell) && len(r.Landmarks) == 2:
		return r.column.Errorf(i, "%s is not a number; for a failed part give the wear limit, %g", text.Quote(cell), r.Landmarks[1])
	case cell == text.NotComputed, strings.ContainsAny(cell, "0123456789") && !strings.ContainsAny(cell, "<>≤≥") && phrase(cell) == "":
		return err
	}
	return r.column.Errorf(i, "%s is not a number; write one in its place or, if it means no reading, give %s", text.Quote(cell), r.options.Hint("Missing", cell))
}

func (r *reader) dropCodes(convert func(float64) float64) {
	var landmarks []float64
	for _, x := range r.Landmarks {
		landmarks = append(landmarks, x/convert(1))
	}
	sure, doubtful := findCodes(r.Values, landmarks)
	for _, code := range sure {
		count, first := 0, slices.Index(r.Values, code)
		for i, x := range r.Values {
			if x == code {
				r.Values[i], count = math.NaN(), count+1
			}
		}
		r.warnf("%s with %s left out, the first in row %d, since that is a usual code for no reading and far from the rest; if it was measured, give %s",
			text.Count(count, "cell"), text.Bare(r.column.Text(first)), r.table.Row(first), r.options.Hint("Missing", "none"))
	}
	for _, code := range doubtful {
		first := slices.Index(r.Values, code)
		r.warnf("%s in row %d was kept, but lies apart from the rest; if it is a code for no reading, give %s",
			text.Bare(r.column.Text(first)), r.table.Row(first), r.options.Hint("Missing", r.column.Text(first)))
	}
}

// checkQuality warns of readings that a historian's column of quality calls bad.
func (r *reader) checkQuality() {
	for _, c := range r.table.Others() {
		if header := Word(c.Header); !strings.Contains(header, "quality") && !slices.Contains([]string{"status", "flag", "qc", "qc flag", "validity"}, header) {
			continue
		}
		count, first, last, bad := 0, 0, "", false
		for i, x := range r.Values {
			if cell := c.Text(i); cell != last {
				words := phrase(cell)
				last, bad = cell, SaysNoData(cell) || strings.HasPrefix(words, "bad") || strings.HasPrefix(words, "uncertain") || words == "questionable" || words == "suspect"
			}
			if bad && !math.IsNaN(x) {
				if count++; count == 1 {
					first = i
				}
			}
		}
		if count > 0 {
			r.warnf("%s kept, though column %s says %s, as in row %d; to leave such rows out, give %s",
				text.Count(count, "reading"), text.Quote(c.Header), text.Quote(c.Text(first)), r.table.Row(first), r.options.Hint("Where", c.Header+"!="+c.Text(first)))
		}
	}
}
