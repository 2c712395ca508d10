package report

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"flag"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"wearsim/report/chart"
	"wearsim/report/internal/render"
)

var updateGolden = flag.Bool("update-golden", false, "rewrite testdata/golden")

// frozenNames are the results in testdata/v1. Users have files like them, so
// they are never changed, and must open for ever.
var frozenNames = []string{"compare", "compare-several", "solve", "solve-grid", "solve-plant", "validate", "trace"}

func frozenBytes(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", "v1", name+".json"))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func frozen(t testing.TB, name string) *Document {
	t.Helper()
	d, err := Read(bytes.NewReader(frozenBytes(t, name)), name)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestGolden(t *testing.T) {
	// Pictures are looked at, not compared: their digits vary with the processor.
	volatile := regexp.MustCompile(`(?s)<svg.*?</svg>|<style>.*?</style>`)
	for _, name := range frozenNames {
		for extension, f := range map[string]Format{"txt": Terminal, "md": Markdown, "csv": CSV, "tex": LaTeX, "html": HTML} {
			if f != Terminal && f != CSV && !strings.HasPrefix(name, "compare") {
				continue
			}
			got := volatile.ReplaceAllString(renderText(t, frozen(t, name), f), "…")
			path := filepath.Join("testdata", "golden", name+"."+extension)
			if *updateGolden {
				if err := os.WriteFile(path, []byte(got), 0o666); err != nil {
					t.Fatal(err)
				}
			}
			if want, err := os.ReadFile(path); err != nil || got != strings.ReplaceAll(string(want), "\r\n", "\n") {
				t.Errorf("%s differs (%v); if that is meant, run with -update-golden. Got:\n%s", path, err, got)
			}
		}
	}
}

func TestFrozenResultsKeepTheirValues(t *testing.T) {
	var contains func(got, want any) bool
	contains = func(got, want any) bool {
		switch want := want.(type) {
		case map[string]any:
			members, _ := got.(map[string]any)
			for name, value := range want {
				if member, ok := members[name]; !ok || !contains(member, value) {
					return false
				}
			}
			return true
		case []any:
			items, _ := got.([]any)
			return slices.EqualFunc(items, want, contains)
		}
		return got == want
	}
	for _, name := range frozenNames {
		var got, want any
		if json.Unmarshal([]byte(renderText(t, frozen(t, name), JSON)), &got) != nil || json.Unmarshal(frozenBytes(t, name), &want) != nil || !contains(got, want) {
			t.Errorf("%s lost or changed a field on its way back to JSON", name)
		}
	}
}

func TestTerminalFits80Columns(t *testing.T) {
	for _, name := range frozenNames {
		wantFit(t, renderText(t, frozen(t, name), Terminal))
	}
}

func wantFit(t *testing.T, text string) {
	t.Helper()
	for line := range strings.Lines(text) {
		if render.Width(strings.TrimSuffix(line, "\n")) > 80 {
			t.Errorf("too wide: %s", line)
		}
	}
}

// In a proportional font a point is narrower than a digit, so the room left for one must be a point's.
func TestPaddingMirrorsWhatACellLacks(t *testing.T) {
	d := &Document{Tables: []Table{{Columns: numericColumns("a", "b"), Rows: slices.Values([][]Cell{
		{Text("127"), Text("0")}, {Text("92.4"), Text("5.8 ± 0.3")}, {Text("1.25"), Text("12 ± 2")},
	})}}}
	for f, wants := range map[Format][]string{
		HTML:  {`data-pad=".00">127<`, `data-pad="0">92.4<`, `data-pad=".±  00">0<`, `data-pad=".0">12 ± 2<`},
		LaTeX: {`127\hphantom{.00}`, `92.4\hphantom{0}`},
	} {
		for _, want := range wants {
			if text := renderText(t, d, f); !strings.Contains(text, want) {
				t.Errorf("%s lacks %s:\n%s", f, want, text)
			}
		}
	}
}

func TestCSVIsTidy(t *testing.T) {
	for _, name := range frozenNames {
		records, err := csv.NewReader(strings.NewReader(renderText(t, frozen(t, name), CSV))).ReadAll()
		if err != nil || len(records) < 2 || len(slices.Compact(slices.Sorted(slices.Values(records[0])))) != len(records[0]) {
			t.Errorf("%s: error %v, or a repeated column, in %q", name, err, records)
		}
	}
}

func TestPageNeedsNoNetwork(t *testing.T) {
	for _, name := range frozenNames {
		page := renderText(t, frozen(t, name), HTML)
		if found := regexp.MustCompile(`(?i)<script|<link|<img|src=|href=|url\(|@import`).FindString(page); found != "" {
			t.Errorf("%s holds %s", name, found)
		}
		if command, _, _ := strings.Cut(name, "-"); !strings.Contains(page, "<pre>wearsim "+command+" ") {
			t.Errorf("%s lacks the command that repeats it", name)
		}
	}
}

func TestReadTakesAResultAsWindowsSavesIt(t *testing.T) {
	crlf := bytes.ReplaceAll(frozenBytes(t, "compare"), []byte("\n"), []byte("\r\n"))
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(crlf)
	for _, saved := range [][]byte{wide, append([]byte("\ufeff"), crlf...)} {
		d, err := Read(bytes.NewReader(saved), "x")
		if err != nil || renderText(t, d, JSON) != renderText(t, frozen(t, "compare"), JSON) {
			t.Errorf("another result, or the error %v", err)
		}
	}
}

func TestReadSaysWhatIsWrong(t *testing.T) {
	edit := func(name, pattern, with string) string {
		text := string(frozenBytes(t, name))
		at := regexp.MustCompile(pattern).FindStringIndex(text)
		return text[:at[0]] + with + text[at[1]:]
	}
	for _, c := range [][2]string{
		{"", "is empty"},
		{"a,b\n1,2\n", "not a JSON result"},
		{`{"name": "left-pad", "version": "1.0.0"}`, "not a wearsim result"},
		{`{"version": 1, "environment": {}}`, "a scenario, not a result"},
		{`{"version": 2, "scenarios": 7}`, "has version 2"},
		{string(frozenBytes(t, "compare")[:900]), "cut short"},
		{edit("compare", `"compare"`, `"paint"`), `a result of "paint"`},
		{edit("compare", `Gearbox`, "Getriebegeh\xe4use"), "line 7 is not UTF-8"},
		{edit("compare", `"version": 1`, `"version": "1"`), "version must be a number"},
		{edit("compare", `"command"`, `command`), "line 3"},
		{edit("compare", `"mean": [\d.]+,`, ``), "policies[0].cost.mean is missing"},
		{edit("compare", `"mean": [\d.]+`, `"mean": 1e6`), "outside its interval"},
		{edit("compare", `"mean": [\d.]+`, `"mean": "x"`), "cannot hold this string"},
		{edit("compare", `"reference": 0`, `"reference": 9`), "reference is 9"},
		{edit("solve", `"bounds": \[[\d.]+`, `"bounds": [null`), "bounds[0] is missing"},
		{edit("solve", `"bounds": \[`, `"bounds": [1, `), "bounds has 4 entries for 3 states"},
		{edit("solve-plant", `"long-run"`, `"discounted"`), "criterion differs"},
		{edit("solve-plant", `"first_intervals": \[`, `"first_intervals": [1, `), "first_intervals has 3 entries"},
		{edit("solve-plant", `"state": "rough"`, `"state": "x"`), "unknown state"},
		{edit("solve-plant", `"relative_values"`, `"x"`), "relative_values at wear 10 has 0 entries"},
		{edit("trace", `"state": 0`, `"state": 3`), "in state 3"},
	} {
		if _, err := Read(strings.NewReader(c[0]), "r.json"); err == nil || !strings.HasPrefix(err.Error(), "r.json: ") || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("got %v, want %q", err, c[1])
		}
	}
}

