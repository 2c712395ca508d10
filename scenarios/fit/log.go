package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/sheet"
)

// Times, steps and wear stay within these sizes, so that the rates stay within a model's.
const smallest, largest = 1e-20, 1e20

var timeColumn = sheet.Want{Names: []string{"time", "date", "datetime", "date time", "timestamp"}}

func unitColumn(optional bool) sheet.Want {
	return sheet.Want{Names: []string{"unit", "part"}, Optional: optional}
}

// Source accounts for the rows of one log.
type Source struct {
	File string `json:"file"`
	// Rows counts those below the header that are not empty. It is the sum of
	// Used, Incomplete (a cell is blank) and Duplicates (of another row).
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
	tracks          []track // in the order of their keys
	hasUnits, dates bool
	order           sheet.Order
	notes, warnings []string
}

// track is one unit's part of a log. Its times rise strictly.
type track struct {
	name, key     string
	times, values []float64
	rows          []int32 // as an editor numbers them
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

// newLog sorts a table whose column holds the values, NaN where blank. If
// keepBlank is set such rows stay in the tracks, though they count as incomplete.
func newLog(t *sheet.Table, column *sheet.Column, values []float64, order sheet.Order, keepBlank bool) (*log, error) {
	times, err := t.Column("time").Times(order)
	if err != nil {
		return nil, err
	}
	l := &log{
		Source:   Source{File: t.File, Rows: t.Len(), EmptyRows: t.Blank},
		hasUnits: t.Column("unit") != nil, dates: times.Dates, order: times.Order,
		warnings: slices.Concat(t.Warnings, times.Warnings),
	}
	byUnit, units, err := l.group(t, times.Values, values, keepBlank)
	if err != nil {
		return nil, err
	}
	firstDuplicate := 0
	for u, rows := range byUnit {
		// Most logs come in order already, which the sort notices in one pass.
		slices.SortFunc(rows, func(a, b int32) int {
			if s, t := times.Values[a], times.Values[b]; s != t {
				return cmp.Compare(s, t)
			}
			return int(a - b)
		})
		// The times have room for the end of the last step; see environment.covered.
		tr := track{times: make([]float64, 0, len(rows)+1), values: make([]float64, 0, len(rows)), rows: rows[:0]}
		if l.hasUnits {
			tr.name, tr.key = units.names[u], units.keys[u]
		}
		kept := 0 // the table's row behind the track's last
		for _, row := range rows {
			i, last := int(row), len(tr.times)-1
			switch {
			case last < 0 || times.Values[i]-tr.times[last] >= smallest:
				tr.times, tr.values, tr.rows = append(tr.times, times.Values[i]), append(tr.values, values[i]), append(tr.rows, int32(t.Row(i)))
				kept = i
			case math.IsNaN(values[i]): // counted as incomplete
			case math.IsNaN(tr.values[last]):
				tr.values[last], tr.rows[last], kept = values[i], int32(t.Row(i)), i
			case values[i] == tr.values[last]:
				l.Duplicates, firstDuplicate = l.Duplicates+1, cmp.Or(firstDuplicate, t.Row(i))
			default:
				return nil, l.conflict(column, tr, i, kept)
			}
		}
		l.tracks = append(l.tracks, tr)
	}
	// The order of the rows must not reach the result.
	slices.SortFunc(l.tracks, func(a, b track) int { return strings.Compare(a.key, b.key) })
	l.Used, l.Units = l.Rows-l.Incomplete-l.Duplicates, len(l.tracks)

	if l.Duplicates > 0 {
		l.notef("%s left out, such as row %d", count(l.Duplicates, "repeated row"), firstDuplicate)
	}
	if l.EmptyRows > 0 {
		l.notef("%s skipped", count(l.EmptyRows, "empty row"))
	}
	if !slices.ContainsFunc(l.tracks, func(tr track) bool { return len(tr.times) > 1 }) {
		return nil, fmt.Errorf("%s: no two complete rows follow each other in time for one unit; give at least two, with the column %s filled in", t.File, text.Quote(column.Header))
	}
	return l, nil
}

// group returns the table's rows for each unit, and counts those that are incomplete.
func (l *log) group(t *sheet.Table, times, values []float64, keepBlank bool) (byUnit [][]int32, units labels, err error) {
	cells := t.Column("unit")
	unitOf, sizes := make([]int32, len(times)), []int(nil)
	name, unit, firstIncomplete := "", int32(0), 0
	for i, time := range times {
		placed := !math.IsNaN(time) && (cells == nil || !cells.Missing(i))
		if !placed || math.IsNaN(values[i]) {
			l.Incomplete, firstIncomplete = l.Incomplete+1, cmp.Or(firstIncomplete, t.Row(i))
			if !placed || !keepBlank {
				unitOf[i] = -1
				continue
			}
		}
		if math.Abs(time) > largest {
			return nil, units, t.Column("time").Errorf(i, "%g is too large for a time; count in a larger unit", time)
		}
		if cells != nil && cells.Text(i) != name {
			name = cells.Text(i)
			unit = units.find(name)
		}
		if int(unit) == len(sizes) {
			sizes = append(sizes, 0)
		}
		unitOf[i], sizes[unit] = unit, sizes[unit]+1
	}
	for _, size := range sizes {
		byUnit = append(byUnit, make([]int32, 0, size))
	}
	for i, unit := range unitOf {
		if unit >= 0 {
			byUnit[unit] = append(byUnit[unit], int32(i))
		}
	}
	if l.Incomplete > 0 {
		l.notef("%s with a blank cell left out, the first in row %d", count(l.Incomplete, "row"), firstIncomplete)
	}
	return byUnit, units, nil
}

func (l *log) conflict(column *sheet.Column, tr track, row, other int) error {
	subject, remedy := "", "remove one, or add a unit column if the rows belong to different parts"
	if l.hasUnits {
		subject, remedy = " of unit "+text.Quote(tr.name), "remove one, or correct its time"
	}
	return column.Errorf(row, "%s conflicts with %s in row %d, a reading%s at the same time; %s",
		text.Quote(column.Text(row)), text.Quote(column.Text(other)), tr.rows[len(tr.rows)-1], subject, remedy)
}

func (l *log) notef(format string, args ...any) {
	l.notes = append(l.notes, l.File+": "+fmt.Sprintf(format, args...))
}

func (l *log) warnf(format string, args ...any) {
	l.warnings = append(l.warnings, l.File+": "+fmt.Sprintf(format, args...))
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func readWear(path string, order sheet.Order) (*log, error) {
	t, err := sheet.Open(path, unitColumn(false), timeColumn, sheet.Want{Names: []string{"wear"}})
	if err != nil {
		return nil, err
	}
	column := t.Column("wear")
	values, err := column.Numbers()
	if err != nil {
		return nil, err
	}
	for i, x := range values {
		if math.Abs(x) > largest {
			return nil, column.Errorf(i, "%g is too large for wear; correct it, or count in a larger unit", x)
		}
	}
	return newLog(t, column, values, order, false)
}
