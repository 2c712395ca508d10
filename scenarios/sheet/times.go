package sheet

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"wearsim/scenarios/internal/measure"
	"wearsim/scenarios/internal/numeral"
	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/sheet/internal/date"
)

// Order says how to read a date such as 01/02/2024.
type Order int

const (
	// AnyOrder lets the column decide.
	AnyOrder Order = iota
	// DayFirst reads it as 1 February.
	DayFirst
	// MonthFirst reads it as 2 January.
	MonthFirst
)

// ErrDateOrder is wrapped by the error for dates that fit more than one order.
// A command that has a flag for the order can add it to the remedy.
var ErrDateOrder = errors.New("the order of day and month is ambiguous")

// Times is a column of times.
type Times struct {
	// Values holds NaN for a missing cell. Numbers are as written, and dates
	// are days since the start of 1970, with the time of day as a fraction.
	Values []float64
	// Dates reports whether the column holds dates, and not numbers.
	Dates bool
	// Unit is what the header or the cells say that numbers count, or "".
	Unit string
	// Zoned reports whether the dates are in UTC, and not on a clock of an
	// unknown zone. Offset is that of the first, in seconds.
	Zoned  bool
	Offset int
	// Order is the one that the dates turned out to have, or AnyOrder if
	// none needed one.
	Order Order
	// Warnings, each with the file's name, say what was guessed.
	Warnings []string

	zoned []bool // for each row; nil while no row has a zone
}

// Times reads a column that holds either numbers or dates. If its Want matched
// several columns that each hold a piece of the time, it joins them: a date and
// a time of day, or a year, a month and a day.
func (c *Column) Times(order Order) (*Times, error) { return c.TimesIn(order, nil) }

// TimesIn is [Column.Times] for a known zone, which holds for each date that
// names none. It may be nil.
func (c *Column) TimesIn(order Order, zone *time.Location) (*Times, error) {
	times, err := c.joined(order)
	if err != nil || !times.Dates {
		return times, err
	}
	for _, twin := range c.table.Columns(c.want) {
		if (twin == c || twin.holdsClock() || c.holdsClock()) && (isUTC(twin.Unit) || isUTC(twin.Header)) {
			zone = time.UTC
		}
	}
	zoned, local := -1, -1
	for i, days := range times.Values {
		switch {
		case math.IsNaN(days):
		case times.zoned != nil && times.zoned[i]:
			if zoned < 0 {
				zoned = i
			}
		case zone != nil:
			times.Values[i] = inUTC(days, zone)
		case local < 0:
			local = i
		}
	}
	if zoned >= 0 && local >= 0 {
		times.Warnings = append(times.Warnings, c.Errorf(local, "times with no zone were taken as UTC, since row %d has a zone; give all a zone, or none", c.table.Row(zoned)).Error())
	}
	times.Zoned = zoned >= 0 || zone != nil
	return times, nil
}

// inUTC converts a time on a zone's clocks.
func inUTC(days float64, zone *time.Location) float64 {
	seconds := math.Round(days*date.Day*1e3) / 1e3
	wall := time.Unix(int64(math.Floor(seconds)), 0).UTC()
	year, month, day := wall.Date()
	hour, minute, second := wall.Clock()
	if shift := time.Date(year, month, day, hour, minute, second, 0, zone).Unix() - wall.Unix(); shift != 0 {
		return (seconds + float64(shift)) / date.Day
	}
	return days
}

func (t *Times) noteZone(i int, clock date.Clock) {
	if !clock.Zoned {
		return
	}
	if t.zoned == nil {
		t.zoned, t.Offset = make([]bool, len(t.Values)), int(clock.Offset)
	}
	t.zoned[i] = true
}

// noTime reports whether a cell is missing, or holds what a database writes for no date.
func (c *Column) noTime(cell string) bool {
	if len(cell) >= 8 && (cell[0] == '0' || cell[0] == '9') {
		for _, none := range [...]string{"0000-00-00", "00.00.0000", "00/00/0000", "0001-01-01", "9999-12-31"} {
			if strings.HasPrefix(cell, none) {
				return true
			}
		}
	}
	return c.missing(cell)
}

