package sim

import (
	"context"
	"errors"
	"slices"

	"wearsim/mdp"
	"wearsim/policy"
	"wearsim/sim/internal/ensemble"
)

// Breakdown says why a policy costs what it does. The four costs are
// counted as the whole is, and their expectations add up to the policy's cost.
type Breakdown struct {
	Preventive Estimate `json:"preventive"`
	Reactive   Estimate `json:"reactive"`
	Downtime   Estimate `json:"downtime"`
	Inspection Estimate `json:"inspection"`
	// FailureShare is the long-run share of replacements that follow a
	// failure. It is nil if no part is ever replaced.
	FailureShare *Estimate `json:"failure_share"`
	// ServiceTime is the long-run mean time from one installation to the next.
	// It is nil if a part may stay for ever.
	ServiceTime *Estimate `json:"service_time"`
}

// Explain breaks down the cost of a policy. Each part is as precise as the
// options ask the whole to be. If ctx ends first, the intervals are wider, and
// the result is nil if there were none yet.
func Explain(ctx context.Context, m *mdp.Model, o Options, p policy.Policy) (*Breakdown, error) {
	m, err := m.Checked()
	if err != nil {
		return nil, err
	}
	if o, err = o.Checked(); err != nil {
		return nil, err
	}
	whole := task{model: m}
	if whole.plan, err = newPlan(m, p); err != nil {
		return nil, err
	}

	// A cost is linear in the prices, so each part is the cost at one price alone.
	free := make([]float64, m.Size())
	inspected := priced(m, free, free, 0)
	fees, fixed := ensemble.FixedFees(whole.forEnsemble())
	if !fixed {
		inspected.InspectionCost = m.InspectionCost
	}
	parts, err := runParts(ctx, o, whole,
		priced(m, m.PreventiveCost, free, 0), priced(m, free, m.ReactiveCost, 0), priced(m, free, free, m.DowntimeCost), inspected)
	if parts == nil {
		return nil, err
	}
	b := &Breakdown{Preventive: *parts[0].Cost, Reactive: *parts[1].Cost, Downtime: *parts[2].Cost, Inspection: *parts[3].Cost}
	if fixed {
		b.Inspection = Estimate{Mean: fees, Low: fees, High: fees}
	}
	if err := b.addLongRun(ctx, o, whole); err != nil && !errors.Is(err, ErrTooLong) {
		return nil, err
	}
	return b, nil
}

// addLongRun counts replacements under a discount so slight that the count
// times the discount rate is their long-run rate.
func (b *Breakdown) addLongRun(ctx context.Context, o Options, whole task) error {
	slow := *whole.model
	slowest := slow.Inspections().Rate
	for i, rate := range slow.WearRates {
		for _, rate := range []float64{rate / slow.WearLimit, slow.ExitRate(i)} {
			if rate > 0 {
				slowest = min(slowest, rate)
			}
		}
	}
	slow.DiscountRate, slow.Basis, slow.LongRun = 1e-12*slowest, mdp.PerTime, false
	if o.Estimator == Paths { // they would never end
		o.Estimator = Lattice
	}
	free, ones := make([]float64, slow.Size()), slices.Repeat([]float64{1}, slow.Size())
	whole.model = priced(&slow, ones, ones, 0)
	counts, err := runParts(ctx, o, whole, priced(&slow, free, ones, 0), priced(&slow, ones, free, 0))
	if counts == nil {
		return err
	}

	failed, replaced, quantile := counts[0].sample, counts[1].sample, counts[0].quantile
	all := failed.mean + replaced.mean
	if all == 0 {
		return nil
	}
	share := combine(failed.mean/all, failed, replaced.mean/all/all, replaced, -failed.mean/all/all).estimate(quantile)
	share.Low, share.High = max(share.Low, 0), min(share.High, 1)
	b.FailureShare = &share

	if mayStay(&slow, whole.plan) {
		return nil
	}
	mean := 1 / (slow.DiscountRate * all)
	service := combine(mean, failed, -mean/all, replaced, -mean/all).estimate(quantile)
	b.ServiceTime = &service
	return nil
}

// mayStay reports that a part may stay for ever. Under a policy that can only
// be asked, any part may that can stop wearing for good.
func mayStay(m *mdp.Model, p *plan) bool {
	if !p.onlyLimits {
		p = &plan{onlyLimits: true}
	}
	rest := p.restLimits(m)
	for start, chance := range m.Start {
		if chance == 0 {
			continue
		}
		for i, reached := range m.Reachable(start) {
			if reached && rest[i] > 0 {
				return true
			}
		}
	}
	return false
}

// priced returns the model with other prices, and no fee for inspections. It
// would not pass the model's checks, which the simulator does not rely on.
func priced(m *mdp.Model, preventive, reactive []float64, downtime float64) *mdp.Model {
	c := *m
	c.PreventiveCost, c.ReactiveCost, c.DowntimeCost, c.InspectionCost = preventive, reactive, downtime, 0
	return &c
}

// runParts estimates the cost of the whole's policy in each of the models, to
// the precision as a share of the whole. The results are nil if any has no cost.
func runParts(ctx context.Context, o Options, whole task, models ...*mdp.Model) ([]*Result, error) {
	rough := o
	rough.Precision = 0.1
	results, err := newRunner(rough, piloting, slotCount).run(ctx, whole)
	if err != nil || results[0].Cost == nil {
		return nil, err
	}
	scale, r := results[0].Cost.Mean, newRunner(o, scoring, slotCount)

	var tasks []task
	results = make([]*Result, len(models))
	for k, m := range models {
		if max(slices.Max(m.PreventiveCost), slices.Max(m.ReactiveCost), m.DowntimeCost, m.InspectionCost) == 0 {
			results[k] = &Result{Cost: &Estimate{}}
		} else {
			tasks = append(tasks, task{model: m, plan: whole.plan, scale: scale})
		}
	}
	ran, err := r.run(ctx, tasks...)
	if err != nil {
		return nil, err
	}
	for k := range results {
		if results[k] == nil {
			results[k], ran = ran[0], ran[1:]
		}
		if results[k].Cost == nil {
			return nil, nil
		}
	}
	return results, nil
}
