package report

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"wearsim/report/internal/render"
)

// hostileTexts are names that some format would take for more than text.
var hostileTexts = []string{
	`<script>alert(1)</script>`, `</td></table><b x="`, `a|b \| c`, "**bold** _it_ `code` [x](y) &amp;", `# head`, `- item`, `1. item`,
	`\input{missing}\end{tabular} 50% $x^2_i$ & #1 ~`, `[2cm]`, `*`, `}{`, "=1+1", "+cmd", "-2+3", "@SUM(A1)", " =x", "a;=1+1", `say "x", y`,
	"\x1b[31mred\x1b]0;title\a", "two\nlines\r\ttab\x00", "\u009b2J \u202eevil", "Größe ±5 °C ≥ µ € Łódź ą", "暴风 Буря 🙂", "\xff\xfe",
}

func renderText(t testing.TB, d *Document, f Format) string {
	t.Helper()
	var out strings.Builder
	if err := d.Write(&out, f); err != nil {
		t.Fatalf("%s: %v", f, err)
	}
	return out.String()
}

// hostileDocument has each hostile text in every place that text can go.
func hostileDocument() *Document {
	all := strings.Join(hostileTexts, " ")
	var rows [][]Cell
	for _, text := range hostileTexts {
		rows = append(rows, []Cell{Text(text), Number(-1.5e-30)})
	}
	table := Table{Title: all, Columns: []Column{{Name: all}, {Name: "x", Numeric: true}}, Rows: slices.Values(rows), Notes: hostileTexts}
	return &Document{Command: "test", Title: all, Tables: []Table{table}, Warnings: []string{all}, Summary: []string{all},
		Page: func() Page {
			return Page{Advice: hostileTexts, Sections: []Section{{Title: all, Paragraphs: hostileTexts, Command: all, Files: []File{{all, all}}}}}
		}}
}

func TestNoFormatPassesControlCharacters(t *testing.T) {
	for _, f := range Formats() {
		for _, r := range renderText(t, hostileDocument(), Format(f)) {
			if r != '\n' && render.Unsafe(r) {
				t.Errorf("%s holds %U", f, r)
			}
		}
	}
}

func TestCSVHoldsNoFormula(t *testing.T) {
	records, err := csv.NewReader(strings.NewReader(renderText(t, hostileDocument(), CSV))).ReadAll()
	if err != nil || len(records) != len(hostileTexts)+1 {
		t.Fatalf("%d records, error %v", len(records), err)
	}
	for i, record := range records[1:] {
		if text := strings.TrimSpace(record[0]); strings.ContainsAny(text[:1], "=+-@") {
			t.Errorf("%q would run", record[0])
		}
		if strings.TrimPrefix(record[0], "'") != render.Clean(hostileTexts[i]) || record[1] != "-1.5e-30" {
			t.Errorf("%q became %q", hostileTexts[i], record)
		}
	}
	if got := renderText(t, &Document{Data: &Table{Columns: textColumns("-5")}}, CSV); got != "-5\n" {
		t.Errorf("the state -5 became %q", got)
	}
}

func TestHTMLHoldsNoMarkupFromText(t *testing.T) {
	decoder := xml.NewDecoder(strings.NewReader(renderText(t, hostileDocument(), HTML)))
	decoder.AutoClose, decoder.Strict = []string{"meta"}, false
	var cells []string
	for inCell := false; ; {
		token, err := decoder.Token()
		if err == io.EOF {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if inCell = token.Name.Local == "td"; token.Name.Local == "script" || token.Name.Local == "b" {
				t.Errorf("text became the element %s", token.Name.Local)
			}
		case xml.CharData:
			if inCell {
				cells, inCell = append(cells, string(token)), false
			}
		}
	}
	for _, text := range hostileTexts {
		if !slices.Contains(cells, render.Clean(text)) {
			t.Errorf("no cell reads %q", text)
		}
	}
}

func TestMarkdownHoldsNoMarkupFromText(t *testing.T) {
	text := renderText(t, hostileDocument(), Markdown)
	for line := range strings.Lines(text) {
		bare := strings.NewReplacer(`\\`, "", `\|`, "", `\*`, "", `\_`, "", "\\`", "", `\[`, "", `\]`, "", `\$`, "").Replace(line)
		if bars := strings.Count(bare, "|"); strings.ContainsAny(bare, "<>*_`[]$") || bars != 0 && bars != 3 {
			t.Errorf("markup in %q", line)
		}
	}
	for _, want := range []string{"\n\\# head\n", "\n\\- item\n", "\n1\\. item\n"} {
		if !strings.Contains(text, want) {
			t.Errorf("no paragraph %q", want)
		}
	}
}

