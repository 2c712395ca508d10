package text

import (
	"fmt"
	"slices"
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
	if !IsPlain(s) {
		s = strings.Join(strings.FieldsFunc(norm.NFKC.String(s), invisible), " ")
	}
	return strings.ToLower(s)
}

// IsPlain reports whether [Fold] would change at most the letter case.
func IsPlain(s string) bool {
	for i := range len(s) {
		if !visible(s[i]) && (s[i] != ' ' || i == 0 || i == len(s)-1 || s[i-1] == ' ') {
			return false
		}
	}
	return true
}

// Count spells a number of things: "1 row", "2 rows".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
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

// Match finds each name among as many others, in any letter case. If all are
// there, it returns their positions. If only some are, it returns the index of
// one that is not. If none is, it returns nil and −1.
func Match(names, others []string) (positions []int, stranger int) {
	folded := make([]string, len(others))
	for i, other := range others {
		folded[i] = Fold(other)
	}
	stranger = -1
	for i, name := range names {
		at := slices.Index(others, name)
		if at < 0 {
			at = slices.Index(folded, Fold(name))
		}
		if at >= 0 && !slices.Contains(positions, at) {
			positions = append(positions, at)
		} else if stranger < 0 {
			stranger = i
		}
	}
	switch len(positions) {
	case len(names):
		return positions, -1
	case 0:
		return nil, -1
	}
	return nil, stranger
}
