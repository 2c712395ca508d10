package sheet

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"wearsim/scenarios/internal/numeral"
	"wearsim/scenarios/internal/text"
)

// States finds a model's states by what users call them. It is safe for
// concurrent use.
type States struct {
	names    []string
	exact    map[string]int
	folded   map[string]int // −1 where two names fold alike
	numbered bool           // whether a number may stand for a position
}

// NewStates indexes the names of a model's states.
func NewStates(names []string) *States {
	s := &States{names, make(map[string]int, len(names)), make(map[string]int, len(names)), true}
	for i, name := range names {
		s.exact[name] = i
		key := text.Fold(name)
		if _, taken := s.folded[key]; taken {
			s.folded[key] = -1
		} else {
			s.folded[key] = i
		}
		// Among states named 0, 1 and 2, "1" cannot also mean the first.
		if k, err := strconv.Atoi(name); err == nil && k != i+1 {
			s.numbered = false
		}
	}
	return s
}

// Find returns the index, from 0, of the state with that name in any letter
// case, or with that number from 1. The error gives a cause and a remedy, but
// no place.
func (s *States) Find(name string) (int, error) {
	if i, ok := s.exact[name]; ok {
		return i, nil
	}
	key := text.Fold(name)
	if _, named := s.folded[key]; !named && strings.ContainsAny(key, ".,e") {
		// Programs that hold every column as floats write 2.0 or 2.000e+00.
		if x, ok := numeral.Plain(strings.Replace(key, ",", ".", 1)); ok && x == math.Trunc(x) && x >= 0 && x < 1e9 {
			key = strconv.Itoa(int(x))
		}
	}
	if i, ok := s.folded[key]; ok && i >= 0 {
		return i, nil
	}
	if k, err := strconv.Atoi(key); err == nil && s.numbered {
		if k < 1 || k > len(s.names) {
			return 0, fmt.Errorf("there is no state %d; number the states from 1 to %d", k, len(s.names))
		}
		return k - 1, nil
	}
	return 0, fmt.Errorf("there is no state %s; %s", text.Quote(name), text.Choose(name, s.names))
}
