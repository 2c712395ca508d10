package exact

import (
	"math"
	"slices"

	"wearsim/mdp"
)

// Outlook says what lies ahead of a part that is left alone, from an inspection
// that shows its state (numbered from 0) and its wear. Nothing is discounted.
// The part's remaining life is the time until its wear reaches the limit; that
// has the same law under both timings.
//
// A part at or past the limit has failed: its chances are 1 and its life is 0. A
// wear below 0, or NaN, counts as 0. An Outlook is safe for concurrent use.
type Outlook struct {
	model *mdp.Model
	// spared marks the states from which no wear can ever come, and maySurvive
	// those that can reach one.
	spared, maySurvive []bool
	next, ever, mean   *curve
}

// NewOutlook prepares the outlook of all parts of a model.
func NewOutlook(m *mdp.Model) (*Outlook, error) {
	m, err := m.Checked()
	if err != nil {
		return nil, err
	}
	n := m.Size()
	o := &Outlook{model: m}
	wears := make([]bool, n)
	for i, rate := range m.WearRates {
		wears[i] = rate > 0
	}
	for _, mayWear := range reaches(m, wears) {
		o.spared = append(o.spared, !mayWear)
	}
	o.maySurvive = reaches(m, o.spared)

	// The next inspection ends the wait for a failure, and with coupled timing
	// it comes before any move.
	inspected := slices.Repeat([]float64{m.Inspections().Rate}, n)
	if o.next, err = firstPassage(m, func(_, _ int) bool { return m.Timing == mdp.Independent }, inspected, 1, 0); err != nil {
		return nil, err
	}
	// Stopping in the spared states, at any rate, makes their equations regular.
	stopped := make([]float64, n)
	for i, spared := range o.spared {
		if spared {
			stopped[i] = m.Inspections().Rate
		}
	}
	always := func(_, _ int) bool { return true }
	if o.ever, err = firstPassage(m, always, stopped, 1, 0); err != nil {
		return nil, err
	}
	if o.mean, err = firstPassage(m, always, stopped, 0, 1); err != nil {
		return nil, err
	}
	return o, nil
}

// FailsBeforeInspection returns the chance that the next inspection finds the
// part failed.
func (o *Outlook) FailsBeforeInspection(state int, wear float64) float64 {
	if wear >= o.model.WearLimit {
		return 1
	}
	return max(0, min(o.next.entry(state, o.left(wear)), 1))
}

// EverFails returns the chance that the part fails at all. It is exactly 1
// unless the environment can come to rest among states with no wear.
func (o *Outlook) EverFails(state int, wear float64) float64 {
	if wear >= o.model.WearLimit || !o.maySurvive[state] {
		return 1
	}
	return max(0, min(o.ever.entry(state, o.left(wear)), math.Nextafter(1, 0)))
}

// MeanLife returns the mean of the remaining life, which is +Inf if the part may
// never fail.
func (o *Outlook) MeanLife(state int, wear float64) float64 {
	switch {
	case wear >= o.model.WearLimit:
		return 0
	case o.maySurvive[state]:
		return math.Inf(1)
	}
	return max(0, o.mean.entry(state, o.left(wear)))
}

// left returns the wear that a working part can still take.
func (o *Outlook) left(wear float64) float64 {
	if wear > 0 {
		return o.model.WearLimit - wear
	}
	return o.model.WearLimit
}

// reaches marks the states from which the environment can reach a marked one.
func reaches(m *mdp.Model, marked []bool) []bool {
	found := slices.Clone(marked)
	var queue []int
	for j, is := range marked {
		if is {
			queue = append(queue, j)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for i, row := range m.Generator {
			if !found[i] && row[queue[0]] > 0 {
				found[i] = true
				queue = append(queue, i)
			}
		}
	}
	return found
}
