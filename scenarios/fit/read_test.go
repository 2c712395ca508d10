package fit

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
	_ "time/tzdata" // the test names a zone

	"pgregory.net/rapid"

	"wearsim/scenarios/internal/expect"
	"wearsim/scenarios/sheet"
)

func TestMain(m *testing.M) { expect.Seeded(m) }

// spell writes a log as "unit: time=value …; unit: …".
func (l *log) spell() string {
	var tracks []string
	for _, tr := range l.tracks {
		words := []string{tr.name + ":"}
		for n, t := range tr.times {
			words = append(words, fmt.Sprintf("%.9g=%.9g", t, tr.values[n]))
		}
		tracks = append(tracks, strings.Join(words, " "))
	}
	return strings.Join(tracks, "; ")
}

// readBoth returns the logs as they were read, and all that was said of them.
func readBoth(o Options) (logs, said string, err error) {
	env, wear, err := readLogs(o, nil)
	if err != nil {
		return "", "", err
	}
	var all []*log
	if env != nil {
		all = append(all, env.log)
	}
	if wear != nil {
		all = append(all, wear)
	}
	var spelt, messages []string
	for _, l := range all {
		if l.Rows != l.Used+l.Incomplete+l.Duplicates {
			return "", "", fmt.Errorf("the rows do not add up: %+v", l.Source)
		}
		spelt, messages = append(spelt, l.spell()), slices.Concat(messages, l.notes, l.warnings)
	}
	return strings.Join(spelt, " | "), strings.Join(messages, "\n"), nil
}

// exported returns options for the files of testdata/exports, each a log of the kind that its name starts with.
func exported(names ...string) (o Options) {
	for _, name := range names {
		if path := filepath.Join("testdata", "exports", name); strings.HasPrefix(name, "env") {
			o.MoreEnvironment, o.Column, o.Cuts = append(o.MoreEnvironment, path), "load", []float64{50}
		} else {
			o.MoreWear = append(o.MoreWear, path)
		}
	}
	return o
}

func (o Options) with(change func(*Options)) Options {
	change(&o)
	return o
}

func TestSamplesReadLikeTheirCleanForms(t *testing.T) {
	for _, c := range []struct {
		messy, clean Options
		said         string
	}{
		{exported("env-a.csv", "env-b.csv"), exported("env.csv"), ""},
		{exported("env-unitsrow.csv"), exported("env.csv"), "1 row of units"},
		{exported("env-epoch.csv", "wear-epoch.csv"), exported("env.csv", "wear.csv"), "Unix time for 20 January 2025"},
		{exported("wear-1904.xlsx"), exported("wear-1904-plain.xlsx"), ""},
		{exported("wear-merged.xlsx"), exported("wear.csv"), ""},
		{exported("wear-backslash.xlsx"), exported("wear.csv"), ""},
		{exported("wear-um.csv").with(func(o *Options) { o.Set = []string{"units.wear=mm"} }), exported("wear.csv"), `in "µm" were converted, since the scenario's unit is "mm"`},
		{exported("env-local.csv", "wear-zoned.csv").with(func(o *Options) { o.Zone = time.FixedZone("", 3*3600) }),
			exported("env-local.csv", "wear-local.csv").with(func(o *Options) { o.Zone = time.FixedZone("", 3*3600) }), ""},
	} {
		got, said, err := readBoth(c.messy)
		if want, _, _ := readBoth(c.clean); err != nil || got != want || !strings.Contains(said, c.said) || (said == "") != (c.said == "") {
			t.Errorf("%v %v: %v\ngot  %s\nwant %s\nsaid %s", c.messy.MoreEnvironment, c.messy.MoreWear, err, got, want, said)
		}
	}
}

