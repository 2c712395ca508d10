package chart

import (
	"bytes"
	"encoding/xml"
	"html"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"
)

func drawn(t *testing.T, f Format, panels ...Panel) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := Write(&out, f, panels...); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

// svgTexts returns the texts of a picture, which must be well-formed.
func svgTexts(t *testing.T, p Panel) []string {
	t.Helper()
	svg := drawn(t, SVG, p)
	if bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) {
		t.Fatalf("a coordinate is not finite:\n%s", svg)
	}
	var texts []string
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if err == io.EOF {
			return texts
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok && len(bytes.TrimSpace(text)) > 0 {
			texts = append(texts, string(text))
		}
	}
}

func TestLabelsStayText(t *testing.T) {
	const name = "<b>&\x1b\x00é≥"
	l := Lines{Title: name, XLabel: name, YLabel: name, XNames: []string{name}, Series: []Series{{Name: name, X: []float64{0}, Y: []float64{1}}}}
	if got := strings.Count(strings.Join(svgTexts(t, l.Panel("", "")), "\n"), "<b>&\ufffd\ufffdé≥"); got != 5 {
		t.Errorf("the name shows %d times, want 5", got)
	}
}

func TestPDFKeepsItsText(t *testing.T) {
	if _, err := exec.LookPath("pdftotext"); err != nil {
		t.Skip("needs pdftotext")
	}
	const title = `Größe (a\b) ≥ 5 ± µ`
	cmd := exec.Command("pdftotext", "-", "-")
	cmd.Stdin = bytes.NewReader(drawn(t, PDF, Lines{Title: title, XLabel: "暴🙂"}.Panel("", "")))
	if out, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(out), title) || strings.Contains(string(out), "Error") {
		t.Errorf("error %v, text %q", err, out)
	}
}

func TestAnyNumbersCanBeDrawn(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	awkward := []float64{0, 1, 1 + 1e-15, -1, 1e-30, 1e9, 1e299, -1e299, 5e-324, math.MaxFloat64, math.Inf(1), math.NaN()}
	for range 300 {
		l := Lines{XLabel: "x", LogX: r.IntN(3) == 0, LogY: r.IntN(3) == 0}
		for range r.IntN(3) {
			s := Series{Style: Style(r.IntN(4))}
			for range r.IntN(4) {
				for _, list := range []*[]float64{&s.X, &s.Y, &s.Low, &s.High} {
					*list = append(*list, awkward[r.IntN(len(awkward))])
				}
			}
			l.Series = append(l.Series, s)
		}
		if texts := svgTexts(t, l.Panel("", "")); len(texts) < 5 {
			t.Fatalf("%+v has too few ticks: %q", l, texts)
		}
	}
}

func TestTickLabelsSayWhereTheyStand(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 2000 {
		low := r.NormFloat64() * math.Pow(10, 80*r.Float64()-40)
		high := low + math.Abs(low)*math.Pow(10, 11*r.Float64()-9)
		ticks := roundTicks{}.Ticks(low, high)
		if len(ticks) < 2 || len(ticks) > 8 {
			t.Fatalf("%g to %g has %d ticks", low, high, len(ticks))
		}
		for _, tick := range ticks {
			if x, _ := strconv.ParseFloat(strings.ReplaceAll(tick.Label, ",", ""), 64); math.Abs(x-tick.Value) > 1e-4*(high-low) {
				t.Fatalf("%g to %g: %q stands at %g", low, high, tick.Label, tick.Value)
			}
		}
	}
}

func TestThinningKeepsEndsAndPeaks(t *testing.T) {
	points := make([]vg.Point, 100000)
	for i := range points {
		points[i].X = vg.Length(i) / 1000
	}
	points[31415].Y, points[31416].Y = 9, -9
	kept := thin(points)
	for _, i := range []int{0, 31415, 31416, len(points) - 1} {
		if !slices.Contains(kept, points[i]) {
			t.Errorf("point %d is lost", i)
		}
	}
	if len(kept) > 800 {
		t.Errorf("%d points are kept", len(kept))
	}
}

