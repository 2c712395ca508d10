package study

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"wearsim/mdp"
	"wearsim/sim"
	"wearsim/sim/study/internal/store"
)

// savedSweepVersion is the newest version of a result's JSON that can be read.
const savedSweepVersion = 1

// savedSweep holds the members of a saved sweep or shard, but for its points
// and what follows from them.
type savedSweep struct {
	Version          int
	Command, Program string
	Build, Checksum  string
	Shard            *Shard
	Sweep            json.RawMessage
	Complete         *bool
}

// UnmarshalJSON reads and checks a sweep or a shard, as package report writes
// it. The points are then held in memory.
func (r *SweepResult) UnmarshalJSON(data []byte) error {
	var records [][]byte
	head, err := store.Scan(bytes.NewReader(data), func(record []byte) error {
		records = append(records, slices.Clone(record))
		return nil
	})
	var saved savedSweep
	if err == nil {
		err = json.Unmarshal(head, &saved)
	}
	if err != nil {
		return err
	}
	result, err := saved.result(func(use func([]byte) error) error {
		for _, record := range records {
			if err := use(record); err != nil {
				return err
			}
		}
		return nil
	})
	if err == nil {
		*r = *result
	}
	return err
}

// result checks the saved members together with their points.
func (s *savedSweep) result(records store.Records) (*SweepResult, error) {
	r := &SweepResult{Program: s.Program, Build: s.Build, Shard: s.Shard, records: records}
	switch {
	case s.Sweep == nil:
		return nil, errors.New("sweep is missing")
	case s.Complete == nil:
		return nil, errors.New("complete is missing")
	case !r.part().valid():
		return nil, fmt.Errorf("there is no shard %v", r.Shard)
	}
	r.Plan = new(SweepPlan)
	err := json.Unmarshal(s.Sweep, r.Plan)
	if err == nil {
		r.firstRelease = r.Plan.Criterion == ""
		r.Plan.Criterion = cmp.Or(r.Plan.Criterion, mdp.Criterion{}.String()) // the first release had no other
		err = r.Plan.check()
	}
	if err != nil {
		return nil, fmt.Errorf("sweep: %w", err)
	}
	if r.Shard != nil {
		// The sum is of the text as saved, to which a later plan may add members.
		sum := store.NewChecksum()
		if err := records(sum.Add); err != nil {
			return nil, err
		}
		if found, err := r.checksum(sum, s.Sweep); err != nil || found != s.Checksum {
			return nil, errors.New("its contents do not match its checksum")
		}
	}
	if err := r.summarize(); err != nil {
		return nil, err
	}
	if r.Complete() != *s.Complete {
		return nil, fmt.Errorf("it holds %d of its %d points, but complete is %t", r.Finished, r.Expected, *s.Complete)
	}
	return r, nil
}

// checksum finishes a shard's checksum, which covers its points so far.
func (r *SweepResult) checksum(sum *store.Checksum, plan []byte) (string, error) {
	identity := fmt.Sprintf("%q %q %v", r.Program, r.Build, r.Shard)
	if simulation := r.Plan.Simulation; simulation != nil {
		identity += fmt.Sprint(simulation.Seed) // which has more digits than a float
	}
	err := sum.Add(plan)
	return sum.Finish(identity), err
}

// check covers what tables and pictures rely on in a plan that was read.
func (p *SweepPlan) check() error {
	count := 1
	keys := map[string]bool{}
	for _, a := range p.Vary {
		if a.Count < 1 || count > maxSweepPoints/a.Count || keys[a.Key] {
			return fmt.Errorf("%s cannot be varied over %d more values", a.Key, a.Count)
		}
		count, keys[a.Key] = count*a.Count, true
	}
	switch {
	case p.Scenario == nil || p.Scenario.Model == nil:
		return errors.New("scenario is missing")
	case !slices.Equal(p.States, p.Scenario.Model.States):
		return errors.New("states differs from the scenario's")
	case len(p.Vary) == 0 || count != p.Count:
		return fmt.Errorf("count is %d, which is not the product of the lists in vary", p.Count)
	case p.Reference < 0 || p.Reference >= len(p.Policies):
		return fmt.Errorf("reference is %d, but there are %d policies", p.Reference, len(p.Policies))
	case p.SolveOnly != (p.Simulation == nil):
		return errors.New("simulation disagrees with solve_only")
	}
	return nil
}

// checkPoint does the same for the point that comes after r.Finished others.
func (r *SweepResult) checkPoint(p *SweepPoint) error {
	plan := r.Plan
	if due := r.part().point(r.Finished); p.Number != due || due > plan.Count {
		return fmt.Errorf("point %d is out of its place", p.Number)
	}
	for _, a := range plan.Vary {
		if v, ok := p.Values[a.Key]; !ok || a.Numeric != (v.Word == "") {
			return fmt.Errorf("the value of %s is missing", a.Key)
		}
	}
	if p.Error != "" && len(p.Policies)+len(p.At) == 0 {
		return nil
	}
	return plan.checkResults(p)
}

// hasPolicies reports whether rows are the plan's policies, in order. If the
// plan is uneven they may lack some, though none up to the reference.
func (p *SweepPlan) hasPolicies(rows []PolicyCost) bool {
	k := 0
	for i, typed := range p.Policies {
		if k < len(rows) && rows[k].typed() == typed {
			k++
		} else if !p.Uneven || i <= p.Reference {
			return false
		}
	}
	return k == len(rows)
}

func (p *SweepPlan) checkResults(point *SweepPoint) error {
	size := len(p.States)
	switch {
	case point.Error != "":
		return errors.New("it has both an error and results")
	case point.WearLimit == point.WearNew:
		return errors.New("wear_limit is missing")
	case !p.hasPolicies(point.Policies):
		return errors.New("its policies are not the sweep's")
	case !slices.EqualFunc(point.At, p.Wears, func(v ValuesAt, wear float64) bool {
		return v.Wear == wear && len(v.Values) == size && (len(v.RelativeValues) == size) == p.Scenario.Model.LongRun
	}):
		return errors.New("it lacks V at some wear or state")
	}
	outside := func(e *sim.Estimate) bool {
		return e != nil && max(e.Low-e.Mean, e.Mean-e.High) > 1e-12*math.Abs(e.Mean)
	}
	for _, row := range point.Policies {
		switch {
		case row.Thresholds != nil && len(row.Thresholds) != size:
			return fmt.Errorf("%s has %d thresholds for %d states", row.Spec, len(row.Thresholds), size)
		case row.AgeLimits != nil && len(row.AgeLimits) != size:
			return fmt.Errorf("%s has %d age limits for %d states", row.Spec, len(row.AgeLimits), size)
		case row.Exact == nil && row.Cost == nil:
			return fmt.Errorf("%s has no cost", row.Spec)
		case outside(row.Cost) || outside(row.Gap) || outside(row.RelativeGap):
			return fmt.Errorf("%s has a mean outside its interval", row.Spec)
		}
	}
	return nil
}
