// Package tune finds the least cost over one or two parameters. The costs may
// be exact or simulated, and may have steps, plateaus and narrow valleys.
//
// A scan of the whole range finds the deepest basin. A pattern search then
// closes in on its floor, and also tries the minimum of the quadratic through
// each pattern, which carries it along a valley. Simulated costs are refined
// only as far as it takes to tell the cheapest.
package tune

import (
	"cmp"
	"math"
	"slices"
	"strconv"
)

// Range is that of one parameter. With Low = High the parameter is held fixed.
type Range struct{ Low, High float64 }

// Cost is one with its interval's half-width, which is 0 if it is exact.
type Cost struct{ Mean, HalfWidth float64 }

// Objective returns the cost at each point, with a half-width of at most the
// given share of it. With an error, it may return the costs of the first points.
type Objective func(points [][]float64, precision float64) ([]Cost, error)

const (
	// scanPrecision is enough to tell where the cost dips.
	scanPrecision = 0.02
	// leastStep, as a share of a range, ends a search that sits on a jump.
	leastStep = 1e-6
	maxRounds = 60
)

// place is a point in the unit square, with one axis for each tuned parameter.
type place [2]float64

type trial struct {
	place
	values []float64
	Cost
	// precision is the finest that has been asked for, and 0 before any.
	precision float64
}

type search struct {
	ranges []Range
	// axes holds the indexes of the ranges that are searched.
	axes      []int
	objective Objective
	tolerance float64
	// trials is by the values, since places that round alike share one.
	trials map[place]*trial
	best   *trial
}

// Minimize returns the values at which the cost is least, to within a share
// tolerance of it. At most two ranges may be more than a point. With the
// objective's error, it returns the best values so far.
func Minimize(ranges []Range, objective Objective, tolerance float64) ([]float64, error) {
	s := &search{ranges: ranges, objective: objective, tolerance: tolerance, trials: map[place]*trial{}}
	for k, r := range ranges {
		if r.Low < r.High {
			s.axes = append(s.axes, k)
		}
	}
	s.best = s.at(place{0.5, 0.5})
	steps, err := s.scan()
	if err == nil && len(s.axes) > 0 {
		err = s.descend(steps)
	}
	return s.best.values, err
}

// Cheapest returns which of n choices costs least. The objective gets each as a
// point that holds its index. With an error, it returns the best so far.
func Cheapest(n int, objective Objective, tolerance float64) (int, error) {
	trials := make([]*trial, n)
	for k := range trials {
		trials[k] = &trial{values: []float64{float64(k)}}
	}
	s := &search{objective: objective, tolerance: tolerance, best: trials[0]}
	err := s.race(trials, tolerance)
	return slices.Index(trials, s.best), err
}

// at returns the one trial for a place.
func (s *search) at(p place) *trial {
	var key place
	values := make([]float64, len(s.ranges))
	for k, r := range s.ranges {
		values[k] = r.Low
	}
	for axis, k := range s.axes {
		values[k] = s.ranges[k].at(p[axis])
		key[axis] = values[k]
	}
	if s.trials[key] == nil {
		s.trials[key] = &trial{place: p, values: values}
	}
	return s.trials[key]
}

// at returns the value at a share of the range, on a logarithmic scale if that
// spans two powers of ten. It is rounded, so that what is printed was scored.
func (r Range) at(share float64) float64 {
	x := r.Low + share*(r.High-r.Low)
	switch {
	case share <= 1e-12:
		return r.Low
	case share >= 1-1e-12:
		return r.High
	case r.Low > 0 && r.High >= 100*r.Low:
		x = math.Exp(math.Log(r.Low) + share*(math.Log(r.High)-math.Log(r.Low)))
	}
	digits := 5 + int(max(0, math.Log10(math.Abs(x)/(r.High-r.Low))))
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	return max(r.Low, min(x, r.High))
}

// scan tries a grid, and returns its spacing around the best point. The grid is
// finer towards the low end, since a range is often typed as 0 to "plenty".
func (s *search) scan() (steps place, err error) {
	marks := []float64{0, 1.0 / 64, 1.0 / 16, 1.0 / 6, 2.0 / 6, 3.0 / 6, 4.0 / 6, 5.0 / 6, 1}
	if len(s.axes) == 1 {
		marks = []float64{0}
		for mark := 1.0 / 1024; mark <= 1; mark += min(mark, 1.0/16) {
			marks = append(marks, mark)
		}
	}
	var trials []*trial
	for _, x := range marks {
		for _, y := range marks {
			if t := s.at(place{x, y}); !slices.Contains(trials, t) {
				trials = append(trials, t)
			}
		}
	}
	err = s.race(trials, max(s.tolerance, scanPrecision/9))
	for axis := range s.axes {
		k, _ := slices.BinarySearch(marks, s.best.place[axis])
		k = min(k, len(marks)-2)
		steps[axis] = (marks[k+1] - marks[k]) / 2
	}
	return steps, err
}

