package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"wearsim/report/internal/render"
	"wearsim/report/internal/show"
)

// extent is the range of some numbers. The zero value is empty.
type extent struct {
	low, high float64
	filled    bool
}

func (e *extent) include(values ...float64) {
	for _, x := range values {
		if !e.filled {
			*e = extent{x, x, true}
		}
		e.low, e.high = min(e.low, x), max(e.high, x)
	}
}

// drawable reports whether x has a place on an axis.
func drawable(x float64, log bool) bool {
	return math.Abs(x) < 1e300 && (!log || x > 1e-300)
}

// place returns where x stands on an axis.
func place(x float64, log bool) float64 {
	if log {
		return math.Log10(x)
	}
	return x
}

// fitAxis sets an axis to show e with a little room at each end. A logarithmic
// axis is a linear one in [place]s, since plot.LogScale misjudges where the
// axis's label stands and shrinks the chart to make room for it.
func fitAxis(a *plot.Axis, e extent, log bool) {
	if !e.filled {
		e.include(1)
	}
	if log {
		low, high := place(e.low, log), place(e.high, log)
		room := min(max(0.04*(high-low), 0.02), 1)
		a.Min, a.Max = low-room, high+room
		setTicks(a, logTicks{})
		return
	}
	room := 0.04 * (e.high - e.low)
	if size := max(math.Abs(e.low), math.Abs(e.high)); size < 1e-300 {
		room = 1
	} else if room < 1e-12*size {
		room = 0.1 * size
	}
	a.Min, a.Max = e.low-room, e.high+room
}

// setTicks gives an axis other ticks, which along the bottom still keep their distance.
func setTicks(a *plot.Axis, ticks plot.Ticker) {
	if spaced, ok := a.Tick.Marker.(spacedTicks); ok {
		spaced.Ticker = ticks
		ticks = spaced
	}
	a.Tick.Marker = ticks
}

// spacedTicks leaves out as many ticks along the bottom of a chart as it takes
// for their labels not to touch. A tick at 0 stays.
type spacedTicks struct {
	plot.Ticker
	// upright is the other axis, whose labels take some of the chart's width.
	upright *plot.Axis
	width   vg.Length
}

func (s spacedTicks) Ticks(low, high float64) []plot.Tick {
	style, length := textStyle(smallSize), s.width-30
	for _, t := range s.upright.Tick.Marker.Ticks(s.upright.Min, s.upright.Max) {
		length = min(length, s.width-30-style.Width(t.Label))
	}
	all := s.Ticker.Ticks(low, high)
	zero := max(slices.IndexFunc(all, func(t plot.Tick) bool { return t.Value == 0 }), 0)
	for every := 1; ; every++ {
		var kept []plot.Tick
		apart := true
		for i := zero % every; i < len(all); i += every {
			if i >= every {
				a, b := all[i-every], all[i]
				apart = apart && length*vg.Length((b.Value-a.Value)/(high-low)) > (style.Width(a.Label)+style.Width(b.Label))/2+6
			}
			kept = append(kept, all[i])
		}
		if apart || len(kept) <= 2 {
			return kept
		}
	}
}

// roundTicks marks the multiples of 1, 2 or 5 times a power of ten. Unlike
// plot's own ticks, its labels stay short and distinct at any scale.
type roundTicks struct{}

func (roundTicks) Ticks(low, high float64) []plot.Tick {
	rough := (high - low) / 7
	power := math.Floor(math.Log10(rough))
	step := math.Pow(10, power)
	switch ratio := rough / step; {
	case ratio > 5:
		step, power = 10*step, power+1
	case ratio > 2:
		step *= 5
	case ratio > 1:
		step *= 2
	}
	first, last := math.Ceil(low/step-1e-9), math.Floor(high/step+1e-9)
	scale := max(math.Abs(first), math.Abs(last), 1) * step
	digits := int(math.Floor(math.Log10(scale)+1e-9)-power) + 1
	var ticks []plot.Tick
	for i := 0.0; i <= min(last-first, 10); i++ {
		x := (first + i) * step
		label := "0"
		if x != 0 {
			label = show.Scaled(x, scale, digits)
		}
		ticks = append(ticks, plot.Tick{Value: x, Label: label})
	}
	return ticks
}

// logTicks marks powers of ten, with 2 and 5 times them over a short range.
type logTicks struct{}

func (logTicks) Ticks(low, high float64) []plot.Tick {
	ticks := decadeTicks(math.Pow(10, low), math.Pow(10, high))
	for i := range ticks {
		ticks[i].Value = place(ticks[i].Value, true)
	}
	return ticks
}

func decadeTicks(low, high float64) []plot.Tick {
	decades := math.Log10(high) - math.Log10(low)
	if decades < 1 {
		return roundTicks{}.Ticks(low, high)
	}
	multiples := []float64{1}
	if decades < 2.5 {
		multiples = []float64{1, 2, 5}
	}
	var ticks []plot.Tick
	for power := int(math.Floor(math.Log10(low))); math.Pow10(power) <= high; power += int(decades/8) + 1 {
		for _, m := range multiples {
			if x := m * math.Pow10(power); x >= low && x <= high {
				ticks = append(ticks, plot.Tick{Value: x, Label: show.Number(x)})
			}
		}
	}
	return ticks
}

// nameTicks labels the places 0, 1, … with names, leaving out as many as it
// takes for each to have the given pitch on an axis of the given length.
func nameTicks(names []string, length, pitch, room vg.Length) plot.ConstantTicks {
	every := max(1, int(math.Ceil(float64(vg.Length(len(names))*pitch/length))))
	var indexes []int
	for i := 0; i < len(names); i += every {
		indexes = append(indexes, i)
	}
	var ticks plot.ConstantTicks
	for k, label := range fitAll(names, indexes, room) {
		ticks = append(ticks, plot.Tick{Value: float64(indexes[k]), Label: label})
	}
	return ticks
}

// nameXAxis puts names along the bottom, slanted if they are too long to stand
// level. It returns the room that the first one then needs on the left.
func nameXAxis(a *plot.Axis, names []string, length vg.Length) (overhang vg.Length) {
	a.Min, a.Max = -0.5, float64(len(names))-0.5
	const room = 90
	widest := vg.Length(0)
	for _, name := range names {
		widest = max(widest, textStyle(smallSize).Width(render.Clean(name)))
	}
	if slot := length / vg.Length(len(names)); widest < 22 || widest+6 < slot || slot > room {
		a.Tick.Marker = nameTicks(names, length, min(widest+6, max(slot, 28)), max(slot-6, 22))
		return 0
	}
	ticks := nameTicks(names, length, 15, room)
	for i := range ticks {
		ticks[i].Label += "\u00a0\u00a0" // clear of the axis
	}
	a.Tick.Marker = ticks
	a.Tick.Label.Rotation, a.Tick.Label.XAlign, a.Tick.Label.YAlign = math.Pi/4, draw.XRight, draw.YCenter
	return max(0, 0.75*textStyle(smallSize).Width(ticks[0].Label)-35)
}
