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

// place names the row of a reading: "row 7", or "row 7 of b.csv" in a joined log.
func (l *log) place(track, index int) string { return l.places([]spot{{track, index}}) }

// places names the first few rows of some readings, in the order of the files.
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

// A joiner sorts the rows of a log's files, which it indexes from 0 throughout.
type joiner struct {
	*log
	files         []*logFile
	options       sheet.Options
	times, values []float64
	rows          []int32 // as tracks hold them
	// The first row that was left out for each reason, and the counts that Source lacks.
	blank, duplicate, doubled int32
	blanks, twice             int
}

// newLog joins and sorts files. If keepBlank is set, rows with no value stay in
// the tracks, though they count as incomplete.
func newLog(files []*logFile, c clock, keepBlank bool, o sheet.Options) (*log, error) {
	j := &joiner{log: &log{clock: c}, files: files, options: o}
	var names labels
	var paths []string
	var units []int32
	offset := int32(0)
	for _, f := range files {
		if i := slices.IndexFunc(f.times.Values, func(t float64) bool { return math.Abs(t) > largest }); i >= 0 {
			return nil, f.Column("time").Errorf(i, "%g is too large for a time; count in a larger unit", f.times.Values[i])
		}
		if f.parts != nil && f.namesOnlyFirstRows() {
			f.warnf("rows with no %s were taken to belong to the one named above them; if they do not, fill in their names", text.Quote(f.parts[0].Header))
		}
		j.times, j.values, units = appended(j.times, f.times.Values), appended(j.values, f.values), appended(units, f.units(&names))
		j.rows = slices.Grow(j.rows, f.Len())
		for i := range f.Len() {
			j.rows = append(j.rows, offset+int32(f.Row(i)))
		}
		paths, j.origins, offset = append(paths, f.File), append(j.origins, origin{f.File, offset}), j.rows[len(j.rows)-1]
		j.Rows, j.Incomplete, j.EmptyRows = j.Rows+f.Len()+f.labels, j.Incomplete+f.labels, j.EmptyRows+f.Blank
		j.hasUnits, j.composite = j.hasUnits || f.parts != nil || f.name != "", j.composite || len(f.parts) > 1
		j.notes, j.warnings = append(j.notes, f.Notes...), append(j.warnings, f.Warnings...)
	}
	j.File = strings.Join(paths, ", ")
	j.dropIncomplete(units, keepBlank)
	for u, rows := range sortRows(units, len(names.names), j.times) {
		if len(rows) == 0 {
			continue
		}
		tr, err := j.track(names.names[u], names.keys[u], rows)
		if err != nil {
			return nil, err
		}
		j.tracks = append(j.tracks, tr)
	}
	// The order of the rows must not reach the result.
	slices.SortFunc(j.tracks, func(a, b track) int { return strings.Compare(a.key, b.key) })
	if j.blanks > 0 {
		j.notef("%s with a blank cell left out, the first in row %s", count(j.blanks, "row"), j.number(j.blank))
	}
	if j.Duplicates > 0 {
		j.notef("%s left out, such as row %s", count(j.Duplicates, "repeated row"), j.number(j.duplicate))
	}
	if j.twice > 0 {
		j.notef("%s left out for lying in the hour that comes twice when summer time ends, such as row %s", count(j.twice, "row"), j.number(j.doubled))
	}
	if j.EmptyRows > 0 {
		j.notef("%s skipped", count(j.EmptyRows, "empty row"))
	}
	j.Duplicates += j.twice
	j.Used, j.Units = j.Rows-j.Incomplete-j.Duplicates, len(j.tracks)
	if !slices.ContainsFunc(j.tracks, func(tr track) bool { return len(tr.times) > 1 }) {
		return nil, fmt.Errorf("%s: no two complete rows follow each other in time for one unit; give at least two, with the column %s filled in", j.File, text.Quote(files[0].column.Header))
	}
	return j.log, nil
}

// appended is append, but does not copy the first slice that it gets.
func appended[T any](all, more []T) []T {
	if all == nil {
		return more
	}
	return append(all, more...)
}