func TestLaTeXCompilesAloneAndAsInput(t *testing.T) {
	if _, err := exec.LookPath("pdflatex"); err != nil || testing.Short() {
		t.Skip("needs pdflatex")
	}
	t.Parallel()
	dir := t.TempDir()
	for name, text := range map[string]string{
		"hostile.tex": renderText(t, hostileDocument(), LaTeX),
		"long.tex":    renderText(t, longDocument(100), LaTeX),
		"compare.tex": renderText(t, frozen(t, "compare-several"), LaTeX),
		"paper.tex":   `\documentclass{article}\usepackage{booktabs}\begin{document}\input{hostile}\input{long}\input{compare}\typeout{reached the end}\end{document}`,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for name, want := range map[string]string{"hostile": "Output written", "paper": "reached the end"} {
		cmd := exec.Command("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", name)
		cmd.Dir = dir
		if out, err := cmd.CombinedOutput(); err != nil || !bytes.Contains(out, []byte(want)) {
			t.Errorf("%s: %v\n%s", name, err, out[max(0, len(out)-1500):])
		}
	}
}

func TestNumbersKeepEveryBit(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	numbers := []float64{math.Inf(1), math.NaN(), 0, 0.1, 1e21}
	for range 2000 {
		numbers = append(numbers, math.Float64frombits(r.Uint64()), r.NormFloat64())
	}
	var rows [][]Cell
	for _, x := range numbers {
		rows = append(rows, []Cell{Bool(true), Number(x)})
	}
	d := &Document{Tables: []Table{{Columns: textColumns("ok", "x"), Rows: slices.Values(rows)}}}
	records, _ := csv.NewReader(strings.NewReader(renderText(t, d, CSV))).ReadAll()
	var parsed struct{ Rows []struct{ X *float64 } }
	if err := json.Unmarshal([]byte(renderText(t, d, JSON)), &parsed); err != nil {
		t.Fatal(err)
	}
	for i, x := range numbers {
		inCSV, inJSON := records[i+1][1], parsed.Rows[i].X
		if math.IsNaN(x) || math.IsInf(x, 0) {
			if inCSV != "" || inJSON != nil {
				t.Errorf("%g is not null", x)
			}
		} else if back, _ := strconv.ParseFloat(inCSV, 64); back != x || *inJSON != x {
			t.Errorf("%g came back as %s and %g", x, inCSV, *inJSON)
		}
	}
}

func TestIndentingKeepsTheValue(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	var value func(depth int) any
	value = func(depth int) any {
		switch kind := r.IntN(5); {
		case kind == 0 && depth < 4:
			items := []any{}
			for range r.IntN(4) {
				items = append(items, value(depth+1))
			}
			return items
		case kind <= 2 && depth < 4:
			members := map[string]any{}
			for range r.IntN(4) {
				members[hostileTexts[r.IntN(len(hostileTexts)-1)]] = value(depth + 1)
			}
			return members
		case kind == 3:
			return r.Float64()
		}
		return hostileTexts[r.IntN(len(hostileTexts)-1)] + `\`
	}
	for range 500 {
		want := value(0)
		var got map[string]any
		text := renderText(t, &Document{Fields: []Field{Value("v", want)}}, JSON)
		if err := json.Unmarshal([]byte(text), &got); err != nil || !reflect.DeepEqual(got["v"], want) {
			t.Fatalf("error %v in\n%s", err, text)
		}
	}
}

// blockRows is how many rows the renderers align together.
const blockRows = 10000

// longDocument computes its rows as they are read.
func longDocument(rows int) *Document {
	return &Document{Command: "test", Title: "Long", Tables: []Table{{
		Columns: slices.Concat(textColumns("unit", "action"), numericColumns("count", "wear", "margin", "cost")),
		Rows: func(yield func([]Cell) bool) {
			var row []Cell
			for i := range rows {
				x := float64(i) / 7
				row = append(row[:0], Text("part-"+strconv.Itoa(i)), Text("keep"), Integer(int64(i)), Number(x), Number(1/(1+x)), Number(-x*x))
				if !yield(row) {
					return
				}
			}
		},
	}}}
}

func TestLongTablesKeepEveryRow(t *testing.T) {
	for _, f := range Formats() {
		for _, n := range []int{0, 37, blockRows + 1} {
			if got := strings.Count(renderText(t, longDocument(n), Format(f)), "part-"); got != n {
				t.Errorf("%s has %d of %d rows", f, got, n)
			}
		}
	}
}

type failingWriter struct{}

func (failingWriter) Write([]byte) (int, error) { return 0, io.ErrClosedPipe }

// A renderer that read all its rows before writing any would read them all here too.
func TestRowsStreamAndStopWhenWritingFails(t *testing.T) {
	for _, f := range Formats() {
		d, read := longDocument(10*blockRows), 0
		rows := d.Tables[0].Rows
		d.Tables[0].Rows = func(yield func([]Cell) bool) {
			rows(func(row []Cell) bool { read++; return yield(row) })
		}
		if err := d.Write(failingWriter{}, Format(f)); !errors.Is(err, io.ErrClosedPipe) || read > blockRows+1 {
			t.Errorf("%s: error %v after %d rows", f, err, read)
		}
		d = longDocument(1)
		d.Err = func() error { return io.ErrUnexpectedEOF }
		if err := d.Write(io.Discard, Format(f)); err != io.ErrUnexpectedEOF {
			t.Errorf("%s: the rows' error became %v", f, err)
		}
	}
}

func BenchmarkTableOf100000Rows(b *testing.B) {
	for _, f := range Formats() {
		b.Run(f, func(b *testing.B) {
			for b.Loop() {
				if err := longDocument(100000).Write(io.Discard, Format(f)); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
