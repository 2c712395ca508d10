// Package number reads a number as people type it, in a flag, a scenario or a
// policy. It needs no other part of wearsim.
package number

import "wearsim/scenarios/internal/numeral"

// Parse reads one finite number: 1e-3, 95%, 1/3, with a typographic minus, a
// decimal comma or grouped thousands. It refuses 1,234, which has two readings;
// 1.234 has a decimal point. The error gives a cause and a remedy, but no place.
func Parse(typed string) (float64, error) {
	if x, ok := numeral.Plain(typed); ok {
		return x, nil
	}
	n, err := numeral.Parse(typed, numeral.Typed)
	return n.Value, err
}
