package exact

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
	"wearsim/mdp/exact/internal/aging"
	"wearsim/mdp/exact/internal/annuity"
	"wearsim/policy"
)

// AgeSolution is a policy that replaces at an age, with its costs. The fields
// after Age are those of [Solution].
type AgeSolution struct {
	// Age is +Inf for "never".
	Age      float64
	Values   []float64
	Cost     float64
	Error    float64
	Warnings []string
}

func newAgeSolution(m *mdp.Model, r aging.Result) *AgeSolution {
	return &AgeSolution{Age: r.Age, Values: r.Values, Cost: floats.Dot(m.Start, r.Values), Error: r.Error, Warnings: accuracyWarnings(m, r.Error)}
}

// EvaluateAge returns the cost of replacing a working part at the first
// inspection at which it has reached an age ≥ 0, which may be +Inf. The model may
// have no list of intervals.
func EvaluateAge(m *mdp.Model, age float64) (*AgeSolution, error) {
	m, err := checkedWithoutList(m)
	if err != nil {
		return nil, err
	}
	switch {
	case !(age >= 0):
		return nil, fmt.Errorf("the age is %g; give 0 or more", age)
	case math.IsInf(age, 1):
		return ageAsLimit(m, age, m.WearLimit)
	case age == 0 && m.Replacement == mdp.NextInspection:
		return ageAsLimit(m, age, 0)
	}
	return evaluateFinite(m, age, false)
}

func evaluateFinite(m *mdp.Model, age float64, calendar bool) (*AgeSolution, error) {
	p, err := aging.New(m, calendar)
	if err != nil {
		return nil, err
	}
	r, err := p.Evaluate(age)
	if err != nil {
		return nil, err
	}
	return newAgeSolution(m, r), nil
}

// ageAsLimit returns the costs of an age that acts as a limit on the wear does.
func ageAsLimit(m *mdp.Model, age, limit float64) (*AgeSolution, error) {
	s, err := Evaluate(m, slices.Repeat([]float64{limit}, m.Size()))
	if err != nil {
		return nil, err
	}
	return &AgeSolution{Age: age, Values: s.Values, Cost: s.Cost, Error: s.Error, Warnings: s.Warnings}, nil
}

// BestAge returns the age for which [EvaluateAge] costs least from m.Start. That
// may be 0, or +Inf, which wins a tie. On a schedule it is a multiple of the interval.
func BestAge(m *mdp.Model) (*AgeSolution, error) {
	m, err := checkedWithoutList(m)
	if err != nil {
		return nil, err
	}
	p, err := aging.New(m, false)
	if err != nil {
		return nil, err
	}
	r, err := p.Best()
	if err != nil {
		return nil, err
	}
	delayed := m.Replacement == mdp.NextInspection
	if r.Age == 0 && delayed { // it stands for the first inspection after the part's own
		r.Age = mdp.Slack * m.Inspections().Mean()
	}
	best, err := finiteOrNever(m, r, func() (*AgeSolution, error) { return EvaluateAge(m, math.Inf(1)) })
	if err != nil || !delayed {
		return best, err
	}
	// Ordering each part out as it arrives costs at least c1 in every period.
	if slices.Min(m.PreventiveCost) < best.Cost*annuity.PerPeriod(m) {
		always, err := EvaluateAge(m, 0)
		if err != nil || always.Cost < best.Cost {
			return always, err
		}
	}
	return best, nil
}

// finiteOrNever returns the best finite age, unless "never" is as cheap to within
// their errors.
func finiteOrNever(m *mdp.Model, r aging.Result, never func() (*AgeSolution, error)) (*AgeSolution, error) {
	if math.IsInf(r.Age, 1) {
		return never()
	}
	finite := newAgeSolution(m, r)
	if !r.Unending {
		return finite, nil
	}
	rival, err := never()
	if err != nil || rival.Cost <= finite.Cost*(1+finite.Error+rival.Error) {
		return rival, err
	}
	return finite, nil
}

