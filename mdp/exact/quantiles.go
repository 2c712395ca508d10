package exact

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"wearsim/mdp"
	"wearsim/mdp/exact/internal/life"
)

const (
	// leastTail is how near to 0 or 1 a level may be.
	leastTail = 1e-6
	// bendTolerance is how far, relative to itself, a quantile may lie from the
	// straight line between its neighbours before the table gets more knots there.
	bendTolerance = 1e-3
)

// Quantiles is a table of quantiles of the remaining life, for any state and
// wear. It is safe for concurrent use.
type Quantiles struct {
	// Error estimates the largest error of a quantile, relative to it. It is
	// about 0.002, and more only where the model is too stiff or too large for
	// that. Where a quantile leaps as the wear changes, the error holds for a
	// part whose distance to the limit differs by at most 0.05%.
	Error float64

	outlook *Outlook
	// columns has one entry for each level of the first state, then the second, ….
	columns []*column
}

// column is one quantile from one state, against the wear that is left.
type column struct {
	state int
	level float64
	knots []knot
}

type knot struct{ left, time float64 }

// Quantiles tabulates the remaining life at the given levels, each between 1e-6
// and 1−1e-6. One call for several levels is much cheaper than one for each.
//
// The work grows with the cube of the number of states. With more than 32, or
// when the table would take a minute, Quantiles returns an error; the Outlook's
// other answers still hold.
func (o *Outlook) Quantiles(levels ...float64) (*Quantiles, error) {
	m, tail := o.model, 0.5
	for _, level := range levels {
		if !(level >= leastTail && level <= 1-leastTail) {
			return nil, fmt.Errorf("there is no quantile of the remaining life at the level %g; give a level from %g to %g", level, leastTail, 1-leastTail)
		}
		tail = min(tail, level, 1-level)
	}
	if m.Size() > life.MaxStates {
		return nil, fmt.Errorf("quantiles of the remaining life are limited to %d states, and the model has %d; merge states, or use the mean", life.MaxStates, m.Size())
	}

	q := &Quantiles{Error: bendTolerance, outlook: o}
	for state := range m.Size() {
		for _, level := range levels {
			q.columns = append(q.columns, &column{state: state, level: level})
		}
	}
	tabulate := q.tabulateByWear
	if m.WearScatter > 0 {
		tabulate = q.tabulateByTime
	}
	if err := tabulate(slices.DeleteFunc(slices.Clone(q.columns), func(c *column) bool { return o.spared[c.state] }), tail); err != nil {
		return nil, err
	}
	return q, nil
}

// tabulateByWear fills the table of a model with no scatter.
func (q *Quantiles) tabulateByWear(open []*column, tail float64) (err error) {
	m := q.outlook.model
	t := &tabulator{Quantiles: q, inverter: life.NewInverter(life.TimeByWear(m.Generator, m.WearRates), m.WearLimit, tail), tail: tail}
	if t.steady, err = steadyChance(m, m.WearRates, m.WearLimit); err != nil {
		return err
	}
	// A part that is nearer to the limit than the last band has reached it.
	for t.top = m.WearLimit; len(open) > 0 && t.top > m.WearLimit*mdp.Slack; t.top /= 2 {
		if open, err = t.band(open); err != nil {
			return err
		}
	}
	for _, c := range t.columns {
		slices.SortFunc(c.knots, func(a, b knot) int { return cmp.Compare(a.left, b.left) })
	}
	return nil
}

// At returns the quantile at each level, for a part with this state and wear: the
// least time by which it has failed with at least that chance. It is +Inf where
// the chance of ever failing is not above the level.
func (q *Quantiles) At(state int, wear float64) []float64 {
	m := q.outlook.model
	times := make([]float64, len(q.columns)/m.Size())
	if q.outlook.failed(wear) {
		return times
	}
	ever := q.outlook.EverFails(state, wear)
	for k, c := range q.columns[state*len(times):][:len(times)] {
		times[k] = math.Inf(1)
		if ever > c.level {
			times[k] = c.at(q.outlook.left(wear))
		}
	}
	return times
}

func (c *column) at(left float64) float64 {
	k := sort.Search(len(c.knots)-1, func(k int) bool { return c.knots[k].left >= left })
	if k == 0 {
		return c.knots[0].time
	}
	lo, hi := c.knots[k-1], c.knots[k]
	if math.IsInf(hi.time, 1) || math.IsInf(lo.time, 1) {
		return lo.time
	}
	if left > hi.left { // the chance of ever failing is barely above the level
		return hi.time
	}
	return lo.time + (hi.time-lo.time)*((left-lo.left)/(hi.left-lo.left))
}

