package scenarios

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"wearsim/scenarios/internal/measure"
	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/number"
)

// Units name what a scenario's numbers count. Wear and Cost are only labels. If
// Time is a second, minute, hour, day, week, month or year, then times and
// rates may be typed in any of those, and are converted to it.
type Units struct {
	Time string `json:"time,omitempty"`
	Wear string `json:"wear,omitempty"`
	Cost string `json:"cost,omitempty"`
}

const clockUnitNames = "second, minute, hour, day, week, month or year"

// PerYear returns how many units of time a year has, if their length is known.
func (u Units) PerYear() (count float64, known bool) {
	if !measure.IsTime(u.Time) {
		return 0, false
	}
	fromYears, _ := measure.Between("year", u.Time)
	return fromYears.Apply(1), true
}

// Duration spells a time to four digits, with its unit: "14 days".
func (u Units) Duration(time float64) string {
	digits := strconv.FormatFloat(time, 'g', 4, 64)
	if size := math.Abs(time); size >= 1000 && size < 1e15 {
		digits = strconv.FormatFloat(time, 'f', 0, 64)
	}
	switch {
	case !measure.IsTime(u.Time):
		return strings.TrimSpace(digits + " " + u.Time)
	case digits == "1":
		return "1 " + measure.Name(u.Time)
	}
	return digits + " " + measure.Name(u.Time) + "s"
}

// conversion returns that from a typed unit of time into the scenario's.
func (u Units) conversion(word string) (c measure.Conversion, err error) {
	known := measure.IsTime(word)
	switch {
	case known && measure.IsTime(u.Time):
		c, _ = measure.Between(word, u.Time)
		return c, nil
	case text.Fold(word) == "m":
		return c, errors.New(`"m" could be minutes or months; write min or mo`)
	case u.Time != "" && strings.TrimSuffix(text.Fold(word), "s") == strings.TrimSuffix(text.Fold(u.Time), "s"):
		return c, nil
	case !known:
		return c, fmt.Errorf("%s is no unit of time; use a plain number, or %s", text.Quote(word), clockUnitNames)
	case u.Time == "":
		return c, fmt.Errorf("%s cannot be converted, since the scenario names no unit of time; set units.time to %s", text.Quote(word), clockUnitNames)
	}
	return c, fmt.Errorf("%s cannot be converted to the scenario's %s; give a plain number, or set units.time to %s", text.Quote(word), text.Quote(u.Time), clockUnitNames)
}

// cutUnit parts a quantity into what comes before its last word, and that word.
func cutUnit(typed string) (rest, word string) {
	typed = text.Trim(typed)
	rest = strings.TrimRightFunc(typed, unicode.IsLetter)
	return text.Trim(rest), typed[len(rest):]
}

// ParseTime reads a time, such as "14", "2 weeks" or "1y", into the scenario's
// unit. A year is 365.25 days, and twelve months.
func (u Units) ParseTime(typed string) (float64, error) {
	count, word := cutUnit(typed)
	if u.Time != "" && strings.HasSuffix(count, "%") {
		return 0, fmt.Errorf("%s is a share, and a time belongs here; give it in the scenario's unit, %s", text.Quote(typed), text.Quote(u.Time))
	}
	x, err := number.Parse(count)
	if count == "" && measure.IsTime(word) {
		return 0, fmt.Errorf("%s has no number; write it like 1 %s", text.Quote(typed), word)
	}
	if err != nil || word == "" {
		if x, err = number.Parse(typed); err == nil || strings.Trim(count, "0123456789.,") == "" && count != "" {
			return x, err // only the number's own marks can be at fault
		}
		cause := "is not a time"
		if strings.Count(count, "-") == 2 || strings.Count(count, "/") == 2 {
			cause = "is a date"
		}
		return 0, fmt.Errorf("%s %s; give a length of time, as one number and at most one unit, such as 90, 14 days or 1y", text.Quote(typed), cause)
	}
	c, err := u.conversion(word)
	if err != nil {
		return 0, err
	}
	return finite(c.Apply(x), typed)
}

func finite(x float64, typed string) (float64, error) {
	if math.IsInf(x, 0) || math.IsNaN(x) {
		return 0, fmt.Errorf("%s is out of range; check its numbers and its unit", text.Quote(typed))
	}
	return x, nil
}

// ratePattern matches an amount, the word that divides, and a time.
var ratePattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)^(.*)(?:/|[\s\p{Zs}](?:per|a|an|every)[\s\p{Zs}])([^/]*\pL)$`)
})

// parseRate reads an amount for each unit of time, such as "8%/year" or
// "0.1 mm per 1000 h". The amount may name its unit, if that is amountUnit.
func (u Units) parseRate(typed, amountUnit string) (float64, error) {
	if _, word := cutUnit(typed); word == "" {
		return number.Parse(typed)
	}
	parts := ratePattern().FindStringSubmatch(text.Trim(typed))
	if parts == nil {
		_, word := cutUnit(typed)
		if measure.IsTime(word) {
			return 0, fmt.Errorf("%s is a time, and a rate belongs here; write it like 1/%s", text.Quote(typed), text.Bare(typed))
		}
		return number.Parse(typed)
	}
	amount := text.Trim(parts[1])
	if amountUnit != "" {
		amount = strings.TrimPrefix(strings.TrimSuffix(amount, amountUnit), amountUnit)
	}
	if rest, word := cutUnit(amount); rest != "" && word != "" {
		return 0, fmt.Errorf("%s is not the scenario's unit here, and only times are converted; give the amount as a plain number in the scenario's units", text.Quote(word))
	}
	x, err := number.Parse(amount)
	if err != nil {
		return 0, err
	}
	count, word := cutUnit(parts[2])
	if count != "" {
		n, err := number.Parse(count)
		if err != nil {
			return 0, err
		}
		x /= n
	}
	c, err := u.conversion(word)
	if err != nil {
		return 0, err
	}
	return finite(c.Inverse().Apply(x), typed)
}

// parser returns the reader of a field's numbers.
func (u Units) parser(f field) parser {
	rateOf := func(unit string) parser {
		return func(typed string) (float64, error) { return u.parseRate(typed, unit) }
	}
	switch f {
	case interval:
		return u.ParseTime
	case wearRates:
		return rateOf(u.Wear)
	case downtimeCost:
		return rateOf(u.Cost)
	case generator, inspectionRate, rate:
		return rateOf("")
	}
	return number.Parse
}

// plainRates returns a generator or its transitions with each rate that carries
// a unit converted. It copies only what it changes.
func (u Units) plainRates(v *value, field string) (*value, error) {
	if _, word := cutUnit(v.text); word != "" && (v.key == "" || foldKey(v.key) == "rate") && ratePattern().MatchString(v.text) {
		x, err := v.numberBy(u.parser(generator), field)
		plain := *v
		plain.text = strconv.FormatFloat(x, 'g', -1, 64)
		return &plain, err
	}
	out := v
	for i := range v.items {
		item, err := u.plainRates(&v.items[i], field)
		if err != nil {
			return nil, err
		}
		if item == &v.items[i] {
			continue
		}
		if out == v {
			out = new(*v)
			out.items = slices.Clone(v.items)
		}
		out.items[i] = *item
	}
	return out, nil
}