func TestSamples(t *testing.T) {
	tags := exported("env-tags.csv").with(func(o *Options) { o.Column = "value" })
	for _, c := range []struct {
		o          Options
		read, said string
	}{
		{exported("env-9999.csv"), "20111=80 20113=82", "3 cells with -9999 left out, the first in row 6"},
		{exported("wear-999.csv"), "20114=0.18 20118=0.3", "1 cell with -999 left out"},
		{exported("env-bad.csv"), "20111=80 20113=82", "2 cells with no number left out (Bad, I/O Timeout)"},
		{exported("env-local.csv", "wear-zoned.csv"), "A: 20108.0417=0.08", "give its zone with Options.Zone=+03:00"},
		{exported("env-hours.csv", "wear-days.csv"), ": 0=20 1=22 2=25", "converted from hours to days"},
		{exported("wear-uom.csv"), "; B: 20109=1.01 20111=1.03", `told apart by "asset"`},
		{exported("wear-unit-part.csv"), "; A / seal: 20108.0069=0 ", `told apart by "unit" and "part"`},
		{exported("env-asset.csv"), "; B: 20108.75=81 20109.75=23", `told apart by "asset"`},
		{tags.with(func(o *Options) { o.Tables.Where = []string{"tag=P1.LOAD"} }), ": 20108.25=20 20109.25=22", "12 rows left out by Options.Where=tag=P1.LOAD"},
		{exported("wear-savetxt.txt"), "1: 0=0.001 10=0.201", ""},
		{exported("env-ymdh.csv"), ": 20119.5=20 20119.5417=22", ""},
		{exported("env-dst.csv"), "20387.0833=25 20387.125=85", "the hour that comes twice"},
		{exported("env-date-hour.csv").with(func(o *Options) { o.Column = "wspd" }), ": 20108=20 20108.0417=22", ""},
	} {
		if got, said, err := readBoth(c.o); err != nil || !strings.Contains(got, c.read) || !strings.Contains(said, c.said) {
			t.Errorf("%v %v: %v\ngot %s\nwant %s\nsaid %s", c.o.MoreEnvironment, c.o.MoreWear, err, got, c.read, said)
		}
	}
	_, _, err := readBoth(tags)
	expect.Error(t, err, `column "tag" tells series apart`, "Options.Where=tag=P1.LOAD", "Options.Map=unit=tag")
}

// export writes files, with | between lines, and returns the options for a
// line such as "map wear=depth, set units.time=h". A file is a wear log unless
// it starts with "env ", and then its readings x are cut at 50.
func export(dir, flags string, files ...string) (o Options) {
	for k, content := range files {
		path := filepath.Join(dir, string(rune('a'+k))+".csv")
		content, isEnvironment := strings.CutPrefix(content, "env ")
		expect.Must(0, os.WriteFile(path, []byte(strings.ReplaceAll(content, "|", "\n")), 0o600))
		if isEnvironment {
			if o.MoreEnvironment = append(o.MoreEnvironment, path); !strings.Contains(content, "state") {
				o.Column, o.Cuts = "x", []float64{50}
			}
		} else {
			o.MoreWear = append(o.MoreWear, path)
		}
	}
	for flag := range strings.SplitSeq(flags, ", ") {
		switch name, value, _ := strings.Cut(flag, " "); name {
		case "map":
			o.Tables.Map = append(o.Tables.Map, value)
		case "where":
			o.Tables.Where = append(o.Tables.Where, value)
		case "missing":
			o.Tables.Missing = append(o.Tables.Missing, value)
		case "set":
			o.Set = append(o.Set, value)
		case "zone":
			o.Zone = expect.Must(time.LoadLocation(value))
		case "cut":
			o.Cuts = []float64{0.5}
		}
	}
	return o
}

