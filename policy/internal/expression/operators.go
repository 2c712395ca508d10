package expression

import (
	"math"

	"wearsim/mdp"
)

// Functions lists those that an expression may call.
const Functions = "log, exp, sqrt, min, max and abs"

// function returns nil for an unknown name. One that does not take several
// numbers ignores its second.
func function(name string) (f func(x, y float64) float64, several bool) {
	switch name {
	case "log":
		f = func(x, _ float64) float64 { return math.Log(x) }
	case "exp":
		f = func(x, _ float64) float64 { return math.Exp(x) }
	case "sqrt":
		f = func(x, _ float64) float64 { return math.Sqrt(x) }
	case "abs":
		f = func(x, _ float64) float64 { return math.Abs(x) }
	case "min":
		f, several = func(x, y float64) float64 { return min(x, y) }, true
	case "max":
		f, several = func(x, y float64) float64 { return max(x, y) }, true
	}
	return f, several
}

// arithmetic returns nil for any other operator.
func arithmetic(operator string) func(x, y float64) float64 {
	switch operator {
	case "+":
		return func(x, y float64) float64 { return x + y }
	case "-":
		return func(x, y float64) float64 { return x - y }
	case "*":
		return func(x, y float64) float64 { return x * y }
	case "/":
		return func(x, y float64) float64 { return x / y }
	case "^", "**":
		return math.Pow
	}
	return nil
}

// comparison returns nil for any other operator. Numbers that differ by
// rounding alone are equal, as they are to every other policy.
func comparison(operator string) func(x, y float64) float64 {
	switch operator {
	case ">=":
		return atLeast
	case "<=":
		return func(x, y float64) float64 { return atLeast(y, x) }
	case "<":
		return func(x, y float64) float64 { return 1 - atLeast(x, y) }
	case ">":
		return func(x, y float64) float64 { return 1 - atLeast(y, x) }
	case "==":
		return func(x, y float64) float64 { return atLeast(x, y) * atLeast(y, x) }
	case "!=":
		return func(x, y float64) float64 { return 1 - atLeast(x, y)*atLeast(y, x) }
	}
	return nil
}

func atLeast(x, y float64) float64 {
	if math.IsNaN(x) || math.IsNaN(y) {
		return math.NaN()
	}
	return asNumber(x >= y || x >= y-mdp.Slack*math.Abs(y))
}

func asNumber(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
