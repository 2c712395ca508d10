package show

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Clean makes text safe to put on one line of any output. Line breaks and tabs
// become spaces. Other control characters, which could steer a terminal or
// spoil an SVG, and the marks that reverse the order of text become U+FFFD.
func Clean(s string) string {
	if IsASCII(s) {
		return s
	}
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\n' || r == '\r' || r == '\t' || r == '\u2028' || r == '\u2029':
			return ' '
		case Unsafe(r):
			return utf8.RuneError
		}
		return r
	}, s)
}

// Unsafe reports whether r acts on a display instead of showing in it.
func Unsafe(r rune) bool {
	return unicode.IsControl(r) || r >= '\u202a' && r <= '\u202e' || r >= '\u2066' && r <= '\u2069' || r == 0xfffe || r == 0xffff
}

// IsASCII reports whether s holds printable ASCII alone.
func IsASCII(s string) bool {
	for i := range len(s) {
		if s[i] < ' ' || s[i] > '~' {
			return false
		}
	}
	return true
}

// WithUnit returns "Wear (mm)", or the label alone if there is no unit.
func WithUnit(label, unit string) string {
	if unit == "" {
		return label
	}
	return label + " (" + unit + ")"
}

// Amount returns "0.84 mm", or the number alone if there is no unit.
func Amount(number, unit string) string {
	if unit == "" {
		return number
	}
	return number + " " + unit
}

// List joins items as "a, b and c", with the given word before the last.
func List(items []string, word string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " " + word + " " + items[len(items)-1]
}

// Distinct numbers the names that occur more than once: "age (1)", "age (2)".
func Distinct(names []string) []string {
	count, seen := map[string]int{}, map[string]int{}
	for _, name := range names {
		count[name]++
	}
	distinct := make([]string, len(names))
	for i, name := range names {
		distinct[i] = name
		for count[distinct[i]] > 1 || distinct[i] != name && count[distinct[i]] > 0 {
			seen[name]++
			distinct[i] = name + " (" + strconv.Itoa(seen[name]) + ")"
		}
	}
	return distinct
}
