package chart

import (
	"cmp"
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"wearsim/mdp"
	"wearsim/report/internal/show"
	"wearsim/sim"
	"wearsim/sim/study"
)

// History draws the wear of one history above the environment's state, with
// the threshold in force and the events.
func History(h *study.History) Panel {
	p := Panel{
		Name:    "history",
		Title:   "one history under the policy " + cmp.Or(h.Label, h.Policy),
		Caption: "The " + show.GaugeOf(h.Scenario).Noun() + " of the part in service.",
		height:  panelHeight,
		draw:    func(c draw.Canvas) { drawHistory(c, h) },
	}
	if len(h.States) > 1 {
		p.height = 5.2 * vg.Inch
		p.Caption = "Above, the " + show.GaugeOf(h.Scenario).Noun() + " of the part in service; a darker ground means faster wear. Below, the state of the environment."
	}
	return p
}

// manyEvents is the number past which marks for inspections, and the shading
// of states, would only blot the picture.
const manyEvents = 800

// eventMark is how one kind of event is marked on the wear's path.
type eventMark struct {
	kind sim.EventKind
	key
}

func drawHistory(c draw.Canvas, h *study.History) {
	m, u, gauge := h.Scenario.Model, h.Scenario.Units, show.GaugeOf(h.Scenario)
	wearPen, rulePen, limitPen := stroke(blue, 1.3), stroke(vermilion, 1, 4, 2), stroke(grey, 0.8, 2, 2)
	keys := []key{{gauge.Noun(), pen{line: wearPen}}}
	if h.Thresholds != nil {
		keys = append(keys, key{"threshold", pen{line: rulePen}})
	}
	agePen, dueTimes := stroke(green, 0.8, 1.5, 2), ageLimitTimes(h)
	if dueTimes != nil {
		keys = append(keys, key{"age limit", pen{line: agePen}})
	}
	keys = append(keys, key{"failure limit", pen{line: limitPen}})
	marks := []eventMark{
		{sim.Inspection, key{"inspection", pen{marker: glyph(black, 1.5, draw.CircleGlyph{})}}},
		{sim.Failure, key{"failure", pen{marker: glyph(black, 4.5, draw.CrossGlyph{})}}},
		{sim.Preventive, key{"preventive replacement", pen{marker: glyph(green, 4, draw.PyramidGlyph{})}}},
		{sim.Reactive, key{"reactive replacement", pen{marker: glyph(vermilion, 3.5, draw.BoxGlyph{})}}},
	}
	if len(h.Events) > manyEvents {
		marks, wearPen, rulePen = marks[1:], stroke(faded(blue, 0x70), 0.5), stroke(vermilion, 0.6)
		for i := range marks {
			marks[i].marker.Radius /= 2
		}
	}
	if h.Followed().Calendar {
		marks = slices.DeleteFunc(marks, func(mark eventMark) bool { return mark.kind == sim.Inspection })
	}
	for _, mark := range marks {
		keys = append(keys, mark.key)
	}
	shaded := len(h.Events) <= manyEvents && slices.Min(m.WearRates) < slices.Max(m.WearRates)
	if shaded {
		keys = append(keys, key{"darker: faster wear", pen{marker: glyph(color.Gray{0xd8}, 5, draw.BoxGlyph{})}})
	}
	c = drawLegend(c, keys)

	end := 1.0
	if n := len(h.Events); n > 0 && drawable(h.Events[n-1].Time, true) {
		end = h.Events[n-1].Time
	}
	stateHeight := 45 + 11*vg.Length(min(m.Size()+1, 9))
	above, below := draw.Crop(c, 0, 0, stateHeight, 0), draw.Crop(c, 0, 0, 0, stateHeight-c.Size().Y-4)
	wear := newPlot(above.Size(), "", gauge.Heading())
	state := newPlot(below.Size(), show.WithUnit("Time", u.Time), "State")
	wear.X.Min, wear.X.Max, state.X.Min, state.X.Max = 0, 1.01*end, 0, 1.01*end
	low, high := min(gauge.New, gauge.Limit), max(gauge.New, gauge.Limit)
	fitAxis(&wear.Y, extent{low, high, true}, false)
	state.Y.Min, state.Y.Max = -0.6, float64(m.Size())-0.4
	state.Y.Tick.Marker = nameTicks(h.States, stateHeight-45, 10, 90)

	wear.Add(painter(func(c draw.Canvas, toPoint func(x, y float64) vg.Point) {
		at := func(time, wear float64) vg.Point { return toPoint(min(time, end), min(max(wear, low), high)) }
		if shaded {
			shadeStates(c, at, h)
		}
		c.StrokeLines(limitPen, []vg.Point{at(0, gauge.Limit), at(end, gauge.Limit)})
		c.StrokeLines(wearPen, wearPath(h, at))
		if h.Thresholds != nil {
			c.StrokeLines(rulePen, steps(h.Events, at, func(state int) float64 { return h.Thresholds[state] }))
		}
		for _, time := range dueTimes {
			c.StrokeLines(agePen, []vg.Point{at(time, low), at(time, high)})
		}
		for _, mark := range marks {
			var points []vg.Point
			for _, e := range h.Events {
				if e.Kind == mark.kind {
					points = append(points, at(e.Time, e.Wear))
				}
			}
			drawMarkers(c, mark.marker, points)
		}
	}))
	if m.Size() == 1 {
		wear.X.Label = state.X.Label
		wear.Draw(c)
		return
	}
	state.Add(gridLines(false, true), painter(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		c.StrokeLines(stroke(black, min(wearPen.Width, 1)), steps(h.Events, at, func(state int) float64 { return float64(state) }))
	}))
	// The two share a time axis, so their data must start and end together.
	a, b := wear.DataCanvas(above), state.DataCanvas(below)
	left := max(a.Min.X, b.Min.X)
	wear.Draw(draw.Crop(above, left-a.Min.X, 0, 0, 0))
	state.Draw(draw.Crop(below, left-b.Min.X, 0, 0, 0))
}

