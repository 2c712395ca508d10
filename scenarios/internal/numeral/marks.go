package numeral

import "strings"

// A role is what a lone point or comma means before exactly three digits.
type role uint8

const (
	unknown role = iota
	decimal
	thousands
)

// Marks says what 1.234 and 1,234 mean. The zero value refuses both.
type Marks struct{ point, comma role }

// Typed has a decimal point and refuses 1,234. Lenient takes either mark for a decimal one.
var Typed, Lenient = Marks{point: decimal}, Marks{decimal, decimal}

func (m Marks) of(mark byte) role {
	if mark == ',' {
		return m.comma
	}
	return m.point
}

// Evidence records how the numbers that have one reading use their marks.
type Evidence struct{ pointDecimal, commaDecimal, pointGroups, commaGroups bool }

// Add takes note of one cell, and reports whether it could be a number.
func (e *Evidence) Add(cell string) bool {
	if _, mark, ok := short(cell); ok {
		if mark != 0 && !twoReadings(unsigned(cell)) {
			e.Merge(Evidence{pointDecimal: mark == '.', commaDecimal: mark == ','})
		}
		return true
	}
	if _, err := Scan(cell, Marks{}); err != nil {
		return err == errAmbiguous
	}
	at := strings.LastIndexAny(cell, ".,")
	if at < 0 || strings.Contains(cell, "/") {
		return true
	}
	point, comma := strings.Contains(cell[:at], "."), strings.Contains(cell[:at], ",")
	e.Merge(Evidence{cell[at] == '.' && !point, cell[at] == ',' && !comma, point, comma})
	return true
}

// Merge adds what other cells have shown.
func (e *Evidence) Merge(o Evidence) {
	*e = Evidence{e.pointDecimal || o.pointDecimal, e.commaDecimal || o.commaDecimal, e.pointGroups || o.pointGroups, e.commaGroups || o.commaGroups}
}

// Decide says what 1.234 and 1,234 mean. Either is left unknown, and so
// refused, unless the evidence points one way only.
func (e Evidence) Decide(delimiter byte, workbook bool) Marks {
	points := e.pointDecimal || e.commaGroups // as in 1,234.5
	commas := e.commaDecimal || e.pointGroups // as in 1.234,5
	if !points && !commas && delimiter == ';' {
		commas = true // spreadsheets save with semicolons where the comma is taken
	}
	var m Marks
	switch {
	case workbook, e.pointDecimal && !e.pointGroups, !commas:
		m.point = decimal
	case e.pointGroups && !points:
		m.point = thousands
	}
	switch {
	case commas && !points:
		m.comma = decimal
	case e.commaGroups && !commas:
		m.comma = thousands
	}
	return m
}

func unsigned(s string) string {
	if s != "" && (s[0] == '-' || s[0] == '+') {
		return s[1:]
	}
	return s
}