// renderIfRead fails if a result opens but cannot be shown.
func renderIfRead(t *testing.T, saved []byte) {
	d, err := Read(bytes.NewReader(saved), "x")
	if err != nil {
		return
	}
	for _, f := range []Format{Terminal, CSV, HTML} {
		if text := renderText(t, d, f); strings.Contains(text, "NaN") && !bytes.Contains(saved, []byte("NaN")) {
			t.Errorf("%s holds a NaN for\n%s", f, saved)
		}
	}
}

func TestAChangedValueNeverPanics(t *testing.T) {
	r := rand.New(rand.NewPCG(9, 10))
	values := []string{"null", "0", "-1", "1e308", "-1e308", "5e-324", "[]", "{}", `""`, "7"}
	for _, name := range frozenNames {
		saved := frozenBytes(t, name)
		places := regexp.MustCompile(`-?\d[\d.e+-]*|null|\[[^\[\]{}]*\]|\{[^\[\]{}]*\}`).FindAllIndex(saved, -1)
		for range 40 {
			at := places[r.IntN(len(places))]
			renderIfRead(t, slices.Concat(saved[:at[0]], []byte(values[r.IntN(len(values))]), saved[at[1]:]))
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, name := range frozenNames {
		f.Add(frozenBytes(f, name))
	}
	f.Fuzz(renderIfRead)
}

func TestPicturesOfResultsRepeat(t *testing.T) {
	for _, name := range []string{"compare", "solve-grid", "solve-plant", "trace"} {
		for _, f := range []chart.Format{chart.SVG, chart.PNG, chart.PDF} {
			var first, second bytes.Buffer
			for _, w := range []io.Writer{&first, &second} {
				if err := chart.Write(w, f, frozen(t, name).Panels...); err != nil {
					t.Fatal(err)
				}
			}
			if first.Len() < 1000 || !bytes.Equal(first.Bytes(), second.Bytes()) {
				t.Errorf("%s as %s: %d bytes, then %d others", name, f, first.Len(), second.Len())
			}
		}
	}
}

func TestOnlyAWideTableBecomesCardsOnAPhone(t *testing.T) {
	page := func(heading string, cells ...Cell) string {
		columns := slices.Repeat(numericColumns(heading), len(cells))
		return renderText(t, &Document{Tables: []Table{{Columns: columns, Rows: slices.Values([][]Cell{cells})}}}, HTML)
	}
	if small := page("Cost", Number(1), Number(2)); !strings.Contains(small, "<table>") {
		t.Errorf("a small table became cards:\n%s", small)
	}
	const want = `<table class="cards" style="--h1:'a\27 \22 \5c \3c b';--s1:2;--h2:`
	if wide := page(`a'"\<b`, slices.Repeat([]Cell{Text("123,456 ± 1,200")}, 4)...); !strings.Contains(wide, want) {
		t.Errorf("no %s in\n%s", want, wide)
	}
}
