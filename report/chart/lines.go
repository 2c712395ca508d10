package chart

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Lines is a chart of any series against one variable.
type Lines struct {
	Title, XLabel, YLabel string
	// LogX and LogY make an axis logarithmic, and leave out points that are not above 0.
	LogX, LogY bool
	// FromZero makes a linear Y axis show 0.
	FromZero bool
	// XNames, if not nil, names the places X = 0, 1, … in place of numbers.
	XNames []string
	// Series each get their own colour, dash and marker. More than eight get
	// colours in order along a scale, and more than forty are thinned out.
	Series []Series
}

// Series is one line of a [Lines] chart.
type Series struct {
	// Name goes in the legend, unless it is empty.
	Name string
	// X and Y have one length. A point that is not finite leaves a gap.
	X, Y []float64
	// Low and High are nil, or hold an interval for each Y. A few intervals are
	// drawn as bars, and many along a line as a band.
	Low, High []float64
	Style     Style
}

// Style says how a [Series] is drawn.
type Style int

const (
	// Marked is a line with a marker at each point, if there are few.
	Marked Style = iota
	// Line is a line alone.
	Line
	// Points is markers alone.
	Points
	// Guide is a thin grey line to hold the others against.
	Guide
)

const (
	maxSeries  = 40
	maxMarkers = 50
)

// Panel returns the chart as a panel with the given name and caption.
func (l Lines) Panel(name, caption string) Panel {
	return Panel{Name: name, Title: l.Title, Caption: caption, height: panelHeight, draw: l.draw}
}

func (l Lines) draw(c draw.Canvas) {
	series, pens, keys := l.styled(c.Size().X)
	c = drawLegend(c, keys)
	var xs, ys extent
	for _, s := range series {
		for i := range s.X {
			if l.hasPoint(s, i) {
				xs.include(s.X[i])
				ys.include(s.Y[i])
			}
			if l.hasInterval(s, i) {
				ys.include(s.Low[i], s.High[i])
			}
		}
	}
	if l.FromZero && !l.LogY {
		ys.include(0)
	}
	p := newPlot(c.Size(), l.XLabel, l.YLabel)
	fitAxis(&p.X, xs, l.LogX)
	fitAxis(&p.Y, ys, l.LogY)
	if len(l.XNames) > 0 {
		c.Min.X += nameXAxis(&p.X, l.XNames, c.Size().X-50)
	}
	p.Add(gridLines(l.XNames == nil, true), painter(func(c draw.Canvas, toPoint func(x, y float64) vg.Point) {
		at := func(x, y float64) vg.Point { return toPoint(place(x, l.LogX), place(y, l.LogY)) }
		for k, s := range series {
			l.drawIntervals(c, at, s, pens[k])
		}
		for k, s := range series {
			l.drawSeries(c, at, s, pens[k])
		}
	}))
	p.Draw(c)
}

// styled returns the series to draw, a pen for each, and the legend.
func (l Lines) styled(width vg.Length) (series []Series, pens []pen, keys []key) {
	var guides, data []Series
	for _, s := range l.Series {
		if s.Style == Guide {
			guides = append(guides, s)
		} else {
			data = append(data, s)
		}
	}
	shown := spread(len(data), maxSeries)
	names := make([]string, len(data))
	for i, s := range data {
		names[i] = s.Name
	}
	var named []int
	for _, k := range spread(len(shown), len(palette)) {
		if names[shown[k]] != "" {
			named = append(named, shown[k])
		}
	}
	labels := fitAll(names, named, keyRoom(len(named), width))
	for k, i := range shown {
		s := data[i]
		colour, dash, width := palette[k%len(palette)], dashes[k%len(dashes)], vg.Length(1.4)
		if len(data) > len(palette) {
			colour, dash, width = ramp(float64(i)/float64(len(data)-1)), nil, 0.9
		}
		var p pen
		if s.Style != Points {
			p.line = stroke(colour, width, dash...)
		}
		if len(s.X) <= maxMarkers && s.Style != Line || len(s.X) == 1 {
			p.marker = glyph(colour, 2.8, markers[k%len(markers)])
		} else if s.Style == Points {
			p.marker = glyph(faded(colour, 0x99), 1.8, markers[k%len(markers)])
		}
		series, pens = append(series, s), append(pens, p)
		if n := slices.Index(named, i); n >= 0 {
			keys = append(keys, key{labels[n], p})
		}
	}
	if len(shown) < len(data) {
		keys = append(keys, key{name: fmt.Sprintf("(%d of %d lines, in order)", len(shown), len(data))})
	} else if len(data) > len(palette) {
		keys = append(keys, key{name: fmt.Sprintf("(%d lines, in order)", len(data))})
	}
	for k, s := range guides {
		p := pen{line: stroke(grey, 0.8, 2, 2)}
		if k%2 == 1 && s.Name != "" {
			p.line.Dashes = []vg.Length{8, 3}
		}
		series, pens = slices.Insert(series, 0, s), slices.Insert(pens, 0, p)
		if s.Name != "" {
			keys = append(keys, key{s.Name, p})
		}
	}
	return series, pens, keys
}

