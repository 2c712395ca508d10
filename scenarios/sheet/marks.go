package sheet

import "strings"

// A dialect is what a file's form says about its numbers.
type dialect struct {
	delimiter byte
	workbook  bool
}

// evidence records how the numbers that have one reading use their marks.
type evidence struct{ pointDecimal, commaDecimal, pointGroups, commaGroups bool }

// add takes note of one cell, and reports whether it could be a number.
func (e *evidence) add(cell string) bool {
	if _, mark, ok := short(cell); ok {
		if mark != 0 && !twoReadings(unsigned(cell)) {
			e.merge(evidence{pointDecimal: mark == '.', commaDecimal: mark == ','})
		}
		return true
	}
	if missing(cell) {
		return true
	}
	if _, err := scan(cell, marks{}); err != nil {
		return err == errAmbiguous
	}
	at := strings.LastIndexAny(cell, ".,")
	if at < 0 || strings.Contains(cell, "/") {
		return true
	}
	point, comma := strings.Contains(cell[:at], "."), strings.Contains(cell[:at], ",")
	e.merge(evidence{cell[at] == '.' && !point, cell[at] == ',' && !comma, point, comma})
	return true
}

func (e *evidence) merge(o evidence) {
	*e = evidence{e.pointDecimal || o.pointDecimal, e.commaDecimal || o.commaDecimal, e.pointGroups || o.pointGroups, e.commaGroups || o.commaGroups}
}

// decide says what 1.234 and 1,234 mean. Either is left unknown, and so
// refused, unless the evidence points one way only.
func (e evidence) decide(d dialect) marks {
	points := e.pointDecimal || e.commaGroups // as in 1,234.5
	commas := e.commaDecimal || e.pointGroups // as in 1.234,5
	if !points && !commas && d.delimiter == ';' {
		commas = true // spreadsheets save with semicolons where the comma is taken
	}
	var m marks
	switch {
	case d.workbook, e.pointDecimal && !e.pointGroups, !commas:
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
