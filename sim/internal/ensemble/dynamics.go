package ensemble

import (
	"cmp"
	"math"
	"slices"

	"wearsim/mdp"
	"wearsim/policy"
)

// Task is one cost to estimate. The model and the policy have been checked.
type Task struct {
	Model *mdp.Model
	// Wear is that of the first part.
	Wear float64
	// Policy decides at a visit. Limits restates it if OnlyLimits.
	Policy     policy.Policy
	Limits     policy.Limits
	OnlyLimits bool
	// Intervals is nil for Poisson inspections. Calendar, if not 0, is the age at
	// which a part is replaced with no inspection.
	Intervals mdp.IntervalTable
	Calendar  float64
}

// dynamics restates a task in the terms of a step.
//
// The discount is treated as a risk of being stopped. With Poisson inspections,
// a period ends at the rate inspecting + discounting on either basis, and the
// second share of that is lost.
type dynamics struct {
	Task
	states []state

	coupled, evident, immediate bool
	// replacedCell is where a preventive replacement leads.
	replacedCell int32
	// scheduled reports that a part's next visit comes at a set time.
	scheduled bool
	// integrated reports that inspections are not drawn, but taken in closed form.
	integrated bool

	// alpha is the rate of discount, and scale turns a discounted cost into the result.
	alpha, scale float64
	// inspecting and discounting are rates. The first is 0 on a schedule.
	inspecting, discounting float64
	// fee is what a step pays for an inspection. Where the policy has no say in
	// them it is 0, and allFees is their discounted sum.
	fee, allFees float64

	limit, almostWorn, scatter float64
	// ageScale is the age near which decisions change, or 0 if they never do.
	ageScale float64
	// worstFailure bounds the mean cost of one failure, and dearest that of one that is mended.
	worstFailure, dearest float64
	danger                danger
}

// state holds what a step needs of one state of the environment.
type state struct {
	// rate is that of wear, and slowness is its inverse, or huge for no wear.
	rate, slowness float64
	// exit is the rate of a move. With coupled timing each inspection is one.
	exit  float64
	moves []move
	// skipping reports that inspections may be worth skipping. With coupled timing,
	// those that leave the state as it is are then no moves, and come at the rate stays.
	skipping bool
	stays    float64
	// pause is the rate of events at which nothing happens. They keep a step
	// from being far longer than a life that an evident failure ends.
	pause float64
	// pace is the rate at which a step ends by chance.
	pace, meanStep float64
	// calm is the pace while inspections are skipped.
	calm float64

	preventive, reactive float64
	// wearLimit and ageLimit are infinite for "never", and for a policy that is asked.
	wearLimit, ageLimit float64
	// A period that passes sureWear or sureAge ends in a replacement, whatever the
	// move, at the mean cost nextPreventive. They are infinite unless timing is coupled.
	sureWear, sureAge, nextPreventive float64
	// interval is the time to the next visit, or 0 if that depends on the wear.
	interval float64
	// ahead lists the states that can follow if none of them wears, and is nil otherwise.
	ahead []int
}

type move struct {
	to     int32
	chance float64
}

const (
	// vanishing is the discount that stands for none, over the model's longest time.
	vanishing = 1e-60
	// endless, in steps, stands for 1/0. Unlike infinity, it gives 0 when multiplied by 0.
	endless = 1e200
	// leastWear, as a share of the wear limit, is below all wear but none.
	leastWear = 1e-150
)

