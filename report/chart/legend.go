package chart

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// legendLine is the height of one line of a legend.
const legendLine = 13

// key is one entry of a legend.
type key struct {
	name string
	pen
}

// keyRoom returns the width that each name may have in a legend of n series.
// A narrow one has a line for each long name in any case.
func keyRoom(n int, width vg.Length) vg.Length {
	if n > 4 && width > narrowWidth {
		return 110
	}
	return 185
}

// drawLegend draws the keys in lines across the top of c, where they can hide
// no data, and returns the room below them.
func drawLegend(c draw.Canvas, keys []key) draw.Canvas {
	if len(keys) == 0 {
		return c
	}
	const between = 12
	style := textStyle(smallSize)
	style.YAlign = draw.YCenter
	at := vg.Point{X: c.Min.X, Y: c.Max.Y - legendLine/2}
	for _, k := range keys {
		sample := vg.Length(0)
		switch {
		case k.line.Width > 0:
			sample = 22
		case k.marker.Shape != nil:
			sample = 8
		}
		name := fit(k.name, smallSize, c.Size().X-sample-4)
		width := sample + 4 + style.Width(name)
		if at.X+width > c.Max.X {
			at = vg.Point{X: c.Min.X, Y: at.Y - legendLine}
		}
		if k.line.Width > 0 {
			c.StrokeLine2(k.line, at.X, at.Y, at.X+sample, at.Y)
		}
		if k.marker.Shape != nil {
			c.DrawGlyphNoClip(k.marker, vg.Point{X: at.X + sample/2, Y: at.Y})
		}
		c.FillText(style, vg.Point{X: at.X + sample + 4, Y: at.Y + 1}, name)
		at.X += width + between
	}
	c.Max.Y = at.Y - legendLine
	return c
}
