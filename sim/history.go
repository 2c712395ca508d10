package sim

import (
	"math"

	"wearsim/mdp"
)

// history is one simulated future of a machine. Its method period states the
// rules of the model, what is paid when and what moves when, and every other
// loop in this package is tested against it. In the paper's conventions the
// mean cost of these rules obeys its eq. 3.
type history struct {
	model  *mdp.Model
	rule   *rule
	jumps  *jumps
	random stream
	// observe, if not nil, is told of each event.
	observe func(Event)

	state           int
	time, wear, age float64
	failed          bool
	downtime        float64 // how long the part has lain failed
	discount        float64
	cost            float64 // discounted, so far

	inspections, moves int64
	// exposed reports that a part has worn at a time when failing would have cost something.
	exposed bool
	// failureWeight and failureSquares sum the discounts of the failures paid
	// for, and their squares.
	failureWeight, failureSquares float64
}

// begin starts afresh, at an inspection of a working part with the given wear.
// No random number is spent in a way that depends on the policy, so all
// policies meet the same environment and inspections under the same key.
func (h *history) begin(k key, wear float64) {
	*h = history{model: h.model, rule: h.rule, jumps: h.jumps, observe: h.observe, wear: wear, discount: 1}
	h.random.reset(k)
	u := h.random.uniform()
	for i, chance := range h.model.Start {
		if chance > 0 {
			h.state = i
			if u -= chance; u < 0 {
				break
			}
		}
	}
}

// period goes from one inspection, before anything is decided, to the next.
func (h *history) period() {
	m := h.model
	if h.failed {
		h.pay(Reactive, m.ReactiveCost[h.state]+m.DowntimeCost*h.downtime)
		h.failureWeight += h.discount
		h.failureSquares += h.discount * h.discount
		h.install()
	}

	outgoing := false // the part is paid for, and leaves at the next inspection
	exempt := m.Replacement == mdp.Immediate && h.wear == 0 && h.age == 0
	if !exempt && h.rule.replaces(h.state, h.wear, h.age) {
		h.pay(Preventive, m.PreventiveCost[h.state])
		if m.Replacement == mdp.Immediate {
			h.install()
		} else {
			outgoing = true
		}
	}

	before := h.wear
	h.awaitInspection()
	h.exposed = h.exposed || !outgoing && h.wear > before
	h.inspections++
	h.pay(Inspection, m.InspectionCost)
	if outgoing {
		h.install()
	}
}

// awaitInspection lets the part wear and the environment move until the next
// inspection, and discounts the period.
func (h *history) awaitInspection() {
	m := h.model
	inspections, criterion := m.Inspections(), m.Criterion()
	length := h.exponential(inspections.Rate)
	left := length
	for inspections.Timing == mdp.Independent && m.Generator[h.state][h.state] < 0 {
		stay := h.exponential(-m.Generator[h.state][h.state])
		if stay >= left {
			break
		}
		h.run(stay)
		h.move()
		h.moves++
		left -= stay
	}
	h.run(left)
	if inspections.Timing == mdp.Coupled {
		h.move()
	}

	if criterion.Basis == mdp.PerTime {
		h.discount *= math.Exp(-criterion.Rate * length)
	} else {
		h.discount *= criterion.Factor
	}
}

// run lets time pass in the current state.
func (h *history) run(duration float64) {
	law := h.model.Wear()
	rate, limit := law.Rates[h.state], law.Limit
	if !h.failed && h.wear+rate*duration >= limit {
		working := min((limit-h.wear)/rate, duration)
		h.time += working
		h.age += working
		duration -= working
		h.wear, h.failed = limit, true
		h.report(Failure, 0)
	}
	h.time += duration
	h.age += duration
	if h.failed {
		h.downtime += duration
	} else {
		h.wear += rate * duration
	}
}

func (h *history) move() {
	if next := h.jumps.next(h.state, h.random.bits()); next != h.state {
		h.state = next
		h.report(Move, 0)
	}
}

func (h *history) install() {
	h.wear, h.age, h.failed, h.downtime = 0, 0, false, 0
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
	discount := h.discount
	if c := h.model.Criterion(); c.Basis == mdp.PerTime { // h.discount moves only at inspections
		discount = math.Exp(-c.Rate * h.time)
	}
	h.observe(Event{Time: h.time, Kind: kind, State: h.state, Wear: h.wear, Age: h.age, Cost: cost, Discount: discount})
}

func (h *history) exponential(rate float64) float64 { return -math.Log(h.random.uniform()) / rate }

// eventsPerPeriod bounds the mean number of events from one inspection to the next.
func eventsPerPeriod(m *mdp.Model) float64 {
	fastest := 0.0
	if m.Inspections().Timing == mdp.Independent {
		for i := range m.Size() {
			fastest = max(fastest, m.ExitRate(i))
		}
	}
	return 1 + fastest/m.Inspections().Rate
}