func newDynamics(t Task) *dynamics {
	m := t.Model
	law, criterion := m.Wear(), m.Criterion()
	d := &dynamics{
		Task: t, alpha: criterion.Rate, scale: 1,
		coupled: m.Inspections().Timing == mdp.Coupled, evident: law.Failure == mdp.Evident, immediate: m.Replacement == mdp.Immediate,
		scheduled: t.Intervals != nil || t.Calendar > 0 && !math.IsInf(t.Calendar, 1),
		limit:     law.Limit, almostWorn: math.Nextafter(law.Limit, 0), scatter: law.Scatter,
	}
	if !d.immediate {
		d.replacedCell = outgoingCell
	}
	d.integrated = t.OnlyLimits && !d.coupled && !d.scheduled && d.scatter == 0
	if criterion.LongRun {
		d.alpha = vanishing * d.slowestRate()
		d.scale = d.alpha
	}
	d.discounting = d.alpha
	if !d.scheduled && t.Calendar == 0 {
		q := m.Inspections().Rate
		d.inspecting, d.allFees = q, m.InspectionCost*q/d.alpha
		if criterion.Basis == mdp.PerInspection {
			d.inspecting, d.discounting = q*criterion.Factor, q*criterion.Complement
		}
	}
	for i := range m.Size() {
		d.states = append(d.states, d.newState(i))
	}
	for i := range d.states {
		s := &d.states[i]
		if s.stays > 0 {
			s.sureWear, s.sureAge = s.wearLimit, s.ageLimit
		}
		for _, move := range s.moves {
			next := &d.states[move.to]
			s.sureWear, s.sureAge = max(s.sureWear, next.wearLimit), max(s.sureAge, next.ageLimit)
			s.nextPreventive += move.chance * next.preventive
		}
		if !d.coupled {
			s.sureWear, s.sureAge = math.Inf(1), math.Inf(1)
		}
	}
	if t.Intervals != nil {
		interval := d.states[0].interval
		varies := slices.ContainsFunc(d.states, func(s state) bool { return s.interval != interval })
		if d.evident || varies || interval == 0 {
			d.fee = m.InspectionCost
		} else {
			d.allFees = m.InspectionCost / math.Expm1(d.alpha*interval)
		}
	}
	d.ageScale, d.worstFailure = d.findAgeScale(), d.findWorstFailure()
	if d.dearest = d.worstFailure; math.IsInf(t.Calendar, 1) {
		d.dearest = slices.Max(m.ReactiveCost)
	}
	d.dearest = max(d.dearest, slices.Max(m.PreventiveCost), d.fee)
	d.danger = d.findDanger()
	return d
}

// FixedFees returns the cost of the inspections, if chance plays no part in it.
func FixedFees(t Task) (fees float64, fixed bool) {
	d := newDynamics(t)
	return d.allFees * d.scale, d.fee == 0
}

func (d *dynamics) slowestRate() float64 {
	m := d.Model
	slowest := m.Inspections().Rate
	for i, rate := range m.Wear().Rates {
		for _, rate := range []float64{rate / d.limit, m.ExitRate(i), 1 / d.Calendar} {
			if rate > 0 {
				slowest = min(slowest, rate)
			}
		}
	}
	return slowest
}

func (d *dynamics) newState(i int) state {
	m := d.Model
	s := state{
		rate: m.Wear().Rates[i], exit: m.ExitRate(i),
		preventive: m.PreventiveCost[i], reactive: m.ReactiveCost[i],
		wearLimit: math.Inf(1), ageLimit: math.Inf(1), interval: d.Calendar,
	}
	if d.evident && d.scatter > 0 {
		s.pause = s.rate / (d.limit + d.scatter)
	}
	inspecting, outOf := d.inspecting, s.exit
	if d.Intervals != nil {
		inspecting = 1 / slices.MinFunc(d.Intervals[i], func(a, b mdp.IntervalStep) int { return cmp.Compare(a.Interval, b.Interval) }).Interval
	}
	s.skipping = d.OnlyLimits && !d.integrated && inspecting >= leastSkipped*(s.exit+d.discounting)
	s.pace = s.exit + s.pause + d.discounting
	if d.coupled {
		q := max(s.exit, m.Inspections().Rate)
		if s.pace = d.inspecting + d.discounting; s.skipping {
			s.exit, s.stays = d.inspecting*s.exit/q, d.inspecting*(q-s.exit)/q
		} else {
			s.exit, outOf = d.inspecting, q
		}
	} else if !d.integrated {
		s.pace += d.inspecting
	}
	s.moves, s.calm = movesFrom(m, i, outOf), s.exit+d.discounting
	s.meanStep = 1 / s.pace
	s.slowness = min(1/s.rate, endless/max(s.pace+d.inspecting, 1e-90)/d.limit)

	if d.Limits.Wear != nil && d.Limits.Wear[i] < d.limit {
		s.wearLimit = d.Limits.Wear[i]
	}
	if d.Limits.Age != nil {
		s.ageLimit = d.Limits.Age[i]
	}
	if d.Intervals != nil && len(d.Intervals[i]) == 1 {
		s.interval = d.Intervals[i][0].Interval
	}
	if s.rate == 0 {
		for j, reached := range m.Reachable(i) {
			if reached {
				s.ahead = append(s.ahead, j)
			}
		}
		if slices.ContainsFunc(s.ahead, func(j int) bool { return m.Wear().Rates[j] > 0 }) {
			s.ahead = nil
		}
	}
	return s
}

