package chart

import (
	"bytes"
	"fmt"
	"io"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// measuringCanvas notes the width that the layout has allowed for each text.
type measuringCanvas struct {
	*vgsvg.Canvas
	widths []vg.Length
}

func (c *measuringCanvas) FillString(face font.Face, at vg.Point, text string) {
	c.widths = append(c.widths, face.Width(text))
	c.Canvas.FillString(face, at, text)
}

// writeSVG does not embed its font. It names others that have the same widths,
// and gives each text its length, to which a viewer fits any font at all.
func writeSVG(w io.Writer, width, height vg.Length, paint func(vg.Canvas)) error {
	canvas := &measuringCanvas{Canvas: vgsvg.New(width, height)}
	paint(canvas)
	var drawn bytes.Buffer
	if _, err := canvas.WriteTo(&drawn); err != nil {
		return err
	}
	const family = `style="font-family:Liberation Sans`
	rest := bytes.ReplaceAll(drawn.Bytes(), []byte(family), []byte(family+",Arial,Helvetica,sans-serif"))
	var svg []byte
	for _, length := range canvas.widths {
		before, after, _ := bytes.Cut(rest, []byte("<text "))
		svg, rest = fmt.Appendf(svg, `%s<text textLength="%.2f" lengthAdjust="spacingAndGlyphs" `, before, length), after
	}
	_, err := w.Write(append(svg, rest...))
	return err
}
