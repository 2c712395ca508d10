package fit

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"wearsim/mdp"
	"wearsim/mdp/exact"
)

// A lifeLaw is the law of a new part's life in a model, from its start law.
type lifeLaw struct {
	model   *mdp.Model
	outlook *exact.Outlook // nil if the wear is steady
	// typical is the life at the mean rate.
	typical float64
	// levels and quantiles go together. A quantile is +Inf if too many parts never fail.
	levels, quantiles []float64
	// known holds the chance of having failed by each time that was tried, in order.
	known []chanceBy
}

type chanceBy struct{ time, chance float64 }

func newLifeLaw(ctx context.Context, m *mdp.Model, levels []float64) (*lifeLaw, error) {
	// Inspections have no bearing on a life, and on a schedule the outlook prepares least.
	plain := mdp.Model{
		Generator: m.Generator, Start: m.Start, WearRates: m.WearRates, WearScatter: m.WearScatter, WearLimit: m.WearLimit,
		Timing: mdp.Independent, LongRun: true, PreventiveCost: []float64{1}, ReactiveCost: []float64{2},
	}
	shares, err := m.Stationary()
	if err != nil || floats.Dot(shares, m.WearRates) == 0 {
		shares = slices.Repeat([]float64{1 / float64(m.Size())}, m.Size())
	}
	l := &lifeLaw{model: m, levels: levels, typical: m.WearLimit / floats.Dot(shares, m.WearRates)}
	if math.IsInf(l.typical, 1) {
		return nil, errors.New("nothing wears in the scenario")
	}
	if l.steady() {
		return l, l.solve(ctx)
	}
	plain.InspectionIntervals = []float64{l.typical}
	if l.outlook, err = exact.NewOutlook(&plain); err != nil {
		return nil, err
	}
	return l, l.solve(ctx)
}

// steady reports whether all states wear alike. The wear by any time is then one gamma variate.
func (l *lifeLaw) steady() bool {
	return slices.Min(l.model.WearRates) == slices.Max(l.model.WearRates)
}

func (l *lifeLaw) solve(ctx context.Context) error {
	for _, level := range l.levels {
		q, err := l.quantile(ctx, level)
		if err != nil {
			return err
		}
		l.quantiles = append(l.quantiles, q)
	}
	return nil
}

func (l *lifeLaw) failsWithin(time float64) (chance float64, err error) {
	m := l.model
	if l.steady() {
		return mathext.GammaIncRegComp(m.WearRates[0]*time/m.WearScatter, m.WearLimit/m.WearScatter), nil
	}
	for state, p := range m.Start {
		within, err := l.outlook.FailsWithin(state, 0, time)
		if err != nil {
			return 0, err
		}
		chance += p * within
	}
	return chance, nil
}

// try returns the chance of having failed by a time, and remembers it.
func (l *lifeLaw) try(time float64) (float64, error) {
	chance, err := l.failsWithin(time)
	if err != nil {
		return 0, err
	}
	at, _ := slices.BinarySearchFunc(l.known, time, func(k chanceBy, t float64) int { return cmp.Compare(k.time, t) })
	l.known = slices.Insert(l.known, at, chanceBy{time, chance})
	return chance, nil
}

// probit is the scale on which the chance is nearly a straight line in ln time.
func probit(chance float64) float64 {
	return distuv.UnitNormal.Quantile(max(1e-6, min(chance, 1-1e-6)))
}

// quantile narrows the bracket that the known chances give, by interpolation and bisection in turn.
func (l *lifeLaw) quantile(ctx context.Context, level float64) (float64, error) {
	if m := l.model; m.WearScatter < 1e-10*m.WearLimit && l.steady() {
		l.known = []chanceBy{{l.typical, 0}, {l.typical, 1}}
		return l.typical, nil
	}
	for step := 0; ctx.Err() == nil; step++ {
		var time float64
		switch above := slices.IndexFunc(l.known, func(k chanceBy) bool { return k.chance >= level }); {
		case len(l.known) == 0:
			time = l.typical
		case above == 0:
			time = l.known[0].time / 1.5
		case above < 0:
			if time = l.known[len(l.known)-1].time * 1.5; time > 1e4*l.typical {
				return math.Inf(1), nil
			}
		default:
			lo, hi := l.known[above-1], l.known[above]
			share := (probit(level) - probit(lo.chance)) / (probit(hi.chance) - probit(lo.chance))
			if step%3 == 2 {
				share = 0.5
			}
			if time = lo.time * math.Pow(hi.time/lo.time, share); hi.time < lo.time*(1+2e-4) {
				return time, nil
			}
		}
		chance, err := l.try(time)
		if err != nil || math.Abs(chance-level) < 5e-5 || step > 200 {
			return time, err
		}
	}
	return 0, ctx.Err()
}

// logVariance returns that of a lognormal life with the same outer quantiles.
func (l *lifeLaw) logVariance() float64 {
	last := len(l.levels) - 1
	if math.IsInf(l.quantiles[last], 1) {
		return 0
	}
	return math.Pow(math.Log(l.quantiles[last]/l.quantiles[0])/(probit(l.levels[last])-probit(l.levels[0])), 2)
}

// curve returns the chance of having failed by each age, for a picture.
func (l *lifeLaw) curve() Curve {
	var c Curve
	known := slices.Clone(l.known)
	if first, last := l.quantiles[0], l.quantiles[len(l.quantiles)-1]; last > first && !math.IsInf(last, 1) {
		steps := 10 // each is an inversion of its own
		if l.steady() {
			steps = 40
		}
		from, to := first*math.Pow(first/last, 0.7), last*math.Pow(last/first, 0.35)
		for k := range steps + 1 {
			if _, err := l.try(from * math.Pow(to/from, float64(k)/float64(steps))); err != nil {
				break
			}
		}
		known = slices.DeleteFunc(slices.Clone(l.known), func(k chanceBy) bool { return k.time < 0.999*from || k.time > 1.001*to })
	}
	for _, k := range known {
		c.Ages, c.Values = append(c.Ages, k.time), append(c.Values, k.chance)
	}
	return c
}
