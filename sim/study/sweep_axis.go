package study

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"sort"
	"strconv"
	"strings"

	"wearsim/scenarios"
	"wearsim/scenarios/number"
)

// maxSweepPoints bounds a sweep, and so each of its lists.
const maxSweepPoints = 1_000_000

// axis is a varied field with its values. Ranges are never spelt out, so their
// memory does not grow with their length.
type axis struct {
	SweepAxis
	spans []span
	// parse reads one of the field's numbers, with any unit of time.
	parse func(string) (float64, error)
	// hasUnits reports that some value carries a unit.
	hasUnits bool
}

// span is one item of a list: a single value, or a range.
type span struct {
	// offset is the place of its first value in the axis.
	offset, count int
	// text is a single value, as it was typed.
	text string
	// start and step are exact, so that 0.1:0.3:0.1 ends on 0.3. They are nil
	// for a single value.
	start, step *big.Rat
	// unit follows each number of a range, as " weeks" or "%/year" does.
	unit string
}

// parseAxis reads KEY=LIST.
func parseAxis(typed string, units scenarios.Units) (*axis, error) {
	key, list, items := cutAxis(typed)
	if items == nil {
		return nil, errors.New("write KEY=LIST, as in inspection.rate=8,12,20 or costs.reactive=5:50:5")
	}
	// A state may be named by a number, but it is no quantity.
	a := &axis{SweepAxis: SweepAxis{Key: key, List: list, Numeric: foldedKey(key) != "environment.start"}}
	a.parse = func(text string) (float64, error) {
		if isNumber(text) {
			return number.Parse(text)
		}
		return units.ParseField(key, text)
	}
	for _, item := range items {
		s, err := a.parseSpan(strings.TrimSpace(item))
		if err != nil {
			return nil, err
		}
		if s.step == nil {
			_, err := a.parse(s.text)
			a.Numeric, a.hasUnits = a.Numeric && err == nil, a.hasUnits || err == nil && !isNumber(s.text)
		}
		s.offset = a.Count
		if a.Count += s.count; a.Count > maxSweepPoints {
			return nil, errTooManyValues
		}
		a.spans = append(a.spans, s)
	}
	return a, a.checkDistinct()
}

// cutAxis parts KEY=LIST. It returns no items if there is no key or no list.
func cutAxis(typed string) (key, list string, items []string) {
	parts := splitOutsideBrackets(typed, '=')
	if key = strings.TrimSpace(parts[0]); len(parts) < 2 || key == "" {
		return "", "", nil
	}
	list = strings.TrimSpace(typed[len(parts[0])+1:])
	items = splitOutsideBrackets(list, ';') // as people write who use decimal commas
	if len(items) == 1 {
		items = splitOutsideBrackets(list, ',')
	} else if strings.TrimSpace(items[len(items)-1]) == "" {
		items = items[:len(items)-1]
	}
	return key, list, items
}

func isNumber(text string) bool { _, err := number.Parse(text); return err == nil }

// cutQuantity parts "8%/year" into "8" and "%/year". A plain number has no unit.
func cutQuantity(text string) (amount, unit string) {
	text = strings.TrimSpace(text)
	if isNumber(text) {
		return text, ""
	}
	for end := min(len(text), 40); end > 0; end-- {
		if last := text[end-1]; last >= '0' && last <= '9' && !strings.Contains(text[:end], "/") && isNumber(text[:end]) {
			return text[:end], text[end:]
		}
	}
	return "", ""
}

var errTooManyValues = errors.New("that is more than a million values, the most that a sweep takes; use a larger step or a shorter range")

func foldedKey(key string) string { return strings.ToLower(strings.Join(strings.Fields(key), "")) }

func splitOutsideBrackets(text string, separator byte) []string {
	var parts []string
	depth, start := 0, 0
	for i := range len(text) {
		switch c := text[i]; {
		case c == '[':
			depth++
		case c == ']' && depth > 0:
			depth--
		case c == separator && depth == 0:
			parts, start = append(parts, text[start:i]), i+1
		}
	}
	return append(parts, text[start:])
}

func (a *axis) parseSpan(text string) (span, error) {
	if text == "" {
		return span{}, errors.New("a value is empty; list values with one comma between them, as in 8,12,20")
	}
	parts := splitOutsideBrackets(text, ':')
	isQuantity := func(part string) bool { amount, _ := cutQuantity(part); return amount != "" }
	allQuantities := !slices.ContainsFunc(parts, func(part string) bool { return !isQuantity(part) })
	// A scenario would read 5 10 20 as one value for each state, and give one point.
	if words := strings.Fields(text); len(parts) == 1 && len(words) > 1 && !isNumber(text) && isNumber(words[0]) && isNumber(words[len(words)-1]) {
		return span{}, fmt.Errorf("%q has spaces between its numbers; put commas between values, and brackets round a list for one point, as in [1,2,3],[2,3,4]", clipped(text))
	}
	if len(parts) == 1 || !slices.ContainsFunc(parts, isNumber) && !allQuantities { // a path may hold a colon
		return span{count: 1, text: text}, nil
	}
	if len(parts) != 3 {
		return span{}, fmt.Errorf("%q is not a range; write START:STOP:STEP, as in 5:50:5, and end it with a semicolon if it has decimal commas", text)
	}
	numbers, unit, err := a.parseRange(text, parts)
	if err != nil {
		return span{}, err
	}
	start, stop, step := numbers[0], numbers[1], numbers[2]
	if step.Sign() == 0 {
		return span{}, fmt.Errorf("the step of %q is 0; write START:STOP:STEP, as in 5:50:5, and end it with a semicolon if it has decimal commas", text)
	}
	steps := new(big.Rat).Sub(stop, start)
	steps.Quo(steps, step)
	whole := new(big.Int).Quo(steps.Num(), steps.Denom())
	switch {
	case steps.Sign() < 0:
		return span{}, fmt.Errorf("the step of %q leads away from its stop; write START:STOP:STEP, with a negative step to go down", text)
	case whole.Sign() == 0 && (steps.Sign() > 0 || step.Cmp(stop) > 0):
		// In some languages the step comes second, as in 5:5:50.
		return span{}, fmt.Errorf("the first step of %q passes its stop; write START:STOP:STEP, with the step last", text)
	case whole.Cmp(big.NewInt(maxSweepPoints)) >= 0:
		return span{}, errTooManyValues
	}
	size := max(math.Abs(nearestFloat(start)), math.Abs(nearestFloat(stop)))
	if whole.Sign() > 0 && math.Abs(nearestFloat(step)) < max(1e-15*size, 1e-300) {
		return span{}, fmt.Errorf("the step of %q is too small to tell its values apart; use a larger one", text)
	}
	return span{count: int(whole.Int64()) + 1, start: start, step: step, unit: unit}, nil
}

