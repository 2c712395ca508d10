package fit

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"wearsim/scenarios/internal/numeral"
	"wearsim/scenarios/internal/records"
	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/sheet"
)

// quantities are the headers under which a historian says what a row measures.
var quantities = []string{"tag", "tag name", "tagname", "point", "point name", "parameter", "variable", "signal", "channel", "metric", "quantity", "measurand", "element", "field"}

// sources are the headers that often name series, though they may also say no more than who or what took a reading.
var sources = []string{"station", "site", "plant", "line", "area", "zone", "side", "loc", "sensor", "probe", "logger", "gauge", "pump", "motor", "turbine", "bearing", "wheel", "pipe", "vehicle"}

// namePartsByFile takes a column such as "asset" for the unit if each file has one name in it, and the names differ.
func namePartsByFile(files []*logFile) {
	var places []*sheet.Column
	differ := false
	for _, f := range files {
		columns := records.PartColumns(f.Table)
		if len(columns) == 0 || !records.NamesPlace(columns[0]) {
			return
		}
		places = append(places, columns[0])
		differ = differ || f.parts != nil || nameKey(columns[0].Text(0)) != nameKey(places[0].Text(0)) && !f.mayLabel(columns[0], true)
	}
	for k, f := range files {
		if differ && f.parts == nil {
			f.parts = places[k : k+1]
		}
	}
}

// findParts decides which columns name the unit of a row. A column that tells
// series apart is used if its header says so, and is else named to the user.
func (f *logFile) findParts(isWear bool, o sheet.Options) error {
	columns := records.PartColumns(f.Table)
	for _, c := range columns {
		if c.Mapped || f.parts == nil && (c.Name == "unit" || c.Name == "part" || isWear && !f.numbersRows(c)) {
			f.parts = append(f.parts, c)
		}
	}
	if first := f.Column("unit"); first != nil && !slices.Contains(columns, first) {
		f.notef("the column %s holds units of measure, and names no parts", text.Quote(first.Header))
	}
	var order *timeOrder
	for _, c := range slices.Concat(columns, f.Others()) {
		isQuantity := slices.Contains(quantities, records.Word(c.Header))
		isSource := slices.Contains(sources, strings.TrimSuffix(strings.TrimSuffix(records.Word(c.Header), " id"), " no"))
		isSame := func(other *sheet.Column) bool { return other.Header == c.Header }
		if slices.ContainsFunc(f.parts, isSame) || c.Name == "" && slices.ContainsFunc(columns, isSame) || !f.mayLabel(c, c.Name != "" || isQuantity || isSource) {
			continue
		}
		if order == nil {
			order = f.inTimeOrder()
		}
		isPicked := slices.ContainsFunc(o.Where, func(entry string) bool {
			header, _, _ := strings.Cut(entry, "=")
			return records.Word(header) == records.Word(c.Header)
		})
		switch m := order.mixing(f, c); {
		case records.NamesPlace(c) && (m.simultaneous || m.returns > 1 && m.roughness > 1.4 || m.alternates && (isWear || !records.MayBeReading(c))):
			// A "unit" that never changes is then a unit of measure, such as A for a current.
			if !isWear && len(f.parts) == 1 && !f.parts[0].Mapped && !f.mayLabel(f.parts[0], true) {
				f.parts = nil
			}
			f.parts, order = append(f.parts, c), nil
		case isQuantity && !isPicked && (m.simultaneous || m.alternates), m.alternates && m.roughness > 2 && isWear && f.parts == nil:
			return fmt.Errorf("%s: the column %s tells series apart, and they cannot be mixed; %s", f.File, text.Quote(c.Header), f.seriesRemedy(c, m.example, o))
		case m.alternates && (m.roughness > 2 || isSource && !isPicked && !isWear && m.returns > 5 && m.labels <= 20), m.returns > 5 && (isQuantity || records.NamesPlace(c) && !records.MayBeReading(c)):
			f.warnf("the column %s seems to tell series apart, but they were mixed; if so, %s", text.Quote(c.Header), f.seriesRemedy(c, m.example, o))
		}
	}
	if len(f.parts) > 1 && !f.parts[1].Mapped || len(f.parts) == 1 && !f.parts[0].Mapped && !slices.Contains(records.Unit(true).Names, f.parts[0].Name) {
		f.notef("the parts were told apart by %s", records.Headers(f.parts))
	}
	return nil
}

func (f *logFile) seriesRemedy(c *sheet.Column, example string, o sheet.Options) string {
	var maps []string
	for _, part := range append(slices.Clip(f.parts), c) {
		if slices.Contains(f.Header, part.Header) { // a wide table's parts have no column to map
			maps = append(maps, o.Hint("Map", "unit="+part.Header))
		}
	}
	return fmt.Sprintf("keep one with %s or, if each is a part, give %s", o.Hint("Where", c.Header+"="+example), strings.Join(maps, " "))
}

// numbersRows reports whether a column is like a record's number, which never repeats.
func (f *logFile) numbersRows(c *sheet.Column) bool {
	seen := map[string]bool{}
	for i := range f.Len() {
		if seen[c.Text(i)] {
			return false
		}
		seen[c.Text(i)] = true
	}
	return true
}

// mayLabel reports whether a column holds several names, which may be whole numbers if it is named for that.
func (f *logFile) mayLabel(c *sheet.Column, named bool) bool {
	varies, first := false, c.Text(0)
	for k := range min(f.Len(), 500) {
		i := k
		if f.Len() > 500 {
			i = int(uint64(k) * 2654435761 % uint64(f.Len())) // a stride might keep step with the series
		}
		cell := c.Text(i)
		if numeral.Valid(cell) && (!named || strings.ContainsAny(strings.TrimSuffix(cell, ".0"), ".,")) {
			return false
		}
		varies = varies || cell != first
	}
	return varies && records.Word(c.Header) != "state"
}

