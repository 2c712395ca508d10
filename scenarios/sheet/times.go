package sheet

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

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
	// Order is the one that the dates turned out to have, or AnyOrder if
	// none needed one.
	Order Order
	// Warnings, each with the file's name, say what was guessed.
	Warnings []string
}

// Times reads a column that holds either numbers or dates. If two columns
// matched its Want, one with dates and one with times of day, it joins them.
func (c *Column) Times(order Order) (*Times, error) {
	for _, twin := range c.table.Columns(c.want) {
		if c.holdsClock() && !twin.holdsClock() {
			return twin.join(c, order)
		}
		if twin.holdsClock() && !c.holdsClock() {
			return c.join(twin, order)
		}
	}
	return c.times(order)
}

// first returns the first cell that is not missing, and its row.
func (c *Column) first() (string, int) {
	for i := range c.table.Len() {
		if !c.Missing(i) {
			return c.Text(i), i
		}
	}
	return "", 0
}

func (c *Column) holdsClock() bool {
	cell, _ := c.first()
	_, ok := date.Clock(cell)
	return ok
}

func (c *Column) join(clock *Column, order Order) (*Times, error) {
	times, err := c.times(order)
	if err != nil {
		return nil, err
	}
	for i, day := range times.Values {
		seconds, ok := date.Clock(clock.Text(i))
		switch {
		case clock.Missing(i) || math.IsNaN(day):
			times.Values[i] = math.NaN()
		case !ok:
			return nil, clock.Errorf(i, "%s is not a time of day; write it like 13:45 or 13:45:30", text.Quote(clock.Text(i)))
		case day != math.Floor(day):
			return nil, c.Errorf(i, "the time of day is given here and in column %s; remove one of the two", text.Quote(clock.Header))
		default:
			times.Values[i] = (day*date.Day + seconds) / date.Day
		}
	}
	return times, nil
}

const dateRemedy = "write dates like 2024-01-31 or 2024-01-31 13:45"

func (c *Column) times(order Order) (*Times, error) {
	cell, row := c.first()
	_, isDate := date.Parse(cell)
	_, err := numeral.Scan(cell, numeral.Lenient)
	isNumber := err == nil || cell == ""
	switch {
	case isDate && !isNumber:
		return c.dates(order)
	case isDate: // 20240131 is a date only if the whole column is like it
		times, err := c.dates(order)
		if foldHeader(c.Name) == "date" {
			return times, err
		}
		if err == nil {
			times.Warnings = append(times.Warnings, c.Errorf(row, "%s and the numbers below it were read as dates; to count them as numbers, write them with a decimal point", cell).Error())
			return times, nil
		}
	case !isNumber:
		return nil, c.Errorf(row, "%s is neither a number nor a date; %s", text.Quote(cell), dateRemedy)
	}
	for i := range c.table.Len() {
		if cell := c.Text(i); strings.IndexByte(cell, '/') >= 0 && !c.missing(cell) {
			return nil, c.Errorf(i, "%s may be a date or a fraction; give only plain numbers, or only dates like 2024-01-31", text.Quote(cell))
		}
	}
	values, err := c.Numbers()
	if err != nil {
		return nil, err
	}
	times := &Times{Values: values}
	if foldHeader(c.Name) == "date" && cell != "" && !slices.ContainsFunc(values, notSerial) {
		for i := range values {
			values[i] -= serialOf1970
		}
		times.Dates = true
		times.Warnings = []string{c.Errorf(row, "%s was read as a spreadsheet's number for %s, and the others alike; to keep the numbers, name the column time", cell, date.Format(values[row])).Error()}
	}
	return times, nil
}

// serialOf1970 is the number that spreadsheets give to 1 January 1970.
const serialOf1970 = 25569

// notSerial reports whether x lies outside their numbers for 1970 to 2099.
func notSerial(x float64) bool { return x < serialOf1970 || x >= 73051 }

// An openDate is a row whose value depends on the order.
type openDate struct {
	date.Date
	row int
}

func (c *Column) dates(order Order) (*Times, error) {
	times := &Times{Values: make([]float64, c.table.Len()), Dates: true}
	var open []openDate
	zoned, local, short := -1, -1, -1
	for i := range c.table.Len() {
		cell := c.Text(i)
		if c.missing(cell) {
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
		if d.Zoned && zoned < 0 {
			zoned = i
		} else if !d.Zoned && local < 0 {
			local = i
		}
		if d.ShortYear() && short < 0 {
			short = i
		}
	}
	if open != nil {
		if err := c.settleOrder(times, open, order); err != nil {
			return nil, err
		}
	}
	if zoned >= 0 && local >= 0 {
		times.Warnings = append(times.Warnings, c.Errorf(local, "times with no zone were taken as UTC, since row %d has a zone; give all a zone, or none", c.table.Row(zoned)).Error())
	}
	if short >= 0 {
		times.Warnings = append(times.Warnings, c.Errorf(short, "%s was read as %s, and the other dates alike; if that is wrong, write years with four digits",
			text.Quote(c.Text(short)), date.Format(times.Values[short])).Error())
	}
	return times, nil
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
