package sim

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"wearsim/mdp"
)

// history is one simulated future of a machine. Its methods step and decide
// state the rules of the model, what is paid when and what moves when, and every
// other loop in this package is tested against it. In the paper's conventions
// the mean cost of these rules obeys its eq. 3.
//
// A visit is an inspection or, under a calendar, the day on which a part is due.
type history struct {
	model     *mdp.Model
	law       mdp.Wear
	timing    mdp.Timing
	criterion mdp.Criterion
	plan      *plan
	// observe, if not nil, is told of each event.
	observe func(Event)
	// Each cause of chance has a stream of its own. Under the same keys all
	// policies therefore meet the same environment, and so can many parts.
	environment, inspections, gains, bridges variates

	part
	state                 int
	time, discount        float64
	untilMove, untilVisit float64
	tally
}

// part is the one in service.
type part struct {
	wear, age float64
	failed    bool
	lain      float64 // the time since it failed
	outgoing  bool    // it is paid for, and leaves at the next inspection
}

// tally counts what has been paid for so far.
type tally struct {
	cost, downtime                   float64 // only the cost is discounted
	preventives, failures, inspected int64
	installs, steps                  int64
}

func newHistory(m *mdp.Model, p *plan) *history {
	return &history{model: m, law: m.Wear(), timing: m.Inspections().Timing, criterion: m.Criterion(), plan: p}
}

// anyState leaves the first state to the model's start law.
const anyState = -1

// begin starts afresh with a look at a part, which is not paid for, and acts on
// what it shows. The first key names the environment's path, and the second the
// rest of chance.
func (h *history) begin(environment, own key, state int, wear, age float64) {
	h.environment.reset(environment)
	h.inspections.reset(own.child(2))
	h.gains.reset(own.child(3))
	h.bridges.reset(own.child(4))
	if state == anyState {
		state = h.environment.pick(h.model.Start, 1, floats.MaxIdx(h.model.Start))
	}
	h.part = part{wear: min(wear, h.law.Limit), age: age, failed: mdp.Reached(wear, h.law.Limit)}
	h.state, h.time, h.discount, h.tally = state, 0, 1, tally{}
	h.report(Install, 0)
	h.awaitMove()
	h.decide()
}

// step goes on to the next move, visit or evident failure, and acts on it. If
// none comes within the given time, it only lets that pass.
func (h *history) step(most float64) {
	passed := h.run(min(h.untilMove, h.untilVisit, most))
	h.untilMove -= passed
	h.untilVisit -= passed
	h.steps++
	switch {
	case h.failed && h.law.Failure == mdp.Evident:
		h.decide()
	case h.untilVisit == 0 && h.plan.calendar > 0:
		h.decide()
	case h.untilVisit == 0:
		h.inspect()
		h.decide()
	case h.untilMove == 0:
		h.move(-h.model.Generator[h.state][h.state])
		h.awaitMove()
	}
}

func (h *history) inspect() {
	if h.timing == mdp.Coupled {
		h.move(h.model.InspectionRate)
	}
	if h.criterion.Basis == mdp.PerInspection {
		h.discount *= h.criterion.Factor
	}
	h.inspected++
	h.pay(Inspection, h.model.InspectionCost)
	if h.outgoing {
		h.install()
	}
}

// decide replaces a failed part, asks the policy about the working one, and
// sets the next visit.
func (h *history) decide() {
	m := h.model
	if h.failed {
		h.failures++
		h.downtime += h.lain
		h.pay(Reactive, m.ReactiveCost[h.state]+m.DowntimeCost*h.lain)
		h.install()
	}

	exempt := m.Replacement == mdp.Immediate && h.wear == 0 && h.age == 0
	if !exempt && h.plan.policy.Replace(h.state, h.wear, h.age) {
		h.preventives++
		h.pay(Preventive, m.PreventiveCost[h.state])
		if m.Replacement == mdp.Immediate {
			h.install()
		} else {
			h.outgoing = true
		}
	}

	switch {
	case h.plan.calendar > 0:
		h.untilVisit = h.plan.calendar - h.age
	case h.plan.intervals != nil:
		h.untilVisit = h.plan.intervals.At(h.state, h.wear)
	case h.timing == mdp.Coupled: // the inspections are the environment's own clock
		h.untilVisit = h.environment.wait(m.InspectionRate)
	default:
		h.untilVisit = h.inspections.wait(m.InspectionRate)
	}
}

// run lets the part wear in the current state, and returns the time that has
// passed. That is the given time, unless an evident failure cuts it short.
func (h *history) run(duration float64) float64 {
	gain := h.gain(duration)
	switch {
	case h.failed:
		h.pass(duration)
	case !mdp.Reached(h.wear+gain, h.law.Limit):
		h.wear += gain
		h.pass(duration)
	default:
		working := duration * h.shareBeforeFailure(duration, gain)
		h.pass(working)
		h.wear, h.failed = h.law.Limit, true
		h.report(Failure, 0)
		if h.law.Failure == mdp.Evident {
			return working
		}
		h.pass(duration - working)
	}
	return duration
}

// gain draws the wear of a stretch in the current state.
func (h *history) gain(duration float64) float64 {
	mean, scatter := h.law.Rates[h.state]*duration, h.law.Scatter
	if scatter == 0 || mean == 0 {
		return mean
	}
	// The variate may underflow, but a part that has run is not new.
	return max(scatter*h.gains.gamma(mean/scatter), leastWear*h.law.Limit)
}

// shareBeforeFailure returns how much of a stretch passes before the part fails,
// given that its gain over the whole stretch would take it to the limit.
func (h *history) shareBeforeFailure(duration, gain float64) float64 {
	level := min((h.law.Limit-h.wear)/gain, 1)
	if h.law.Scatter == 0 {
		return level
	}
	return h.bridges.crossing(h.law.Rates[h.state]*duration/h.law.Scatter, level)
}

func (h *history) pass(duration float64) {
	h.time += duration
	h.age += duration
	if h.failed {
		h.lain += duration
	}
	if h.criterion.Basis == mdp.PerTime && !h.criterion.LongRun {
		h.discount = math.Exp(-h.criterion.Rate * h.time)
	}
}

// move takes a step of the chain I + Q/rate.
func (h *history) move(rate float64) {
	if next := h.environment.pick(h.model.Generator[h.state], rate, h.state); next != h.state {
		h.state = next
		h.report(Move, 0)
	}
}

func (h *history) awaitMove() {
	h.untilMove = math.Inf(1)
	if h.timing == mdp.Independent {
		h.untilMove = h.environment.wait(-h.model.Generator[h.state][h.state])
	}
}

func (h *history) install() {
	h.part = part{}
	h.installs++
	h.report(Install, 0)
}

func (h *history) pay(kind EventKind, cost float64) {
	h.cost += h.discount * cost
	h.report(kind, cost)
}

func (h *history) report(kind EventKind, cost float64) {
	if h.observe != nil {
		h.emit(kind, cost)
	}
}

func (h *history) emit(kind EventKind, cost float64) {
	h.observe(Event{Time: h.time, Kind: kind, State: h.state, Wear: h.wear, Age: h.age, Cost: cost, Discount: h.discount})
}
