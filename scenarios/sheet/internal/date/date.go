// Package date reads dates in the usual spellings. Unlike time.Parse it needs
// no layout, allocates nothing when it fails, and leaves the order of day and
// month open, so that a whole column can decide it.
package date

import (
	"math"
	"strings"
	"time"
)

// Day is the length of a day in seconds.
const Day = 86400

// Order is the order of a date's three numbers.
type Order int

// The orders in use.
const (
	YearFirst Order = iota
	DayFirst
	MonthFirst
)

// Date is a date as written.
type Date struct {
	// Separator is the byte after the first number.
	Separator byte
	// Zoned reports whether it gave its offset from UTC.
	Zoned bool

	parts     [3]int16 // year, month and day, unless open
	open      bool
	shortYear bool
	seconds   float64
}

// NeedsOrder reports whether Days depends on the order.
func (d Date) NeedsOrder() bool { return d.open }

// ShortYear reports whether the year has only two digits.
func (d Date) ShortYear() bool { return d.shortYear }

// Days returns the days since the start of 1970, and whether the date exists.
func (d Date) Days(order Order) (float64, bool) {
	year, month, day := int(d.parts[0]), int(d.parts[1]), int(d.parts[2])
	switch {
	case d.open && order == DayFirst:
		year, day = day, year
	case d.open && order == MonthFirst:
		year, month, day = day, year, month
	}
	if d.shortYear { // as POSIX has it: 69 is 1969, and 68 is 2068
		year = 1969 + (year+31)%100
	}
	if month < 1 || month > 12 || day < 1 || year < 1000 {
		return 0, false
	}
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	if day > 28 && t.Day() != day {
		return 0, false
	}
	return (float64(t.Unix()) + d.seconds) / Day, true
}

// Format writes a count of days as a date that has one reading.
func Format(days float64) string {
	return time.Unix(int64(math.Floor(days))*Day, 0).UTC().Format("2 January 2006")
}

// Parse reads a date, with or without a time of day.
func Parse(s string) (d Date, ok bool) {
	if len(s) > 80 {
		return d, false
	}
	c := cursor{s}
	var numbers, widths [3]int
	count, month := 0, 0
	for count+min(month, 1) < 3 && c.rest != "" {
		if word := c.word(); word != "" {
			if m := lookUp(word, months[:]); m > 0 && month == 0 {
				month = m
			} else if !isFiller(word) {
				return d, false
			}
		} else if n, width := c.number(); width == 0 {
			if !c.skipSeparator() {
				return d, false
			}
		} else if count == 0 && month == 0 && (width == 8 || width == 12 || width == 14) {
			return compact(s)
		} else {
			numbers[count], widths[count] = n, width
			if count++; count == 1 && c.rest != "" {
				d.Separator = c.rest[0]
			}
		}
	}
	small := func(i int) bool { return widths[i] == 1 || widths[i] == 2 }
	year := func(i int) bool { return widths[i] == 2 || widths[i] == 4 }
	switch {
	case month > 0 && count == 1 && widths[0] == 4: // March 2024
		d.parts = parts(numbers[0], month, 1)
	case month > 0 && widths[0] == 4 && small(1):
		d.parts = parts(numbers[0], month, numbers[1])
	case month > 0 && small(0) && year(1):
		d.parts, d.shortYear = parts(numbers[1], month, numbers[0]), small(1)
	case month > 0:
		return d, false
	case count == 2 && widths[0] == 4 && widths[1] == 2 && d.Separator == '-': // 2024-03
		d.parts = parts(numbers[0], numbers[1], 1)
	case widths[0] == 4 && small(1) && small(2):
		d.parts = parts(numbers[0], numbers[1], numbers[2])
	case small(0) && small(1) && year(2):
		d.parts, d.open, d.shortYear = parts(numbers[0], numbers[1], numbers[2]), true, small(2)
	default:
		return d, false
	}
	c.take("日")
	c.take(".")
	if c.rest == "" {
		return d, true
	}
	if !c.take("T") && !c.take("_") && !c.take(",") && !c.take(" at") && !c.skipSpaces() {
		return d, false
	}
	c.skipSpaces()
	d.seconds, d.Zoned, ok = c.clock(false)
	return d, ok
}

// parts packs numbers of at most four digits, as a column keeps many dates.
func parts(a, b, c int) [3]int16 { return [3]int16{int16(a), int16(b), int16(c)} }

// compact reads 20240131, 20240131T1345 and 20240131134530.
func compact(s string) (d Date, ok bool) {
	c := cursor{s}
	year, _ := c.digits(4)
	month, _ := c.digits(2)
	day, _ := c.digits(2)
	d.parts = parts(year, month, day)
	if _, exists := d.Days(YearFirst); !exists || year < 1900 || year > 2199 {
		return d, false
	}
	if c.rest == "" {
		return d, true
	}
	c.take("T")
	c.skipSpaces()
	d.seconds, d.Zoned, ok = c.clock(!strings.Contains(c.rest[:min(3, len(c.rest))], ":"))
	return d, ok
}

// Clock reads a time of day, such as 13:45 or 1:45:30 PM, as seconds.
func Clock(s string) (float64, bool) {
	c := cursor{s}
	seconds, _, ok := c.clock(false)
	return seconds, ok
}

var (
	months   = [...]string{"january", "february", "march", "april", "may", "june", "july", "august", "september", "october", "november", "december"}
	weekdays = [...]string{"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}
)

// lookUp returns the number, from 1, of the name that word abbreviates, or 0.
func lookUp(word string, names []string) int {
	for i, name := range names {
		if len(word) >= 3 && len(word) <= len(name) && strings.EqualFold(word, name[:len(word)]) {
			return i + 1
		}
	}
	return 0
}

func isFiller(word string) bool {
	for _, filler := range [...]string{"st", "nd", "rd", "th", "of"} {
		if strings.EqualFold(word, filler) {
			return true
		}
	}
	return lookUp(word, weekdays[:]) > 0
}