// dropIncomplete counts the incomplete rows, and gives those that are not kept the unit −1.
func (j *joiner) dropIncomplete(units []int32, keepBlank bool) {
	for i, unit := range units {
		placed := unit >= 0 && !math.IsNaN(j.times[i])
		if !placed || math.IsNaN(j.values[i]) {
			// A word or a code in place of the value has had its own message.
			if f, k := j.locate(i); !placed || f.column.Missing(k) {
				j.blanks, j.blank = j.blanks+1, cmp.Or(j.blank, j.rows[i])
			}
			j.Incomplete++
			if !placed || !keepBlank {
				units[i] = -1
			}
		}
	}
}

// sortRows returns the rows of each of n units, in the order of their times.
func sortRows(units []int32, n int, times []float64) [][]int32 {
	sizes, byUnit := make([]int, n), make([][]int32, n)
	for _, unit := range units {
		if unit >= 0 {
			sizes[unit]++
		}
	}
	for u, size := range sizes {
		byUnit[u] = make([]int32, 0, size)
	}
	for i, unit := range units {
		if unit >= 0 {
			byUnit[unit] = append(byUnit[unit], int32(i))
		}
	}
	for _, rows := range byUnit {
		// Most logs come in order already, which the sort notices in one pass.
		slices.SortFunc(rows, func(a, b int32) int {
			if s, t := times[a], times[b]; s != t {
				return cmp.Compare(s, t)
			}
			return int(a - b)
		})
	}
	return byUnit
}

// track keeps one of a unit's sorted rows for each time.
func (j *joiner) track(name, key string, rows []int32) (track, error) {
	times, values := j.times, j.values
	// The times have room for the end of the last step; see environment.covered.
	tr := track{name, key, make([]float64, 0, len(rows)+1), make([]float64, 0, len(rows)), rows[:0]}
	kept, doubled := int32(0), math.NaN() // the row behind the track's last, and the last time that came twice
	for _, i := range rows {
		last := len(tr.times) - 1
		switch {
		case last < 0 || times[i]-tr.times[last] >= smallest:
			tr.times, tr.values, tr.rows, kept = append(tr.times, times[i]), append(tr.values, values[i]), append(tr.rows, j.rows[i]), i
		case math.IsNaN(values[i]): // counted as incomplete
		case math.IsNaN(tr.values[last]):
			tr.values[last], tr.rows[last], kept = values[i], j.rows[i], i
		case values[i] == tr.values[last]:
			j.Duplicates, j.duplicate = j.Duplicates+1, cmp.Or(j.duplicate, j.rows[i])
		case times[i] != doubled && j.comesTwice(times[i]):
			j.twice, j.doubled, doubled = j.twice+1, cmp.Or(j.doubled, j.rows[i]), times[i]
		default:
			return tr, j.conflict(name, int(i), int(kept))
		}
	}
	return tr, nil
}

// locate returns the file of a row, and the row's index in it.
func (j *joiner) locate(i int) (*logFile, int) {
	k := 0
	for ; i >= j.files[k].Len(); k++ {
		i -= j.files[k].Len()
	}
	return j.files[k], i
}

func (j *joiner) conflict(unit string, row, other int) error {
	f, i := j.locate(row)
	g, k := j.locate(other)
	subject, remedy := "", "remove one, or add a unit column if the rows belong to different parts"
	if j.hasUnits {
		subject, remedy = " of unit "+text.Quote(unit), "remove one, or correct its time"
	}
	for _, c := range slices.Backward(f.Others()) {
		if f == g && c.Text(i) != c.Text(k) && !f.numbersRows(c) && (f.mayLabel(c, false) || !strings.HasPrefix(remedy, "the rows") && f.mayLabel(c, true)) {
			remedy = fmt.Sprintf("the rows differ in column %s, so %s", text.Quote(c.Header), f.seriesRemedy(c, c.Text(k), j.options))
		}
	}
	return f.column.Errorf(i, "%s conflicts with %s in row %s, a reading%s at the same time; %s",
		text.Quote(f.column.Text(i)), text.Quote(g.column.Text(k)), j.number(j.rows[other]), subject, remedy)
}

func (l *log) notef(format string, args ...any) {
	l.notes = append(l.notes, l.File+": "+fmt.Sprintf(format, args...))
}

func (l *log) warnf(format string, args ...any) {
	l.warnings = append(l.warnings, l.File+": "+fmt.Sprintf(format, args...))
}

func count(n int, noun string) string { return text.Count(n, noun) }
