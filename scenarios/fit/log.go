package fit

import (
	"fmt"
	"slices"
	"strings"

	"wearsim/scenarios/internal/text"
)

// Times, steps and wear stay within these sizes, so that the rates stay within a model's.
const smallest, largest = 1e-20, 1e20

// Source accounts for the rows of one log.
type Source struct {
	// File names the file, or all of them with commas between.
	File string `json:"file"`
	// Rows counts those below the header that are neither empty nor ruled out by
	// the options; in a wide table, its cells. It is the sum of Used, Incomplete
	// (a cell is blank, or holds no reading) and Duplicates (of another row).
	Rows       int `json:"rows"`
	Used       int `json:"used"`
	Incomplete int `json:"incomplete"`
	Duplicates int `json:"duplicates"`
	EmptyRows  int `json:"empty_rows"`
	// Units is 1 for a log with no such column.
	Units int `json:"units"`
}

// log is a table of values over time, sorted by unit and by time.
type log struct {
	Source
	clock
	tracks []track // in the order of their names' keys
	// composite says that a unit's name may join several columns.
	hasUnits, composite bool
	// valueUnit is the unit of the values, or "" if none is known.
	valueUnit string
	// origins tells the files of a joined log apart.
	origins         []origin
	notes, warnings []string
}

// track is one unit's part of a log. Its times rise strictly.
type track struct {
	name, key     string
	times, values []float64
	rows          []int32 // as an editor numbers them, plus their file's offset
}

// An origin is a file, with what is added to the numbers of its rows.
type origin struct {
	file   string
	offset int32
}

// A spot is one reading of a log.
type spot struct{ track, index int }

// places names the first few rows of some readings: "row 7", or "rows 7 of a.csv, 3 of b.csv" in a joined log.
func (l *log) places(spots []spot) string {
	rows := make([]int32, len(spots))
	for k, s := range spots {
		rows[k] = l.tracks[s.track].rows[s.index]
	}
	slices.Sort(rows)
	rows = slices.Compact(rows)
	var list []string
	for _, row := range rows[:min(len(rows), 4)] {
		list = append(list, l.number(row))
	}
	switch {
	case len(rows) == 1:
		return "row " + list[0]
	case len(rows) > 4:
		list = append(list, "…")
	}
	return "rows " + strings.Join(list, ", ")
}

func (l *log) number(row int32) string {
	for _, o := range slices.Backward(l.origins) {
		if row > o.offset && len(l.origins) > 1 {
			return fmt.Sprintf("%d of %s", row-o.offset, o.file)
		}
	}
	return fmt.Sprint(row)
}

// nameKey returns the form in which two spellings of a unit or a state are equal.
func nameKey(name string) string {
	key := text.Fold(name)
	// Programs that hold every column as floats write 2.0 for 2.
	if whole, ok := strings.CutSuffix(strings.Replace(key, ",", ".", 1), ".0"); ok && whole != "" && strings.Trim(whole, "0123456789") == "" {
		return whole
	}
	return key
}

// labels numbers the distinct names of a column, however each is spelt.
type labels struct {
	names, keys []string
	index       map[string]int32 // by spelling and by key
}

func (l *labels) find(name string) int32 {
	if i, ok := l.index[name]; ok {
		return i
	}
	if l.index == nil {
		l.index = map[string]int32{}
	}
	name = strings.Clone(name) // or it would keep the whole file in memory
	key := nameKey(name)
	i, ok := l.index[key]
	if !ok {
		i = int32(len(l.names))
		l.names, l.keys, l.index[key] = append(l.names, name), append(l.keys, key), i
	}
	l.index[name] = i
	return i
}

func (l *log) notef(format string, args ...any) {
	l.notes = append(l.notes, l.File+": "+fmt.Sprintf(format, args...))
}

func (l *log) warnf(format string, args ...any) {
	l.warnings = append(l.warnings, l.File+": "+fmt.Sprintf(format, args...))
}

func count(n int, noun string) string { return text.Count(n, noun) }
