package sim

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"wearsim/mdp"
	"wearsim/policy"
	"wearsim/sim/internal/ordered"
)

const (
	tuningSlots = 8
	// scanRatio is that of neighbouring ages in the scan of the whole range.
	scanRatio = 1.3
	// The precisions of the scan, of the search near a minimum, and of the final choice.
	scanPrecision, searchPrecision, finalPrecision = 0.02, 0.004, 0.0005
	// worthwhile is the least saving for which an age is preferred to "never".
	worthwhile = 0.001
)

var never = math.Inf(1)

// unknown stands for a cost that cannot be trusted, so that its age never wins.
var unknown = Estimate{Mean: 1e100, Low: 1e100, High: 1e100}

// BestAge returns the age policy whose cost is least, to within about 0.2%. It
// searches every age from 0 to "never", which is an infinite limit.
//
// It uses the lattice estimator, at a precision of its own, on random numbers
// that [Costs] never draws: the winner's luck does not follow it into its score.
// If ctx ends first, it returns the best age so far, and ctx's error.
func BestAge(ctx context.Context, m *mdp.Model, o Options) (policy.Age, error) {
	m, err := m.Checked()
	if err != nil {
		return 0, err
	}
	if o, err = o.Checked(); err != nil {
		return 0, err
	}
	if slices.Max(m.WearRates) == 0 {
		return policy.Age(math.Inf(1)), nil
	}
	t := &tuner{ctx: ctx, task: task{model: m}, progress: o.Progress, best: never}
	for range min(o.Workers, 8) {
		t.runners = append(t.runners, newRunner(Options{Confidence: 0.95, Seed: o.Seed, Workers: 1, Estimator: Lattice}, tuning, tuningSlots))
	}
	err = t.search()
	return policy.Age(t.best), err
}

// tuner searches for the best age.
type tuner struct {
	ctx context.Context
	task
	runners  []*runner
	progress func(Progress)
	// round counts the changes of random numbers, and tried the ages scored.
	round, tried int
	// best is the age with the lowest upper bound so far, which is task.rival.
	best float64
}

// trial is an age and its cost.
type trial struct {
	age float64
	Estimate
}

func cheaper(a, b trial) int { return cmp.Compare(a.Mean, b.Mean) }

func (t *tuner) search() error {
	scan, err := t.scan()
	if err != nil {
		return err
	}
	if err := t.race(scan, searchPrecision); err != nil {
		return err
	}

	ages := []float64{never, 0}
	for _, k := range basins(scan) {
		age, err := t.descend(scan[max(k-1, 0)].age, scan[min(k+1, len(scan)-1)].age)
		if err != nil {
			return err
		}
		ages = append(ages, t.rounded(age))
	}

	t.round++
	finalists, err := t.score(scanPrecision, ages)
	if err != nil {
		return err
	}
	if err := t.race(finalists, finalPrecision); err != nil {
		return err
	}
	winner := slices.MinFunc(finalists, cheaper)
	if t.best = winner.age; winner.Mean >= finalists[0].Mean*(1-worthwhile) {
		t.best = never
	}
	return nil
}

// rounded returns a like age that can be printed as it is: on a schedule that of
// the inspection at which it acts, and otherwise one of four digits.
func (t *tuner) rounded(age float64) float64 {
	if interval := t.interval(); interval > 0 {
		return interval * math.Ceil(age/interval*(1-mdp.Slack))
	}
	age, _ = strconv.ParseFloat(strconv.FormatFloat(age, 'g', 4, 64), 64)
	return age
}

// interval returns that of the schedule, or 0.
func (t *tuner) interval() float64 {
	if inspections := t.model.Inspections(); inspections.Scheduled() {
		return inspections.Mean()
	}
	return 0
}

// oldest returns an age that next to no part reaches, or that the discount leaves nothing of.
func (t *tuner) oldest() float64 {
	m, law := t.model, t.model.Wear()
	wearing, idle := 0.0, 0.0
	for i, rate := range law.Rates {
		if exit := m.ExitRate(i); rate > 0 {
			wearing = max(wearing, (law.Limit+10*law.Scatter+5*math.Sqrt(law.Limit*law.Scatter))/rate)
		} else if exit > 0 {
			idle += 1 / exit
		}
	}
	// Each idle spell may follow a move.
	moves := 0.0
	for i, rate := range law.Rates {
		if rate > 0 {
			moves = max(moves, m.ExitRate(i)*wearing)
		}
	}
	return min(wearing+idle*(10+2*moves)+2*m.Inspections().Mean(), 700/m.Criterion().Rate)
}

// scan scores ages from next to nothing up to one that no part reaches. An age
// of exactly 0 is left out: it condemns a new part, so the cost jumps there.
func (t *tuner) scan() ([]trial, error) {
	age := max(t.model.WearLimit/slices.Max(t.model.WearRates)/12, t.interval())
	// Scoring "never" first makes it the answer until some age beats it.
	trials, err := t.score(scanPrecision, []float64{never, age / 1e4})
	if err != nil {
		return nil, err
	}
	endless, trials := trials[0], trials[1:]
	for ratio, oldest := scanRatio, t.oldest(); ; ratio = math.Pow(ratio, 1.1) {
		var ages []float64
		for ; len(ages) < 5 && (len(ages) == 0 || age < oldest*ratio); age *= ratio {
			ages = append(ages, age)
		}
		more, err := t.score(scanPrecision, ages)
		if trials = append(trials, more...); err != nil || age >= oldest*ratio {
			return trials, err
		}
		// Where no age has made a difference, take longer strides.
		if !slices.ContainsFunc(more, func(t trial) bool { return t.High < endless.Low || t.Low > endless.High }) {
			ratio *= ratio
		}
	}
}

