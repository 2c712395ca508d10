package agreement

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"sync"
	"testing"
	"time"

	"wearsim/mdp"
	"wearsim/policy"
	"wearsim/scenarios"
	"wearsim/sim"
)

var (
	full      = flag.Bool("full", false, "run the studies at full size")
	models    = flag.Int("models", 0, "the number of random models, in place of a study's own")
	first     = flag.Uint64("first", 0, "the seed of the first random model")
	repeats   = flag.Int("repeats", 0, "the runs of each model, in place of a study's own")
	precision = flag.Float64("precision", 0, "the precision at which each run stops, in place of a study's own")
	patience  = flag.Duration("patience", time.Minute, "stop a run after this time, as --max-time does")
)

// sized returns a flag's value if it was set, or else that of a brief or a full study.
func sized(flagged, inBrief, inFull int) int {
	if *full {
		return cmp.Or(flagged, inFull)
	}
	return cmp.Or(flagged, inBrief)
}

// trial is one run of the simulator, on policies of which the first is optimal.
type trial struct {
	name    string
	model   *mdp.Model
	known   []known
	options sim.Options
}

// record is what became of some trials.
type record struct {
	evidence
	// refined counts the runs that the stopping rule sent on past their first look.
	refined, refused int
	notes, errors    []string
	spent            time.Duration
}

func (r *record) add(other *record) {
	r.findings = append(r.findings, other.findings...)
	r.notes, r.errors = append(r.notes, other.notes...), append(r.errors, other.errors...)
	r.runs += other.runs
	r.warned += other.warned
	r.refined += other.refined
	r.refused += other.refused
	r.spent += other.spent
}

// run judges a run that was stopped by its interval, like any other. One that has
// no interval by then counts as a warning.
func (r *record) run(ctx context.Context, t trial) {
	o, refined := t.options, false
	o.Precision, o.Workers, o.Progress = cmp.Or(*precision, o.Precision), 1, func(sim.Progress) { refined = true }
	where := fmt.Sprintf("%s, seed %d, precision %g", t.name, o.Seed, o.Precision)
	defer func() {
		if cause := recover(); cause != nil {
			r.errors = append(r.errors, fmt.Sprintf("%s: panic: %v\n%s", where, cause, debug.Stack()))
		}
	}()

	var policies []policy.Policy
	for _, k := range t.known {
		policies = append(policies, k.policy)
	}
	ctx, release := context.WithTimeout(ctx, *patience)
	defer release()
	start := time.Now()
	results, err := sim.Costs(ctx, t.model, o, policies...)
	spent := time.Since(start)
	if r.spent += spent; errors.Is(err, sim.ErrTooLong) {
		r.refused++
		r.notes = append(r.notes, fmt.Sprintf("%s: refused: %v", where, err))
		return
	} else if err != nil {
		r.errors = append(r.errors, fmt.Sprintf("%s: %v", where, err))
		return
	}

	trusted := func(r *sim.Result) bool { return r.Cost != nil && len(r.Warnings) == 0 }
	warned, best := false, t.known[0]
	for at, k := range t.known {
		result, name := results[at], where+", "+k.name
		if !trusted(result) {
			warned, r.notes = true, append(r.notes, fmt.Sprintf("%s: cost %+v for %.10g, warnings %q", name, result.Cost, k.cost, result.Warnings))
			continue
		}
		if !result.PrecisionReached {
			r.notes = append(r.notes, fmt.Sprintf("%s: stopped at ±%.2g%% after %.2g events", name, 100*result.Cost.HalfWidth()/result.Cost.Mean, float64(result.Events)))
		}
		r.findings = append(r.findings, finding{known{name, k.policy, k.cost, k.slack}, *result.Cost, false})
		if at > 0 && trusted(results[0]) {
			r.findings = append(r.findings, finding{known{name + "'s gap", k.policy, k.cost - best.cost, k.slack + best.slack}, *result.Gap(results[0]), true})
		}
	}
	if r.runs++; warned {
		r.warned++
	}
	if refined {
		r.refined++
	}
	if spent > *patience/4 {
		r.notes = append(r.notes, fmt.Sprintf("%s: took %.1f s", where, spent.Seconds()))
	}
}

// gather does jobs on all cores, and joins their records.
func gather(jobs int, do func(job int, r *record)) *record {
	all := new(record)
	records := make([]record, jobs)
	// One slow job must not hold up the rest, so each core takes the next as it is free.
	next := make(chan int, jobs)
	for job := range jobs {
		next <- job
	}
	close(next)
	var group sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		group.Go(func() {
			for job := range next {
				do(job, &records[job])
			}
		})
	}
	group.Wait()
	for job := range records {
		all.add(&records[job])
	}
	return all
}

// judge holds a record to a standard. A full study allows no miss of six standard
// errors, which a correct program has once in a million estimates.
func (r *record) judge(t *testing.T, s standard) {
	t.Helper()
	for _, note := range r.notes {
		t.Log(note)
	}
	farthest, worst := limit, 0.0
	if *full {
		farthest = 6
	}
	for _, fault := range append(r.errors, s.faults(r.evidence, farthest)...) {
		t.Error(fault)
	}
	for _, f := range r.findings {
		worst = max(worst, f.miss())
	}
	t.Logf("costs %v; gaps %v; the worst miss is %.1f standard errors", r.coverage(isCost), r.coverage(isGap), worst)
	t.Logf("%d runs in %.1f s: %d went past their first look, and %d warned; %d more were refused", r.runs, r.spent.Seconds(), r.refined, r.warned, r.refused)
}

// provePower plants an error in real evidence, which must then fail.
func (r *record) provePower(t *testing.T, s standard) {
	t.Helper()
	if s.faults(r.narrowed(0.15), math.Inf(1)) == nil {
		t.Error("intervals of 15% of the width would pass too")
	}
}

// describe writes a model as a scenario that the command reads.
func describe(m *mdp.Model) string {
	text, _ := json.Marshal(&scenarios.Scenario{Model: m})
	return string(text)
}