// first returns the first cell that is not missing, and its row.
func (c *Column) first() (string, int) {
	for i := range c.table.Len() {
		if cell := c.Text(i); !c.noTime(cell) {
			return cell, i
		}
	}
	return "", 0
}

const dateRemedy = "write dates like 2024-01-31 or 2024-01-31 13:45"

func (c *Column) times(order Order) (*Times, error) {
	cell, row := c.first()
	_, isDate := date.Parse(cell)
	number, unit := measure.Cut(cell)
	_, err := numeral.Scan(cell, numeral.Lenient)
	isNumber := err == nil || cell == "" || measure.Known(unit) && numeral.Valid(number) && !isDate
	switch {
	case isDate && (!isNumber || strings.Contains(cell, "/") && c.namesDates()):
		return c.dates(order)
	case isDate && !measure.Known(c.Unit) && !strings.Contains(cell, "/"): // 20240131 is a date only if the whole column is like it
		times, err := c.dates(order)
		if c.namesDates() && (err == nil || len(cell) == 8 && foldHeader(c.Name) == "date") {
			return times, err
		}
		if err == nil {
			times.Warnings = append(times.Warnings, c.Errorf(row, "%s and the numbers below it were read as dates; to count them as numbers, write them with a decimal point", cell).Error())
			return times, nil
		}
	case !isNumber:
		return nil, c.Errorf(row, "%s is neither a number nor a date; %s", text.Quote(cell), dateRemedy)
	}
	times, err := c.numericTimes()
	if err != nil || cell == "" {
		return times, err
	}
	return times, c.findDates(times, row)
}

// An openDate is a row whose value depends on the order.
type openDate struct {
	date.Date
	row int
}

func (c *Column) dates(order Order) (*Times, error) {
	times := &Times{Values: make([]float64, c.table.Len()), Dates: true}
	var open []openDate
	short := -1
	for i := range c.table.Len() {
		cell := c.Text(i)
		if c.noTime(cell) {
			times.Values[i] = math.NaN()
			continue
		}
		d, ok := date.Parse(cell)
		if ok && d.NeedsOrder() {
			if open == nil {
				open = make([]openDate, 0, c.table.Len()-i)
			}
			open = append(open, openDate{d, i})
		} else if ok {
			times.Values[i], ok = d.Days(date.YearFirst)
		}
		if !ok {
			return nil, c.Errorf(i, "%s is not a date; %s", text.Quote(cell), dateRemedy)
		}
		times.noteZone(i, d.Clock)
		if d.ShortYear() && short < 0 {
			short = i
		}
	}
	if open != nil {
		if err := c.settleOrder(times, open, order); err != nil {
			return nil, err
		}
		c.warnOfSwaps(times, open)
	}
	c.dropPlaceholders(times)
	if short >= 0 {
		times.Warnings = append(times.Warnings, c.Errorf(short, "%s was read as %s, and the other dates alike; if that is wrong, write years with four digits",
			text.Quote(c.Text(short)), date.Format(times.Values[short])).Error())
	}
	return times, nil
}

// warnOfSwaps spots the work of a spreadsheet with the other order of day and
// month: it takes 01/02 for a date, the wrong one, and leaves 13/02 as text.
func (c *Column) warnOfSwaps(times *Times, open []openDate) {
	suspect, rest := -1, open
	for i, days := range times.Values {
		if math.IsNaN(days) {
			continue
		}
		_, month, day := time.Unix(int64(days*date.Day), 0).UTC().Date()
		isText := len(rest) > 0 && rest[0].row == i
		if isText {
			rest = rest[1:]
		}
		if isText != (day > 12) {
			return
		}
		if !isText && day != int(month) && suspect < 0 {
			suspect = i
		}
	}
	if suspect >= 0 {
		times.Warnings = append(times.Warnings, c.Errorf(suspect, "%s may have day and month swapped, since only the days from 13 are written like %s, as when a spreadsheet has converted the others; check it, and export the log anew",
			text.Quote(c.Text(suspect)), text.Quote(c.Text(open[0].row))).Error())
	}
}

