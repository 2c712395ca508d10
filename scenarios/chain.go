package scenarios

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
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
	switch v := fs[generator]; {
	case !fs.given(generator):
		err = c.readTransitions(fs[transitions])
	case v.kind == scalar:
		err = faultf(v.at, keys[generator], "a generator in another file is not supported")
	default:
		err = c.readMatrix(v)
	}
	if err != nil {
		return nil, err
	}
	n := len(c.rates)
	if c.names == nil {
		c.names = numbered(n)
	}
	if len(c.names) != n {
		f := faultf(fs[stateNames].at, keys[stateNames], "there are %d names but the generator has %d rows; give one name for each state", len(c.names), n)
		f.others = []origin{fs[generator].at}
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

func (c *chain) readMatrix(v *value) error {
	n := len(v.items)
	if v.kind != list || n == 0 {
		return faultf(v.at, keys[generator], "there are no rows; give a list of rows like [[-1, 1], [2, -2]], or the path of a CSV file")
	}
	if n > mdp.MaxStates {
		return faultf(v.at, keys[generator], "%s", tooManyStates(n))
	}
	place := func(i int) string { return fmt.Sprintf("%s, row %d", generator, i+1) }
	for i := range v.items {
		row, err := v.items[i].numbers(place(i), n)
		if err != nil {
			return err
		}
		if len(row) != n {
			return faultf(v.items[i].at, place(i), "the row has length %d but the number of rows is %d; give a square matrix", len(row), n)
		}
		c.rates = append(c.rates, row)
	}
	i, err := c.checkRows()
	if err == nil {
		return nil
	}
	if i < 0 {
		return faultf(v.at, keys[generator], "%v", err)
	}
	return faultf(v.items[i].at, place(i), "%v", err)
}

// checkRate refuses what the model would, while the rate's place is known.
func checkRate(x float64) error {
	if x == 0 || x >= 1e-50 && x <= 1e50 {
		return nil
	}
	if x < 0 {
		return fmt.Errorf("the rate %g is negative; give 0 or more for a move to another state", x)
	}
	return fmt.Errorf("the rate %g is outside the range from 1e-50 to 1e+50; choose other units", x)
}

// checkRows holds a square matrix against its diagonal. With an error it
// returns the row at fault, or −1 for the whole matrix.
func (c *chain) checkRows() (int, error) {
	const (
		printed  = 0.02  // the share of a row's rate that rounding in print may miss
		computed = 1e-12 // and that arithmetic may
	)
	m := mdp.Model{Generator: c.rates}
	sumToOne, zeroDiagonal, positiveDiagonal := true, true, false
	for i, row := range c.rates {
		for j, x := range row {
			if err := checkRate(x); err != nil && j != i {
				return i, fmt.Errorf("in column %d %w", j+1, err)
			}
		}
		sumToOne = sumToOne && math.Abs(m.ExitRate(i)+row[i]-1) <= printed && row[i] >= 0
		zeroDiagonal = zeroDiagonal && row[i] == 0
		positiveDiagonal = positiveDiagonal || row[i] > 0
	}
	switch {
	case sumToOne && positiveDiagonal:
		return -1, errors.New("every row sums to 1, so these look like probabilities, not rates; for a matrix P of steps that come at rate q, give q(P − I)")
	case sumToOne:
		c.warnings = append(c.warnings, "environment.generator: every row sums to 1, as probabilities do, but the entries are taken as rates; if they are rates, write the diagonal to say so")
		return 0, nil
	case zeroDiagonal:
		return 0, nil
	}
	var repaired []string
	for i, row := range c.rates {
		exit := m.ExitRate(i)
		miss, size := math.Abs(exit+row[i]), max(exit, math.Abs(row[i]))
		if miss > (printed+computed)*size {
			remedy := fmt.Sprintf("correct a rate, or make the diagonal entry %.12g", 0-exit)
			if c.columnsSumToZero() {
				remedy = "the columns do, so transpose the matrix: a row holds the rates out of one state"
			}
			return i, fmt.Errorf("the row sums to %.6g and does not sum to zero; %s", exit+row[i], remedy)
		}
		if miss > computed*size {
			repaired = append(repaired, strconv.Itoa(i+1))
		}
	}
	if repaired != nil {
		rows := "row " + repaired[0] + " misses"
		if len(repaired) > 1 {
			rows = "rows " + text.List(repaired) + " miss"
		}
		c.warnings = append(c.warnings, "environment.generator: "+rows+" a sum of zero by up to 2%, as after rounding; the diagonal was recomputed from the other rates")
	}
	return 0, nil
}

func (c *chain) columnsSumToZero() bool {
	for j := range c.rates {
		sum := 0.0
		for _, row := range c.rates {
			sum += row[j]
		}
		if math.Abs(sum) > 0.02*math.Abs(c.rates[j][j]) {
			return false
		}
	}
	return true
}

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
