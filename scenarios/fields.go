package scenarios

import (
	"slices"
	"strings"

	"wearsim/scenarios/internal/text"
)

// A field is one key of the scenario file.
type field int

const (
	version field = iota
	title
	description
	timeUnit
	wearUnit
	costUnit
	stateNames
	generator
	transitions
	start
	readingColumn
	readingCuts
	wearRates
	wearScatter
	wearNew
	wearLimit
	wearAcceleration
	inspectionRate
	interval
	timing
	failure
	replacement
	preventiveCost
	reactiveCost
	inspectionCost
	downtimeCost
	noDiscount
	factor
	rate
	basis
	fieldCount
)

var keys = [fieldCount]string{
	version: "version", title: "name", description: "description",
	timeUnit: "units.time", wearUnit: "units.wear", costUnit: "units.cost",
	stateNames: "environment.states", generator: "environment.generator",
	transitions: "environment.transitions", start: "environment.start",
	readingColumn: "environment.reading.column", readingCuts: "environment.reading.cuts",
	wearRates: "wear.rates", wearScatter: "wear.scatter",
	wearNew: "wear.new", wearLimit: "wear.limit", wearAcceleration: "wear.acceleration",
	inspectionRate: "inspection.rate", interval: "inspection.interval", timing: "inspection.timing",
	failure: "failure", replacement: "replacement",
	preventiveCost: "costs.preventive", reactiveCost: "costs.reactive",
	inspectionCost: "costs.inspection", downtimeCost: "costs.downtime",
	noDiscount: "discount", factor: "discount.factor", rate: "discount.rate", basis: "discount.basis",
}

func (f field) String() string { return keys[f] }

// setting names the field as a message offers it.
func (f field) setting() string {
	if f == noDiscount {
		return "discount: " + none
	}
	return keys[f]
}

// alternatives groups the fields of which a scenario gives only one.
var alternatives = [][]field{{generator, transitions}, {inspectionRate, interval}, {rate, factor, noDiscount}}

// withRivals returns the fields of which a scenario gives one, if f is among
// them, and else just f.
func (f field) withRivals() []field {
	for _, group := range alternatives {
		if slices.Contains(group, f) {
			return group
		}
	}
	return []field{f}
}

// fields holds each field's value, or nil where it was not given.
type fields [fieldCount]*value

// given reports whether a field has a value that is not empty.
func (fs *fields) given(f field) bool { return fs[f] != nil && fs[f].kind != empty }

// steady reports whether the environment is left out, which means one state.
func (fs *fields) steady() bool {
	return fs[generator] == nil && fs[transitions] == nil && (fs[stateNames] == nil || len(fs[stateNames].items) <= 1)
}

// collect files the values of a document under their fields.
func (fs *fields) collect(root *value) error {
	if root.kind != mapping {
		return faultf(root.at, "", "the file holds no keys, so it is not a scenario; start from the output of `wearsim examples example4`")
	}
	// A later version may have other keys, so its number is the better message.
	for i := range root.items {
		if v := &root.items[i]; foldKey(v.key) == keys[version] {
			if err := checkVersion(v); err != nil {
				return err
			}
		}
	}
	return fs.collectSection("", root)
}

func checkVersion(v *value) error {
	if v == nil {
		return nil
	}
	if x, err := v.number(keys[version]); err != nil || x != 1 {
		return faultf(v.at, keys[version], "version %s is unknown; this program reads version 1, so write that or get a newer wearsim", text.Quote(v.text))
	}
	return nil
}

func (fs *fields) collectSection(prefix string, section *value) error {
	for i := range section.items {
		v := &section.items[i]
		key := prefix + foldKey(v.key)
		if f := slices.Index(keys[:], key); f >= 0 && (field(f) != noDiscount || v.kind != mapping) {
			if fs[f] != nil {
				return faultf(v.at, key, "the key is given twice, first on line %d; keep one", fs[f].at.line)
			}
			fs[f] = v
			continue
		}
		switch inside := keysUnder(key + "."); {
		case inside == nil:
			return unknownKey(v.at, prefix, v.key)
		case v.kind == mapping:
			if err := fs.collectSection(key+".", v); err != nil {
				return err
			}
		case v.kind != empty:
			return faultf(v.at, key, "this is a section, not a value; indent its keys below it, each with a colon and a space: %s", text.List(inside))
		}
	}
	return nil
}

func foldKey(key string) string { return strings.ReplaceAll(text.Fold(key), " ", "") }

// keysUnder lists the names one level below a prefix such as "costs.".
func keysUnder(prefix string) []string {
	var names []string
	for _, key := range keys {
		if rest, ok := strings.CutPrefix(key, prefix); ok {
			name, _, _ := strings.Cut(rest, ".")
			names = append(names, name)
		}
	}
	return slices.Compact(names)
}

// synonyms are the words that people reach for in place of a key.
var synonyms = map[string]field{
	"corrective": reactiveCost, "failure": reactiveCost, "c2": reactiveCost, "c1": preventiveCost,
	"preventative": preventiveCost, "threshold": wearLimit, "psi": wearLimit, "lambda": factor,
	"alpha": rate, "matrix": generator, "title": title, "beta": wearScatter, "tau": interval, "period": interval,
	"every": interval, "schedule": interval, "initial": wearNew,
}

// unknownKey suggests what was meant: a neighbour that is spelt alike, or a
// key that belongs in another section.
func unknownKey(at origin, prefix, typed string) error {
	fail := func(remedy string) error {
		return faultf(at, prefix+text.Bare(typed), "there is no such key; %s", remedy)
	}
	word := foldKey(typed)
	if strings.Contains(word, ":") {
		return fail("put a space after the colon")
	}
	last := word[strings.LastIndexByte(word, '.')+1:]
	var homes []string
	for f, key := range keys {
		if meant, ok := synonyms[last]; key == last || strings.HasSuffix(key, "."+last) || ok && meant == field(f) {
			homes = append(homes, key)
		}
	}
	if meant, ok := synonyms[last]; ok && prefix != "" && strings.HasPrefix(keys[meant], prefix) {
		return fail("did you mean " + keys[meant] + "?")
	}
	// A bare "rate" lacks its section, while wear.rate is a slip for wear.rates.
	if homes == nil || prefix != "" || last != word {
		if near := text.Nearest(word, keysUnder(prefix)); near != "" {
			homes = []string{prefix + near}
		} else if near := text.Nearest(word, keys[:]); near != "" {
			homes = []string{near}
		}
	}
	if homes != nil {
		return fail("did you mean " + strings.Join(homes, " or ") + "?")
	}
	if prefix != "" && keysUnder(word+".") != nil {
		return fail(word + " is a section of its own, so do not indent it")
	}
	return fail("use one of: " + text.List(keysUnder(prefix)))
}
