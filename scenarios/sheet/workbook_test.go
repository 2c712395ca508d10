package sheet

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"wearsim/scenarios/internal/expect"
)

// An independent library writes the workbooks that these tests read.
func fillSheet(f *excelize.File, sheet, corner string, rows ...[]any) {
	expect.Must(f.NewSheet(sheet))
	column, first, err := excelize.CellNameToCoordinates(corner)
	expect.Must(0, err)
	for i, row := range rows {
		expect.Must(0, f.SetSheetRow(sheet, expect.Must(excelize.CoordinatesToCellName(column, first+i)), &row))
	}
}

func saved(f *excelize.File) string { return expect.Must(f.WriteToBuffer()).String() }

func TestWorkbook(t *testing.T) {
	for _, from1904 := range []bool{false, true} {
		f := excelize.NewFile()
		expect.Must(0, f.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}))
		fillSheet(f, "Sheet1", "A1", []any{"Notes"})
		fillSheet(f, "Old", "A1", []any{"time", "wear"}, []any{1, 1})
		expect.Must(0, f.SetSheetVisible("Old", false))
		fillSheet(f, "Log", "B2", []any{"Wear log"}, []any{"Unit", "Date", "Wear\n(mm)"},
			[]any{"a \"1\"\t<b>", time.Date(1970, 1, 3, 6, 0, 0, 0, time.UTC), 1.234}, nil,
			[]any{7, time.Date(2024, 1, 31, 0, 0, 0, 0, time.UTC), "0,5", "a note"},
			[]any{true, "1970-01-02", 1e-7})
		days := `0.00 "days"`
		expect.Must(0, f.SetCellStyle("Log", "D4", "D4", expect.Must(f.NewStyle(&excelize.Style{CustomNumFmt: &days}))))
		german := "dd.mm.yy"
		expect.Must(0, f.SetCellStyle("Log", "C6", "C6", expect.Must(f.NewStyle(&excelize.Style{CustomNumFmt: &german}))))
		fillSheet(f, "Next", "A1", []any{"time", "wear"}, []any{1, 1})

		got, table, err := readLog(saved(f))
		if want := "4:a \"1\"\t<b>,2.25,1.234 6:7,19753,0.5 7:TRUE,1,1e-07"; got != want {
			t.Fatalf("got %q, %v\nwant %q", got, err, want)
		}
		if table.Blank != 1 || len(table.Warnings) != 1 || !strings.Contains(table.Warnings[0], `sheet "Next" fits too`) {
			t.Errorf("%d blank, warnings %q", table.Blank, table.Warnings)
		}
		f = expect.Must(excelize.OpenReader(strings.NewReader(saved(f))))
		expect.Must(0, f.SetCellFormula("Log", "D5", "D4*2"))
		_, _, err = readLog(saved(f))
		expect.Error(t, err, `sheet "Log", row 5`, "never computed")
	}
}

func TestMatrixInWorkbook(t *testing.T) {
	f := excelize.NewFile()
	fillSheet(f, "Sheet1", "C3", []any{nil, "a", "b"}, []any{"a", -1.125, 1.125}, []any{"b", 2, -2})
	if m := expect.Must(parseMatrix(saved(f), "q.xlsx", 500)); fmt.Sprint(m.Names, m.Values, m.Rows) != "[a b] [[-1.125 1.125] [2 -2]] [4 5]" {
		t.Errorf("got %+v", m)
	}
}

// pack makes a workbook around the XML of one sheet.
func pack(sheet, shared, styles string) string {
	return zipped("xl/workbook.xml", `<workbook><sheet name="S" r:id="a"/></workbook>`,
		"xl/_rels/workbook.xml.rels", `<r><Relationship Id="a" Type="x/worksheet" Target="/xl/s.xml"/>
			<Relationship Type="x/sharedStrings" Target="t.xml"/><Relationship Type="x/styles" Target="f.xml"/></r>`,
		"xl/s.xml", sheet, "xl/t.xml", shared, "xl/f.xml", styles)
}

const (
	someStrings = `<sst><si><r><t>ti</t></r><r><t>me</t></r><rPh><t>x</t></rPh></si><si><t>wear</t></si></sst>`
	someStyles  = `<s><numFmt numFmtId="164" formatCode="[h]:mm"/><cellXfs><xf/><xf numFmtId="164"/><xf numFmtId="14"/></cellXfs></s>`
	someRows    = `<row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row><row r="3"><c s="1"><v>1.5</v></c><c r="B3"><f>A1</f><v>0.83999999999999997</v></c></row>`
)

