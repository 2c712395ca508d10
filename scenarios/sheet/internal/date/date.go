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

	parts     [3]int16 // year, month and day, unless open
	open      bool
	shortYear bool
	Clock
}

// Clock is a time of day.
type Clock struct {
	// Seconds count from midnight, as written.
	Seconds float64
	// Offset is how many seconds that is ahead of UTC, if it is Zoned.
	Offset int32
	Zoned  bool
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
	return (float64(t.Unix()) + (d.Seconds - float64(d.Offset))) / Day, true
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
			if word == "W" && count == 1 && widths[0] == 4 {
				return week(numbers[0], c)
			} else if m := MonthOf(word); m > 0 && month == 0 {
				month = m
			} else if !isFiller(word) {
				return d, false
			}
		} else if n, width := c.number(); width == 0 {
			if !c.skipSeparator() {
				return d, false
			}
		} else if count == 0 && month == 0 && (width == 8 || width == 10 || width == 12 || width == 14) {
			return compact(s)
		} else if month > 0 && count == 1 && width <= 2 && strings.HasPrefix(c.rest, ":") {
			return yearLast(s, len(s)-len(c.rest)-width)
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
	case count == 2 && small(0) && widths[1] == 4 && d.Separator == '/' && widths[0] == 2: // 03/2024
		d.parts = parts(numbers[1], numbers[0], 1)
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
	if !c.take("T") && !c.take("_") && !c.take(",") && !c.take(":") && !c.take(" at") && !c.take(" -") && !c.take("-") && !c.skipSpaces() {
		return d, false
	}
	// In 2024-01-31-05:00, the end may be an offset.
	if strings.HasSuffix(s[:len(s)-len(c.rest)], "-") && !strings.HasSuffix(s[:len(s)-len(c.rest)], " -") && len(c.rest) < len("13.45.30") {
		return d, false
	}
	c.skipSpaces()
	d.Clock, ok = c.clock(false)
	return d, ok
}

// yearLast reads "Wed Jan 31 13:45:30 2024", whose time of day starts at a given byte.
func yearLast(s string, clock int) (d Date, ok bool) {
	year := strings.LastIndexByte(s, ' ')
	if year < clock || len(s)-year != 5 || strings.Contains(s[year:], ":") {
		return d, false
	}
	if d, ok = Parse(s[:clock] + s[year:]); !ok {
		return d, false
	}
	d.Clock, ok = ParseClock(s[clock:year])
	return d, ok
}

// week reads the rest of 2024-W05 or 2024-W05-3. A week starts on its Monday.
func week(year int, c cursor) (d Date, ok bool) {
	number, width := c.digits(2)
	day := 1
	if c.take("-") {
		day, _ = c.digits(1)
	}
	fourth := time.Date(year, time.January, 4, 0, 0, 0, 0, time.UTC) // it lies in week 1
	t := fourth.AddDate(0, 0, 7*(number-1)+day-1-(int(fourth.Weekday())+6)%7)
	_, found := t.ISOWeek()
	d.parts = parts(t.Year(), int(t.Month()), t.Day())
	return d, width > 0 && c.rest == "" && found == number && t.Year() <= 9999
}

// parts packs numbers of at most four digits, as a column keeps many dates.
func parts(a, b, c int) [3]int16 { return [3]int16{int16(a), int16(b), int16(c)} }

// compact reads 20240131, 2024013113, 20240131T1345 and 20240131134530.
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
	_ = c.take("T") || c.take("_") || c.take(":") || c.take("-")
	c.skipSpaces()
	d.Clock, ok = c.clock(!strings.Contains(c.rest[:min(3, len(c.rest))], ":"))
	return d, ok
}

// ParseClock reads a time of day, such as 13:45 or 1:45:30 PM.
func ParseClock(s string) (Clock, bool) {
	c := cursor{s}
	return c.clock(false)
}

// months holds their names in English, German, French, Spanish, Italian, Dutch and Portuguese.
var months = [...][]string{
	{"january", "januar", "jänner", "janvier", "enero", "gennaio", "januari", "janeiro"},
	{"february", "februar", "février", "febrero", "febbraio", "februari", "fevereiro"},
	{"march", "märz", "mrz", "mars", "marzo", "maart", "mrt", "março"},
	{"april", "avril", "abril", "aprile"},
	{"may", "mai", "mayo", "maggio", "mei", "maio"},
	{"june", "juni", "juin", "junio", "giugno", "junho"},
	{"july", "juli", "juillet", "julio", "luglio", "julho"},
	{"august", "août", "agosto", "augustus"},
	{"september", "septembre", "septiembre", "settembre", "setembro"},
	{"october", "oktober", "octobre", "octubre", "ottobre", "outubro"},
	{"november", "novembre", "noviembre", "novembro"},
	{"december", "dezember", "décembre", "diciembre", "dicembre", "dezembro"},
}

var weekdays = [...]string{"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}

// MonthOf returns the number, from 1, of the month that a word names or abbreviates, or 0.
func MonthOf(word string) int {
	for i, names := range months { // English first, since it is the most frequent by far
		if abbreviates(word, names[:1]) {
			return i + 1
		}
	}
	for i, names := range months {
		if abbreviates(word, names[1:]) && !strings.EqualFold(word, "jui") { // juin or juillet
			return i + 1
		}
	}
	return 0
}

func abbreviates(word string, names []string) bool {
	for _, name := range names {
		if len(word) >= 3 && len(word) <= len(name) && word[0]|0x20 == name[0] && strings.EqualFold(word, name[:len(word)]) {
			return true
		}
	}
	return false
}

func isFiller(word string) bool {
	for _, filler := range [...]string{"st", "nd", "rd", "th", "of", "de"} {
		if strings.EqualFold(word, filler) {
			return true
		}
	}
	return abbreviates(word, weekdays[:])
}
