package fit

import (
	"errors"
	"fmt"
	"math"

	"wearsim/scenarios/sheet"
)

// maxStates keeps the work in bounds: it grows like the sixth power of the
// number of states, and the rows needed like its square.
const maxStates = 30

// Options says which logs to fit, and how to read them.
type Options struct {
	// Environment is the path of the environment's log.
	Environment string
	// Wear is the path of the wear log, or "" to fit the environment alone.
	Wear string
	// Column names the environment's column; "" means "state". It holds the
	// names of states, unless Cuts or States makes it a reading.
	Column string
	// Cuts, rising strictly, part the reading into states.
	Cuts []float64
	// States, if not 0, parts the reading into this many equally frequent states.
	States int
	// EveryChange says that the log lists every change of state. Otherwise its
	// rows are snapshots.
	EveryChange bool
	// DateOrder settles dates such as 01/02/2024 where their column does not.
	DateOrder sheet.Order
	// Confidence is the level of the intervals; 0 means 0.95.
	Confidence float64
	// Set holds KEY=VALUE overrides of the fitted scenario. environment.states
	// names a reading's states, or lists and orders those that a log may name.
	Set []string
}

func (o *Options) cutsReading() bool { return o.Cuts != nil || o.States != 0 }

func (o *Options) check() error {
	switch {
	case o.Environment == "":
		return errors.New("there is no environment log; name one with Options.Environment=FILE")
	case !(o.Confidence > 0 && o.Confidence < 1):
		return fmt.Errorf("Options.Confidence: %g is not between 0 and 1; give a level such as 95%%", o.Confidence)
	case o.Cuts != nil && o.States != 0:
		return errors.New("Options.Cuts and Options.States both say where to cut the reading; keep one")
	case o.cutsReading() && o.Column == "":
		return errors.New("Options.Cuts and Options.States need a reading to cut; name its column with Options.Column=NAME")
	case o.States != 0 && (o.States < 2 || o.States > maxStates):
		return fmt.Errorf("Options.States: %d states cannot be fitted; ask for 2 to %d", o.States, maxStates)
	case o.Cuts != nil && (len(o.Cuts) == 0 || len(o.Cuts) >= maxStates):
		return fmt.Errorf("Options.Cuts: %d cuts cannot be fitted; give 1 to %d", len(o.Cuts), maxStates-1)
	}
	for i, cut := range o.Cuts {
		if math.IsNaN(cut) || math.IsInf(cut, 0) {
			return fmt.Errorf("Options.Cuts: %g is no place to cut; give finite numbers", cut)
		}
		if i > 0 && cut <= o.Cuts[i-1] {
			return fmt.Errorf("Options.Cuts: %g does not lie above %g; give rising numbers with decimal points, as in 2.5,4", cut, o.Cuts[i-1])
		}
	}
	return nil
}

// readLogs reads both logs at once. wear is nil if there is no such log.
func readLogs(o Options, names []string) (env *environment, wear *log, err error) {
	var wearErr error
	done := make(chan struct{})
	go func() {
		defer close(done)
		if o.Wear != "" {
			wear, wearErr = readWear(o.Wear, o.DateOrder)
		}
	}()
	env, err = readEnvironment(o, names)
	<-done

	// Logs from one plant write their dates alike, so one may settle the other's.
	if wear != nil && errors.Is(err, sheet.ErrDateOrder) && wear.order != sheet.AnyOrder {
		o.DateOrder = wear.order
		env, err = readEnvironment(o, names)
	} else if env != nil && errors.Is(wearErr, sheet.ErrDateOrder) && env.order != sheet.AnyOrder {
		wear, wearErr = readWear(o.Wear, env.order)
	}
	if err == nil {
		err = wearErr
	}
	switch {
	case errors.Is(err, sheet.ErrDateOrder):
		return nil, nil, fmt.Errorf("%w, or give Options.DateOrder=day-first or month-first", err)
	case err != nil:
		return nil, nil, err
	case wear != nil && wear.dates != env.dates:
		dated, numbered := env.File, wear.File
		if wear.dates {
			dated, numbered = numbered, dated
		}
		return nil, nil, fmt.Errorf("%s has dates but %s has numbers for times, so the two cannot be lined up; use one kind in both", dated, numbered)
	}
	return env, wear, nil
}
