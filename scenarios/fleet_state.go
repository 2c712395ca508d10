package scenarios

import (
	"fmt"
	"math"
	"slices"

	"wearsim/scenarios/internal/records"
	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/sheet"
)

// fleetStates finds the state of each row of a fleet: by name, by number, or
// from a raw reading.
type fleetStates struct {
	names  []string
	finder *sheet.States
	// cuts is nil if the scenario has no reading.
	cuts *Reading
	// state and reading are nil where the file lacks them.
	state, reading *sheet.Column
	readings       []float64
	// numbersAreReadings says what a number in the state column is.
	numbersAreReadings bool
	warnings           []string
}

// hasOwnColumn reports whether a reading's column is other than those that every fleet has.
func (r *Reading) hasOwnColumn() bool {
	return r != nil && !slices.Contains([]string{"state", "unit", "part", "wear"}, text.Fold(r.Column))
}

func fleetStateWants(states int, r *Reading) []sheet.Want {
	state := sheet.Want{Names: []string{"state"}, Optional: states == 1 || r.hasOwnColumn()}
	if !state.Optional {
		state.Also = []string{"environment", "environment state", "regime", "operating state", "operating mode", "zustand"}
	}
	if r.hasOwnColumn() {
		return []sheet.Want{state, {Names: []string{r.Column}, Optional: true}}
	}
	return []sheet.Want{state}
}

func newFleetStates(t *sheet.Table, names []string, r *Reading, o sheet.Options) (*fleetStates, error) {
	s := &fleetStates{names: names, finder: sheet.NewStates(names), cuts: r, state: t.Column("state")}
	if r.hasOwnColumn() {
		if s.reading = t.Column(r.Column); s.reading == nil && s.state == nil {
			return nil, fmt.Errorf(`%s: there is no column "state" or %s among: %s; give each part's state, or the reading that decides it, and name its column with %s`,
				t.File, text.Quote(r.Column), text.List(t.Header), o.Hint("Map", r.Column+"=HEADER"))
		}
	}
	s.numbersAreReadings = r != nil && text.Fold(r.Column) == "state"
	return s, nil
}

// numberIn returns the number in a cell, if it holds one. The column may be nil.
func numberIn(c *sheet.Column, i int) (float64, bool) {
	if c == nil || c.Missing(i) {
		return 0, false
	}
	x, _, err := c.Quantity(i)
	return x, err == nil
}

// looksNumeric spares the state column's names the cost of failing to parse.
func looksNumeric(cell string) bool {
	return cell != "" && cell[len(cell)-1] >= '0' && cell[len(cell)-1] <= '9' && (cell[0] < 'A' || cell[0] > 'z')
}

// stateNumber returns the number in row i's state cell, if it holds one.
func (s *fleetStates) stateNumber(i int) (float64, bool) {
	if s.state == nil || !looksNumeric(s.state.Text(i)) || records.SaysNoData(s.state.Text(i)) {
		return 0, false
	}
	return numberIn(s.state, i)
}

// named reports whether row i names a state in words.
func (s *fleetStates) named(i int) bool {
	if _, numeric := s.stateNumber(i); numeric || s.state == nil {
		return false
	}
	_, err := s.finder.Find(s.state.Text(i))
	return err == nil
}

// given reports whether row i has anything that could decide a state.
func (s *fleetStates) given(i int) bool {
	_, numbered := s.stateNumber(i)
	_, measured := numberIn(s.reading, i)
	return numbered || measured || s.named(i)
}

