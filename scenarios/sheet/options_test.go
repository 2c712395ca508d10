package sheet

import (
	"archive/zip"
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/unicode"

	"wearsim/scenarios/internal/expect"
	"wearsim/scenarios/internal/text"
)

func saveAs(t *testing.T, name, content string) string {
	path := filepath.Join(t.TempDir(), name)
	expect.Must(0, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// firstRow spells the row names, the wanted columns and the others, each with its first cell.
func firstRow(t *Table) string {
	var words []string
	if c := t.RowNames(); c != nil {
		words = append(words, "names="+c.Text(0))
	}
	for _, role := range []string{"state", "value"} {
		if c := t.Column(role); c != nil {
			words = append(words, role+"="+c.Text(0))
		}
	}
	for _, c := range t.Others() {
		words = append(words, "("+c.Header+"="+c.Text(0)+")")
	}
	return strings.Join(words, " ")
}

func TestTablesAsProgramsSaveThem(t *testing.T) {
	wants := []Want{{Names: []string{"state"}, Optional: true}, {Names: []string{"value", "v"}, Optional: true}}
	for _, c := range [][3]string{
		{"# state value\n1 7\n", "state=1 value=7"},
		{"# state,value\n1,7\n", "state=1 value=7"},
		{"#\tstate\tvalue\n1\t7\n", "state=1 value=7"},
		{"%state value\n1 7\n", "state=1 value=7"},
		{"#,state,value\n9,1,7\n", "names=9 state=1 value=7"},
		{"\"state\" \"value\"\n\"a\" 1 7\n", "names=a state=1 value=7"},
		{"\"x\"\n\"1\" 6.69\n\"2\" 7.05\n", "names=1 (x=6.69)"},
		{"\"value\"\r\n\"low load\" 6.69\r\n", "names=low load value=6.69"},
		{"state value\n1 2 7\n2 1 8\n", "names=1 state=2 value=7"},
		{"\"\",\"value\"\n\"1\",7\n", "names=1 value=7"},
		{",0,1\n0,5,7\n", "names=0 (0=5) (1=7)"},
		{"state,V,value,note,\n1,6,7,\"a \"\"b\"\"\",\n", `state=1 value=7 (V=6) (note=a "b")`},
		{"1.0e+00 7\n2.0e+00 NaN\n", "(1=1.0e+00) (2=7)"},
		{"1,5,7\n2,6,8\n", "value=7 (1=1) (2=5)", "value=3"},
		{"7\n8\n", "value=7", "value=1"},
		{"My results\ns\tcost\n1\t7\n", "(s=1) (cost=7)"},
	} {
		o := Options{Map: strings.Fields(c[2])}
		all, err := o.OpenAll(Request{Paths: []string{saveAs(t, "claims.csv", c[0])}, Wants: wants, Headerless: true})
		if err != nil {
			t.Errorf("%q: %v", c[0], err)
		} else if got := firstRow(all[0][0]); got != c[1] {
			t.Errorf("%q: got %s, want %s", c[0], got, c[1])
		}
	}
	// Rows that count from 1 have no names if a decimal comma may have split them.
	_, err := parseTable("state,value\n1,7,5\n2,8,5\n", "claims.csv", wants)
	expect.Error(t, err, "3 cells")
}

func TestBool(t *testing.T) {
	c := expect.Must(parseTable("replace\n1\nFALSE\n1.0e+00\nkeep\nT\n2\n", "policy.csv", []Want{{Names: []string{"replace"}}})).Column("replace")
	for i := range 5 {
		if expect.Must(c.Bool(i)) != (i%2 == 0) {
			t.Errorf("%s is read the wrong way round", c.Text(i))
		}
	}
	_, err := c.Bool(5)
	expect.Error(t, err, "row 7", "no decision")
}

func TestSheetsArePickedByName(t *testing.T) {
	f := excelize.NewFile()
	for k, title := range []string{"Sheet1", "Feb", "Mar"} {
		fillSheet(f, title, "A1", []any{"time", "wear"}, []any{k, 1})
	}
	paths := []string{saveAs(t, "log.xlsx", saved(f))}
	for where, want := range map[string]string{"": "0", "sheet=mar": "2", "sheet=Mar sheet=Feb": "12", "sheet!=Feb": "02"} {
		tables, got := expect.Must(Options{Where: strings.Fields(where)}.Open(paths, logColumns...)), ""
		for _, table := range tables {
			got += table.Column("time").Text(0)
		}
		if got != want || strings.Contains(fmt.Sprint(tables[0].Warnings), "Options.Where=sheet=Feb") != (where == "") {
			t.Errorf("%q: got %s, want %s; warnings %q", where, got, want, tables[0].Warnings)
		}
	}
	_, err := Options{Where: []string{"sheet=Feb", "sheet=Apr"}}.Open(paths, logColumns...)
	expect.Error(t, err, "sheet=Apr", "no workbook has")
}

func TestASheetWithTheVeryNamesGoesFirst(t *testing.T) {
	f := excelize.NewFile()
	fillSheet(f, "Sheet1", "A1", []any{"time", "value"}, []any{1, 80})
	fillSheet(f, "Wear", "A1", []any{"time", "wear"}, []any{1, 0.5})
	table := expect.Must(parseTable(saved(f), "log.xlsx", []Want{logColumns[0], {Names: []string{"wear"}, Also: []string{"value"}}}))
	if got := table.Column("wear").Text(0); got != "0.5" {
		t.Errorf("got %s", got)
	}
}

func gzipped(content string) string {
	var b strings.Builder
	w := gzip.NewWriter(&b)
	expect.Must(io.WriteString(w, content))
	expect.Must(0, w.Close())
	return b.String()
}

// zipped takes names and contents in turn.
func zipped(parts ...string) string {
	var b strings.Builder
	z := zip.NewWriter(&b)
	for i := 0; i < len(parts); i += 2 {
		expect.Must(io.WriteString(expect.Must(z.Create(parts[i])), parts[i+1]))
	}
	expect.Must(0, z.Close())
	return b.String()
}

func TestPackedAndForeignFiles(t *testing.T) {
	const log = "unit,time,wear\n一号冷却水循环泵的机械密封,1,2\n"
	for _, raw := range []string{
		gzipped(log), zipped("log.csv", log, "__MACOSX/._log.csv", "x"), log + strings.Repeat("\x00", 4000),
		expect.Must(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(log)),
		expect.Must(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewEncoder().String(log)),
	} {
		if got, _, err := readLog(raw); got != "2:一号冷却水循环泵的机械密封,1,2" {
			t.Errorf("%q: got %q, %v", text.Clip(raw), got, err)
		}
	}
	for _, c := range [][2]string{
		{zipped("mimetype", "", "content.xml", ""), ".ods"},
		{zipped("_rels/.rels", "", "xl/workbook.bin", ""), ".xlsb"},
		{zipped("a.csv", log, "b.csv", log), "several files: a.csv, b.csv"},
		{gzipped(log)[:30], "cut short"},
		{"<html><table><tr><td>time</td>", "HTML"},
		{`[{"time": 1, "wear": 2}]`, "JSON"},
		{"# Created by Octave 10.3.0\n# name: T\n# type: matrix\n# rows: 1\n# columns: 2\n 1 2\n", "Octave's own format"},
		{"PAR1\x15\x04", "Parquet"},
	} {
		_, _, err := readLog(c[0])
		expect.Error(t, err, "log.csv", c[1])
	}
}

func TestLongCellsAreRefused(t *testing.T) {
	long := strings.Repeat("x", text.MaxCell+1)
	for _, raw := range []string{
		"time,wear,note\n1,2," + long, "time,wear\n1,\"" + long + `"`, long, gzipped(strings.Repeat(long, 9)),
		pack(someRows, "<si><t>"+long+"</t></si>", ""), pack(`<row><c t="inlineStr"><is><t>`+long+"</t></is></c></row>", "", ""),
	} {
		_, _, err := readLog(raw)
		expect.Error(t, err, "limit of 1 MB")
	}
	if got, _, err := readLog("time,wear,note\n1,2," + long[1:]); got != "2:,1,2" {
		t.Errorf("a cell at the limit gave %q, %v", got, err)
	}
}
