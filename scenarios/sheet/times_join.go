package sheet

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/sheet/internal/date"
)

// joined reads the times of a column together with those of its twins that complete it.
func (c *Column) joined(order Order) (*Times, error) {
	twins := c.table.Columns(c.want)
	if len(twins) < 2 {
		return c.times(order)
	}
	piece := func(names ...string) *Column {
		for _, twin := range twins {
			if slices.Contains(names, c.table.headings[twin.position].stem) {
				return twin
			}
		}
		return nil
	}
	year, month, day := piece("year", "yr", "yyyy", "jahr"), piece("month", "mo", "monat"), piece("day", "dy", "dd")
	hour, minute := piece("hour", "hr", "hh", "hourofday", "hourending", "hhmm", "stunde"), piece("minute", "mn")
	var clock *Column
	dates := c
	for _, twin := range slices.Backward(twins) {
		if twin.holdsClock() {
			clock = twin
		}
	}
	if c == clock || (c == hour || c.Name == c.want) && c.countsHours() {
		at := slices.IndexFunc(twins, (*Column).holdsDates)
		switch {
		case at >= 0 && c == clock:
			dates = twins[at]
		case at >= 0 && (twins[at].Mapped || c.recurs(twins[at]) && twins[at].repeats() && c.repeats()):
			dates, hour = twins[at], c
		}
	}
	var times *Times
	var err error
	fromPieces := year != nil && month != nil && !dates.holdsDates() && slices.Contains([]*Column{year, month, day, hour, clock}, c)
	if fromPieces {
		times, err = calendarDays(year, month, day)
	} else {
		times, err = dates.times(order)
	}
	if err != nil {
		return nil, err
	}
	if twin := twins[1]; hour == nil && twin.Mapped && twin != dates && !fromPieces && twin.countsHours() {
		hour = twin
	}
	if hour != nil && !hour.Mapped && !hour.countsHours() {
		hour = nil
	}
	switch part := cmp.Or(clock, hour); {
	case clock != nil && clock != dates && !clock.usual:
		return times, times.addClock(dates, clock)
	case part == nil || part == dates || !times.Dates || !times.wholeDays():
		if c.Mapped && twins[1].Mapped && !fromPieces {
			return nil, rowErrorf(c.table.File, c.table.headerRow, "the columns %s and %s are both mapped to %s, but are no date and time of day; keep one",
				text.Quote(twins[0].Header), text.Quote(twins[1].Header), text.Quote(c.want))
		}
	case !part.Mapped && !fromPieces && !(part == clock && (dates.usual || dates.Mapped)) && !dates.repeats():
		hint := c.table.rules.Hint
		times.Warnings = append(times.Warnings, fmt.Sprintf("%s: the column %s was not read, since the dates alone tell the rows apart; if it is their time of day, give %s %s",
			c.table.File, text.Quote(part.Header), hint("Map", c.want+"="+dates.Header), hint("Map", c.want+"="+part.Header)))
	case part == clock:
		return times, times.addClock(dates, clock)
	default:
		return times, times.addHours(hour, minute)
	}
	return times, nil
}

func (c *Column) holdsClock() bool {
	cell, _ := c.first()
	_, ok := date.ParseClock(cell)
	return ok
}

func (c *Column) holdsDates() bool {
	cell, _ := c.first()
	_, ok := date.Parse(cell)
	return ok
}

// repeats reports whether one unit, or a table with no units, has two rows with the same cell.
func (c *Column) repeats() bool {
	units, seen := c.table.Column(unitRole), map[[2]string]bool{}
	for i := range c.table.Len() {
		key := [2]string{c.Text(i)}
		if units != nil && (!units.usual || units.Name != "id") { // a record's number never repeats
			key[1] = units.Text(i)
		}
		if seen[key] {
			return true
		}
		seen[key] = !c.Missing(i)
	}
	return false
}

