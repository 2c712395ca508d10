package study_test

import (
	"errors"
	"math"
	"testing"
	"time"

	"wearsim/scenarios"
	"wearsim/sim/study"
)

func byUnit(a *study.Advice) map[string]study.PartAdvice {
	parts := map[string]study.PartAdvice{}
	for _, p := range a.Parts {
		parts[p.Unit] = p
	}
	return parts
}

var pumps = []scenarios.Part{
	{Unit: "new", State: 2}, {Unit: "sound", State: 0, Wear: 0.6}, {Unit: "worn", State: 1, Wear: 2.1},
	{Unit: "due", State: 2, Wear: 2.9}, {Unit: "failed", State: 2, Wear: 3.2},
}

func TestOtherChoiceWithNoDiscountIsTheLimit(t *testing.T) {
	nearly := byUnit(adviseParts(t, scenarioOf(t, "pump", "discount.rate=1e-7"), pumps...))
	for _, p := range adviseParts(t, scenarioOf(t, "pump"), pumps...).Parts {
		q := nearly[p.Unit]
		if p.Action != q.Action || p.NextInspection != 14 {
			t.Fatalf("%s: %s and an inspection in %g, but with a tiny discount %s", p.Unit, p.Action, p.NextInspection, q.Action)
		}
		if p.Action != study.Failed && !(math.Abs(*p.OtherChoiceCost/(*q.OtherChoiceCost)-1) < 1e-3) {
			t.Errorf("%s: the other choice costs %g, but with a tiny discount %g", p.Unit, *p.OtherChoiceCost, *q.OtherChoiceCost)
		}
	}
}

// The part gains 0.1 between inspections and fails at 1, so it goes at 0.9.
// One that goes at 0.5 wastes four ninths of a part, and one kept at 0.9 fails.
func TestAdviceWithRoundNumbers(t *testing.T) {
	s := scenarioOf(t, "gamma", "wear.rates=0.1", "wear.scatter=0", "wear.limit=1", "inspection.interval=1", "discount=none",
		"costs.preventive=1", "costs.reactive=5", "costs.inspection=0", "costs.downtime=0", "replacement=immediate", "failure=hidden")
	a := byUnit(adviseParts(t, s, scenarios.Part{Unit: "half", Wear: 0.5}, scenarios.Part{Unit: "due", Wear: 0.3 * 3}, scenarios.Part{Unit: "gone", Wear: 1 - 1e-12}))
	half, due := a["half"], a["due"]
	if half.Action != study.Keep || half.FailureChance != 0 || math.Abs(*half.OtherChoiceCost-4.0/9) > 1e-4 {
		t.Errorf("at 0.5: %s, risk %g, other choice %g", half.Action, half.FailureChance, *half.OtherChoiceCost)
	}
	if due.Action != study.Replace || due.FailureChance != 1 || math.Abs(*due.OtherChoiceCost-(4-1.0/9)) > 1e-4 {
		t.Errorf("at 0.9: %s, risk %g, other choice %g", due.Action, due.FailureChance, *due.OtherChoiceCost)
	}
	if a["gone"].Action != study.Failed {
		t.Errorf("at the limit: %s", a["gone"].Action)
	}
}

func TestNextInspectionIsThatOfThePartLeftInService(t *testing.T) {
	a := byUnit(adviseParts(t, scenarioOf(t, "pump", "inspection.interval=[7,14,70,84]"), append(pumps[1:], scenarios.Part{Unit: "new"})...))
	// A new part is seen sooner under a high load than under a low one.
	for unit, want := range map[string]float64{"new": 84, "due": 70, "failed": 70, "worn": 14} {
		if got := a[unit].NextInspection; got != want {
			t.Errorf("%s: the next inspection is in %g days, not %g", unit, got, want)
		}
	}
	// Kept, the part that is due would be seen again in 7 days.
	weekly := byUnit(adviseParts(t, scenarioOf(t, "pump", "inspection.interval=7"), pumps...))
	if got, want := a["due"].FailureChance, weekly["due"].FailureChance; got != want {
		t.Errorf("the risk is %g, not %g", got, want)
	}
}

func TestMarginOfAFallingReading(t *testing.T) {
	s := scenarioOf(t, "example4", "wear.new=12", "wear.limit=11")
	for _, p := range adviseParts(t, s, scenarios.Part{Unit: "thick", Wear: 11.95}, scenarios.Part{Unit: "thin", Wear: 11.05}).Parts {
		if kept := p.Unit == "thick"; kept != (p.Action == study.Keep) || kept != (*p.Margin > 0) || *p.Margin != p.Wear-p.Threshold {
			t.Errorf("%s: %s, with a margin of %g to %g", p.Unit, p.Action, *p.Margin, p.Threshold)
		}
	}
}

func TestDatesOfInspections(t *testing.T) {
	zone := time.FixedZone("", 11*3600)
	midnight, morning := time.Date(2028, 2, 20, 0, 0, 0, 0, zone), time.Date(2028, 2, 20, 6, 30, 0, 0, zone)
	for _, c := range []struct {
		interval string
		today    time.Time
		want     string
	}{
		{"2 weeks", midnight, "2028-03-05"}, {"1 month", midnight, "2028-03-21"}, {"24 h", midnight, "2028-02-21"},
		{"36 h", midnight, "2028-02-21T12:00"}, {"14", morning, "2028-03-05T06:30"},
	} {
		a := adviseParts(t, scenarioOf(t, "pump", "wear.scatter=0", "wear.limit=0.5", "inspection.interval="+c.interval), pumps[0])
		if err := a.SetToday(c.today); err != nil || a.Parts[0].NextInspectionDate != c.want {
			t.Errorf("%s after %v is %s, not %s; error %v", c.interval, c.today, a.Parts[0].NextInspectionDate, c.want, err)
		}
	}
	for _, set := range []string{"inspection.rate=1", "units.time=cycle", "inspection.interval=1e6"} {
		if err := study.CheckDates(scenarioOf(t, "pump", set)); !errors.As(err, new(*study.InputError)) {
			t.Errorf("with %s the error is %v", set, err)
		}
	}
}