// prepare reads the readings, once the table holds only parts.
func (s *fleetStates) prepare(t *sheet.Table, o sheet.Options) error {
	if err := s.settleNumbers(t.Len()); err != nil || s.reading == nil {
		return err
	}
	cuts := s.cuts.Cuts
	readings, err := records.Read(t, s.reading, records.Scale{Landmarks: cuts}, o)
	if err != nil {
		return err
	}
	s.readings, s.warnings = readings.Values, append(s.warnings, readings.Warnings...)

	// A share against cuts in percent, or the reverse, puts every part in one state.
	low, high := math.Inf(1), 0.0
	for _, x := range s.readings {
		if x > 0 {
			low, high = min(low, x), max(high, x)
		}
	}
	if top := cuts[len(cuts)-1]; high > 0 && (high <= 1 && cuts[0] >= 10 || top > 0 && low > 10*top) {
		s.warnings = append(s.warnings, fmt.Sprintf("%s, column %s: the readings, from %g to %g, are of another size than the scenario's cuts, from %g to %g; check that both are in one unit",
			t.File, text.Quote(s.reading.Header), low, high, cuts[0], top))
	}
	return nil
}

// settleNumbers decides whether numbers in the state column are states or
// readings. With cuts at 4 and 7, a 3 could be the highest state or the lowest.
func (s *fleetStates) settleNumbers(rows int) error {
	if s.cuts == nil || s.state == nil || s.reading != nil || s.numbersAreReadings {
		return nil
	}
	numbers, strangers, firstStranger, firstDoubt := 0, 0, -1, -1
	for i := range rows {
		x, ok := s.stateNumber(i)
		if !ok {
			continue
		}
		numbers++
		if state, err := s.finder.Find(s.state.Text(i)); err != nil {
			if strangers++; strangers == 1 {
				firstStranger = i
			}
		} else if firstDoubt < 0 && state != s.cuts.State(x) {
			firstDoubt = i
		}
	}
	column := text.Quote(s.cuts.Column)
	switch {
	case 2*strangers > numbers: // a few might be typing errors
		s.numbersAreReadings = true
		s.warnings = append(s.warnings, s.state.Errorf(firstStranger, "%s is no state, so all numbers in this column were taken as readings; name the column %s to say so",
			s.state.Text(firstStranger), column).Error())
	case strangers > 0:
		return s.state.Errorf(firstStranger, "there is no state %s; if the column holds readings, name it %s, and if not, use one of: %s",
			text.Quote(s.state.Text(firstStranger)), column, text.List(s.names))
	case firstDoubt >= 0:
		x, _ := s.stateNumber(firstDoubt)
		state, _ := s.finder.Find(s.state.Text(firstDoubt))
		cell, measured := text.Bare(s.state.Text(firstDoubt)), text.Quote(s.names[s.cuts.State(x)])
		// States with no other names than numbers could not be given in any other way.
		if !looksNumeric(s.names[state]) {
			return s.state.Errorf(firstDoubt, "%s is ambiguous: as a state's number it means %s, and as a reading %s; write the states' names, or name the column %s",
				cell, text.Quote(s.names[state]), measured, column)
		}
		s.warnings = append(s.warnings, s.state.Errorf(firstDoubt, "%s was taken as a state's name, like the rest of the column; if these are readings, name the column %s", cell, column).Error())
	}
	return nil
}

// read returns row i's state, or −1 if it gives none.
func (s *fleetStates) read(i int) (state int, err error) {
	state = -1
	if len(s.names) == 1 {
		state = 0
	}
	if s.state != nil {
		cell := s.state.Text(i)
		switch {
		case s.state.Missing(i) && !slices.Contains(s.names, cell): // a state may be called NA
		case s.numbersAreReadings && looksNumeric(cell) && !s.named(i) && !records.SaysNoData(cell):
			x, err := s.state.Rounded(i)
			return s.cuts.State(x.Value), err
		default:
			found, err := s.finder.Find(cell)
			if err == nil {
				state = found
			} else if !records.SaysNoData(cell) {
				return 0, s.state.Errorf(i, "%w", err)
			}
		}
	}
	if s.reading == nil || math.IsNaN(s.readings[i]) {
		return state, nil
	}
	measured := s.cuts.State(s.readings[i])
	if state >= 0 && state != measured {
		return 0, s.reading.Errorf(i, "%g lies in state %s, which conflicts with the row's state %s; correct one, or remove one of the two columns",
			s.readings[i], text.Quote(s.names[measured]), text.Quote(s.names[state]))
	}
	return measured, nil
}
