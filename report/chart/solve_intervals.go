package chart

import (
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"wearsim/report/internal/show"
	"wearsim/sim/study"
)

// Intervals draws the time to the next inspection as a band for each state,
// from a new part to the failure limit. The solution must have a table of them.
func Intervals(s *study.Solution) Panel {
	return Panel{
		Name:    "intervals",
		Title:   "time to the next inspection",
		Caption: "Find today's state and " + show.GaugeOf(s.Scenario).Noun() + ". After a replacement, look up a new part.",
		height:  120 + vg.Length(len(s.States))*max(14, min(36, 300/vg.Length(len(s.States)))),
		draw:    func(c draw.Canvas) { drawIntervals(c, s) },
	}
}

func drawIntervals(c draw.Canvas, s *study.Solution) {
	g, u := show.GaugeOf(s.Scenario), s.Scenario.Units
	var used []float64
	bands := make([][]show.Stretch, len(s.States))
	for i := range bands {
		bands[i] = show.Stretches(s, i)
		for _, stretch := range bands[i] {
			used = append(used, stretch.Interval)
		}
	}
	slices.Sort(used)
	used = slices.Compact(used)
	mixed := slices.ContainsFunc(used, func(t float64) bool { return !strings.HasPrefix(show.Duration(u, t)+" ", show.Time(t)+" ") })
	// The scale runs from dark for the shortest interval to light for the longest.
	shade := func(interval float64) float64 {
		return float64(slices.Index(used, interval)) / float64(max(len(used)-1, 1))
	}
	replaced := color.NRGBA{0xe4, 0xe4, 0xe4, 0xff}
	var keys []key
	for _, k := range spread(len(used), 12) {
		keys = append(keys, key{show.Duration(u, used[k]), pen{marker: glyph(ramp(shade(used[k])), 5, draw.BoxGlyph{})}})
	}
	c = drawLegend(c, append(keys, key{"replace", pen{marker: glyph(replaced, 5, draw.BoxGlyph{})}}))

	p := newPlot(c.Size(), g.Heading(), "State")
	p.X.Min, p.X.Max = min(g.New, g.Limit), max(g.New, g.Limit)
	names := slices.Clone(s.States)
	slices.Reverse(names) // the first state on top
	p.Y.Min, p.Y.Max, p.Y.Tick.Length = -0.5, float64(len(names))-0.5, 0
	p.Y.Tick.Marker = nameTicks(names, c.Size().Y-35, 10, c.Size().X/4)
	p.Add(painter(func(c draw.Canvas, toPoint func(x, y float64) vg.Point) {
		at := func(x, y float64) vg.Point { return toPoint(min(max(x, p.X.Min), p.X.Max), y) }
		box := func(y, from, to float64, fill, ink color.Color, label string) {
			outline := []vg.Point{at(from, y-0.42), at(to, y-0.42), at(to, y+0.42), at(from, y+0.42)}
			c.FillPolygon(fill, outline)
			style, width := textStyle(smallSize), math.Abs((outline[1].X - outline[0].X).Points())
			if width > 2 {
				c.StrokeLines(stroke(color.White, 0.6), outline[1:3])
			}
			if style.Width(label).Points()+2 >= width && !mixed {
				label, _, _ = strings.Cut(label, " ") // the legend has the unit
			}
			if style.Width(label).Points()+2 < width {
				style.Color, style.XAlign, style.YAlign = ink, draw.XCenter, draw.YCenter
				c.FillText(style, outline[0].Add(outline[2]).Scale(0.5).Add(vg.Point{Y: 1}), label)
			}
		}
		for i, band := range bands {
			y := float64(len(bands) - 1 - i)
			for _, stretch := range band {
				ink := color.Color(black)
				if shade(stretch.Interval) < 0.55 {
					ink = color.White
				}
				box(y, stretch.From, stretch.To, ramp(shade(stretch.Interval)), ink, show.Duration(u, stretch.Interval))
			}
			box(y, s.Thresholds[i], g.Limit, replaced, black, "replace")
		}
	}))
	p.Draw(c)
}
