package study

import (
	"math"
	"time"

	"wearsim/mdp"
	"wearsim/scenarios"
)

const (
	daysInAYear  = 365.25
	minuteLayout = "2006-01-02T15:04"
)

// CheckDates returns an error unless the scenario's next inspections can be given as dates.
func CheckDates(s *scenarios.Scenario) error {
	perYear, known := s.Units.PerYear()
	inspections := s.Model.Inspections()
	switch {
	case !inspections.Scheduled():
		return inputErrorf("inspections at a rate come at random, and have no date; set inspection.interval in place of inspection.rate")
	case !known:
		return inputErrorf("a date needs to know how long a unit of time is; set units.time to second, minute, hour, day, week, month or year")
	case inspections.Intervals[len(inspections.Intervals)-1] > 250*perYear:
		return inputErrorf("an interval of more than 250 years has no useful date; check inspection.interval and units.time")
	}
	return nil
}

// SetToday dates the next inspections, from that of today's. A date is the day
// in which the interval ends. It has a time of day too if today has one, or if
// some interval is under two days and not a whole day.
func (a *Advice) SetToday(today time.Time) error {
	if err := CheckDates(a.Scenario); err != nil {
		return err
	}
	perYear, _ := a.Scenario.Units.PerYear()
	days := func(interval float64) float64 { return interval * daysInAYear / perYear }
	// Only the wall clock counts, so that a change to summer time moves no date.
	today = time.Date(today.Year(), today.Month(), today.Day(), today.Hour(), today.Minute(), 0, 0, time.UTC)
	layout := time.DateOnly
	for _, interval := range a.Scenario.Model.Inspections().Intervals {
		if d := days(interval); today.Hour()+today.Minute() > 0 || d < 2*(1-mdp.Slack) && math.Abs(d-1) > mdp.Slack {
			layout = minuteLayout
		}
	}
	a.Today = today.Format(layout)
	dates := map[float64]string{}
	for k := range a.Parts {
		p := &a.Parts[k]
		if dates[p.NextInspection] == "" {
			wait := time.Duration(days(p.NextInspection) * float64(24*time.Hour)).Round(time.Second)
			dates[p.NextInspection] = today.Add(wait).Format(layout)
		}
		p.NextInspectionDate = dates[p.NextInspection]
	}
	return nil
}
