package scenarios

import (
	"fmt"
	"sort"

	"wearsim/scenarios/internal/text"
)

// Reading says how a measured quantity, such as a wind speed, decides the
// environment's state.
type Reading struct {
	// Column is the quantity's name in users' tables.
	Column string `json:"column"`
	// Cuts rise strictly, and are one fewer than the states.
	Cuts []float64 `json:"cuts"`
}

// State returns the index, from 0, of the state in which a reading falls. A
// reading equal to a cut belongs to the state above the cut.
func (r *Reading) State(reading float64) int {
	return sort.Search(len(r.Cuts), func(i int) bool { return r.Cuts[i] > reading })
}

// check returns the field at fault, with a cause and a remedy, or "" for those.
func (r *Reading) check(states int) (field, string) {
	if text.Trim(r.Column) == "" {
		return readingColumn, "the name is empty; give that of the reading's column"
	}
	if states < 2 {
		return readingCuts, "one state needs no reading; remove environment.reading"
	}
	if len(r.Cuts) != states-1 {
		return readingCuts, fmt.Sprintf("the cuts make %d states but the generator has %d; give one cut fewer than there are states", len(r.Cuts)+1, states)
	}
	for i := 1; i < len(r.Cuts); i++ {
		if !(r.Cuts[i] > r.Cuts[i-1]) {
			return readingCuts, fmt.Sprintf("%g does not lie above %g; list the cuts, and the states, from low to high", r.Cuts[i], r.Cuts[i-1])
		}
	}
	return 0, ""
}

func (b *builder) readReading() (err error) {
	hasColumn, hasCuts := b.fields.given(readingColumn), b.fields.given(readingCuts)
	switch {
	case !hasColumn && !hasCuts:
		return nil
	case !hasColumn:
		return faultf(b.fields[readingCuts].at, keys[readingColumn], "the cuts belong to no reading; give its column's name, or remove the cuts")
	case !hasCuts:
		return faultf(b.fields[readingColumn].at, keys[readingCuts], "the reading has no cuts; give them like [2.5, 4], or remove the column")
	}
	r := new(Reading)
	if r.Column, err = b.fields[readingColumn].word(keys[readingColumn]); err != nil {
		return err
	}
	if r.Cuts, err = b.fields[readingCuts].numbers(keys[readingCuts], b.model.Size()-1); err != nil {
		return err
	}
	if at, problem := r.check(b.model.Size()); problem != "" {
		f := faultf(b.fields[at].at, keys[at], "%s", problem)
		f.others = b.overridesOf(generator, transitions)
		return f
	}
	b.out.Reading = r
	return nil
}
