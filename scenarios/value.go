package scenarios

import (
	"fmt"
	"slices"
	"strings"

	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/number"
)

type kind uint8

const (
	empty kind = iota
	scalar
	list
	mapping
)

// A value is a piece of a document, still as text. Numbers are read from the
// text here, because YAML's own rules take 010 for 8 and .nan for a number.
type value struct {
	key   string // within a mapping
	text  string
	items []value
	at    origin
	kind  kind
	glued bool // only a comma, with no space, parts it from the item before
}

func (v *value) word(field string) (string, error) {
	switch v.kind {
	case empty:
		return "", faultf(v.at, field, "the value is empty; give one, or remove it")
	case scalar:
		return v.text, nil
	}
	return "", faultf(v.at, field, "there are several values where one belongs; give one, in quotes if it is text")
}

// A parser reads one number, perhaps with a unit.
type parser func(typed string) (float64, error)

func (v *value) number(field string) (float64, error) { return v.numberBy(number.Parse, field) }

func (v *value) numberBy(parse parser, field string) (float64, error) {
	word, err := v.word(field)
	if err != nil {
		return 0, err
	}
	x, err := parse(word)
	if err != nil {
		return 0, faultf(v.at, field, "%v", err)
	}
	return x, nil
}

// choice returns the index of the value among names. The first is the default.
func (v *value) choice(field string, names ...string) (int, error) {
	if v == nil {
		return 0, nil
	}
	word, err := v.word(field)
	if err != nil {
		return 0, err
	}
	i := slices.Index(names, hyphens.Replace(text.Fold(word)))
	if i < 0 {
		return 0, faultf(v.at, field, "%s is not a choice; use %s", text.Quote(word), strings.Join(names, " or "))
	}
	return i, nil
}

var hyphens = strings.NewReplacer(" ", "-", "_", "-", "–", "-", "−", "-")

func (v *value) numbers(field string, n int) ([]float64, error) {
	return v.numbersBy(number.Parse, field, n)
}

// numbersBy reads a list that should have one number for each of n states, or a
// lone number. Its length is the caller's to check, and is free if n is 0.
func (v *value) numbersBy(parse parser, field string, n int) ([]float64, error) {
	items, err := v.entriesBy(parse, field, n)
	if err != nil {
		return nil, err
	}
	xs := make([]float64, len(items))
	for i := range items {
		item := &items[i]
		// [0,5, 1,5] is too long for its states, and 000 is no entry of [1,000].
		if item.glued && (len(items) > n && !allGlued(items) || len(item.text) > 1 && item.text[0] == '0' && digitsOnly(item.text)) {
			return nil, faultf(item.at, field, "%s is read as two numbers, since commas part a list's entries; write decimals with a point and thousands with no mark, or part the entries with semicolons",
				text.Quote(items[i-1].text+","+item.text))
		}
		if xs[i], err = item.numberBy(parse, field); err != nil {
			if f, ok := err.(*fault); ok && len(items) > 1 {
				f.field += fmt.Sprintf(", entry %d", i+1)
			}
			return nil, err
		}
	}
	return xs, nil
}

func allGlued(items []value) bool {
	return !slices.ContainsFunc(items[1:], func(v value) bool { return !v.glued })
}

func digitsOnly(s string) bool { return s != "" && strings.TrimLeft(s, "0123456789") == "" }

// entries returns the items of a list of numbers, however they were parted.
func (v *value) entriesBy(parse parser, field string, n int) ([]value, error) {
	switch v.kind {
	case mapping:
		return nil, faultf(v.at, field, "there are keys where a list belongs; write it like [1, 1.5, 2], in the order of the states")
	case empty:
		return []value{*v}, nil
	case scalar:
		_, err := parse(v.text)
		commas := strings.Count(v.text, ",")
		switch {
		case commas > 0 && v.at.override > 0: // on a command line, commas always part a list
		case err == nil && commas > 0 && commas == n-1:
			return nil, faultf(v.at, field, "%s may be one number or one for each state; write a number with a decimal point, or a list in brackets", text.Quote(v.text))
		case err == nil, commas == 1 && n != 2 && !strings.ContainsAny(v.text, "; "):
			return []value{*v}, nil
		}
		return v.cut(v.text, n), nil
	}
	// YAML cuts [0,5; 1,5] at its commas, and leaves [1 2 3] whole.
	var joined []string
	if slices.ContainsFunc(v.items, func(item value) bool { return strings.Contains(item.text, ";") }) {
		for _, item := range v.items {
			joined = append(joined, item.text)
		}
		return v.cut(strings.Join(joined, ","), n), nil
	}
	if len(v.items) == 1 && n > 1 && v.items[0].kind == scalar {
		if _, err := parse(v.items[0].text); err != nil && !strings.Contains(v.items[0].text, ",") {
			return v.cut(v.items[0].text, n), nil
		}
	}
	return v.items, nil
}

// cut parts typed text at semicolons, or else commas, or else at spaces if
// that gives n numbers.
func (v *value) cut(typed string, n int) []value {
	const most = 2000 // enough to be refused as too long for any model
	separator := ","
	if strings.Contains(typed, ";") {
		separator = ";"
	}
	parts := strings.SplitN(typed, separator, most)
	if len(parts) == 1 && len(typed) < 50*most {
		if words := strings.Fields(typed); len(words) == n && n > 1 {
			parts = words
		}
	}
	items := make([]value, len(parts))
	for i, part := range parts {
		items[i] = value{text: text.Trim(part), at: v.at, kind: scalar}
		items[i].glued = i > 0 && separator == "," && strings.Contains(typed, ",") && items[i].text == part
		if items[i].text == "" {
			items[i].kind = empty
		}
	}
	return items
}
