package records

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"wearsim/scenarios/internal/measure"
	"wearsim/scenarios/internal/text"
)

// conversions returns, for each unit of the cells, what turns it into the unit of the result.
func (r *reader) conversions(units *cellUnits) ([]func(float64) float64, error) {
	c := r.column
	ofHeader := c.Unit
	if r.Wear && len(c.Header) > 1 && measure.Known(c.Header) { // such as "inches"
		ofHeader = c.Header
	}
	if r.Scale.Unit == "" && !measure.Known(ofHeader) { // brackets may hold any remark
		ofHeader = ""
	}
	first := cmp.Or(ofHeader, cmp.Or(units.names...))
	target, owner := r.Scale.Unit, r.Owner
	if target == "" {
		target, owner = first, "the column's"
	}
	r.Readings.Unit = measure.Name(target)
	var all []func(float64) float64
	for k, unit := range units.names {
		i := units.first[k]
		switch {
		case units.inCell[k] && unit == "%":
			points, err := r.percentagePoints(i)
			if err != nil {
				return nil, err
			}
			if all = append(all, hundredths); points {
				all[k] = measure.Conversion{}.Apply
			} else if r.Scale.Unit == "" {
				r.Readings.Unit = ""
			}
			continue
		case !units.inCell[k] || measure.Known(unit) || text.Fold(unit) == text.Fold(cmp.Or(r.Scale.Unit, c.Unit)):
		case len(units.names) > 1 || strings.ContainsAny(unit, " 01456789+-") || len(unit) == 1 && r.Wear:
			return nil, c.Errorf(i, "%s is not a number, and %s is no unit that is known or that the whole column has; write the number alone", text.Quote(c.Text(i)), text.Quote(unit))
		default:
			r.warnf("%s after each number was taken as its unit", text.Quote(unit))
		}
		unit = cmp.Or(unit, ofHeader, target)
		conversion, ok := measure.Between(unit, target)
		switch {
		case !ok && len(units.names) > 1:
			return nil, c.Errorf(i, "this reading is in %s, but %s unit is %s; give all in one unit", text.Quote(unit), owner, text.Quote(target))
		case !ok:
			r.warnf("the readings are in %s, but %s unit is %s, and nothing was converted; give both in one unit", text.Quote(unit), owner, text.Quote(target))
		case conversion.Changes():
			r.warnf("readings in %s were converted, since %s unit is %s; the first is in row %d", text.Quote(unit), owner, text.Quote(target), r.table.Row(i))
		}
		all = append(all, conversion.Apply)
	}
	return all, nil
}

// hundredths shifts the decimal point, so that 99.9% is exactly 0.999.
func hundredths(x float64) float64 {
	var buffer [40]byte
	if x != math.Trunc(x) && math.Abs(x) > 1e-9 {
		if y, err := strconv.ParseFloat(string(append(strconv.AppendFloat(buffer[:0], x, 'f', -1, 64), "e-2"...)), 64); err == nil {
			return y
		}
	}
	return x / 100
}

// percentagePoints decides whether the 88% of row i is 88 or 0.88, by the landmarks.
func (r *reader) percentagePoints(i int) (bool, error) {
	top := 0.0
	for _, x := range r.Landmarks {
		top = max(top, math.Abs(x))
	}
	cell := text.Quote(r.column.Text(i))
	switch inPercent := measure.Name(r.Scale.Unit) == "%"; {
	case r.Wear && inPercent && top != 1 && (top == 0 || top > 1 || r.largest() <= 2*top):
		return true, nil
	case top > 2 && r.Wear && top != 100:
		return false, r.column.Errorf(i, "%s may be a share of the limit or a number of percent; give the wear in the scenario's unit, or set units.wear to %%", cell)
	case top > 2:
		r.warnf("%s in row %d was read as %g, and the other percentages alike, to go with values such as %g", cell, r.table.Row(i), r.Values[i], top)
		return true, nil
	case r.Wear && top != 1 && top != 0:
		r.warnf("a percentage was read as hundredths of a unit of wear, and not of the limit of %g, as in row %d; give the wear in the scenario's unit", top, r.table.Row(i))
	case !r.Wear && top > 0 && r.largest() < 10*top:
		r.warnf("%s in row %d was read as %g, and the other percentages alike; if the cuts count in percent, write the readings without the sign", cell, r.table.Row(i), hundredths(r.Values[i]))
	}
	return false, nil
}

func (r *reader) largest() (size float64) {
	for _, x := range r.Values {
		if math.Abs(x) > size {
			size = math.Abs(x)
		}
	}
	return size
}