func TestExports(t *testing.T) {
	const two, one, load = "A: 0=0 1=0.1; B: 0=0.5 1=0.7", ": 0=0 1=0.1", ": 0=20 1=80"
	dir := t.TempDir()
	more := func(from, rows int) (text string) {
		for n := from; n < from+rows; n++ {
			text += fmt.Sprintf("|%d,%d", n, 20+n)
		}
		return text
	}
	for _, c := range []struct{ files, flags, want, said string }{
		// Headers.
		{"Asset,Date/Time,wear_mm|A,0,0|A,1,.1|B,0,.5|B,1,.7", "", two, `by "Asset"`},
		{"UnitID,time,Wear..mm.|A,0,0|A,1,.1|B,0,.5|B,1,.7", "", two, `by "UnitID"`},
		{"id,Serial No.,Running hours,Wall loss [mm]|1,A,0,0|2,A,1,.1|3,B,0,.5|4,B,1,.7", "", two, `"Wall loss [mm]" was read as the wear`},
		{"id,time,wear|1,0,0|2,1,.1", "", one, ""},
		{"unit,time,wear_rate,wear,value|A,0,9,0,9|A,1,9,.1,9", "", "A" + one, ""},
		{"Rohr;Tag;Abtrag|A;0;0|A;1;0,1|B;0;0,5|B;1;0,7", "map unit=rohr, map time=Tag, map wear=abtrag", two, ""},
		{"unit,time,wear,depth|A,0,9,0|A,1,9,.1", "map wear=depth", "A" + one, ""},
		{"% time wear|0 0|% paused here|1 .1", "", one, "comments"},
		{"# unit wear time|1 A 0 0|2 A .1 1", "", "A" + one, ""},
		{"time (h) wear (mm)|0 0|1 .1", "", one, ""},
		{"time wear|1970-01-01 00:00 0|1970-01-02 00:00 .1", "", one, ""},
		{"time,wear|----,----|0,0|1,.1||(2 rows affected)", "", one, "remarks left out"},
		{"time,wear|0,0|1,.1|Average,.05", "", one, "totals"},
		{"TOA5,logger|TIMESTAMP,RECORD,wear|TS,RN,mm|,,Avg|1970-01-01,1,0|1970-01-02,2,.1", "", one, "2 rows of units"},
		{"unit,time,wear|A,0,0|,1,.1|B,0,.5|,1,.7", "", two, "named above them"},

		// Wide tables.
		{"time,A,B|0,0,.5|1,.1,.7", "", two, "each of A, B was read as the wear of a part"},
		{"time,A (mm),B (mm),remark,temperature|0,0,.5,ok,20|1,.1,.7,,30|2,,,shut,10", "", two, "each of A (mm), B (mm) was"},
		{"time,north,south|0,0,1|1,1,2|2,2,3|3,3,4", "", "north: 0=0 1=1 2=2 3=3; south: 0=1 1=2 2=3 3=4", "each of north, south"},
		{"time,north,south|0,0,.5|1,.1,.7", "map wear=north, map wear=south", "north: 0=0 1=0.1; south: 0=0.5 1=0.7", ""},
		{"unit,time,P1,P2|A,0,0,.5|A,1,.1,.7", "", "A / P1: 0=0 1=0.1; A / P2: 0=0.5 1=0.7", "each of P1, P2"},
		{"Survey|Pump,site,1970-01-01,1970-01-02|A,n,0,.1|B,s,.5,.7", "", two, "as the wear at that time"},
		{"unit,0 h,24 h|A,0,.1|B,.5,.7", "set units.time=day", two, "converted from hours to days"},
		{",Week 0,Week 1|A,0,.1|B,.5,.7", "", two, "as the wear at that time"},
		{"env time,A,B|0,20,80|1,80,20", "map x=A, map x=B", "A" + load + "; B: 0=80 1=20", ""},

		// Gaps.
		{"env time,x|0,20|.2,No Data|.3,#VALUE!|.4,[-11059] No Good Data|.5,***|.6,Failed|1,80", "", load, "5 cells with no number"},
		{"env time,x|0,20|1,80|2,Sensorfehler|3,21|4,22", "", load + " 3=21 4=22", "(Sensorfehler)"},
		{"env time,x|0,20|.2,9999.9|.3,-99.9|.4,32767|.5,-999.25|.6,3.4028235e38|1,80", "", load, "with 9999.9 left out"},
		{"env time,x|0,20|.2,-777|.3,8888.8|.4,1e9|.5,-1.#IND|.6,inf|1,80", "", load, "with 8888.8 left out"},
		{"env time,x|0,20|1,80|2,255|3,255" + more(4, 10), "", load + " 2=255 3=255" + strings.NewReplacer("|", " ", ",", "=").Replace(more(4, 10)), "Options.Missing=255"},
		{"env time,x|0,20|1,80|2,-100" + more(3, 10), "", load + " 2=-100" + strings.NewReplacer("|", " ", ",", "=").Replace(more(3, 10)), "Options.Missing=-100"},
		{"env time,x|0,20|1,80|2,99.9", "", load + " 2=99.9", ""},
		{"env time,x|0,20|1,980|2,999", "", ": 0=20 1=980 2=999", ""},
		{"env time,x|0,20|1,80|2,9999", "missing none", load + " 2=9999", ""},
		{"env time,x|0,20|1,80|2,-1", "", load + " 2=-1", "Options.Missing=-1"},
		{"env time,x|0,20|1,80|2,21|3,22|4,23|5,-5555", "", load + " 2=21 3=22 4=23 5=-5555", "Options.Missing=-5555"},
		{"env time,x|0,20|.5,0.0|1,80", "missing 0", load, `1 cell in column "x" taken as missing`},
		{"env time,x|0,20|.5,0|1,80 & time,wear|0,0|1,.1", "missing x=0", load + " | " + one, ""},
		{"env time,x|0,20|1,80", "missing -7", load, "Options.Missing=-7: no reading in"},
		{"env time,x,Quality|0,20,Good|1,80,Good|2,0,Bad", "", load + " 2=0", "Options.Where=Quality!=Bad"},
		{"env time,x,Quality|0,20,Good|1,80,Good|2,0,Bad", "where quality!=bad", load, "1 row left out"},
		{"env time,x,Quality|,%,|0,20,Good|1,80,Bad", "", load, `says "Bad", as in row 4`},
		{"env time,state|0,a|.5,I/O Timeout|.7,-9999|1,b", "", ": 0=0 1=1", "2 cells with no state"},
		{"env time,state|0,Good|1,Bad", "", ": 0=1 1=0", ""},
		{"env time,state|0,low|1,Bad", "", ": 0=1 1=0", "Options.Missing=Bad"},
		{"time,wear|0,0|.5,-1|1,.1", "", one, "with -1 left out"},
		{"time,wear|0,0|1,-.4|2,-1", "", ": 0=0 1=-0.4 2=-1", ""},
		{"date,wear|2025-01-20,0|1900-01-01,5|0000-00-00,5|2025-01-21,.1", "", ": 20108=0 20109=0.1", "no date"},

		// Units.
		{"time;wear|0;0 mm|1;0,1 mm", "", one, ""},
		{"time,wear|0,0mm|1,100 µm", "", one, "were converted"},
		{"time,wear,UOM|0,0,mm|1,100,um", "", one, "were converted"},
		{"time,cycle,odometer,wear|0,5,70,0|1,9,90,.1", "", one, ""},
		{"time,microns|0,0|1,100", "map wear=microns, set units.wear=mm", one, "were converted"},
		{"time,wear (mil)|0,0|1,100", "set units.wear=in", one, "were converted"},
		{"time,wear (mg)|0,0|1,.1", "set units.wear=mm", one, "nothing was converted"},
		{"time,wear (mm)|0,0 & time,wear (µm)|1,100", "", one, "were converted"},
		{"time,wear|0,0%|1,10%", "", one, ""},
		{"time,wear|0,0%|1,10%", "set units.wear=%", ": 0=0 1=10", ""},
		{"env time,x|0,20%|1,80 %", "", load, "read as 20"},
		{"env time,x|0,20%|1,80%", "cut", ": 0=0.2 1=0.8", ""},
		{"time,wear|0 h,0|60 min,.1", "", one, ""},
		{"time,wear|min,mm|0,0|60,.1", "set units.time=hour", one, "from minutes to hours"},
		{"date,wear|1970-01-01,0|1970-01-08,.1", "set units.time=week", one, ""},
		{"env time_h,x|0,20|1,80 & time,wear|0,0|1,.1", "", load + " | " + one, "name no unit"},

		// Dates.
		{"year,month,day,wear|1970,1,1,0|1970,Jan,2,.1", "", one, ""},
		{"Datum;Uhrzeit;wear|01.01.1970;00:00;0|01.01.1970;12:00;0,1", "", ": 0=0 0.5=0.1", ""},
		{"env date,time,x|1970-01-01,0,20|1970-01-01,1200,80|1970-01-02,0,20", "", ": 0=20 0.5=80 1=20", ""},
		{"date,hour,wear|1970-01-01,6,0|1970-01-02,12,.1", "", one, "Options.Map=time=date Options.Map=time=hour"},
		{"date,HE,wear|1970-01-01,6,0|1970-01-02,12,.1", "map time=date, map time=HE", ": 0.25=0 1.5=0.1", ""},
		{"dag,time,wear|1970-01-01,06:00,0|1970-01-02,12:00,.1", "map date=dag", ": 0.25=0 1.5=0.1", ""},
		{"date,time,year,month,run,wear|2024-01-01,06:00,2024,1,0,0|2024-01-09,07:00,2024,1,1,.1", "map time=run", one, ""},
		{"date,hours,wear|1970-01-01,7,0|1970-01-02,9,.1", "", one, ""},
		{"date,time,wear|2024-01-01,0,0|2024-01-09,1,.1", "", one, ""},
		{"timestamp,wear|1737331200000,0|1737417600000,.1", "", ": 20108=0 20109=0.1", "Unix time"},
		{"time,wear|1737331200,0|1737417600,.1", "", ": 1.7373312e+09=0 1.7374176e+09=0.1", "Options.Map=timestamp=time"},
		{"time,wear|1737331200,0|1737417600,.1", "map timestamp=time", ": 20108=0 20109=0.1", "Unix time"},
		{"env timestamp,x|1737331200,20|1737417600,80 & time,wear|1737331200,0|1737417600,.1", "", ": 20108=20 20109=80 | : 20108=0 20109=0.1", "lie in the period of"},
		{"env date,x|2025-01-20,20|2025-01-21,80 & time,wear|45677,0|45678,.1", "", ": 20108=20 20109=80 | : 20108=0 20109=0.1", "a spreadsheet's days"},
		{"env time (UTC+01:00),x|1970-01-01,20|1970-01-02,80 & time,wear|1970-01-01,0|1970-01-02,.1", "", load + " | " + one, "if its zone is another"},
		{"date,wear|13/01/1970,0 & date,wear|01/02/1970,1", "", ": 12=0 31=1", ""},
		{"date,wear|202412,0|202501,.1", "", ": 20058=0 20089=0.1", "1 December 2024"},
		{"date,wear|20250120.0,0|20250121.0,.1", "", ": 20108=0 20109=0.1", "20 January 2025"},
		{"date,wear|2025-02-01,0|13/01/2025,.1", "", ": 20101=0.1 20120=0", "day and month swapped"},
		{"env time_utc,x|2025-07-01 10:00,20|2025-07-01 12:00,80 & time,wear|2025-07-01 14:00,0|2025-07-02 14:00,.1", "zone Europe/Oslo",
			": 20270.4167=20 20270.5=80 | : 20270.5=0 20271.5=0.1", ""},
		{"env time,x|2025-11-02 01:00,20|2025-11-02 01:30,80|2025-11-02 01:00,21|2025-11-02 01:30,22", "", ": 20394.0417=20 20394.0625=80", "2 rows left out for lying in the hour"},

		// Series and files.
		{"unit,inspector,time,wear|A,Ann,0,0|A,Bob,1,1|A,Ann,2,2|A,Bob,3,3|A,Ann,4,4", "", "A: 0=0 1=1 2=2 3=3 4=4", ""},
		{"unit,location,time,wear|A,n,0,0|A,n,1,1|A,s,2,2|A,s,3,3|A,n,4,4", "", "A: 0=0 1=1 2=2 3=3 4=4", ""},
		{"unit,side,time,wear|A,l,0,0|A,r,1,9|A,l,2,1|A,r,3,10|A,l,4,2", "", "A: 0=0 1=9 2=1 3=10 4=2", "Options.Map=unit=unit Options.Map=unit=side"},
		{"unit,side,time,wear|A,1,0,0|A,2,1,9|A,1,2,1|A,2,3,10|A,1,4,2", "", "A: 0=0 1=9 2=1 3=10 4=2", "Options.Where=side=1"},
		{"env station,time,x|7,0,20|8,1,80|7,2,80|8,3,20|7,4,20|8,5,80|7,6,80|8,7,20", "", load + " 2=80 3=20 4=20 5=80 6=80 7=20", "Options.Where=station=7"},
		{"unit,side,time,wear|A,l,0,0|A,r,0,.5|A,l,1,.1|A,r,1,.7", "map unit=unit, map unit=side", "A / l: 0=0 1=0.1; A / r: 0=0.5 1=0.7", ""},
		{"time,wear|0,0|1,.1 & time,wear|0,.5|1,.7", "", strings.ToLower(two), "a part of its own"},
		{"env time,x|0,20|1,80 & env time,x|1,80|2,20", "", load + " 2=20", "such as row 2 of " + filepath.Join(dir, "b.csv")},
		{"env asset,time,x|A,0,20|A,1,80 & env asset,time,x|B,0,80|B,1,20", "", "A" + load + "; B: 0=80 1=20", ""},
		{"env asset,time,x,unit|P,0,20,A|Q,0,80,A|P,1,80,A|Q,1,20,A", "", "P" + load + "; Q: 0=80 1=20", `by "asset"`},
		{"site,time,wear|n,0,0|s,0,5|e,1,.1", "where site=n, where site=e", one, "1 row left out"},
		{"env time,x|0,20|1,80 & unit,time,wear|7,0,0|7.0,1,.1|8,0,5", "where unit=7", load + " | 7" + one, "1 row left out"},
	} {
		got, said, err := readBoth(export(dir, c.flags, strings.Split(c.files, " & ")...))
		if err != nil || got != c.want || !strings.Contains(said, c.said) || c.said == "" && c.flags == "" && said != "" {
			t.Errorf("%s %s: %v\ngot  %s\nwant %s\nsaid %s", c.files, c.flags, err, got, c.want, said)
		}
	}
}

