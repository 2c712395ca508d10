// Package chart draws results as SVG, PNG or PDF.
//
// A function for each kind of result returns a [Panel], as does the general
// [Lines] chart, and [Write] puts one or more panels in a picture. The same
// panels give the same bytes. Series differ in marker and dash as well as in
// colour, so that they survive colour blindness and grey print.
package chart

import (
	"bytes"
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
	"gonum.org/v1/plot/vg/vgsvg"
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
	draw   func(draw.Canvas)
}

const (
	panelWidth  = 6.5 * vg.Inch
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
	width, height := panelWidth*vg.Length(columns), vg.Length(0)
	for row := range slices.Chunk(panels, columns) {
		height += rowHeight(row)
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
				left := panelWidth * vg.Length(i)
				c.Min = vg.Point{X: left + margin, Y: top - p.height + margin}
				c.Max = vg.Point{X: left + panelWidth - margin, Y: top - margin}
				p.draw(drawTitle(c, p.Title))
			}
			top -= rowHeight(row)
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

func rowHeight(row []Panel) vg.Length {
	height := vg.Length(0)
	for _, p := range row {
		height = max(height, p.height)
	}
	return height
}

func writeSVG(w io.Writer, width, height vg.Length, paint func(vg.Canvas)) error {
	canvas := vgsvg.New(width, height)
	paint(canvas)
	var svg bytes.Buffer
	if _, err := canvas.WriteTo(&svg); err != nil {
		return err
	}
	// The font is not embedded, so name others that have the same widths.
	const font = `style="font-family:Liberation Sans`
	_, err := w.Write(bytes.ReplaceAll(svg.Bytes(), []byte(font), []byte(font+",Arial,Helvetica,sans-serif")))
	return err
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
