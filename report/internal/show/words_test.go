package show

import (
	"testing"

	"wearsim/scenarios"
)

func load(t *testing.T, name string, set ...string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Load(name, set...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func wantWords(t *testing.T, cases [][2]string) {
	t.Helper()
	for _, c := range cases {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestDigitsComeInGroups(t *testing.T) {
	wantWords(t, [][2]string{
		{Number(179880), "179,880"}, {Number(-1234.56), "-1,234.56"}, {Number(-123), "-123"}, {Number(999.9999), "1,000"},
		{Number(0.00123456), "0.00123456"}, {Count(-1234567), "-1,234,567"}, {Count(999), "999"},
		{Number(Supported(around(123456, 300))), "123,500"},
	})
}

func TestCost(t *testing.T) {
	pump, gamma := CostOf(load(t, "pump")), CostOf(load(t, "gamma"))
	discounted := CostOf(load(t, "pump", "discount.rate=8%/year"))
	apart := CostOf(load(t, "pump", "environment.generator=[[0,0,0],[1,-2,1],[0,0,0]]"))
	wantWords(t, [][2]string{
		{pump.Spell(10.997, 4), "4,017 EUR a year"}, {pump.Heading() + pump.OfStart(), "long-run cost (EUR a year)"},
		{pump.Amount(Interval(pump.ScaleEstimate(around(10, 0.01)))), "3,652 ± 4 EUR a year"},
		{gamma.Spell(7.25, 3), "7.25 per unit of time"},
		{CostOf(load(t, "pump", "units.time=cycle")).Spell(10.997, 4), "11.00 EUR per cycle"},
		{CostOf(load(t, "pump", "units.time=cycles")).Unit(), "EUR per cycle"}, {CostOf(load(t, "pump", "units.time=1000 cycles")).Unit(), "EUR per 1000 cycles"},
		{discounted.Spell(49000, 3), "49,000 EUR"}, {discounted.OfStart(), " of a new part in state low"},
		{apart.OfStart(), " of a new part in state low"},
	})
}

func TestInspections(t *testing.T) {
	words := func(name string, set ...string) string { return Inspections(load(t, name, set...)) }
	wantWords(t, [][2]string{
		{words("pump"), "every 14 days"}, {words("pump", "inspection.interval=1"), "every day"},
		{words("pump", "inspection.interval=4y"), "every 4 years"}, {words("pump", "inspection.interval=16w"), "every 112 days"},
		{words("pump", "units.time=h", "inspection.interval=[2w, 1200, 6mo]"), "after 2 weeks, 1,200 hours or 6 months, as the policy picks"},
		{words("pump", "inspection.interval=6mo"), "every 6 months"}, {words("pump", "inspection.interval=1.5"), "every 1.5 days"},
		{words("pump", "units.time=year", "inspection.interval=1w"), "every week"},
		{words("pump", "inspection.interval=[14,1mo]"), "after 14 days or 1 month, as the policy picks"},
		{words("gamma"), "every 4.6 units of time"}, {words("gamma", "inspection.interval=1"), "every unit of time"},
		{words("pump", "inspection.interval=[1,14,28]"), "after 1, 14 or 28 days, as the policy picks"},
		{words("pump", "inspection.interval=[1,2,3,4,5,6,7]"), "after 1 to 7 days, as the policy picks from 7 intervals"},
		{words("pump", "inspection.rate=0.1", "inspection.timing=independent"), "at random times, every 10 days on average"},
		{words("example1"), "at random times, 10 per unit of time on average"},
	})
}

func TestGauge(t *testing.T) {
	plain, falling := GaugeOf(load(t, "example1")), GaugeOf(load(t, "pump", "wear.new=12", "wear.limit=7.5"))
	toZero := GaugeOf(load(t, "pump", "wear.new=100", "wear.limit=0"))
	wantWords(t, [][2]string{
		{plain.Noun() + plain.Sign(), "wear≥"}, {falling.Heading() + falling.Sign(), "Reading (mm)≤"},
		{plain.Threshold(0.84, 3), "0.840"}, {plain.Threshold(1, 3), "never"}, {plain.Threshold(0.99996, 3), "0.99996"},
		{plain.Threshold(0.00012, 3), "0.00012"}, {plain.Spell(1, 3), "1.000"},
		{falling.Threshold(10.1234, 3), "10.12"}, {falling.Threshold(7.5, 3), "never"}, {falling.Threshold(7.5004, 3), "7.5004"},
		{toZero.Threshold(0, 3), "never"}, {toZero.Threshold(23.456, 3), "23.5"},
	})
}
