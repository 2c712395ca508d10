package sim

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"wearsim/mdp"
	"wearsim/sim/internal/ordered"
)

// The columns that hold [Amounts].
const (
	costColumn = iota
	replacementsColumn
	failuresColumn
	sparesColumn
	inspectionsColumn
	downtimeColumn
	amountColumns
)

const (
	// runningTotals is the length of [Outcome.Running].
	runningTotals = 48
	// maxGroups is the most groups that independent parts are dealt into.
	maxGroups = 32
	// fewestRuns is the least that gives a range from 5% to 95%.
	fewestRuns = 20
	// jobSize is about the most events, or numbers, in one worker's job.
	jobSize = 5e4
)

// forecaster simulates runs of a fleet. A run gives a row of numbers for each
// group of parts: the totals, the running totals, and the amounts of each step.
type forecaster struct {
	Options
	Future
	model          *mdp.Model
	plan           *plan
	key            key
	running, steps grid
	groups         int

	// whole holds the rows' totals and running totals, and stepwise the rest.
	whole, stepwise *ledger
	met             pathSums
	// occupancy is about the time that the parts of a run spend in each state.
	occupancy []float64
}

func newForecaster(m *mdp.Model, pl *plan, o Options, future Future) *forecaster {
	f := &forecaster{Options: o, Future: future, model: m, plan: pl, key: keyOf(o.Seed, tracing).child(-1), groups: min(future.size(), maxGroups)}
	if f.Shared {
		f.groups = 1
	}
	f.running, f.steps = newGrid(f.Horizon, f.Horizon/runningTotals), newGrid(f.Horizon, cmp.Or(f.Every, f.Horizon))
	f.whole, f.stepwise = newLedger(amountColumns+2*runningTotals, f.groups), newLedger(amountColumns*f.steps.cells, f.groups)
	f.met.entered = make([]float64, m.Size())

	start := m.Start
	if len(f.Parts) > 0 {
		start = make([]float64, m.Size())
		for _, part := range f.Parts {
			start[part.State] += 1 / float64(len(f.Parts))
		}
	}
	f.occupancy = restartedLaw(m, start, func(int) float64 { return 1 / f.Horizon })
	floats.Scale(f.Horizon*float64(f.size()), f.occupancy)
	return f
}

// firstRuns is how many runs a forecast takes, however precise the mean is
// sooner, so that its ranges are good too. Small fleets can afford more.
func (f *forecaster) firstRuns() int {
	affordable := 60_000 / math.Pow(f.events(f.model, f.plan), 0.6)
	return int(max(min(affordable, 10_000), fewestRuns, 400/float64(f.groups)))
}

func (f *forecaster) run(ctx context.Context) (*Outcome, []string, error) {
	for target := f.firstRuns(); ; {
		needed := float64(target)
		if f.whole.runs > 0 {
			needed = max(needed, float64(f.whole.runs)*f.shortfall())
		}
		stopped := f.simulate(ctx, target, needed)
		if stopped != nil && f.whole.runs < fewestRuns {
			return nil, nil, stopped
		}
		cost := f.totalCost()
		reached := cost.HalfWidth() <= f.Precision*cost.Mean
		var warning string
		switch {
		case stopped != nil && f.whole.runs < f.firstRuns():
			warning = fmt.Sprintf("The forecast was stopped after only %d runs, so the ends of its ranges are rough. Allow more time.", f.whole.runs)
		case reached:
			return f.outcome(true), nil, nil
		case stopped != nil:
			warning = "The forecast was stopped before its mean cost reached the precision. Allow more time, or ask for less."
		case cost.Mean == 0:
			warning = fmt.Sprintf("None of %d runs met any cost before the horizon, so the mean cost has only an upper bound.", f.whole.runs)
		case searchIsHopeless(f.unseenCost(), cost.StdError, f.Precision*cost.Mean/f.quantile(), float64(f.met.steps)):
			warning = "Failures, or some states, are too rare for the forecast to see, and may still be much of the mean cost. Its interval allows for that."
		default:
			target = int(math.Ceil(float64(target) * min(max(f.shortfall(), 1.25), 4)))
			continue
		}
		return f.outcome(reached), []string{warning}, nil
	}
}