// dropPlaceholders takes the first day of a program's calendar for no date, if
// all other dates lie decades later.
func (c *Column) dropPlaceholders(times *Times) {
	isZero := func(days float64) bool {
		return days == 0 || days == 2-serialOf1970 || days == 1-serialOf1970 || days == -serialOf1970
	}
	first := slices.IndexFunc(times.Values, isZero)
	if first < 0 || !slices.ContainsFunc(times.Values, func(days float64) bool { return days >= year1990 }) ||
		slices.ContainsFunc(times.Values, func(days float64) bool { return days < year1990 && !isZero(days) }) {
		return
	}
	for i, days := range times.Values {
		if isZero(days) {
			times.Values[i] = math.NaN()
		}
	}
	times.Warnings = append(times.Warnings, c.Errorf(first, "%s is what programs write for no date, and was taken as missing wherever it stands", text.Quote(c.Text(first))).Error())
}

// settleOrder fills the open rows by the one order that fits them all.
func (c *Column) settleOrder(times *Times, open []openDate, given Order) error {
	first := open[0]
	orders := []date.Order{date.DayFirst, date.MonthFirst}
	switch {
	case given == DayFirst:
		orders = orders[:1]
	case given == MonthFirst:
		orders = orders[1:]
	case first.ShortYear() && first.Separator == '-':
		orders = append(orders, date.YearFirst)
	}
	var chosen date.Order
	var values []float64
	var failures []int
	for _, order := range orders {
		tried, failedAt := readAs(open, order)
		if tried == nil {
			failures = append(failures, failedAt)
			continue
		}
		if values == nil {
			if values, chosen = tried, order; first.Separator == '.' {
				break // dates with dots put the day first wherever they are used
			}
		}
		for k, d := range open {
			if tried[k] != values[k] {
				return c.Errorf(d.row, "%w: %s may be %s or %s, and no other row tells; %s", ErrDateOrder,
					text.Quote(c.Text(d.row)), date.Format(values[k]), date.Format(tried[k]), dateRemedy)
			}
		}
	}
	if values == nil {
		return c.noOrderError(failures)
	}
	for k, d := range open {
		times.Values[d.row] = values[k]
	}
	// Where several orders fit, as with 01/01/2024, nothing has been learnt.
	if len(failures) == len(orders)-1 || first.Separator == '.' {
		times.Order = map[date.Order]Order{date.DayFirst: DayFirst, date.MonthFirst: MonthFirst}[chosen]
	}
	return nil
}

// readAs returns the rows' days in one order, or the row that rules it out.
func readAs(rows []openDate, order date.Order) (days []float64, failedAt int) {
	days = make([]float64, len(rows))
	for k, d := range rows {
		var ok bool
		if days[k], ok = d.Days(order); !ok {
			return nil, d.row
		}
	}
	return days, 0
}

// noOrderError blames the row that the most promising order stumbled on.
func (c *Column) noOrderError(failures []int) error {
	early, late := failures[0], failures[0]
	for _, i := range failures {
		early, late = min(early, i), max(late, i)
	}
	d, _ := date.Parse(c.Text(late))
	_, dayFirst := d.Days(date.DayFirst)
	_, monthFirst := d.Days(date.MonthFirst)
	cause := "is not a date"
	if dayFirst || monthFirst {
		cause = "does not have day and month in the order given"
		if early != late {
			cause = fmt.Sprintf("has day and month in another order than %s in row %d", text.Quote(c.Text(early)), c.table.Row(early))
		}
	}
	return c.Errorf(late, "%s %s; %s", text.Quote(c.Text(late)), cause, dateRemedy)
}
