package exact

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"wearsim/mdp"
	"wearsim/mdp/exact/internal/life"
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
	// next is nil on a schedule.
	next, ever, mean byWearLeft

	mu sync.Mutex // guards gains
	// gains holds the law of the wear that comes in each time that was asked for.
	gains map[float64]*life.Law
}

// byWearLeft is a function of a part's state, and of the wear that it can still take.
type byWearLeft interface {
	entry(state int, left float64) float64
}

// NewOutlook prepares the outlook of all parts of a model.
func NewOutlook(m *mdp.Model) (*Outlook, error) {
	m, err := m.Checked()
	if err != nil {
		return nil, err
	}
	n := m.Size()
	o := &Outlook{model: m, gains: map[float64]*life.Law{}}
	wears := make([]bool, n)
	for i, rate := range m.WearRates {
		wears[i] = rate > 0
	}
	for _, mayWear := range reaches(m, wears) {
		o.spared = append(o.spared, !mayWear)
	}
	o.maySurvive = reaches(m, o.spared)

	smooth, mix := withoutScatter(m)
	var c *curve
	if !m.Inspections().Scheduled() {
		// The next inspection ends the wait for a failure, and with coupled timing
		// it comes before any move.
		inspected := slices.Repeat([]float64{m.Inspections().Rate}, n)
		if c, err = firstPassage(smooth, func(_, _ int) bool { return m.Timing == mdp.Independent }, inspected, 1, 0); err != nil {
			return nil, err
		}
		o.next = mix(c)
	}
	// Stopping in the spared states, at any rate, makes their equations regular.
	stopped := make([]float64, n)
	for i, spared := range o.spared {
		if spared {
			stopped[i] = m.Inspections().Rate
		}
	}
	always := func(_, _ int) bool { return true }
	if c, err = firstPassage(smooth, always, stopped, 1, 0); err != nil {
		return nil, err
	}
	o.ever = mix(c)
	if c, err = firstPassage(smooth, always, stopped, 0, 1); err != nil {
		return nil, err
	}
	o.mean = mix(c)
	return o, nil
}

// FailsBeforeInspection returns the chance that the part fails by the next
// inspection. With a list of intervals, that is after the shortest.
func (o *Outlook) FailsBeforeInspection(state int, wear float64) float64 {
	switch {
	case o.failed(wear):
		return 1
	case o.next == nil:
		chance, _ := o.FailsWithin(state, wear, o.model.Inspections().Mean()) // the model's own interval is a good time
		return chance
	}
	return max(0, min(o.next.entry(state, o.left(wear)), 1))
}

// FailsWithin returns the chance that the part fails within a time > 0. It is
// good to about 1e-6, and to 1e-3 at a corner of a law with little scatter. The
// first call for each time does most of the work.
func (o *Outlook) FailsWithin(state int, wear, time float64) (float64, error) {
	if !(time > 0) || math.IsInf(time, 1) {
		return 0, fmt.Errorf("there is no chance of failing within a time of %g; give a finite time above 0", time)
	}
	if o.failed(wear) {
		return 1, nil
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	m := o.model
	if o.gains[time] == nil {
		inverter := life.NewInverter(life.WearByTime(m.Generator, m.WearRates, m.WearScatter), time, 0.01)
		o.gains[time] = inverter.Law(life.Cells, steadyWithin(m, time)(time), nil)
	}
	return o.gains[time].Tail(state, o.left(wear)-mdp.Slack*m.WearLimit), nil
}

func (o *Outlook) failed(wear float64) bool { return mdp.Reached(wear, o.model.WearLimit) }

// EverFails returns the chance that the part fails at all. It is exactly 1
// unless the environment can come to rest among states with no wear.
func (o *Outlook) EverFails(state int, wear float64) float64 {
	if o.failed(wear) || !o.maySurvive[state] {
		return 1
	}
	return max(0, min(o.ever.entry(state, o.left(wear)), math.Nextafter(1, 0)))
}

// MeanLife returns the mean of the remaining life, which is +Inf if the part may
// never fail.
func (o *Outlook) MeanLife(state int, wear float64) float64 {
	switch {
	case o.failed(wear):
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
