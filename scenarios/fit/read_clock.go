package fit

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"wearsim/scenarios/internal/measure"
	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/sheet"
)

// A clock says what the times of all the logs count.
type clock struct {
	dates bool
	// timeUnit is "" if neither the logs nor the user name one.
	timeUnit string
	// inDays turns a time into days since 1970. It and zone tell the hour that
	// comes twice.
	inDays measure.Conversion
	zone   *time.Location
}

func (f *logFile) readTimes(order sheet.Order, o Options) (err error) {
	c := f.Column("time")
	if f.times, err = c.TimesIn(order, o.Zone); err != nil {
		return err
	}
	if c.Mapped || slices.Contains(timeColumn.Names, c.Name) {
		return nil
	}
	if twins := f.Columns("time"); !f.times.Dates && len(twins) > 1 {
		return fmt.Errorf("%s: the columns %s and %s could both be the time; choose with %s", f.File, text.Quote(c.Header), text.Quote(twins[1].Header), o.Tables.Hint("Map", "time="+c.Header))
	} else if len(twins) == 1 {
		f.notef("the column %s was read as the time", text.Quote(c.Header))
	}
	return nil
}

// settleOrder reads again the files whose dates were ambiguous. Logs from one
// plant write their dates alike, so one may settle another's.
func settleOrder(files []*logFile, errs []error, o Options) error {
	var orders []sheet.Order
	for _, f := range files {
		if f.times != nil && f.times.Order != sheet.AnyOrder && !slices.Contains(orders, f.times.Order) {
			orders = append(orders, f.times.Order)
		}
	}
	for k, err := range errs {
		if errors.Is(err, sheet.ErrDateOrder) && len(orders) == 1 {
			err = files[k].readTimes(orders[0], o)
		}
		if errors.Is(err, sheet.ErrDateOrder) {
			return fmt.Errorf("%w, or give %s or month-first", err, o.Tables.Hint("DateOrder", "day-first"))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// oneClock puts the times of all files on one clock: in the scenario's unit, or
// else in the last that a file names.
func oneClock(files []*logFile, o Options) (clock, error) {
	if at := slices.IndexFunc(files, func(f *logFile) bool { return f.times.Dates }); at >= 0 {
		for _, f := range files {
			f.datesLike(files[at])
		}
	}
	c := clock{dates: files[0].times.Dates, zone: cmp.Or(o.Zone, time.UTC)}
	var named *logFile
	for _, f := range files {
		if f.times.Dates != c.dates {
			dated, numbered := files[0], f
			if f.times.Dates {
				dated, numbered = numbered, dated
			}
			return c, fmt.Errorf("%s has dates but %s has numbers for times, so the two cannot be lined up; use one kind in both", dated.File, numbered.File)
		}
		f.Warnings = append(f.Warnings, f.times.Warnings...)
		if f.times.Dates {
			f.times.Unit = "day"
		}
		if f.times.Unit != "" {
			named = f
		}
	}
	if o.Zone != nil && !c.dates {
		return c, fmt.Errorf("%s: the times are numbers, which have no zone; leave it out", o.Tables.Hint("Zone", o.Zone.String()))
	}
	checkZones(files, o)
	if named == nil {
		return c, nil
	}
	c.timeUnit = named.times.Unit
	if wanted := o.setting("units.time"); wanted != "" {
		if _, ok := measure.Between(c.timeUnit, wanted); ok {
			c.timeUnit = measure.Name(wanted)
		} else {
			named.warnf("the times count in %s, but the scenario's unit is %s, and nothing was converted; give both in one unit", text.Quote(c.timeUnit), text.Quote(wanted))
		}
	}
	c.inDays, _ = measure.Between(c.timeUnit, "day")
	for _, f := range files {
		conversion, ok := measure.Between(cmp.Or(f.times.Unit, named.times.Unit), c.timeUnit)
		switch {
		case !ok:
			return c, fmt.Errorf("%s counts time in %s but %s in %s, so the two cannot be lined up; use one unit in both", f.File, text.Quote(f.times.Unit), named.File, text.Quote(named.times.Unit))
		case f.times.Unit == "":
			f.notef("its times name no unit, and were taken to count in that of %s, %s; if not, write the unit in the header, as in time (h)", named.File, text.Quote(named.times.Unit))
		case conversion.Changes() && !c.dates:
			f.notef("its times were converted from %ss to %ss", f.times.Unit, c.timeUnit)
		}
		for i := 0; conversion.Changes() && i < len(f.times.Values); i++ {
			f.times.Values[i] = conversion.Apply(f.times.Values[i])
		}
	}
	return c, nil
}

// period returns the first and the last of a file's times.
func (f *logFile) period() (from, to float64) {
	from, to = math.Inf(1), math.Inf(-1)
	for _, t := range f.times.Values {
		if !math.IsNaN(t) {
			from, to = min(from, t), max(to, t)
		}
	}
	return from, to
}

// datesLike turns numbers into dates if, as some program counts dates, they lie in the period of another file.
func (f *logFile) datesLike(dated *logFile) {
	if f.times.Dates {
		return
	}
	first, last := f.period()
	from, to := dated.period()
	for _, way := range []struct {
		name         string
		perDay, zero float64
	}{{"Unix time", 86400, 0}, {"Unix time", 86400e3, 0}, {"a spreadsheet's days", 1, 25569}, {"MATLAB's days", 1, 719529}} {
		days := func(x float64) float64 { return x/way.perDay - way.zero }
		// Small numbers would all fall in 1970.
		if days(first) > to || days(last) < from || days(first) < 3650 || days(last) > 47482 {
			continue
		}
		for i, x := range f.times.Values {
			f.times.Values[i] = days(x)
		}
		f.times.Dates, f.times.Zoned, f.times.Warnings = true, way.zero == 0, nil
		f.warnf("its times were read as dates in %s, since they then lie in the period of %s", way.name, dated.File)
		return
	}
}

// checkZones warns if some files are in UTC and others on an unknown clock.
func checkZones(files []*logFile, o Options) {
	at := slices.IndexFunc(files, func(f *logFile) bool { return f.times.Zoned })
	remark := func(f *logFile) string { return text.Fold(f.Column("time").Unit) }
	named := slices.IndexFunc(files, func(f *logFile) bool { return strings.Contains(remark(f), "utc") || strings.Contains(remark(f), "gmt") })
	for _, f := range files {
		if named >= 0 && at < 0 && remark(f) != remark(files[named]) {
			f.warnf("its times were taken as written, like those under %s in %s; if its zone is another, give both on one clock",
				text.Quote(files[named].Column("time").Header), files[named].File)
		}
		if at < 0 || f.times.Zoned {
			continue
		}
		zoned := files[at]
		zone := time.Unix(0, 0).In(time.FixedZone("", zoned.times.Offset)).Format("-07:00")
		if zoned.times.Offset == 0 {
			zone = "ZONE"
		}
		say := f.warnf
		if zoned.times.Offset == 0 && !slices.ContainsFunc(f.times.Values, func(days float64) bool { return days > math.Floor(days) }) {
			say = f.notef // a date alone is hardly more exact than any zone
		}
		say("its times have no time zone and were taken as UTC, while those of %s have one, so the logs may be hours out of step; give its zone with %s", zoned.File, o.Tables.Hint("Zone", zone))
	}
}

// comesTwice reports whether a time lies in the small hours of a Sunday on which
// clocks are put back: in autumn, in the north or in the south.
func (c clock) comesTwice(t float64) bool {
	if !c.dates {
		return false
	}
	at := time.Unix(int64(math.Round(c.inDays.Apply(t)*86400)), 0).In(c.zone)
	_, month, day := at.Date()
	return at.Weekday() == time.Sunday && at.Hour() >= 1 && at.Hour() <= 3 &&
		(month == time.October && day >= 25 || (month == time.November || month == time.April) && day <= 7)
}
