package chart

import (
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"wearsim/report/internal/show"
	"wearsim/sim"
	"wearsim/sim/study"
)

// Budget draws the fan of a forecast's cost, as it adds up from today.
func Budget(b *study.Budget) Panel {
	return fan(b, "budget", "cost", b.Scenario.Units.Cost, func(t sim.RunningTotal) sim.Range { return t.Cost })
}

// Spares draws the fan of the spares that a forecast uses.
func Spares(b *study.Budget) Panel {
	return fan(b, "spares", "spares used", "", func(t sim.RunningTotal) sim.Range { return t.Spares })
}

func fan(b *study.Budget, name, what, unit string, amount func(sim.RunningTotal) sim.Range) Panel {
	return Panel{
		Name:    name,
		Title:   what + " from today on",
		Caption: "At each time, the total so far lies in the band nine times in ten. The band shows what may happen, and not the error of the simulation.",
		height:  3.4 * vg.Inch,
		draw: func(c draw.Canvas) {
			band, mean, median := faded(blue, 0x40), stroke(blue, 1.5), stroke(vermilion, 1, 4, 2)
			c = drawLegend(c, []key{
				{"what may happen, from 5% to 95%", pen{marker: glyph(band, 5, draw.BoxGlyph{})}}, {"mean", pen{line: mean}}, {"median", pen{line: median}},
			})
			totals := slices.DeleteFunc(slices.Clone(b.Running), func(t sim.RunningTotal) bool {
				return !drawable(t.Time, true) || !drawable(amount(t).Q95, false) || !drawable(amount(t).Mean, false)
			})
			clock, length := show.CalendarUnit(b.Scenario.Units, b.Horizon, 4)
			times, amounts := extent{filled: true}, extent{filled: true}
			for _, t := range totals {
				times.include(t.Time / length)
				amounts.include(amount(t).Q95, amount(t).Mean)
			}
			if amounts.high == 0 {
				amounts.high = 1
			}
			p := newPlot(c.Size(), show.WithUnit("Time from today", clock), show.WithUnit(show.Capital(what)+" so far", unit))
			fitAxis(&p.X, times, false)
			fitAxis(&p.Y, amounts, false)
			p.Add(gridLines(true, true), painter(func(c draw.Canvas, at func(x, y float64) vg.Point) {
				line := func(level func(sim.Range) float64) []vg.Point {
					points := []vg.Point{at(0, 0)}
					for _, t := range totals {
						points = append(points, at(t.Time/length, level(amount(t))))
					}
					return points
				}
				upper := line(func(r sim.Range) float64 { return r.Q95 })
				slices.Reverse(upper)
				c.FillPolygon(band, append(line(func(r sim.Range) float64 { return r.Q05 }), upper...))
				c.StrokeLines(mean, line(func(r sim.Range) float64 { return r.Mean }))
				c.StrokeLines(median, line(func(r sim.Range) float64 { return r.Q50 }))
			}))
			p.Draw(c)
		},
	}
}