// race scores again, ever more precisely, the trials that may be the cheapest.
func (t *tuner) race(trials []trial, finest float64) error {
	for precision := scanPrecision; precision > finest; {
		precision = max(precision/3, finest)
		leader := slices.MinFunc(trials, cheaper)
		var places []int
		var ages []float64
		contenders := 0
		for k, trial := range trials {
			if trial.Mean-leader.Mean > 1.5*(trial.HalfWidth()+leader.HalfWidth())+worthwhile*leader.Mean {
				continue
			}
			if contenders++; trial.HalfWidth() > precision*trial.Mean {
				places, ages = append(places, k), append(ages, trial.age)
			}
		}
		if contenders == 1 {
			return nil
		}
		t.round++
		again, err := t.score(precision, ages)
		if err != nil {
			return err
		}
		for k, place := range places {
			trials[place] = again[k]
		}
	}
	return nil
}

// basins returns the places in a scan near which the least cost may lie: the
// cheapest, and any other clear dip that could hide a lower floor. Below a
// minimum the cost falls about as 1/age at the fastest.
func basins(scan []trial) []int {
	best := slices.MinFunc(scan, cheaper)
	places := []int{slices.Index(scan, best)}
	for k := 1; k < len(scan)-1; k++ {
		before, here, after := scan[k-1], scan[k], scan[k+1]
		dip := here.Mean <= min(before.Mean, after.Mean) && here.High < max(before.Low, after.Low)
		if k != places[0] && dip && here.Low*here.age/after.age < best.High {
			places = append(places, k)
		}
	}
	return places
}

// descend returns the best age between two. It narrows the range until a cubic
// describes the costs as well as they are known, and takes that cubic's minimum,
// which is far better placed than the luckiest trial. At a kink no cubic fits
// until the range is too narrow to matter.
func (t *tuner) descend(low, high float64) (float64, error) {
	const points = 7
	for {
		ages := make([]float64, points)
		for k := range ages {
			ages[k] = low + (high-low)*float64(k)/(points-1)
		}
		t.round++
		trials, err := t.score(searchPrecision, ages)
		if err != nil {
			return 0, err
		}
		best := slices.MinFunc(trials, cheaper)
		if best.Mean == 0 || high-low < max(1e-4*high, t.interval()) {
			return best.age, nil
		}
		if place, misfit := cubicMinimum(trials); misfit < searchPrecision/2*best.Mean {
			return low + (high-low)*place, nil
		}
		k := slices.Index(trials, best)
		low, high = ages[max(k-1, 0)], ages[min(k+1, points-1)]
	}
}

// cubicMinimum fits a cubic to evenly spaced trials. It returns the place of
// its least value, from 0 to 1, and the standard deviation of the misses.
func cubicMinimum(trials []trial) (place, misfit float64) {
	n := len(trials)
	powers, costs := mat.NewDense(n, 4, nil), mat.NewVecDense(n, nil)
	for k, trial := range trials {
		x := float64(k) / float64(n-1)
		powers.SetRow(k, []float64{1, x, x * x, x * x * x})
		costs.SetVec(k, trial.Mean)
	}
	var c mat.VecDense
	if err := c.SolveVec(powers, costs); err != nil {
		return 0, math.Inf(1)
	}
	cubic := func(x float64) float64 { return c.AtVec(0) + x*(c.AtVec(1)+x*(c.AtVec(2)+x*c.AtVec(3))) }
	for k, trial := range trials {
		misfit = math.Hypot(misfit, trial.Mean-cubic(float64(k)/float64(n-1)))
	}
	for k := 1; k <= 1000; k++ {
		if x := float64(k) / 1000; cubic(x) < cubic(place) {
			place = x
		}
	}
	return place, misfit / math.Sqrt(float64(n-4))
}

// score estimates the cost of each age, on this round's random numbers.
func (t *tuner) score(precision float64, ages []float64) ([]trial, error) {
	trials := make([]trial, 0, len(ages))
	err := ordered.Run(len(ages), len(t.runners),
		func(worker, job int, result *trial) error {
			if err := t.ctx.Err(); err != nil {
				return err
			}
			r, task := t.runners[worker], t.task
			r.Precision, r.key = precision, keyOf(r.Seed, tuning).child(t.round)
			var err error
			if task.plan, err = newPlan(task.model, policy.Age(ages[job])); err != nil {
				return err
			}
			results, err := r.run(t.ctx, task)
			if err != nil {
				return err
			}
			if err := t.ctx.Err(); err != nil {
				return err
			}
			if *result = (trial{ages[job], *results[0].Cost}); len(results[0].Warnings) > 0 {
				result.Estimate = unknown
			}
			return nil
		},
		func(_ int, result *trial) error {
			trials = append(trials, *result)
			if t.tried++; t.progress != nil {
				t.progress(Progress{Task: "tuning the age", Done: 1 - math.Exp(-float64(t.tried)/25)})
			}
			return nil
		})
	for _, trial := range trials {
		if t.rival == 0 || trial.High < t.rival {
			t.best, t.rival = trial.age, trial.High
		}
	}
	return trials, err
}
