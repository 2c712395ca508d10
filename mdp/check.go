package mdp

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// FieldError says what is wrong with one field of a model.
type FieldError struct {
	// Field is the key that a scenario file uses, such as "wear.rates".
	Field string
	// Index locates the entry, from 0: empty for the whole field, one number
	// for a list or a row, two for a matrix.
	Index []int
	// Cause and Remedy are clauses, with no capital and no full stop.
	Cause, Remedy string
}

func (e *FieldError) Error() string {
	place := e.Field
	switch len(e.Index) {
	case 1:
		place += fmt.Sprintf(", entry %d", e.Index[0]+1)
	case 2:
		place += fmt.Sprintf(", row %d, column %d", e.Index[0]+1, e.Index[1]+1)
	}
	return place + ": " + e.Cause + "; " + e.Remedy
}

// Numbers stay within these sizes, so that a product of a few of them can
// neither overflow nor vanish.
const (
	smallest = 1e-50
	largest  = 1e50
)

// leastDiscount is the smallest 1−λ for which costs keep useful digits.
const leastDiscount = 1e-12

// Checked returns a copy of the model that shares no memory with it and has
// every default spelt out: state names, the generator's diagonal, the start
// law, and both replacement costs for each state. Any intervals are sorted. An error is a [*FieldError].
func (m *Model) Checked() (*Model, error) {
	c := *m
	for _, step := range []func() *FieldError{
		c.fillEnvironment, c.fillStart, c.fillWear, c.checkInspection, c.fillCosts, c.checkDiscount, c.checkFailure,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return &c, nil
}

func (m *Model) fillEnvironment() *FieldError {
	const field = "environment.generator"
	n := m.Size()
	if n == 0 {
		return &FieldError{field, nil, "there are no states", "give at least one row; [[0]] is a constant environment"}
	}
	if n > MaxStates {
		return &FieldError{field, nil, fmt.Sprintf("%d states are more than the limit of %d", n, MaxStates), "merge states that wear alike"}
	}
	m.Generator = slices.Clone(m.Generator)
	for i, row := range m.Generator {
		if len(row) != n {
			return &FieldError{field, []int{i}, fmt.Sprintf("the row has %d rates but there are %d rows", len(row), n), "give a square matrix"}
		}
		for j, rate := range row {
			if j == i {
				continue
			}
			if err := nonNegative(field, rate, i, j); err != nil {
				return err
			}
		}
		m.Generator[i] = slices.Clone(row)
		m.Generator[i][i] = 0 - m.ExitRate(i) // 0 − 0 is +0, where −0 would print its sign
	}

	if m.States == nil {
		for i := range n {
			m.States = append(m.States, strconv.Itoa(i+1))
		}
		return nil
	}
	if len(m.States) != n {
		return wrongCount("environment.states", len(m.States), n, "give one name for each state")
	}
	for i, name := range m.States {
		if name == "" || slices.Index(m.States, name) < i {
			return &FieldError{"environment.states", []int{i}, fmt.Sprintf("the name %q is empty or repeated", name), "give each state a name of its own"}
		}
	}
	m.States = slices.Clone(m.States)
	return nil
}

func (m *Model) fillStart() *FieldError {
	const field = "environment.start"
	if m.Start == nil {
		m.Start = make([]float64, m.Size())
		m.Start[0] = 1
		return nil
	}
	if len(m.Start) != m.Size() {
		return wrongCount(field, len(m.Start), m.Size(), "give one probability for each state")
	}
	sum := 0.0
	for i, p := range m.Start {
		if !(p >= 0) {
			return &FieldError{field, []int{i}, fmt.Sprintf("%g is not a probability", p), "give a number from 0 to 1"}
		}
		sum += p
	}
	if math.Abs(sum-1) > 1e-9 {
		return &FieldError{field, nil, fmt.Sprintf("the probabilities sum to %g", sum), "make them sum to 1"}
	}
	m.Start = slices.Clone(m.Start)
	return nil
}

func (m *Model) fillWear() *FieldError {
	if len(m.WearRates) != m.Size() {
		return wrongCount("wear.rates", len(m.WearRates), m.Size(), "give one rate for each state")
	}
	for i, rate := range m.WearRates {
		if err := nonNegative("wear.rates", rate, i); err != nil {
			return err
		}
	}
	m.WearRates = slices.Clone(m.WearRates)
	if err := nonNegative("wear.scatter", m.WearScatter); err != nil {
		return err
	}
	return positive("wear.limit", m.WearLimit)
}

func (m *Model) fillSchedule() *FieldError {
	const field = "inspection.interval"
	switch n := len(m.InspectionIntervals); {
	case m.InspectionRate != 0:
		return &FieldError{field, nil, "inspection.rate is given too", "keep one of the two"}
	case n > MaxIntervals:
		return &FieldError{field, nil, fmt.Sprintf("%d intervals are more than the limit of %d", n, MaxIntervals), "keep fewer, since neighbours cost nearly the same"}
	case m.Timing == Coupled:
		return &FieldError{field, nil, "on a schedule the environment moves on its own clock, but the timing is coupled", "set inspection.timing to independent"}
	}
	for k, interval := range m.InspectionIntervals {
		if err := positive(field, interval); err != nil {
			if len(m.InspectionIntervals) > 1 {
				err.Index = []int{k}
			}
			return err
		}
	}
	m.InspectionIntervals = slices.Compact(slices.Sorted(slices.Values(m.InspectionIntervals)))
	if m.Inspections().Chosen() && m.Replacement == NextInspection {
		return &FieldError{field, nil, "a list of intervals needs replacements that take no time", "set replacement to immediate, or give one interval"}
	}
	return nil
}

func (m *Model) checkInspection() *FieldError {
	err := positive("inspection.rate", m.InspectionRate)
	if m.Inspections().Scheduled() {
		err = m.fillSchedule()
	} else {
		m.InspectionIntervals = nil
	}
	if err != nil {
		return err
	}
	if m.Replacement != NextInspection && m.Replacement != Immediate {
		return &FieldError{"replacement", nil, fmt.Sprintf("%d is no kind of replacement", m.Replacement), "use NextInspection or Immediate"}
	}
	if m.Timing == Independent {
		return nil
	}
	if m.Timing != Coupled {
		return &FieldError{"inspection.timing", nil, fmt.Sprintf("%d is no timing", m.Timing), "use Coupled or Independent"}
	}
	fastest := 0
	for i := range m.Generator {
		if m.Generator[i][i] < m.Generator[fastest][fastest] {
			fastest = i
		}
	}
	// The slack lets 0.1 + 0.2 pass for 0.3.
	if exit := m.ExitRate(fastest); exit > m.InspectionRate*(1+1e-12) {
		return &FieldError{"inspection.rate", nil,
			fmt.Sprintf("with coupled timing the environment moves only at inspections, and %g is below the rate %.12g at which it leaves state %q",
				m.InspectionRate, exit, m.States[fastest]),
			fmt.Sprintf("set inspection.timing to independent, or raise the rate to at least %.12g", exit)}
	}
	return nil
}

func (m *Model) fillCosts() *FieldError {
	byState := len(m.PreventiveCost) > 1
	var err *FieldError
	if m.PreventiveCost, err = forEachState("costs.preventive", m.PreventiveCost, m.Size()); err != nil {
		return err
	}
	if m.ReactiveCost, err = forEachState("costs.reactive", m.ReactiveCost, m.Size()); err != nil {
		return err
	}
	for i, preventive := range m.PreventiveCost {
		if preventive >= m.ReactiveCost[i] {
			err = &FieldError{"costs.preventive", nil,
				fmt.Sprintf("%g is not below the reactive cost %g", preventive, m.ReactiveCost[i]),
				"lower it, or raise costs.reactive, which is the whole cost of a replacement after failure"}
			if byState {
				err.Index = []int{i}
			}
			return err
		}
	}
	if err := nonNegative("costs.inspection", m.InspectionCost); err != nil {
		return err
	}
	return nonNegative("costs.downtime", m.DowntimeCost)
}

func (m *Model) checkDiscount() *FieldError {
	if m.Basis != PerInspection && m.Basis != PerTime {
		return &FieldError{"discount.basis", nil, fmt.Sprintf("%d is no basis", m.Basis), "use PerInspection or PerTime"}
	}
	m.Basis = m.Criterion().Basis
	switch {
	case m.LongRun && m.DiscountRate != 0:
		return &FieldError{"discount.rate", nil, "the long-run cost has no discount", "keep the rate or the long run"}
	case m.LongRun:
		return nil
	case m.DiscountRate == 0:
		return &FieldError{"discount.rate", nil, "with no discount the total cost is infinite", "give a rate above 0, or set discount to none for the long-run cost of a unit of time"}
	}
	if err := positive("discount.rate", m.DiscountRate); err != nil {
		return err
	}
	if share := m.Criterion().Complement; share < leastDiscount*0.99 {
		return &FieldError{"discount.rate", nil,
			fmt.Sprintf("a discount of %.3g for each inspection is too small to compute with", share),
			fmt.Sprintf("discount by at least %g for each inspection, or set discount to none", leastDiscount)}
	}
	return nil
}

// checkFailure names at once all that an evident failure needs and lacks.
func (m *Model) checkFailure() *FieldError {
	if m.Failure == Hidden {
		return nil
	}
	if m.Failure != Evident {
		return &FieldError{"failure", nil, fmt.Sprintf("%d is no kind of failure", m.Failure), "use Hidden or Evident"}
	}
	var clashes, settings []string
	for _, need := range []struct {
		lacking        bool
		clash, setting string
	}{
		{m.Timing != Independent, "coupled timing", "inspection.timing to independent"},
		{m.Replacement != Immediate, "a replacement that waits for an inspection", "replacement to immediate"},
		{m.DowntimeCost != 0, "a cost of downtime", "costs.downtime to 0 (count a stop in costs.reactive)"},
		{m.Basis != PerTime, "a discount for each inspection", "discount.basis to time"},
	} {
		if need.lacking {
			clashes, settings = append(clashes, need.clash), append(settings, need.setting)
		}
	}
	if clashes == nil {
		return nil
	}
	return &FieldError{"failure", nil, "an evident failure is mended at once, which does not go with " + strings.Join(clashes, " or "),
		"set " + strings.Join(settings, " and ")}
}

func forEachState(field string, costs []float64, n int) ([]float64, *FieldError) {
	if len(costs) == 1 {
		return slices.Repeat(costs, n), nonNegative(field, costs[0])
	}
	if len(costs) != n {
		return nil, wrongCount(field, len(costs), n, "give one cost for all states, or one for each")
	}
	for i, cost := range costs {
		if err := nonNegative(field, cost, i); err != nil {
			return nil, err
		}
	}
	return slices.Clone(costs), nil
}

func wrongCount(field string, got, states int, remedy string) *FieldError {
	return &FieldError{field, nil, fmt.Sprintf("the list has length %d but the number of states is %d", got, states), remedy}
}

func positive(field string, x float64) *FieldError {
	if x <= 0 {
		return &FieldError{field, nil, fmt.Sprintf("%g is not positive", x), "give a number above 0"}
	}
	return nonNegative(field, x)
}

func nonNegative(field string, x float64, index ...int) *FieldError {
	switch {
	case math.IsNaN(x) || math.IsInf(x, 0):
		return &FieldError{field, slices.Clone(index), "the value is not a finite number", "give a finite number"}
	case x < 0:
		return &FieldError{field, slices.Clone(index), fmt.Sprintf("%g is negative", x), "give 0 or more"}
	case x != 0 && (x < smallest || x > largest):
		return &FieldError{field, slices.Clone(index), fmt.Sprintf("%g is outside the range from %g to %g", x, smallest, largest), "choose other units"}
	}
	return nil
}
