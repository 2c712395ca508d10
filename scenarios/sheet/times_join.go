package sheet

import (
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
	if c == clock || c.countsHours() {
		at := slices.IndexFunc(twins, (*Column).holdsDates)
		switch {
		case at >= 0 && c == clock:
			dates = twins[at]
		case at >= 0 && twins[at].repeats() && c.recurs(twins[at]):
			dates, hour = twins[at], c
		}
	}
	var times *Times
	var err error
	fromPieces := year != nil && month != nil && !dates.holdsDates() && (c.usual || c.Mapped || c == clock)
	if fromPieces {
		times, err = calendarDays(year, month, day)
	} else {
		times, err = dates.times(order)
	}
	switch {
	case err != nil:
		return nil, err
	case clock != nil && clock != dates && (!clock.usual || times.Dates && times.wholeDays() && (dates.usual || dates.repeats())):
		return times, times.addClock(dates, clock)
	case hour != nil && hour != dates && times.Dates && times.wholeDays() && (hour.Mapped || hour.countsHours() && (fromPieces || dates.repeats())):
		return times, times.addHours(hour, minute)
	case !fromPieces && c.Mapped:
		return nil, rowErrorf(c.table.File, c.table.headerRow, "the columns %s and %s are both mapped to %s, but are no date and time of day; keep one",
			text.Quote(twins[0].Header), text.Quote(twins[1].Header), text.Quote(c.want))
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

// repeats reports whether a cell is like the one above it.
func (c *Column) repeats() bool {
	for i := 1; i < c.table.Len(); i++ {
		if c.Text(i) == c.Text(i-1) {
			return true
		}
	}
	return false
}

// recurs reports whether the column changes within a date, and has one value
// on several dates, as an hour does and a part's age does not.
func (c *Column) recurs(dates *Column) bool {
	changes, recurs, dateOf := false, false, map[string]string{}
	for i := range c.table.Len() {
		cell, day := c.Text(i), dates.Text(i)
		changes = changes || i > 0 && day == dates.Text(i-1) && cell != c.Text(i-1)
		if before, seen := dateOf[cell]; seen && before != day {
			recurs = true
		}
		dateOf[cell] = day
	}
	units := c.table.Column("unit")
	return changes && recurs && c.Unit == "" && (units == nil || dates.repeatsFor(units))
}

// repeatsFor reports whether one unit has two rows with the same cell.
func (c *Column) repeatsFor(units *Column) bool {
	last := map[string]string{}
	for i := range c.table.Len() {
		if last[units.Text(i)] == c.Text(i) {
			return true
		}
		last[units.Text(i)] = c.Text(i)
	}
	return false
}

// countsHours reports whether all cells are whole hours of a day, or like 1345.
func (c *Column) countsHours() bool {
	for i := range c.table.Len() {
		if c.Missing(i) {
			continue
		}
		if x, _, err := c.Quantity(i); err != nil || x < 0 || x > 2400 || x != math.Trunc(x) || math.Mod(x, 100) > 59 {
			return false
		}
	}
	return true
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
