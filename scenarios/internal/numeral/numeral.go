// Package numeral reads numbers as people and programs write them, with either
// decimal mark and with grouped digits.
package numeral

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"wearsim/scenarios/internal/text"
)

// Rounded is a number with half a unit in its last digit, or 0 for a fraction.
type Rounded struct{ Value, Slack float64 }

// longestNumber leaves room for any float64 written without an exponent.
const longestNumber = 400

// Plain reads the spelling that programs write. strconv alone would also take
// NaN, Inf, hexadecimal and underscores.
func Plain(s string) (float64, bool) {
	if s == "" || len(s) > longestNumber {
		return 0, false
	}
	for i := range len(s) {
		if c := s[i]; !isDigit(c) && c != '.' && c != '-' && c != 'e' && c != 'E' && c != '+' {
			return 0, false
		}
	}
	x, err := strconv.ParseFloat(s, 64)
	if x == 0 { // −0 loses its sign; an underflow is left for Parse to refuse
		return 0, err == nil && !strings.ContainsAny(s, "123456789")
	}
	return x, err == nil
}

var typography = strings.NewReplacer(
	"−", "-", "–", "-", "—", "-", "‐", "-", "‑", "-", "‒", "-", "⁄", "/", "’", "'")

// ascii undoes what word processors and locales do to a number.
func ascii(s string) string {
	for i := range len(s) {
		if s[i] >= 0x80 {
			if strings.ContainsAny(s, "¼½¾⅓⅔⁰¹²³⁴⁵⁶⁷⁸⁹") { // folding would read 1½ as 11/2 and 10² as 102
				return s
			}
			return typography.Replace(text.Fold(s))
		}
	}
	return s
}

var (
	errSyntax    = errors.New("is not a number; write it like 1.5, 2e-3, 95% or 1/3, with no unit")
	errRange     = errors.New("is too large or too small to compute with; choose other units")
	errNotFinite = errors.New("is not a finite number; give a finite number")
	errAmbiguous = errors.New("is ambiguous")
)

// Valid reports whether s is written as a number, be it ambiguous or out of range.
func Valid(s string) bool {
	_, err := Scan(s, Lenient)
	return err != errSyntax
}

// Parse reads a number, and words the error if it is none.
func Parse(typed string, m Marks) (Rounded, error) {
	n, err := Scan(typed, m)
	switch {
	case err == nil:
		return n, nil
	case text.Trim(typed) == "":
		return Rounded{}, errors.New("the value is empty; give a number")
	case err == errAmbiguous:
		small, _ := Scan(typed, Lenient) // these marks leave nothing ambiguous
		large, _ := Scan(typed, Marks{thousands, thousands})
		// A fourth decimal rules out thousands, in any table.
		return Rounded{}, fmt.Errorf("%s %w, since the mark may stand before decimals or between thousands; write %s0 or %s",
			text.Quote(typed), err, strconv.FormatFloat(small.Value, 'f', max(3, decimalsOf(small.Value)), 64), strconv.FormatFloat(large.Value, 'f', -1, 64))
	}
	return Rounded{}, fmt.Errorf("%s %w", text.Quote(typed), err)
}

func decimalsOf(x float64) int {
	_, decimals, _ := strings.Cut(strconv.FormatFloat(x, 'f', -1, 64), ".")
	return len(decimals)
}

// Scan is Parse without the wording, so that it allocates nothing.
func Scan(typed string, m Marks) (Rounded, error) {
	if n, mark, ok := short(typed); ok && (m.of(mark) == decimal || !twoReadings(unsigned(typed))) {
		return n, nil
	}
	return scanAny(typed, m)
}

// Quick reads the common spellings that are not ambiguous, and no other. It
// calls marks only for a number that needs them.
func Quick(s string, marks func() Marks) (float64, bool) {
	doubtful := twoReadings(unsigned(s))
	if n, mark, ok := short(s); ok && (!doubtful || marks().of(mark) == decimal) {
		return n.Value, true
	}
	x, ok := Plain(s)
	return x, ok && !doubtful
}

// short reads a number such as -12,5, taking its mark for a decimal one. Up to
// 15 digits, one division is correctly rounded.
func short(s string) (n Rounded, mark byte, ok bool) {
	var mantissa int64
	digits, decimals := 0, 0
	for _, c := range []byte(unsigned(s)) {
		switch {
		case isDigit(c) && digits < 15:
			mantissa, digits = 10*mantissa+int64(c-'0'), digits+1
			if mark != 0 {
				decimals++
			}
		case mark == 0 && (c == '.' || c == ','):
			mark = c
		default:
			return n, 0, false
		}
	}
	if digits > 0 && s[0] == '-' {
		mantissa = -mantissa
	}
	return Rounded{float64(mantissa) / math.Pow10(decimals), math.Pow10(-decimals) / 2}, mark, digits > 0
}