// parseRange returns a range's start, stop and step, in the one unit that they
// all name, or else in the scenario's.
func (a *axis) parseRange(text string, parts []string) (numbers [3]*big.Rat, unit string, err error) {
	var amounts, units [3]string
	for i, part := range parts {
		amounts[i], units[i] = cutQuantity(part)
	}
	mixed := units[0] != units[1] || units[1] != units[2]
	if mixed && slices.Contains(units[:], "") && !slices.Contains(amounts[:], "") && !slices.ContainsFunc(parts, func(part string) bool { _, err := a.parse(part); return err != nil }) {
		return numbers, "", fmt.Errorf("only some numbers of %q have a unit; give one to each, as in 1w:8w:1w, or to none", text)
	}
	for i, part := range parts {
		x, err := a.parse(part)
		if err == nil && mixed {
			// Fourteen digits undo the rounding of the conversion, so that a step can land on the stop.
			numbers[i], _ = new(big.Rat).SetString(strconv.FormatFloat(x, 'e', 13, 64))
			if fraction := asFraction(x); fraction != "" {
				numbers[i], _ = new(big.Rat).SetString(fraction)
			}
		} else if err == nil {
			numbers[i], err = parseRational(amounts[i])
		}
		if err != nil {
			return numbers, "", fmt.Errorf("the %s of %q: %w", [...]string{"start", "stop", "step"}[i], text, err)
		}
	}
	if a.hasUnits = a.hasUnits || units[0] != ""; mixed {
		return numbers, "", nil
	}
	return numbers, units[0], nil
}

// parseRational returns the number that was meant: 0.1 is a tenth, and 1/3 a third.
func parseRational(text string) (*big.Rat, error) {
	x, err := number.Parse(text)
	if err != nil {
		return nil, err
	}
	if above, below, isFraction := strings.Cut(text, "/"); isFraction {
		numerator, errAbove := parseRational(above)
		denominator, errBelow := parseRational(below)
		if errAbove == nil && errBelow == nil && denominator.Sign() != 0 {
			if exact := numerator.Quo(numerator, denominator); math.Abs(nearestFloat(exact)-x) <= 1e-15*math.Abs(x) {
				return exact, nil
			}
		}
	}
	exact, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64)) // x is finite
	return exact, nil
}

func nearestFloat(r *big.Rat) float64 {
	x, _ := r.Float64()
	return x
}

// value returns the kth value, and the text that sets it in a scenario.
func (a *axis) value(k int) (SweepValue, string) {
	s := a.spans[sort.Search(len(a.spans), func(i int) bool { return a.spans[i].offset > k })-1]
	var x float64
	if s.step != nil {
		exact := big.NewRat(int64(k-s.offset), 1)
		x = nearestFloat(exact.Add(exact.Mul(exact, s.step), s.start))
		s.text = SweepValue{Number: x}.String() + s.unit
	}
	if !a.Numeric {
		return SweepValue{Word: s.text}, s.text
	}
	typed := ""
	if s.step == nil || s.unit != "" {
		if x, _ = a.parse(s.text); !isNumber(s.text) { // Numeric says that it can be read
			typed = s.text
		}
	}
	return SweepValue{Number: x + 0, Typed: typed}, s.text // adding 0 turns −0 into 0
}

// checkDistinct refuses a value that comes twice, which is the mark of a slip
// such as decimal commas in 0,1,0,2.
func (a *axis) checkDistinct() error {
	if len(a.spans) == 1 {
		return nil
	}
	twice := func(v SweepValue) error {
		return fmt.Errorf("%s comes twice; give each value once, and put semicolons between values that have decimal commas", v)
	}
	var numbers []float64
	words := map[SweepValue]bool{}
	for k := range a.Count {
		switch v, _ := a.value(k); {
		case a.Numeric:
			numbers = append(numbers, v.Number)
		case words[v]:
			return twice(v)
		default:
			words[v] = true
		}
	}
	slices.Sort(numbers)
	for i := 1; i < len(numbers); i++ {
		if numbers[i] == numbers[i-1] {
			return twice(SweepValue{Number: numbers[i]})
		}
	}
	return nil
}
