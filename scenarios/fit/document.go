package fit

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"wearsim/scenarios"
)

// document is a scenario file whose numbers may be missing.
type document struct {
	Version     int             `json:"version"`
	Name        string          `json:"name,omitempty"`
	Description string          `json:"description,omitempty"`
	Units       scenarios.Units `json:"units,omitzero"`
	Environment struct {
		States    []string           `json:"states"`
		Reading   *scenarios.Reading `json:"reading,omitempty"`
		Generator [][]float64        `json:"generator"`
		// Start is a state's name, "stationary", or a list of probabilities.
		Start json.RawMessage `json:"start,omitempty"`
	} `json:"environment,omitzero"`
	Wear struct {
		Rates   []*float64 `json:"rates"`
		Scatter float64    `json:"scatter,omitempty"`
		// New is absent for 0, and null if it is missing.
		New          json.RawMessage `json:"new,omitempty"`
		Limit        *float64        `json:"limit"`
		Acceleration float64         `json:"acceleration,omitempty"`
	} `json:"wear"`
	Inspection struct {
		// Rate is absent if there is an interval, and null if both are missing.
		Rate     json.RawMessage `json:"rate,omitempty"`
		Interval oneOrList       `json:"interval,omitempty"`
		Timing   string          `json:"timing"`
	} `json:"inspection"`
	Failure     string `json:"failure,omitempty"`
	Replacement string `json:"replacement,omitempty"`
	Costs       struct {
		Preventive oneOrList `json:"preventive"`
		Reactive   oneOrList `json:"reactive"`
		Inspection float64   `json:"inspection,omitempty"`
		Downtime   float64   `json:"downtime,omitempty"`
	} `json:"costs"`
	Discount discount `json:"discount"`
}

// null stands for a number that is missing.
var null = json.RawMessage("null")

func rawNumber(x float64) json.RawMessage { return json.RawMessage(formatNumber(x)) }

// numberIn spells the number in a field of a saved document, which may hold anything.
func numberIn(raw json.RawMessage) (string, error) {
	var x *float64
	if raw == nil {
		return "", nil
	}
	err := json.Unmarshal(raw, &x)
	return optional(x), err
}

type discount struct {
	Factor *float64 `json:"factor,omitempty"`
	Rate   *float64 `json:"rate,omitempty"`
	Basis  string   `json:"basis"`
	none   bool
}

const noDiscount = `"none"`

func (d discount) MarshalJSON() ([]byte, error) {
	if d.none {
		return []byte(noDiscount), nil
	}
	type fields discount
	return json.Marshal(fields(d))
}

func (d *discount) UnmarshalJSON(data []byte) error {
	if d.none = string(data) == noDiscount; d.none {
		return nil
	}
	type fields discount
	return json.Unmarshal(data, (*fields)(d))
}

// A oneOrList is written as a number if it holds only one.
type oneOrList []*float64

func (c oneOrList) MarshalJSON() ([]byte, error) {
	if len(c) == 1 {
		return json.Marshal(c[0])
	}
	return json.Marshal([]*float64(c))
}

func (c *oneOrList) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil
	}
	if data[0] != '[' {
		data = slices.Concat([]byte("["), data, []byte("]"))
	}
	return json.Unmarshal(data, (*[]*float64)(c))
}

