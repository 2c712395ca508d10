package scenarios

import (
	"cmp"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/sheet"
)

// This file holds what a policy's table and a solver's claims have in common.

var policyColumns = []sheet.Want{
	{Names: []string{"state", "states", "environment"}, Optional: true, Key: true,
		Also: []string{"env", "env_state", "environment_state", "state_index", "state_id", "regime", "i", "s"}},
	{Names: []string{"wear"}, Optional: true, Key: true, Also: []string{"x", "reading", "degradation", "wear_level", "level"}},
	{Names: []string{"scenario"}, Optional: true, Key: true},
	{Names: []string{"threshold", "thresholds", "control_limit", "control_limits"}, Optional: true,
		Also: []string{"optimal_threshold", "opt_threshold", "replacement_threshold", "replacement_limit", "replace_at", "thresh", "thr", "cutoff", "ell", "ℓ", "l", "l_star", "x_star"}},
	{Names: []string{"replace", "decision", "action"}, Optional: true, Also: []string{"decisions", "actions", "optimal_action", "opt_action", "best_action", "do_replace"}},
}

// statesIn returns the state of each of the rows. They may be numbered from 0,
// if every one of them is there.
func statesIn(c *sheet.Column, rows []int, names []string) (states []int, fromZero bool, err error) {
	known := sheet.NewStates(names)
	for _, i := range rows {
		if c.Text(i) == "" {
			return nil, false, c.Errorf(i, "the state is empty; give its name, or its number from 1")
		}
		state, unknown := known.Find(c.Text(i))
		if unknown != nil {
			if states = numberedFromZero(c, rows, len(names)); states == nil {
				return nil, false, c.Errorf(i, "%w", unknown)
			}
			return states, true, nil
		}
		states = append(states, state)
	}
	return states, false, nil
}

func numberedFromZero(c *sheet.Column, rows []int, n int) (states []int) {
	seen := make([]bool, n)
	for _, i := range rows {
		x, err := c.Rounded(i)
		if err != nil || x.Value != math.Trunc(x.Value) || x.Value < 0 || x.Value >= float64(n) {
			return nil
		}
		states, seen[int(x.Value)] = append(states, int(x.Value)), true
	}
	if slices.Contains(seen, false) {
		return nil
	}
	return states
}

func meansNever(cell string) bool {
	return slices.Contains([]string{"never", "inf", ".inf", "infinity", "∞"}, strings.TrimPrefix(text.Fold(cell), "+"))
}

// isCalled reports whether a name is the scenario's, or that of its file.
func (s *Scenario) isCalled(name string) bool {
	plain := func(name string) string {
		return strings.Map(func(r rune) rune {
			if unicode.IsSpace(r) || r == '_' {
				return -1
			}
			return r
		}, text.Fold(name))
	}
	file := filepath.Base(cmp.Or(s.Source, s.Name))
	return slices.ContainsFunc([]string{s.Name, file, strings.TrimSuffix(file, filepath.Ext(file))}, func(own string) bool { return plain(own) == plain(name) })
}
