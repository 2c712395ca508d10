package scenarios

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	float "gonum.org/v1/gonum/floats/scalar"

	"wearsim/mdp"
)

func TestAPlantsKeys(t *testing.T) {
	m := must(Load("pump")).Model
	if !slices.Equal(m.InspectionIntervals, []float64{14}) || m.InspectionRate != 0 || m.Timing != mdp.Independent ||
		m.WearScatter != 0.05 || !m.LongRun || m.Failure != mdp.Hidden {
		t.Errorf("pump loads to %+v", m)
	}
	if m = must(Load("gamma")).Model; m.Size() != 1 || m.WearScatter != 3 {
		t.Errorf("gamma loads to %+v", m)
	}
	m = must(Load("pump", "inspection.rate=0.07", "inspection.timing=independent", "discount.rate=0.0002")).Model
	if m.InspectionIntervals != nil || m.InspectionRate != 0.07 || m.LongRun || m.DiscountRate != 0.0002 {
		t.Errorf("a rate and a discount leave %+v", m)
	}
	m = must(Load("example4", "inspection.interval=0.3,0.1", "replacement=immediate", "discount=None", "failure=evident")).Model
	if !slices.Equal(m.InspectionIntervals, []float64{0.1, 0.3}) || m.InspectionRate != 0 || !m.LongRun || m.DiscountRate != 0 || m.Failure != mdp.Evident {
		t.Errorf("intervals and no discount leave %+v", m)
	}
}

func TestAFactorOnASchedule(t *testing.T) {
	s := must(Load("pump", "discount.factor=0.999999999"))
	if c := s.Model.Criterion(); !float.EqualWithinRel(c.Complement, 1e-9, 1e-14) || !s.DiscountIsFactor() {
		t.Errorf("the criterion is %+v", c)
	}
	checkRoundTrip(t, s)
}

func TestTimesAndRatesWithUnits(t *testing.T) {
	for _, c := range [][2]string{
		{"inspection.interval=2 weeks", "inspection.interval=14"},
		{"inspection.interval=336h", "inspection.interval=14"},
		{"inspection.interval=12 mo", "inspection.interval=365.25"},
		{"inspection.interval=1y", "inspection.interval=365.25"},
		{"inspection.interval=1/2 Day", "inspection.interval=0.5"},
		{"inspection.interval=1w,14,4 weeks", "inspection.interval=[7, 14, 28]"},
		{"inspection.interval=[1,5 weeks; 3 weeks]", "inspection.interval=[10.5, 21]"},
		{"discount.rate=36.525%/year", "discount.rate=0.001"},
		{"discount.rate=0.7% per week", "discount.rate=0.001"},
		{"inspection.rate=1/12 hours", "inspection.rate=2"},
		{"inspection.rate=7 a week", "inspection.rate=1"},
		{"costs.downtime=10 EUR/h", "costs.downtime=240"},
		{"wear.rates=0.07 mm/week,0.02,1 mm per 600 h", "wear.rates=0.01,0.02,0.04"},
		{"wear.rates.high=0.7/w", "wear.rates.high=0.1"},
		{"environment.generator.low.high=7/week", "environment.generator.low.high=1"},
		{"environment.generator=[[0, 7/week, 0], [1/h, 0, 1], [0, 1, 0]]", "environment.generator=[[0,1,0],[24,0,1],[0,1,0]]"},
		{"environment.transitions=[{from: low, to: high, rate: 1/h}]", "environment.transitions=[{from: low, to: high, rate: 24}]"},
	} {
		typed, err := Load("pump", c[0])
		if err != nil {
			t.Error(err)
			continue
		}
		numbers := func(m *mdp.Model) []float64 {
			return slices.Concat(slices.Concat(m.Generator...), m.WearRates, m.InspectionIntervals, []float64{m.InspectionRate, m.DiscountRate, m.DowntimeCost})
		}
		got, want := numbers(typed.Model), numbers(must(Load("pump", c[1])).Model)
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return float.EqualWithinRel(a, b, 1e-15) }) {
			t.Errorf("%s gives %v; want %v", c[0], got, want)
		}
	}
	inFile := must(build(edit("rate: 10", "interval: 1,5 weeks", "name: Côte", "units: {time: Days}")))
	if got := inFile.Model.InspectionIntervals; !slices.Equal(got, []float64{10.5}) {
		t.Errorf("a decimal comma gives the intervals %v", got)
	}
}