func TestAmbiguousExports(t *testing.T) {
	const log = "unit,time,wear|A,0,0|A,1,.1"
	dir := t.TempDir()
	for _, c := range [][]string{
		{log, "map wear=depht", "Options.Map=wear=depht", `no column "depht"`},
		{"unit,time,depth|A,0,0|A,1,.1", "map wear=depht", `if "depth" is meant`},
		{log, "map waer=wear", `there is no role "waer"`},
		{log, "map depth=wear", "the role comes first"},
		{log, "map wear", "ROLE=HEADER"},
		{log, "where site=n", `no column "site"`},
		{log, "where unit=B", `has "B" in column "unit"`, "use one of: A"},
		{log, "where unit=A, where unit=B", `has "B"`},
		{log + "|B,2,0", "where unit=A, where time=2", "no row is left"},
		{log, "where sheet=Log", "no workbook"},
		{log, "zone UTC", "the times are numbers"},
		{"increase,unit,hours|0,1,0|1,1,1", "", "among: increase, unit, hours", "Options.Map=wear=increase"},
		{"time,depth,temperature|0,0,20|1,.1,30", "", "Options.Map=wear=HEADER"},
		{"rohr,wann,abtrag|A,0,0|A,1,1", "", "name them with Options.Map=time=HEADER Options.Map=wear=HEADER"},
		{"date,wear|25012013,0|25012014,.1|24123123,1", "", "order is ambiguous"},
		{"A,0,0.1|A,1,0.2|A,2,0.3", "", "no column"},
		{"time,thickness,loss|0,9,0|1,8,1", "", `"loss" and "thickness" could both be "wear"`},
		{"hours,cycles,wear|0,0,0|1,9,1", "", "could both be the time"},
		{"time,wear|0,0|1,.1|2,.2|3,.3|4,<0.05", "", "row 6", "Options.Missing=<0.05"},
		{"time,wear|0,0|1,.1|2,.2|3,.3|4,failed", "set wear.limit=2", "give the wear limit, 2"},
		{"time,wear|0,0|1,0.1x", "", "row 3", "no unit that is known"},
		{"time,wear|0,1.0D-01|1,2.0D-01", "", "no unit that is known"},
		{"unit,time,wear_min|A,0,0|A,1,1", "", "Options.Map=wear=wear_min"},
		{"time,wear|0,0 mm|1,1 mg", "", `in "mg"`},
		{"time,wear|0,0%|1,45%", "set wear.limit=3", "share of the limit"},
		{"truck,axle,km,tread|A,VL,0,16|A,VL,9,15|A,HR,0,16|A,HR,9,15", "", "row 1: there is no column", "truck, axle, km, tread"},
		{"curve,time,side wear,top wear|C1,0,0,0|C1,1,1,1|C2,0,1,1|C2,1,2,2", "", "conflicts", "give Options.Map=unit=curve"},
		{"env time,x|0,0|1,999|2,0", "", `state "high"`, "Options.Missing=none"},
		{"env time,x|0,20|1,80|2,21|3,22|4,calm", "", "Options.Missing=calm"},
		{"env time (h),x|0,20|1,80 & cycles,wear|0,0|1,1", "", "cannot be lined up"},
		{"date,wear|13/01/2025,0 & date,wear|01/14/2025,1 & date,wear|01/02/2025,2", "", "c.csv", "Options.DateOrder=day-first"},
		{"date,wear|250120,0|250121,.1", "", "order is ambiguous"},
		{"rohr,time,wear|A,0,0|B,0,5|A,1,1|B,1,6", "", "Options.Map=unit=rohr"},
		{"unit,side,time,wear|A,l,0,0|A,r,0,.1|A,l,1,1|A,r,1,1.1", "", "conflicts", "Options.Where=side=l"},
		{"rohr,time,wear|A,0,0|B,1,5|A,2,1|B,3,6|A,4,2", "", "Options.Map=unit=rohr"},
		{"unit,parameter,time,value|A,depth,0,0|A,heat,0,5|A,depth,1,1|A,heat,1,6", "", "Options.Where=parameter=depth"},
		{"env time,x|2025-10-19 02:00,20|2025-10-19 02:00,80", "", "conflicts"},
		{"env time,x|0,20|1,80 & env time,x|1,81|2,20", "", "b.csv, row 2", "in row 3 of"},
	} {
		_, _, err := readBoth(export(dir, c[1], strings.Split(c[0], " & ")...))
		expect.Error(t, err, c[2:]...)
	}
	o := export(dir, "", log)
	o.Wear = o.MoreWear[0]
	_, _, err := readBoth(o)
	expect.Error(t, err, "given twice")
}

