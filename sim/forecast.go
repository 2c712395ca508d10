package sim

import (
	"context"
	"errors"
	"fmt"
	"math"

	"wearsim/mdp"
	"wearsim/policy"
)

// The limits of a forecast.
const (
	// maxFleetEvents bounds the parts times the events that each can have.
	maxFleetEvents = 1e8
	maxSteps       = 2000
	// shortestHorizon leaves room for arithmetic on its inverse.
	shortestHorizon = 1e-100
)

// Future says what [Forecast] looks ahead from, and how far.
type Future struct {
	// Parts holds the parts in service, as an inspection finds them today. If
	// there are none, NewParts start from the model's start law.
	Parts    []Part
	NewParts int
	// Shared puts all parts in one environment, so Parts must be in one state.
	// With coupled timing they then share their inspections too.
	Shared bool
	// Horizon > 0 is the last moment that counts.
	Horizon float64
	// Every is the length of a step, at most Horizon. Zero means one step.
	Every float64
}

// Part is a part in service. It has failed if its wear has reached the limit.
type Part struct {
	// State is that of its environment, from 0. Wear and Age are ≥ 0.
	State     int
	Wear, Age float64
}

// Range describes an amount that chance decides. The Estimate is that of its mean,
// and narrows with more runs. The quantiles say what may happen, and do not.
type Range struct {
	Estimate
	Q05 float64 `json:"q05"`
	Q50 float64 `json:"q50"`
	Q95 float64 `json:"q95"`
}

// Amounts says what a fleet pays for in some span of time, with no discount.
type Amounts struct {
	Cost Range `json:"cost"`
	// Replacements counts the preventive ones, and Spares those and the failures.
	Replacements Range `json:"replacements"`
	Failures     Range `json:"failures"`
	Spares       Range `json:"spares"`
	Inspections  Range `json:"inspections"`
	// Downtime is the time for which the failures lay before they were found.
	Downtime Range `json:"downtime"`
}

// Step holds the amounts after the step before it, up to and including Time.
type Step struct {
	Time float64 `json:"time"`
	Amounts
}

// RunningTotal holds two amounts from today up to and including Time.
type RunningTotal struct {
	Time   float64 `json:"time"`
	Cost   Range   `json:"cost"`
	Spares Range   `json:"spares"`
}

// Outcome is the result of [Forecast].
type Outcome struct {
	// Runs counts the histories of the whole fleet that were simulated.
	Runs             int  `json:"runs"`
	PrecisionReached bool `json:"precision_reached"`

	Totals Amounts `json:"totals"`
	// Steps ends at the horizon, so the last may be short.
	Steps []Step `json:"steps"`
	// Running follows the totals at some even times, whatever the steps are.
	Running []RunningTotal `json:"running"`
}

// Forecast simulates a fleet under a policy, with the loop behind [Paths] and [Trace].
//
// It counts from today's decisions to the horizon, both included. Today's
// inspection is neither counted nor paid. A thing counts when it is paid for: a
// delayed replacement when it is ordered, and a hidden failure and its downtime
// when it is found.
//
// The precision applies to the mean of the total cost, and the estimator is not
// used. The warnings say, in whole sentences, why an interval is wider than was
// asked. If ctx ends first, Forecast returns what it has, or ctx's error if that
// is too little to give a range.
func Forecast(ctx context.Context, m *mdp.Model, o Options, p policy.Policy, f Future) (_ *Outcome, warnings []string, err error) {
	if m, err = m.Checked(); err != nil {
		return nil, nil, err
	}
	if o, err = o.Checked(); err != nil {
		return nil, nil, err
	}
	pl, err := newPlan(m, p)
	if err != nil {
		return nil, nil, err
	}
	if err := f.check(m, pl); err != nil {
		return nil, nil, err
	}
	m.LongRun, m.DiscountRate = true, 0
	return newForecaster(m, pl, o, f).run(ctx)
}

// Check returns an error if the future makes no sense for a checked model. The
// error for one that has too many events, at the model's shortest interval, wraps [ErrTooLong].
func (f Future) Check(m *mdp.Model) error {
	pl, err := newPlan(m.WithInterval(m.Inspections().Mean()), policy.RunToFailure{})
	if err != nil {
		return err
	}
	return f.check(m, pl)
}

func (f Future) check(m *mdp.Model, pl *plan) error {
	switch {
	case !(f.Horizon > 0) || math.IsInf(f.Horizon, 1):
		return fmt.Errorf("the horizon is %g; give a time above 0", f.Horizon)
	case f.Horizon < shortestHorizon:
		return fmt.Errorf("the horizon, %.3g, is too short to compute with; give a longer one", f.Horizon)
	case !(f.Every >= 0):
		return fmt.Errorf("the step is %g; give a time above 0", f.Every)
	case !mdp.Reached(f.Horizon, f.Every):
		return errors.New("the step is longer than the horizon; give a shorter step, or none")
	case f.Every > 0 && !mdp.Reached(maxSteps*f.Every, f.Horizon):
		return fmt.Errorf("the horizon has %.5g steps, which is past the limit of %d steps; give a longer step or a shorter horizon", math.Ceil(f.Horizon/f.Every), maxSteps)
	case len(f.Parts) > 0 && f.NewParts != 0:
		return errors.New("there are both parts in service and a number of new ones; give one or the other")
	case f.size() < 1:
		return fmt.Errorf("the fleet has %d parts; give 1 or more", f.size())
	}
	for k, part := range f.Parts {
		switch {
		case part.State < 0 || part.State >= m.Size():
			return fmt.Errorf("part %d is in state %d; give one from 0 to %d", k, part.State, m.Size()-1)
		case !(part.Wear >= 0 && part.Age >= 0) || math.IsInf(part.Age, 1):
			return fmt.Errorf("part %d has wear %g and age %g; give finite numbers, 0 or more", k, part.Wear, part.Age)
		case f.Shared && part.State != f.Parts[0].State:
			return fmt.Errorf("parts 0 and %d are in different states, so they cannot share one environment", k)
		}
	}
	if events := f.events(m, pl); events > maxFleetEvents {
		return fmt.Errorf("the forecast is %w: its parts (%d) times the events of each (about %.3g) exceed the limit of %g million; take fewer parts or a shorter horizon",
			ErrTooLong, f.size(), events/float64(f.size()), maxFleetEvents/1e6)
	}
	return nil
}

func (f Future) size() int { return len(f.Parts) + f.NewParts }

// events bounds the mean number in one history of the fleet. Starting a part
// costs as much as a few.
func (f Future) events(m *mdp.Model, pl *plan) float64 {
	return float64(f.size()) * (3 + f.Horizon*pl.eventRate(m))
}

// part returns the k-th.
func (f Future) part(k int) Part {
	if f.NewParts > 0 {
		return Part{State: anyState}
	}
	return f.Parts[k]
}

// grid cuts the time to a horizon into cells, each of which includes its end.
type grid struct {
	cells          int
	width, horizon float64
}

func newGrid(horizon, width float64) grid {
	return grid{int(math.Ceil(horizon / width * (1 - mdp.Slack))), width, horizon}
}

func (g grid) cellOf(time float64) int {
	return min(int(time/g.width*(1-mdp.Slack)), g.cells-1)
}

func (g grid) end(cell int) float64 {
	if cell == g.cells-1 {
		return g.horizon
	}
	return float64(cell+1) * g.width
}