// shortfall is the factor by which the runs must grow for the precision. It aims
// a little past it, so that a forecast seldom stops just for looking narrow.
func (f *forecaster) shortfall() float64 {
	cost := f.totalCost()
	return math.Pow(1.1*cost.HalfWidth()/(f.Precision*cost.Mean), 2)
}

// rows is what one job found.
type rows struct {
	numbers []float64
	met     pathSums
}

// simulate adds runs up to the target. needed is a guess at the final number.
func (f *forecaster) simulate(ctx context.Context, target int, needed float64) error {
	width := f.whole.width + f.stepwise.width
	first, last := f.whole.runs*f.groups, target*f.groups
	each := int(max(1, jobSize/max(f.events(f.model, f.plan)/float64(f.groups), float64(width))))
	return ordered.Run((last-first+each-1)/each, f.Workers,
		func(_, job int, r *rows) error {
			from := first + job*each
			size := min(each, last-from) * width
			r.numbers = slices.Grow(r.numbers[:0], size)[:size]
			clear(r.numbers)
			w := newWalker(ctx, f.model, f.plan)
			for row := range slices.Chunk(r.numbers, width) {
				if err := f.fill(row, w, from/f.groups, from%f.groups); err != nil {
					return err
				}
				from++
			}
			r.met = w.sums
			return nil
		},
		func(_ int, r *rows) error {
			for row := range slices.Chunk(r.numbers, width) {
				f.whole.add(row[:f.whole.width])
				f.stepwise.add(row[f.whole.width:])
			}
			if f.Shared { // the parts of a run have met the same states
				floats.Scale(1/float64(f.size()), r.met.entered)
			}
			if f.met.add(r.met); f.Progress != nil {
				f.Progress(Progress{Task: "forecasting", Done: float64(f.whole.runs) / needed})
			}
			return nil
		})
}

// fill follows each part of a group to the horizon, and books what it pays for.
func (f *forecaster) fill(row []float64, w *walker, run, group int) error {
	totals, running, steps := row[:amountColumns], row[amountColumns:f.whole.width], row[f.whole.width:]
	end, runKey := f.Horizon*(1+mdp.Slack), f.key.child(run)
	for k := group; k < f.size(); k += f.groups {
		own, part := runKey.child(k), f.part(k)
		environment := own
		if f.Shared {
			environment = runKey.child(-1)
		}
		w.begin(environment, own, part.State, part.Wear, part.Age)
		for {
			if w.inspected+w.preventives+w.failures > 0 {
				w.tally.book(totals)
				w.tally.book(steps[amountColumns*f.steps.cellOf(w.time):])
				cell := running[2*f.running.cellOf(w.time):]
				cell[0] += w.cost
				cell[1] += float64(w.preventives + w.failures)
				w.tally = tally{steps: w.steps}
			}
			if w.time >= end {
				break
			}
			if err := w.walk(end - w.time); err != nil {
				return err
			}
		}
		w.sums.steps += w.steps
	}
	for k := 2; k < len(running); k++ {
		running[k] += running[k-2]
	}
	return nil
}

func (t *tally) book(amounts []float64) {
	amounts = amounts[:amountColumns]
	amounts[costColumn] += t.cost
	amounts[replacementsColumn] += float64(t.preventives)
	amounts[failuresColumn] += float64(t.failures)
	amounts[sparesColumn] += float64(t.preventives + t.failures)
	amounts[inspectionsColumn] += float64(t.inspected)
	amounts[downtimeColumn] += t.downtime
}

func (f *forecaster) quantile() float64 { return studentQuantile(f.Confidence, f.whole.runs) }

// longestDowntime bounds the mean time for which a failure lies.
func (f *forecaster) longestDowntime() float64 {
	if f.model.Wear().Failure == mdp.Evident {
		return 0
	}
	_, longest := f.plan.waits(f.model)
	return min(longest, f.Horizon)
}