func TestPartsOfOneUnitShareItsEnvironment(t *testing.T) {
	_, wear, err := readLogs(export(t.TempDir(), "", "env unit,time,x|A,0,20|A,1,80|B,0,80|B,1,20", "unit,part,time,wear|B,l,0,0|B,s,0,1|B,l,1,1|B,s,1,2"), nil)
	if err != nil || len(wear.tracks) != 2 || wear.tracks[0].key != "b" || wear.tracks[1].key != "b" {
		t.Errorf("got %+v, %v", wear, err)
	}
}

// One set of readings is saved long, wide either way, and cut into files.
func TestAnyLayoutReadsAlike(t *testing.T) {
	dir := t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		parts, days := rapid.IntRange(2, 4).Draw(t, "parts"), rapid.IntRange(3, 6).Draw(t, "days")
		long, byPart, byDay := []string{}, make([]string, days+1), make([]string, parts+1)
		byPart[0], byDay[0] = "date", "unit"
		for p := range parts {
			name := fmt.Sprint("P-", p)
			byPart[0], byDay[p+1] = byPart[0]+","+name, name
			for d := range days {
				day, cell := fmt.Sprintf("2025-03-%02d", 1+5*d), fmt.Sprint(float64(rapid.IntRange(0, 300).Draw(t, "wear"))/100)
				if d > 1 && rapid.Bool().Draw(t, "gap") {
					cell = rapid.SampledFrom([]string{"", "NA", "-9999"}).Draw(t, "code")
				}
				if p == 0 {
					byDay[0], byPart[d+1] = byDay[0]+","+day, day
				}
				long, byPart[d+1], byDay[p+1] = append(long, name+","+day+","+cell), byPart[d+1]+","+cell, byDay[p+1]+","+cell
			}
		}
		file := func(rows []string) string { return "unit,date,wear|" + strings.Join(rows, "|") }
		want, _, err := readBoth(export(dir, "", file(long)))
		expect.Must(0, err)
		cut := rapid.IntRange(1, len(long)-1).Draw(t, "cut")
		for _, files := range [][]string{{strings.Join(byPart, "|")}, {strings.Join(byDay, "|")}, {file(long[cut:]), file(long[:cut])}} {
			if got, _, err := readBoth(export(dir, "", files...)); got != want {
				t.Fatalf("%q: %v\ngot  %s\nwant %s", files, err, got, want)
			}
		}
	})
}

