package scenarios

import (
	"fmt"
	"slices"
	"strconv"
	"sync"

	"wearsim/mdp"
	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/sheet"
)

// A chain is a checked environment. Builds share it, and never change it.
type chain struct {
	names    []string
	rates    [][]float64
	warnings []string

	index                   *sheet.States
	stationary              func() ([]float64, error)
	hasStateNamedStationary bool
}

func (d *Draft) readChain(fs *fields) (*chain, error) {
	names, err := readNames(fs[stateNames])
	if err != nil {
		return nil, err
	}
	c := &chain{names: names}
	var units Units
	if fs.given(timeUnit) {
		units.Time = fs[timeUnit].text
	}
	switch v := fs[generator]; {
	case fs.steady():
		c.rates = [][]float64{{0}}
	case !fs.given(generator):
		if v, err = units.plainRates(fs[transitions], keys[transitions]); err == nil {
			err = c.readTransitions(v)
		}
	case v.kind == scalar:
		err = c.readFile(d, v)
	default:
		if v, err = units.plainRates(v, keys[generator]); err == nil {
			err = c.readMatrix(v)
		}
	}
	if err != nil {
		return nil, err
	}
	n := len(c.rates)
	if c.names == nil {
		c.names = numbered(n)
	}
	if len(c.names) != n && fs.steady() {
		return nil, faultf(fs[stateNames].at, keys[stateNames], "there are %d names but no rates between them; add environment.generator or environment.transitions", len(c.names))
	}
	if len(c.names) != n {
		f := faultf(fs[stateNames].at, keys[stateNames], "there are %d names but the generator has %d rows; give one name for each state", len(c.names), n)
		if fs[generator] != nil {
			f.others = []origin{fs[generator].at}
		}
		return nil, f
	}
	c.index = sheet.NewStates(c.names)
	c.stationary = sync.OnceValues((&mdp.Model{Generator: c.rates}).Stationary)
	c.hasStateNamedStationary = slices.ContainsFunc(c.names, func(name string) bool { return text.Fold(name) == stationary })
	return c, nil
}

func numbered(n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = strconv.Itoa(i + 1)
	}
	return names
}

func tooManyStates(n int) string {
	return fmt.Sprintf("%d states are more than the limit of %d; merge states that wear alike", n, mdp.MaxStates)
}

func readNames(v *value) ([]string, error) {
	if v == nil {
		return nil, nil
	}
	items := v.items
	if v.kind == scalar {
		items = v.cut(v.text, 0)
	}
	if v.kind == mapping || len(items) == 0 {
		return nil, faultf(v.at, keys[stateNames], "there is no list of names; write one like [calm, stormy], or remove the key")
	}
	if len(items) > mdp.MaxStates {
		return nil, faultf(v.at, keys[stateNames], "%s", tooManyStates(len(items)))
	}
	names := make([]string, len(items))
	for i, item := range items {
		place := fmt.Sprintf("%s, entry %d", stateNames, i+1)
		// The text of null is kept, as it is a fair name for a state.
		if names[i] = item.text; names[i] == "" {
			return nil, faultf(item.at, place, "this is not a name; give one, in quotes if it holds brackets or a colon")
		}
		if slices.Contains(names[:i], names[i]) {
			return nil, faultf(item.at, place, "the name %s is repeated; give each state a name of its own", text.Quote(names[i]))
		}
	}
	return names, nil
}
