package show

import (
	"strconv"
	"strings"
)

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