// checkedForCalendar returns the checked model, if a calendar of this age has a meaning there.
func checkedForCalendar(m *mdp.Model, age float64) (*mdp.Model, error) {
	m, err := m.Checked()
	if err != nil {
		return nil, err
	}
	return m, policy.Calendar(age).Check(m)
}

// EvaluateCalendar returns the cost of inspecting nothing, and replacing a part
// when it reaches an age > 0, or when it fails if failures are evident. A hidden
// failure lies until that age, where c2 and the downtime are paid.
//
// The age may be +Inf. With hidden failures that abandons the machine: nothing is
// ever paid, and the long-run cost is that of the downtime that mounts up.
func EvaluateCalendar(m *mdp.Model, age float64) (*AgeSolution, error) {
	m, err := checkedForCalendar(m, age)
	if err != nil {
		return nil, err
	}
	if math.IsInf(age, 1) {
		return unendingCalendar(m)
	}
	return evaluateFinite(m, age, true)
}

// unendingCalendar returns the costs of neither inspecting nor replacing a working part.
func unendingCalendar(m *mdp.Model) (*AgeSolution, error) {
	if m.Failure == mdp.Evident { // free inspections that change nothing are as good as none
		return ageAsLimit(freelyInspected(m), math.Inf(1), m.WearLimit)
	}
	r := aging.Result{Age: math.Inf(1), Values: make([]float64, m.Size())}
	if !m.LongRun || m.DowntimeCost == 0 {
		return newAgeSolution(m, r), nil
	}
	floats.AddConst(m.DowntimeCost, r.Values)
	if slices.Contains(annuity.Spared(m), true) {
		outlook, err := NewOutlook(m)
		if err != nil {
			return nil, err
		}
		for i := range r.Values {
			r.Values[i] *= outlook.EverFails(i, 0)
		}
		if m.WearScatter > 0 {
			r.Error = everFailsError
		}
	}
	return newAgeSolution(m, r), nil
}

// everFailsError is the accuracy of [Outlook.EverFails] with scatter.
const everFailsError = 1e-6

// freelyInspected returns the model with free Poisson inspections, about one in
// the shortest life.
func freelyInspected(m *mdp.Model) *mdp.Model {
	c := *m
	c.InspectionIntervals, c.InspectionCost = nil, 0
	if c.InspectionRate = max(slices.Max(m.WearRates)/m.WearLimit, m.DiscountRate); c.InspectionRate == 0 {
		c.InspectionRate = 1
	}
	if !m.LongRun {
		c.InspectionRate = min(c.InspectionRate, 1e9*m.DiscountRate)
	}
	return &c
}

// BestCalendar returns the age for which [EvaluateCalendar] costs least from
// m.Start. That may be +Inf, which wins a tie.
//
// With hidden failures and a discount, every cost tends to 0 as the age grows,
// since downtime is paid only when it is found. That is no saving. A finite age then
// wins if the cost has a local minimum there, and is below that of paying for
// downtime as it passes on a machine that is abandoned.
func BestCalendar(m *mdp.Model) (*AgeSolution, error) {
	m, err := checkedForCalendar(m, math.Inf(1))
	if err != nil {
		return nil, err
	}
	if m.Failure == mdp.Hidden && m.DowntimeCost == 0 { // an abandoned machine costs nothing
		return unendingCalendar(m)
	}
	p, err := aging.New(m, true)
	if err != nil {
		return nil, err
	}
	r, err := p.Best()
	if err != nil {
		return nil, err
	}
	if m.Failure == mdp.Hidden && !m.LongRun {
		if !math.IsInf(r.Age, 1) && floats.Dot(m.Start, r.Values) < m.DowntimeCost*p.Abandoned() {
			return newAgeSolution(m, r), nil
		}
		return unendingCalendar(m)
	}
	r.Unending = r.Unending || m.Failure == mdp.Hidden
	return finiteOrNever(m, r, func() (*AgeSolution, error) { return unendingCalendar(m) })
}