// movesFrom returns where events that come at the given rate lead from state i. Those
// that are not moves of the environment lead back to it.
func movesFrom(m *mdp.Model, i int, total float64) []move {
	exit := m.ExitRate(i)
	if exit == 0 {
		return []move{{int32(i), 1}}
	}
	var moves []move
	for j, rate := range m.Generator[i] {
		if j == i {
			rate = total - exit
		}
		if rate > 0 {
			moves = append(moves, move{int32(j), rate / total})
		}
	}
	return moves
}

// replaces asks the policy about a working part.
func (d *dynamics) replaces(i int32, wear, age float64) bool {
	if !d.OnlyLimits {
		return d.Policy.Replace(int(i), wear, age)
	}
	return d.states[i].reached(wear, age)
}

// reached reports that a part has reached a limit of the policy.
func (s *state) reached(wear, age float64) bool {
	return mdp.Reached(wear, s.wearLimit) || mdp.Reached(age, s.ageLimit)
}

// interval returns the time to the next visit on a schedule.
func (d *dynamics) interval(i int32, wear float64) float64 {
	if interval := d.states[i].interval; interval > 0 || d.Intervals == nil {
		return interval
	}
	return d.Intervals.At(int(i), wear)
}

// mostRestingVisits is the most visits, within the discount's horizon, for which a
// part that no longer wears is followed, to see whether an asked policy replaces it.
const mostRestingVisits = 1e4

// rests reports that a part will stay for ever, in a state that has some ahead.
// A policy that can only be asked is tried at ages up to the largest.
func (d *dynamics) rests(i int32, wear, age float64) bool {
	if !d.OnlyLimits && d.alpha*mostRestingVisits > d.Model.Inspections().Rate {
		return false
	}
	for _, j := range d.states[i].ahead {
		j := int32(j)
		if d.replaces(j, wear, math.MaxFloat64) || d.fee > 0 && d.interval(j, wear) != d.interval(i, wear) {
			return false
		}
		for later := max(age, d.Model.Inspections().Mean()/1e3); !d.OnlyLimits && later*d.alpha < 1e3; later *= 4 {
			if d.replaces(j, wear, later) {
				return false
			}
		}
	}
	return true
}

// restingFees returns the discounted fees of a part that stays for ever.
func (d *dynamics) restingFees(i int32, p *part) float64 {
	if d.fee == 0 {
		return 0
	}
	return d.fee * math.Exp(-d.alpha*p.left) / -math.Expm1(-d.alpha*d.interval(i, p.wear))
}

// findAgeScale returns the greatest finite age limit or, for a policy that can
// only be asked, the median age at which it changes its mind.
func (d *dynamics) findAgeScale() float64 {
	var ages []float64
	if d.OnlyLimits {
		for _, s := range d.states {
			if !math.IsInf(s.ageLimit, 1) {
				ages = append(ages, s.ageLimit)
			}
		}
		return slices.Max(append(ages, 0))
	}
	shortest := min(d.Model.Inspections().Mean(), d.limit/slices.Max(d.Model.Wear().Rates))
	for k := range 16 {
		i, wear := int32(k*len(d.states)/16), d.limit*(float64(k*7%16)+0.5)/16
		young := d.replaces(i, wear, shortest/16)
		for age := shortest / 16; age < 1e7*shortest; age *= 1.3 {
			if d.replaces(i, wear, age) != young {
				ages = append(ages, age)
				break
			}
		}
	}
	if ages == nil {
		return 0
	}
	slices.Sort(ages)
	return ages[len(ages)/2]
}

func (d *dynamics) findWorstFailure() float64 {
	wait := d.Model.Inspections().Mean()
	if intervals := d.Model.Inspections().Intervals; intervals != nil {
		wait = slices.Max(intervals)
	}
	if d.Calendar > 0 {
		wait = min(d.Calendar, 1/d.alpha)
	}
	return slices.Max(d.Model.ReactiveCost) + d.Model.DowntimeCost*wait
}