func TestDuration(t *testing.T) {
	for unit, want := range map[string][]string{
		"d": {"1 day", "14 days", "0.3333 days", "12346 days"}, "": {"1", "14", "0.3333", "12346"}, "km": {"1 km", "14 km", "0.3333 km", "12346 km"},
	} {
		for k, time := range []float64{1, 14, 1.0 / 3, 12345.6} {
			if got := (Units{Time: unit}).Duration(time); got != want[k] {
				t.Errorf("got %q, want %q", got, want[k])
			}
		}
	}
}

func TestAPlantsBadInput(t *testing.T) {
	for _, c := range []struct{ scenario, set, want string }{
		{"pump", "inspection.timing=coupled", "set inspection.timing to independent"},
		{"pump", "failure=evident", "set costs.downtime to 0"},
		{"example4", "failure=evident", "inspection.timing to independent and replacement to immediate and discount.basis to time"},
		{"pump", "failure=loud", "hidden or evident"},
		{"pump", "inspection.interval=7,14|replacement=next-inspection", "set replacement to immediate"},
		{"pump", "inspection.interval=7,14|discount.factor=0.9", "give discount.rate"},
		{"pump", "inspection.interval=7,0", "entry 2: 0 is not positive"},
		{"pump", "inspection.interval=[]", "the list is empty"},
		{"pump", "inspection.interval=" + strings.Repeat("7,", 32) + "7", "limit of 32"},
		{"pump", "inspection.interval=2m", "minutes or months"},
		{"pump", "inspection.interval=2 fortnights", "no unit of time"},
		{"pump", "inspection.interval=1 week 2 days", "one number and at most one unit"},
		{"pump", "inspection.interval=2027-12-31", "is a date; give a length of time"},
		{"pump", "inspection.interval=monthly", "is not a time; give a length of time"},
		{"pump", "inspection.interval=50%", "is a share"},
		{"pump", "inspection.interval=week", "like 1 week"},
		{"gamma", "inspection.interval=2 weeks", "set units.time"},
		{"pump", "inspection.rate=14 days", "like 1/14 days"},
		{"pump", "inspection.rate=1/0 days", "out of range"},
		{"pump", "wear.rates.1=5 µm/day", "only times are converted"},
		{"pump", "wear.scatter=-1", "negative"},
		{"pump", "discount.rate=0", "set discount to none"},
		{"pump", "discount=8%", "discount.rate"},
		{"pump", "costs.failure=1", "did you mean costs.reactive?"},
		{"pump", "wear.new=3", "reading of a new part too"},
		{"pump", "wear.acceleration=2", "set wear.new"},
		{"pump", "wear.acceleration=0.5|wear.new=3|wear.limit=0", "must be positive"},
		{"pump", "wear.acceleration=99|wear.new=1", "too sharply"},
		{"gamma", "wear.rates=1,2", "no environment"},
		{"gamma", "environment.states=a,b", "no rates between them"},
	} {
		_, err := Load(c.scenario, strings.Split(c.set, "|")...)
		wantError(t, err, c.scenario, c.want)
	}
	_, err := build(edit("rate: 10", "rate: 10\n  interval: 1"))
	wantError(t, err, "pump.yaml:12", "inspection.interval is given too")
}

func TestReadingsLeaveTheModelAlone(t *testing.T) {
	want := must(Load("pump")).Model
	for _, set := range [][]string{{"wear.new=12", "wear.limit=9"}, {"wear.limit=-3"}, {"wear.new=1", "wear.limit=4", "wear.acceleration=2.5"}} {
		s := must(Load("pump", set...))
		if !reflect.DeepEqual(s.Model, want) || s.Gauge().IsPlain() {
			t.Errorf("%q gives %+v and %+v", set, s.Model, s.Gauge())
		}
		checkRoundTrip(t, s)
	}
	s := must(Load("pump", "wear.new=12", "wear.limit=9"))
	if s.Model.WearLimit = 5; s.Gauge().Limit != 7 {
		t.Errorf("with another wear limit the gauge is %+v", s.Gauge())
	}
}

func TestAYearlyRateOfDiscountByTheDay(t *testing.T) {
	for set, want := range map[string]string{
		"discount.rate=8%": "discounts nearly all", "discount.rate=0.08": "discounts nearly all", "discount.rate=1%": "the rate for each day",
		"discount.rate=8%/year": "", "discount.rate=0.02%": "",
	} {
		if got := strings.Join(must(Load("pump", set)).Warnings, " "); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s warns %q; want %q", set, got, want)
		}
	}
}
