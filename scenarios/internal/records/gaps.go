package records

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"wearsim/scenarios/internal/text"
)

// gapPhrases are what historians and spreadsheets write for no value, and what
// no one would call a state of the environment.
var gapPhrases = []string{
	"i o timeout", "io timeout", "timeout", "no data", "nodata", "no good data", "no value", "no sample", "no result", "no reading", "not measured", "not available",
	"not connect", "not connected", "bad input", "bad value", "bad data", "bad quality", "bad total", "comm fail", "comm failure", "calc failed", "scan off",
	"intf shut", "pt created", "arc off line", "out of serv", "access denied", "tag not found", "missing", "invalid", "invalid data", "undefined",
}

func phrase(cell string) string {
	return strings.Join(strings.FieldsFunc(text.Fold(cell), func(r rune) bool { return !unicode.IsLetter(r) }), " ")
}

// SaysNoData reports whether a cell in a column of names is a program's word
// for no value, such as "I/O Timeout", "#VALUE!" or −9999.
func SaysNoData(cell string) bool {
	if x, err := strconv.ParseFloat(cell, 64); err == nil {
		return (x < 0 || x > 9998) && codeStrength(x) == strong
	}
	words := phrase(cell)
	return slices.Contains(gapPhrases, words) || words != "" && (cell[0] == '#' && strings.ContainsAny(cell[len(cell)-1:], "!?") || strings.HasPrefix(cell, "Err:"))
}

// saysGap reports whether a cell among numbers is known to mean no reading.
func saysGap(cell string) bool {
	words := phrase(cell)
	if words == "" {
		return !strings.ContainsAny(cell, "0123456789%") // such as *** or ---
	}
	return SaysNoData(cell) || slices.Contains([]string{"bad", "error", "err", "fault", "offline", "off line", "shutdown", "configure", "uncertain", "questionable",
		"unknown", "none", "n m", "nm", "n r", "nr", "n d", "nd", "n v", "tbd", "no access", "inaccessible", "skipped"}, words) ||
		strings.HasPrefix(words, "bad ") || strings.Contains(cell, "1.#") // as Windows prints NaN: 1.#QNAN
}

// saysReading reports whether a word among numbers tells something about the
// value, so that leaving it out would bias the rest.
func saysReading(cell string) bool {
	return SaysFailed(cell) || slices.Contains([]string{"worn", "worn out", "new", "ok", "nil", "zero", "calm", "trace", "t", "tr", "low", "medium", "high"}, phrase(cell))
}

// SaysFailed reports whether a cell says that a part has failed.
func SaysFailed(cell string) bool {
	return slices.Contains([]string{"failed", "fail", "failure", "broken", "cracked", "leak", "leaking", "holed", "ruptured"}, phrase(cell))
}

// A strength says how surely a number is a code, if it lies apart from the readings.
type strength int

const (
	none   strength = iota
	weak            // it could well be measured, as −1 or 99
	strong          // as 9999.9
)

// codeStrength knows the numbers that loggers, historians and weather services write for no reading.
func codeStrength(x float64) strength {
	size := math.Abs(x)
	switch {
	case x == -1 || x == -9 || x == -9.9 || x == -9.99 || x == -9.999:
		return weak
	case size < 99:
		return none
	case size >= 1e30 && size < 1e39, size > 1e308: // the largest floats, netCDF's fill value and the like
		return strong
	}
	switch size {
	case 999.25, 6999, 7999, 9990, 9998, 32767, 32768, 65535, 3276.7, 3276.8, 6553.5, 2147483647, 2147483648, 4294967295:
		return strong
	}
	// Nines past a float32's digits are saved as the next power of ten.
	if size > 1e7 {
		if power := math.Pow10(int(math.Round(math.Log10(size)))); size == power || size == power-1 {
			return strong
		}
	}
	var buffer [32]byte
	digits := strconv.AppendFloat(buffer[:0], size, 'f', -1, 32)
	for _, digit := range digits {
		if digit != digits[0] && digit != '.' {
			return none
		}
	}
	switch {
	case digits[0] < '7':
		return none
	case x > 0 && (x < 100 || x < 1000 && digits[0] != '9'):
		return weak
	}
	return strong
}

// A span is the range of some numbers.
type span struct{ low, high float64 }

var emptySpan = span{math.Inf(1), math.Inf(-1)}

func (s span) with(x float64) span { return span{min(s.low, x), max(s.high, x)} }

// distance returns how far a number lies outside the span, as a multiple of the
// span's size, counted from 0.
func (s span) distance(x float64) float64 {
	if s.low <= x && x <= s.high {
		return 0
	}
	return max(s.low-x, x-s.high) / (max(s.high, 0) - min(s.low, 0))
}

// findCodes returns the numbers that are surely codes, and those that may be.
// A code looks like one, and lies far from the other readings and the landmarks.
func findCodes(values, landmarks []float64) (sure, doubtful []float64) {
	ordinary, count := emptySpan, 0
	var candidates []float64
	for _, x := range landmarks {
		ordinary = ordinary.with(x)
	}
	for _, x := range values {
		switch {
		case math.IsNaN(x):
		case ordinary.low <= x && x <= ordinary.high, codeStrength(x) == none:
			ordinary, count = ordinary.with(x), count+1
		case len(candidates) < 100 && !slices.Contains(candidates, x):
			candidates = append(candidates, x)
		}
	}
	if ordinary == emptySpan {
		return slices.DeleteFunc(candidates, func(x float64) bool { return codeStrength(x) != strong }), nil
	}
	slices.SortFunc(candidates, func(a, b float64) int { return int(math.Copysign(1, math.Abs(a)-math.Abs(b))) })
	for _, x := range candidates {
		far, otherSign := ordinary.distance(x), x < 0 && ordinary.low > x/10
		switch {
		case codeStrength(x) == strong && (far > 1 || otherSign), codeStrength(x) == weak && ordinary.low < ordinary.high && (x > 0 && far > 2 || otherSign && far > 1):
			sure = append(sure, x)
		case far > 0.5 && (x > 0 || otherSign || codeStrength(x) == strong), otherSign && ordinary.low >= 0 && ordinary.low-x > 3*smallestStep(values):
			doubtful = append(doubtful, x)
		default:
			ordinary = ordinary.with(x)
		}
	}
	// A code of the plant's own shows only by lying far beyond all else, or less far if it recurs.
	for _, end := range []float64{ordinary.low, ordinary.high} {
		rest, repeats := emptySpan, 0
		for _, x := range landmarks {
			rest = rest.with(x)
		}
		for _, x := range values {
			if x == end {
				repeats++
			} else if ordinary.low <= x && x <= ordinary.high {
				rest = rest.with(x)
			}
		}
		if far := rest.distance(end); count > 5 && rest.low < rest.high && (far > 10 || far > 1 && count-repeats > 10 && (repeats > 1 && 5*repeats < count || end < 0 && rest.low >= 0)) {
			doubtful = append(doubtful, end)
		}
	}
	return sure, doubtful
}

// smallestStep returns 1 for whole numbers, among which −1 is at home, and else 0.
func smallestStep(values []float64) float64 {
	if slices.ContainsFunc(values, func(x float64) bool { return x != math.Trunc(x) && !math.IsNaN(x) }) {
		return 0
	}
	return 1
}
