// Package measure knows the units that scenarios and tables name.
package measure

import (
	"strings"
	"sync"
	"unicode"

	"wearsim/scenarios/internal/text"
)

// A kind is a set of units that convert into each other.
type kind uint8

const (
	other kind = iota
	duration
	length
)

type unit struct {
	name string
	kind kind
	size float64 // in milliseconds or nanometres, which makes each a whole number
}

var units = sync.OnceValue(func() map[string]unit {
	const day = 86400e3
	all := map[string]unit{}
	add := func(k kind, size float64, spellings string) {
		words := strings.Fields(spellings)
		for _, word := range words {
			all[text.Fold(word)] = unit{words[0], k, size}
		}
	}
	add(duration, 1, "millisecond milliseconds ms msec")
	add(duration, 1e3, "second seconds s sec secs")
	add(duration, 60e3, "minute minutes min mins")
	add(duration, 3600e3, "hour hours h hr hrs std stunden heures horas")
	add(duration, day, "day days d tage jours días dias")
	add(duration, 7*day, "week weeks w wk wks wochen")
	add(duration, 365.25/12*day, "month months mo mos monate")
	add(duration, 365.25*day, "year years y yr yrs jahre")
	add(length, 1, "nm")
	add(length, 1e3, "µm um micron microns micrometre micrometres micrometer micrometers")
	add(length, 1e6, "mm millimetre millimetres millimeter millimeters")
	add(length, 1e7, "cm")
	add(length, 1e9, "m metre metres meter meters")
	add(length, 1e12, "km")
	add(length, 25400, "mil mils thou")
	add(length, 25.4e6, `in inch inches "`)
	add(other, 0, "% pct percent perc")
	add(other, 0, "°C degc ºC celsius")
	add(other, 0, "°F degf ºF fahrenheit")
	add(other, 0, "cycles cycle")
	for _, word := range strings.Fields("kcycles megacycles miles mg kg lb tonnes mm2 mm3 ppm kW MW kWh MWh hp Ah mAh mA kV mV amps volts ohm " +
		"rpm Hz Pa kPa MPa hPa bar mbar psi kN m/s mm/s km/h mph knots m3/h l/min t/h W/m2 dB deg") {
		add(other, 0, word)
	}
	return all
})

func find(word string) (unit, bool) {
	if len(word) > 16 {
		return unit{}, false
	}
	u, ok := units()[strings.TrimSuffix(text.Fold(word), ".")]
	return u, ok
}

// Known reports whether a word is a unit of measure.
func Known(word string) bool {
	_, ok := find(word)
	return ok
}

// IsTime reports whether a word is a unit of time of a known length.
func IsTime(word string) bool {
	u, _ := find(word)
	return u.kind == duration
}

// TimeIn returns the unit of time that a header such as "running hours" names, or "".
func TimeIn(header string) string {
	for _, word := range strings.FieldsFunc(header, func(r rune) bool { return !unicode.IsLetter(r) }) {
		if len(word) > 2 && IsTime(word) {
			return word
		}
	}
	return ""
}

// Name returns the usual spelling of a unit, or the word itself if it is not known.
func Name(word string) string {
	if u, ok := find(word); ok {
		return u.name
	}
	return word
}

// A Conversion changes a number from one unit into another.
type Conversion struct{ from, to float64 }

// Between returns the conversion from one unit into another, if there is one.
// No unit at all converts into any, and changes nothing.
func Between(from, to string) (Conversion, bool) {
	if from == "" || to == "" || text.Fold(Name(from)) == text.Fold(Name(to)) {
		return Conversion{}, true
	}
	a, _ := find(from)
	b, _ := find(to)
	if a.kind == other || a.kind != b.kind {
		return Conversion{}, false
	}
	return Conversion{a.size, b.size}, true
}

// Inverse returns the conversion back, which is also that of a rate.
func (c Conversion) Inverse() Conversion { return Conversion{c.to, c.from} }

// Changes reports whether the two units differ.
func (c Conversion) Changes() bool { return c.from != c.to }

// Apply converts a number. It rounds once where one unit is a multiple of the
// other, so that 3000 µm is exactly 3 mm.
func (c Conversion) Apply(x float64) float64 {
	switch {
	case c.from > c.to:
		return x * (c.from / c.to)
	case c.from < c.to:
		return x / (c.to / c.from)
	}
	return x
}

// Cut parts a cell such as "0.35 mm" into its number and what follows it. The
// word is empty unless the cell starts like a number and ends like a unit.
func Cut(cell string) (number, word string) {
	end := 0 // of the last digit
	for i, r := range cell {
		switch {
		case '0' <= r && r <= '9':
			end = i + 1
		case strings.ContainsRune(".,'’+-−– \u00a0\u202f", r):
		case (r == 'e' || r == 'E') && end == i && i+1 < len(cell) && strings.IndexByte("+-0123456789", cell[i+1]) >= 0:
		case end == 0 || r == '/' || r == ':' || text.Trim(cell[end:i]) != "":
			return cell, ""
		default:
			return cell[:end], cell[i:]
		}
	}
	return cell, ""
}
