package sim

// EventKind names something that happens in a history.
type EventKind string

// The kinds of event.
const (
	Move       EventKind = "move"       // the environment enters State
	Failure    EventKind = "failure"    // the wear reaches its limit
	Inspection EventKind = "inspection" // Cost is the fee
	Reactive   EventKind = "reactive"   // a failed part is paid for, with its downtime
	Preventive EventKind = "preventive" // a working part is paid for
	Install    EventKind = "install"    // a new part stands in place
	Sample     EventKind = "sample"     // nothing happens, but the wear is noted
)

// Event is one line of a history. Between two events the wear grows linearly,
// or rests at the limit. With scatter it grows by jumps, and frequent samples
// show its course.
type Event struct {
	Time float64   `json:"time"`
	Kind EventKind `json:"kind"`
	// State (from 0), Wear and Age are those just after the event. Only
	// Install resets the wear and the age. Wear never exceeds the limit.
	State int     `json:"state"`
	Wear  float64 `json:"wear"`
	Age   float64 `json:"age"`
	// Cost is what the event costs, before the Discount that applies to it.
	Cost     float64 `json:"cost"`
	Discount float64 `json:"discount"`
}

func (e Event) isDecision() bool { return e.Kind == Reactive || e.Kind == Preventive }
