package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"wearsim/scenarios"
	"wearsim/scenarios/fit/internal/markov"
	"wearsim/scenarios/internal/records"
	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/sheet"
)

// environment is a log whose values have become states.
type environment struct {
	*log
	names   []string
	reading *scenarios.Reading
	series  []markov.Series // one for each track
	// groups gives tracks that are copies of each other the same number, and
	// copies is how many times the average row occurs.
	groups []int
	copies float64
	// step is the median time between rows, and one above gap is a gap.
	step, gap float64
	gaps      int
	even      bool // whether most rows are one step apart
}

// stateColumn returns the name of the environment's column.
func (o *Options) stateColumn() string { return cmp.Or(o.Column, "state") }

// environmentRequest asks for the files of the environment's log.
func environmentRequest(o Options) (sheet.Request, error) {
	state, unit := sheet.Want{Names: []string{o.stateColumn()}}, records.Unit(true)
	if slices.Contains(slices.Concat(unit.Names, timeColumn.Names), text.Fold(o.Column)) {
		return sheet.Request{}, fmt.Errorf("Options.Column: %s says when or where a row was taken; name the column of states or of a reading", text.Quote(o.Column))
	}
	if state.Remedy = "give one of them as " + o.Tables.Hint("Column", "NAME"); o.Column == "" {
		state.Remedy = fmt.Sprintf("name a column of states with %s, and cut a reading with %s or %s", o.Tables.Hint("Column", "NAME"), o.Tables.Hint("Cuts", "A,B"), o.Tables.Hint("States", "N"))
	}
	return sheet.Request{Paths: paths(o.Environment, o.MoreEnvironment), Wants: []sheet.Want{timeColumn, state, unit}}, nil
}

// readValues reads the states or the readings. The names are environment.states, or nil.
func (e *environment) readValues(files []*logFile, o Options, names []string) (err error) {
	if e.names = names; o.cutsReading() {
		_, err = readNumbers(files, records.Scale{Landmarks: o.Cuts}, o.Tables)
	} else {
		e.names, err = namedStates(files, names, o.Tables)
	}
	return err
}

// finish turns the sorted log into series of states.
func (e *environment) finish(o Options, listed bool) error {
	if o.cutsReading() {
		if err := e.cut(o.stateColumn(), o); err != nil {
			return err
		}
	}
	if err := e.assignStates(listed); err != nil {
		return err
	}
	e.findCopies()
	e.findGaps(o.EveryChange)
	return nil
}

// readings returns the values of the rows that are used, sorted.
func (e *environment) readings() []float64 {
	all := make([]float64, 0, e.Rows)
	for _, tr := range e.tracks {
		all = append(all, tr.values...)
	}
	all = slices.DeleteFunc(all, math.IsNaN)
	slices.Sort(all)
	return all
}

func (e *environment) cut(column string, o Options) (err error) {
	e.reading = &scenarios.Reading{Column: column, Cuts: slices.Clone(o.Cuts)}
	if o.States != 0 {
		if e.reading.Cuts, err = equalCuts(e.readings(), o.States); err != nil {
			return fmt.Errorf("%s, column %s: %w", e.File, text.Quote(column), err)
		}
	}
	n := len(e.reading.Cuts) + 1
	if e.names == nil {
		e.names = levelNames(n)
	}
	if len(e.names) != n {
		return fmt.Errorf("Options.Set environment.states: there are %d names but the reading is cut into %d states; give one for each, from low to high", len(e.names), n)
	}
	return nil
}

// assignStates fills the series, and sees that each state occurs in them.
func (e *environment) assignStates(listed bool) error {
	seen, spans := make([]bool, len(e.names)), false
	for _, tr := range e.tracks {
		states := make([]uint8, len(tr.values))
		for n, value := range tr.values {
			switch {
			case math.IsNaN(value):
				states[n] = markov.Unknown
				continue
			case e.reading != nil:
				states[n] = uint8(e.reading.State(value))
			default:
				states[n] = uint8(value)
			}
			seen[states[n]], spans = true, spans || n < len(states)-1
		}
		e.series = append(e.series, markov.Series{Times: tr.times, States: states})
	}
	switch i := slices.Index(seen, false); {
	case !spans:
		return fmt.Errorf("%s: no row with a state is followed by a later one; fill in the states", e.File)
	case i < 0:
		return nil
	case e.reading != nil:
		all := e.readings()
		remedy := "move the cuts, or let Options.States=N place them"
		if slices.ContainsFunc(e.warnings, func(warning string) bool { return strings.Contains(warning, "a usual code") }) {
			remedy += "; if the numbers that were left out as codes for no reading were measured, give Options.Missing=none"
		}
		return fmt.Errorf("%s: no reading falls in state %s, since %s runs from %g to %g and is cut at %s; %s",
			e.File, text.Quote(e.names[i]), text.Quote(e.reading.Column), all[0], all[len(all)-1], numberList(e.reading.Cuts), remedy)
	case listed:
		return fmt.Errorf("%s: no row is in state %s, so nothing can be fitted for it; take it out of environment.states", e.File, text.Quote(e.names[i]))
	default:
		return fmt.Errorf("%s: state %s occurs only in rows with no time or no unit; complete those rows, or remove them", e.File, text.Quote(e.names[i]))
	}
}

