package study

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"

	"wearsim/policy/kind"
	"wearsim/scenarios"
	"wearsim/sim"
	"wearsim/sim/internal/ordered"
	"wearsim/sim/study/internal/store"
)

// SweepOptions control [Sweep]. Only Vary is needed.
type SweepOptions struct {
	// CompareOptions serve every point alike, the seed included.
	CompareOptions
	// Vary holds KEY=LIST for each varied field. A list has values and ranges
	// START:STOP:STEP, with commas between them. Their product is at most a million.
	Vary []string
	// Set holds overrides, which are applied before the varied fields.
	Set []string
	// SolveOnly gives exact costs and simulates nothing. The default policy is
	// then optimal alone, and one that has no exact cost is refused.
	SolveOnly bool
	// Wears lists the readings at which to report the optimal V.
	Wears []float64
	// Thresholds asks that tables for people show each state's threshold. The
	// points hold them in any case.
	Thresholds bool
	// Shard, if not nil, is the only part to run.
	Shard *Shard

	// Checkpoint names the file that keeps the finished points. If it exists,
	// the sweep goes on from them. If it is "", the file is in CheckpointDir and
	// named after the sweep; if that is "" too, the points are not kept.
	Checkpoint, CheckpointDir string
	// Program is the version of the caller, and Build tells apart programs that
	// share a version. Points from different ones are never mixed.
	Program, Build string
	// Started, if not nil, is called between the checks and the work, with a
	// result that has only its Plan, Finished, Expected and Checkpoint.
	Started func(*SweepResult)
}

// Sweep runs [Compare], or the solver alone, at each point of a product of
// values. It checks every point first. A point gets the numbers that Compare
// would give it alone, and one that cannot be finished gets an Error.
//
// If ctx ends during the work, Sweep returns the points that were finished,
// in a result that is not complete, and no error.
func Sweep(ctx context.Context, draft *scenarios.Draft, o SweepOptions) (*SweepResult, error) {
	s, err := newSweeper(ctx, draft, o)
	if err != nil {
		return nil, err
	}
	r := &SweepResult{Plan: &s.SweepPlan, Program: o.Program, Build: o.Build, Shard: o.Shard}
	r.Expected = r.part().size(s.Count)
	if err := r.openLog(o.Checkpoint, o.CheckpointDir); err != nil {
		return nil, err
	}
	log := r.log
	r.records = func(use func([]byte) error) error { return log.Records(log.All())(use) }
	if o.Started != nil {
		o.Started(r)
	}
	if err = s.run(ctx, r.part(), r.Finished, log); err == nil {
		err = r.summarize()
	}
	// With no points there is nothing to keep. But a shard's checkpoint also tells
	// Merge that an older file beside it is stale.
	if err == nil && r.Finished == 0 && (o.Shard == nil || o.Checkpoint == "") {
		r.Checkpoint = ""
	}
	if err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

// openLog opens the file for the points, and sets Checkpoint and Finished.
func (r *SweepResult) openLog(path, dir string) (err error) {
	head := store.Head{Program: r.Program, Build: r.Build, Fingerprint: r.Plan.Fingerprint, Shard: store.Shard(r.part())}
	named := path != ""
	if !named && dir != "" {
		path = head.PathIn(dir)
	}
	if path != "" {
		if err := store.Adopt(path, head, r.Plan.markEarlier); err != nil && named {
			return inputErrorf("checkpoint %s: %v", path, err)
		}
		log, kept, err := store.Resume(path, head)
		if err == nil {
			r.log, r.Checkpoint, r.Finished = log, path, kept
			return nil
		}
		if named {
			return inputErrorf("checkpoint %s: %v", path, err)
		}
		// No one asked for that file, so its faults must not stop the sweep.
	}
	r.log, err = store.Temporary()
	return err
}

// markEarlier adds a warning to a point that an earlier release computed.
func (p *SweepPlan) markEarlier(record []byte, program string) ([]byte, error) {
	point, err := p.decodePoint(record)
	if err != nil {
		return nil, err
	}
	point.Warnings = append(point.Warnings, "These results were kept from an earlier wearsim, "+program+". This one may give other digits, and exact costs where that had none.")
	return json.Marshal(point)
}

var errSweepStopped = errors.New("the sweep was stopped")

// run computes the shard's points after the first done, and adds them to the log.
func (s *sweeper) run(ctx context.Context, shard Shard, done int, log *store.Log) error {
	// Compare hurries its tuning towards a deadline, and a point must not
	// depend on the clock. So it sees that ctx has ended, but not when it will.
	timeless, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, cancel)()

	total := shard.size(s.Count)
	left := total - done
	o := s.options.CompareOptions
	o.Workers = (o.Workers + left - 1) / max(left, 1)
	var mutex sync.Mutex
	finished := done
	advance := func(points int) {
		mutex.Lock()
		defer mutex.Unlock()
		finished += points
		s.progress(fmt.Sprintf("%d of %d points", finished, total), finished, total)
	}
	if o.Progress != nil { // a slow point still shows signs of life
		o.Progress = func(sim.Progress) { advance(0) }
	}
	err := ordered.Run(left, s.options.Workers, func(_, job int, record *[]byte) (err error) {
		if ctx.Err() == nil {
			*record, err = s.record(timeless, shard.point(done+job), o)
		}
		if ctx.Err() != nil { // the point may have been cut short
			return errSweepStopped
		}
		return err
	}, func(job int, record *[]byte) error {
		advance(1)
		return log.Add(*record)
	})
	if err == errSweepStopped {
		return nil
	}
	return err
}