func TestManySeriesSayThatSomeAreLeftOut(t *testing.T) {
	var l Lines
	for i := range 500 {
		l.Series = append(l.Series, Series{Name: "s" + strconv.Itoa(i), X: []float64{0, 1}, Y: []float64{0, float64(i)}})
	}
	texts := svgTexts(t, l.Panel("", ""))
	for _, want := range []string{"s0", "s499", "(40 of 500 lines, in order)"} {
		if !slices.Contains(texts, want) {
			t.Errorf("the legend lacks %q", want)
		}
	}
}

func TestCutNamesStayDistinct(t *testing.T) {
	var l Lines
	for i := range 6 {
		name := strings.Repeat("long ", 10) + strconv.Itoa(i) + strings.Repeat(" name", 10)
		l.XNames, l.Series = append(l.XNames, name), append(l.Series, Series{Name: name})
	}
	cut := slices.DeleteFunc(svgTexts(t, l.Panel("", "")), func(s string) bool { return !strings.Contains(s, "…") })
	if slices.Sort(cut); len(slices.Compact(cut)) != 12 {
		t.Errorf("the axis and the legend have only the names %q", cut)
	}
}

func TestPanelsStack(t *testing.T) {
	p := Lines{}.Panel("", "")
	size, err := png.DecodeConfig(bytes.NewReader(drawn(t, PNG, p, p)))
	if err != nil || size.Width != 975 || size.Height != 1200 {
		t.Errorf("%d by %d, error %v", size.Width, size.Height, err)
	}
	if Write(io.Discard, SVG) == nil || Write(io.Discard, "gif", p) == nil {
		t.Error("no error for no panels, or for an unknown format")
	}
}

func TestAnIntervalIsDrawnFromEndToEnd(t *testing.T) {
	s := Series{X: []float64{10, 20}, Y: []float64{50, 50}, Low: []float64{30, 30}, High: []float64{60, 60}}
	for name, p := range map[string]pen{"bars": {marker: glyph(blue, 1, draw.RingGlyph{})}, "a band": {line: stroke(blue, 1)}} {
		var heights extent
		Lines{}.drawIntervals(draw.NewCanvas(&recorder.Canvas{}, 100, 100), func(x, y float64) vg.Point {
			heights.include(y)
			return vg.Point{X: vg.Length(x), Y: vg.Length(y)}
		}, s, p)
		if heights.low != 30 || heights.high != 60 {
			t.Errorf("%s: from %g to %g, want 30 to 60", name, heights.low, heights.high)
		}
	}
}

// A viewer who lacks the font fits another to these lengths.
func TestEachTextOfAnSVGHasItsLength(t *testing.T) {
	l := Lines{Title: "<text x", XLabel: "iiii", YLabel: "MMMM", Series: []Series{{Name: "a", X: []float64{0, 1}, Y: []float64{0, 1}}}}
	svg := drawn(t, SVG, l.Panel("", ""))
	texts := regexp.MustCompile(`(?s)<text textLength="([\d.]+)".*?font-size:(\d+)px[^>]*>(.*?)</text>`).FindAllSubmatch(svg, -1)
	if len(texts) < 8 || len(texts) != bytes.Count(svg, []byte("</text>")) {
		t.Fatalf("%d texts have a length in\n%s", len(texts), svg)
	}
	for _, text := range texts {
		length, _ := strconv.ParseFloat(string(text[1]), 64)
		size, _ := strconv.ParseFloat(string(text[2]), 64)
		if want := textStyle(vg.Length(size)).Width(html.UnescapeString(string(text[3]))); math.Abs(length-want.Points()) > 0.01 {
			t.Errorf("%q has the length %g, want %g", text[3], length, want)
		}
	}
}

func TestANarrowPanelKeepsItsTitleAndItsTicksApart(t *testing.T) {
	const title = "Seal of the third boiler feed pump: the long-run cost of each policy, by interval"
	p := Lines{Title: title, Series: []Series{{X: []float64{0, 6e7}, Y: []float64{0, 1}}}}.Panel("", "")
	for _, c := range []struct {
		p          Panel
		name, want string
	}{{p, "wide", "0 10,000,000 20,000,000"}, {p.Narrow(), "narrow", "0 20,000,000 40,000,000"}} {
		if texts := strings.Join(svgTexts(t, c.p), " "); !strings.HasPrefix(texts, title) || !strings.Contains(texts, c.want) {
			t.Errorf("the %s panel reads %q", c.name, texts)
		}
	}
}