// recurs reports whether the column has one value on several dates, as an hour
// does and a count of days or cycles does not.
func (c *Column) recurs(dates *Column) bool {
	dateOf := map[string]string{}
	for i := range c.table.Len() {
		if before, seen := dateOf[c.Text(i)]; seen && before != dates.Text(i) {
			return c.Unit == ""
		}
		dateOf[c.Text(i)] = dates.Text(i)
	}
	return false
}

// countsHours reports whether all cells are whole hours of a day, or all like 1345.
func (c *Column) countsHours() bool {
	largest := 0.0
	for i := range c.table.Len() {
		if c.Missing(i) {
			continue
		}
		x, _, err := c.Quantity(i)
		if largest = max(largest, x); err != nil || x < 0 || x > 2400 || x != math.Trunc(x) || math.Mod(x, 100) > 59 {
			return false
		}
	}
	return largest <= 24 || largest >= 100
}

func (t *Times) wholeDays() bool {
	return !slices.ContainsFunc(t.Values, func(days float64) bool { return days > math.Floor(days) })
}

func (t *Times) addClock(dates, clocks *Column) error {
	for i, day := range t.Values {
		clock, ok := date.ParseClock(clocks.Text(i))
		switch {
		case clocks.Missing(i) || math.IsNaN(day):
			t.Values[i] = math.NaN()
		case !ok:
			return clocks.Errorf(i, "%s is not a time of day; write it like 13:45 or 13:45:30", text.Quote(clocks.Text(i)))
		case day != math.Floor(day):
			return dates.Errorf(i, "the time of day is given here and in column %s; remove one of the two", text.Quote(clocks.Header))
		default:
			t.Values[i] = (day*date.Day + (clock.Seconds - float64(clock.Offset))) / date.Day
			t.noteZone(i, clock)
		}
	}
	return nil
}

// addHours adds a column of hours, or of times like 1345. The minutes may be nil.
func (t *Times) addHours(hour, minute *Column) error {
	hours, err := hour.Numbers()
	minutes := make([]float64, len(hours))
	if err == nil && minute != nil {
		minutes, err = minute.Numbers()
	}
	if err != nil {
		return err
	}
	tight := slices.ContainsFunc(hours, func(x float64) bool { return x >= 100 })
	for i, x := range hours {
		if tight {
			x, minutes[i] = math.Floor(x/100), math.Mod(x, 100)
		}
		if x < 0 || x > 24 || minutes[i] < 0 || minutes[i] >= 60 {
			return hour.Errorf(i, "%s is not a time of day; give an hour from 0 to 24", text.Quote(hour.Text(i)))
		}
		t.Values[i] = (t.Values[i]*date.Day + 3600*x + 60*minutes[i]) / date.Day
	}
	return nil
}

// calendarDays joins a year, a month and a day, which may be nil.
func calendarDays(year, month, day *Column) (*Times, error) {
	times := &Times{Values: make([]float64, year.table.Len()), Dates: true}
	for i := range times.Values {
		pieces := [3]int{0, 0, 1}
		for k, c := range [...]*Column{year, month, day} {
			if c == nil {
				continue
			}
			if c.Missing(i) {
				times.Values[i] = math.NaN()
				break
			}
			x, _, err := c.Quantity(i)
			if err != nil {
				if pieces[k] = date.MonthOf(c.Text(i)); c == month && pieces[k] > 0 {
					continue
				}
				return nil, err
			}
			if x == math.Trunc(x) && math.Abs(x) < 1e4 {
				pieces[k] = int(x)
			} else {
				pieces[k] = 0
			}
		}
		if math.IsNaN(times.Values[i]) {
			continue
		}
		t := time.Date(pieces[0], time.Month(pieces[1]), pieces[2], 0, 0, 0, 0, time.UTC)
		if y, m, d := t.Date(); y < 1000 || [3]int{y, int(m), d} != pieces {
			return nil, year.table.Errorf(i, "the columns of year, month and day give no date; give whole numbers, and years with four digits")
		}
		times.Values[i] = float64(t.Unix()) / date.Day
	}
	return times, nil
}
