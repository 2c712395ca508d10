package scenarios

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"wearsim/scenarios/internal/measure"
	"wearsim/scenarios/internal/records"
	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/sheet"
)

func ageWant(o FleetOptions) sheet.Want {
	want := sheet.Want{Names: []string{"age"}, Optional: !o.Ages}
	if o.Ages {
		want.Also = []string{"time in service", "days in service", "hours in service", "service time", "service age", "part age"}
		want.Remedy = "the policy looks at each part's age, so add that column, or name it with " + o.Tables.Hint("Map", "age=HEADER")
	}
	return want
}

// readColumns finds the columns that name the parts, drops the rows that are
// none, and reads the numbers.
func (r *fleetReader) readColumns(units Units) error {
	t, o := r.table, r.options.Tables
	r.wear = t.Column("wear")
	if err := r.findNames(); err != nil {
		return err
	}
	r.dropLabels()
	if err := r.checkDirection(); err != nil {
		return err
	}
	wears, err := records.Read(t, r.wear, records.Scale{Unit: units.Wear, Owner: "the scenario's", Landmarks: []float64{r.gauge.New, r.gauge.Limit}, Wear: true}, o)
	if err != nil {
		return err
	}
	if err := r.states.prepare(t, o); err != nil {
		return err
	}
	r.wears, r.warnings = wears.Values, slices.Concat(r.warnings, r.states.warnings, wears.Warnings)
	if r.options.Ages {
		return r.readAges(units)
	}
	return nil
}

// findNames takes the likeliest column, and with it each that tells apart rows
// with one name, as "part" does in "A, liner" and "A, seal".
func (r *fleetReader) findNames() error {
	t := r.table
	columns := records.PartColumns(t)
	if len(columns) == 0 {
		return fmt.Errorf("%s: the column %s holds units of measure, and none names the parts among: %s; name one with %s",
			t.File, text.Quote(t.Column("unit").Header), text.List(t.Header), r.options.Tables.Hint("Map", "unit=HEADER"))
	}
	r.unit = columns[:1:1]
	for _, c := range columns[1:] {
		if c.Mapped || records.NamesPlace(c) && r.tellsApart(c) {
			r.unit = append(r.unit, c)
		}
	}
	return nil
}

func (r *fleetReader) tellsApart(c *sheet.Column) bool {
	first := make(map[string]int32, r.table.Len())
	for i := range r.table.Len() {
		name := text.Fold(r.name(i))
		if name == "" || c.Missing(i) {
			continue
		}
		if k, seen := first[name]; !seen {
			first[name] = int32(i)
		} else if text.Fold(c.Text(int(k))) != text.Fold(c.Text(i)) {
			return true
		}
	}
	return false
}

// dropLabels leaves out a row of units, and rows that sum others up.
func (r *fleetReader) dropLabels() {
	var rows []int
	for i := range r.table.Len() {
		// A state's name shows that the row is a part, whatever else it holds.
		switch {
		case i == 0 && records.IsUnitLabel(r.wear, i) && !r.states.given(i) && (r.name(i) == "" || len(r.states.names) > 1 || measure.Known(records.UnitLabel(r.wear.Text(i)))):
			r.leaveOut(i, unitsRow)
			r.unitLabel = r.wear.Text(i)
			for _, c := range []*sheet.Column{r.wear, r.table.Column("age")} {
				if c != nil {
					c.Unit = cmp.Or(records.UnitLabel(c.Text(i)), c.Unit)
				}
			}
		case records.IsSummaryLabel(r.unit[0].Text(i)) && !r.states.named(i):
			r.leaveOut(i, totalRow)
		default:
			continue
		}
		rows = append(rows, i)
	}
	r.table.Drop(rows)
}

// checkDirection refuses a thickness where the scenario counts loss, and the reverse.
func (r *fleetReader) checkDirection() error {
	direction := records.Direction(r.wear)
	if direction == 0 || direction < 0 == r.gauge.Falls() {
		return nil
	}
	return fmt.Errorf("%s: the column %s seems to run the other way than the scenario's readings, from %g when new to %g at the limit; set wear.new and wear.limit to suit it or, if it does not, give %s",
		r.table.File, text.Quote(r.wear.Header), r.gauge.New, r.gauge.Limit, r.options.Tables.Hint("Map", "wear="+r.wear.Header))
}

func (r *fleetReader) readAges(units Units) error {
	c := r.table.Column("age")
	c.Unit = cmp.Or(c.Unit, measure.TimeIn(c.Header))
	ages, err := records.Read(r.table, c, records.Scale{Unit: units.Time, Owner: "the scenario's"}, r.options.Tables)
	if err != nil {
		return err
	}
	if i := slices.IndexFunc(ages.Values, func(age float64) bool { return age < 0 || math.IsInf(age, 0) }); i >= 0 {
		return c.Errorf(i, "%s is no age; give the time since the part was new, from 0", text.Quote(c.Text(i)))
	}
	r.ages, r.warnings = ages.Values, append(r.warnings, ages.Warnings...)
	return nil
}
