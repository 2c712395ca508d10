package chart

import (
	"cmp"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"wearsim/report/internal/show"
	"wearsim/sim/study"
)

// Costs draws each policy's cost as a bar from zero, with its interval and its exact value.
func Costs(c *study.Comparison) Panel {
	c = show.ScaleComparison(c)
	return Panel{
		Name:    "costs",
		Title:   "the cost of each policy",
		Caption: "A shorter bar is better. The interval at a bar's end may be too narrow to see.",
		height:  125 + 26*vg.Length(len(c.Policies)),
		draw:    func(canvas draw.Canvas) { drawCosts(canvas, c) },
	}
}

func drawCosts(canvas draw.Canvas, c *study.Comparison) {
	order, labels := show.ByCost(c), show.Labels(c)
	row := func(rank int) float64 { return float64(len(order) - 1 - rank) }
	interval, exact := stroke(black, 1), glyph(vermilion, 3.5, draw.RingGlyph{})
	style := textStyle(smallSize)
	style.YAlign = draw.YCenter

	var names plot.ConstantTicks
	figures := make([]string, len(order))
	var widestName vg.Length
	var anyExact, anyShort, anySaving bool
	for rank, i := range order {
		p, name := c.Policies[i], labels[i]
		if !p.PrecisionReached && !p.Untuned {
			name, anyShort = name+"*", true
		}
		names = append(names, plot.Tick{Value: row(rank), Label: fit(name, smallSize, min(100, canvas.Size().X/4))})
		figures[rank] = fit(costFigure(c, p), smallSize, 0.5*canvas.Size().X)
		anySaving = anySaving || show.Saves(c, p) && !p.Abandons
		widestName = max(widestName, style.Width(names[rank].Label))
		anyExact = anyExact || p.Exact != nil
	}
	keys := []key{{"simulated, with " + show.Percent(c.Confidence) + " interval", pen{line: interval}}}
	if anyExact {
		keys = append(keys, key{"exact", pen{marker: exact}})
	}
	guide := stroke(grey, 0.75, 3, 2)
	if anySaving {
		keys = append(keys, key{fit("cost of "+labels[c.Reference], smallSize, 120), pen{line: guide}})
	}
	if anyShort {
		keys = append(keys, key{name: "* short of the precision"})
	}
	canvas = drawLegend(canvas, keys)

	p := newPlot(canvas.Size(), show.Capital(show.CostOf(c.Scenario).Heading()), "Policy")
	// Each figure needs room beyond its bar.
	room := canvas.Size().X - widestName - 35
	highest := 0.0
	for rank, i := range order {
		highest = max(highest, reach(c.Policies[i])*float64(room/max(room-style.Width(figures[rank])-12, room/8)))
	}
	if !drawable(highest, true) {
		highest = 1
	}
	p.X.Min, p.X.Max = 0, highest
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker, p.Y.Tick.Length = -0.6, row(0)+0.6, names, 0
	p.Add(gridLines(true, false), painter(func(canvas draw.Canvas, toPoint func(x, y float64) vg.Point) {
		at := func(x, y float64) vg.Point { return toPoint(min(max(x, 0), p.X.Max), y) }
		if reference := c.Policies[c.Reference]; anySaving { // in the spaces between the bars, clear of the figures
			x := cmp.Or(reference.Exact, new(reach(reference)))
			for y := -0.5; y < row(0)+1; y++ {
				canvas.StrokeLines(guide, []vg.Point{at(*x, max(y-0.3, p.Y.Min)), at(*x, min(y+0.3, p.Y.Max))})
			}
		}
		for rank, i := range order {
			policy, y := c.Policies[i], row(rank)
			if e := policy.Cost; e != nil {
				canvas.FillPolygon(faded(blue, 0x55), []vg.Point{at(0, y-0.3), at(e.Mean, y-0.3), at(e.Mean, y+0.3), at(0, y+0.3)})
				drawBar(canvas, interval, at(e.Low, y), at(e.High, y), true)
			}
			if policy.Exact != nil {
				canvas.DrawGlyphNoClip(exact, at(*policy.Exact, y))
			}
			canvas.FillText(style, at(reach(policy), y).Add(vg.Point{X: 8, Y: 1}), figures[rank])
		}
	}))
	p.Draw(canvas)
}

// costFigure is the text after a policy's bar. It says what the bar's length would hide.
func costFigure(c *study.Comparison, p study.PolicyCost) string {
	figure := "not simulated"
	if p.Cost != nil {
		figure = show.Interval(*p.Cost)
	} else if p.Exact != nil {
		figure = show.Beside(*p.Exact, nil)
	}
	switch {
	case p.Untuned:
		return figure + " (" + show.NotTuned + ")"
	case p.Abandons:
		return figure + " (abandons the machine)"
	case show.Saves(c, p):
		return figure + " (" + strings.TrimPrefix(show.SharpestGap(c, p), "-") + " less)"
	}
	return figure
}

// reach returns the highest cost that is drawn for a policy.
func reach(p study.PolicyCost) float64 {
	x := 0.0
	if p.Cost != nil {
		x = max(x, p.Cost.High)
	}
	if p.Exact != nil {
		x = max(x, *p.Exact)
	}
	return x
}

// Rules draws the thresholds of each policy that has some, by state.
func Rules(c *study.Comparison) Panel {
	var series []Series
	labels, g := show.Labels(c), show.GaugeOf(c.Scenario)
	for _, i := range show.ByCost(c) {
		if t := c.Policies[i].Thresholds; t != nil {
			series = append(series, Series{Name: labels[i], Y: t})
		}
	}
	return byState(c.Scenario, "when each policy replaces a part", series).Panel("thresholds",
		"A working part is replaced if its "+g.Noun()+" is at or "+g.Beyond()+" the policy's mark for the current state. A mark on the failure limit means never.")
}