func TestWorkbookKeepsDigitsAsTyped(t *testing.T) {
	got, table, err := readLog(pack(someRows, someStrings, someStyles))
	if got != "3:,1.5,0.84" || expect.Must(table.Column("wear").Rounded(0)).Slack != 0.005 {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestWorkbookTimesOfDay(t *testing.T) {
	f := excelize.NewFile()
	fillSheet(f, "Sheet1", "A1", []any{"date", "time", "wear"}, []any{"1970-01-03", 0.25, 1})
	expect.Must(0, f.SetCellStyle("Sheet1", "B2", "B2", expect.Must(f.NewStyle(&excelize.Style{NumFmt: 20}))))
	if got, _, err := readLog(saved(f)); got != "2:,2.25,1" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestWorkbookBombs(t *testing.T) {
	long := "<si><t>" + strings.Repeat("x", 30_000) + "</t></si>"
	for _, c := range [][2]string{
		{pack(strings.Repeat("<row/>", 2<<20), "", ""), "unpacks"},
		{pack(strings.Repeat(`<row><c t="s"><v>0</v></c></row>`, 10_000), long, ""), "unpacks"},
		{pack(strings.Repeat(`<row><c r="XFD1"><v>0</v></c></row>`, 10_000), "", ""), "unpacks"},
		{pack(`<row r="2000000000"><c><v>1</v></c></row>`, "", ""), "not a sound"},
		{pack(`<row><c t="s"><v>5</v></c></row>`, "", ""), "not a sound"},
		{pack(strings.Repeat("<a>", 100_000), "", ""), "not a sound"},
	} {
		_, _, err := readLog(c[0])
		expect.Error(t, err, c[1])
	}
}

func FuzzWorkbook(f *testing.F) {
	f.Add(someRows, someStrings, someStyles)
	f.Fuzz(func(t *testing.T, sheet, shared, styles string) {
		if _, _, err := readLog(pack(sheet, shared, styles)); err != nil {
			expect.Error(t, err, "log.csv")
		}
	})
}

func BenchmarkWorkbook100000Rows(b *testing.B) {
	f := excelize.NewFile()
	w := expect.Must(f.NewStreamWriter("Sheet1"))
	expect.Must(0, w.SetRow("A1", []any{"unit", "time", "wear"}))
	for i := range 100_000 {
		expect.Must(0, w.SetRow(fmt.Sprint("A", i+2), []any{"pump", i, float64(i%9973) / 1000}))
	}
	expect.Must(0, w.Flush())
	raw := saved(f)
	b.ReportAllocs()
	for b.Loop() {
		readColumns(expect.Must(parseTable(raw, "log.xlsx", logColumns)))
	}
}

func TestMergedCellsStandInEachRow(t *testing.T) {
	f := excelize.NewFile()
	fillSheet(f, "Sheet1", "A1", []any{"Wear log"}, []any{"time", "wear", "unit"}, []any{1, 1, "a"}, []any{2, 2}, []any{nil, 3, "b"}, nil, []any{4, 4}, []any{5, 5})
	for _, corners := range [][2]string{{"A1", "C1"}, {"C3", "C4"}, {"A4", "A5"}, {"C5", "C7"}} {
		expect.Must(0, f.MergeCell("Sheet1", corners[0], corners[1]))
	}
	if got, _, err := readLog(saved(f)); got != "3:a,1,1 4:a,2,2 5:b,2,3 7:b,4,4 8:,5,5" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestPercentagesAndDurationsKeepTheirUnits(t *testing.T) {
	styles := `<s><cellXfs><xf/><xf numFmtId="46"/><xf numFmtId="10"/></cellXfs></s>`
	_, table, err := readLog(pack(`<row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row><row><c s="1"><v>1.5</v></c><c s="2"><v>0.57</v></c></row>`, someStrings, styles))
	if err != nil || table.Column("wear").Text(0) != "57%" || expect.Must(table.Column("time").Times(AnyOrder)).Unit != "day" {
		t.Errorf("got %+v, %v", table, err)
	}
}

// A writer that asks for formulas to be computed may still have saved their results.
func TestFormulasWithResultsAreRead(t *testing.T) {
	for last, want := range map[string]string{"0": "", "2": "2:,1,0 3:,2,2"} {
		got, _, err := readLog(zipped("xl/workbook.xml", `<workbook><sheet name="S" r:id="a"/><calcPr fullCalcOnLoad="1"/></workbook>`,
			"xl/_rels/workbook.xml.rels", `<Relationship Id="a" Type="x/worksheet" Target="s.xml"/>`,
			"xl/s.xml", `<row><c t="str"><v>time</v></c><c t="str"><v>wear</v></c></row><row><c><v>1</v></c><c><f/><v>0</v></c></row><row><c><v>2</v></c><c><f/><v>`+last+`</v></c></row>`))
		if got != want || want == "" && !strings.Contains(fmt.Sprint(err), "never computed") {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
}
