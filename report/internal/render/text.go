package render

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Clean makes text safe to put on one line of any output. Line breaks and tabs
// become spaces. Other control characters, which could steer a terminal or
// spoil an SVG, and the marks that reverse the order of text become U+FFFD.
func Clean(s string) string {
	if isASCII(s) {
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

// isASCII reports whether s holds printable ASCII alone.
func isASCII(s string) bool {
	for i := range len(s) {
		if s[i] < ' ' || s[i] > '~' {
			return false
		}
	}
	return true
}
