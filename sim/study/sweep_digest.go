package study

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"wearsim/sim/study/internal/store"
)

// summarize reads the points once, checks them against the plan, and sets all
// that follows from them.
func (r *SweepResult) summarize() error {
	plan := r.Plan
	var sum *store.Checksum
	if r.Shard != nil {
		sum = store.NewChecksum()
	}
	search := newCheapestSearch(plan)
	var notes warningDigest
	var gaps gapTally
	r.Finished, r.Failed, r.Expected = 0, 0, r.part().size(plan.Count)
	err := r.records(func(record []byte) error {
		p, err := plan.decodePoint(record)
		if err == nil {
			err = r.checkPoint(p)
		}
		if err == nil && sum != nil {
			// The sum is of the point as it will be written, with this release's members.
			if record, err = json.Marshal(p); err == nil {
				err = sum.Add(record)
			}
		}
		if err != nil {
			return fmt.Errorf("points[%d]: %w", r.Finished, err)
		}
		r.Finished++
		if p.Error != "" {
			r.Failed++
			notes.add(plan, p, "There is no result: "+strings.TrimSuffix(p.Error, ".")+".")
			return nil
		}
		for _, warning := range p.Warnings {
			notes.add(plan, p, warning)
		}
		search.add(p)
		gaps.add(p.Policies, plan.Reference, func() string { return plan.Describe(p.Values) })
		return nil
	})
	if err != nil {
		return err
	}
	r.Cheapest, r.Summary = search.result(), gaps.summaries()
	r.Warnings = slices.Concat(plan.Warnings, notes.sentences())
	if !r.Complete() {
		r.Warnings = append(r.Warnings, fmt.Sprintf("The sweep was stopped after %d of its %d points. The rest did not reach a result, and are left out.", r.Finished, r.Expected))
	}
	if sum != nil {
		text, err := json.Marshal(plan)
		if err != nil {
			return err
		}
		r.Checksum, err = r.checksum(sum, text)
		return err
	}
	return nil
}

// cheapestSearch finds the cheapest point of each policy, in constant memory.
type cheapestSearch struct {
	plan *SweepPlan
	// best has a Point of 0 for a policy that has had no cost yet.
	best []Cheapest
	// rivals holds, for each policy, the lowest that any other point may cost, and
	// errors the solver's largest relative error.
	rivals, errors []float64
	// lowest and highest hold each axis's extremes among the points so far.
	lowest, highest []float64
}

// sameCost is the share within which two exact costs count as equal.
const sameCost = 1e-9

func newCheapestSearch(plan *SweepPlan) *cheapestSearch {
	inf := func(sign, n int) []float64 { return slices.Repeat([]float64{math.Inf(sign)}, n) }
	n := len(plan.Policies)
	return &cheapestSearch{plan, make([]Cheapest, n), inf(1, n), make([]float64, n), inf(1, len(plan.Vary)), inf(-1, len(plan.Vary))}
}

func (c *cheapestSearch) add(p *SweepPoint) {
	for i, a := range c.plan.Vary {
		x := p.Values[a.Key].Number
		c.lowest[i], c.highest[i] = min(c.lowest[i], x), max(c.highest[i], x)
	}
	for k, row := range c.plan.Rows(p) {
		if row.Abandons {
			continue
		}
		c.errors[k] = max(c.errors[k], row.ExactError)
		entry := Cheapest{Policy: c.plan.Policies[k], Point: p.Number, Values: p.Values, Edges: []string{}}
		if row.Exact != nil {
			entry.Cost, entry.Low, entry.High = *row.Exact, *row.Exact, *row.Exact
		} else {
			entry.Cost, entry.Low, entry.High = row.Cost.Mean, row.Cost.Low, row.Cost.High
		}
		if c.best[k].Point == 0 {
			c.best[k] = entry
			continue
		}
		if entry.Cost < c.best[k].Cost {
			entry, c.best[k] = c.best[k], entry
		}
		c.rivals[k] = min(c.rivals[k], entry.Low)
	}
}

func (c *cheapestSearch) result() []Cheapest {
	for k := range c.best {
		best := &c.best[k]
		best.WithinNoise = c.rivals[k] <= best.High*(1+sameCost+2*c.errors[k])
		for i, a := range c.plan.Vary {
			if x := best.Values[a.Key].Number; a.Numeric && a.Count > 1 && (x == c.lowest[i] || x == c.highest[i]) {
				best.Edges = append(best.Edges, a.Key)
			}
		}
	}
	return slices.DeleteFunc(c.best, func(best Cheapest) bool { return best.Point == 0 })
}

// warningDigest counts the points' warnings. It spells out only the first few
// kinds, since each point may have its own.
type warningDigest struct {
	kinds  []warningKind
	others int
}

type warningKind struct {
	text, firstPoint string
	points           int
}

const maxWarningKinds = 8

func (d *warningDigest) add(plan *SweepPlan, p *SweepPoint, text string) {
	switch i := slices.IndexFunc(d.kinds, func(k warningKind) bool { return k.text == text }); {
	case i >= 0:
		d.kinds[i].points++
	case len(d.kinds) < maxWarningKinds:
		d.kinds = append(d.kinds, warningKind{text, plan.Describe(p.Values), 1})
	default:
		d.others++
	}
}

func (d *warningDigest) sentences() []string {
	var sentences []string
	for _, k := range d.kinds {
		where := "At " + k.firstPoint
		if k.points > 1 {
			where = fmt.Sprintf("At %d points, the first being %s", k.points, k.firstPoint)
		}
		sentences = append(sentences, where+": "+k.text)
	}
	if d.others > 0 {
		sentences = append(sentences, fmt.Sprintf("There are %d more warnings and errors; the CSV and JSON formats give each point's own.", d.others))
	}
	return sentences
}
