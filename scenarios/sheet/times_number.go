package sheet

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"wearsim/scenarios/internal/measure"
	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/sheet/internal/date"
)

// numericTimes reads a column of numbers, each perhaps with a unit.
func (c *Column) numericTimes() (*Times, error) {
	times := &Times{Values: make([]float64, c.table.Len()), Unit: measure.TimeIn(c.Header)}
	if measure.Known(c.Unit) {
		times.Unit = c.Unit
	} else if measure.Known(c.Header) && len(c.Header) > 1 {
		times.Unit = c.Header
	}
	last, conversion := "", measure.Conversion{}
	for i := range times.Values {
		cell := c.Text(i)
		if c.missing(cell) {
			times.Values[i] = math.NaN()
			continue
		}
		if strings.IndexByte(cell, '/') >= 0 {
			return nil, c.Errorf(i, "%s may be a date or a fraction; give only plain numbers, or only dates like 2024-01-31", text.Quote(cell))
		}
		x, unit, err := c.Quantity(i)
		if err != nil {
			return nil, err
		}
		if unit != last {
			var ok bool
			times.Unit, last = cmp.Or(times.Unit, unit), unit
			if conversion, ok = measure.Between(unit, times.Unit); !ok || unit != "" && !measure.Known(unit) {
				return nil, c.Errorf(i, "%s is not a time like the others; give plain numbers, all in one unit", text.Quote(cell))
			}
		}
		times.Values[i] = conversion.Apply(x)
	}
	times.Unit = measure.Name(times.Unit)
	return times, nil
}

// namesDates reports whether the header promises dates, and not just times.
func (c *Column) namesDates() bool {
	name := foldHeader(c.Name + " " + c.Header)
	return slices.ContainsFunc([]string{"date", "stamp", "datum", "fecha", "epoch", "unix"}, func(word string) bool { return strings.Contains(name, word) })
}

const (
	// serialOf1970 is the number that spreadsheets give to 1 January 1970.
	serialOf1970 = 25569
	// These count the days from 1970 to the start of a year.
	year1990, year2100 = 7305, 47482
)

// findDates turns numbers into dates if all of them count days or seconds as
// programs do. The first is in a given row.
func (c *Column) findDates(times *Times, row int) error {
	low, high := times.Values[row], times.Values[row]
	for _, x := range times.Values {
		if !math.IsNaN(x) {
			low, high = min(low, x), max(high, x)
		}
	}
	convert := func(what string, days func(float64) float64) {
		for i, x := range times.Values {
			if !math.IsNaN(x) {
				times.Values[i] = days(x)
			}
		}
		times.Dates, times.Unit = true, ""
		times.Warnings = []string{c.Errorf(row, "%s was read as %s for %s, and the others alike; to keep the numbers, name the column time",
			text.Bare(c.Text(row)), what, date.Format(times.Values[row])).Error()}
	}
	named := c.namesDates()
	if named && low >= serialOf1970 && high < serialOf1970+year2100 && (times.Unit == "" || times.Unit == "day") && (!strings.Contains(foldHeader(c.Header), "stamp") || foldHeader(c.Name) == "date") {
		convert("a spreadsheet's number", func(x float64) float64 { return x - serialOf1970 })
		return nil
	}
	if named && times.Unit == "" {
		for _, layout := range [...]string{"200601", "2006002", "20060102", "2006010215", "200601021504"} {
			if days := parseAll(times.Values, layout); days != nil {
				convert("the digits", func(x float64) float64 { return days[x] })
				return nil
			}
		}
		for _, layout := range [...]string{"060102", "020106", "010206", "02012006", "01022006", "06010215", "0601021504"} {
			if foldHeader(c.Name) == "date" && low > 10100 && parseAll(times.Values, layout) != nil {
				return c.Errorf(row, "%s and the numbers below it look like dates, but their order is ambiguous; %s", text.Bare(c.Text(row)), dateRemedy)
			}
		}
	}
	if measure.Known(c.Unit) && (!named || c.Unit != "s" && c.Unit != "ms") || !named && c.usual {
		return nil
	}
	for _, perSecond := range [...]float64{1, 1e3, 1e6, 1e9} {
		if perDay := perSecond * date.Day; low >= year1990*perDay && high < year2100*perDay {
			if !named {
				times.Warnings = []string{c.Errorf(row, "%s looks like Unix time, but was kept as a number, so that rates count in its unit; to read dates, give %s",
					text.Bare(c.Text(row)), c.table.rules.Hint("Map", "timestamp="+c.Header)).Error()}
				break
			}
			convert("Unix time", func(x float64) float64 { return x / perSecond / date.Day })
			times.zoned = slices.Repeat([]bool{true}, len(times.Values))
			break
		}
	}
	return nil
}

// parseAll returns the day of each number, if all are dates from 1900 to 2099 in a layout.
func parseAll(numbers []float64, layout string) map[float64]float64 {
	days := map[float64]float64{}
	for _, x := range numbers {
		if _, known := days[x]; known || math.IsNaN(x) {
			continue
		}
		digits := strconv.FormatFloat(x, 'f', -1, 64)
		if len(digits) == len(layout)-1 { // a number loses its leading zero
			digits = "0" + digits
		}
		t, err := time.Parse(layout, digits)
		if err != nil || len(digits) != len(layout) || t.Year() < 1900 || t.Year() > 2099 {
			return nil
		}
		days[x] = float64(t.Unix()) / date.Day
	}
	return days
}