// A timeOrder holds a file's complete rows, sorted by unit and by time.
type timeOrder struct{ rows, units []int32 }

func (f *logFile) inTimeOrder() *timeOrder {
	var names labels
	o, times := &timeOrder{units: f.units(&names)}, f.times.Values
	for i := range o.units {
		if math.IsNaN(times[i] + f.values[i]) {
			o.units[i] = -1
		}
	}
	o.rows = slices.Concat(sortRows(o.units, len(names.names), times)...)
	return o
}

// mixing is the evidence that a column labels series which run side by side.
type mixing struct {
	// simultaneous says that rows with different labels often share a time, and
	// alternates that the label changes from most rows to the next.
	simultaneous, alternates bool
	// roughness is how many times larger the steps of the mixed series are than those within one label.
	roughness float64
	// returns counts how often a label comes back after another, and labels is the most that one unit has.
	returns, labels int
	example         string
}

func (o *timeOrder) mixing(f *logFile, c *sheet.Column) (m mixing) {
	const blocks, length = 8, 8000 // a long log is judged by stretches of it
	var pairs, changes, ties, within int
	var mixed, apart float64
	for from := 0; from < len(o.rows); from += max(length, len(o.rows)/blocks) {
		last, before, beforeLabel := map[string]float64{}, -1, ""
		for _, row := range o.rows[from:min(from+length, len(o.rows))] {
			i := int(row)
			if before >= 0 && o.units[i] != o.units[before] {
				last, before = map[string]float64{}, -1
			}
			label := c.Text(i)
			if before >= 0 {
				pairs, mixed = pairs+1, mixed+math.Abs(f.values[i]-f.values[before])
				if label != beforeLabel {
					if changes++; f.times.Values[i] == f.times.Values[before] && f.values[i] != f.values[before] {
						ties++
					}
				}
			}
			if x, seen := last[label]; seen {
				within, apart, m.example = within+1, apart+math.Abs(f.values[i]-x), cmp.Or(m.example, label)
				if label != beforeLabel {
					m.returns++
				}
			}
			last[label], before, beforeLabel = f.values[i], i, label
			m.labels = max(m.labels, len(last))
		}
	}
	if 3*within < pairs || mixed == 0 { // labels that hardly recur name no series
		return mixing{}
	}
	m.simultaneous, m.alternates = 20*ties > pairs, 5*changes >= 2*pairs && m.returns > 1
	m.roughness = (mixed / float64(pairs)) / (apart / float64(within))
	return m
}

// units numbers each row's unit, with −1 where it has none.
func (f *logFile) units(names *labels) []int32 {
	units := make([]int32, f.Len())
	if f.parts == nil {
		unit := names.find(f.name)
		for i := range units {
			units[i] = unit
		}
		return units
	}
	ditto := f.namesOnlyFirstRows()
	name, unit := "", int32(-1)
	for i := range units {
		if next := records.Name(f.parts, i); next != name && !(ditto && f.parts[0].Text(i) == "") {
			if name, unit = next, -1; name != "" {
				unit = names.find(name)
			}
		}
		units[i] = unit
	}
	return units
}

// namesOnlyFirstRows reports whether each unit is named once, above rows that
// leave the name empty, as merged cells and pivot tables are saved.
func (f *logFile) namesOnlyFirstRows() bool {
	c, seen := f.parts[0], map[string]bool{}
	for i := range f.Len() {
		if cell := c.Text(i); cell != "" && seen[cell] || cell == "" && i == 0 {
			return false
		} else if cell != "" {
			seen[cell] = true
		}
	}
	return len(f.parts) == 1 && 2*len(seen) <= f.Len()
}

// nameAfterFiles gives each file with no column of units a unit of its own, if
// the files run side by side. Files that follow each other are one part's.
func nameAfterFiles(files []*logFile) {
	overlap := false
	type period struct{ from, to float64 }
	var periods []period
	for _, f := range files {
		var p period
		p.from, p.to = f.period()
		overlap = overlap || f.parts != nil || slices.ContainsFunc(periods, func(q period) bool { return p.from < q.to && q.from < p.to })
		periods = append(periods, p)
	}
	var taken labels
	for k, f := range files {
		if f.parts != nil || !overlap {
			continue
		}
		if _, title, ok := strings.Cut(f.File, `, sheet "`); ok {
			f.name = strings.TrimSuffix(title, `"`)
		} else {
			f.name, _, _ = strings.Cut(filepath.Base(f.File), ".")
		}
		if known := len(taken.names); int(taken.find(f.name)) < known || f.name == "" {
			f.name = files[k].File
		}
		f.notef("it names no unit and runs beside another file, so it was taken as a part of its own, %s", text.Quote(f.name))
	}
}

// matchKeys gives a part such as "A / liner" the key of the environment's unit A.
func matchKeys(env, wear *log) {
	known := map[string]bool{}
	for _, tr := range env.tracks {
		known[tr.key] = true
	}
	for k := range wear.tracks {
		tr := &wear.tracks[k]
		for piece := range strings.SplitSeq(tr.name, " / ") {
			if !known[tr.key] && known[nameKey(piece)] && wear.composite {
				tr.key = nameKey(piece)
			}
		}
	}
}