func FuzzLogs(f *testing.F) {
	f.Add("asset,date,hour,x,quality|A,2025-10-26,2,20%,Good|B,2025-10-26,2,Bad,Bad|A,2025-10-26,3,80%,", "unit,part,time (h),wear,uom|,,h,mm,|A,l,0,0,mm|A,s,0,-999,um|A,l,1,1 mm,|Total,,,1,", "")
	f.Add("# time x|0 20|1 80", "Pump;Week 0;Week 1|A;0;0,1|B;;1", "missing 0, where x!=5")
	f.Add("year,month,day,x|2025,1,1,20|2025,1,2,80", "timestamp,A,B|1737331200,0,1|1737417600,1,2", "map wear=A, map wear=B, set units.time=h")
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, env, wear, flags string) {
		if strings.Contains(flags, "zone") {
			t.Skip()
		}
		for _, o := range []Options{export(dir, flags, "env "+env, wear), export(dir, flags, wear)} {
			e, w, err := readLogs(o, nil)
			if err != nil {
				expect.Error(t, err)
				continue
			}
			for _, l := range []*log{cmp.Or(e, &environment{}).log, w} {
				for _, tr := range cmp.Or(l, &log{}).tracks {
					if sum := slices.Max(tr.values) + slices.Max(tr.times); !slices.IsSorted(tr.times) || math.IsNaN(sum) || math.IsInf(sum, 0) {
						t.Fatalf("bad track %+v", tr)
					}
				}
			}
		}
	})
}

// BenchmarkReadMillionRows reads a wear log with all that makes one slow: dates, units, codes and columns to examine.
func BenchmarkReadMillionRows(b *testing.B) {
	content := []byte("Asset;Component;Inspector;Date/Time;Wear;Quality\n")
	for i := range 1_000_000 {
		content = fmt.Appendf(content, "pump-%d;%s;%s;", i%100, []string{"liner", "seal"}[i/100%2], []string{"Ann", "Bob", "Cy"}[i%3])
		content = time.Unix(17e8+int64(i/200)*3600, 0).UTC().AppendFormat(content, "02/01/2006 15:04;")
		if i%1000 == 999 {
			content = append(content, "-9999;Bad\n"...)
		} else {
			content = fmt.Appendf(content, "%d,%04d mm;Good\n", i/100%2, i/200)
		}
	}
	o := Options{Wear: filepath.Join(b.TempDir(), "wear.csv"), Tables: sheet.Options{Where: []string{"inspector!=Cy"}}}
	expect.Must(0, os.WriteFile(o.Wear, content, 0o600))
	b.ReportAllocs()
	for b.Loop() {
		_, _, err := readLogs(o, nil)
		expect.Must(0, err)
	}
}