// spread returns at most limit of the indexes below n, evenly, with both ends.
func spread(n, limit int) []int {
	indexes := make([]int, min(n, limit))
	for k := 1; k < len(indexes); k++ {
		indexes[k] = k * (n - 1) / (len(indexes) - 1)
	}
	return indexes
}

func (l Lines) hasPoint(s Series, i int) bool {
	return i < len(s.Y) && drawable(s.X[i], l.LogX) && drawable(s.Y[i], l.LogY)
}

func (l Lines) hasInterval(s Series, i int) bool {
	return i < len(s.Low) && i < len(s.High) && l.hasPoint(s, i) && drawable(s.Low[i], l.LogY) && drawable(s.High[i], l.LogY)
}

func (l Lines) drawIntervals(c draw.Canvas, at func(x, y float64) vg.Point, s Series, p pen) {
	if p.marker.Shape != nil {
		for i := range s.X {
			if l.hasInterval(s, i) {
				drawBar(c, stroke(p.marker.Color, 0.8), at(s.X[i], s.Low[i]), at(s.X[i], s.High[i]), false)
			}
		}
		return
	}
	for _, run := range runs(len(s.X), func(i int) bool { return l.hasInterval(s, i) }) {
		var lower, upper []vg.Point
		for i := run[0]; i < run[1]; i++ {
			lower, upper = append(lower, at(s.X[i], s.Low[i])), append(upper, at(s.X[i], s.High[i]))
		}
		slices.Reverse(upper)
		c.FillPolygon(faded(p.line.Color.(color.NRGBA), 0x38), append(thin(lower), thin(upper)...))
	}
}

func (l Lines) drawSeries(c draw.Canvas, at func(x, y float64) vg.Point, s Series, p pen) {
	for _, run := range runs(len(s.X), func(i int) bool { return l.hasPoint(s, i) }) {
		var points []vg.Point
		for i := run[0]; i < run[1]; i++ {
			points = append(points, at(s.X[i], s.Y[i]))
		}
		if p.line.Width > 0 && len(points) > 1 {
			c.StrokeLines(p.line, thin(points))
		}
		drawMarkers(c, p.marker, points)
	}
}

// drawMarkers leaves out a marker that would land on another, which bounds
// the size of a picture of very many points.
func drawMarkers(c draw.Canvas, marker draw.GlyphStyle, points []vg.Point) {
	if marker.Shape == nil {
		return
	}
	taken := map[[2]int]bool{}
	for _, point := range points {
		if cell := [2]int{int(point.X / marker.Radius), int(point.Y / marker.Radius)}; !taken[cell] {
			taken[cell] = true
			c.DrawGlyphNoClip(marker, point)
		}
	}
}

// runs returns the start and end of each stretch of indexes below n that are ok.
func runs(n int, ok func(int) bool) [][2]int {
	var found [][2]int
	for i := 0; i < n; i++ {
		start := i
		for i < n && ok(i) {
			i++
		}
		if i > start {
			found = append(found, [2]int{start, i})
		}
	}
	return found
}

// thin keeps, of the points in each half-point strip of a line, the first, the
// lowest, the highest and the last. The line looks the same.
func thin(points []vg.Point) []vg.Point {
	var kept []vg.Point
	strip := func(i int) float64 { return math.Floor(2 * points[i].X.Points()) }
	for first := 0; first < len(points); {
		low, high, last := first, first, first
		for last+1 < len(points) && strip(last+1) == strip(first) {
			last++
			if points[last].Y < points[low].Y {
				low = last
			}
			if points[last].Y > points[high].Y {
				high = last
			}
		}
		for _, i := range slices.Compact([]int{first, min(low, high), max(low, high), last}) {
			kept = append(kept, points[i])
		}
		first = last + 1
	}
	return kept
}
