// Package chart draws results as SVG, PNG or PDF.
//
// A function for each kind of result returns a [Panel], as does the general
// [Lines] chart, and [Write] puts one or more panels in a picture. The same
// panels give the same bytes. Series differ in marker and dash as well as in
// colour, so that they survive colour blindness and grey print.
package chart

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"git.sr.ht/~sbinet/gg"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// Format is a kind of picture file.
type Format string

// The formats, named as their extensions.
const (
	SVG Format = "svg"
	PNG Format = "png"
	PDF Format = "pdf"
)

// FormatOf returns the format that a file's extension stands for.
func FormatOf(path string) (Format, bool) {
	f := Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")))
	return f, f == SVG || f == PNG || f == PDF
}

// Panel is one chart. Nothing is drawn until it is written.
type Panel struct {
	// Name is the kind of chart, such as "thresholds", by which a user picks it.
	Name string
	// Title is drawn above the chart.
	Title string
	// Caption explains the chart on a page. It is not drawn.
	Caption string

	height vg.Length
	narrow bool
	draw   func(draw.Canvas)
}

// Narrow returns the panel laid out for a phone, where its text would otherwise
// shrink past reading.
func (p Panel) Narrow() Panel {
	p.narrow = true
	return p
}

// size makes room for a title of several lines, and for a narrow panel's longer legend.
func (p Panel) size() vg.Point {
	size := vg.Point{X: panelWidth, Y: p.height}
	if p.narrow {
		size = vg.Point{X: narrowWidth, Y: p.height + legendLine}
	}
	size.Y += titleLine * vg.Length(max(len(titleLines(p.Title, size.X-2*margin))-1, 0))
	return size
}

const (
	panelWidth  = 6.5 * vg.Inch
	narrowWidth = 4 * vg.Inch
	panelHeight = 4 * vg.Inch
	margin      = 10
	// A PNG has pngDPI, unless it would then have more than maxPixels.
	pngDPI    = 150
	maxPixels = 30e6
)

// Write draws the panels as one picture: one above the other, or in a grid if
// there are more than three.
func Write(w io.Writer, f Format, panels ...Panel) error {
	if len(panels) == 0 || slices.ContainsFunc(panels, func(p Panel) bool { return p.draw == nil }) {
		return errors.New("there is nothing to draw")
	}
	columns := 1
	if len(panels) > 3 {
		columns = int(math.Sqrt(float64(len(panels))))
	}
	pitch := largest(panels).X
	width, height := pitch*vg.Length(columns), vg.Length(0)
	for row := range slices.Chunk(panels, columns) {
		height += largest(row).Y
	}
	paint := func(canvas vg.Canvas) {
		c := draw.NewCanvas(canvas, width, height)
		if f != PNG { // which starts white
			c.SetColor(color.White)
			c.Fill(c.Rectangle.Path())
		}
		top := height
		for row := range slices.Chunk(panels, columns) {
			for i, p := range row {
				left, size := pitch*vg.Length(i), p.size()
				c.Min = vg.Point{X: left + margin, Y: top - size.Y + margin}
				c.Max = vg.Point{X: left + size.X - margin, Y: top - margin}
				p.draw(drawTitle(c, p.Title))
			}
			top -= largest(row).Y
		}
	}
	switch f {
	case SVG:
		return writeSVG(w, width, height, paint)
	case PNG:
		return writePNG(w, width, height, paint)
	case PDF:
		return writePDF(w, width, height, paint)
	}
	return fmt.Errorf("%q is not a picture format; use svg, png or pdf", f)
}

// largest returns the greatest width and the greatest height of some panels.
func largest(panels []Panel) (most vg.Point) {
	for _, p := range panels {
		size := p.size()
		most = vg.Point{X: max(most.X, size.X), Y: max(most.Y, size.Y)}
	}
	return most
}

func writePNG(w io.Writer, width, height vg.Length, paint func(vg.Canvas)) error {
	squareInches := float64(width/vg.Inch) * float64(height/vg.Inch)
	dpi := max(1, min(pngDPI, int(math.Sqrt(maxPixels/squareInches))))
	// Left to make its own image, vgimg copies it, which takes a sixth of the time.
	pixels := func(l vg.Length) int { return int(math.Round(l.Dots(float64(dpi)))) }
	img := image.NewRGBA(image.Rect(0, 0, pixels(width), pixels(height)))
	context := gg.NewContextForRGBA(img)
	context.SetLineCapButt()
	context.InvertY()
	canvas := vgimg.NewWith(vgimg.UseImageWithContext(img, context), vgimg.UseDPI(dpi))
	paint(canvas)
	encoder := png.Encoder{CompressionLevel: png.BestSpeed}
	return encoder.Encode(w, canvas.Image())
}
