package scenarios

import (
	"slices"
	"strconv"
	"strings"

	"wearsim/mdp"
	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/sheet"
)

// A move is one transition's from, to and rate.
type move [3]*value

var moveKeys = []string{"from", "to", "rate"}

func (c *chain) readTransitions(v *value) error {
	const shape = "write each transition like {from: calm, to: stormy, rate: 1}"
	if v.kind != list {
		return faultf(v.at, keys[transitions], "there is no list; %s", shape)
	}
	moves := make([]move, len(v.items))
	for i, item := range v.items {
		if item.kind != mapping {
			return faultf(item.at, keys[transitions], "entry %d has no keys; %s", i+1, shape)
		}
		for j := range item.items {
			part := &item.items[j]
			k := slices.Index(moveKeys, foldKey(part.key))
			if k < 0 {
				return faultf(part.at, keys[transitions], "there is no key %s; %s", text.Quote(part.key), text.Choose(part.key, moveKeys))
			}
			if moves[i][k] != nil {
				return faultf(part.at, keys[transitions], "the key %s is given twice; start each transition with a dash", moveKeys[k])
			}
			moves[i][k] = part
		}
		for k, part := range moves[i] {
			if part == nil || part.text == "" {
				return faultf(item.at, keys[transitions], "entry %d has no value for %q; %s", i+1, moveKeys[k], shape)
			}
		}
	}
	if c.names == nil {
		if err := c.numberStates(moves); err != nil {
			return err
		}
	}
	return c.fillRates(moves)
}

// numberStates counts the states of transitions that go by number. Names need
// a list, as their order decides which wear rate is whose.
func (c *chain) numberStates(moves []move) error {
	n := 1
	for _, m := range moves {
		for _, end := range m[:2] {
			k, err := strconv.Atoi(strings.TrimSpace(end.text))
			if err != nil || k < 1 {
				return faultf(end.at, keys[transitions], "the state %s is neither listed nor a number from 1; list the names under environment.states, in the order of wear.rates", text.Quote(end.text))
			}
			if n = max(n, k); n > mdp.MaxStates {
				return faultf(end.at, keys[transitions], "%s", tooManyStates(n))
			}
		}
	}
	c.names = numbered(n)
	return nil
}

func (c *chain) fillRates(moves []move) error {
	n, index := len(c.names), sheet.NewStates(c.names)
	for range n {
		c.rates = append(c.rates, make([]float64, n))
	}
	seen := make([]bool, n*n)
	for _, m := range moves {
		var ends [2]int
		for k := range ends {
			var err error
			if ends[k], err = index.Find(m[k].text); err != nil {
				return faultf(m[k].at, keys[transitions], "%v", err)
			}
		}
		from, to := ends[0], ends[1]
		if from == to {
			return faultf(m[0].at, keys[transitions], "the transition leads from %s to itself; remove it", text.Quote(c.names[from]))
		}
		if seen[from*n+to] {
			return faultf(m[0].at, keys[transitions], "the transition from %s to %s is given twice; keep one", text.Quote(c.names[from]), text.Quote(c.names[to]))
		}
		x, err := m[2].number(keys[transitions])
		if err != nil {
			return err
		}
		if err := checkRate(x); err != nil {
			return faultf(m[2].at, keys[transitions], "%v", err)
		}
		seen[from*n+to], c.rates[from][to] = true, x
	}
	return nil
}
