package sheet

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"wearsim/scenarios/internal/expect"
)

var logColumns = []Want{{Names: []string{"time", "date"}}, {Names: []string{"wear"}}, {Names: []string{"unit"}, Optional: true}}

// readLog renders a table as "row:unit,time,wear" for each row.
func readLog(raw string) (string, *Table, error) {
	t, err := parseTable(raw, "log.csv", logColumns)
	if err != nil {
		return "", nil, err
	}
	times, err := t.Column("time").Times(AnyOrder)
	if err != nil {
		return "", nil, err
	}
	wear, err := t.Column("wear").Numbers()
	if err != nil {
		return "", nil, err
	}
	var rows []string
	for i := range t.Len() {
		unit := ""
		if c := t.Column("unit"); c != nil {
			unit = c.Text(i)
		}
		rows = append(rows, fmt.Sprintf("%d:%s,%v,%v", t.Row(i), unit, times.Values[i], wear[i]))
	}
	return strings.Join(rows, " "), t, nil
}

func TestTables(t *testing.T) {
	const clean, usual = "unit,time,wear\né,1,0.5\nb,2,1.125\n", "2:é,1,0.5 3:b,2,1.125"
	for _, c := range [][2]string{
		{clean, usual},
		{"\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n"), usual},
		{expect.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(clean, ",", "\t"))), usual},
		{expect.Must(charmap.Windows1252.NewEncoder().String(clean)), usual},
		{"unit;time;wear\né;1;0,5\nb;2;1,125", usual},
		{"unit|time|wear|\né|1|50%|\nb|2|9/8|\n", usual},
		{"unit  time wear\n é   1  0.5\nb 2 1.125 \n", usual},
		{` "Unit" , WEAR (mm) ,note,Time [h]` + "\n" + `"é","0,5","a, ""b""",1` + "\n" + `b,"1,125",5" pipe,2`, usual},
		{"unit,time,wear\né,1,2\n\xe9,2,3\n", "2:é,1,2 3:é,2,3"},
		{"```csv\ntime,wear\n1,2\n```\n", "3:,1,2"},
		{"sep=;\nunit;time;wear\né;1;0,5\n", "3:é,1,0.5"},
		{"Wear, by time\n\"Plant\" 7; time\n\n;unit;date;wear\n;a;1;2\n;;;\n\n;b;2;3\n\n", "5:a,1,2 8:b,2,3"},
		{"time wear\ntime,wear,unit\n1,2,a\n", "3:a,1,2"},
		{"unit,time,wear\n\"a\n\"\"x\"\"\",1,2\nb,2,3\n", "2:a\n\"x\",1,2 4:b,2,3"},
		{"time,wear\n1,NA\n2\n,3\n", "2:,1,NaN 3:,2,NaN 4:,NaN,3"},
		{"# time,wear\n1,2\n# paused\n# time,wear\n2,3\n", "2:,1,2 5:,2,3"},
		{"time;wear\n1;1,234\n", "2:,1,1.234"},
		{"time;wear\n1;1.234\n2;2.345,5\n", "2:,1,1234 3:,2,2345.5"},
		{"time;wear\n0.5;1.234\n", "2:,0.5,1.234"},
		{"time\twear\n0,5\t1,234\n", "2:,0.5,1.234"},
		{"time,wear\n1,\"1,234\"\n2,\"2,345.5\"\n", "2:,1,1234 3:,2,2345.5"},
		{"date,time,wear\n1970-01-03,06:00,1\n1970-01-03,6:00 PM,2\n", "2:,2.25,1 3:,2.75,2"},
	} {
		if got, _, err := readLog(c[0]); got != c[1] {
			t.Errorf("%q:\ngot  %q, %v\nwant %q", c[0], got, err, c[1])
		}
	}
}

func TestWhatIsLeftOutIsCounted(t *testing.T) {
	_, table, err := readLog("time,wear\n\n1,2\n,\ntime,wear\n2,3\n\n\n")
	if err != nil || table.Blank != 2 || len(table.Warnings) != 1 || !strings.Contains(table.Warnings[0], "1 in all, the first in row 5") {
		t.Errorf("got %+v, %v", table, err)
	}
}

