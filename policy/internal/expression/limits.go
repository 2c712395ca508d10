package expression

import (
	"math"

	"wearsim/mdp"
)

// A condition such as wear >= limit - 2*rate or age >= 30 is only limits, which
// have an exact cost. This file follows a term's shape far enough to see that.

// line is the number c + wear·x + age·t of a part with wear x and age t.
type line struct{ c, wear, age float64 }

// limits is the condition that a part has reached this wear or this age.
type limits struct{ wear, age float64 }

func (t term) asLine() *line {
	if t.varying == nil {
		return &line{c: t.value}
	}
	return t.line
}

func (t term) asLimits() *limits {
	switch never := math.Inf(1); {
	case t.varying != nil:
		return t.limits
	case t.value == 0:
		return &limits{never, never}
	case t.value == 1:
		return &limits{0, never}
	}
	return nil
}

// combined returns the line of x operator y, or nil if that is none.
func combined(operator string, x, y term) *line {
	a, b := x.asLine(), y.asLine()
	var l line
	switch {
	case a == nil || b == nil:
		return nil
	case operator == "+":
		l = line{a.c + b.c, a.wear + b.wear, a.age + b.age}
	case operator == "-":
		l = line{a.c - b.c, a.wear - b.wear, a.age - b.age}
	case operator == "*" && x.varying == nil:
		l = line{a.c * b.c, a.c * b.wear, a.c * b.age}
	case operator == "*" && y.varying == nil:
		l = line{a.c * b.c, a.wear * b.c, a.age * b.c}
	case operator == "/" && y.varying == nil:
		l = line{a.c / b.c, a.wear / b.c, a.age / b.c}
	default:
		return nil
	}
	if slopes := l.wear + l.age; math.IsNaN(l.c) || math.IsNaN(slopes) || math.IsInf(slopes, 0) {
		return nil
	}
	return &l
}

// compared returns the limits of x operator y, or nil if it is more than that.
func compared(operator string, x, y term) *limits {
	if operator == "<=" || operator == "<" {
		x, y = y, x
	}
	l := combined("-", x, y)
	if l == nil || operator == "==" || operator == "!=" || min(l.wear, l.age) != 0 || l.wear == l.age {
		return nil
	}
	limit := -l.c / max(l.wear, l.age)
	if operator == "<" || operator == ">" {
		if limit == 0 {
			return nil
		}
		limit *= 1 + 3*mdp.Slack // what has only just reached a limit has not passed it
	}
	if l.wear > 0 {
		return &limits{max(limit, 0), math.Inf(1)}
	}
	return &limits{math.Inf(1), max(limit, 0)}
}

// either returns the limits of x or y, or nil if it is more than that.
func either(x, y term) *limits {
	a, b := x.asLimits(), y.asLimits()
	if a == nil || b == nil {
		return nil
	}
	return &limits{min(a.wear, b.wear), min(a.age, b.age)}
}
