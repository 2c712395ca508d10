package report

import (
	"slices"

	"wearsim/mdp"
	"wearsim/report/internal/show"
	"wearsim/sim/study"
)

// inspectionAdvice returns a sentence to follow the rule for replacing, or "".
func inspectionAdvice(s *study.Solution) string {
	switch {
	case s.Intervals != nil:
		return " Then set the next inspection by the table below."
	case s.Scenario.Model.Inspections().Scheduled():
		return " Inspect " + show.Inspections(s.Scenario) + "."
	}
	return ""
}

// intervalTable is the whole policy as a technician would look it up: by state
// and reading, whether to replace and when to come back.
func intervalTable(prefix string, s *study.Solution) Table {
	u, g := s.Scenario.Units, show.GaugeOf(s.Scenario)
	var rows [][]Cell
	for i, name := range s.States {
		if i > 0 {
			rows = append(rows, nil)
		}
		stretches := show.Stretches(s, i)
		spell := readingSpeller(g, stretches)
		for _, stretch := range stretches {
			part := spell(stretch.From) + " to " + spell(stretch.To)
			if stretch.From == stretch.To {
				part = "new"
			}
			rows = append(rows, []Cell{Text(name), Text(part), Text("keep"), Text(show.Duration(u, stretch.Interval))})
		}
		rows = append(rows, []Cell{Text(name), Text(spell(s.Thresholds[i]) + " and " + g.Beyond()), Text("replace"), Text(show.Duration(u, s.FirstIntervals[i]))})
	}
	t := Table{
		Title:   capitalized(prefix + "when to inspect next"),
		Columns: slices.Concat(textColumns("State", g.Heading(), "Action"), numericColumns("Next inspection in")),
		Rows:    slices.Values(rows),
		Notes:   []string{"Look up today's state and " + g.Noun() + ". On the border of two rows, take the later one."},
	}
	if len(s.States) == 1 {
		title := t.Title
		t = pickColumns(t, func(i int) bool { return i > 0 })
		t.Title, t.Notes = title, []string{"On the border of two rows, take the later one."}
	}
	return t
}

// readingSpeller uses as few digits as tell the two ends of each stretch apart.
func readingSpeller(g show.Gauge, stretches []show.Stretch) func(float64) string {
	digits := 3
	spell := func(reading float64) string { return g.Spell(reading, digits) }
	blurred := func(s show.Stretch) bool { return s.From != s.To && spell(s.From) == spell(s.To) }
	for digits < 9 && slices.ContainsFunc(stretches, blurred) {
		digits++
	}
	return spell
}

// intervalAt returns an empty cell where there is no list, or the part is replaced.
func intervalAt(s *study.Solution, state int, reading float64) (interval Cell) {
	g := s.Scenario.Gauge()
	wear := g.Wear(reading)
	if wear > 0 && mdp.Reached(wear, g.Wear(s.Thresholds[state])) {
		return Cell{}
	}
	for _, stretch := range show.Stretches(s, state) {
		if mdp.Reached(wear, g.Wear(stretch.From)) {
			interval = Number(stretch.Interval)
		}
	}
	return interval
}
