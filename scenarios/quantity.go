package scenarios

import (
	"errors"

	"wearsim/scenarios/internal/text"
)

// ParseField reads one number as the field with this key takes it, such as
// "2 weeks" for inspection.interval, into the scenario's own units.
func (u Units) ParseField(key, typed string) (float64, error) {
	f, _, err := findField(text.Trim(key), origin{})
	if err != nil {
		return 0, errors.New("there is no field " + text.Quote(key))
	}
	return u.parser(f)(typed)
}
