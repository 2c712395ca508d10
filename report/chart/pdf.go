package chart

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"io"
	"math"
	"strings"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pdfCanvas is a vg.Canvas on a PDF page. It stands in for vgpdf, which
// garbles text outside ASCII, embeds whole fonts by way of temporary files,
// and stamps each file with the time. PDF's coordinates are those of vg.
type pdfCanvas struct {
	doc    *fpdf.Fpdf
	height vg.Length
}

func writePDF(w io.Writer, width, height vg.Length, paint func(vg.Canvas)) error {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: width.Points(), Ht: height.Points()}})
	epoch := time.Unix(0, 0).UTC()
	doc.SetCreationDate(epoch)
	doc.SetModificationDate(epoch)
	doc.SetCatalogSort(true)
	// fpdf writes into the font's bytes as it takes its subset.
	doc.AddUTF8FontFromBytes("LiberationSans", "", bytes.Clone(liberationsansregular.TTF))
	doc.AddPage()
	doc.SetFont("LiberationSans", "", 10)
	paint(&pdfCanvas{doc, height})
	return doc.Output(w)
}

func (c *pdfCanvas) op(format string, operands ...any) {
	c.doc.RawWriteStr(fmt.Sprintf(format, operands...))
}

func (c *pdfCanvas) SetLineWidth(w vg.Length) { c.op("%.2f w", w) }

func (c *pdfCanvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	c.op("%.2f %.2f d", pattern, offset) // a slice prints in brackets, as PDF wants it
}

func (c *pdfCanvas) SetColor(of color.Color) {
	if of == nil {
		of = color.Black
	}
	n := color.NRGBAModel.Convert(of).(color.NRGBA)
	rgb := fmt.Sprintf("%.3f %.3f %.3f", float64(n.R)/255, float64(n.G)/255, float64(n.B)/255)
	c.op("%s rg %s RG", rgb, rgb)
	c.doc.SetAlpha(float64(n.A)/255, "Normal")
}

func (c *pdfCanvas) Rotate(angle float64) {
	sin, cos := math.Sincos(angle)
	c.op("%.5f %.5f %.5f %.5f 0 0 cm", cos, sin, -sin, cos)
}

func (c *pdfCanvas) Translate(by vg.Point) { c.op("1 0 0 1 %.2f %.2f cm", by.X, by.Y) }
func (c *pdfCanvas) Scale(x, y float64)    { c.op("%.5f 0 0 %.5f 0 0 cm", x, y) }
func (c *pdfCanvas) Push()                 { c.op("q") }
func (c *pdfCanvas) Pop()                  { c.op("Q") }
func (c *pdfCanvas) Stroke(p vg.Path)      { c.op("%sS", outline(p)) }
func (c *pdfCanvas) Fill(p vg.Path)        { c.op("%sf", outline(p)) }

func (c *pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	c.doc.SetFontSize(face.Font.Size.Points())
	c.doc.Text(at.X.Points(), (c.height - at.Y).Points(), strings.Map(func(r rune) rune {
		if r > 0xffff { // fpdf cannot encode it, and the font lacks it
			return '□'
		}
		return r
	}, text))
}

func (c *pdfCanvas) DrawImage(vg.Rectangle, image.Image) {
	c.doc.SetErrorf("a PDF chart cannot hold a bitmap")
}

// outline spells a path in PDF's operators.
func outline(path vg.Path) []byte {
	var ops []byte
	var pen vg.Point
	curve := func(a, b, to vg.Point) {
		ops = fmt.Appendf(ops, "%.2f %.2f %.2f %.2f %.2f %.2f c ", a.X, a.Y, b.X, b.Y, to.X, to.Y)
		pen = to
	}
	reach := func(to vg.Point, op string) {
		if len(ops) == 0 {
			op = "m"
		}
		ops = fmt.Appendf(ops, "%.2f %.2f %s ", to.X, to.Y, op)
		pen = to
	}
	for _, part := range path {
		switch part.Type {
		case vg.MoveComp:
			reach(part.Pos, "m")
		case vg.LineComp:
			reach(part.Pos, "l")
		case vg.CloseComp:
			ops = append(ops, "h "...)
		case vg.CurveComp:
			a, b := part.Control[0], part.Control[len(part.Control)-1]
			if len(part.Control) == 1 {
				a, b = pen.Add(a.Sub(pen).Scale(2.0/3)), part.Pos.Add(b.Sub(part.Pos).Scale(2.0/3))
			}
			curve(a, b, part.Pos)
		case vg.ArcComp:
			// Four cubic pieces, with handles along the tangents.
			step := part.Angle / 4
			handle := vg.Length(4.0 / 3 * math.Tan(step/4))
			spoke := func(angle float64) vg.Point {
				sin, cos := math.Sincos(angle)
				return vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(part.Radius)
			}
			reach(part.Pos.Add(spoke(part.Start)), "l")
			for i := range 4 {
				from := part.Start + float64(i)*step
				end := part.Pos.Add(spoke(from + step))
				curve(pen.Add(spoke(from+math.Pi/2).Scale(handle)), end.Sub(spoke(from+step+math.Pi/2).Scale(handle)), end)
			}
		}
	}
	return ops
}