// ScenarioYAML returns the fitted scenario as a YAML file, below any text as a
// comment. What is missing has its key, no value, and a comment that says what
// to write.
func (r *Result) ScenarioYAML(comment string) ([]byte, error) {
	var d document
	if err := json.Unmarshal(r.Scenario, &d); err != nil {
		return nil, err
	}
	fresh, errNew := numberIn(d.Wear.New)
	rate, errRate := numberIn(d.Inspection.Rate)
	if err := cmp.Or(errNew, errRate); err != nil {
		return nil, err
	}
	var b strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&b, format+"\n", args...) }
	label := func(key, value string) {
		if value != "" {
			line("%s: %s", key, quote(value))
		}
	}
	needed := func(key, value, meaning string) {
		if value == "" || strings.Contains(value, "null") {
			line("  %-13s # MISSING: %s", key+": "+value, meaning)
		} else {
			line("  %s: %s", key, value)
		}
	}
	for text := range strings.Lines(comment) {
		line("%s", strings.TrimRight("# "+printable(strings.TrimSuffix(text, "\n")), " "))
	}
	if comment != "" {
		line("")
	}
	line("version: %d", d.Version)
	label("name", d.Name)
	label("description", d.Description)
	if d.Units != (scenarios.Units{}) {
		line("units:")
		label("  time", d.Units.Time)
		label("  wear", d.Units.Wear)
		label("  cost", d.Units.Cost)
	}
	if d.Environment.States != nil {
		line("environment:\n  states: [%s]", join(d.Environment.States, quote))
		if reading := d.Environment.Reading; reading != nil {
			line("  reading: {column: %s, cuts: [%s]}", quote(reading.Column), numberList(reading.Cuts))
		}
		line("  generator:")
		for _, row := range d.Environment.Generator {
			line("    - [%s]", numberList(row))
		}
		var name string
		var law []float64
		if json.Unmarshal(d.Environment.Start, &law) == nil {
			line("  start: [%s]", numberList(law))
		} else if json.Unmarshal(d.Environment.Start, &name) == nil {
			label("  start", name)
		}
	}
	line("wear:")
	needed("rates", optionalList(d.Wear.Rates), "wear for each unit of time, in each state")
	if d.Wear.Scatter != 0 {
		line("  scatter: %s", formatNumber(d.Wear.Scatter))
	}
	if d.Wear.New != nil {
		needed("new", fresh, "the reading of a new part")
	}
	needed("limit", optional(d.Wear.Limit), "the reading at which a part has failed")
	if d.Wear.Acceleration != 0 {
		line("  acceleration: %s", formatNumber(d.Wear.Acceleration))
	}
	line("inspection:")
	switch {
	case d.Inspection.Interval != nil:
		line("  interval: %s", d.Inspection.Interval)
	case rate == "":
		needed("interval", "", "the time between inspections, if they keep to a schedule")
		needed("rate", "", "or inspections for each unit of time, if they come at random")
	default:
		line("  %-13s # at random times; on a schedule, give interval instead", "rate: "+rate)
	}
	label("  timing", d.Inspection.Timing)
	label("failure", d.Failure)
	label("replacement", d.Replacement)
	line("costs:")
	needed("preventive", d.Costs.Preventive.String(), "the cost of replacing a working part")
	needed("reactive", d.Costs.Reactive.String(), "the cost of replacing a failed part")
	if d.Costs.Inspection != 0 {
		line("  inspection: %s", formatNumber(d.Costs.Inspection))
	}
	if d.Costs.Downtime != 0 {
		line("  downtime: %s", formatNumber(d.Costs.Downtime))
	}
	if d.Discount.none {
		line("discount: none")
		return []byte(b.String()), nil
	}
	line("discount:")
	if d.Discount.Factor != nil {
		line("  factor: %s", optional(d.Discount.Factor))
	} else {
		needed("rate", optional(d.Discount.Rate), "such as 5%/year; or replace this section with discount: none")
	}
	label("  basis", d.Discount.Basis)
	return []byte(b.String()), nil
}

// printable removes whatever could end a comment or make the file invalid.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) || r == utf8.RuneError {
			return ' '
		}
		return r
	}, s)
}

// quote leaves a plain word bare, unless some YAML reader takes it for a value.
// Go's escapes are all YAML's too.
func quote(s string) string {
	reserved := []string{"", "y", "n", "yes", "no", "on", "off", "true", "false", "null"}
	if strings.Trim(s, "abcdefghijklmnopqrstuvwxyz") == "" && !slices.Contains(reserved, s) {
		return s
	}
	return strconv.Quote(s)
}

func join[T any](items []T, format func(T) string) string {
	words := make([]string, len(items))
	for i, item := range items {
		words[i] = format(item)
	}
	return strings.Join(words, ", ")
}

func formatNumber(x float64) string {
	if size := max(x, -x); size == 0 || size >= 1e-7 && size < 1e15 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'e', -1, 64)
}

func numberList(xs []float64) string { return join(xs, formatNumber) }

func optional(x *float64) string {
	if x == nil {
		return ""
	}
	return formatNumber(*x)
}

func optionalList(xs []*float64) string {
	if xs == nil {
		return ""
	}
	return "[" + join(xs, func(x *float64) string {
		if x == nil {
			return "null"
		}
		return formatNumber(*x)
	}) + "]"
}

func (c oneOrList) String() string {
	if len(c) == 1 {
		return optional(c[0])
	}
	return optionalList(c)
}
