package scenarios

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"unicode"

	"wearsim/mdp"
	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/sheet"
)

// readFile reads the generator from the table that v names.
func (c *chain) readFile(d *Draft, v *value) error {
	fail := func(format string, args ...any) error { return faultf(v.at, keys[generator], format, args...) }
	if d.sealed || strings.Trim(v.text, "0123456789+-−eE.,; \t\n") == "" { // numbers with no brackets
		return fail("there is no list of rows; write one like [[-1, 1], [2, -2]]")
	}
	// A scenario written on Windows should work anywhere.
	path := filepath.FromSlash(strings.ReplaceAll(v.text, `\`, "/"))
	if len(path) > 4096 || strings.ContainsFunc(path, unicode.IsControl) {
		return fail("%s is not a path; give that of a CSV file, or a list of rows like [[-1, 1], [2, -2]]", text.Quote(v.text))
	}
	// A path typed on the command line starts from the working directory.
	if !filepath.IsAbs(path) && v.at.override == 0 {
		path = filepath.Join(filepath.Dir(d.file), path)
	}
	if info, err := os.Stat(path); err == nil && (!info.Mode().IsRegular() || info.Size() > maxBytes) {
		return fail("%s is not an ordinary file of at most %d MB; give the path of a CSV or xlsx file", path, maxBytes>>20)
	}
	m, err := sheet.OpenMatrix(path, mdp.MaxStates)
	if err != nil {
		return fail("%v", err)
	}
	c.rates, c.warnings = m.Values, m.Warnings
	if i, err := c.checkRows(); err != nil && i < 0 {
		return fail("%s: %v", m.File, err)
	} else if err != nil {
		return fail("%s, row %d: %v", m.File, m.Rows[i], err)
	}
	if c.names == nil {
		c.names = m.Names
	}
	if len(m.Names) != len(c.names) {
		return nil
	}
	// The scenario's list gives the order, as the wear rates follow it.
	order, stranger := text.Match(c.names, m.Names)
	if stranger >= 0 {
		return fail("%s has no state %s; use the same names there and in environment.states", m.File, text.Quote(c.names[stranger]))
	}
	if order != nil {
		c.rates = make([][]float64, len(order))
		for i, from := range order {
			for _, to := range order {
				c.rates[i] = append(c.rates[i], m.Values[from][to])
			}
		}
	}
	return nil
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
