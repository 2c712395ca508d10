package chart

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"wearsim/report/internal/show"
	"wearsim/sim/study"
)

// Distribution draws each policy's gaps over many scenarios, as a box plot with
// the gaps themselves on it.
func Distribution(summary []study.PolicySummary) Panel {
	var names []string
	var drawn []study.PolicySummary
	for k, label := range show.SummaryLabels(summary) {
		if s := summary[k]; !s.Reference || len(summary) == 1 {
			if s.Abandons > 0 { // those gaps are below zero, and no saving
				label += " (abandons)"
			}
			names, drawn = append(names, label), append(drawn, s)
		}
	}
	reference := show.SummaryReference(summary)
	return Panel{
		Name:  "distribution",
		Title: "The distribution of each policy's cost above " + reference,
		Caption: "A box holds the middle half of the scenarios, and its whiskers reach the best and the worst. " +
			"A dot is a scenario, or a percentile if there are more than 101. Left of zero a policy costs less than " + reference + ".",
		height: 110 + 34*vg.Length(len(drawn)),
		draw:   func(c draw.Canvas) { drawDistribution(c, names, drawn, reference) },
	}
}

// gapAxis places gaps, in percent. Where they differ by orders of magnitude it is
// linear near zero and logarithmic beyond, so that a gap of either sign has a place.
type gapAxis struct {
	// linear is about where the scale bends, or 0 if it does not.
	linear float64
}

func (a gapAxis) place(percent float64) float64 {
	if a.linear == 0 {
		return percent
	}
	return math.Asinh(percent / a.linear)
}

// Ticks implements [plot.Ticker].
func (a gapAxis) Ticks(low, high float64) []plot.Tick {
	if a.linear == 0 {
		return roundTicks{}.Ticks(low, high)
	}
	ticks := []plot.Tick{{Value: 0, Label: "0"}}
	step := math.Pow10(1 + int((high-low)/math.Ln10/10))
	for size := 2 * a.linear; a.place(size) <= max(high, -low); size *= step {
		for _, x := range []float64{-size, size} {
			if at := a.place(x); at >= low && at <= high {
				ticks = append(ticks, plot.Tick{Value: at, Label: show.Number(x)})
			}
		}
	}
	slices.SortFunc(ticks, func(a, b plot.Tick) int { return cmp.Compare(a.Value, b.Value) })
	return ticks
}

func drawDistribution(c draw.Canvas, names []string, summary []study.PolicySummary, reference string) {
	var gaps extent
	gaps.include(0, 1)
	indexes, smallest := make([]int, len(names)), math.Inf(1)
	for k, s := range summary {
		if indexes[k] = k; s.Scenarios > 0 {
			gaps.include(inRange(s.Quantiles[0]), inRange(*s.Worst))
			smallest = min(smallest, math.Abs(inRange(*s.Median)))
		}
	}
	axis, label := gapAxis{}, "Cost above "+reference+" (%)"
	if widest := max(gaps.high, -gaps.low); widest > 10 && widest > 20*smallest {
		axis, label = gapAxis{linear: 0.05}, label+", logarithmic beyond ±0.1"
	}
	outline, median, guide := stroke(black, 0.8), stroke(black, 2), stroke(grey, 0.8, 2, 2)
	dot, mean := glyph(faded(blue, 0xaa), 1.6, draw.CircleGlyph{}), glyph(vermilion, 3.5, draw.PyramidGlyph{})
	c = drawLegend(c, []key{{"a gap", pen{marker: dot}}, {"median", pen{line: median}}, {"mean", pen{marker: mean}}, {"1%", pen{line: guide}}})

	row := func(k int) float64 { return float64(len(names) - 1 - k) }
	var ticks plot.ConstantTicks
	for k, name := range fitAll(names, indexes, c.Size().X/4) {
		ticks = append(ticks, plot.Tick{Value: row(k), Label: name})
	}
	p := newPlot(c.Size(), label, "")
	fitAxis(&p.X, extent{axis.place(gaps.low), axis.place(gaps.high), true}, false)
	setTicks(&p.X, axis)
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker, p.Y.Tick.Length = -0.6, max(row(0), 0)+0.6, ticks, 0
	p.Add(gridLines(true, false), painter(func(c draw.Canvas, toPoint func(x, y float64) vg.Point) {
		at := func(gap, y float64) vg.Point { return toPoint(axis.place(inRange(gap)), y) }
		c.StrokeLines(stroke(grey, 0.8), []vg.Point{at(0, p.Y.Min), at(0, p.Y.Max)})
		c.StrokeLines(guide, []vg.Point{at(0.01, p.Y.Min), at(0.01, p.Y.Max)})
		for k, s := range summary {
			if s.Scenarios == 0 {
				continue
			}
			const half = 0.3
			y := row(k)
			lower, upper := s.Quartiles()
			box := []vg.Point{at(lower, y-half), at(upper, y-half), at(upper, y+half), at(lower, y+half), at(lower, y-half)}
			c.FillPolygon(faded(blue, 0x28), box)
			c.StrokeLines(outline, box, []vg.Point{at(s.Quantiles[0], y), at(lower, y)}, []vg.Point{at(upper, y), at(*s.Worst, y)})
			for i, gap := range s.Quantiles {
				// Steps of the golden ratio keep equal gaps apart.
				_, offset := math.Modf(0.5 + float64(i)*math.Phi)
				c.DrawGlyphNoClip(dot, at(gap, y+1.6*half*(offset-0.5)))
			}
			c.StrokeLines(median, []vg.Point{at(*s.Median, y-half), at(*s.Median, y+half)})
			c.DrawGlyphNoClip(mean, at(*s.Mean, y))
		}
	}))
	p.Draw(c)
}

// inRange returns a share in percent, held within what an axis can show.
func inRange(share float64) float64 { return min(max(100*share, -1e290), 1e290) }