// steadyChance returns the chance that a part keeps its present wear rate while
// a clock that runs at the given pace advances by up to span. That is the one
// atom of its life.
func steadyChance(m *mdp.Model, pace []float64, span float64) (*curve, error) {
	clock := *m
	clock.WearRates, clock.WearLimit, clock.WearScatter = pace, span, 0
	same := func(i, j int) bool { return m.WearRates[i] == m.WearRates[j] }
	stop := make([]float64, m.Size())
	for i, row := range m.Generator {
		if pace[i] == 0 {
			stop[i] = m.Inspections().Rate // any rate gives a chance of 0
		}
		for j, rate := range row {
			if !same(i, j) {
				stop[i] += rate
			}
		}
	}
	return firstPassage(&clock, same, stop, 1, 0)
}

// tabulator fills a table, in bands that each halve the wear that is left.
type tabulator struct {
	*Quantiles
	inverter *life.Inverter
	steady   *curve
	tail     float64
	// top is the most wear that is left in the current band.
	top float64
}

// span is a column with its quantiles at the two ends of a range of cells.
type span struct {
	*column
	lo, hi float64
}

// band adds the knots from top down to top/2, and returns the columns that need more.
func (t *tabulator) band(open []*column) ([]*column, error) {
	defer t.inverter.NextBand()
	rates := t.outlook.model.WearRates
	spans := make([]span, len(open))
	top, bottom := t.place(life.Cells, nil), t.place(life.Cells/2, nil)
	for k, c := range open {
		s := span{column: c}
		var err error
		if len(c.knots) > 0 {
			s.hi = slices.MinFunc(c.knots, func(a, b knot) int { return cmp.Compare(a.left, b.left) }).time
		} else if s.hi, err = t.addKnot(c, top, math.Inf(1)); err != nil {
			return nil, err
		}
		if s.lo, err = t.addKnot(c, bottom, s.hi*0.6); err != nil {
			return nil, err
		}
		spans[k] = s
	}
	if err := t.refine(spans, bottom.law, life.Cells/2, life.Cells); err != nil {
		return nil, err
	}

	// A part in a wearing state ends on the line time = left/rate. From an idle
	// one the quantile levels off, once few parts change their rate again.
	settled := true
	for i, atom := range top.atoms {
		settled = settled && (rates[i] == 0 || atom > 0.9)
	}
	open = open[:0]
	for _, s := range spans {
		switch {
		case bottom.decides(s.column):
			s.knots = append(s.knots, knot{0, 0})
		case rates[s.state] > 0 || !settled || math.IsInf(s.lo, 1) && !math.IsInf(s.hi, 1) || s.hi-s.lo > s.lo*bendTolerance/2:
			open = append(open, s.column)
		}
	}
	return open, nil
}

// refine adds a knot in the middle of a range of cells, and goes on with each
// half for the columns that bend.
func (t *tabulator) refine(spans []span, atLo *life.Law, lo, hi int) error {
	if len(spans) == 0 || hi-lo < 2 {
		return nil
	}
	middle := t.place((lo+hi)/2, atLo)
	var below, above []span
	for _, s := range spans {
		line := (s.lo + s.hi) / 2
		time, err := t.addKnot(s.column, middle, line)
		if err != nil {
			return err
		}
		straight := time == line || math.Abs(time-line) <= bendTolerance*min(time, line)
		if math.IsInf(line, 1) {
			straight = math.IsInf(s.lo, 1)
		}
		if !straight || hi-lo > life.Cells/8 {
			below, above = append(below, span{s.column, s.lo, time}), append(above, span{s.column, time, s.hi})
		}
	}
	if err := t.refine(below, atLo, lo, (lo+hi)/2); err != nil {
		return err
	}
	return t.refine(above, middle.law, (lo+hi)/2, hi)
}

// place is one amount of wear that is left.
type place struct {
	left  float64
	atoms []float64
	law   *life.Law
}

func (t *tabulator) place(cells int, less *life.Law) place {
	m := t.outlook.model
	p := place{left: t.top * (float64(cells) / life.Cells), atoms: make([]float64, m.Size())}
	for i := range p.atoms {
		p.atoms[i] = t.steady.entry(i, p.left)
	}
	p.law = t.inverter.Law(cells, p.atoms, less)
	return p
}

// decides reports whether the atom is so heavy that it must be the quantile.
func (p place) decides(c *column) bool { return p.atoms[c.state] > max(c.level, 1-c.level) }

func (t *tabulator) addKnot(c *column, p place, guess float64) (float64, error) {
	o, m := t.outlook, t.outlook.model
	time := p.left / m.WearRates[c.state]
	switch {
	case p.decides(c):
	case o.ever.entry(c.state, p.left) <= c.level+1e-4*t.tail: // any nearer, and the series could not tell
		time = math.Inf(1)
	default:
		if math.IsInf(guess, 1) { // the mean up to failure or rest is finite
			guess = o.mean.entry(c.state, p.left) + p.left/slices.Max(m.WearRates)
		}
		var uncertainty float64
		var err error
		if time, uncertainty, err = p.law.Quantile(c.state, c.level, guess, 0, math.Inf(1)); err != nil {
			return 0, err
		}
		t.Error = max(t.Error, uncertainty+bendTolerance)
	}
	c.knots = append(c.knots, knot{p.left, time})
	return time, nil
}
