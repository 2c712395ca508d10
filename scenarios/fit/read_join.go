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
