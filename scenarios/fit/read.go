package fit

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"wearsim/scenarios/internal/records"
	"wearsim/scenarios/internal/text"
	"wearsim/scenarios/number"
	"wearsim/scenarios/sheet"
)

// maxStates keeps the work in bounds: it grows like the sixth power of the
// number of states, and the rows needed like its square.
const maxStates = 30

// Options says which logs to fit, and how to read them.
type Options struct {
	// Environment is the path of the environment's log, or "" to fit wear alone.
	Environment string
	// Wear is the path of the wear log, or "" to fit the environment alone.
	Wear string
	// MoreEnvironment and MoreWear are further files, which are joined to those.
	MoreEnvironment, MoreWear []string
	// Tables says which columns and rows to read, in all the files.
	Tables sheet.Options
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
	// Zone, if not nil, is that of the dates that name none.
	Zone *time.Location
	// Confidence is the level of the intervals; 0 means 0.95.
	Confidence float64
	// Set holds KEY=VALUE overrides of the fitted scenario. environment.states
	// names a reading's states, or lists and orders those that a log may name.
	Set []string
}

func (o *Options) cutsReading() bool { return o.Cuts != nil || o.States != 0 }

// paths lists the files of a log, or returns nil if there is none.
func paths(first string, more []string) []string {
	if first == "" {
		return slices.Concat(more)
	}
	return slices.Concat([]string{first}, more)
}

// setting returns the last value that Set gives a key, or "".
func (o *Options) setting(key string) string {
	for _, typed := range slices.Backward(o.Set) {
		if name, value, _ := strings.Cut(typed, "="); strings.ReplaceAll(text.Fold(name), " ", "") == key {
			return strings.Trim(text.Trim(value), `"'`)
		}
	}
	return ""
}

// number is setting for a number. A bad one is refused when the scenario is built.
func (o *Options) number(key string) (float64, bool) {
	x, err := number.Parse(o.setting(key))
	return x, err == nil
}

func (o *Options) check() error {
	hasEnvironment := paths(o.Environment, o.MoreEnvironment) != nil
	switch {
	case !hasEnvironment && paths(o.Wear, o.MoreWear) == nil:
		return errors.New("there is no environment log and no wear log; name one with Options.Environment=FILE or Options.Wear=FILE, or both")
	case !hasEnvironment && (o.Column != "" || o.cutsReading() || o.EveryChange):
		return errors.New("Options.Column, Options.Cuts, Options.States and Options.EveryChange are for the environment's log, and there is none; name it with Options.Environment=FILE, or the wear's column with Options.Map=wear=HEADER")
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

// readLogs reads both logs at once. Either is nil if it has no file. The names
// are environment.states, or nil.
func readLogs(o Options, names []string) (env *environment, wear *log, err error) {
	request, err := environmentRequest(o)
	if err != nil {
		return nil, nil, err
	}
	tables, err := o.Tables.OpenAll(request, sheet.Request{Paths: paths(o.Wear, o.MoreWear), Wants: []sheet.Want{records.Unit(true), timeColumn, records.Wear()}})
	if err != nil {
		return nil, nil, err
	}
	envFiles, wearFiles := newLogFiles(tables[0], o.stateColumn()), newLogFiles(tables[1], "wear")
	files := slices.Concat(envFiles, wearFiles)

	if envFiles != nil {
		env = &environment{}
	} else if names != nil {
		return nil, nil, errors.New("Options.Set environment.states: there is no environment log, and so one state; leave this out, or name the log with Options.Environment=FILE")
	}
	var wearUnit string
	timeErrors := make([]error, len(files))
	readTimes := func(files []*logFile, errs []error) {
		for k, f := range files {
			errs[k] = f.readTimes(o.DateOrder, o)
		}
	}
	err = both(envFiles, wearFiles, func() error {
		readTimes(envFiles, timeErrors)
		return env.readValues(envFiles, o, names)
	}, func() (err error) {
		readTimes(wearFiles, timeErrors[len(envFiles):])
		wearUnit, err = readWear(wearFiles, o)
		return err
	})
	if err = cmp.Or(err, settleOrder(files, timeErrors, o)); err != nil {
		return nil, nil, err
	}
	c, err := oneClock(files, o)
	if err != nil {
		return nil, nil, err
	}

	err = both(envFiles, wearFiles, func() (err error) {
		if env.log, err = sortLog(envFiles, c, false, o); err != nil {
			return err
		}
		return env.finish(o, names != nil)
	}, func() (err error) {
		if wear, err = sortLog(wearFiles, c, true, o); err == nil {
			wear.valueUnit = wearUnit
		}
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	if env != nil && wear != nil {
		matchKeys(env.log, wear)
	}
	return env, wear, nil
}

// both does the work on each log that has files, at once, and returns the first error.
func both(envFiles, wearFiles []*logFile, onEnvironment, onWear func() error) error {
	var envErr, wearErr error
	var group sync.WaitGroup
	if wearFiles != nil {
		group.Go(func() { wearErr = onWear() })
	}
	if envFiles != nil {
		envErr = onEnvironment()
	}
	group.Wait()
	return cmp.Or(envErr, wearErr)
}

func sortLog(files []*logFile, c clock, isWear bool, o Options) (*log, error) {
	for _, f := range files {
		if err := f.findParts(isWear, o.Tables); err != nil {
			return nil, err
		}
	}
	namePartsByFile(files)
	// Two exports of one environment may well overlap, and then repeat each other.
	if isWear || slices.ContainsFunc(files, func(f *logFile) bool { return f.parts != nil }) {
		nameAfterFiles(files)
	}
	return newLog(files, c, o.EveryChange && !isWear, o.Tables)
}
