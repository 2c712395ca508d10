package scenarios

import (
	"slices"
	"strings"

	"wearsim/scenarios/internal/text"
)

// An entry is an override of one place in a list or in the generator. It waits
// until the states are known.
type entry struct {
	field field
	index string // what follows the key, such as ".2" or "[calm][stormy]"
	value value
}

// override applies the nth KEY=VALUE.
func (b *builder) override(typed string, nth int) error {
	at := origin{override: int32(nth)}
	key, rest, ok := cutOverride(typed)
	if !ok {
		return faultf(at, "", "there is no equals sign; write KEY=VALUE, as in inspection.rate=20")
	}
	f, index, err := findField(text.Trim(key), at)
	if err != nil {
		return err
	}
	v, err := overrideValue(f, text.Trim(rest), at)
	if err != nil {
		return err
	}
	if index != "" {
		b.entries = append(b.entries, entry{f, index, *v})
		return nil
	}
	for _, rival := range f.withRivals() {
		b.fields[rival] = nil
	}
	b.fields[f] = v
	b.entries = slices.DeleteFunc(b.entries, func(e entry) bool {
		return e.field == f || e.field == generator && f == transitions
	})
	return nil
}

// cutOverride cuts at the first equals sign outside brackets, since a state
// may be named ">=5".
func cutOverride(typed string) (key, rest string, ok bool) {
	inside := false
	for i, c := range typed {
		inside = c == '[' || inside && c != ']'
		if c == '=' && !inside {
			return typed[:i], typed[i+1:], true
		}
	}
	return strings.Cut(typed, "=")
}

// findField splits a key into a field and the index that follows it.
func findField(key string, at origin) (field, string, error) {
	for end := range len(key) + 1 {
		if end < len(key) && key[end] != '.' && key[end] != '[' || end > 100 {
			continue
		}
		f := field(slices.Index(keys[:], foldKey(key[:end])))
		if f < 0 || f == noDiscount && end < len(key) {
			continue
		}
		if end < len(key) && !slices.Contains([]field{generator, wearRates, preventiveCost, reactiveCost}, f) {
			return 0, "", faultf(at, keys[f], "this field has no entries to set one by one; set all of it, or one rate as environment.generator.FROM.TO")
		}
		return f, key[end:], nil
	}
	if inside := keysUnder(foldKey(key) + "."); inside != nil {
		return 0, "", faultf(at, foldKey(key), "this is a section, not a value; add one of its keys, as in %s.%s", foldKey(key), inside[0])
	}
	if section, rest, ok := strings.Cut(key, "."); ok && keysUnder(foldKey(section)+".") != nil {
		if inner, deeper, ok := strings.Cut(rest, "."); ok && keysUnder(foldKey(section+"."+inner)+".") != nil {
			section, rest = section+"."+inner, deeper
		}
		word := rest[:strings.IndexAny(rest+".", ".[")]
		return 0, "", unknownKey(at, foldKey(section)+".", word)
	}
	return 0, "", unknownKey(at, "", key)
}

func overrideValue(f field, typed string, at origin) (*value, error) {
	if typed == "" {
		return &value{at: at}, nil
	}
	if label := f >= title && f <= costUnit; label || typed[0] != '[' {
		return &value{text: typed, at: at, kind: scalar}, nil
	}
	v, err := parseDocument(typed)
	if err != nil {
		return nil, faultf(at, keys[f], "the list is malformed; check its brackets, as in [1, 2, 3] or [[-1, 1], [2, -2]]")
	}
	v.moveTo(at)
	return v, nil
}

func (v *value) moveTo(at origin) {
	v.at = at
	for i := range v.items {
		v.items[i].moveTo(at)
	}
}

// states resolves the entry's index to one state, or to two for the generator.
func (e *entry) states(c *chain) ([]int, error) {
	index, separator := e.index[1:], "."
	if e.index[0] == '[' {
		index, separator = strings.Replace(strings.TrimSuffix(index, "]"), "][", ",", 1), ","
	}
	if e.field != generator {
		i, err := c.index.Find(index)
		if err != nil {
			return nil, faultf(e.value.at, keys[e.field], "%v", err)
		}
		return []int{i}, nil
	}
	// A name may itself hold the separator, so try each place.
	failure := faultf(e.value.at, keys[generator], "an entry needs a row and a column; write it like environment.generator.1.2")
	for at := range min(len(index), 200) {
		if index[at] != separator[0] {
			continue
		}
		from, err := c.index.Find(index[:at])
		to := 0
		if err == nil {
			to, err = c.index.Find(index[at+1:])
		}
		switch {
		case err != nil:
			failure.message = err.Error()
		case from == to:
			return nil, faultf(e.value.at, keys[generator], "the diagonal follows from the other rates; set one of those")
		default:
			return []int{from, to}, nil
		}
	}
	return nil, failure
}