func TestBadTables(t *testing.T) {
	for _, c := range [][]string{
		{"\n\n", "empty"},
		{"time,wear\n", "row 1", "no rows"},
		{"1,2\n3,4\n", `no column "time" or "date" and no column "wear"`},
		{"A long title with wear in it\ntime;waer\n1;2\n", "row 2", `if "waer" is meant`},
		{"time,wear,Wear\n1,2,3\n", "columns 2 and 3"},
		{"time,wear\n1,0,5\n", "row 2", "3 cells", "comma"},
		{"time,wear\n1,2\n2,\"3\n3,4\n", "row 3", "never closed"},
		{"time,wear\n1,2\n\n2,thin\n", `row 4, column "wear": "thin" is not a number`},
		{"time,wear\n1,inf\n", "finite"},
		{"time\twear\n1\t1,234\n", "row 2", "ambiguous", "1.2340 or 1234"},
		{"time;wear\n1;0,5\n2;1.234\n", "row 3", "ambiguous"},
		{"time;wear\n1;1.234\n", "ambiguous"},
		{"time,wear\n1/3,1\n", "date or a fraction"},
		{"time,wear\n1,1\n2024-01-31,2\n", "row 3"},
		{"time,wear\n" + strings.Repeat(",", 20000), "16384"},
		{"\xd0\xcf\x11\xe0\xa1\xb1", ".xls"},
		{"\x1f\x8b\x08", "compressed"},
		{"PK\x03\x04 cut short", "workbook"},
	} {
		_, _, err := readLog(c[0])
		expect.Error(t, err, append(c[1:], "log.csv")...)
	}
	_, err := Open(filepath.Join(t.TempDir(), "absent.csv"))
	expect.Error(t, err, "absent.csv", "cannot be read")
}

// The standard library's writer is the judge of the scanner.
func TestAnyCSVReadsBack(t *testing.T) {
	cell := rapid.StringOfN(rapid.RuneFrom([]rune("a1é,;|\t\n \"")), 0, 6, -1)
	rapid.Check(t, func(t *rapid.T) {
		units := rapid.SliceOfN(cell, 1, 6).Draw(t, "units")
		var b strings.Builder
		w := csv.NewWriter(&b)
		w.Comma, w.UseCRLF = rapid.SampledFrom([]rune(",;|\t")).Draw(t, "delimiter"), rapid.Bool().Draw(t, "CRLF")
		rows := [][]string{{"time", "note", "wear", "unit"}}
		for i, unit := range units {
			rows = append(rows, []string{"1", cell.Draw(t, "note"), fmt.Sprint(i), unit})
		}
		expect.Must(0, w.WriteAll(rows))
		table := expect.Must(parseTable(b.String(), "log.csv", logColumns))
		wear := expect.Must(table.Column("wear").Numbers())
		for i, unit := range units {
			if got := table.Column("unit").Text(i); table.Len() != len(units) || got != strings.TrimSpace(unit) || wear[i] != float64(i) {
				t.Fatalf("row %d of %q read as %q, %v", i, b.String(), got, wear)
			}
		}
	})
}

func FuzzTable(f *testing.F) {
	f.Add("Title\nunit;time;wear\n\"a\"\"\";1,5;1.234,5\n\nb;2;NA\n")
	f.Add("date,time,wear\n31/01/24,1:30 pm,95%\n")
	f.Add("time wear\n20240131 1/3\n")
	f.Fuzz(func(t *testing.T, raw string) {
		_, table, err := readLog(raw)
		if err != nil {
			expect.Error(t, err, "log.csv")
			return
		}
		wear := expect.Must(table.Column("wear").Numbers())
		if table.Len() == 0 || !slices.IsSorted(table.rows) || slices.ContainsFunc(wear, func(x float64) bool { return math.IsInf(x, 0) }) {
			t.Errorf("rows %v, wear %v", table.rows, wear)
		}
	})
}

// longLog has a reading every hour, with times in a layout or as numbers.
func longLog(rows int, layout string, european bool) string {
	b := []byte("unit,time,wear\n")
	for i := range rows {
		if b = fmt.Appendf(b, "pump-%d,", i%100); layout == "" {
			b = fmt.Append(b, i)
		} else {
			b = time.Unix(int64(i)*3600, 0).UTC().AppendFormat(b, layout)
		}
		b = fmt.Appendf(b, ",%.3f\n", float64(i%9973)/1000)
	}
	if european {
		return strings.NewReplacer(",", ";", ".", ",").Replace(string(b))
	}
	return string(b)
}

var logStyles = []struct {
	name, layout string
	european     bool
}{{"numbers", "", false}, {"iso", time.DateTime, false}, {"european", "02/01/2006 15:04", true}}

func readColumns(table *Table) {
	expect.Must(table.Column("time").Times(AnyOrder))
	expect.Must(table.Column("wear").Numbers())
}

func TestNoAllocationForEachCell(t *testing.T) {
	for _, style := range logStyles {
		count := func(rows int) float64 {
			raw := longLog(rows, style.layout, style.european)
			return testing.AllocsPerRun(1, func() { readColumns(expect.Must(parseTable(raw, "log.csv", logColumns))) })
		}
		if few, many := count(1000), count(10_000); many > few+50 {
			t.Errorf("%s: %v allocations for 1,000 rows and %v for 10,000", style.name, few, many)
		}
	}
}

func BenchmarkMillionRows(b *testing.B) {
	for _, style := range logStyles {
		b.Run(style.name, func(b *testing.B) {
			path := filepath.Join(b.TempDir(), "log.csv")
			expect.Must(0, os.WriteFile(path, []byte(longLog(1_000_000, style.layout, style.european)), 0o600))
			b.ReportAllocs()
			for b.Loop() {
				readColumns(expect.Must(Open(path, logColumns...)))
			}
		})
	}
}