func scanAny(typed string, m Marks) (Rounded, error) {
	if len(typed) > longestNumber {
		return Rounded{}, errSyntax
	}
	s := ascii(text.Trim(typed))
	top, bottom, fraction := strings.Cut(s, "/")
	if !fraction {
		return scanDecimal(s, m)
	}
	a, err := scanDecimal(text.Trim(top), m)
	if err != nil {
		return Rounded{}, err
	}
	b, err := scanDecimal(text.Trim(bottom), m)
	if err != nil {
		return Rounded{}, err
	}
	switch x := a.Value / b.Value; {
	case b.Value == 0:
		return Rounded{}, errNotFinite
	case a.Value == 0:
		return Rounded{}, nil
	case x == 0 || math.IsInf(x, 0):
		return Rounded{}, errRange
	default:
		return Rounded{Value: x}, nil
	}
}

// scanDecimal rewrites a number as digits and a power of ten, so that 99.9%
// is rounded once and equals 0.999.
func scanDecimal(s string, m Marks) (Rounded, error) {
	power := 0
	if rest, ok := strings.CutSuffix(s, "%"); ok {
		s, power = text.Trim(rest), -2
	}
	digits := make([]byte, 0, 32)
	if s != "" && (s[0] == '-' || s[0] == '+') {
		digits, s = append(digits, s[0]), s[1:]
	}
	if s != "" && !isDigit(s[len(s)-1]) {
		for _, word := range [...]string{"nan", "inf", "infinity", "∞"} {
			if strings.EqualFold(strings.TrimPrefix(s, "."), word) {
				return Rounded{}, errNotFinite
			}
		}
	}
	if e := strings.IndexAny(s, "eE"); e >= 0 {
		exponent, err := strconv.ParseInt(s[e+1:], 10, 16)
		if err != nil {
			return Rounded{}, errSyntax
		}
		s, power = s[:e], power+int(exponent)
		m = Lenient // nobody groups the digits of a mantissa
	}
	whole, decimals, err := split(s, m)
	if err != nil {
		return Rounded{}, err
	}
	for i := range len(whole) {
		if isDigit(whole[i]) {
			digits = append(digits, whole[i])
		}
	}
	power -= len(decimals)
	digits = strconv.AppendInt(append(append(digits, decimals...), 'e'), int64(power), 10)
	x, err := strconv.ParseFloat(string(digits), 64)
	if err != nil || x == 0 && strings.ContainsAny(s, "123456789") {
		return Rounded{}, errRange
	}
	if x == 0 {
		x, power = 0, min(power, 0) // no −0, and no infinite slack from 0e999
	}
	return Rounded{x, math.Pow10(power) / 2}, nil
}

// split cuts an unsigned number at its decimal mark, and checks its groups.
func split(s string, m Marks) (whole, decimals string, err error) {
	whole = s
	if at := strings.LastIndexAny(s, ".,"); at >= 0 {
		is := decimal
		if strings.IndexByte(s, s[at]) < at {
			is = thousands
		} else if twoReadings(s) {
			is = m.of(s[at])
		}
		if is == unknown {
			return "", "", errAmbiguous
		}
		if is == decimal {
			whole, decimals = s[:at], s[at+1:]
		}
	}
	if whole == "" && decimals == "" || !allDigits(decimals) || !allDigits(whole) && !grouped(whole) {
		return "", "", errSyntax
	}
	return whole, decimals, nil
}

// twoReadings reports whether an unsigned number looks like 1,234 or 1.234.
func twoReadings(s string) bool {
	at := len(s) - 4
	return at >= 1 && at <= 3 && (s[at] == '.' || s[at] == ',') && grouped(s)
}

// grouped reports whether s looks like 12,345,678, with any one separator.
func grouped(s string) bool {
	first := len(s) % 4
	if len(s) < 5 || first == 0 || s[0] == '0' || !allDigits(s[:first]) || strings.IndexByte(".,' _", s[first]) < 0 {
		return false
	}
	for i := first; i < len(s); i += 4 {
		if s[i] != s[first] || !allDigits(s[i+1:i+4]) {
			return false
		}
	}
	return true
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func allDigits(s string) bool {
	for i := range len(s) {
		if !isDigit(s[i]) {
			return false
		}
	}
	return true
}
