package chart

import (
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"wearsim/report/internal/render"
)

// The colours are from Okabe and Ito's palette for colour-blind readers,
// without its yellow, which is too faint on white.
var (
	blue      = color.NRGBA{0x00, 0x72, 0xb2, 0xff}
	vermilion = color.NRGBA{0xd5, 0x5e, 0x00, 0xff}
	green     = color.NRGBA{0x00, 0x9e, 0x73, 0xff}
	black     = color.NRGBA{0x1a, 0x1a, 0x1a, 0xff}
	grey      = color.NRGBA{0x77, 0x77, 0x77, 0xff}
	palette   = []color.NRGBA{blue, vermilion, green, black, {0xcc, 0x79, 0xa7, 0xff}, {0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, grey}

	dashes  = [][]vg.Length{nil, {6, 3}, {1.5, 2}, {7, 2, 1.5, 2}, {3, 2}, {10, 3}, {7, 2, 1.5, 2, 1.5, 2}, {1.5, 4}}
	markers = []draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.SquareGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{},
		draw.BoxGlyph{}, draw.RingGlyph{}, draw.TriangleGlyph{}, draw.PlusGlyph{},
	}
)

// ramp returns the colour at t in [0, 1] on a scale from dark blue to amber,
// whose lightness rises all the way, so that it keeps its order in grey.
func ramp(t float64) color.NRGBA {
	stops := [][3]float64{{8, 32, 90}, {30, 110, 165}, {125, 155, 140}, {235, 180, 50}}
	position := t * float64(len(stops)-1)
	i := min(int(position), len(stops)-2)
	mix := func(k int) uint8 {
		return uint8(math.Round(stops[i][k] + (position-float64(i))*(stops[i+1][k]-stops[i][k])))
	}
	return color.NRGBA{mix(0), mix(1), mix(2), 0xff}
}

func faded(c color.NRGBA, alpha uint8) color.NRGBA {
	c.A = alpha
	return c
}

// pen is how one series looks. A zero line or marker is not drawn.
type pen struct {
	line   draw.LineStyle
	marker draw.GlyphStyle
}

func stroke(c color.Color, width vg.Length, dash ...vg.Length) draw.LineStyle {
	return draw.LineStyle{Color: c, Width: width, Dashes: dash}
}

func glyph(c color.Color, radius vg.Length, shape draw.GlyphDrawer) draw.GlyphStyle {
	return draw.GlyphStyle{Color: c, Radius: radius, Shape: shape}
}

const (
	titleSize = 11
	titleLine = titleSize + 3
	labelSize = 10
	smallSize = 9
)

func textStyle(size vg.Length) text.Style {
	return text.Style{
		Color:   black,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		Handler: plot.DefaultTextHandler,
	}
}

// fit cleans a label, and cuts out its middle if it is wider than room: names
// that are alike tend to differ at one end.
func fit(label string, size, room vg.Length) string {
	label = render.Clean(label)
	style := textStyle(size)
	full := style.Width(label)
	if full <= room {
		return label
	}
	runes := []rune(label)
	for keep := min(int(float64(len(runes))*float64(room/full))+2, len(runes)-1); keep > 0; keep-- {
		short := string(runes[:(keep+1)/2]) + "…" + string(runes[len(runes)-keep/2:])
		if style.Width(short) <= room {
			return short
		}
	}
	return "…"
}

// fitAll is fit for the names at some indexes. If cutting makes two of them
// alike, each starts with its number in the list instead.
func fitAll(names []string, indexes []int, room vg.Length) []string {
	labels := make([]string, len(indexes))
	alike := false
	for k, i := range indexes {
		labels[k] = fit(names[i], smallSize, room)
		twin := slices.Index(labels[:k], labels[k])
		alike = alike || twin >= 0 && names[indexes[twin]] != names[i]
	}
	for k, i := range indexes {
		if number := "#" + strconv.Itoa(i+1) + " "; alike {
			labels[k] = number + fit(names[i], smallSize, room-textStyle(smallSize).Width(number))
		}
	}
	return labels
}

// drawTitle draws a title at the top of c, and returns the room below it.
func drawTitle(c draw.Canvas, title string) draw.Canvas {
	if title == "" {
		return c
	}
	for _, line := range titleLines(title, c.Size().X) {
		c.Max.Y -= titleLine
		c.FillText(textStyle(titleSize), vg.Point{X: c.Min.X, Y: c.Max.Y + 1}, line)
	}
	c.Max.Y -= 4
	return c
}

// titleLines breaks a title between words. What three lines cannot hold is cut.
func titleLines(title string, room vg.Length) (lines []string) {
	words := strings.Split(render.Clean(title), " ")
	for len(words) > 0 {
		n := 1
		for n < len(words) && (len(lines) == 2 || textStyle(titleSize).Width(strings.Join(words[:n+1], " ")) <= room) {
			n++
		}
		lines, words = append(lines, fit(strings.Join(words[:n], " "), titleSize, room)), words[n:]
	}
	return lines
}

// newPlot returns empty axes in the house style, for a canvas of the given size.
func newPlot(size vg.Point, xLabel, yLabel string) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	for _, a := range []*plot.Axis{&p.X, &p.Y} {
		a.Label.TextStyle.Font, a.Label.TextStyle.Color = textStyle(labelSize).Font, black
		a.Tick.Label.Font, a.Tick.Label.Color = textStyle(smallSize).Font, black
		a.Label.Padding, a.Padding, a.Tick.Length = 4, 0, 3
		a.Tick.Marker = roundTicks{}
	}
	p.X.Tick.Marker = spacedTicks{roundTicks{}, &p.Y, size.X}
	p.X.Label.Text = fit(xLabel, labelSize, size.X-60)
	p.Y.Label.Text = fit(yLabel, labelSize, size.Y-30)
	return p
}

func gridLines(vertical, horizontal bool) *plotter.Grid {
	g := &plotter.Grid{}
	faint := stroke(color.Gray{0xe4}, 0.5)
	if vertical {
		g.Vertical = faint
	}
	if horizontal {
		g.Horizontal = faint
	}
	return g
}

// painter lets a function draw inside the axes. at turns data into a point.
type painter func(c draw.Canvas, at func(x, y float64) vg.Point)

func (paint painter) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	paint(c, func(x, y float64) vg.Point { return vg.Point{X: toX(x), Y: toY(y)} })
}

// drawBar draws an interval from a to b, level or upright, with a cap at each end.
func drawBar(c draw.Canvas, style draw.LineStyle, a, b vg.Point, level bool) {
	across := vg.Point{X: 3}
	if level {
		across = vg.Point{Y: 4}
	}
	c.StrokeLines(style, []vg.Point{a, b}, []vg.Point{a.Sub(across), a.Add(across)}, []vg.Point{b.Sub(across), b.Add(across)})
}