func (s *sweeper) progress(task string, done, total int) {
	if s.options.Progress != nil {
		s.options.Progress(sim.Progress{Task: task, Done: float64(done) / float64(max(total, 1))})
	}
}

// record computes a point, and returns its JSON.
func (s *sweeper) record(ctx context.Context, number int, o CompareOptions) ([]byte, error) {
	values, scenario, err := s.build(number)
	if err != nil { // it was built before, so a file that it names has changed
		return nil, fmt.Errorf("point %d (%s): %w", number, s.Describe(values), err)
	}
	empty := SweepPoint{
		Number: number, Values: values, Typed: map[string]string{}, Criterion: s.Criterion, WearNew: scenario.Gauge().New, WearLimit: scenario.Gauge().Limit,
		Policies: []PolicyCost{}, At: []ValuesAt{}, Warnings: []string{},
	}
	for key, value := range values {
		if value.Typed != "" {
			empty.Typed[key] = value.Typed
		}
	}
	p := empty
	var record []byte
	if err = s.compute(ctx, scenario, o, &p); err == nil {
		err = s.checkResults(&p) // now, while it can spoil only this point
	}
	if err == nil {
		record, err = json.Marshal(p)
	}
	if _, mistake := errors.AsType[*InputError](err); mistake { // such as a formula that gives NaN
		return nil, s.pointError(number, values, err)
	}
	if err != nil {
		empty.Error = err.Error()
		return json.Marshal(empty)
	}
	return record, nil
}

func (s *sweeper) compute(ctx context.Context, scenario *scenarios.Scenario, o CompareOptions, p *SweepPoint) error {
	solver, warnings := solverFor(scenario.Model), scenario.Warnings
	if len(s.Wears) > 0 {
		best, err := solver.optimal()
		if err != nil {
			return err
		}
		p.At = valuesAt(scenario, best, s.Wears)
	}
	if s.SolveOnly {
		specs, err := o.specs(scenario)
		if err != nil {
			return err
		}
		for _, spec := range specs {
			r, err := solveAlone(ctx, solver, spec)
			if err != nil {
				return err
			}
			r.row.PrecisionReached = true
			p.Policies, warnings = append(p.Policies, r.row), slices.Concat(warnings, r.warnings)
		}
	} else {
		c, err := Compare(ctx, scenario, o)
		if err != nil {
			return err
		}
		p.Policies, warnings = c.Policies, c.Warnings
	}
	for _, warning := range warnings {
		if !slices.Contains(s.Warnings, warning) && !slices.Contains(p.Warnings, warning) {
			p.Warnings = append(p.Warnings, warning)
		}
	}
	return nil
}

var errOnlySimulated = errors.New("the solver alone has no cost for it; leave it out, or simulate")

// solveAlone resolves a policy that must have an exact cost.
func solveAlone(ctx context.Context, s *solver, spec kind.Spec) (*resolved, error) {
	r, err := s.resolveExactly(ctx, spec)
	if errors.Is(err, errNoExactCost) || err == nil && r.row.Exact == nil && !r.row.Untuned {
		return nil, fmt.Errorf("policy %q: %w", clipped(spec.Typed()), errOnlySimulated)
	}
	return r, err
}
