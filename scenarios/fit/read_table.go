package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"wearsim/scenarios/internal/measure"
	"wearsim/scenarios/internal/records"
	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/sheet"
)

var timeColumn = sheet.Want{
	Names: []string{"time", "date", "datetime", "date time", "timestamp"},
	Also: []string{
		"inspection date", "measurement date", "reading date", "sample date", "test date", "survey date", "date measured", "date inspected", "date of inspection", "date of measurement",
		"inspected", "inspected on", "measured at", "measured on", "recorded at", "event time", "sample time", "local time", "local timestamp", "utc", "utc time", "ts", "epoch", "unix", "unix time", "unix timestamp",
		"datum", "zeitstempel", "zeitpunkt", "horodatage", "fecha", "zeit", "uhrzeit", "heure", "hora", "time of day",
		"elapsed time", "elapsed", "age", "operating hours", "running hours", "run hours", "service hours", "runtime", "betriebsstunden",
		"seconds", "minutes", "hours", "days", "weeks", "months", "years", "cycles", "kcycles", "megacycles", "t",
		"cycle", "cycle number", "odometer", "mileage", "kilometerstand", "hour meter", "engine hours", "flight hours",
		"day", "week", "hour", "hr", "hh", "hour of day", "hour ending", "hhmm", "stunde", "month", "mo", "monat", "year", "yr", "yyyy", "jahr", "dy", "dd", "minute", "mn",
	},
	Key: true,
}

// A logFile is one table of a log, with its columns read.
type logFile struct {
	*sheet.Table
	column *sheet.Column
	values []float64 // NaN where there is none
	times  *sheet.Times
	// parts together name a row's unit. With none, the unit is name.
	parts []*sheet.Column
	name  string
	// labels counts the rows that were dropped as no data.
	labels int
}

func newLogFiles(tables []*sheet.Table, role string) (files []*logFile) {
	for _, t := range tables {
		f := &logFile{Table: t, column: t.Column(role)}
		f.dropLabels()
		files = append(files, f)
	}
	return files
}

func (f *logFile) notef(format string, args ...any) {
	f.Notes = append(f.Notes, f.File+": "+fmt.Sprintf(format, args...))
}

func (f *logFile) warnf(format string, args ...any) {
	f.Warnings = append(f.Warnings, f.File+": "+fmt.Sprintf(format, args...))
}

func hasDigit(cell string) bool {
	return cell != "" && cell[0]-'0' < 10 || strings.ContainsAny(cell, "0123456789")
}

// dropLabels drops the rows that are no data: rows of units below the header,
// summaries, headings and a footer.
func (f *logFile) dropLabels() {
	times, units := f.Column("time"), f.Column("unit")
	if !slices.ContainsFunc(f.firstCells(times), hasDigit) {
		return // the column is the wrong one, and its reader will say so
	}
	var rows []int
	for i := range f.Len() {
		cell := times.Text(i)
		switch {
		case i == len(rows) && i < 3 && !hasDigit(cell) && f.isUnitsRow(i):
			if i == 0 {
				for _, c := range []*sheet.Column{times, f.column} {
					c.Unit = cmp.Or(records.UnitLabel(c.Text(i)), c.Unit)
				}
			}
		case units != nil && records.IsSummaryLabel(units.Text(i)):
		case cell == "" || cell[0]-'0' < 10 || times.Missing(i):
			continue
		case !hasDigit(cell) && (records.IsSummaryLabel(cell) || records.SaysNoData(cell) || f.column.Text(i) == ""):
		case i >= f.Len()-5 && f.column.Text(i) == "" && isProse(cell):
		default:
			continue
		}
		rows = append(rows, i)
	}
	if f.labels = len(rows); f.labels > 0 && f.labels < f.Len() {
		lines := slices.CompactFunc(slices.Clone(rows), func(a, b int) bool { return f.Row(a) == f.Row(b) }) // a wide table has many cells in each
		f.notef("%s of units, totals or remarks left out, the first in row %d", count(len(lines), "row"), f.Row(rows[0]))
		f.Drop(rows)
	} else {
		f.labels = 0
	}
}

func (f *logFile) firstCells(c *sheet.Column) (cells []string) {
	for i := range min(f.Len(), 100) {
		cells = append(cells, c.Text(i))
	}
	return cells
}

func (f *logFile) isUnitsRow(i int) bool {
	label := records.UnitLabel(f.column.Text(i))
	return measure.Known(label) || !hasDigit(strings.TrimRight(label, "23")) && (f.Column("time").Text(i) != "" || label != f.column.Text(i) || i > 0 && label != "")
}

// isProse tells "(25 rows affected)" and "Printed on 1 May" from a date.
func isProse(cell string) bool {
	words := 0
	for word := range strings.FieldsSeq(cell) {
		if len(word) > 1 && !hasDigit(word) {
			words++
		}
	}
	return words >= 2 && !strings.Contains(cell, ",") || strings.HasPrefix(cell, "(") || words == 1 && strings.Contains(cell, ": ")
}

// readNumbers reads the readings of each file, all in one unit, and returns that unit.
func readNumbers(files []*logFile, scale records.Scale, o sheet.Options) (unit string, err error) {
	for _, f := range files {
		readings, err := records.Read(f.Table, f.column, scale, o)
		if err != nil {
			return "", err
		}
		f.values, f.Warnings = readings.Values, append(f.Warnings, readings.Warnings...)
		if unit = cmp.Or(unit, readings.Unit); scale.Unit == "" && readings.Unit != "%" {
			scale.Unit, scale.Owner = readings.Unit, f.File+"'s"
		}
	}
	return unit, nil
}

// readWear reads the values of a wear log.
func readWear(files []*logFile, o Options) (unit string, err error) {
	scale := records.Scale{Unit: o.setting("units.wear"), Owner: "the scenario's", Wear: true}
	if limit, ok := o.number("wear.limit"); ok {
		start, _ := o.number("wear.new")
		scale.Landmarks = []float64{start, limit}
	}
	if unit, err = readNumbers(files, scale, o.Tables); err != nil {
		return "", err
	}
	for _, f := range files {
		if i := slices.IndexFunc(f.values, func(x float64) bool { return math.Abs(x) > largest }); i >= 0 {
			return "", f.column.Errorf(i, "%g is too large for wear; correct it, or count in a larger unit", f.values[i])
		}
		if c := f.column; c.Name != "wear" {
			f.notef("the column %s was read as the wear; if another holds it, give %s", text.Quote(c.Header), o.Tables.Hint("Map", "wear=HEADER"))
		}
	}
	return unit, nil
}
