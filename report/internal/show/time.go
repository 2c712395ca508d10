package show

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"wearsim/scenarios"
)

// TimeUnit returns one of the scenario's units of time, to follow "per" or "each":
// "day", "cycle" for "cycles", or "unit of time".
func TimeUnit(u scenarios.Units) string {
	stem, plural := strings.CutSuffix(u.Time, "s")
	// The s of "ms" is a second's, that of "passes" is not all the ending, and "1000 cycles" are many.
	if plural && len(u.Time) > 2 && !strings.ContainsAny(stem, "0123456789") && !slices.ContainsFunc([]string{"s", "u", "ie", "se", "he", "xe"},
		func(end string) bool { return strings.HasSuffix(stem, end) }) {
		return stem
	}
	return cmp.Or(u.Time, "unit of time")
}

// Time spells a time to four digits, or to the nearest whole number, with no unit.
func Time(time float64) string {
	if time >= 1000 && time < 1e9 {
		return Scaled(time, 1, 1)
	}
	return Short(time, 4)
}

// Duration spells a time with its unit, if there is one: "1,000 days". A time
// that is round only in another unit gets that one: "1 year", and not "365.2 days".
func Duration(u scenarios.Units, time float64) string {
	if text := inAnotherUnit(u, time); text != "" {
		return text
	}
	return Amount(Time(time), unitFor(u, time))
}

// unitFor returns the scenario's unit of time, in the plural if the count needs that.
func unitFor(u scenarios.Units, count float64) string {
	_, unit, _ := strings.Cut(u.Duration(count), " ")
	return unit
}

// inAnotherUnit spells a time that was most likely typed in another unit, as a
// small whole number of that. For any other time it returns "".
func inAnotherUnit(u scenarios.Units, time float64) string {
	if _, known := u.PerYear(); !known || time < 100 && isWhole(time) || time < 20 && isWhole(10*time) {
		return ""
	}
	for _, name := range []string{"year", "month", "week", "day", "hour"} {
		length, _ := u.ParseTime("1 " + name)
		// 112 days and 1,200 hours are whole weeks and days only by chance.
		if count := time / length; count < 100 && isWhole(count) && (!isWhole(time) || length > 100 || !isWhole(length)) {
			return scenarios.Units{Time: name}.Duration(count)
		}
	}
	return ""
}

// isWhole allows for the rounding errors in a sum of times.
func isWhole(x float64) bool { return math.Abs(x-math.Round(x)) <= 1e-12*x }

// Durations joins times with the given word before the last: "7, 14 or 28 days".
func Durations(u scenarios.Units, times []float64, word string) string {
	mixed := slices.ContainsFunc(times, func(time float64) bool { return inAnotherUnit(u, time) != "" })
	texts := make([]string, len(times))
	for i, time := range times {
		if texts[i] = Time(time); mixed || i == len(times)-1 {
			texts[i] = Duration(u, time)
		}
	}
	return List(texts, word)
}

// Every spells one interval between inspections: "every 14 days", "every day",
// or "every 4.6 units of time".
func Every(u scenarios.Units, interval float64) string {
	if count, unit, _ := strings.Cut(Duration(u, interval), " "); count == "1" {
		return "every " + cmp.Or(unit, TimeUnit(u))
	}
	return "every " + withSomeUnit(u, Duration(u, interval))
}

func withSomeUnit(u scenarios.Units, times string) string {
	if u.Time == "" {
		return times + " units of time"
	}
	return times
}

// Inspections says when parts are inspected: "every 14 days", "after 7, 14 or 28
// days, as the policy picks", or "at random times, every 14 days on average".
func Inspections(s *scenarios.Scenario) string {
	u, inspections := s.Units, s.Model.Inspections()
	switch intervals := inspections.Intervals; {
	case len(intervals) > 6:
		ends := []float64{intervals[0], intervals[len(intervals)-1]}
		return "after " + withSomeUnit(u, Durations(u, ends, "to")) + ", as the policy picks from " + Count(int64(len(intervals))) + " intervals"
	case inspections.Chosen():
		return "after " + withSomeUnit(u, Durations(u, intervals, "or")) + ", as the policy picks"
	case inspections.Scheduled():
		return Every(u, intervals[0])
	case inspections.Rate < 1:
		return "at random times, " + Every(u, inspections.Mean()) + " on average"
	}
	return "at random times, " + Number(inspections.Rate) + " per " + TimeUnit(u) + " on average"
}
