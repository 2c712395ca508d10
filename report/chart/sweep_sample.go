package chart

import (
	"cmp"
	"slices"
	"strings"

	"wearsim/report/internal/show"
	"wearsim/sim"
	"wearsim/sim/study"
)

// These bound a picture, and so its memory, however many points a sweep has.
const (
	maxSweepSamples  = 500
	maxSettingPanels = 3
	maxWearPanels    = 6
)

// sweepLayout says which points a picture shows. One field runs across it. A
// setting is one choice of values for all the others, numbered from 0.
type sweepLayout struct {
	plan   *study.SweepPlan
	across study.SweepAxis
	// stride is the number of points from one value of that field to the next.
	stride       int
	settingCount int
	// settings lists those that may be drawn, and values has their fields' values.
	settings []int
	values   map[int]map[string]study.SweepValue
	// cheapest is the reference policy's, or nil.
	cheapest        *study.Cheapest
	cheapestSetting int
}

func newSweepLayout(r *study.SweepResult) *sweepLayout {
	plan := r.Plan
	l := &sweepLayout{plan: plan, values: map[int]map[string]study.SweepValue{}}
	rank := func(a study.SweepAxis) int {
		if a.Numeric && a.Count > 1 {
			return plan.Count + a.Count
		}
		return a.Count
	}
	stride := plan.Count
	for _, a := range plan.Vary {
		if stride /= a.Count; rank(a) > rank(l.across) {
			l.across, l.stride = a, stride
		}
	}
	l.settingCount = plan.Count / l.across.Count
	if l.cheapest = show.CheapestOf(r, plan.Reference); l.cheapest != nil {
		_, l.cheapestSetting = l.locate(l.cheapest.Point)
	}
	l.settings = l.withCheapest(spread(l.settingCount, len(palette)))
	if l.settingCount > 1 { // titles name the settings
		for p := range r.Points {
			if _, setting := l.locate(p.Number); slices.Contains(l.settings, setting) {
				if l.values[setting] = p.Values; len(l.values) == len(l.settings) {
					break
				}
			}
		}
		if len(l.values) > 0 { // a sweep that was stopped may lack some
			l.settings = slices.DeleteFunc(l.settings, func(setting int) bool { return l.values[setting] == nil })
		}
	}
	return l
}

// locate returns a point's place along the field that runs across, and its setting.
func (l *sweepLayout) locate(number int) (place, setting int) {
	slower, faster := (number-1)/l.stride, (number-1)%l.stride
	return slower % l.across.Count, slower/l.across.Count*l.stride + faster
}

// withCheapest puts the cheapest point's setting in place of the middle one, unless it is there.
func (l *sweepLayout) withCheapest(settings []int) []int {
	if l.cheapest != nil && !slices.Contains(settings, l.cheapestSetting) {
		settings[len(settings)/2] = l.cheapestSetting
		slices.Sort(settings)
	}
	return settings
}

// pick returns at most limit of the settings.
func (l *sweepLayout) pick(limit int) []int {
	picked := spread(len(l.settings), limit)
	for i, k := range picked {
		picked[i] = l.settings[k]
	}
	return l.withCheapest(picked)
}

// describe names a setting. Unless in full, it leaves the key off a word, which
// speaks for itself, and the section off other keys.
func (l *sweepLayout) describe(setting int, inFull bool) string {
	var parts []string
	for _, a := range l.plan.Vary {
		value, known := l.values[setting][a.Key]
		switch {
		case a == l.across || a.Count == 1 || !known:
		case inFull:
			parts = append(parts, a.Key+"="+value.String())
		case a.Numeric:
			parts = append(parts, a.Key[strings.IndexByte(a.Key, '.')+1:]+"="+value.String())
		default:
			parts = append(parts, value.String())
		}
	}
	return strings.Join(parts, ", ")
}

// sweepSample holds the points that are drawn.
type sweepSample struct {
	*sweepLayout
	measures []measure
	// points holds those of each setting, from left to right.
	points map[int][]samplePoint
	// names is nil for a field of numbers.
	names       []string
	logarithmic bool
	cheapestX   float64
}

type samplePoint struct {
	x float64
	// estimates has one for each line of each measure, or is nil for a point with no result.
	estimates [][]*sim.Estimate
}

func (p samplePoint) estimate(measure, line int) *sim.Estimate {
	if p.estimates == nil {
		return nil
	}
	return p.estimates[measure][line]
}

func (l *sweepLayout) sample(r *study.SweepResult, measures []measure) *sweepSample {
	s := &sweepSample{sweepLayout: l, measures: measures, points: map[int][]samplePoint{}}
	places, cheapestPlace := spread(l.across.Count, maxSweepSamples), -1
	if l.cheapest != nil {
		cheapestPlace, _ = l.locate(l.cheapest.Point)
		if at, found := slices.BinarySearch(places, cheapestPlace); !found {
			places = slices.Insert(places, at, cheapestPlace)
		}
	}
	if !l.across.Numeric {
		s.names = make([]string, len(places))
	}
	for p := range r.Points {
		place, setting := l.locate(p.Number)
		slot, sampled := slices.BinarySearch(places, place)
		if !sampled || !slices.Contains(l.settings, setting) {
			continue
		}
		value := p.Values[l.across.Key]
		point := samplePoint{x: value.Number}
		if s.names != nil {
			point.x, s.names[slot] = float64(slot), value.Word
		}
		if place == cheapestPlace {
			s.cheapestX = point.x
		}
		if p.Error == "" {
			p = show.ScalePoint(l.plan, p)
			point.estimates = make([][]*sim.Estimate, len(measures))
			for m, measure := range measures {
				for _, line := range measure.lines {
					point.estimates[m] = append(point.estimates[m], line.at(p))
				}
			}
		}
		s.points[setting] = append(s.points[setting], point)
	}
	for _, points := range s.points {
		slices.SortFunc(points, func(a, b samplePoint) int { return cmp.Compare(a.x, b.x) })
	}
	// Values such as 1, 2, 5, 10, 100 would crowd at the left of an even scale.
	if points := s.points[l.settings[0]]; len(points) > 2 && s.names == nil {
		low, middle, high := points[0].x, points[(len(points)-1)/2].x, points[len(points)-1].x
		s.logarithmic = low > 0 && high >= 20*low && middle-low < (high-low)/5
	}
	return s
}