// wearPath joins the events and the samples between them. Wear that does not
// scatter is straight from one to the next, but its readings may bend.
func wearPath(h *study.History, at func(time, wear float64) vg.Point) []vg.Point {
	gauge, samples := h.Scenario.Gauge(), h.Samples
	var points []vg.Point
	for i, e := range h.Events {
		for ; len(samples) > 0 && samples[0].Time < e.Time; samples = samples[1:] {
			points = append(points, at(samples[0].Time, samples[0].Wear))
		}
		if before := h.Events[max(i-1, 0)]; gauge.Acceleration != 0 && len(h.Samples) == 0 && before.Time < e.Time {
			const piecesInLife = 50
			from, to := gauge.Wear(before.Wear), gauge.Wear(e.Wear)
			pieces := min(piecesInLife*(to-from)/gauge.Span(), piecesInLife)
			for k := 1.0; k < pieces; k++ {
				points = append(points, at(before.Time+(e.Time-before.Time)*k/pieces, gauge.Reading(from+(to-from)*k/pieces)))
			}
		}
		points = append(points, at(e.Time, e.Wear))
	}
	return thin(points)
}

// steps follows a level that depends on the state.
func steps(events []sim.Event, at func(x, y float64) vg.Point, level func(state int) float64) []vg.Point {
	var points []vg.Point
	for i, e := range events {
		moved := i > 0 && e.State != events[i-1].State
		if moved {
			points = append(points, at(e.Time, level(events[i-1].State)))
		}
		if moved || i == 0 || i == len(events)-1 {
			points = append(points, at(e.Time, level(e.State)))
		}
	}
	return thin(points)
}

// ageLimitTimes returns the times at which parts reach the policy's age limit.
func ageLimitTimes(h *study.History) []float64 {
	if h.AgeLimit == nil || len(h.Events) > manyEvents || h.Followed().Calendar {
		return nil
	}
	var times []float64
	for i := 1; i < len(h.Events); i++ {
		before := h.Events[i-1]
		if due := before.Time + *h.AgeLimit - before.Age; !mdp.Reached(before.Age, *h.AgeLimit) && mdp.Reached(h.Events[i].Time, due) {
			times = append(times, due)
		}
	}
	return times
}

// shadeStates gives each stay in a state a ground that darkens with its rate of wear.
func shadeStates(c draw.Canvas, at func(time, wear float64) vg.Point, h *study.History) {
	rates := h.Scenario.Model.WearRates
	slowest, fastest := slices.Min(rates), slices.Max(rates)
	start := 0
	for i, e := range h.Events {
		from := h.Events[start]
		if e.State == from.State && i < len(h.Events)-1 {
			continue
		}
		left, right := at(from.Time, 0).X, at(e.Time, 0).X+0.5 // overlapping leaves no seam
		shade := color.Gray{uint8(255 - 48*(rates[from.State]-slowest)/(fastest-slowest))}
		c.FillPolygon(shade, []vg.Point{{X: left, Y: c.Min.Y + 0.5}, {X: right, Y: c.Min.Y + 0.5}, {X: right, Y: c.Max.Y}, {X: left, Y: c.Max.Y}})
		start = i
	}
}
