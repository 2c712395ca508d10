package text

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Trim removes spaces from both ends, the invisible kinds included.
func Trim(s string) string {
	if s == "" || visible(s[0]) && visible(s[len(s)-1]) {
		return s
	}
	return strings.TrimFunc(s, invisible)
}

func visible(b byte) bool { return b > ' ' && b < utf8.RuneSelf }

func invisible(r rune) bool {
	return unicode.IsSpace(r) || r > unicode.MaxLatin1 && unicode.Is(unicode.Cf, r)
}

// Fold returns the form in which two spellings of a name are equal: lower
// case, composed accents, and single spaces between words.
func Fold(s string) string {
	for i := range len(s) {
		if !visible(s[i]) {
			s = strings.Join(strings.FieldsFunc(norm.NFKC.String(s), invisible), " ")
			break
		}
	}
	return strings.ToLower(s)
}

// Clip shortens a user's text to fit in a message.
func Clip(s string) string {
	count := 0
	for i := range s {
		if count++; count > 60 {
			return s[:i] + "…"
		}
	}
	return s
}

// Quote makes a user's text safe to show in a message of one line.
func Quote(s string) string { return strconv.Quote(Clip(s)) }

// Bare is Quote without the quotation marks.
func Bare(s string) string {
	q := Quote(s)
	return q[1 : len(q)-1]
}

// List names the first few of some choices.
func List(names []string) string {
	const most = 12
	var shown []string
	for _, name := range names[:min(len(names), most)] {
		shown = append(shown, Bare(name))
	}
	if len(names) > most {
		shown = append(shown, fmt.Sprintf("… (%d in all)", len(names)))
	}
	return strings.Join(shown, ", ")
}

// Nearest returns the choice of which word is a likely misspelling, or "".
func Nearest(word string, choices []string) string {
	typed := []rune(Fold(Clip(word)))
	best, least := "", 1+len(typed)/4
	for _, choice := range choices {
		d := distance(typed, []rune(Fold(Clip(choice))))
		if d < len(typed) && (d < least || d == least && best == "") {
			best, least = choice, d
		}
	}
	return best
}

// Choose words the remedy for a word that is none of the choices.
func Choose(word string, choices []string) string {
	if near := Nearest(word, choices); near != "" {
		return "did you mean " + Quote(near) + "?"
	}
	return "use one of: " + List(choices)
}

// distance counts the insertions, deletions, changes and swaps from a to b.
func distance(a, b []rune) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			if i == 0 || j == 0 {
				d[i][j] = i + j
				continue
			}
			change := d[i-1][j-1]
			if a[i-1] != b[j-1] {
				change++
			}
			d[i][j] = min(change, d[i-1][j]+1, d[i][j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				d[i][j] = min(d[i][j], d[i-2][j-2]+1)
			}
		}
	}
	return d[len(a)][len(b)]
}