// isSure reports that the runs can have missed nothing: no failure can be found
// before the horizon, or each part runs like clockwork.
func (f *forecaster) isSure() bool {
	law := f.model.Wear()
	if f.plan.intervals == nil && f.plan.calendar == 0 {
		return false
	}
	shortest, _ := f.plan.waits(f.model)
	if f.plan.abandons(f.model) || law.Failure == mdp.Hidden && f.plan.calendar == 0 && !mdp.Reached(f.Horizon, shortest) {
		return true
	}
	for i, time := range f.occupancy {
		if time == 0 {
			continue
		}
		for j, rate := range f.model.Generator[i] {
			if rate > 0 && (law.Rates[j] != law.Rates[i] || f.met.entered[j] < enoughSeen) {
				return false
			}
		}
		if f.NewParts > 0 && f.met.entered[i] < enoughSeen && f.model.Start[i] < 1 {
			return false
		}
	}
	return law.Scatter == 0 && f.whole.squares[costColumn] == 0
}

// unseenCost is a standard error for the total cost, from what the runs have hardly met.
func (f *forecaster) unseenCost() float64 {
	if f.isSure() {
		return 0
	}
	f.met.span = float64(f.whole.runs)
	f.met.cost = f.met.span * f.whole.means[costColumn]
	return f.met.unseen(f.model, f.occupancy, f.model.DowntimeCost*f.longestDowntime())
}

func (f *forecaster) totalCost() Estimate {
	return f.whole.estimate(costColumn, f.unseenCost(), f.quantile())
}

func (f *forecaster) outcome(reached bool) *Outcome {
	o := &Outcome{Runs: f.whole.runs, PrecisionReached: reached}
	quantile := f.quantile()
	whole, stepwise := f.whole.ranges(f.key.child(-1), quantile), f.stepwise.ranges(f.key.child(-1), quantile)
	o.Totals = f.amounts(whole)
	o.Totals.Cost.Estimate = f.totalCost()
	o.Totals.Cost.Low = max(o.Totals.Cost.Low, 0)
	for k := range f.running.cells {
		at := whole[amountColumns+2*k:]
		o.Running = append(o.Running, RunningTotal{f.running.end(k), at[0], at[1]})
	}
	o.Steps = []Step{{f.Horizon, o.Totals}}
	if f.steps.cells > 1 {
		o.Steps = o.Steps[:0]
		for k := range f.steps.cells {
			o.Steps = append(o.Steps, Step{f.steps.end(k), f.amounts(stepwise[amountColumns*k:])})
		}
	}
	return o
}

// amounts names some columns. A count that has seldom left its usual value has next
// to no spread. Its interval then reaches to the exact bound for the Poisson mean of
// those departures (Garwood, Biometrika 28, 1936), and takes their cost with it.
func (f *forecaster) amounts(columns []Range) Amounts {
	a := Amounts{
		Cost: columns[costColumn], Replacements: columns[replacementsColumn], Failures: columns[failuresColumn],
		Spares: columns[sparesColumn], Inspections: columns[inspectionsColumn], Downtime: columns[downtimeColumn],
	}
	if f.isSure() {
		return a
	}
	runs := float64(f.whole.runs)
	widen := func(count *Range) (by float64) {
		events, squares := count.Mean*runs, count.StdError*count.StdError*runs*(runs-1)
		departures := math.Round(min(events, squares))
		if departures >= enoughSeen {
			return 0
		}
		reach := (distuv.Gamma{Alpha: departures + 1, Beta: 1}.Quantile((1+f.Confidence)/2) - departures) / runs
		if events >= enoughSeen {
			count.Low = min(count.Low, count.Mean-reach)
		}
		by = max(count.Mean+reach-count.High, 0)
		count.High += by
		return by
	}
	m, hidden := f.model, f.model.Wear().Failure == mdp.Hidden
	if f.met.exposed {
		more := widen(&a.Failures)
		a.Downtime.High += more * f.longestDowntime()
		a.Cost.High += more * (slices.Max(m.ReactiveCost) + m.DowntimeCost*f.longestDowntime())
		if f.plan.calendar == 0 || !hidden { // or else each visit takes a spare
			widen(&a.Spares)
		}
	}
	if !f.plan.onlyLimits || f.plan.limits.Wear != nil || f.plan.limits.Age != nil {
		a.Cost.High += widen(&a.Replacements) * slices.Max(m.PreventiveCost)
	}
	if shortest, longest := f.plan.waits(m); f.plan.calendar == 0 && (f.plan.intervals == nil || shortest < longest || !hidden) {
		a.Cost.High += widen(&a.Inspections) * m.InspectionCost
	}
	return a
}
