package sheet

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"wearsim/scenarios/sheet/internal/date"

	"wearsim/scenarios/internal/expect"
)

func readTimes(order Order, cells ...string) (*Times, error) {
	table, err := parseTable("date\twear\n"+strings.Join(cells, "\t1\n")+"\t1\n", "log.csv", logColumns)
	if err != nil {
		return nil, err
	}
	return table.Column("time").Times(order)
}

// The standard library's formatting is the judge of the date reader.
func TestAnyDateReadsBack(t *testing.T) {
	layouts := []string{
		time.DateOnly, time.DateTime, time.RFC3339, time.RFC3339Nano, time.RFC1123Z, "2006/1/2", "2006.01.02 15:04", "20060102", "20060102T150405",
		"02/01/2006", "1/2/2006 3:04:05 PM", "1/2/06", "2.1.2006 15:04", "02.01.06", "02-01-2006", "2-Jan-06", "02Jan2006", "Jan 2, 2006",
		"Monday, January 2, 2006 at 3:04pm", "2 January 2006", "2006-Jan-02", "2006年1月2日", "2006-01", "January 2006", "2006-01-02 15:04:05 -0700",
		"2006010215", "20060102_150405", "2006-01-02_15-04-05", "2006-01-02-15.04.05.000000", "02-Jan-06 03.04.05.000 PM", "02Jan2006:15:04:05", "02/Jan/2006:15:04:05 -0700",
		time.ANSIC, time.RubyDate, "01/2006", "02.01.2006 - 15:04", "02/01/2006 15h04", "2006-01-02T15:04:05-07:00[Europe/Oslo]",
	}
	rapid.Check(t, func(t *rapid.T) {
		zone := time.FixedZone("", 1800*rapid.IntRange(-24, 24).Draw(t, "zone"))
		instant := time.UnixMilli(rapid.Int64Range(0, 3e12).Draw(t, "instant")).In(zone)
		for _, layout := range layouts {
			cell, telling := instant.Format(layout), time.Date(1999, 12, 31, 0, 0, 0, 0, zone).Format(layout)
			times, err := readTimes(AnyOrder, cell, telling)
			want := float64(expect.Must(time.Parse(layout, cell)).UnixMilli()) / 86400e3
			if err != nil || !times.Dates || math.Abs(times.Values[0]-want) > 1e-10 {
				t.Fatalf("%q read as %+v, %v; want %v", cell, times, err, want)
			}
		}
	})
}

func TestDatesInOtherWords(t *testing.T) {
	for cell, want := range map[string]string{
		"3. März 2025": "2025-03-03", "3 févr. 2025": "2025-02-03", "3 de diciembre de 2025": "2025-12-03", "3-okt-2025": "2025-10-03", "3 juil. 2025": "2025-07-03",
		"2025-W01": "2024-12-30", "2020-W53-7": "2021-01-03", "2025-07-01 14:00 CEST": "2025-07-01 12:00", "01.07.2025 14:00 Uhr": "2025-07-01 14:00",
	} {
		if got, err := readTimes(AnyOrder, cell); err != nil || got.Values[0] != expect.Must(readTimes(AnyOrder, want)).Values[0] {
			t.Errorf("%s: got %+v, %v; want %s", cell, got, err, want)
		}
	}
	for _, cell := range []string{"2025-W53", "3 jui 2025", "2025-01-31-05:00", "2025-01-31 13.5"} {
		_, err := readTimes(AnyOrder, cell)
		expect.Error(t, err, "neither")
	}
}

func TestDayAndMonth(t *testing.T) {
	for _, c := range []struct {
		given, found Order
		cells        string
		first        float64
	}{
		{AnyOrder, DayFirst, "01/02/1970 13/02/1970", 31},
		{AnyOrder, MonthFirst, "01/02/1970 01/13/1970", 1},
		{DayFirst, DayFirst, "01/02/1970", 31},
		{MonthFirst, MonthFirst, "01/02/1970", 1},
		{AnyOrder, DayFirst, "01.02.1970", 31},
		{AnyOrder, AnyOrder, "02/02/1970", 32},
		{MonthFirst, AnyOrder, "1970-02-01", 31},
		{AnyOrder, AnyOrder, "70-02-01", 31},
	} {
		if times, err := readTimes(c.given, strings.Fields(c.cells)...); err != nil || times.Values[0] != c.first || times.Order != c.found {
			t.Errorf("%s: got %+v, %v", c.cells, times, err)
		}
	}
	_, err := readTimes(AnyOrder, "01/01/2024", "01/02/2024")
	expect.Error(t, err, "row 3", "1 February 2024 or 2 January 2024")
	if !errors.Is(err, ErrDateOrder) {
		t.Errorf("%v is not ErrDateOrder", err)
	}
	for _, c := range [][]string{
		{"13/01/2024|01/13/2024", "row 3", `another order than "13/01/2024" in row 2`},
		{"24-01-31|24-02-01", "ambiguous"},
		{"2023-02-28|2023-02-29", "row 3", "not a date"},
		{"30/01/2024|30/02/2024", "row 3", "not a date"},
		{"2024-01-31|45000", "row 3", "not a date"},
		{"2024-01-31 25:00", "neither"},
		{"2024-01-31 12:00 CST", "neither"},
		{"12:30", "neither"},
	} {
		_, err := readTimes(AnyOrder, strings.Split(c[0], "|")...)
		expect.Error(t, err, c[1:]...)
	}
	_, err = readTimes(MonthFirst, "13/01/2024")
	expect.Error(t, err, "order given")
}

func TestGuessesAboutDatesWarn(t *testing.T) {
	for cells, want := range map[string]string{
		"45322.5":                            "number for 31 January 2024",
		"31/01/24":                           "read as 31 January 2024",
		"2024-01-31T10:00Z|2024-01-31 11:00": "taken as UTC",
	} {
		if w := expect.Must(readTimes(AnyOrder, strings.Split(cells, "|")...)).Warnings; len(w) != 1 || !strings.Contains(w[0], want) {
			t.Errorf("%s: warnings %q", cells, w)
		}
	}
}

func FuzzDate(f *testing.F) {
	for _, seed := range []string{"2024-01-31T13:45:30.5+01:00", "Wed, 31st of Jan 24 1:05 p.m.", "20240131134530", "1/2/2024"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		d, parsed := date.Parse(cell)
		for order := date.YearFirst; parsed && order <= date.MonthFirst; order++ {
			if days, ok := d.Days(order); ok && !(days > -355_000 && days < 2_933_000) { // the years 1000 to 9999
				t.Errorf("got %v days", days)
			}
		}
	})
}
