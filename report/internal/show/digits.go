// Package show spells numbers, names and policies for people. Tables and
// pictures share it, so that they never spell one thing in two ways. Digits
// come in groups, as in 179,880, so nothing here is for a program to read back.
package show

import (
	"math"
	"strconv"
	"strings"

	"wearsim/sim"
)

// exactDigits is how many significant digits a number without an interval gets.
const exactDigits = 6

// Number spells x with at most six significant digits and no trailing zeros.
func Number(x float64) string { return Short(x, exactDigits) }

// Short spells x with at most the given significant digits and no trailing zeros.
func Short(x float64, digits int) string {
	mantissa, exponent, scientific := strings.Cut(Digits(x, digits), "e")
	if strings.Contains(mantissa, ".") {
		mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
	}
	if scientific {
		return mantissa + "e" + exponent
	}
	return mantissa
}

// Digits spells x with the given number of significant digits.
func Digits(x float64, digits int) string {
	if x == 0 {
		return "0"
	}
	// Rounding may carry into the next power of ten, which then sets the scale.
	scale, err := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	if err != nil {
		scale = x
	}
	return Scaled(x, scale, digits)
}

// Scaled spells x down to the place of the given significant digit of scale,
// so that numbers of one scale line up.
func Scaled(x, scale float64, digits int) string {
	if !finite(x) || !finite(scale) {
		return notFinite(x)
	}
	size := magnitude(scale)
	place := size - digits + 1
	return atPlace(x, place, exponentFor(size, place))
}

// Count spells a whole number.
func Count(n int64) string { return grouped(strconv.FormatInt(n, 10)) }

// Percent spells a share that was given rather than estimated: 0.001 is "0.1%".
func Percent(share float64) string { return Short(100*share, 10) + "%" }

// Estimate spells the mean and the half-width of e, both down to the last
// digit that the interval supports. The half-width is that of the longer side,
// rounded up, so that the text never claims more than the simulation did.
func Estimate(e sim.Estimate) (mean, halfWidth string) {
	half := longerSide(e)
	switch {
	case !finite(e.Mean) || !finite(half):
		return Digits(e.Mean, 1), "∞"
	case half == 0:
		return Number(e.Mean), "0"
	}
	place := lastPlace(e)
	// The small factor keeps 0.07 from becoming 0.08 by a rounding error.
	units := math.Ceil(shift(half, -place) * (1 - 1e-9))
	exponent := exponentFor(place+magnitude(max(math.Round(shift(math.Abs(e.Mean), -place)), units)), place)
	return atPlace(e.Mean, place, exponent), atPlace(shift(units, place), place, exponent)
}

// Supported returns the mean of e, rounded as [Estimate] spells it.
func Supported(e sim.Estimate) float64 {
	mean, _ := Estimate(e)
	if x, err := strconv.ParseFloat(strings.ReplaceAll(mean, ",", ""), 64); err == nil {
		return x
	}
	return e.Mean
}

// Interval spells e as "78.82 ± 0.07".
func Interval(e sim.Estimate) string {
	mean, half := Estimate(e)
	return mean + " ± " + half
}

// InPercent returns a share's estimate in hundredths.
func InPercent(e sim.Estimate) sim.Estimate {
	return sim.Estimate{Mean: 100 * e.Mean, StdError: 100 * e.StdError, Low: 100 * e.Low, High: 100 * e.High}
}

// PercentInterval spells an estimated share as "3.9% ± 0.1%".
func PercentInterval(e sim.Estimate) string {
	mean, half := Estimate(InPercent(e))
	return mean + "% ± " + half + "%"
}

// Beside spells an exact number that is to be held against an estimate: with
// five significant digits, or with one more than the estimate has.
func Beside(exact float64, e *sim.Estimate) string {
	digits := 5
	if e != nil && exact != 0 && finite(exact) {
		if half := longerSide(*e); half > 0 && finite(half) && finite(e.Mean) {
			digits = min(max(digits, magnitude(exact)-lastPlace(*e)+2), 11)
		}
	}
	return Digits(exact, digits)
}

// longerSide returns 0 for an interval past the ninth digit, which holds
// rounding errors and not chance.
func longerSide(e sim.Estimate) float64 {
	half := max(e.High-e.Mean, e.Mean-e.Low, 0)
	if half < 1e-9*math.Abs(e.Mean) {
		return 0
	}
	return half
}

// lastPlace returns the power of ten of the last digit that e supports. A
// half-width keeps one digit, or two if it starts with 1, where rounding up to
// one would overstate it by up to a factor of two.
func lastPlace(e sim.Estimate) int {
	half := longerSide(e)
	place := magnitude(half)
	if shift(half, -place) < 1.9*(1+1e-10) {
		place--
	}
	return place
}

// exponentFor chooses between plain notation, for which it returns 0, and
// scientific notation, which spares long runs of zeros that carry nothing.
func exponentFor(size, place int) int {
	if size < -4 || size >= 9 && place > 0 {
		return size
	}
	return 0
}

// atPlace spells x, rounded to a multiple of 10^place, in units of 10^exponent.
func atPlace(x float64, place, exponent int) string {
	decimals := exponent - place
	x = shift(x, -exponent)
	if decimals < 0 {
		x = shift(math.Round(shift(x, decimals)), -decimals)
	}
	text := strconv.FormatFloat(x, 'f', max(decimals, 0), 64)
	if strings.Trim(text, "-0.") == "" {
		text = strings.TrimPrefix(text, "-")
	}
	if exponent != 0 {
		text += "e" + strconv.Itoa(exponent)
	}
	return grouped(text)
}

// grouped puts a comma between each three digits of a number's whole part.
func grouped(number string) string {
	start := len(number) - len(strings.TrimPrefix(number, "-"))
	end := len(number) - len(strings.TrimLeft(number[start:], "0123456789"))
	for end -= 3; end > start; end -= 3 {
		number = number[:end] + "," + number[end:]
	}
	return number
}

// magnitude returns the power of ten of the first digit of x, or 0 for 0.
func magnitude(x float64) int {
	var buf [32]byte
	text := strconv.AppendFloat(buf[:0], x, 'e', 12, 64)
	n, _ := strconv.Atoi(string(text[strings.IndexByte(string(text), 'e')+1:]))
	return n
}

// shift returns x·10^n, also where 10^n itself is out of range.
func shift(x float64, n int) float64 {
	switch {
	case n > 300:
		return shift(x*1e300, n-300)
	case n < -300:
		return shift(x/1e300, n+300)
	case n < 0:
		return x / math.Pow10(-n)
	}
	return x * math.Pow10(n)
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func notFinite(x float64) string {
	switch {
	case math.IsInf(x, 1):
		return "∞"
	case math.IsInf(x, -1):
		return "-∞"
	}
	return "n/a"
}