// descend moves a pattern of three points on each axis to the best point, and
// shrinks it whenever that lies inside, until the cost is level across it.
func (s *search) descend(steps place) error {
	for range maxRounds {
		start, centre := s.best, s.best.place
		for axis := range s.axes {
			centre[axis] = max(steps[axis], min(centre[axis], 1-steps[axis]))
		}
		var pattern [3][3]*trial
		trials := []*trial{start}
		for i := range 3 {
			for j := range 3 {
				pattern[i][j] = s.at(place{centre[0] + float64(i-1)*steps[0], centre[1] + float64(j-1)*steps[1]})
				if !slices.Contains(trials, pattern[i][j]) {
					trials = append(trials, pattern[i][j])
				}
			}
		}
		if err := s.race(trials, s.tolerance); err != nil {
			return err
		}
		level := !slices.ContainsFunc(trials, func(t *trial) bool { return t.Mean > s.best.Mean*(1+2*s.tolerance) })
		if t := s.at(vertex(pattern, centre, steps)); t != s.best {
			if err := s.race([]*trial{s.best, t}, s.tolerance); err != nil {
				return err
			}
		}
		inside, gained := true, s.best.Mean < start.Mean*(1-s.tolerance)
		for axis := range s.axes {
			inside = inside && math.Abs(s.best.place[axis]-start.place[axis]) < 0.99*steps[axis]
		}
		switch {
		case gained && !inside:
		case level || max(steps[0], steps[1]) < leastStep:
			return nil
		default:
			steps = place{steps[0] / 3, steps[1] / 3}
		}
	}
	return nil
}

// vertex returns the lowest place on the quadratic through a pattern, within a
// few steps of its centre and within the square.
func vertex(pattern [3][3]*trial, centre, steps place) place {
	const reach, fineness = 4, 10
	f := func(i, j int) float64 { return pattern[i+1][j+1].Mean }
	slopeX, slopeY := (f(1, 0)-f(-1, 0))/2, (f(0, 1)-f(0, -1))/2
	bendX, bendY := f(1, 0)-2*f(0, 0)+f(-1, 0), f(0, 1)-2*f(0, 0)+f(0, -1)
	twist := (f(1, 1) - f(1, -1) - f(-1, 1) + f(-1, -1)) / 4
	best, least := centre, 0.0
	for i := -reach * fineness; i <= reach*fineness; i++ {
		for j := -reach * fineness; j <= reach*fineness; j++ {
			x, y := float64(i)/fineness, float64(j)/fineness
			p := place{centre[0] + x*steps[0], centre[1] + y*steps[1]}
			if rise := x*(slopeX+x*bendX/2+y*twist) + y*(slopeY+y*bendY/2); rise < least && min(p[0], p[1]) > -1e-12 && max(p[0], p[1]) < 1+1e-12 {
				best, least = p, rise
			}
		}
	}
	return best
}

// race makes the cheapest of the trials the best, or the first of equals. It
// scores again, ever more precisely, those that may still be the cheapest.
func (s *search) race(trials []*trial, finest float64) error {
	contenders := slices.Clone(trials)
	for precision := max(scanPrecision, finest); ; precision = max(precision/3, finest) {
		err := s.score(contenders, precision)
		scored := slices.DeleteFunc(slices.Clone(trials), func(t *trial) bool { return t.precision == 0 })
		if len(scored) == 0 {
			return err
		}
		leader := slices.MinFunc(scored, func(a, b *trial) int { return cmp.Compare(a.Mean, b.Mean) })
		s.best = leader
		contenders = slices.DeleteFunc(scored, func(t *trial) bool { return t.Mean-leader.Mean > 1.5*(t.HalfWidth+leader.HalfWidth) })
		if err != nil || precision <= finest || len(contenders) == 1 {
			return err
		}
	}
}

// score brings the trials to a precision.
func (s *search) score(trials []*trial, precision float64) error {
	var due []*trial
	var points [][]float64
	for _, t := range trials {
		if t.precision == 0 || t.precision > precision && t.HalfWidth > precision*t.Mean {
			due, points = append(due, t), append(points, t.values)
		}
	}
	if due == nil {
		return nil
	}
	costs, err := s.objective(points, precision)
	for k, cost := range costs {
		due[k].Cost, due[k].precision = cost, precision
	}
	return err
}