// findCopies finds the units whose logs repeat each other, as when one weather
// record is pasted in for every part on a site. Counted as independent, they
// would make the intervals too narrow.
func (e *environment) findCopies() {
	// Independent logs hardly ever share this many changes, and all that follows.
	type opening [10][2]float64
	byLength := make([]int, len(e.tracks))
	for u := range byLength {
		byLength[u] = u
	}
	slices.SortStableFunc(byLength, func(a, b int) int { return len(e.tracks[b].times) - len(e.tracks[a].times) })

	e.groups = make([]int, len(e.tracks))
	longest, members := map[opening]int{}, make([]int, len(e.tracks))
	var rows, weighted float64
	for _, u := range byLength {
		tr := e.tracks[u]
		var key opening
		changes := 0
		for n := 1; n < len(tr.values) && changes < len(key); n++ {
			if cmp.Compare(tr.values[n], tr.values[n-1]) != 0 && !math.IsNaN(tr.values[n]) {
				key[changes] = [2]float64{tr.times[n], tr.values[n]}
				changes++
			}
		}
		e.groups[u] = u
		if original, ok := longest[key]; !ok && changes == len(key) {
			longest[key] = u
		} else if n := len(tr.times); ok && slices.Equal(tr.times, e.tracks[original].times[:n]) && slices.Equal(e.series[u].States, e.series[original].States[:n]) {
			e.groups[u] = original
		}
		// A row that k logs share weighs k² in a variance: 1 + 3 + … + (2k−1).
		members[e.groups[u]]++
		rows += float64(len(tr.times))
		weighted += float64(len(tr.times) * (2*members[e.groups[u]] - 1))
	}
	if e.copies = weighted / rows; e.copies > 1.05 {
		distinct := len(slices.DeleteFunc(members, func(n int) bool { return n == 0 }))
		e.notef("the %d units share %s, so the intervals count each copied row once", len(e.tracks), count(distinct, "distinct log"))
	}
}

func (e *environment) findGaps(everyChange bool) {
	var sample []float64
	stride, n := e.Rows/20011+1, 0
	for _, tr := range e.tracks {
		for ; n+1 < len(tr.times); n += stride {
			sample = append(sample, tr.times[n+1]-tr.times[n])
		}
		n -= len(tr.times) - 1
	}
	slices.Sort(sample)
	e.step, e.gap = sample[len(sample)/2], math.Inf(1)
	e.even = sample[len(sample)/8] > 0.85*e.step && sample[len(sample)*3/4] < 1.15*e.step
	if everyChange {
		return
	}
	// In an even log one missed row is a gap. Among random times, a step of 20
	// medians comes once in a million.
	if e.gap = 20 * e.step; e.even {
		e.gap = 1.5 * e.step
	}
	longest, row := 0.0, int32(0)
	for _, tr := range e.tracks {
		for n := 1; n < len(tr.times); n++ {
			if step := tr.times[n] - tr.times[n-1]; step > e.gap {
				if e.gaps++; step > longest {
					longest, row = step, tr.rows[n]
				}
			}
		}
	}
	if e.gaps > 0 {
		e.notef("%s, where the usual step is %.4g; the longest, of %.4g, ends in row %s", count(e.gaps, "gap"), e.step, longest, e.number(row))
	}
}

// covered returns the series as far as they vouch for the state. In an even log
// a row stands for the step that it begins, and so does the last.
func (e *environment) covered() []markov.Series {
	series := slices.Clone(e.series)
	for u, s := range series {
		if last := len(s.Times) - 1; e.even && s.Times[last]+e.step > s.Times[last] {
			series[u] = markov.Series{Times: append(s.Times, s.Times[last]+e.step), States: append(slices.Clip(s.States), s.States[last])}
		}
	}
	return series
}
